"""The renderer for CSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Context
from fractions import Fraction
from typing import Any

from ..exact import fits_a_float, has_short_decimal, show
from .cells import Column, with_bounds_apart

# These start with a minus, but hold nothing that a spreadsheet could run.
_DASH_OR_NEGATIVE_NUMBER = re.compile(r"-([0-9][0-9./]*%?)?")
_DIGITS_OF_A_FLOAT = 17


def as_csv(columns: list[Column]) -> str:
    """The columns as CSV, under their names."""
    written_columns = []
    for name, cells in with_bounds_apart(columns):
        written_columns.append([_written(cell) for cell in [name, *cells]])
    return csv_text(zip(*written_columns, strict=True))


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """Rows of text as CSV, with cells quoted where they need it."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue()


def reads_as_formula(cell: str) -> bool:
    """Whether a spreadsheet would take this cell for a formula."""
    return cell.lstrip().startswith(("=", "+", "-", "@"))


def text_cell(text: str) -> str:
    """A user's text as a cell or a header of CSV. What a spreadsheet would run gets a leading apostrophe."""
    # The CSV writer would leave a lone carriage return unquoted, and so break the row.
    text = re.sub("\r\n?", "\n", text)
    if reads_as_formula(text) and not _DASH_OR_NEGATIVE_NUMBER.fullmatch(text):
        return "'" + text
    return text


def _written(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return text_cell(cell)
    if isinstance(cell, Fraction):
        return _as_decimal(cell)
    return str(cell)


def _as_decimal(number: Fraction) -> str:
    """The number as a decimal, since a spreadsheet would read 1/3 as a date.

    The decimal is exact if it can be short. Otherwise it has as many digits as a float.
    """
    if has_short_decimal(number):
        return show(number)
    if fits_a_float(number):
        return str(float(number))
    return str(Context(prec=_DIGITS_OF_A_FLOAT).divide(number.numerator, number.denominator))
