"""Polynomial cases of RSIE existence for groups of at most two. Ties are allowed in all of them.

Each function returns the pairs of an RSIE, or None. The proofs are in paper_notes/pairs.md.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations
from typing import Any

import networkx as nx

from ..games.groups import Group, singletons
from ..games.roommates import Roommates
from ..notions.builtin import join
from ..protocols.shares import Shares
from .algorithms import first_fit
from .largest_matching import can_pair_up, largest_matching
from .spare_travellers import settled_matching, spare_neighbours

Pairs = list[Group]


class PairGame:
    """A game of pairs with its graph of acceptable pairs: those in which neither pays more than alone."""

    def __init__(self, priced: Shares) -> None:
        self.priced, self.roommates = priced, Roommates.from_shares(priced)
        self.lists = self.roommates.ties_broken()

    @cached_property
    def graph(self) -> nx.Graph:
        """The acceptable pairs."""
        return nx.Graph(self.lists)

    def ride(self, traveller: str, partner: str) -> Group:
        """Her own name stands for riding alone."""
        if traveller == partner:
            return (traveller,)
        position = self.priced.game.position
        return (traveller, partner) if position[traveller] < position[partner] else (partner, traveller)

    def would_join(self, traveller: str, partner: str, solo: str) -> bool:
        """The traveller would leave her partner for one who rides alone, and that one would have her."""
        ranks, target = self.priced.ranks, self.ride(traveller, solo)
        now = {traveller: self.ride(traveller, partner), solo: (solo,)}
        move = next(move for move in join.moves((target,)) if traveller in move.gain)
        return bool(move.blocks(lambda i: ranks[i][now[i]], lambda i: ranks[i][target]))

    def from_largest_matching(self) -> Pairs | None:
        """An RSIE, if no two spare travellers are neighbours. That includes perfect matchings and bipartite graphs."""
        largest = largest_matching(self.lists)
        if spare_neighbours(self.lists, largest) is not None:
            return None
        partners = settled_matching(self.lists, largest, self._prefers)
        return list(dict.fromkeys(self.ride(*pair) for pair in partners.items()))

    def _prefers(self, traveller: str, better: str, worse: str) -> bool:
        """Among acceptable partners this is all that `would_join` asks, and it is several times quicker."""
        ranks = self.priced.ranks[traveller]
        return ranks[self.ride(traveller, better)] < ranks[self.ride(traveller, worse)]

    def can_pair_all_first_choices(self) -> bool:
        """If not, there is no RSIE: whoever is somebody's only first choice would be joined if she rode alone."""
        first_choices = set()
        for traveller, own in self.lists.items():
            if own:
                runner_up = own[1] if len(own) > 1 else traveller
                if self._prefers(traveller, own[0], runner_up):
                    first_choices.add(own[0])
        return can_pair_up(first_choices, self.lists)

    def with_few_solos(self, most: int) -> Pairs | None:
        """An RSIE with at most this many solo travellers, exactly if there is one."""
        for count in range(len(self.graph) % 2, most + 1, 2):
            for solos in combinations(self.graph, count):
                if (pairs := self.with_solos(solos)) is not None:
                    return pairs
        return None

    def solo_sets(self) -> Iterator[Sequence[str]]:
        """Every set that could be the solo travellers of an RSIE: none of them would join another."""
        apart = nx.complement(self.graph)
        apart.add_edges_from(
            (a, b) for a, b in self.graph.edges if not (self.would_join(a, a, b) or self.would_join(b, b, a))
        )
        every = chain([()], nx.enumerate_all_cliques(apart))
        return (solos for solos in every if len(solos) % 2 == len(apart) % 2)

    def with_solos(self, solos: Sequence[str]) -> Pairs | None:
        """The pairs of an RSIE in which exactly these ride alone, or None if there is none."""
        rest = self.graph.copy()
        rest.remove_nodes_from(solos)
        for solo in solos:
            for other in self.graph[solo]:
                if other not in solos:
                    left = [partner for partner in rest[other] if self.would_join(other, partner, solo)]
                    rest.remove_edges_from((other, partner) for partner in left)
                elif self.would_join(other, other, solo):
                    return None
        if any(len(component) % 2 for component in nx.connected_components(rest)):
            return None
        pairs = nx.max_weight_matching(rest, maxcardinality=True)
        return [self.ride(*pair) for pair in pairs] if 2 * len(pairs) == len(rest) else None

    @property
    def has_short_lists(self) -> bool:
        """Nobody accepts more than two partners."""
        return all(len(own) <= 2 for own in self.lists.values())

    def with_short_lists(self) -> Pairs | None:
        """For lists of at most two, an RSIE exactly if there is one: the graph is paths and cycles."""
        pairs: Pairs = []
        for component in nx.connected_components(self.graph):
            start = min(component, key=lambda i: (len(self.lists[i]), i))
            line = list(nx.dfs_preorder_nodes(self.graph, start))
            walks = (self._walk(line, partner) for partner in [start, *self.lists[start]])
            partners = next(filter(None, walks), None)
            if partners is None:
                return None
            pairs += {
                self.ride(i, partner) for i, partner in zip(line, partners, strict=True) if i != partner
            }
        return pairs

    def _walk(self, line: list[str], first_partner: str) -> list[str] | None:
        """Each traveller's partner along a path or a cycle; every condition is between two neighbours."""
        reached = [{first_partner: ""}]
        for before, here in zip(line, line[1:], strict=False):
            steps = ((now, then) for now in [here, *self.lists[here]] for then in reached[-1])
            reached.append({now: then for now, then in steps if self._agree(before, then, here, now)})
        is_cycle = len(self.lists[line[0]]) == 2
        for partner in reached[-1]:
            if not is_cycle or self._agree(line[-1], partner, line[0], first_partner):
                partners = [partner]
                for step in reversed(reached[1:]):
                    partners.append(step[partners[-1]])
                return partners[::-1]
        return None

    def _agree(self, one: str, her_partner: str, other: str, their_partner: str) -> bool:
        return (
            (her_partner == other) == (their_partner == one)
            and not (their_partner == other and self.would_join(one, her_partner, other))
            and not (her_partner == one and self.would_join(other, their_partner, one))
        )

    def by_protocol(self) -> Pairs | None:
        """Under each built-in protocol a greedy pass gives a matching that is both a TSE and an RSIE."""
        priced, game = self.priced, self.priced.game
        order = _GREEDY_ORDER.get(priced.protocol.name) if priced.protocol.is_built_in else None
        if order is None or (
            priced.protocol.name == "residual" and any(game.cost([i]) <= 0 for i in self.graph)
        ):
            return None
        acceptable = (group for group in game.groups if len(group) == 2 and self.graph.has_edge(*group))
        return first_fit(sorted(acceptable, key=lambda pair: order(priced, pair)))


def _solos(priced: Shares, pair: Group) -> Fraction:
    return priced.game.total(singletons(pair))


def _loss(priced: Shares, pair: Group) -> Fraction:
    return priced.game.costs[pair] - _solos(priced, pair)


def _higher_share(priced: Shares, pair: Group) -> Fraction:
    return max(priced.paid[pair])


_GREEDY_ORDER: dict[str, Callable[[Shares, Group], Any]] = {
    "externality": _loss,
    "overcharging": _loss,
    "residual-uniform": _loss,
    "shapley": _loss,
    "residual": lambda priced, pair: _loss(priced, pair) / _solos(priced, pair),
    "equal": _higher_share,
    "subgroup": _higher_share,
    "leader": lambda priced, pair: (priced.game.position[pair[1]], _loss(priced, pair)),
}
