"""A game with all its columns, as a pandas DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..support.tables import Records
from .groups import show_matching
from .rides import Ride, ride_values


def frame_of(rides: Sequence[Ride], exact: bool) -> Any:
    """A row for each ride, and a column for all that is known of any.

    Where a column has a number for each member of a shared ride, its cells are tuples. Other cells are numbers.
    """
    rows = [ride_values(ride) for ride in rides]
    frame = Records.of(["group"], ([show_matching([ride.group])] for ride in rides)).frame(exact)
    for column in dict.fromkeys(name for row in rows for name in row):
        cells = [row.get(column) for row in rows]
        if any(isinstance(cell, tuple) and len(cell) > 1 for cell in cells):
            frame[column] = [_as_tuple(cell, exact) for cell in cells]
        else:
            numbers = ([cell[0] if isinstance(cell, tuple) else cell] for cell in cells)
            frame[column] = Records.of([column], numbers).frame(exact)[column]
    return frame


def _as_tuple(cell: Any, exact: bool) -> tuple[Fraction | float, ...] | None:
    if cell is None or exact:
        return cell  # type: ignore[no-any-return]
    return tuple(float(number) for number in cell)
