"""A user's own `better(new, old)`: run on exact numbers, or turned into a formula for a solver."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import product
from types import FunctionType
from typing import Any

from ..support.deadline import Deadline
from ..support.errors import InputError, NotionError
from ..support.logic import Logic
from .amounts import MeantFraction
from .answers import ADVICE, difference
from .calling import ask, divides_by_zero
from .source import definition_of, raised

_SAMPLE_SHARES = tuple(map(Fraction, ["0", "1", "2.5", "7.31", "1000"]))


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
        """Run the function on two exact shares. A second run, on floats, shows whether to look closer."""
        ratios = [(int(share.numerator), int(share.denominator)) for share in (new, old)]
        shares = [MeantFraction.of(*ratio) for ratio in ratios]
        answer = _answer(self.function, shares)
        with suppress(NotionError, OverflowError):
            if answer == _answer(self.function, [top / bottom for top, bottom in ratios]):
                return answer
        if answer != _answer(self.function, shares):
            raise NotionError("`better` gave two answers for the same shares", *definition_of(self.function))
        if differs := self._difference([Fraction(*ratio) for ratio in ratios]):
            raise NotionError(f"`better` {differs}. {ADVICE}", *definition_of(self.function))
        return answer

    def _difference(self, shares: list[Fraction], *, compares_steps: bool = False) -> str:
        def run(number: Callable[[Fraction], Any], _: bool) -> bool:
            return _answer(self.function, map(number, shares))

        return difference(self.function, run, compares_steps=compares_steps)

    def formula(self, new: Any, old: Any, logic: Logic) -> Any:
        """The condition under which the function is true, for shares that are a solver's terms.

        Where the function divides by zero it counts as true. So no proof rests on a move that does not block there.
        """
        return logic.filled_in(self._condition, {"new": new, "old": old})

    @cached_property
    def _condition(self) -> Any:
        import z3  # slow to import, and not needed on numbers

        from ..support.z3_terms import some, value_in
        from .copies import Snapshot
        from .explorer import Explorer
        from .unknown import NotSymbolic

        shares, snapshot, true = z3.Reals("new old"), Snapshot(self.function), []
        explorer = Explorer(self.function, [], Deadline(), always_branch=True)

        def samples() -> list[list[Fraction]]:
            return list(map(list, product(_SAMPLE_SHARES, repeat=2)))

        def is_true(outcome: Any) -> bool:
            if isinstance(outcome, InputError) and not divides_by_zero(outcome):
                raise NotSymbolic(outcome.cause)
            return bool(outcome)

        try:
            for branch in explorer.branches(
                lambda: _answer(snapshot.copy().function, map(explorer.unknown, shares))
            ):
                true += [branch.condition] * is_true(branch.outcome)
                for point in (
                    ()
                    if isinstance(branch.outcome, InputError)
                    else explorer.points(branch, shares, samples, 2)
                ):
                    values = [value_in(point, share) for share in shares]
                    if self(*values) != branch.outcome:
                        raise NotSymbolic(
                            "it treats unknown shares and numbers differently: do not let it test their type"
                        )
                    if differs := self._difference(values, compares_steps=snapshot.may_tell_types):
                        raise NotSymbolic(f"it {differs}. {ADVICE}")
        except NotSymbolic as refusal:
            raise NotionError(
                f"a proof needs `better` as a formula, but {refusal}", *definition_of(self.function)
            ) from None
        return some(true)


def _answer(function: Callable[[Any, Any], Any], shares: Any) -> bool:
    try:
        return ask(function, *shares)
    except (Exception, SystemExit) as error:
        raise raised(function, "`better`", error) from error


def _identity_of(value: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A lambda is made anew for each move. It is the same one if its code and the values that it holds are."""
    if isinstance(value, numbers.Number | str):
        return type(value), value
    if not isinstance(value, FunctionType) or value in callers:
        return id(value)
    held = [cell.cell_contents for cell in value.__closure__ or ()]
    held += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
    return value.__code__, id(value.__globals__), *(_identity_of(one, (*callers, value)) for one in held)
