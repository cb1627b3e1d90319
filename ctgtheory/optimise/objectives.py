"""What a table may judge equilibria by. Each objective is a sum over the groups of a matching."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..games.groups import Group, Matching, show_group
from ..protocols.shares import Shares, as_fraction
from ..support.errors import InputError, unknown_name


class Objective(NamedTuple):
    """One measure of a matching.

    Attributes:
        name: As the user gives it.
        meaning: What it measures, for a sentence.
        more_is_better: The best equilibrium has the greatest value, and not the least.
        amount: What one group adds to the value, in a game under a protocol.
    """

    name: str
    meaning: str
    more_is_better: bool
    amount: Callable[[Shares, Group], Fraction]

    def amounts(self, priced: Shares) -> dict[Group, Fraction]:
        """What each feasible group adds."""
        return {group: self.amount(priced, group) for group in priced.game.groups}

    def value(self, priced: Shares, matching: Matching) -> Fraction:
        """The exact value of a matching."""
        if self is COST:
            return priced.game.total(matching)  # the same sum, but quicker
        return sum((self.amount(priced, group) for group in matching), Fraction(0))

    def case_of(self, is_greatest: bool) -> str:
        """`best` or `worst`, for the equilibrium of the greatest value or of the least."""
        return "best" if is_greatest == self.more_is_better else "worst"


def _cost(priced: Shares, group: Group) -> Fraction:
    return priced.game.costs[group]


def _profit(priced: Shares, group: Group) -> Fraction:
    return as_fraction(sum(priced.gmp[group])) - priced.game.costs[group]


def _vehicle_km(priced: Shares, group: Group) -> Fraction:
    kilometres = priced.game.ride_measures(group).vehicle_km
    if kilometres is None:
        raise InputError(
            f"the objective vehicle-km needs every ride's kilometres, and the game has none for {show_group(group)}: "
            "pool the trips again, or add a column vehicle_km"
        )
    return kilometres


def _sharing(priced: Shares, group: Group) -> Fraction:
    if len(group) == 1:
        return Fraction(0)
    return Fraction(len(group), len(priced.game.travellers))


COST = Objective("cost", "the total cost", more_is_better=False, amount=_cost)
OBJECTIVES = {
    objective.name: objective
    for objective in (
        COST,
        Objective("profit", "the shares less the costs", more_is_better=True, amount=_profit),
        Objective(
            "vehicle-km", "the kilometres that the vehicles drive", more_is_better=False, amount=_vehicle_km
        ),
        Objective(
            "sharing", "the part of the travellers who share a ride", more_is_better=True, amount=_sharing
        ),
    )
}


def as_objective(name: str) -> Objective:
    """The objective of this name. `vehicle_km`, as the tables' column is called, is understood too."""
    key = str(name).lower().replace("_", "-")
    if key not in OBJECTIVES:
        raise unknown_name("objective", str(name), OBJECTIVES)
    return OBJECTIVES[key]
