"""The costs of the games that an audit tries: a grid of small games, random ones, and ones aimed at a shape."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, cycle, islice
from random import Random

from ctgtheory import Group, Notion
from ctgtheory.games.domains import Costs, Domain
from ctgtheory.games.groups import one_fewer
from ctgtheory.games.matchings import partitions

from ..random_cases import in_random_unit, random_game_costs
from ..symbolic.forbidden import all_groups, feasible_families
from ..symbolic.shapes import Shape, shapes

_MOST_TRAVELLERS = 7  # every matching of a sampled game is tried
_MOST_SHAPES = 2000
_TRIES_AT_A_SHAPE = 12


def grid_games(capacity: int, domain: Domain) -> Iterator[Costs]:
    """Every game of up to three travellers with whole costs: first those with no cost above 1, then 2, and so on.

    A game in which somebody can only ride alone is left out, since the game without her comes too.
    """
    families = [
        family
        for travellers in range(1, 4)
        for family in feasible_families(all_groups(travellers, capacity))
        if travellers == 1 or len({i for group in family[travellers:] for i in group}) == travellers
    ]
    for top in count(1):
        for family in families:
            for costs in _whole_costs(family, domain, top, {}):
                if max(*map(abs, costs.values()), 1) == top:
                    yield {group: Fraction(cost) for group, cost in costs.items()}


def _whole_costs(
    groups: Sequence[Group], domain: Domain, top: int, chosen: dict[Group, int]
) -> Iterator[dict[Group, int]]:
    if len(chosen) == len(groups):
        yield chosen
        return
    group, least = groups[len(chosen)], -top if domain.least is None else domain.least
    if domain.is_monotone:
        least = max([least, *(chosen[part] for part in one_fewer(group))])
    for cost in range(least, min([top, *domain.ceilings(group, chosen)]) + 1):
        yield from _whole_costs(groups, domain, top, chosen | {group: cost})


def random_games(capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
    """Sparse and dense games, in most of which large groups are worth forming."""
    sizes = [2, 3, 3, 4, 4, 4, 5, 5, 6, *range(5, min(capacity + 1, _MOST_TRAVELLERS) + 1)]
    while True:
        yield random_game_costs(chance, chance.choice(sizes), capacity, domain)


def aimed_games(notion: Notion, capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
    """Local games of the notion's shapes, in most of which the matching that the move would leave is optimal.

    Each number of travellers gets the same number of games, and its shapes take turns.
    """
    by_travellers: dict[int, list[Shape]] = defaultdict(list)
    for shape in islice(shapes(notion, capacity, _MOST_TRAVELLERS), _MOST_SHAPES):
        by_travellers[sum(map(len, shape.matching))].append(shape)
    for turn in cycle([cycle(chance.sample(same, len(same))) for same in by_travellers.values()]):
        yield in_random_unit(chance, _aimed_costs(next(turn), domain, chance), domain)


def _aimed_costs(shape: Shape, domain: Domain, chance: Random) -> dict[Group, int]:
    groups = shape.groups
    rivals = list(partitions([group[0] for group in groups if len(group) == 1], groups))
    for _ in range(_TRIES_AT_A_SHAPE):
        costs = domain.random_costs(groups, chance, worth_forming=shape.matching)
        totals = (sum(map(costs.__getitem__, matching)) for matching in [shape.matching, *rivals])
        if len(costs) == len(groups) and next(totals) <= min(totals):
            break
    return costs
