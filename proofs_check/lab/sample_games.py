"""The costs of the games that an audit tries: a grid of small games, random ones, and ones aimed at a shape.

Each function gives games in the domain, one after another. The caller takes as many as it wants.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count, cycle, islice
from random import Random
from typing import Any

from ctgtheory import Group, Matching, Notion
from ctgtheory.games.domains import Costs, Domain
from ctgtheory.games.groups import one_fewer
from ctgtheory.games.matchings import partitions

from ..random_cases import in_random_unit, random_game_costs
from ..symbolic.forbidden import all_groups, feasible_families
from ..symbolic.shapes import Shape, shapes

_TRAVELLERS_IN_THE_GRID = 3
_MOST_TRAVELLERS = 7  # every matching of a sampled game is tried
_MOST_SHAPES = 2000
_TRIES_AT_A_SHAPE = 12

# A user's own domain may hold few games with small whole costs, or none. So only this many are looked at.
_MOST_GRID_GAMES_FILTERED = 5000


def grid_games(capacity: int, domain: Domain) -> Iterator[Costs]:
    """Every game of up to three travellers with whole costs: first those with no cost above 1, then 2, and so on."""
    games = _games_with_whole_costs(capacity, domain)
    if domain.is_built_in:
        return games
    return (costs for costs in islice(games, _MOST_GRID_GAMES_FILTERED) if domain.allows(costs, {}))


def _games_with_whole_costs(capacity: int, domain: Domain) -> Iterator[Costs]:
    families = _grid_families(capacity)
    for top in count(1):
        for family in families:
            for costs in _whole_costs(family, domain, top, chosen={}):
                # A game whose costs are all smaller came in an earlier round.
                if top == 1 or any(abs(cost) == top for cost in costs.values()):
                    yield {group: Fraction(cost) for group, cost in costs.items()}


def _grid_families(capacity: int) -> list[tuple[Group, ...]]:
    """The feasible groups of the grid's games.

    A game in which one of several travellers can only ride alone is left out, since the game without her comes too.
    """
    families = []
    for travellers in range(1, _TRAVELLERS_IN_THE_GRID + 1):
        for family in feasible_families(all_groups(travellers, capacity)):
            can_share = {member for group in family if len(group) > 1 for member in group}
            if travellers == 1 or len(can_share) == travellers:
                families.append(family)
    return families


def _whole_costs(
    groups: Sequence[Group], domain: Domain, top: int, chosen: dict[Group, int]
) -> Iterator[dict[Group, int]]:
    """Every way to give whole costs up to `top` to the groups, of which the first few have the costs `chosen`."""
    if len(chosen) == len(groups):
        yield chosen
        return
    group = groups[len(chosen)]
    lowest = -top if domain.least is None else domain.least
    if domain.is_monotone:
        lowest = max([lowest, *(chosen[part] for part in one_fewer(group))])
    highest = min([top, *domain.ceilings(group, chosen)])
    for cost in range(lowest, highest + 1):
        yield from _whole_costs(groups, domain, top, chosen | {group: cost})


def random_games(capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
    """Sparse and dense games, in most of which large groups are worth forming."""
    sizes = [2, 3, 3, 4, 4, 4, 5, 5, 6]
    # At a high capacity, more games are large enough for a full group and somebody outside it.
    sizes.extend(range(5, min(capacity + 1, _MOST_TRAVELLERS) + 1))
    while True:
        yield random_game_costs(chance, chance.choice(sizes), capacity, domain)


def aimed_games(notion: Notion, capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
    """Games with the groups of the notion's shapes, in most of which the matching that the move leaves is optimal.

    Each number of travellers gets the same number of games, and its shapes take turns in a random order.
    """
    by_travellers: dict[int, list[Shape]] = defaultdict(list)
    for shape in islice(shapes(notion, capacity, _MOST_TRAVELLERS), _MOST_SHAPES):
        travellers = sum(len(group) for group in shape.matching)
        by_travellers[travellers].append(shape)
    queues = [cycle(chance.sample(alike, len(alike))) for alike in by_travellers.values()]
    for queue in cycle(queues):
        shape = next(queue)
        yield in_random_unit(chance, _aimed_costs(shape, domain, chance), domain)


def _aimed_costs(shape: Shape, domain: Domain, chance: Random) -> Mapping[Group, Any]:
    """Random costs, drawn again a few times until the shape's matching is optimal."""
    groups = shape.groups
    travellers = [group[0] for group in groups if len(group) == 1]
    rivals = list(partitions(travellers, groups))
    # A draw from a user's own domain needs the solver, and is too slow to repeat.
    tries = _TRIES_AT_A_SHAPE if domain.is_built_in else 1
    for _ in range(tries):
        costs = domain.random_costs(groups, chance, worth_forming=shape.matching)
        if len(costs) == len(groups) and _is_cheapest(shape.matching, rivals, costs):
            break
    return costs


def _is_cheapest(matching: Matching, rivals: Sequence[Matching], costs: Mapping[Group, Any]) -> bool:
    def total(groups: Matching) -> Any:
        return sum(costs[group] for group in groups)

    own_total = total(matching)
    return all(own_total <= total(rival) for rival in rivals)
