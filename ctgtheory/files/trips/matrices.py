"""A matrix of distances, as ExMAS saves its skim: a row for each origin, and a column for each destination."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator
from typing import Any

from ...pooling.shareable_groups import Legs
from ...pooling.streets import tabled_legs
from ...support import limits
from ...support.errors import InputError, located, quoted
from ...support.exact import exact
from ..cells.numerals import Numerals, whole_name
from ..cells.options import ReadOptions
from ..cells.text import PathLike, read_source
from .quantities import amount

_NO_PATH_MARKS = {10**digits - nines for digits in range(5, 13) for nines in (0, 1)}  # as ExMAS writes them
_LONG_MARK = re.compile(r"(?:10{12,}|9{12,})(?:\.0+)?")  # these would be too large as numbers


class Matrix:
    """Distances in metres. Only the rows and columns that trips use are turned into numbers."""

    def __init__(self, path: PathLike, options: ReadOptions, notes: list[str]) -> None:
        source = read_source(path, options.encoding, limit=limits.STREETS_BYTES)
        notes += source.notes
        self._path, self._decimal, self._speed = (
            source.path,
            options.decimal,
            float(exact(options.rates.speed)),
        )
        lines = [
            (n, line) for n, line in enumerate(source.lines, 1) if line.strip(",;\t ") and line[0] != "#"
        ]
        self._delimiter = max(",;\t", key=lines[-1][1].count) if lines and ";" not in lines[-1][1] else ";"
        while len(lines) > 1 and len(list(filter(None, self._cells(*lines[0])))) < 2:  # a title
            del lines[0]
        if len(lines) < 2:
            raise InputError("expected a header of nodes, and a row of distances for each", self._path, 1)
        header = list(map(whole_name, self._cells(*lines[0])))
        if header[-1] and len(header) == len(self._cells(*lines[1])) - 1:  # R leaves out the corner
            header.insert(0, "")
        self._width = len(header)
        self._columns = {name: n for n, name in enumerate(header) if n and name}
        self._rows: dict[str, tuple[int, str]] = {}
        for number, line in lines[1:]:
            name = self._cells(number, line if line[0] == '"' else line.partition(self._delimiter)[0])[
                :1
            ] or [""]
            if self._rows.setdefault(whole_name(name[0]), (number, line))[0] != number:
                raise InputError(f"node {quoted(name[0])} has two rows", self._path, number)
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

    def legs_among(self, places: Collection[str]) -> Legs:
        """The drives between these nodes, at the rates' speed."""
        return tabled_legs(places, self._distances)

    def _distances(self, places: list[str]) -> Iterator[tuple[Any, Any]]:
        import numpy as np

        wanted = [self._columns[place] for place in places]
        for place in places:
            number, line = self._rows[place]
            row = self._cells(number, line)
            with located(self._path, number):
                if len(row) < self._width - 1 or any(row[self._width :]):
                    raise InputError(f"{len(row)} cells under {self._width} headers")
                row.append("")
                cells = [row[n] for n in wanted]
                if all(map(str.isdecimal, cells)) and max(map(len, cells)) < 6 and "99999" not in cells:
                    metres = np.array(list(map(int, cells)), float)
                else:
                    numerals = Numerals.of(row[1:], self._decimal, self._delimiter)
                    known = (None if _LONG_MARK.fullmatch(c) else amount(c, numerals) for c in cells)
                    metres = np.array([np.inf if m is None or m in _NO_PATH_MARKS else m for m in known])
                if 0 < metres[wanted.index(self._columns[place])] < np.inf:
                    raise InputError(f"the distance from {quoted(place)} to itself is not 0")
            yield metres / self._speed, metres
