"""Hypothesis strategies for games and for the reductions' instances. All are rich in ties, and shrink well.

They draw the same cases as `verify` and `audit` do, which `random_cases.py` describes.
"""

from __future__ import annotations

from collections.abc import Mapping
from random import Random
from typing import TypeVar

from hypothesis import strategies as st

from ctgtheory import Game, Group, Roommates
from ctgtheory.games.domains import as_domain, game_of, numbered
from ctgtheory.games.groups import one_fewer
from reductions import X3C, Formula

from .random_cases import (
    random_exact_cover,
    random_formula,
    random_game_costs,
    random_lists,
    random_shares,
    random_size,
)
from .sampling import HypothesisChance

__all__ = ["formulas", "games", "games_with_shares", "roommate_lists", "x3c_instances"]

T = TypeVar("T")


def _with_few_left_out(chance: Random, by_group: Mapping[Group, T], min_travellers: int) -> dict[Group, T]:
    """The same game, but now and then without a traveller or a group.

    This lets Hypothesis shrink a game. To leave a group out by an earlier choice would shift all the later ones,
    and so give a different game. These choices come last, and shift nothing.
    """
    travellers = [group[0] for group in by_group if len(group) == 1]
    for traveller in list(travellers):
        if chance.randint(0, 99) == 0 and len(travellers) > min_travellers:
            travellers.remove(traveller)
    kept: dict[Group, T] = {(traveller,): by_group[traveller,] for traveller in travellers}
    for group, value in by_group.items():
        if len(group) > 1 and chance.randint(0, 99) > 0 and all(part in kept for part in one_fewer(group)):
            kept[group] = value
    new_name = dict(zip(travellers, numbered(len(travellers)), strict=True))
    return {tuple(new_name[member] for member in group): value for group, value in kept.items()}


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
    chance = HypothesisChance(draw)
    travellers = random_size(chance, min_travellers, max_travellers)
    costs = random_game_costs(chance, travellers, capacity, as_domain(domain))
    return game_of(_with_few_left_out(chance, costs, min_travellers), {})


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
    chance = HypothesisChance(draw)
    travellers = random_size(chance, min_travellers, max_travellers)
    paid = random_shares(chance, travellers, capacity)
    return Game.from_shares(_with_few_left_out(chance, paid, min_travellers))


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
    chance = HypothesisChance(draw)
    return random_lists(chance, random_size(chance, 1, max_agents), ties=ties, longest=longest)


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
    chance = HypothesisChance(draw)
    return random_exact_cover(chance, 3 * chance.randint(min_elements // 3, max_elements // 3))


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
    return random_formula(HypothesisChance(draw), max_variables, max_clauses)
