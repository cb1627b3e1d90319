"""A user's own `better(new, old)`: run on exact numbers, or turned into a formula for a solver."""

from __future__ import annotations

import math
import numbers
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, reduce
from itertools import product
from types import FunctionType
from typing import Any, NamedTuple

from ..support.alarm import raise_if_rung
from .amounts import MeantFraction, as_operand
from ..support.logic import Logic
from ..notions.faults import notion_fault, raised

_MOST_BRANCHES, _MOST_COMPARISONS, _MOST_POWER = 256, 32, 8
_SAMPLE_SHARES = 0, 1, Fraction(5, 2), 1000  # on which a formula is compared with its function

Polynomial = dict[tuple[int, int], Fraction]
"""The coefficient of each product `new ** a * old ** b`, by `(a, b)`."""


class _Test(NamedTuple):
    """The polynomial is below zero; or, if not strict, at most zero."""

    polynomial: Polynomial
    is_strict: bool


class Comparison:
    """A function `better(new, old)` whose faults name their line."""

    def __init__(self, function: Callable[[Any, Any], Any]) -> None:
        self.function = function

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Comparison) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> Any:
        return _identity_of(self.function)

    def __call__(self, new: Any, old: Any) -> bool:
        """Run the function on two exact shares. It runs twice, to catch one that is not deterministic."""
        shares = [MeantFraction.of(int(share.numerator), int(share.denominator)) for share in (new, old)]
        try:
            answers = {_truth(self.function(*shares)), _truth(self.function(*shares))}
        except (Exception, SystemExit) as error:
            raise raised(self.function, "`better`", error) from error
        raise_if_rung()
        if len(answers) > 1:
            raise notion_fault(self.function, "`better` gave two answers for the same shares")
        return answers.pop()

    def formula(self, new: Any, old: Any, logic: Logic) -> Any:
        """The condition under which the function is true, for shares that are a solver's terms."""
        return logic.some(
            [logic.every([_in_terms(test, new, old) for test in branch]) for branch in self._true_branches]
        )

    @cached_property
    def _true_branches(self) -> list[list[_Test]]:
        branches = list(self._explored())
        for new, old in product(_SAMPLE_SHARES, repeat=2):
            if any(all(_in_terms(test, new, old) for test in one) for one in branches) != self(new, old):
                cause = (
                    "`better` treats unknown shares and numbers differently: do not let it test their type"
                )
                raise notion_fault(self.function, cause)
        return branches

    def _explored(self) -> Iterator[list[_Test]]:
        """Run the function once for each way in which its comparisons can come out."""
        pending: list[list[bool]] = [[]]
        for _ in range(_MOST_BRANCHES):
            run = _Run(pending.pop(), pending)
            try:
                new, old = _Share({(1, 0): Fraction(1)}, run), _Share({(0, 1): Fraction(1)}, run)
                is_better = _truth(self.function(new, old))
            except (Exception, SystemExit) as error:
                raise_if_rung()
                raise notion_fault(self.function, _UNPROVABLE, error) from error
            raise_if_rung()
            if run.is_refused:  # the function caught the refusal itself
                break
            if is_better:
                yield run.tests
            if not pending:
                return
        raise notion_fault(self.function, _UNPROVABLE)


def _identity_of(value: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A lambda is made anew for each move. It is the same one if its code and the values that it holds are."""
    if isinstance(value, numbers.Number | str):
        return type(value), value
    if not isinstance(value, FunctionType) or value in callers:
        return id(value)
    held = [cell.cell_contents for cell in value.__closure__ or ()]
    held += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
    return value.__code__, id(value.__globals__), *(_identity_of(one, (*callers, value)) for one in held)


_UNPROVABLE = (
    "a proof needs `better` to be built from +, -, *, division by a constant, min, max, abs and a few "
    "comparisons. Write `new < old * 9 / 10`, for example, and not `new / old < 9 / 10`"
)


def _truth(answer: Any) -> bool:
    if type(answer).__name__ not in ("bool", "bool_"):  # NumPy's too
        raise TypeError(f"it must return True or False, not {type(answer).__name__}")
    return bool(answer)


def _in_terms(test: _Test, new: Any, old: Any) -> Any:
    """With whole coefficients, which every kind of term can be multiplied by."""
    scale = math.lcm(*(coefficient.denominator for coefficient in test.polynomial.values()))
    products = [
        reduce(operator.mul, [new] * a + [old] * b, int(coefficient * scale))
        for (a, b), coefficient in test.polynomial.items()
        if a or b
    ]
    total, bound = reduce(operator.add, products), -int(test.polynomial.get((0, 0), 0) * scale)
    return total < bound if test.is_strict else total <= bound


class _Run:
    """One call of the function. It follows the outcomes planned, and leaves the other outcomes for later."""

    def __init__(self, planned: list[bool], pending: list[list[bool]]) -> None:
        self._planned, self._pending = planned, pending
        self.tests: list[_Test] = []
        self.is_refused = False

    def refusal(self) -> TypeError:
        self.is_refused = True
        return TypeError("not a formula")

    def is_negative(self, polynomial: Polynomial) -> bool:
        if set(polynomial) <= {(0, 0)}:
            return polynomial.get((0, 0), 0) < 0
        if len(self.tests) == _MOST_COMPARISONS:
            raise self.refusal()
        if len(self.tests) == len(self._planned):
            self._pending.append([*self._planned, False])
            self._planned.append(True)
        outcome = self._planned[len(self.tests)]
        signed = polynomial if outcome else {powers: -value for powers, value in polynomial.items()}
        self.tests.append(_Test(signed, is_strict=outcome))
        return outcome


class _Share:
    """An unknown share, or a polynomial in the two."""

    def __init__(self, polynomial: Polynomial, run: _Run) -> None:
        self._polynomial = {powers: value for powers, value in polynomial.items() if value}
        self._run = run

    def _polynomial_of(self, other: Any) -> Polynomial:
        if isinstance(other, _Share):
            return other._polynomial
        if not isinstance(constant := as_operand(other), numbers.Rational):
            raise self._run.refusal()
        return {(0, 0): Fraction(int(constant.numerator), int(constant.denominator))}

    def __add__(self, other: Any) -> _Share:
        total = defaultdict(Fraction, self._polynomial)
        for powers, value in self._polynomial_of(other).items():
            total[powers] += value
        return _Share(total, self._run)

    def __mul__(self, other: Any) -> _Share:
        product: Polynomial = defaultdict(Fraction)
        for (a, b), left in self._polynomial.items():
            for (c, d), right in self._polynomial_of(other).items():
                product[a + c, b + d] += left * right
        return _Share(product, self._run)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> _Share:
        return self * -1

    def __sub__(self, other: Any) -> _Share:
        opposite: _Share = -self + other
        return -opposite

    def __rsub__(self, other: Any) -> _Share:
        return -(self.__sub__(other))

    def __truediv__(self, other: Any) -> _Share:
        if isinstance(other, _Share) or not other:
            raise self._run.refusal()
        return self * (1 / self._polynomial_of(other)[0, 0])

    def __pow__(self, power: Any) -> _Share:
        if not isinstance(power, int) or not 1 <= power <= _MOST_POWER:
            raise self._run.refusal()
        return reduce(operator.mul, [self] * power)

    def __abs__(self) -> _Share:
        return -self if self < 0 else self

    def __lt__(self, other: Any) -> bool:
        return self._run.is_negative((self - other)._polynomial)

    def __gt__(self, other: Any) -> bool:
        return self._run.is_negative((-self + other)._polynomial)

    def __le__(self, other: Any) -> bool:
        return not self > other

    def __ge__(self, other: Any) -> bool:
        return not self < other

    def __eq__(self, other: Any) -> bool:
        return not (self < other or self > other)

    def __bool__(self) -> bool:
        return self != 0

    def _refuse(self, *_: Any) -> Any:
        raise self._run.refusal()

    __hash__ = __repr__ = __float__ = __int__ = __round__ = __floor__ = __ceil__ = __getattr__ = _refuse
    __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __rpow__ = _refuse
