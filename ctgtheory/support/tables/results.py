"""The base classes of results. A result says what its rows are, and gets every way of showing them from here."""

from __future__ import annotations

from typing import Any

from .records import Records
from .table import Table

_MOST_ROWS_IN_A_NOTEBOOK = 200


class Recorded:
    """A result that is data. A subclass needs only `records`."""

    def records(self) -> Records:
        """The rows that `to_frame`, `to_csv` and `to_latex` give."""
        raise NotImplementedError

    def to_frame(self, exact: bool = False) -> Any:
        """The result as a pandas DataFrame, with one observation a row.

        Args:
            exact: Give amounts as exact fractions, and not as floats.

        Returns:
            The frame. A number that is not proved is missing: NaN, or None if `exact`. Its bounds are in the
            columns `NAME_lower` and `NAME_upper`.

        Raises:
            LimitError: If no float can hold one of the numbers.
        """
        return self.records().frame(exact)

    def to_csv(self) -> str:
        """The rows of `to_frame` as CSV.

        Returns:
            The text. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
        """
        return self.records().csv()

    def to_latex(self) -> str:
        """The rows of `to_frame` as a LaTeX tabular, which needs the package booktabs.

        Returns:
            The text. Each column has one number of decimals, and a number that is not proved shows its bounds.
            A table that does not fit on one page of `article` comes as several tabulars.
        """
        return self.records().latex()


class Tabular(Recorded):
    """A result that prints as its table, in a terminal and in a notebook."""

    def table(self) -> Table:
        """The result as a `Table` of text, as it prints."""
        return self.records().table()

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        table = self.table()
        shown = Table(table.header, table.rows[:_MOST_ROWS_IN_A_NOTEBOOK])
        left_out = len(table.rows) - len(shown.rows)
        if not left_out:
            return shown.html()
        return shown.html() + f"<p>and {left_out} more rows, which <code>.table()</code> has</p>"
