"""Number a game's groups once, and rank them once for each protocol.

A group's number is its place in `game.groups`, and a traveller's is her place in `game.travellers`. Groups go by
size, so the group with a traveller's number is her solo ride. A *seat* is one member's place in one group.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from operator import ne

import numpy as np

from ...games.game import Game
from ...games.groups import Group, subgroups
from ...protocols.shares import Shares
from .indexing import Numbers, as_lists, running_total

NOBODY = -1
NO_GROUP = -1


class Numbering:
    """What does not depend on the protocol.

    Attributes:
        number_of: Each group's number.
        subgroups: For each size, a row for each group of that size, with its subgroups' numbers in the order of
            `games.groups.subgroups`. So a row starts with the members, and ends with the group itself.
        members: A row for each group, with its members, and filled up with `NOBODY`.
        first_seat: For each group, the number of its first member's seat. The others follow.
        seat_group: For each seat, its group.
        seat_traveller: For each seat, its traveller.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self.number_of = {group: number for number, group in enumerate(game.groups)}
        self.subgroups = {size: self._subgroups_of(groups) for size, groups in groupby(game.groups, len)}

        self.members = np.full((len(game.groups), max(game.capacity, 1)), NOBODY)
        for size, rows in self.subgroups.items():
            self.members[rows[:, -1], :size] = rows[:, :size]

        is_seat = self.members != NOBODY
        sizes = is_seat.sum(axis=1)
        self.first_seat = running_total(sizes)
        self.seat_group = np.repeat(np.arange(len(sizes)), sizes)
        self.seat_traveller = self.members[is_seat]

    def _subgroups_of(self, groups: Iterable[Group]) -> Numbers:
        """For groups of one size. It works a column at a time, which keeps the loop over groups out of Python."""
        names_by_place = tuple(zip(*groups, strict=True))
        columns = []
        for chosen_places in subgroups(names_by_place):
            one_of_each_group = zip(*chosen_places, strict=True)
            columns.append(np.fromiter(map(self.number_of.__getitem__, one_of_each_group), np.intp))
        return np.array(columns).T

    def groups_numbered(self, numbers: Iterable[int]) -> list[Group]:
        """The groups that have these numbers."""
        groups = self.game.groups
        return [groups[number] for number in numbers]


class Ranking:
    """Each traveller's list of her groups under one protocol, best first. Tied groups go by their numbers.

    Attributes:
        listed: The groups of the first traveller's list, then those of the second, and so on.
        owners: For each entry of `listed`, whose list it is in.
        better: For each seat, in how many groups its traveller pays less than there.
        as_good: For each seat, in how many groups its traveller pays no more than there.
    """

    def __init__(self, numbering: Numbering, priced: Shares) -> None:
        self.numbering = numbering
        self.priced = priced
        paid = priced.gmp
        share_at = [share for group in numbering.game.groups for share in paid[group]]

        # Python sorts and compares the exact shares. The arrays get only the order and the ties.
        by_traveller = np.argsort(numbering.seat_traveller, kind="stable")
        starts = running_total(np.bincount(numbering.seat_traveller))
        in_order: list[int] = []
        for own_seats in as_lists(by_traveller, starts):
            in_order += sorted(own_seats, key=share_at.__getitem__)
        shares = [share_at[seat] for seat in in_order]
        starts_a_rank = np.ones(len(shares), bool)
        starts_a_rank[1:] = list(map(ne, shares, shares[1:]))
        starts_a_rank[starts[:-1]] = True

        seats = np.array(in_order, np.intp)
        self.listed = numbering.seat_group[seats]
        self.owners = numbering.seat_traveller[seats]

        # Number the ranks of all the lists in one sequence, and look up where each starts and stops.
        rank_starts = np.append(np.flatnonzero(starts_a_rank), len(seats))
        rank = np.cumsum(starts_a_rank) - 1
        self.better = np.empty_like(seats)
        self.better[seats] = rank_starts[rank] - starts[self.owners]
        self.as_good = np.empty_like(seats)
        self.as_good[seats] = rank_starts[rank + 1] - starts[self.owners]
