"""The paper's two constructive algorithms."""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass

from ..games.game import Game, require_game
from ..games.groups import Group, Matching, in_order
from ..games.matchings import in_matching_order
from ..notions.builtin import merge
from ..notions.check import Deviation
from ..notions.conditions import conditions_of
from ..notions.moves import Move
from ..protocols import ProtocolLike
from ..protocols.shares import Shares, shares
from ..support.tables import Records, Table, Tabular


@dataclass(frozen=True)
class MergeRun(Tabular):
    """A run of the merge algorithm.

    Attributes:
        matching: The RUE in which it ended.
        trace: The merges that led there from everyone alone.
    """

    matching: Matching
    trace: tuple[Deviation, ...]

    def table(self) -> Table:
        """One row for each merge."""
        return Table.of(["step", "merge"], enumerate(self.trace, 1))

    def records(self) -> Records:
        """One row for each merge."""
        return Records.of(["step", "merge"], [*enumerate(self.trace, 1)])


def merge_algorithm(game: Game, protocol: ProtocolLike | None = None, seed: int | None = None) -> MergeRun:
    """Start with everyone alone, and merge groups that would merge until there are none. The end is a RUE.

    Args:
        game: The game.
        protocol: How costs are split; by default, the game's own shares.
        seed: If given, it shuffles the order in which merges are tried.

    Returns:
        The matching, and the merges that led to it.
    """
    return run_merges(shares(game, protocol), seed)


def run_merges(priced: Shares, seed: int | None = None) -> MergeRun:
    """From everyone alone, merge groups while any would. A seed shuffles the order in which merges are tried."""
    homes: dict[str, Group] = {traveller: (traveller,) for traveller in priced.game.travellers}
    mergeable = [condition.hosts for condition in conditions_of(priced, [merge])]
    if seed is not None:
        random.Random(seed).shuffle(mergeable)
    trace: list[Deviation] = []

    def attempt(hosts: tuple[Group, ...]) -> bool:
        if any(homes[host[0]] != host for host in hosts):
            return False
        union = in_order(hosts[0] + hosts[1])
        trace.append(Deviation.of(Move((union,), hosts), priced, homes))
        homes.update(dict.fromkeys(union, union))
        return True

    while sum(map(attempt, mergeable)):
        pass
    return MergeRun(in_matching_order(priced.game, set(homes.values())), tuple(trace))


def first_fit(groups: Iterable[Group]) -> list[Group]:
    """Take each group in turn unless one of its members is already taken."""
    taken: set[str] = set()
    chosen = []
    for group in groups:
        if taken.isdisjoint(group):
            taken.update(group)
            chosen.append(group)
    return chosen


def greedy_tse(game: Game) -> Matching:
    """Again and again, take the free group with the lowest average cost, and the smallest on ties.

    Args:
        game: The game.

    Returns:
        A matching that is a TSE under the protocols `equal` and `subgroup`.

    >>> greedy_tse(Game.from_costs({"1": 4, "2": 4, "3": 4, "1 2": 7, "2 3": 6}))
    (('1',), ('2', '3'))
    """
    require_game(game)
    return in_matching_order(game, first_fit(sorted(game.groups, key=lambda g: game.costs[g] / len(g))))
