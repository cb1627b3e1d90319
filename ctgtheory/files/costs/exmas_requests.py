"""ExMAS's table of requests: finding the one that belongs to some rides, and reading its columns."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...games.column_names import find_column
from ...support.errors import InputError, located, quoted, unknown_name
from ...support.exact import show
from ...support.options import option
from ..cells.frames import frame_source, is_frame
from ..cells.numerals import Numerals, Seconds, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Sheet, require_sheet
from ..cells.text import Source, read_source

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-")


class SoloRide(NamedTuple):
    """A traveller's ride alone, in the table of rides."""

    start: Seconds
    driving: Seconds
    line: int


class Requests(NamedTuple):
    """The requests, by the names that the rides use for them."""

    sheet: Sheet
    asked: dict[str, Seconds]  # `treq`. It has every request, in the order of the rows
    metres: dict[str, Seconds]  # `dist`
    direct: dict[str, Seconds]  # `ttrav`, the time of the trip alone

    @property
    def path(self) -> str:
        """The file, for a message."""
        return self.sheet.source.path


def requests_beside(rides_path: str) -> list[str]:
    """The files that may hold the requests of these rides, the likeliest first."""
    folder, rides_name = os.path.split(rides_path)
    names = ["sblt_requests.csv", "requests.csv"]
    if "rides" in rides_name:
        names.insert(0, rides_name.replace("rides", "requests"))
    paths = [os.path.join(folder, name) for name in dict.fromkeys(names)]
    return [path for path in paths if os.path.isfile(path)]


def matching_requests(tables: Sequence[Any], solos: Mapping[str, SoloRide], options: ReadOptions) -> Requests:
    """The first of these files or frames that belongs to the rides. ExMAS saves its raw input beside the right one."""
    faults = []
    for table in tables:
        try:
            if is_frame(table):  # the rides refer to its index, unless `read_csv` has left that as a column
                source = frame_source(table.rename_axis("Unnamed: 0"), "the requests")
            else:
                source = read_source(table, options.encoding)
            requests = _read(source, options)
            if not options.trust_requests:
                _require_agreement(requests, solos)
            return requests
        except InputError as error:
            faults.append(error)
    raise faults[0]


def _require_agreement(requests: Requests, solos: Mapping[str, SoloRide]) -> None:
    """Each solo ride must start when its request does, and take as long, to within a second."""
    for name, ride in solos.items():
        asked, direct = requests.asked.get(name), requests.direct.get(name)
        # Before ExMAS divides by its speed, `ttrav` repeats the distance.
        is_direct_a_time = direct != requests.metres.get(name)
        if asked is not None and not -1 <= asked - ride.start <= 1:
            mismatch = f"starts at {show(ride.start)} s, but her treq is {show(asked)}"
        elif direct is not None and is_direct_a_time and not -1 <= direct - ride.driving <= 1:
            mismatch = f"takes {show(ride.driving)} s, but her ttrav is {show(direct)}"
        else:
            continue
        raise InputError(
            f"the requests in {requests.path} do not belong to these rides: the solo ride of {name} {mismatch}. "
            f"Name the right table, which ExMAS saves as sblt_requests.csv, with {option('requests')}, or give "
            f"{option('trust_requests', True)}",
            line=ride.line,
        )


def _read(source: Source, options: ReadOptions) -> Requests:
    sheet = require_sheet(source, ["treq"])
    key = sheet.first_of(["", "unnamed:_0"])
    if key is None:  # a column called "index" numbers the requests differently, so it cannot stand in
        raise InputError("the unnamed first column, which the rides refer to, is missing", source.path, 1)
    table = sheet.columns([key, "treq", "dist", "ttrav"])
    if table.lines and _DATE.match(table.cells["treq"][0]):
        raise InputError(
            "treq holds dates, so this is ExMAS's raw input. The rides refer to the table that it saves as "
            f"sblt_requests.csv: name that with {option('requests')}",
            source.path,
            table.lines[0],
        )
    shown = {*table.cells["treq"], *table.cells.get("dist", ())}
    numerals = Numerals.of(shown, options.decimal, sheet.delimiter)
    names = [whole_name(cell) for cell in table.cells[key]]
    table.require_distinct(names, "request")

    def where_given(column: str) -> dict[str, Seconds]:
        if column not in table.cells:
            return {}
        values = table.read(column, lambda cell: numerals.seconds(cell) if cell else None)
        return {name: value for name, value in zip(names, values, strict=True) if value is not None}

    with located(source.path):
        try:
            direct = where_given("ttrav")
        except InputError:  # it only serves as a check
            direct = {}
        asked = dict(zip(names, table.read("treq", numerals.seconds), strict=True))
        return Requests(sheet, asked, where_given("dist"), direct)


def title_of(requests: Requests, column: str) -> str:
    """A column's header, as the file writes it. One that is missing is an error."""
    titles = [title for title in requests.sheet.written_header if title]
    with located(requests.path, requests.sheet.header_line):
        title = find_column(column, titles)
        if title is None:
            raise unknown_name("column", column, titles)
    return title


def _column(requests: Requests, title: str, decimal: str | None) -> tuple[Columns, Numerals]:
    """One column's cells, and how it writes its numbers."""
    sheet = requests.sheet
    table = sheet.select({title: sheet.written_header.index(title)})
    return table, Numerals.of(set(table.cells[title]), decimal, sheet.delimiter)


def labels_in(requests: Requests, title: str, decimal: str | None) -> dict[str, str] | None:
    """Each traveller's cell in a column, if it holds text. For a column of numbers it is None."""
    table, numerals = _column(requests, title, decimal)
    if not numerals.is_text(table.cells[title]):
        return None
    return dict(zip(requests.asked, table.cells[title], strict=True))


def numbers_in(requests: Requests, title: str, decimal: str | None, *, is_rate: bool) -> dict[str, Fraction]:
    """Each traveller's number in a column. A rate must be there and cannot be negative; other data may have gaps."""
    table, numerals = _column(requests, title, decimal)

    def number(cell: str) -> Fraction | None:
        value = numerals.datum(cell)
        if not is_rate:
            return value
        if value is None:
            raise InputError(f"the rate in {quoted(title)} is missing")
        if value < 0:
            raise InputError(f"the rate in {quoted(title)} cannot be negative")
        return value

    with located(requests.path):
        values = table.read(title, number)
    return {name: value for name, value in zip(requests.asked, values, strict=True) if value is not None}
