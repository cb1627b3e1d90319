"""Which streets are closed to cars, by OpenStreetMap's tags and by GMNS's allowed uses."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from ...support.errors import at, quoted
from ..cells.numerals import NO, YES
from ..cells.sheets import Columns
from .layout import EMPTY

# OpenStreetMap's access tags, the most specific first. The first two speak of cars, so they can open a path to them.
_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")
_TAGS_OF_CARS = _ACCESS_TAGS[:2]
_NO_ACCESS = {*NO, "private", "agricultural", "forestry", "emergency", "military", "bus", "psv", "delivery"}
_ACCESS = {*YES, "designated", "official", "permissive", "destination", "customers", "permit", "discouraged"}

# Values of `highway`. A cell may list several, if its edge was joined from several ways.
_NOT_BUILT = re.compile(
    r"\b(?:construction|proposed|planned|abandoned|disused|razed|demolished|dismantled|removed)\b",
    re.IGNORECASE,
)
_NOT_A_ROAD = re.compile(
    r"\b(?:footway|sidewalk|cycleway|path|steps|pedestrian|bridleway|corridor|platform|bus_stop|elevator|escalator"
    r"|ladder|via_ferrata|busway|bus_guideway|raceway|escape|emergency_bay|rest_area|traffic_island)\b"
    r"|^(?:crossing|services)$",
    re.IGNORECASE,
)
_CARS = (
    r"auto(?:mobile)?s?|(?:private_|passenger_)?cars?|all|sov|hov\d?|taxis?|driv(?:e|ing)"
    r"|motor(?:car|ized|ised)?|(?:motor_?)?vehicles?"
)
_USE_BY_CARS = re.compile(rf"(?<![\w-])(?<!no )(?:{_CARS})(?![\w-])", re.IGNORECASE)


def closed_to_cars(streets: Columns, notes: list[str]) -> dict[int, str]:
    """The rows of the streets that cars may not use, each with the role of the column that says so."""
    deciding_tags = _deciding_tags(streets)
    denied = {row: tag for row, tag in deciding_tags.items() if _denies_access(streets.cells[tag][row])}
    open_to_cars = {row for row, tag in deciding_tags.items() if tag in _TAGS_OF_CARS}
    paths = _rows_where(streets, "highway", _NOT_A_ROAD.search)
    paths = {row: role for row, role in paths.items() if row not in open_to_cars}
    unbuilt = _rows_where(streets, "highway", _NOT_BUILT.search)
    if not _rows_where(streets, "highway", "yes".__eq__):  # beside `yes`, a `no` only means a smaller road
        unbuilt |= _rows_where(streets, "highway", "no".__eq__)
    for_others = _rows_where(streets, "uses", _is_only_for_others)

    closed: dict[int, str] = {}
    for rows in (for_others, paths | unbuilt, denied):
        if rows and len(closed | rows) == len(streets.lines):  # more likely, the column has words of its own
            notes.append(f"no street seems to be for cars, so all are driven: {first_cause(streets, rows)}")
        else:
            closed = rows | closed
    return closed


def first_cause(streets: Columns, closed: Mapping[int, str]) -> str:
    """The cell that closes the first of these streets, and where it stands."""
    row = min(closed)
    role = closed[row]
    return f"{streets.titles[role]} is {quoted(streets.cells[role][row])} on {at(streets.lines[row])}"


def _deciding_tags(streets: Columns) -> dict[int, str]:
    """For each street that has an access tag, the most specific one that says who may enter."""
    tags: dict[int, str] = {}
    for tag in reversed(_ACCESS_TAGS):
        tags |= _rows_where(streets, tag, _settles_access)
    return tags


def _settles_access(cell: str) -> bool:
    """A word such as `unknown`, or R's `NA`, must not open a street that a more general tag closes."""
    return _denies_access(cell) or any(_ACCESS & words for words in _values(cell))


def _denies_access(cell: str) -> bool:
    return any(words <= _NO_ACCESS for words in _values(cell))


def _values(cell: str) -> list[set[str]]:
    """A list has a value for each part of the street. Within one value, `a;b` lets both kinds of traffic in."""
    if not _is_filled(cell):
        return []
    values = re.findall(r"[\w.]+(?:; ?[\w.]+)*", cell.lower())
    return [set(re.split("; ?", value)) for value in values]


def _rows_where(streets: Columns, role: str, holds: Callable[[str], object]) -> dict[int, str]:
    if role not in streets.cells:
        return {}
    return {row: role for row, is_met in enumerate(streets.read(role, holds)) if is_met}


def _is_only_for_others(uses: str) -> bool:
    """Here `none` is no gap: it allows no use."""
    return uses.lower() == "none" or (_is_filled(uses) and not _USE_BY_CARS.search(uses))


def _is_filled(cell: str) -> bool:
    return cell.lower() not in EMPTY
