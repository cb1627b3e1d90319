"""Exact versions of the library functions that would turn an amount into a float, or take it apart.

Python gives a number no say in what `math.isclose` or `statistics.mean` do with it. So while a protocol
runs they are replaced by functions that treat amounts exactly, and pass all else on to the originals.
"""

from __future__ import annotations

import functools
import math
import numbers
import statistics
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from .amounts import Amount, as_operand, is_dropped_tolerance
from .branching import greatest

Function = Callable[..., Any]


def _tolerance(value: Any) -> Any:
    operand = as_operand(value)
    return 0 if is_dropped_tolerance(operand) else operand


def _isclose(a: Any, b: Any, *, rel_tol: Any = Fraction(1, 10**9), abs_tol: Any = 0) -> Any:
    if type(gap := abs(a - b)) is float:  # one of them is infinite
        return False
    return gap <= greatest(_tolerance(rel_tol) * greatest(abs(a), abs(b)), _tolerance(abs_tol))


def _numpy_isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8, equal_nan: bool = False) -> Any:
    is_close = type(gap := abs(a - b)) is not float and gap <= _tolerance(atol) + _tolerance(rtol) * abs(b)
    return sys.modules["numpy"].bool_(is_close)


def _for_arrays(original: Function, reduced: Function) -> Function:
    """`numpy.isclose` or `numpy.allclose`, which refuse arrays of objects."""

    @functools.wraps(original)
    def stand_in(a: Any, b: Any, *args: Any, **keywords: Any) -> Any:
        numpy = sys.modules["numpy"]
        arrays = [numpy.asarray(a), numpy.asarray(b)]
        if not any(one.dtype == object and any(isinstance(x, Amount) for x in one.flat) for one in arrays):
            return original(a, b, *args, **keywords)
        pairs = numpy.broadcast(*arrays)
        each = [_numpy_isclose(*map(as_operand, pair), *args, **keywords) for pair in pairs]
        return reduced(numpy.array(each).reshape(pairs.shape))

    return stand_in


def _sum(values: list[Any]) -> Any:
    return sum(map(as_operand, values))


def _mean(values: list[Any], weights: Iterable[Any] | None = None) -> Any:
    listed = [1] * len(values) if weights is None else list(map(as_operand, weights))
    return _sum([as_operand(value) * weight for value, weight in zip(values, listed, strict=True)]) / sum(
        listed
    )


def _for_numbers(original: Function, exactly: Function) -> Function:
    @functools.wraps(original)
    def stand_in(*args: Any, **keywords: Any) -> Any:
        has_amount = any(isinstance(arg, Amount) for arg in args)
        are_numbers = all(isinstance(arg, numbers.Real) for arg in args)
        return (exactly if has_amount and are_numbers else original)(*args, **keywords)

    return stand_in


def _for_collection(original: Function, exactly: Function) -> Function:
    @functools.wraps(original)
    def stand_in(data: Iterable[Any], *args: Any, **keywords: Any) -> Any:
        listed = list(data)
        has_amount = any(isinstance(value, Amount) for value in listed)
        return (exactly if has_amount else original)(listed, *args, **keywords)

    return stand_in


def _fraction_constructor(original: Function) -> Function:
    def stand_in(cls: type, numerator: Any = 0, denominator: Any = None, **keywords: Any) -> Any:
        if cls is Fraction and (hasattr(numerator, "if_less") or hasattr(denominator, "if_less")):
            return numerator if denominator is None else numerator / denominator
        return original(cls, numerator, denominator, **keywords)

    return stand_in


_Replacement = tuple[Any, str, Any, Any]  # a module or class, a name in it, the original and the stand-in


def _replacement(owner: Any, name: str, make: Function, *exactly: Function) -> _Replacement:
    return owner, name, vars(owner)[name], make(getattr(owner, name), *exactly)


_REPLACEMENTS = [
    _replacement(math, "isclose", _for_numbers, _isclose),
    _replacement(math, "fabs", _for_numbers, abs),
    _replacement(math, "isfinite", _for_numbers, lambda _: True),
    _replacement(math, "isinf", _for_numbers, lambda _: False),
    _replacement(math, "isnan", _for_numbers, lambda _: False),
    _replacement(math, "fsum", _for_collection, _sum),
    _replacement(statistics, "mean", _for_collection, _mean),
    _replacement(statistics, "fmean", _for_collection, _mean),
    _replacement(Fraction, "__new__", _fraction_constructor),
]
_lock = threading.Lock()
_namespaces: list[dict[str, Any]] = []  # of the protocols that are running, in any thread


@contextmanager
def exact_library(namespace: dict[str, Any]) -> Iterator[None]:
    """Put the stand-ins in place, also where `from math import isclose` left an original in `namespace`."""
    with _lock:
        numpy = sys.modules.get("numpy")
        if hasattr(numpy, "isclose") and all(owner is not numpy for owner, *_ in _REPLACEMENTS):
            _REPLACEMENTS.append(_replacement(numpy, "isclose", _for_arrays, lambda each: each[()]))
            _REPLACEMENTS.append(_replacement(numpy, "allclose", _for_arrays, lambda each: bool(each.all())))
        for owner, name, _, stand_in in _REPLACEMENTS:
            setattr(owner, name, stand_in)
        _rebind(namespace, {id(original): stand_in for *_, original, stand_in in _REPLACEMENTS})
        _namespaces.append(namespace)
    try:
        yield
    finally:
        with _lock:
            del _namespaces[[id(own) for own in _namespaces].index(id(namespace))]
            if all(own is not namespace for own in _namespaces):
                _rebind(namespace, {id(stand_in): original for *_, original, stand_in in _REPLACEMENTS})
            for owner, name, original, _ in () if _namespaces else _REPLACEMENTS:
                setattr(owner, name, original)


def _rebind(namespace: dict[str, Any], by_identity: dict[int, Any]) -> None:
    for name, value in list(namespace.items()):
        if id(value) in by_identity:
            namespace[name] = by_identity[id(value)]
