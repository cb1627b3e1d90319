"""One exact search for one matching, for the commands that need no whole table.

Each function raises `OutOfTime` at the deadline. The caller makes the exact check of an equilibrium.
NumPy is slow to import, so the arrays are imported only when a function is called.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..games.groups import Matching
from ..notions.check import solvers_matching
from ..notions.conditions import Condition
from ..notions.notion import Notion
from ..protocols.shares import Shares
from ..support.deadline import Deadline, OutOfTime
from .solvers import Solvers

if TYPE_CHECKING:
    from .arrays.choice import Choice
    from .arrays.numbering import Numbering, Ranking


def cheapest_equilibrium(priced: Shares, notion: Notion, deadline: Deadline) -> Matching | None:
    """A cheapest equilibrium, or None if there is none."""
    return _equilibrium(priced, notion, deadline, by_cost=True)


def any_equilibrium(priced: Shares, notion: Notion, deadline: Deadline) -> Matching | None:
    """Some equilibrium, or None if there is none."""
    return _equilibrium(priced, notion, deadline, by_cost=False)


def cheapest_meeting(priced: Shares, conditions: Iterable[Condition], deadline: Deadline) -> Matching | None:
    """A cheapest matching that meets these conditions, or None if there is none."""
    from .arrays.choice import Choice
    from .arrays.conditions import as_arrays
    from .arrays.narrowing import narrowed

    with deadline.enforced():
        ranking = _ranking(priced)
        choice = narrowed(Choice.meeting(ranking, as_arrays(ranking, conditions)))
    return _matching_of(ranking.numbering, choice, deadline, by_cost=True)


def _equilibrium(priced: Shares, notion: Notion, deadline: Deadline, by_cost: bool) -> Matching | None:
    from .arrays.equilibria import Equilibria

    with deadline.enforced():
        ranking = _ranking(priced)
        choice = Equilibria(ranking).choice(notion)
    return _matching_of(ranking.numbering, choice, deadline, by_cost)


def _ranking(priced: Shares) -> Ranking:
    from .arrays.numbering import Numbering, Ranking

    return Ranking(Numbering(priced.game), priced)


def _matching_of(
    numbering: Numbering, choice: Choice | None, deadline: Deadline, by_cost: bool
) -> Matching | None:
    from .arrays.weights import Weights
    from .search import Prepared, Search

    if choice is None:
        return None
    weights = Weights.of_costs(numbering).of_group
    if not by_cost:
        weights[:] = 0
    with Solvers(1, deadline) as solvers:
        found = Search(Prepared(choice), weights).start(solvers).result()
    if not found.is_settled:
        raise OutOfTime
    if found.groups is None:
        return None
    return solvers_matching(numbering.game, numbering.groups_numbered(found.groups))
