"""The settings of a protocol or a notion, and how they are written in its name: `mine.py:f[rate=0.2]`."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..support.errors import InputError, LimitError, quoted
from ..support.exact import exact, show
from ..support.frozen import FrozenDict
from ..support.options import is_command_line, option
from ..usercode.amounts import as_operand
from ..usercode.calling import FromFloat

_WORDS = {"true": True, "false": False, "none": None}
_IN_NAME = re.compile(r"(.*)\[([^\[\]]*=[^\[\]]*)\]", re.DOTALL)


@dataclass(frozen=True)
class Range:
    """Every value of a parameter between two ends, both included.

    Attributes:
        low: The least value.
        high: The greatest.
    """

    low: Fraction
    high: Fraction

    def __str__(self) -> str:
        return f"{show(self.low)}..{show(self.high)}"


def as_value(value: Any) -> Any:
    """A float becomes the number meant, and text is read as `--set` reads it. Anything else is kept."""
    if isinstance(value, Range):
        low, high = as_value(value.low), as_value(value.high)
        if not all(type(end) in (int, Fraction, FromFloat) for end in (low, high)) or low > high:
            raise InputError(f"a range is LOW..HIGH with two numbers in order, not {value.low}..{value.high}")
        return low if low == high else Range(Fraction(low), Fraction(high))
    if isinstance(value, str):
        return _from_text(value.strip())
    if isinstance(value, bool | FromFloat) or not isinstance(value, numbers.Real):
        return value
    if isinstance(value, numbers.Rational):
        return int(value) if isinstance(value, numbers.Integral) else exact(value)
    return FromFloat(number) if isinstance(number := as_operand(value), Fraction) else value


def _from_text(text: str) -> Any:
    if text.count("..") == 1 and not text.startswith("../"):
        low, high = text.split("..")
        return as_value(Range(low, high))  # type: ignore[arg-type]
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return int(exact(text)) if text.lstrip("+-").isdigit() else FromFloat(exact(text))
    except LimitError:
        raise
    except InputError:
        if re.fullmatch(r"[-+.,/%\d\s]*", text):  # a mistyped number must not pass as text
            raise
        return float(text) if text.lower() in ("inf", "-inf") else text


def changed_settings(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """The settings with some more, or with other values for some, in the order of their names."""
    values = {**settings, **{name: as_value(value) for name, value in changes.items()}}
    return FrozenDict(sorted(values.items()))


def how_to_set(name: str, maker: str) -> str:
    """Advice for a parameter without a value. `maker` is the Python function that takes settings."""
    if is_command_line():
        return f"add {option('settings', {name: 'VALUE'}, flag='--set')}"
    return f"write {maker}(..., {name}=VALUE)"


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """From texts of the form `NAME=VALUE`."""
    settings = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals or not name.isidentifier():
            raise InputError(f"a setting is NAME=VALUE or NAME=LOW..HIGH, not {quoted(assignment)}")
        if name in settings:
            raise InputError(f"{name} is set twice")
        if re.search(r"[\[\],:]", value):
            raise InputError(f"the value of {name} is one number or word, not {quoted(value)}")
        try:
            settings[name] = as_value(value)
        except InputError as error:
            error.cause = f"the value of {name}: {error.cause}"
            raise
    return settings


def split_name(name: str) -> tuple[str, dict[str, Any]]:
    """A protocol's name without its settings, and the settings. It runs no code.

    >>> split_name("mine.py:flat[rate=1/5]")
    ('mine.py:flat', {'rate': Fraction(1, 5)})
    """
    match = _IN_NAME.fullmatch(name)
    return (match[1], parse_settings(match[2].split(","))) if match else (name, {})


def name_with(bare: str, settings: Mapping[str, Any]) -> str:
    """The name that `split_name` takes apart."""

    def shown(value: Any) -> str:
        if isinstance(value, FromFloat) and value.denominator == 1:
            return f"{show(value)}.0"
        return show(value) if isinstance(value, Fraction) else str(value)

    written = (f"{name}={shown(value)}" for name, value in settings.items())
    return f"{bare}[{','.join(written)}]" if settings else bare
