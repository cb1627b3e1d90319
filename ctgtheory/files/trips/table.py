"""A table of trips, under the column names of ExMAS, FleetPy or New York's taxi data."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...games.groups import traveller_name
from ...pooling.shareable_groups import Place, Trip
from ...pooling.streets import Position
from ...support import limits
from ...support.errors import InputError, LimitError, located
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Header, Sheet, find_sheet, having
from ..cells.text import Source
from .quantities import SECONDS, moments, real, with_units

_IDS = ("request_id", "rq_id", "trip_id", "traveller", "id", "", "unnamed:_0", "pax_id")
_TIMES = with_units(
    [
        *("treq", "rq_time", "request_time", "request_datetime"),
        *(f"{kind}pickup_datetime" for kind in ("", "tpep_", "lpep_", "trip_")),
        *("pickup_time", "departure_time", "departure", "start_time", "time", "datetime", "timestamp"),
    ],
    SECONDS,
)
_DATES = ("request_date", "pickup_date", "departure_date", "start_date", "trip_date", "date")
_STARTS = ("origin", "start", "pickup", "pick_up", "from", "o")
_ENDS = ("destination", "end", "dropoff", "drop_off", "dest", "to", "d")


def _node_columns(words: Sequence[str], taxi_zone: str) -> list[str]:
    return [*(word + suffix for word in words for suffix in ("", "_node", "_id")), taxi_zone]


def _position_columns(words: Sequence[str]) -> list[list[str]]:
    axes = (("longitude", "lon", "lng", "long", "x"), ("latitude", "lat", "y"))
    return [[f"{word}_{name}" for word in words for name in names] for names in axes]


_NODES = [_node_columns(_STARTS, "pulocationid"), _node_columns(_ENDS, "dolocationid")]
_POSITIONS = [*_position_columns(_STARTS), *_position_columns(_ENDS)]


def _is_of_trips(header: Header) -> bool:
    return having(_TIMES, *_NODES)(header) or having(_TIMES, *_POSITIONS)(header)


class TripTable:
    """Trips whose places are nodes, positions or both."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        sheet = find_sheet(source, _is_of_trips)
        if sheet is None:
            raise InputError(
                "found no header of trips. It needs origin and destination, or pickup_longitude, pickup_latitude, "
                "dropoff_longitude and dropoff_latitude; and a time such as treq, rq_time or pickup_datetime",
                source.path,
                1,
            )
        self._sheet: Sheet = sheet
        self._decimal = options.decimal
        self._nodes, self._positions = (
            [sheet.first_of(names) or "" for names in kind] if having(*kind)(sheet.header) else []
            for kind in (_NODES, _POSITIONS)
        )
        self._time = sheet.first_of(_TIMES) or ""
        self._id = sheet.first_of(_IDS if sheet.header[0] in _IDS else [name for name in _IDS if name])
        self._date = sheet.first_of(_DATES)
        self._table: Columns = sheet.columns(
            [self._id, self._date, self._time, *self._nodes, *self._positions]
        )
        self.lines = self._table.lines
        if not self.lines:
            raise InputError("the table lists no trips", source.path, sheet.header_line)
        if len(self.lines) > limits.POOLED_TRIPS:
            raise LimitError(f"it is past the limit of {limits.POOLED_TRIPS:,} trips", source.path)

    def nodes(self, can_snap: bool) -> list[tuple[str, ...]]:
        """Each trip's origin and destination, or nothing if its positions are to be used."""
        is_zoned = "pulocationid" in self._nodes  # a taxi zone's number may be some node's by chance
        if (
            can_snap
            and self._positions
            and (is_zoned or not any(any(self._table.cells[c]) for c in self._nodes))
        ):
            return []
        return list(zip(*(map(whole_name, self._table.cells[column]) for column in self._nodes), strict=True))

    def positions(self) -> list[tuple[Position, Position]]:
        """Each trip's origin and destination as longitude and latitude, or nothing if the table has none."""
        cells = [self._table.cells[column] for column in self._positions]
        # A coordinate has no thousands, so its only mark is the decimal one.
        read = partial(real, numerals=Numerals("."))
        values = [self._table.read([cell.replace(",", ".") for cell in column], read) for column in cells]
        found = [((x, y), (u, v)) for x, y, u, v in zip(*values, strict=True)]
        for line, ends in zip(self.lines, found, strict=False):
            for x, y in ends:
                if abs(x) > 180 or abs(y) > 90 or x == y == 0:
                    fault = "stands for a missing position" if x == y == 0 else "is no longitude and latitude"
                    raise InputError(f"({x:g}, {y:g}) {fault}", self._table.path, line)
        return found

    def trips(self, places: Sequence[Sequence[Place]]) -> list[Trip]:
        """The trips between these places, named by the id column or else by row, from 1."""
        table = self._table
        names = [str(row + 1) for row in range(len(self.lines))]
        if self._id is not None:
            names = table.read(table.cells[self._id], lambda cell: traveller_name(whole_name(cell)))
            table.require_distinct(names, "the trip")
        shown = {cell for cell in table.cells[self._time] if ":" not in cell}
        numerals = Numerals.of(shown, self._decimal, self._sheet.delimiter)
        with located(table.path, self._sheet.header_line):
            days = table.cells[self._date] if self._date else []
            times = moments(table, self._time, self._sheet.title(self._time), numerals, days)
        rows = zip(names, places, times, self.lines, strict=True)
        return [
            Trip(name, origin, destination, time, line) for name, (origin, destination), time, line in rows
        ]
