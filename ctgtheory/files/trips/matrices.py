"""A matrix of distances, as ExMAS saves its skim: a row for each origin, and a column for each destination."""

from __future__ import annotations

import csv
import math
import os
import re
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from typing import Any

from ...pooling.routes import NO_PATH
from ...pooling.shareable_groups import Legs
from ...pooling.streets import tabled_legs
from ...support import limits
from ...support.errors import InputError, located, quoted
from ...support.exact import exact
from ..cells.frames import Frame, cell_text, frame_source, in_memory
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.text import COMMENT, PathLike, read_source, refuse_other_formats

_NO_PATH_MARKS = {10**digits - nines for digits in range(5, 13) for nines in (0, 1)}  # as ExMAS writes them
_SAMPLE = 12  # rows and columns that may show the decimal mark of any row
_LONG_MARK = re.compile(r"(?:10{12,}|9{12,})(?:\.0+)?")  # these would be too large as numbers


class Matrix:
    """Distances in metres. Only the rows and columns that trips use are turned into numbers."""

    def __init__(self, matrix: PathLike | Frame, options: ReadOptions, notes: list[str]) -> None:
        self._speed = float(exact(options.rates.speed))
        if isinstance(matrix, str | os.PathLike):
            source = read_source(matrix, options.encoding, limit=limits.STREETS_BYTES)
            if len(source.worksheets) > 1:
                source = max(source.worksheets, key=lambda sheet: sheet.text.count(","))
                notes.append(f"the matrix is read from the largest worksheet, {quoted(source.title)}")
            numbered = list(enumerate(source.lines, 1))
        else:
            source, numbered = frame_source(matrix, "the matrix"), _frame_lines(matrix)
        notes += source.notes
        self._path = source.path
        lines = [(n, line) for n, line in numbered if line.strip(",;\t ") and not line.startswith(COMMENT)]
        self._delimiter = max(",;\t", key=lines[-1][1].count) if lines and ";" not in lines[-1][1] else ";"
        while len(lines) > 1 and len(list(filter(None, self._cells(*lines[0])))) < 2:  # a title
            del lines[0]
        refuse_other_formats(source)
        if len(lines) < 2:
            raise InputError("expected a header of nodes, and a row of distances for each", self._path, 1)
        header = list(map(whole_name, self._cells(*lines[0])))
        if header[-1] and len(header) == len(self._cells(*lines[1])) - 1:  # R leaves out the corner
            header.insert(0, "")
        self._header, self._width = header, len(header)
        self._columns = {name: n for n, name in enumerate(header) if n and name}
        self._rows: dict[str, tuple[int, str]] = {}
        for number, line in lines[1:]:
            start = line if line[0] == '"' else line.partition(self._delimiter)[0]
            name = self._cells(number, start) or [""]
            if self._rows.setdefault(whole_name(name[0]), (number, line))[0] != number:
                raise InputError(f"node {quoted(name[0])} has two rows", self._path, number)
        self._row = lru_cache(1)(self._split)
        shown = {cell for line in lines[1:_SAMPLE] for cell in self._cells(*line)[1:_SAMPLE]}
        self._numerals = cache(
            lambda origin: Numerals.of([*shown, *self._row(origin)[1:]], options.decimal, self._delimiter)
        )
        self.nodes = self._rows.keys() & self._columns.keys()
        if len(self._columns) < len(list(filter(None, header[1:]))) or not self.nodes:
            raise InputError(
                "the header must name each node once, as the first column does. A list of streets goes to --network",
                self._path,
                lines[0][0],
            )

    def _cells(self, number: int, line: str) -> list[str]:
        try:
            return list(map(str.strip, next(csv.reader([line], delimiter=self._delimiter), [])))
        except csv.Error as error:
            raise InputError(f"cannot read this row: {error}", self._path, number) from None

    def _split(self, origin: str) -> list[str]:
        row = self._cells(*self._rows[origin])
        if len(row) < self._width - 1 or any(row[self._width :]):
            raise InputError(
                f"{len(row)} cells under {self._width} headers", self._path, self._rows[origin][0]
            )
        return [*row, ""]

    def legs_among(self, places: Collection[str]) -> Legs:
        """The drives between these nodes, at the rates' speed."""

        def rows(nodes: list[str]) -> Iterator[tuple[Any, Any]]:
            wanted = [self._columns[node] for node in nodes]
            return ((metres / self._speed, metres) for metres in (self._metres(n, wanted) for n in nodes))

        return tabled_legs(places, rows)

    def can_drive(self, origin: str, destination: str) -> bool:
        """Whether the matrix has a distance from one node to the other."""
        metres = self._metres(origin, [self._columns[origin], self._columns[destination]])[1]
        return origin == destination or bool(metres < NO_PATH * min(self._speed, 1))

    def _metres(self, origin: str, wanted: list[int]) -> Any:
        """To the nodes of these columns, of which one is the origin's own."""
        import numpy as np

        row = self._row(origin)
        with located(self._path, self._rows[origin][0]):
            cells = [row[n] for n in wanted]
            if all(map(str.isdecimal, cells)) and max(map(len, cells)) < 6 and "99999" not in cells:
                metres = np.array(list(map(int, cells)), float)
            else:
                numerals = self._numerals(origin)
                metres = np.array([self._distance(row[n], n, numerals) for n in wanted])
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


def _frame_lines(frame: Frame) -> list[tuple[int, str]]:
    """The origins are the index, or else the first column, as `read_csv` leaves them."""
    first, origins = frame.columns[:1], set(map(cell_text, frame.index))
    is_indexed = any(not isinstance(label, str) or cell_text(label) in origins for label in first)
    lines = frame.to_csv(index=is_indexed, lineterminator="\n").split("\n")
    return list(zip([0, *in_memory(f"row {label}" for label in frame.index)], lines, strict=False))
