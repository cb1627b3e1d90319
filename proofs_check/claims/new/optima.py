"""Which built-in protocols make every optimum meet the three notions from hedonic games."""

from __future__ import annotations

from ctgtheory import Game, Notion, shares
from ctgtheory.notions.builtin import CIS, NS, SC
from ctgtheory.protocols import BUILT_IN

from ..cases import GAMES_WITH_SHARES, MANY_TRAVELLERS, MONOTONE_GAMES, is_budget_balanced, is_monotone
from ..checks import breaks
from ..claim import Cases, Claim, Proof, Topic
from ..provers import audited, both, for_every_protocol, remembered
from ..telling_games import telling_games

TOPIC = Topic(
    "Beyond the paper: the optimum under three more notions",
    "Under the row's protocol, is every optimum sure to meet the column's notion?",
)

_PLACE = "paper_notes/more-notions.md"
_UNBALANCED = ["externality", "overcharging"]
_BALANCED = ["residual", "residual-uniform", "subgroup", "equal", "leader", "shapley", "by-distance"]
_CAPACITY = 3


def claims() -> list[Claim]:
    """One claim for each protocol and notion, after the lemma on budget balance."""
    balance_gives_cis = remembered(for_every_protocol("budget-balanced", CIS, usual=_CAPACITY))
    found = [
        Claim(
            "balanced-CIS",
            "If the shares sum to each group's cost, every optimum is a CIS.",
            _PLACE,
            "budget-balanced shares",
            Cases(
                GAMES_WITH_SHARES,
                breaks("given", "optimum-is-CIS"),
                [is_budget_balanced],
                lambda: [shares(game, "residual").as_game() for game in telling_games()],
                false_variants={"Every optimum is an RSIE.": breaks("given", "optimum-is-RSIE")},
                most_travellers=MANY_TRAVELLERS,
            ),
            balance_gives_cis,
        )
    ]
    for protocol in _UNBALANCED:
        stronger = remembered(audited(protocol, ["optimum-is-NS"], _CAPACITY))  # NS forbids each move of CIS
        found += [_cell(protocol, notion, stronger, SC) for notion in (NS, CIS)]
        found.append(_cell(protocol, SC))
    for protocol in _BALANCED:
        proof = both(balance_gives_cis, audited(protocol, ["budget-balanced"], _CAPACITY))
        found += [_cell(protocol, NS), _cell(protocol, CIS, proof, NS), _cell(protocol, SC)]
    return found


def _cell(
    protocol: str, notion: Notion, proof: Proof | None = None, near_miss: Notion | None = None
) -> Claim:
    """Without a proof, the claim is false."""
    reads_data = BUILT_IN[protocol].reads_data
    cases = Cases(
        _GAMES_WITH_DISTANCES if reads_data else MONOTONE_GAMES,
        breaks(protocol, f"optimum-is-{notion}"),
        [is_monotone, _has_distances] if reads_data else [is_monotone],
        (lambda: map(_with_distances, telling_games())) if reads_data else telling_games,
        part=0.3,
        most_travellers=MANY_TRAVELLERS,
        false_variants={
            _statement(protocol, n): breaks(protocol, f"optimum-is-{n}") for n in filter(None, [near_miss])
        },
    )
    return Claim(
        f"{protocol}-{notion}",
        _statement(protocol, notion),
        _PLACE,
        "monotone costs",
        cases,
        proof,
        is_false=proof is None,
        cell=(protocol, notion.name),
    )


def _statement(protocol: str, notion: Notion) -> str:
    return f"Under {protocol} every optimum is {notion.with_article}."


def _with_distances(game: Game) -> Game:
    return game.with_data({"distance": {i: 1 + place % 3 for i, place in game.position.items()}})


_GAMES_WITH_DISTANCES = MONOTONE_GAMES.map(_with_distances)


def _has_distances(game: Game) -> str | None:
    is_known = all(i in game.data.get("distance", {}) for i in game.travellers)
    return None if is_known else "the game does not give each traveller's distance"
