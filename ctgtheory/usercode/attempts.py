"""One attempt at a call of a user's function, whatever its kind, and what can come of it.

A *call* is a function `call(function, number)` that ctg writes for each kind of user's function. It builds the
arguments, passes each `Fraction` among them through `number`, calls `function` and returns the result. So one call
can be made on a copy or on the original, and on exact numbers or on floats.
"""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ..support.alarm import raise_if_rung
from ..support.errors import InputError, ToolkitFault
from .source import Place, definition_of, describe, failing_line

Number = Callable[[Fraction], Any]
Call = Callable[[Any, Number], Any]

NOISE = 1e-9  # as a part of the largest number in a call, or of 1
# NumPy's floats warn where Python's raise, and a warning can be made an error.
_NO_NUMBER = ZeroDivisionError, FloatingPointError, RuntimeWarning


class NoNumbers(BaseException):
    """A repeated call goes where the first did not, so there are no numbers for it. Her handlers leave this alone."""


class NotYesOrNo(TypeError):
    """Her function returned something else where True or False was due. The text follows its role in a sentence."""


class KeptAmount(Exception):
    """An amount from one call turned up in another."""


class NoAnswer(enum.Enum):
    """The result of a call that raised `NoNumbers`."""

    NO_ANSWER = "no answer"


NO_ANSWER = NoAnswer.NO_ANSWER


class DescribedCall:
    """A call that can say what it is about."""

    def __call__(self, function: Any, number: Number) -> Any:
        """Make the call."""
        raise NotImplementedError

    @property
    def occasion(self) -> str:
        """What starts a sentence about it, such as "for the group {1 2} "."""
        return ""

    @property
    def numbers(self) -> str:
        """Its inputs, such as "c{1} = 2"."""
        raise NotImplementedError

    @property
    def largest_cost(self) -> Fraction:
        """In absolute value. Rounding noise in shares is measured against it."""
        return Fraction(1)

    def neighbours(self) -> Iterator[Neighbour]:
        """For a call that gives shares: the same call at inputs that floats can hardly tell from its own."""
        return iter(())


class Neighbour(NamedTuple):
    """A call at nearly the same inputs as another."""

    call: DescribedCall
    moves_only_costs: bool  # and neither data nor settings


def at_its_numbers(call: Call) -> str:
    """Such as ", at c{1} = 2", to end a sentence. Empty if the call cannot describe itself."""
    return f", at {call.numbers}" if isinstance(call, DescribedCall) else ""


class Failure(NamedTuple):
    """A call that raised an error, or gave what is no result."""

    error: InputError
    cause: type[
        BaseException
    ]  # the built-in type of her own exception; unlike `__cause__`, it can be pickled

    @classmethod
    def of(cls, error: InputError) -> Failure:
        """From the error that describes it."""
        kinds = type(error.__cause__ or error).__mro__
        return cls(error, next(kind for kind in kinds if kind.__module__ == "builtins"))

    @property
    def is_undefined(self) -> bool:
        """Whether it divided by zero, or gave NaN or infinity."""
        return issubclass(self.cause, _NO_NUMBER)

    def as_error(self) -> InputError:
        """The error to raise."""
        if self.error.__cause__ is None and self.is_undefined:  # it comes from a forked child
            self.error.__cause__ = self.cause()
        return self.error


def divides_by_zero(error: InputError) -> bool:
    """Whether the fault was a division by zero, or a NaN or an infinity. An audit reports that as a finding."""
    return isinstance(error.__cause__, _NO_NUMBER)


class Subject(NamedTuple):
    """A user's function, as messages speak of it."""

    function: Any
    role: str  # such as "the axiom"
    error: type[InputError]

    @property
    def place(self) -> Place:
        """Where it is defined."""
        return definition_of(self.function)

    def fault(self, what: str, call: Call | None = None) -> InputError:
        """The error that says what it does wrong, at the line of its definition."""
        occasion = call.occasion if isinstance(call, DescribedCall) else ""
        return self.error(f"{occasion}{self.role} {what}", *self.place)

    def raised(self, exception: BaseException) -> InputError:
        """The error for an exception of hers, at the line that raised it."""
        what = str(exception) if isinstance(exception, NotYesOrNo) else f"raised {describe(exception)}"
        error = self.error(f"{self.role} {what}", *failing_line(self.function, exception))
        error.__cause__ = exception
        return error

    def keeps_state(self, call: Call | None, variables: Sequence[str] = ()) -> InputError:
        """The error for a harmful cache, which may be in one of these variables."""
        where = ", in " + " and ".join(variables[:3]) if variables else ""
        what = f"keeps state between calls{where}: "
        if isinstance(call, DescribedCall):
            what += (
                "it reuses what it worked out for other costs. Every group of one size gets the same members "
                "0, 1, ..., so keep a cache inside the function, or put the costs in its key"
            )
        else:
            what += "it is not deterministic, since a used copy of it and a fresh one give different results"
        return self.fault(what, call)


def attempt(subject: Subject, call: Call, function: Any, number: Number) -> Any:
    """What a call gives: its result, a `Failure`, or `NO_ANSWER`."""
    try:
        result = call(function, number)
    except NoNumbers:
        result = NO_ANSWER
    except KeptAmount as kept:
        raise subject.keeps_state(call) from kept
    except ToolkitFault:
        raise
    except InputError as error:  # it is worded already: by the call, or for another function that she calls
        if not error.path:
            error.path, error.line = failing_line(subject.function, error)
        result = Failure.of(error)
    except (Exception, SystemExit) as exception:
        result = Failure.of(subject.raised(exception))
    raise_if_rung()  # a bare `except` of hers may have swallowed the time limit
    return result


def value_of(result: Any) -> Any:
    """The result of an attempt, unless it is a `Failure`, whose error is raised."""
    if isinstance(result, Failure):
        raise result.as_error()
    return result


def as_float(number: Any) -> float:
    """The float nearest to an exact number, more quickly than `float` gives it."""
    top, bottom = number.as_integer_ratio()
    nearest: float = top / bottom
    if top and not nearest:
        raise OverflowError("it is too small for a float")
    return nearest


def are_shares(result: Any) -> bool:
    """Whether a result is a tuple of numbers, which may differ by rounding. Any other must be equal."""
    return type(result) is tuple and all(isinstance(item, float | Fraction | Decimal) for item in result)


def differing_places(one: Any, other: Any, largest_cost: Fraction | int = 1) -> set[int]:
    """Where two results differ by more than rounding noise. A result that is no tuple of numbers has one place."""
    if isinstance(one, Failure) and isinstance(other, Failure):
        is_alike = one.cause is other.cause or (one.is_undefined and other.is_undefined)
        return set() if is_alike else {0}
    if one == other:
        return set()
    if not (are_shares(one) and are_shares(other) and len(one) == len(other)):
        return {0}
    these, those = [Fraction(share) for share in one], [Fraction(share) for share in other]
    noise = Fraction(NOISE) * max(1, largest_cost, *map(abs, these))
    return {place for place in range(len(these)) if abs(these[place] - those[place]) > noise}
