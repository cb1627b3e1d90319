"""What an audit returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ctgtheory import Table
from ctgtheory.games.domains import Domain, as_domain
from ctgtheory.protocols import Protocol
from ctgtheory.support.exact import counted, show
from ctgtheory.support.tables import Records, Tabular
from ctgtheory.support.z3_queries import Query

from ..symbolic.parameters import Constants, in_words
from ..verdicts import Verdict
from .properties import Property, as_property
from .trials import Counterexample


@dataclass(frozen=True)
class Interval:
    """Values of one parameter. `value in interval` tests one.

    Attributes:
        parameter: Its name.
        low: The lower end.
        high: The upper end.
        has_low: Whether the lower end is itself one of the values.
        has_high: The same for the upper end.

    >>> print(Interval("rate", Fraction(0), Fraction(1, 3), has_high=False))
    0 <= rate < 1/3
    """

    parameter: str
    low: Fraction
    high: Fraction
    has_low: bool = True
    has_high: bool = True

    def __contains__(self, value: Fraction) -> bool:
        is_above = value >= self.low if self.has_low else value > self.low
        is_below = value <= self.high if self.has_high else value < self.high
        return is_above and is_below

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.parameter} = {show(self.low)}"
        low_sign = "<=" if self.has_low else "<"
        high_sign = "<=" if self.has_high else "<"
        return f"{show(self.low)} {low_sign} {self.parameter} {high_sign} {show(self.high)}"


@dataclass(frozen=True)
class Result:
    """What is known of one property. It is true only if that is proved for any number of travellers.

    Attributes:
        property: The property's name.
        verdict: `proved`, `refuted`, `tested` or `unknown`.
        scope: The games that the verdict is about.
        travellers: A proof covers games of up to this many. None is any number.
        reason: What a proof follows from, or what stood in its way.
        counterexample: The game that refutes the property.
        queries: The steps of a proof, by the property or lemma that each belongs to.
        holds_for: Where one parameter has a range and the property is not proved for all of it: the intervals
            on which it is proved. It may hold elsewhere too.
        gave_up: It is not proved because Z3 gave up.
        holds_for_travellers: The proofs on those intervals cover games of up to this many. None is any number.
    """

    property: str
    verdict: Verdict
    scope: str
    travellers: int | None = None
    reason: str = ""
    counterexample: Counterexample | None = None
    queries: Mapping[str, tuple[Query, ...]] = field(default_factory=dict, repr=False, compare=False)
    holds_for: tuple[Interval, ...] = ()
    gave_up: bool = field(default=False, repr=False)
    holds_for_travellers: int | None = None

    def __bool__(self) -> bool:
        return self.verdict == Verdict.PROVED and self.travellers is None


@dataclass(frozen=True, repr=False)
class Audit(Tabular):
    """One result for each property asked: `audit["optimum-is-RUE"]`. It is true only if each of them is.

    Attributes:
        protocol: The protocol, with the values and ranges of its parameters.
        capacity: The size of the largest group.
        domain: The name of the set of costs.
        results: In the order asked.
        data: What the columns of data were given to hold, as `audit` takes it. None if no data is read.
        properties: What each result is about.
        own_domain: The user's own set of costs, if `domain` names one.
    """

    protocol: Protocol
    capacity: int
    domain: str
    results: tuple[Result, ...]
    data: Mapping[str, str] | None = field(default=None, hash=False)
    properties: tuple[Property, ...] = field(default=(), compare=False)
    own_domain: Domain | None = field(default=None, compare=False)

    @property
    def games(self) -> Domain:
        """The costs and the data that the results are about."""
        return self.own_domain or as_domain(self.domain, self.data)

    @property
    def is_settled(self) -> bool:
        """Whether every property is proved or refuted."""
        return all(result.verdict in (Verdict.PROVED, Verdict.REFUTED) for result in self.results)

    @property
    def setting(self) -> str:
        """What every scope ends with: the capacity, the domain, and what is assumed of parameters and data."""
        return audit_setting(self.protocol, self.capacity, self.games)

    def __bool__(self) -> bool:
        return all(self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, name: str | Callable[..., Any]) -> Result:
        """The result for a property, which is given by its name or by the user's function."""
        by_name = {result.property: result for result in self.results}
        if callable(name):
            for asked in self.properties:
                if asked.is_of(name):
                    return by_name[asked.name]
            raise KeyError(name)
        if name in by_name:
            return by_name[name]
        return by_name[as_property(name).name]  # it may be spelt in another case

    def table(self) -> Table:
        """A row for each property, with its verdict and its scope."""
        rows = [[result.property, result.verdict, result.scope] for result in self.results]
        return Table.of(["property", "verdict", "scope"], rows)

    def records(self) -> Records:
        """A row for each property. Its scope ends with what it assumes."""
        rows = []
        for result in self.results:
            holds_for = ", or ".join(str(interval) for interval in result.holds_for)
            if result.holds_for_travellers is not None:
                holds_for += f" (ONLY up to {result.holds_for_travellers} travellers)"
            rows.append([result.property, result.verdict, result.scope, holds_for])
        return Records.of(["property", "verdict", "scope", "holds_for"], rows, protocol=self.protocol.name)

    def __repr__(self) -> str:
        return str(self)


def setting_text(protocol: Protocol, capacity: int, domain: Domain) -> str:
    """What a verdict assumes, apart from the number of travellers."""
    return ", ".join([f"capacity {capacity}", *assumptions(protocol, domain)])


def audit_setting(protocol: Protocol, capacity: int, domain: Domain) -> str:
    """`setting_text`, and the value of each of the protocol's parameters that has no range."""
    values: dict[str, Any] = {}
    if protocol.user is not None and not protocol.is_built_in:
        values = Constants(protocol.user, after=2, settings=protocol.settings).values
    fixed = {name: value for name, value in values.items() if name not in protocol.ranges}
    return ", ".join([setting_text(protocol, capacity, domain), *in_words(fixed)])


def assumptions(protocol: Protocol | None, domain: Domain) -> list[str]:
    """The costs, the parameters' ranges, and what is assumed of the travellers' data."""
    phrases = [domain.text]
    if protocol is not None:
        phrases += in_words(protocol.ranges)
    return [*phrases, *domain.assumptions]


def refutation(asked: Property, found: Counterexample, setting: str, reason: str) -> Result:
    """The result that this counterexample gives."""
    size = counted(len(found.game.travellers), "traveller")
    scope = f"by a game of {size}; {setting}"
    return Result(asked.name, Verdict.REFUTED, scope, None, reason, found)
