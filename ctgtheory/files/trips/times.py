"""When each trip is asked for. A column has numbers, times of day or dates, and the day may stand in another."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from ...games.column_names import column_name
from ...support.errors import InputError, quoted
from ..cells.numerals import Numerals, UnclearMark, whole_name
from ..cells.sheets import Columns, Faults, tried
from .dates import MIXED_ZONES, day_of, has_time_of_day, is_date, is_readable_date, read_moments, time_of_day
from .layout import CALENDAR, CLOCK_DIGITS, Unit, column_option, time_unit_of

_HOUR, _DAY = 3600, 86400
_MIDNIGHT = re.compile(r"[ T]00:00:00.*")  # the time that a workbook or a DataFrame adds to a date
_DUMMY_DAY = re.compile(r"^(?:1899-12-3[01]|1900-01-01|1970-01-01)[ T]")  # the date that they add to a time
_HALF_OF_DAY = re.compile(r"[AP]\.?M\.?$", re.IGNORECASE)
_ZONE = re.compile(r".(?:Z|UTC|GMT|[+-][0-9:]{2,5})$", re.IGNORECASE)
_WITH_SECONDS = re.compile(r"(?:[01]?[0-9]|2[0-3])[0-5][0-9][0-5][0-9]")  # 120105 may be 12:01:05
_HOURS_AND_MINUTES = re.compile(r"(?:[5-9]|1[0-9]|2[0-3])[.,]?[0-5][0-9]")
_NO_SECONDS = re.compile(r"0[0-9]{3}(?:[0-9]{2})?|20[0-9]{10}|[0-9]{13,}")  # 0800, 202405060800, milliseconds
_COMPACT_DATE = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])")
_DAY_HEADER = re.compile(
    r"(?:^|_)(?:date|day|weekday|travday|dow|datum|wochentag|fecha|d[ií]a|jour|giorno|dag|dato|dzień|дата|день)"
    r"(?:$|_|of)|日期|日付|曜日|星期|날짜"
)
# A year and another number make a date in any language, as in `6 mayo 2024` or `2024年5月6日`.
_YEAR = r"(?:19|20)[0-9]{2}"
_DATE_IN_WORDS = re.compile(
    rf"\D*[0-9]{{1,2}}\D+[^\W\d]\D+{_YEAR}\D*|{_YEAR}\D+[0-9]{{1,2}}\D+[0-9]{{1,2}}\D*"
)
_NAME_IN_A_CALENDAR = re.compile(
    r"(?:[0-9]{1,2}\W?)?(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun"
    r"|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)(?:day)?(?:\W{0,2}[0-9]{1,2})?",
    re.IGNORECASE,
)  # such as Monday or 6-May
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_LONGEST_DATE = 50  # characters
_CELLS_SAMPLED = 50  # of an unused column, to see whether it holds dates


class Times(NamedTuple):
    """The trips' times. The dictionaries and the list are by the place of the row."""

    seconds: dict[int, float]  # after some one moment
    faults: Faults
    units: dict[str, str | None]  # how the column of each role that was used was read
    written: list[str]
    is_dated: bool = False


def read_times(table: Columns, numerals: Numerals) -> Times:
    """The time of each row that has one, and the fault of each other. Most rows decide how times are written."""
    cells, days = table.cells["time"], _several_days(table)
    if days:
        cells = [_DUMMY_DAY.sub("", cell) for cell in cells]
    # A placeholder such as 0 counts once, however many rows have it.
    votes = Counter(map(_form, set(cells)))
    form = max(("date", "clock", "number"), key=votes.__getitem__)
    if form == "date":
        return _dated(table, cells)

    unit = time_unit_of(table.titles["time"]) if form == "number" else Unit("time of day", 1)
    times = _undated(table, cells, form, unit, numerals)
    if not times.seconds:
        return times
    is_clock = form == "clock" or unit in CLOCK_DIGITS.values()
    if days and (is_clock or max(times.seconds.values()) < _DAY):
        if unit is None:
            title = table.titles["time"]
            cause = (
                f"the trips have several dates, so {title} must be a time such as 08:00:00, or have a unit, "
                f"as in {title} (s)"
            )
            raise table.placed(InputError(cause), min(times.seconds), "time")
        return _on_days(table, times, days)
    if is_clock and _may_pass_midnight(times.seconds.values()):
        cause = "these times may run past midnight: add their dates, or write 00:10 of the next day as 24:10"
        raise table.placed(InputError(cause), min(times.seconds, key=times.seconds.__getitem__), "time")
    if not days and "date" in table.cells:
        times.units["date"] = "all one day"
    return times


def _form(cell: str) -> str:
    """`date`, `clock` or `number`, or nothing for a cell that is none of them."""
    if is_date(cell):
        return "date"
    if ":" in cell or _HALF_OF_DAY.search(cell):
        return "clock"
    return "number" if cell[-1:].isdigit() else ""


def _dated(table: Columns, cells: list[str]) -> Times:
    dates = {row: cell for row, cell in enumerate(cells) if is_date(cell)}
    if dates and not any(map(has_time_of_day, dates.values())):
        first = min(dates)
        cause = (
            f"the date {quoted(cells[first])} has no time of day: name the time with {column_option('time')}"
        )
        raise table.placed(InputError(cause), first, "time")
    moments = read_moments(table, cells)
    unit = f"date and time, {moments.order}" if moments.order else "date and time"
    return Times(moments.seconds, moments.faults, {"time": unit}, cells, is_dated=True)


def _undated(table: Columns, cells: list[str], form: str, unit: Unit | None, numerals: Numerals) -> Times:
    """Numbers in the header's `unit`, or else in seconds, or times of day."""
    title = table.titles["time"]
    first = next((row for row, cell in enumerate(cells) if _form(cell) == form), 0)
    are_zoned = form == "clock" and 2 * sum(bool(_ZONE.search(cell)) for cell in cells) > len(cells)

    def seconds_of(cell: str) -> float:
        if not cell:
            raise InputError("the time is missing")
        if _form(cell) not in (form, ""):
            raise InputError(
                f"the time {quoted(cell)} is not written as the first usable one is, {quoted(cells[first])}"
            )
        if unit is not None and unit in CLOCK_DIGITS.values():
            return _seconds_by_digits(cell, unit)
        if form == "number":
            return numerals.real(cell, unit.size if unit else 1)
        return _seconds_by_the_clock(cell, numerals, are_zoned)

    if unit is None:
        _refuse_digits_of_a_clock(table)
    seconds, faults = tried(dict(enumerate(cells)), seconds_of)
    for row, fault in faults.items():
        if isinstance(fault, UnclearMark):
            raise table.placed(fault, row, "time")
    if seconds and unit is None and (other := _other_unit(seconds.values())):
        cause = (
            f"{quoted(cells[first])} may be seconds, or a spreadsheet's count of {other}: call the column "
            f"{title} (s) or {title} ({other})"
        )
        raise table.placed(InputError(cause), first, "time")
    return Times(seconds, faults, {"time": unit.name if unit else "seconds"}, cells)


def _seconds_by_the_clock(cell: str, numerals: Numerals, are_zoned: bool) -> float:
    """`8:00 AM`, `08:00:30`, or a time that runs on into later days, such as `24:10`."""
    if not are_zoned:
        with suppress(InputError):
            return numerals.real(cell)
    try:
        clock = time_of_day(cell)
    except (ValueError, OverflowError):
        raise InputError(f"cannot read the time {quoted(cell)}: write it like 08:00:00") from None
    if (clock.tzinfo is not None) != are_zoned:
        raise InputError(MIXED_ZONES)
    offset = clock.utcoffset() or timedelta()
    return (
        clock.hour * _HOUR
        + clock.minute * 60
        + clock.second
        + clock.microsecond / 1e6
        - offset.total_seconds()
    )


def _seconds_by_digits(cell: str, unit: Unit) -> float:
    """`830` in `hhmm`, or `83000` in `hhmmss`. A spreadsheet drops the zeros in front."""
    digits = whole_name(cell).zfill(len(unit.name))
    if not re.fullmatch("[0-9]{2}(?:[0-5][0-9])+", digits) or len(digits) != len(unit.name):
        raise InputError(f"the time {quoted(cell)} is not written as {unit.name}")
    return int(digits[:2]) * _HOUR + int(digits[2:4]) * 60 + int(digits[4:] or 0)


def _refuse_digits_of_a_clock(table: Columns) -> None:
    title, cells = table.titles["time"], table.cells["time"]
    numbers = {cell for cell in cells if cell.isdecimal()}
    # Six digits are more seconds than a day has.
    may_all_be_clocks = len(numbers) > 1 and all(map(_WITH_SECONDS.fullmatch, numbers))
    for row, cell in enumerate(cells):
        if _NO_SECONDS.fullmatch(cell) or (may_all_be_clocks and cell in numbers and len(cell) == 6):
            other_unit = {4: "hhmm", 6: "hhmmss"}.get(len(cell), "ms")
            cause = (
                f"{quoted(cell)} may not be seconds: write times like 08:00:00, or put a unit in the header, "
                f"such as {title} (s) or {title} ({other_unit})"
            )
            raise table.placed(InputError(cause), row, "time")


def _other_unit(times: Collection[float]) -> str | None:
    """A spreadsheet keeps a clock time as a part of a day, and a date as the days since 1900."""
    if len(set(times)) == 1 or all(time.is_integer() for time in times):
        return None
    first, last = min(times), max(times)
    is_a_month_since_1900 = 30_000 < first < 60_000 - 32 and last < first + 32
    if last < 1 or is_a_month_since_1900:
        return "days"
    return "hours" if first > 0 and last <= 24 else None


def _may_pass_midnight(times: Collection[float]) -> bool:
    """Whether the last time is just before the first, and half the day between them is empty."""
    if max(times) >= _DAY or max(times) - min(times) <= 23 * _HOUR:
        return False
    return max(later - earlier for earlier, later in pairwise(sorted(times))) > 12 * _HOUR


def _several_days(table: Columns) -> list[str]:
    """Each row's day, from a column of its own. The list is empty unless they differ."""
    if "date" not in table.cells:
        return []
    days = [whole_name(_MIDNIGHT.sub("", day)) for day in table.cells["date"]]
    if _has_days_of_months(table):
        years = table.cells.get("year", ["2000"] * len(days))  # a leap year, in which every day exists
        dates = zip(map(whole_name, years), map(whole_name, table.cells["month"]), days, strict=True)
        days = ["-".join(parts) if all(parts) else "" for parts in dates]
    return days if len(set(days) - {""}) > 1 else []


def _has_days_of_months(table: Columns) -> bool:
    """Whether the column of dates has only small numbers, and the month stands beside it."""
    days = map(whole_name, filter(None, table.cells["date"]))
    return "month" in table.cells and all(day.isdecimal() and len(day) <= 2 for day in days)


def _on_days(table: Columns, times: Times, days: list[str]) -> Times:
    """Times of day, each moved to its row's day."""
    starts, faults, unit = _starts_of_days(table, days)
    seconds = {row: starts[row] + time for row, time in times.seconds.items() if row in starts}
    units = {**times.units, "date": unit}
    if _has_days_of_months(table):
        units |= dict.fromkeys(CALENDAR)
    written = [f"{day} {time}" for day, time in zip(days, times.written, strict=True)]
    return Times(seconds, faults | times.faults, units, written, is_dated=True)


def _starts_of_days(table: Columns, days: list[str]) -> tuple[dict[int, float], Faults, str]:
    """The second at which each row's day starts, the faults, and how the days were read."""
    dates = [_COMPACT_DATE.sub(r"\1-\2-\3", day) for day in days]
    written = set(dates) - {""}
    are_in_another_language = all(map(_is_date_in_words, written)) and not any(map(is_readable_date, written))
    if any(map(is_date, written)) and not are_in_another_language:
        moments = read_moments(table, dates, are_days=True)
        return moments.seconds, moments.faults, f"dates, {moments.order}" if moments.order else "dates"

    labels = sorted(set(days) - {""})
    if all(label.isdecimal() and len(label) < 10 for label in labels):
        numbers, unit = {label: int(label) for label in labels}, "a count of days"
    elif all(label[:3].lower() in _WEEKDAYS for label in labels):
        numbers, unit = {label: _WEEKDAYS.index(label[:3].lower()) for label in labels}, "days of one week"
    else:  # their order is not known, so they are kept far enough apart that no ride joins two
        numbers, unit = (
            {label: 7 * n for n, label in enumerate(labels)},
            "names of days, each a week from the next",
        )
    starts = {row: float(numbers[day] * _DAY) for row, day in enumerate(days) if day}
    faults = {row: InputError("the date is missing") for row, day in enumerate(days) if not day}
    return starts, faults, unit


def _is_date_in_words(cell: str) -> bool:
    has_words = any(map(str.isalpha, cell))
    return has_words and len(cell) < _LONGEST_DATE and bool(_DATE_IN_WORDS.fullmatch(cell))


def warnings_of_times(
    table: Columns, times: Times, unused_columns: Callable[[], Mapping[str, list[str]]]
) -> Iterator[str]:
    """Why trips that are hours or days apart may seem to be close. `unused_columns` gives their cells, by header."""
    if len(times.seconds) < 2:
        return
    title = table.titles["time"]
    written = {table.cells["time"][row] for row in times.seconds}
    if all(map(_MIDNIGHT.search, written)):
        yield f"every {title} is at midnight: if it holds only dates, name the time of day with {column_option('time')}"

    is_one_day = max(times.seconds.values()) - min(times.seconds.values()) < _DAY
    if is_one_day and not times.is_dated:
        yield from _warnings_of_unused(unused_columns(), title, times.units["time"])
    if "date" not in times.units and _several_days(table) and is_one_day:
        has_one_date = not times.is_dated or len(set(map(day_of, written))) == 1
        if has_one_date:
            yield f"{title} has one date and {table.titles['date']} has several: the trips are taken to be on one day"

    if times.units["time"] == "seconds" and time_unit_of(title) is None and _look_like_clocks(written):
        yield (
            f"{title} is read as seconds, as in {quoted(min(written))}: write a time of day like 08:00, or put "
            f"a unit in the header, such as {title} (s), (min), (hours) or (hhmm)"
        )
    if times.units["time"] in ("hours", "days") and all(time % _HOUR == 0 for time in times.seconds.values()):
        yield f"{title} has only whole hours, so all trips of one hour are taken to start at the same second"


def _look_like_clocks(numbers: Collection[str]) -> bool:
    """Whether these could all be times of day without their colons, such as 830."""
    return len(numbers) > 1 and all(map(_HOURS_AND_MINUTES.fullmatch, numbers))


def _warnings_of_unused(columns: Mapping[str, list[str]], title: str, unit: str | None) -> Iterator[str]:
    """The times under `title` have no day. Another column may have it, or even the hour."""
    varying = {column_name(header): header for header, cells in columns.items() if len({*cells} - {""}) > 1}
    days = [header for header in varying.values() if _has_several_days(header, columns[header])]
    days += [varying[key] for key in ("week", "month", "year") if key in varying]
    if days:
        yield (
            f"all trips are taken to be on one day, though {quoted(days[0])} has several: if those are their "
            f"days, add {column_option('date', days[0])}"
        )
    if unit == "minutes" and "hour" in varying:
        yield f"only {title} gives the time, and {quoted(varying['hour'])} is not read: join them, as in 08:05"


def _has_several_days(header: str, cells: list[str]) -> bool:
    """Whether a column holds different days, going by its cells, or else by its header."""
    values = list(dict.fromkeys(filter(None, cells)))
    if all(is_readable_date(value) or _COMPACT_DATE.fullmatch(value) for value in values[:_CELLS_SAMPLED]):
        return len(set(map(day_of, values))) > 1
    if all(
        _NAME_IN_A_CALENDAR.fullmatch(value) or _is_date_in_words(value) for value in values[:_CELLS_SAMPLED]
    ):
        return True
    return bool(_DAY_HEADER.search(column_name(header)))
