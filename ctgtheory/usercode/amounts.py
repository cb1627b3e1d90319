"""The numbers that a user's function computes with.

`Amount` defines every operation once, through six primitives. `MeantFraction` supplies them for a known
number, and the prover's `Unknown` for a solver term. So the two cannot round or read a float differently.
"""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

from ..support.exact import exact
from .floats import is_from_a_float, meant

if TYPE_CHECKING:
    _Fraction = object
else:
    _Fraction = Fraction  # so that `isinstance` holds, and `Fraction(1, 2) * amount` asks the amount first

Operation = Callable[[Any, Any], Any]

_HALF = Fraction(1, 2)
_TOLERANCE_PARTS = 10**6  # a constant of one part in this many, or less, is taken for a tolerance


class Reader:
    """Is told how amounts are used, by whatever runs in its context. This one keeps no record."""

    noise = Fraction(0)  # known amounts that are no further apart than this compare as equal

    def read(self, value: float) -> Fraction:
        """The number that a finite float stands for."""
        return meant(value)

    def drops_tolerance(self, tolerance: Fraction) -> bool:
        """Whether a tiny constant that met an amount is to count as infinitely small."""
        return False

    def saw_float_made(self) -> None:
        """An amount was turned into a float."""


READER: ContextVar[Reader] = ContextVar("reader", default=Reader())  # noqa: B039


class using_reader:
    """Inside this block, the reader is told how amounts are used. A class, as a generator would be slow here."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def __enter__(self) -> None:
        self._outer = READER.set(self._reader)

    def __exit__(self, *_: object) -> None:
        READER.reset(self._outer)


def as_operand(value: Any) -> Any:
    """An amount, an int, a Fraction, or a float that is not finite. None for what is no real number."""
    if type(value) is Fraction and is_from_a_float(value):
        return READER.get().read(float(value))
    if type(value) in (int, Fraction) or isinstance(value, Amount):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return Fraction(value) if value.is_finite() else float(value)
    if not isinstance(value, numbers.Real):
        return None
    # NumPy's short floats go through text, since widening one would invent digits.
    number = float(value) if isinstance(value, float) else float(str(value))
    return READER.get().read(number) if math.isfinite(number) else number


def is_dropped_tolerance(operand: Any) -> bool:
    """Whether this is a tiny constant, such as 1e-9, that the reader wants to be infinitely small."""
    return (
        type(operand) is Fraction
        and 0 < abs(operand.numerator) * _TOLERANCE_PARTS <= operand.denominator
        and READER.get().drops_tolerance(operand)
    )


def _both_ways(operation: Operation, method: Callable[[Amount, Any, Any], Any]) -> tuple[Any, Any]:
    """An operator and its reflection, from `method(amount, left, right)`."""

    def forward(self: Amount, other: Any) -> Any:
        operand = as_operand(other)
        if operand is None:
            return self.with_another_type(operation, other)
        return method(self, self, operand)

    def reflected(self: Amount, other: Any) -> Any:
        operand = as_operand(other)
        if operand is None:
            return self.with_another_type(lambda own, theirs: operation(theirs, own), other)
        return method(self, operand, self)

    return forward, reflected


def _arithmetic(operation: Operation) -> tuple[Any, Any]:
    """The method for one of `+ - * /`, and its reflection."""
    is_additive = operation in (operator.add, operator.sub)

    def apply(self: Amount, left: Any, right: Any) -> Any:
        is_on_the_left = left is self
        other = right if is_on_the_left else left
        if type(other) is float:  # infinity or NaN, beside which only the amount's sign matters
            stand_in = 0.0 if is_additive else float((self > 0) - (self < 0))
            return operation(stand_in, other) if is_on_the_left else operation(other, stand_in)
        if is_additive and is_dropped_tolerance(other):
            return self.combine(operation, self, 0) if is_on_the_left else self.combine(operation, 0, self)
        if operation is operator.truediv and _is_zero(right):
            raise ZeroDivisionError("division by zero")
        return self.combine(operation, left, right)

    return _both_ways(operation, apply)


def _is_zero(divisor: Any) -> bool:
    return divisor.is_zero() if isinstance(divisor, Amount) else not divisor


def _comparison(operation: Operation) -> Any:
    """The method for one of `<`, `==` and the like."""

    def compare(self: Amount, other: Any) -> Any:
        if type(other) is type(self) or type(other) is int:  # the usual case, which needs no reading
            return self.compare(operation, other)
        operand = as_operand(other)
        if operand is None:
            return self.with_another_type(operation, other)
        if type(operand) is float:  # infinity or NaN, with which every finite number compares alike
            return operation(0, operand)
        if is_dropped_tolerance(operand):  # it lies just beside 0, and no amount equals it
            is_below = self <= 0 if operand > 0 else self < 0
            return operation(0, 1) if is_below else operation(1, 0)
        return self.compare(operation, operand)

    return compare


def _quotient(_: Amount, left: Any, right: Any) -> Any:
    return math.floor(left / right)


def _remainder(amount: Amount, left: Any, right: Any) -> Any:
    return left - right * _quotient(amount, left, right)


def _power(amount: Amount, base: Any, exponent: Any) -> Any:
    """A whole power stays exact. Any other is worked out in floats."""
    if type(base) is not float and type(exponent) is not float and exponent == math.floor(exponent):
        return amount.whole_power(base, operator.index(math.floor(exponent)))
    return float(base) ** float(exponent)


def _through_float(function: Callable[[float], float]) -> Any:
    return lambda self: function(float(self))


class Amount(_Fraction):
    """A number that stays exact: a float that meets it is read as meant, and rounding it gives an amount.

    The operands of the primitives are amounts, ints and Fractions.
    """

    __slots__ = ()

    def combine(self, operation: Operation, left: Any, right: Any) -> Any:
        """The sum, difference, product or quotient. A divisor is never zero."""
        raise NotImplementedError

    def compare(self, operation: Operation, other: Any) -> bool:
        """Whether `operation(self, other)` holds."""
        raise NotImplementedError

    def whole_power(self, base: Any, exponent: int) -> Any:
        """`base ** exponent`, as an amount."""
        raise NotImplementedError

    def if_less(self, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        """`then if left < right else otherwise`, as an amount."""
        raise NotImplementedError

    def with_another_type(self, operation: Operation, other: Any) -> Any:
        """`operation(self, other)` where `other` is no real number; or `NotImplemented`, to let `other` answer."""
        raise NotImplementedError

    def __floor__(self) -> Any:
        raise NotImplementedError

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _both_ways(operator.floordiv, _quotient)
    __mod__, __rmod__ = _both_ways(operator.mod, _remainder)
    __divmod__, __rdivmod__ = _both_ways(divmod, lambda _, left, right: (left // right, left % right))
    __pow__, __rpow__ = _both_ways(operator.pow, _power)
    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))

    def __bool__(self) -> bool:
        return self.compare(operator.ne, 0)

    def is_zero(self) -> bool:
        """Asked before a division. Unlike `not amount`, it is no test that the user wrote."""
        return not self

    def __neg__(self) -> Any:
        return self.combine(operator.sub, 0, self)

    def __abs__(self) -> Any:
        return self.if_less(self, 0, -self, self)

    def __ceil__(self) -> Any:
        return -math.floor(-self)

    def __trunc__(self) -> Any:
        return self.if_less(self, 0, self.__ceil__(), self.__floor__())

    def __round__(self, digits: Any = None) -> Any:
        """As in Python, a half goes to the even neighbour."""
        if digits is not None:
            scale = Fraction(10) ** operator.index(digits)
            return round(self * scale) / scale
        raised = self + _HALF
        nearest = math.floor(raised)
        even_neighbour = nearest // 2 * 2
        # Only for a half is `raised` itself whole.
        return self.if_less(nearest, raised, nearest, even_neighbour)

    def rint(self) -> Any:
        """What `numpy.round` calls."""
        return round(self)

    # On an array of objects, `numpy.sqrt` and the like call a method of their name.
    sqrt = _through_float(math.sqrt)
    exp = _through_float(math.exp)
    log = _through_float(math.log)

    def is_integer(self) -> bool:
        """Whether it is a whole number."""
        return self.compare(operator.eq, self.__floor__())

    def _itself(self, *_: Any) -> Any:
        return self

    __pos__ = __copy__ = __deepcopy__ = _itself


_ON_RATIOS: dict[Operation, Callable[[int, int, int, int], tuple[int, int]]] = {  # of a/b and c/d
    operator.add: lambda a, b, c, d: (a * d + c * b, b * d),
    operator.sub: lambda a, b, c, d: (a * d - c * b, b * d),
    operator.mul: lambda a, b, c, d: (a * c, b * d),
    operator.truediv: lambda a, b, c, d: (a * d, b * c) if c > 0 else (-a * d, -b * c),
}


def _of_known(operation: Operation, general: Any, *, is_reflected: bool = False) -> Any:
    """A short cut past `general`, for the usual case: the other operand is an int or a cost, and no zero divides."""
    on_ratios = _ON_RATIOS[operation]

    def method(self: Any, other: Any) -> Any:
        if type(other) is MeantFraction:
            theirs = other._numerator, other._denominator  # type: ignore[attr-defined]
        elif type(other) is int:
            theirs = other, 1
        else:
            return general(self, other)
        own = self._numerator, self._denominator
        top, bottom = on_ratios(*theirs, *own) if is_reflected else on_ratios(*own, *theirs)
        if not bottom:
            return general(self, other)
        common = math.gcd(top, bottom)
        return self.of(top // common, bottom // common)

    return method


class MeantFraction(Amount):
    """A `Fraction` whose arithmetic and comparisons read floats as meant.

    >>> cost = MeantFraction(10)
    >>> print(0.7 * cost, 1 / 3 * cost, math.ceil(cost / 3) / 7)
    7 10/3 4/7
    """

    __slots__ = ()

    if TYPE_CHECKING:
        numerator: int
        denominator: int

        def __init__(self, numerator: Any, denominator: Any = None) -> None: ...

    @staticmethod
    def of(top: int, bottom: int = 1) -> MeantFraction:
        """From a ratio in lowest terms, several times as fast as the constructor."""
        made: Any = object.__new__(MeantFraction)
        made._numerator, made._denominator = top, bottom
        return made  # type: ignore[no-any-return]

    __add__ = _of_known(operator.add, Amount.__add__)
    __radd__ = _of_known(operator.add, Amount.__radd__, is_reflected=True)
    __sub__ = _of_known(operator.sub, Amount.__sub__)
    __mul__ = _of_known(operator.mul, Amount.__mul__)
    __truediv__ = _of_known(operator.truediv, Amount.__truediv__)

    def combine(self, operation: Operation, left: Any, right: Any) -> Any:
        """In whole numbers, unless an unknown takes over."""
        if (other := _not_known(left, right)) is not None:
            return other.combine(operation, left, right)
        top, bottom = _ON_RATIOS[operation](*left.as_integer_ratio(), *right.as_integer_ratio())
        common = math.gcd(top, bottom)
        return self.of(top // common, bottom // common)

    def compare(self, operation: Operation, other: Any) -> bool:
        """By cross-multiplying, unless an unknown takes over."""
        if type(other) not in _KNOWN:
            return bool((self - other).compare(operation, 0))
        noise = READER.get().noise
        if noise and abs(as_fraction(self) - as_fraction(other)) <= noise:
            return bool(operation(0, 0))
        a, b = self.as_integer_ratio()  # type: ignore[attr-defined]
        c, d = other.as_integer_ratio()
        return bool(operation(a * d, c * b))

    def whole_power(self, base: Any, exponent: int) -> Any:
        """As `Fraction` does it, unless an unknown takes over."""
        if _not_known(base) is not None:
            return base.whole_power(base, exponent)
        return self.of(*(as_fraction(base) ** exponent).as_integer_ratio())

    def if_less(self, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        """By a plain comparison, unless an unknown takes over."""
        if (other := _not_known(left, right, then, otherwise)) is not None:
            return other.if_less(left, right, then, otherwise)
        return self.of(*(then if left < right else otherwise).as_integer_ratio())

    def with_another_type(self, operation: Operation, other: Any) -> Any:
        """A complex number is made of floats, so the amount becomes one too."""
        if isinstance(other, numbers.Complex):
            return operation(float(self), other)
        return NotImplemented

    def __floor__(self) -> Any:
        return self.of(self.numerator // self.denominator)

    def __hash__(self) -> int:
        return Fraction.__hash__(self)  # type: ignore[arg-type]

    def __index__(self) -> int:
        """So that a rounded amount can count or index, as an int would."""
        if self.denominator != 1:
            raise TypeError(f"{self} is not a whole number")
        return self.numerator

    def __int__(self) -> int:
        return operator.index(self.__trunc__())

    def __float__(self) -> float:
        READER.get().saw_float_made()
        return self.numerator / self.denominator

    def __format__(self, style: str) -> str:
        if not style:
            return str(self)
        return format(self.numerator if self.denominator == 1 else float(self), style)


_KNOWN = MeantFraction, int, Fraction


def _not_known(*operands: Any) -> Any:
    """The first amount of another kind. It takes the operation over."""
    for operand in operands:
        if type(operand) not in _KNOWN and not isinstance(operand, MeantFraction):
            return operand
    return None


def as_fraction(known: Any) -> Fraction:
    """A known number as a plain Fraction, whose arithmetic no reader is told of."""
    return Fraction(*known.as_integer_ratio())


def as_amount(value: Any) -> Any:
    """A Fraction as a user's function gets it. A value of another type stays as it is."""
    is_fraction = type(value) is Fraction or isinstance(value, Fraction)  # the first test is far quicker
    return MeantFraction.of(*value.as_integer_ratio()) if is_fraction else value


def as_share(value: Any) -> Fraction:
    """What a user's function returned, as an exact number."""
    if type(value) is MeantFraction:  # it is in lowest terms already, which the constructor would check
        share: Any = object.__new__(Fraction)
        share._numerator, share._denominator = value._numerator, value._denominator  # type: ignore[attr-defined]
        return cast(Fraction, share)
    operand = None if isinstance(value, bool) else as_operand(value)
    return exact(value if operand is None else operand)
