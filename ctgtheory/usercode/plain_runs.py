"""Calling the user's own object on floats, as Python would call it, without letting it change her variables.

Each batch of calls is first rehearsed on an unaltered copy. If that changed none of the copy's variables, the
original is called in this process. Otherwise it is called in a forked child.

A fork takes some milliseconds, and so does the check that a large table is unchanged. Where either is needed, the
original gets the batches that a result rests on, and ever fewer of the others. The rehearsal stands for the rest.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from .amounts import Reader, using_reader
from .attempts import Call, Failure, Subject, as_float, at_its_numbers, attempt, differing_places
from .diagnostics import Notes
from .forking import in_a_child
from .snapshot import Snapshot
from .state import WatchedCopy

T = TypeVar("T")

_CLOSE_BATCHES = frozenset(8**power for power in range(12))  # by their numbers: 1, 8, 64 and so on
_MOST_DIFFERENCES_EXPLAINED = 8
_LEAST_WAIT = 10  # seconds for a child, beyond twenty times what the rehearsal took
_NOT_FOR_FLOATS = TypeError, AttributeError, OverflowError


class PlainRuns:
    """The plain runs of one snapshot's function.

    Attributes:
        copy_differs: How a copy was seen to disagree with the original; or empty.
    """

    def __init__(self, subject: Subject, snapshot: Snapshot, notes: Notes) -> None:
        self._subject = subject
        self._snapshot = snapshot
        self._notes = notes
        self._batches = 0
        self._differences = 0
        self._rehearsal_seconds = 0.0
        self._leaves_state = False
        self.copy_differs = ""

    @cached_property
    def copy(self) -> WatchedCopy:
        """The one on which calls are rehearsed."""
        return self._snapshot.watched_copy(is_exact=False)

    def results(self, calls: Sequence[Call], *, is_thorough: bool = False) -> list[Any]:
        """What her function gives for each call.

        Args:
            calls: The calls.
            is_thorough: Call the original, even if that is slow.
        """
        start = time.monotonic()
        rehearsed = self._attempts(calls, self.copy.function)
        self._rehearsal_seconds = time.monotonic() - start
        self._batches += 1
        is_close = is_thorough or bool(self.copy_differs) or self._batches in _CLOSE_BATCHES
        self._leaves_state = bool(self.copy.changed(is_thorough=is_close))
        if not is_close and self.is_slow:
            return rehearsed

        own = self.with_the_original(lambda original: self._attempts(calls, original))
        if own is None:
            return rehearsed
        if own != rehearsed:
            for call, of_copy, of_original in zip(calls, rehearsed, own, strict=True):
                if differing_places(of_original, of_copy):
                    self._explain(call, of_copy)
        return own

    @property
    def is_slow(self) -> bool:
        """Whether it takes a fork, or the check of a large table, to call the original."""
        return self._leaves_state or self.copy.has_large_tables

    @property
    def needs_a_fork(self) -> bool:
        """Whether a call may change her variables. A copy that differs from the original cannot say."""
        return self._leaves_state or bool(self.copy_differs)

    def with_the_original(self, work: Callable[[Any], T]) -> T | None:
        """What `work` makes of her own object. It may make only calls that `results` has rehearsed.

        Returns:
            None if that would change her variables, and no child could do it instead.
        """
        original = self._snapshot.original
        if self.needs_a_fork:
            done = in_a_child(lambda: work(original), _LEAST_WAIT + 20 * self._rehearsal_seconds)
            if done is not None:
                return done
        if self._leaves_state:
            self._notes.only_a_copy = self._subject.place
            return None
        return work(original)

    def attempt(self, call: Call, function: Any) -> Any:
        """One call on floats."""
        return self._attempts([call], function)[0]

    def _attempts(self, calls: Sequence[Call], function: Any) -> list[Any]:
        results = []
        with using_reader(Reader()):  # an outer run's reader must not be told of these
            for call in calls:
                result = attempt(self._subject, call, function, as_float)
                if type(result) is Failure and issubclass(result.cause, _NOT_FOR_FLOATS):
                    result = self._without_floats(call, function, result)
                results.append(result)
        return results

    def _without_floats(self, call: Call, function: Any, on_floats: Failure) -> Any:
        """A function that cannot take floats at all gets one of Python's exact types instead."""
        for name, number in ("Fraction", Fraction), ("Decimal", _as_decimal):
            result = attempt(self._subject, call, function, number)
            if not isinstance(result, Failure) or result.is_undefined:
                self._notes.not_for_floats = self._notes.not_for_floats or (on_floats.error, name)
                return result
        return on_floats

    def _explain(self, call: Call, of_copy: Any) -> None:
        """The original and its copy disagree: either the function is not deterministic, or the copy is not it."""
        self._differences += 1
        if self._differences > _MOST_DIFFERENCES_EXPLAINED:
            return
        of_fresh_copy = self.attempt(call, self._snapshot.copy(is_exact=False))
        if differing_places(of_copy, of_fresh_copy):
            if variables := self.copy.changed():
                raise self._subject.keeps_state(call, variables)
            raise self._subject.fault("is not deterministic: two calls gave different results", call)
        self.copy_differs = self.copy_differs or (
            f"gives another result than ctg's copy of it does{at_its_numbers(call)}, "
            "so it depends on something that a copy loses, such as an object's identity"
        )


def _as_decimal(number: Fraction) -> Decimal:
    return Decimal(number.numerator) / number.denominator
