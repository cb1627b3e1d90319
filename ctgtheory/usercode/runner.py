"""Running a user's function on numbers. Its plain run is the referee of its exact run.

The *exact run* is that of a copy, on fractions. The *plain run* is that of her own object, on floats. Where the two
agree, or rounding explains why they do not, the exact result stands. Elsewhere the plain result does, even if it is
a NaN or an exception.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .amounts import Reader, as_amount, as_share, using_reader
from .attempts import (
    NO_ANSWER,
    NOISE,
    Call,
    DescribedCall,
    Failure,
    Subject,
    are_shares,
    as_float,
    at_its_numbers,
    attempt,
    differing_places,
    value_of,
)
from .diagnostics import Notes, NoteTaker
from .plain_runs import PlainRuns
from .rounding import imitations
from .snapshot import Snapshot
from .source import Place
from .state import WatchedCopy, differing, is_sampled, library_generators

ADVICE = "Write it in plain Python arithmetic: pandas rounds only floats, and a test of a type sees no float"

_ALWAYS_RECHECKED = 16  # calls of a batch that are made again on a fresh copy, if calls leave state
_RECHECK_SECONDS = 2  # of processor time for the others, beyond five times what the batch itself took


class Outcome(NamedTuple):
    """What one call gives, once its two runs have been compared."""

    value: Any  # a tuple of Fractions, a truth value, a `Failure` or `NO_ANSWER`
    is_numerical: bool = False  # it may hold rounding noise
    doubt: str = ""  # how the runs differ here, at a tie, where floats may do anything
    difference: str = ""  # how they differ here, where no tie explains it
    place: Place | None = None  # the line at which the exact run failed, if it did


class Repetition(NamedTuple):
    """What a call does although it only repeats the last."""

    variables: list[str]  # those that it changes, such as a count of calls
    draws: bool  # it draws random numbers


class _Ties(NamedTuple):
    """What ties have to do with a difference between the two runs of one call."""

    explain_the_difference: bool
    are_near: bool = False  # the exact result jumps at nearly the same costs


class Runner:
    """Runs a user's function as it was at one moment.

    | method | exact run | plain run | where they differ |
    |---|---|---|---|
    | `plain` | no | yes | |
    | `exactly` | yes | no | |
    | `compare` | yes | yes | the outcome says so, and nothing else happens |
    | `decide` | yes | yes | an error. It is for answers of yes or no |
    | `run` | yes | yes | the plain run alone is used, from then on. It is for shares |

    `run_keeping_failures` is `run` without raising her errors. `unrefereed` serves the check that a function gives
    one answer.

    Attributes:
        subject: The function, as messages speak of it.
        notes: What these runs have shown.
        snapshot: What its copies are made from.
        plain_runs: Its runs on floats.
        difference: Why the exact run is not her function, once `run` has seen that; or empty.
        leaves_state: Its calls were seen to change its variables.
    """

    def __init__(self, subject: Subject, notes: Notes) -> None:
        self.subject = subject
        self.notes = notes
        notes.reach_listeners()  # a command prints the notes of every function that ran during it
        self.snapshot = Snapshot(subject.function)
        self.plain_runs = PlainRuns(subject, self.snapshot, notes)
        self.difference = ""
        self.leaves_state = False
        self._answers_of_no = 0

    @cached_property
    def _exact_copy(self) -> WatchedCopy:
        """The one that all calls on numbers share, as they would share her variables."""
        return self.snapshot.watched_copy(is_exact=True)

    @cached_property
    def spare_copy(self) -> WatchedCopy:
        """The exact copy that `unused_copy` hands out, for as long as no call changes it."""
        return self.snapshot.watched_copy(is_exact=True)

    @property
    def obstacle(self) -> str:
        """Why no formula can be taken for the function; or empty. That can come to light in any call."""
        why = self.snapshot.obstacle or self.difference or self.plain_runs.copy_differs
        if not why and self.notes.only_a_copy:
            why = (
                "changes its variables, and with no forked child to run it in, only a copy of it was compared"
            )
        if not why:
            return ""
        place = self.notes.inexact if self.difference else None
        return f"{self.subject.role} ({place or self.subject.place}) {why}"

    def changed_variables(self) -> list[str]:
        """The names of those in which calls on numbers have left something."""
        return self._exact_copy.changed() or self.plain_runs.copy.changed()

    def unused_copy(self) -> Any:
        """An exact copy in which no call has left anything."""
        if self.spare_copy.changed():
            return self.snapshot.copy(is_exact=True)
        return self.spare_copy.function

    def plain(self, calls: Sequence[Call]) -> list[Any]:
        """What her own object gives for each call, on plain numbers.

        Raises:
            InputError: It fails, is not deterministic, or keeps state that changes a result.
        """
        with self.snapshot.with_its_helpers():
            return [value_of(result) for result in self._plain_results(calls)]

    def _plain_results(self, calls: Sequence[Call]) -> list[Any]:
        start = time.process_time()
        results = self.plain_runs.results(calls)
        if not self.plain_runs.copy_differs:
            self._check_state(calls, results, self.plain_runs.copy, self._on_a_fresh_plain_copy, start)
        return results

    def run(self, calls: Sequence[Call], **options: bool) -> list[Outcome]:
        """The outcome of each call. Once the two runs have differed anywhere, only the plain run is used.

        Args:
            calls: The calls.
            **options: As for `compare`.

        Raises:
            InputError: The function fails, is not deterministic, or keeps state that changes a result.
        """
        outcomes = self.run_keeping_failures(calls, **options)
        for outcome in outcomes:
            value_of(outcome.value)
        return outcomes

    def run_keeping_failures(self, calls: Sequence[Call], **options: bool) -> list[Outcome]:
        """As `run`, but a call that fails has a `Failure` for its value."""
        if not self.difference:
            outcomes = self.compare(calls, **options)
            for outcome in outcomes:
                if outcome.difference:
                    self.overrule(outcome.difference, outcome.place)
            if self.plain_runs.copy_differs:
                self.overrule(self.plain_runs.copy_differs)
            if not self.difference:
                return outcomes
        with self.snapshot.with_its_helpers():
            results = self._plain_results(calls)
        return [Outcome(_as_exact(result), is_numerical=True) for result in results]

    def overrule(self, difference: str, place: Place | None = None) -> None:
        """From now on, `run` uses the plain run alone."""
        if not self.difference:
            self.difference = self.notes.difference = difference
            self.notes.inexact = place or self.notes.inexact or self.subject.place

    def decide(self, call: Call) -> bool:
        """The exact answer of a function that says yes or no.

        On floats alone such an answer could rest on rounding noise. So where the runs differ, neither is used.

        Raises:
            InputError: The function fails, or answers otherwise on floats although no tie explains it.
        """
        (outcome,) = self.compare([call])
        if outcome.value is False and self.plain_runs.is_slow:
            # A "no" may become a counterexample, which must not rest on a copy alone. Shrinking one
            # gives hundreds more, so only the first and a sample of the others are confirmed.
            self._answers_of_no += 1
            if is_sampled(self._answers_of_no, first=1):
                (outcome,) = self.compare([call], is_thorough=True)
        value_of(outcome.value)
        if outcome.difference:
            raise self.subject.fault(f"{outcome.difference}. {ADVICE}")
        return outcome.value is True

    def compare(
        self, calls: Sequence[Call], *, drops_tolerances: bool = False, is_thorough: bool = False
    ) -> list[Outcome]:
        """Make each call in both ways, and judge it on its own.

        Args:
            calls: The calls.
            drops_tolerances: In the exact run, a tiny constant such as 1e-9 counts as infinitely small.
            is_thorough: Leave no check out to save time.
        """

        def on_a_fresh_copy(call: Call) -> Any:
            return self._exact_outcome(call, self.snapshot.copy(is_exact=True), drops_tolerances).value

        with self.snapshot.with_its_helpers():
            start = time.process_time()
            exact = [self._exact_outcome(call, self._exact_copy.function, drops_tolerances) for call in calls]
            self._check_state(calls, [one.value for one in exact], self._exact_copy, on_a_fresh_copy, start)
            plain = self.plain_runs.results(calls, is_thorough=is_thorough)
            return [self._judged(*both) for both in zip(calls, exact, plain, strict=True)]

    def unrefereed(self, call: Call) -> Any:
        """The result of one call on the copy that is in use, or its `Failure`."""
        with self.snapshot.with_its_helpers():
            if not self.difference:
                result = self._exact_outcome(call, self._exact_copy.function).value
                if not isinstance(result, Failure):
                    return result
            return self.plain_runs.attempt(call, self.plain_runs.copy.function)

    def exactly(self, call: Call) -> Any:
        """The result of one call on the exact copy that is in use, with no referee."""
        with self.snapshot.with_its_helpers():
            return value_of(self._exact_outcome(call, self._exact_copy.function).value)

    def _exact_outcome(self, call: Call, function: Any, drops_tolerances: bool = False) -> Outcome:
        reader = NoteTaker(self.subject.function, self.notes, drops_tolerances=drops_tolerances)
        with using_reader(reader):
            result = attempt(self.subject, call, function, as_amount)
        return Outcome(result, reader.is_numerical)

    def _on_a_fresh_plain_copy(self, call: Call) -> Any:
        return self.plain_runs.attempt(call, self.snapshot.copy(is_exact=False))

    def _judged(self, call: Call, exact: Outcome, plain: Any) -> Outcome:
        """The outcome of one call, from what its two runs gave."""
        if isinstance(exact.value, Failure):
            return self._judged_after_failure(call, exact.value, plain)
        if exact.value is NO_ANSWER or _clearly_agree(exact.value, plain):
            return exact
        if are_shares(exact.value):
            ties = self._compare_with_neighbours(call, exact.value, plain)
        else:
            ties = _Ties(explain_the_difference=self._can_rounding_give(call, plain))
        if ties.explain_the_difference:
            return exact
        if isinstance(plain, Failure):
            if plain.is_undefined:
                return Outcome(plain)
            return Outcome(plain, difference=f"fails on floats alone: {plain.error.cause}")
        if are_shares(plain):
            difference = f"gives {_shown(plain)} on floats but {_shown(exact.value)} on ctg's exact numbers"
        else:
            difference = (
                f"says {exact.value} on ctg's exact numbers but not on floats, and no tie explains it"
            )
        difference += at_its_numbers(call)
        if ties.are_near:
            return exact._replace(doubt=difference)
        return Outcome(_as_exact(plain), is_numerical=True, difference=difference)

    def _judged_after_failure(self, call: Call, exact: Failure, plain: Any) -> Outcome:
        """The same where the exact run failed, which may be the fault of ctg's numbers and not hers."""
        if plain is NO_ANSWER or (isinstance(plain, Failure) and exact.is_undefined):
            return Outcome(exact)
        if isinstance(plain, Failure):
            return Outcome(plain)
        place = Place(exact.error.path, exact.error.line)
        if exact.is_undefined:  # NumPy's floats can survive that, and other calls are not in doubt
            self.notes.inexact = self.notes.inexact or place
            doubt = f"divides by zero on exact numbers, and not on floats{at_its_numbers(call)}"
            return Outcome(_as_exact(plain), is_numerical=True, doubt=doubt)
        difference = f"fails on exact numbers: {exact.error.cause}"
        return Outcome(_as_exact(plain), is_numerical=True, difference=difference, place=place)

    def _compare_with_neighbours(self, call: Call, exact: Any, plain: Any) -> _Ties:
        """For shares, which a tie explains if they are exact for nearly the same inputs."""
        if not isinstance(call, DescribedCall):
            return _Ties(explain_the_difference=not differing_places(exact, plain))
        unexplained = differing_places(exact, plain, call.largest_cost)
        is_at_a_tie = False
        for neighbour in call.neighbours():
            if not unexplained:
                break
            with using_reader(Reader()):
                near = attempt(self.subject, neighbour.call, self._exact_copy.function, as_amount)
            if are_shares(near) == are_shares(plain):
                # Each share may need another neighbour, since each can have ties of its own.
                unexplained &= differing_places(near, plain, call.largest_cost)
            if (
                neighbour.moves_only_costs
                and are_shares(near)
                and differing_places(exact, near, call.largest_cost)
            ):
                is_at_a_tie = True
        return _Ties(explain_the_difference=not unexplained, are_near=is_at_a_tie)

    def _can_rounding_give(self, call: Call, plain: Any) -> bool:
        """For an answer of yes or no, which is meant exactly even where floats break the tie every time."""
        for rounding in imitations():
            with using_reader(rounding):
                rounded = attempt(self.subject, call, self._exact_copy.function, rounding.number)
            if not differing_places(rounded, plain):
                return True
        return False

    def _check_state(
        self,
        calls: Sequence[Call],
        results: Sequence[Any],
        used: WatchedCopy,
        on_a_fresh_copy: Callable[[Call], Any],
        start: float,
    ) -> None:
        """State that calls leave is harmless if a fresh copy gives the same results as the used one."""
        variables = used.changed()
        if not variables or not calls:
            return
        end = time.process_time() + _RECHECK_SECONDS + 5 * (time.process_time() - start)
        cases = list(zip(calls, results, strict=True))
        random.Random(0).shuffle(cases)  # if an empty cache is too slow for all, a fair sample is checked
        for number, (call, result) in enumerate(cases):
            if number >= _ALWAYS_RECHECKED and time.process_time() > end:
                break
            if differing_places(result, on_a_fresh_copy(call)):
                raise self.subject.keeps_state(call, variables)
        if not self.leaves_state:
            self.leaves_state = True
            # A cache stays as it is when a call is repeated. A count of calls does not, and gets a note.
            growing = self.repetition(calls[-1]).variables
            if growing:
                self.notes.counts_calls_in = self.subject.place, growing[0]

    def repetition(self, call: Call) -> Repetition:
        """What a second, equal call does to a fresh copy."""
        copy = self.snapshot.watched_copy(is_exact=False)
        with self.snapshot.with_its_helpers():
            self.plain_runs.attempt(
                call, copy.function
            )  # one that seeds a generator is a function all the same
            before, generators = copy.fingerprints(), library_generators()
            self.plain_runs.attempt(call, copy.function)
            after = copy.fingerprints()
        moved = differing(before, after)
        has_drawn_from_her_own = any(after[key].has_generator for key in moved if key in after)
        return Repetition(
            [name for _, name in moved], has_drawn_from_her_own or generators != library_generators()
        )


def _clearly_agree(exact: Any, plain: Any) -> bool:
    """A quick test for the usual case. Where it fails, the results may still agree."""
    if type(exact) is not tuple or type(plain) is not tuple:
        return bool(exact == plain)
    try:
        for exact_share, plain_share in zip(exact, plain, strict=True):
            gap = abs(as_float(exact_share) - plain_share)
            if gap > NOISE and gap > NOISE * abs(plain_share):
                return False
    except OverflowError:
        return False
    return True


def _as_exact(result: Any) -> Any:
    """A result of the plain run, with its floats read as the numbers meant."""
    if not are_shares(result):
        return result
    with using_reader(Reader()):
        return tuple(as_share(share) for share in result)


def _shown(shares: Sequence[Fraction | float]) -> str:
    ratios = [share.as_integer_ratio() for share in shares]
    return " ".join(f"{Decimal(top) / bottom:.10g}" for top, bottom in ratios)
