"""Sections 3.2 and 3.3: the equilibria that always exist, and how to find them."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from ctgtheory import (
    NOTIONS,
    RHE,
    RUE,
    TNE,
    TSE,
    Game,
    Group,
    Matching,
    Notion,
    example,
    greedy_tse,
    merge_algorithm,
    optimum,
    shares,
)
from ctgtheory.games.groups import show_matching
from ctgtheory.games.matchings import everyone_alone, in_matching_order
from ctgtheory.notions.check import deviations

from ...prices.grids import harmonic_number as harmonic
from ..cases import GAMES_WITH_SHARES, MANY_TRAVELLERS, MONOTONE_GAMES, has_shares, is_monotone, is_small
from ..checks import first, own_equilibria
from ..claim import Cases, Claim, Topic

TOPIC = Topic(
    "Equilibria that always exist (sections 3.2 and 3.3)",
    "Four more notions of equilibrium each ask for a TNE, and that:\n"
    "TSE (strong): no travellers, from any groups, all gain by riding together\n"
    "RHE (hermetic): no members of one group all gain by splitting off\n"
    "RUE (unmergeable): no two groups can merge so that some gain and none lose\n"
    "RSIE (semi-individual): nobody gains by joining a group where none lose",
)


def claims() -> list[Claim]:
    """Three ways to find an equilibrium, and a change of shares that keeps them all."""
    return [
        Claim(
            "alone-is-TNE-and-RHE",
            "The matching in which everyone rides alone is a TNE and an RHE.",
            "3.2.1, 3.3.1",
            "any shares",
            Cases(
                GAMES_WITH_SHARES,
                partial(_alone_breaks, TNE + RHE),
                [has_shares],
                _examples,
                false_variants={"It is a RUE.": partial(_alone_breaks, RUE)},
                most_travellers=MANY_TRAVELLERS,
            ),
        ),
        Claim(
            "greedy-TSE",
            "Under equal shares, taking the group of lowest average cost again and again gives a TSE. At "
            "capacity K it costs at most 1 + 1/2 + ... + 1/K times the optimum.",
            "3.2.2, footnote",
            "monotone costs",
            Cases(
                MONOTONE_GAMES,
                lambda game: _greedy_exceeds(harmonic, game) or _greedy_is_no_tse("equal", game),
                [is_monotone],
                lambda: [worst_game_for_greedy(), Game.from_costs({"1": 2, "2": 6, "1 2": 6})],
                false_variants={
                    "The bound is 1% lower.": partial(
                        _greedy_exceeds, lambda k: max(Fraction(1), harmonic(k) * 99 / 100)
                    ),
                    "The same matching is a TSE under residual.": partial(_greedy_is_no_tse, "residual"),
                },
                most_travellers=MANY_TRAVELLERS,
            ),
        ),
        Claim(
            "merging-ends-in-RUE",
            "Start with everyone alone, and let groups that gain by it merge, in any order. This ends in a "
            "RUE, so every game has one.",
            "3.3.2, theorem; appendix",
            "any shares",
            Cases(
                GAMES_WITH_SHARES,
                partial(_merging_breaks, RUE),
                [has_shares, is_small],
                _examples,
                false_variants={"It ends in an RHE too.": partial(_merging_breaks, RHE + RUE)},
            ),
        ),
        Claim(
            "adding-D",
            "Adding one large amount to every share changes no equilibrium, and leaves no group paying "
            "less than one of its subgroups.",
            "3.2.2, proof of the theorem",
            "any shares",
            Cases(
                GAMES_WITH_SHARES,
                partial(_adding_matters, lambda amount, group: amount),
                [has_shares, is_small],
                _examples,
                part=0.3,
                false_variants={
                    "The same holds if each group splits that amount.": partial(
                        _adding_matters, lambda amount, group: amount / len(group)
                    )
                },
            ),
        ),
    ]


def _examples() -> list[Game]:
    return [example("three-travellers"), example("five-travellers")]


def _alone_breaks(notion: Notion, game: Game) -> str | None:
    return first(map(str, deviations(shares(game), everyone_alone(game), notion)))


def worst_game_for_greedy() -> Game:
    """The greedy matching costs 3/2 times the optimum."""
    return Game.from_costs({"1": 1, "2": 2, "1 2": 2})


def greedy_ratio(game: Game) -> Fraction:
    """The cost of the greedy matching over that of the optimum."""
    least = optimum(game).cost
    return game.total(greedy_tse(game)) / least if least else Fraction(1)


def _greedy_exceeds(bound: Callable[[int], Fraction], game: Game) -> str | None:
    if (ratio := greedy_ratio(game)) > bound(max(game.capacity, 1)):
        return f"the greedy matching costs {ratio} times the optimum"
    return None


def _greedy_is_no_tse(protocol: str, game: Game) -> str | None:
    return first(map(str, deviations(shares(game, protocol), greedy_tse(game), TSE)))


def _merging_breaks(notion: Notion, game: Game) -> str | None:
    """Follows every order of merges, and asks that the algorithm ends where one of them does."""
    priced, waiting, seen, ends = shares(game), [everyone_alone(game)], set[Matching](), set[Matching]()
    while waiting:
        matching = waiting.pop()
        merges = [move for move in deviations(priced, matching, RUE) if move.kind == "merge"]
        if not merges:
            ends.add(matching)
            if fault := first(map(str, deviations(priced, matching, notion))):
                return f"merges end in {show_matching(matching)}, where {fault}"
        for move in merges:
            after = in_matching_order(game, [move.target, *(g for g in matching if g not in move.origins)])
            waiting += {after} - seen
            seen.add(after)
    runs = (merge_algorithm(game, seed=seed).matching for seed in (None, 1, 2))
    return first(f"the algorithm ends in {show_matching(m)}" for m in runs if m not in ends)


def _adding_matters(added: Callable[[Fraction, Group], Fraction], game: Game) -> str | None:
    priced = shares(game)
    amount = 2 * max((sum(map(abs, paid)) for paid in priced.paid.values()), default=0) + Fraction(1)
    raised = Game.from_shares({g: [s + added(amount, g) for s in paid] for g, paid in priced.paid.items()})
    changed = (n for n in NOTIONS if own_equilibria(game, n) != own_equilibria(raised, n))
    return first(f"adding {amount} changes the {notion}" for notion in changed) or is_monotone(raised)
