"""Which polynomial algorithm, if any, settles a question of existence."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from ..games.groups import Group
from ..games.matchings import with_the_rest_alone
from ..games.roommates import Roommates
from ..notions.builtin import RHE, RSIE, RUE, TSE
from ..notions.check import first_deviation
from ..notions.notion import Notion
from ..protocols.shares import Shares
from .algorithms import first_fit, greedy_tse, run_merges
from .irving import irving

if TYPE_CHECKING:
    from .pairs import (
        PairGame,
    )  # it imports NetworkX, which is slow, so the functions import it when they need it

_ODD_AND_SLOW = 13  # from this many travellers on, SAT is slow to see that an odd number cannot pair up
_MOST_SOLO_SETS = 2_000
_MATCHING_WORK = (
    3_000_000  # travellers squared times pairs; past this SAT is quicker than networkx's blossoms
)

STRICT_PAIRS = "groups of at most two, with strict lists"
_NO_ALGORITHM = "no polynomial algorithm applies to these groups and this notion"
TIES = (
    "with ties a TSE is a weakly stable matching, and finding one is NP-complete; Irving's algorithm "
    "needs strict lists"
)


class Shortcut(NamedTuple):
    """Which algorithm applies, why, and what it found."""

    engine: str  # "sat" where no polynomial algorithm applies
    reason: str
    groups: list[Group] | None = None  # the others ride alone; None if there is no equilibrium


def by_polynomial_algorithm(priced: Shares, notion: Notion) -> Shortcut:
    """An algorithm for one notion gives an equilibrium of each weaker one, and a "none" for each stronger one."""
    game = priced.game

    def follows_from(known: Notion) -> bool:
        return known.implies(notion, game.groups)

    if follows_from(RHE):
        return Shortcut("everyone-alone", "nobody can leave a group of one", [])
    if follows_from(RUE):
        reason = "merging from everyone alone always ends in a RUE"
        return Shortcut("merge", reason, list(run_merges(priced).matching))
    may_be_greedy = priced.protocol.rule is not None and follows_from(TSE + RUE + RSIE)
    if may_be_greedy and (groups := by_common_ranking(priced)) is not None:
        return Shortcut("greedy", "the shares follow one ranking of the groups", groups)
    if follows_from(TSE) and (groups := _tse_by_protocol(priced)) is not None:
        return Shortcut("greedy", "under this protocol a greedy matching is a TSE", groups)
    if game.capacity <= 2 and follows_from(TSE + RSIE):
        if priced.protocol.is_built_in and priced.protocol.rule is not None:
            from .pairs import PairGame

            if (pairs := PairGame(priced).by_protocol()) is not None:
                return Shortcut("greedy", "pairs under this protocol always have one", pairs)
        if follows_from(RSIE) and notion.implies(RSIE, game.groups):
            return _rsie_of_pairs(priced)
    if suits_irving(priced, notion):
        return by_irving(priced, notion)
    return Shortcut("sat", _NO_ALGORITHM)


def suits_irving(priced: Shares, notion: Notion) -> bool:
    """The question is about TSE, in a game with groups of at most two."""
    return priced.game.capacity <= 2 and notion.implies(TSE, priced.game.groups)


def by_common_ranking(priced: Shares) -> list[Group] | None:
    """A matching that meets all five notions, if each share is the member's base plus her weight times a key.

    The free group of lowest key is taken again and again, and the largest on ties, so that nobody can join it.
    """
    solo = {i: priced.gmp[i,][0] for i in priced.game.travellers}
    nothing, alike = dict.fromkeys(solo, 0), dict.fromkeys(solo, 1)
    distance = priced.game.data.get("distance", {}) if priced.protocol.reads_data else {}
    # As under equal, residual, residual-uniform and by-distance.
    for base, weight in [(nothing, alike), (nothing, solo), (solo, alike), (nothing, distance)]:
        if all(weight.get(i, 0) > 0 for i in solo) and (keys := _keys(priced, base, weight)) is not None:
            return first_fit(sorted(keys, key=lambda group: (keys[group], -len(group))))
    return None


def _keys(priced: Shares, base: Mapping[str, Any], weight: Mapping[str, Any]) -> dict[Group, Any] | None:
    """None if the members of some group disagree on its key."""
    keys = {}
    for group, paid in priced.gmp.items():
        own = {(share - base[i]) / weight[i] for i, share in zip(group, paid, strict=True)}
        if len(own) > 1:
            return None
        keys[group] = own.pop()
    return keys


def _tse_by_protocol(priced: Shares) -> list[Group] | None:
    """Under `leader` a first member never gains, so all may ride alone."""
    name = priced.protocol.name if priced.protocol.is_built_in else None
    if name == "subgroup":
        return list(greedy_tse(priced.game))
    if name == "leader":
        return []
    return None


def by_irving(priced: Shares, notion: Notion) -> Shortcut:
    """For a notion that implies TSE. Where it forbids more, Irving's one matching may not meet it."""
    roommates = Roommates.from_shares(priced)
    if not roommates.is_strict:
        return Shortcut("sat", TIES)
    if (pairs := irving(roommates.ties_broken())) is None:
        return Shortcut("irving", STRICT_PAIRS)
    is_enough = (TSE + RSIE).implies(notion, priced.game.groups)  # with strict lists a TSE is an RSIE
    if is_enough or not first_deviation(priced, with_the_rest_alone(priced.game, pairs), notion):
        return Shortcut("irving", STRICT_PAIRS, list(pairs))
    return Shortcut("sat", "Irving's algorithm found a TSE, but this notion forbids more")


def _rsie_of_pairs(priced: Shares) -> Shortcut:
    """An RSIE of pairs is a RUE too: when two solo travellers merge, one of them joins the other."""
    from .pairs import PairGame

    game = PairGame(priced)
    if game.has_short_lists:
        return Shortcut("short-lists", "no list is longer than two", game.with_short_lists())
    if (pairs := game.from_largest_matching()) is not None:
        return _named_for_its_graph(game, pairs)
    if (shortcut := _by_few_solos(game)) is not None:
        return shortcut
    if len(game.lists) >= _ODD_AND_SLOW and not game.can_pair_all_first_choices():
        return Shortcut("first-choices", "no matching pairs everyone who is somebody's first choice")
    return Shortcut("sat", "for pairs this is NP-complete, and no polynomial case settled it")


def _named_for_its_graph(game: PairGame, pairs: list[Group]) -> Shortcut:
    """One algorithm serves all graphs on which no spare travellers are neighbours. Two kinds have their own names."""
    import networkx as nx

    if nx.is_bipartite(game.graph):
        return Shortcut("bipartite", "the acceptable pairs form a bipartite graph", pairs)
    if 2 * len(pairs) == len(game.lists):
        return Shortcut("perfect-matching", "the acceptable pairs hold a perfect matching", pairs)
    return Shortcut("largest-matching", "no two spare travellers are neighbours", pairs)


def _by_few_solos(game: PairGame) -> Shortcut | None:
    """For an odd number of travellers: try who could ride alone, if that is quick."""
    size = len(game.graph)
    edges = game.graph.number_of_edges()
    if size % 2 == 0 or size * size * edges > _MATCHING_WORK:
        return None
    if (pairs := game.with_few_solos(1)) is not None:
        return Shortcut("few-solos", "there is one with a single solo traveller", pairs)
    if game.roommates.is_strict and 2 * edges == size * (size - 1):
        return Shortcut("few-solos", "complete strict lists allow one solo traveller at most")
    if size < _ODD_AND_SLOW:
        return None

    solo_sets = list(islice(game.solo_sets(), _MOST_SOLO_SETS))
    if len(solo_sets) == _MOST_SOLO_SETS:
        return None
    reason = "few sets of travellers can ride alone together"
    for solos in solo_sets:
        if (pairs := game.with_solos(solos)) is not None:
            return Shortcut("few-solos", reason, pairs)
    return Shortcut("few-solos", reason)
