"""One search for the lightest matching of a choice: small parts at once, and large ones by the solvers."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Future, wait
from typing import NamedTuple

import numpy as np

from .arrays.choice import Choice
from .arrays.parts import Parts, parts_of
from .arrays.weights import WholeNumbers
from .cpsat import Solution
from .large_parts import ExactSolve, RelaxedSolve, rows_of
from .rows import Rows
from .solvers import Solvers

LEAST_GROUPS_TO_RELAX = 10_000  # with a gap, a part this large starts from its relaxation


class Found(NamedTuple):
    """What a search has found. None of it has passed the exact check yet.

    Attributes:
        is_settled: The groups are a lightest matching. If there are none, it is proved that there is no matching.
        groups: The game's numbers of the groups of the lightest matching so far, if there is one.
        bound: No matching weighs less. None if nothing is known.
    """

    is_settled: bool
    groups: list[int] | None = None
    bound: int | None = None


class Prepared:
    """A choice, split into its parts. The searches for its best and its worst matching share these and their rows."""

    def __init__(self, choice: Choice) -> None:
        self.choice = choice
        self.parts = parts_of(choice)
        self._rows: dict[Choice, Rows] = {}

    def admits(self, groups: list[int]) -> bool:
        """Whether a matching, given by the game's numbers of its groups, is one of the choice."""
        return self.choice.admits(np.isin(self.choice.groups, groups))

    def rows_of(self, part: Choice) -> Rows:
        """A large part's rows, built once."""
        if part not in self._rows:
            self._rows[part] = rows_of(part)
        return self._rows[part]


class Search:
    """Building a search does its work in Python. `start` then hands the rest to the solvers."""

    def __init__(self, prepared: Prepared, weights: WholeNumbers, *, has_gap: bool = False) -> None:
        self._weights = weights
        self._has_gap = has_gap
        self._chosen: list[int] = []
        self._is_impossible = False
        self._solves: list[ExactSolve] = []
        self._futures: list[Future[None]] = []

        self._choose_in_small_parts(prepared.parts)
        for part in prepared.parts.large:
            if not _is_free(part):
                self._add_solve(prepared, part)
                continue
            # A group that is no lighter than its members alone is not needed. Without those the part may fall apart.
            is_useful = (part.sizes() == 1) | (weights[part.groups] < 0)
            useful = parts_of(part.keeping(is_useful))
            self._choose_in_small_parts(useful)
            for piece in useful.large:
                self._add_solve(prepared, piece)

    def _choose_in_small_parts(self, parts: Parts) -> None:
        self._chosen += parts.fixed
        for matchings in parts.small:
            if matchings:
                self._chosen += min(matchings, key=self._weight)
            else:
                self._is_impossible = True

    def _add_solve(self, prepared: Prepared, part: Choice) -> None:
        weights = self._weights[part.groups].tolist()
        is_very_large = len(part.groups) >= LEAST_GROUPS_TO_RELAX
        if self._has_gap and is_very_large and not part.by_kind().others:
            self._solves.append(RelaxedSolve(part, weights))
        else:
            self._solves.append(ExactSolve(part, prepared.rows_of(part), weights))

    def _weight(self, groups: Iterable[int]) -> int:
        weight: int = sum(map(self._weights.__getitem__, groups))
        return weight

    def start(self, solvers: Solvers, slack: int = 0) -> Search:
        """Hand the large parts to the solvers, and return at once. They share the `slack` by their sizes."""
        if self._is_impossible:
            return self
        size = sum(len(solve.weights) for solve in self._solves)
        for solve in self._solves:
            solve.slack = slack * len(solve.weights) // size
            self._futures.append(solvers.start(solve))
        return self

    def is_done(self, seconds: float | None = 0) -> bool:
        """Wait at most this long, and say whether the solvers have ended."""
        return not wait(self._futures, seconds).not_done

    def result(self) -> Found:
        """Wait for the solvers, and put their parts together."""
        for future in self._futures:
            future.result()
        return self._put_together([solve.found for solve in self._solves])

    def so_far(self) -> Found:
        """What is known while the solvers still run. It depends on timing, so it is only for showing progress."""
        return self._put_together([solve.better(solve.found, solve.glimpse) for solve in self._solves])

    def _put_together(self, solutions: list[Solution]) -> Found:
        if self._is_impossible or any(one.is_settled and one.chosen is None for one in solutions):
            return Found(is_settled=True)
        groups = list(self._chosen)
        bound = self._weight(self._chosen)
        for solve, solution in zip(self._solves, solutions, strict=True):
            if solution.chosen is not None:
                groups += solve.part.groups[solution.chosen].tolist()
            bound += _bound_of(solve, solution)
        if any(solution.chosen is None for solution in solutions):
            return Found(False, None, bound)
        return Found(bound == self._weight(groups), groups, bound)


def _is_free(part: Choice) -> bool:
    """Any of its groups may be swapped for its members alone."""
    return not part.conditions and bool(np.count_nonzero(part.sizes() == 1) == part.traveller_count)


def _bound_of(solve: ExactSolve, solution: Solution) -> int:
    """A weight that no matching of the part goes below."""
    if solution.is_settled and solution.chosen is not None:
        return solve.weight(solution.chosen)
    if solution.bound is None:
        return _plain_bound(solve)
    if solve.is_finished:
        return solution.bound
    return max(solution.bound, _plain_bound(solve))


def _plain_bound(solve: ExactSolve) -> int:
    """As if each traveller rode in the group of hers that is lightest for each member."""
    part = solve.part
    for_each_member = np.array(solve.weights, object) // part.sizes().astype(object)
    least: int = np.minimum.reduceat(for_each_member[part.listed], part.starts[:-1]).sum()
    return least
