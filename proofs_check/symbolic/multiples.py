"""Rounded amounts as integer terms.

Z3 can search for ever to see that `floor(k/2) + floor((k+1)/2)` is `k` if the whole number `k` is written as
a real. Written with integers it sees that at once. So what is computed from rounded amounts stays in them.
"""

from __future__ import annotations

import math
import operator
from typing import NamedTuple

import z3

from ctgtheory.usercode.amounts import Operation
from ctgtheory.support.z3_terms import Term, real


class Multiple(NamedTuple):
    """The number `units / parts`, such as so many hundredths. `units` is an integer term, or an int."""

    units: Term
    parts: int = 1

    @property
    def term(self) -> Term:
        """The same number as a real term."""
        return z3.ToReal(self.units) if self.parts == 1 else z3.ToReal(self.units) / real(self.parts)

    def floor(self) -> Multiple:
        """Rounded down to a whole number."""
        return self if self.parts == 1 else Multiple(self.units / self.parts)  # Z3's `div`, which rounds down


def counts(left: Multiple, right: Multiple) -> tuple[Term, Term, int]:
    """Both as counts of one unit, and how many of that unit make 1."""
    parts = math.lcm(left.parts, right.parts)
    first, second = (
        one.units if one.parts == parts else one.units * (parts // one.parts) for one in (left, right)
    )
    return first, second, parts


def combined(operation: Operation, left: Multiple, right: Multiple) -> Multiple | None:
    """None for a quotient by an unknown, which is no multiple of anything."""
    if operation is operator.truediv:
        if not isinstance(right.units, int):
            return None
        return Multiple(
            left.units * (right.parts if right.units > 0 else -right.parts), left.parts * abs(right.units)
        )
    if operation is operator.mul:
        return Multiple(left.units * right.units, left.parts * right.parts)
    first, second, parts = counts(left, right)
    return Multiple(operation(first, second), parts)
