"""Tables as spreadsheets save them: any delimiter, a title above, headers in any case or order."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import TypeVar

from ...games.columns import column_name
from ...support import limits
from ...support.errors import InputError, LimitError, quoted
from .text import Source

Cell = TypeVar("Cell", bound=Hashable)
Value = TypeVar("Value")

Header = tuple[str, ...]

_DELIMITERS = ",;\t|"
_RULE = re.compile(r":?---[-: ]*")  # under the header of a Markdown table
_HEADER_WITHIN = 100  # lines


@dataclass(frozen=True)
class Columns:
    """Some columns of a table, and the line on which each row starts."""

    path: str
    lines: Sequence[int]
    cells: Mapping[str, list[str]]

    def read(self, cells: Sequence[Cell], reader: Callable[[Cell], Value]) -> list[Value]:
        """What `reader` makes of a cell in each row. Equal cells are read once, and an error gets its line."""
        values = {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = reader(cell)
            except InputError as error:
                error.path, error.line = self.path, self.lines[cells.index(cell)]
                raise
        return list(map(values.__getitem__, cells))

    def require_distinct(self, names: Sequence[str], what: str) -> None:
        """Refuse a name that two rows have."""
        seen: dict[str, int] = {}
        for name, line in zip(names, self.lines, strict=True):
            if seen.setdefault(name, line) != line:
                raise InputError(f"{what} {quoted(name)} is also on line {seen[name]}", self.path, line)

    def without(self, rows: Collection[int]) -> Columns:
        """These columns without the rows at these places."""
        if not rows:
            return self
        kept = sorted(set(range(len(self.lines))).difference(rows))
        cells = {name: [column[n] for n in kept] for name, column in self.cells.items()}
        return Columns(self.path, [self.lines[n] for n in kept], cells)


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

    def title(self, name: str) -> str:
        """A column's name as it is written."""
        return self.written_header[self.header.index(name)]

    def columns(self, names: Collection[str | None], bracketed: Collection[str] = ()) -> Columns:
        """Those of these columns that the table has. A `bracketed` one may hold an unquoted `{1,2}`."""
        wanted = {name: self.header.index(name) for name in names if name is not None and name in self.header}
        for name in wanted:
            if name and self.header.count(name) > 1:
                raise InputError(f"two columns are called {name}", self.source.path, self.header_line)
        lines, rows = self.rows(sorted(place for name, place in wanted.items() if name in bracketed))
        cells = {name: list(map(str.strip, map(itemgetter(place), rows))) for name, place in wanted.items()}
        return Columns(self.source.path, lines, cells)

    def rows(self, bracketed: Sequence[int] = ()) -> tuple[list[int], list[list[str]]]:
        """Each row's line, and its cells, one under each header."""
        below = (line + "\n" for line in self.source.lines[self.header_line :])
        reader = csv.reader(below, delimiter=self.delimiter, skipinitialspace=True)
        lines, rows = [], []
        number, width = self.header_line + 1, len(self.header)
        try:
            for cells in reader:
                is_usual = len(cells) == width and cells[0][:1].isdigit() and not self.header[0][:1].isdigit()
                if is_usual or self._holds_values(cells):
                    rows.append(cells if len(cells) == width else self._fitted(cells, bracketed, number))
                    lines.append(number)
                    if len(cells) != width and len(rows) * width > limits.TABLE_CELLS:
                        raise LimitError(
                            f"the table is past the limit of {limits.TABLE_CELLS:,} cells", line=number
                        )
                number = self.header_line + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"cannot read this row: {error}", self.source.path, number) from None
        return lines, rows

    def _holds_values(self, cells: list[str]) -> bool:
        if (
            not (text := "".join(cells).strip())
            or _is_comment(cells)
            or (self.delimiter == "|" and _RULE.fullmatch(text))
        ):
            return False
        return not (cells[-1][:1].isalpha() and tuple(map(column_name, cells)) == self.header)

    def _fitted(self, cells: list[str], bracketed: Sequence[int], number: int) -> list[str]:
        for place in bracketed:
            end, depth = place, 0
            while end < len(cells) - 1 and (depth := depth + _brackets_opened(cells[end])) > 0:
                end += 1
            if end > place:
                cells[place : end + 1] = [f"{self.delimiter} ".join(cells[place : end + 1])]
        if "".join(cells[len(self.header) :]).strip():
            raise InputError(
                f"{len(cells)} cells under {len(self.header)} headers: quote a cell that holds {self.delimiter!r}",
                self.source.path,
                number,
            )
        return cells + [""] * (len(self.header) - len(cells))


def _brackets_opened(cell: str) -> int:
    return sum(map(cell.count, "{[(")) - sum(map(cell.count, "}])"))


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not "".join(cells[1:]).strip())


def _possible_sheets(source: Source) -> Iterator[Sheet]:
    """The table that each of the first lines would head, with each delimiter that it holds."""
    for number, line in enumerate(source.lines[:_HEADER_WITHIN], 1):
        may_be_header = (
            len(line) < csv.field_size_limit() and not line.startswith("# ") and line.lower() != line.upper()
        )
        for delimiter in _DELIMITERS if may_be_header else "":
            if 0 < line.count(delimiter) < limits.COLUMNS:
                cells = tuple(
                    map(str.strip, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
                )
                yield Sheet(source, delimiter, number, tuple(map(column_name, cells)), cells)


def find_sheet(source: Source, fits: Callable[[Header], object]) -> Sheet | None:
    """The table whose header fits, if the file holds one. In a workbook, only one worksheet may."""
    tables = (
        next((sheet for sheet in _possible_sheets(part) if fits(sheet.header)), None)
        for part in source.worksheets or [source]
    )
    found = [sheet for sheet in tables if sheet is not None]
    if len(found) > 1:
        choices = " or ".join(f'--sheet "{sheet.source.title}"' for sheet in found[:5])
        raise InputError(f"several worksheets hold such a table: choose with {choices}", source.path)
    return found[0] if found else None


def having(*required: Collection[str]) -> Callable[[Header], bool]:
    """The test that a header has one name out of each of these."""
    return lambda header: all(any(name in header for name in names) for names in required)


def require_sheet(source: Source, *required: Sequence[str]) -> Sheet:
    """The table that has one column out of each of these. The error gives the first name of each."""
    sheet = find_sheet(source, having(*required))
    if sheet is None:
        names = ", ".join(names[0] for names in required)
        raise InputError(f"found no header with the columns {names}", source.path, 1)
    return sheet
