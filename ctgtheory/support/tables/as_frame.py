"""The renderer for pandas."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from ..errors import LimitError
from ..exact import fits_a_float
from .cells import Column, with_bounds_apart


def as_frame(columns: list[Column], exact: bool) -> Any:
    """The columns as a DataFrame, of fractions if `exact` and otherwise of floats."""
    import pandas  # slow to import

    series = {}
    for name, cells in with_bounds_apart(columns):
        has_amounts = any(cell is None or isinstance(cell, Fraction) for cell in cells)
        if exact and has_amounts:
            # As objects, or pandas would turn None into NaN and whole numbers into floats.
            series[name] = pandas.Series(cells, dtype=object)
        else:
            series[name] = [_without_fractions(cell) for cell in cells]
    return pandas.DataFrame(series)


def _without_fractions(cell: Any) -> Any:
    if cell is None:
        return math.nan
    if not isinstance(cell, Fraction):
        return cell
    if not fits_a_float(cell):
        raise LimitError("a number here is too large or too small for a float: use to_frame(exact=True)")
    return float(cell)
