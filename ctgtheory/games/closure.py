"""The closure of a game's groups under subgroups."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain, combinations

from ..support import limits
from ..support.errors import LimitError
from .groups import Group, one_fewer


def closure(groups: Iterable[Group]) -> list[Group]:
    """The groups and all their subgroups, larger first. Refuses before the limits are far exceeded."""
    by_size: dict[int, dict[Group, None]] = defaultdict(dict)
    for group in groups:
        by_size[len(group)][group] = None
    closed: list[Group] = []
    subsets = 0
    for size in range(max(by_size, default=0), 0, -1):
        closed += by_size[size]
        subsets += len(by_size[size]) << size
        smaller = by_size[size - 1]
        for group in by_size[size]:
            if len(closed) + len(smaller) > limits.GROUPS:
                raise LimitError(f"with its subgroups the game is past the limit of {limits.GROUPS:,} groups")
            if subsets + (len(smaller) << size - 1) > limits.SUBSETS:
                raise LimitError(f"the groups have more subsets in all than the limit of {limits.SUBSETS:,}")
            for subgroup in one_fewer(group):
                smaller[subgroup] = None
    return closed


def _is_closed_within_limits(groups: Mapping[Group, object]) -> bool:
    """Most tables are closed already, and this is several times as quick as building their closure."""
    if len(groups) > limits.GROUPS or sum(1 << size for size in map(len, groups)) > limits.SUBSETS:
        return False
    parts = (combinations(group, len(group) - 1) for group in groups if len(group) > 1)
    return all(map(groups.__contains__, chain.from_iterable(parts)))


def cheapest_supersets(listed: Mapping[Group, Fraction]) -> dict[Group, Group]:
    """For each subgroup that is not listed, its cheapest listed superset."""
    if _is_closed_within_limits(listed):
        return {}
    closed = closure(listed)
    # Larger groups come first. Each hands the cheapest listed group at or above it down to its subgroups.
    above: dict[Group, tuple[Fraction, Group]] = {}
    concerned = {member for group in closed if group not in listed for member in group}
    for group in closed:
        if len(group) == 1 or concerned.isdisjoint(group):
            continue
        offer = above.get(group)
        if group in listed and (offer is None or listed[group] <= offer[0]):
            offer = listed[group], group
        assert offer is not None
        for subgroup in one_fewer(group):
            if subgroup not in above or offer < above[subgroup]:
                above[subgroup] = offer
    return {group: superset for group, (_, superset) in above.items() if group not in listed}
