"""A protocol as formulas: for each size of group, its branches and the shares on each.

The function is read once for each size, on the group `numbered(size)`. That gives a *template*. The shares of any
other group of that size are the template with its unknowns renamed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from ctgtheory import Group, ProtocolError
from ctgtheory.games.domains import DOMAINS, Domain, Seat, SeatData
from ctgtheory.games.domains import numbered as numbered
from ctgtheory.games.groups import in_order, subgroups
from ctgtheory.protocols import Protocol, Range
from ctgtheory.protocols.registry import runner_of
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term, every, some, value_in
from ctgtheory.usercode.explorer import Branch
from ctgtheory.usercode.unknown import NotSymbolic

from .group_reading import GroupReading, Unknowns
from .group_reading import unknown_cost as unknown_cost
from .group_reading import unknown_datum as unknown_datum

DEAREST = z3.Real("D")


class Priced(NamedTuple):
    """One group's shares, as terms."""

    shares: Sequence[Term]
    cases: Sequence[Term]  # with several branches: each one's condition, and its shares
    is_defined: Term  # false where the function divides by zero
    assumed: Sequence[Term] = ()  # of the members' data, and of the parameters


class SymbolicProtocol:
    """A protocol's formulas. Each size of group is read once, when it is first needed.

    Its methods raise `NotSymbolic` if no formula can be taken for the function.

    Args:
        protocol: The protocol.
        domain: The costs and data that the formulas must cover.
        deadline: The user's time limit.
        always_branch: Branch also where `least` and the like would not, for plainer formulas.
        ranges: Further parameters that stand for ranges, such as a notion's.

    Attributes:
        ranges: Those of the protocol's settings, and the further ones.
        parameters: The unknown of each.
        rounds: Whether any size read so far rounds an unknown. Z3 seldom settles such a query late.
        reads_no_ride: Whether any has read `cost([])`, which is 0 in the formulas.
        branches_seen: The most branches met for one size, even if its reading was cut short.
    """

    def __init__(
        self,
        protocol: Protocol,
        domain: Domain,
        deadline: Deadline,
        *,
        always_branch: bool = False,
        ranges: Mapping[str, Range] | None = None,
    ) -> None:
        self.protocol = protocol
        self.rule = protocol.function
        self.domain = domain
        self.deadline = deadline
        self.ranges = {**(ranges or {}), **protocol.ranges}
        self._unknowns = Unknowns(domain, self.ranges, columns=[])
        self.parameters = self._unknowns.parameters
        self.rounds = False
        self.reads_no_ride = False
        self.branches_seen = 0
        self._runner = None if protocol.is_built_in else runner_of(protocol)
        self._always_branch = always_branch
        self._in_other_domains: dict[str, SymbolicProtocol] = {}
        self._branches: dict[int, list[Branch] | NotSymbolic] = {}
        self._templates: dict[int, Priced] = {}
        self._priced: dict[Group, Priced] = {}

    @property
    def columns(self) -> list[str]:
        """Those of the travellers' data that were read so far, each in one spelling."""
        return self._unknowns.columns

    def note_column(self, column: str) -> None:
        """Add a column that something else reads, such as an axiom."""
        self._unknowns.note_column(column)

    def datum(self, traveller: str, column: str, group: Group) -> Term:
        """The unknown that a member of this group has in this column."""
        return self._unknowns.datum(traveller, column, group)

    def assumptions(self, members: Group) -> list[Term]:
        """Their data is in the domain, and each parameter lies in its range. `definition` includes this."""
        return self._unknowns.assumptions(members)

    def data_in(self, model: Any, groups: Iterable[Group]) -> SeatData:
        """The data in a solver's model. Where the query left a value free, it is the plainest that is allowed."""

        def datum(column: str, seat: Seat) -> Fraction:
            traveller, ride = seat
            value = value_in(model, unknown_datum(traveller, column, ride))
            allowed = self.domain.column(column)
            return value if allowed.holds(value) else allowed.plainest

        listed = list(groups)
        data = {}
        for column in self.columns:
            data[column] = {seat: datum(column, seat) for seat in self.domain.seats(column, listed)}
        return data

    def values_in(self, model: Any) -> dict[str, Fraction]:
        """One value from each range, as in a solver's model."""
        return self._unknowns.values_in(model)

    @property
    def obstacle(self) -> str:
        """Why no formula can be taken for the function. That can come to light late, in any game that is priced."""
        return "" if self._runner is None else self._runner.obstacle

    def branches(self, size: int) -> list[Branch]:
        """Every way through the function for a group of this size."""
        if self.obstacle:
            raise NotSymbolic(self.obstacle)
        if size not in self._branches:
            try:
                self._branches[size] = self._read(size)
            except NotSymbolic as refusal:
                self._branches[size] = refusal
        found = self._branches[size]
        if isinstance(found, NotSymbolic):
            raise found
        return found

    def _read(self, size: int) -> list[Branch]:
        group = GroupReading(self.protocol, self._unknowns, size, self.deadline)
        try:
            reading = group.read(self._runner, always_branch=self._always_branch)
        finally:
            self.branches_seen = max(self.branches_seen, group.runs)
        self.rounds |= reading.rounds
        self.reads_no_ride |= group.reads_no_ride
        return reading.formulas()

    def is_total(self, size: int) -> bool:
        """Whether the function gives shares for all costs of a group of this size."""
        return not any(isinstance(branch.outcome, ProtocolError) for branch in self.branches(size))

    def _template(self, size: int) -> Priced:
        if size not in self._templates:
            branches = self.branches(size)
            defined = [branch for branch in branches if not isinstance(branch.outcome, ProtocolError)]
            undefined = [branch for branch in branches if isinstance(branch.outcome, ProtocolError)]
            is_defined = every([z3.Not(branch.condition) for branch in undefined])
            if len(defined) == 1:
                self._templates[size] = Priced(defined[0].outcome, [], is_defined)
            else:
                # Each share gets an unknown of its own, which each case ties to that branch's formula.
                names = _share_names(numbered(size), "")
                cases = []
                for condition, shares in defined:
                    ties = [
                        z3.ArithRef.__eq__(name, share) for name, share in zip(names, shares, strict=True)
                    ]
                    cases.append(every([condition, *ties]))
                self._templates[size] = Priced(names, cases, is_defined)
        return self._templates[size]

    def priced(self, members: Group, costs: Mapping[Group, Term] | None = None, label: str = "") -> Priced:
        """The shares of a group.

        Args:
            members: In the order in which the function gets them.
            costs: Of their subgroups. By default, `unknown_cost` of each.
            label: Tells the shares' unknowns from those of the same group at other costs.
        """
        if costs is None and members in self._priced:
            return self._priced[members]
        size = len(members)
        template = self._template(size)
        terms = [*template.shares, template.is_defined, *template.cases]
        renamed = _substituted(terms, self._renaming(members, costs, label))
        shares, is_defined, cases = renamed[:size], renamed[size], renamed[size + 1 :]
        if self.protocol.adds_dearest:
            shares = [share + z3.Real(f"{DEAREST}{label}") for share in shares]
        assumed = self.assumptions(members)
        if assumed:  # a query may take one case in place of the definition
            cases = [every([*assumed, case]) for case in cases]
        priced = Priced(shares, cases, is_defined, assumed)
        if costs is None:
            self._priced[members] = priced
        return priced

    def _renaming(
        self, members: Group, costs: Mapping[Group, Term] | None, label: str
    ) -> list[tuple[Term, Term]]:
        """Each unknown of the template, with what takes its place for these members."""
        seats = numbered(len(members))
        renaming = []
        for of_seats, of_members in zip(subgroups(seats), map(in_order, subgroups(members)), strict=True):
            cost = unknown_cost(of_members) if costs is None else costs[of_members]
            renaming.append((unknown_cost(of_seats), cost))
        renaming += zip(_share_names(seats, ""), _share_names(members, label), strict=True)
        for column in self.columns:
            for seat, member in zip(seats, members, strict=True):
                renaming.append((self.datum(seat, column, seats), self.datum(member, column, members)))
        return renaming

    def priced_at(self, members: Group, costs: Sequence[Term], assumed: Sequence[Term], label: str) -> Priced:
        """The shares at any costs, in the order of `Inputs.costs`. They need not lie in the domain.

        The branches were pruned for the domain. So the function is read again in a wider one, unless `assumed`
        shows that the costs stay inside.
        """
        if self.protocol.adds_dearest:
            raise NotSymbolic(f"{self.protocol.name} depends on the whole game")
        by_group = dict(zip(map(in_order, subgroups(members)), costs[1:], strict=True))

        def always(condition: Term) -> bool:
            return solve([*assumed, z3.Not(condition)], self.deadline, 1).is_satisfiable is False

        narrowest_first = [DOMAINS["monotone"], DOMAINS["positive"]]
        if self.domain.is_built_in:
            narrowest_first.insert(0, self.domain)
        holding = (domain for domain in narrowest_first if always(every(domain.conditions(by_group))))
        wider = self._in_domain(next(holding, DOMAINS["any"]))
        try:
            priced = wider.priced(members, by_group, label)
        except ProtocolError as error:
            raise NotSymbolic(f"on the costs that the axiom gives it, {error}") from None
        self.rounds |= wider.rounds
        if wider.reads_no_ride and not always(costs[0] == 0):
            raise NotSymbolic("the axiom gives the rule a cost function in which cost([]) is not 0")
        return priced

    def _in_domain(self, domain: Domain) -> SymbolicProtocol:
        """The same protocol, with the same data and ranges, for the costs of a built-in domain."""
        if self.domain.is_built_in and domain.name == self.domain.name:
            return self
        if domain.name not in self._in_other_domains:
            with_data = replace(domain, data=self.domain.data)
            other = SymbolicProtocol(self.protocol, with_data, self.deadline, ranges=self.ranges)
            other._unknowns.columns = self.columns  # one list, so that each knows what the other has read
            other._runner = self._runner
            self._in_other_domains[domain.name] = other
        return self._in_other_domains[domain.name]

    def definition(self, priced: Priced) -> Term:
        """What ties the shares to the costs, wherever the function is defined."""
        conditions = list(priced.assumed)
        if priced.cases:
            conditions.append(some([*priced.cases, z3.Not(priced.is_defined)]))
        return every(conditions)


def _share_names(members: Group, label: str) -> list[Term]:
    return [z3.Real(f"pays_{member}_in_{'_'.join(members)}{label}") for member in members]


def _substituted(terms: list[Term], renaming: list[tuple[Term, Term]]) -> list[Term]:
    """A call of `substitute` costs more than its work. So the terms go in as the arguments of one function."""
    bundle = z3.Function("bundle", *(term.sort() for term in terms), z3.BoolSort())
    return list(z3.substitute(bundle(*terms), *renaming).children())
