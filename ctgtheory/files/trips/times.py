"""Guessing how a column writes its times: as seconds, by the clock or with dates, and which day comes first."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import datetime
from functools import partial
from itertools import pairwise

from ...support.errors import InputError, quoted
from ..cells.numerals import Numerals, UnclearMark
from ..cells.sheets import Columns, Faults, tried
from .layout import SECONDS, unit_of

Times = dict[int, float]  # by the place of the row, in seconds after some one moment
Parser = Callable[[str], datetime]

_SAMPLE = 200  # cells on which each way to write a date is tried first
_MIDNIGHT = re.compile(r"[ T]00:00:00.*")  # the time that a workbook or a DataFrame adds to a date
_DUMMY_DAY = re.compile(r"^(?:1899-12-3[01]|1900-01-01|1970-01-01)[ T]")  # the date that they add to a time
_HOURS_AND_MINUTES = re.compile(r"(?:[5-9]|1[0-9]|2[0-3])[.,]?[0-5][0-9]")
_NO_SECONDS = re.compile(r"0[0-9]{3}(?:[0-9]{2})?|20[0-9]{10}|[0-9]{13,}")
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


def moments(table: Columns, numerals: Numerals) -> tuple[Times, Faults]:
    """The time of each row that has one, and the fault of each other. Most rows decide how times are written."""
    cells, title = table.cells["time"], table.titles["time"]
    has_days = bool(days := _several_days(table))
    cells = [_DUMMY_DAY.sub("", cell) for cell in cells] if has_days else cells
    forms, votes = list(map(_form, cells)), list(map(_form, set(cells)))  # a placeholder counts once
    form = max(("date", "half day", "clock", "number"), key=votes.count) if any(forms) else ""
    first = forms.index(form)

    def refusal(cause: str, row: int = first) -> InputError:
        return table.placed(InputError(cause), row, "time")

    if form == "date":
        if max(map(len, cells)) <= len("2021-03-02"):
            raise refusal(f"the date {quoted(cells[first])} has no time of day")
        return _dates(cells, refusal)
    if form == "half day" or (has_days and form == "clock"):
        dated = zip(days if has_days else ["2000/01/01"] * len(cells), cells, strict=True)
        return _dates([f"{day} {clock}" if clock else "" for day, clock in dated], refusal)
    unit = unit_of(title, SECONDS) if form == "number" else 1
    for row, cell in enumerate(cells if unit is None else ()):
        if _NO_SECONDS.fullmatch(cell):
            raise refusal(
                f"{quoted(cell)} may not be seconds: write times like 08:00:00, or put a unit in the header, "
                f"such as {title} (s) or {title} (ms)",
                row,
            )

    def seconds(cell: str) -> float:
        if not cell:
            raise InputError("the time is missing")
        if _form(cell) not in (form, ""):
            raise InputError(
                f"the time {quoted(cell)} is not written as the first usable one is, {quoted(cells[first])}"
            )
        return numerals.real(cell, unit or 1)

    times, faults = tried(dict(enumerate(cells)), seconds)
    for row in (row for row, fault in faults.items() if isinstance(fault, UnclearMark)):
        raise refusal(faults[row].cause, row)
    if times and has_days and max(times.values()) < 86400:
        raise refusal(f"the trips have several dates, so {title} must be a time such as 08:00:00")
    if times and unit is None and (other := _other_unit(times.values())):
        raise refusal(
            f"{quoted(cells[first])} may be seconds, or a spreadsheet's count of {other}: call the column "
            f"{title} (s) or {title} ({other})"
        )
    if times and form == "clock" and _may_pass_midnight(times.values()):
        raise refusal(
            "these times may run past midnight: add their dates, or write 00:10 of the next day as 24:10",
            min(times, key=times.__getitem__),
        )
    return times, faults


def doubts_of(table: Columns, times: Times, other_days: Collection[str]) -> Iterator[str]:
    """Why trips that are hours or days apart may seem to be close. `other_days` are unread columns of several days."""
    title, written = table.titles["time"], {table.cells["time"][row] for row in times}
    is_one_day = len(times) > 1 and max(times.values()) - min(times.values()) < 86400
    is_dated = any(map(_DATE.match, written))
    if len(times) > 1 and all(map(_MIDNIGHT.search, written)):
        yield f"every {title} is at midnight: if it holds only dates, name the time of day with --column time=HEADER"
    if is_one_day and "date" not in table.cells and other_days and not is_dated:
        yield f"all trips are taken to be on one day: if they are not, add --column date={min(other_days)}"
    if (
        _several_days(table)
        and is_dated
        and len({cell[:10] for cell in written if not _DUMMY_DAY.match(cell)}) == 1
    ):
        yield f"{title} has one date and {table.titles['date']} has several: the trips are taken to be on one day"
    is_clock = len(written) > 1 and all(map(_HOURS_AND_MINUTES.fullmatch, written))
    is_count = title.lower() in ("hour", "hr", "minute") and set(map(_form, written)) == {"number"}
    if is_count or (is_clock and unit_of(title, SECONDS) is None):
        yield (
            f"{title} is read as seconds, as in {quoted(min(written))}: write a time of day like 08:00, or put "
            f"a unit in the header, such as {title} (s), (min) or (hours)"
        )


def _several_days(table: Columns) -> list[str]:
    """Each row's date, from a column of its own. Empty unless they differ."""
    days = [_MIDNIGHT.sub("", day) for day in table.cells.get("date", ())]
    return days if len(set(days) - {""}) > 1 else []


def _form(cell: str) -> str:
    if _DATE.match(cell):
        return "date"
    if cell[-2:].upper() in ("AM", "PM"):
        return "half day"
    return "clock" if ":" in cell else "number" if cell[-1:].isdigit() else ""


def _other_unit(times: Collection[float]) -> str | None:
    """A spreadsheet keeps a clock time as a part of a day, and a date as the days since 1900."""
    if len(set(times)) == 1 or all(time.is_integer() for time in times):
        return None
    if max(times) < 1 or 30_000 < min(times) <= max(times) < min(times) + 32 < 60_000:
        return "days"
    return "hours" if min(times) > 0 and max(times) <= 24 else None


def _may_pass_midnight(times: Collection[float]) -> bool:
    """Whether the last time is just before the first, and half the day between them is empty."""
    gaps = (later - earlier for earlier, later in pairwise(sorted(times)))
    return 23 * 3600 < max(times) - min(times) < 24 * 3600 > max(times) and max(gaps) > 12 * 3600


def _dates(cells: list[str], refusal: Callable[[str, int], InputError]) -> tuple[Times, Faults]:
    """Only the gaps between times matter, so day and month may stay undecided as long as the gaps agree."""
    filled = list(filter(None, cells))
    sample = dict(enumerate(filled[:: 1 + len(filled) // _SAMPLE]))
    parsers = list(_date_parsers())
    parsers = [parse for parse in parsers if tried(sample, partial(_date, parse))[0]] or parsers[:1]
    readings = [_seconds(*tried(dict(enumerate(cells)), partial(_date, parse))) for parse in parsers]
    times, faults = max(readings, key=lambda reading: len(reading[0]))
    for other, _ in readings:
        for row, time in times.items() if len(other) == len(times) else ():
            if other.get(row) != time:
                raise refusal(
                    f"{quoted(cells[row])} may have its day or its month first: write dates like 2021-03-02 08:00:00",
                    row,
                )
    return times, faults


def _seconds(dates: Mapping[int, datetime], faults: Faults) -> tuple[Times, Faults]:
    zoned = {row: date for row, date in dates.items() if date.tzinfo}
    kept = zoned if 2 * len(zoned) > len(dates) else {row: d for row, d in dates.items() if row not in zoned}
    odd = {row: InputError("some times have a time zone and some have none") for row in dates.keys() - kept}
    first = next(iter(kept.values()), datetime.min)
    return {row: (date - first).total_seconds() for row, date in kept.items()}, faults | odd


def _date_parsers() -> Iterator[Parser]:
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


def _date(parse: Parser, text: str) -> datetime:
    if _DATE.fullmatch(text):
        raise InputError(f"the date {quoted(text)} has no time of day")
    try:
        return parse(text)
    except ValueError:
        cause = f"cannot read the time {quoted(text)}: write it like 2021-03-02 08:00:00"
        raise InputError(cause if text else "the time is missing") from None
