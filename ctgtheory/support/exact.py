"""Exact numbers: reading them from what users give, and writing them as text."""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from . import limits
from .errors import InputError, LimitError, quoted

Number = Fraction | int | float | str | Decimal

_NUMBER = re.compile(
    r"""
    (?P<sign>[+-]?)
    (?:
        (?P<numerator>[0-9]+) / (?P<denominator>[0-9]+)
        |
        (?P<whole>[0-9]*) (?:\.(?P<decimals>[0-9]*))? (?:[eE](?P<exponent>[+-]?[0-9]+))?
    )
    """,
    re.VERBOSE,
)
_TOO_LARGE = 10**limits.DIGITS
_MOST_DECIMALS = 30  # a number that needs more is written as a fraction
_LONGEST_READABLE_FRACTION = len("11/12")


def exact(value: object) -> Fraction:
    """The number that the user meant.

    Text is read digit for digit. A float is read as it prints, so 0.1 is one tenth.

    >>> exact("9.24"), exact(0.1), exact("1/3")
    (Fraction(231, 25), Fraction(1, 10), Fraction(1, 3))
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, str):
        return _parse(value.strip())
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        return _parse(str(value))
    raise InputError(f"{quoted(value)} is not a number")


def _parse(text: str) -> Fraction:
    # Checked first, because turning a very long text into a number is slow.
    if len(text) > 3 * limits.DIGITS:
        raise _too_long(text)
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise InputError(f"{quoted(text)} is not a number")
    sign, numerator, denominator, whole, decimals, exponent = match.groups(default="")

    if numerator:
        if int(denominator) == 0:
            raise InputError(f"{quoted(text)} divides by zero")
        return within_limit(Fraction(int(sign + numerator), int(denominator)))

    if not whole and not decimals:
        raise InputError(f"{quoted(text)} is not a number")
    power = int(exponent or 0)
    if abs(power) > limits.EXPONENT:
        raise LimitError(f"{quoted(text)} has an exponent past the limit of {limits.EXPONENT}")
    # 9.24 is the digits 924 times ten to the power -2.
    digits = int(sign + whole + decimals)
    power -= len(decimals)
    if power < 0:
        return within_limit(Fraction(digits, 10**-power))
    return within_limit(Fraction(digits * 10**power))


def within_limit(value: Fraction) -> Fraction:
    """The same value. Raises `LimitError` if it has more digits than the limit."""
    if abs(value.numerator) > _TOO_LARGE or value.denominator > _TOO_LARGE:
        raise _too_long(show(value))
    return value


def _too_long(text: str) -> LimitError:
    return LimitError(f"{quoted(text)} is past the limit of {limits.DIGITS} digits")


def common_denominator(values: Iterable[Fraction | int]) -> int:
    """The least factor that makes every value whole. Raises `LimitError` if it has more digits than the limit."""
    most_bits = limits.COMMON_DENOMINATOR_DIGITS * math.log2(10)
    denominators = {value.denominator for value in values}
    common = 1
    for denominator in denominators:
        common = math.lcm(common, denominator)
        if common.bit_length() > most_bits:
            raise LimitError(
                f"the costs' common denominator is past the limit of {limits.COMMON_DENOMINATOR_DIGITS} digits"
            )
    return common


def fits_a_float(value: Fraction) -> bool:
    """Whether a float can hold about this value, and would not turn it into zero or infinity."""
    return value == 0 or sys.float_info.min <= abs(value) <= sys.float_info.max


def has_short_decimal(value: Fraction | int) -> bool:
    """Whether a decimal of at most thirty places is exactly this value."""
    return bool(10**_MOST_DECIMALS % value.denominator == 0)


def digits_of(whole: int) -> str:
    """A whole number as text. Unlike `str`, this has no limit on the number of digits."""
    return str(Decimal(whole))


def show(value: Fraction | int) -> str:
    """Text that `Fraction()` reads back exactly: a decimal if there is a short one, and otherwise a fraction.

    >>> show(Fraction(231, 25)), show(Fraction(-1, 3)), show(4)
    ('9.24', '-1/3', '4')
    """
    return _shown(value.numerator, value.denominator)


# A table of rides writes the same few thousand numbers again and again.
@lru_cache(maxsize=2**14)
def _shown(numerator: int, denominator: int) -> str:
    if denominator == 1:
        return digits_of(numerator)
    if not has_short_decimal(Fraction(numerator, denominator)):
        return f"{digits_of(numerator)}/{digits_of(denominator)}"
    sign = "-" if numerator < 0 else ""
    whole, remainder = divmod(abs(numerator), denominator)
    decimals = remainder * 10**_MOST_DECIMALS // denominator
    decimals_text = str(decimals).zfill(_MOST_DECIMALS).rstrip("0")
    return f"{sign}{digits_of(whole)}.{decimals_text}"


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as `1 group` or `2 groups`."""
    if number == 1:
        return f"1 {noun}"
    return f"{number} {noun}s"


def rounded(value: Fraction | int, places: int) -> str:
    """A decimal with exactly this many places, which must be one or more. A half goes to the even digit."""
    sign = "-" if value < 0 else ""
    scaled = round(abs(value) * 10**places)
    digits = digits_of(scaled).zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def readable(value: Fraction | int, places: int = 4) -> str:
    """The exact value if that is easy to read, and otherwise a rounded one, marked with `~`.

    >>> readable(Fraction(11, 6)), readable(Fraction(5124, 4024))
    ('11/6', '~1.2734')
    """
    text = show(value)
    if has_short_decimal(value) or len(text) <= _LONGEST_READABLE_FRACTION:
        return text
    return "~" + rounded(value, places)
