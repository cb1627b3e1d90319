"""What a cell of a result can hold, and how it is put in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..exact import exact, readable, rounded, show

_USUAL_PLACES = 4
_MOST_PLACES = 30


class Column(NamedTuple):
    """A column's name, and its cells from top to bottom. This is what the renderers take."""

    name: str
    cells: list[Any]


@dataclass(frozen=True)
class Bounded:
    """A number that a search may leave open.

    Attributes:
        value: The number, or None if it is not proved.
        lower: It is at least this. None means that no lower bound is known.
        upper: It is at most this. None means that no upper bound is known.
        exists: False if no such number is sought, or if it is proved that there is none.
    """

    value: Fraction | float | None
    lower: Fraction | float | None
    upper: Fraction | float | None
    exists: bool = True


class Printed(str):
    """The text of a number in a printed table. It keeps the number, so CSV and LaTeX never read the text back.

    >>> cell = Printed("~0.33", Fraction(1, 3))
    >>> print(cell, cell.value)
    ~0.33 1/3
    """

    value: Any

    def __new__(cls, text: str, value: Any) -> Printed:
        """From the `text` to print, and the exact `value` that it stands for."""
        cell = super().__new__(cls, text)
        cell.value = value
        return cell

    def __reduce__(self) -> tuple[Any, ...]:
        return Printed, (str(self), self.value)


def in_full(number: Fraction | int | Bounded | None) -> str | None:
    """A cell for `Table.of` that prints a number with all its digits, as suits a cost.

    Args:
        number: The number. One that is not proved prints as its bounds.

    Returns:
        The cell, or None if there is no such number.
    """
    return _printed(number, show, places=None)


def in_short(number: Fraction | int | Bounded | None, places: int = _USUAL_PLACES) -> str | None:
    """A cell for `Table.of` that prints a long fraction rounded and marked with `~`, as suits a share or a price.

    Args:
        number: The number. One that is not proved prints as its bounds.
        places: The decimals of whatever is rounded.

    Returns:
        The cell, or None if there is no such number.
    """
    return _printed(number, lambda value: readable(value, places), places)


def _printed(number: Any, write: Callable[[Fraction], str], places: int | None) -> str | None:
    if isinstance(number, Bounded):
        if not number.exists:
            return None
        if number.value is None:
            return bounds_text(number.lower, number.upper, places)
        number = number.value
    if number is None:
        return None
    if number == math.inf:
        return Printed("unbounded", number)
    return Printed(write(exact(number)), number)


def bounds_text(
    lower: Fraction | float | None,
    upper: Fraction | float | None,
    places: int | None = None,
    *,
    write: Callable[[Fraction], str] = show,
) -> str:
    """The words for a number of which only bounds are known. Every table and message takes them from here.

    Args:
        lower: The number is at least this, or None if no lower bound is known.
        upper: The number is at most this, or None if no upper bound is known.
        places: Round to this many decimals. The bounds are rounded outwards, so that they stay true.
        write: Without `places`, what writes each bound. It must write it exactly, as `str` does.

    >>> bounds_text(Fraction(2, 3), Fraction(4, 3), places=2), bounds_text(Fraction(3, 2), None, write=str)
    ('0.66 to 1.34', 'at least 3/2')
    """

    def text_of(bound: Fraction | float, to_whole: Callable[[Fraction], int]) -> str:
        if places is None:
            return write(exact(bound))
        return _with_places(bound, places, to_whole)

    if upper is None or upper == math.inf:
        if lower is None:
            return "?"
        return f"at least {text_of(lower, math.floor)}"
    if lower is None:
        return f"at most {text_of(upper, math.ceil)}"
    return f"{text_of(lower, math.floor)} to {text_of(upper, math.ceil)}"


def _with_places(number: Fraction | float, places: int, to_whole: Callable[[Fraction], int] = round) -> str:
    """The number with exactly this many decimals. `to_whole` says which way to round."""
    scale = 10**places
    digits = to_whole(exact(number) * scale)
    if places == 0:
        return show(digits)
    return rounded(Fraction(digits, scale), places)


def column_in_words(cells: list[Any], missing: str) -> list[str]:
    """The cells of one column as text, all with the same number of decimals.

    Args:
        cells: The column's values.
        missing: The text for a number that does not exist.
    """
    places = _places_for(cells)
    return [_in_words(cell, places, missing) for cell in cells]


def _in_words(cell: Any, places: int, missing: str) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Bounded):
        if not cell.exists:
            return missing
        if cell.value is None:
            return bounds_text(cell.lower, cell.upper, places)
        cell = cell.value
    if cell is None:
        return missing
    if cell == math.inf:
        return "unbounded"
    return _with_places(cell, places)


def _places_for(cells: Iterable[Any]) -> int:
    """The fewest decimals that show every number exactly, up to the usual four.

    More are used if a rounded number would pass for 0 or 1, since a price of exactly 1 is a finding.
    """
    numbers = _fractions_in(cells)
    for places in range(_MOST_PLACES):
        inexact = [number for number in numbers if round(number, places) != number]
        if not inexact:
            return places
        is_misleading = any(round(number, places) in (0, 1) for number in inexact)
        if places >= _USUAL_PLACES and not is_misleading:
            return places
    return _MOST_PLACES


def _fractions_in(cells: Iterable[Any]) -> set[Fraction]:
    """The finite numbers in these cells that may need decimals, bounds included."""
    values = []
    for cell in cells:
        if isinstance(cell, Bounded):
            values += [cell.value, cell.lower, cell.upper]
        else:
            values.append(cell)
    return {exact(value) for value in values if isinstance(value, Fraction | float) and value != math.inf}


def with_bounds_apart(columns: list[Column]) -> list[Column]:
    """The columns as plain values, for CSV and frames.

    A bounded number keeps its place only if it is proved. Its bounds get two columns of their own, at the end.
    """
    value_columns = []
    bound_columns = []
    for name, cells in columns:
        if not any(isinstance(cell, Bounded) for cell in cells):
            value_columns.append(Column(name, cells))
            continue
        # A plain cell among bounded ones is its own lower and upper bound.
        bounded = [cell if isinstance(cell, Bounded) else Bounded(cell, cell, cell) for cell in cells]
        value_columns.append(Column(name, [cell.value for cell in bounded]))
        bound_columns.append(Column(f"{name}_lower", [cell.lower for cell in bounded]))
        bound_columns.append(Column(f"{name}_upper", [cell.upper for cell in bounded]))
    return value_columns + bound_columns
