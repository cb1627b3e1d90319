"""The options that name a protocol and set its parameters, and the notes that its calls give rise to."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from ctgtheory import InputError
from ctgtheory.games.column_names import column_key
from ctgtheory.games.domains import DOMAINS
from ctgtheory.protocols import as_protocol
from ctgtheory.protocols.settings import parse_settings
from ctgtheory.support.errors import quoted
from ctgtheory.usercode.diagnostics import listening, misuses, remarks

from .options import Once, names, one_name
from .reply import Reply
from .terminal import say

PROTOCOLS = (
    "externality, overcharging, residual, residual-uniform, subgroup, equal, leader, shapley, by-distance, "
    "tariff, given, or FILE.py:FUNCTION"
)


def protocols(
    parser: ArgumentParser, default: str = "the game's own shares, or else the paper's three"
) -> None:
    """Add `--protocol`, which takes several."""
    meaning = f"{PROTOCOLS} (default: {default})"
    parser.add_argument("--protocol", action="extend", type=names, metavar="P,...", help=meaning)


def protocol(parser: ArgumentParser, meaning: str = "default: the game's own shares") -> None:
    """Add `--protocol`, which may be given once."""
    parser.add_argument(
        "--protocol", action=Once, type=one_name, metavar="P", help=f"{PROTOCOLS} ({meaning})"
    )


def settings(parser: ArgumentParser) -> None:
    """Add `--set`."""
    parser.add_argument(
        "--set",
        action="append",
        dest="settings",
        metavar="NAME=VALUE",
        help="a keyword argument of the protocol's function; repeatable. Where several protocols go, NAME=1,2 "
        "gives one for each value. An audit also takes NAME=LOW..HIGH",
    )


def domain(parser: ArgumentParser, domains: Iterable[str]) -> None:
    """Add `--domain`, which takes these domains, and `--data`."""
    costs = "; ".join(f"{name}: {DOMAINS[name].text}" for name in domains)
    parser.add_argument("--domain", default="monotone", metavar="D", help=f"{costs} (default: monotone)")
    parser.add_argument(
        "--data",
        action="append",
        metavar="NAME=VALUES",
        help="what a column of travellers' data can hold: 0,1 or LOW..HIGH or per-ride; repeatable "
        "(default: one positive number for each traveller)",
    )


def data_in(arguments: Namespace) -> dict[str, str]:
    """What `--data` says, by column."""
    data: dict[str, str] = {}
    for text in arguments.data or ():
        name, equals, values = text.partition("=")
        is_repeated = column_key(name) in map(column_key, data)
        if not equals or not name.strip() or is_repeated:
            raise InputError(
                f"--data takes each column once, as NAME=0,1 or NAME=LOW..HIGH or NAME=per-ride, not {quoted(name)}"
            )
        data[name.strip()] = values
    return data


def with_protocols(run: Callable[[Namespace], Reply]) -> Callable[[Namespace], Reply]:
    """A command whose protocols get their settings, and whose protocols' notes reach the user once."""

    def run_and_tell(arguments: Namespace) -> Reply:
        if arguments.settings:
            _write_settings_into_names(arguments)
        with listening() as heard:
            try:
                reply = run(arguments)
            finally:
                said = {"warning": misuses(heard), "note": remarks(heard)}
                for kind, messages in said.items():
                    for message in messages:
                        say(f"{kind}: {message}")

        def document() -> dict[str, Any]:
            own = reply.document()
            return own | {f"{kind}s": [*own.get(f"{kind}s", ()), *new] for kind, new in said.items() if new}

        return reply._replace(document=document)

    return run_and_tell


def _write_settings_into_names(arguments: Namespace) -> None:
    """A name carries them to workers, logs and certificates. Each goes to the protocols that take it."""
    named = arguments.protocol
    if not named:
        raise InputError("--set gives a value to a parameter of a protocol: name one with --protocol")
    choices = [
        [name + equals + value for value in values.split(",")]
        for name, equals, values in (text.partition("=") for text in arguments.settings)
    ]
    grid = list(map(parse_settings, product(*choices)))
    if isinstance(named, str) and len(grid) > 1:
        raise InputError(
            "this command takes one protocol, so --set takes one value, with a point for decimals. "
            "analyse, check, report and worst-case take a list"
        )
    chosen = list(map(as_protocol, [named] if isinstance(named, str) else named))
    unwanted = {name for name in grid[0] if not any(one.takes(name) for one in chosen)}
    written: list[str] = []
    # Last to first, since a user's own protocol usually follows the built-in ones, and should be the one blamed.
    for one in reversed(chosen):
        own = [name for name in grid[0] if one.takes(name) or name in unwanted]
        written[:0] = (one.with_settings({name: values[name] for name in own}).name for values in grid)
    arguments.protocol = written[0] if isinstance(named, str) else list(dict.fromkeys(written))
