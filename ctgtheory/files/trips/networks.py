"""Reading streets: a list of edges, in a file or a DataFrame, and a graph, as GraphML or from NetworkX."""

from __future__ import annotations

import io
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

from ...games.columns import column_name
from ...pooling.streets import Network, Position, Street
from ...support import limits
from ...support.errors import InputError, at, located, quoted, unknown_name
from ...support.exact import exact
from ..cells.frames import cell_text, frame_source, in_memory
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Sheet, find_sheet, having, require_sheet
from ..cells.text import Source, not_read, read_source, refuse_other_formats
from .layout import METRES, SECONDS, STREET_NODES, STREETS, TWO_WAY, unit_of

Graph = Any
Element = tuple[str, Mapping[str, Any]]  # `graph`, `node` or `edge`, and its attributes

_YES, _NO = ("true", "yes", "t", "y", "1", "1.0"), ("false", "no", "f", "n", "0", "0.0")
_WAYS = {  # in which directions a row's street is driven
    **dict.fromkeys(("", "nan", *_YES), "forwards"),
    **dict.fromkeys(_NO, "both"),
    **dict.fromkeys(("-1", "-1.0", "reverse"), "backwards"),  # OpenStreetMap's: it runs against its nodes
    "undirected": "undirected",
}
_LOOKS_LIKE = {"time": re.compile("time|speed|duration"), "length": re.compile("length|dist")}
_ATTRIBUTES = {
    "start": ("source",),
    "end": ("target",),
    "length": ("length", "distance"),
    "time": ("travel_time", "time"),
    **{role: STREETS[role] for role in ("uses", "highway", "access")},
}
_CARS = r"auto(?:mobile)?s?|(?:private_|passenger_)?cars?|all|sov|hov\d?|taxis?|driv(?:e|ing)|motor(?:car|ized|ised)?"
_FOR_CARS = re.compile(
    rf"(?<![\w-])(?<!no )(?:{_CARS}|(?:motor_?)?vehicles?)(?![\w-])|^(?:nan)?$", re.IGNORECASE
)
_PATH = re.compile(
    r"\b(?:footway|cycleway|path|steps|pedestrian|bridleway|corridor|busway|construction|proposed)\b"
)
_IS_CLOSED: Mapping[str, Callable[[str], object]] = {
    "uses": lambda cell: not _FOR_CARS.search(cell),
    "highway": _PATH.search,
    "access": lambda cell: cell.lower() == "no",
}
_METRES_IN_A_DEGREE = 111_195


def read_network(streets: Any, options: ReadOptions, notes: list[str]) -> Network:
    """The streets in a file, a DataFrame or a graph. What had to be assumed is added to `notes`."""
    if hasattr(streets, "is_multigraph"):
        source = Source("", "the graph")
    elif isinstance(streets, str | os.PathLike):
        source = read_source(streets, options.encoding, limit=limits.STREETS_BYTES)
    else:
        source = frame_source(streets, "the streets")
    with located(source.path):
        if hasattr(streets, "is_multigraph"):
            lines = in_memory(f"edge {ends}" for ends in streets.edges())
            network = _graph(_graph_elements(streets), source.path, lines, options, notes)
        elif re.match(r"\s*<(?![A-Z ]+>)", source.text):  # TNTP starts with <NUMBER OF ...>
            network = _graph(_xml_elements(source), source.path, _edge_lines(source.text), options, notes)
        else:
            network = _edge_list(source, options, notes)
        if not network.streets:
            raise InputError("it has no streets")
    notes += [*_doubts(network, float(exact(options.rates.speed))), *source.notes]
    return network


def _doubts(network: Network, speed: float) -> Iterator[str]:
    """The lengths are checked against the times, and against the positions."""
    speeds = [street.metres / street.seconds for street in network.streets if street.seconds]
    if speeds and not 0.5 <= (usual := median(speeds)) <= 70 and usual != speed:
        yield f"the streets' usual speed is {usual:.3g} m/s: are they in metres and seconds?"
    ratios = []
    for street in network.streets if network.is_in_degrees else ():
        (x, y), (u, v) = network.positions[street.start], network.positions[street.end]
        if degrees := math.hypot((x - u) * math.cos(math.radians(y)), y - v):
            ratios.append(street.metres / (degrees * _METRES_IN_A_DEGREE))
    if ratios and not 0.5 <= (usual := median(ratios)) <= 2.5:
        yield f"a street is usually {usual:.3g} times as long as the line between its nodes: is it in metres?"


def _streets(
    table: Columns, numerals: Numerals, units: Sequence[float], options: ReadOptions, notes: list[str]
) -> list[Street]:
    """From a column for each role of `STREETS`."""
    speed, table = float(exact(options.rates.speed)), _for_cars(table, notes)
    lengths, times = (
        table.read(role, partial(numerals.amount, unit=unit))
        for role, unit in zip(("length", "time"), units, strict=True)
    )
    ways = table.read("oneway", _way)
    starts, ends = table.cells["start"], table.cells["end"]
    # OSMnx lists both directions of a street, with one length. A row of another length is a parallel street.
    whole = [None if metres is None else round(metres) for metres in lengths]
    listed = {row[:3] for row in zip(starts, ends, whole, ways, strict=True) if row[3] == "both"}
    streets = []
    for n, (start, end, metres, seconds) in enumerate(zip(starts, ends, lengths, times, strict=True)):
        if "inf" in (table.cells["length"][n].lower(), table.cells["time"][n].lower()):  # a closed street
            continue
        if not (start and end) or (metres is None and seconds is None):
            cause = f"the street from {quoted(start)} to {quoted(end)} needs two nodes, and a length or a travel_time"
            raise table.placed(
                InputError(cause), n, "length" if start and end else "end" if start else "start"
            )
        metres = (seconds or 0) * speed if metres is None else metres
        seconds = metres / speed if seconds is None else seconds
        if ways[n] != "backwards":
            streets.append(Street(start, end, metres, seconds))
        if ways[n] in ("backwards", "undirected") or (
            ways[n] == "both" and (end, start, whole[n]) not in listed
        ):
            streets.append(Street(end, start, metres, seconds))
    for what, values in (("time", times), ("length", lengths)):
        gaps = values.count(None) - sum(cell.lower() == "inf" for cell in table.cells[what])
        if 0 < gaps < len(values):
            notes.append(f"{gaps} of {len(values)} streets have no {what}: it follows from --speed")
    return streets


def _for_cars(table: Columns, notes: list[str]) -> Columns:
    """Without the streets that GMNS's `allowed_uses`, or OpenStreetMap's `highway` or `access`, closes to cars."""
    for role, is_closed in _IS_CLOSED.items():
        closed = [row for row, mark in enumerate(table.read(role, is_closed)) if mark]
        if not closed:
            continue
        example = (
            f"{table.titles[role]} is {quoted(table.cells[role][closed[0]])} on {at(table.lines[closed[0]])}"
        )
        if len(closed) == len(table.lines):
            notes.append(f"no street seems to be for cars, so all are driven: {example}")
        else:
            notes.append(
                f"{len(closed)} of {len(table.lines)} streets are not for cars, and are left out: {example}"
            )
            table = table.without(closed)
    return table


def _way(oneway: str) -> str:
    if oneway.lower() not in _WAYS:
        raise InputError(f"{quoted(oneway)} does not say whether the street is one-way: write true or false")
    return _WAYS[oneway.lower()]


def _unread(titles: Iterable[str], cells: Mapping[str, list[str]]) -> Iterator[str]:
    """A note on what the file seems to hold, and is worked out from the speed instead."""
    for role, name in (("time", "travel_time"), ("length", "length")):
        title = next((title for title in titles if _LOOKS_LIKE[role].search(title.lower())), None)
        if title and not any(cells[role]):
            yield f"{quoted(title)} is not read: without a {name}, a street's {role} follows from --speed"


def _edge_list(source: Source, options: ReadOptions, notes: list[str]) -> Network:
    sheet = require_sheet(source, STREETS["start"], STREETS["end"], [*STREETS["length"], *STREETS["time"]])
    table = sheet.select({role: sheet.place_of(names) for role, names in STREETS.items()})
    cells = {role: table.cells.get(role, [""] * len(table.lines)) for role in STREETS}
    cells |= {role: list(map(whole_name, cells[role])) for role in ("start", "end")}
    if column_name(oneway := table.titles.get("oneway", "")) in TWO_WAY:
        opposite = dict.fromkeys(_YES, "no") | dict.fromkeys(_NO, "yes")
        cells["oneway"] = [opposite.get(cell.lower(), cell) for cell in cells["oneway"]]
    notes += _unread(sheet.written_header, cells)
    numerals = Numerals.of({*cells["length"], *cells["time"]}, options.decimal, sheet.delimiter)
    with located(line=sheet.header_line):
        metre = unit_of(table.titles.get("length", ""), METRES) or _configured_unit(source, options)
        second = unit_of(table.titles.get("time", ""), SECONDS) or 1
    network = Network(_streets(table.with_cells(**cells), numerals, (metre, second), options, notes))
    ways = {(street.start, street.end) for street in network.streets}
    if ways and not oneway and not any((end, start) in ways for start, end in ways if start != end):
        notes.append("every street is one-way: list each direction, or add a column oneway that says false")
    rows = zip(table.lines, cells["start"], cells["end"], cells["oneway"], strict=True)
    unsaid = [
        line for line, start, end, way in rows if way.lower() in ("", "nan") and (end, start) not in ways
    ]
    if unsaid and oneway:
        notes.append(f"a street whose {oneway} is empty is read as one-way, first on {at(unsaid[0])}")
    is_gmns = os.path.basename(source.path) == "link.csv" and not os.path.isfile(
        _path_beside(source, "nodes.csv")
    )
    name = "node.csv" if is_gmns else "nodes.csv"
    nodes = _beside(source, name, [STREET_NODES[role] for role in ("node", "x", "y")], options)
    if nodes is None and not source.grid and os.path.isfile(path := _path_beside(source, name)):
        notes.append(f"{path} is not read, since it has no header such as node_index, pos_x, pos_y")
    return _with_nodes(network, nodes, options, notes) if nodes else network


def _path_beside(source: Source, name: str) -> str:
    return os.path.join(os.path.dirname(source.path), name)


def _beside(
    source: Source, name: str, required: Sequence[Sequence[str]], options: ReadOptions
) -> Sheet | None:
    if source.grid or not os.path.isfile(path := _path_beside(source, name)):
        return None
    return find_sheet(read_source(path, options.encoding), having(*required))


def _configured_unit(source: Source, options: ReadOptions) -> float:
    """GMNS keeps the unit of its links' lengths in a file of its own."""

    def metres(unit: str) -> float:
        if unit and unit.lower() not in METRES:
            raise unknown_name("unit of length", unit, METRES)
        return METRES.get(unit.lower(), 1)

    sheet = _beside(source, "config.csv", [["long_length"]], options)
    return next(iter(sheet.columns(["long_length"]).read("long_length", metres)), 1) if sheet else 1


def _with_nodes(network: Network, sheet: Sheet, options: ReadOptions, notes: list[str]) -> Network:
    table = sheet.select({role: sheet.place_of(names) for role, names in STREET_NODES.items()})
    names = list(map(whole_name, table.cells["node"]))
    if not network.nodes.keys() <= set(names):
        notes.append(f"{table.path} is not read, since it lacks some nodes of the streets")
        return network
    table.require_distinct(names, "node")
    numerals = Numerals.of({*table.cells["x"], *table.cells["y"]}, options.decimal, sheet.delimiter)
    positions = zip(table.read("x", numerals.real), table.read("y", numerals.real), strict=True)
    flags = zip(names, table.cells.get("stop", ()), strict=False)
    stops = frozenset(name for name, flag in flags if flag.lower() in _YES)
    return _placed(replace(network, stops_only=stops), dict(zip(names, positions, strict=True)))


def _placed(network: Network, positions: dict[str, Position]) -> Network:
    """Positions are degrees if they can be, and if the streets are then about as long as they say."""
    if not network.streets or not network.nodes.keys() <= positions.keys():
        return network
    is_in_range = all(abs(x) <= 180 and abs(y) <= 90 for x, y in map(positions.__getitem__, network.nodes))
    spans = (
        max(abs(a - b) for a, b in zip(positions[street.start], positions[street.end], strict=True))
        for street in network.streets
    )
    fits = sum(street.metres for street in network.streets) > 2000 * sum(spans)  # a degree is many km
    return replace(network, positions=positions, is_in_degrees=is_in_range and fits)


def _graph(
    elements: Iterable[Element], path: str, lines: Sequence[int], options: ReadOptions, notes: list[str]
) -> Network:
    """`lines` has the place of each edge."""
    cells: dict[str, list[str]] = {role: [] for role in STREETS}
    positions: dict[str, Position] = {}
    numerals, is_undirected = Numerals("."), False
    titles: set[str] = set()

    def text(values: Mapping[str, Any], names: Sequence[str]) -> str:
        return next(filter(None, (cell_text(values[name]) for name in names if name in values)), "")

    for tag, values in elements:
        if tag == "graph":
            is_undirected = values.get("edgedefault") == "undirected"
        elif tag == "node":
            name, x, y = (text(values, names) for names in (["id"], STREET_NODES["x"], STREET_NODES["y"]))
            try:
                positions |= {whole_name(name): (numerals.real(x), numerals.real(y))} if x and y else {}
            except InputError as error:
                raise InputError(f"the position of node {quoted(name)}: {error.cause}") from None
        else:
            is_two_way = values.get("directed", "false" if is_undirected else "true") in ("false", "0")
            if is_two_way and text(values, ["oneway"]).lower() in _YES:
                raise InputError("the graph is undirected, so its one-way streets have lost their direction")
            if any(
                isinstance(values.get(n), list | tuple)
                for n in (*_ATTRIBUTES["length"], *_ATTRIBUTES["time"])
            ):
                raise InputError(
                    "its length or time is a list: give their sum", path, lines[len(cells["start"])]
                )
            titles.update(map(str, values))
            for role, names in _ATTRIBUTES.items():
                cells[role].append(text(values, names))
            cells["oneway"].append("undirected" if is_two_way else "")
    cells |= {role: list(map(whole_name, cells[role])) for role in ("start", "end")}
    notes += _unread(sorted(titles - {"maxspeed"}), cells)  # nearly every graph has a few speed limits
    read = {role: next((n for n in names if n in titles), names[0]) for role, names in _ATTRIBUTES.items()}
    table = Columns(
        path, lines if len(lines) == len(cells["start"]) else [0] * len(cells["start"]), cells, read
    )
    return _placed(Network(_streets(table, numerals, (1, 1), options, notes)), positions)


def _graph_elements(graph: Graph) -> Iterator[Element]:
    """A NetworkX graph, as its GraphML would give it."""
    if len({whole_name(cell_text(node)) for node in graph}) < len(graph):
        raise InputError("two nodes have one name, such as 1 and '1'")
    yield from (("node", {**values, "id": node}) for node, values in graph.nodes(data=True))
    directed = str(graph.is_directed()).lower()
    for start, end, values in graph.edges(data=True):
        yield "edge", {**values, "source": start, "target": end, "directed": directed}


def _edge_lines(text: str) -> list[int]:
    lines, line, offset = [], 1, 0
    for edge in re.finditer(r"<(?:\w+:)?edge[\s>/]", text):
        line, offset = line + text.count("\n", offset, edge.start()), edge.start()
        lines.append(line)
    return lines


def _xml_elements(source: Source) -> Iterator[Element]:
    """The graph, and each node and edge, with its attributes and its data by name."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    names: dict[Any, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    try:
        for n, (event, element) in enumerate(iterparse(io.StringIO(source.text.lstrip()), ("start", "end"))):
            tag = element.tag.rpartition("}")[2]
            if n == 0 and tag not in ("graphml", "graph"):
                refuse_other_formats(source)
                raise not_read(f"XML of the kind {quoted(tag)}")
            if (event, tag) == ("start", "graph"):
                yield tag, element.attrib
            elif (event, tag) == ("end", "key"):
                names[element.get("id")] = name = element.get("attr.name", element.get("id", ""))
                for kind, own in defaults.items():
                    if element.get("for", "all") in (kind, "all"):
                        own.update(
                            (name, (d.text or "").strip()) for d in element if d.tag.endswith("default")
                        )
            elif event == "end" and tag in defaults:
                data = {names.get(item.get("key"), ""): (item.text or "").strip() for item in element}
                yield tag, defaults[tag] | data | element.attrib
                element.clear()
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not read") from None
    except ParseError as error:
        raise InputError(f"not valid XML: {str(error).partition(':')[0]}", line=error.position[0]) from None
