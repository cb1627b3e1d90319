"""One exact game under one protocol, and the counterexample that it may turn out to be."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ctgtheory import Game, Group, InputError, Matching, ProtocolError, Shares, shares
from ctgtheory.games.domains import Costs, SeatData, data_of, game_of
from ctgtheory.games.groups import in_order, show_group, subgroups
from ctgtheory.optimise.ties import every_optimum
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import at_values, paid_in
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact, show
from ctgtheory.support.frozen import FrozenDict
from ctgtheory.usercode.calling import Inputs, call, divides_by_zero
from ctgtheory.usercode.referee import Paid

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

        def seat(traveller: str, ride: Group) -> str:
            return show_group(ride) if len(ride) == 1 else f"{traveller} in {show_group(ride)}"

        columns = (
            f"{name} " + ", ".join(f"{seat(*own)} {show(value)}" for own, value in column.items())
            for name, column in data_of(self.game).items()
        )
        return [
            *(f"{name} = {show(x)}" for name, x in [*self.settings.items(), *self.values.items()]),
            *columns,
        ]

    def __str__(self) -> str:
        return "\n".join([str(self.game), *self.particulars(), self.story])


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

    def renamed(self, name: Mapping[str, str], kept: Iterable[Group] | None = None) -> Case:
        """With other names for the travellers, and perhaps with only some of the groups."""
        new = {
            group: in_order(map(name.__getitem__, group)) for group in (self.costs if kept is None else kept)
        }
        data = {
            title: {(name[i], new[ride]): value for (i, ride), value in column.items() if ride in new}
            for title, column in self.data.items()
        }
        return self._replace(costs={new[group]: self.costs[group] for group in new}, data=data)


def are_in_range(settings: Mapping[str, Fraction], protocol: Protocol) -> bool:
    """They give each of the protocol's ranges a value in it, and set nothing else."""
    ranges = protocol.ranges
    return set(settings) == set(ranges) and all(
        r.low <= settings[name] <= r.high for name, r in ranges.items()
    )


class NeedsFunction(BaseException):
    """An axiom asked about other costs, and there are only a game's own shares."""


class Trial:
    """One game under one protocol. Its shares and its optima serve every property.

    `settings` fixes the parameters that the protocol has a range for, and `values` suggests some for an axiom's.
    `known` is a memo of shares, which trials of one protocol at the same settings may have in common.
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
        self.game, self.protocol, self.values = game, at_values(protocol, settings), values
        self.deadline, self.settings, self._known = deadline or Deadline(), FrozenDict(settings), known
        self.memo: dict[Any, Any] = {}  # for what several properties work out alike

    @cached_property
    def _priced(self) -> Shares | ProtocolError:
        try:
            return shares(self.game, self.protocol, known=self._known)
        except ProtocolError as error:
            if not divides_by_zero(error):
                raise
            return error

    @property
    def undefined(self) -> ProtocolError | None:
        """Where the protocol divides by zero, if it does in some group of the game."""
        return self._priced if isinstance(self._priced, ProtocolError) else None

    @cached_property
    def is_defined(self) -> bool:
        """The protocol divides by zero in no group of the game."""
        return self.undefined is None

    @property
    def priced(self) -> Shares:
        """The shares, where it is defined."""
        assert isinstance(self._priced, Shares)
        return self._priced

    def with_shares(self) -> Game:
        """The game with the protocol's shares as its own, so that it replays without the protocol's file."""
        return self.priced.as_game() if self.is_defined else self.game

    @cached_property
    def optima(self) -> list[Matching]:
        """Every cheapest matching."""
        return list(every_optimum(self.game, self.deadline))

    def costs_of(self, members: Group) -> list[Fraction]:
        """What a protocol sees of these members, in this order."""
        parts = subgroups(members) if members in self.game.costs else map(in_order, subgroups(members))
        return [Fraction(0), *map(self.game.costs.__getitem__, parts)]

    def groups_to_try(self, asked: object, *, reads_data: bool = False) -> Iterator[Group]:
        """Those that a property of groups has not passed at the same costs. To ask for the next is to pass one."""
        protocol = self.protocol
        sees_more = (
            reads_data or protocol.reads_data or protocol.adds_dearest or protocol.rule is None or self.values
        )
        passed = set() if self._known is None or sees_more else self._known.setdefault(asked, set())
        for group, costs in self._sub_games.items():
            if sees_more or costs not in passed:
                yield group
                passed.add(costs)

    @cached_property
    def _sub_games(self) -> dict[Group, tuple[tuple[int, int], ...]]:
        ratio = {group: cost.as_integer_ratio() for group, cost in self.game.costs.items()}
        return {group: tuple(map(ratio.__getitem__, subgroups(group))) for group in ratio}

    def paid(self, members: Group, costs: Sequence[Fraction] | None = None) -> Paid:
        """The shares of a group's members in any order, and perhaps at other costs."""
        if costs is None and members in self.game.costs:
            return Paid(self.priced.paid[members], self.priced.is_numerical)
        protocol, ride = self.protocol, in_order(members)
        if protocol.rule is None:
            raise NeedsFunction
        if protocol.adds_dearest and costs is not None:
            raise InputError(
                f"{protocol.name} depends on the whole game, so an axiom cannot give it other costs"
            )
        datum = (lambda i, column: self.game.datum(i, column, ride)) if protocol.reads_data else None
        inputs = Inputs(members, costs or self.costs_of(members), datum)
        paid = (
            Paid(call(protocol.function, inputs, exact))
            if protocol.is_built_in
            else paid_in(protocol, [inputs])[0]
        )
        if not protocol.adds_dearest:
            return paid
        dearest = max(self.game.costs.values())
        return paid._replace(shares=tuple(share + dearest for share in paid.shares))

    @cached_property
    def noise(self) -> Fraction:
        """Where shares were worked out in floats, a violation up to this size refutes nothing."""
        if self.is_defined and self.priced.is_numerical:
            return self.noise_among(share for paid in self.priced.paid.values() for share in paid)
        return Fraction(0)

    def noise_among(self, shares: Iterable[Fraction]) -> Fraction:
        """The rounding noise that these shares may hold, if they were worked out in floats."""
        return _NOISE * max([Fraction(1), *map(abs, self.game.costs.values()), *map(abs, shares)])

    def failure(
        self, story: str, matching: Matching | None = None, values: Mapping[str, Fraction] = FrozenDict()
    ) -> Counterexample:
        """This game as a counterexample."""
        return Counterexample(self.game, story, matching, self.settings, FrozenDict(values))

    def counterexample(self, asked: Any) -> Counterexample | None:
        """How this `Property` fails in the game, if it does."""
        found: Counterexample | None = asked.counterexample(self)
        return found
