"""Section 3.1: the game in which each traveller names a group, and its optimum."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial
from itertools import product
from random import Random

from ctgtheory import RHE, TNE, Game, Group, Notion, Shares, all_matchings, example, optimum, shares
from ctgtheory.games.groups import show_group, show_matching, show_name, subgroups
from ctgtheory.games.matchings import in_matching_order
from ctgtheory.support.exact import show

from ..cases import has_shares, is_monotone, is_small
from ..checks import first, own_equilibria
from ..claim import Cases, Claim, Topic
from ..drawing import Sized, games_of_shares, monotone_games

TOPIC = Topic(
    "The game (section 3.1)",
    "Each traveller names a group. It rides only if all its members name it, and to be stranded is "
    "infinitely bad. A matching is a TNE (traditional Nash equilibrium) if nobody gains by riding alone.",
)

Supports = Mapping[str, tuple[Group, ...]]
"""For each traveller, the groups that she names with a positive chance."""


def claims() -> list[Claim]:
    """The two lemmas on Nash equilibria, and the footnote on covers."""
    return [
        Claim(
            "nash-is-pure",
            "In a Nash equilibrium nobody chooses her group at random.",
            "3.1.2, first lemma",
            "any shares, up to 3 travellers",
            Cases(
                games_of_shares(3, 3),
                partial(_mixed_equilibrium, math.inf),
                [has_shares, partial(_has_at_most, 3)],
                lambda: [Game.from_shares({"1": [2], "2": [2], "1 2": [1, 1]})],
                part=0.5,
                most_travellers=3,
                false_variants={
                    "The same holds if being stranded costs only 1 more than riding alone.": partial(
                        _mixed_equilibrium, 1
                    )
                },
            ),
        ),
        Claim(
            "nash-is-TNE",
            "The Nash equilibria in pure strategies leave nobody without a ride, and they are exactly the TNE.",
            "3.1.2, second lemma; 3.2.1",
            "any shares, up to 4 travellers",
            Cases(
                games_of_shares(4, 3),
                partial(_nash_differs_from, TNE),
                [has_shares, partial(_has_at_most, 4)],
                lambda: [example("three-travellers"), Game.from_shares({"1": [1], "2": [3], "1 2": [2, 2]})],
                part=0.3,
                most_travellers=4,
                false_variants={"They are exactly the RHE.": partial(_nash_differs_from, RHE)},
                sides={
                    "where a shared ride is in a TNE": lambda game: _count_tne(game) > 1,
                    "where some matching is no TNE": lambda game: (
                        _count_tne(game) < len([*all_matchings(game)])
                    ),
                },
            ),
        ),
        Claim(
            "cover-is-partition",
            "Once every subgroup of a feasible group is feasible, letting groups overlap makes the optimum "
            "no cheaper.",
            "3.1.1, footnote",
            "monotone costs",
            Cases(
                Sized(_with_unlisted_pairs, 5),
                partial(_cover_is_cheaper, lambda game: optimum(game).cost),
                [is_monotone, is_small],
                lambda: [Game.from_costs(dict.fromkeys([*"12345", "1 2 3", "3 4 5"], 1))],
                false_variants={
                    "The same holds with only the groups that were listed.": partial(
                        _cover_is_cheaper, _optimum_of_listed_groups
                    )
                },
            ),
        ),
    ]


def _has_at_most(travellers: int, game: Game) -> str | None:
    if len(game.travellers) > travellers:
        return f"the check tries every profile of strategies, for up to {travellers} travellers"
    return None


def _best_replies(priced: Shares, penalty: float, traveller: str, supports: Supports) -> tuple[Group, ...]:
    """The others choose evenly within their supports. If stranded she pays her solo cost and the penalty."""
    stranded = priced.of(traveller, (traveller,)) + penalty

    def expected_cost(group: Group) -> Fraction | float:
        others = [supports[other] for other in group if other != traveller]
        if not all(group in support for support in others):
            return stranded
        odds = math.prod(map(len, others))
        share = priced.of(traveller, group)
        return share if odds == 1 else (share + (odds - 1) * stranded) / odds

    costs = {group: expected_cost(group) for group in priced.game.groups_of[traveller]}
    least = min(costs.values())
    return tuple(group for group, cost in costs.items() if cost == least)


def _is_nash(priced: Shares, penalty: float, supports: Supports) -> bool:
    return all(set(own) <= set(_best_replies(priced, penalty, i, supports)) for i, own in supports.items())


def _mixed_equilibrium(penalty: float, game: Game) -> str | None:
    """With an infinite penalty any risk costs the same, so even chances stand for all chances."""
    if not game.travellers:
        return None
    priced, (last, *others) = shares(game), game.travellers
    for profile in product(*(subgroups(game.groups_of[i]) for i in others)):
        theirs = dict(zip(others, profile, strict=True))
        for hers in subgroups(_best_replies(priced, penalty, last, theirs)):
            supports = {last: hers, **theirs}
            if any(len(own) > 1 for own in supports.values()) and _is_nash(priced, penalty, supports):
                choices = (
                    f"{show_name(i)} names {' or '.join(map(show_group, own))}" for i, own in supports.items()
                )
                return f"it is a Nash equilibrium that {', '.join(choices)}"
    return None


def _nash_differs_from(notion: Notion, game: Game) -> str | None:
    priced, nash = shares(game), set()
    for profile in product(*game.groups_of.values()):
        chosen = dict(zip(game.travellers, profile, strict=True))
        if _is_nash(priced, math.inf, {i: (group,) for i, group in chosen.items()}):
            if any(chosen[member] != group for group in profile for member in group):
                return f"the Nash equilibrium {show_matching(profile)} strands somebody"
            nash.add(in_matching_order(game, set(profile)))
    differing = sorted(nash ^ set(own_equilibria(game, notion)))
    return first(f"{show_matching(m)} is only one of a Nash equilibrium and a {notion}" for m in differing)


def _count_tne(game: Game) -> int:
    return len(own_equilibria(game, TNE))


def _with_unlisted_pairs(chance: Random, travellers: int) -> Game:
    rides = monotone_games(travellers, 3).draw(chance, travellers).rides()
    return Game.from_rides(ride for ride in rides if len(ride.group) != 2 or chance.random() < 0.5)


def _optimum_of_listed_groups(game: Game) -> Fraction:
    return min(game.total(matching) for matching in all_matchings(game) if game.filled.isdisjoint(matching))


def _cover_is_cheaper(cheapest_matching: Callable[[Game], Fraction | None], game: Game) -> str | None:
    @cache
    def cheapest_cover(left: frozenset[str]) -> Fraction:
        own = game.groups_of[min(left)] if left else ()
        return min((game.costs[g] + cheapest_cover(left.difference(g)) for g in own), default=Fraction(0))

    cover, matching = cheapest_cover(frozenset(game.travellers)), cheapest_matching(game)
    return (
        None if cover == matching else f"the cheapest cover costs {show(cover)}, and the optimum {matching}"
    )
