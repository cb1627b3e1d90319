"""From moves to conditions on arrays. `notions/conditions.py` reads the moves, and this fills in the groups."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...games.groups import subgroups
from ...notions.conditions import Condition, Pattern, Ranks, RankTest, conditions_of, patterns_of
from ...notions.families import Family
from .choice import Conditions, by_shape
from .indexing import Flags, Numbers
from .numbering import NO_GROUP, Ranking


def conditions_of_family(ranking: Ranking, family: Family) -> list[Conditions]:
    """The conditions that one family of moves sets, whether it is built in or a user's."""
    numbering = ranking.numbering
    if not family.needs_ranks_only(numbering.game.capacity):
        return as_arrays(ranking, conditions_of(ranking.priced, [family]))
    blocks = []
    for size in numbering.subgroups:
        groups = _GroupsOfOneSize(ranking, size)
        blocks += [groups.conditions(pattern) for pattern in patterns_of(family, size)]
    return by_shape(blocks)


class _GroupsOfOneSize:
    """Fills in a pattern for all these groups at once. Each of its arrays has an entry for each group."""

    def __init__(self, ranking: Ranking, size: int) -> None:
        self._ranking = ranking
        self._subgroups = ranking.numbering.subgroups[size]
        self._members_of = list(subgroups(tuple(range(size))))

    def conditions(self, pattern: Pattern) -> Conditions:
        """One for each group whose hosts would agree to the move."""
        some_choice_passes = np.zeros(len(self._subgroups), bool)
        for tests in pattern.choices:
            some_choice_passes |= self._all_pass(tests)
        applies = np.flatnonzero(some_choice_passes & self._all_pass(pattern.common))

        high = np.empty((len(applies), len(pattern.outsiders)), np.intp)
        for column, (member, new, margin) in enumerate(pattern.outsiders):
            # One who must gain is content in any group as good as the new one. Others need a better one.
            content = self._ranking.as_good if margin else self._ranking.better
            high[:, column] = content[self._seats(member, new)[applies]]

        new_groups = {outsider.new for outsider in pattern.outsiders}
        if len(new_groups) == 1 and all(outsider.margin for outsider in pattern.outsiders):
            shared = self._subgroups[applies, new_groups.pop()]
        else:
            shared = np.full(len(applies), NO_GROUP)

        hosts = self._columns(applies, pattern.hosts)
        outsiders = self._columns(applies, [outsider.member for outsider in pattern.outsiders])
        return Conditions(hosts, outsiders, np.zeros_like(high), high, shared)

    def _columns(self, rows: Numbers, places: list[int]) -> Numbers:
        return self._subgroups[rows[:, None], np.array(places, np.intp)]

    def _all_pass(self, tests: list[RankTest]) -> Flags:
        better = self._ranking.better
        passes = np.ones(len(self._subgroups), bool)
        for member, new, old, margin in tests:
            passes &= better[self._seats(member, new)] + margin <= better[self._seats(member, old)]
        return passes

    def _seats(self, member: int, subgroup: int) -> Numbers:
        """This member's seat in this subgroup. Both go by their places in the group."""
        first_seats = self._ranking.numbering.first_seat[self._subgroups[:, subgroup]]
        return first_seats + self._members_of[subgroup].index(member)


def as_arrays(ranking: Ranking, conditions: Iterable[Condition]) -> list[Conditions]:
    """Any conditions, one at a time. This serves the moves that follow no pattern."""
    numbering = ranking.numbering
    rank_starts = {name: _rank_starts(own.values()) for name, own in ranking.priced.ranks.items()}

    rows_of_shape = defaultdict(list)
    for condition in conditions:
        hosts = list(dict.fromkeys(numbering.number_of[host] for host in condition.hosts))
        outsiders, low, high = [], [], []
        for name, content in zip(condition.outsiders, condition.content, strict=True):
            for first, stop in _stretches(content):
                outsiders.append(numbering.game.position[name])
                low.append(rank_starts[name][first])
                high.append(rank_starts[name][stop])
        rows_of_shape[len(hosts), len(outsiders)].append((hosts, outsiders, low, high, NO_GROUP))

    blocks = []
    for rows in rows_of_shape.values():
        blocks.append(Conditions(*(np.array(field, np.intp) for field in zip(*rows, strict=True))))
    return blocks


def _rank_starts(ranks: Iterable[int]) -> list[int]:
    """For each rank of one traveller, the place in her list where it starts. One more entry ends the list."""
    listed = list(ranks)
    starts: list[int] = []
    for place, rank in enumerate(listed):
        if rank == len(starts):
            starts.append(place)
    return [*starts, len(listed)]


def _stretches(ranks: Ranks) -> list[tuple[int, int]]:
    """Each run of these ranks without a break, as its first rank and the one after its last."""
    if isinstance(ranks, range):
        return [(0, len(ranks))]
    firsts = sorted(rank for rank in ranks if rank - 1 not in ranks)
    stops = sorted(rank + 1 for rank in ranks if rank + 1 not in ranks)
    return list(zip(firsts, stops, strict=True))
