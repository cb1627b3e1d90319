"""Section 4: the three theorems that a protocol makes every optimum an equilibrium."""

from __future__ import annotations

from fractions import Fraction

from ctgtheory import RUE, Game, Group, Shares, show_matching
from ctgtheory.notions.check import deviations
from ctgtheory.protocols import as_protocol

from ..cases import MANY_TRAVELLERS, MONOTONE_GAMES, is_monotone
from ..checks import breach, breaks, first, optima
from ..claim import Cases, Claim, Topic
from ..provers import for_every_protocol, protocol_claim
from ..telling_games import telling_games

TOPIC = Topic(
    "The three theorems of the paper's section 4",
    "A matching puts travellers into groups that share a ride. An optimum is a cheapest matching. A protocol "
    "splits each group's cost into shares, and the capacity is the size of the largest group.",
)
_BUILT_IN = ["residual", "residual-uniform", "leader"]  # the residual protocols among them


def claims() -> list[Claim]:
    """The theorems, in the paper's order."""
    return [
        protocol_claim(
            "externality-RSIE",
            "If each traveller pays what she adds to her group's cost (externality), then in an optimum "
            "nobody gains by riding alone, or by joining a group that accepts her (RSIE).",
            "4.1, theorem",
            "externality",
            "optimum-is-RSIE",
            known=telling_games,
            false_variants={
                "Under externality every optimum is a RUE.": breaks("externality", "optimum-is-RUE"),
                "Under residual every optimum is an RSIE.": breaks("residual", "optimum-is-RSIE"),
            },
        ),
        Claim(
            "residual-RUE",
            "If each pays her solo cost, less a part of her group's saving or plus a part of its loss "
            "(residual), then in an optimum nobody gains by riding alone, and no two groups gain by "
            "merging (RUE).",
            "4.2, theorem",
            "monotone costs",
            Cases(
                MONOTONE_GAMES,
                lambda game: breach(_BUILT_IN, ["optimum-is-RUE"], game) or _odd_weights_fail(game),
                [is_monotone],
                telling_games,
                false_variants={
                    "Under equal shares every optimum is a RUE.": breaks("equal", "optimum-is-RUE"),
                    "Under residual every optimum is an RHE.": breaks("residual", "optimum-is-RHE"),
                },
                most_travellers=MANY_TRAVELLERS,
            ),
            for_every_protocol("residual", RUE),
        ),
        protocol_claim(
            "subgroup-RHE-RUE",
            "If shares follow the cheapest subgroups (subgroup), they sum to each group's cost, and in an "
            "optimum no members gain by splitting off (RHE), and no two groups gain by merging (RUE).",
            "4.3, theorem",
            "subgroup",
            "budget-balanced",
            "optimum-is-RHE+RUE",
            usual=3,
            known=telling_games,
            false_variants={
                "Under subgroup every optimum is an RSIE.": breaks("subgroup", "optimum-is-RSIE"),
                "Under subgroup every optimum is a TSE.": breaks("subgroup", "optimum-is-TSE"),
            },
        ),
    ]


def _odd_weights_fail(game: Game) -> str | None:
    """One more residual protocol: each member's weight is a remainder of her solo cost and her group's."""
    costs = game.whole_costs

    def split(group: Group) -> tuple[Fraction, ...]:
        weights = [(costs[group] + costs[i,]) % 4 + (i == group[-1]) for i in group]
        rest, whole = costs[group] - sum(costs[i,] for i in group), sum(weights)
        parts = (costs[i,] * whole + rest * weight for i, weight in zip(group, weights, strict=True))
        return tuple(Fraction(part, whole * game.scale) for part in parts)

    priced = Shares(game, as_protocol("given"), {group: split(group) for group in game.groups})
    moves = ((optimum, move) for optimum in optima(game) for move in deviations(priced, optimum, RUE))
    return first(f"with odd weights, in the optimum {show_matching(m)}, {move}" for m, move in moves)
