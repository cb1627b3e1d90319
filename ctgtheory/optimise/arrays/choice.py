"""A set of matchings, given by the groups that they may use and the conditions that they must meet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .indexing import Flags, Numbers, running_total
from .numbering import NO_GROUP, Numbering, Ranking


class Conditions(NamedTuple):
    """Conditions that have equally many hosts and outsiders, one in each row.

    A condition is met if one of its hosts does not ride, or if one of its outsiders is content. An outsider is
    content in the groups of her list from the place `low` up to the place `high`, which is left out. If her
    content groups are not next to each other, she has a column for each stretch of them.

    Attributes:
        hosts: A column of groups for each host.
        outsiders: A column of travellers for each outsider.
        low: For each outsider, the first place in her list at which she is content.
        high: For each outsider, the place after the last such.
        shared: A group in which all the outsiders would be content together, or `NO_GROUP` if none is known.
    """

    hosts: Numbers
    outsiders: Numbers
    low: Numbers
    high: Numbers
    shared: Numbers

    @property
    def shape(self) -> tuple[int, int]:
        """How many hosts and how many outsiders each condition has."""
        return self.hosts.shape[1], self.outsiders.shape[1]

    @property
    def length(self) -> int:
        """How many conditions there are."""
        return len(self.hosts)

    def selected(self, rows: Numbers) -> Conditions:
        """The conditions in these rows."""
        return Conditions(*(array.take(rows, axis=0) for array in self))


def by_shape(blocks: Iterable[Conditions]) -> list[Conditions]:
    """The same conditions, in one block for each shape."""
    alike = defaultdict(list)
    for block in blocks:
        alike[block.shape].append(block)
    return [Conditions(*map(np.concatenate, zip(*same, strict=True))) for same in alike.values()]


class Choice:
    """The matchings that use only some groups, and meet some conditions.

    A choice numbers its own groups and travellers from 0, in the game's order. Its lists and its conditions use
    those numbers.

    Attributes:
        groups: For each of its groups, the game's number.
        members: A row for each of its groups, with the members, and filled up with `NOBODY`.
        traveller_count: How many travellers it has.
        listed: The groups of the first traveller, best first, then those of the second, and so on.
        owners: For each entry of `listed`, whose list it is in.
        option_counts: For each traveller, the length of her list.
        starts: For each traveller, where her list starts in `listed`. One more entry ends the last list.
        conditions: The conditions, in blocks.
    """

    def __init__(
        self,
        groups: Numbers,
        members: Numbers,
        traveller_count: int,
        listed: Numbers,
        owners: Numbers,
        conditions: Iterable[Conditions] = (),
    ) -> None:
        self.groups = groups
        self.members = members
        self.traveller_count = traveller_count
        self.listed = listed
        self.owners = owners
        self.option_counts = np.bincount(owners, minlength=traveller_count)
        self.starts = running_total(self.option_counts)
        self.conditions = [block for block in conditions if block.length]

    @classmethod
    def of_all(cls, numbering: Numbering) -> Choice:
        """Every matching of a game. With no conditions, the order within a list does not matter."""
        game = numbering.game
        seats = np.argsort(numbering.seat_traveller, kind="stable")
        listed, owners = numbering.seat_group[seats], numbering.seat_traveller[seats]
        return cls(np.arange(len(game.groups)), numbering.members, len(game.travellers), listed, owners)

    @classmethod
    def meeting(cls, ranking: Ranking, conditions: Iterable[Conditions]) -> Choice:
        """The matchings of a game that meet these conditions."""
        game = ranking.numbering.game
        groups = np.arange(len(game.groups))
        return cls(
            groups,
            ranking.numbering.members,
            len(game.travellers),
            ranking.listed,
            ranking.owners,
            conditions,
        )

    def sizes(self) -> Numbers:
        """For each group, how many members it has."""
        return np.bincount(self.listed, minlength=len(self.groups))

    def content_counts(self, block: Conditions, is_counted: Flags) -> Numbers:
        """For each outsider of each condition, how many of the counted groups she is content in."""
        counted_before = running_total(is_counted[self.listed])
        start = self.starts[block.outsiders]
        counts: Numbers = counted_before[start + block.high] - counted_before[start + block.low]
        return counts

    def admits(self, rides: Flags) -> bool:
        """Whether a matching is one of the choice. `rides` says of each of its own groups if it is in it."""
        if np.count_nonzero(rides[self.listed]) < self.traveller_count:
            return False
        for block in self.conditions:
            hosts_ride = rides[block.hosts].all(axis=1)
            somebody_is_content = self.content_counts(block, rides).any(axis=1)
            if (hosts_ride & ~somebody_is_content).any():
                return False
        return True

    def keeping(self, is_kept: Flags) -> Choice:
        """The matchings that use only the kept groups. Conditions that can then never fail are left out."""
        new_number = np.full(len(self.groups) + 1, NO_GROUP)  # the last entry turns NO_GROUP into itself
        kept = np.flatnonzero(is_kept)
        new_number[kept] = np.arange(len(kept))

        entry_is_kept = is_kept[self.listed]
        kept_before = running_total(entry_is_kept)
        option_counts = np.diff(kept_before[self.starts])

        blocks = []
        for block in self.conditions:
            start = self.starts[block.outsiders]
            low = kept_before[start + block.low] - kept_before[start]
            high = kept_before[start + block.high] - kept_before[start]
            hosts_can_ride = is_kept[block.hosts].all(axis=1)
            somebody_is_always_content = (high - low == option_counts[block.outsiders]).any(axis=1)
            can_fail = np.flatnonzero(hosts_can_ride & ~somebody_is_always_content)
            renumbered = Conditions(
                new_number[block.hosts], block.outsiders, low, high, new_number[block.shared]
            )
            blocks.append(renumbered.selected(can_fail))

        listed = new_number[self.listed[entry_is_kept]]
        return Choice(
            self.groups[kept],
            self.members[kept],
            self.traveller_count,
            listed,
            self.owners[entry_is_kept],
            blocks,
        )

    def by_kind(self) -> Kinds:
        """Its conditions, sorted by the kind of row that suits them."""
        nothing = np.zeros(0, np.intp)
        merges, joins, others = np.zeros((0, 2), np.intp), Joins(nothing, nothing, nothing), []
        for block in by_shape(self.conditions):
            if block.shape == (2, 0):
                merges = block.hosts
            elif block.shape == (1, 1):
                # In a join, the mover is content in some of her best groups, but not in all her groups.
                is_join = (
                    (block.low == 0) & (block.high > 0) & (block.high < self.option_counts[block.outsiders])
                )
                usual = block.selected(np.flatnonzero(is_join))
                joins = Joins(usual.hosts[:, 0], usual.outsiders[:, 0], usual.high[:, 0])
                others.append(block.selected(np.flatnonzero(~is_join)))
            else:
                others.append(block)
        return Kinds(merges, joins, [block for block in others if block.length])


class Joins(NamedTuple):
    """Each says that a host cannot ride with any group of a mover's list, from the place `tempted_from` on."""

    hosts: Numbers
    movers: Numbers
    tempted_from: Numbers


class Kinds(NamedTuple):
    """A choice's conditions. The first two kinds say that groups conflict, and are named for their usual cause.

    Attributes:
        merges: In each row, two groups that cannot both ride.
        joins: Hosts that cannot ride with a mover's worse groups.
        others: The remaining conditions.
    """

    merges: Numbers
    joins: Joins
    others: list[Conditions]
