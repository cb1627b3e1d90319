"""The sets of games that a statement can range over: their costs, and their travellers' data."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import Any

from ..support.errors import InputError, quoted, unknown_name
from ..support.exact import exact, show
from ..support.frozen import FrozenDict
from ..support.logic import PLAIN, Logic
from .columns import column_name, per_member
from .game import Game
from .groups import Group, one_fewer, subgroups
from .rides import SINGLE_MEASURES, Ride

Costs = Mapping[Group, Fraction]
Seat = tuple[str, Group]
"""A traveller in one of her groups. Her solo ride stands for all of them, where her number is the same in each."""
SeatData = Mapping[str, Mapping[Seat, Fraction]]
"""For each column, the number of each seat."""

PER_RIDE, POSITIVE = "per-ride", "positive"
_DEAREST_SOLOS = 2, 3, 4, 6, 12, 12, 40, 1000  # small ones give ties, and large ones pass a rule's thresholds
_LARGEST_DATA = 2, 3, 10, 1000


def numbered(size: int) -> Group:
    """The travellers "1", "2" and so on."""
    return tuple(map(str, range(1, size + 1)))


@dataclass(frozen=True)
class Column:
    """What one column of data can hold: the listed values, those between two ends, or else any positive number."""

    values: tuple[Fraction, ...] = ()
    is_range: bool = False
    is_per_ride: bool = False

    @classmethod
    def of(cls, written: Any) -> Column:
        """From `"0,1"`, `"LOW..HIGH"`, `"per-ride"`, `"positive"`, a collection of numbers, or a `Range`."""
        if not isinstance(written, str) and isinstance(written, Iterable):
            written = ",".join(show(exact(value)) for value in written)
        if (text := str(written).strip().lower()) in (PER_RIDE, POSITIVE):
            return cls(is_per_ride=text == PER_RIDE)
        values = tuple(map(exact, text.split(".." if ".." in text else ",")))
        if ".." in text and (len(values) != 2 or values[0] > values[1]):
            raise InputError("a range is LOW..HIGH, with two numbers in order")
        return cls(values, True) if ".." in text else cls(tuple(sorted(set(values))))

    def __str__(self) -> str:
        named = PER_RIDE if self.is_per_ride else POSITIVE
        return (".." if self.is_range else ",").join(map(show, self.values)) or named

    def holds(self, datum: Any, logic: Logic = PLAIN) -> Any:
        """Whether it can hold this number, or the condition that it holds this unknown."""
        if self.is_range:
            return logic.every([datum >= self.values[0], datum <= self.values[1]])
        return logic.some([datum == value for value in self.values]) if self.values else datum > 0

    @property
    def is_positive(self) -> bool:
        """Every number that it can hold is."""
        return all(value > 0 for value in self.values)

    @property
    def plainest(self) -> Fraction:
        """The value for a traveller whose number does not matter."""
        return Fraction(1) if self.holds(1) else self.values[-1]

    def drawn(self, seats: Iterable[Seat], chance: Random) -> dict[Seat, Fraction]:
        """Random values, rich in ties."""
        top, values = chance.choice(_LARGEST_DATA), self.values
        if self.is_range:
            return {s: values[0] + (values[1] - values[0]) * chance.randint(0, top) / top for s in seats}
        return {seat: chance.choice(values) if values else Fraction(chance.randint(1, top)) for seat in seats}


@dataclass(frozen=True)
class Domain:
    """The conditions are comparisons, so they serve numbers and solver terms alike.

    Each condition is about one feasible group and its subgroups. So a game stays in its domain if groups or
    travellers are dropped, which the locality lemma needs.
    """

    name: str
    text: str
    least: int | None  # the least whole cost
    is_monotone: bool = False
    is_subadditive: bool = False
    is_submodular: bool = False
    data: Mapping[str, Column] | None = None  # the columns that are not the usual; None if no data is read

    def signs(self, costs: Mapping[Group, Any]) -> list[Any]:
        """The conditions on the sign of each cost."""
        return [] if self.least is None else [c > 0 if self.least else c >= 0 for c in costs.values()]

    def ceilings(self, group: Group, costs: Mapping[Group, Any]) -> Iterator[Any]:
        """What the costs of its subgroups allow a group to cost at most."""

        def without(*leavers: str) -> Any:
            return costs[rest] if (rest := tuple(i for i in group if i not in leavers)) else 0

        if self.is_submodular:
            yield from (without(i) + without(j) - without(i, j) for i, j in combinations(group, 2))
        elif self.is_subadditive:
            yield from (costs[part] + without(*part) for part in subgroups(group[1:]))

    def floors(self, costs: Mapping[Group, Any]) -> list[Any]:
        """The conditions that bound a cost from below."""
        ordered = (costs[part] <= cost for group, cost in costs.items() for part in one_fewer(group))
        return [*self.signs(costs), *(ordered if self.is_monotone else ())]

    def conditions(self, costs: Mapping[Group, Any]) -> list[Any]:
        """All conditions on these costs, which may be numbers or unknowns."""
        capped = (cost <= most for group, cost in costs.items() for most in self.ceilings(group, costs))
        return [*self.floors(costs), *capped]

    def with_data(self, written: Mapping[str, Any]) -> Domain:
        """The domain of a function that reads data. `written` has what `Column.of` takes, by column."""
        columns = {}
        for name, values in written.items():
            try:
                columns[column_name(name)] = Column.of(values)
            except InputError as error:
                forms = f"write {name}=0,1 or {name}=LOW..HIGH or {name}={PER_RIDE}"
                raise InputError(f"the data {quoted(name)}: {error.cause}; {forms}") from None
            if columns[column_name(name)].is_per_ride and column_name(name) in SINGLE_MEASURES:
                raise InputError(f"the data {quoted(name)} cannot be {PER_RIDE}: it is that of her solo ride")
        return replace(self, data=FrozenDict(sorted(one for one in columns.items() if one[1] != Column())))

    @property
    def written_data(self) -> dict[str, str] | None:
        """What `with_data` takes."""
        return None if self.data is None else {name: str(column) for name, column in self.data.items()}

    @property
    def assumptions(self) -> list[str]:
        """What a statement assumes of the data, a phrase each."""

        def words(column: Column) -> str:
            values = list(map(show, column.values))
            listed = "from {} to {}".format(*values) if column.is_range else " or ".join(values)
            return (
                f"{listed} for each traveller" if values else "of one positive number per traveller and ride"
            )

        said = [f"{name} {words(column)}" for name, column in (self.data or {}).items()]
        return (
            []
            if self.data is None
            else [*said, "other " * bool(said) + "data of one positive number per traveller"]
        )

    def column(self, name: str) -> Column:
        """What the column of this name can hold."""
        return (self.data or {}).get(column_name(name), Column())

    def seats(self, column: str, groups: Iterable[Group]) -> list[Seat]:
        """Those that have a number of their own in this column."""
        is_per_ride = self.column(column).is_per_ride
        return [(i, group) for group in groups if is_per_ride or len(group) == 1 for i in group]

    def allows(self, costs: Costs, data: SeatData) -> bool:
        """For numbers."""
        return all(self.conditions(costs)) and all(
            column.holds(value) and (column.is_per_ride or value == values.get((i, (i,)), value))
            for column, values in zip(map(self.column, data), data.values(), strict=True)
            for (i, _), value in values.items()
        )

    def random_costs(
        self, groups: Sequence[Group], chance: Random, worth_forming: Container[Group] = (), top: int = 0
    ) -> dict[Group, int]:
        """Whole costs in the domain, with solo costs up to `top`. A group that no cost fits is left out.

        A group costs from its dearest subgroup up to its cheapest split, or a little more. The ends are favoured.
        """
        top = top or chance.choice(_DEAREST_SOLOS)
        least = -top // 2 if self.least is None else self.least
        cheapest_solo, waste = chance.choice([least, least, top // 2, top]), chance.choice([0, 0, 1, top])
        costs: dict[Group, int] = {}
        cheapest: dict[Group, int] = {}  # of carrying the group's members, together or apart
        for group in (group for group in groups if all(part in costs for part in one_fewer(group))):
            if len(group) == 1:
                costs[group] = cheapest[group] = chance.randint(cheapest_solo, top)
                continue
            splits = ((part, tuple(i for i in group if i not in part)) for part in subgroups(group[1:]))
            apart = min(cheapest[part] + cheapest[rest] for part, rest in splits)
            is_monotone = self.is_monotone or chance.random() < 0.5
            low = max(costs[part] for part in one_fewer(group)) if is_monotone else least
            high = min(
                [max(low, apart + (0 if group in worth_forming else waste)), *self.ceilings(group, costs)]
            )
            if low <= high:
                between = chance.randint(low, high)
                costs[group] = chance.choice([low, high, max(low, high - 1), between, between, between])
                cheapest[group] = min(costs[group], apart)
        return costs

    def varied_costs(self, size: int, count: int) -> list[list[Fraction]]:
        """Seeded costs for one group's subgroups, of many digits and magnitudes, so that few lie on a rounding step."""
        groups, chance = list(subgroups(numbered(size))), Random(size)
        drawn = [self.random_costs(groups, chance, top=10**7) for _ in range(count)]
        return [
            [Fraction(cost, 10 ** (6, 5, 7, 3)[number % 4]) for cost in costs.values()]
            for number, costs in enumerate(drawn)
            if len(costs) == len(groups)
        ]


MONOTONE = Domain("monotone", "positive monotone costs", 1, True)
DOMAINS = {
    domain.name: domain
    for domain in [
        MONOTONE,
        Domain("subadditive", "positive monotone subadditive costs", 1, True, True),
        Domain("submodular", "positive monotone submodular costs", 1, True, True, True),
        Domain("positive", "positive costs", 1),
        Domain("non-negative", "non-negative costs", 0),
        Domain("any", "any real costs", None),
    ]
}


def as_domain(name: str, data: Mapping[str, Any] | None = None) -> Domain:
    """The domain of this name, and with this data, if any is read."""
    if name.lower() not in DOMAINS:
        raise unknown_name("domain", name, DOMAINS)
    return DOMAINS[name.lower()] if data is None else DOMAINS[name.lower()].with_data(data)


def game_of(costs: Costs, data: SeatData) -> Game:
    """The game with these costs and this data."""
    own = {
        name: {i: value for (i, ride), value in seats.items() if len(ride) == 1}
        for name, seats in data.items()
    }

    def ride(group: Group, cost: Fraction) -> Ride:
        if len(group) == 1 or not data:
            return Ride(group, cost)
        rows = {
            n: [seats[i, group] for i in group] for n, seats in data.items() if (group[0], group) in seats
        }
        direct = next((rows.pop(name) for name in list(rows) if column_name(name) == "direct_costs"), None)
        return Ride.written(group, cost, direct_costs=direct, further=rows)

    return Game.from_rides((ride(group, cost) for group, cost in costs.items()), data=own)


def data_of(game: Game) -> SeatData:
    """What `game_of` takes: the numbers that the game lists, without those that follow from others."""
    data: dict[str, dict[Seat, Fraction]] = {}
    for group, measures in game.measures.items():
        single = ((name, getattr(measures, name)) for name in SINGLE_MEASURES if len(group) == 1)
        for name, values in [*((n, (v,)) for n, v in single if v is not None), *per_member(measures).items()]:
            data.setdefault(name, {}).update(
                ((i, group), value) for i, value in zip(group, values, strict=True)
            )
    return data
