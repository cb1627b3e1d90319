"""Whether a function that answers yes or no, run on exact numbers, does what it does on floats.

An axiom or a notion's `better` is judged exactly, and floats may break a tie the other way. So a difference counts
only if the exact run met no tie, or computed nothing that floats would round.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, cast

from ..support.errors import InputError
from .amounts import READER, MeantFraction, Operation, Reader, as_fraction, reading
from .floats import meant
from .source import steps_taken

Run = Callable[[Callable[[Fraction], Any], bool], bool | None]
"""Calls the function with each number converted as given, on an exact copy or else on a plain one.

It gives None if the function goes a way for which there are no numbers."""

ADVICE = "Write it in plain Python arithmetic: pandas rounds only floats, and a test of a type sees no float"
_SAFE_BITS = 45  # a float has 53
_NEAR = Fraction(1, 10**12)  # as a part of the largest number met
_UNEVEN = 1037  # a factor of this over a power of two gives round numbers many decimals


class _Watch(Reader):
    """What one exact run has met."""

    def __init__(self) -> None:
        self.has_rounding = self.has_tie = False
        self.largest, self.denominators = Fraction(0), 1

    def given(self, factor: Fraction, value: Fraction) -> MeantFraction:
        self.denominators = math.lcm(self.denominators, value.denominator)
        return _Watched.of(*(factor * value).as_integer_ratio())

    def saw(self, top: int, bottom: int) -> None:
        self.has_rounding |= bottom.bit_count() > 1 or top.bit_length() > _SAFE_BITS
        self.largest = max(self.largest, Fraction(abs(top), bottom))

    def are_near(self, one: Any, other: Any) -> bool:
        return abs(as_fraction(one) - as_fraction(other)) <= _NEAR * self.largest

    def read(self, value: float) -> Fraction:
        self.has_rounding |= meant(value) != value
        return meant(value)

    def saw_float_made(self) -> None:
        self.has_rounding = self.has_tie = True  # what it does with the float is out of sight


def _watch() -> _Watch:
    return cast(_Watch, READER.get())


class _Watched(MeantFraction):
    """An exact number that reports each rounding and each tie."""

    __slots__ = ()

    @staticmethod
    def of(top: int, bottom: int = 1) -> MeantFraction:
        _watch().saw(top, bottom)
        return _Watched(top, bottom)

    def combine(self, operation: Operation, left: Any, right: Any) -> Any:
        for operand in left, right:
            _watch().saw(*operand.as_integer_ratio())
        return super().combine(operation, left, right)

    def compare(self, operation: Operation, other: Any) -> bool:
        _watch().saw(*other.as_integer_ratio())
        _watch().has_tie |= other is not self and _watch().are_near(self, other)
        return bool(operation(as_fraction(self), as_fraction(other)))

    def if_less(self, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        _watch().has_tie |= _watch().are_near(left, right) and not _watch().are_near(then, otherwise)
        return self.of(*(then if as_fraction(left) < as_fraction(right) else otherwise).as_integer_ratio())

    def __floor__(self) -> Any:
        _watch().has_tie |= _watch().are_near(self, round(as_fraction(self)))
        return super().__floor__()


def difference(function: Any, run: Run, *, compares_steps: bool = False) -> str:
    """How the two runs differ, in words. Empty if they do not.

    They are compared on the numbers themselves, and on a multiple of them that floats hold exactly.

    Args:
        function: The user's.
        run: One call of it.
        compares_steps: Code that only floats reach is a difference too. It could hide a branch from a proof.
    """
    factor = Fraction(1)
    for _ in range(2):
        watch = _Watch()
        exactly = partial(_read_by, watch, run, partial(watch.given, factor), True)
        plainly = partial(_read_by, Reader(), run, partial(_as_float, factor), False)
        with suppress(InputError, OverflowError):  # a function may need what only one kind of number can do
            answer = exactly()
            if answer is not None and not (watch.has_rounding and watch.has_tie):
                if answer != plainly():
                    return f"says {answer} on ctg's exact numbers but not on floats, and no tie explains it"
                steps = [steps_taken(function, one) for one in (plainly, exactly) if compares_steps]
                if steps and steps[0] and steps[1] and steps[0] - steps[1]:
                    return "runs code on floats that it skips on ctg's exact numbers"
        whole = watch.denominators * _UNEVEN
        factor = Fraction(whole, 2 ** (whole.bit_length() - 1))
    return ""


def _read_by(reader: Reader, run: Run, number: Callable[[Fraction], Any], is_exact: bool) -> bool | None:
    with reading(reader):
        return run(number, is_exact)


def _as_float(factor: Fraction, value: Fraction) -> float:
    return float(factor * value)
