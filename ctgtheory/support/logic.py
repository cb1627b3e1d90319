"""One definition serves numbers and solvers alike, if it says how its comparisons combine."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple


class Logic(NamedTuple):
    """How comparisons combine: `all` and `any` for numbers, `And` and `Or` for a solver."""

    every: Callable[[list[Any]], Any]
    some: Callable[[list[Any]], Any]
    filled_in: Any = None  # from a Z3 condition, and a value in this logic for each of its unknowns by name


PLAIN = Logic(all, any)
