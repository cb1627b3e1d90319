"""One chunk of a census: count the games on one graph, or a part of them, and find the minimal ones."""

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
    for orders in space.orders[1 : space.fixed]:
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
    everyone = tuple(range(chunk.travellers))
    involved = everyone
    if allowed is not None:
        # A class has games of one size only. A smaller minimal game shows there as one in which some list nobody.
        involved = tuple(traveller for traveller in everyone if space.shape.graph[traveller])
    still_to_choose = _choices_of_fixed_lists(space)[len(chunk.chosen_lists) :]

    counts: Counter[str] = Counter()
    minimal: list[Lists] = []
    examples: list[Lists] = []
    seen: set[Lists] = set()
    for rest in product(*still_to_choose):
        places = chunk.chosen_lists + rest
        fixed = tuple(space.orders[traveller][place] for traveller, place in enumerate(places))
        masks = {
            "games": space.everything,
            "RSIE": space.without(RSIE, fixed, everyone, space.everything),
            "TSE": space.without(TSE, fixed, everyone, space.everything),
        }
        if parameters.get("dynamics"):
            masks["cyclic"], masks["stuck"] = space.unsettled(fixed)
        weight = space.first_lists[places[0]]
        for key, mask in masks.items():
            counts[key] += weight * mask.bit_count()

        for lists in space.listed(fixed, _minimal_among(space, fixed, masks["RSIE"], involved)):
            if lists not in seen:
                isomorphic = {renamed(lists, symmetry) for symmetry in space.shape.symmetries}
                seen.update(isomorphic)
                minimal.append(min(isomorphic))  # every chunk picks the same one of them
                examples.append(renamed(lists, names))

    result: dict[str, Any] = {key: str(count) for key, count in counts.items()}
    result["minimal"] = [as_json(lists) for lists in minimal]
    if allowed is not None:
        result["examples"] = [as_json(lists) for lists in examples]
    return result


def _minimal_among(space: Profiles, fixed: Lists, without_rsie: int, travellers: tuple[int, ...]) -> int:
    """Those profiles of the mask `without_rsie` in which every smaller set of the travellers has an RSIE."""
    minimal = without_rsie
    for size in range(len(travellers)):
        for fewer in combinations(travellers, size):
            if not minimal:
                return 0
            minimal ^= space.without(RSIE, fixed, fewer, within=minimal)
    return minimal


def as_json(lists: Lists) -> list[list[int]]:
    """Lists in the form in which they come back from a log."""
    return [list(order) for order in lists]


def from_json(written: list[list[int]]) -> Lists:
    """The lists that `as_json` wrote."""
    return tuple(tuple(order) for order in written)
