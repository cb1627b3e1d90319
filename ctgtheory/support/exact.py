"""Exact numbers, in and out."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from . import limits
from .errors import InputError, LimitError, quoted

Number = Fraction | int | float | str | Decimal

_NUMBER = re.compile(r"([+-]?)(?:([0-9]+)/([0-9]+)|([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?)")
_TOO_LARGE = 10**limits.DIGITS


def exact(value: object) -> Fraction:
    """The number meant: text digit for digit, a float through its shortest repr.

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
    if len(text) > 3 * limits.DIGITS:
        raise _too_long(text)
    match = _NUMBER.fullmatch(text)
    if not match or not (match[2] or match[4] or match[5]):
        raise InputError(f"{quoted(text)} is not a number")
    sign, top, bottom, whole, decimals, exponent = match.groups("")
    if top:
        if not int(bottom):
            raise InputError(f"{quoted(text)} divides by zero")
        return within_limit(Fraction(int(sign + top), int(bottom)))
    power = int(exponent or 0)
    if abs(power) > limits.EXPONENT:
        raise LimitError(f"{quoted(text)} has an exponent past the limit of {limits.EXPONENT}")
    power -= len(decimals)
    digits = int(sign + whole + decimals)
    return within_limit(Fraction(digits, 10**-power) if power < 0 else Fraction(digits * 10**power))


def within_limit(value: Fraction) -> Fraction:
    """The value, unless it has more digits than the limit."""
    if abs(value.numerator) > _TOO_LARGE or value.denominator > _TOO_LARGE:
        raise _too_long(show(value))
    return value


def _too_long(text: str) -> LimitError:
    return LimitError(f"{quoted(text)} is past the limit of {limits.DIGITS} digits")


def common_denominator(values: Iterable[Fraction | int]) -> int:
    """The least number that makes every value whole, unless it is past the limit."""
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common.bit_length() > limits.COMMON_DENOMINATOR_DIGITS * math.log2(10):
            raise LimitError(
                f"the costs' common denominator is past the limit of {limits.COMMON_DENOMINATOR_DIGITS} digits"
            )
    return common


def show(value: Fraction | int) -> str:
    """Text that `Fraction()` reads back exactly: a decimal where there is a short one.

    >>> show(Fraction(231, 25)), show(Fraction(-1, 3)), show(4)
    ('9.24', '-1/3', '4')
    """
    top, bottom = value.numerator, value.denominator
    if bottom == 1:
        return str(Decimal(top))  # Decimal has no cap on the digits that it prints
    if 10**30 % bottom:
        return f"{Decimal(top)}/{Decimal(bottom)}"
    whole, rest = divmod(abs(top), bottom)
    return f"{'-' if top < 0 else ''}{Decimal(whole)}.{rest * 10**30 // bottom:030}".rstrip("0")


def counted(number: int, noun: str) -> str:
    """Such as `1 group` or `2 groups`."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def rounded(value: Fraction | int, places: int) -> str:
    """A decimal with exactly this many places. A half goes to the even digit."""
    digits = str(Decimal(round(abs(value) * 10**places))).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def readable(value: Fraction | int, places: int = 4) -> str:
    """For a table: the exact value where that is short, else a rounded one marked with `~`.

    >>> readable(Fraction(11, 6)), readable(Fraction(5124, 4024))
    ('11/6', '~1.2734')
    """
    text = show(value)
    return text if "/" not in text or len(text) <= 5 else "~" + rounded(value, places)
