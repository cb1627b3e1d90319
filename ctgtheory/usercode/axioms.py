"""One call of an axiom's function, on numbers or on unknowns alike."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, wraps
from inspect import Parameter
from typing import Any, NamedTuple

from ..games.groups import subgroups
from ..support.errors import InputError
from .amounts import Reader, as_amount, reading
from .answers import ADVICE, difference
from .calling import (
    Cost,
    Data,
    Inputs,
    Members,
    ask,
    cost_function,
    data_function,
    further_parameters,
    tokens,
)
from .copies import Copy, Snapshot
from .diagnostics import Notes
from .members import first_misuse
from .source import definition_of, raised

Price = Callable[[Members, Sequence[Any] | None], Sequence[Any]]
"""The shares of some members, in this order. It gets costs as in `Inputs.costs`, or None for their own."""

_MISUSE = (
    "the axiom uses a member as a number or a name, but members are only seats. "
    "`rule` gives a dict by member, whatever the protocol returns: for its shares, write .values()"
)


class AxiomError(InputError):
    """An axiom that raises, or gives no truth value."""


class _Unrecorded(BaseException):
    """A repeated call asks the rule what the first did not. The axiom's own handlers leave this alone."""


class Record(NamedTuple):
    """The numbers of one call, from which it can be repeated without the protocol."""

    inputs: Inputs  # its settings are the values of the axiom's parameters
    answers: Sequence[Sequence[Fraction]]  # those of `rule`, in turn


class AxiomFunction:
    """A function of `(group, cost, rule)` that says whether the rule treats the group rightly.

    Attributes:
        parameters: Those that stand for every positive number.
        notes: What its calls have shown.
        reads_data: It has a parameter `data`, as a protocol may.
        snapshot: Of a user's function, of which each call gets a fresh copy. None for a built-in one.
    """

    def __init__(self, function: Callable[..., Any], *, is_own: bool) -> None:
        self.function, self.snapshot = function, Snapshot(function) if is_own else None
        self.notes = Notes()
        further, fixed = (
            further_parameters(function, 3),
            function.keywords if isinstance(function, partial) else {},
        )
        self.reads_data = "data" in further and "data" not in fixed
        self.parameters = tuple(
            name
            for name, one in further.items()
            if name not in ("**", "data", *fixed)
            and (one.default is one.empty or type(one.default) in (int, float))
        )
        self._with_default = [
            name for name in self.parameters if further[name].default is not Parameter.empty
        ]

    def holds(self, inputs: Inputs, price: Price, copy: Copy | None = None) -> bool:
        """Its answer for these costs, data and values of its parameters. An error of the protocol's passes through."""
        size, data = len(inputs.group), inputs.datum and data_function(inputs.group, inputs.datum)
        return self._asked(
            price, inputs.settings, copy, tokens(size), cost_function(size, inputs.costs), data
        )

    def repeated(self, record: Record, number: Callable[[Any], Any], copy: Copy | None = None) -> bool | None:
        """Its answer for the numbers of an earlier call, each passed through `number`. None if it asks for more."""
        with suppress(_Unrecorded):
            return self.holds(record.inputs.converted(number, number), _replayed(record, number), copy)
        return None

    def referee(self, record: Record, *, is_for_a_proof: bool = False) -> str:
        """How a user's function differs on floats, if it does. It also warns of what she may not have meant."""
        if (snapshot := self.snapshot) is None:
            return ""
        inputs = record.inputs.converted(as_amount, as_amount)

        @wraps(self.function)
        def watched(*arguments: Any, **data: Any) -> None:
            self._asked(_replayed(record, as_amount), inputs.settings, None, *arguments, **data)

        with reading(Reader()), suppress(_Unrecorded):
            if misuse := first_misuse(lambda: (watched, inputs._replace(settings={})), [inputs.group]):
                self.notes.warn("members", misuse[0], _MISUSE)
        for name in self._with_default:
            text = (
                f"{name} stands for every positive number, not for its default: to fix it, make it a variable"
            )
            self.notes.warn(name, definition_of(self.function), text)
        return difference(
            self.function,
            lambda number, is_exact: self.repeated(record, number, snapshot.copy(is_exact=is_exact)),
            compares_steps=is_for_a_proof and snapshot.may_tell_types,
        )

    def obstacle_at(self, record: Record) -> str:
        """Why the branch on which it says yes to these numbers cannot be part of a proof. Empty if it can."""
        assert self.snapshot
        copy = self.snapshot.copy() if self.snapshot.may_draw else None
        if copy and copy.moved_by(partial(self.repeated, record, as_amount, copy))[1]:
            return "draws random numbers, and a proof would cover one draw"
        if not self.repeated(record, as_amount):
            return "treats unknowns and numbers differently"
        return (differs := self.referee(record, is_for_a_proof=True)) and f"{differs}. {ADVICE}"

    def _asked(
        self,
        price: Price,
        values: Mapping[str, Any],
        copy: Copy | None,
        members: Members,
        cost: Cost,
        data: Data | None = None,
    ) -> bool:
        def rule(part: Collection[Any], other: Cost, *more: Any, **named: Any) -> dict[Any, Any]:
            if more or named:
                raise TypeError(
                    "rule takes only members and a cost function: ctg adds the data and the settings"
                )
            order = tuple(sorted(part) if isinstance(part, set | frozenset) else part)
            if order is not members and (len(set(order)) < len(order) or not set(order) <= set(members)):
                raise ValueError("rule takes some of this group's members, each once, and a cost function")
            costs = None if other is cost else [_of_nobody(other), *map(other, subgroups(order))]
            return dict(zip(order, price(order, costs), strict=True)) if order else {}

        function = (copy or self.snapshot.copy()).function if self.snapshot else self.function
        try:
            return ask(function, members, cost, rule, **values, **({"data": data} if self.reads_data else {}))
        except InputError as error:
            if self.snapshot and not error.path:
                error.path, error.line = definition_of(self.function)
            raise
        except (Exception, SystemExit) as error:
            raise raised(self.function, "the axiom", error, AxiomError) from error


def _replayed(record: Record, number: Callable[[Any], Any]) -> Price:
    again = iter(record.answers)

    def price(members: Members, _: object) -> list[Any]:
        if len(shares := next(again, ())) != len(members):
            raise _Unrecorded
        return [*map(number, shares)]

    return price


def _of_nobody(cost: Cost) -> Any:
    try:
        return cost(())
    except (ArithmeticError, LookupError, ValueError):  # as `max` does
        return 0
