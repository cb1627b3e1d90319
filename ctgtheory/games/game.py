"""The Co-Travellers Game: who can ride together, and at what cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any, ClassVar

from ..support.errors import InputError
from ..support.exact import Number, common_denominator, counted
from ..support.frozen import FrozenDict
from ..support.tables import Records, Table, Tabular
from .closure import cheapest_supersets
from .column_names import column_key
from .columns import Data, Labels, datum_of, labels_of, travellers_data, with_data
from .filled_in import assumed_measures, marked_as_assumed
from .frames import frame_of
from .groups import (
    Group,
    GroupLike,
    as_group,
    in_game_order,
    in_order,
    show_group,
    show_matching,
    show_name,
    show_some,
)
from .listing import abridged, by_group, given_shares, require_solo_costs, table_of
from .rankings import Rankings, read_ranks, rides_from_ranks
from .reading import Reading
from .rides import FILLED_IN, NO_MEASURES, SECONDS_IN_AN_HOUR, Measures, PerMember, Ride, rides_of_costs

Settings = Mapping[str, Fraction | str]
"""The options with which a game was made from trips, by name."""


@dataclass(frozen=True, repr=False)
class Game(Tabular):
    """An immutable game, closed under subgroups. Build one with a `from_` method, or with `load`.

    Attributes:
        travellers: The names, in traveller order: by name, and numbers by value.
        costs: The cost of each feasible group. Smaller groups come first, then traveller order decides.
        given_shares: What each member pays in each group, if the game comes with its own shares.
        filled: The subgroups that were not listed, and cost what their cheapest listed superset does.
        measures: What else is known of each group's ride, such as its hours. A filled-in group has none.
        ordinal: Whether the numbers only stand for ranks.
        notes: What the reader of the file had to assume.
        rates: The rates that turned routes into costs, if they are known. Text names a column of `data`.
        limits: The rule that allowed the routes, such as `detour` and `wait`, if it is known.
        stand_ins: For each filled-in group, the listed superset whose cost it has.
        reading: What `pool` read, if it made this game.
        labels: For each column of text, such as a district, the text of each traveller who has one. They appear
            in the table by traveller. No protocol sees them.

    >>> game = Game.from_costs({"1": 4, "2": 4, "3": 4, "1 2 3": "7.5"})
    >>> game.cost("1 2"), len(game.filled)
    (Fraction(15, 2), 3)
    """

    travellers: Group
    costs: Mapping[Group, Fraction]
    given_shares: Mapping[Group, tuple[Fraction, ...]] | None
    filled: frozenset[Group]
    measures: Mapping[Group, Measures]
    ordinal: bool = False
    notes: tuple[str, ...] = field(default=(), compare=False)
    rates: Settings = field(default=FrozenDict(), compare=False)
    limits: Settings = field(default=FrozenDict(), compare=False)
    stand_ins: Mapping[Group, Group] = field(default=FrozenDict(), compare=False)
    reading: Reading | None = field(default=None, compare=False)
    labels: Labels = field(default=FrozenDict(), compare=False)

    # This folder may not import `files`, so that package sets the reader of frames when it is imported.
    _frame_reader: ClassVar[Callable[[Any, Mapping[str, Any]], Game]]

    @classmethod
    def from_costs(cls, costs: Mapping[Any, Number], data: Data | None = None) -> Game:
        """Build a game from the cost of each group.

        Args:
            costs: By group. A group is text such as `"1 2"`, or a collection of names. The empty group may
                be there, at a cost of 0.
            data: Travellers' data: for each column, each traveller's number.

        Returns:
            The game, with missing subgroups filled in.

        Raises:
            InputError: A traveller has no solo cost, a group has two costs, or a value is no number.
        """
        return cls.from_rides(rides_of_costs(costs), data=data)

    @classmethod
    def from_frame(cls, frame: Any, **options: Any) -> Game:
        """Build a game from a pandas DataFrame, by the rules for a table in a file.

        Args:
            frame: The columns `group` and `cost`, and any others of a cost table. A cell may also be a list.
            **options: As for `load`.

        Returns:
            The game. Each of its `warnings()` is also issued as a `DataWarning`.

        Raises:
            InputError: As for `load`. It names the row and the column.
        """
        return cls._frame_reader(frame, options)

    @classmethod
    def from_shares(cls, shares: Mapping[Any, PerMember], costs: Mapping[Any, Number] | None = None) -> Game:
        """Build a game that has its own shares, which are the protocol `given`.

        Args:
            shares: For each group, what each member pays: in the order written, or by name.
            costs: By group. A cost that is left out is the sum of the shares.

        Returns:
            The game, with missing subgroups filled in.

        Raises:
            InputError: As for `from_costs`, or a group lacks a share for some member.
        """
        known = by_group(rides_of_costs(costs or {}))
        rides = []
        for group, paid in shares.items():
            costed = known.get(as_group(group))
            rides.append(Ride.written(group, costed.cost if costed else None, paid))
        priced = {ride.group for ride in rides}
        return cls.from_rides(rides + [ride for group, ride in known.items() if group not in priced])

    @classmethod
    def from_rankings(cls, rankings: Rankings) -> Game:
        """Build a game from preferences alone, with made-up shares that keep their order.

        Args:
            rankings: Each traveller's groups, best first. A list holds tied groups. Riding alone comes
                last unless it is ranked.

        Returns:
            An ordinal game.

        Raises:
            InputError: Somebody ranks a group twice or one that she is not in, or has no ranking.

        >>> game = Game.from_rankings({"A": [["A B", "A C"]], "B": ["A B"], "C": ["A C"]})
        >>> game.ordinal, game.is_monotone
        (True, True)
        """
        return cls.from_rides(rides_from_ranks(read_ranks(rankings)), ordinal=True)

    @classmethod
    def from_rides(
        cls,
        rides: Iterable[Ride],
        *,
        ordinal: bool = False,
        notes: Iterable[str] = (),
        data: Data | None = None,
        labels: Labels | None = None,
    ) -> Game:
        """Build a game from its listed groups.

        Args:
            rides: One for each listed group, as `rides()` gives them.
            ordinal: Whether the numbers only stand for ranks.
            notes: What had to be assumed, for `warnings()`.
            data: Travellers' data, beside any that the rides carry.
            labels: For each column of text, each traveller's text. Other names than travellers' are left out.

        Returns:
            The game, with missing subgroups filled in.

        Raises:
            InputError: As for `from_costs`.
        """
        listed = with_data(by_group(rides), data) if data else by_group(rides)
        travellers = in_order(group[0] for group in listed if len(group) == 1)
        require_solo_costs(listed, set(travellers))
        costs = {group: ride.cost for group, ride in listed.items()}
        common_denominator(costs.values())
        stand_ins = cheapest_supersets(costs)
        measures = {
            group: ride.measures
            for group, ride in listed.items()
            if ride.measures is not NO_MEASURES and not ride.measures.is_empty
        }
        for group, superset in stand_ins.items():
            costs[group] = costs[superset]
        groups = in_game_order(costs, travellers)
        return cls(
            travellers,
            FrozenDict(zip(groups, map(costs.__getitem__, groups), strict=True)),
            given_shares(listed, groups),
            frozenset(stand_ins),
            FrozenDict(measures),
            ordinal,
            tuple(notes),
            stand_ins=FrozenDict(stand_ins),
            labels=labels_of(travellers, labels or {}),
        )

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The feasible groups, in the order of `costs`."""
        return tuple(self.costs)

    @cached_property
    def groups_of(self) -> Mapping[str, tuple[Group, ...]]:
        """Each traveller's strategies: the groups that she is in."""
        found: dict[str, list[Group]] = {traveller: [] for traveller in self.travellers}
        for group in self.costs:
            for member in group:
                found[member].append(group)
        return FrozenDict({traveller: tuple(groups) for traveller, groups in found.items()})

    @cached_property
    def position(self) -> Mapping[str, int]:
        """Each traveller's place in `travellers`."""
        return FrozenDict({traveller: n for n, traveller in enumerate(self.travellers)})

    @cached_property
    def data(self) -> Mapping[str, Mapping[str, Fraction]]:
        """For each column of travellers' data, the number of each traveller who has one."""
        return travellers_data(self.travellers, self.measures)

    def datum(self, traveller: str, column: str, group: Group = ()) -> Fraction:
        """One traveller's number in one column of data.

        Args:
            traveller: Her name.
            column: The column's name. Case, and a unit in brackets, do not matter.
            group: A group of hers. If its row has a number for each member, hers is the answer. In a
                filled-in group, it is her number on the row of the superset that stands in for it.

        Returns:
            Her number in that group, or else her own.

        Raises:
            InputError: The game has no such column, or no number for her in it.

        >>> Game.from_costs({"A": 4, "B": 4}, data={"income": {"A": 30, "B": 50}}).datum("B", "Income")
        Fraction(50, 1)
        """
        return datum_of(self.data, self.labels, self._known_and_assumed, traveller, column, group)

    @cached_property
    def _known_and_assumed(self) -> Mapping[Group, Measures]:
        assumed = {
            group: assumed_measures(group, superset, self.measures[superset])
            for group, superset in self.stand_ins.items()
            if superset in self.measures
        }
        return {**self.measures, **assumed}

    def ride_measures(self, group: Group) -> Measures:
        """The measures of a group's ride, for a total over a matching. Check `is_filled_in` beside it.

        Args:
            group: A feasible group, as a tuple in traveller order.

        Returns:
            What is known of a listed group. For a filled-in group, what is assumed: its members ride the route
            of the superset whose cost it has.
        """
        measures = self._known_and_assumed.get(group, NO_MEASURES)
        speed = self.rates.get("speed")
        if measures.vehicle_km is None and measures.vehicle_hours is not None and isinstance(speed, Fraction):
            # A generated city lists no km, since its vehicles all drive at one speed.
            metres = measures.vehicle_hours * SECONDS_IN_AN_HOUR * speed
            return replace(measures, vehicle_km=metres / 1000)
        return measures

    def is_filled_in(self, group: Group) -> bool:
        """Whether a group's cost and measures are only assumed.

        Args:
            group: A feasible group, as a tuple in traveller order.

        Returns:
            True if it is in `filled`, or if its row has a 1 in the column `filled_in`.
        """
        marks = self.measures.get(group, NO_MEASURES).further.get(FILLED_IN, ())
        return group in self.filled or any(marks)

    @cached_property
    def has_filled_in(self) -> bool:
        """Whether `is_filled_in` holds for some group."""
        return bool(self.filled) or any(map(self.is_filled_in, self.measures))

    def with_data(self, data: Data) -> Game:
        """The same game with more travellers' data.

        Args:
            data: For each column, each traveller's number. It replaces a number that she has there, and a
                column of labels that has the same name.

        Returns:
            A new game.

        Raises:
            InputError: A name is not a traveller's, or a value is not a number.
        """
        game = Game.from_rides(self.rides(), ordinal=self.ordinal, notes=self.notes, data=data)
        replaced = {column_key(column) for column in data}
        labels = {name: texts for name, texts in self.labels.items() if column_key(name) not in replaced}
        return replace(
            game, rates=self.rates, limits=self.limits, reading=self.reading, labels=FrozenDict(labels)
        )

    @property
    def capacity(self) -> int:
        """The size of the largest group."""
        return len(self.groups[-1]) if self.groups else 0

    @cached_property
    def scale(self) -> int:
        """The least number that makes every cost whole."""
        return common_denominator(self.costs.values())

    @cached_property
    def whole_costs(self) -> Mapping[Group, int]:
        """The costs times `scale`: as exact as fractions, and faster."""
        scale = self.scale
        whole = {}
        for group, cost in self.costs.items():
            numerator, denominator = cost.as_integer_ratio()
            whole[group] = numerator * (scale // denominator)
        return FrozenDict(whole)

    def group(self, members: GroupLike) -> Group:
        """Look up a feasible group.

        Args:
            members: Text such as `"2 1"`, or a collection of names.

        Returns:
            The group, as a tuple in traveller order.

        Raises:
            InputError: A name is no traveller's, or the group is not feasible.
        """
        if (
            type(members) is tuple
            and all(type(member) is str for member in members)
            and members in self.costs
        ):
            return members
        group = as_group(members)
        if group not in self.costs:
            for member in group:
                if member not in self.position:
                    raise InputError(f"the game has no traveller {show_name(member)}")
            raise InputError(f"{show_group(group)} is not a feasible group")
        return group

    def cost(self, members: GroupLike) -> Fraction:
        """Look up a group's cost.

        Args:
            members: As for `group`.

        Returns:
            The exact cost.

        Raises:
            InputError: As for `group`.
        """
        return self.costs[self.group(members)]

    def total(self, groups: Iterable[Group]) -> Fraction:
        """Add up the costs of some groups.

        Args:
            groups: Feasible groups as tuples in traveller order, such as a matching.

        Returns:
            The exact sum.
        """
        return Fraction(sum(map(self.whole_costs.__getitem__, groups)), self.scale)

    @cached_property
    def monotonicity_breaches(self) -> tuple[Group, ...]:
        """The groups that cost less than they would without one of their members."""
        costs = self.whole_costs
        breaches = []
        for group, cost in costs.items():
            dearest_part = 0  # without its one member, a solo ride costs nothing
            if len(group) > 1:
                dearest_part = max(map(costs.__getitem__, combinations(group, len(group) - 1)))
            if cost < dearest_part:
                breaches.append(group)
        return tuple(breaches)

    @property
    def is_monotone(self) -> bool:
        """Whether no group costs less than one of its subgroups."""
        return not self.monotonicity_breaches

    def warnings(self) -> list[str]:
        """What was assumed or filled in, and what a reader of the results should know.

        Returns:
            One sentence for each matter.
        """
        found = list(self.notes)
        if self.filled:
            rule = ""
            if any(superset in self.measures for superset in self.stand_ins.values()):
                rule += ", whose route it is taken to ride"
            if self.given_shares is not None:
                rule += ", and as worse than alone for its members"
            found.append(
                f"{counted(len(self.filled), 'missing subgroup')} filled in, each at the cost of its cheapest listed "
                f"superset{rule}: {show_some(g for g in self.groups if g in self.filled)}"
            )
        if not self.is_monotone:
            found.append(
                f"costs are not monotone, and are analysed as given. Dropping a member raises the cost of "
                f"{counted(len(self.monotonicity_breaches), 'group')}: {show_some(self.monotonicity_breaches)}"
            )
        return found

    def rides(self, *, with_filled: bool = False) -> list[Ride]:
        """The listed groups, from which `from_rides` builds an equal game.

        Args:
            with_filled: Also give the subgroups that were filled in. Any measures of theirs are those of
                `ride_measures`, with a 1 in the column `filled_in`.

        Returns:
            A ride for each group, in the order of `costs`.
        """
        given = self.given_shares or {}
        rides = []
        for group, cost in self.costs.items():
            if group not in self.filled:
                rides.append(Ride(group, cost, given.get(group), self.measures.get(group, NO_MEASURES)))
            elif with_filled:
                assumed = self.ride_measures(group)
                if not assumed.is_empty:
                    assumed = marked_as_assumed(group, assumed)
                rides.append(Ride(group, cost, given.get(group), assumed))
        return rides

    def restricted(self, travellers: Iterable[str]) -> Game:
        """The game of some travellers alone.

        Args:
            travellers: Their names.

        Returns:
            A game of their groups, with the same costs, given shares, data, labels and rates.

        Raises:
            InputError: A name is no traveller's.
        """
        kept = {self.group([traveller])[0] for traveller in travellers}
        rides = (ride for ride in self.rides(with_filled=True) if kept.issuperset(ride.group))
        game = Game.from_rides(rides, ordinal=self.ordinal, labels=self.labels)
        return replace(game, rates=self.rates, limits=self.limits)

    def table(self) -> Table:
        """A row for each group: its cost, and its shares if the game has its own."""
        return table_of(self.groups, self.costs, self.given_shares)

    def records(self) -> Records:
        """Each group and its cost."""
        return Records.of(["group", "cost"], ([show_matching([g]), c] for g, c in self.costs.items()))

    def to_frame(self, exact: bool = False, *, all_columns: bool = False) -> Any:
        """The game as a pandas DataFrame, with a row for each group.

        Args:
            exact: Give amounts as exact fractions, and not as floats.
            all_columns: Beside `group` and `cost`, give every column of the cost table: shares, measures, and
                travellers' data and labels. A column with a number for each member of a shared ride holds tuples.

        Returns:
            The frame, which `from_frame` reads. Filled-in groups have rows too, and with `all_columns` a 1 in
            the column `filled_in`.

        Raises:
            LimitError: If no float can hold one of the numbers.
        """
        if not all_columns or not self.travellers:
            return super().to_frame(exact)
        rides = []
        for ride in self.rides(with_filled=True):
            if ride.group in self.filled:  # even if only its cost is assumed
                ride = replace(ride, measures=marked_as_assumed(ride.group, ride.measures))
            rides.append(ride)
        return frame_of(rides, self.labels, exact)

    def __str__(self) -> str:
        return abridged(repr(self), self.groups, self.costs, self.given_shares)

    def __repr__(self) -> str:
        sizes = f"{len(self.travellers)} travellers, {len(self.costs)} groups, capacity {self.capacity}"
        return f"<Game: {sizes}>"


def require_game(value: object) -> None:
    """For the public functions, which are most often given a file's path or roommate lists by mistake."""
    if not isinstance(value, Game):
        raise TypeError(
            f"expected a Game, not {type(value).__name__}: load(path) and Roommates.game() each give one"
        )
