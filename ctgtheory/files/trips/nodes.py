"""The streets' nodes: their positions, and the files that stand beside a list of edges."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ...pooling.streets import Position
from ...support.errors import InputError, quoted, unknown_name
from ...support.frozen import FrozenDict
from ..cells.numerals import YES, Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Sheet, find_sheet, having
from ..cells.text import Source, read_source
from .layout import METRES, STREET_NODES, Unit

FILES_BESIDE = ("nodes.csv", "node.csv", "config.csv")


class Nodes(NamedTuple):
    """What is known of the nodes, and the file or the graph that says it."""

    source: str | None = None
    positions: Mapping[str, Position] = FrozenDict()
    stops_only: frozenset[str] = frozenset()  # no path may pass through these


def nodes_beside(edges: Source, needed: Collection[str], options: ReadOptions, notes: list[str]) -> Nodes:
    """From `nodes.csv` beside a list of edges, or from GMNS's `node.csv`, if it lists all the `needed` nodes."""
    path = _path_beside(edges, "nodes.csv")
    if path is None and os.path.basename(edges.path) == "link.csv":
        path = _path_beside(edges, "node.csv")
    if path is None:
        return Nodes()
    sheet = _sheet_in(path, [STREET_NODES[role] for role in ("node", "x", "y")], options)
    if sheet is None:
        notes.append(f"{path} is not read, since it has no header such as node_index, pos_x, pos_y")
        return Nodes()
    table = node_columns(sheet)
    listed = set(table.cells["node"])
    lacking = next((node for node in needed if node not in listed), None)
    if lacking is not None:
        notes.append(
            f"{path} is not read, since it lacks some nodes of the streets, such as {quoted(lacking)}"
        )
        return Nodes()
    return read_nodes(
        table, Numerals.of({*table.cells["x"], *table.cells["y"]}, options.decimal, sheet.delimiter)
    )


def node_columns(sheet: Sheet) -> Columns:
    """The columns of a table of nodes, by role."""
    table = sheet.select({role: sheet.place_of(keys) for role, keys in STREET_NODES.items()})
    return table.with_cells(node=list(map(whole_name, table.cells["node"])))


def read_nodes(table: Columns, numerals: Numerals) -> Nodes:
    """From a table of nodes. A node whose cells are empty has no position."""
    names = table.cells["node"]
    table.require_distinct(names, "node")
    positions = {}
    for row, (name, x, y) in enumerate(
        zip(names, table.cells.get("x", ()), table.cells.get("y", ()), strict=False)
    ):
        try:
            if x and y:
                positions[name] = numerals.real(x), numerals.real(y)
        except InputError as error:
            error.cause = f"the position of node {quoted(name)}: {error.cause}"
            raise table.placed(error, row, None) from None
    flags = zip(names, table.cells.get("stop", ()), strict=False)
    return Nodes(table.path, positions, frozenset(name for name, flag in flags if flag.lower() in YES))


def configured_unit(edges: Source, options: ReadOptions) -> Unit | None:
    """The unit of the links' lengths, which GMNS keeps in a file of its own."""
    path = _path_beside(edges, "config.csv")
    sheet = None if path is None else _sheet_in(path, [["long_length"]], options)
    if sheet is None:
        return None
    return next(iter(sheet.columns(["long_length"]).read("long_length", _unit_of_length)), None)


def _unit_of_length(cell: str) -> Unit | None:
    if cell and cell.lower() not in METRES:
        raise unknown_name("unit of length", cell, METRES)
    return METRES.get(cell.lower())


def _path_beside(edges: Source, name: str) -> str | None:
    """The file of this name in the folder of the edges, if there is one."""
    path = os.path.join(os.path.dirname(edges.path), name)
    return path if edges.grid is None and os.path.isfile(path) else None


def _sheet_in(path: str, required: Sequence[Sequence[str]], options: ReadOptions) -> Sheet | None:
    return find_sheet(read_source(path, options.encoding), having(*required))
