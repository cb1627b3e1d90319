"""A class, from the ways in which a user can give one: by name, as her own function, or as a graph."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

from ctgtheory import DataWarning, InputError, LimitError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.files.lists.graphs import read_graph
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order, show_name, traveller_name
from ctgtheory.support import limits
from ctgtheory.support.errors import unknown_name
from ctgtheory.support.options import option
from ctgtheory.usercode.calling import truth
from ctgtheory.usercode.function import UserFunction

from .list_class import Graph, ListClass, Order, OwnRule

if TYPE_CHECKING:
    import networkx as nx

ClassFunction = Callable[[int, tuple[int, ...], int], object]
"""A user's class: given `me`, `partners` and `travellers`, it says whether she may have that list."""

ClassLike = str | ClassFunction | Iterable[str | ClassFunction]

BUILT_IN_CLASSES = ("all", "complete", "at-most-L", "single-peaked", "narcissistic")
_BUILT_IN = re.compile(r"all|complete|at-most-[0-9]{1,9}|single-peaked|narcissistic", re.IGNORECASE)


def as_class(
    travellers: int | None, lists: ClassLike | None = None, graph: nx.Graph | PathLike | None = None
) -> ListClass:
    """The class that the arguments of `census` describe. A file of code that is named is run.

    >>> print(as_class(4, "narcissistic+at-most-2"))
    strict, mutual lists on 4 travellers, in the class at-most-2+narcissistic
    """
    if graph is not None:
        neighbours = as_graph(graph)
        if travellers not in (None, len(neighbours)):
            raise InputError(
                f"the graph has {len(neighbours)} travellers, not {travellers}: leave out {option('travellers')}"
            )
        list_class = ListClass(tuple(neighbours), graph=neighbours)
    elif travellers is None:
        raise InputError(f"a census needs {option('travellers')} or {option('graph')}")
    elif travellers > limits.GENERATED_TRAVELLERS:
        raise LimitError(f"a census of {travellers} travellers is far past the limit")
    else:
        list_class = ListClass(numbered(travellers))
    if not list_class.travellers:
        raise InputError("a census needs at least 1 traveller")
    return with_conditions(list_class, lists)


def with_conditions(list_class: ListClass, lists: ClassLike | None) -> ListClass:
    """The class with these further conditions, built in or the user's own."""
    for part in _parts(lists):
        if isinstance(part, str) and ":" not in part:
            list_class = with_built_in(list_class, part)
        else:
            list_class = replace(list_class, own_rules=(*list_class.own_rules, _own_rule(part)))
    return list_class


def as_graph(graph: nx.Graph | PathLike) -> Graph:
    """A NetworkX graph, or the one in a file, with checked names and in traveller order."""
    import networkx as nx  # slow to import, and most commands do without it

    if isinstance(graph, str | os.PathLike):
        graph = read_graph(graph)
        for note in graph.graph["notes"]:
            warnings.warn(note, DataWarning, stacklevel=4)
    if not isinstance(graph, nx.Graph):
        raise TypeError(f"expected a NetworkX graph or the path of a file, not {type(graph).__name__}")
    if graph.is_directed():
        raise InputError(
            "acceptable pairs are mutual, so the graph must not be directed: use to_undirected()"
        )

    # Nodes that are neither text nor whole numbers, such as the (row, column) of a grid, are named by their text.
    names = {node: traveller_name(str(node)) for node in graph}
    neighbours = {}
    for node, name in names.items():
        if name in neighbours:
            raise InputError(f"two nodes of the graph have the name {show_name(name)}")
        if graph.has_edge(node, node):
            raise InputError(f"{show_name(name)} cannot be her own partner")
        neighbours[name] = in_order(names[other] for other in graph[node])
    return {name: neighbours[name] for name in in_order(neighbours)}


def with_built_in(list_class: ListClass, name: str) -> ListClass:
    """The class with one more built-in condition. This never runs a user's code."""
    if name.endswith(".py"):
        raise InputError(f"name the function too: {name}:FUNCTION")
    if name.lower().startswith("at-most") and not _BUILT_IN.fullmatch(name):
        raise InputError("at-most-L needs a whole number for L, as in at-most-3")
    if not _BUILT_IN.fullmatch(name):
        raise unknown_name("class", name, BUILT_IN_CLASSES)
    match name.lower():
        case "all":
            return list_class
        case "complete":
            return replace(list_class, is_complete=True)
        case "single-peaked":
            return replace(list_class, is_single_peaked=True)
        case "narcissistic":
            return replace(list_class, is_narcissistic=True)
    longest = int(name.rpartition("-")[2])
    if list_class.longest is not None:
        longest = min(longest, list_class.longest)
    return replace(list_class, longest=longest)


def _parts(lists: ClassLike | None) -> list[str | ClassFunction]:
    """The names and functions that are to be combined."""
    if lists is None:
        return []
    if callable(lists):
        return [lists]
    if not isinstance(lists, str):
        return [part for one in lists for part in _parts(one)]

    parts: list[str | ClassFunction] = []
    pieces: list[str] = []
    for piece in lists.split("+"):
        # A folder may have a + in its name, so a part goes on until it is a built-in name or ends in :FUNCTION.
        pieces.append(piece)
        part = "+".join(pieces).strip()
        if _BUILT_IN.fullmatch(part) or re.search(r":\w+$", part):
            parts.append(part)
            pieces = []
    return [*parts, *(piece.strip() for piece in pieces)]  # what is left over is misspelt


def _own_rule(given: str | ClassFunction) -> OwnRule:
    user = UserFunction.of(given, role="the class")
    runner = user.runner()

    def select(list_class: ListClass, traveller: str, orders: Sequence[Order]) -> Sequence[Order]:
        number = list_class.number
        as_numbers = [tuple(map(number.__getitem__, order)) for order in orders]

        def ask_about_each(function: Any, _: object) -> list[bool]:
            return [_is_yes(function(number[traveller], partners, len(number))) for partners in as_numbers]

        (answers,) = runner.plain([ask_about_each])
        return list(compress(orders, answers))

    return OwnRule(user.name, select)


def _is_yes(answer: object) -> bool:
    """`partners and ...` can give a tuple, and `me % 2` a number. Anything else, such as None, is a slip."""
    if isinstance(answer, int | tuple):
        return bool(answer)
    return truth(answer)
