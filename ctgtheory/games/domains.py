"""The sets of games that a statement can range over: their costs, and their travellers' data."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import Any, ClassVar, Self

from ..support.errors import InputError, quoted, unknown_name
from ..support.exact import exact, show
from ..support.frozen import FrozenDict
from ..support.logic import PLAIN, Logic
from .column_names import column_key, could_mean, find_column, require_distinct_columns
from .columns import per_member
from .game import Game
from .groups import Group, one_fewer, subgroups
from .rides import SINGLE_MEASURES, Ride

Costs = Mapping[Group, Fraction]
Seat = tuple[str, Group]
"""A traveller in one of her groups. Her solo ride stands for all of them, where her number is the same in each."""
SeatData = Mapping[str, Mapping[Seat, Fraction]]
"""For each column, the number of each seat."""

PER_RIDE = "per-ride"
POSITIVE = "positive"

_DEAREST_SOLOS = 2, 3, 4, 6, 12, 12, 40, 1000  # small ones give ties, and large ones pass a rule's thresholds
_LARGEST_DATA = 2, 3, 10, 1000
_UNITS_OF_VARIED_COSTS = 10**6, 10**5, 10**7, 10**3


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
        text = str(written).strip().lower()
        if text in (PER_RIDE, POSITIVE):
            return cls(is_per_ride=text == PER_RIDE)
        if ".." not in text:
            values = {exact(value) for value in text.split(",")}
            return cls(tuple(sorted(values)))
        ends = tuple(exact(end) for end in text.split(".."))
        if len(ends) != 2 or ends[0] > ends[1]:
            raise InputError("a range is LOW..HIGH, with two numbers in order")
        return cls(ends, is_range=True)

    def __str__(self) -> str:
        """The text that `of` reads."""
        if not self.values:
            return PER_RIDE if self.is_per_ride else POSITIVE
        separator = ".." if self.is_range else ","
        return separator.join(show(value) for value in self.values)

    @property
    def in_words(self) -> str:
        """What it can hold, to follow the column's name in a verdict."""
        values = [show(value) for value in self.values]
        if self.is_range:
            return f"from {values[0]} to {values[1]} for each traveller"
        if values:
            return f"{' or '.join(values)} for each traveller"
        if self.is_per_ride:
            return "of one positive number per traveller and ride"
        return "of one positive number per traveller"

    def holds(self, datum: Any, logic: Logic = PLAIN) -> Any:
        """Whether it can hold this number, or the condition that it holds this unknown."""
        if self.is_range:
            return logic.every([datum >= self.values[0], datum <= self.values[1]])
        if self.values:
            return logic.some([datum == value for value in self.values])
        return datum > 0

    @property
    def is_positive(self) -> bool:
        """Whether every number that it can hold is positive."""
        return all(value > 0 for value in self.values)

    @property
    def plainest(self) -> Fraction:
        """The value for a traveller whose number does not matter."""
        return Fraction(1) if self.holds(1) else self.values[-1]

    def drawn(self, seats: Iterable[Seat], chance: Random) -> dict[Seat, Fraction]:
        """Random values, rich in ties."""
        top = chance.choice(_LARGEST_DATA)
        if self.is_range:
            low, high = self.values
            return {seat: low + (high - low) * chance.randint(0, top) / top for seat in seats}
        if self.values:
            return {seat: chance.choice(self.values) for seat in seats}
        return {seat: Fraction(chance.randint(1, top)) for seat in seats}


@dataclass(frozen=True)
class Domain:
    """A set of games. Its conditions are comparisons, so they serve numbers and a solver's terms alike.

    Each condition is about one feasible group and its subgroups. So a game stays in its domain if groups or
    travellers are dropped, which the locality lemma needs.

    Attributes:
        name: As the user writes it.
        text: The costs in words, for a verdict.
        least: The least whole cost: 1 if costs are positive, 0 if they are not negative, and otherwise None.
        is_monotone: Whether a group costs at least as much as each of its subgroups.
        is_subadditive: Whether a group costs at most as much as any split of it.
        is_submodular: Whether a member adds at most as much to a group as to any of its subgroups.
        data: By `column_key`, the columns that do not just hold one positive number. None if no data is read.
    """

    name: str
    text: str
    least: int | None
    is_monotone: bool = False
    is_subadditive: bool = False
    is_submodular: bool = False
    data: Mapping[str, Column] | None = None

    is_built_in: ClassVar[bool] = True

    def signs(self, costs: Mapping[Group, Any]) -> list[Any]:
        """The conditions on the sign of each cost."""
        if self.least is None:
            return []
        if self.least == 0:
            return [cost >= 0 for cost in costs.values()]
        return [cost > 0 for cost in costs.values()]

    def floors(self, costs: Mapping[Group, Any]) -> list[Any]:
        """The conditions that bound a cost from below. Any group can meet them by being dear enough."""
        conditions = self.signs(costs)
        if self.is_monotone:
            for group, cost in costs.items():
                conditions.extend(costs[part] <= cost for part in one_fewer(group))
        return conditions

    def ceilings(self, group: Group, costs: Mapping[Group, Any]) -> Iterator[Any]:
        """What the costs of its subgroups allow a group to cost at most."""

        def without(*leavers: str) -> Any:
            rest = tuple(member for member in group if member not in leavers)
            return costs[rest] if rest else 0

        if self.is_submodular:
            for i, j in combinations(group, 2):
                yield without(i) + without(j) - without(i, j)
        elif self.is_subadditive:
            for part in subgroups(group[1:]):
                yield costs[part] + without(*part)

    def conditions_on(self, group: Group, costs: Mapping[Group, Any]) -> list[Any]:
        """What one feasible group must meet, beside the `floors`."""
        return [costs[group] <= ceiling for ceiling in self.ceilings(group, costs)]

    @property
    def has_floors_only(self) -> bool:
        """Whether `conditions_on` asks nothing. Then every group can be given a cost, whatever its subgroups cost."""
        return self.is_built_in and not self.is_subadditive

    def conditions(self, costs: Mapping[Group, Any]) -> list[Any]:
        """All conditions on these costs, which may be numbers or unknowns."""
        conditions = self.floors(costs)
        for group in costs:
            conditions.extend(self.conditions_on(group, costs))
        return conditions

    @property
    def obstacle(self) -> str:
        """Why no proof can be about this domain. This is empty unless it has a user's function."""
        return ""

    def to_explore(self, size: int) -> Domain:
        """The costs on which a protocol is run for a group of this size: those of its groups, in every order."""
        return self

    def why_empty(self, capacity: int) -> str:
        """Why no verdict about its games would be worth anything. This is empty if it has a game with a shared ride."""
        return ""

    def with_data(self, written: Mapping[str, Any]) -> Self:
        """The domain of a function that reads data. `written` has what `Column.of` takes, by column."""
        require_distinct_columns(written)
        columns = {column_key(name): _read_column(name, values) for name, values in written.items()}
        unusual = [key for key, column in columns.items() if column != Column()]
        # A usual column goes without saying, unless it could be taken for an unusual one.
        kept = [key for key in sorted(columns) if any(could_mean(key, other) for other in unusual)]
        return replace(self, data=FrozenDict({key: columns[key] for key in kept}))

    def with_columns_named(self, read: Iterable[str]) -> Self:
        """With each of its columns under the whole name that a function reads it by, such as `income (2023)`."""
        if not self.data:
            return self
        distinct = {column_key(name): name for name in read}  # a function may spell one column in two ways
        names = [find_column(key, distinct.values()) or key for key in self.data]
        require_distinct_columns(names)
        return self.with_data(dict(zip(names, map(str, self.data.values()), strict=True)))

    @property
    def written_data(self) -> dict[str, str] | None:
        """What `with_data` takes."""
        if self.data is None:
            return None
        return {name: str(column) for name, column in self.data.items()}

    @property
    def assumptions(self) -> list[str]:
        """What a statement assumes of the data, a phrase each."""
        if self.data is None:
            return []
        phrases = [f"{name} {column.in_words}" for name, column in self.data.items()]
        the_rest = "other data" if phrases else "data"
        return [*phrases, f"{the_rest} {Column().in_words}"]

    def column(self, name: str) -> Column:
        """What the column of this name can hold. It is an `InputError` if the user may have meant another by it."""
        given = self.data or {}
        if column_key(name) in given:
            return given[column_key(name)]
        for key in given:
            if could_mean(name, key):
                raise InputError(
                    f"the column {quoted(name)} is read, and the data is given for {quoted(key)}: "
                    "give each column under its whole name"
                )
        return Column()

    def seats(self, column: str, groups: Iterable[Group]) -> list[Seat]:
        """Those that have a number of their own in this column."""
        if not self.column(column).is_per_ride:
            groups = (group for group in groups if len(group) == 1)
        return [(member, group) for group in groups for member in group]

    def allows(self, costs: Costs, data: SeatData) -> bool:
        """Whether the game with these numbers lies in the domain."""
        if not self._allows_costs(costs):
            return False
        return all(_allows_values(self.column(name), values) for name, values in data.items())

    def _allows_costs(self, costs: Costs) -> bool:
        return all(self.conditions(costs))

    def random_costs(
        self, groups: Sequence[Group], chance: Random, worth_forming: Container[Group] = (), top: int = 0
    ) -> Mapping[Group, Any]:
        """Random costs in the domain. For a built-in domain they are whole numbers.

        A group costs from its dearest subgroup up to its cheapest split, or a little more. The ends are favoured.

        Args:
            groups: The groups, each after its subgroups.
            chance: The source of randomness.
            worth_forming: Groups that should cost no more than their cheapest split.
            top: The dearest solo cost. By default it is drawn too.

        Returns:
            The cost of each group. A group that no cost fits is left out, and so are those that contain it.
        """
        top = top or chance.choice(_DEAREST_SOLOS)
        least = -top // 2 if self.least is None else self.least
        cheapest_solo = chance.choice([least, least, top // 2, top])
        waste = chance.choice([0, 0, 1, top])  # what a group may cost above its cheapest split

        costs: dict[Group, int] = {}
        cheapest: dict[Group, int] = {}  # of carrying the group's members, together or apart
        for group in groups:
            if len(group) == 1:
                costs[group] = cheapest[group] = chance.randint(cheapest_solo, top)
                continue
            if not all(part in costs for part in one_fewer(group)):
                continue
            low = least
            if self.is_monotone or chance.random() < 0.5:
                low = max(costs[part] for part in one_fewer(group))
            apart = _cheapest_split(group, cheapest)
            high = max(low, apart if group in worth_forming else apart + waste)
            high = min([high, *self.ceilings(group, costs)])
            if low <= high:
                between = chance.randint(low, high)
                costs[group] = chance.choice([low, high, max(low, high - 1), between, between, between])
                cheapest[group] = min(costs[group], apart)
        return costs

    def varied_costs(self, size: int, count: int) -> list[list[Fraction]]:
        """Seeded costs for one group's subgroups, of many digits and magnitudes, so that few lie on a rounding step."""
        groups = list(subgroups(numbered(size)))
        chance = Random(size)
        varied = []
        for number in range(count):
            costs = self.random_costs(groups, chance, top=10**7)
            unit = _UNITS_OF_VARIED_COSTS[number % len(_UNITS_OF_VARIED_COSTS)]
            if len(costs) == len(groups):
                varied.append([Fraction(cost, unit) for cost in costs.values()])
        return varied


def _read_column(name: str, written: Any) -> Column:
    try:
        column = Column.of(written)
    except InputError as error:
        forms = f"write {name}=0,1 or {name}=LOW..HIGH or {name}={PER_RIDE}"
        raise InputError(f"the data {quoted(name)}: {error.cause}; {forms}") from None
    if column.is_per_ride and column_key(name) in SINGLE_MEASURES:
        raise InputError(f"the data {quoted(name)} cannot be {PER_RIDE}: it is that of her solo ride")
    return column


def _allows_values(column: Column, values: Mapping[Seat, Fraction]) -> bool:
    for (traveller, _), value in values.items():
        if not column.holds(value):
            return False
        value_alone = values.get((traveller, (traveller,)), value)
        if value != value_alone and not column.is_per_ride:
            return False
    return True


def _cheapest_split(group: Group, cheapest: Mapping[Group, int]) -> int:
    """The least cost of carrying a group's members in two parts, each in its own cheapest way."""
    totals = []
    for part in subgroups(group[1:]):
        rest = tuple(member for member in group if member not in part)
        totals.append(cheapest[part] + cheapest[rest])
    return min(totals)


MONOTONE = Domain("monotone", "positive monotone costs", least=1, is_monotone=True)
_SUBADDITIVE = replace(
    MONOTONE, name="subadditive", text="positive monotone subadditive costs", is_subadditive=True
)
_SUBMODULAR = replace(
    _SUBADDITIVE, name="submodular", text="positive monotone submodular costs", is_submodular=True
)
DOMAINS = {
    domain.name: domain
    for domain in [
        MONOTONE,
        _SUBADDITIVE,
        _SUBMODULAR,
        Domain("positive", "positive costs", least=1),
        Domain("non-negative", "non-negative costs", least=0),
        Domain("any", "any real costs", least=None),
    ]
}


def as_domain(name: str, data: Mapping[str, Any] | None = None) -> Domain:
    """The built-in domain of this name, and with this data, if any is read. This never runs a user's code."""
    if name.lower() not in DOMAINS:
        raise unknown_name("domain", name, DOMAINS)
    domain = DOMAINS[name.lower()]
    return domain if data is None else domain.with_data(data)


def game_of(costs: Costs, data: SeatData) -> Game:
    """The game with these costs and this data."""
    own_data = {}
    for name, column in data.items():
        own_data[name] = {traveller: value for (traveller, ride), value in column.items() if len(ride) == 1}
    rides = (_ride_of(group, cost, data) for group, cost in costs.items())
    return Game.from_rides(rides, data=own_data)


def _ride_of(group: Group, cost: Fraction, data: SeatData) -> Ride:
    """A ride with its members' numbers in each column that is given per ride."""
    if len(group) == 1 or not data:
        return Ride(group, cost)
    direct_costs = None
    further = {}
    for name, column in data.items():
        if (group[0], group) not in column:
            continue
        values = [column[member, group] for member in group]
        if column_key(name) == "direct_costs":
            direct_costs = values
        else:
            further[name] = values
    return Ride.written(group, cost, direct_costs=direct_costs, further=further)


def data_of(game: Game) -> SeatData:
    """What `game_of` takes: the numbers that the game lists, without those that follow from others."""
    data: dict[str, dict[Seat, Fraction]] = {}
    for group, measures in game.measures.items():
        if len(group) == 1:
            for name in SINGLE_MEASURES:
                value = getattr(measures, name)
                if value is not None:
                    data.setdefault(name, {})[group[0], group] = value
        for name, values in per_member(measures).items():
            for member, value in zip(group, values, strict=True):
                data.setdefault(name, {})[member, group] = value
    return data
