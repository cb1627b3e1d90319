"""The least deficit that a protocol must run to make every optimum an RSIE."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from ctgtheory import RSIE, Game, Group
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import subgroups
from ctgtheory.protocols import as_protocol, greatest, least
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import show
from ctgtheory.usercode.calling import Cost, Members, Split

from ...synthesis.requirements import SOME, Demand
from ..cases import MONOTONE_GAMES, is_monotone
from ..checks import breach, breaks
from ..claim import Cases, Claim, Conclusion, Topic, Verdict
from ..provers import no_protocol, protocol_claim
from .impossibility import PLACE, triples_against_pairs

TOPIC = Topic(
    "Beyond the paper: the deficit that a stable optimum needs",
    "A group runs a deficit if its shares sum to less than its cost, and a surplus if they sum to more. A "
    "protocol is oblivious if it sees only the costs of a group and its subgroups.",
)

_SOLO = 1_000_000  # the note's 1, beside which its d are small whole numbers
_CAPACITIES = (3, 4, 5)
_MARGIN = Fraction(1, 1000)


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
            proof=no_protocol(
                Demand(RSIE, ("no-surplus", "deficit-at-most-0.4999"), SOME), partial(forcing_games, 3)
            ),
        ),
        Claim(
            "least-deficit-needed",
            "At capacity K, no oblivious protocol without surplus, and with deficits of at most a fixed part "
            "below (K - 2)/(K - 1) of a group's cost, makes even one optimum of each game an RSIE.",
            PLACE,
            proof=_games_force_the_deficit,
        ),
        Claim(
            "least-deficit-enough",
            "At capacity K, some oblivious protocol without surplus, and with deficits of at most (K - 2)/(K - 1), "
            "makes every optimum an RSIE.",
            PLACE,
            "monotone costs",
            Cases(
                MONOTONE_GAMES,
                partial(_exceeds_the_least_deficit, Fraction(0)),
                [is_monotone],
                lambda: [_with_the_largest_deficit(capacity) for capacity in _CAPACITIES],
                part=0.3,
                false_variants={
                    "Its deficits are smaller by 0.001.": partial(_exceeds_the_least_deficit, _MARGIN)
                },
            ),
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


def least_deficit(capacity: int) -> Fraction:
    """The part of a group's cost that may have to go unpaid."""
    return Fraction(capacity - 2, capacity - 1)


def with_least_deficit(group: Members, cost: Cost, capacity: Any = 4) -> Split:
    """For groups of up to `capacity`: her externality and her solo cost, each divided by the capacity.

    A group that is cheaper in parts counts at that lower cost, and its members split the difference.
    """
    cheapest: dict[Members, Any] = {(): 0}  # of carrying these members, together or in parts
    for size in range(1, len(group) + 1):
        for part in combinations(group, size):
            # The first member stays in the second half, so that each split comes once.
            halves = [half for count in range(1, size) for half in combinations(part[1:], count)]
            splits = [cheapest[half] + cheapest[_without(part, half)] for half in halves]
            cheapest[part] = least([cost(part), *splits])

    whole = cheapest[tuple(group)]
    waste = (cost(group) - whole) / len(group)
    return {i: (whole - cheapest[_without(group, (i,))] + cost([i])) / capacity + waste for i in group}


def _without(group: Members, leavers: Members) -> Members:
    return tuple(i for i in group if i not in leavers)


def thirds(group: Members, cost: Cost) -> Split:
    """`with_least_deficit` for groups of up to three."""
    return with_least_deficit(group, cost, 3)


def _exceeds_the_least_deficit(margin: Fraction, game: Game) -> str | None:
    """How `with_least_deficit` fails at this game's capacity, if its deficit must be smaller by the margin."""
    capacity = max(game.capacity, 2)
    allowed = max(least_deficit(capacity) - margin, 0)
    protocol = as_protocol(with_least_deficit, capacity=capacity)
    return breach([protocol], ["no-surplus", f"deficit-at-most-{allowed}", "optimum-is-RSIE"], game)


def _with_the_largest_deficit(capacity: int) -> Game:
    """Only the whole group saves anything. This is the note's dear group."""
    return Game.from_costs({part: min(len(part), capacity - 1) for part in subgroups(numbered(capacity))})


def _games_force_the_deficit(_: int | None, deadline: Deadline) -> Conclusion:
    """The note's games rule out a deficit just below the bound. As a near miss, they must not rule out the bound."""
    scope = "every oblivious protocol, by the games of the note"
    for capacity in _CAPACITIES:
        bound = least_deficit(capacity)
        for deficit, is_impossible in [(bound - _MARGIN, True), (bound, False)]:
            demand = Demand(RSIE, ("no-surplus", f"deficit-at-most-{deficit}"), SOME)
            found = no_protocol(demand, partial(forcing_games, capacity))(None, deadline)
            if (found.verdict == Verdict.PROVED) != is_impossible:
                outcome = "do not rule out" if is_impossible else "rule out even"
                reason = f"at capacity {capacity}, these games {outcome} a deficit of {deficit}"
                return Conclusion(Verdict.UNKNOWN, scope, reason)
    limit = f"For K from {_CAPACITIES[0]} to {_CAPACITIES[-1]}, and to within {show(_MARGIN)}"
    return Conclusion(Verdict.PROVED, scope, limit=limit)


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


def forcing_games(capacity: int) -> Iterator[Game]:
    """The games of the note's proof that the deficit is needed. Each has one optimum."""
    others = numbered(capacity + 1)[1:]  # the note's N, beside traveller 1

    def step(size: int) -> int:
        """The note's d: what the member who brings a cheap group to this size adds to its cost."""
        return 2 * (capacity + 1 - size)

    def cheap(group: Group) -> dict[Group, int]:
        return {part: _SOLO + sum(map(step, range(2, len(part) + 1))) for part in subgroups(group)}

    def pair_with_first(member: str, extra: int) -> dict[Group, int]:
        return {("1",): _SOLO, (member,): _SOLO, ("1", member): _SOLO + extra}

    families = [cheap(pair) for pair in combinations(others, 2)]
    dear = {part: _SOLO * min(len(part), capacity - 1) for part in subgroups(others)}
    for member in others:
        lowest = pair_with_first(member, step(capacity) - 1)
        families += [lowest, dear | lowest, cheap(others) | lowest]
        for size in range(3, capacity + 1):
            # This pair is dearer than a place in a cheap group of this size, and cheaper than one in a smaller.
            between = pair_with_first(member, step(size) + 1)
            groups = [*combinations(others, size), *combinations(others, size - 1)]
            families += [between, *(cheap(group) | between for group in groups if member in group)]
    return (Game.from_costs(costs) for costs in families)
