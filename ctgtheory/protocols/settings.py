"""The values of a protocol's parameters, and how they are written in its name: `mine.py:f[rate=0.2]`."""

from __future__ import annotations

import inspect
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from ..usercode.amounts import as_operand
from ..support.errors import InputError, LimitError, quoted
from ..support.exact import exact, show
from .builtin import Rule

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
    """A number becomes a Fraction, and text is read as `--set` reads it. Anything else is kept."""
    if isinstance(value, Range):
        low, high = as_value(value.low), as_value(value.high)
        if not isinstance(low, Fraction) or not isinstance(high, Fraction) or low > high:
            raise InputError(f"a range is LOW..HIGH with two numbers in order, not {value.low}..{value.high}")
        return low if low == high else Range(low, high)
    if isinstance(value, str):
        return _from_text(value.strip())
    if isinstance(value, bool) or not isinstance(number := as_operand(value), numbers.Rational):
        return value
    return exact(number)


def _from_text(text: str) -> Any:
    if text.count("..") == 1 and not text.startswith("../"):
        low, high = text.split("..")
        return as_value(Range(low, high))  # type: ignore[arg-type]
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return exact(text)
    except LimitError:
        raise
    except InputError:
        if re.fullmatch(r"[-+.,/%\d\s]*", text):  # a mistyped number must not pass as text
            raise
        return float(text) if text.lower() in ("inf", "-inf") else text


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
    written = (
        f"{name}={show(value) if isinstance(value, Fraction) else value}" for name, value in settings.items()
    )
    return f"{bare}[{','.join(written)}]" if settings else bare


def _fixes_its_keywords(wrapper: Any) -> bool:
    """A decorator's wrapper without `**` passes on no keyword, whatever the function inside it takes."""
    return inspect.isfunction(wrapper) and not wrapper.__code__.co_flags & inspect.CO_VARKEYWORDS


def further_parameters(rule: Rule) -> dict[str, inspect.Parameter]:
    """Those after the group and the costs. `**` stands for a parameter that takes any keyword."""
    try:
        outer = inspect.unwrap(rule, stop=_fixes_its_keywords)
        listed = list(inspect.signature(partial(outer, (), None), follow_wrapped=False).parameters.values())
    except (TypeError, ValueError):
        return {}
    return {
        "**" if one.kind is one.VAR_KEYWORD else one.name: one
        for one in listed
        if one.kind not in (one.VAR_POSITIONAL, one.POSITIONAL_ONLY)
    }
