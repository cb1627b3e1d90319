"""An axiom as a property: a function that says whether a rule treats one group rightly.

The function gets the group, its costs, and the protocol as `rule`. It may call `rule` on any of the members, in any
order and at any costs. The one function serves sampled games and proofs.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple
from urllib.parse import quote

import z3

from ctgtheory import Group
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order, show_group, show_name, subgroups
from ctgtheory.protocols.settings import Range
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import Term, some
from ctgtheory.usercode.amounts import as_amount, as_share, using_reader
from ctgtheory.usercode.axioms import AxiomFunction, Record
from ctgtheory.usercode.calling import Inputs, Members
from ctgtheory.usercode.diagnostics import NoteTaker
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.function import UserFunction
from ctgtheory.usercode.unknown import NotSymbolic, parameter

from ...symbolic.games import SymbolicGame
from ...symbolic.parameters import Constants, within
from ...symbolic.protocol import Priced, SymbolicProtocol
from ..questions import Question, group_title
from ..trials import Counterexample, Trial, where_defined
from .axiom_reading import AxiomReader
from .base import Property

_SAMPLE_VALUES = Fraction(1), Fraction(2), Fraction(1, 2), Fraction(10)  # for an axiom's own parameters
_MOST_CALLS_TOLD = 8


class Call(NamedTuple):
    """One call of `rule` by an axiom, on terms. `costs` is None if they are the group's own."""

    members: Group
    costs: Sequence[Term] | None
    shares: Sequence[Term]


class Axiom(Property):
    """The property that a function says yes of every group.

    Args:
        name: As the user writes it.
        function: The function of a group, its costs and the rule.
        is_own: Whether it is a user's.
        settings: Values or ranges for some of its further parameters. Each other stands for every positive number.

    Attributes:
        function: What calls the function, with the settings bound to it.
        unknowns: The unknown for each parameter that stands for every positive number.
    """

    def __init__(
        self,
        name: str,
        function: Callable[..., Any],
        *,
        is_own: bool = False,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self.is_own = is_own
        self.meaning = inspect.getdoc(getattr(function, "func", function)) or ""
        self._constants = Constants(UserFunction.of(function), after=3).with_settings(settings or {})

        # A parameter that is bound here no longer stands for every positive number. For a range, each call
        # passes a value in place of the bound one.
        bound = function
        if self.settings:
            lower_ends = {name: allowed.low for name, allowed in self.ranges.items()}
            bound = partial(function, **{**self.settings, **lower_ends})
        self.function = AxiomFunction(bound, is_own=is_own)
        self.reads_data = self.function.reads_data
        self.unknowns = {free: z3.Real(f"value_{quote(free)}") for free in self.function.parameters}
        if self.unknowns:
            self.qualifier = f"for every positive {' and '.join(self.unknowns)}"
        self._on_any_shares: dict[int, tuple[Term, list[Call]]] = {}

    def is_of(self, function: object) -> bool:
        """Whether it was made from this function."""
        return function is self._constants.user.original

    def takes(self, name: str) -> bool:
        """Whether it is a user's function with this parameter."""
        return self.is_own and self._constants.takes(name)

    def with_settings(self, settings: Mapping[str, Any]) -> Property:
        """With values or ranges for some of the function's parameters."""
        function = self._constants.user.original
        return Axiom(self.name, function, is_own=self.is_own, settings={**self.settings, **settings})

    @property
    def settings(self) -> Mapping[str, Any]:
        """The values and ranges that the user has set."""
        return self._constants.settings

    @property
    def constants(self) -> Mapping[str, Any]:
        """The settings, and the defaults that are really used: those that are no plain numbers."""
        if not self.is_own:
            return {}
        return {name: value for name, value in self._constants.values.items() if name not in self.unknowns}

    @property
    def ranges(self) -> dict[str, Range]:
        """The settings that are ranges."""
        return self._constants.ranges

    @property
    def obstacle(self) -> str:
        """Why its formulas cannot be trusted, if a sampled game has shown that."""
        return self.function.user.runner().obstacle if self.is_own else ""

    def sample_values(self) -> list[dict[str, Fraction]]:
        """A few choices of values for the `unknowns`: first all alike, and then each with another."""
        names = list(self.unknowns)
        if not names:
            return [{}]
        choices = [dict.fromkeys(names, value) for value in _SAMPLE_VALUES]
        if len(names) > 1:
            for start in range(len(_SAMPLE_VALUES)):
                rotated = _SAMPLE_VALUES[start:] + _SAMPLE_VALUES[:start]
                choices.append(dict(zip(names, cycle(rotated))))
        return choices

    def breach(self, trial: Trial) -> Counterexample | None:
        """The first group of which the function says no."""
        choices = self.sample_values()
        if trial.values and set(trial.values) == set(self.unknowns):
            choices.append(dict(trial.values))
        from_ranges = {name: trial.settings[name] for name in self.ranges}
        for group in trial.groups_to_try(self, reads_data=self.reads_data):
            for values in choices:
                with where_defined():
                    story = _AxiomOnNumbers(self.function, trial, group).story({**values, **from_ranges})
                    if story:
                        return trial.failure(story, values=values)
        return None

    def question(self, symbolic: SymbolicProtocol, size: int) -> Question:
        """Can the function say no of a group of this size, or give no answer?"""
        group = numbered(size)
        game = SymbolicGame(symbolic, subgroups(group))
        is_defined = (
            game.is_defined()
        )  # this explores the protocol, which must not happen inside the axiom's run
        at_other_costs: dict[tuple[Any, ...], Priced] = {}

        def price(explorer: Explorer, members: Group, costs: Sequence[Term] | None) -> Sequence[Term]:
            if costs is None:
                return game.shares(members).shares
            key = _key_of_call(members, costs)
            if key not in at_other_costs:
                label = f"_call_{len(at_other_costs) + 1}"
                at_other_costs[key] = symbolic.priced_at(members, costs, explorer.assumed, label)
            priced = at_other_costs[key]
            if not explorer.is_true(priced.is_defined, is_written=False):
                raise ZeroDivisionError
            return priced.shares

        def datum(traveller: str, column: str) -> Term:
            symbolic.note_column(column)
            return symbolic.datum(traveller, column, group)

        reader = AxiomReader(self.function, group, price, datum, self._parameters())
        found = reader.read([*game.is_game(), *self._parameters_are_allowed()], symbolic.deadline)
        symbolic.rounds |= found.rounds

        failure = [some([branch.condition for branch in found.formulas() if branch.outcome is not True])]
        failure += [symbolic.definition(priced) for priced in at_other_costs.values()]
        failure += self._parameters_are_allowed()
        if self.reads_data:
            failure += symbolic.assumptions(group)
        return Question(
            group_title(size), size, game, [*failure, *is_defined], game.is_game, values=self.unknowns
        )

    def on_any_shares(self, size: int) -> tuple[Term, list[Call]]:
        """The axiom as a demand on a protocol that is not given, for a group of this size.

        Returns:
            The condition under which it holds or has no answer, and its calls of `rule`. Each share that those
            calls give is a free unknown.
        """
        if size not in self._on_any_shares:
            self._on_any_shares[size] = self._read_on_any_shares(numbered(size))
        return self._on_any_shares[size]

    def _read_on_any_shares(self, group: Group) -> tuple[Term, list[Call]]:
        if self.ranges:
            raise NotSymbolic("a parameter of it has a range, which only an audit takes")
        calls: dict[tuple[Any, ...], Call] = {}

        def price(_: Explorer, members: Group, costs: Sequence[Term] | None) -> Sequence[Term]:
            key = _key_of_call(members, costs)
            if key not in calls:
                shares = [z3.Real(f"share_{len(calls)}_{member}") for member in members]
                calls[key] = Call(members, costs, shares)
            return calls[key].shares

        def datum(_traveller: str, _column: str) -> Term:
            raise NotSymbolic("it reads travellers' data, which these games lack")

        reader = AxiomReader(self.function, group, price, datum, self._parameters())
        branches = reader.read(self._parameters_are_allowed(), Deadline()).formulas()
        holds = some([branch.condition for branch in branches if branch.outcome is not False])
        return holds, list(calls.values())

    def _parameters(self) -> dict[str, Term]:
        """The unknown for each parameter that has no single value."""
        return self.unknowns | {name: parameter(name) for name in self.ranges}

    def _parameters_are_allowed(self) -> list[Term]:
        return [*(unknown > 0 for unknown in self.unknowns.values()), *within(self.ranges)]


def _key_of_call(members: Group, costs: Sequence[Term] | None) -> tuple[Any, ...]:
    """Equal for two calls of `rule` on the same members and the same terms."""
    return members, *(cost.sexpr() for cost in costs or ())


class _AxiomOnNumbers:
    """An axiom tried once on one group of a sampled game. It notes each call of `rule`, to tell of them."""

    def __init__(self, function: AxiomFunction, trial: Trial, group: Group) -> None:
        self._function = function
        self._trial = trial
        self._group = group
        # This sees whether floats come into the axiom's own arithmetic.
        self._reader = NoteTaker(function.function, function.notes, drops_tolerances=False)
        self._answers: list[Sequence[Fraction]] = []  # of `rule`, in turn
        self._calls: dict[
            tuple[Group, tuple[Fraction, ...] | None], Sequence[Fraction]
        ] = {}  # without repeats

    def story(self, values: Mapping[str, Fraction]) -> str:
        """How the axiom fails at these values of its parameters. This is empty if it holds."""
        function, trial, group = self._function, self._trial, self._group
        if group not in trial.memo:  # every axiom needs these costs, so the trial keeps them
            trial.memo[group] = trial.costs_of(group)
        inputs = Inputs(group, trial.memo[group], self._datum if function.reads_data else None, values)
        exact_inputs = inputs.converted(as_amount, as_amount)

        with using_reader(self._reader):
            holds = function.holds(exact_inputs, self._price)
            # Her own function on floats is the referee of every no, and of a part of the other answers.
            if function.is_own and (function.notes.is_watched(len(group)) or not holds):
                function.confirm(Record(inputs, list(self._answers)))
            if (
                not holds and self._reader.is_numerical
            ):  # ask again, with amounts this close counting as equal
                self._reader.noise = trial.noise_among(share for paid in self._answers for share in paid)
                holds = function.holds(exact_inputs, self._price)
        if holds:
            return ""

        sentences = [self._tell_call(members, costs, paid) for (members, costs), paid in self._calls.items()]
        if len(sentences) == 1:
            return sentences[0]
        return ". ".join([f"It fails for {show_group(group)}", *sentences[:_MOST_CALLS_TOLD]])

    def _datum(self, traveller: str, column: str) -> Fraction:
        return self._trial.game.datum(traveller, column, self._group)

    def _price(self, positions: Members, other_costs: Sequence[Any] | None) -> list[Any]:
        members = tuple(self._group[position] for position in positions)
        costs = None if other_costs is None else tuple(as_share(cost) for cost in other_costs)
        paid = self._trial.paid(members, costs)
        self._reader.is_numerical |= paid.is_numerical
        self._answers.append(paid.shares)
        self._calls[members, costs] = paid.shares
        return [as_amount(share) for share in paid.shares]

    def _tell_call(self, members: Group, costs: Sequence[Fraction] | None, paid: Sequence[Fraction]) -> str:
        """One call of `rule`, in words."""
        _, *subgroup_costs = costs or self._trial.costs_of(members)  # the first is the cost of nobody
        cost_of = dict(zip(subgroups(members), subgroup_costs, strict=True))
        payments = []
        for member, share in zip(members, paid, strict=True):
            payments.append(f"{show_name(member)} pays {show(share)} (solo cost {show(cost_of[member,])})")
        sentence = (
            f"{show_group(members)} costs {show(cost_of[members])}, and its shares sum to {show(sum(paid))}: "
            + ", ".join(payments)
        )

        changed = []
        for part, cost in cost_of.items():
            if cost != self._trial.game.costs[in_order(part)]:
                changed.append(f"{show_group(part)} {show(cost)}")
        if changed:
            return f"With the costs {', '.join(changed)} instead, {sentence}"
        return sentence


AXIOMS: dict[str, Axiom] = {}
"""The built-in axioms, by name."""
BY_DEFAULT: list[str] = []
"""Those that an audit checks unless it is told which."""


def on_request(function: Callable[..., Any]) -> Axiom:
    """Decorator: add a built-in axiom, which an audit checks where it is named."""
    axiom = Axiom(function.__name__.replace("_", "-"), function)
    return AXIOMS.setdefault(axiom.name, axiom)


def built_in(function: Callable[..., Any]) -> Axiom:
    """Decorator: add a built-in axiom, which an audit checks by default."""
    axiom = on_request(function)
    BY_DEFAULT.append(axiom.name)
    return axiom
