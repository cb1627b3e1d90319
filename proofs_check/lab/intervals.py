"""The values of one parameter for which a property is proved. Every interval given has a proof of its own.

The search finds one value at which the property is proved. It then moves each end of the interval outwards by
bisection. It may miss other values, so the property can hold outside the intervals too.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import z3

from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term, every, value_in
from ctgtheory.usercode.floats import simplest_between
from ctgtheory.usercode.unknown import parameter

from ..symbolic.protocol import SymbolicProtocol
from .properties import Property
from .prover import Prover, inside
from .questions import Question
from .results import Interval

_PRECISION = Fraction(1, 10**6)  # of an end, as a part of the whole range
_MOST_STEPS = 30  # of bisection, towards one end
_ROUNDS_OF_SIMPLE_VALUES = 3  # each round puts a value between every two, so this gives nine in all
_MOST_GUESSES = 6
_EFFORT_FOR_A_GUESS = 1
_MOST_UNDECIDED = 3


class _TooHard(Exception):
    """Z3 has given up too often."""


def proved_intervals(
    symbolic: SymbolicProtocol, asked: Property, capacity: int, travellers: int | None = None
) -> tuple[Interval, ...]:
    """The intervals on which a property is proved.

    Args:
        symbolic: The protocol. It and the property have exactly one range between them.
        asked: The property.
        capacity: The size of the largest group.
        travellers: A proof for games of up to this many is enough. With None it must cover any number.

    Returns:
        The intervals that were found in time, lowest first.
    """
    search = _Search(symbolic, asked, capacity, travellers)
    with suppress(OutOfTime, _TooHard), symbolic.deadline.enforced():
        search.run()
    return tuple(sorted(search.found, key=lambda interval: interval.low))


def simplest_inside(one_end: Fraction, other_end: Fraction) -> Fraction:
    """The fraction with the least denominator strictly between these two, which may come in either order.

    >>> simplest_inside(Fraction(1, 2), Fraction(1, 4))
    Fraction(1, 3)
    """
    low, high = sorted([one_end, other_end])
    if low < 0 < high:
        return Fraction(0)
    if high <= 0:
        return -simplest_inside(-high, -low)
    # `simplest_between` allows the ends. This margin shuts them out, and is too small to lose the answer, whose
    # denominator is at most the sum of theirs.
    margin = Fraction(1, 2 * (low.denominator + high.denominator) ** 2)
    return simplest_between(low + margin, high - margin)


class _Search:
    """One search for intervals. Each entry of `found` is proved at all times, so it may be stopped at any point."""

    def __init__(
        self, symbolic: SymbolicProtocol, asked: Property, capacity: int, travellers: int | None
    ) -> None:
        self.symbolic = symbolic
        self.asked = asked
        self.capacity = capacity
        self.travellers = travellers
        ranges = {**symbolic.protocol.ranges, **asked.ranges}
        ((self.name, allowed),) = ranges.items()
        self.low = allowed.low
        self.high = allowed.high
        self.unknown = parameter(self.name)
        self.found: list[Interval] = []
        # For each counterexample so far, the condition on the parameter under which that game is none.
        self._escapes: list[Term] = []
        self._undecided = 0

    def run(self) -> None:
        """Try each starting value that no interval holds yet, and widen those that are proved."""
        for value in self._starting_values():
            if any(value in interval for interval in self.found):
                continue
            point = Interval(self.name, value, value)
            if self._is_proved(point):
                self.found.append(point)
                self._widen(value, self.high)
                self._widen(value, self.low)

    def _starting_values(self) -> Iterator[Fraction]:
        """The ends and some simple values. If none of them serves, values that escape every counterexample so far."""
        yield from self._simple_values()
        in_range = inside(Interval(self.name, self.low, self.high))
        for _ in range(_MOST_GUESSES):
            if self.found or not self._escapes:
                return
            answer = solve([*in_range, *self._escapes], self.symbolic.deadline, _EFFORT_FOR_A_GUESS)
            if not answer.is_satisfiable:
                return
            # An irrational value comes rounded, which could put it just outside the range.
            guess = value_in(answer.model, self.unknown)
            yield min(max(guess, self.low), self.high)

    def _simple_values(self) -> list[Fraction]:
        values = {self.low, self.high}
        for _ in range(_ROUNDS_OF_SIMPLE_VALUES):
            for lower, higher in pairwise(sorted(values)):
                values.add(simplest_inside(lower, higher))
        return sorted(values, key=lambda value: (value.denominator, value))

    def _widen(self, start: Fraction, limit: Fraction) -> None:
        """Move one end of the last interval from `start` towards `limit`, as far as a proof goes."""
        if start == limit or self._extend(start, limit):
            return
        least_step = _PRECISION * (self.high - self.low)
        if limit < start:
            least_step = -least_step

        # The interval reaches `good`, and cannot be made to reach `bad`. Its true end lies between them.
        good, bad = start, limit
        is_good_new = is_bad_new = True
        for step in range(_MOST_STEPS):
            # Perhaps the property holds right up to `bad`, and fails only there.
            if is_bad_new and self._extend(good, bad, includes_end=False):
                return
            if abs(bad - good) <= abs(least_step):
                return
            # Perhaps `good` is the end already.
            if is_good_new and not self._is_proved(self._between(good, good + least_step)):
                return
            middle = _value_to_try(good, bad, step)
            is_good_new = self._extend(good, middle)
            is_bad_new = not is_good_new
            if is_good_new:
                good = middle
            else:
                bad = middle

    def _extend(self, good: Fraction, end: Fraction, includes_end: bool = True) -> bool:
        """If the property is proved from `good` to `end`, add those values to the last interval, and say so."""
        if not self._is_proved(self._between(good, end, includes_end)):
            return False
        last = self.found[-1]
        if end > good:
            self.found[-1] = replace(last, high=end, has_high=includes_end)
        else:
            self.found[-1] = replace(last, low=end, has_low=includes_end)
        return True

    def _between(self, good: Fraction, end: Fraction, includes_end: bool = True) -> Interval:
        if end > good:
            return Interval(self.name, good, end, has_high=includes_end)
        return Interval(self.name, end, good, has_low=includes_end)

    def _is_proved(self, interval: Interval) -> bool:
        """Try for a proof on the whole interval, and learn from a failure."""
        prover = Prover(self.symbolic, self.capacity, self.travellers, only_for=interval)
        if self.travellers is None and prover.for_any_number(self.asked):
            return True
        if self.travellers is not None and prover.is_proved_for_small_games(self.asked):
            return True
        failed = [tried for tried in prover.attempts.values() if not tried.is_proof]
        if any(tried.satisfied is None for tried in failed):
            self._undecided += 1
        if self._undecided == _MOST_UNDECIDED:
            raise _TooHard
        if not self.found and failed and failed[0].satisfied is not None:
            question, model = failed[0].satisfied
            self._escapes.append(self._escape(question, model))
        return False

    def _escape(self, question: Question, model: Any) -> Term:
        """The condition on the parameter that the failure does not happen at the model's costs and data.

        This only guides the search. No proof rests on it.
        """
        game = question.game
        replacements = []
        for unknown in [*game.costs.values(), *game.data()]:
            replacements.append((unknown, model.eval(unknown, model_completion=True)))
        # The shares of a branching protocol are unknowns too. Each escape is about another game, so it needs its own.
        for priced in game.priced.values():
            if priced.cases:
                for share in priced.shares:
                    replacements.append((share, z3.Real(f"{share}_{len(self._escapes)}")))
        does_not_fail = every([*game.definitions(), z3.Not(every(question.failure))])
        return z3.substitute(does_not_fail, *replacements)


def _value_to_try(good: Fraction, bad: Fraction, step: int) -> Fraction:
    """An end is most often a simple fraction. But every other step keeps to the middle third, for progress."""
    if step % 2 == 0:
        return simplest_inside(good, bad)
    third = (bad - good) / 3
    return simplest_inside(good + third, bad - third)
