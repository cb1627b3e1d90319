"""Section 4: the lemmas and the corollary around the three theorems."""

from __future__ import annotations

from functools import partial

from ctgtheory import RSIE, RUE, Game, Notion, pruned_groups, shares
from ctgtheory.games.groups import show_group, show_matching
from ctgtheory.notions.check import deviations
from ctgtheory.protocols.builtin import cheapest_subgroups

from ..cases import GAMES_WITH_SHARES, MANY_TRAVELLERS, is_budget_balanced, is_monotone
from ..checks import breaks, first, optima
from ..claim import Cases, Claim, Topic
from ..drawing import monotone_games
from ..provers import for_every_protocol, protocol_claim
from ..telling_games import telling_games

TOPIC = Topic("More on the protocols (section 4)")


def claims() -> list[Claim]:
    """The lemma on merging, the corollary on overcharging, and the lemma on subgroups."""
    return [
        Claim(
            "optimum-is-unmergeable",
            "If the shares sum to each group's cost (budget balance), no two groups of an optimum gain by "
            "merging.",
            "4, lemma",
            "budget-balanced shares",
            Cases(
                GAMES_WITH_SHARES,
                partial(_optimum_allows, RUE, "merge"),
                [is_budget_balanced],
                lambda: [shares(game, "residual").as_game() for game in telling_games()],
                false_variants={
                    "Nor does anybody gain by joining a group that accepts her.": partial(
                        _optimum_allows, RSIE, "join"
                    )
                },
                most_travellers=MANY_TRAVELLERS,
            ),
            for_every_protocol("budget-balanced", RUE, "merge"),
        ),
        protocol_claim(
            "overcharging-RSIE",
            "If everyone pays the dearest group's cost on top of her externality, the shares cover each "
            "group's cost, and every optimum is still an RSIE.",
            "4.1, corollary",
            "overcharging",
            "overcharging",
            "optimum-is-RSIE",
            known=telling_games,
            false_variants={
                "The externalities alone cover each group's cost.": breaks("externality", "overcharging"),
                "Under overcharging every optimum is a RUE.": breaks("overcharging", "optimum-is-RUE"),
            },
        ),
        Claim(
            "subgroup-hermetic",
            "Under subgroup, no members gain by splitting off from a group that costs no more than its "
            "cheapest subgroups together.",
            "appendix, last proof",
            "monotone costs",
            Cases(
                monotone_games(5, 5),
                partial(_cheap_group_splits, 0),
                [is_monotone],
                lambda: [Game.from_costs({"1": 1, "2": 1, "1 2": 3})],
                false_variants={"The same holds if it costs up to 1 more.": partial(_cheap_group_splits, 1)},
                most_travellers=MANY_TRAVELLERS,
            ),
        ),
    ]


def _optimum_allows(notion: Notion, kind_of_move: str, game: Game) -> str | None:
    priced = shares(game)
    found = ((m, move) for m in optima(game) for move in deviations(priced, m, notion))
    return first(
        f"in the optimum {show_matching(m)}, {move}" for m, move in found if move.kind == kind_of_move
    )


def _cheap_group_splits(most_excess: int, game: Game) -> str | None:
    for group in pruned_groups(shares(game, "subgroup"), "RHE"):
        parts = cheapest_subgroups(group, game.costs.__getitem__)  # type: ignore[arg-type]
        if (excess := game.costs[group] - game.total(parts)) <= most_excess:
            return f"{show_group(group)} has an excess of {excess}, and is not hermetic"
    return None
