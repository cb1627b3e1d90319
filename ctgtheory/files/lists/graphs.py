"""Reading a graph of acceptable pairs: a file with two names on each line."""

from __future__ import annotations

import csv
import re
import unicodedata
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
        _check_for_a_heading(rows, source)

    graph = nx.Graph()
    for line, written in rows:
        with located(source.path, line):
            names = _checked_names(written)
        graph.add_nodes_from(names)
        if len(names) == 2:
            graph.add_edge(*names)
    if not graph.edges:
        raise InputError("it has no pair: write two names on each line, such as A B", source.path)

    graph.graph["notes"] = [*source.notes, *_doubts(graph)]
    return graph


def _doubts(graph: nx.Graph) -> Iterator[str]:
    """What is allowed, but is often a slip that adds a traveller."""
    unpaired = [show_name(traveller) for traveller in graph if not graph[traveller]]
    if unpaired:  # a title or a count on a line of its own looks like this
        yield f"travellers who are in no pair: {len(unpaired)}, such as {unpaired[0]}"

    spellings: dict[str, str] = {}
    for name in graph:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if plain in spellings:
            yield f"{show_name(spellings[plain])} and {show_name(name)} are read as two travellers"
            return
        spellings[plain] = name


def _rows_under_a_header(source: Source) -> list[Row] | None:
    sheet = find_sheet(source, having(_FIRST_COLUMN, _SECOND_COLUMN))
    if sheet is None:
        return None
    places = {"first": sheet.place_of(_FIRST_COLUMN), "second": sheet.place_of(_SECOND_COLUMN)}
    table = sheet.select(places)
    rows = []
    for line, *cells in zip(table.lines, table.cells["first"], table.cells["second"], strict=True):
        names = [cell for cell in cells if cell]
        rows.append((line, names))
    return rows


def _plain_rows(source: Source) -> Iterator[Row]:
    lines = []
    for number, line in source.content_lines():
        if not line.startswith("sep="):  # a hint for spreadsheets
            lines.append((number, _ENDING.sub("", line)))
    delimiter = _delimiter_in("\n".join(line for _, line in lines))
    for number, line in lines:
        with located(source.path, number):
            names = _names_on(line, delimiter)
        if names:
            yield number, names


def _delimiter_in(text: str) -> str | None:
    """A comma, a semicolon or a tab, if one stands between two names somewhere."""
    for mark in _DELIMITERS:
        name_end = rf"[^\s{mark}]"
        if re.search(rf"{name_end} *{mark}+ *{name_end}", text):
            return mark
    return None


def _names_on(line: str, delimiter: str | None) -> list[str]:
    """With a delimiter, names may hold spaces without quotes. Without one, a line is read as a group is."""
    if delimiter is None or line.startswith(("(", "[", "{")):
        return split_names(line)
    if delimiter in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot read this line: {error}") from None
        return [cell.strip() for cell in cells if cell.strip()]
    names = split_names(line)
    if len(names) > 1 and delimiter != "\t":
        raise InputError(
            f"other lines have {delimiter!r} between their names: add it, or put # before a title"
        )
    return names


def _check_for_a_heading(rows: list[Row], source: Source) -> None:
    """A heading would become two more travellers. It shows as a first line whose names never come again."""
    if len(rows) < 2:
        return
    line, first = rows[0]
    later = {whole_name(name) for _, names in rows[1:] for name in names}
    if any(whole_name(name) in later for name in first):
        return
    text = quoted(" ".join(first))
    has_only_words = not any(name.isdigit() for name in first)
    has_words_above_numbers = has_only_words and all(name.isdigit() for name in later)
    names_columns = first[0].lower() in _FIRST_COLUMN and first[-1].lower() in _SECOND_COLUMN
    if has_words_above_numbers or names_columns:
        cause = f"{text} looks like a heading: put # before it, or move it down if it names travellers"
        raise InputError(cause, source.path, line)
    if len(first) == 2 and has_only_words:
        source.notes.append(f"line {line}, {text}, is read as a pair; if it is a heading, put # before it")


def _checked_names(written: list[str]) -> list[str]:
    if len(written) > 2:
        raise InputError(f"expected the two names of a pair, and found {len(written)}")
    if any(name.endswith(":") for name in written):
        raise InputError("expected the two names of a pair, and found a traveller's list")
    names = [traveller_name(whole_name(name)) for name in written]
    if len(set(names)) < len(names):
        raise InputError(f"{show_name(names[0])} cannot be her own partner")
    return names
