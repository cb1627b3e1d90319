"""One exact game under one protocol, and the counterexample that it may turn out to be.

A `Case` is just numbers, which are easy to change. A `Trial` is the game with those numbers under a protocol, with
its shares and optima. A property looks at a trial, and returns a `Counterexample` if it fails there.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ctgtheory import Game, Group, InputError, Matching, ProtocolError, Shares, shares
from ctgtheory.games.domains import Costs, Seat, SeatData, data_of, game_of
from ctgtheory.games.groups import in_order, show_group, subgroups
from ctgtheory.optimise.ties import every_optimum
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import at_values, paid_in
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact, show
from ctgtheory.support.frozen import FrozenDict
from ctgtheory.usercode.calling import Inputs, call, divides_by_zero
from ctgtheory.usercode.pricing import Paid

_NOISE = Fraction(1, 10**6)  # as a part of the dearest cost; linear programming solvers work to about 1e-7


@dataclass(frozen=True)
class Counterexample:
    """A game on which a property fails, replayed on exact numbers.

    Attributes:
        game: The game, with the travellers' data if the protocol reads any.
        story: The failure, in words.
        matching: For a property of a notion, an optimum that is no equilibrium.
        settings: For each parameter that was given a range, the value at which the property fails.
        values: For each further parameter of an axiom, the value at which it fails.
    """

    game: Game
    story: str
    matching: Matching | None = None
    settings: Mapping[str, Fraction] = FrozenDict()
    values: Mapping[str, Fraction] = FrozenDict()

    def particulars(self) -> list[str]:
        """The parameters' values and the travellers' data, a phrase each."""
        phrases = []
        for name, value in [*self.settings.items(), *self.values.items()]:
            phrases.append(f"{name} = {show(value)}")
        for name, column in data_of(self.game).items():
            entries = [f"{_show_seat(seat)} {show(value)}" for seat, value in column.items()]
            phrases.append(f"{name} {', '.join(entries)}")
        return phrases

    def __str__(self) -> str:
        return "\n".join([str(self.game), *self.particulars(), self.story])


def _show_seat(seat: Seat) -> str:
    traveller, ride = seat
    if len(ride) == 1:
        return show_group(ride)
    return f"{traveller} in {show_group(ride)}"


class Case(NamedTuple):
    """The numbers of one trial. `settings` and `values` are as in a `Counterexample`."""

    costs: Costs
    data: SeatData
    settings: Mapping[str, Fraction] = FrozenDict()
    values: Mapping[str, Fraction] = FrozenDict()

    @classmethod
    def of(cls, found: Counterexample) -> Case:
        """The numbers of a counterexample."""
        return cls(found.game.costs, data_of(found.game), found.settings, found.values)

    @classmethod
    def of_game(cls, game: Game) -> Case:
        """The numbers of a game."""
        return cls(game.costs, data_of(game))

    def game(self) -> Game:
        """The game with these costs and data."""
        return game_of(self.costs, self.data)

    def renamed(self, new_names: Mapping[str, str], kept: Iterable[Group] | None = None) -> Case:
        """With other names for the travellers. If `kept` is given, only those groups remain."""
        if kept is None:
            kept = self.costs
        new_groups = {group: in_order(new_names[member] for member in group) for group in kept}
        costs = {new_group: self.costs[group] for group, new_group in new_groups.items()}
        data: dict[str, dict[Seat, Fraction]] = {}
        for name, column in self.data.items():
            data[name] = {}
            for (traveller, ride), value in column.items():
                if ride in new_groups:
                    data[name][new_names[traveller], new_groups[ride]] = value
        return self._replace(costs=costs, data=data)


@contextmanager
def where_defined() -> Iterator[None]:
    """Leave the block if the protocol divides by zero. At costs that are not the game's own, that is no breach."""
    try:
        yield
    except ProtocolError as error:
        if not divides_by_zero(error):
            raise


class NeedsFunction(BaseException):
    """An axiom asked about other costs, and there are only a game's own shares.

    It is no `Exception`, so that the axiom's own handlers leave it alone.
    """


class Trial:
    """One game under one protocol. Its shares and its optima are worked out once, and serve every property.

    Args:
        game: The game.
        protocol: The protocol, whose parameters may have ranges.
        deadline: The user's time limit.
        settings: A value for each parameter that has a range, in the protocol or in the property to be tried.
        known: A memo, which trials of one protocol at the same settings may have in common.
        values: Values that an axiom should try for its own parameters.

    Attributes:
        protocol: The protocol at those settings.
        memo: Where properties keep what several of them would work out alike.
    """

    def __init__(
        self,
        game: Game,
        protocol: Protocol,
        deadline: Deadline | None = None,
        settings: Mapping[str, Fraction] = FrozenDict(),
        known: dict[Any, Any] | None = None,
        values: Mapping[str, Fraction] = FrozenDict(),
    ) -> None:
        self.game = game
        own_settings = {name: value for name, value in settings.items() if name in protocol.ranges}
        self.protocol = at_values(protocol, own_settings)
        self.deadline = deadline or Deadline()
        self.settings = FrozenDict(settings)
        self.values = values
        self.memo: dict[Any, Any] = {}
        self._known = known

    @cached_property
    def _shares_or_error(self) -> Shares | ProtocolError:
        """A division by zero is a finding about the protocol. Any other error is raised."""
        try:
            return shares(self.game, self.protocol, known=self._known)
        except ProtocolError as error:
            if not divides_by_zero(error):
                raise
            return error

    @property
    def undefined(self) -> ProtocolError | None:
        """Where the protocol divides by zero, if it does in some group of the game."""
        if isinstance(self._shares_or_error, ProtocolError):
            return self._shares_or_error
        return None

    @cached_property
    def is_defined(self) -> bool:
        """Whether the protocol gives shares in every group of the game."""
        return self.undefined is None

    @property
    def priced(self) -> Shares:
        """The shares in every group. Ask `is_defined` first."""
        assert isinstance(self._shares_or_error, Shares)
        return self._shares_or_error

    def with_shares(self) -> Game:
        """The game with the protocol's shares as its own, so that it replays without the protocol's file."""
        return self.priced.as_game() if self.is_defined else self.game

    @cached_property
    def optima(self) -> list[Matching]:
        """Every cheapest matching."""
        return list(every_optimum(self.game, self.deadline))

    def costs_of(self, members: Group) -> list[Fraction]:
        """The costs that a protocol sees of these members, who may come in any order: 0, and then each subgroup's."""
        parts: Iterable[Group] = subgroups(members)
        if members not in self.game.costs:
            parts = (in_order(part) for part in parts)
        return [Fraction(0), *(self.game.costs[part] for part in parts)]

    def groups_to_try(self, asked: object, *, reads_data: bool = False) -> Iterator[Group]:
        """The groups on which a property of groups still has to be tried.

        Sampled games have many groups with the same costs. So a group is skipped if the property has passed at
        those costs before. A group counts as passed when the caller asks for the next one.
        """
        protocol = self.protocol
        protocol_sees_more = protocol.reads_data or protocol.adds_dearest or protocol.rule is None
        if protocol_sees_more or reads_data or self.values:
            yield from self.game.costs
            return
        passed = set() if self._known is None else self._known.setdefault(asked, set())
        for group, costs in self._subgroup_costs.items():
            if costs not in passed:
                yield group
                passed.add(costs)

    @cached_property
    def _subgroup_costs(self) -> dict[Group, tuple[tuple[int, int], ...]]:
        """For each group, the costs of its subgroups. Pairs of integers are much quicker to hash than fractions."""
        ratios = {group: cost.as_integer_ratio() for group, cost in self.game.costs.items()}
        return {group: tuple(ratios[part] for part in subgroups(group)) for group in ratios}

    def paid(self, members: Group, costs: Sequence[Fraction] | None = None) -> Paid:
        """The shares of a group's members.

        Args:
            members: The members of a feasible group, in any order.
            costs: Other costs than the game's, in the order of `costs_of`.

        Returns:
            A share for each member, in that order.
        """
        if costs is None and members in self.game.costs:
            return Paid(self.priced.paid[members], self.priced.is_numerical)
        protocol = self.protocol
        if protocol.rule is None:
            raise NeedsFunction
        if protocol.adds_dearest and costs is not None:
            raise InputError(
                f"{protocol.name} depends on the whole game, so an axiom cannot give it other costs"
            )

        paid = self._paid_by_function(members, costs or self.costs_of(members))
        if protocol.adds_dearest:
            dearest = max(self.game.costs.values())
            return paid._replace(shares=tuple(share + dearest for share in paid.shares))
        return paid

    def _paid_by_function(self, members: Group, costs: Sequence[Fraction]) -> Paid:
        protocol = self.protocol

        def datum(traveller: str, column: str) -> Fraction:
            return self.game.datum(traveller, column, in_order(members))

        inputs = Inputs(members, costs, datum if protocol.reads_data else None)
        if protocol.is_built_in:
            return Paid(call(protocol.function, inputs, exact))
        if self._known is None or protocol.reads_data:
            return paid_in(protocol, [inputs])[0]
        # A call of a user's function is slow, since it is refereed, and the same costs come up in many games.
        by_costs: dict[Any, Paid] = self._known.setdefault("at other costs", {})
        key = tuple(cost.as_integer_ratio() for cost in costs)
        if key not in by_costs:
            by_costs[key] = paid_in(protocol, [inputs])[0]
        return by_costs[key]

    @cached_property
    def noise(self) -> Fraction:
        """Where shares were worked out in floats, a violation up to this size refutes nothing. Otherwise it is 0."""
        if self.is_defined and self.priced.is_numerical:
            return self.noise_among(share for paid in self.priced.paid.values() for share in paid)
        return Fraction(0)

    def noise_among(self, amounts: Iterable[Fraction]) -> Fraction:
        """The rounding noise that these shares may hold, if they were worked out in floats."""
        numbers = [Fraction(1), *self.game.costs.values(), *amounts]
        return _NOISE * max(abs(number) for number in numbers)

    def failure(
        self, story: str, matching: Matching | None = None, values: Mapping[str, Fraction] = FrozenDict()
    ) -> Counterexample:
        """This game as a counterexample. The arguments are those of `Counterexample`."""
        return Counterexample(self.game, story, matching, self.settings, FrozenDict(values))

    def counterexample(self, asked: Any) -> Counterexample | None:
        """How this `Property` fails in the game, if it does."""
        found: Counterexample | None = asked.counterexample(self)
        return found
