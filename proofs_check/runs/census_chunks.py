"""One chunk of a census: count the games on one graph, or a part of them, and find the minimal ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import Any, NamedTuple

from ctgtheory import RSIE, TSE

from .census_graphs import graphs
from .profiles import Lists, Profiles, profiles, renamed


class Chunk(NamedTuple):
    """Which games a chunk counts. Logs hold its `name`, so that must not change."""

    travellers: int
    graph: int  # its place in `graphs(travellers)`
    chosen_lists: tuple[
        int, ...
    ]  # for none, one or two of the first travellers: her list's place in `orders`

    @property
    def name(self) -> str:
        """The numbers, with spaces between them."""
        return " ".join(str(number) for number in (self.travellers, self.graph, *self.chosen_lists))

    @classmethod
    def named(cls, name: str) -> Chunk:
        """The chunk that has this name."""
        travellers, graph, *chosen_lists = (int(word) for word in name.split())
        return cls(travellers, graph, tuple(chosen_lists))

    @property
    def has_complete_lists(self) -> bool:
        """Every pair is acceptable in its games."""
        return self.graph == len(graphs(self.travellers)) - 1


def chunks_of(travellers: int) -> Iterator[Chunk]:
    """Chunks that together hold every game of this size once."""
    for graph in range(len(graphs(travellers))):
        space = profiles(travellers, graph)
        # A chunk loops over the last of the fixed lists. Up to two before that one tell the chunks apart.
        choices = _choices_of_fixed_lists(space)[:-1][:2]
        for chosen_lists in product(*choices):
            yield Chunk(travellers, graph, chosen_lists)


def _choices_of_fixed_lists(space: Profiles) -> list[list[int]]:
    """For each traveller whose list is fixed, the places of the lists that must be tried."""
    choices = [list(space.first_lists)]
    for orders in space.orders[1 : space.fixed]:
        choices.append(list(range(len(orders))))
    return choices


def count_chunk(parameters: Mapping[str, Any], name: str) -> dict[str, Any]:
    """One chunk's result, as a log holds it.

    Returns:
        Under `games`, `RSIE` and `TSE`: how many games the chunk stands for, and how many have no such
        equilibrium. If the parameters ask for `dynamics`, also `cyclic` and `stuck`, the two counts of
        `Profiles.unsettled`. Counts are text, since other readers of JSON round long numbers. Under `minimal`:
        the minimal games without an RSIE, up to isomorphism.
    """
    chunk = Chunk.named(name)
    space = profiles(chunk.travellers, chunk.graph)
    everyone = tuple(range(chunk.travellers))
    still_to_choose = _choices_of_fixed_lists(space)[len(chunk.chosen_lists) :]

    counts: Counter[str] = Counter()
    minimal: list[Lists] = []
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

        for lists in space.listed(fixed, _minimal_among(space, fixed, masks["RSIE"], everyone)):
            if lists not in seen:
                isomorphic = {renamed(lists, symmetry) for symmetry in space.shape.symmetries}
                seen.update(isomorphic)
                minimal.append(min(isomorphic))  # every chunk picks the same one of them

    result: dict[str, Any] = {key: str(count) for key, count in counts.items()}
    result["minimal"] = [as_json(lists) for lists in minimal]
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
