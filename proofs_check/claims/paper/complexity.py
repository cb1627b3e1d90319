"""Sections 3.2.2 and 3.3.3: the complexity theorems, through their reductions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from ctgtheory import (
    RSIE,
    RUE,
    TSE,
    Game,
    Matching,
    Notion,
    Roommates,
    all_matchings,
    equilibria,
    irving,
    shares,
    show_matching,
)
from ctgtheory.notions.check import first_deviation
from reductions import (
    GAME_TO_ROOMMATES,
    ROOMMATES_TO_GAME,
    X3C,
    X3C_TO_RSIE,
    X3C_TO_TSE,
    Reduction,
    check_reduction,
)
from reductions.interface import equilibrium_problem
from reductions.roommates import is_stable, opposite_pairs
from reductions.x3c import exact_covers, x3c_game

from ..cases import (
    ANY_LISTS,
    EXACT_COVERS,
    LISTS,
    STRICT_LISTS,
    are_few,
    has_pairs_only,
    has_shares,
    is_small,
    is_strict,
    triangle,
    triangle_with_tail,
)
from ..checks import answers_differ, first, lists_have, own_equilibria, reduction_fault, with_and_without
from ..claim import Cases, Claim, Topic
from ..drawing import exact_cover_instances, games_of_shares
from ..provers import by_enumeration

TOPIC = Topic(
    "How hard equilibria are to find (sections 3.2.2 and 3.3.3)",
    "Exact cover asks whether some of the listed triples cover a set without overlap. It is NP-complete. The "
    "paper builds a game of capacity 3 from it, with one extra traveller, to show that TSE and RSIE are as "
    "hard.",
)


def claims() -> list[Claim]:
    """The reduction from exact cover, and then those to and from roommates."""
    return [
        _exact_cover_theorem(TSE, X3C_TO_TSE, "3.2.2, theorem (a)"),
        _exact_cover_theorem(RSIE, X3C_TO_RSIE, "3.3.3, theorem"),
        Claim(
            "x3c-equilibria-are-covers",
            "In a TSE of the exact-cover game the extra traveller rides alone, and every other group is a "
            "listed triple.",
            "appendix, first lemma",
            cases=Cases(
                exact_cover_instances(6, 9),
                partial(_is_no_cover, TSE),
                known=_small_instances,
                kind=EXACT_COVERS,
                part=0.15,
                false_variants={"The same holds in a RUE.": partial(_is_no_cover, RUE)},
            ),
        ),
        Claim(
            "x3c-forbidden-situations",
            "No TSE or RSIE of the exact-cover game holds two solo travellers, two pairs, or a solo "
            "traveller and an unlisted triple.",
            "appendix, second lemma",
            cases=Cases(
                exact_cover_instances(6),
                partial(_forbidden_situation_lasts, [TSE, RSIE]),
                [lambda instance: is_small(x3c_game(instance))],
                _small_instances,
                EXACT_COVERS,
                part=0.02,
                false_variants={"Nor does a RUE.": partial(_forbidden_situation_lasts, [RUE])},
            ),
        ),
        Claim(
            "pairs-to-roommates",
            "A game of pairs has a TSE exactly when its roommate lists, with a copy of each traveller, have "
            "a stable matching. Each maps to the other.",
            "3.2.2, theorem (b); appendix",
            "any shares, groups of at most two",
            Cases(
                games_of_shares(5, 2) | ANY_LISTS.map(Roommates.game),
                partial(reduction_fault, GAME_TO_ROOMMATES, 10),
                [has_shares, has_pairs_only],
                lambda: [lists.game() for lists in _small_lists()],
                part=0.5,
                false_variants={
                    "The same lists decide whether it has an RSIE.": partial(
                        answers_differ, replace(GAME_TO_ROOMMATES, source=equilibrium_problem(RSIE))
                    )
                },
                sides=with_and_without("a TSE", lambda game: bool(own_equilibria(game, TSE))),
            ),
        ),
        Claim(
            "roommates-to-pairs",
            "The stable matchings of roommate lists are exactly the TSE of their game of pairs.",
            "3.2.2, theorem (b); appendix",
            "groups of at most two",
            Cases(
                ANY_LISTS,
                lambda lists: (
                    _stable_differs_from(TSE, lists) or reduction_fault(ROOMMATES_TO_GAME, 3, lists)
                ),
                known=_small_lists,
                kind=LISTS,
                false_variants={"They are exactly its RSIE.": partial(_stable_differs_from, RSIE)},
                sides=with_and_without("a TSE", partial(lists_have, TSE)),
            ),
        ),
        Claim(
            "irving",
            "For pairs with no ties, Irving's algorithm finds a TSE exactly when there is one.",
            "3.2.2, theorem (b)",
            "strict lists",
            Cases(
                STRICT_LISTS,
                partial(_irving_misdecides, TSE),
                [is_strict, are_few],
                _small_lists,
                LISTS,
                false_variants={"It finds an RSIE whenever there is one.": partial(_irving_misdecides, RSIE)},
                sides=with_and_without("a TSE", partial(lists_have, TSE)),
            ),
        ),
        Claim(
            "even-circle",
            "If an even number of roommates sit in a circle, and each prefers whoever comes sooner "
            "clockwise, then pairing opposite ones is stable.",
            "appendix",
            proof=by_enumeration("each circle", _even_circle_is_unstable, "For up to 40 roommates"),
        ),
    ]


def _exact_cover_theorem(notion: Notion, reduction: Reduction[X3C, Any, Any, Any], place: str) -> Claim:
    return Claim(
        f"x3c-{notion}",
        f"The {notion} of the exact-cover game are exactly the covers, one for one.",
        place,
        cases=Cases(
            exact_cover_instances(6, 9),  # ruling out an equilibrium of 13 travellers is slow
            partial(_counts_differ, reduction),
            known=_small_instances,
            kind=EXACT_COVERS,
            part=0.1,
            false_variants={
                "The extra traveller is not needed.": partial(
                    answers_differ, replace(reduction, instance=_without_extra_traveller)
                )
            },
            sides=with_and_without("a cover", lambda instance: any(True for _ in exact_covers(instance))),
        ),
    )


def _small_instances() -> list[X3C]:
    """The last has no cover, though every element is in some triple."""
    return [X3C.of([], "123"), X3C.of(["1 2 3"]), X3C.of(["1 2 3", "3 4 5", "1 5 6"])]


def _small_lists() -> list[Roommates]:
    return [triangle(), triangle_with_tail(), Roommates.of({"A": [*"BC"], "B": [*"AC"], "C": [*"AB"]})]


def _without_extra_traveller(instance: X3C) -> Game:
    return Game.from_rides(r for r in x3c_game(instance).rides() if instance.extra_traveller not in r.group)


def _counts_differ(reduction: Reduction[X3C, Any, Any, Any], instance: X3C) -> str | None:
    covers = sum(1 for _ in exact_covers(instance))
    checked = check_reduction(reduction, instance, covers + 1)
    return checked.fault or (
        None if checked.back == covers else f"{covers} covers, but {checked.back} equilibria"
    )


def _is_no_cover(notion: Notion, instance: X3C) -> str | None:
    allowed = {*instance.triples, (instance.extra_traveller,)}
    found = equilibria(x3c_game(instance), notion)
    return first(f"{show_matching(m)} is {notion.with_article}" for m in found if not allowed.issuperset(m))


def _is_forbidden(instance: X3C, matching: Matching) -> bool:
    sizes = [len(group) for group in matching if group not in instance.triples]
    return any(pair in ((1, 3), (2, 2), (1, 1)) for pair in combinations(sorted(sizes), 2))


def _forbidden_situation_lasts(notions: Sequence[Notion], instance: X3C) -> str | None:
    priced = shares(x3c_game(instance))
    forbidden = (m for m in all_matchings(priced.game) if _is_forbidden(instance, m))
    lasting = ((m, n) for m in forbidden for n in notions if first_deviation(priced, m, n) is None)
    return first(f"{show_matching(matching)} is {notion.with_article}" for matching, notion in lasting)


def _stable_differs_from(notion: Notion, lists: Roommates) -> str | None:
    """Stability is read from the lists alone, for every matching, where there are few enough."""
    game = lists.game()
    if is_small(game) is not None:
        return None
    stable = {m for m in all_matchings(game) if is_stable(lists, tuple(g for g in m if len(g) == 2))}
    differing = sorted(stable ^ set(own_equilibria(game, notion)))
    return first(f"{show_matching(m)} is only one of stable and {notion.with_article}" for m in differing)


def _irving_misdecides(notion: Notion, lists: Roommates) -> str | None:
    pairs = irving(lists.ties_broken())
    if pairs is None:
        return first(f"it misses {show_matching(m)}" for m in own_equilibria(lists.game(), notion))
    return None if is_stable(lists, tuple(pairs)) else f"{show_matching(pairs)} is not stable"


def _even_circle_is_unstable() -> str | None:
    for size in range(2, 41, 2):
        circle = [str(n) for n in range(size)]
        lists = Roommates.of({agent: circle[n + 1 :] + circle[:n] for n, agent in enumerate(circle)})
        if not is_stable(lists, opposite_pairs(circle)):
            return f"not for {size} agents"
    return None
