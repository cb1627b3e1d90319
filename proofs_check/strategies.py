"""Hypothesis strategies for games and for the reductions' instances. All are rich in ties, and shrink well."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations

from hypothesis import strategies as st

from ctgtheory import Game, Group, Roommates
from ctgtheory.games.domains import as_domain
from ctgtheory.games.groups import one_fewer
from ctgtheory.games.rides import Ride
from reductions import X3C, Formula

__all__ = ["formulas", "games", "games_with_shares", "roommate_lists", "x3c_instances"]


def _size(draw: st.DrawFn, least: int, most: int) -> int:
    """Larger sizes are listed more often: tiny games say little."""
    return draw(st.sampled_from([size for size in range(least, most + 1) for _ in range(size)]))


def _groups(draw: st.DrawFn, travellers: int, capacity: int) -> list[Group]:
    names = [str(n) for n in range(1, travellers + 1)]
    density = draw(st.sampled_from([2, 3, 4]))
    groups: dict[Group, None] = dict.fromkeys(zip(names))
    for size in range(2, capacity + 1):
        for group in combinations(names, size):
            is_possible = all(part in groups for part in one_fewer(group))
            if is_possible and (density == 4 or draw(st.integers(0, 3)) >= 4 - density):
                groups[group] = None
    return list(groups)


@st.composite
def games(
    draw: st.DrawFn,
    max_travellers: int = 5,
    capacity: int = 3,
    domain: str = "monotone",
    min_travellers: int = 1,
) -> Game:
    """Sparse and dense games, with sub- and superadditive costs in the domain.

    Args:
        draw: Supplied by Hypothesis: leave it out.
        max_travellers: The most travellers.
        capacity: The size of the largest group.
        domain: `monotone` (and positive), `subadditive`, `submodular`, `positive`, `non-negative` or `any`.
        min_travellers: The fewest travellers.

    Returns:
        A game with costs and no shares.
    """
    groups = _groups(draw, _size(draw, min_travellers, max_travellers), capacity)
    top, unit = draw(st.sampled_from([(3, 1), (6, 1), (12, 1), (40, 1), (12, 2), (40, 3)]))
    costs = as_domain(domain).random_costs(groups, draw(st.randoms(use_true_random=False)), top=top)
    return Game.from_rides(Ride(group, Fraction(cost, unit)) for group, cost in costs.items())


@st.composite
def games_with_shares(
    draw: st.DrawFn, max_travellers: int = 5, capacity: int = 3, min_travellers: int = 1
) -> Game:
    """Arbitrary positive shares. Each cost is their sum, so the budget balances and costs need not be monotone.

    Args:
        draw: Supplied by Hypothesis: leave it out.
        max_travellers: The most travellers.
        capacity: The size of the largest group.
        min_travellers: The fewest travellers.

    Returns:
        A game with its own shares.
    """
    groups = _groups(draw, _size(draw, min_travellers, max_travellers), capacity)
    top = draw(st.sampled_from([2, 3, 6, 20]))
    alone = st.integers(draw(st.sampled_from([1, top])), top)  # where alone is dear, more groups matter
    return Game.from_shares(
        {g: [draw(st.integers(1, top) if len(g) > 1 else alone) for _ in g] for g in groups}
    )


@st.composite
def roommate_lists(
    draw: st.DrawFn, max_agents: int = 6, *, ties: bool = True, longest: int | None = None
) -> Roommates:
    """Lists in which every entry is mutual.

    Args:
        draw: Supplied by Hypothesis: leave it out.
        max_agents: The most agents.
        ties: Whether there may be ties. Being alone may then tie with the last partner.
        longest: The most entries in a list.

    Returns:
        The lists.
    """
    groups = _groups(draw, _size(draw, 1, max_agents), 2)
    partners: dict[str, list[str]] = {group[0]: [] for group in groups if len(group) == 1}
    for first, second in draw(st.permutations([group for group in groups if len(group) == 2])):
        if longest is None or max(len(partners[first]), len(partners[second])) < longest:
            partners[first].append(second)
            partners[second].append(first)
    has_ties = ties and draw(st.booleans())
    lists: dict[str, list[list[str]]] = {}
    for agent, own in partners.items():
        tiers = lists.setdefault(agent, [])
        for other in [*draw(st.permutations(own)), agent]:
            if tiers and has_ties and draw(st.integers(0, 3)) == 3:
                tiers[-1].append(other)
            elif other != agent:
                tiers.append([other])
    return Roommates.of(lists)


@st.composite
def x3c_instances(draw: st.DrawFn, min_elements: int = 6, max_elements: int = 12) -> X3C:
    """Up to two covers are planted among random triples.

    Args:
        draw: Supplied by Hypothesis: leave it out.
        min_elements: The least size of the universe, rounded down to a multiple of 3.
        max_elements: Its greatest size.

    Returns:
        An instance of exact cover by triples.
    """
    universe = list(range(1, 3 * draw(st.integers(min_elements // 3, max_elements // 3)) + 1))
    triples = draw(st.lists(st.sampled_from(list(combinations(universe, 3))), max_size=len(universe)))
    for order in draw(st.lists(st.permutations(universe), max_size=2)):
        triples += zip(order[::3], order[1::3], order[2::3], strict=True)
    return X3C.of(triples, universe)


@st.composite
def formulas(draw: st.DrawFn, max_variables: int = 4, max_clauses: int = 7) -> Formula:
    """Formulas with long, empty and repeated clauses, and repeated and complementary literals.

    Args:
        draw: Supplied by Hypothesis: leave it out.
        max_variables: The most variables.
        max_clauses: The most clauses, apart from an empty one.

    Returns:
        A formula in CNF.
    """
    variables = _size(draw, 1, max_variables)
    literals = st.sampled_from([sign * v for v in range(1, variables + 1) for sign in (1, -1)])
    lengths = draw(st.lists(st.sampled_from([1, 2, 2, 3, 3, 3, 3, 4, 5]), max_size=max_clauses))
    is_plain = draw(st.booleans())
    clauses = [
        draw(
            st.lists(literals, min_size=n, max_size=n, unique_by=abs if is_plain and n <= variables else None)
        )
        for n in lengths
    ]
    return Formula.of(clauses + [[]] * (draw(st.integers(0, 11)) == 7), variables)
