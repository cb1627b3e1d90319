"""A game under a protocol: who pays what in each group, and so who prefers which."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from operator import itemgetter
from typing import Any

from ..games.game import Game, require_game
from ..games.groups import Group, GroupLike, show_group, show_matching, subgroups
from ..support.errors import InputError
from ..support.exact import readable
from ..support.frozen import FrozenDict
from ..support.options import option
from ..support.tables import Records, Table, Tabular, in_full, in_short
from ..usercode.calling import Inputs, cost_function, data_function, tokens
from ..usercode.diagnostics import Notes, misuses, remarks
from ..usercode.function import one_snapshot
from .registry import PAPER_PROTOCOLS, Protocol, ProtocolLike, as_protocol, as_protocols, paid_in

_ZERO = Fraction(0)
_share = itemgetter(0)


@dataclass(frozen=True, repr=False)
class Shares(Tabular):
    """What everyone pays in every group: `shares["1 2"]` by name, or `shares.paid[group]` in order.

    Attributes:
        game: The game.
        protocol: The protocol.
        quick: Another name for `gmp`.
        is_numerical: The protocol computed with floats here, so the shares may hold rounding noise.
    """

    game: Game
    protocol: Protocol
    quick: Mapping[Group, tuple[Any, ...]]
    is_numerical: bool = False
    _run_notes: Notes | None = field(default=None, compare=False)

    @property
    def gmp(self) -> Mapping[Group, tuple[Any, ...]]:
        """`paid` in GMP's fractions, which are as exact as Python's and quicker to compare."""
        return self.quick

    @property
    def notes(self) -> list[str]:
        """What the protocol's author should know, such as how its floats were read."""
        notes = self._run_notes or self.protocol.notes
        return [*misuses([notes]), *remarks([notes])]

    @cached_property
    def paid(self) -> Mapping[Group, tuple[Fraction, ...]]:
        """For each feasible group, its members' shares in traveller order."""
        return FrozenDict({group: tuple(map(as_fraction, paid)) for group, paid in self.gmp.items()})

    def of(self, traveller: str, group: Group) -> Fraction:
        """What `traveller` pays in a feasible `group`, a tuple in traveller order."""
        return as_fraction(self.gmp[group][group.index(traveller)])

    def __getitem__(self, members: GroupLike) -> dict[str, Fraction]:
        group = self.game.group(members)
        return dict(zip(group, self.paid[group], strict=True))

    @cached_property
    def ranks(self) -> Mapping[str, Mapping[Group, int]]:
        """Each traveller's groups, best first, numbered from 0. Equal shares have equal ranks."""
        options: dict[str, list[tuple[Any, Group]]] = {i: [] for i in self.game.travellers}
        for group, paid in self.gmp.items():
            for place, member in enumerate(group):
                options[member].append((paid[place], group))
        ranks: dict[str, dict[Group, int]] = {}
        for traveller, listed in options.items():
            ranks[traveller] = own = {}
            rank, last = -1, None
            for share, group in sorted(listed, key=_share):
                if last is None or share != last:
                    rank, last = rank + 1, share
                own[group] = rank
        return ranks

    def as_game(self) -> Game:
        """The same game with these shares as its given ones."""
        rides = self.game.rides(with_filled=True)
        priced = (replace(ride, shares=self.paid[ride.group]) for ride in rides)
        game = Game.from_rides(priced, ordinal=self.game.ordinal, labels=self.game.labels)
        return replace(game, rates=self.game.rates, limits=self.game.limits)

    def table(self) -> Table:
        """A row for each group, with its cost, its shares and their sum."""
        rows = []
        for group, paid in self.paid.items():
            each = "  ".join(map(readable, paid))
            rows.append([show_group(group), in_full(self.game.costs[group]), each, in_short(sum(paid))])
        return Table.of(["group", "cost", "shares", "paid in all"], rows)

    def records(self) -> Records:
        """A row for each member of each group."""
        rows = []
        for group, paid in self.paid.items():
            name = show_matching([group])
            rows += [[name, member, share] for member, share in zip(group, paid, strict=True)]
        return Records.of(["group", "traveller", "share"], rows)

    def __repr__(self) -> str:
        return f"<Shares under {self.protocol.name} in {self.game!r}>"


def shares(
    game: Game, protocol: ProtocolLike | None = None, *, known: dict[Any, Any] | None = None
) -> Shares:
    """What everyone pays under a protocol.

    Args:
        game: The game.
        protocol: Anything that `as_protocol` takes. By default, the game's own shares.
        known: A dict to pass again with other games, so that a user's function is not run twice on the
            same costs and data.

    Returns:
        The shares in every feasible group.

    Raises:
        ProtocolError: The function fails, keeps state, or asks for data that the game lacks.
        InputError: There is no such protocol, or the game has no shares of its own.

    >>> shares(Game.from_costs({"1": 23, "2": 19, "1 2": 31}), "externality")["1 2"]
    {'1': Fraction(12, 1), '2': Fraction(8, 1)}
    """
    require_game(game)
    chosen = as_protocol("given" if protocol is None else protocol)
    if chosen.rule is None:
        if game.given_shares is None and game.travellers:
            raise InputError(f"the game has no shares of its own: name a protocol ({option('protocol')})")
        given = game.given_shares or {}
        return Shares(game, chosen, {group: tuple(map(_as_gmp, paid)) for group, paid in given.items()})
    if chosen.is_built_in:
        paid, is_numerical, notes = _built_in_shares(game, chosen), False, None
    else:
        with one_snapshot():
            paid, is_numerical = _users_shares(game, chosen, known)
            notes = chosen.notes
    if chosen.adds_dearest:
        dearest = _as_gmp(max(game.costs.values(), default=_ZERO))
        paid = {group: tuple(share + dearest for share in split) for group, split in paid.items()}
    return Shares(game, chosen, paid, is_numerical, notes)


def _built_in_shares(game: Game, protocol: Protocol) -> dict[Group, tuple[Any, ...]]:
    rule, reads_data = protocol.function, protocol.reads_data
    mpq = _mpq()
    zero = mpq(0)
    costs = {group: mpq(*cost.as_integer_ratio()) for group, cost in game.costs.items()}

    def datum(traveller: str, column: str, group: Group) -> Any:
        return _as_gmp(game.datum(traveller, column, group))

    paid: dict[Group, tuple[Any, ...]] = {}
    for group, own_cost in costs.items():
        if len(group) == 1 and not reads_data:
            paid[group] = (own_cost,)  # true of each built-in rule, which a test holds them to
            continue
        members = tokens(len(group))
        cost = cost_function(len(group), [zero, *map(costs.__getitem__, subgroups(group))])
        if reads_data:
            split = rule(members, cost, data_function(group, partial(datum, group=group)))
        else:
            split = rule(members, cost)
        paid[group] = tuple(map(split.__getitem__, members))
    return paid


def _users_shares(
    game: Game, protocol: Protocol, known: dict[Any, Any] | None
) -> tuple[dict[Group, tuple[Any, ...]], bool]:
    """The shares, and whether any of them may hold rounding noise."""
    answers = {} if known is None else known.setdefault(protocol, {})

    # An answer that is kept for other games goes by all that the function sees, and any other by its group.
    key_of: dict[Group, Any] = {}
    unanswered = {}
    for group in game.costs:
        costs = (_ZERO, *map(game.costs.__getitem__, subgroups(group)))
        datum = partial(game.datum, group=group) if protocol.reads_data else None
        if known is None:
            key_of[group] = group
        else:
            ratios = tuple(cost.as_integer_ratio() for cost in costs)  # a Fraction is slow to hash
            key_of[group] = ratios, datum and _data_of(game, group)
        if key_of[group] not in answers:
            unanswered[key_of[group]] = Inputs(group, costs, datum)
    if unanswered:
        answers.update(zip(unanswered, paid_in(protocol, list(unanswered.values())), strict=True))

    paid = {group: tuple(map(_as_gmp, answers[key].shares)) for group, key in key_of.items()}
    return paid, any(answers[key].is_numerical for key in key_of.values())


def _data_of(game: Game, group: Group) -> tuple[Any, ...]:
    return tuple(
        (column, *(game.datum(i, column, group) if i in values else None for i in group))
        for column, values in game.data.items()
    )


@cache
def _mpq() -> Any:
    from gmpy2 import mpq  # slow to import, and some commands price nothing

    return mpq


def _as_gmp(number: Fraction) -> Any:
    return _mpq()(*number.as_integer_ratio())


def as_fraction(gmp: Any) -> Fraction:
    """Python's fraction for one of GMP's."""
    return Fraction(int(gmp.numerator), int(gmp.denominator))


def protocols_for(game: Game, named: ProtocolLike | Iterable[ProtocolLike] | None) -> tuple[Protocol, ...]:
    """The protocols named; by default the game's own shares, or else the paper's three protocols."""
    require_game(game)
    chosen = () if named is None else as_protocols(named)
    return chosen or as_protocols(PAPER_PROTOCOLS if game.given_shares is None else "given")


def label_among(protocols: Iterable[Protocol], wanted: ProtocolLike) -> str:
    """The name under which a result lists a protocol. Another function of the same name is a KeyError."""
    if isinstance(wanted, str):
        return wanted
    asked = as_protocol(wanted)
    for one in protocols:
        if replace(one, name=asked.name) == asked:
            return one.name
    raise KeyError(asked.name)


def under(protocol: str) -> str:
    """Such as "under residual", for a sentence."""
    return "with the game's own shares" if protocol == "given" else f"under {protocol}"
