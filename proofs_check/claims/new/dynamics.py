"""Whether selfish moves settle, under each protocol and notion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial, reduce

from ctgtheory import RSIE, Game, Roommates, dynamics
from ctgtheory.games.domains import MONOTONE
from ctgtheory.protocols import as_protocol
from ctgtheory.support.deadline import Deadline

from ...lab.asking import attempt
from ...lab.properties import as_property
from ...runs.profiles import graphs, profiles
from ...symbolic.protocol import SymbolicProtocol
from ..cases import GAMES_WITH_SHARES, is_monotone
from ..checks import breach, first
from ..claim import Cases, Claim, Conclusion, Objection, Topic, Verdict
from ..drawing import monotone_games
from ..provers import audited, both, by_enumeration

TOPIC = Topic("Beyond the paper: whether selfish moves settle")

_PLACE = "paper_notes/dynamics.md"
_PART = 0.2  # each case lists every move between its matchings

# By protocol and notion: the costs, and the length of a shortest cycle.
_CYCLES = {
    ("externality", "TSE"): ("A 2, B 4, C 3, D 2, AB 4, AD 5, BC 4, BD 4, CD 3, ABD 5", 3),
    ("shapley", "TSE"): ("A 1, B 2, C 3, D 1, AB 2, AC 3, AD 3, BC 3, CD 3, ACD 3", 3),
    ("subgroup", "TSE"): ("A 3, B 2, C 3, D 1, AB 4, AC 4, AD 3, BC 3, BD 4, CD 3, ABD 5, BCD 5", 3),
    ("subgroup", "RSIE"): ("A 3, B 6, C 1, D 3, AB 6, AC 5, AD 5, BC 6, BD 6, CD 4, ABC 7", 5),
    ("leader", "RSIE"): ("A 1, B 1, C 2, D 3, AB 3, AD 3, BC 2, BD 3, CD 3, ABD 3", 5),
    ("subgroup", "RUE"): (
        "A 6, B 5, C 8, D 8, AB 16, AC 11, AD 8, BC 21, BD 9, CD 10, ABC 22, ABD 27, ACD 12, BCD 27, ABCD 28",
        6,
    ),
    ("externality", "RUE"): (
        "A 1, B 1, C 1, D 1, E 1, AC 2, AD 4, AE 2, BC 1, BD 1, BE 1, CD 3, CE 1, DE 5, "
        "ACD 5, ADE 6, BCD 9, BCE 8, BDE 7, CDE 9, BCDE 9",
        8,
    ),
    ("shapley", "RUE"): (
        "A 8, B 16, C 22, D 11, E 19, AB 38, AC 38, AD 24, AE 50, BC 44, BD 50, BE 31, CD 23, DE 50, "
        "ABC 50, ABD 50, ABE 50, ACD 50, ADE 50, BCD 50, BDE 50, ABCD 50, ABDE 50",
        8,
    ),
}


@cache
def cycling_game(protocol: str, notion: str) -> Game:
    """The note's game in which these moves cycle."""
    entries = (entry.split() for entry in _CYCLES[protocol, notion][0].split(","))
    return Game.from_costs({tuple(group): cost for group, cost in entries})


def _ring_of_merges() -> Game:
    """In each pair and triple of neighbours on a ring, the first would rather ride alone."""
    ring = "ABCDAB"
    return Game.from_shares(
        {tuple(ring[n : n + len(paid)]): paid for n in range(4) for paid in ([2], [4, 2], [3, 2, 2])}
    )


def _cycles(protocols: str, notions: str) -> Objection[Game]:
    return partial(breach, protocols.split(), [f"{notion}-converges" for notion in notions.split()])


def _cases(protocols: str, notions: str, capacity: int, near_miss: Sequence[str]) -> Cases[Game]:
    """`near_miss` is a protocol and a notion that do cycle. Its game must not break the claim itself."""

    def fits(game: Game) -> str | None:
        return f"the game has groups of more than {capacity}" if capacity < min(game.capacity, 4) else None

    return Cases(
        monotone_games(5, capacity),
        _cycles(protocols, notions),
        [is_monotone, fits],
        lambda: [cycling_game(*near_miss)],
        part=_PART,
        false_variants={"Under {} the moves of {} always end too.".format(*near_miss): _cycles(*near_miss)},
        most_travellers=7,
    )


def _wrong_cycle() -> str | None:
    listed = [(cycling_game(*cell), *cell, length) for cell, (_, length) in _CYCLES.items()]
    return first(
        f"under {protocol} no shortest cycle of {notion} has {length} moves"
        for game, protocol, notion, length in [*listed, (_ring_of_merges(), "given", "RUE", 8)]
        if len(dynamics(game, protocol, notion).cycle) != length
        or (protocol != "given" and is_monotone(game))
    )


def _none_is_smaller(_: int | None, deadline: Deadline) -> Conclusion:
    scope = "every game of fewer travellers, positive monotone costs"
    symbolic = cache(lambda protocol: SymbolicProtocol(as_protocol(protocol), MONOTONE, deadline))
    for protocol, notion in _CYCLES:
        fewer, asked = len(cycling_game(protocol, notion).travellers) - 1, as_property(f"{notion}-converges")
        questions = asked.questions(symbolic(protocol), fewer, fewer)
        if not (tried := attempt(symbolic(protocol), questions, math.inf, refuting=asked)).is_proof:
            verdict = Verdict.UNKNOWN if tried.counterexample is None else Verdict.REFUTED
            return Conclusion(
                verdict, scope, f"for {notion} under {protocol}: {tried.counterexample or tried.obstacle}"
            )
    return Conclusion(Verdict.PROVED, scope)


def _no_trap() -> str | None:
    pairs = Roommates.of({"A": [*"BDE"], "B": [*"CEA"], "C": [*"DB"], "D": [*"CA"], "E": [*"AB"]}).game()
    found = (
        dynamics(cycling_game("subgroup", "RSIE"), "subgroup", RSIE),
        dynamics(pairs, None, RSIE, start="A B | C D | E"),
    )
    return first(f"under {one.protocol} the start is no trap" for one in found if one.trap != one.start)


def _miscounted() -> str | None:
    """As a census counts, but without its search for minimal games. At these sizes it fixes one list only."""
    counts = [0] * 5
    for size, graph in ((n, graph) for n in range(1, 6) for graph in range(len(graphs(n)))):
        space = profiles(size, graph)
        for first_list, weight in space.first_lists.items():
            fixed = (space.orders[0][first_list],)
            stuck = space.unsettled(fixed)[1]
            counts[size - 1] += (
                weight * (stuck ^ space.without(RSIE, fixed, tuple(range(size)), stuck)).bit_count()
            )
    return None if counts == [0, 0, 0, 0, 601_920] else f"the counts are {counts}"


def claims() -> list[Claim]:
    """In the order of the note."""
    ranked = "equal residual residual-uniform"
    return [
        Claim(
            "moves-end-for-any-shares",
            "Whatever the shares, the moves of TNE, of RHE and of CIS always end.",
            _PLACE,
            cases=Cases(
                GAMES_WITH_SHARES,
                _cycles("given", "TNE RHE CIS"),
                known=lambda: [_ring_of_merges()],
                part=_PART,
                false_variants={"So do those of RUE.": _cycles("given", "RUE")},
                most_travellers=7,
            ),
        ),
        Claim(
            "moves-end-by-ranking",
            "Under equal, residual and residual-uniform, the moves of all five notions together always end.",
            _PLACE,
            "monotone costs",
            _cases(ranked, "TSE+RHE+RUE+RSIE", 4, ("subgroup", "TSE")),
            reduce(
                both, (audited(protocol, ["TSE+RHE+RUE+RSIE-converges"], 3) for protocol in ranked.split())
            ),
        ),
        Claim(
            "moves-end-by-potential",
            "Under externality and shapley, the moves of RSIE always end.",
            _PLACE,
            "monotone costs",
            _cases("externality shapley", "RSIE", 4, ("leader", "RSIE")),
            both(*(audited(protocol, ["RSIE-converges"], 3) for protocol in ("externality", "shapley"))),
        ),
        Claim(
            "merges-end-at-capacity-3",
            "Up to capacity 3, under externality, shapley and subgroup, the moves of RUE always end.",
            _PLACE,
            "monotone costs",
            _cases("externality shapley subgroup", "RUE", 3, ("subgroup", "RSIE")),
        ),
        Claim(
            "moves-end-under-leader",
            "Under leader, the moves of TSE always end, and so do those of RUE.",
            _PLACE,
            "monotone costs",
            _cases("leader", "TSE RUE", 4, ("leader", "RSIE")),
        ),
        Claim(
            "moves-end-for-pairs",
            "For pairs, under externality, shapley, subgroup and leader, the moves of TSE, of RUE and of RSIE "
            "always end.",
            _PLACE,
            "monotone costs",
            replace(
                _cases("externality shapley subgroup leader", "TSE RUE RSIE", 2, ("equal", "NS")),
                known=lambda: [Game.from_costs({"A": 1, "B": 3, "A B": 3})],  # B chases A, who flees
            ),
        ),
        Claim(
            "cycles",
            "Moves can cycle: those of TSE and RUE under externality, shapley and subgroup, those of RSIE under "
            "subgroup and leader, and with arbitrary shares those of RUE at capacity 3.",
            _PLACE,
            proof=by_enumeration("every move in the note's nine games", _wrong_cycle),
        ),
        Claim(
            "smallest-cycles",
            "Where the claim `cycles` finds a cycle of moves under a protocol, it takes four travellers, and five "
            "for RUE under externality or shapley.",
            _PLACE,
            "monotone costs",
            proof=_none_is_smaller,
        ),
        Claim(
            "RSIE-traps",
            "An RSIE can exist and be out of reach: from everyone alone under subgroup, and in a game of pairs.",
            _PLACE,
            proof=by_enumeration("every move in the note's two games", _no_trap),
        ),
        Claim(
            "RSIE-traps-counted",
            "With strict, mutual lists, RSIE moves are trapped in no game of up to four travellers, and in 601,920 "
            "games of five.",
            _PLACE,
            proof=by_enumeration("a census of up to 5 travellers", _miscounted),
        ),
    ]
