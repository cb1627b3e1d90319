"""A protocol as formulas: for each size of group, its branches and the shares on each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple
from urllib.parse import quote

import z3

from ctgtheory import Group, ProtocolError
from ctgtheory.games.groups import in_order, show_group, subgroups
from ctgtheory.protocols import Protocol
from ctgtheory.usercode.calling import Inputs, call
from ctgtheory.usercode.calling import divides_by_zero as divides_by_zero
from ctgtheory.protocols.memory import memory_of
from ctgtheory.usercode.referee import shares_on_numbers
from ctgtheory.usercode.source import definition_of
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact, show
from ctgtheory.support.z3_terms import Term, every, real, some, value_in

from ..domains import Domain
from ctgtheory.usercode.explorer import Branch, Explorer
from ctgtheory.support.z3_queries import solve
from ctgtheory.usercode.unknown import NotSymbolic

DEAREST = z3.Real("D")


class Priced(NamedTuple):
    """One group's shares, as terms."""

    shares: Sequence[Term]
    cases: Sequence[Term]  # with several branches: each one's condition, and its shares
    is_defined: Term  # false where the function divides by zero
    assumed: Sequence[Term] = ()  # of the members' data, and of the parameters


def numbered(size: int) -> Group:
    """The travellers "1", "2" and so on."""
    return tuple(str(n) for n in range(1, size + 1))


def unknown_cost(group: Group) -> Term:
    """The unknown for a group's cost."""
    return z3.Real("c_" + "_".join(group))


def unknown_datum(traveller: str, column: str) -> Term:
    """The unknown for a traveller's number in one column of data."""
    return z3.Real(f"data_{quote(column, safe='')}_of_{traveller}")


class SymbolicProtocol:
    """Each size is explored once, when first needed. Raises `NotSymbolic` if the function needs numbers.

    Attributes:
        parameters: The unknown of each setting that is a range.
        columns: Those of the travellers' data that the sizes explored so far have read. Each traveller
            has one positive unknown in each, the same in all her groups.
        rounds: Whether any size explored so far rounds an unknown. Z3 seldom settles such a query late.
    """

    def __init__(
        self, protocol: Protocol, domain: Domain, deadline: Deadline, *, always_branch: bool = False
    ) -> None:
        self.protocol, self.rule, self.domain, self.deadline = protocol, protocol.function, domain, deadline
        self.parameters = {name: z3.Real(f"parameter_{quote(name)}") for name in protocol.ranges}
        self.columns: list[str] = []
        self.rounds = False
        self._always_branch = always_branch
        self._branches: dict[int, list[Branch] | NotSymbolic] = {}
        self._templates: dict[int, Priced] = {}
        self._priced: dict[Group, Priced] = {}

    def assumptions(self, travellers: Iterable[str]) -> list[Term]:
        """Their data is positive, and each parameter lies in its range. `definition` includes this."""
        terms = [unknown_datum(i, column) > 0 for i in travellers for column in self.columns]
        for name, values in self.protocol.ranges.items():
            terms += [real(values.low) <= self.parameters[name], self.parameters[name] <= real(values.high)]
        return terms

    def data_in(self, model: Any, travellers: Sequence[str]) -> dict[str, dict[str, Fraction]]:
        """By column and traveller. Where the query left a value free, it is 1."""

        def datum(traveller: str, column: str) -> Fraction:
            value = value_in(model, unknown_datum(traveller, column))
            return value if value > 0 else Fraction(1)

        return {column: {i: datum(i, column) for i in travellers} for column in self.columns}

    def protocol_in(self, model: Any) -> Protocol:
        """The protocol with one value from each range."""
        return self.protocol.with_settings(
            {
                name: min(max(value_in(model, self.parameters[name]), values.low), values.high)
                for name, values in self.protocol.ranges.items()
            }
        )

    def branches(self, size: int) -> list[Branch]:
        """Every way through the function for a group of this size."""
        if size not in self._branches:
            try:
                self._branches[size] = list(self._explored(numbered(size)))
            except NotSymbolic as refusal:
                self._branches[size] = refusal
        found = self._branches[size]
        if isinstance(found, NotSymbolic):
            raise found
        return found

    def is_total(self, size: int) -> bool:
        """Whether the function gives shares for all costs of a group of this size."""
        return not any(isinstance(branch.outcome, ProtocolError) for branch in self.branches(size))

    def _explored(self, group: Group) -> Iterator[Branch]:
        costs = {part: unknown_cost(part) for part in subgroups(group)}
        assumed = [every(self.domain.conditions(costs)), *self.assumptions(group)]

        def datum(traveller: str, column: str) -> Term:
            if column not in self.columns:
                self.columns.append(column)
                assumed.extend(unknown_datum(i, column) > 0 for i in group)
            return unknown_datum(traveller, column)

        terms = Inputs(group, [real(0), *costs.values()], datum if self.protocol.reads_data else None)
        explorer = Explorer(self.protocol, assumed, self.deadline, always_branch=self._always_branch)
        for branch in explorer.branches(terms, self.parameters):
            self.rounds |= explorer.has_rounded
            answer = solve([*assumed, branch.condition], self.deadline, 1)
            if answer.is_satisfiable:
                self._replay(branch, group, answer.model)
            if isinstance(branch.outcome, ProtocolError) and not divides_by_zero(branch.outcome):
                raise _fails_on_unknowns(branch.outcome)
            yield branch

    def _replay(self, branch: Branch, group: Group, model: Any) -> None:
        """At one point of the branch, the function must do with numbers what it did with unknowns."""
        costs = {part: value_in(model, unknown_cost(part)) for part in subgroups(group)}
        data, fixed = self.data_in(model, group), self.protocol_in(model)
        point = [(unknown_cost(part), cost) for part, cost in costs.items()]
        point += [(unknown_datum(i, column), data[column][i]) for column in data for i in group]
        point += [(term, fixed.settings[name]) for name, term in self.parameters.items()]
        values = z3.Model()
        for term, value in point:
            values.update_value(term, real(value))
        if not z3.is_true(values.eval(branch.condition)):
            return  # the solver's values were irrational
        shown = [costs_text(costs), *(f"{c} of {i} = {show(data[c][i])}" for c in data for i in group)]
        where = ", ".join([*shown, *(f"{name} = {show(fixed.settings[name])}" for name in self.parameters)])
        datum = (lambda i, column: data.get(column, {}).get(i, Fraction(1))) if fixed.reads_data else None
        try:
            paid = _on_numbers(fixed, Inputs(group, [Fraction(0), *costs.values()], datum))
        except ProtocolError as error:
            if not divides_by_zero(error):
                error.cause += f" (seen with {where})"
                raise
            agrees = isinstance(branch.outcome, ProtocolError)
        else:
            if isinstance(branch.outcome, ProtocolError):
                raise _fails_on_unknowns(branch.outcome)
            agrees = paid == tuple(value_in(values, share) for share in branch.outcome)
        if not self.protocol.is_built_in and memory_of(self.rule).is_random:
            raise NotSymbolic(
                f"the function ({definition_of(self.rule)}) draws random numbers, and a proof would cover one "
                "draw only: make the generator inside the function, as in random.Random(0)"
            )
        if not agrees:
            raise NotSymbolic(
                f"the function ({definition_of(self.rule)}) treats unknowns and numbers differently, at {where}: "
                "do not let it test the type of a cost"
            )

    def _template(self, size: int) -> Priced:
        if size not in self._templates:
            branches = self.branches(size)
            defined = [(when, paid) for when, paid in branches if not isinstance(paid, ProtocolError)]
            is_defined = every([z3.Not(when) for when, paid in branches if isinstance(paid, ProtocolError)])
            if len(defined) == 1:
                self._templates[size] = Priced(defined[0][1], [], is_defined)
            else:
                names = _share_names(numbered(size), "")
                cases = [every([when, *map(z3.ArithRef.__eq__, names, paid)]) for when, paid in defined]
                self._templates[size] = Priced(names, cases, is_defined)
        return self._templates[size]

    def priced(self, members: Group, costs: Mapping[Group, Term] | None = None, label: str = "") -> Priced:
        """The shares when the members come in this order; by default with `unknown_cost` for the costs."""
        if costs is None and members in self._priced:
            return self._priced[members]
        template, own = self._template(len(members)), numbered(len(members))
        theirs = map(unknown_cost if costs is None else costs.__getitem__, map(in_order, subgroups(members)))
        renaming = list(zip(map(unknown_cost, subgroups(own)), theirs, strict=True))
        renaming += zip(_share_names(own, ""), _share_names(members, label), strict=True)
        renaming += [
            (unknown_datum(seat, column), unknown_datum(member, column))
            for column in self.columns
            for seat, member in zip(own, members, strict=True)
        ]
        parts = [*template.shares, template.is_defined, *template.cases]
        bundle = z3.Function("bundle", *(part.sort() for part in parts), z3.BoolSort())(*parts)
        renamed = z3.substitute(bundle, *renaming).children()  # one call: each costs more than the work
        shares, is_defined, cases = renamed[: len(own)], renamed[len(own)], renamed[len(own) + 1 :]
        if self.protocol.adds_dearest:
            shares = [share + z3.Real(f"{DEAREST}{label}") for share in shares]
        if assumed := self.assumptions(members):  # a query may take one case in place of the definition
            cases = [every([*assumed, case]) for case in cases]
        priced = Priced(shares, cases, is_defined, assumed)
        if costs is None:
            self._priced[members] = priced
        return priced

    def definition(self, priced: Priced) -> Term:
        """What ties the shares to the costs, wherever the function is defined."""
        tied = [some([*priced.cases, z3.Not(priced.is_defined)])] if priced.cases else []
        return every([*priced.assumed, *tied])


def _on_numbers(protocol: Protocol, inputs: Inputs) -> tuple[Fraction, ...]:
    if protocol.is_built_in:
        return call(protocol.function, inputs, {}, exact)
    return shares_on_numbers(protocol, [inputs], watch_all=True)[0].shares


def _fails_on_unknowns(error: ProtocolError) -> NotSymbolic:
    return NotSymbolic(f"on unknown costs, {error}. Write that step in plain Python arithmetic")


def _share_names(members: Group, label: str) -> list[Term]:
    return [z3.Real(f"pays_{member}_in_{'_'.join(members)}{label}") for member in members]


def costs_text(costs: Mapping[Group, Fraction]) -> str:
    """Costs as a message shows them."""
    return ", ".join(f"c{show_group(group)} = {show(cost)}" for group, cost in costs.items())
