"""An unknown number that a user's function can compute with as if it were a `Fraction`."""

from __future__ import annotations

import math
import numbers
import operator
import typing
from collections.abc import Mapping, Sequence
from fractions import Fraction
from types import FunctionType
from typing import Any, NamedTuple, NoReturn
from urllib.parse import quote

import z3

from ..support.z3_terms import Term, real
from .amounts import Amount, Operation
from .attempts import KeptAmount
from .log_lines import is_in_a_log_line
from .source import is_users_file

_HIGHEST_POWER = 16
_HIGHEST_COUNT = 16  # each value of a count or an index is a branch
# With these a float has no arithmetic, and it is equal to none of them.
_NO_NUMBERS = type(None), str, bytes, tuple, list, dict, set, frozenset, range
_ARRAY_LIBRARIES = "numpy", "pandas"  # their arrays hand an operation on to each item
_OPERATORS = "__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__", "__radd__", "__rsub__", "__rmul__"


def parameter(name: str) -> Term:
    """The unknown for a parameter that is set to a range. A protocol and a notion share the one of a name."""
    return z3.Real(f"parameter_{quote(name)}")


def within_ranges(ranges: Mapping[str, tuple[Fraction, Fraction]]) -> list[Term]:
    """Each of these parameters lies between its two ends."""
    conditions = []
    for name, (low, high) in ranges.items():
        conditions += [real(low) <= parameter(name), parameter(name) <= real(high)]
    return conditions


class NotSymbolic(BaseException):
    """The function needs a value. Not an `Exception`, so that its own handlers leave it alone."""


class Guide(typing.Protocol):
    """What an unknown needs of the exploration that it belongs to."""

    is_running: bool
    has_rounded: bool
    always_branch: bool  # also in `if_less`: more branches, with plainer formulas

    def is_true(self, condition: Term, *, is_written: bool = True) -> bool:
        """The answer on the branch that is being explored. The test is not written if a division makes it."""

    def place_of_least(self, terms: Sequence[Term]) -> int:
        """Which is the first of the least, on the branch that is being explored."""

    def refuse(self, what: str, remedy: str) -> NoReturn:
        """End the exploration with `NotSymbolic`."""


class Multiple(NamedTuple):
    """The number `units / parts`, such as so many hundredths. `units` is an integer term, or an int.

    Z3 can search for ever to see that `floor(k/2) + floor((k+1)/2)` is `k` if the whole number `k` is written as
    a real. Written with integers it sees that at once. So what is computed from rounded amounts stays in them.
    """

    units: Term
    parts: int = 1

    @property
    def term(self) -> Term:
        """The same number as a real term."""
        return z3.ToReal(self.units) if self.parts == 1 else z3.ToReal(self.units) / real(self.parts)

    def floor(self) -> Multiple:
        """Rounded down to a whole number."""
        return self if self.parts == 1 else Multiple(self.units / self.parts)  # Z3's `div`, which rounds down


def _counts(left: Multiple, right: Multiple) -> tuple[Term, Term, int]:
    """Both as counts of one unit, and how many of that unit make 1."""
    parts = math.lcm(left.parts, right.parts)
    return _in_parts(left, parts), _in_parts(right, parts), parts


def _in_parts(number: Multiple, parts: int) -> Term:
    return number.units if number.parts == parts else number.units * (parts // number.parts)


def _combined(operation: Operation, left: Multiple, right: Multiple) -> Multiple | None:
    """None for a quotient by an unknown, which is no multiple of anything."""
    if operation is operator.truediv:
        if not isinstance(right.units, int):
            return None
        signed_parts = right.parts if right.units > 0 else -right.parts  # `parts` must stay positive
        return Multiple(left.units * signed_parts, left.parts * abs(right.units))
    if operation is operator.mul:
        return Multiple(left.units * right.units, left.parts * right.parts)
    first, second, parts = _counts(left, right)
    return Multiple(operation(first, second), parts)


def _refusal(what: str, remedy: str, *, in_a_log_line: Any = None) -> Any:
    """A method that ends the exploration. It may have something to give to a line that only logs."""

    def method(self: Unknown, *_: Any) -> Any:
        if in_a_log_line is not None and is_in_a_log_line():
            return in_a_log_line
        return self.guide.refuse(what, remedy)

    return method


def _can_answer_for_itself(kind: type) -> bool:
    """Whether Python's answer for this type and an unknown is sure to be its answer for a float.

    That holds if the type knows no numbers at all, or if its operators are code that the exploration follows.
    """
    if kind.__module__.partition(".")[0] in _ARRAY_LIBRARIES and not issubclass(kind, numbers.Number):
        return True
    for base in kind.__mro__:
        if base is object or base in _NO_NUMBERS:
            continue
        for method in (vars(base)[name] for name in _OPERATORS if name in vars(base)):
            if not isinstance(method, FunctionType):
                return False
            # A library's Python may test for a float, where no trace of the user's steps would show it.
            is_from_total_ordering = method.__module__ == "functools"
            if not is_from_total_ordering and not is_users_file(method.__code__.co_filename):
                return False
    return True


class Unknown(Amount):
    """Arithmetic builds a Z3 term. A comparison returns a real `bool`: the guide tries both answers."""

    term: Term
    multiple: Multiple | None  # the same number in integers, if it comes from rounded amounts alone
    _guide: Guide

    def __new__(cls, value: Term | Multiple, guide: Guide) -> Unknown:
        """From a real term, or from a rounded amount."""
        self = object.__new__(cls)
        self._guide = guide
        if isinstance(value, Multiple):
            self.term, self.multiple = value.term, value
        else:
            self.term, self.multiple = value, None
        return self

    @property
    def guide(self) -> Guide:
        """Its exploration. To use an unknown outside one of that exploration's runs is to have kept it."""
        if not self._guide.is_running:
            raise KeptAmount
        return self._guide

    def term_of(self, operand: Any) -> Term:
        """The term of a constant, or of an unknown from the same exploration."""
        if not isinstance(operand, Unknown):
            return real(operand)
        if operand.guide is not self.guide:
            raise KeptAmount
        return operand.term

    def _multiples(self, *operands: Any) -> list[Multiple] | None:
        """The operands in integers, if some are unknowns and all of those are rounded."""
        unknowns = [operand for operand in operands if isinstance(operand, Unknown)]
        if not unknowns or any(one.multiple is None or one.guide is not self.guide for one in unknowns):
            return None
        return [getattr(one, "multiple", None) or Multiple(*one.as_integer_ratio()) for one in operands]

    def _condition(self, operation: Operation, left: Any, right: Any) -> Term:
        if multiples := self._multiples(left, right):
            first, second, _ = _counts(*multiples)
            return operation(first, second)
        return operation(self.term_of(left), self.term_of(right))

    def combine(self, operation: Operation, left: Any, right: Any) -> Unknown:
        """A term: in integers if both operands are rounded or constant, and else in reals."""
        multiples = self._multiples(left, right)
        in_integers = _combined(operation, *multiples) if multiples else None
        if in_integers is not None:
            return Unknown(in_integers, self.guide)
        return Unknown(operation(self.term_of(left), self.term_of(right)), self.guide)

    def compare(self, operation: Operation, other: Any) -> bool:
        """The guide's answer on this branch."""
        return self.guide.is_true(self._condition(operation, self, other))

    def is_zero(self) -> bool:
        """The guide's answer on this branch."""
        return not self.guide.is_true(self._condition(operator.ne, self, 0), is_written=False)

    def whole_power(self, base: Any, exponent: int) -> Any:
        """A product, which Z3 handles better than a power."""
        if abs(exponent) > _HIGHEST_POWER:
            self.guide.refuse(f"takes a power above {_HIGHEST_POWER}", "use a lower one")
        product = math.prod([base] * abs(exponent), start=Unknown(real(1), self.guide))
        return 1 / product if exponent < 0 else product

    def if_less(self, left: Any, right: Any, then: Any, otherwise: Any) -> Unknown:
        """An `If` term, which needs no branch."""
        is_less = self._condition(operator.lt, left, right)
        if self.guide.always_branch:
            return Unknown(self.term_of(then if self.guide.is_true(is_less) else otherwise), self.guide)
        if multiples := self._multiples(then, otherwise):
            first, second, parts = _counts(*multiples)
            return Unknown(Multiple(z3.If(is_less, first, second), parts), self.guide)
        return Unknown(z3.If(is_less, self.term_of(then), self.term_of(otherwise)), self.guide)

    def with_another_type(self, operation: Operation, other: Any) -> Any:
        """An unknown never guesses. If both sides passed, Python would take the two for unequal."""
        if not _can_answer_for_itself(type(other)):
            what = f"uses a cost together with a {type(other).__name__}, a type that the prover does not know"
            self.guide.refuse(what, "use real numbers and plain comparisons")
        return NotImplemented

    def place_of_least(self, keys: Sequence[Any]) -> int:
        """Which of these amounts and constants is the first of the least, on this branch."""
        return self.guide.place_of_least(list(map(self.term_of, keys)))

    def __floor__(self) -> Unknown:
        self.guide.has_rounded = True
        if self.multiple:
            return Unknown(self.multiple.floor(), self.guide)
        return Unknown(Multiple(z3.ToInt(self.term)), self.guide)

    def __neg__(self) -> Unknown:
        return self.combine(operator.sub, 0, self) if self.multiple else Unknown(-self.term, self.guide)

    def __index__(self) -> int:
        """A count that is always small, such as that of the cents left over, is tried value by value."""
        if abs(self) > _HIGHEST_COUNT:
            self.guide.refuse(
                f"uses a cost as a count, an index or an exponent that can be above {_HIGHEST_COUNT}",
                "write a formula in place of the loop or table",
            )
        if not self.is_integer():
            raise TypeError("it is not a whole number")
        *others, last = sorted(range(-_HIGHEST_COUNT, _HIGHEST_COUNT + 1), key=abs)
        for value in others:
            if self == value:  # each of these tests is a branch
                return value
        return last

    __complex__ = _refusal("turns a cost into a complex number", "use real numbers")
    __float__ = _refusal(
        "turns a cost into a float",
        "a root, a logarithm or a numerical solver can only be tested; otherwise drop float() and dtype=float, "
        "and build arrays from lists",
        in_a_log_line=math.nan,
    )
    __int__ = _refusal("calls int() on a cost", "write math.floor or math.trunc")
    limit_denominator = _refusal(
        "calls limit_denominator on a cost", "drop it, as costs are exact, or use round"
    )
    __hash__ = _refusal("uses a cost as a key, or in a set", "use a list, or key by the members")
    __repr__ = __str__ = __format__ = _refusal(
        "turns a cost into text",
        "remove the print or the str(), or make the text in the line that prints or logs it",
        in_a_log_line="?",
    )
    __reduce__ = _refusal("pickles a cost", "keep it as it is")
    as_integer_ratio = _refusal(
        "takes a cost apart into numerator and denominator", "use + - * / on the cost itself"
    )
    numerator = denominator = _numerator = _denominator = property(as_integer_ratio)
