"""Reading a protocol for one size of group: the unknowns that it gets, and the same call on numbers."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from random import Random
from typing import Any
from urllib.parse import quote

import z3

from ctgtheory import Group, ProtocolError, ToolkitFault
from ctgtheory.games.column_names import column_key
from ctgtheory.games.domains import Domain, numbered
from ctgtheory.games.groups import in_order, subgroups
from ctgtheory.protocols import Protocol, Range
from ctgtheory.protocols.registry import at_values, plain_settings
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact
from ctgtheory.support.options import option
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, real, value_in
from ctgtheory.usercode.amounts import as_amount
from ctgtheory.usercode.calling import Inputs, NotingReads, call, keywords
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.points import Points, Space
from ctgtheory.usercode.pricing import GroupCall, try_made_up_costs, watch_members
from ctgtheory.usercode.reading import Reading, read, read_built_in
from ctgtheory.usercode.runner import Runner
from ctgtheory.usercode.source import Place
from ctgtheory.usercode.unknown import parameter, within_ranges

_SAMPLES = 24
_STEPS_IN_A_RANGE = 97  # a prime, so that samples of a parameter are no round numbers


def unknown_cost(group: Group) -> Term:
    """The unknown for a group's cost."""
    return z3.Real("c_" + "_".join(group))


def unknown_datum(traveller: str, column: str, ride: Group = ()) -> Term:
    """The unknown for a traveller's number in one column of data; with a shared ride, for her number in that ride."""
    where = f"_in_{'_'.join(in_order(ride))}" if len(ride) > 1 else ""
    return z3.Real(f"{_start_of_name(column)}_{traveller}{where}")


def _start_of_name(column: str) -> str:
    return f"data_{quote(column_key(column), safe='')}_of"


class Unknowns:
    """The unknowns for travellers' data and for ranges of parameters, and what is assumed of them.

    Attributes:
        domain: It says what each column can hold.
        ranges: By parameter.
        parameters: The unknown of each range.
        columns: Those that were read so far, each in one spelling.
    """

    def __init__(self, domain: Domain, ranges: Mapping[str, Range], columns: list[str]) -> None:
        self.domain = domain
        self.ranges = ranges
        self.parameters = {name: parameter(name) for name in ranges}
        self.columns = columns

    def note_column(self, column: str) -> bool:
        """Add a column that is read, and say whether it is new."""
        is_new = column_key(column) not in map(column_key, self.columns)
        if is_new:
            self.columns.append(column)
        return is_new

    def datum(self, traveller: str, column: str, group: Group) -> Term:
        """The unknown that a member of this group has in this column."""
        return unknown_datum(traveller, column, group if self.domain.column(column).is_per_ride else ())

    def allowed_in(self, column: str, members: Group) -> list[Term]:
        """Each member's number in this column is one that the domain allows."""
        allowed = self.domain.column(column)
        return [allowed.holds(self.datum(member, column, members), Z3_LOGIC) for member in members]

    def assumptions(self, members: Group) -> list[Term]:
        """Their data is in the domain, and each parameter lies in its range."""
        by_column = [self.allowed_in(column, members) for column in self.columns]
        of_data = [condition for of_member in zip(*by_column, strict=True) for condition in of_member]
        return of_data + within_ranges({name: (one.low, one.high) for name, one in self.ranges.items()})

    def values_in(self, model: Any) -> dict[str, Fraction]:
        """One value from each range. A model may leave it free, or hold an irrational number that gets rounded."""
        values = {}
        for name, ends in self.ranges.items():
            values[name] = min(max(value_in(model, self.parameters[name]), ends.low), ends.high)
        return values


class _CallAtPoint(GroupCall):
    """A call whose description has the data too."""

    def __init__(self, inputs: Inputs, data: str) -> None:
        super().__init__(inputs)
        self._data = data

    @property
    def numbers(self) -> str:
        return f"{self.inputs}{self._data}"


class GroupReading:
    """One reading of a protocol, on the group `numbered(size)`.

    Attributes:
        runs: How often the function has been run on unknowns, which is once for each branch.
    """

    def __init__(self, protocol: Protocol, unknowns: Unknowns, size: int, deadline: Deadline) -> None:
        self._protocol = protocol
        self._unknowns = unknowns
        self._deadline = deadline
        self._group = numbered(size)
        self._domain = unknowns.domain.to_explore(size)
        self._costs = {part: unknown_cost(part) for part in subgroups(self._group)}
        self._in_domain = every(self._domain.conditions(self._costs))
        self._assumed = [self._in_domain, *unknowns.assumptions(self._group)]
        self._costs_read: set[int] = set()
        self.runs = 0

    @property
    def reads_no_ride(self) -> bool:
        """Whether the function has read `cost([])`."""
        return 0 in self._costs_read

    def read(self, runner: Runner | None, *, always_branch: bool) -> Reading:
        """Read the function, which is a user's if it has a runner.

        Raises:
            ProtocolError: It fails on some numbers, is not deterministic, or keeps state that changes a share.
        """
        if runner is None:
            return self._read_built_in(always_branch)
        reading = read(
            runner,
            self._on_unknowns,
            self._at_point,
            self._assumed,
            self._deadline,
            space=self._space,
            drops_tolerances=self._protocol.drops_tolerances,
            always_branch=always_branch,
            on_skipped=self._warn_of_data,
        )
        if reading.error is not None:
            raise reading.error
        if reading.difference:  # so that the games that are sampled instead get her plain run
            runner.overrule(reading.difference)
        for number, made in enumerate(reading.calls):
            assert isinstance(made, GroupCall)
            watch_members(runner, made.inputs, tries_her_texts=number == 0)
            try_made_up_costs(runner, made.inputs)
        return reading._replace(obstacle=reading.obstacle or runner.obstacle)

    def _read_built_in(self, always_branch: bool) -> Reading:
        """A built-in function needs no referee. One point of each branch still checks the run on unknowns."""
        function = self._protocol.function
        reading = read_built_in(
            function, self._on_unknowns, self._assumed, self._deadline, always_branch=always_branch
        )
        points = Points(self._deadline, self._space)
        for condition, shares in reading.branches:
            if isinstance(shares, ProtocolError):
                continue
            point = points.one_inside(every([*self._assumed, condition]))
            if point is None:
                continue
            inputs = self._at_point(point).inputs
            if call(function, inputs, exact) != tuple(value_in(point, share) for share in shares):
                raise ToolkitFault(f"the formulas of {self._protocol.name} are wrong at {inputs}")
        return reading

    def _on_unknowns(self, function: Any, explorer: Explorer) -> tuple[Term, ...]:
        def datum(traveller: str, column: str) -> Any:
            if self._unknowns.note_column(column):
                self._assumed += self._unknowns.allowed_in(column, self._group)
            return explorer.unknown(self._unknowns.datum(traveller, column, self._group))

        self.runs += 1
        costs = [explorer.unknown(term) for term in (real(0), *self._costs.values())]
        settings = keywords(plain_settings(self._protocol), as_amount)
        for name in self._protocol.ranges:
            settings[name] = explorer.unknown(parameter(name))
        reader_of_data = datum if self._protocol.reads_data else None
        inputs = Inputs(self._group, NotingReads(costs, self._costs_read), reader_of_data, settings)
        return call(function, inputs, explorer.term)

    def _at_point(self, point: Any) -> _CallAtPoint:
        values = self._unknowns.values_in(point)
        fixed = at_values(self._protocol, {name: values[name] for name in self._protocol.ranges})
        costs = [Fraction(0), *(value_in(point, term) for term in self._costs.values())]
        data = {}
        description = ""
        for column in self._unknowns.columns:
            for member in self._group:
                value = value_in(point, self._unknowns.datum(member, column, self._group))
                data[member, column_key(column)] = value
                description += f", {column} of {member} = {value}"

        def datum(traveller: str, column: str) -> Fraction:
            return data.get(
                (traveller, column_key(column)), Fraction(1)
            )  # floats may read one that was not read

        inputs = Inputs(self._group, costs, datum if fixed.reads_data else None, plain_settings(fixed))
        return _CallAtPoint(inputs, description)

    def _space(self) -> Space:
        columns = self._unknowns.columns
        data = [
            self._unknowns.datum(member, column, self._group) for column in columns for member in self._group
        ]
        unknowns = [*self._costs.values(), *data, *self._unknowns.parameters.values()]
        return Space(unknowns, self._samples, costs=len(self._costs))

    def _samples(self) -> list[list[Fraction]]:
        """Values for the unknowns of `_space`, in their order."""
        chance = Random(0)
        seats = [(member, self._group) for member in self._group]
        samples = []
        for costs in self._domain.varied_costs(len(self._group), _SAMPLES):
            sample = list(costs)
            for column in self._unknowns.columns:
                sample += self._unknowns.domain.column(column).drawn(seats, chance).values()
            for ends in self._unknowns.ranges.values():
                part = Fraction(chance.randint(0, _STEPS_IN_A_RANGE), _STEPS_IN_A_RANGE)
                sample.append(ends.low + (ends.high - ends.low) * part)
            samples.append(sample)
        return samples

    def _warn_of_data(self, place: Place, conditions: list[Term]) -> None:
        """Warn if a branch that cannot be taken could be, were a column not assumed to be positive."""
        notes = self._protocol.notes
        if not self._unknowns.columns or "data" in notes.warnings:
            return
        test = conditions[-1].sexpr()
        given = self._unknowns.domain.data or {}
        for column in self._unknowns.columns:
            if column_key(column) in given or _start_of_name(column) not in test:
                continue
            is_positive = self._unknowns.allowed_in(column, self._group)
            others = [term for term in self._assumed if not any(map(term.eq, is_positive))]
            if solve([*others, *conditions], self._deadline, 1).is_satisfiable:
                cause = (
                    f"a branch here is never run, only because the data {column!r} is taken to be positive"
                )
                listed, ranged = option("data", {column: "0,1"}), option("data", {column: "LOW..HIGH"})
                notes.warn("data", place, f"{cause}: give its values with {listed} or {ranged}")
