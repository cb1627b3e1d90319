"""Every claim, in the order in which `ctg verify` tells them.

A file of claims has a `TOPIC` and a function `claims()`. Any file in `new/` is found by itself.
"""

from __future__ import annotations

import difflib
import importlib
import pkgutil
from collections.abc import Iterable
from dataclasses import replace
from types import ModuleType

from ctgtheory import InputError, ToolkitFault
from ctgtheory.support.errors import quoted
from ctgtheory.support.frozen import FrozenDict
from ctgtheory.support.options import is_command_line, option

from . import new
from .claim import Claim, Topic
from .paper import complexity, equilibria, errata, examples, game, implications, protocols, theorems

_OF_THE_PAPER = [theorems, game, equilibria, complexity, implications, protocols, examples, errata]
# This erratum is two cells of the grid of implications, so it has no claim of its own.
_OTHER_NAMES = {"erratum-4": ["TSE-implies-RUE", "TSE-implies-RSIE"]}
_MOST_SUGGESTIONS = 4


def registered(files: Iterable[ModuleType]) -> FrozenDict[str, Claim]:
    """The claims of these files by id, each with its file's topic. That is named after the first file to have it."""
    claims: dict[str, Claim] = {}
    topics: dict[Topic, Topic] = {}
    for file in files:
        name = file.TOPIC.name or file.__name__.rpartition(".")[2].replace("_", "-")
        topic = topics.setdefault(file.TOPIC, file.TOPIC._replace(name=name))
        for claim in file.claims():
            if claim.id in claims:
                raise ToolkitFault(f"two claims have the id {claim.id}")
            claims[claim.id] = replace(claim, topic=topic, is_beyond_paper=file not in _OF_THE_PAPER)
    return FrozenDict(claims)


_NEW = [importlib.import_module(f"{new.__name__}.{file.name}") for file in pkgutil.iter_modules(new.__path__)]

CLAIMS = registered([*_OF_THE_PAPER, *_NEW])
"""Every registered claim, by its id."""


def select(names: Iterable[str | Claim]) -> list[Claim]:
    """A name is a claim's id, or else a topic such as `theorems` and the start of several ids such as `erratum`."""
    chosen: dict[str, Claim] = {}
    for name in names:
        found = [name] if isinstance(name, Claim) else _named(name)
        chosen |= {claim.id: claim for claim in found}
    return list(chosen.values())


def _named(name: str) -> list[Claim]:
    wanted = name.lower()
    if wanted in _OTHER_NAMES:
        return [CLAIMS[id] for id in _OTHER_NAMES[wanted]]
    for claim in CLAIMS.values():
        if claim.id.lower() == wanted:
            return [claim]
    found = [
        claim
        for claim in CLAIMS.values()
        if claim.topic.name == wanted or claim.id.lower().startswith(f"{wanted}-")
    ]
    if not found:
        listing = f"ctg verify {option('list')} states" if is_command_line() else "CLAIMS holds"
        raise InputError(f"unknown claim {quoted(name)}; {_hint(wanted)} ({listing} all claims)")
    return found


def _hint(wanted: str) -> str:
    topics = list(dict.fromkeys(claim.topic.name for claim in CLAIMS.values()))
    known = {name.lower(): name for name in [*topics, *CLAIMS, *_OTHER_NAMES]}
    alike = difflib.get_close_matches(wanted, known, _MOST_SUGGESTIONS, cutoff=0.7)
    close = list(dict.fromkeys([*alike, *(name for name in known if wanted and wanted in name)]))
    if close:
        return f"did you mean {' or '.join(known[name] for name in close[:_MOST_SUGGESTIONS])}?"
    return f"name an id such as {next(iter(CLAIMS))}, or a topic such as {topics[0]}"
