"""Stand-ins for `if`, `min` and `max` that keep a proof small.

On numbers they do what the built-ins do, and a protocol may always use those instead. On the prover's
unknown costs a plain comparison doubles the cases to explore; these do not.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, TypeVar

from .amounts import Amount, as_operand

T = TypeVar("T")

_NO_DEFAULT: Any = object()


def if_less(left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Choose between two numbers without splitting a proof into cases.

    Args:
        left: The left side of the comparison.
        right: Its right side.
        then: The result if `left < right`.
        otherwise: The result if not.

    Returns:
        `then if left < right else otherwise`.
    """
    # `isinstance` would ask the abstract classes of numbers, which is slow for the built-in protocols.
    if hasattr(left, "if_less") or hasattr(right, "if_less"):
        amount: Amount = left if hasattr(left, "if_less") else right
        operands = [as_operand(value) for value in (left, right, then, otherwise)]
        if all(isinstance(operand, numbers.Rational) for operand in operands):
            return amount.if_less(*operands)
        return then if left < right else otherwise
    chosen = then if left < right else otherwise
    # A plain int would turn into a float when divided, so it takes the type of the costs compared.
    return chosen + 0 * (left - right) if type(chosen) is int else chosen


def least(
    first: Any, *others: Any, key: Callable[[Any], Any] | None = None, default: Any = _NO_DEFAULT
) -> Any:
    """`min`, without splitting a proof into cases.

    Args:
        first: A number; or, if it stands alone, an iterable of them.
        *others: More numbers.
        key: The number by which an item is judged. With this it is `argmin`, which has a case for each item.
        default: The result for an empty iterable.

    Returns:
        The least of them.

    >>> least(3, 1, 2), least([3, 1]), least([], default=0)
    (1, 1, 0)
    """
    items = _items(first, others, default)
    if not items:
        return default
    if key is not None:
        return argmin(items, key)
    result = items[0]
    for item in items[1:]:
        result = if_less(item, result, item, result)
    return result


def greatest(
    first: Any, *others: Any, key: Callable[[Any], Any] | None = None, default: Any = _NO_DEFAULT
) -> Any:
    """`max`, without splitting a proof into cases.

    Args:
        first: A number; or, if it stands alone, an iterable of them.
        *others: More numbers.
        key: The number by which an item is judged. With this a proof has a case for each item.
        default: The result for an empty iterable.

    Returns:
        The greatest of them.
    """
    items = _items(first, others, default)
    if not items:
        return default
    if key is not None:
        return argmin(items, lambda item: -key(item))
    result = items[0]
    for item in items[1:]:
        result = if_less(result, item, item, result)
    return result


def _items(first: Any, others: tuple[Any, ...], default: Any) -> Sequence[Any]:
    """What `min` would choose from. One number alone is allowed too, as in `least(*shares)` for a solo rider."""
    if others or not hasattr(first, "__iter__"):
        return first, *others
    items = list(first)
    if not items and default is _NO_DEFAULT:
        raise ValueError("there is nothing to choose from: the iterable is empty")
    return items


def argmin(items: Iterable[T], key: Callable[[T], Any]) -> T:
    """`min(items, key=key)`, with one case of a proof for each item and not for each run of comparisons.

    Args:
        items: What to choose from.
        key: The number by which an item is judged.

    Returns:
        The first item with the least key.
    """
    listed = list(items)
    keys = [key(item) for item in listed]
    if any(map(hasattr, keys, repeat("if_less"))):
        operands = list(map(as_operand, keys))
        if all(isinstance(operand, numbers.Rational) for operand in operands):
            keys = operands  # so that two floats among them also compare as meant
            for own in keys:
                if hasattr(own, "place_of_least"):  # an unknown
                    place: int = own.place_of_least(keys)
                    return listed[place]
    return listed[keys.index(min(keys))]
