"""One definition can serve numbers and solvers alike, if it is told how its comparisons combine.

`a < b` works on numbers and on a solver's terms. Python's `and` and `or` work on numbers only. So a definition
takes a `Logic`, and writes `logic.every([a < b, b < c])`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple


class Logic(NamedTuple):
    """How comparisons combine.

    Attributes:
        every: The condition that all in a list hold: `all` for numbers, and `And` for Z3.
        some: The condition that at least one holds: `any` for numbers, and `Or` for Z3.
        filled_in: Turns a Z3 condition into one of this logic. It takes the condition, and a value for each of its
            unknowns by name. Plain numbers have no use for it.
    """

    every: Callable[[list[Any]], Any]
    some: Callable[[list[Any]], Any]
    filled_in: Any = None


PLAIN = Logic(all, any)
"""The logic of plain numbers."""
