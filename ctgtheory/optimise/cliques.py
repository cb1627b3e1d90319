"""Which groups of a part exclude each other, and rows that say so.

One row for each conflicting pair leaves a weak linear relaxation. So each row is widened to a maximal *clique*, a
set of groups of which any two conflict. Such rows forbid the same matchings, and leave little to branch on.

A set of groups is a bit mask here: bit n stands for group n.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from .arrays.choice import Choice
from .arrays.indexing import as_lists
from .rows import Variables

Mask = int
Pick = Callable[[Mask], int]


class Conflicts:
    """The conflicts of one part.

    Attributes:
        options: Each traveller's groups, best first.
        merges: The pairs of groups that cannot both ride.
        joins: For each mover, the hosts that tempt her, each after the first place in her list that it does so at.
        rivals: For each group, the groups that cannot ride with it.
    """

    def __init__(self, part: Choice) -> None:
        merges, joins, _ = part.by_kind()
        self.options = as_lists(part.listed, part.starts)
        self.merges: list[list[int]] = merges.tolist()
        self.joins: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for host, mover, place in zip(*(array.tolist() for array in joins), strict=True):
            self.joins[mover].append((place, host))
        self.rivals = self._rivals(len(part.groups))

    def _rivals(self, group_count: int) -> list[Mask]:
        rivals = [0] * group_count
        for first, second in self.merges:
            rivals[first] |= 1 << second
            rivals[second] |= 1 << first

        for traveller, own in enumerate(self.options):
            from_place = tails_of(own)
            tempting_from: dict[int, Mask] = defaultdict(int)
            for place, host in self.joins.get(traveller, ()):
                rivals[host] |= from_place[place]
                tempting_from[place] |= 1 << host

            # Each of her groups conflicts with her others, and with the hosts that would tempt her out of it.
            against = from_place[0]
            for place, group in enumerate(own):
                if place in tempting_from:
                    against |= tempting_from[place]
                rivals[group] |= against

        return [mask ^ (1 << group) for group, mask in enumerate(rivals)]

    def cliques(self) -> list[Variables]:
        """Rows that together hold every merge and every join."""
        # Two solo travellers who would merge conflict with their pair, or with a third one. Both rows help.
        distinct: dict[frozenset[int], Variables] = {}
        for pick in (smallest_group, largest_group):
            for row in self._around_merges(pick):
                distinct[frozenset(row)] = row
        return [*distinct.values(), *self._around_joins()]

    def _around_merges(self, pick: Pick) -> Iterator[Variables]:
        rivals = self.rivals
        in_a_row_with = [0] * len(rivals)
        for first, second in self.merges:
            if not in_a_row_with[first] >> second & 1:
                pair = 1 << first | 1 << second
                yield self.widened([first, second], pair, rivals[first] & rivals[second], in_a_row_with, pick)

    def _around_joins(self) -> Iterator[Variables]:
        rivals = self.rivals
        in_a_row_with = [0] * len(rivals)
        for mover, hosts in self.joins.items():
            own = self.options[mover]
            from_place = tails_of(own)
            # Go up her list, and keep the groups that conflict with all of it from `reached` on.
            against_tail, reached = -1, len(own)
            for place, host in sorted(hosts, reverse=True):
                while reached > place:
                    reached -= 1
                    against_tail &= rivals[own[reached]]
                tail = from_place[place]
                if in_a_row_with[host] & tail != tail:
                    candidates = against_tail & rivals[host]
                    row = self.widened([host], tail | 1 << host, candidates, in_a_row_with, largest_group)
                    yield row + own[place:]

    def widened(
        self, row: Variables, clique: Mask, candidates: Mask, in_a_row_with: list[Mask], pick: Pick
    ) -> Variables:
        """Add candidates to a clique until none is left, and note for each group of `row` whom it is in a row with.

        Args:
            row: Some groups of the clique. It is extended and returned.
            clique: All the groups of the clique.
            candidates: The groups that conflict with all of those.
            in_a_row_with: For each group, the groups whose conflict with it some row already holds.
            pick: Chooses the next candidate.
        """
        while candidates:
            added = pick(candidates)
            row.append(added)
            clique |= 1 << added
            candidates &= self.rivals[added]
        for group in row:
            in_a_row_with[group] |= clique
        return row


def smallest_group(mask: Mask) -> int:
    """The first group of a set. Groups go by size, so it has the fewest members."""
    return (mask & -mask).bit_length() - 1


def largest_group(mask: Mask) -> int:
    """The last group of a set."""
    return mask.bit_length() - 1


def tails_of(groups: Variables) -> list[Mask]:
    """For each place in a list, the set of its groups from there on."""
    tails = [0]
    for group in reversed(groups):
        tails.append(tails[-1] | 1 << group)
    return tails[::-1]
