"""The values of one parameter for which a property is proved. Every interval given has a proof of its own."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import z3

from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term, every, real, value_in
from ctgtheory.usercode.floats import simplest_between

from ..symbolic.protocol import SymbolicProtocol
from .properties import Property
from .prover import Prover
from .questions import Question
from .results import Interval

_PRECISION = Fraction(1, 10**6)  # as a part of the range
_MOST_STEPS = 30  # towards one end
_MOST_GUESSES = 6
_MOST_UNDECIDED = 3
_EFFORT = 1


class _TooHard(Exception):
    """Z3 has given up too often."""


def simplest_inside(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator strictly between these two, which may come in either order.

    >>> simplest_inside(Fraction(1, 2), Fraction(1, 4))
    Fraction(1, 3)
    """
    low, high = sorted([low, high])
    if low < 0 < high:
        return Fraction(0)
    if high <= 0:
        return -simplest_inside(-high, -low)
    # It is no nearer than this to either end.
    margin = Fraction(1, 2 * (low.denominator + high.denominator) ** 2)
    return simplest_between(low + margin, high - margin)


def proved_intervals(symbolic: SymbolicProtocol, asked: Property, capacity: int) -> tuple[Interval, ...]:
    """For any number of travellers, and a protocol with one range. The property may hold elsewhere too."""
    search = _Search(symbolic, asked, capacity)
    with suppress(OutOfTime, _TooHard), symbolic.deadline.enforced():
        search.run()
    return tuple(sorted(search.found, key=lambda interval: interval.low))


class _Search:
    """Find a value at which the property is proved, and widen the interval around it by bisection."""

    def __init__(self, symbolic: SymbolicProtocol, asked: Property, capacity: int) -> None:
        self.symbolic, self.asked, self.capacity = symbolic, asked, capacity
        ((self.name, allowed),) = symbolic.protocol.ranges.items()
        self.low, self.high = allowed.low, allowed.high
        self.unknown = symbolic.parameters[self.name]
        self.found: list[Interval] = []
        self._escapes: list[Term] = []  # each says that the value escapes one counterexample
        self._undecided = 0

    def run(self) -> None:
        for value in self._starts():
            start = Interval(self.name, value, value)
            if not any(value in interval for interval in self.found) and self._is_proved(start):
                self.found.append(start)
                self._widen(value, self.high)
                self._widen(value, self.low)

    def _starts(self) -> Iterator[Fraction]:
        """The ends and some simple values; if none of them serves, values that escape every counterexample so far."""
        values = [self.low, self.high]
        for _ in range(3 if self.low < self.high else 0):
            values = sorted([*values, *map(simplest_inside, values, values[1:])])
        yield from sorted(set(values), key=lambda value: value.denominator)
        for _ in range(_MOST_GUESSES):
            in_range = self._within(Interval(self.name, self.low, self.high))
            if self.found or not self._escapes:
                return
            answer = solve([*in_range, *self._escapes], self.symbolic.deadline, _EFFORT)
            if not answer.is_satisfiable:
                return
            yield min(max(value_in(answer.model, self.unknown), self.low), self.high)

    def _widen(self, good: Fraction, limit: Fraction) -> None:
        """Move one end of the last interval from `good` towards `limit`."""
        if good == limit or self._extends(good, limit):
            return
        bad, least_step = limit, _PRECISION * (self.high - self.low) * (1 if limit > good else -1)
        has_moved_bad = has_moved_good = True
        for step in range(_MOST_STEPS):
            if has_moved_bad and self._extends(good, bad, is_closed=False):
                return
            if abs(bad - good) <= abs(least_step):
                return
            if has_moved_good and not self._is_proved(self._between(good, good + least_step)):
                return
            # An end is most often a simple fraction. Every other step is near the middle, to be sure of progress.
            margin = (bad - good) / 3 if step % 2 else 0
            middle = simplest_inside(good + margin, bad - margin)
            has_moved_good = self._extends(good, middle)
            has_moved_bad = not has_moved_good
            good, bad = (middle, bad) if has_moved_good else (good, middle)

    def _between(self, good: Fraction, end: Fraction, is_closed: bool = True) -> Interval:
        if end > good:
            return Interval(self.name, good, end, has_high=is_closed)
        return Interval(self.name, end, good, has_low=is_closed)

    def _extends(self, good: Fraction, end: Fraction, is_closed: bool = True) -> bool:
        """If the property is proved from `good` to `end`, the last interval grows by that."""
        if not self._is_proved(self._between(good, end, is_closed)):
            return False
        last = self.found[-1]
        if end > good:
            self.found[-1] = replace(last, high=end, has_high=is_closed)
        else:
            self.found[-1] = replace(last, low=end, has_low=is_closed)
        return True

    def _within(self, interval: Interval) -> list[Term]:
        low, high = real(interval.low), real(interval.high)
        return [
            self.unknown >= low if interval.has_low else self.unknown > low,
            self.unknown <= high if interval.has_high else self.unknown < high,
        ]

    def _is_proved(self, interval: Interval) -> bool:
        prover = Prover(self.symbolic, self.capacity, only_where=self._within(interval))
        if prover.for_any_number(self.asked):
            return True
        failed = [tried for tried in prover.attempts.values() if not tried.is_proof]
        self._undecided += any(tried.satisfied is None for tried in failed)
        if self._undecided == _MOST_UNDECIDED:
            raise _TooHard
        if not self.found and failed and failed[0].satisfied is not None:
            self._escapes.append(self._escape(*failed[0].satisfied))
        return False

    def _escape(self, question: Question, model: Any) -> Term:
        """With the model's costs and data, the failure does not happen. This only guides the search."""
        game = question.game
        fixed = [(term, model.eval(term, True)) for term in [*game.costs.values(), *game.data()]]
        named = (share for priced in game.priced.values() if priced.cases for share in priced.shares)
        fresh = [(share, z3.Real(f"{share}_{len(self._escapes)}")) for share in named]
        return z3.substitute(every([*game.definitions(), z3.Not(every(question.failure))]), *fixed, *fresh)
