"""The one rule for a column's name. Files, `--data`, the prover and `Game.datum` all follow it.

1. Case, spaces, hyphens and underscores do not matter: `Trip length` and `trip-length` are one column.
2. A part in brackets does matter: `income (2023)` and `income (2024)` are two columns.
3. To ask for a column, the brackets may be left out if only one column is then meant.

The columns that every game can have, such as `distance`, exist once. There the brackets can only hold a unit.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from ..support.errors import InputError, quoted
from .rides import SINGLE_MEASURES

MEASURE_COLUMNS = (*SINGLE_MEASURES, "direct_costs")

_OPENING_BRACKET = re.compile(r"[(\[]")
_SEPARATORS = re.compile(r"[\s-]+")


def _split_at_bracket(written: str) -> tuple[str, str]:
    """The text before the first bracket, and the rest."""
    bracket = _OPENING_BRACKET.search(written)
    if bracket is None:
        return written, ""
    return written[: bracket.start()], written[bracket.start() :]


@lru_cache(maxsize=2**12)
def column_name(written: str) -> str:
    """The stem of a name: its plain form, without the brackets. Readers know a column's role by this.

    >>> column_name("Passenger-hours"), column_name("Cost (€)")
    ('passenger_hours', 'cost')
    """
    stem, _ = _split_at_bracket(written)
    return _SEPARATORS.sub("_", stem.strip().casefold())


@lru_cache(maxsize=2**12)
def column_key(written: str) -> str:
    """The plain form of a whole name. Two names are the same column if their keys are equal.

    >>> column_key("Income(2023)"), column_key("Trip length"), column_key("Distance (km)")
    ('income (2023)', 'trip_length', 'distance')
    """
    stem = column_name(written)
    _, brackets = _split_at_bracket(written)
    if not brackets or stem in MEASURE_COLUMNS:
        return stem
    return stem + " " + _SEPARATORS.sub("_", brackets.strip().casefold())


def could_mean(asked: str, column: str) -> bool:
    """Whether two names differ at most in that one of them leaves out the brackets."""
    asked_key, key = column_key(asked), column_key(column)
    return asked_key in (key, column_name(column)) or key == column_name(asked)


def find_column(asked: str, columns: Iterable[str]) -> str | None:
    """The column that a name stands for.

    Args:
        asked: The name, as a function or an option spells it.
        columns: The names to choose from.

    Returns:
        One of `columns`, or None if the name stands for none of them.

    Raises:
        InputError: If it could stand for more than one.

    >>> find_column("income", ["Income (€)", "age"])
    'Income (€)'
    """
    return _find_among(asked, tuple(columns))


# A protocol asks for the same few columns in every group.
@lru_cache(maxsize=2**10)
def _find_among(asked: str, columns: tuple[str, ...]) -> str | None:
    same = [column for column in columns if column_key(column) == column_key(asked)]
    require_distinct_columns(same)
    if same:
        return same[0]
    close = [column for column in columns if could_mean(asked, column)]
    if len(close) > 1:
        choices = " or ".join(quoted(column) for column in close)
        raise InputError(f"the column {quoted(asked)} could be {choices}: write its whole name")
    return close[0] if close else None


def require_distinct_columns(columns: Iterable[str]) -> None:
    """Raise `InputError` if two of these names are the same column."""
    seen: dict[str, str] = {}
    for column in columns:
        key = column_key(column)
        if key in seen:
            raise InputError(f"{quoted(seen[key])} and {quoted(column)} name the same column: rename one")
        seen[key] = column
