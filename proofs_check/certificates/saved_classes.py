"""A class of lists as data, and a user's moves in it. Reading them runs no code."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from ctgtheory import Group, InputError
from ctgtheory.files.documents import expect
from ctgtheory.games.groups import in_order, traveller_name
from ctgtheory.support.errors import quoted

from ..classes.amounts import Gains
from ..classes.list_class import Graph, ListClass, Order, OwnRule
from ..classes.moves import MOST_GRAPHS, ClassMove, feasible_groups
from ..classes.reading import with_built_in
from .folder import Refused, entry, texts


def class_document(list_class: ListClass) -> dict[str, Any]:
    """The class. A user's functions are saved as their names, and the lists that they allow."""
    document: dict[str, Any] = {
        "travellers": list(list_class.travellers),
        "built_in": list_class.built_in_names,
    }
    if list_class.graph is not None:
        document["graph"] = {
            traveller: list(neighbours) for traveller, neighbours in list_class.graph.items()
        }
    if list_class.own_rules:
        document["own"] = "+".join(rule.name for rule in list_class.own_rules)
        document["allowed"] = {}
        for traveller in list_class.travellers:
            document["allowed"][traveller] = [list(order) for order in list_class.allowed_lists(traveller)]
    return document


def saved_class(document: dict[str, Any]) -> ListClass:
    """The class that `class_document` wrote."""
    travellers = tuple(traveller_name(name) for name in texts(document, "travellers"))
    if not travellers or travellers != in_order(set(travellers)):
        raise InputError('"travellers" must name each traveller once, in order')
    list_class = ListClass(travellers)
    if "graph" in document:
        list_class = replace(list_class, graph=_saved_graph(entry(document, "graph", dict), travellers))
    for name in texts(document, "built_in"):
        list_class = with_built_in(list_class, name)
    if "own" not in document:
        return list_class

    written = entry(document, "allowed", dict)
    allowed = {traveller: set(groups_under(written, traveller)) for traveller in travellers}

    def select(_: ListClass, traveller: str, orders: Sequence[Order]) -> list[Order]:
        return [order for order in orders if order in allowed[traveller]]

    name = f"saved as {quoted(entry(document, 'own', str))}"
    return replace(list_class, own_rules=(OwnRule(name, select),))


def _saved_graph(written: dict[str, Any], travellers: Group) -> Graph:
    neighbours = {traveller: set(texts(written, traveller)) for traveller in travellers}
    for traveller, own in neighbours.items():
        if traveller in own or any(traveller not in neighbours.get(other, ()) for other in own):
            raise Refused(f"the saved graph is not mutual at {quoted(traveller)}")
    return {traveller: in_order(own) for traveller, own in neighbours.items()}


def moves_document(moves: Sequence[ClassMove]) -> dict[str, Any]:
    """The moves, each with the fields of a `ClassMove`. An `own_better` is the number of a table in `betters`."""
    numbers: dict[Gains, int] = {}
    written_moves = []
    for move in moves:
        written = move._asdict()
        if move.own_better is None:
            del written["own_better"]
        else:
            written["own_better"] = numbers.setdefault(move.own_better, len(numbers))
        written_moves.append(written)
    if not numbers:
        return {"moves": written_moves}
    return {"moves": written_moves, "betters": [{"true_for": sorted(gains)} for gains in numbers]}


def saved_moves(document: dict[str, Any], list_class: ListClass) -> tuple[ClassMove, ...]:
    """The moves that `moves_document` wrote. Each must have a meaning in the class."""
    feasible = set(feasible_groups(list_class, list_class.possible_partners))
    betters = _saved_betters(document)
    moves = []
    for written in entry(document, "moves", list):
        move = ClassMove(
            forms=groups_under(written, "forms"),
            hosts=groups_under(written, "hosts"),
            gain=tuple(texts(written, "gain")),
            agree=tuple(texts(written, "agree")),
            gains_strictly=entry(written, "gains_strictly", bool),
            only_in=tuple(
                expect(number, int, "a graph's number") for number in entry(written, "only_in", list)
            ),
        )
        if "own_better" in written:
            number = entry(written, "own_better", int)
            if number not in range(len(betters)):
                raise Refused("a saved move names a `better` that is not there")
            move = move._replace(own_better=betters[number])
        placed = [traveller for group in move.forms for traveller in group]
        if not feasible.issuperset(move.forms + move.hosts) or len(set(placed)) < len(placed):
            raise Refused("a saved move names a group that is not feasible, or groups that overlap")
        if not set(placed).issuperset(move.gain + move.agree):
            raise Refused("a saved move asks somebody who gets no new group")
        moves.append(move)

    named_graphs = {number for move in moves for number in move.only_in}
    if named_graphs:
        count = sum(1 for _ in islice(list_class.graphs(), MOST_GRAPHS + 1))
        if count > MOST_GRAPHS or not named_graphs.issubset(range(count)):
            raise Refused("a saved move names a graph that is not there")
    return tuple(moves)


def _saved_betters(document: dict[str, Any]) -> list[Gains]:
    if "betters" not in document:
        return []
    betters = []
    for written in entry(document, "betters", list):
        gains = set()
        for pair in entry(written, "true_for", list):
            shares = [expect(share, int, "a share") for share in expect(pair, list, 'each of "true_for"')]
            if len(shares) != 2:
                raise Refused("a saved `better` must list pairs of a new share and an old one")
            gains.add((shares[0], shares[1]))
        betters.append(frozenset(gains))
    return betters


def groups_under(document: Any, key: str) -> tuple[Group, ...]:
    """The value of a key, which must be a list of lists of names."""
    groups = []
    for names in entry(document, key, list):
        groups.append(tuple(expect(name, str, "a name") for name in expect(names, list, f'each of "{key}"')))
    return tuple(groups)
