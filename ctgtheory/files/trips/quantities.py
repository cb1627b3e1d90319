"""Columns of lengths, durations and moments, in the unit that the header names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from functools import partial
from itertools import pairwise

from ...support.errors import InputError, quoted
from ..cells.numerals import Numerals
from ..cells.sheets import Columns

METRES: Mapping[str, float] = {
    "m": 1,
    "metres": 1,
    "meters": 1,
    "km": 1000,
    "kms": 1000,
    "mi": 1609.344,
    "miles": 1609.344,
    "ft": 0.3048,
}
SECONDS: Mapping[str, float] = {
    "s": 1,
    "ms": 0.001,
    "sec": 1,
    "secs": 1,
    "seconds": 1,
    "min": 60,
    "mins": 60,
    "minutes": 60,
    "h": 3600,
    "hours": 3600,
    "days": 86400,
}

LARGEST = 10**12

_GAPS = ("", "nan", "na", "n/a", "none", "null", "inf", "-")
_DATE = re.compile(
    r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}(?:[T ,]|$)|.{0,5}[A-Za-z]{3}.{0,12}[0-9]{4}[ ,]"
)
_CLOCKS = ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p", "%H:%M:%S.%f")
_DAYS = (
    "%Y/%m/%d",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%m/%d/%y",
    "%d/%m/%y",
    "%d/%b/%Y",
    "%d/%B/%Y",
    "%b/%d/%Y",
    "%B/%d/%Y",
)


def with_units(names: Iterable[str], units: Mapping[str, float]) -> list[str]:
    """`length`, and also `length_km` and the like."""
    return [name + suffix for name in names for suffix in ("", *(f"_{unit}" for unit in units))]


def unit_of(title: str, units: Mapping[str, float]) -> float:
    """What a number under `length (km)` or `length_km` is multiplied by."""
    if bracketed := re.search(r"[(\[]\s*([^)\]]*?)\s*[)\]]", title[:200].lower()):
        if bracketed[1] not in units:
            raise InputError(f"the unit in {quoted(title)} is none of {', '.join(units)}")
        return units[bracketed[1]]
    return units.get(re.split(r"[\s_-]", title.lower())[-1], 1)


def real(text: str, numerals: Numerals, unit: float = 1) -> float:
    """A coordinate, a length or a time. These are measured, so a float holds them well enough."""
    unit = 1 if ":" in text else unit  # 00:02:00 is two minutes under any header
    largest = LARGEST / min(unit, 1)
    if not -largest <= (number := numerals.seconds(text)) <= largest:
        raise InputError(f"{quoted(text)} is too large")
    return float(number) * unit


def amount(text: str, numerals: Numerals, unit: float = 1) -> float | None:
    """A length or a duration, or None for a gap."""
    if text.lower() in _GAPS:
        return None
    if (number := real(text, numerals, unit)) < 0:
        raise InputError(f"{quoted(text)} is negative")
    return number


def moments(table: Columns, column: str, title: str, numerals: Numerals, days: Sequence[str]) -> list[int]:
    """Each row's time, in whole seconds after the earliest. Its date may stand apart, in `days`."""
    cells = table.cells[column]
    days = [day.removesuffix(" 00:00:00") for day in days]  # a workbook's date has this time
    if len(set(days)) > 1 and not _DATE.match(cells[0]):
        if ":" in cells[0]:
            return _dates(table, [f"{day} {clock}" for day, clock in zip(days, cells, strict=True)])
        if max(table.read(cells, partial(real, numerals=numerals, unit=unit_of(title, SECONDS)))) < 86400:
            raise InputError(f"the trips have several dates, so {title} must be a time such as 08:00:00")
    if _DATE.match(cells[0]):
        if all(len(cell) <= len("2021-03-02") for cell in cells):
            raise InputError(f"the date {quoted(cells[0])} has no time of day", line=table.lines[0])
        return _dates(table, cells)
    if re.search(r"[AP]M$", cells[0], re.IGNORECASE):
        return _dates(table, [f"2000/01/01 {cell}" for cell in cells])
    unit = 1 if ":" in cells[0] else unit_of(title, SECONDS)

    def seconds(cell: str) -> float:
        if (":" in cell) != (":" in cells[0]):
            raise InputError(
                f"the time {quoted(cell)} is not written as the first one is, {quoted(cells[0])}"
            )
        if is_bare and re.fullmatch(r"0[0-9]{3}(?:[0-9]{2})?|[0-9]{13,}", cell):
            raise InputError(
                f"{quoted(cell)} may not be seconds: write times like 08:00:00, or put a unit in the header, "
                f"such as {title} (s) or {title} (ms)"
            )
        return real(cell, numerals, unit)

    is_bare = ":" not in cells[0] and unit == 1 and not re.search(r"[(\[]|_(?:s|secs?|seconds)$", title)
    times = table.read(cells, seconds)
    if is_bare and (other := _other_unit(times)):
        raise InputError(
            f"{quoted(cells[0])} may be seconds, or a spreadsheet's count of {other}: call the column "
            f"{title} (s) or {title} ({other})",
            line=table.lines[0],
        )
    if ":" in cells[0] and _may_pass_midnight(times):
        raise InputError(
            "these times may run past midnight: add their dates, or write 00:10 of the next day as 24:10",
            line=table.lines[times.index(min(times))],
        )
    return _from_earliest(times)


def _other_unit(times: list[float]) -> str | None:
    """A spreadsheet keeps a clock time as a part of a day, and a date as the days since 1900."""
    if len(set(times)) == 1 or all(time.is_integer() for time in times):
        return None
    if max(times) < 1 or 30_000 < min(times) <= max(times) < min(times) + 32 < 60_000:
        return "days"
    return "hours" if min(times) > 0 and max(times) <= 24 else None


def _may_pass_midnight(times: list[float]) -> bool:
    """Whether the last time is just before the first, and half the day between them is empty."""
    gaps = (later - earlier for earlier, later in pairwise(sorted(times)))
    return 23 * 3600 < max(times) - min(times) < 24 * 3600 > max(times) and max(gaps) > 12 * 3600


def _from_earliest(times: list[float]) -> list[int]:
    earliest = Fraction(min(times))
    return [round(Fraction(time) - earliest) for time in times]


def _dates(table: Columns, cells: list[str]) -> list[int]:
    """Only the gaps between times matter, so day and month may stay undecided as long as the gaps agree."""
    readings, faults = [], []
    for parse in _date_parsers():
        try:
            first = table.read(cells[:1], partial(_date, parse))[0]
            readings.append(_from_earliest(table.read(cells, partial(_seconds_after, first, parse))))
        except InputError as error:
            faults.append(error)
    if not readings:
        raise max(faults, key=lambda error: error.line or 0)
    for row, times in enumerate(zip(*readings, strict=True)):
        if len(set(times)) > 1:
            raise InputError(
                f"{quoted(cells[row])} may have its day or its month first: write dates like 2021-03-02 08:00:00",
                table.path,
                table.lines[row],
            )
    return readings[0]


def _date_parsers() -> Iterator[Callable[[str], datetime]]:
    yield lambda text: datetime.fromisoformat(text.replace(" UTC", "Z"))
    yield from (partial(_by_pattern, day) for day in _DAYS)


def _by_pattern(day: str, text: str) -> datetime:
    date, clock = text.replace(",", ""), ""
    if found := re.search(r" [0-9]{1,2}:", date):
        date, clock = date[: found.start()], date[found.start() + 1 :]
    if "." in date and day.startswith("%m"):  # those who write points put the day first
        raise ValueError(text)
    for pattern in _CLOCKS:
        try:
            return datetime.strptime(f"{re.sub('[-. ]', '/', date)} {clock}", f"{day} {pattern}")
        except ValueError:
            continue
    raise ValueError(text)


def _date(parse: Callable[[str], datetime], text: str) -> datetime:
    try:
        return parse(text)
    except ValueError:
        raise InputError(f"cannot read the time {quoted(text)}: write it like 2021-03-02 08:00:00") from None


def _seconds_after(first: datetime, parse: Callable[[str], datetime], text: str) -> float:
    moment = _date(parse, text)
    if (moment.tzinfo is None) != (first.tzinfo is None):
        raise InputError(f"some times have a time zone and some have none, such as {quoted(text)}")
    return (moment - first).total_seconds()
