"""Reading a table of trips. A row that cannot be used is set aside, so that all such rows can be counted."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction

from ...games.columns import column_name
from ...games.groups import traveller_name
from ...pooling.shareable_groups import Place, Trip
from ...pooling.streets import Position
from ...support import limits
from ...support.errors import InputError, LimitError, at, located, quoted
from ...support.exact import counted
from ..cells.numerals import Numerals, whole_name
from ..cells.sheets import Cell, Faults, Value, tried
from ..cells.text import Source
from .layout import POSITIONS, TAXI_ZONES, trip_columns
from .times import doubts_of, moments

_DAY = re.compile(r"(?:^|_)(?:date|day|weekday)$")
_NAMED = 3  # bad rows of each kind that a message names


class TripTable:
    """Trips whose places are nodes, positions or both. Values are by the place of the row, from 0."""

    def __init__(self, source: Source, named: Mapping[str, str], decimal: str | None) -> None:
        sheet, places = trip_columns(source, named)
        too_wide: Faults = {}
        self.columns = table = sheet.select(places, faults=too_wide)
        if not table.lines:
            raise InputError("the table lists no trips", source.path, sheet.header_line)
        if len(table.lines) > limits.POOLED_TRIPS:
            raise LimitError(f"it is past the limit of {limits.POOLED_TRIPS:,} trips", source.path)
        self._decimal, self._delimiter = decimal, sheet.delimiter
        self._bad: dict[int, tuple[str, InputError]] = {}
        self.set_aside(too_wide, "too many cells", None)
        with located(table.path, sheet.header_line):
            self._times, faults = moments(table, self.numerals("time"))
        self.set_aside(faults, "a bad time", "time")
        days = {sheet.written_header[n]: n for n, name in enumerate(sheet.header) if _DAY.search(name)}
        days = {title: n for title, n in days.items() if n not in places.values()}
        unread = sheet.select(days, faults={}).cells if days else {}
        source.notes.extend(
            doubts_of(table, self._times, [t for t in unread if len({*unread[t]} - {""}) > 1])
        )
        self.has_positions = POSITIONS[0] in places
        self.has_nodes = not self.has_positions or any(table.cells.get("origin", ()))
        origin = column_name(table.titles["origin"]) if self.has_nodes else ""
        self.is_zoned = origin in TAXI_ZONES or "zone" in origin.split("_")

    def numerals(self, role: str) -> Numerals:
        """How this column writes its numbers."""
        shown = {cell for cell in self.columns.cells[role] if ":" not in cell}
        return Numerals.of(shown, self._decimal, self._delimiter)

    def set_aside(self, faults: Faults, kind: str, role: str | None) -> None:
        """Mark these rows as bad. Each keeps its first fault."""
        for row in faults.keys() - self._bad.keys():
            self._bad[row] = kind, self.columns.placed(InputError(faults[row].cause), row, role)

    def checked(
        self, values: Mapping[int, Cell], reader: Callable[[Cell], Value], kind: str, role: str
    ) -> dict[int, Value]:
        """What `reader` makes of the value of each good row. Where it fails, the row is set aside."""
        read, faults = tried({row: value for row, value in values.items() if row not in self._bad}, reader)
        self.set_aside(faults, kind, role)
        return read

    def cells(self, role: str) -> dict[int, str]:
        """The text of a column."""
        return dict(enumerate(self.columns.cells[role]))

    def positions(self) -> dict[int, tuple[Position, Position]]:
        """The longitude and latitude of each good row's origin and destination."""
        ends = []
        for x, y in (POSITIONS[:2], POSITIONS[2:]):
            xs, ys = (self.checked(self.cells(role), degrees, "a bad position", role) for role in (x, y))
            ends.append(self.checked({row: (xs[row], ys[row]) for row in ys}, _on_earth, "a bad position", x))
        return {row: (ends[0][row], destination) for row, destination in ends[1].items()}

    def trips(
        self, places: Mapping[int, tuple[Place, Place]], skip: bool, notes: list[str]
    ) -> dict[int, Trip]:
        """The trips between these places, named by the id column or else by row, from 1."""
        lines = self.columns.lines
        names = {row: str(row + 1) for row in places}
        if "id" in self.columns.cells:
            names = self.checked(
                self.cells("id"), lambda c: traveller_name(whole_name(c)), "a bad name", "id"
            )
        seen: dict[str, int] = {}
        for row, name in names.items():
            if (first := seen.setdefault(name, row)) != row:
                repeat = InputError(f"the trip {quoted(name)} is also on {at(lines[first])}")
                self.set_aside({row: repeat}, "a repeated name", "id")
        rows = [row for row in places if row not in self._bad]
        if self._bad:
            notes.append(self._left_out(may_go_on=skip and bool(rows)))
        earliest = Fraction(min(self._times[row] for row in rows))
        return {
            row: Trip(names[row], *places[row], round(Fraction(self._times[row]) - earliest), lines[row])
            for row in rows
        }

    def _left_out(self, may_go_on: bool) -> str:
        """How many rows are bad, and why. It is an error unless we may go on."""
        kinds: dict[str, list[InputError]] = defaultdict(list)
        for row in sorted(self._bad):
            kinds[self._bad[row][0]].append(self._bad[row][1])
        error, total = self._bad[min(self._bad)][1], len(self.columns.lines)
        reasons = []
        for kind, errors in kinds.items():
            first, *others = (at(one.line) for one in errors[:_NAMED])
            cause = f": {errors[0].cause}" * (may_go_on or errors[0] is not error)
            more = f"; also {', '.join(others)}{', ...' * (len(errors) > _NAMED)}" * bool(others)
            reasons.append(f"{len(errors)} with {kind} ({first}{cause}{more})")
        count = f"{len(self._bad)} of {counted(total, 'trip')}"
        if may_go_on:
            return f"left out {count}: {', '.join(reasons)}"
        if total > 1:
            error.cause += f". In all, {count} cannot be used: {', '.join(reasons)}"
        if total > len(self._bad):
            error.cause += ". --skip-bad-rows (in Python, skip_bad_rows=True) leaves them out"
        raise error


def degrees(cell: str) -> float:
    """A longitude or a latitude."""
    if not cell:
        raise InputError("the position is missing")
    # It has no thousands, so its only mark is the decimal one.
    return Numerals(".").real(cell.replace(",", "."))


def _on_earth(position: Position) -> Position:
    x, y = position
    if x == y == 0:
        raise InputError("(0, 0) stands for a missing position")
    if abs(x) > 180 or abs(y) > 90:
        raise InputError(f"({x:.10g}, {y:.10g}) is no longitude and latitude")
    return position
