"""Street networks: a list of edges, as FleetPy keeps one, or GraphML, as OSMnx saves it."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

from ...pooling.streets import Network, Position, Street
from ...support import limits
from ...support.errors import InputError, located, quoted
from ...support.exact import exact
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Sheet, find_sheet, having, require_sheet
from ..cells.text import PathLike, Source, read_source
from .quantities import METRES, SECONDS, amount, real, unit_of, with_units

_STARTS = ("from_node", "u", "source", "from", "from_node_id", "from_id", "start_node", "start", "origin")
_ENDS = ("to_node", "v", "target", "to", "to_node_id", "to_id", "end_node", "end", "destination", "sink")
_LENGTHS = with_units(["distance", "length", "dist"], METRES)
_TIMES = with_units(["travel_time", "traveltime", "time", "duration"], SECONDS)
_NODES = ("node_index", "osmid", "node_id", "node", "id")
_LONGITUDES = ("lon", "longitude", "lng", "pos_x", "x", "x_coord")
_LATITUDES = ("lat", "latitude", "pos_y", "y", "y_coord")
_YES, _NO = ("true", "yes", "t", "y", "1", "1.0"), ("false", "no", "f", "n", "0", "0.0")
_BACKWARDS = ("-1", "-1.0", "reverse")  # OpenStreetMap's mark for a street that runs against its nodes
_TWO_WAY = ("two_way", "twoway", "bidirectional")
_LOOKS_LIKE = {"time": re.compile("time|speed|duration"), "length": re.compile("length|dist")}


def nodes_beside(network: PathLike) -> str:
    """Where FleetPy keeps the positions of an edge list's nodes."""
    return os.path.join(os.path.dirname(network), "nodes.csv")


def read_network(path: PathLike, options: ReadOptions, notes: list[str]) -> Network:
    """The streets in a file of either kind. What had to be assumed is added to `notes`."""
    source = read_source(path, options.encoding, limit=limits.STREETS_BYTES)
    with located(source.path):
        is_xml = source.text.lstrip().startswith("<")
        network = _graphml(source, options, notes) if is_xml else _edge_list(source, options, notes)
        if not network.streets:
            raise InputError("it has no streets")
        speeds = [street.metres / street.seconds for street in network.streets if street.seconds]
        if (
            speeds
            and not 0.5 <= (usual := median(speeds)) <= 70
            and usual != float(exact(options.rates.speed))
        ):
            notes.append(f"the streets' usual speed is {usual:.3g} m/s: are they in metres and seconds?")
    notes += source.notes
    return network


def _streets(
    table: Columns, numerals: Numerals, units: Sequence[float], options: ReadOptions, notes: list[str]
) -> list[Street]:
    """From the columns start, end, length, time and oneway."""
    speed = float(exact(options.rates.speed))
    lengths, times = (
        table.read(table.cells[column], partial(amount, numerals=numerals, unit=unit))
        for column, unit in zip(("length", "time"), units, strict=True)
    )
    ways = table.read(table.cells["oneway"], _way)
    starts, ends = table.cells["start"], table.cells["end"]
    # OSMnx lists both directions of a street, with one length. A row of another length is a parallel street.
    whole = [None if metres is None else round(metres) for metres in lengths]
    listed = {row[:3] for row in zip(starts, ends, whole, ways, strict=True) if row[3] == "both"}
    streets = []
    for n, (line, start, end, metres, seconds) in enumerate(
        zip(table.lines, starts, ends, lengths, times, strict=True)
    ):
        if "inf" in (table.cells["length"][n].lower(), table.cells["time"][n].lower()):  # a closed street
            continue
        if not (start and end) or (metres is None and seconds is None):
            raise InputError(
                f"the street from {quoted(start)} to {quoted(end)} needs two nodes, and a length or a time",
                line=line,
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


def _way(oneway: str) -> str:
    """In which directions a row's street is driven."""
    for way, marks in (
        ("forwards", ("", "nan", *_YES)),
        ("both", _NO),
        ("backwards", _BACKWARDS),
        ("undirected", ("undirected",)),
    ):
        if oneway.lower() in marks:
            return way
    raise InputError(f"{quoted(oneway)} does not say whether the street is one-way: write true or false")


def _unread(titles: Iterable[str], cells: Mapping[str, list[str]]) -> Iterator[str]:
    """A note on what the file seems to hold, and is worked out from the speed instead."""
    for role, name in (("time", "travel_time"), ("length", "length")):
        title = next((title for title in titles if _LOOKS_LIKE[role].search(title.lower())), None)
        if title and not any(cells[role]):
            yield f"{quoted(title)} is not read: without a {name}, a street's {role} follows from --speed"


def _edge_list(source: Source, options: ReadOptions, notes: list[str]) -> Network:
    sheet = require_sheet(source, _STARTS, _ENDS, [*_LENGTHS, *_TIMES])
    roles = {
        "start": _STARTS,
        "end": _ENDS,
        "length": _LENGTHS,
        "time": _TIMES,
        "oneway": ("oneway", "one_way", "is_oneway", "directed", *_TWO_WAY),
    }
    names = {role: sheet.first_of(choices) for role, choices in roles.items()}
    found = sheet.columns(names.values())
    cells = {role: found.cells[name] if name else [""] * len(found.lines) for role, name in names.items()}
    cells |= {role: list(map(whole_name, cells[role])) for role in ("start", "end")}
    if names["oneway"] in _TWO_WAY:
        opposite = dict.fromkeys(_YES, "no") | dict.fromkeys(_NO, "yes")
        cells["oneway"] = [opposite.get(cell.lower(), cell) for cell in cells["oneway"]]
    notes += _unread(sheet.written_header, cells)
    numerals = Numerals.of({*cells["length"], *cells["time"]}, options.decimal, sheet.delimiter)
    with located(line=sheet.header_line):
        units = [
            unit_of(sheet.title(name), known) if name else 1
            for name, known in ((names["length"], METRES), (names["time"], SECONDS))
        ]
    network = Network(_streets(Columns(source.path, found.lines, cells), numerals, units, options, notes))
    ways = {(street.start, street.end) for street in network.streets}
    if ways and not names["oneway"] and not any((end, start) in ways for start, end in ways if start != end):
        notes.append("every street is one-way: list each direction, or add a column oneway that says false")
    rows = zip(found.lines, cells["start"], cells["end"], cells["oneway"], strict=True)
    unsaid = [
        line for line, start, end, way in rows if way.lower() in ("", "nan") and (end, start) not in ways
    ]
    if unsaid and names["oneway"]:
        notes.append(
            f"a street whose {names['oneway']} is empty is read as one-way, first on line {unsaid[0]}"
        )
    path = nodes_beside(source.path)
    is_listed = having(_NODES, _LONGITUDES, _LATITUDES)
    if os.path.isfile(path) and (nodes := find_sheet(read_source(path, options.encoding), is_listed)):
        return _with_nodes(network, nodes, options, notes)
    return network


def _with_nodes(network: Network, sheet: Sheet, options: ReadOptions, notes: list[str]) -> Network:
    node, x, y = (sheet.first_of(names) or "" for names in (_NODES, _LONGITUDES, _LATITUDES))
    table = sheet.columns([node, x, y, "is_stop_only"])
    names = list(map(whole_name, table.cells[node]))
    if not network.nodes.keys() <= set(names):
        notes.append(f"{table.path} is not read, since it lacks some nodes of the streets")
        return network
    table.require_distinct(names, "node")
    numerals = Numerals.of({*table.cells[x], *table.cells[y]}, options.decimal, sheet.delimiter)
    xs, ys = (table.read(table.cells[column], partial(real, numerals=numerals)) for column in (x, y))
    flags = zip(names, table.cells.get("is_stop_only", ()), strict=False)
    stops = frozenset(name for name, flag in flags if flag.lower() in _YES)
    return _placed(
        replace(network, stops_only=stops), dict(zip(names, zip(xs, ys, strict=True), strict=True))
    )


def _placed(network: Network, positions: dict[str, Position]) -> Network:
    """Positions are degrees if they can be, and if the streets are then about as long as they say."""
    if not network.streets or not network.nodes.keys() <= positions.keys():
        return network
    is_in_range = all(abs(x) <= 180 and abs(y) <= 90 for x, y in positions.values())
    spans = (
        max(abs(a - b) for a, b in zip(positions[street.start], positions[street.end], strict=True))
        for street in network.streets
    )
    fits = sum(street.metres for street in network.streets) > 2000 * sum(spans)  # a degree is many km
    return replace(network, positions=positions, is_in_degrees=is_in_range and fits)


def _graphml(source: Source, options: ReadOptions, notes: list[str]) -> Network:
    cells: dict[str, list[str]] = {role: [] for role in ("start", "end", "length", "time", "oneway")}
    positions, numerals, is_undirected = {}, Numerals("."), False
    titles: set[str] = set()
    for tag, values in _elements(source):
        if tag == "graph":
            is_undirected = values.get("edgedefault") == "undirected"
        elif tag == "node":
            x, y = (
                next((values[n] for n in names if n in values), None) for names in (_LONGITUDES, _LATITUDES)
            )
            if x and y:
                positions[values.get("id", "")] = real(x, numerals), real(y, numerals)
        else:
            is_two_way = values.get("directed", "false" if is_undirected else "true") == "false"
            if is_two_way and values.get("oneway", "").lower() in _YES:
                raise InputError("the graph is undirected, so its one-way streets have lost their direction")
            titles.update(values)
            cells["start"].append(values.get("source", ""))
            cells["end"].append(values.get("target", ""))
            cells["length"].append(values.get("length") or values.get("distance", ""))
            cells["time"].append(values.get("travel_time") or values.get("time", ""))
            cells["oneway"].append("undirected" if is_two_way else "")
    notes += _unread(sorted(titles - {"maxspeed"}), cells)  # nearly every graph has a few speed limits
    lines, line, offset = [], 1, 0
    for edge in re.finditer(r"<(?:\w+:)?edge[\s>/]", source.text):
        line, offset = line + source.text.count("\n", offset, edge.start()), edge.start()
        lines.append(line)
    table = Columns(
        source.path, lines if len(lines) == len(cells["start"]) else [0] * len(cells["start"]), cells
    )
    return _placed(Network(_streets(table, numerals, (1, 1), options, notes)), positions)


def _elements(source: Source) -> Iterator[tuple[str, dict[str, str]]]:
    """The graph, and each node and edge, with its attributes and its data by name."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    names: dict[Any, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    try:
        for event, element in iterparse(io.StringIO(source.text.lstrip()), ("start", "end")):
            tag = element.tag.rpartition("}")[2]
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
