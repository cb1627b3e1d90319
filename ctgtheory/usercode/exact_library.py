"""Exact versions of the library functions that would turn an amount into a float, or take it apart.

Python gives a number no say in what `math.isclose` or `statistics.mean` do with it. So the exact copy of a user's
function is handed versions that treat amounts exactly, and pass all else on. No other code sees them.
"""

from __future__ import annotations

import abc
import functools
import numbers
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from types import ModuleType
from typing import Any

from .amounts import Amount, as_operand, is_dropped_tolerance
from .branching import greatest

Function = Callable[..., Any]


def _tolerance(value: Any) -> Any:
    """A tolerance as an exact number; or 0, in a run that takes tolerances for infinitely small."""
    operand = as_operand(value)
    return 0 if is_dropped_tolerance(operand) else operand


def _isclose(a: Any, b: Any, *, rel_tol: Any = Fraction(1, 10**9), abs_tol: Any = 0) -> Any:
    gap = abs(a - b)
    if type(gap) is float:  # one of them is infinite, or NaN
        return False
    relative = _tolerance(rel_tol) * greatest(abs(a), abs(b))
    return gap <= greatest(relative, _tolerance(abs_tol))


def _numpy_isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8, equal_nan: bool = False) -> bool:
    gap = abs(a - b)
    if type(gap) is float:  # one of them is infinite, or NaN
        return bool(a == b) or (equal_nan and a != a and b != b)
    return bool(gap <= _tolerance(atol) + _tolerance(rtol) * abs(b))


def _holds_an_amount(array: Any) -> bool:
    return array.dtype == object and any(isinstance(item, Amount) for item in array.flat)


def _for_arrays(original: Function, reduced: Function) -> Function:
    """`numpy.isclose` or `numpy.allclose`, which refuse arrays of objects. `reduced` makes the final result."""

    @functools.wraps(original)
    def stand_in(a: Any, b: Any, *args: Any, **keywords: Any) -> Any:
        numpy = sys.modules["numpy"]
        first, second = numpy.asarray(a), numpy.asarray(b)
        if not (_holds_an_amount(first) or _holds_an_amount(second)):
            return original(a, b, *args, **keywords)
        pairs = numpy.broadcast(first, second)
        each = [_numpy_isclose(as_operand(one), as_operand(other), *args, **keywords) for one, other in pairs]
        return reduced(numpy.array(each).reshape(pairs.shape))

    return stand_in


def _for_finite(original: Function) -> Function:
    """`numpy.isfinite`, `isinf` or `isnan`, which refuse objects. They say of an amount what they say of 0."""

    def stand_in(values: Any, *args: Any, **keywords: Any) -> Any:
        numpy = sys.modules["numpy"]
        array = numpy.asarray(values)
        if array.dtype == object:
            zeroed = [0.0 if isinstance(x, Amount) else x for x in array.flat]
            values = numpy.array(zeroed).reshape(array.shape)
        return original(values, *args, **keywords)

    return stand_in


def _sum(values: list[Any]) -> Any:
    return sum(map(as_operand, values))


def _mean(values: list[Any], weights: Iterable[Any] | None = None) -> Any:
    if weights is None:
        return _sum(values) / len(values)
    exact_weights = [as_operand(weight) for weight in weights]
    weighted = [as_operand(value) * weight for value, weight in zip(values, exact_weights, strict=True)]
    return _sum(weighted) / sum(exact_weights)


def _for_numbers(original: Function, exactly: Function) -> Function:
    """A function of numbers that calls `exactly` if one of them is an amount."""

    @functools.wraps(original)
    def stand_in(*args: Any, **keywords: Any) -> Any:
        has_amount = any(isinstance(arg, Amount) for arg in args)
        are_numbers = all(isinstance(arg, numbers.Real) for arg in args)
        return (exactly if has_amount and are_numbers else original)(*args, **keywords)

    return stand_in


def _for_collection(original: Function, exactly: Function) -> Function:
    """A function of a collection that calls `exactly` if it holds an amount."""

    @functools.wraps(original)
    def stand_in(data: Iterable[Any], *args: Any, **keywords: Any) -> Any:
        listed = list(data)
        has_amount = any(isinstance(value, Amount) for value in listed)
        return (exactly if has_amount else original)(listed, *args, **keywords)

    return stand_in


class _LikeFraction(abc.ABCMeta):
    """Makes `_Fraction(...)` and `isinstance(..., _Fraction)` behave as they do for `Fraction`."""

    def __call__(cls, numerator: Any = 0, denominator: Any = None) -> Any:
        if isinstance(numerator, Amount) or isinstance(denominator, Amount):
            return numerator if denominator is None else numerator / denominator
        return Fraction(numerator, denominator)

    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, Fraction)


class _Fraction(Fraction, metaclass=_LikeFraction):
    """It leaves an amount as it is."""


_EXACT: dict[str, dict[str, Any]] = {  # by module and name: from the original to its exact version
    "math": {
        "isclose": partial(_for_numbers, exactly=_isclose),
        "fabs": partial(_for_numbers, exactly=abs),
        "isfinite": partial(_for_numbers, exactly=lambda _: True),
        "isinf": partial(_for_numbers, exactly=lambda _: False),
        "isnan": partial(_for_numbers, exactly=lambda _: False),
        "fsum": partial(_for_collection, exactly=_sum),
    },
    "statistics": dict.fromkeys(["mean", "fmean"], partial(_for_collection, exactly=_mean)),
    "numpy": {
        "isclose": partial(_for_arrays, reduced=lambda each: each[()]),
        "allclose": partial(_for_arrays, reduced=lambda each: bool(each.all())),
        **dict.fromkeys(["isfinite", "isinf", "isnan"], _for_finite),
    },
    "fractions": {"Fraction": lambda _: _Fraction},
}


@functools.cache
def _exact_module(module: ModuleType) -> ModuleType:
    """A module of the same name, in which every other name leads to the original as it is at that moment."""
    exact = ModuleType(module.__name__)
    vars(exact).update({name: value for name, value in vars(module).items() if name.startswith("__")})
    vars(exact)["__getattr__"] = partial(getattr, module)
    for name, make_exact in _EXACT[module.__name__].items():
        setattr(exact, name, make_exact(getattr(module, name)))
    return exact


def exact_version(thing: Any) -> Any:
    """What an exact copy gets in place of this module, function or class of a library: mostly the thing itself."""
    name = getattr(thing, "__name__", None)
    if not isinstance(name, str):
        return thing
    if name in _EXACT and thing is sys.modules.get(name):
        return _exact_module(thing)
    for library, replaced in _EXACT.items():
        module = sys.modules.get(library)
        if module and name in replaced and thing is getattr(module, name, None):
            return getattr(_exact_module(module), name)
    return thing
