"""Imitating the rounding of floats on exact numbers, to see where floats may go another way.

An axiom such as `sum(shares) == cost` is meant exactly, and floats may break that tie either way. That is no reason
to distrust the exact run. So the exact run is repeated several times. The first rounds each result as a float would.
Each of the others also moves each rounded result by a few units of its last place. A number that a float holds
exactly stays as it is, and so a tie between such numbers explains nothing.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, cast

from .amounts import READER, MeantFraction, Operation, Reader, as_fraction
from .floats import meant

_IMITATIONS = 24  # each breaks a tie either way with even odds
_LAST_PLACES = 64


class Rounding(Reader):
    """One imitation of floats. It rounds equal numbers alike."""

    def __init__(self, seed: int) -> None:
        self._chance = random.Random(seed)
        self._reach = _LAST_PLACES if seed else 0
        self._rounded: dict[tuple[int, int], tuple[int, int]] = {}

    def number(self, value: Fraction) -> MeantFraction:
        """An input of the function, as this run gives it."""
        return _Rounded.of(*value.as_integer_ratio())

    def read(self, value: float) -> Fraction:
        """A float constant, whose author meant a number that it may not hold exactly."""
        if not self._reach:
            return Fraction(value)
        return Fraction(*self.rounded(*meant(value).as_integer_ratio()))

    def rounded(self, top: int, bottom: int) -> tuple[int, int]:
        """A float near this fraction, as a ratio."""
        if (top, bottom) not in self._rounded:
            try:
                nearest = top / bottom
            except OverflowError:
                return top, bottom
            if nearest.as_integer_ratio() != (top, bottom):
                nearest += self._chance.randint(-self._reach, self._reach) * math.ulp(nearest)
            self._rounded[top, bottom] = nearest.as_integer_ratio()
        return self._rounded[top, bottom]


def imitations() -> Iterator[Rounding]:
    """Seeded imitations of floats, enough to break any one tie in both directions."""
    for seed in range(_IMITATIONS):
        yield Rounding(seed)


class _Rounded(MeantFraction):
    """An exact number whose operands and results are rounded by the current `Rounding`."""

    __slots__ = ()

    @staticmethod
    def of(top: int, bottom: int = 1) -> MeantFraction:
        rounding = cast(Rounding, READER.get())
        return _Rounded(*rounding.rounded(top, bottom))

    def combine(self, operation: Operation, left: Any, right: Any) -> Any:
        left = self.of(*left.as_integer_ratio())
        right = self.of(*right.as_integer_ratio())
        return super().combine(operation, left, right)

    def compare(self, operation: Operation, other: Any) -> bool:
        return bool(operation(as_fraction(self), as_fraction(other)))
