"""Every matching of a game, each kept as its shared rides alone. So those who ride alone take no time or memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, cast

from ..games.game import Game
from ..games.groups import Group, Matching
from ..games.matchings import everyone_alone

Rides = tuple[Group, ...]
"""The groups of a matching that have two members or more."""

_MOST_GROUPS_WRITTEN_OUT = 1_000_000  # in all the matchings together


class Listing:
    """The matchings of one game, by number.

    Attributes:
        game: The game.
        rides: The shared rides of each matching. In number 0 everyone rides alone.
        sharers: The travellers who are in some shared group.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self.rides: list[Rides] = []
        self.shared_groups = game.groups[len(game.travellers) :]
        self.sharers = tuple(dict.fromkeys(member for group in self.shared_groups for member in group))
        self._places = {traveller: place for place, traveller in enumerate(self.sharers)}
        self._alone = everyone_alone(game)

    @classmethod
    def of(cls, game: Game, most: int) -> Listing | None:
        """All the game's matchings, or None if there are more than `most`. A city passes that within a few groups."""
        listing = cls(game)
        found: list[tuple[int, Rides]] = [(0, ())]  # each with the mask of those who share
        for group in listing.shared_groups:
            members = listing.mask(group)
            found += [(taken | members, (*rides, group)) for taken, rides in found if not taken & members]
            if len(found) > most:
                return None
        listing.rides = [rides for _, rides in found]
        return listing

    def mask(self, group: Group) -> int:
        """A bit for each member who can share a ride."""
        return sum(1 << self._places[member] for member in group if member in self._places)

    def number_of(self, matching: Matching) -> int:
        """The number of one of the game's matchings."""
        shared = {group for group in matching if len(group) > 1}
        return next(number for number, rides in enumerate(self.rides) if set(rides) == shared)

    def saving(self, number: int) -> int:
        """How much less a matching costs than riding alone, in the game's whole costs."""
        costs = self.game.whole_costs
        return sum(sum(costs[member,] for member in ride) - costs[ride] for ride in self.rides[number])

    def matching(self, number: int) -> Matching:
        """A matching with all its groups, in the order of their first members."""
        position, groups = self.game.position, list(self._alone)
        followers = []
        for ride in self.rides[number]:
            groups[position[ride[0]]] = ride
            followers += [position[member] for member in ride[1:]]
        for place in sorted(followers, reverse=True):
            del groups[place]
        return tuple(groups)

    @cached_property
    def matchings(self) -> list[Matching]:
        """Every matching. Where tuples would fill the memory, each is a `CompactMatching`."""
        numbers = range(len(self.rides))
        if len(numbers) * len(self._alone) <= _MOST_GROUPS_WRITTEN_OUT:
            return [self.matching(number) for number in numbers]
        return [cast(Matching, CompactMatching(self, number)) for number in numbers]


class CompactMatching(Sequence[Group]):
    """Reads, compares and hashes as the tuple of a matching's groups, which it builds only when it is asked."""

    __slots__ = ("_hash", "_listing", "_number")

    def __init__(self, listing: Listing, number: int) -> None:
        self._listing, self._number = listing, number
        self._hash: int | None = None

    def __iter__(self) -> Iterator[Group]:
        return iter(self._listing.matching(self._number))

    def __getitem__(self, place: Any) -> Any:
        return tuple(self)[place]

    def __len__(self) -> int:
        followers = sum(len(ride) - 1 for ride in self._listing.rides[self._number])
        return len(self._listing.game.travellers) - followers

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | CompactMatching) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(tuple(self))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return CompactMatching, (self._listing, self._number)  # a hash of names differs between processes

    def __repr__(self) -> str:
        return repr(tuple(self))
