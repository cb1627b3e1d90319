"""What the user's function calls its intermediate results. The names only make the printed rule easier to read."""

from __future__ import annotations

import dis
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any, NamedTuple

from ctgtheory.support.z3_terms import Term
from ctgtheory.usercode.source import definition_of
from ctgtheory.usercode.unknown import Unknown


class Name(NamedTuple):
    """A variable, or one member's entry in it."""

    variable: str
    member: int | None = None


@contextmanager
def noting_variables(function: Any) -> Iterator[list[tuple[Term, Name]]]:
    """While the block runs, note the unknowns that the functions in this one's file hold when they return."""
    path = definition_of(function).path
    noted: list[tuple[Term, Name]] = []

    def on_event(frame: FrameType, event: str, _: object) -> None:
        if event == "return" and frame.f_code.co_filename == path:
            values = frame.f_locals
            for variable in _variables_of(frame.f_code):
                noted.extend(_unknowns_in(variable, values.get(variable)))

    if sys.getprofile() is not None:  # a profiler is running, and must not be disturbed
        yield noted
        return
    sys.setprofile(on_event)
    try:
        yield noted
    finally:
        sys.setprofile(None)


@lru_cache(maxsize=256)
def _variables_of(code: CodeType) -> list[str]:
    """In the order in which the code first mentions them, so that a result's first name comes before its copies."""
    mentioned = (instruction.argval for instruction in dis.get_instructions(code))
    return list(dict.fromkeys(name for name in mentioned if isinstance(name, str)))


def _unknowns_in(variable: str, value: Any) -> Iterator[tuple[Term, Name]]:
    if type(value) is Unknown:
        yield value.term, Name(variable)
    elif type(value) is dict:
        for member, entry in value.items():
            if type(member) is int and type(entry) is Unknown:
                yield entry.term, Name(variable, member)
