"""The built-in protocols. Each is a plain function, just as a user would write it."""

from __future__ import annotations

from math import comb
from typing import Any

from ..games.groups import subgroups
from ..usercode.branching import argmin, greatest, least
from ..usercode.calling import Cost as Cost
from ..usercode.calling import Data, Rule
from ..usercode.calling import Members as Members
from ..usercode.calling import Split as Split


def externality(group: Members, cost: Cost) -> Split:
    """Each member pays what her presence adds to the group's cost.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    whole = cost(group)
    return {i: whole - cost([j for j in group if j != i]) for i in group}


def residual_family(weights: Rule) -> Rule:
    """The protocol in which each pays her solo cost, and the residual is split by `weights(group, cost)`.

    The residual is the group's cost less its members' solo costs.

    Args:
        weights: Gives each member a weight from 0 up. Where all are zero the split is uniform.

    Returns:
        The protocol's function.
    """

    def weighted_residual(group: Members, cost: Cost) -> Split:
        weight = weights(group, cost)
        if any(weight[i] < 0 for i in group):
            raise ValueError("the weights of a residual protocol cannot be negative")
        return _split_residual(group, cost, weight)

    return weighted_residual


def _split_residual(group: Members, cost: Cost, weight: Split) -> Split:
    solo = {i: cost([i]) for i in group}
    rest, total = cost(group) - sum(solo.values()), sum(weight[i] for i in group)
    if total == 0:
        return {i: solo[i] + rest / len(group) for i in group}
    return {i: solo[i] + rest * weight[i] / total for i in group}


def residual(group: Members, cost: Cost) -> Split:
    """The residual is split in proportion to the solo costs; uniformly where they sum to zero.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    solo = {i: cost([i]) for i in group}
    total = sum(solo.values())
    if total == 0:
        return residual_uniform(group, cost)
    ratio = cost(group) / total
    return {i: solo[i] * ratio for i in group}


def residual_uniform(group: Members, cost: Cost) -> Split:
    """Each pays her solo cost and an equal part of the residual.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    return _split_residual(group, cost, dict.fromkeys(group, 1))


def cheapest_subgroups(group: Members, cost: Cost) -> list[Members]:
    """The partition behind the subgroup protocol, lowest average cost first.

    Ties go to the smaller subgroup, then to the earlier one in traveller order.
    """
    parts = []
    while group:
        parts.append(argmin(subgroups(group), key=lambda part: cost(part) / len(part)))
        group = tuple(i for i in group if i not in parts[-1])
    return parts


def subgroup(group: Members, cost: Cost) -> Split:
    """Each pays the average cost of her associated subgroup, adjusted so that the budget balances.

    A positive excess is split equally. A negative one is refunded to the subgroups above the group's
    average, cheapest first, none going below that average.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    parts = cheapest_subgroups(group, cost)
    average = cost(group) / len(group)
    excess = cost(group) - sum(cost(part) for part in parts)
    zero = cost([])
    shortfall = greatest(excess, zero)
    to_refund = shortfall - excess
    shares: dict[Any, Any] = {}
    for part in parts:
        refund = least(to_refund, greatest(cost(part) - average * len(part), zero))
        to_refund -= refund
        shares |= dict.fromkeys(part, (cost(part) - refund) / len(part) + shortfall / len(group))
    return shares


def equal(group: Members, cost: Cost) -> Split:
    """Everyone pays the same.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    return dict.fromkeys(group, cost(group) / len(group))


def leader(group: Members, cost: Cost) -> Split:
    """The first member pays her solo cost, and the others split the residual equally.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    return _split_residual(group, cost, {i: int(i != group[0]) for i in group})


def shapley(group: Members, cost: Cost) -> Split:
    """Each pays what she adds to the cost, averaged over all orders of boarding.

    Args:
        group: The members.
        cost: The cost of any collection of them.

    Returns:
        Each member's share.
    """
    size = len(group)
    shares = dict.fromkeys(group, cost([]))
    for part in subgroups(group):
        # A subgroup's cost counts for each member who can complete it, and against each who can join it.
        own = cost(part) / comb(size, len(part))
        for i in group:
            shares[i] = shares[i] + own / len(part) if i in part else shares[i] - own / (size - len(part))
    return shares


def by_distance(group: Members, cost: Cost, data: Data) -> Split:
    """The cost is split in proportion to the column `distance`; equally where the distances sum to zero.

    Args:
        group: The members.
        cost: The cost of any collection of them.
        data: A member's number in a column of travellers' data.

    Returns:
        Each member's share.
    """
    distance = {i: data(i, "distance") for i in group}
    total = sum(distance.values())
    if total == 0:
        return equal(group, cost)
    return {i: cost(group) * distance[i] / total for i in group}


def tariff(group: Members, cost: Cost, data: Data, per_km: Any, discount: Any = 0) -> Split:
    """Each bears her own time, and pays a fare for each km of her direct trip, less a discount if she shares.

    The fares do not depend on the ride's cost. What they leave over it is the operator's profit.

    Args:
        group: The members.
        cost: The cost of any collection of them. It is not used.
        data: A member's number in a column of travellers' data. It reads `direct_costs` and `distance`.
        per_km: The fare for a km.
        discount: The part of her fare that a traveller is let off in a shared ride, such as 0.25.

    Returns:
        Each member's share.
    """
    if isinstance(per_km, str) or isinstance(discount, str):
        raise ValueError("per_km and discount must be numbers")
    if discount > 1:
        raise ValueError("the discount is a part of the fare, such as 0.25, and cannot be above 1")
    rate = per_km if len(group) == 1 else per_km * (1 - discount)
    return {i: data(i, "direct_costs") + rate * data(i, "distance") for i in group}
