"""The calls of a notion's own `better(new, old)`: on exact numbers, or as a formula for a solver."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import product
from types import FunctionType
from typing import Any, NamedTuple

from ..support.alarm import raise_if_rung
from ..support.deadline import Deadline
from ..support.errors import InputError, NotionError
from ..support.exact import show
from ..support.logic import Logic
from .amounts import MeantFraction, as_amount, as_fraction
from .attempts import DescribedCall, Number, Subject, as_float
from .calling import FromFloat, keywords, truth
from .function import UserFunction
from .runner import Runner
from .source import definition_of

Better = Callable[[Any, Any], Any]

_SAMPLE_SHARES = tuple(map(Fraction, ["0", "1", "2.5", "7.31", "1000"]))
_MOST_CALLS_REPEATED = 40
_NO_GROUP = 0  # calls are counted by the size of their group, and `better` sees none


class Origin(NamedTuple):
    """The notion that made a `better`. Any copy of that notion, and her own object too, can make its own.

    Attributes:
        runner: The notion's.
        make: From the notion's function and its keyword arguments to the `better`.
        made: The same, but it remembers what it has made.
        settings: The values of the notion's parameters.
        ranges: The two ends, for each parameter that stands for a range of values.
    """

    runner: Runner
    make: Callable[[Any, dict[str, Any]], Better]
    made: Callable[[Any, dict[str, Any]], Better]
    settings: Mapping[str, Any]
    ranges: Mapping[str, tuple[Fraction, Fraction]]


class Comparison:
    """A function `better(new, old)` whose faults name their line.

    Attributes:
        function: For a user's notion, the one that its exact copy made.
        origin: None if the function is not a user's, and needs no referee.
    """

    def __init__(self, function: Better, origin: Origin | None = None) -> None:
        self.function = function
        self.origin = origin

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Comparison) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> Any:
        if (
            self.origin and self.origin.ranges
        ):  # two that agree at one value of a parameter may differ at another
            return id(self)
        return _code_and_values(self.function)

    def __call__(self, new: Any, old: Any) -> bool:
        """Its answer for two exact shares."""
        exact_new = MeantFraction.of(int(new.numerator), int(new.denominator))
        exact_old = MeantFraction.of(int(old.numerator), int(old.denominator))
        if self.origin is None:
            return _ask(self.function, exact_new, exact_old)
        for name in self.origin.ranges:
            raise InputError(f"the notion's {name} is a range, which only an audit takes: set one value")

        # A game has very many comparisons. So most get only a quick look on floats, on the same copy.
        runner = self.origin.runner
        answer = _ask(self.function, exact_new, exact_old)
        if not runner.notes.is_watched(_NO_GROUP) and not runner.plain_runs.copy_differs:
            with suppress(NotionError, OverflowError):
                if answer == _ask(self.function, as_float(exact_new), as_float(exact_old)):
                    return answer
        call = _BetterCall(
            self.origin.made, self.origin.settings, as_fraction(exact_new), as_fraction(exact_old)
        )
        if answer != runner.decide(call):
            raise NotionError("`better` gave two answers for the same shares", *definition_of(self.function))
        return answer

    def formula(self, new: Any, old: Any, logic: Logic) -> Any:
        """The condition under which the function is true, for shares that are a solver's terms.

        Where the function divides by zero it counts as true. So no proof rests on a move that does not block there.
        """
        return logic.filled_in(self._condition, {"new": new, "old": old})

    @cached_property
    def _condition(self) -> Any:
        from ..support.z3_terms import some  # Z3 is slow to import, and not needed on numbers

        origin = self.origin or self._origin_in_itself()
        reading = _read(origin)
        obstacle = reading.obstacle or self._hidden_generator(reading.calls)
        if obstacle:
            cause = f"a proof needs `better` as a formula, but {obstacle}"
            raise NotionError(cause, *definition_of(self.function))
        return some([branch.condition for branch in reading.branches if branch.outcome is not False])

    def _origin_in_itself(self) -> Origin:
        def itself(function: Better, _: object) -> Better:
            return function

        return Origin(
            UserFunction.of(self.function, "`better`", NotionError).runner(), itself, itself, {}, {}
        )

    def _hidden_generator(self, calls: Any) -> str:
        """The reading makes `better` anew for each call. So it cannot see a generator that the notion made for it."""
        if isinstance(self.function, FunctionType) and not (
            self.function.__closure__ or self.function.__defaults__
        ):
            return ""
        alone = self._origin_in_itself()
        for call in calls[:_MOST_CALLS_REPEATED]:
            if alone.runner.repetition(_BetterCall(alone.make, {}, call.new, call.old)).draws:
                return "it draws random numbers, and a proof would cover one draw only"
        return ""


class _BetterCall(DescribedCall):
    def __init__(
        self, make: Callable[..., Better], settings: Mapping[str, Any], new: Fraction, old: Fraction
    ) -> None:
        self._make = make
        self._settings = settings
        self.new = new
        self.old = old

    def __call__(self, function: Any, number: Number) -> bool:
        better = self._make(function, keywords(self._settings, number))
        return _ask(better, number(self.new), number(self.old))

    @property
    def numbers(self) -> str:
        return f"new = {show(self.new)}, old = {show(self.old)} in `better`"


def _ask(better: Better, new: Any, old: Any) -> bool:
    try:
        answer = truth(better(new, old))
    except NotionError:  # from another `better` that this one calls
        raise
    except (Exception, SystemExit) as error:
        raise_if_rung()
        raise Subject(better, "`better`", NotionError).raised(error) from error
    raise_if_rung()
    return answer


def _read(origin: Origin) -> Any:
    import z3

    from ..support.z3_terms import value_in
    from .points import Space
    from .reading import read
    from .unknown import parameter, within_ranges

    new, old = z3.Reals("new old")
    parameters = {name: parameter(name) for name in origin.ranges}

    def on_unknowns(function: Any, explorer: Any) -> bool:
        unknown_settings = {name: explorer.unknown(term) for name, term in parameters.items()}
        better = origin.make(function, keywords(origin.settings, as_amount) | unknown_settings)
        return _ask(better, explorer.unknown(new), explorer.unknown(old))

    def at_point(point: Any) -> _BetterCall:
        values = {name: FromFloat(value_in(point, term)) for name, term in parameters.items()}
        return _BetterCall(
            origin.make, {**origin.settings, **values}, value_in(point, new), value_in(point, old)
        )

    def samples() -> list[list[Fraction]]:
        middles = [(low + high) / 2 for low, high in origin.ranges.values()]
        return [[*shares, *middles] for shares in product(_SAMPLE_SHARES, repeat=2)]

    space = Space([new, old, *parameters.values()], samples, costs=2)
    assumed = within_ranges(origin.ranges)
    return read(
        origin.runner, on_unknowns, at_point, assumed, Deadline(), space=lambda: space, always_branch=True
    )


def _code_and_values(value: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A lambda is made anew for each move. It is the same one if its code and the values that it holds are."""
    if isinstance(value, numbers.Number | str):
        return type(value), value
    if not isinstance(value, FunctionType) or value in callers or vars(value):
        return id(value)
    held = [cell.cell_contents for cell in value.__closure__ or ()]
    held += value.__defaults__ or ()
    held += (value.__kwdefaults__ or {}).values()
    return value.__code__, id(value.__globals__), *(_code_and_values(one, (*callers, value)) for one in held)
