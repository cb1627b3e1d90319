"""A graph, from NetworkX or in GraphML, as a table of edges and a table of nodes.

Nothing is decided here. The tables then meet the same rules as those in files do.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...games.column_names import column_name
from ...support.errors import InputError, quoted
from ..cells.frames import cell_text, in_memory, number_text
from ..cells.numerals import whole_name
from ..cells.sheets import Sheet, sheet_of_grid
from ..cells.text import Grid, Source, not_read, refuse_other_formats
from .layout import MEASURES, STREET_NODES, STREETS

Graph = Any  # NetworkX is not imported: whoever has a graph has imported it

_KEYS_READ = {key for keys in (*STREETS.values(), *STREET_NODES.values()) for key in keys}


class GraphTables(NamedTuple):
    """A graph as tables. The first columns have the edges' ends and the nodes' names."""

    edges: Sheet
    nodes: Sheet
    undirected: frozenset[int]  # the rows of the edges that have no direction


class _Element(NamedTuple):
    """A node, which has one name, or an edge, which has two."""

    names: tuple[Any, ...]
    attributes: Mapping[Any, Any]
    is_undirected: bool = False


def is_graph(value: object) -> bool:
    """Whether this is a NetworkX graph."""
    return hasattr(value, "is_multigraph")


def is_xml(source: Source) -> bool:
    """Whether a file starts with a tag. TNTP's `<NUMBER OF NODES>` is none."""
    return bool(re.match(r"\s*<(?![A-Z ]+>)", source.text))


def graph_tables(graph: Graph, name: str) -> GraphTables:
    """The tables of a NetworkX graph. `name` stands for the path in messages."""
    if len({whole_name(cell_text(node)) for node in graph}) < len(graph):
        raise InputError("two nodes have one name, such as 1 and '1'")
    is_undirected = not graph.is_directed()
    elements = [_Element((node,), values) for node, values in graph.nodes(data=True)]
    elements += [
        _Element((start, end), values, is_undirected) for start, end, values in graph.edges(data=True)
    ]
    return _tables(elements, name, in_memory(f"edge {ends}" for ends in graph.edges()))


def graphml_tables(source: Source) -> GraphTables:
    """The tables of a GraphML file."""
    return _tables(_graphml_elements(source), source.path, _lines_of_edges(source.text))


class _Table:
    """A table that grows by one element at a time. It keeps the cells of those columns alone that can be read."""

    def __init__(self, first_titles: Sequence[str]) -> None:
        self._first_titles = first_titles
        self._columns: dict[str, dict[int, str]] = {title: {} for title in first_titles}
        self.rows = 0

    def add(self, element: _Element) -> None:
        for title, name in zip(self._first_titles, element.names, strict=True):
            self._columns[title][self.rows] = cell_text(name)
        for attribute, value in element.attributes.items():
            key = column_name(str(attribute))
            if key in self._first_titles:  # the element's own names go first
                continue
            cells = self._columns.setdefault(str(attribute), {})
            if key in _KEYS_READ:
                cells[self.rows] = number_text(value) if key in MEASURES else cell_text(value)
        self.rows += 1

    def sheet(self, path: str, lines: Sequence[int]) -> Sheet:
        titles = tuple(self._columns)

        def column(place: int) -> list[str]:
            cells = self._columns[titles[place]]
            return [cells.get(row, "") for row in range(self.rows)]

        known_lines = lines if len(lines) == self.rows else [0] * self.rows
        return sheet_of_grid(Source("", path, grid=Grid(titles, known_lines, column)))


def _tables(elements: Iterable[_Element], path: str, lines_of_edges: Sequence[int]) -> GraphTables:
    # Each of these headers is the first choice for its role, so no attribute can take its place.
    edges = _Table([STREETS["start"][0], STREETS["end"][0]])
    nodes = _Table([STREET_NODES["node"][0]])
    undirected = set()
    for element in elements:
        if element.is_undirected:
            undirected.add(edges.rows)
        table = nodes if len(element.names) == 1 else edges
        table.add(element)
    return GraphTables(edges.sheet(path, lines_of_edges), nodes.sheet(path, []), frozenset(undirected))


def _lines_of_edges(text: str) -> list[int]:
    """The XML parser gives no lines, so they are counted here."""
    lines, line, offset = [], 1, 0
    for edge in re.finditer(r"<(?:\w+:)?edge[\s>/]", text):
        line += text.count("\n", offset, edge.start())
        offset = edge.start()
        lines.append(line)
    return lines


def _graphml_elements(source: Source) -> Iterator[_Element]:
    """Each node and edge, with its data by name. NetworkX's reader would expand XML entities."""
    names: dict[str, str] = {}  # of the attributes, by their keys
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    is_directed = "true"
    for event, tag, element in _xml_events(source):
        if (event, tag) == ("start", "graph"):
            is_directed = "false" if element.get("edgedefault") == "undirected" else "true"
        elif (event, tag) == ("end", "key"):
            name = names[element.get("id")] = element.get("attr.name", element.get("id", ""))
            for kind, values in defaults.items():
                if element.get("for", "all") in (kind, "all"):
                    values.update((name, _text(child)) for child in element if child.tag.endswith("default"))
        elif event == "end" and tag in defaults:
            values = defaults[tag] | {names.get(child.get("key"), ""): _text(child) for child in element}
            # Some programs write values as the tag's own attributes, beside those that GraphML defines.
            values |= {k: v for k, v in element.items() if k not in ("id", "source", "target", "directed")}
            if tag == "node":
                yield _Element((element.get("id", ""),), values)
            else:
                ends = element.get("source", ""), element.get("target", "")
                yield _Element(ends, values, element.get("directed", is_directed) in ("false", "0"))
            element.clear()


def _text(element: Any) -> str:
    return str(element.text or "").strip()


def _xml_events(source: Source) -> Iterator[tuple[str, str, Any]]:
    """`start` or `end`, the tag without its namespace, and the element."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    try:
        for n, (event, element) in enumerate(iterparse(io.StringIO(source.text.lstrip()), ("start", "end"))):
            tag = element.tag.rpartition("}")[2]
            if n == 0 and tag not in ("graphml", "graph"):
                refuse_other_formats(source)
                raise not_read(f"XML of the kind {quoted(tag)}")
            yield event, tag, element
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not read") from None
    except ParseError as error:
        raise InputError(f"not valid XML: {str(error).partition(':')[0]}", line=error.position[0]) from None
