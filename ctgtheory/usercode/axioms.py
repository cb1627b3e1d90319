"""The calls of an axiom: a function of `(group, cost, rule)` that says whether the rule treats the group rightly."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, wraps
from inspect import Parameter
from typing import Any, NamedTuple

from ..games.groups import subgroups
from ..support.errors import InputError
from ..support.options import option
from .amounts import Reader, as_amount, using_reader
from .attempts import DescribedCall, NoNumbers, Number, Subject, attempt, value_of
from .calling import Cost, Inputs, Members, cost_function, data_function, tokens, truth
from .diagnostics import Notes
from .function import UserFunction
from .members import first_misuse
from .runner import Runner

Price = Callable[[Members, Sequence[Any] | None], Sequence[Any]]
"""The shares of some members, in this order. It gets costs as in `Inputs.costs`, or None for their own."""

_MISUSE = (
    "the axiom uses a member as a number or a name, but members are only positions in the group. "
    "`rule` gives a dict by member, whatever the protocol returns: for its shares, write .values()"
)


class AxiomError(InputError):
    """An axiom that raises, or gives no truth value."""


def ask_axiom(function: Any, inputs: Inputs, price: Price) -> bool:
    """An axiom's answer. The settings of `inputs` are the values of its parameters."""
    size = len(inputs.group)
    data = {} if inputs.datum is None else {"data": data_function(inputs.group, inputs.datum)}
    members, cost = tokens(size), cost_function(size, inputs.costs)
    return truth(function(members, cost, _rule_function(members, cost, price), **inputs.settings, **data))


def _rule_function(members: Members, own_cost: Cost, price: Price) -> Callable[..., dict[Any, Any]]:
    """The `rule` that an axiom is given."""

    def rule(part: Collection[Any], cost: Cost, *more: Any, **named: Any) -> dict[Any, Any]:
        if more or named:
            raise TypeError("rule takes only members and a cost function: ctg adds the data and the settings")
        order = tuple(sorted(part) if isinstance(part, set | frozenset) else part)
        if order is not members and (len(set(order)) < len(order) or not set(order) <= set(members)):
            raise ValueError("rule takes some of this group's members, each once, and a cost function")
        if not order:
            return {}
        costs = None
        if cost is not own_cost:
            costs = [_cost_of_nobody(cost), *(cost(subgroup) for subgroup in subgroups(order))]
        return dict(zip(order, price(order, costs), strict=True))

    return rule


def _cost_of_nobody(cost: Cost) -> Any:
    try:
        return cost(())
    except (ArithmeticError, LookupError, ValueError):  # as `max` does
        return 0


class Record(NamedTuple):
    """The numbers of one call, from which it can be repeated without the protocol."""

    inputs: Inputs  # its settings are the values of the axiom's parameters
    answers: Sequence[Sequence[Fraction]]  # those of `rule`, in turn

    def price(self, number: Number) -> Price:
        """What gives the recorded answers again, one after the other."""
        answers = iter(self.answers)

        def price(members: Members, _costs: object) -> list[Any]:
            shares = next(answers, ())
            if len(shares) != len(members):
                raise NoNumbers
            return [number(share) for share in shares]

        return price


class RecordedCall(DescribedCall):
    """The call of an axiom on the numbers of a `Record`."""

    def __init__(self, record: Record) -> None:
        self._record = record

    def __call__(self, function: Any, number: Number) -> bool:
        """Its answer."""
        return ask_axiom(function, self._record.inputs.converted(number, number), self._record.price(number))

    @property
    def numbers(self) -> str:
        """The costs, and the values of its parameters."""
        return str(self._record.inputs)


class AxiomFunction:
    """An axiom's function, which is a user's or built in.

    Attributes:
        user: The function.
        is_own: It is a user's, and so is run by a `Runner`.
        reads_data: It has a parameter `data`, as a protocol may.
        parameters: Those that stand for every positive number.
    """

    def __init__(self, function: UserFunction | Callable[..., Any], *, is_own: bool) -> None:
        self.user = UserFunction.of(function, "the axiom", AxiomError)
        self.function = self.user.original
        self.is_own = is_own
        fixed = self.function.keywords if isinstance(self.function, partial) else {}
        further = {name: one for name, one in self.user.parameters(after=3).items() if name not in fixed}
        self.reads_data = "data" in further
        self.parameters = tuple(name for name, one in further.items() if _stands_for_a_number(name, one))
        self._with_default = [
            name for name in self.parameters if further[name].default is not Parameter.empty
        ]
        self._subject = Subject(self.function, "the axiom", AxiomError)

    @property
    def notes(self) -> Notes:
        """What its calls have shown in this run."""
        return self.user.notes

    def holds(self, inputs: Inputs, price: Price) -> bool:
        """Its answer for exact amounts, from the exact run alone. An error of the protocol's passes through."""

        def call(function: Any, _: Number) -> bool:
            return ask_axiom(function, inputs, price)

        if not self.is_own:
            return bool(value_of(attempt(self._subject, call, self.function, as_amount)))
        runner = self.user.runner()
        with runner.snapshot.with_its_helpers():
            return bool(value_of(attempt(self._subject, call, runner.unused_copy(), as_amount)))

    def confirm(self, record: Record) -> None:
        """Require that her own object agrees on floats with the exact run. Also warn of what she may not have meant.

        Raises:
            AxiomError: It does not, and no tie explains it.
        """
        runner = self.user.runner()
        self.warn_of_mistakes(runner, record)
        runner.decide(RecordedCall(record))

    def warn_of_mistakes(self, runner: Runner, record: Record) -> None:
        """Warn if members are taken for numbers, and of each default that is not used."""
        inputs = record.inputs.converted(as_amount, as_amount)

        @wraps(self.function)
        def like_a_protocol(members: Members, cost: Cost, **data: Any) -> None:
            rule = _rule_function(members, cost, record.price(as_amount))
            runner.unused_copy()(members, cost, rule, **inputs.settings, **data)

        with runner.snapshot.with_its_helpers(), using_reader(Reader()), suppress(NoNumbers):
            misuse = first_misuse(lambda: (like_a_protocol, inputs._replace(settings={})), [inputs.group])
            if misuse:
                runner.notes.warn("members", misuse[0], _MISUSE)
        for name in self._with_default:
            advice = f"to fix it, give it with {option('settings', {name: 'VALUE'}, flag='--set')}"
            text = f"{name} stands for every positive number, not for its default: {advice}"
            runner.notes.warn(name, self.user.place, text)


def _stands_for_a_number(name: str, parameter: Parameter) -> bool:
    if name in ("**", "data"):
        return False
    return parameter.default is parameter.empty or type(parameter.default) in (int, float)
