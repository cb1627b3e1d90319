"""A game under a protocol: who pays what in each group, and so who prefers which."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from .errors import InputError
from .exact import exact, readable, show
from .frozen import FrozenDict
from .game import Game
from .groups import Group, GroupLike, show_group, subgroups
from .protocols import PAPER_PROTOCOLS, Protocol, ProtocolLike, as_protocol
from .protocols.calling import call, fault
from .tables import Table, Tabular

_ZERO = Fraction(0)


@dataclass(frozen=True, repr=False)
class Shares(Tabular):
    """`paid[group]` holds the members' shares, in the group's order."""

    game: Game
    protocol: Protocol
    paid: Mapping[Group, tuple[Fraction, ...]]

    def of(self, traveller: str, group: Group) -> Fraction:
        return self.paid[group][group.index(traveller)]

    def __getitem__(self, members: GroupLike) -> dict[str, Fraction]:
        group = self.game.group(members)
        return dict(zip(group, self.paid[group], strict=True))

    @cached_property
    def ranks(self) -> Mapping[str, Mapping[Group, int]]:
        """Each traveller's groups, best first, numbered from 0. Equal shares have equal ranks."""
        options: dict[str, list[tuple[int, Fraction, Group]]] = {i: [] for i in self.game.travellers}
        for group, paid in self.paid.items():
            for member, share in zip(group, paid, strict=True):
                # The whole number sorts quickly and never against the fraction, which settles the rest.
                options[member].append(((share.numerator << 40) // share.denominator, share, group))
        ranks: dict[str, dict[Group, int]] = {}
        for traveller, listed in options.items():
            ranks[traveller] = own = {}
            rank, last = -1, None
            for coarse, share, group in sorted(listed):
                rank += (coarse, share) != last
                own[group], last = rank, (coarse, share)
        return ranks

    def as_game(self) -> Game:
        """The same game with these shares as its given ones."""
        rides = self.game.rides(with_filled=True)
        priced = (replace(ride, shares=self.paid[ride.group]) for ride in rides)
        return Game.from_rides(priced, ordinal=self.game.ordinal)

    def table(self) -> Table:
        return Table.of(
            ["group", "cost", "shares", "paid in all"],
            (
                [show_group(g), show(self.game.costs[g]), "  ".join(map(readable, p)), readable(sum(p))]
                for g, p in self.paid.items()
            ),
        )

    def __repr__(self) -> str:
        return f"<Shares under {self.protocol.name} in {self.game!r}>"


def shares(game: Game, protocol: ProtocolLike | None = None) -> Shares:
    """What everyone pays under a protocol; by default, the game's own shares.

    >>> shares(Game.from_costs({"1": 23, "2": 19, "1 2": 31}), "externality")["1 2"]
    {'1': Fraction(12, 1), '2': Fraction(8, 1)}
    """
    chosen = as_protocol("given" if protocol is None else protocol)
    if chosen.rule is None:
        if game.given_shares is None and game.travellers:
            raise InputError("the game has no shares of its own: name a protocol (--protocol)")
        return Shares(game, chosen, game.given_shares or FrozenDict())
    paid = {}
    for group in game.costs:
        costs = [_ZERO, *map(game.costs.__getitem__, subgroups(group))]
        paid[group] = call(chosen.rule, group, costs, exact)
        if not chosen.is_built_in and call(chosen.rule, group, costs, exact) != paid[group]:
            raise fault(chosen.rule, group, "is not deterministic: two calls gave different shares")
    if chosen.adds_dearest:
        dearest = max(game.costs.values(), default=_ZERO)
        paid = {group: tuple(share + dearest for share in split) for group, split in paid.items()}
    return Shares(game, chosen, FrozenDict(paid))


def protocols_for(game: Game, named: ProtocolLike | Iterable[ProtocolLike] | None) -> tuple[Protocol, ...]:
    """The protocols named; by default the game's own shares, or else the paper's three protocols."""
    if named is not None and (isinstance(named, str) or not isinstance(named, Iterable)):
        named = [named]
    default = PAPER_PROTOCOLS if game.given_shares is None else ["given"]
    return tuple(dict.fromkeys(map(as_protocol, named or default)))
