"""All orders of the lists on one graph at once, one bit for each. The blocking moves come from the notions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache, reduce
from itertools import combinations, permutations
from operator import and_, or_
from typing import Any

import networkx as nx

from ctgtheory import RSIE, Group, Notion
from ctgtheory.games.matchings import partitions
from ctgtheory.stability.blocking import after
from ctgtheory.support.logic import Logic

Lists = tuple[tuple[int, ...], ...]
Preference = tuple[int, int, int]  # the first prefers the second to the third

_MOST_BITS = 2_000_000


class _Partner:
    """Stands for a share. Lists are strict, and riding alone comes last."""

    def __init__(self, traveller: str, group: Group) -> None:
        self.traveller, self.partner = (
            int(traveller),
            sum(int(i) for i in group if i != traveller) if group[1:] else None,
        )

    def __lt__(self, other: _Partner) -> bool | Preference:
        if self.partner is None or other.partner is None:
            return self.partner is not None
        return self.traveller, self.partner, other.partner

    __le__ = __lt__  # a move compares different groups


_AS_DATA = Logic(
    every=lambda terms: None if False in terms else [term for term in terms if term is not True],
    some=lambda moves: [move for move in moves if move is not None],
)


@cache
def graphs(travellers: int) -> list[nx.Graph]:
    """One of each isomorphism class, with the travellers numbered by falling degree."""
    return [_by_falling_degree(graph) for graph in nx.graph_atlas_g() if len(graph) == travellers]


def _by_falling_degree(graph: nx.Graph) -> nx.Graph:
    return nx.relabel_nodes(
        graph, {v: n for n, v in enumerate(sorted(graph, key=lambda v: -graph.degree[v]))}
    )


class Profiles:
    """The first travellers' lists are fixed from outside; the others' run through the bits of one integer."""

    def __init__(self, graph: nx.Graph) -> None:
        self.graph, self.size = graph, len(graph)
        self.orders = [list(permutations(sorted(graph[v]))) for v in range(self.size)]
        counts = list(map(len, self.orders))
        self.fixed = next(n for n in range(1, self.size + 1) if math.prod(counts[n:]) <= _MOST_BITS)
        self.bits = math.prod(counts[self.fixed :])
        self.everything = (1 << self.bits) - 1
        self._blocks: dict[tuple[Notion, Sequence[int]], list[list[list[Preference]]]] = {}

    @cached_property
    def symmetries(self) -> list[tuple[int, ...]]:
        """The renamings of the travellers that leave the graph as it is."""
        has_edge = self.graph.has_edge
        return [
            p
            for p in permutations(range(self.size))
            if all(has_edge(p[a], p[b]) for a, b in self.graph.edges)
        ]

    @cached_property
    def first_lists(self) -> dict[int, int]:
        """The first traveller's lists up to symmetry, each with the number of labelled ones that it stands for."""
        fixing = [p for p in self.symmetries if p[0] == 0]
        orbits = ({tuple(p[v] for v in order) for p in fixing} for order in self.orders[0])
        labellings = math.factorial(self.size) // len(self.symmetries)
        return {self.orders[0].index(min(orbit)): len(orbit) * labellings for orbit in orbits}

    @cached_property
    def _masks(self) -> dict[Preference, int]:
        masks, stride = {}, 1
        for v in range(self.fixed, self.size):
            orders = self.orders[v]
            for a, b in permutations(self.graph[v], 2):
                period = "".join("01"[order.index(a) < order.index(b)] * stride for order in reversed(orders))
                masks[v, a, b] = int(period * (self.bits // len(period)), 2)
            stride *= len(orders)
        return masks

    def _moves(self, notion: Notion, among: Sequence[int]) -> list[list[tuple[list[Preference], int]]]:
        """For each matching, each move that some lists allow: what it needs, and the matching that it leads to."""
        people = [str(v) for v in among]
        pairs = (pair for pair in combinations(people, 2) if self.graph.has_edge(*map(int, pair)))
        groups: list[Any] = [*zip(people), *pairs]
        number = {frozenset(matching): n for n, matching in enumerate(partitions(people, groups))}

        def moves_from(matching: frozenset[Group]) -> Iterator[tuple[list[Preference], int]]:
            home = {i: group for group in matching for i in group}
            for move in (move for move in notion.moves(groups, matching) if not move.is_idle(home)):
                old, new = ({i: _Partner(i, g) for g in own for i in g} for own in (matching, move.forms))
                if (needs := move.blocks(old.__getitem__, new.__getitem__, _AS_DATA)) is not None:
                    yield needs, number[after(matching, move)]

        return [list(moves_from(matching)) for matching in number]

    def _blocking(self, notion: Notion, among: Sequence[int]) -> list[list[list[Preference]]]:
        """For each matching that some lists make stable, what each blocking move needs."""
        if (notion, among) not in self._blocks:
            every = ([needs for needs, _ in moves] for moves in self._moves(notion, among))
            self._blocks[notion, among] = sorted((moves for moves in every if [] not in moves), key=len)
        return self._blocks[notion, among]

    def _having(self, needs: list[Preference], fixed: Lists) -> int:
        """The profiles that have all these preferences."""
        if any(fixed[v].index(a) > fixed[v].index(b) for v, a, b in needs if v < self.fixed):
            return 0
        open_ones = [self._masks[needed] for needed in needs if needed[0] >= self.fixed]
        return reduce(and_, open_ones) if open_ones else self.everything

    def without(self, notion: Notion, fixed: Lists, among: Sequence[int], within: int) -> int:
        """Those of the profiles `within` in which these travellers' own game has no such equilibrium."""
        for moves in self._blocking(notion, among):
            broken = 0
            for needs in moves:
                if (mask := self._having(needs, fixed)) is self.everything:
                    break
                if mask:
                    broken |= mask
            else:
                if not (within := within & broken):
                    break
        return within

    @cached_property
    def _rsie_moves(self) -> list[list[tuple[list[Preference], int]]]:
        return self._moves(RSIE, range(self.size))

    def unsettled(self, fixed: Lists) -> tuple[int, int]:
        """The profiles in which RSIE moves can cycle, and those in which some matching reaches no RSIE."""
        steps = [[(self._having(needs, fixed), end) for needs, end in moves] for moves in self._rsie_moves]

        def settled(masks: list[int], given: list[int]) -> list[int]:
            """Until no mask changes: a matching has its bit if it is given, or if a move leads to one that has."""
            before = None
            while masks != before:
                before = list(masks)
                for n, moves in enumerate(steps):
                    masks[n] = reduce(or_, [mask & masks[end] for mask, end in moves if mask], given[n])
            return masks

        stable = [self.everything ^ reduce(or_, [mask for mask, _ in moves], 0) for moves in steps]
        endless = settled([self.everything] * len(steps), [0] * len(steps))
        return reduce(or_, endless), self.everything ^ reduce(and_, settled(list(stable), stable))

    def listed(self, fixed: Lists, mask: int) -> Iterator[Lists]:
        """The lists of each game whose bit is set in the mask."""
        digits, bit = bin(mask)[:1:-1], -1
        while (bit := digits.find("1", bit + 1)) >= 0:
            rest, lists = bit, list(fixed)
            for orders in self.orders[self.fixed :]:
                rest, choice = divmod(rest, len(orders))
                lists.append(orders[choice])
            yield tuple(lists)

    def images(self, lists: Lists) -> Iterator[Lists]:
        """The same game under each of the graph's symmetries."""
        for p in self.symmetries:
            yield tuple(
                own for _, own in sorted((p[v], tuple(p[w] for w in lists[v])) for v in range(self.size))
            )


@lru_cache(maxsize=2)
def profiles(travellers: int, graph: int) -> Profiles:
    """All the games on one graph, given by its place in `graphs(travellers)`."""
    return Profiles(graphs(travellers)[graph])
