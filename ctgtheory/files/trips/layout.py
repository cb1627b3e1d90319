"""Guessing, from the headers, which column of trips or of streets is which, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...games.column_names import column_name
from ...support.errors import InputError, quoted, unknown_name
from ...support.options import option
from ..cells.sheets import Sheet, find_sheet, likeliest_sheet, no_header
from ..cells.text import Source, not_read, refuse_other_formats


class Unit(NamedTuple):
    """A unit of length or of time."""

    name: str
    size: float  # in metres or in seconds


Units = Mapping[str, Unit]  # by each way to write one


def _units(*kinds: tuple[Unit, str]) -> Units:
    return {spelling: unit for unit, spellings in kinds for spelling in spellings.split()}


METRES = _units(
    (Unit("metres", 1), "m metre metres meter meters"),
    (Unit("km", 1000), "km kms kilometre kilometres kilometer kilometers"),
    (Unit("miles", 1609.344), "mi mile miles"),
    (Unit("feet", 0.3048), "ft foot feet"),
)
SECONDS = _units(
    (Unit("seconds", 1), "s sec secs seconds"),
    (Unit("milliseconds", 0.001), "ms"),
    (Unit("minutes", 60), "min mins minutes"),
    (Unit("hours", 3600), "h hours"),
    (Unit("days", 86400), "days"),
)
# A time of day without its colons, as travel surveys write it. The size is that of its last digit.
CLOCK_DIGITS = _units((Unit("hhmm", 60), "hhmm"), (Unit("hhmmss", 1), "hhmmss"))
# These give the unit of a trip's time wherever they stand in its header, as in `hour_of_day`.
_TIME_WORDS = _units(
    (SECONDS["s"], "second seconds"), (SECONDS["min"], "minute minutes"), (SECONDS["h"], "hr hrs hour hours")
)


def _with_units(names: str, units: Units) -> list[str]:
    """`length`, and also `length_km` and the like."""
    return _joined(names.split(), ["", *(f"_{unit}" for unit in units)])


def _joined(words: Iterable[str], endings: Sequence[str]) -> list[str]:
    return [word + ending for word in words for ending in endings]


# For each role, its headers: the first that a table has is taken.
_STARTS = ("origin", "start", "pickup", "pick_up", "from", "o")
_ENDS = ("destination", "end", "dropoff", "drop_off", "dest", "to", "d")
_NODE = ("", "_node", "_id")
_X = ("_longitude", "_lon", "_lng", "_long", "_x")
_Y = ("_latitude", "_lat", "_y")
TAXI_ZONES = ("pulocationid", "dolocationid")
NODES: Sequence[str] = ("origin", "destination")
POSITIONS: Sequence[str] = ("origin-x", "origin-y", "destination-x", "destination-y")
ROLES = ("id", "time", "date", *NODES, *POSITIONS)  # those that a user may name
CALENDAR = ("year", "month")  # read beside a `date` that has only the day of the month
TRIPS: Mapping[str, Sequence[str]] = {
    "id": ("request_id", "rq_id", "trip_id", "traveller", "id", "", "unnamed:_0", "pax_id"),
    "time": _with_units(
        "treq rq_time request_time request_datetime pickup_datetime tpep_pickup_datetime lpep_pickup_datetime "
        "trip_pickup_datetime pickup_time departure_time departure start_time time datetime timestamp",
        SECONDS,
    ),
    "date": ("request_date", "pickup_date", "departure_date", "start_date", "trip_date", "date"),
    "year": ("year",),
    "month": ("month",),
    "origin": [*_joined(_STARTS, _NODE), TAXI_ZONES[0]],
    "destination": [*_joined(_ENDS, _NODE), TAXI_ZONES[1]],
    "origin-x": _joined(_STARTS, _X),
    "origin-y": _joined(_STARTS, _Y),
    "destination-x": _joined(_ENDS, _X),
    "destination-y": _joined(_ENDS, _Y),
    "distance": [*_with_units("trip_distance distance dist", METRES), "trip_miles", "trip_km"],
}
EMPTY = ("", "nan", "na", "<na>", "n/a", "none", "null", "-")  # what programs write for a missing tag
TWO_WAY = ("two_way", "twoway", "bidirectional")
STREETS: Mapping[str, Sequence[str]] = {
    "start": ("from_node", "u", "source", "from", "from_node_id", "from_id", "start_node", "start", "origin"),
    "end": ("to_node", "v", "target", "to", "to_node_id", "to_id", "end_node", "end", "destination", "sink"),
    "length": _with_units("distance length dist", METRES),
    "time": _with_units("travel_time traveltime time duration", SECONDS),
    "oneway": ("oneway", "one_way", "is_oneway", "directed", *TWO_WAY),
    "from": ("from",),  # beside `u` and `v`, OSMnx's undirected edges give their direction by these two
    "to": ("to",),
    "uses": ("allowed_uses", "allow_uses", "modes"),
    "highway": ("highway", "facility_type", "fclass", "link_type_name"),
    "motorcar": ("motorcar",),
    "motor_vehicle": ("motor_vehicle",),
    "vehicle": ("vehicle",),
    "access": ("access",),
}
MEASURES = (*STREETS["length"], *STREETS["time"])  # a street needs one of these
STREET_NODES: Mapping[str, Sequence[str]] = {
    "node": ("node_index", "osmid", "node_id", "node", "id"),
    "x": ("lon", "longitude", "lng", "pos_x", "x", "x_coord"),
    "y": ("lat", "latitude", "pos_y", "y", "y_coord"),
    "stop": ("is_stop_only",),
}


def unit_of(title: str, units: Units) -> Unit | None:
    """The unit of a header such as `length (km)` or `length_km`, if it has one."""
    bracketed = _in_brackets(title)
    if bracketed is None:
        return units.get(re.split(r"[\s_-]", title.lower())[-1])
    if bracketed not in units:
        raise InputError(f"the unit in {quoted(title)} is none of {', '.join(units)}")
    return units[bracketed]


def time_unit_of(title: str) -> Unit | None:
    """The unit of the trips' times, if their header has one."""
    if unit := unit_of(title, {**SECONDS, **_TIME_WORDS, **CLOCK_DIGITS}):
        return unit
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", title[:200])
    units = {_TIME_WORDS[word] for word in map(str.lower, words) if word in _TIME_WORDS}
    return units.pop() if len(units) == 1 else None


def _in_brackets(title: str) -> str | None:
    found = re.search(r"[(\[]([^)\]]*)[)\]]", title[:200])
    return found[1].strip().lower() if found else None


def column_option(role: str, header: str = "HEADER") -> str:
    """The option that names a role's column, for a message."""
    return option("columns", {role: header}, flag="--column")


def trip_columns(source: Source, named: Mapping[str, str]) -> tuple[Sheet, dict[str, int]]:
    """The table of trips, and the place of each role in it. `named` has the headers that the user chose."""
    for role in named:
        if role not in ROLES:
            raise unknown_name("role of a column", role, ROLES)
    sheet = find_sheet(source, lambda sheet: not _missing_roles(_candidates(sheet, named), named))
    if sheet is None:
        raise _no_table_of_trips(source, named)

    candidates = _candidates(sheet, named)
    # Nodes and positions may both be there. If the user named one kind, only that is read.
    kinds = [kind for kind in (NODES, POSITIONS) if candidates.keys() >= set(kind)]
    kinds = [kind for kind in kinds if named.keys() & kind] or kinds
    for role in {*NODES, *POSITIONS}.difference(*kinds):
        candidates.pop(role, None)
    places: dict[str, int] = {}
    for role in TRIPS:
        if role in candidates:
            places[role] = _chosen(sheet, role, candidates[role], places)
    return sheet, places


def further_column(sheet: Sheet, header: str) -> int:
    """The place of a column that the user named for its numbers."""
    places = _places_of_header(sheet, header)
    if not places:
        raise no_header(sheet.source, quoted(header))
    if len(places) > 1:
        titles = " and ".join(quoted(sheet.written_header[place]) for place in places[:2])
        raise InputError(f"{quoted(header)} may be {titles}: give the whole header", sheet.source.path)
    return places[0]


def _places_of_header(sheet: Sheet, header: str) -> list[int]:
    """The columns with exactly this header, or else those that have it but for case and brackets."""
    exact = [n for n, title in enumerate(sheet.written_header) if title == header.strip()]
    return exact or [n for n, key in enumerate(sheet.header) if key == column_name(header)]


def _candidates(sheet: Sheet, named: Mapping[str, str]) -> dict[str, list[int]]:
    """For each role that the table can fill, the places of the columns that have its header."""
    candidates = {role: _places_of_header(sheet, header) for role, header in named.items()}
    taken = {place for places in candidates.values() for place in places}
    free: dict[str, list[int]] = {}
    for place, key in enumerate(sheet.header):
        if place not in taken and (key or place == 0):  # only the first column may go without a name
            free.setdefault(key, []).append(place)
    for role, keys in TRIPS.items():
        if role not in named:
            candidates[role] = next((free[key] for key in keys if key in free), [])
    return {role: places for role, places in candidates.items() if places}


def _chosen(sheet: Sheet, role: str, candidates: list[int], chosen: Mapping[str, int]) -> int:
    """The one column for a role. `chosen` has the places of the roles before it."""
    titles = sheet.written_header
    if len(candidates) > 1 and role == "date":  # `Time (Local)` goes with `Date (Local)`
        clock = _in_brackets(titles[chosen["time"]])
        candidates = [place for place in candidates if _in_brackets(titles[place]) == clock] or candidates
    if len(candidates) == 1 or role not in ROLES:
        return candidates[-1]
    first, second = (titles[place] for place in candidates[:2])
    if first == second:
        cause = f"two columns are called {quoted(first)}: rename one"
    else:
        cause = f"both {quoted(first)} and {quoted(second)} could give the {role}: choose with {column_option(role)}"
    raise InputError(cause, sheet.source.path, sheet.header_line)


def _missing_roles(filled: Mapping[str, object], named: Mapping[str, str]) -> list[str]:
    """The roles that a table of trips still needs. Its places are nodes or positions, whichever it has more of."""
    kinds = [kind for kind in (NODES, POSITIONS) if named.keys() & kind]
    if not kinds:
        kinds = [max((NODES, POSITIONS), key=lambda kind: len(filled.keys() & kind) / len(kind))]
    needed = dict.fromkeys([*named, "time", *(role for kind in kinds for role in kind)])
    return [role for role in needed if role not in filled]


def _no_table_of_trips(source: Source, named: Mapping[str, str]) -> InputError:
    if re.match(r"\s*[\[{]", source.text):
        refuse_other_formats(source)
        return not_read("a table in JSON", source.path)
    likeliest = likeliest_sheet(source)
    missing = _missing_roles(_candidates(likeliest, named) if likeliest else {}, named)
    for role in missing:
        if role in named:
            return no_header(source, f"{quoted(named[role])}, for {role}")
    return no_header(
        source,
        f"of trips that gives {', '.join(missing)}. Name each with {column_option('ROLE')}; "
        f"the roles are {', '.join(ROLES)}",
    )
