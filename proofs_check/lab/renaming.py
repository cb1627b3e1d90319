"""Where names do not matter, a search of all games may take the travellers in the order of their solo costs.

For five travellers that leaves one order of 120. It is sound only if renaming the travellers of a counterexample gives
a counterexample again. So the protocol, the domain, each notion and a user's conjecture must all ignore names. Every
renaming is a series of swaps of neighbours, so only those swaps are checked.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from itertools import pairwise

from ctgtheory import Group, Notion
from ctgtheory.notions.moves import Move
from ctgtheory.support.z3_terms import Term

from ..symbolic.games import SymbolicGame

Renaming = Mapping[str, str]


def in_order_of_solo_costs(game: SymbolicGame) -> list[Term]:
    """The conditions that no traveller has a dearer solo ride than a later one."""
    return [game.costs[first,] <= game.costs[second,] for first, second in pairwise(game.travellers)]


def swaps(travellers: Group) -> Iterator[Renaming]:
    """Each renaming that exchanges two neighbours."""
    for first, second in pairwise(travellers):
        yield {traveller: traveller for traveller in travellers} | {first: second, second: first}


def ignores_names(notion: Notion, game: SymbolicGame) -> bool:
    """Whether the notion is known to forbid the same moves in this game's groups, however its travellers are named."""
    if not notion.is_local:
        return False
    moves = list(notion.moves(game.costs))
    unchanged = {traveller: traveller for traveller in game.travellers}
    forbidden = {_renamed(move, unchanged) for move in moves}
    return all(_renamed(move, swap) in forbidden for swap in swaps(game.travellers) for move in moves)


def _renamed(move: Move, renaming: Renaming) -> Hashable:
    """The move under other names, in a form in which no order matters."""

    def members(group: Collection[str]) -> frozenset[str]:
        return frozenset(renaming[member] for member in group)

    forms = frozenset(members(group) for group in move.forms)
    hosts = frozenset(members(group) for group in move.hosts)
    return forms, hosts, members(move.gain), members(move.agree), move.better
