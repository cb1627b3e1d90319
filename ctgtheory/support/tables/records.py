"""The typed rows of a result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .as_csv import as_csv
from .as_frame import as_frame
from .as_latex import as_latex
from .cells import Bounded, Column, Printed, column_in_words
from .table import Table


@dataclass(frozen=True)
class Records:
    """One observation a row, with values and not their printed forms.

    Attributes:
        header: The columns' names.
        rows: The cells. Each is a number, a truth value, a `Bounded`, None or text.
        context: The columns that say what the rows are about. LaTeX gives such a column once, as a note under the
            table, if all its rows agree.

    >>> print(Records.of(["poa"], [[Bounded(None, Fraction(4, 3), None)]], notion="RUE").csv(), end="")
    poa,notion,poa_lower,poa_upper
    ,RUE,1.3333333333333333,
    """

    header: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]
    context: frozenset[str] = frozenset()

    @classmethod
    def of(cls, header: Sequence[str], rows: Iterable[Sequence[object]], /, **context: object) -> Records:
        """Make records from cells of any kind. What is not one of the kinds above becomes its text.

        Args:
            header: The columns' names.
            rows: The cells.
            **context: Further columns, each with the same value in every row.
        """
        full_rows = []
        for row in rows:
            cells = [*row, *context.values()]
            full_rows.append(tuple(_as_cell(cell) for cell in cells))
        return cls((*header, *context), tuple(full_rows), frozenset(context))

    @classmethod
    def joined(cls, parts: Iterable[Records], **labels: Iterable[str]) -> Records:
        """The rows of several results, one after another.

        Args:
            parts: The results' records. Where one lacks a column that another has, its cells are blank.
            **labels: Columns to put first, each with one text for each part, such as its game's name.
        """
        parts = list(parts)
        header: list[str] = []
        context: set[str] = set()
        for part in parts:
            header += [name for name in part.header if name not in header]
            context |= part.context

        rows = []
        for part, *part_labels in zip(parts, *labels.values(), strict=True):
            for row in part.rows:
                by_name = dict(zip(part.header, row, strict=True))
                cells = [by_name.get(name, "") for name in header]
                rows.append((*part_labels, *cells))
        return cls((*labels, *header), tuple(rows), frozenset(context))

    def _columns(self) -> list[Column]:
        columns = []
        for place, name in enumerate(self.header):
            columns.append(Column(name, [row[place] for row in self.rows]))
        return columns

    def table(self) -> Table:
        """As text, with one number of decimals in each column."""
        text_columns = [column_in_words(column.cells, missing="-") for column in self._columns()]
        rows = tuple(zip(*text_columns, strict=True))
        return Table(self.header, rows, source=self)

    def frame(self, exact: bool) -> Any:
        """As a pandas DataFrame, of fractions if `exact` and otherwise of floats."""
        return as_frame(self._columns(), exact)

    def csv(self) -> str:
        """As CSV."""
        return as_csv(self._columns())

    def latex(self, is_verbatim: bool = False) -> str:
        """As LaTeX for booktabs. Unless `is_verbatim`, the columns' names become words, and blank columns go."""
        return as_latex(self._columns(), self.context, is_verbatim)


def _as_cell(value: object) -> object:
    if isinstance(value, Printed):
        return value.value
    if value is None or isinstance(value, int | float | Fraction | Bounded):
        return value
    return str(value)
