"""A part as rows over one 0/1 variable for each group."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..notions.conditions import Ranks
from .parts import Part

Variables = list[int]

MOST_GROUPS_TO_WIDEN = 60_000  # the conflict graph takes memory in the square of this


@dataclass(frozen=True)
class Rows:
    """Lists of variables, of which exactly one, at most one or at least one must be true."""

    exactly_one: list[Variables]
    at_most_one: list[Variables]
    at_least_one: list[Variables]  # ~n stands for "group n does not ride"


def rows_of(part: Part, *, quickly: bool = False) -> Rows:
    """The rows that the part's matchings meet, and no other choice of its groups does. Quick ones are weaker."""
    number = {group: n for n, group in enumerate(part.groups)}
    own: dict[str, Variables] = {traveller: [] for traveller in part.travellers}
    for group, n in number.items():
        for member in group:
            own[member].append(n)
    if not part.conditions:
        return Rows(list(own.values()), [], [])
    ladder: dict[str, list[int]] = {}
    for traveller in own:
        ranked = [(number[g], rank) for g, rank in part.ranks[traveller].items() if g in number]
        own[traveller], ladder[traveller] = map(list, zip(*ranked, strict=True))

    def content_groups(traveller: str, content: Ranks) -> Variables:
        if type(content) is range:
            return own[traveller][: bisect_left(ladder[traveller], len(content))]
        return [n for n, rank in zip(own[traveller], ladder[traveller], strict=True) if rank in content]

    # Any condition is a clause. Those that say that groups exclude each other make stronger rows as conflicts.
    covering, merges, joins = [], [], defaultdict(list)
    for hosts, outsiders, content in part.conditions:
        if len(hosts) == 2 and not outsiders:
            merges.append((number[hosts[0]], number[hosts[1]]))
        elif len(hosts) == len(outsiders) == 1 and type(content[0]) is range:
            joins[outsiders[0]].append((bisect_left(ladder[outsiders[0]], len(content[0])), number[hosts[0]]))
        else:
            satisfying = set().union(*map(content_groups, outsiders, content))
            covering.append([*(~number[host] for host in hosts), *sorted(satisfying)])
    if quickly or len(number) > MOST_GROUPS_TO_WIDEN:
        return Rows(list(own.values()), list(_around_two_travellers(part, own, merges, joins)), covering)
    conflicts = list(_Conflicts(len(number), own, merges, joins).cliques()) if merges or joins else []
    return Rows(list(own.values()), conflicts, covering)


def _around_two_travellers(
    part: Part,
    own: dict[str, Variables],
    merges: list[tuple[int, int]],
    joins: dict[str, list[tuple[int, int]]],
) -> Iterator[Variables]:
    """Each conflict, widened in linear time: a group that has a member of each side conflicts with both."""
    groups, holds = part.groups, {traveller: set(row) for traveller, row in own.items()}
    mates: dict[int, set[int]] = defaultdict(set)
    for first, second in merges:
        mates[first].add(second)
        mates[second].add(first)
    cliques: dict[tuple[int, ...], None] = {}
    for first, second in merges:
        both = max([holds[i] & holds[j] for i in groups[first] for j in groups[second]], key=len)
        yield sorted(both | {first, second})
        clique, common = [first, second], mates[first] & mates[second]
        while common:
            clique.append(min(common))
            common &= mates[clique[-1]]
        if len(clique) > 2:
            cliques[tuple(sorted(clique))] = None
    yield from map(list, cliques)
    for mover, hosts in joins.items():
        row = own[mover]
        tempting: dict[str, dict[int, None]] = defaultdict(dict)  # the hosts so far that each traveller is in
        for start, host in sorted(hosts):
            for member in groups[host]:
                tempting[member][host] = None
            j = max(groups[host], key=lambda member: len(tempting[member]))
            yield [*tempting[j], *filter(holds[j].__contains__, row[:start]), *row[start:]]


class _Conflicts:
    """Which groups exclude each other, as bit masks.

    One row for each pair leaves a weak linear relaxation. Rows widened to maximal cliques forbid the same
    matchings, and leave the solver little to branch on.
    """

    def __init__(
        self,
        size: int,
        own: dict[str, Variables],
        merges: list[tuple[int, int]],
        joins: dict[str, list[tuple[int, int]]],
    ) -> None:
        self.own, self.merges, self.joins = own, merges, joins
        self.rivals = rivals = [0] * size
        for first, second in merges:
            rivals[first] |= 1 << second
            rivals[second] |= 1 << first
        for traveller, row in own.items():
            tails = _tails(row)
            tempted_by: dict[int, int] = defaultdict(int)
            for start, host in joins.get(traveller, ()):
                rivals[host] |= tails[start]
                tempted_by[start] |= 1 << host
            against = tails[0]
            for place, n in enumerate(row):
                if place in tempted_by:
                    against |= tempted_by[place]
                rivals[n] |= against
        for n in range(size):
            rivals[n] ^= 1 << n

    def cliques(self) -> Iterator[Variables]:
        """Two solo travellers who would merge conflict with their pair, or with a third one: both rows help."""
        found: dict[frozenset[int], Variables] = {}
        for pick in (_smallest_group, _largest_group) if self.merges else ():
            for row in self._around_merges(pick):
                found[frozenset(row)] = row
        yield from found.values()
        yield from self._around_joins()

    def _around_merges(self, pick: Callable[[int], int]) -> Iterator[Variables]:
        rivals, covered = self.rivals, [0] * len(self.rivals)
        for first, second in self.merges:
            if not covered[first] >> second & 1:
                mask, candidates = 1 << first | 1 << second, rivals[first] & rivals[second]
                yield self._widened([first, second], mask, candidates, covered, pick)

    def _around_joins(self) -> Iterator[Variables]:
        rivals, covered = self.rivals, [0] * len(self.rivals)
        for mover, hosts in self.joins.items():
            row = self.own[mover]
            tails, common, done = _tails(row), -1, len(row)
            for start, host in sorted(hosts, reverse=True):
                while done > start:
                    done -= 1
                    common &= rivals[row[done]]
                if covered[host] & tails[start] != tails[start]:
                    mask, candidates = tails[start] | 1 << host, common & rivals[host]
                    yield self._widened([host], mask, candidates, covered, _largest_group) + row[start:]

    def _widened(
        self, members: Variables, mask: int, candidates: int, covered: Variables, pick: Callable[[int], int]
    ) -> Variables:
        while candidates:
            members.append(added := pick(candidates))
            mask |= 1 << added
            candidates &= self.rivals[added]
        for member in members:
            covered[member] |= mask
        return members


def _smallest_group(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def _largest_group(mask: int) -> int:
    return mask.bit_length() - 1


def _tails(row: Variables) -> list[int]:
    tails = [0]
    for n in reversed(row):
        tails.append(tails[-1] | 1 << n)
    return tails[::-1]
