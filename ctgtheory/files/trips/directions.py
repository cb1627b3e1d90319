"""In which directions the street of each row is driven."""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import Enum, auto

from ...games.column_names import column_name
from ...support.errors import InputError, quoted
from ..cells.numerals import NO, YES
from ..cells.sheets import Columns
from .layout import EMPTY, TWO_WAY


class Way(Enum):
    """What a row says of its street's direction."""

    UNSAID = auto()  # it is driven from its start to its end, and the way back needs a row of its own
    FORWARDS = auto()
    BACKWARDS = auto()
    BOTH = auto()  # the way back may have a row of its own too
    UNDIRECTED = auto()  # this row stands for both directions


_WAYS = {
    **dict.fromkeys(EMPTY, Way.UNSAID),
    **dict.fromkeys((*YES, "reversible"), Way.FORWARDS),
    **dict.fromkeys(("-1", "-1.0", "reverse"), Way.BACKWARDS),  # OpenStreetMap's: it runs against its nodes
    **dict.fromkeys((*NO, "alternating"), Way.BOTH),
    "undirected": Way.UNDIRECTED,
}
_OPPOSITE = dict.fromkeys(YES, "no") | dict.fromkeys(NO, "yes")


def ways_of(streets: Columns, undirected: Collection[int]) -> list[Way]:
    """The way of each row. `undirected` has the rows that come from the edges of an undirected graph."""
    ways = [Way.UNSAID] * len(streets.lines)
    if "oneway" in streets.cells:
        says_two_way = column_name(streets.titles["oneway"]) in TWO_WAY
        ways = streets.read("oneway", lambda cell: _way(cell, says_two_way))
    for row, way in enumerate(ways):
        if way in (Way.FORWARDS, Way.BACKWARDS):
            ways[row] = _one_way(streets, row, way, row in undirected)
        elif row in undirected:
            ways[row] = Way.UNDIRECTED
    return ways


def _way(cell: str, says_two_way: bool) -> Way:
    """OSMnx lists several values where it has joined several ways. If one is one-way, so is the whole street."""
    words = re.findall(r"[^\s\[\],;']+", cell.lower()) or [""]
    if says_two_way:
        words = [_OPPOSITE.get(word, word) for word in words]
    if not all(word in _WAYS for word in words):
        raise InputError(f"{quoted(cell)} does not say whether the street is one-way: write true or false")
    ways = {_WAYS[word] for word in words}
    return ways.pop() if len(ways) == 1 else Way.FORWARDS


def _one_way(streets: Columns, row: int, way: Way, is_undirected: bool) -> Way:
    """An undirected edge has its ends in any order. OSMnx keeps the true one under `from` and `to`."""
    cells = streets.cells
    ends = cells["start"][row], cells["end"][row]
    stated = (cells["from"][row], cells["to"][row]) if "from" in cells and "to" in cells else None
    if stated == ends:
        return way
    if stated == ends[::-1]:
        return Way.BACKWARDS if way is Way.FORWARDS else Way.FORWARDS
    if is_undirected:
        cause = (
            "the graph is undirected, so its one-way streets have lost their direction: give the directed graph, "
            "or give each edge the attributes from and to"
        )
        raise streets.placed(InputError(cause), row, "oneway")
    return way
