"""Stand-ins for `if`, `min` and `max` that keep a proof small.

On numbers they do what the built-ins do, and a protocol may always use those instead. On the prover's
unknown costs a plain comparison doubles the cases to explore; these do not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def _explorer(values: Iterable[Any]) -> Any:
    """An unknown cost knows who is exploring it."""
    for value in values:
        if hasattr(value, "explorer"):
            return value.explorer
    return None


def if_less(left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then if left < right else otherwise`, for numbers."""
    explorer = _explorer((left, right))
    if explorer is not None:
        return explorer.if_less(left, right, then, otherwise)
    chosen = then if left < right else otherwise
    # A plain int would turn into a float when divided, so it takes the type of the costs compared.
    return chosen + 0 * (left - right) if type(chosen) is int else chosen


def least(first: Any, *others: Any) -> Any:
    for other in others:
        first = if_less(other, first, other, first)
    return first


def greatest(first: Any, *others: Any) -> Any:
    for other in others:
        first = if_less(first, other, other, first)
    return first


def argmin(items: Iterable[T], key: Callable[[T], Any]) -> T:
    """The first item with the least key: one case for each item, not for each run of comparisons."""
    listed = list(items)
    keys = [key(item) for item in listed]
    explorer = _explorer(keys)
    place: int = keys.index(min(keys)) if explorer is None else explorer.argmin(keys)
    return listed[place]
