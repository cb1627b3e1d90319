"""Whether all lists on a graph have an RSIE, or a TSE, by the two theorems on graphs in paper_notes/pairs.md.

Each answer comes with a *witness*, which a few lines can check, or with lists that have no such equilibrium.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ctgtheory import Group, Roommates
from ctgtheory.existence.largest_matching import largest_matching
from ctgtheory.existence.spare_travellers import lists_without_rsie, spare_neighbours, with_these_first
from ctgtheory.games.groups import in_order, show_group, show_name

from .list_class import Graph


class Witness(NamedTuple):
    """Why every choice of lists on a graph has an equilibrium.

    Attributes:
        travellers: For RSIE the spare travellers, and for TSE one side of the graph.
        pairs: For RSIE, a largest matching.
    """

    travellers: Group
    pairs: tuple[Group, ...] = ()


class Theorem(NamedTuple):
    """A theorem that says on which graphs a notion always has an equilibrium.

    Attributes:
        condition: What is true of those graphs, in words.
        failure: What is true of the others.
        apply: From a graph to a witness, or else to lists with no equilibrium.
        fault_in: Why a witness is wrong for a graph, or None if it is right.
    """

    condition: str
    failure: str
    apply: Callable[[Graph], Witness | Roommates]
    fault_in: Callable[[Witness, Graph], str | None]


def _for_rsie(graph: Graph) -> Witness | Roommates:
    largest = largest_matching(graph)
    neighbours = spare_neighbours(graph, largest)
    if neighbours is not None:
        return Roommates.of(lists_without_rsie(graph, *neighbours))
    pairs = dict.fromkeys(in_order(pair) for pair in largest.partner.items())
    return Witness(in_order(largest.spare), tuple(pairs))


def _fault_for_rsie(witness: Witness, graph: Graph) -> str | None:
    """The proof needs only this: every solo rider is spare, and whoever is next to a spare one is paired with one."""
    spare = set(witness.travellers)
    partner = {}
    for pair in witness.pairs:
        if len(pair) != 2 or pair[1] not in graph.get(pair[0], ()):
            return f"{show_group(pair)} is not a pair of the graph"
        if pair[0] in partner or pair[1] in partner:
            return f"{show_group(pair)} meets another pair"
        partner[pair[0]] = pair[1]
        partner[pair[1]] = pair[0]
    for traveller, neighbours in graph.items():
        if traveller not in partner and traveller not in spare:
            return f"{show_name(traveller)} rides alone, and is not listed as spare"
        if not spare.isdisjoint(neighbours):
            if traveller in spare:
                return f"{show_name(traveller)} is spare, and so is a neighbour of hers"
            if partner[traveller] not in spare:
                return f"{show_name(traveller)} has a spare neighbour, and a partner who is not spare"
    return None


def _for_tse(graph: Graph) -> Witness | Roommates:
    import networkx as nx  # slow to import, and most commands do without it

    # A breadth-first search gives each traveller a depth. An edge within one depth closes an odd cycle.
    network = nx.Graph(graph)
    depth: dict[str, int] = {}
    parent: dict[str, str] = {}
    for root in graph:
        if root not in depth:
            depth[root] = 0
            for earlier, later in nx.bfs_edges(network, root):
                depth[later] = depth[earlier] + 1
                parent[later] = earlier
    for one, other in network.edges:
        if depth[one] == depth[other]:
            return _lists_without_tse(graph, _cycle_through(one, other, parent))
    return Witness(tuple(traveller for traveller in graph if depth[traveller] % 2 == 0))


def _cycle_through(one: str, other: str, parent: dict[str, str]) -> list[str]:
    """From two neighbours of the same depth, up to where their paths meet, and down again."""
    way_up = [one]
    other_way_up = [other]
    while way_up[-1] != other_way_up[-1]:
        way_up.append(parent[way_up[-1]])
        other_way_up.append(parent[other_way_up[-1]])
    return way_up + other_way_up[-2::-1]


def _lists_without_tse(graph: Graph, odd_cycle: list[str]) -> Roommates:
    """Everybody on the cycle ranks the next one first, and the one before her second."""
    lists = {traveller: list(neighbours) for traveller, neighbours in graph.items()}
    for place, traveller in enumerate(odd_cycle):
        favourites = [odd_cycle[(place + 1) % len(odd_cycle)], odd_cycle[place - 1]]
        lists[traveller] = with_these_first(favourites, graph[traveller])
    return Roommates.of(lists)


def _fault_for_tse(witness: Witness, graph: Graph) -> str | None:
    side = set(witness.travellers)
    for traveller, neighbours in graph.items():
        for other in neighbours:
            if (traveller in side) == (other in side):
                return f"{show_group([traveller, other])} lies within one side"
    return None


THEOREMS = {
    "RSIE": Theorem(
        "no two spare travellers are neighbours",
        "two spare travellers are neighbours",
        _for_rsie,
        _fault_for_rsie,
    ),
    "TSE": Theorem("the graph is bipartite", "the graph has an odd cycle", _for_tse, _fault_for_tse),
}
"""By the name of the notion."""
