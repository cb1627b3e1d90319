"""What `pool` took its input to say. A user who reads this sees a misreading that no check foresaw."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from ..support.errors import quoted
from ..support.exact import counted
from ..support.options import option

_DAY = 86400
_COLUMNS_NAMED = 30  # of the unused ones, in the text


@dataclass(frozen=True)
class ColumnRead:
    """A column that was used.

    Attributes:
        role: What it was taken for, such as `time` or `origin`.
        header: Its header, as the input writes it.
        unit: What its cells were read as, such as `seconds` or `degrees`. Names have none.
    """

    role: str
    header: str
    unit: str | None = None

    def __str__(self) -> str:
        text = f"{self.role} = {quoted(self.header)}"
        return f"{text} ({self.unit})" if self.unit else text


@dataclass(frozen=True)
class TripsRead:
    """What was read of the trips.

    Attributes:
        source: The file, or words for a table in memory.
        count: How many trips were pooled.
        left_out: How many bad rows were left out.
        columns: The columns that were used.
        unused_columns: The headers of the others.
        first_time: The earliest trip's time, as the input writes it.
        last_time: The latest trip's.
        span_seconds: How far apart those two were taken to be.
        has_days: Whether a date or a day was read for each trip.
        median_km: The median length of a trip that is driven alone.
        median_seconds: The median time that it takes.
    """

    source: str
    count: int
    left_out: int
    columns: tuple[ColumnRead, ...]
    unused_columns: tuple[str, ...]
    first_time: str
    last_time: str
    span_seconds: int
    has_days: bool
    median_km: float
    median_seconds: float

    def lines(self) -> Iterator[str]:
        """The same in words, line by line."""
        yield f"read {counted(self.count, 'trip')} from {self.source}: {', '.join(map(str, self.columns))}"
        yield from _unused(self.unused_columns)
        yield (
            f"  the times run from {self.first_time} to {self.last_time}, which is {_duration(self.span_seconds)}; "
            f"the median trip is {self.median_km:.4g} km and takes {_duration(self.median_seconds)}"
        )
        if self.unused_columns and not self.has_days and self.span_seconds < _DAY:
            yield (
                "  no day was read, so all trips are on one day: if a column that is not used has their days, "
                f"add {option('columns', {'date': 'HEADER'}, flag='--column')}"
            )


@dataclass(frozen=True)
class StreetsRead:
    """What was read of the streets. A street is one row of a list of edges, or one edge of a graph.

    Attributes:
        source: The file, or words for a table or a graph in memory.
        count: How many streets it lists.
        one_way: How many of the open streets have no street back.
        left_out: How many are closed, or are not for cars.
        first_left_out: Where the first of those stands, and what closes it.
        columns: The columns, or the edges' attributes, that were used.
        unused_columns: The headers of the others.
        without_length: How many open streets have a length that follows from their time and the speed.
        without_time: How many have a time that follows from their length and the speed.
        speed: That speed, in m/s.
        positions: Where the nodes' positions were read, if anywhere.
    """

    source: str
    count: int
    one_way: int
    left_out: int
    first_left_out: str | None
    columns: tuple[ColumnRead, ...]
    unused_columns: tuple[str, ...]
    without_length: int
    without_time: int
    speed: float
    positions: str | None

    def lines(self) -> Iterator[str]:
        """The same in words, line by line."""
        yield f"read {counted(self.count, 'street')} from {self.source}: {', '.join(map(str, self.columns))}"
        yield from _unused(self.unused_columns)
        facts = [f"{self.one_way} one-way, {self.left_out} left out as closed to cars"]
        if self.first_left_out:
            facts[0] += f" (the first: {self.first_left_out})"
        for what, other, lacking in (
            ("length", "time", self.without_length),
            ("time", "length", self.without_time),
        ):
            if lacking:
                facts.append(
                    f"no {what} was read for {lacking}, so it follows from the {other} at {self.speed:g} m/s"
                )
        if self.positions:
            facts.append(f"the nodes' positions are from {self.positions}")
        yield "  " + "; ".join(facts)


@dataclass(frozen=True)
class Reading:
    """What `pool` read. Printing it gives the lines that the command shows.

    Attributes:
        trips: What was read of the trips.
        streets: What was read of the streets, if there are any.
        drives: Where the lengths and times of the drives come from, in words.
    """

    trips: TripsRead
    streets: StreetsRead | None
    drives: str

    def __str__(self) -> str:
        lines = list(self.trips.lines())
        if self.streets is not None:
            lines += self.streets.lines()
        lines.append(f"  a drive is {self.drives}")
        return "\n".join(lines)

    def document(self) -> dict[str, Any]:
        """The same as plain values, for JSON."""
        return asdict(self)


def _unused(headers: tuple[str, ...]) -> Iterator[str]:
    if not headers:
        return
    named = ", ".join(map(quoted, headers[:_COLUMNS_NAMED]))
    if len(headers) > _COLUMNS_NAMED:
        named += f" and {len(headers) - _COLUMNS_NAMED} more"
    yield f"  not used: {named}"


def _duration(seconds: float) -> str:
    """In the largest unit of which there are at least two."""
    for unit, size in (("days", _DAY), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{round(seconds / size, 1):g} {unit}"
    return f"{seconds:g} s"
