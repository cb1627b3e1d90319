"""What is worth telling the author of a protocol: how its floats were read, its tallies, and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction

from .amounts import Reader
from .calling import Rule
from .floats import has_plain_reading, meant
from .source import Place, running_line

_ALWAYS_WATCHED = 8
_MOST_KEPT = 20
_MOST_SHOWN = 6


class ProtocolWarning(UserWarning):
    """A protocol runs, but probably does not do what its author thinks."""


@dataclass(eq=False)
class Notes:
    """What the calls of one protocol have shown so far."""

    readings: dict[float, Place] = field(default_factory=dict)
    tolerances: dict[Fraction, Place] = field(default_factory=dict)
    inexact: Place | None = None  # where it first left exact arithmetic
    difference: str = ""  # how its run on exact numbers differs from its plain run
    warnings: dict[str, tuple[Place, str]] = field(default_factory=dict)  # by topic
    tally: tuple[Place, str] | None = None  # a variable that grows with every call
    calls: dict[int, int] = field(default_factory=dict)  # by the size of the group

    def is_watched(self, size: int) -> bool:
        """Count a call, and say whether to look at it closely: the first few for each size, and then ever fewer."""
        self.calls[size] = number = self.calls.get(size, 0) + 1
        return number <= _ALWAYS_WATCHED or number.bit_count() == 1

    def warn(self, topic: str, place: Place, text: str) -> None:
        """Write down the first warning on a topic, and issue it unless somebody is listening."""
        if topic not in self.warnings:
            self.warnings[topic] = place, text
            if not _listeners:
                warnings.warn_explicit(text, ProtocolWarning, place.path or "protocol", place.line or 0)


_listeners: list[dict[Notes, None]] = []


@contextmanager
def listening() -> Iterator[Iterable[Notes]]:
    """Collect the notes of every protocol that is called. Meanwhile none is issued as a Python warning."""
    heard: dict[Notes, None] = {}
    _listeners.append(heard)
    try:
        yield heard
    finally:
        _listeners[:] = [other for other in _listeners if other is not heard]


def misuses(every: Iterable[Notes]) -> list[str]:
    """One line for each warning."""
    return list(dict.fromkeys("{}: {}".format(*one) for notes in every for one in notes.warnings.values()))


def remarks(every: Iterable[Notes]) -> list[str]:
    """One line for each tally, each place where exact arithmetic ended, and each file whose floats were read."""
    said = []
    readings: dict[str | None, dict[float, str]] = {}
    for notes in every:
        if notes.tally:
            said.append(
                "{}: {} grows with every call. Every verdict, proved too, holds only if that never "
                "affects a share".format(*notes.tally)
            )
        if notes.inexact:
            said.append(
                f"{notes.inexact}: the protocol computes with floats, so its shares can be off by rounding"
                + (notes.difference and f". It is run on plain numbers, since it {notes.difference}")
            )
        for value, place in notes.readings.items():
            readings.setdefault(place.path, {}).setdefault(
                value, f"{value!r} as {meant(value)} (line {place.line})"
            )
    for path, texts in readings.items():
        shown = ", ".join(list(texts.values())[:_MOST_SHOWN]) + ", and more" * (len(texts) > _MOST_SHOWN)
        said.append(f"{path or 'the protocol'}: floats are read as the numbers meant: {shown}")
    return list(dict.fromkeys(said))


class NoteTaker(Reader):
    """Writes down how one protocol's function uses its amounts."""

    def __init__(self, rule: Rule, notes: Notes, *, drops_tolerances: bool) -> None:
        self._rule, self._notes, self._drops_tolerances = rule, notes, drops_tolerances
        self.is_numerical = False  # a result may hold rounding noise
        for heard in _listeners:
            heard[notes] = None

    def _line(self) -> Place:
        return running_line(self._rule, sys._getframe())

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
        """Mark the run as numerical, from the line that is running."""
        self.is_numerical = True
        self._notes.inexact = self._notes.inexact or self._line()
