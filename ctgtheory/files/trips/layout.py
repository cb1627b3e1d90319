"""Guessing, from the headers, which column of trips or of streets is which, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from ...games.columns import column_name
from ...support.errors import InputError, quoted, unknown_name
from ..cells.sheets import Sheet, find_sheet, likeliest_sheet, no_header
from ..cells.text import Source, not_read, refuse_other_formats

Units = Mapping[str, float]


def _units(*sizes: tuple[float, str]) -> Units:
    return {name: size for size, names in sizes for name in names.split()}


METRES = _units(
    (1, "m metre metres meter meters"),
    (1000, "km kms kilometre kilometres kilometer kilometers"),
    (1609.344, "mi mile miles"),
    (0.3048, "ft foot feet"),
)
SECONDS = _units(
    (1, "s sec secs seconds"), (0.001, "ms"), (60, "min mins minutes"), (3600, "h hours"), (86400, "days")
)


def _with_units(names: str, units: Units) -> list[str]:
    """`length`, and also `length_km` and the like."""
    return [name + suffix for name in names.split() for suffix in ("", *(f"_{unit}" for unit in units))]


def _joined(words: Iterable[str], endings: Iterable[str]) -> list[str]:
    return [word + ending for word in words for ending in endings]


# For each role, its headers: the first that a table has is taken.
_STARTS = ("origin", "start", "pickup", "pick_up", "from", "o")
_ENDS = ("destination", "end", "dropoff", "drop_off", "dest", "to", "d")
_NODE, _X, _Y = (
    ("", "_node", "_id"),
    ("_longitude", "_lon", "_lng", "_long", "_x"),
    ("_latitude", "_lat", "_y"),
)
TAXI_ZONES = ("pulocationid", "dolocationid")
NODES: Sequence[str] = ("origin", "destination")
POSITIONS: Sequence[str] = ("origin-x", "origin-y", "destination-x", "destination-y")
ROLES = ("id", "time", "date", *NODES, *POSITIONS)  # those that a user may name
TRIPS: Mapping[str, Sequence[str]] = {
    "id": ("request_id", "rq_id", "trip_id", "traveller", "id", "", "unnamed:_0", "pax_id"),
    "time": _with_units(
        "treq rq_time request_time request_datetime pickup_datetime tpep_pickup_datetime lpep_pickup_datetime "
        "trip_pickup_datetime pickup_time departure_time departure start_time time datetime timestamp",
        SECONDS,
    ),
    "date": ("request_date", "pickup_date", "departure_date", "start_date", "trip_date", "date"),
    "origin": [*_joined(_STARTS, _NODE), TAXI_ZONES[0]],
    "destination": [*_joined(_ENDS, _NODE), TAXI_ZONES[1]],
    "origin-x": _joined(_STARTS, _X),
    "origin-y": _joined(_STARTS, _Y),
    "destination-x": _joined(_ENDS, _X),
    "destination-y": _joined(_ENDS, _Y),
    "distance": [*_with_units("trip_distance distance dist", METRES), "trip_miles", "trip_km"],
}
TWO_WAY = ("two_way", "twoway", "bidirectional")
STREETS: Mapping[str, Sequence[str]] = {
    "start": ("from_node", "u", "source", "from", "from_node_id", "from_id", "start_node", "start", "origin"),
    "end": ("to_node", "v", "target", "to", "to_node_id", "to_id", "end_node", "end", "destination", "sink"),
    "length": _with_units("distance length dist", METRES),
    "time": _with_units("travel_time traveltime time duration", SECONDS),
    "oneway": ("oneway", "one_way", "is_oneway", "directed", *TWO_WAY),
    "uses": ("allowed_uses", "allow_uses", "modes"),
    "highway": ("highway", "facility_type"),
    "access": ("motorcar", "motor_vehicle", "access"),
}
STREET_NODES: Mapping[str, Sequence[str]] = {
    "node": ("node_index", "osmid", "node_id", "node", "id"),
    "x": ("lon", "longitude", "lng", "pos_x", "x", "x_coord"),
    "y": ("lat", "latitude", "pos_y", "y", "y_coord"),
    "stop": ("is_stop_only",),
}


def unit_of(title: str, units: Units) -> float | None:
    """What a number under `length (km)` or `length_km` is multiplied by, if the header says."""
    if bracketed := re.search(r"[(\[]\s*([^)\]]*?)\s*[)\]]", title[:200].lower()):
        if bracketed[1] not in units:
            raise InputError(f"the unit in {quoted(title)} is none of {', '.join(units)}")
        return units[bracketed[1]]
    return units.get(re.split(r"[\s_-]", title.lower())[-1])


def trip_columns(source: Source, named: Mapping[str, str]) -> tuple[Sheet, dict[str, int]]:
    """The table of trips, and the place of each role in it. `named` has the headers that the user chose."""
    for role in named.keys() - set(ROLES):
        raise unknown_name("role of a column", str(role), ROLES)
    sheet = find_sheet(source, lambda sheet: not _missing(_places(sheet, named), named))
    if sheet is None:
        if re.match(r"\s*[\[{]", source.text):
            refuse_other_formats(source)
            raise not_read("a table in JSON", source.path)
        likeliest = likeliest_sheet(source)
        missing = _missing(_places(likeliest, named) if likeliest else {}, named)
        if absent := [f"{quoted(named[role])}, for {role}" for role in missing if role in named]:
            raise no_header(source, absent[0])
        raise no_header(
            source,
            f"of trips that gives {', '.join(missing)}. Name each with --column ROLE=HEADER (in Python, columns=); "
            f"the roles are {', '.join(ROLES)}",
        )
    places = _places(sheet, named)
    kinds = [kind for kind in (NODES, POSITIONS) if places.keys() >= set(kind)]
    kinds = [kind for kind in kinds if named.keys() & kind] or kinds
    unused = {*NODES, *POSITIONS}.difference(*kinds)
    for role in places.keys() - unused - {"distance"}:
        if role not in named or sheet.written_header.count(str(named[role]).strip()) != 1:
            sheet.place_of([sheet.header[places[role]]])  # it refuses two columns of one name
    return sheet, {role: place for role, place in places.items() if role not in unused}


def _places(sheet: Sheet, named: Mapping[str, str]) -> dict[str, int]:
    places = {}
    for role, title in named.items():
        if (title := str(title).strip()) in sheet.written_header:
            places[role] = sheet.written_header.index(title)
        elif column_name(title) in sheet.header:
            places[role] = sheet.header.index(column_name(title))
    # Only the first column may go without a name.
    free = {name: n for n, name in enumerate(sheet.header) if n not in places.values() and (name or n == 0)}
    for role, names in TRIPS.items():
        if role not in named and (found := [free[name] for name in names if name in free]):
            places[role] = found[0]
    return places


def _missing(places: Mapping[str, int], named: Mapping[str, str]) -> list[str]:
    """The roles that a table of trips still needs. Its places are nodes or positions, whichever is nearer."""
    kinds = [kind for kind in (NODES, POSITIONS) if named.keys() & kind] or [
        max((NODES, POSITIONS), key=lambda kind: len(places.keys() & kind) / len(kind))
    ]
    needed = dict.fromkeys([*named, "time", *(role for kind in kinds for role in kind)])
    return [role for role in needed if role not in places]
