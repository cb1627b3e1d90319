"""How much more than the optimum an equilibrium can cost."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import combinations

from ctgtheory import NOTIONS, TNE, TSE, Game

from ...prices.grids import harmonic_number as harmonic
from ..cases import (
    GAMES_WITH_SHARES,
    MANY_TRAVELLERS,
    MONOTONE_GAMES,
    is_budget_balanced,
    is_monotone,
    is_not_huge,
)
from ..checks import exceeds
from ..claim import Cases, Claim, Topic
from ..paper.equilibria import worst_game_for_greedy
from ..provers import worst_prices

TOPIC = Topic(
    "Beyond the paper: the price of anarchy",
    "This is the cost of the worst equilibrium over that of the optimum. Costs are positive and monotone, "
    "K is the capacity, and H(K) is 1 + 1/2 + ... + 1/K.",
)


def claims() -> list[Claim]:
    """The upper bounds on the price, and the games that reach them."""
    place = "paper_notes/prices.md"
    return [
        Claim(
            "balanced-PoA-at-most-K",
            "If the shares sum to each group's cost, every TNE costs at most K times the optimum. So does "
            "every TSE, RHE, RUE and RSIE.",
            place,
            "monotone costs, budget-balanced shares",
            Cases(
                GAMES_WITH_SHARES.map(_made_monotone),
                partial(exceeds, "given", TNE, Fraction),
                [is_budget_balanced, is_monotone, is_not_huge],
                lambda: [Game.from_shares({"1": [2], "2": [2], "1 2": [1, 1]})],
                false_variants={"The bound is 1% lower.": partial(exceeds, "given", TNE, _lowered(Fraction))},
                most_travellers=MANY_TRAVELLERS,
            ),
        ),
        Claim(
            "balanced-PoA-reaches-K",
            "Under equal shares, for K = 2 and 3, the worst TNE and RHE cost K times the optimum.",
            place,
            proof=worst_prices("equal", ["TNE", "RHE"], {2: Fraction(2), 3: Fraction(3)}),
        ),
        Claim(
            "equal-TSE-PoA",
            "Under equal shares every TSE costs at most H(K) times the optimum, and some game reaches that.",
            place,
            "monotone costs",
            Cases(
                MONOTONE_GAMES,
                partial(exceeds, "equal", TSE, harmonic),
                [is_monotone, is_not_huge],
                lambda: [worst_game_for_greedy()],
                false_variants={"The bound is 1% lower.": partial(exceeds, "equal", TSE, _lowered(harmonic))},
                most_travellers=MANY_TRAVELLERS,
            ),
            worst_prices("equal", ["TSE"], {2: harmonic(2), 3: harmonic(3)}, limit="For K = 2 and 3"),
        ),
        Claim(
            "externality-PoA-unbounded",
            "From capacity 3 on, the price of anarchy under externality has no bound, for each of the "
            "paper's five notions.",
            place,
            proof=worst_prices(
                "externality", [notion.name for notion in NOTIONS], {3: "unbounded"}, travellers=3
            ),
        ),
    ]


def _lowered(bound: Callable[[int], Fraction]) -> Callable[[int], Fraction]:
    return lambda capacity: max(Fraction(1), bound(capacity) * 99 / 100)


def _made_monotone(game: Game) -> Game:
    """The shares, scaled up in each group that would cost less than one of its subgroups."""
    paid: dict[tuple[str, ...], list[Fraction]] = {}
    for group, own in (game.given_shares or {}).items():
        floor = max((sum(paid[part]) for part in combinations(group, len(group) - 1) if part), default=0)
        paid[group] = [share * max(Fraction(1), Fraction(floor, sum(own))) for share in own]
    return Game.from_shares(paid)
