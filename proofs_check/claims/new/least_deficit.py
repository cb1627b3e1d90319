"""The least deficit that a protocol must run to make every optimum an RSIE."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from ctgtheory import RSIE, Game, Group
from ctgtheory.protocols import greatest, least
from ctgtheory.usercode.calling import Cost, Members, Split

from ...synthesis.requirements import SOME, Demand
from ..checks import breaks
from ..claim import Claim, Topic
from ..provers import no_protocol, protocol_claim
from .impossibility import PLACE, triples_against_pairs

TOPIC = Topic(
    "Beyond the paper: the deficit that a stable optimum needs",
    "A group runs a deficit if its shares sum to less than its cost, and a surplus if they sum to more. A "
    "protocol is oblivious if it sees only the costs of a group and its subgroups.",
)

_SOLO = 100_000  # the note's 1, where its epsilon is 1


def claims() -> list[Claim]:
    """The lower bounds on the deficit, and the protocols that attain a bound."""
    return [
        Claim(
            "deficit-below-half",
            "At capacity 3, no oblivious protocol without surplus, and with deficits of at most 49.99% of a "
            "group's cost, makes every optimum an RSIE.",
            PLACE,
            proof=no_protocol(Demand(RSIE, ("no-surplus", "deficit-at-most-0.4999")), _tied_games),
        ),
        protocol_claim(
            "deficit-of-half",
            "At capacity 3, some oblivious protocol without surplus, and with deficits of at most half, makes "
            "every optimum an RSIE.",
            PLACE,
            thirds,
            "no-surplus",
            "deficit-at-most-1/2",
            "optimum-is-RSIE",
            most=3,
            known=lambda: [
                Game.from_costs({"1": 1, "2": 1, "3": 1, "1 2": 2, "1 3": 2, "2 3": 2, "1 2 3": 2})
            ],
            false_variants={"Its deficits are at most 49%.": breaks(thirds, "deficit-at-most-0.49")},
        ),
        Claim(
            "deficit-below-quarter",
            "At capacity 3, no oblivious protocol without surplus, and with deficits of at most 24.9%, makes "
            "even one optimum of each game an RSIE.",
            PLACE,
            proof=no_protocol(
                Demand(RSIE, ("no-surplus", "deficit-at-most-0.249"), SOME),
                lambda: triples_against_pairs(1000),
            ),
        ),
        Claim(
            "deficit-below-half-some",
            "At capacity 3, no oblivious protocol without surplus, and with deficits of at most 49.99%, makes "
            "even one optimum of each game an RSIE.",
            PLACE,
            proof=no_protocol(Demand(RSIE, ("no-surplus", "deficit-at-most-0.4999"), SOME), untied_games),
        ),
        protocol_claim(
            "deficit-none-with-surplus",
            "An oblivious protocol that may run a surplus needs no deficit to make every optimum an RSIE.",
            PLACE,
            solo_or_more,
            "overcharging",
            "optimum-is-RSIE",
            usual=3,
            known=lambda: [Game.from_costs({"1": 1, "2": 1, "1 2": 3})],
            false_variants={
                "It is enough to charge the solo costs.": breaks(
                    lambda group, cost: {i: cost([i]) for i in group}, "overcharging"
                )
            },
        ),
    ]


def thirds(group: Members, cost: Cost) -> Split:
    """For groups of up to three: a third of her externality and a third of her solo cost.

    A group that is cheaper in parts counts at that lower cost, and its members split the difference.
    """

    def cheapest(part: Members) -> Any:
        return least(cost(part), *(cost([i]) + cheapest(without(part, i)) for i in part if len(part) > 1))

    def without(part: Members, member: Any) -> Members:
        return tuple(i for i in part if i != member)

    whole = cheapest(group)
    waste = (cost(group) - whole) / len(group)
    return {i: (whole - cheapest(without(group, i)) + cost([i])) / 3 + waste for i in group}


def solo_or_more(group: Members, cost: Cost) -> Split:
    """Each pays her solo cost, and an equal part of any loss. The operator keeps the savings."""
    loss = greatest(cost(group) - sum(cost([i]) for i in group), 0)
    return {i: cost([i]) + loss / len(group) for i in group}


def _tied_games() -> Iterator[Game]:
    for member in "234":
        for cost in (1, 2):
            triple = dict.fromkeys([*combinations("234", 2), ("2", "3", "4")], cost)
            yield Game.from_costs({**dict.fromkeys("1234", 1), **triple, ("1", member): 1})
        for other in "234".replace(member, ""):
            yield Game.from_costs(dict.fromkeys(["1", member, other, f"1 {member}", f"{member} {other}"], 1))


def untied_games() -> Iterator[Game]:
    """The games of the proof for some optimum. Each has one optimum."""
    triple: Group = ("2", "3", "4")
    pairs: list[Group] = list(combinations(triple, 2))
    dear = dict.fromkeys([*pairs, triple], 2 * _SOLO)
    cheap = dict.fromkeys(pairs, _SOLO + 4) | {triple: _SOLO + 6}
    families = [{pair: _SOLO + 4} for pair in pairs]
    for member in triple:
        with_first: Group = ("1", member)
        low, high = {with_first: _SOLO + 1}, {with_first: _SOLO + 3}
        families += [low, high, dear | low, cheap | low, cheap | high]
        families += [high | {pair: _SOLO + 4} for pair in pairs if member in pair]
    for shared in families:
        yield Game.from_costs({(i,): _SOLO for group in shared for i in group} | shared)
