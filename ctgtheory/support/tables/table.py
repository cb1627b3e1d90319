"""Rows as they are printed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Protocol

from .as_csv import as_csv
from .as_latex import as_latex
from .as_text import as_html, as_text
from .cells import Column, Printed


class _Source(Protocol):
    """What a table needs of the `Records` that it was made from."""

    def csv(self) -> str: ...

    def latex(self, is_verbatim: bool = False) -> str: ...


@dataclass(frozen=True)
class Table:
    """Rows of text under a header. It prints aligned in a terminal, and as HTML in a notebook.

    A number that is printed rounded keeps its exact value, and CSV and LaTeX are made from that.

    Attributes:
        header: The columns' names.
        rows: The cells, as text.
        source: The records that the table shows, if it was made from some. CSV and LaTeX then come from them.

    >>> Table.of(["group", "cost"], [["A B", 13]]).csv()
    'group,cost\\nA B,13\\n'
    """

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    source: _Source | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
        """Make a table from cells of any kind.

        Args:
            header: The columns' names.
            rows: The cells. None becomes a dash. A number stays a number in CSV and LaTeX, and text stays text.

        Returns:
            The table.
        """
        printed_rows = []
        for row in rows:
            printed_rows.append(tuple(_as_printed(cell) for cell in row))
        return cls(tuple(header), tuple(printed_rows))

    def __str__(self) -> str:
        return as_text(self.header, self.rows)

    def _repr_html_(self) -> str:
        return self.html()

    def html(self) -> str:
        """As an HTML table."""
        return as_html(self.header, self.rows)

    def csv(self) -> str:
        """As CSV, with plain numbers. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        if self.source is not None:
            return self.source.csv()
        return as_csv(self._columns())

    def latex(self) -> str:
        """As LaTeX for booktabs, with one number of decimals in each column."""
        if self.source is not None:
            return self.source.latex(is_verbatim=True)
        return as_latex(self._columns(), context=(), is_verbatim=True)

    def _columns(self) -> list[Column]:
        """The cells by column, with each printed number as its exact value."""
        columns = []
        for place, name in enumerate(self.header):
            cells = [row[place] for row in self.rows]
            values = [cell.value if isinstance(cell, Printed) else cell for cell in cells]
            columns.append(Column(name, values))
        return columns


def _as_printed(cell: object) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, Printed):
        return cell
    if _is_finite_number(cell):
        return Printed(str(cell), cell)
    return str(cell)


def _is_finite_number(cell: object) -> bool:
    if isinstance(cell, float):
        return math.isfinite(cell)
    return isinstance(cell, int | Fraction) and not isinstance(cell, bool)
