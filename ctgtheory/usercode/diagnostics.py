"""What is worth telling the author of a function: how its floats were read, what it counts, and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..support.errors import InputError
from .amounts import Reader
from .floats import has_plain_reading, meant
from .log_lines import is_in_a_log_line
from .source import Place, running_line
from .state import is_sampled

_ALWAYS_WATCHED = 8
_MOST_KEPT = 20
_MOST_SHOWN = 6


class ProtocolWarning(UserWarning):
    """A protocol runs, but probably does not do what its author thinks."""


@dataclass(eq=False)
class Notes:
    """What the calls of one function have shown in one run.

    Attributes:
        role: What messages call the function.
        readings: The floats that were read as the numbers meant.
        tolerances: The tiny constants that met an amount.
        inexact: Where it first left exact arithmetic.
        difference: How its run on exact numbers differs from its plain run.
        not_for_floats: Its error on floats, and the type of number that its plain run got instead.
        only_a_copy: Where it is defined, if the original could not be called.
        counts_calls_in: Where it is defined, and a variable that grows with every call.
        warnings: By topic.
        issued: The topics that were issued as Python warnings, in this run or an earlier one.
        calls: How many there have been, by the size of the group.
        sizes_made_up: The sizes of group that have been tried on made-up costs.
    """

    role: str = "the protocol"
    readings: dict[float, Place] = field(default_factory=dict)
    tolerances: dict[Fraction, Place] = field(default_factory=dict)
    inexact: Place | None = None
    difference: str = ""
    not_for_floats: tuple[InputError, str] | None = None
    only_a_copy: Place | None = None
    counts_calls_in: tuple[Place, str] | None = None
    warnings: dict[str, tuple[Place, str]] = field(default_factory=dict)
    issued: set[str] = field(default_factory=set)
    calls: dict[int, int] = field(default_factory=dict)
    sizes_made_up: set[int] = field(default_factory=set)

    def reach_listeners(self) -> None:
        """Let whoever is `listening` now have these notes."""
        for heard in _listeners:
            heard[self] = None

    def is_watched(self, size: int) -> bool:
        """Count a call, and say whether to look at it closely: the first few for each size, and then ever fewer."""
        self.calls[size] = self.calls.get(size, 0) + 1
        return is_sampled(self.calls[size], first=_ALWAYS_WATCHED)

    def warn(self, topic: str, place: Place, text: str) -> None:
        """Write down the first warning on a topic, and issue it once unless somebody is listening."""
        self.warnings.setdefault(topic, (place, text))
        self.reach_listeners()
        if not _listeners and topic not in self.issued:
            self.issued.add(topic)
            warnings.warn_explicit(text, ProtocolWarning, place.path or "protocol", place.line or 0)

    def findings(self) -> Iterator[str]:
        """A line for each thing that bears on how far its results can be trusted."""
        if self.counts_calls_in:
            place, variable = self.counts_calls_in
            yield (
                f"{place}: {variable} grows with every call. Every verdict, proved too, holds only if that never "
                "affects a share"
            )
        if self.inexact:
            text = f"{self.inexact}: {self.role} computes with floats, so its shares can be off by rounding"
            if self.difference:
                text += f". It is run on plain numbers, since it {self.difference}"
            yield text
        if self.not_for_floats:
            error, kind = self.not_for_floats
            place = Place(error.path, error.line)
            yield f"{place}: {self.role} fails here on floats, so its plain run gets each number as a {kind}"
        if self.only_a_copy:
            yield (
                f"{self.only_a_copy}: {self.role} changes its variables, and no forked child could run it, "
                "so only a copy of it was compared"
            )


_listeners: list[dict[Notes, None]] = []


@contextmanager
def listening() -> Iterator[Iterable[Notes]]:
    """Collect the notes of every function that is called. Meanwhile none is issued as a Python warning."""
    heard: dict[Notes, None] = {}
    _listeners.append(heard)
    try:
        yield heard
    finally:
        _listeners[:] = [other for other in _listeners if other is not heard]


def misuses(every: Iterable[Notes]) -> list[str]:
    """One line for each warning."""
    lines = [f"{place}: {text}" for notes in every for place, text in notes.warnings.values()]
    return list(dict.fromkeys(lines))


def remarks(every: Iterable[Notes]) -> list[str]:
    """One line for each finding, and one for each file whose floats were read."""
    lines: list[str] = []
    readings_by_file: dict[str | None, dict[float, str]] = {}
    for notes in every:
        lines += notes.findings()
        for value, place in notes.readings.items():
            readings = readings_by_file.setdefault(place.path, {})
            readings.setdefault(value, f"{value!r} as {meant(value)} (line {place.line})")
    for path, readings in readings_by_file.items():
        shown = ", ".join(list(readings.values())[:_MOST_SHOWN])
        if len(readings) > _MOST_SHOWN:
            shown += ", and more"
        lines.append(f"{path or 'the protocol'}: floats are read as the numbers meant: {shown}")
    return list(dict.fromkeys(lines))


class NoteTaker(Reader):
    """Writes down how one call of a function uses its amounts.

    Attributes:
        is_numerical: A result may hold rounding noise.
    """

    def __init__(self, function: Any, notes: Notes, *, drops_tolerances: bool) -> None:
        self._function = function
        self._notes = notes
        self._drops_tolerances = drops_tolerances
        self.is_numerical = False
        if _listeners:
            notes.reach_listeners()

    def _line(self) -> Place:
        return running_line(self._function, sys._getframe())

    def read(self, value: float) -> Fraction:
        """The number meant. A float with no short reading makes the run numerical."""
        readings = self._notes.readings
        if not has_plain_reading(value):
            self.saw_float_made()
        elif not self.is_numerical and value not in readings and len(readings) < _MOST_KEPT:
            readings[value] = self._line()
        return meant(value)

    def drops_tolerance(self, tolerance: Fraction) -> bool:
        """Write the tolerance down, and say whether to drop it."""
        seen = self._notes.tolerances
        if abs(tolerance) not in seen and len(seen) < _MOST_KEPT:
            seen[abs(tolerance)] = self._line()
        return self._drops_tolerances

    def saw_float_made(self) -> None:
        """Mark the run as numerical, from the line that is running. A float in a log line does not count."""
        if not self.is_numerical and not is_in_a_log_line():
            self.is_numerical = True
            self._notes.inexact = self._notes.inexact or self._line()
