"""The options that name a protocol and set its parameters, and the notes that its calls give rise to."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from ctgtheory import InputError, Notion
from ctgtheory.games.column_names import column_key
from ctgtheory.games.domains import DOMAINS
from ctgtheory.notions.registry import as_notion
from ctgtheory.protocols import Protocol, as_protocol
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
        help="a value for a parameter of your protocol, notion or property; repeatable. Where several of them go, "
        "NAME=1,2 gives one for each value. An audit also takes NAME=LOW..HIGH",
    )


def domain(parser: ArgumentParser, domains: Iterable[str]) -> None:
    """Add `--domain`, which takes these domains, and `--data`."""
    costs = "; ".join(f"{name}: {DOMAINS[name].text}" for name in domains)
    own = "FILE.py:FUNCTION: positive monotone costs at which every group meets your function"
    parser.add_argument(
        "--domain", default="monotone", metavar="D", help=f"{costs}; {own} (default: monotone)"
    )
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
        if arguments.settings and not getattr(arguments, "reads_settings_itself", False):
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


def settings_in(arguments: Namespace) -> dict[str, Any]:
    """What `--set` says, for a command that takes one value for each parameter."""
    return _only_one(_choices_of_settings(arguments))


def _choices_of_settings(arguments: Namespace) -> list[dict[str, Any]]:
    """Each way to take one value for each parameter, where `--set NAME=1,2` offers several."""
    offers = []
    for text in arguments.settings or ():
        name, equals, values = text.partition("=")
        offers.append([name + equals + value for value in values.split(",")])
    return [parse_settings(choice) for choice in product(*offers)]


def _only_one(choices: list[dict[str, Any]]) -> dict[str, Any]:
    if len(choices) > 1:
        raise InputError(
            "this command takes one protocol, so --set takes one value, with a point for decimals. "
            "analyse, check, report and worst-case take a list"
        )
    return choices[0]


def _write_settings_into_names(arguments: Namespace) -> None:
    """A name carries settings to workers, logs and certificates. Each goes to whatever has that parameter."""
    choices = _choices_of_settings(arguments)
    protocols = [as_protocol(name) for name in _listed(arguments.protocol)]
    notions = [as_notion(name) for name in _listed(getattr(arguments, "notion", None))]
    for name in choices[0]:
        if not any(one.takes(name) for one in protocols) and not any(one.takes(name) for one in notions):
            _refuse_setting(name, protocols, notions)

    for destination, chosen in ("protocol", protocols), ("notion", notions):
        if not any(one.takes(name) for one in chosen for name in choices[0]):
            continue
        names = []
        for one in chosen:
            for choice in choices:
                own = {name: value for name, value in choice.items() if one.takes(name)}
                names.append(one.with_settings(own).name)
        names = list(dict.fromkeys(names))
        if isinstance(getattr(arguments, destination), str):
            if len(names) > 1:
                _only_one(choices)
            setattr(arguments, destination, names[0])
        else:
            setattr(arguments, destination, names)


def _listed(names: list[str] | str | None) -> list[str]:
    return [names] if isinstance(names, str) else names or []


def _refuse_setting(name: str, protocols: list[Protocol], notions: list[Notion]) -> None:
    """Raise the `InputError` for a setting that nothing takes."""
    own_notions = [notion for notion in notions if not notion.is_built_in]
    if own_notions:
        others = " nor ".join(notion.name for notion in own_notions)
        raise InputError(f"neither the protocol nor {others} has a parameter {quoted(name)} to set")
    if not protocols:
        raise InputError("--set gives a value to a parameter of a protocol: name one with --protocol")
    # A user's own protocol usually follows the built-in ones. Its error lists the parameters that it does have.
    protocols[-1].with_settings({name: 0})
