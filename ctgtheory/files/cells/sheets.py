"""Tables as spreadsheets save them: any delimiter, a title above, headers in any case or order."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import TypeVar

from ...games.column_names import column_name
from ...support import limits
from ...support.errors import InputError, LimitError, at, quoted
from ...support.options import option
from .text import COMMENT, Source, refuse_other_formats

Cell = TypeVar("Cell", bound=Hashable)
Value = TypeVar("Value")

Header = tuple[str, ...]
Faults = dict[int, InputError]  # by the place of the row

_DELIMITERS = ",;\t|"
_RULE = re.compile(r":?---[-: ]*")  # under the header of a Markdown table
_LETTER = re.compile(r"[^\W\d]")
_HEADER_WITHIN = 100  # lines
_TITLES_SHOWN = 24  # in an error


@dataclass(frozen=True)
class Columns:
    """Some columns of a table, and the line on which each row starts."""

    path: str
    lines: Sequence[int]
    cells: Mapping[str, list[str]]
    titles: Mapping[str, str] = field(default_factory=dict)  # each column's header, as it is written

    def placed(self, error: InputError, row: int, column: str | None) -> InputError:
        """The error, as that of this cell."""
        error.path, error.line, error.column = self.path, self.lines[row], self.titles.get(column or "")
        return error

    def read(self, column: str, reader: Callable[[str], Value]) -> list[Value]:
        """What `reader` makes of each cell of a column. Equal cells are read once, and an error gets its place."""
        cells, values = self.cells[column], {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = reader(cell)
            except InputError as error:
                raise self.placed(error, cells.index(cell), column) from None
        return list(map(values.__getitem__, cells))

    def with_cells(self, **cells: list[str]) -> Columns:
        """These columns, with other cells in some."""
        return replace(self, cells={**self.cells, **cells})

    def require_distinct(self, names: Sequence[str], what: str) -> None:
        """Refuse a name that two rows have."""
        seen: dict[str, int] = {}
        for name, line in zip(names, self.lines, strict=True):
            if seen.setdefault(name, line) != line:
                raise InputError(f"{what} {quoted(name)} is also on {at(seen[name])}", self.path, line)

    def without(self, rows: Collection[int]) -> Columns:
        """These columns without the rows at these places."""
        if not rows:
            return self
        kept = sorted(set(range(len(self.lines))).difference(rows))
        cells = {name: [column[n] for n in kept] for name, column in self.cells.items()}
        return replace(self, lines=[self.lines[n] for n in kept], cells=cells)


def tried(cells: Mapping[int, Cell], reader: Callable[[Cell], Value]) -> tuple[dict[int, Value], Faults]:
    """What `reader` makes of each row's cell, and its error for each other row. Equal cells are read once."""
    values, errors = {}, {}
    for cell in dict.fromkeys(cells.values()):
        try:
            values[cell] = reader(cell)
        except InputError as error:
            if error.path is not None:  # it is about another input
                raise
            errors[cell] = error.with_traceback(None)
    return (
        {row: values[cell] for row, cell in cells.items() if cell in values},
        {row: errors[cell] for row, cell in cells.items() if cell in errors},
    )


@dataclass(frozen=True)
class Sheet:
    """A table in a file. `header` has the columns' names in lower case, and `written_header` as they stand."""

    source: Source
    delimiter: str
    header_line: int
    header: Header
    written_header: Header

    def first_of(self, names: Collection[str]) -> str | None:
        """The first of these names that is a column's."""
        return next((name for name in names if name in self.header), None)

    def place_of(self, names: Collection[str]) -> int | None:
        """Where the first of these columns stands."""
        name = self.first_of(names)
        if name is None:
            return None
        titles = [title for key, title in zip(self.header, self.written_header, strict=True) if key == name]
        if name and len(titles) > 1:  # a spreadsheet may add columns without names
            cause = f"two columns are called {name}, {quoted(titles[0])} and {quoted(titles[1])}: rename or remove one"
            raise InputError(cause, self.source.path, self.header_line)
        return self.header.index(name)

    def titles_other_than(self, used: Iterable[str]) -> tuple[str, ...]:
        """The headers that are not among these, and are not empty."""
        skipped = {"", *used}
        return tuple(title for title in self.written_header if title not in skipped)

    def columns(self, names: Collection[str], bracketed: Collection[str] = ()) -> Columns:
        """Those of these columns that the table has."""
        return self.select({name: self.place_of([name]) for name in names}, bracketed)

    def select(
        self, places: Mapping[str, int | None], bracketed: Collection[str] = (), faults: Faults | None = None
    ) -> Columns:
        """The columns at these places, under new names. A `bracketed` one may hold an unquoted `{1,2}`."""
        wanted = {name: place for name, place in places.items() if place is not None}
        if grid := self.source.grid:
            lines, cells = grid.lines, {name: grid.column(place) for name, place in wanted.items()}
        else:
            lines, rows = self.rows(sorted(n for name, n in wanted.items() if name in bracketed), faults)
            cells = {name: list(map(str.strip, map(itemgetter(n), rows))) for name, n in wanted.items()}
        return Columns(
            self.source.path, lines, cells, {name: self.written_header[n] for name, n in wanted.items()}
        )

    def rows(
        self, bracketed: Sequence[int] = (), faults: Faults | None = None
    ) -> tuple[Sequence[int], list[list[str]]]:
        """Each row's line, and its cells, one under each header. A row with more is an error, or one of `faults`."""
        if grid := self.source.grid:
            return grid.lines, list(map(list, zip(*map(grid.column, range(len(self.header))), strict=True)))
        below = (line + "\n" for line in [*self.source.lines[self.header_line :], ""])
        reader = csv.reader(below, delimiter=self.delimiter, skipinitialspace=True)
        lines, rows = [], []
        number, width = self.header_line + 1, len(self.header)
        try:
            for cells in reader:
                if self.header_line + reader.line_num > number:
                    self._check_quotes(cells, number, self.header_line + reader.line_num)
                is_usual = len(cells) == width and cells[0][:1].isdigit() and not self.header[0][:1].isdigit()
                if is_usual or self._holds_values(cells):
                    rows.append(cells if len(cells) == width else self._fitted(cells, bracketed))
                    lines.append(number)
                    if len(cells) > width and "".join(rows[-1][width:]).strip():
                        cause = f"{len(rows[-1])} cells under {width} headers"
                        cause += f": quote a cell that holds {self.delimiter!r}"
                        if faults is None:
                            raise InputError(cause, self.source.path, number)
                        faults[len(rows) - 1] = InputError(cause)
                    if len(cells) != width and len(rows) * width > limits.TABLE_CELLS:
                        raise LimitError(
                            f"the table is past the limit of {limits.TABLE_CELLS:,} cells", line=number
                        )
                number = self.header_line + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"cannot read this row: {error}", self.source.path, number) from None
        return lines, rows

    def _check_quotes(self, cells: list[str], first: int, last: int) -> None:
        """A row on several lines may be a stray quote that has swallowed other rows."""
        if last > len(self.source.lines):  # it took the empty line that was put after the file's
            raise InputError("a quote opens in this row, and is never closed", self.source.path, first)
        inner = (line for cell in cells for line in cell.split("\n")[1:])
        note = f"lines {first} to {last} are read as one row, since a quoted cell runs over them"
        if note not in self.source.notes and any(
            line.count(self.delimiter) >= len(self.header) - 1 for line in inner
        ):
            self.source.notes.append(note)

    def _holds_values(self, cells: list[str]) -> bool:
        is_markdown_rule = self.delimiter == "|" and _RULE.fullmatch("".join(cells).strip())
        return not is_markdown_rule and holds_values(cells, self.header)

    def _fitted(self, cells: list[str], bracketed: Sequence[int]) -> list[str]:
        for place in bracketed:
            end, depth = place, 0
            while end < len(cells) - 1 and (depth := depth + _brackets_opened(cells[end])) > 0:
                end += 1
            if end > place:
                cells[place : end + 1] = [f"{self.delimiter} ".join(cells[place : end + 1])]
        return cells + [""] * (len(self.header) - len(cells))


def _brackets_opened(cell: str) -> int:
    return sum(map(cell.count, "{[(")) - sum(map(cell.count, "}])"))


def holds_values(cells: Sequence[str], header: Header) -> bool:
    """Whether a row is neither empty, nor a comment, nor the header once more."""
    if not "".join(cells).strip() or _is_comment(cells):
        return False
    return not (cells[-1][:1].isalpha() and tuple(map(column_name, cells)) == header)


def _is_comment(cells: Sequence[str]) -> bool:
    """Without a space after it, a comment's mark may start a name, such as `#1`."""
    if cells[0].startswith(("# ", "// ")):
        return True
    return cells[0].startswith(COMMENT) and not "".join(cells[1:]).strip()


def sheet_of_grid(source: Source) -> Sheet:
    """The table of a source that is in cells already."""
    titles = source.grid.header if source.grid else ()
    return Sheet(source, ",", 0, tuple(map(column_name, titles)), titles)


def possible_sheets(source: Source) -> Iterator[Sheet]:
    """The table that each of the first lines would head, with each delimiter that it holds."""
    if source.grid:
        yield sheet_of_grid(source)
    for number, line in enumerate(source.lines[:_HEADER_WITHIN], 1):
        if len(line) >= csv.field_size_limit() or line.startswith(("# ", "// ")):
            continue
        if number > 1 and not _LETTER.search(line):
            continue
        for delimiter in _DELIMITERS:
            if 0 < line.count(delimiter) < limits.COLUMNS:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                titles = tuple(map(str.strip, cells))
                yield Sheet(source, delimiter, number, tuple(map(column_name, titles)), titles)


def find_sheet(source: Source, fits: Callable[[Sheet], object]) -> Sheet | None:
    """The table whose header fits, if the file holds one. In a workbook, only one worksheet may."""
    tables = (
        next((sheet for sheet in possible_sheets(part) if fits(sheet)), None)
        for part in source.worksheets or [source]
    )
    found = [sheet for sheet in tables if sheet is not None]
    if len(found) > 1:
        choices = " or ".join(option("sheet", sheet.source.title) for sheet in found[:5])
        raise InputError(f"several worksheets hold such a table: choose with {choices}", source.path)
    return found[0] if found else None


def having(*required: Collection[str]) -> Callable[[Sheet], bool]:
    """The test that a header has one name out of each of these."""
    return lambda sheet: all(any(name in sheet.header for name in names) for names in required)


def require_sheet(source: Source, *required: Sequence[str]) -> Sheet:
    """The table that has one column out of each of these. The error gives the first name of each."""
    sheet = find_sheet(source, having(*required))
    if sheet is None:
        raise no_header(source, "with the columns " + ", ".join(names[0] for names in required))
    return sheet


def likeliest_sheet(source: Source) -> Sheet | None:
    """The table of the first line that has the most cells."""
    return max(possible_sheets(source), key=lambda sheet: sum(map(bool, sheet.header)), default=None)


def no_header(source: Source, wanted: str) -> InputError:
    """The error for a file without the table that is `wanted`. It says what the file seems to be instead."""
    refuse_other_formats(source)
    sheet = likeliest_sheet(source)
    if sheet is None or not sheet.header:
        return InputError(f"found no header {wanted}", source.path, 0 if source.grid else 1)
    titles = ", ".join(map(quoted, sheet.written_header[:_TITLES_SHOWN]))
    if len(sheet.header) > _TITLES_SHOWN:
        titles += ", ..."
    return InputError(f"found no header {wanted}. It has {titles}", source.path, sheet.header_line)
