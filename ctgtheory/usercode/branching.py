"""Stand-ins for `if`, `min` and `max` that keep a proof small.

On numbers they do what the built-ins do, and a protocol may always use those instead. On the prover's
unknown costs a plain comparison doubles the cases to explore; these do not.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any, TypeVar

from .amounts import Amount, as_operand

T = TypeVar("T")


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


def least(first: Any, *others: Any) -> Any:
    """`min`, without splitting a proof into cases.

    Args:
        first: A number.
        *others: More numbers.

    Returns:
        The least of them.
    """
    for other in others:
        first = if_less(other, first, other, first)
    return first


def greatest(first: Any, *others: Any) -> Any:
    """`max`, without splitting a proof into cases.

    Args:
        first: A number.
        *others: More numbers.

    Returns:
        The greatest of them.
    """
    for other in others:
        first = if_less(first, other, other, first)
    return first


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
