"""A game with all its columns, as a pandas DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..support.tables import Records
from .columns import Labels, label_cells
from .groups import show_matching
from .rides import Ride, ride_values


def frame_of(rides: Sequence[Ride], labels: Labels, exact: bool) -> Any:
    """A row for each ride, and a column for all that is known of any.

    Where a column has a number for each member of a shared ride, its cells are tuples. Other cells are numbers,
    or the text of a label.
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
    for column, texts in labels.items():
        if column not in frame:
            frame[column] = [text or None for text in label_cells(texts, rides)]
    return frame


def _as_tuple(cell: Any, exact: bool) -> tuple[Fraction | float, ...] | None:
    if cell is None or exact:
        return cell  # type: ignore[no-any-return]
    return tuple(float(number) for number in cell)
