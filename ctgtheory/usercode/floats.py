"""Reading a float as the number that its author meant."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

_LAST_PLACES = 8  # enough for 1 - 0.97, and for every other whole percentage
_BITS_OF_A_FLOAT = 53
_PLAIN_DIGITS = 11  # about one arbitrary float in 100,000 has a reading as short as this


@lru_cache(maxsize=4096)
def meant(value: float) -> Fraction:
    """The simplest fraction within a few units of a float's last place.

    A decimal that takes no more digits to write than that fraction is kept as it was written.

    >>> [str(meant(x)) for x in (0.7, 1 / 3, 1 - 0.7, 0 / 3, 0.123456789)]
    ['7/10', '1/3', '3/10', '0', '123456789/1000000000']
    """
    written = Decimal(repr(float(value)))
    if value == math.floor(value):
        return Fraction(written)
    size = Fraction(abs(value))
    slack = _LAST_PLACES * Fraction(math.ulp(value))
    lowest = max(size - slack, size / 2)  # the tiniest floats are only a few units of their last place
    simplest = simplest_between(lowest, size + slack)
    if len(written.as_tuple().digits) <= _digits(simplest):
        return Fraction(written)
    return simplest if value > 0 else -simplest


@lru_cache(maxsize=4096)
def has_plain_reading(value: float) -> bool:
    """Whether the reading is too short to be chance. That of an irrational number only approximates it.

    >>> has_plain_reading(2 / 7), has_plain_reading(1e-12), has_plain_reading(math.sqrt(2))
    (True, True, False)
    """
    written = Decimal(repr(float(value))).normalize()
    return min(len(written.as_tuple().digits), _digits(meant(value))) <= _PLAIN_DIGITS


def is_from_a_float(number: Fraction) -> bool:
    """Whether it is the long binary expansion of a float that has a plain reading.

    >>> [is_from_a_float(x) for x in (Fraction(0.7), Fraction(7, 10), Fraction(1, 2**50))]
    [True, False, False]
    """
    top, bottom = number.as_integer_ratio()
    is_over_a_high_power_of_two = bottom.bit_count() == 1 and 32 < bottom.bit_length() < 1000
    fits_a_float = top.bit_length() <= _BITS_OF_A_FLOAT
    return is_over_a_high_power_of_two and fits_a_float and has_plain_reading(top / bottom)


def _digits(number: Fraction) -> int:
    return len(str(abs(number.numerator))) + len(str(number.denominator))


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from `low` to `high`, both positive.

    It follows the continued fraction that the two share, and ends it at the first whole number between.

    >>> simplest_between(Fraction("1.82"), Fraction("1.84"))
    Fraction(11, 6)
    """
    a, b = low.as_integer_ratio()
    c, d = high.as_integer_ratio()
    # The last two convergents of the continued fraction so far.
    top, bottom = 1, 0
    top_before, bottom_before = 0, 1
    while True:
        ceiling = -(-a // b)
        if ceiling * d <= c:  # a whole number lies from a/b to c/d
            return Fraction(ceiling * top + top_before, ceiling * bottom + bottom_before)
        whole = ceiling - 1
        top, top_before = whole * top + top_before, top
        bottom, bottom_before = whole * bottom + bottom_before, bottom
        # Take the whole part off both ends and invert them, which swaps them.
        a, b, c, d = d, c - whole * d, b, a - whole * b
