"""Dates with a time of day. Libraries read each one, and this module makes sure that a column has one reading."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache, partial
from typing import NamedTuple

from ...support.errors import InputError, at, quoted
from ..cells.sheets import Columns, Faults, tried

_CLOCK = re.compile(
    r"""(?<![0-9]) (?P<hour>[0-9]{1,2}) (?=:[0-9] | \s?[AP]\.?M\b)  # a bare number is no time
    (?P<minute>:[0-9]{1,2})? (?P<second>:[0-9]{1,2})? (?P<fraction>\.[0-9]+)?
    (?:\s? (?P<half>[AP]) \.?M\b\.?)?
    (?:\s? (?P<zone>Z | UTC | GMT | [+-][0-9]{2} (?::?[0-9]{2})?) (?!\S))?""",
    re.IGNORECASE | re.VERBOSE,
)
_NUMERIC_DAY = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?=[T ,]|$)|(?:19|20)[0-9]{6}(?=[T ])")
_NUMBER = re.compile(r"[0-9]+")
_WORD = re.compile(r"[^\W\d]{3}")
_LONGEST_DATE = 80  # characters
MIXED_ZONES = "some times have a time zone and some have none"
_EXAMPLE = "2021-03-02 08:00:00"

# The orders in which a date may have its parts, and where its day then stands among its three numbers.
_PLACE_OF_DAY = {"year first": 2, "month first": 1, "day first": 0}


class Moments(NamedTuple):
    """One reading of a column of dates. Both dictionaries are by the place of the row."""

    seconds: dict[int, float]  # after the first row's moment
    faults: Faults
    order: str  # of the dates' parts. It is empty if several orders give the same gaps

    @property
    def span(self) -> float:
        """The seconds from the first moment to the last."""
        return max(self.seconds.values(), default=0) - min(self.seconds.values(), default=0)


def is_date(cell: str) -> bool:
    """Whether a cell has a date, with or without a time of day. It may still be one that cannot be read."""
    if _NUMERIC_DAY.match(cell):
        return True
    if len(cell) > _LONGEST_DATE or not _WORD.search(cell):
        return False
    return len(_NUMBER.findall(day_of(cell))) == 2  # a day and a year, beside the month's name


def is_readable_date(cell: str) -> bool:
    """Whether a cell has a date that exists, in some order of its parts. An address can look like a date."""
    if not is_date(cell):
        return False
    return any(_day(day_of(cell), order) for order in _PLACE_OF_DAY)


def day_of(cell: str) -> str:
    """A date without its time of day."""
    return _CLOCK.sub("", cell, count=1).strip(" ,:").removesuffix("T")


def has_time_of_day(cell: str) -> bool:
    """Whether a date goes on to give a time."""
    return bool(_CLOCK.search(cell)) or (bool(_NUMERIC_DAY.match(cell)) and not _NUMERIC_DAY.fullmatch(cell))


def read_moments(table: Columns, cells: list[str], *, are_days: bool = False) -> Moments:
    """The moments in these cells, one for each row of the table. With `are_days`, each is the start of a day.

    Only the gaps between trips matter, so the order of day and month may stay open as long as the gaps agree.
    """
    by_row = dict(enumerate(cells))
    style, other_styles = _usual_style(table, by_row)
    by_row = {row: cell for row, cell in by_row.items() if row not in other_styles}
    orders = ["year first"] if style == "starts with its year" else ["month first", "day first", "year first"]
    days = set(map(day_of, filter(is_date, set(by_row.values()))))
    orders = [order for order in orders if any(_day(day, order) for day in days)] or orders[:1]
    read = _start_of_day if are_days else _moment
    readings = [_reading(by_row, partial(read, order), order) for order in orders]

    # An order that fails on some dates, such as a 13th month, is not the column's.
    most = max(len(reading.seconds) for reading in readings)
    best, *rivals = [reading for reading in readings if len(reading.seconds) == most]
    for rival in rivals:
        # 13/05/24 and 14/05/24 are not taken for the same day of 2013 and 2014.
        if rival.order == "year first" and rival.span >= best.span:
            continue
        for row, seconds in best.seconds.items():
            if rival.seconds.get(row) != seconds:
                raise table.placed(_ambiguous(cells[row], rival.order), row, "date" if are_days else "time")
        best = best._replace(order="")
    return best._replace(faults=best.faults | other_styles)


def _ambiguous(cell: str, other_order: str) -> InputError:
    doubt = "its year first or last" if other_order == "year first" else "its day or its month first"
    return InputError(f"{quoted(cell)} may have {doubt}: write dates like {_EXAMPLE}")


def _usual_style(table: Columns, cells: Mapping[int, str]) -> tuple[str, Faults]:
    """The style of most dates, and a fault for each of another style.

    A spreadsheet that rewrites only some dates may have swapped their days and months, so styles cannot be mixed.
    """
    styles = {row: _style(cell) for row, cell in cells.items() if is_date(cell)}
    if not styles:
        return "", {}
    usual = Counter(styles.values()).most_common(1)[0][0]
    model = next(row for row, style in styles.items() if style == usual)
    faults = {}
    for row, style in styles.items():
        if style != usual:
            faults[row] = InputError(
                f"the dates are in two styles: {quoted(cells[row])} {style}, but {quoted(cells[model])} on "
                f"{at(table.lines[model])} {usual}. Write them all like {_EXAMPLE}"
            )
    return usual, faults


def _style(cell: str) -> str:
    if not _NUMERIC_DAY.match(cell):
        return "names its month"
    return "starts with its year" if cell[:4].isdigit() else "starts with its day or month"


def _reading(cells: Mapping[int, str], read: Callable[[str], datetime], order: str) -> Moments:
    moments, faults = tried(cells, read)
    # Times with a zone and times without cannot be compared. The fewer kind is the bad one.
    are_zoned = 2 * sum(moment.tzinfo is not None for moment in moments.values()) > len(moments)
    for row, moment in list(moments.items()):
        if (moment.tzinfo is not None) != are_zoned:
            faults[row] = InputError(MIXED_ZONES)
            del moments[row]
    first = next(iter(moments.values()), datetime.min)
    return Moments({row: (moment - first).total_seconds() for row, moment in moments.items()}, faults, order)


def _start_of_day(order: str, cell: str) -> datetime:
    if not cell:
        raise InputError("the date is missing")
    day = _day(day_of(cell), order)
    if day is None:
        raise InputError(f"cannot read the date {quoted(cell)}: write it like 2021-03-02")
    return datetime.combine(day, time())


def _moment(order: str, cell: str) -> datetime:
    if not cell:
        raise InputError("the time is missing")
    if is_date(cell):
        if not has_time_of_day(cell):
            raise InputError(f"the date {quoted(cell)} has no time of day")
        with suppress(ValueError):
            return datetime.fromisoformat(cell.replace(" UTC", "Z"))
        day, clock = _day(day_of(cell), order), _CLOCK.search(cell)
        if day is not None and clock is not None:
            with suppress(ValueError):
                return datetime.combine(day, time_of_day(clock[0]))
    raise InputError(f"cannot read the time {quoted(cell)}: write it like {_EXAMPLE}")


def time_of_day(text: str) -> time:
    """A time such as `8:00 AM`. It raises a ValueError for any other text.

    Nearly every trip has a time of its own, and dateutil would take several times as long as `strptime` does.
    """
    found = _CLOCK.fullmatch(text)
    if found is None or (found["fraction"] and not found["second"]):
        raise ValueError(text)
    plain, pattern = found["hour"], "%I" if found["half"] else "%H"
    for part, directive in (("minute", ":%M"), ("second", ":%S"), ("fraction", ".%f")):
        if found[part]:
            plain += found[part][:7]  # at most microseconds
            pattern += directive
    if found["half"]:
        plain += f" {found['half']}M"
        pattern += " %p"
    if found["zone"]:
        plain += "Z" if found["zone"].isalpha() else found["zone"].ljust(len("+0100"), "0")
        pattern += "%z"
    return datetime.strptime(plain, pattern).timetz()


@lru_cache(maxsize=2**12)
def _day(text: str, order: str) -> date | None:
    """The date, if it can have this order."""
    from dateutil import parser

    numbers = _NUMBER.findall(text)
    if (
        order == "month first" and len(numbers) == 3 and "." in text
    ):  # those who write points put the day first
        return None
    is_year_first = order == "year first"
    parse = partial(parser.parse, text, dayfirst=order == "day first", yearfirst=is_year_first, ignoretz=True)
    try:
        day: datetime = parse(default=datetime(2000, 1, 1))
        # dateutil fills in a missing part from the default, so another default shows it.
        if day != parse(default=datetime(2004, 3, 2)):
            return None
    except (ValueError, OverflowError):
        return None
    # It also turns to another order, if the one asked for gives no date.
    if len(numbers) == 3:
        year = numbers[0] if is_year_first else numbers[2]
        has_year = len(year) > 1 and int(year) % 100 == day.year % 100
        if not has_year or int(numbers[_PLACE_OF_DAY[order]]) != day.day:
            return None
    return day.date()
