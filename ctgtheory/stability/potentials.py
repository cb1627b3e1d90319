"""Proofs that moves end, for a game of any size. Each is checked on the game's own shares and moves."""

from __future__ import annotations

import operator
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from ..games.groups import Group
from ..notions.conditions import condition_of
from ..notions.moves import Move
from ..notions.notion import Notion
from ..protocols.shares import Shares


def _is_strict(move: Move) -> bool:
    return move.better is operator.lt and bool(move.gain)


def splits_a_group(move: Move) -> bool:
    """It cuts one group into several, so the number of groups rises."""
    target = set(move.target)
    return _is_strict(move) and (len(target) == 1 or any(target <= set(host) for host in move.hosts))


def harms_nobody(move: Move) -> bool:
    """Everyone whose group changes is asked, so the sum of all shares falls."""
    target = set(move.target)
    hosted = {i for host in move.hosts if target.issuperset(host) for i in host}
    return _is_strict(move) and target == hosted == {*move.gain, *move.agree}


def follows_a_ranking(move: Move) -> bool:
    """It forms one group, in which nobody loses, and whoever leaves somebody behind gains."""
    target = set(move.target)
    whole = {i for host in move.hosts if target.issuperset(host) for i in host}
    return (
        _is_strict(move) and len(move.forms) == 1 and target == {*move.gain, *whole.intersection(move.agree)}
    )


def moves_one_traveller(move: Move) -> bool:
    """One traveller gains by changing her group, and everyone else stays put."""
    if not _is_strict(move) or len(move.gain) != 1:
        return False
    (mover,) = move.gain
    others = {frozenset(host) - {mover} for host in move.hosts} | {frozenset[str]()}
    return all(frozenset(group) - {mover} in others for group in move.forms)


def _merges_with_a_solo(move: Move) -> bool:
    """She loses nothing, so a potential does not rise, and the number of groups falls."""
    return harms_nobody(move) and move.kind == "merge" and min(map(len, move.hosts)) == 1


def _strands_nobody(priced: Shares, move: Move) -> bool:
    """If the move can be made at all, nobody in its groups would rather ride alone."""
    ranks = priced.ranks
    is_kept = all(ranks[i][group] <= ranks[i][i,] for group in move.forms for i in group)
    return is_kept or condition_of(priced, move) is None


def has_common_ranking(priced: Shares) -> bool:
    """Each group can be given one key, with which every member's share rises strictly."""
    import networkx as nx  # slow to import, and most commands do without it

    tied, below = nx.utils.UnionFind(), []
    for own in priced.ranks.values():
        for first, second in pairwise(own):
            if own[first] == own[second]:
                tied.union(first, second)
            else:
                below.append((first, second))
    return bool(nx.is_directed_acyclic_graph(nx.DiGraph((tied[a], tied[b]) for a, b in below)))


def has_potential(priced: Shares) -> bool:
    """Each group can be given a number P, such that member i pays P(G) - P(G without i)."""
    potential: dict[Group, Any] = {(): 0}
    for group, paid in priced.gmp.items():
        potential[group], *others = (s + potential[group[:n] + group[n + 1 :]] for n, s in enumerate(paid))
        if any(other != potential[group] for other in others):
            return False
    return True


def why_any_shares_settle(moves: Collection[Move]) -> str | None:
    """An argument that every sequence of these moves ends, which needs nothing of the shares."""
    if all(map(splits_a_group, moves)):
        return "each move raises the number of groups"
    return "each move lowers the sum of all shares" if all(map(harms_nobody, moves)) else None


def why_moves_end(priced: Shares, notion: Notion) -> str | None:
    """An argument that every sequence of moves ends, if one applies."""
    game = priced.game
    is_per_group = all(family.is_per_group for family in notion.families)
    moves: Collection[Move] = list(
        notion.local_moves(game.capacity) if is_per_group else notion.moves(game.groups)
    )
    if why := why_any_shares_settle(moves):
        return why
    if all(moves_one_traveller(move) or _merges_with_a_solo(move) for move in moves) and has_potential(
        priced
    ):
        return "the shares have a potential, which no move raises"
    if all(map(follows_a_ranking, moves)) and has_common_ranking(priced):
        return "the travellers have a common ranking of the groups"
    if all(harms_nobody(move) or (_is_strict(move) and len(move.target) == 1) for move in moves) and all(
        _strands_nobody(priced, move) for move in notion.moves(game.groups)
    ):
        return "no move forms a group that somebody would leave"
    return None
