"""Step 2 of the table: when each search starts, how close it must get, and waiting for it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..notions.notion import Notion
from ..protocols import Protocol
from .assembling import Solved
from .objectives import COST
from .planning import Cell, Goal, Plan
from .results import Outcome
from .search import Prepared, Search
from .solvers import Solvers

SECONDS_BETWEEN_NEWS = 1.0


class _CellInProgress:
    """Each of its two ends is a running search, or else what is known without one."""

    def __init__(self, cell: Cell, known: Outcome) -> None:
        self.cell = cell
        self.least: Search | Outcome = known
        self.greatest: Search | Outcome = known
        self.tolerance = Fraction(0)


class _Postponed(NamedTuple):
    """What a cell still has to start once the optimum is known."""

    progress: _CellInProgress
    equilibria: Prepared
    greatest: Search | None


class Schedule:
    """Starts the search for the optimum at once, and each cell's searches as soon as they can start.

    The optimum sets the size of the gap, and is often the cheapest equilibrium too. So the search for a cell's least
    value waits for it, and with a gap both do.

    Attributes:
        priced: The game under each protocol so far.
    """

    def __init__(
        self, plan: Plan, solvers: Solvers, gap: Fraction, waiting: Callable[[str, Outcome], None] | None
    ) -> None:
        self._plan = plan
        self._solvers = solvers
        self._gap = gap
        self._waiting = waiting
        self._cells: dict[tuple[Protocol, Notion], _CellInProgress] = {}
        self._postponed: deque[_Postponed] = deque()
        self._optimum_search = Search(plan.every_matching(), plan.optimum.weights.of_group).start(solvers)
        self._optimum: Outcome | None = None
        self.priced = plan.priced

    def add(self, protocol: Protocol, notion: Notion) -> None:
        """Have a cell planned, and start what can start. It raises `OutOfTime` at the deadline."""
        if self._solvers.jobs == 1:
            self.optimum()
        with self._solvers.deadline.enforced():
            cell, equilibria = self._plan.cell(protocol, notion)
        if equilibria is None:
            self._cells[protocol, notion] = _CellInProgress(cell, Outcome(is_settled=True))
            return

        self._cells[protocol, notion] = progress = _CellInProgress(cell, Outcome(is_settled=False))
        greatest = self._search(equilibria, cell.greatest)
        if self._gap:
            self._postponed.append(_Postponed(progress, equilibria, greatest))
        else:
            progress.greatest = self._started(greatest, cell.greatest, progress.tolerance)
            self._postponed.append(_Postponed(progress, equilibria, None))
        if self._optimum_search.is_done():
            self._start_postponed()

    def start_the_rest(self) -> None:
        """Every cell has been added. It raises `OutOfTime` at the deadline."""
        self._solvers.use_every_core()
        self._start_postponed()

    def _start_postponed(self) -> None:
        while self._postponed:
            progress, equilibria, greatest = self._postponed.popleft()
            cell, optimum = progress.cell, self.optimum()
            progress.tolerance = self._tolerance(cell, optimum)
            if greatest is not None:
                progress.greatest = self._started(greatest, cell.greatest, progress.tolerance)
            if self._is_least_equilibrium(optimum, equilibria):
                progress.least = optimum
            else:
                least = self._search(equilibria, cell.least)
                progress.least = self._started(least, cell.least, progress.tolerance)

    def _is_least_equilibrium(self, optimum: Outcome, equilibria: Prepared) -> bool:
        if self._plan.objective is not COST or not optimum.is_settled:
            return False
        number_of = self._plan.numbering.number_of
        return equilibria.admits([number_of[group] for group in optimum.matching or ()])

    def _tolerance(self, cell: Cell, optimum: Outcome) -> Fraction:
        """The gap as an amount: that part of the value which the optimum has in this cell."""
        if not self._gap or not optimum.is_settled:
            return Fraction(0)
        return self._gap * abs(cell.least.value_of(optimum.matching or ()))

    def _search(self, equilibria: Prepared, goal: Goal) -> Search:
        with self._solvers.deadline.enforced():
            return Search(equilibria, goal.weights.of_group, has_gap=bool(self._gap))

    def _started(self, search: Search, goal: Goal, tolerance: Fraction) -> Search:
        search.start(self._solvers, slack=math.floor(tolerance / abs(goal.weights.unit)))
        if self._solvers.jobs == 1:  # planning the next cell meanwhile would take a second core
            self._wait_for(search, goal)
        return search

    def optimum(self) -> Outcome:
        """Wait for the optimum."""
        if self._optimum is None:
            self._optimum = self._result(self._optimum_search, self._plan.optimum)
        return self._optimum

    def solved(self, protocol: Protocol, notion: Notion) -> Solved | None:
        """Wait for a cell. None if there was no time to plan it."""
        progress = self._cells.get((protocol, notion))
        if progress is None:
            return None
        cell = progress.cell
        least = self._result(progress.least, cell.least)
        greatest = self._result(progress.greatest, cell.greatest)
        return Solved(cell.priced, cell.notion, least, greatest, progress.tolerance)

    def _result(self, search: Search | Outcome, goal: Goal) -> Outcome:
        if isinstance(search, Outcome):
            return search
        self._wait_for(search, goal)
        return goal.outcome(self._plan.game, search.result())

    def _wait_for(self, search: Search, goal: Goal) -> None:
        if self._waiting is None:
            search.is_done(seconds=None)
            return
        while not search.is_done(SECONDS_BETWEEN_NEWS):
            self._waiting(goal.name, goal.outcome(self._plan.game, search.so_far()))
