"""Hypothesis strategies for games and for the reductions' instances. All are rich in ties, and shrink well.

They draw the same cases as `verify` and `audit` do, which `random_cases.py` describes.
"""

from __future__ import annotations

from hypothesis import strategies as st

from ctgtheory import Game, Roommates
from ctgtheory.games.domains import as_domain
from reductions import X3C, Formula

from .random_cases import (
    random_exact_cover,
    random_formula,
    random_game,
    random_game_with_shares,
    random_lists,
    random_size,
)
from .sampling import HypothesisChance

__all__ = ["formulas", "games", "games_with_shares", "roommate_lists", "x3c_instances"]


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
    return random_game(chance, travellers, capacity, as_domain(domain))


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
    return random_game_with_shares(chance, travellers, capacity)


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
