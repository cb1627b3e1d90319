"""Reading a graph of acceptable pairs: a file with two names on each line."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...games.groups import show_name, split_names, traveller_name
from ...support.errors import InputError, located, quoted
from ..cells.numerals import whole_name
from ..cells.sheets import find_sheet, having
from ..cells.text import PathLike, Source, read_source, refuse_other_formats

if TYPE_CHECKING:
    import networkx as nx

Row = tuple[int, list[str]]
"""A line's number, and the names on it."""

_FIRST_COLUMN = ("source", "from", "first", "node1", "traveller", "traveller1")
_SECOND_COLUMN = ("target", "to", "second", "node2", "partner", "traveller2")
_DELIMITERS = ",;\t"
# A comment after the names, or the attributes that NetworkX's `write_edgelist` puts there.
_ENDING = re.compile(r"\s+(#\s.*|\{\}|\{'.*':.*\})$")


def read_graph(path: PathLike) -> nx.Graph:
    """The graph in a file. A line has the two names of a pair, or the name of a traveller who is in no pair.

    Args:
        path: The file. It may also be a table whose header is `source,target` or `from,to`.

    Returns:
        The graph. What had to be assumed is in `graph.graph["notes"]`.

    Raises:
        InputError: If a line is no pair, or the file has none.
    """
    import networkx as nx

    source = read_source(path)
    refuse_other_formats(source)
    rows = _rows_under_a_header(source)
    if rows is None:
        rows = list(_plain_rows(source))
        _refuse_an_unknown_header(rows, source.path)

    graph = nx.Graph()
    for line, written in rows:
        with located(source.path, line):
            names = _checked_names(written)
        graph.add_nodes_from(names)
        if len(names) == 2:
            graph.add_edge(*names)
    if not graph.edges:
        raise InputError("it has no pair: write two names on each line, such as A B", source.path)

    # A title or a count on a line of its own would pass for a traveller, so such travellers are pointed out.
    unpaired = [show_name(traveller) for traveller in nx.isolates(graph)]
    if unpaired:
        source.notes.append(f"travellers who are in no pair: {len(unpaired)}, such as {unpaired[0]}")
    graph.graph["notes"] = source.notes
    return graph


def _rows_under_a_header(source: Source) -> list[Row] | None:
    sheet = find_sheet(source, having(_FIRST_COLUMN, _SECOND_COLUMN))
    if sheet is None:
        return None
    table = sheet.select({"first": sheet.place_of(_FIRST_COLUMN), "second": sheet.place_of(_SECOND_COLUMN)})
    rows = []
    for line, *cells in zip(table.lines, table.cells["first"], table.cells["second"], strict=True):
        rows.append((line, [cell for cell in cells if cell]))
    return rows


def _plain_rows(source: Source) -> Iterator[Row]:
    lines = [(number, _ENDING.sub("", line)) for number, line in source.content_lines()]
    text = "\n".join(line for _, line in lines)
    # A delimiter counts if it stands between two names somewhere. Names may then hold spaces without quotes.
    delimiter = next(
        (mark for mark in _DELIMITERS if re.search(rf"[^\s{mark}] *{mark}+ *[^\s{mark}]", text)), None
    )
    for number, line in lines:
        with located(source.path, number):
            if delimiter is not None and delimiter in line and line[0] not in "([{":
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                names = [cell.strip() for cell in cells if cell.strip()]
            else:
                names = split_names(line)
        if names:
            yield number, names


def _refuse_an_unknown_header(rows: list[Row], path: str) -> None:
    """Words above a file of numbers, or the names of columns, would otherwise become two more travellers."""
    if len(rows) < 2:
        return
    line, first = rows[0]
    later = {whole_name(name) for _, names in rows[1:] for name in names}
    has_words_above_numbers = all(name.isdigit() for name in later) and not any(map(str.isdigit, first))
    names_columns = first[0].lower() in _FIRST_COLUMN and first[-1].lower() in _SECOND_COLUMN
    if later.isdisjoint(map(whole_name, first)) and (has_words_above_numbers or names_columns):
        cause = f"{quoted(' '.join(first))} looks like a heading: put # before it, or move it down if it is a pair"
        raise InputError(cause, path, line)


def _checked_names(written: list[str]) -> list[str]:
    if len(written) > 2:
        raise InputError(f"expected the two names of a pair, and found {len(written)}")
    if any(name.endswith(":") for name in written):
        raise InputError("expected the two names of a pair, and found a traveller's list")
    names = [traveller_name(whole_name(name)) for name in written]
    if len(set(names)) < len(names):
        raise InputError(f"{show_name(names[0])} cannot be her own partner")
    return names
