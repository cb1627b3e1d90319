"""A matrix of distances, as ExMAS saves its skim: a row for each origin, and a column for each destination."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple

from ...pooling.routes import NO_PATH, Legs
from ...pooling.streets import tabled_legs
from ...support import limits
from ...support.errors import InputError, located, quoted
from ...support.exact import exact
from ...support.options import option
from ..cells.frames import Frame, cell_text, in_memory, table_source
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.text import COMMENT, PathLike, Source, refuse_other_formats

_NO_PATH_MARKS = {10**digits - nines for digits in range(5, 13) for nines in (0, 1)}  # as ExMAS writes them
_LONG_MARK = re.compile(r"(?:10{12,}|9{12,})(?:\.0+)?")  # these would be too large as numbers
_ZERO = re.compile(r"0+(?:[.,]0*)?(?:e[+-]?0+)?", re.IGNORECASE)
_SAMPLE = 12  # rows and columns that may show the decimal mark of any row


class _Line(NamedTuple):
    number: int
    text: str


class Matrix:
    """Distances in metres. Only the rows and columns that trips use are turned into numbers.

    Attributes:
        path: The file, or words for a DataFrame.
        nodes: The nodes that have both a row and a column.
        free_drives: For some places that the search has met, another place that is 0 m away.
    """

    def __init__(self, matrix: PathLike | Frame, options: ReadOptions, notes: list[str]) -> None:
        source = table_source(matrix, "the matrix", options.encoding, limit=limits.STREETS_BYTES)
        if len(source.worksheets) > 1:
            source = max(source.worksheets, key=lambda sheet: sheet.text.count(","))
            notes.append(f"the matrix is read from the largest worksheet, {quoted(source.title)}")
        notes += source.notes
        refuse_other_formats(source)
        self.path, self._notes = source.path, notes
        self.free_drives: dict[str, str] = {}
        self._speed = float(exact(options.rates.speed))

        lines = _lines_of_file(source) if source.grid is None else _lines_of_frame(matrix)
        lines = [line for line in lines if line.text.strip(",;\t ") and not line.text.startswith(COMMENT)]
        self._delimiter = _delimiter_of(lines)
        while len(lines) > 1 and sum(map(bool, self._cells(lines[0]))) < 2:  # a title
            del lines[0]
        if len(lines) < 2:
            raise InputError("expected a header of nodes, and a row of distances for each", self.path, 1)
        self._top, *rows = lines
        self._header = list(map(whole_name, self._cells(self._top)))
        if self._header[-1] and len(self._header) == len(self._cells(rows[0])) - 1:  # R leaves out the corner
            self._header.insert(0, "")
        self._columns = {name: place for place, name in enumerate(self._header) if place and name}
        self._rows = self._rows_by_node(rows)
        self.nodes = dict.fromkeys(name for name in self._rows if name in self._columns)
        if len(self._columns) < sum(map(bool, self._header[1:])) or not self.nodes:
            first_cells = ", ".join(map(quoted, islice(self._rows, 3)))
            cause = (
                f"the header must name each node once, as the first column does, but it is {quoted(self._top.text)} "
                f"and the rows start with {first_cells}. A list of streets goes to {option('network')}"
            )
            raise self._fault_of_layout(cause, self._top)

        self._row = lru_cache(1)(self._split)
        sample = {cell for line in rows[: _SAMPLE - 1] for cell in self._cells(line)[1:_SAMPLE]}
        self._numerals = cache(
            lambda origin: Numerals.of([*sample, *self._row(origin)[1:]], options.decimal, self._delimiter)
        )

    def require_header(self, trips_nodes: Collection[str]) -> None:
        """A first row of distances can pass for a header. The trips' nodes show which it is."""
        if not self._may_lack_header():
            return
        if 2 * sum(node in self.nodes for node in trips_nodes) <= len(trips_nodes):
            raise self._no_header()
        self._notes.append(
            f"the first row and the first column of {self.path} are read as names of nodes, though they start with 0"
        )

    def legs_among(self, places: Collection[str]) -> Legs:
        """The drives between these nodes, at the rates' speed."""

        def rows(nodes: list[str]) -> Iterator[tuple[Any, Any]]:
            wanted = [self._columns[node] for node in nodes]
            for origin in nodes:
                metres = self._metres(origin, wanted)
                yield metres / self._speed, metres

        return tabled_legs(places, rows, self.free_drives)

    def can_drive(self, origin: str, destination: str) -> bool:
        """Whether the matrix has a distance from one node to the other."""
        metres = self._metres(origin, [self._columns[origin], self._columns[destination]])[1]
        return origin == destination or bool(metres < NO_PATH * min(self._speed, 1))

    def why_no_path(self, origin: str, destination: str) -> str:
        """The cell that stands for no path, for a message."""
        cell = self._row(origin)[self._columns[destination]]
        return f"{self.path} has {quoted(cell) if cell else 'an empty cell'} there"

    def _rows_by_node(self, lines: list[_Line]) -> dict[str, _Line]:
        rows: dict[str, _Line] = {}
        for line in lines:
            # Splitting a whole row is slow, and only a quoted name needs it.
            start = line.text if line.text[0] == '"' else line.text.partition(self._delimiter)[0]
            name = next(iter(self._cells(_Line(line.number, start))), "")
            if rows.setdefault(whole_name(name), line) is not line:
                raise self._fault_of_layout(f"node {quoted(name)} has two rows", line)
        return rows

    def _may_lack_header(self) -> bool:
        """Bare distances start with the 0 from the first node to itself."""
        return bool(_ZERO.fullmatch(self._header[0]))

    def _no_header(self) -> InputError:
        return InputError(
            f"the matrix has no header: its first row, {quoted(self._top.text)}, seems to hold distances. Put the "
            "nodes' names in a first row and in a first column, and leave the corner empty",
            self.path,
            self._top.number,
        )

    def _fault_of_layout(self, cause: str, line: _Line) -> InputError:
        return self._no_header() if self._may_lack_header() else InputError(cause, self.path, line.number)

    def _cells(self, line: _Line) -> list[str]:
        try:
            return list(map(str.strip, next(csv.reader([line.text], delimiter=self._delimiter), [])))
        except csv.Error as error:
            raise InputError(f"cannot read this row: {error}", self.path, line.number) from None

    def _split(self, origin: str) -> list[str]:
        """The cells of a node's row. A spreadsheet may leave out the last one, if it is empty."""
        line, width = self._rows[origin], len(self._header)
        cells = self._cells(line)
        if len(cells) < width - 1 or any(cells[width:]):
            raise InputError(f"{len(cells)} cells under {width} headers", self.path, line.number)
        return [*cells, ""]

    def _metres(self, origin: str, wanted: list[int]) -> Any:
        """To the nodes of these columns, of which one is the origin's own."""
        import numpy as np

        row = self._row(origin)
        cells = [row[place] for place in wanted]
        with located(self.path, self._rows[origin].number):
            are_plain = all(map(str.isdecimal, cells)) and max(map(len, cells)) < 6 and "99999" not in cells
            if are_plain:  # most matrices have only whole metres, which are read far faster so
                metres = np.array(list(map(int, cells)), float)
            else:
                numerals = self._numerals(origin)
                metres = np.array([self._distance(row[place], place, numerals) for place in wanted])
            if 0 < metres[wanted.index(self._columns[origin])] < np.inf:
                raise InputError(f"the distance from {quoted(origin)} to itself is not 0")
        return metres

    def _distance(self, cell: str, column: int, numerals: Numerals) -> float:
        try:
            metres = None if _LONG_MARK.fullmatch(cell) else numerals.amount(cell)
        except InputError as error:
            error.column = self._header[column]
            raise
        return math.inf if metres is None or metres in _NO_PATH_MARKS else metres


def _delimiter_of(lines: list[_Line]) -> str:
    """Semicolons go first, since the commas beside them are decimal marks."""
    if not lines or ";" in lines[-1].text:
        return ";"
    return max(",;\t", key=lines[-1].text.count)


def _lines_of_file(source: Source) -> list[_Line]:
    return [_Line(number, text) for number, text in enumerate(source.lines, 1)]


def _lines_of_frame(frame: Frame) -> list[_Line]:
    """The origins are the index, or else the first column, as `read_csv` leaves them."""
    origins = set(map(cell_text, frame.index))
    is_indexed = any(not isinstance(label, str) or cell_text(label) in origins for label in frame.columns[:1])
    texts = frame.to_csv(index=is_indexed, lineterminator="\n").split("\n")
    numbers = [0, *in_memory(f"row {label}" for label in frame.index)]
    return list(map(_Line, numbers, texts))
