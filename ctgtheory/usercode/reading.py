"""The reading of a user's function: its branches as formulas, or the obstacle that keeps them from standing for it.

This is the one place that decides whether a run on unknowns stands for her function. It knows no kinds of function.
It explores a copy on unknowns, and then requires of each branch, at some points inside it, that

1. the exact run gives what the formula says, and her own object gives the same on floats;
2. no random number is drawn;
3. her own object goes through no code that the exact run skips, since that code could hold another branch.

At the end it compares the runs at very small and very large multiples of those points.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..support.deadline import Deadline
from ..support.errors import InputError
from ..support.exact import show
from ..support.z3_terms import Term, every, value_in
from .amounts import Reader, as_amount, using_reader
from .attempts import (
    Call,
    DescribedCall,
    Failure,
    Neighbour,
    Number,
    Subject,
    at_its_numbers,
    attempt,
    divides_by_zero,
    value_of,
)
from .calling import FromFloat
from .diagnostics import Notes, NoteTaker
from .explorer import MOST_BRANCHES, Branch, Explorer
from .points import Model, Points, Space
from .rounding import imitations
from .runner import ADVICE, Outcome, Runner
from .state import is_sampled, library_generators
from .steps import Step, Tracing
from .unknown import NotSymbolic

OnUnknowns = Callable[[Any, Explorer], Any]
"""Calls a function on the explorer's unknowns. It returns a truth value, or a tuple of terms."""

AtPoint = Callable[[Model], Call]
"""Gives the same call on the numbers of a point. It is asked right after the run on unknowns."""

_CLOSELY_CHECKED = 40  # branches; the later ones get fewer points, and no multiples
_MAGNITUDES = -13, -6, 2, 10, 20  # the largest input of a multiple is about 2 to this power
_UNEVEN = 1037  # a factor of this over a power of two gives round numbers many decimals


class Reading(NamedTuple):
    """What came of reading a function.

    Attributes:
        branches: Every way through it, unless there is an obstacle. An outcome that is an `InputError` means that
            it divides by zero there, or gives NaN.
        obstacle: Why no formula stands for the function, as a sentence; or empty.
        notes: Those of this run.
        rounds: It rounds an unknown.
        calls: A call on numbers for each branch that was checked.
        difference: Set if the obstacle is that its plain run differs from its exact run.
        error: Set if the obstacle is that it fails on numbers too.
    """

    branches: list[Branch]
    obstacle: str
    notes: Notes
    rounds: bool = False
    calls: Sequence[Call] = ()
    difference: str = ""
    error: InputError | None = None

    def formulas(self) -> list[Branch]:
        """The branches. Raises `NotSymbolic` if there is an obstacle."""
        if self.obstacle:
            raise NotSymbolic(self.obstacle)
        return self.branches


def read(
    runner: Runner,
    on_unknowns: OnUnknowns,
    at_point: AtPoint,
    assumed: Sequence[Term],
    deadline: Deadline,
    *,
    space: Callable[[], Space] | None = None,
    most_replayed: int = MOST_BRANCHES,
    drops_tolerances: bool = False,
    **exploring: Any,
) -> Reading:
    """Read a user's function.

    Args:
        runner: Hers.
        on_unknowns: Makes the call on unknowns.
        at_point: Gives the same call on numbers.
        assumed: What is known of the unknowns. It may grow, by conditions on unknowns not yet handed out.
        deadline: The user's time limit.
        space: The unknowns, with samples. Without it, all points come from Z3.
        most_replayed: After this many branches, ever fewer are checked on numbers.
        drops_tolerances: A tiny constant such as 1e-9 counts as infinitely small.
        **exploring: Further options of `Explorer`.

    Raises:
        InputError: The function is not deterministic, or keeps state that changes a result.
        OutOfTime: At the deadline.
    """
    explorer = Explorer(runner.subject.function, assumed, deadline, **exploring)
    checker = _Checker(runner, drops_tolerances)
    points = Points(deadline, space)
    branches: list[Branch] = []

    def call_on_unknowns(function: Any, _: Number) -> Any:
        return on_unknowns(function, explorer)

    def run() -> Any:
        reader = NoteTaker(runner.subject.function, runner.notes, drops_tolerances=drops_tolerances)
        with using_reader(reader):
            return value_of(attempt(runner.subject, call_on_unknowns, runner.unused_copy(), as_amount))

    obstacle = ""
    try:
        with runner.snapshot.with_its_helpers():
            checker.require_no_obstacle()
            for number, branch in enumerate(explorer.branches(run), 1):
                branches.append(branch)
                has_failed = isinstance(branch.outcome, InputError)
                if has_failed or is_sampled(number, first=most_replayed):
                    is_close = number <= _CLOSELY_CHECKED
                    region = every([*assumed, branch.condition])
                    inside = points.inside(region, explorer.handed_out, are_many=is_close)
                    checker.add(number - 1, branch, inside, at_point, is_close=is_close)
                # Checks are cheaper in batches, but an obstacle should end a long exploration early.
                if has_failed or is_sampled(number, first=1):
                    checker.check_waiting(branches)
            checker.check_waiting(branches)
            checker.finish()
    except NotSymbolic as refusal:
        branches, obstacle = [], str(refusal)
    return Reading(
        branches,
        obstacle,
        runner.notes,
        explorer.has_rounded,
        checker.calls,
        checker.difference,
        checker.error,
    )


def read_built_in(
    function: Any, on_unknowns: OnUnknowns, assumed: Sequence[Term], deadline: Deadline, **exploring: Any
) -> Reading:
    """The same for a function of ctg's own, which needs no copy and no referee."""
    explorer = Explorer(function, assumed, deadline, **exploring)
    subject = Subject(function, "the function", InputError)

    def run() -> Any:
        return value_of(attempt(subject, lambda given, _: on_unknowns(given, explorer), function, as_amount))

    branches = []
    try:
        for branch in explorer.branches(run):
            if isinstance(branch.outcome, InputError) and not divides_by_zero(branch.outcome):
                raise NotSymbolic(f"on unknown costs, {branch.outcome}")
            branches.append(branch)
    except NotSymbolic as refusal:
        return Reading([], str(refusal), Notes())
    return Reading(branches, "", Notes(), explorer.has_rounded)


class _Visit(NamedTuple):
    """A branch that is waiting to be checked."""

    place: int  # among the branches
    calls: list[Call]  # one for each of its points
    expected: list[Any]  # what the formula gives at each
    is_close: bool


class _Checker:
    """Each of its checks raises `NotSymbolic` if it fails."""

    def __init__(self, runner: Runner, drops_tolerances: bool) -> None:
        self._runner = runner
        self._subject = runner.subject
        self._drops_tolerances = drops_tolerances
        self._waiting: list[_Visit] = []
        self._multiples: list[Call] = []
        self.calls: list[Call] = []
        self.difference = ""
        self.error: InputError | None = None

    def _obstacle(self, what: str) -> NotSymbolic:
        return NotSymbolic(f"{self._subject.role} ({self._subject.place}) {what}")

    def require_no_obstacle(self) -> None:
        if self._runner.obstacle:
            raise NotSymbolic(self._runner.obstacle)

    def add(
        self, place: int, branch: Branch, points: list[Model], at_point: AtPoint, *, is_close: bool
    ) -> None:
        """Let a branch wait. Its calls are built at once, while `at_point` still knows the latest run."""
        calls = [at_point(point) for point in points]
        expected = [_value_at(point, branch.outcome) for point in points]
        self._waiting.append(_Visit(place, calls, expected, is_close))
        if calls:  # a branch may have no rational point
            self.calls.append(calls[0])

    def check_waiting(self, branches: list[Branch]) -> None:
        """Check the waiting branches in one batch. One that is undefined on floats is replaced in `branches`."""
        visits, self._waiting = self._waiting, []
        outcomes = iter(self._compare([call for visit in visits for call in visit.calls]))
        for visit in visits:
            own = [next(outcomes) for _ in visit.calls]
            branch = branches[visit.place]
            if isinstance(branch.outcome, InputError):
                self._check_failure(branch.outcome, visit, own)
            elif undefined := self._where_undefined(own):
                # Nothing is proved of a function that may be undefined, and a counterexample is replayed.
                branches[visit.place] = Branch(branch.condition, undefined)
            else:
                self._check_results(visit, own)
                self._check_steps(visit)

    def finish(self) -> None:
        """The checks that need the whole exploration to have ended."""
        # Only now is it known that no branch holds a loop that would be too long on large numbers.
        for outcome in self._compare(self._multiples):
            self._require_no_difference(outcome)
        spare = self._runner.spare_copy
        if not spare.changed() and (variables := spare.changed(is_thorough=True)):
            raise self._obstacle(
                f"writes to the large table {variables[0]} on some branches: leave that as it is"
            )
        self.require_no_obstacle()

    def _compare(self, calls: list[Call]) -> list[Outcome]:
        if not calls:
            return []
        outcomes = self._runner.compare(calls, drops_tolerances=self._drops_tolerances, is_thorough=True)
        self.require_no_obstacle()
        return outcomes

    def _require_no_difference(self, outcome: Outcome) -> None:
        if outcome.difference:
            self.difference = outcome.difference
            place = outcome.place or self._subject.place
            raise NotSymbolic(f"{self._subject.role} ({place}) {outcome.difference}. {ADVICE}")

    def _where_undefined(self, outcomes: list[Outcome]) -> InputError | None:
        for outcome in outcomes:
            if isinstance(outcome.value, Failure) and outcome.value.is_undefined:
                return outcome.value.as_error()
        return None

    def _require_no_failure(self, call: Call, outcome: Outcome) -> None:
        """An exception on numbers is the function's own fault, which the caller may want to raise."""
        if isinstance(outcome.value, Failure) and not outcome.value.is_undefined:
            self.error = outcome.value.as_error()
            if isinstance(call, DescribedCall):
                self.error.cause += f" (seen with {call.numbers})"
            raise NotSymbolic(str(self.error))

    def _check_failure(self, error: InputError, visit: _Visit, outcomes: list[Outcome]) -> None:
        """The run on unknowns failed. That is a result only if it divides by zero, and does so on numbers too."""
        is_confirmed = divides_by_zero(error)
        for call, outcome in zip(visit.calls, outcomes, strict=True):
            self._require_no_failure(call, outcome)
            self._require_no_difference(outcome)
            if not isinstance(outcome.value, Failure) and not outcome.doubt:
                is_confirmed = False
        if not is_confirmed:
            raise NotSymbolic(f"on unknown costs, {error}. Write that step in plain Python arithmetic")

    def _check_results(self, visit: _Visit, outcomes: list[Outcome]) -> None:
        """The first check: at each point, the formula, the exact run and the plain run agree."""
        for call, expected, outcome in zip(visit.calls, visit.expected, outcomes, strict=True):
            self._require_no_failure(call, outcome)
            self._require_no_difference(outcome)
            if outcome.value != expected:
                self._require_no_draws(call)
                raise self._obstacle(
                    f"treats unknowns and numbers differently{at_its_numbers(call)}: "
                    "do not let it test their type"
                )
        if outcomes and all(
            outcome.doubt for outcome in outcomes
        ):  # floats may differ at a tie, but not at each
            self._require_no_difference(outcomes[0]._replace(difference=outcomes[0].doubt))

    def _require_no_draws(self, call: Call) -> None:
        if self._runner.repetition(call).draws:
            raise self._draws()

    def _draws(self) -> NotSymbolic:
        return self._obstacle(
            "draws random numbers, and a proof would cover one draw only: "
            "make the generator inside the function, with a seed, as in random.Random(0)"
        )

    def _check_steps(self, visit: _Visit) -> None:
        """The second and third checks: no random number is drawn, and floats reach no other code."""
        traced_points = 2 if visit.is_close else 1  # tracing is slow
        for call in visit.calls[:traced_points]:
            is_first_of_a_close_visit = visit.is_close and call is visit.calls[0]
            inputs: list[Fraction] = []
            generators = library_generators()
            exact = self._traced(call, _noting(inputs), Reader())
            if exact.has_unseeded_generator:
                raise self._draws()
            if self._runner.spare_copy.changed() or generators != library_generators():
                self._require_no_draws(call)

            skipped = self._plain_steps(call, may_fork=is_first_of_a_close_visit) - exact.steps
            for rounding in imitations():  # at a tie, floats may go the other way
                if not skipped:
                    break
                skipped -= self._traced(call, rounding.number, rounding).steps
            if skipped:
                raise NotSymbolic(
                    f"{self._subject.role} runs code on floats that it skips on ctg's numbers "
                    f"({min(skipped).place}): do not let it test the type of a cost, or catch an error that only "
                    "such numbers cause"
                )
            if is_first_of_a_close_visit:
                self._multiples += _multiples(call, inputs)

    def _traced(self, call: Call, number: Number, reader: Reader) -> Tracing:
        """The steps of an exact run. Its copy is unused, since a filled cache would skip some."""
        function = self._runner.unused_copy()
        with using_reader(reader), Tracing(self._subject.place.path) as tracing:
            attempt(self._subject, call, function, number)
        return tracing

    def _plain_steps(self, call: Call, *, may_fork: bool) -> frozenset[Step]:
        """Those of her own object; or of a plain copy, where that would take a fork that is not allowed."""
        plain_runs = self._runner.plain_runs

        def steps_of(function: Any) -> frozenset[Step]:
            with Tracing(self._subject.place.path) as tracing:
                plain_runs.attempt(call, function)
            return tracing.steps

        steps = None
        if may_fork or not plain_runs.needs_a_fork:
            steps = plain_runs.with_the_original(steps_of)
        return steps_of(self._runner.snapshot.copy(is_exact=False)) if steps is None else steps


def _value_at(point: Model, outcome: Any) -> Any:
    if isinstance(outcome, tuple):
        return tuple(value_in(point, term) for term in outcome)
    return outcome


def _noting(inputs: list[Fraction]) -> Number:
    """The `number` of an exact run, which also adds each input of the call to a list."""

    def number(value: Fraction) -> Any:
        inputs.append(value)
        return as_amount(value)

    return number


class _Multiple(DescribedCall):
    """A call with all of its numbers multiplied, except the settings."""

    def __init__(self, call: Call, factor: Fraction) -> None:
        self._call = call
        self._factor = factor

    def __call__(self, function: Any, number: Number) -> Any:
        def multiplied(value: Fraction) -> Any:
            return number(value if isinstance(value, FromFloat) else value * self._factor)

        return self._call(function, multiplied)

    @property
    def numbers(self) -> str:
        numbers = self._call.numbers if isinstance(self._call, DescribedCall) else "the numbers of a point"
        return f"{show(self._factor)} times each of {numbers}"

    @property
    def largest_cost(self) -> Fraction:
        return (
            self._factor * self._call.largest_cost if isinstance(self._call, DescribedCall) else Fraction(1)
        )

    def neighbours(self) -> Iterator[Neighbour]:
        if isinstance(self._call, DescribedCall):
            for near in self._call.neighbours():
                yield near._replace(call=_Multiple(near.call, self._factor))


def _multiples(call: Call, inputs: list[Fraction]) -> list[Call]:
    """The call at several magnitudes, on numbers that floats hold exactly. So no tie can hide a difference there."""
    largest = max(map(abs, inputs), default=0)
    if not largest:
        return []
    makes_whole = math.lcm(*(value.denominator for value in inputs)) * _UNEVEN
    # Whole numbers times a power of two are floats. That power brings the largest input to each magnitude.
    bits = math.ceil(largest * makes_whole).bit_length()
    return [_Multiple(call, makes_whole * Fraction(2) ** (magnitude - bits)) for magnitude in _MAGNITUDES]
