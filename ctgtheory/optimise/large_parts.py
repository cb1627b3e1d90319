"""How a large part is solved: its rows, and the attempts that are made on it, from the quickest on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .arrays.choice import Choice, Conditions
from .arrays.indexing import as_lists
from .cliques import Conflicts
from .cpsat import NO_ROWS, Solution, Solve
from .rows import Rows, Variables
from .solvers import Solvers

if TYPE_CHECKING:
    from .arrays.relaxation import Relaxation

MOST_GROUPS_TO_WIDEN = 60_000  # the conflict graph takes memory in the square of this


class _Attempt(NamedTuple):
    """One search near the relaxation's solution. `sure` and `most_loss` are as for `Relaxation.around`."""

    rounds: int  # of improving the relaxation first
    sure: float
    most_loss: float


_ATTEMPTS = _Attempt(2, 0.8, 0.15), _Attempt(2, 0.7, math.inf), _Attempt(4, 0.9, math.inf)
_NEAR_EFFORT = 1 / 30_000  # the deterministic time of an attempt, for each group of the part
_MOST_FIRST_LOSS = 0.15  # a first choice is sought among the groups that lose less than this


def rows_of(part: Choice) -> Rows:
    """The rows that the part's matchings meet, and that no other choice of its groups does."""
    options = as_lists(part.listed, part.starts)
    merges, joins, others = part.by_kind()

    # Any condition is a clause. Those that say that groups exclude each other make stronger rows as conflicts.
    clauses = [clause for block in others for clause in _clauses(block, options)]
    if not len(merges) and not len(joins.hosts):
        return Rows(options, [], clauses)
    if len(part.groups) <= MOST_GROUPS_TO_WIDEN:
        return Rows(options, Conflicts(part).cliques(), clauses)

    from .arrays.sparse_rows import conflict_rows  # SciPy is slow to import

    conflicts = conflict_rows(part)
    return Rows(options, as_lists(conflicts.indices, conflicts.indptr), clauses)


def _clauses(block: Conditions, options: list[Variables]) -> list[Variables]:
    clauses = []
    for hosts, outsiders, lows, highs, _ in zip(*(array.tolist() for array in block), strict=True):
        content: set[int] = set()
        for outsider, low, high in zip(outsiders, lows, highs, strict=True):
            content.update(options[outsider][low:high])
        clauses.append([~host for host in hosts] + sorted(content))
    return clauses


class ExactSolve(Solve):
    """Gives a part's rows to CP-SAT."""

    def __init__(self, part: Choice, rows: Rows, weights: Sequence[int]) -> None:
        super().__init__(rows, weights)
        self.part = part


class RelaxedSolve(ExactSolve):
    """For a very large part with a gap. It starts from the relaxation, and solves exactly only if that falls short.

    The part's conditions must all be merges and joins.
    """

    def __init__(self, part: Choice, weights: Sequence[int]) -> None:
        super().__init__(part, NO_ROWS, weights)

    def run(self, solvers: Solvers) -> None:
        """Make the attempts in turn."""
        if self.goes_on(solvers):
            self._by_relaxation(solvers)
        if self.goes_on(solvers):
            self.rows = rows_of(self.part)
            super().run(solvers)

    def _by_relaxation(self, solvers: Solvers) -> None:
        """The relaxation gives a bound and a first choice. Where those two disagree, a small search does better."""
        from .arrays.relaxation import Relaxation  # SciPy is slow to import
        from .arrays.sparse_rows import conflict_rows, traveller_rows

        relaxation = Relaxation(traveller_rows(self.part), conflict_rows(self.part), self.weights)
        for attempt in _ATTEMPTS:
            for _ in range(attempt.rounds):
                if not self.goes_on(solvers):
                    return
                relaxation.improve()
            self.note(Solution(False, None, relaxation.bound()))

            if self.found.chosen is None:
                self._find_first_choice(relaxation, solvers)
            if self.found.chosen is None or not self.goes_on(solvers):
                return

            groups = np.flatnonzero(relaxation.around(self.found.chosen, attempt.sure, attempt.most_loss))
            near = Solve(relaxation.rows_among(groups), [self.weights[group] for group in groups])
            near.slack = self.slack // 4
            effort = _NEAR_EFFORT * len(self.weights)
            near.minimise(solvers, f"max_deterministic_time:{effort} max_cut_rounds_at_level_zero:3")
            if near.found.chosen is None or not near.is_finished:
                return  # the relaxation is weak here, so its bound will not do either
            self.note(Solution(False, groups[near.found.chosen].tolist()))

    def _find_first_choice(self, relaxation: Relaxation, solvers: Solvers) -> None:
        """Take the groups in the order of their promise."""
        # The promising groups and the solo rides usually hold a choice, but seldom one that meets every join.
        tries = [np.arange(len(self.weights))]
        if not len(self.part.by_kind().joins.hosts):
            is_solo = self.part.sizes() == 1
            tries.insert(0, np.flatnonzero(relaxation.promising(_MOST_FIRST_LOSS) | is_solo))
        for groups in tries:
            first = Solve(relaxation.rows_among(groups), [0] * len(groups))
            chosen = first.first_in_order(solvers, relaxation.best_first(groups))
            if chosen is not None:
                self.note(Solution(False, groups[chosen].tolist()))
                return
