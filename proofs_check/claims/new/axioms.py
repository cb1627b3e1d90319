"""The classical facts about the Shapley value, and what submodular costs do and do not make possible."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ctgtheory import RSIE, TSE, Game
from ctgtheory.games.domains import DOMAINS
from ctgtheory.support.deadline import Deadline

from ...synthesis.requirements import SOME, Demand
from ..checks import breaks
from ..claim import Cases, Claim, Conclusion, Proof, Topic, Verdict
from ..drawing import monotone_games
from ..provers import audited, no_protocol, protocol_claim
from ..telling_games import telling_games
from .impossibility import triples_against_pairs

TOPIC = Topic(
    "Beyond the paper: standard axioms, and submodular costs",
    "Costs are submodular if a traveller adds no more to a group than to any of its subgroups.",
)
PLACE = "paper_notes/axioms.md"
_SUBMODULAR_GAMES = monotone_games(4, 4, DOMAINS["submodular"])


def claims() -> list[Claim]:
    """Three facts about the Shapley value, and two impossibilities that submodular costs do not escape."""
    classical = "budget-balanced", "symmetric", "dummy", "aggregate-monotone"
    return [
        protocol_claim(
            "shapley-axioms",
            "The Shapley value is budget balanced and symmetric, charges a dummy her solo cost, and lowers no "
            "share when the whole group's cost rises.",
            PLACE,
            "shapley",
            *classical,
            usual=3,
            known=lambda: [*telling_games(), _with_a_dummy()],
            false_variants={
                "Proportional shares charge a dummy her solo cost too.": breaks("residual", "dummy")
            },
        ),
        _on_submodular_costs(
            "shapley-in-core",
            "On submodular costs the Shapley value is cross-monotone, and lies in the core.",
            "cross-monotone",
            "in-core",
        ),
        _on_submodular_costs(
            "shapley-submodular-RHE-RUE",
            "On submodular costs the Shapley value makes every optimum an RHE and a RUE.",
            "optimum-is-RHE+RUE",
        ),
        Claim(
            "no-balanced-RSIE-submodular",
            "From capacity 3 on, every budget-balanced oblivious protocol has a game with submodular costs in "
            "which no optimum is an RSIE.",
            PLACE,
            proof=_no_protocol_on_submodular(Demand(RSIE, ("budget-balanced",), SOME), triples_against_pairs),
        ),
        Claim(
            "no-symmetric-TSE-submodular",
            "From capacity 2 on, every symmetric budget-balanced oblivious protocol has a game with submodular "
            "costs in which no optimum is a TSE.",
            PLACE,
            proof=_no_protocol_on_submodular(Demand(TSE, classical[:2], SOME), lambda: [_path()]),
        ),
    ]


def _is_submodular(game: Game) -> str | None:
    domain = DOMAINS["submodular"]
    return None if domain.allows(game.costs, {}) else f"the game does not have {domain.text}"


def _on_submodular_costs(id: str, statement: str, *properties: str) -> Claim:
    near_miss = {"The same holds of equal shares.": breaks("equal", *properties)}
    cases = Cases(
        _SUBMODULAR_GAMES,
        breaks("shapley", *properties),
        [_is_submodular],
        lambda: [_with_a_dummy()],
        part=0.25,
        false_variants=near_miss,
        most_travellers=7,
    )
    proof = audited("shapley", properties, usual=3, domain="submodular")
    return Claim(id, statement, PLACE, "submodular costs", cases, proof)


def _no_protocol_on_submodular(demand: Demand, family: Callable[[], Iterable[Game]]) -> Proof:
    def proof(capacity: int | None, deadline: Deadline) -> Conclusion:
        if outside := next(filter(None, map(_is_submodular, family())), None):
            return Conclusion(Verdict.UNKNOWN, "these games", outside)
        return no_protocol(demand, family)(capacity, deadline)

    return proof


def _with_a_dummy() -> Game:
    return Game.from_costs({"1": 1, "2": 4, "3": 4, "1 2": 5, "1 3": 5, "2 3": 6, "1 2 3": 7})


def _path() -> Game:
    return Game.from_costs({"1": 4, "2": 4, "3": 4, "4": 4, "1 2": 6, "2 3": 5, "3 4": 6})
