"""Points inside a branch, at which a function is run on numbers to check its run on unknowns."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import z3

from ..support.deadline import Deadline
from ..support.z3_queries import solve
from ..support.z3_terms import Term, real, value_in

Model = Any
"""Z3's model: a value for each unknown."""

_EFFORT = 1
_EFFORT_FOR_NO_TIES = 0.05


class Space(NamedTuple):
    """All the unknowns of a function, and typical values for them."""

    unknowns: Sequence[Term]
    samples: Callable[[], list[list[Fraction]]]  # seeded, with a value for each unknown
    costs: int  # how many of the unknowns, from the first, can be multiplied while the others stay


class Points:
    """Finds rational points for the branches of one exploration.

    Args:
        deadline: The user's time limit.
        space: Gives the `Space` as it is now; a function may come to read more data. None if there is none.
    """

    def __init__(self, deadline: Deadline, space: Callable[[], Space] | None) -> None:
        self._deadline = deadline
        self._space = space
        self._samples: list[tuple[list[Fraction], Model]] = []
        self._unknowns_sampled = -1
        self._branches = 0

    def inside(self, region: Term, handed_out: Sequence[Term], *, are_many: bool) -> list[Model]:
        """Up to four points of a region, or two. The first is Z3's, which tends to lie on ties.

        Args:
            region: The branch's condition, with the assumptions.
            handed_out: The terms that the function was given.
            are_many: Whether to look for four.
        """
        first = solve([region], self._deadline, _EFFORT).model
        if self._space is None:
            return self._from_the_solver(region, first, handed_out, are_many)
        candidates = self._candidates(self._space(), first, are_many)
        inside = (point for point in candidates if z3.is_true(point.eval(region)))
        found = list(islice(inside, 4 if are_many else 2))
        self._branches += 1
        return found

    def one_inside(self, region: Term) -> Model | None:
        """Z3's point of a region, or else one near it. None if there is no such rational point."""
        assert self._space is not None
        first = solve([region], self._deadline, _EFFORT).model
        candidates = self._candidates(self._space(), first, are_many=False)
        return next((point for point in candidates if z3.is_true(point.eval(region))), None)

    def _from_the_solver(
        self, region: Term, first: Model, handed_out: Sequence[Term], are_many: bool
    ) -> list[Model]:
        if first is None:
            return []
        points = [first]
        unknowns = {term.get_id(): term for term in handed_out if _is_unknown(term)}
        if are_many and unknowns:
            has_no_ties = z3.Distinct(real(0), *unknowns.values())
            points.append(solve([region, has_no_ties], self._deadline, _EFFORT_FOR_NO_TIES).model)
        return [point for point in points if point is not None and _is_rational(point)]

    def _candidates(self, space: Space, first: Model, are_many: bool) -> Iterator[Model]:
        """Points that may lie inside: the first, the samples, and points near the first."""
        if self._unknowns_sampled != len(space.unknowns):
            self._unknowns_sampled = len(space.unknowns)
            self._samples = [(values, _model(space.unknowns, values)) for values in space.samples()]
        if first is None:
            start = [Fraction(1)] * len(space.unknowns)
        else:
            start = [value_in(first, unknown) for unknown in space.unknowns]  # rounded, if it was irrational
        yield _model(space.unknowns, start)
        if are_many:
            yield from (point for _, point in self._samples)
        for values in self._near(start, space.costs, are_many):
            yield _model(space.unknowns, values)

    def _near(self, start: list[Fraction], costs: int, are_many: bool) -> Iterator[list[Fraction]]:
        chance = random.Random(self._branches)
        # First a part of the way towards a sample, with the costs alone or with everything.
        parts = (4, 4, 64, 64, 64, 4096) if are_many else (64,)
        for part in parts:
            moved = chance.choice([costs, len(start)])
            sample = chance.choice(self._samples)[0][:moved] if self._samples else []
            stepped = [here + (there - here) / part for here, there in zip(start, sample, strict=False)]
            yield stepped + start[len(sample) :]
        # Then multiples of the costs. A factor that floats hold exactly keeps a tie a tie.
        for _ in range(3 if are_many else 1):
            factor = Fraction(chance.randrange(65, 2000, 2), 64)
            yield [cost * factor for cost in start[:costs]] + start[costs:]


def _is_unknown(term: Term) -> bool:
    return bool(z3.is_const(term) and term.decl().kind() == z3.Z3_OP_UNINTERPRETED)


def _is_rational(point: Model) -> bool:
    return not any(z3.is_algebraic_value(point[unknown]) for unknown in point)


def _model(unknowns: Sequence[Term], values: Sequence[Fraction]) -> Model:
    model = z3.Model()
    for unknown, value in zip(unknowns, values, strict=True):
        model.update_value(unknown, real(value))
    return model
