"""How the report rounds money, kilometres and percentages. Saved tables keep the exact numbers."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ctgtheory import Table
from ctgtheory.support.tables import Bounded, Records, bounds_text

_MONEY_PLACES = 2


def _three_digits(number: Fraction, rounding: str) -> str:
    digits = decimal.Context(3, rounding).divide(number.numerator, number.denominator)
    is_of_usual_size = -6 < digits.adjusted() < 9
    return format(digits, "f" if is_of_usual_size else "g")


def percent(part: Fraction, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """A part as a percentage with three digits, such as `21.5%`. Only the whole is written as `100%`."""
    text = _three_digits(100 * part, rounding)
    if text == "100" and rounding == decimal.ROUND_HALF_EVEN and part != 1:
        return "just under 100%" if part < 1 else "just over 100%"
    return f"{text}%"


def percent_span(parts: Sequence[Fraction]) -> str:
    """The least and the most of these parts, such as `0% to 21.5%`."""
    least, most = percent(min(parts)), percent(max(parts))
    return least if least == most else f"{least} to {most}"


def _with_places(number: Fraction, places: int) -> str:
    """Rounded to these decimals. A number that would then read as 0, or be very long, gets three digits."""
    nearest = round(number, places)
    if (number and not nearest) or abs(number) >= 10**12:
        return _three_digits(number, decimal.ROUND_HALF_EVEN)
    return f"{float(nearest):.{places}f}"


def money(amount: Fraction | Bounded) -> str:
    """An amount to the cent. The bounds of one that is not proved are rounded outwards."""
    if not isinstance(amount, Bounded):
        return _with_places(amount, _MONEY_PLACES)
    if not amount.exists:
        return "-"
    if amount.value is None:
        return bounds_text(amount.lower, amount.upper, _MONEY_PLACES)
    return money(Fraction(amount.value))


def hours(number: Fraction) -> str:
    """Hours in a table, with two decimals."""
    return _with_places(number, 2)


def tenths(number: Fraction) -> str:
    """Kilometres or hours in a sentence, with one decimal."""
    return _with_places(number, 1)


def rounded_table(table: Table, writers: Mapping[str, Callable[[Any], str]]) -> Table:
    """A table made from `Records`, with the numbers of some columns written by these functions."""
    records = table.source
    assert isinstance(records, Records)
    rows = []
    for values, texts in zip(records.rows, table.rows, strict=True):
        row = list(texts)
        for place, name in enumerate(table.header):
            if name in writers and values[place] is not None:
                row[place] = writers[name](values[place])
        rows.append(tuple(row))
    return Table(table.header, tuple(rows), source=records)
