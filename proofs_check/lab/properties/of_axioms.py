"""An axiom as a property: a function that says whether a rule treats one group rightly."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import quote

import z3

from ctgtheory import Group
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order, show_group, show_name, subgroups
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import Term, real, some, value_in
from ctgtheory.usercode.amounts import as_amount, as_share, reading
from ctgtheory.usercode.axioms import AxiomFunction, Record, RecordedCall, ask_axiom
from ctgtheory.usercode.calling import Inputs, Members
from ctgtheory.usercode.diagnostics import Notes, NoteTaker
from ctgtheory.usercode.explorer import Branch, Explorer
from ctgtheory.usercode.reading import read, read_built_in
from ctgtheory.usercode.unknown import NotSymbolic

from ...symbolic.games import SymbolicGame
from ...symbolic.protocol import Priced, SymbolicProtocol, unknown_cost
from ..questions import Question, group_title
from ..trials import Counterexample, Trial, where_defined
from .base import Property

_VALUES = tuple(map(Fraction, ["1", "2", "1/2", "10"]))  # tried for an axiom's parameters, beside Z3's
_MOST_CALLS_TOLD = 8
_MOST_RECORDS_WATCHED = 40

TermPrice = Callable[[Explorer, Group, Sequence[Term] | None], Sequence[Term]]
"""As `Price`, on terms."""


class Call(NamedTuple):
    """One call of `rule` by an axiom, on terms."""

    members: Group
    costs: Sequence[Term] | None
    shares: Sequence[Term]


class Axiom(Property):
    """A function that says whether a rule treats one group rightly. That one function serves numbers and proofs."""

    def __init__(self, name: str, function: Callable[..., Any], *, is_own: bool = False) -> None:
        self.name, self.is_own, self.function = name, is_own, AxiomFunction(function, is_own=is_own)
        self.meaning = inspect.getdoc(getattr(function, "func", function)) or ""
        self.reads_data = self.function.reads_data
        self.unknowns = {name: z3.Real(f"value_{quote(name)}") for name in self.function.parameters}
        self._free: dict[int, tuple[Term, list[Call]]] = {}
        self.qualifier = f"for every positive {' and '.join(self.unknowns)}" * bool(self.unknowns)

    @property
    def notes(self) -> Notes:
        """What its calls have shown in this run."""
        return self.function.notes

    def is_of(self, function: object) -> bool:
        """Whether it was made from this function."""
        return function is self.function.function

    def sample_values(self) -> list[dict[str, Fraction]]:
        """A few values for its parameters."""
        steps = {0, len(self.unknowns) > 1}
        starts = range(len(_VALUES)) if self.unknowns else [0]
        return [
            {name: _VALUES[(start + step * n) % len(_VALUES)] for n, name in enumerate(self.unknowns)}
            for step in sorted(steps)
            for start in starts
        ]

    def breach(self, trial: Trial) -> Counterexample | None:
        """The first group for which the function says no."""
        given = [trial.values] if trial.values and set(trial.values) == set(self.unknowns) else []
        tried = [*self.sample_values(), *given]
        for group in trial.groups_to_try(self, reads_data=self.reads_data):
            if group not in trial.memo:
                trial.memo[group] = trial.costs_of(group)
            for values in tried:
                if story := self._story(trial, group, trial.memo[group], values):
                    return trial.failure(story, values=values)
        return None

    def _story(self, trial: Trial, group: Group, costs: Sequence[Any], values: Mapping[str, Fraction]) -> str:
        """Empty if it holds, or fails by rounding noise only."""
        calls: dict[tuple[Group, Any], Sequence[Fraction]] = {}
        answers: list[Sequence[Fraction]] = []
        reader = NoteTaker(self.function.function, self.notes, drops_tolerances=False)

        def price(members: Members, other: Sequence[Any] | None) -> list[Any]:
            key = tuple(map(group.__getitem__, members)), other and tuple(map(as_share, other))
            calls[key], is_numerical, _ = trial.paid(*key)
            reader.is_numerical |= is_numerical
            answers.append(calls[key])
            return list(map(as_amount, calls[key]))

        def datum(traveller: str, column: str) -> Fraction:
            return trial.game.datum(traveller, column, group)

        inputs = Inputs(group, costs, datum if self.reads_data else None, values)
        holds = partial(self.function.holds, inputs.converted(as_amount, as_amount), price)
        with where_defined(), reading(reader):
            fails = not holds()
            is_watched = self.is_own and (self.notes.is_watched(len(group)) or fails)
            if is_watched:
                self.function.confirm(Record(inputs, list(answers)))
            if fails and reader.is_numerical:
                reader.noise = trial.noise_among(share for paid in calls.values() for share in paid)
                fails = not holds()
            told = [_told(trial, *key, paid) for key, paid in calls.items() if fails][:_MOST_CALLS_TOLD]
            return ". ".join([f"It fails for {show_group(group)}"] * (fails and len(calls) != 1) + told)
        return ""

    def question(self, symbolic: SymbolicProtocol, size: int) -> Question:
        """Can the function say no, or give no answer?"""
        game = SymbolicGame(symbolic, subgroups(group := numbered(size)))
        definitions, is_defined = dict[Any, Priced](), game.is_defined()  # which explores the protocol first

        def price(explorer: Explorer, members: Group, costs: Sequence[Term] | None) -> Sequence[Term]:
            if costs is None:
                return game.shares(members).shares
            if (key := (members, *(cost.sexpr() for cost in costs))) not in definitions:
                label = f"_call_{len(definitions) + 1}"
                definitions[key] = symbolic.priced_at(members, costs, explorer.assumed, label)
            priced = definitions[key]
            if not explorer.is_true(priced.is_defined, is_written=False):
                raise ZeroDivisionError
            return priced.shares

        def datum(traveller: str, column: str) -> Term:
            symbolic.note_column(column)
            return symbolic.datum(traveller, column, group)

        branches, symbolic.rounds = self.branches(
            size, game.is_game(), symbolic.deadline, price, datum, symbolic.rounds
        )
        fails = some([condition for condition, outcome in branches if outcome is not True])
        known = [
            *map(symbolic.definition, definitions.values()),
            *(value > 0 for value in self.unknowns.values()),
        ]
        known += symbolic.assumptions(group) if self.reads_data else []
        return Question(
            group_title(size),
            size,
            game,
            [fails, *known, *is_defined],
            game.is_game,
            None,
            self.unknowns,
        )

    def on_any_shares(self, size: int) -> tuple[Term, list[Call]]:
        """The condition under which it holds, or has no answer, with a free unknown for each share that it reads."""
        if size not in self._free:
            calls: dict[Any, Call] = {}

            def price(_: Explorer, members: Group, costs: Sequence[Term] | None) -> Sequence[Term]:
                shares = [z3.Real(f"share_{len(calls)}_{i}") for i in members]
                key = members, *(cost.sexpr() for cost in costs or ())
                return calls.setdefault(key, Call(members, costs, shares)).shares

            def datum(*_: str) -> Term:
                raise NotSymbolic("it reads travellers' data, which these games lack")

            branches, _ = self.branches(size, [], Deadline(), price, datum)
            self._free[size] = (
                some([when for when, outcome in branches if outcome is not False]),
                [*calls.values()],
            )
        return self._free[size]

    def branches(
        self,
        size: int,
        assumed: Sequence[Term],
        deadline: Deadline,
        price: TermPrice,
        datum: Callable[[str, str], Term],
        has_rounded: bool = False,
    ) -> tuple[list[Branch], bool]:
        """Every way through the function, with its answer or a division by zero; and whether anything is rounded."""
        group = numbered(size)
        costs = [real(0), *map(unknown_cost, subgroups(group))]
        terms = Inputs(group, costs, datum if self.reads_data else None, self.unknowns)
        assumed = [*assumed, *(value > 0 for value in self.unknowns.values())]
        answers: list[Sequence[Term]] = []  # those of `rule` in the latest run

        def on_unknowns(function: Any, explorer: Explorer) -> bool:
            def priced(members: Members, other_costs: Sequence[Any] | None) -> list[Any]:
                travellers = tuple(group[member] for member in members)
                other_terms = other_costs and [explorer.term(cost) for cost in other_costs]
                try:
                    answers.append(price(explorer, travellers, other_terms))
                except NotSymbolic as refusal:
                    explorer.give_up(refusal)
                return [explorer.unknown(share) for share in answers[-1]]

            answers.clear()
            return ask_axiom(function, terms.converted(explorer.unknown, explorer.unknown), priced)

        if not self.is_own:
            found = read_built_in(self.function.function, on_unknowns, assumed, deadline)
            return found.formulas(), has_rounded or found.rounds

        runner = self.function.user.runner()
        records: list[Record] = []

        def at_point(point: Any) -> RecordedCall:
            value = partial(value_in, point)
            paid = [[value(share) for share in shares] for shares in answers]
            records.append(Record(terms.converted(value, value), paid))
            return RecordedCall(records[-1])

        found = read(runner, on_unknowns, at_point, assumed, deadline)
        for record in records[:_MOST_RECORDS_WATCHED]:
            self.function.warn_of_mistakes(runner, record)
        return found.formulas(), has_rounded or found.rounds


def _told(trial: Trial, members: Group, costs: Sequence[Fraction] | None, paid: Sequence[Fraction]) -> str:
    own = dict(zip(subgroups(members), (costs or trial.costs_of(members))[1:], strict=True))
    each = (
        f"{show_name(i)} pays {show(p)} (solo cost {show(own[i,])})"
        for i, p in zip(members, paid, strict=True)
    )
    changed = [f"{show_group(g)} {show(c)}" for g, c in own.items() if c != trial.game.costs[in_order(g)]]
    return (
        f"With the costs {', '.join(changed)} instead, " * bool(changed)
        + f"{show_group(members)} costs {show(own[members])}, and its shares sum to {show(sum(paid))}: "
        + ", ".join(each)
    )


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
    BY_DEFAULT.append((axiom := on_request(function)).name)
    return axiom
