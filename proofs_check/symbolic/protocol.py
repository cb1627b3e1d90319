"""A protocol as formulas: for each size of group, its branches and the shares on each."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any, NamedTuple
from urllib.parse import quote

import z3

from ctgtheory import Group, ProtocolError
from ctgtheory.games.columns import column_name
from ctgtheory.games.domains import DOMAINS, Domain, Seat, SeatData
from ctgtheory.games.domains import numbered as numbered
from ctgtheory.games.groups import in_order, subgroups
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import at_values, paid_in, referee
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, real, some, value_in
from ctgtheory.usercode.amounts import as_amount, reading
from ctgtheory.usercode.calling import Inputs, call, divides_by_zero
from ctgtheory.usercode.diagnostics import NoteTaker
from ctgtheory.usercode.explorer import Branch, Explorer
from ctgtheory.usercode.referee import NotingReads, Paid
from ctgtheory.usercode.source import Place, definition_of
from ctgtheory.usercode.unknown import NotSymbolic

_SAMPLES = 24
DEAREST = z3.Real("D")


class Priced(NamedTuple):
    """One group's shares, as terms."""

    shares: Sequence[Term]
    cases: Sequence[Term]  # with several branches: each one's condition, and its shares
    is_defined: Term  # false where the function divides by zero
    assumed: Sequence[Term] = ()  # of the members' data, and of the parameters


def unknown_cost(group: Group) -> Term:
    """The unknown for a group's cost."""
    return z3.Real("c_" + "_".join(group))


def unknown_datum(traveller: str, column: str, ride: Group = ()) -> Term:
    """The unknown for a traveller's number in one column of data; with a shared ride, for her number in that ride."""
    where = f"_in_{'_'.join(in_order(ride))}" if len(ride) > 1 else ""
    return z3.Real(f"data_{quote(column, safe='')}_of_{traveller}{where}")


class SymbolicProtocol:
    """Each size is explored once, when first needed. Raises `NotSymbolic` if the function needs numbers.

    Attributes:
        parameters: The unknown of each setting that is a range.
        columns: Those of the travellers' data that the sizes explored so far have read.
        rounds: Whether any size explored so far rounds an unknown. Z3 seldom settles such a query late.
        reads_no_ride: Whether any has read `cost([])`, which is 0 in the formulas.
    """

    def __init__(
        self, protocol: Protocol, domain: Domain, deadline: Deadline, *, always_branch: bool = False
    ) -> None:
        self.protocol, self.rule, self.domain, self.deadline = protocol, protocol.function, domain, deadline
        self.parameters = {name: z3.Real(f"parameter_{quote(name)}") for name in protocol.ranges}
        self.columns: list[str] = []
        self.rounds = self.reads_no_ride = False
        self._wider = {domain.name: self}
        self.referee = None if protocol.is_built_in else referee(protocol)
        self._always_branch = always_branch
        self._branches: dict[int, list[Branch] | NotSymbolic] = {}
        self._templates: dict[int, Priced] = {}
        self._priced: dict[Group, Priced] = {}

    def datum(self, traveller: str, column: str, group: Group) -> Term:
        """The unknown that a member of this group has in this column."""
        return unknown_datum(traveller, column, group if self.domain.column(column).is_per_ride else ())

    def assumptions(self, members: Group) -> list[Term]:
        """Their data is in the domain, and each parameter lies in its range. `definition` includes this."""
        terms = [self._is_allowed(i, column, members) for i in members for column in self.columns]
        for name, values in self.protocol.ranges.items():
            terms += [real(values.low) <= self.parameters[name], self.parameters[name] <= real(values.high)]
        return terms

    def _is_allowed(self, traveller: str, column: str, group: Group) -> Term:
        return self.domain.column(column).holds(self.datum(traveller, column, group), Z3_LOGIC)

    def data_in(self, model: Any, groups: Iterable[Group]) -> SeatData:
        """Where the query left a value free, it is the plainest that the column allows."""

        def datum(column: str, seat: Seat) -> Fraction:
            value, allowed = (
                value_in(model, unknown_datum(seat[0], column, seat[1])),
                self.domain.column(column),
            )
            return value if allowed.holds(value) else allowed.plainest

        listed = list(groups)
        return {c: {seat: datum(c, seat) for seat in self.domain.seats(c, listed)} for c in self.columns}

    def values_in(self, model: Any) -> dict[str, Fraction]:
        """One value from each range."""
        return {
            name: min(max(value_in(model, self.parameters[name]), values.low), values.high)
            for name, values in self.protocol.ranges.items()
        }

    @property
    def obstacle(self) -> str:
        """Why no formula can be taken for the function. That can come to light late, in any game that is priced."""
        if self.referee is None or not (why := self.referee.snapshot.obstacle or self.referee.difference):
            return ""
        return f"the function ({self.protocol.notes.inexact or definition_of(self.rule)}) {why}"

    def branches(self, size: int) -> list[Branch]:
        """Every way through the function for a group of this size."""
        if self.obstacle:
            raise NotSymbolic(self.obstacle)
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
        costs = [unknown_cost(part) for part in subgroups(group)]
        assumed = [every(self.domain.conditions(dict(zip(subgroups(group), costs, strict=True))))]
        assumed += self.assumptions(group)
        reads: set[int] = set()

        def datum(traveller: str, column: str) -> Term:
            if column not in self.columns:
                self.columns.append(column)
                assumed.extend(self._is_allowed(i, column, group) for i in group)
            return self.datum(traveller, column, group)

        def run() -> tuple[Term, ...]:
            terms = Inputs(group, [real(0), *costs], datum if self.protocol.reads_data else None)
            settings = {name: as_amount(value) for name, value in self.protocol.settings.items()}
            settings |= {name: explorer.unknown(term) for name, term in self.parameters.items()}
            unknowns = terms.converted(explorer.unknown)
            unknowns = unknowns._replace(costs=NotingReads(unknowns.costs, reads))
            if self.referee is None:
                return call(self.rule, unknowns, explorer.term)
            copy, protocol = self.referee.snapshot.copy(), self.protocol
            with reading(NoteTaker(self.rule, protocol.notes, drops_tolerances=protocol.drops_tolerances)):
                return call(copy.function, unknowns._replace(settings=settings | copy.objects), explorer.term)

        explorer = Explorer(
            self.rule,
            assumed,
            self.deadline,
            always_branch=self._always_branch,
            on_skipped=partial(self._warn_of_data, group, assumed[0]) if self.referee else None,
        )
        for number, branch in enumerate(explorer.branches(run)):
            self.rounds |= explorer.has_rounded
            self.reads_no_ride |= 0 in reads
            data = [self.datum(i, column, group) for column in self.columns for i in group]
            unknowns = [*costs, *data, *self.parameters.values()]
            points = explorer.points(branch, unknowns, lambda: self._samples(group), len(costs))
            self._replay(branch, group, points, is_first=not number)
            yield branch

    def _samples(self, group: Group) -> list[list[Fraction]]:
        chance, seats = Random(0), [(i, group) for i in group]
        return [
            [
                *costs,
                *(
                    x
                    for column in self.columns
                    for x in self.domain.column(column).drawn(seats, chance).values()
                ),
                *(
                    r.low + (r.high - r.low) * chance.randint(0, 97) / 97
                    for r in self.protocol.ranges.values()
                ),
            ]
            for costs in self.domain.varied_costs(len(group), _SAMPLES)
        ]

    def _warn_of_data(self, group: Group, in_domain: Term, place: Place, conditions: list[Term]) -> None:
        """If this branch could be taken, were a column not assumed to be positive."""
        if not self.columns or "data" in self.protocol.notes.warnings:
            return
        text, given = conditions[-1].sexpr(), self.domain.data or {}
        for column in (column for column in self.columns if column_name(column) not in given):
            free = [self._is_allowed(i, column, group) for i in group]
            rest = [term for term in self.assumptions(group) if not any(map(term.eq, free))]
            is_tested = re.search(rf"data_{re.escape(quote(column, safe=''))}_of", text)
            if is_tested and solve([in_domain, *rest, *conditions], self.deadline, 1).is_satisfiable:
                advice = f"give its values with --data {column}=0,1 or --data {column}=LOW..HIGH"
                cause = (
                    f"a branch here is never run, only because the data {column!r} is taken to be positive"
                )
                self.protocol.notes.warn("data", place, f"{cause}: {advice}")

    def _replay(self, branch: Branch, group: Group, points: Iterable[Any], *, is_first: bool) -> None:
        """At some points of the branch, the function must do with numbers what it did with unknowns."""
        failure = branch.outcome if isinstance(branch.outcome, ProtocolError) else None
        doubts: list[str] = []
        unseen: list[Place | None] = []
        for point in points:
            inputs, paid = self._at(point, group)
            if self.referee is not None and not doubts:
                self.referee.watch_members(inputs, tries_her_texts=is_first)
                self._refuse_randomness(inputs)
                self.referee.probe(inputs)
            if self.obstacle:
                raise NotSymbolic(self.obstacle)
            doubts.append(paid.doubt if paid else "")
            if failure and not (divides_by_zero(failure) and (paid is None or paid.doubt)):
                break
            if not failure and (
                paid is None or paid.shares != tuple(value_in(point, s) for s in branch.outcome)
            ):
                raise NotSymbolic(
                    f"the function ({definition_of(self.rule)}) treats unknowns and numbers differently, "
                    f"at {inputs}: do not let it test the type of a cost"
                )
            if self.referee is None:
                return
            if self.referee.snapshot.may_tell_types and all(unseen):
                unseen.append(self.referee.unseen_line(inputs))
        else:
            if unseen and all(unseen):
                raise NotSymbolic(
                    f"the function runs code on floats that it skips on ctg's numbers ({unseen[0]}): "
                    "do not let it test the type of a cost, or catch an error that only such numbers cause"
                )
            if self.referee and doubts and all(doubts):  # floats may differ at a tie, but not at every one
                self.referee.overrule(doubts[0])
                raise NotSymbolic(self.obstacle)
            if not failure or divides_by_zero(failure):
                return
        raise NotSymbolic(f"on unknown costs, {failure}. Write that step in plain Python arithmetic")

    def _at(self, point: Any, group: Group) -> tuple[Inputs, Paid | None]:
        """The inputs at this point, and the shares unless it divides by zero."""
        fixed = at_values(self.protocol, self.values_in(point))

        def datum(traveller: str, column: str) -> Fraction:
            is_known = column in self.columns
            return value_in(point, self.datum(traveller, column, group)) if is_known else Fraction(1)

        costs = [Fraction(0), *(value_in(point, unknown_cost(part)) for part in subgroups(group))]
        inputs = Inputs(group, costs, datum if fixed.reads_data else None, fixed.settings)
        try:
            if self.referee is None:
                return inputs, Paid(call(self.rule, inputs, exact))
            return inputs, paid_in(fixed, [inputs], self.referee)[0]
        except ProtocolError as error:
            if divides_by_zero(error):
                return inputs, None
            data = (f", {c} of {i} = {datum(i, c)}" for c in self.columns for i in group)
            error.cause += f" (seen with {inputs}{''.join(data)})"
            raise

    def _refuse_randomness(self, inputs: Inputs) -> None:
        if self.referee and self.referee.snapshot.may_draw and self.referee.repeated_call(inputs)[1]:
            raise NotSymbolic(
                f"the function ({definition_of(self.rule)}) draws random numbers, and a proof would cover one "
                "draw only: make the generator inside the function, as in random.Random(0)"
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
            (self.datum(seat, column, own), self.datum(member, column, members))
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

    def priced_at(self, members: Group, costs: Sequence[Term], assumed: Sequence[Term], label: str) -> Priced:
        """The shares at any costs, in the order of `Inputs.costs`. They need not lie in the domain.

        The branches were pruned for the domain. So the function is explored again in a wider one, unless `assumed`
        shows that the costs stay inside.
        """
        if self.protocol.adds_dearest:
            raise NotSymbolic(f"{self.protocol.name} depends on the whole game")
        own = dict(zip(map(in_order, subgroups(members)), costs[1:], strict=True))

        def always(condition: Term) -> bool:
            return solve([*assumed, z3.Not(condition)], self.deadline, 1).is_satisfiable is False

        names = [self.domain.name, "monotone", "positive", "any"]
        name = next(name for name in names if name == "any" or always(every(DOMAINS[name].conditions(own))))
        if name not in self._wider:
            domain = replace(DOMAINS[name], data=self.domain.data)
            self._wider[name] = SymbolicProtocol(self.protocol, domain, self.deadline)
            self._wider[name].columns, self._wider[name].referee = self.columns, self.referee
        try:
            priced = (wider := self._wider[name]).priced(members, own, label)
        except ProtocolError as error:
            raise NotSymbolic(f"on the costs that the axiom gives it, {error}") from None
        self.rounds |= wider.rounds
        if wider.reads_no_ride and not always(costs[0] == 0):
            raise NotSymbolic("the axiom gives the rule a cost function in which cost([]) is not 0")
        return priced

    def definition(self, priced: Priced) -> Term:
        """What ties the shares to the costs, wherever the function is defined."""
        tied = [some([*priced.cases, z3.Not(priced.is_defined)])] if priced.cases else []
        return every([*priced.assumed, *tied])


def _share_names(members: Group, label: str) -> list[Term]:
    return [z3.Real(f"pays_{member}_in_{'_'.join(members)}{label}") for member in members]
