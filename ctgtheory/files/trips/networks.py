"""Reading streets. A file, a DataFrame and a graph all become one table of edges, to which one set of rules applies."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from statistics import median
from typing import Any, NamedTuple

from ...games.reading import ColumnRead, StreetsRead
from ...pooling.streets import Network, Position, Street, metres_between
from ...support import limits
from ...support.errors import InputError, at, located, quoted
from ...support.exact import exact
from ...support.options import option
from ..cells.frames import frame_source, is_frame, table_source
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Sheet, find_sheet, having, require_sheet
from ..cells.text import Source
from .access import closed_to_cars, first_cause
from .directions import Way, ways_of
from .graphs import GraphTables, graph_tables, graphml_tables, is_graph, is_xml
from .layout import MEASURES, METRES, SECONDS, STREETS, Unit, unit_of
from .nodes import Nodes, configured_unit, node_columns, nodes_beside, read_nodes

_METRES_IN_A_DEGREE = 111_195
_FEWEST_METRES_IN_A_DEGREE = 2000  # streets that are shorter than this, for a span of 1, lie in a plane
_MOST_DEGREES_IN_A_STREET = 0.2


class _Edges(NamedTuple):
    """The streets as a table, whatever they came from."""

    sheet: Sheet
    table: Columns
    nodes: Nodes
    numerals: Numerals
    length_unit: Unit | None = None  # unless the header has one
    undirected: Collection[int] = ()  # the rows that are edges of an undirected graph


class _Row(NamedTuple):
    """One open street, as its row gives it."""

    start: str
    end: str
    metres: float | None
    seconds: float | None
    way: Way
    place: int  # of the row in the table

    @property
    def is_measured(self) -> bool:
        """It has a length or a time."""
        return self.metres is not None or self.seconds is not None


def read_network(
    streets: Any, options: ReadOptions, notes: list[str], *, skip_bad_rows: bool = True
) -> Network:
    """The streets in a file, a DataFrame or a graph. What had to be assumed is added to `notes`.

    A street whose length cannot be found is left out, which suits a map. Without `skip_bad_rows` it is an error.
    """
    if is_graph(streets):
        source = Source("", "the graph")
    elif is_frame(streets):
        source = frame_source(streets, "the streets", single_numbers=MEASURES)
    else:
        source = table_source(streets, "the streets", options.encoding, limit=limits.STREETS_BYTES)
    speed = float(exact(options.rates.speed))
    try:
        with located(source.path):
            if is_graph(streets):
                edges = _edges_of_graph(graph_tables(streets, source.path))
            elif is_xml(source):
                edges = _edges_of_graph(graphml_tables(source))
            else:
                edges = _edges_of_list(source, options)
            network = _network(edges, speed, source.notes, skip_bad_rows)
    finally:
        notes += source.notes
    notes += _warnings(network, speed)
    return network


def _edges_of_graph(graph: GraphTables) -> _Edges:
    numerals = Numerals(".")  # a program wrote these numbers
    nodes = read_nodes(node_columns(graph.nodes), numerals)
    return _Edges(graph.edges, _street_columns(graph.edges), nodes, numerals, undirected=graph.undirected)


def _edges_of_list(source: Source, options: ReadOptions) -> _Edges:
    ends = STREETS["start"], STREETS["end"]
    sheet = find_sheet(source, having(*ends, MEASURES))
    # Without lengths, the nodes' positions may still give them.
    sheet = sheet or find_sheet(source, having(*ends)) or require_sheet(source, *ends, MEASURES)
    table = _street_columns(sheet)
    needed = dict.fromkeys(filter(None, [*table.cells["start"], *table.cells["end"]]))
    nodes = nodes_beside(source, needed, options, source.notes)
    numerals = Numerals.of({*table.cells["length"], *table.cells["time"]}, options.decimal, sheet.delimiter)
    return _Edges(sheet, table, nodes, numerals, configured_unit(source, options))


def _street_columns(sheet: Sheet) -> Columns:
    """The columns by role. Where lengths or times are missing, their cells are empty."""
    places = {role: sheet.place_of(keys) for role, keys in STREETS.items()}
    has_own_direction = None not in (places["from"], places["to"]) and places["from"] != places["start"]
    if not has_own_direction:
        del places["from"], places["to"]
    table = sheet.select(places)
    cells = {role: table.cells.get(role, [""] * len(table.lines)) for role in ("length", "time")}
    for role in table.cells.keys() & {"start", "end", "from", "to"}:
        cells[role] = list(map(whole_name, table.cells[role]))
    return table.with_cells(**cells)


def _network(edges: _Edges, speed: float, notes: list[str], skip_bad_rows: bool) -> Network:
    listed = edges.table
    with located(line=edges.sheet.header_line):
        units = {
            "length": unit_of(listed.titles.get("length", ""), METRES) or edges.length_unit or METRES["m"],
            "time": unit_of(listed.titles.get("time", ""), SECONDS) or SECONDS["s"],
        }
    closed = closed_to_cars(listed, notes)
    rows = _rows(edges, closed, units)
    # OSMnx lists both directions of a street, with one length. A row of another length is a parallel street.
    two_way_rows = {_identity(row.start, row.end, row.metres) for row in rows if row.way is Way.BOTH}
    closed |= _endless(listed)
    rows = [row for row in rows if row.place not in closed]
    if not rows:
        raise InputError("it has no streets")

    has_positions = all(
        row.start in edges.nodes.positions and row.end in edges.nodes.positions for row in rows
    )
    positions = edges.nodes.positions if has_positions else {}
    is_in_degrees = has_positions and _are_degrees(positions, rows, speed)
    _require_ends(rows, listed)
    if is_in_degrees:
        rows = _with_straight_lengths(rows, listed, positions, notes)
    else:
        rows = _without_unmeasured(rows, edges, notes, skip_bad_rows)
    streets = [street for row in rows for street in _streets_of(row, two_way_rows, speed)]

    joined = {(street.start, street.end) for street in streets}
    one_way = [row for row in rows if not {(row.start, row.end), (row.end, row.start)} <= joined]
    notes += _warnings_of_table(edges, rows, one_way)
    used = [
        ColumnRead(role, title, units[role].name if role in units else None)
        for role, title in listed.titles.items()
    ]
    reading = StreetsRead(
        source=listed.path,
        count=len(listed.lines),
        one_way=len(one_way),
        left_out=len(closed),
        first_left_out=first_cause(listed, closed) if closed else None,
        columns=tuple(used),
        unused_columns=edges.sheet.titles_other_than(listed.titles.values()),
        without_length=sum(row.metres is None for row in rows),
        without_time=sum(row.seconds is None for row in rows),
        speed=speed,
        positions=edges.nodes.source if has_positions else None,
    )
    closed_streets = [(listed.cells["start"][row], listed.cells["end"][row]) for row in closed]
    return Network(streets, positions, is_in_degrees, edges.nodes.stops_only, closed_streets, reading)


def _rows(edges: _Edges, closed: Collection[int], units: Mapping[str, Unit]) -> list[_Row]:
    """The rows that are not `closed`. The cells of those are not read, so they may hold anything."""
    places = [place for place in range(len(edges.table.lines)) if place not in closed]
    table = edges.table.without(closed)
    lengths = table.read("length", partial(_amount, edges.numerals, units["length"]))
    times = table.read("time", partial(_amount, edges.numerals, units["time"]))
    ways = ways_of(table, {row for row, place in enumerate(places) if place in edges.undirected})
    return list(map(_Row, table.cells["start"], table.cells["end"], lengths, times, ways, places))


def _amount(numerals: Numerals, unit: Unit, cell: str) -> float | None:
    if cell.startswith("[") and "," in cell:
        raise InputError(f"the length or time {quoted(cell)} is a list: give its sum")
    return numerals.amount(cell, unit.size)


def _endless(table: Columns) -> dict[int, str]:
    """The rows whose length or time is `inf`, which closes a street, each with that role."""
    return {
        row: role
        for role in ("length", "time")
        for row, cell in enumerate(table.cells[role])
        if cell.lower() == "inf"
    }


def _identity(start: str, end: str, metres: float | None) -> tuple[str, str, int | None]:
    return start, end, None if metres is None else round(metres)


def _are_degrees(positions: Mapping[str, Position], rows: Sequence[_Row], speed: float) -> bool:
    """Positions are degrees if they can be, and if the streets are then about as long as they say."""
    spans, measured_span, metres = [], 0.0, 0.0
    for row in rows:
        (x, y), (u, v) = positions[row.start], positions[row.end]
        if max(abs(x), abs(u)) > 180 or max(abs(y), abs(v)) > 90:
            return False
        spans.append(max(abs(x - u), abs(y - v)))
        if row.is_measured:
            measured_span += spans[-1]
            metres += _metres_and_seconds(row, speed)[0]
    if metres or measured_span:
        return metres > _FEWEST_METRES_IN_A_DEGREE * measured_span
    return median(spans) < _MOST_DEGREES_IN_A_STREET


def _require_ends(rows: Sequence[_Row], table: Columns) -> None:
    for row in rows:
        if not (row.start and row.end):
            cause = f"the street from {quoted(row.start)} to {quoted(row.end)} needs two nodes"
            raise table.placed(InputError(cause), row.place, "end" if row.start else "start")


def _with_straight_lengths(
    rows: Sequence[_Row], table: Columns, degrees: Mapping[str, Position], notes: list[str]
) -> list[_Row]:
    """A street with neither a length nor a time is as long as the line between its nodes, as GMNS allows."""
    completed, unmeasured = [], []
    for row in rows:
        if not row.is_measured:
            unmeasured.append(row.place)
            row = row._replace(metres=metres_between(degrees[row.start], degrees[row.end]))
        completed.append(row)
    if unmeasured:
        notes.append(
            f"{len(unmeasured)} of {len(rows)} streets have no length, and are taken to be straight lines between "
            f"their nodes, first on {at(table.lines[unmeasured[0]])}"
        )
    return completed


def _without_unmeasured(rows: Sequence[_Row], edges: _Edges, notes: list[str], may_skip: bool) -> list[_Row]:
    """Where the nodes have no degrees, a street with neither a length nor a time is a bad row."""
    measured = [row for row in rows if row.is_measured]
    if len(measured) == len(rows):
        return measured
    first = next(row for row in rows if not row.is_measured)
    how_many = f"{len(rows) - len(measured)} of {len(rows)} streets have neither a length nor a time"
    if measured and may_skip:
        notes.append(f"{how_many}, and are left out, first on {at(edges.table.lines[first.place])}")
        return measured

    cause = (
        f"the street from {quoted(first.start)} to {quoted(first.end)} needs a length or a travel_time, or else a "
        "longitude and a latitude for every node"
    )
    unused = edges.sheet.titles_other_than(edges.table.titles.values())
    if measured:
        cause += f". In all, {how_many}. {option('skip_bad_rows', True)} leaves them out"
    elif unused and "length" not in edges.table.titles:
        cause += f". If one of {', '.join(map(quoted, unused[:10]))} is the length, call it length"
    raise edges.table.placed(InputError(cause), first.place, "length")


def _metres_and_seconds(row: _Row, speed: float) -> tuple[float, float]:
    """A row has at least one of the two, and the other follows from the speed."""
    metres = (row.seconds or 0) * speed if row.metres is None else row.metres
    seconds = metres / speed if row.seconds is None else row.seconds
    return metres, seconds


def _streets_of(row: _Row, two_way_rows: Collection[object], speed: float) -> Iterator[Street]:
    """Each direction in which the row's street is driven."""
    metres, seconds = _metres_and_seconds(row, speed)
    if row.way is not Way.BACKWARDS:
        yield Street(row.start, row.end, metres, seconds)
    lacks_row_back = row.way is Way.BOTH and _identity(row.end, row.start, row.metres) not in two_way_rows
    if lacks_row_back or row.way in (Way.BACKWARDS, Way.UNDIRECTED):
        yield Street(row.end, row.start, metres, seconds)


def _warnings_of_table(edges: _Edges, rows: Sequence[_Row], one_way: Sequence[_Row]) -> Iterator[str]:
    """Where the table leaves something open that changes the drives."""
    table = edges.table
    unsaid = [row for row in one_way if row.way is Way.UNSAID]
    if unsaid and "oneway" in table.titles:
        line = at(table.lines[unsaid[0].place])
        yield f"a street whose {table.titles['oneway']} is empty is read as one-way, first on {line}"
    gaps = {
        "time": sum(row.seconds is None for row in rows),
        "length": sum(row.metres is None for row in rows),
    }
    for what, count in gaps.items():
        if 0 < count < len(rows):
            yield f"{count} of {len(rows)} streets have no {what}: it follows from the speed"
    if {"distance", "length"} <= set(edges.sheet.header):
        yield f"the streets have both a distance and a length, and {quoted(table.titles['length'])} is taken"


def _warnings(network: Network, speed: float) -> Iterator[str]:
    """The lengths are checked against the times, and against the positions."""
    speeds = [street.metres / street.seconds for street in network.streets if street.seconds]
    usual_speed = median(speeds) if speeds else speed
    if not 0.5 <= usual_speed <= 70 and usual_speed != speed:
        yield f"the streets' usual speed is {usual_speed:.3g} m/s: are they in metres and seconds?"
    if not network.is_in_degrees:
        return
    ratios = []
    for street in network.streets:
        (x, y), (u, v) = network.positions[street.start], network.positions[street.end]
        straight = _METRES_IN_A_DEGREE * math.hypot((x - u) * math.cos(math.radians(y)), y - v)
        if straight:
            ratios.append(street.metres / straight)
    if ratios and not 0.5 <= median(ratios) <= 2.5:
        yield f"a street is usually {median(ratios):.3g} times as long as the line between its nodes: is it in metres?"
