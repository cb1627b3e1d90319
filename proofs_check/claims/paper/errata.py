"""The statements of the paper that are wrong as printed. Each is registered in order to be refuted."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from ctgtheory import (
    RSIE,
    TSE,
    Game,
    Roommates,
    all_matchings,
    example,
    irving,
    mergeable_pairs,
    shares,
    unstable_pairs,
)
from ctgtheory.games.groups import one_fewer, show_group, show_matching
from ctgtheory.notions.check import first_deviation
from ctgtheory.protocols import Protocol
from ctgtheory.usercode.calling import Cost, Members, Split
from reductions import GAME_TO_ROOMMATES

from ...lab.properties import as_property
from ...lab.trials import Trial
from ..cases import has_pairs_only, has_shares, is_monotone, is_small
from ..checks import breaks, first, stable_matchings
from ..claim import Cases, Claim, Objection, Topic
from ..provers import by_enumeration
from .equilibria import greedy_ratio, worst_game_for_greedy
from .examples import THREE_TRAVELLERS, misprints

TOPIC = Topic(
    "Slips in the paper",
    "None of these errata affects the three theorems of section 4. Each is given as the paper has it, "
    "with what shows it to be wrong. Erratum 4 is that a TSE need not be a RUE or an RSIE.",
)


def claims() -> list[Claim]:
    """The errata, numbered as in paper_notes/README.md."""
    return [
        _erratum(
            "1-ties",
            "For pairs, Irving's algorithm decides whether there is a TSE, even with ties.",
            "3.2.2, theorem (b)",
            _irving_errs_on_ties,
            lambda: Roommates.of({"A": ["B", "C"], "B": ["C", "A"], "C": [["A", "B"]]}).game(),
            has_shares,
            has_pairs_only,
            is_small,
        ),
        _misprint(
            "2-mergeable",
            "In the example of three travellers, only solo travellers would merge.",
            "3.4",
            _larger_mergers,
        ),
        _misprint(
            "3-subgroup-shares",
            "In the example of three travellers, under subgroup, the group of three pays 15.6, 15.6 and 9.24.",
            "4.4",
            partial(misprints, {"subgroup": {"1 2 3": "15.6 15.6 9.24"}}),
        ),
        _erratum(
            "5-monotonicity",
            "A group costs no more than any of its subgroups.",
            "3.1.1",
            _grows,
            THREE_TRAVELLERS,
        ),
        _erratum(
            "6-empty-group",
            "The integer programme for RSIE admits only RSIE.",
            "3.3.3",
            _programme_admits_non_rsie,
            lambda: Game.from_shares({"1": [1], "2": [1], "1 2": [2, 2]}),
            has_shares,
            is_small,
        ),
        _erratum(
            "7-product",
            "The roommates are the pairs of a traveller and a copy, P x P'.",
            "appendix",
            _agents_are_no_product,
            partial(example, "cycle"),
            has_shares,
            has_pairs_only,
        ),
        _erratum(
            "8-logarithm",
            "For n travellers the greedy TSE costs at most ln(n + 1) times the optimum.",
            "3.2.2, footnote",
            _greedy_beats_log,
            worst_game_for_greedy,
            is_monotone,
        ),
        _misprint(
            "9-pruning-table",
            "Each row of the table of pruned groups sums to its total.",
            "5.2",
            _wrong_totals,
        ),
        _erratum(
            "10-argmin-ties",
            "How the subgroup protocol breaks ties makes no difference.",
            "4.3",
            breaks("subgroup", "symmetric"),
            lambda: Game.from_costs({"1": 1, "2": 1, "3": 1, "1 2": 2, "1 3": 1, "2 3": 1, "1 2 3": 2}),
            is_small,
        ),
        _erratum(
            "10-zero-solo-costs",
            "A saving can always be split in proportion to the solo costs.",
            "4.2",
            _proportional_divides_by_zero,
            lambda: Game.from_costs({"1": 0, "2": 0, "1 2": 1}),
        ),
    ]


def _erratum(
    id: str,
    statement: str,
    place: str,
    fault: Objection[Game],
    game: Callable[[], Game],
    *premises: Objection[Game],
) -> Claim:
    cases = Cases(None, fault, premises, lambda: [game()])
    return Claim(f"erratum-{id}", statement, place, cases=cases, is_false=True)


def _misprint(id: str, statement: str, place: str, fault: Callable[[], str | None]) -> Claim:
    proof = by_enumeration("the paper's own figures", fault)
    return Claim(f"erratum-{id}", statement, place, proof=proof, is_false=True)


def _irving_errs_on_ties(game: Game) -> str | None:
    priced = shares(game)
    has_none = irving(Roommates.from_shares(priced).ties_broken()) is None
    return first(
        f"Irving's algorithm finds none, but {show_matching(m)} is a TSE"
        for m in stable_matchings(priced, TSE)
        if has_none
    )


def _larger_mergers() -> str | None:
    pairs = sorted(mergeable_pairs(shares(THREE_TRAVELLERS())))
    return first(f"{show_group(a)} and {show_group(b)} are mergeable" for a, b in pairs if len(a + b) > 2)


def _grows(game: Game) -> str | None:
    rising = ((part, g) for g in game.groups for part in one_fewer(g) if game.costs[g] > game.costs[part])
    return first(f"{show_group(g)} costs more than {show_group(part)}" for part, g in rising)


def _programme_admits_non_rsie(game: Game) -> str | None:
    priced = shares(game)
    exclusive = unstable_pairs(priced)
    for matching in all_matchings(game):  # the empty group is never chosen
        is_admitted = not any(a in matching and b in matching for a, b in exclusive)
        if is_admitted and (deviation := first_deviation(priced, matching, RSIE)):
            return f"{show_matching(matching)} meets its constraints, but {deviation}"
    return None


def _agents_are_no_product(game: Game) -> str | None:
    agents, pairs = len(GAME_TO_ROOMMATES.instance(game).lists), len(game.travellers) ** 2
    return None if agents == pairs else f"the proof uses {agents} roommates, the union, and not {pairs}"


def _greedy_beats_log(game: Game) -> str | None:
    ratio, size = greedy_ratio(game), len(game.travellers)
    return (
        f"the greedy TSE costs {ratio} times the optimum" if size > 1 and ratio > math.log(size + 1) else None
    )


def _wrong_totals() -> str | None:
    printed = {2191: (400, 1348, 363, 79), 1708: (400, 928, 305, 74), 1366: (400, 806, 142, 18)}
    wrong = (f"a row sums to {sum(row)}, not {total}" for total, row in printed.items() if sum(row) != total)
    return "; ".join(wrong) or None


def _proportional_divides_by_zero(game: Game) -> str | None:
    def as_printed(group: Members, cost: Cost) -> Split:
        solos = sum(cost([i]) for i in group)
        return {i: cost([i]) + (cost(group) - solos) * cost([i]) / solos for i in group}

    is_defined = (
        Trial(game, Protocol("as printed", as_printed)).counterexample(as_property("well-defined")) is None
    )
    return None if is_defined else "the solo costs of a group sum to 0, and the formula divides by that"
