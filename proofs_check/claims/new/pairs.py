"""When an equilibrium exists: the easy cases for pairs, and the protocols with a common ranking."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import combinations

from ctgtheory import (
    RHE,
    RSIE,
    RUE,
    TNE,
    TSE,
    Game,
    Group,
    Notion,
    Roommates,
    Shares,
    greedy_tse,
    shares,
    show_matching,
)
from ctgtheory.existence.pairs import PairGame
from ctgtheory.existence.polynomial import by_common_ranking
from ctgtheory.games.groups import show_group
from ctgtheory.games.matchings import with_the_rest_alone
from ctgtheory.notions.check import first_deviation

from ..cases import (
    ANY_LISTS,
    LISTS,
    MANY_TRAVELLERS,
    MONOTONE_GAMES,
    MONOTONE_PAIRS,
    STRICT_LISTS,
    are_few,
    has_pairs_only,
    is_monotone,
    is_small,
    is_strict,
    triangle,
    triangle_with_tail,
)
from ..checks import breach, breaks, breaks_implication, first, lists_have, own_equilibria, with_and_without
from ..claim import Cases, Claim, Topic
from ..drawing import lists_of_partners
from ..telling_games import games_without_common_equilibrium

TOPIC = Topic(
    "Beyond the paper: when an equilibrium exists",
    "In a game of pairs, a pair is acceptable if neither pays more than alone. A traveller's list ranks her "
    "acceptable partners.",
)

Algorithm = Callable[[PairGame], list[Group] | None]

_WITH_COMMON_RANKING = ["equal", "residual", "residual-uniform"]
_WITH_GREEDY_ORDER = [*_WITH_COMMON_RANKING, "externality", "overcharging", "subgroup", "leader", "shapley"]
_ALL_FIVE = TSE + RHE + RUE + RSIE
_ALL_FIVE_EXIST = "TSE+RHE+RUE+RSIE-exists"


def claims() -> list[Claim]:
    """The cases for pairs, and then the one for any capacity."""
    place = "paper_notes/pairs.md"
    return [
        Claim(
            "pairs-short-lists",
            "If no list has more than two partners, one walk along each path and cycle finds an RSIE exactly "
            "when there is one.",
            place,
            "lists of at most two, ties allowed",
            Cases(
                lists_of_partners(7).map(_made_short),
                partial(_misdecides, PairGame.with_short_lists, None),
                [are_few, _has_short_lists],
                lambda: [_ring(size) for size in range(3, 8)],
                LISTS,
                false_variants={
                    "There always is one.": partial(_finds_none, PairGame.with_short_lists),
                },
                sides=with_and_without("an RSIE", partial(lists_have, RSIE)),
            ),
        ),
        Claim(
            "pairs-few-solos",
            "A search by perfect matchings finds an RSIE with at most two solo travellers exactly when there "
            "is one.",
            place,
            "ties allowed",
            Cases(
                ANY_LISTS,
                partial(_misdecides, _with_two_solos, 2),
                [are_few],
                _small_lists,
                LISTS,
                false_variants={
                    "If there is an RSIE at all, it finds one.": partial(_misdecides, _with_two_solos, None)
                },
                sides=with_and_without("one", lambda lists: _with_two_solos(_pair_game(lists)) is not None),
            ),
        ),
        Claim(
            "pairs-perfect-matching",
            "Every matching that puts everyone in an acceptable pair is an RSIE.",
            place,
            "there is one; ties allowed",
            Cases(
                ANY_LISTS,
                lambda lists: (
                    _perfect_matching_breaks(RSIE, lists)
                    or _finds_none(PairGame.from_largest_matching, lists)
                ),
                [
                    are_few,
                    lambda lists: None if _perfect_matchings(lists) else "there is no perfect matching",
                ],
                _small_lists,
                LISTS,
                false_variants={"It is a TSE.": partial(_perfect_matching_breaks, TSE)},
            ),
        ),
        Claim(
            "pairs-bipartite",
            "If every acceptable pair has one traveller from each of two sides, there is an RSIE.",
            place,
            "a bipartite graph; ties allowed",
            Cases(
                lists_of_partners(7).map(_made_bipartite),
                partial(_finds_none, PairGame.from_largest_matching),
                [_is_bipartite],
                _small_lists,
                LISTS,
                false_variants={
                    "There is one with at most two solo travellers.": partial(_finds_none, _with_two_solos)
                },
            ),
        ),
        Claim(
            "pairs-RSIE-implies-RUE",
            "For pairs every RSIE is a RUE.",
            place,
            "ties allowed",
            Cases(
                ANY_LISTS,
                partial(_is_not_implied, RSIE, RUE),
                [are_few],
                _small_lists,
                LISTS,
                false_variants={"For pairs every RUE is an RSIE.": partial(_is_not_implied, RUE, RSIE)},
            ),
        ),
        Claim(
            "pairs-strict-TSE-implies-RSIE",
            "For pairs with no ties every TSE is an RSIE.",
            place,
            "strict lists",
            Cases(
                STRICT_LISTS,
                partial(_is_not_implied, TSE, RSIE),
                [is_strict, are_few],
                _small_lists,
                LISTS,
                false_variants={"With no ties every RSIE is a TSE.": partial(_is_not_implied, RSIE, TSE)},
            ),
        ),
        Claim(
            "pairs-under-protocols",
            "For pairs, one greedy pass gives a matching that is a TSE, a RUE and an RSIE, under externality, "
            "overcharging, residual, residual-uniform, subgroup, equal, leader and shapley.",
            place,
            "monotone costs, groups of at most two",
            Cases(
                MONOTONE_PAIRS,
                lambda game: first(
                    _greedy_breaks(protocol, protocol, game) for protocol in _WITH_GREEDY_ORDER
                ),
                [is_monotone, has_pairs_only],
                lambda: [Game.from_costs({"1": 2, "2": 4, "3": 20, "1 2": 4, "2 3": 20})],
                false_variants={
                    "The pass for residual serves for residual-uniform too.": partial(
                        _greedy_breaks, "residual", "residual-uniform"
                    )
                },
                most_travellers=MANY_TRAVELLERS,
            ),
        ),
        Claim(
            "common-ranking",
            "Under equal, residual and residual-uniform, travellers never disagree on which of two groups is "
            "better. At any capacity, some matching meets all five of the paper's notions at once.",
            place,
            "monotone costs",
            Cases(
                MONOTONE_GAMES,
                lambda game: (
                    first(_disagreement(protocol, game) for protocol in _WITH_COMMON_RANKING)
                    or breach(_WITH_COMMON_RANKING, [_ALL_FIVE_EXIST], game)
                ),
                [is_monotone, is_small],
                games_without_common_equilibrium,
                part=0.5,
                false_variants={
                    f"Under {protocol} some matching meets all five.": breaks(protocol, _ALL_FIVE_EXIST)
                    for protocol in ("externality", "subgroup", "leader")
                },
            ),
        ),
        Claim(
            "greedy-RSIE",
            "Under equal, residual and residual-uniform, taking the free group of lowest key, the largest on "
            "ties, again and again gives a matching that meets all five of the paper's notions.",
            place,
            "monotone costs",
            Cases(
                MONOTONE_GAMES,
                lambda game: first(
                    _is_broken(priced, by_common_ranking(priced), _ALL_FIVE)
                    for priced in (shares(game, protocol) for protocol in _WITH_COMMON_RANKING)
                ),
                [is_monotone],
                lambda: [Game.from_costs({"1": 2, "2": 2, "3": 2, "1 2": 2, "1 3": 3, "2 3": 3, "1 2 3": 3})],
                false_variants={
                    "The smallest on ties does as well.": lambda game: _is_broken(
                        shares(game, "equal"), list(greedy_tse(game)), _ALL_FIVE
                    )
                },
                most_travellers=MANY_TRAVELLERS,
            ),
        ),
    ]


def _ring(size: int) -> Roommates:
    """Each prefers the next to the previous. An odd ring has no RSIE."""
    return Roommates.of({n: [(n + 1) % size, (n - 1) % size] for n in range(size)})


def _small_lists() -> list[Roommates]:
    star = Roommates.of({"A": [*"BCDE"], "B": "A", "C": "A", "D": "A", "E": "A"})
    return [triangle(), triangle_with_tail(), star]


def _pair_game(lists: Roommates) -> PairGame:
    return PairGame(shares(lists.game()))


def _with_two_solos(game: PairGame) -> list[Group] | None:
    return game.with_few_solos(2)


def _is_broken(priced: Shares, pairs: list[Group] | None, notion: Notion) -> str | None:
    if pairs is None:
        return "the algorithm finds nothing"
    deviation = first_deviation(priced, with_the_rest_alone(priced.game, pairs), notion)
    return None if deviation is None else f"it finds {show_matching(pairs)}, where {deviation}"


def _misdecides(algorithm: Algorithm, most_solos: int | None, lists: Roommates) -> str | None:
    game, travellers = _pair_game(lists), len(lists.lists)
    most = travellers if most_solos is None else most_solos
    if (pairs := algorithm(game)) is not None:
        too_many = (
            f"{show_matching(pairs)} leaves too many alone" if travellers - 2 * len(pairs) > most else None
        )
        return too_many or _is_broken(game.priced, pairs, RSIE)
    wanted = (m for m in own_equilibria(game.priced.game, RSIE) if 2 * len(m) - travellers <= most)
    return first(f"it misses the RSIE {show_matching(matching)}" for matching in wanted)


def _finds_none(algorithm: Algorithm, lists: Roommates) -> str | None:
    game = _pair_game(lists)
    return _is_broken(game.priced, algorithm(game), RSIE)


def _has_short_lists(lists: Roommates) -> str | None:
    return None if _pair_game(lists).has_short_lists else "a list is longer than two"


def _perfect_matchings(lists: Roommates) -> list[list[Group]]:
    return [list(m) for m in own_equilibria(lists.game(), TNE) if 2 * len(m) == len(lists.lists)]


def _perfect_matching_breaks(notion: Notion, lists: Roommates) -> str | None:
    priced = shares(lists.game())
    return first(_is_broken(priced, pairs, notion) for pairs in _perfect_matchings(lists))


def _is_bipartite(lists: Roommates) -> str | None:
    import networkx as nx

    return None if nx.is_bipartite(_pair_game(lists).graph) else "the graph is not bipartite"


def _made_bipartite(lists: Roommates) -> Roommates:
    side = {agent: place % 2 for place, agent in enumerate(lists.lists)}
    return _only(lists, lambda agent, other: side[agent] != side[other])


def _made_short(lists: Roommates) -> Roommates:
    """Pairs are kept in turn, for as long as both lists have room."""
    kept: dict[str, set[str]] = {agent: set() for agent in lists.lists}
    for agent, own in lists.ties_broken().items():
        for other in own:
            if max(len(kept[agent]), len(kept[other])) < 2:
                kept[agent].add(other)
                kept[other].add(agent)
    return _only(lists, lambda agent, other: other in kept[agent])


def _only(lists: Roommates, is_kept: Callable[[str, str], bool]) -> Roommates:
    kept = {
        a: [[b for b in tier if a == b or is_kept(a, b)] for tier in tiers]
        for a, tiers in lists.lists.items()
    }
    return Roommates.of({agent: filter(None, tiers) for agent, tiers in kept.items()})


def _is_not_implied(stronger: Notion, weaker: Notion, lists: Roommates) -> str | None:
    return breaks_implication(stronger, weaker, lists.game())


def _greedy_breaks(ordered_by: str, protocol: str, game: Game) -> str | None:
    pairs = PairGame(shares(game, ordered_by)).by_protocol()
    fault = _is_broken(shares(game, protocol), pairs, TSE + RSIE + RUE)
    return fault and f"under {protocol} {fault}"


def _disagreement(protocol: str, game: Game) -> str | None:
    ranks = shares(game, protocol).ranks
    for one, other in combinations((group for group in game.groups if len(group) > 1), 2):
        gaps = (ranks[i][one] - ranks[i][other] for i in one if i in other)
        if len({(gap > 0) - (gap < 0) for gap in gaps}) > 1:
            return f"under {protocol} the members of {show_group(one)} and {show_group(other)} rank them differently"
    return None
