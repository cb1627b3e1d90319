"""Reading a table of trips. A row that cannot be used is set aside, so that all such rows can be counted."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from ...games.column_names import column_name
from ...games.groups import traveller_name
from ...games.reading import ColumnRead, TripsRead
from ...pooling.routes import Place, Trip
from ...pooling.streets import Position
from ...support import limits
from ...support.errors import InputError, LimitError, at, located, quoted
from ...support.exact import counted
from ...support.options import option
from ..cells.numerals import Numerals, whole_name
from ..cells.sheets import Cell, Columns, Faults, Value, tried
from ..cells.text import Source
from .layout import NODES, POSITIONS, ROLES, TAXI_ZONES, further_column, trip_columns
from .times import read_times, warnings_of_times

_ROWS_NAMED = 3  # bad rows of each kind that a message names
# Well-known text, as GIS programs save a point and as a GeoDataFrame prints it. A height may follow.
_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?Z? ?\( *([^\s()]+) +([^\s()]+)(?: +[^\s()]+)? *\)", re.IGNORECASE)


class TripTable:
    """Trips whose places are nodes, positions or both. Values are by the place of the row, from 0.

    Attributes:
        columns: The cells of each role.
        header: The plain name of every column.
        has_positions: Whether the trips have longitudes and latitudes.
        has_nodes: Whether they have nodes, and these are to be used.
        is_zoned: Whether those nodes are taxi zones.
    """

    def __init__(
        self, source: Source, named: Mapping[str, str], decimal: str | None, further: Sequence[str] = ()
    ) -> None:
        """`named` has the header that the user chose for some roles, and `further` other headers to be read."""
        self._sheet, self._places = trip_columns(source, named)
        self.header = self._sheet.header
        self._further = {header: further_column(self._sheet, header) for header in further}
        self._headers_of_labels: set[str] = set()
        self._decimal, self._notes = decimal, source.notes
        self._bad: dict[int, tuple[str, InputError]] = {}  # the kind and the error of each bad row

        too_wide: Faults = {}
        wanted = self._places | {_further_key(header): place for header, place in self._further.items()}
        self.columns = _with_points_split(self._sheet.select(wanted, faults=too_wide))
        if not self.columns.lines:
            raise InputError("the table lists no trips", source.path, self._sheet.header_line)
        if len(self.columns.lines) > limits.POOLED_TRIPS:
            raise LimitError(f"it is past the limit of {limits.POOLED_TRIPS:,} trips", source.path)
        self._set_aside(too_wide, "too many cells", None)

        with located(source.path, self._sheet.header_line):
            self._times = read_times(self.columns, self.numerals("time"))
            self._notes += warnings_of_times(self.columns, self._times, self._unused_columns)
        self._set_aside(self._times.faults, "a bad time", "time")

        self.has_positions = POSITIONS[0] in self.columns.cells
        self.has_nodes = not self.has_positions or any(self.columns.cells.get("origin", ()))
        origin = column_name(self.columns.titles["origin"]) if self.has_nodes else ""
        self.is_zoned = origin in TAXI_ZONES or "zone" in origin.split("_")

    def use_positions(self) -> None:
        """Go by the positions, though the trips may have nodes too."""
        self.has_nodes = self.is_zoned = False

    def cells(self, role: str) -> dict[int, str]:
        """The text of a column."""
        return dict(enumerate(self.columns.cells[role]))

    def numerals(self, role: str) -> Numerals:
        """How this column writes its numbers."""
        shown = {cell for cell in self.columns.cells[role] if ":" not in cell}
        return Numerals.of(shown, self._decimal, self._sheet.delimiter)

    def checked(
        self, values: Mapping[int, Cell], reader: Callable[[Cell], Value], kind: str, role: str
    ) -> dict[int, Value]:
        """What `reader` makes of the value of each good row. Where it fails, the row is set aside as of that `kind`."""
        read, faults = tried({row: value for row, value in values.items() if row not in self._bad}, reader)
        self._set_aside(faults, kind, role)
        return read

    def title(self, header: str) -> str:
        """One of the further headers, as the table writes it."""
        return self._sheet.written_header[self._further[header]]

    def labels(self, header: str) -> dict[int, str] | None:
        """The cells under one of the further headers, if they are text. For a column of numbers it is None."""
        key = _further_key(header)
        if not self.numerals(key).is_text(self.columns.cells[key]):
            return None
        self._headers_of_labels.add(header)
        return self.cells(key)

    def numbers(self, header: str, *, is_rate: bool) -> dict[int, Fraction]:
        """The exact numbers under one of the further headers. A rate can be neither missing nor negative."""
        key, title = _further_key(header), quoted(self.title(header))
        numerals = self.numerals(key)

        def number(cell: str) -> Fraction | None:
            try:
                value = numerals.datum(cell)
            except InputError as error:
                error.cause = f"under {title}, {error.cause}"
                raise
            if not is_rate:
                return value
            if value is None:
                raise InputError(f"the rate under {title} is missing")
            if value < 0:
                raise InputError(f"the rate {quoted(cell)} under {title} is negative")
            return value

        values = self.checked(self.cells(key), number, f"a bad {title}", key)
        return {row: value for row, value in values.items() if value is not None}

    def nodes(self) -> dict[int, tuple[str, str]]:
        """The names of each row's origin and destination."""
        origins, destinations = (map(whole_name, self.columns.cells[role]) for role in NODES)
        return dict(enumerate(zip(origins, destinations, strict=True)))

    def positions(self) -> dict[int, tuple[Position, Position]]:
        """The longitude and latitude of each good row's origin and destination."""
        origins = self._positions_under(*POSITIONS[:2])
        destinations = self._positions_under(*POSITIONS[2:])
        return {row: (origins[row], destination) for row, destination in destinations.items()}

    def trips(self, places: Mapping[int, tuple[Place, Place]], skip_bad_rows: bool) -> dict[int, Trip]:
        """The good rows' trips between these places. Bad rows are an error, unless they may be skipped."""
        names = self._names()
        rows = [row for row in places if row not in self._bad]
        if self._bad and skip_bad_rows and rows:
            self._notes.append(f"left out {self._count_of_bad_rows()}: {self._bad_rows_by_kind()}")
        elif self._bad:
            raise self._error_of_bad_rows()

        seconds = self._times.seconds
        earliest = Fraction(min(seconds[row] for row in rows))
        trips = {}
        for row in rows:
            asked = round(Fraction(seconds[row]) - earliest)
            trips[row] = Trip(names[row], *places[row], asked, self.columns.lines[row])
        return trips

    def reading(self, trips: Mapping[int, Trip], median_km: float, median_seconds: float) -> TripsRead:
        """The account of how these trips were read."""
        units: dict[str, str | None] = {"id": None, **self._times.units}
        if self.has_nodes:
            units |= dict.fromkeys(NODES, "zones" if self.is_zoned else "nodes")
        else:
            units |= dict(zip(POSITIONS, ("degrees east", "degrees north") * 2, strict=True))
        units["distance"] = "only as a check"
        titles = self.columns.titles
        used = [ColumnRead(role, titles[role], unit) for role, unit in units.items() if role in titles]
        for header in self._further:
            unit = "text" if header in self._headers_of_labels else None
            used.append(ColumnRead("data", self.title(header), unit))

        first = min(trips, key=lambda row: trips[row].asked)
        last = max(trips, key=lambda row: trips[row].asked)
        return TripsRead(
            source=self.columns.path,
            count=len(trips),
            left_out=len(self._bad),
            columns=tuple(used),
            unused_columns=self._sheet.titles_other_than(column.header for column in used),
            first_time=self._times.written[first],
            last_time=self._times.written[last],
            span_seconds=trips[last].asked,
            has_days=self._times.is_dated or "date" in self._times.units,
            median_km=median_km,
            median_seconds=median_seconds,
        )

    def _unused_columns(self) -> Mapping[str, list[str]]:
        """The cells of each column that gives no name, time or place, by its header."""
        taken = {place for role, place in self._places.items() if role in ROLES}
        others = {title: n for n, title in enumerate(self._sheet.written_header) if n not in taken}
        return self._sheet.select(others, faults={}).cells if others else {}

    def _positions_under(self, x: str, y: str) -> dict[int, Position]:
        longitudes = self.checked(self.cells(x), degrees, "a bad position", x)
        latitudes = self.checked(self.cells(y), degrees, "a bad position", y)
        pairs = {row: (longitudes[row], latitude) for row, latitude in latitudes.items()}
        return self.checked(pairs, _on_earth, "a bad position", x)

    def _names(self) -> dict[int, str]:
        """From the id column, or else the rows count from 1."""
        if "id" not in self.columns.cells:
            return {row: str(row + 1) for row in range(len(self.columns.lines))}
        names = self.checked(
            self.cells("id"), lambda cell: traveller_name(whole_name(cell)), "a bad name", "id"
        )
        first_rows: dict[str, int] = {}
        for row, name in names.items():
            first = first_rows.setdefault(name, row)
            if first != row:
                repeat = InputError(f"the trip {quoted(name)} is also on {at(self.columns.lines[first])}")
                self._set_aside({row: repeat}, "a repeated name", "id")
        return names

    def _set_aside(self, faults: Faults, kind: str, role: str | None) -> None:
        """Mark these rows as bad. Each keeps its first fault."""
        for row in faults.keys() - self._bad.keys():
            self._bad[row] = kind, self.columns.placed(InputError(faults[row].cause), row, role)

    def _count_of_bad_rows(self) -> str:
        return f"{len(self._bad)} of {counted(len(self.columns.lines), 'trip')}"

    def _bad_rows_by_kind(self, already_told: InputError | None = None) -> str:
        """For each kind of fault: how many rows have it, the first one's cause, and the lines of a few more."""
        kinds: dict[str, list[InputError]] = defaultdict(list)
        for row in sorted(self._bad):
            kind, error = self._bad[row]
            kinds[kind].append(error)
        reasons = []
        for kind, (first, *others) in kinds.items():
            details = at(first.line)
            if first is not already_told:
                details += f": {first.cause}"
            if others:
                details += "; also " + ", ".join(at(error.line) for error in others[: _ROWS_NAMED - 1])
            if len(others) >= _ROWS_NAMED:
                details += ", ..."
            reasons.append(f"{1 + len(others)} with {kind} ({details})")
        return ", ".join(reasons)

    def _error_of_bad_rows(self) -> InputError:
        """The first bad row's error, with a count of the others."""
        _, error = self._bad[min(self._bad)]
        total = len(self.columns.lines)
        if total > 1:
            error.cause += (
                f". In all, {self._count_of_bad_rows()} cannot be used: {self._bad_rows_by_kind(error)}"
            )
        if total > len(self._bad):
            error.cause += f". {option('skip_bad_rows', True)} leaves them out"
        return error


def _further_key(header: str) -> str:
    """The name of a further column among the roles, none of which it must hide."""
    return f"further {header}"


def _with_points_split(table: Columns) -> Columns:
    """If the origins are points such as `POINT (14.4 50.1)`, the places become four columns of coordinates."""
    if not any(map(_POINT.fullmatch, table.cells.get("origin", ()))):
        return table
    cells, titles = dict(table.cells), dict(table.titles)
    for role in NODES:
        coordinates = [_coordinates(cell) for cell in cells.pop(role)]
        title = titles.pop(role)
        for axis, name in enumerate((f"{role}-x", f"{role}-y")):
            cells[name] = [pair[axis] for pair in coordinates]
            titles[name] = title
    return Columns(table.path, table.lines, cells, titles)


def _coordinates(cell: str) -> tuple[str, str]:
    """A cell that is no point stays as it is, for its row's error to quote."""
    point = _POINT.fullmatch(cell)
    return (point[1], point[2]) if point else (cell, cell)


def degrees(cell: str) -> float:
    """A longitude or a latitude."""
    if not cell:
        raise InputError("the position is missing")
    try:
        # It has no thousands, so its only mark is the decimal one.
        return Numerals(".").real(cell.replace(",", "."))
    except InputError as error:
        error.cause = error.cause.replace(quoted(cell.replace(",", ".")), quoted(cell))
        raise


def _on_earth(position: Position) -> Position:
    x, y = position
    if x == y == 0:
        raise InputError("(0, 0) stands for a missing position")
    if abs(x) > 180 or abs(y) > 90:
        raise InputError(f"({x:.10g}, {y:.10g}) is no longitude and latitude")
    return position
