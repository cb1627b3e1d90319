"""The games to search: one possible deviation each, under every naming, with savings from a grid."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product
from math import comb

from ctgtheory import Group, Matching, Notion
from ctgtheory.games.domains import MONOTONE
from ctgtheory.games.groups import in_order

from ..symbolic.protocol import numbered
from ..symbolic.shapes import most_travellers, shapes
from .requirements import Costs, optima_of

Layout = tuple[Group, ...]


def layouts(notion: Notion, travellers: int, capacity: int) -> dict[Layout, set[Matching]]:
    """Each set of feasible groups, with the matchings in it from which a move starts."""
    found: dict[Layout, set[Matching]] = {}
    for shape in shapes(notion, capacity, min(travellers, most_travellers(notion, capacity))):
        groups, own = shape.groups, numbered(sum(map(len, shape.matching)))
        if _layout(groups) in found and _layout(shape.matching) in found[_layout(groups)]:
            continue  # another order of an earlier shape
        for names in permutations(numbered(travellers), len(own)):
            name = dict(zip(own, names, strict=True))
            layout, matching = (
                _layout([in_order(map(name.__getitem__, g)) for g in gs]) for gs in (groups, shape.matching)
            )
            found.setdefault(layout, set()).add(matching)
    return found


def _layout(groups: Sequence[Group]) -> Layout:
    return tuple(sorted(groups, key=lambda group: (len(group), *map(int, group))))


def _shared(layout: Layout) -> list[Group]:
    return [group for group in layout if len(group) > 1]


def most_savers(listed: dict[Layout, set[Matching]], grid: Sequence[int], budget: int) -> int:
    """How many groups of a game may save something before the family outgrows the budget."""
    sizes, values = [len(_shared(layout)) for layout in listed], len(set(grid) - {0})
    count = len(sizes)
    for savers in range(1, max(sizes, default=0) + 1):
        count += sum(comb(size, savers) for size in sizes) * values**savers
        if count > budget:
            return savers - 1
    return max(sizes, default=0)


def family(
    listed: dict[Layout, set[Matching]], grid: Sequence[int], solo: int, savers: int
) -> Iterator[Costs]:
    """A group costs its members' solo costs less its saving. Games whose move starts from no optimum are left out."""
    values = sorted(set(grid) - {0})
    for layout, starts in listed.items():
        for count in range(savers + 1):
            for groups, savings in product(
                combinations(_shared(layout), count), product(values, repeat=count)
            ):
                saving = dict(zip(groups, savings, strict=True))
                costs = {group: solo * len(group) - saving.get(group, 0) for group in layout}
                if all(MONOTONE.conditions(costs)) and not starts.isdisjoint(map(_layout, optima_of(costs))):
                    yield costs
