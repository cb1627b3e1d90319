"""The moves that block a matching, kept up to date while the matching changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from random import Random

from ..games.groups import Group, Matching
from ..notions.conditions import Condition, condition_of
from ..notions.moves import Move
from ..notions.notion import Notion
from ..protocols.shares import Shares


def _new_groups(move: Move, home: Mapping[str, Group]) -> list[Group]:
    """The move's own groups, and what is left of each old one."""
    placed = {i: home[i] for group in move.forms for i in group}
    left = (tuple([i for i in group if i not in placed]) for group in dict.fromkeys(placed.values()))
    return [*move.forms, *filter(None, left)]


def after(matching: Iterable[Group], move: Move) -> frozenset[Group]:
    """The matching to which a move leads."""
    home = {i: group for group in matching for i in group}
    return frozenset((home | {i: group for group in _new_groups(move, home) for i in group}).values())


class Blocking:
    """Counts each move's obstacles: its hosts that do not ride, and its outsiders who are content.

    A change looks only at the moves that its groups host, and at those that a traveller starts or stops wanting
    between her old rank and her new one. Moves that differ only in which host gains, as in a merge, count once.
    """

    def __init__(self, priced: Shares, notion: Notion, matching: Matching) -> None:
        self._ranks = priced.ranks
        distinct: dict[tuple[Collection[Group], Condition], Move] = {}
        for move in notion.moves(priced.game.groups):
            if (condition := condition_of(priced, move)) is not None:
                distinct.setdefault((move.forms, condition), move)
        self.moves = list(distinct.values())
        self.home = {i: group for group in matching for i in group}
        self._hosted: dict[Group, list[int]] = defaultdict(list)
        # By traveller and rank: the moves that tempt her at this rank and not at the one above, and the reverse.
        self._tempt: dict[str, dict[int, list[int]]] = defaultdict(dict)
        self._stop_tempting: dict[str, dict[int, list[int]]] = defaultdict(dict)
        self._obstacles = []
        for number, (_, (hosts, outsiders, content)) in enumerate(distinct):
            obstacles = 0
            for host in hosts:
                self._hosted[host].append(number)
                obstacles += self.home[host[0]] != host
            for i, own in zip(outsiders, content, strict=True):
                obstacles += self._ranks[i][self.home[i]] in own
                # A range starts at her best rank, so her mind changes only at its end.
                edges = own[-1:] if type(own) is range else own
                for rank in edges:
                    if rank + 1 not in own:
                        self._tempt[i].setdefault(rank + 1, []).append(number)
                    if rank and rank - 1 not in own:
                        self._stop_tempting[i].setdefault(rank, []).append(number)
            self._obstacles.append(obstacles)
        self.numbers = [number for number, count in enumerate(self._obstacles) if not count]
        """The places in `moves` of those that block now."""
        self._places = {number: place for place, number in enumerate(self.numbers)}

    def copy(self) -> Blocking:
        """One that changes on its own from here."""
        other = copy(self)
        other.home, other._obstacles = dict(self.home), list(self._obstacles)
        other.numbers, other._places = list(self.numbers), dict(self._places)
        return other

    def wander(self, draw: Random, most: int) -> int:
        """Make blocking moves at random, until none is left or `most` are made, and say how many."""
        steps = 0
        while self.numbers and steps < most:
            self.go_to(_new_groups(self.moves[draw.choice(self.numbers)], self.home))
            steps += 1
        return steps

    def go_to(self, groups: Iterable[Group]) -> None:
        """Put these groups in place of those that now hold the same travellers."""
        raised: list[int] = []
        lowered: list[int] = []
        for group in groups:
            for i in group:
                if (old := self.home[i]) == group:
                    break
                self.home[i] = group
                if i == old[0]:
                    raised += self._hosted.get(old, ())
                if i == group[0]:
                    lowered += self._hosted.get(group, ())
                was, now = self._ranks[i][old], self._ranks[i][group]
                tempt, stop = self._tempt[i], self._stop_tempting[i]
                begins, ends = (lowered, raised) if was < now else (raised, lowered)
                for rank in range(min(was, now) + 1, max(was, now) + 1):
                    begins += tempt.get(rank, ())
                    ends += stop.get(rank, ())
        self._count(raised, lowered)

    def _count(self, raised: list[int], lowered: list[int]) -> None:
        obstacles, numbers, places = self._obstacles, self.numbers, self._places
        for number in raised:
            if not obstacles[number]:
                place, last = places.pop(number), numbers.pop()
                if last != number:
                    numbers[place], places[last] = last, place
            obstacles[number] += 1
        for number in lowered:
            obstacles[number] -= 1
            if not obstacles[number]:
                places[number] = len(numbers)
                numbers.append(number)
