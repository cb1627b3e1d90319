"""The one description of a random game, and of the other cases that statements are tested on.

Each function takes its choices from `chance`. That is either a seeded `random.Random`, which is fast, or the
stand-in of `sampling.py`, through which Hypothesis makes the choices and can shrink them. Hypothesis shrinks
towards the first option of a `choice` and the least value of a `randint`, so the simplest option comes first.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import TypeVar

from ctgtheory import Game, Group, Roommates
from ctgtheory.games.domains import Costs, Domain, numbered
from ctgtheory.games.groups import one_fewer
from ctgtheory.games.rides import Ride
from reductions import X3C, Formula

T = TypeVar("T")

SMALL_GAME = 7
"""Up to this many travellers, any two may share. In a larger game most pairs are infeasible, as in a city."""

_UNITS = (1, 1, 1, 1, 2, 3, 100)
_JITTER = 8


def random_size(chance: Random, least: int, most: int) -> int:
    """A number in this range. Larger ones come more often, since tiny games say little."""
    return chance.choice([size for size in range(least, most + 1) for _ in range(max(size, 1))])


def random_groups(chance: Random, travellers: int, capacity: int) -> list[Group]:
    """The feasible groups of a sparse or a dense game. Smaller groups come first, and every subgroup is there."""
    quarters_of_pairs = chance.choice([4, 3, 2])
    # A larger group needs all its subgroups, so it would be rare if it were as unlikely as a pair.
    quarters_of_larger = max(quarters_of_pairs, 3)
    names = numbered(travellers)
    groups: list[Group] = [(name,) for name in names]
    if capacity < 2:
        return groups

    level = [pair for pair in _near_pairs(chance, names) if _happens(chance, quarters_of_pairs)]
    groups += level
    for _ in range(3, capacity + 1):
        level = [group for group in _one_larger(level, names) if _happens(chance, quarters_of_larger)]
        groups += level
    return groups


def _happens(chance: Random, quarters: int) -> bool:
    """True in so many of four cases. It shrinks to False, so that Hypothesis can drop any group."""
    return chance.randint(0, 19) >= max(1, 20 - 5 * quarters)


def _near_pairs(chance: Random, names: Group) -> list[Group]:
    """The pairs that might share. In a large game the travellers stand in a ring, with a few short cuts."""
    pairs: list[Group] = list(combinations(names, 2))
    if len(names) <= SMALL_GAME:
        return pairs
    reach = chance.choice([2, 3, 4])
    ring = shuffled(chance, names)
    near = {
        frozenset([name, ring[place - step]])
        for place, name in enumerate(ring)
        for step in range(1, reach + 1)
    }
    near |= {frozenset(chance.choice(pairs)) for _ in range(len(names) // 4)}
    return [pair for pair in pairs if frozenset(pair) in near]


def _one_larger(level: list[Group], names: Group) -> list[Group]:
    """The groups with one more member, all of whose subgroups are in the level."""
    known = set(level)
    larger = [(*group, name) for group in level for name in names[names.index(group[-1]) + 1 :]]
    return [group for group in larger if all(part in known for part in one_fewer(group))]


def shuffled(chance: Random, items: Sequence[T]) -> list[T]:
    """The items in a random order, which shrinks to their own order."""
    waiting = list(items)
    return [waiting.pop(chance.randint(0, len(waiting) - 1)) for _ in items]


def random_game_costs(chance: Random, travellers: int, capacity: int, domain: Domain) -> Costs:
    """The costs of a game in the domain. They are rich in ties, and most groups are worth forming."""
    costs: Mapping[Group, Fraction | int] = domain.random_costs(
        random_groups(chance, travellers, capacity), chance
    )
    if travellers > SMALL_GAME:
        # Ties multiply the optima of a large game, and each optimum is to be checked. This keeps only a few.
        jittered = {
            group: Fraction(_JITTER * (cost + len(group)) + chance.randint(0, _JITTER - 1))
            for group, cost in costs.items()
        }
        if domain.allows(jittered, {}):
            costs = jittered
    return in_random_unit(chance, costs, domain)


def in_random_unit(chance: Random, costs: Mapping[Group, Fraction | int], domain: Domain) -> Costs:
    """The costs divided by a random number, so that not all are whole, provided that they stay in the domain."""
    unit = chance.choice(_UNITS)
    divided = {group: Fraction(cost, unit) for group, cost in costs.items()}
    if unit == 1 or domain.allows(divided, {}):
        return divided
    return {group: Fraction(cost) for group, cost in costs.items()}


def random_game(chance: Random, travellers: int, capacity: int, domain: Domain) -> Game:
    """The game of `random_game_costs`. It has no shares."""
    costs = random_game_costs(chance, travellers, capacity, domain)
    return Game.from_rides(Ride(group, cost) for group, cost in costs.items())


def random_shares(chance: Random, travellers: int, capacity: int) -> dict[Group, list[int]]:
    """Arbitrary positive shares for each feasible group, as `Game.from_shares` takes them."""
    # Few values give many ties, and a large game would have too many optima with them.
    dearest = chance.choice([2, 3, 6, 20] if travellers <= SMALL_GAME else [20, 100])
    least_alone = chance.choice([1, dearest])  # where riding alone is dear, more groups matter
    paid = {}
    for group in random_groups(chance, travellers, capacity):
        least = least_alone if len(group) == 1 else 1
        paid[group] = [chance.randint(least, dearest) for _ in group]
    return paid


def random_lists(chance: Random, agents: int, *, ties: bool, longest: int | None = None) -> Roommates:
    """Lists in which every entry is mutual. With `ties`, half of them have some, also with being alone."""
    partners: dict[str, list[str]] = {name: [] for name in numbered(agents)}
    pairs = random_groups(chance, agents, 2)[agents:]
    if longest is not None:
        pairs = shuffled(chance, pairs)  # or else the first agents would always fill their lists
    for first, second in pairs:
        if longest is None or max(len(partners[first]), len(partners[second])) < longest:
            partners[first].append(second)
            partners[second].append(first)

    has_ties = ties and chance.choice([False, True])
    lists: dict[str, list[list[str]]] = {}
    for agent, own in partners.items():
        tiers: list[list[str]] = []
        for other in [*shuffled(chance, own), agent]:
            if tiers and has_ties and _happens(chance, 1):
                tiers[-1].append(other)
            elif other != agent:
                tiers.append([other])
        lists[agent] = tiers
    return Roommates.of(lists)


def random_exact_cover(chance: Random, elements: int) -> X3C:
    """An instance of exact cover by triples. Up to two covers are planted among random triples."""
    universe = list(range(1, elements + 1))
    covers = chance.choice([0, 0, 0, 1, 1, 2])
    # The number of triples decides how slow a check is, so planted ones take the place of others.
    others = chance.randint(0, elements + 2) - covers * (elements // 3)
    possible = list(combinations(universe, 3))
    triples = [chance.choice(possible) for _ in range(others)]
    for _ in range(covers):
        order = shuffled(chance, universe)
        triples += zip(order[::3], order[1::3], order[2::3], strict=True)
    return X3C.of(triples, universe)


def random_formula(chance: Random, most_variables: int, most_clauses: int) -> Formula:
    """A formula with long and repeated clauses, repeated and complementary literals, and at times an empty clause."""
    variables = random_size(chance, 1, most_variables)
    has_distinct_variables = chance.choice([False, True])
    clauses = []
    for _ in range(chance.randint(0, most_clauses)):
        length = chance.choice([1, 2, 2, 3, 3, 3, 3, 4, 5])
        if has_distinct_variables and length <= variables:
            chosen = shuffled(chance, range(1, variables + 1))[:length]
        else:
            chosen = [chance.randint(1, variables) for _ in range(length)]
        clauses.append([chance.choice([1, -1]) * variable for variable in chosen])
    if chance.randint(0, 11) == 11:
        clauses.append([])
    return Formula.of(clauses, variables)
