"""Irving's algorithm for stable roommates, with incomplete lists, in time linear in their total length."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ..games.groups import Matching, in_order
from ..games.roommates import Roommates
from ..support.errors import InputError, ToolkitFault, quoted


def irving(lists: Mapping[str, Sequence[str]]) -> list[tuple[str, str]] | None:
    """Solve stable roommates with strict lists, by Irving's algorithm.

    Args:
        lists: For each agent, the others whom she accepts, best first. An entry that is not returned is ignored.

    Returns:
        The pairs of a stable matching, or None if there is none.

    Raises:
        InputError: If a list names its owner, a stranger, or somebody twice.

    >>> irving({"A": ["B"], "B": ["C", "A"], "C": []}), irving({"A": "BC", "B": "CA", "C": "AB"})
    ([('A', 'B')], None)
    """
    if not isinstance(lists, Mapping):
        raise TypeError(f"expected a dict of lists, not {type(lists).__name__}: exists() takes any game")
    table = _Table(lists)
    table.propose()
    if not all(map(table.eliminate_rotations_from, lists)):
        return None
    pairs, paired = [], set()
    for agent in lists:
        if agent not in paired and (partner := table.first(agent)) is not None:
            pairs.append((agent, partner))
            paired.add(partner)
    return pairs


class _Table:
    """The lists are never changed: a pair is struck out by moving the end of either list before it."""

    def __init__(self, lists: Mapping[str, Sequence[str]]) -> None:
        self.lists = lists
        self.rank = {agent: dict(zip(own, range(len(own)), strict=True)) for agent, own in lists.items()}
        for agent, ranks in self.rank.items():
            if agent in ranks or len(ranks) < len(lists[agent]) or not ranks.keys() <= lists.keys():
                raise InputError(f"the list of {quoted(agent)} must name other agents, each at most once")
        self.last = {agent: len(own) - 1 for agent, own in lists.items()}
        self._first, self._second = dict.fromkeys(lists, 0), dict.fromkeys(lists, 0)

    def _next(self, agent: str, pointer: dict[str, int], place: int) -> str | None:
        own, last = self.lists[agent], self.last
        while place <= last[agent] and self.rank[own[place]].get(agent, len(last)) > last[own[place]]:
            place += 1
        pointer[agent] = place
        return own[place] if place <= last[agent] else None

    def first(self, agent: str) -> str | None:
        return self._next(agent, self._first, self._first[agent])

    def second(self, agent: str) -> str | None:
        self.first(agent)
        return self._next(agent, self._second, max(self._second[agent], self._first[agent] + 1))

    def propose(self) -> None:
        """Phase one: each proposes down her list, and whoever holds a proposal strikes out all worse ones."""
        free, holds = list(self.lists), dict[str, str]()
        while free:
            agent = free.pop()
            if (other := self.first(agent)) is not None:
                if other in holds:
                    free.append(holds[other])
                holds[other], self.last[other] = agent, self.rank[other][agent]

    def eliminate_rotations_from(self, start: str) -> bool:
        """Phase two, until this list has one entry. False if a list runs empty."""
        path: dict[str, None] = {}  # kept from one rotation to the next, which is what bounds the time
        while path or self.second(start) is not None:
            agent = next(reversed(path), start)
            path[agent] = None
            if (choice := self.second(agent)) is None:
                path.popitem()
                continue
            displaced = self.lists[choice][self.last[choice]]
            if displaced not in path:
                path[displaced] = None
                continue
            rotation = []
            while displaced in path:
                rotation.append(path.popitem()[0])
            for member, moved_to in [(member, self.second(member)) for member in rotation]:
                assert moved_to is not None
                self.last[moved_to] = self.rank[moved_to][member]
            if any(self.first(member) is None for member in rotation):
                return False
        return True


def stable_matching(roommates: Roommates) -> Matching | None:
    """For strict lists: a TSE of their game, checked again on the lists, or None if there is none.

    Building that game would take far longer than solving the lists.
    """
    lists = roommates.ties_broken()
    if (pairs := irving(lists)) is None:
        return None
    if not _is_stable(lists, pairs):
        raise ToolkitFault("the matching of Irving's algorithm is not stable")
    group_of = {agent: in_order(pair) for pair in pairs for agent in pair}
    return tuple(dict.fromkeys(group_of.get(agent, (agent,)) for agent in lists))


def _is_stable(lists: Mapping[str, Sequence[str]], pairs: Iterable[tuple[str, str]]) -> bool:
    """Partners list each other, and no two agents list each other before what they have."""
    sides = [side for pair in pairs for side in (pair, pair[::-1])]
    partner = dict(sides)
    if len(partner) < len(sides) or any(other not in lists[agent] for agent, other in sides):
        return False
    preferred = {a: set(own[: own.index(partner[a])] if a in partner else own) for a, own in lists.items()}
    return not any(agent in preferred[other] for agent, others in preferred.items() for other in others)
