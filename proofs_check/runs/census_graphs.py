"""The graphs that a census goes through, and the moves that are possible on each.

Travellers are numbered from 0 here, and the edges of a graph are the acceptable pairs.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import combinations, permutations
from typing import TYPE_CHECKING, NamedTuple

from ctgtheory import Group, Notion
from ctgtheory.games.matchings import partitions
from ctgtheory.stability.blocking import after

from ..classes.preferences import partners_in, preferences_needed

if TYPE_CHECKING:
    import networkx as nx

Preference = tuple[int, int, int]
"""The first traveller prefers the second to the third."""

Renaming = tuple[int, ...]
"""Each traveller's new number."""


class PossibleMove(NamedTuple):
    """A move from one matching, which blocks it under some lists."""

    needs: list[Preference]  # it blocks exactly when all of these hold
    leads_to: int  # the number of the next matching


@cache
def graphs(travellers: int) -> list[nx.Graph]:
    """One graph of each isomorphism class. The complete graph comes last."""
    import networkx as nx  # slow to import, and most commands do without it

    return [_numbered_by_falling_degree(graph) for graph in nx.graph_atlas_g() if len(graph) == travellers]


def _numbered_by_falling_degree(graph: nx.Graph) -> nx.Graph:
    import networkx as nx

    in_order = sorted(graph, key=lambda traveller: -graph.degree[traveller])
    new_numbers = {traveller: number for number, traveller in enumerate(in_order)}
    return nx.relabel_nodes(graph, new_numbers)


class CensusGraph:
    """A graph, with what is the same for all orders of the lists on it: its symmetries and its moves."""

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph
        self.size = len(graph)
        self._known_moves: dict[tuple[Notion, tuple[int, ...]], list[list[PossibleMove]]] = {}

    @cached_property
    def symmetries(self) -> list[Renaming]:
        """The renamings of the travellers that leave the graph as it is."""
        found = []
        for renaming in permutations(range(self.size)):
            if all(self.graph.has_edge(renaming[a], renaming[b]) for a, b in self.graph.edges):
                found.append(renaming)
        return found

    def moves(self, notion: Notion, among: Sequence[int]) -> list[list[PossibleMove]]:
        """For each matching of the travellers `among`, the moves from it that the notion forbids."""
        key = notion, tuple(among)
        if key not in self._known_moves:
            self._known_moves[key] = self._find_moves(notion, among)
        return self._known_moves[key]

    def _find_moves(self, notion: Notion, among: Sequence[int]) -> list[list[PossibleMove]]:
        # Notions speak of travellers by name, so the numbers become text here and numbers again below.
        names = [str(traveller) for traveller in among]
        groups: list[Group] = [(name,) for name in names]
        groups += [(str(a), str(b)) for a, b in combinations(among, 2) if self.graph.has_edge(a, b)]
        matchings = [frozenset(matching) for matching in partitions(names, groups)]
        number_of = {matching: number for number, matching in enumerate(matchings)}

        moves_by_matching = []
        for matching in matchings:
            partners = partners_in(matching)
            possible = []
            for move in notion.moves(groups, riding=matching):
                needed = preferences_needed(move, partners)
                if needed is not None:
                    needs = [(int(who), int(better), int(worse)) for who, better, worse in needed]
                    possible.append(PossibleMove(needs, number_of[after(matching, move)]))
            moves_by_matching.append(possible)
        return moves_by_matching
