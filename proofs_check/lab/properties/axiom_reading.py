"""Run an axiom on the unknown costs of one group, and list the ways through it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ctgtheory import Group
from ctgtheory.games.groups import subgroups
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_terms import Term, real, value_in
from ctgtheory.usercode.axioms import AxiomFunction, Record, RecordedCall, ask_axiom
from ctgtheory.usercode.calling import Inputs, Members
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.reading import Reading, read, read_built_in
from ctgtheory.usercode.unknown import NotSymbolic

from ...symbolic.protocol import unknown_cost

_MOST_RECORDS_WATCHED = 40

PriceOnTerms = Callable[[Explorer, Group, Sequence[Term] | None], Sequence[Term]]
"""Answers the axiom's `rule`. It gets some members in some order, and other costs or None. It gives their shares."""


@dataclass
class AxiomReader:
    """One reading of an axiom.

    Attributes:
        function: The axiom's.
        group: The members.
        price: Gives the shares that the axiom asks for.
        datum: Gives the unknown for a member's number in a column of data.
        parameters: The unknown for each of the axiom's own parameters.
    """

    function: AxiomFunction
    group: Group
    price: PriceOnTerms
    datum: Callable[[str, str], Term]
    parameters: Mapping[str, Term]
    _answers: list[Sequence[Term]] = field(default_factory=list)  # of `rule`, in the latest run
    _records: list[Record] = field(default_factory=list)  # of the points at which it was checked

    def read(self, assumed: Sequence[Term], deadline: Deadline) -> Reading:
        """Each branch has the axiom's answer, or a division by zero."""
        if not self.function.is_own:
            return read_built_in(self.function.function, self._on_unknowns, assumed, deadline)
        runner = self.function.user.runner()
        reading = read(runner, self._on_unknowns, self._at_point, assumed, deadline)
        for record in self._records[:_MOST_RECORDS_WATCHED]:
            self.function.warn_of_mistakes(runner, record)
        return reading

    def _inputs(self) -> Inputs:
        costs = [real(0), *(unknown_cost(part) for part in subgroups(self.group))]
        return Inputs(self.group, costs, self.datum if self.function.reads_data else None, self.parameters)

    def _on_unknowns(self, function: Any, explorer: Explorer) -> bool:
        def shares_of(positions: Members, other_costs: Sequence[Any] | None) -> list[Any]:
            members = tuple(self.group[position] for position in positions)
            other_terms = None if other_costs is None else [explorer.term(cost) for cost in other_costs]
            try:
                shares = self.price(explorer, members, other_terms)
            except NotSymbolic as refusal:
                explorer.give_up(refusal)
            self._answers.append(shares)
            return [explorer.unknown(share) for share in shares]

        self._answers.clear()
        return ask_axiom(function, self._inputs().converted(explorer.unknown, explorer.unknown), shares_of)

    def _at_point(self, point: Any) -> RecordedCall:
        """The latest run again, on the numbers of a solver's model."""
        value = partial(value_in, point)
        answers = [[value(share) for share in shares] for shares in self._answers]
        record = Record(self._inputs().converted(value, value), answers)
        self._records.append(record)
        return RecordedCall(record)
