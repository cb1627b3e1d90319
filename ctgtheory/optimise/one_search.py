"""One exact search for one matching, for the commands that need no whole table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..games.groups import Group, Matching
from ..notions.check import solvers_matching
from ..notions.conditions import Condition
from ..notions.notion import Notion
from ..protocols.shares import Shares
from ..support.deadline import Deadline, OutOfTime
from .cpsat import Solvers
from .equilibria import Equilibria
from .extreme_matching import Choice, Search, extra_costs
from .parts import split_into_parts


def cheapest_equilibrium(priced: Shares, notion: Notion, deadline: Deadline) -> Matching | None:
    """A cheapest equilibrium, or None if there is none. The caller makes the exact check."""
    with deadline.enforced():
        choice = Equilibria(priced).choice(notion)
    return _lightest(priced, choice, extra_costs(priced.game), deadline)


def any_equilibrium(priced: Shares, notion: Notion, deadline: Deadline) -> Matching | None:
    """Some equilibrium, or None if there is none. The caller makes the exact check."""
    with deadline.enforced():
        choice = Equilibria(priced).choice(notion)
    return _lightest(priced, choice, dict.fromkeys(priced.game.groups, 0), deadline)


def cheapest_meeting(priced: Shares, conditions: Iterable[Condition], deadline: Deadline) -> Matching | None:
    """A cheapest matching that meets these conditions, or None if there is none."""
    game = priced.game
    with deadline.enforced():
        choice = Choice(split_into_parts(game.travellers, game.groups, conditions, priced.ranks))
    return _lightest(priced, choice, extra_costs(game), deadline)


def _lightest(
    priced: Shares, choice: Choice | None, weights: Mapping[Group, int], deadline: Deadline
) -> Matching | None:
    if choice is None:
        return None
    with Solvers(1, deadline) as solvers:
        is_settled, groups, _ = Search(choice, weights).start(solvers).result()
    if not is_settled:
        raise OutOfTime
    return None if groups is None else solvers_matching(priced.game, groups)
