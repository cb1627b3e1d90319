"""One chunk of a census: count the games on one graph, or a part of them, and find the minimal ones.

The games are tested many at a time, as the bits of a *mask*. `profiles.py` explains that, and which lists are *fixed*.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import Any, NamedTuple

from ctgtheory import RSIE, TSE

from .census_graphs import graphs
from .census_namings import AllowedLists, namings
from .profiles import Lists, Profiles, renamed


class Chunk(NamedTuple):
    """Which games a chunk counts. Logs hold its `name`, so that must not change."""

    travellers: int
    graph: int  # its place in `graphs(travellers)`
    naming: int  # its place among that graph's `namings`
    chosen_lists: tuple[
        int, ...
    ]  # for none, one or two of the first travellers: her list's place in `orders`

    @property
    def name(self) -> str:
        """Such as `6 155 0 17`. A naming other than the first follows the graph after a point: `6 154.3 0 17`."""
        graph = f"{self.graph}.{self.naming}" if self.naming else self.graph
        return " ".join(str(word) for word in (self.travellers, graph, *self.chosen_lists))

    @classmethod
    def named(cls, name: str) -> Chunk:
        """The chunk that has this name."""
        travellers, graph_and_naming, *chosen_lists = name.split()
        graph, _, naming = graph_and_naming.partition(".")
        return cls(int(travellers), int(graph), int(naming or 0), tuple(map(int, chosen_lists)))

    @property
    def has_complete_lists(self) -> bool:
        """Every pair is acceptable in its games."""
        return self.graph == len(graphs(self.travellers)) - 1


def chunks_of(travellers: int, allowed: AllowedLists | None) -> Iterator[Chunk]:
    """Chunks that together hold every allowed game of this size once."""
    for graph in range(len(graphs(travellers))):
        for number, naming in enumerate(namings(travellers, graph, allowed)):
            # A chunk loops over the last of the fixed lists. Up to two before that one tell the chunks apart.
            choices = _choices_of_fixed_lists(naming.games)[:-1][:2]
            for chosen_lists in product(*choices):
                yield Chunk(travellers, graph, number, chosen_lists)


def _choices_of_fixed_lists(space: Profiles) -> list[list[int]]:
    """For each traveller whose list is fixed, the places of the lists that must be tried."""
    choices = [list(space.first_lists)]
    for orders in space.orders[1 : space.fixed_count]:
        choices.append(list(range(len(orders))))
    return choices


def count_chunk(allowed: AllowedLists | None, parameters: Mapping[str, Any], name: str) -> dict[str, Any]:
    """One chunk's result, as a log holds it.

    Returns:
        Under `games`, `RSIE` and `TSE`: how many games the chunk stands for, and how many have no such
        equilibrium. If the parameters ask for `dynamics`, also `cyclic` and `stuck`, the two counts of
        `Profiles.unsettled`. Counts are text, since other readers of JSON round long numbers. Under `minimal`:
        the minimal games without an RSIE, up to isomorphism. For a class, `examples` has each of those again,
        named so that it lies in the class.
    """
    chunk = Chunk.named(name)
    names, space = namings(chunk.travellers, chunk.graph, allowed)[chunk.naming]
    still_to_choose = _choices_of_fixed_lists(space)[len(chunk.chosen_lists) :]

    counts: Counter[str] = Counter()
    minimal = _MinimalGames(space, is_for_a_class=allowed is not None)
    for rest in product(*still_to_choose):
        places = chunk.chosen_lists + rest
        fixed = tuple(space.orders[traveller][place] for traveller, place in enumerate(places))
        masks = _masks_to_count(space, fixed, with_dynamics=parameters.get("dynamics", False))
        weight = space.first_lists[places[0]]  # each game here stands for this many, by symmetry
        for key, mask in masks.items():
            counts[key] += weight * mask.bit_count()
        minimal.search(fixed, without_rsie=masks["RSIE"])

    result: dict[str, Any] = {key: str(count) for key, count in counts.items()}
    result["minimal"] = [as_json(lists) for lists in minimal.found]
    if allowed is not None:
        result["examples"] = [as_json(renamed(lists, names)) for lists in minimal.found.values()]
    return result


def _masks_to_count(space: Profiles, fixed: Lists, with_dynamics: bool) -> dict[str, int]:
    """For each count, the mask of the games that it counts, among those that start with the `fixed` lists."""
    everyone = tuple(range(space.shape.size))
    masks = {
        "games": space.everything,
        "RSIE": space.without(RSIE, fixed, everyone, space.everything),
        "TSE": space.without(TSE, fixed, everyone, space.everything),
    }
    if with_dynamics:
        masks["cyclic"], masks["stuck"] = space.unsettled(fixed)
    return masks


class _MinimalGames:
    """The games on one graph that have no RSIE, though every smaller set of their travellers has one.

    Attributes:
        found: One entry for each set of isomorphic games. The key is the least of them, so that every chunk has
            the same key. The value is the one that was met, which is sure to be allowed.
    """

    def __init__(self, space: Profiles, is_for_a_class: bool) -> None:
        self.found: dict[Lists, Lists] = {}
        self._space = space
        self._seen: set[Lists] = set()
        self._travellers = list(range(space.shape.size))
        if is_for_a_class:
            # A class has games of one size only. A smaller minimal game shows there as one in which the other
            # travellers list nobody, so those are not counted as a part of it.
            self._travellers = [traveller for traveller in self._travellers if space.shape.graph[traveller]]

    def search(self, fixed: Lists, without_rsie: int) -> None:
        """Add the minimal games among those of a mask."""
        minimal = without_rsie
        for size in range(len(self._travellers)):
            for fewer in combinations(self._travellers, size):
                if not minimal:
                    return
                # Strike off the games in which these fewer travellers already have no RSIE.
                minimal ^= self._space.without(RSIE, fixed, fewer, within=minimal)

        for lists in self._space.listed(fixed, minimal):
            if lists not in self._seen:
                isomorphic = {renamed(lists, symmetry) for symmetry in self._space.shape.symmetries}
                self._seen.update(isomorphic)
                self.found[min(isomorphic)] = lists


def as_json(lists: Lists) -> list[list[int]]:
    """Lists in the form in which they come back from a log."""
    return [list(order) for order in lists]


def from_json(written: list[list[int]]) -> Lists:
    """The lists that `as_json` wrote."""
    return tuple(tuple(order) for order in written)
