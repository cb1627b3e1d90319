"""The games of a class on one unnamed graph.

A census takes one graph of each isomorphism class. A class may treat travellers differently by their numbers, so
it matters who stands where on that graph. Each way to place them is a *naming*. Namings that allow the same lists
at every place have the same counts, so they are counted together. If the class ignores numbers, that is all of them.
"""

from __future__ import annotations

import math
from collections import Counter
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from ..classes.list_class import ListClass
from .census_graphs import CensusGraph, Renaming, graphs
from .profiles import Order, Profiles, profiles

AllowedLists = tuple[frozenset[Order], ...]
"""A class as plain data, which can be sent to a worker: each traveller's lists, with travellers numbered from 0."""

Orders = tuple[tuple[Order, ...], ...]
"""For each place of a graph, the allowed orders of its neighbouring places."""


class Naming(NamedTuple):
    """Some namings of a graph that are counted together."""

    names: Renaming  # in one of them: the traveller at each place of the graph
    games: Profiles  # the allowed games, in terms of places


def allowed_lists(list_class: ListClass) -> AllowedLists | None:
    """The class as plain data, or None if it allows every list."""
    number = {traveller: place for place, traveller in enumerate(list_class.travellers)}
    allowed = []
    for traveller in list_class.travellers:
        orders = list_class.allowed_lists(traveller)
        allowed.append(frozenset(tuple(number[partner] for partner in order) for order in orders))

    others = len(number) - 1
    number_of_lists = sum(math.perm(others, length) for length in range(others + 1))
    if all(len(own) == number_of_lists for own in allowed):
        return None
    return tuple(allowed)


@lru_cache(maxsize=2)
def namings(travellers: int, graph: int, allowed: AllowedLists | None) -> list[Naming]:
    """The namings under which the class has games on a graph, which is given by its place in `graphs(travellers)`."""
    if allowed is None:
        return [Naming(tuple(range(travellers)), profiles(travellers, graph))]

    shape = CensusGraph(graphs(travellers)[graph])
    neighbours = [tuple(sorted(shape.graph[place])) for place in range(travellers)]
    copies: Counter[Orders] = Counter()
    first_names: dict[Orders, Renaming] = {}
    for names in _distinct_namings(shape):
        orders = tuple(
            _allowed_at(neighbours[place], names, allowed[names[place]]) for place in range(travellers)
        )
        if all(orders):
            copies[orders] += 1
            first_names.setdefault(orders, names)
    return [Naming(names, Profiles(shape, orders, copies[orders])) for orders, names in first_names.items()]


def _distinct_namings(shape: CensusGraph) -> list[Renaming]:
    """One naming for each different set of acceptable pairs that results."""
    by_pairs: dict[frozenset[frozenset[int]], Renaming] = {}
    edges = list(shape.graph.edges)
    for names in permutations(range(shape.size)):
        pairs = frozenset(frozenset((names[one], names[other])) for one, other in edges)
        by_pairs.setdefault(pairs, names)
    return list(by_pairs.values())


def _allowed_at(neighbours: Order, names: Renaming, her_lists: frozenset[Order]) -> tuple[Order, ...]:
    """The orders of these neighbouring places that, once the places are named, are among a traveller's lists."""
    named = [names[place] for place in neighbours]
    # `permutations` reorders the places and their names in step.
    both = zip(permutations(neighbours), permutations(named), strict=True)
    return tuple(order for order, named_order in both if named_order in her_lists)
