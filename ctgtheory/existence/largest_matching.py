"""A largest matching of a graph, and the travellers whom some largest matching leaves out.

This is Edmonds's blossom algorithm. NetworkX finds a largest matching too, but does not say who can be left out.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Hashable, Mapping
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T", bound=Hashable)

Neighbours = Mapping[T, Collection[T]]
"""A graph, as each traveller's neighbours. Every edge is listed at both ends."""


class LargestMatching(NamedTuple, Generic[T]):
    """One largest matching, and what is true of them all."""

    partner: dict[T, T]  # of each traveller who has one
    spare: set[T]  # those whom some largest matching leaves out


def largest_matching(neighbours: Neighbours[T]) -> LargestMatching[T]:
    """A matching with as many pairs as possible. The same graph, in the same order, gives the same one.

    >>> found = largest_matching({"A": ["B"], "B": ["A", "C"], "C": ["B"]})
    >>> found.partner, sorted(found.spare)
    ({'A': 'B', 'B': 'A'}, ['A', 'C'])
    """
    partner = _greedy_matching(neighbours)
    spare: set[T] = set()
    settled: set[T] = set()
    for traveller in neighbours:
        if traveller not in partner:
            search = _Search(neighbours, partner, settled, root=traveller)
            if not search.enlarge_matching():
                # No later search can succeed through a tree that has failed, so it is left out from now on.
                settled.update(search.outer, search.reached_from)
                spare.update(search.outer)
    return LargestMatching(partner, spare)


def can_pair_up(travellers: Collection[T], neighbours: Neighbours[T]) -> bool:
    """Whether some matching gives each of these travellers a partner. The others may have one or not."""
    # Take two copies of the graph, and join each of the others to her own copy. A matching as wanted, taken in
    # both copies, then extends to one that pairs everybody, and every such one gives a matching as wanted.
    doubled: dict[tuple[T, bool], list[tuple[T, bool]]] = {}
    for is_copy in (False, True):
        for traveller, own in neighbours.items():
            doubled[traveller, is_copy] = [(other, is_copy) for other in own]
            if traveller not in travellers:
                doubled[traveller, is_copy].append((traveller, not is_copy))
    return not largest_matching(doubled).spare


def _greedy_matching(neighbours: Neighbours[T]) -> dict[T, T]:
    """A start that leaves few searches to do. Those with the fewest neighbours choose first."""
    partner: dict[T, T] = {}
    for traveller in sorted(neighbours, key=lambda one: len(neighbours[one])):
        if traveller not in partner:
            for other in neighbours[traveller]:
                if other not in partner:
                    partner[traveller] = other
                    partner[other] = traveller
                    break
    return partner


class _Search(Generic[T]):
    """A search from one unpaired traveller, the root, for a path to another.

    The path must alternate between edges outside the matching and edges in it. Swapping the two kinds along such a
    path gives one more pair. A traveller is *outer* if an alternating path of even length leads to her, so that
    swapping along it leaves her out instead of the root. An edge between two outer travellers closes an odd
    cycle, a *blossom*. All its members are then outer, and count as one traveller: its *base*, nearest the root.
    """

    def __init__(self, neighbours: Neighbours[T], partner: dict[T, T], ignored: set[T], root: T) -> None:
        self.neighbours = neighbours
        self.partner = partner
        self.ignored = ignored
        self.root = root
        self.outer = {root}
        self.reached_from: dict[
            T, T
        ] = {}  # the next step towards the root along an edge outside the matching
        self._merged_into: dict[T, T] = {}  # for the members of a blossom: a step towards its base
        self._unexplored = deque([root])

    def enlarge_matching(self) -> bool:
        """Add a pair to the matching, if a path allows it. Returns whether it did."""
        while self._unexplored:
            traveller = self._unexplored.popleft()
            for other in self.neighbours[traveller]:
                if other in self.outer:
                    if self._base(traveller) != self._base(other):
                        base = self._common_base(traveller, other)
                        self._shrink(traveller, other, base)
                        self._shrink(other, traveller, base)
                elif other not in self.reached_from and other not in self.ignored:
                    self.reached_from[other] = traveller
                    if other not in self.partner:
                        self._swap_back_from(other)
                        return True
                    self._make_outer(self.partner[other])
        return False

    def _make_outer(self, traveller: T) -> None:
        if traveller not in self.outer:
            self.outer.add(traveller)
            self._unexplored.append(traveller)

    def _base(self, traveller: T) -> T:
        """The base of her blossom, or herself if she is in none."""
        passed = []
        while traveller in self._merged_into:
            passed.append(traveller)
            traveller = self._merged_into[traveller]
        for member in passed:  # so that the next look-up takes one step
            self._merged_into[member] = traveller
        return traveller

    def _common_base(self, one: T, other: T) -> T:
        """Where the ways from two outer travellers to the root meet. The two walk in turns, to stop early."""
        walkers = deque([self._base(one), self._base(other)])
        seen = set()
        while True:
            base = walkers.popleft()
            if base in seen:
                return base
            seen.add(base)
            if base != self.root:
                walkers.append(self._base(self.reached_from[self.partner[base]]))

    def _shrink(self, traveller: T, across: T, base: T) -> None:
        """Merge one side of a new blossom into its base. The edge from `traveller` to `across` has closed it."""
        while self._base(traveller) != base:
            self.reached_from[traveller] = across  # a path may now go round the other side of the blossom
            across = self.partner[traveller]
            self._make_outer(across)
            for member in (traveller, across):
                self._merged_into.setdefault(member, base)
            traveller = self.reached_from[across]

    def _swap_back_from(self, end: T) -> None:
        """Swap the edges along the path from an unpaired traveller back to the root."""
        while True:
            previous = self.reached_from[end]
            left_over = self.partner.get(previous)
            self.partner[end] = previous
            self.partner[previous] = end
            if left_over is None:
                return
            end = left_over
