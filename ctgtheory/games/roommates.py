"""Roommate lists, and the games of pairs that they are."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby
from typing import Any, Protocol

from ..support import limits
from ..support.errors import InputError, LimitError
from ..support.frozen import FrozenDict
from ..support.garbage import collector_paused
from .game import Game
from .groups import Group, in_order, show_group, show_name, traveller_name
from .rankings import least_share

Tiers = tuple[Group, ...]


class Ranked(Protocol):
    """A game in which each traveller ranks her groups, as the result of `shares` does."""

    @property
    def game(self) -> Game:
        """The game that is ranked."""

    @property
    def ranks(self) -> Mapping[str, Mapping[Group, int]]:
        """Each traveller's rank of each of her groups, best first."""


@dataclass(frozen=True)
class Roommates:
    """Each agent's list, best first, as tiers of tied partners.

    Being alone comes last, unless an agent names herself to say where it comes.

    Attributes:
        lists: Each agent's tiers, with the agents in traveller order.
        notes: What the reader of the file had to assume.
    """

    lists: Mapping[str, Tiers]
    notes: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, lists: Mapping[Any, Iterable[Any]]) -> Roommates:
        """Build checked lists.

        Args:
            lists: Each agent's entries, best first. An entry is a name, or a collection of tied names.

        Returns:
            The lists.

        Raises:
            InputError: Somebody is listed twice in one list, or has no list herself.

        >>> Roommates.of({"A": ["B", ["D", "C"]], "B": ["A"], "C": [], "D": []}).lists["A"]
        (('B',), ('C', 'D'))
        """
        tiers: dict[str, Tiers] = {}
        for name, entries in lists.items():
            if (agent := traveller_name(name)) in tiers:
                raise InputError(f"{show_name(agent)} has two lists")
            is_unordered = isinstance(entries, set | frozenset) and len(entries) > 1
            if is_unordered or (isinstance(entries, Mapping) and any(entries.values())):
                raise InputError(
                    f"give {show_name(agent)} a list, best first, not a {type(entries).__name__}"
                )
            is_one_name = isinstance(entries, str) and entries in lists  # other text is a list of letters
            tiers[agent] = tuple(map(_tier, [entries] if is_one_name else entries))
        for agent, own in tiers.items():
            check_list(agent, own, tiers)
        return cls(FrozenDict({agent: tiers[agent] for agent in in_order(tiers)}))

    @classmethod
    def from_shares(cls, priced: Ranked) -> Roommates:
        """The pairs that both members like at least as much as riding alone. No others can be stable.

        Args:
            priced: A game of pairs with its shares, as `shares` gives it.

        Returns:
            Each traveller's partners, by what she pays with them.

        Raises:
            InputError: The game has a group of more than two.
        """
        if priced.game.capacity > 2:
            raise InputError(f"roommate lists hold pairs only, not {show_group(priced.game.groups[-1])}")
        ranks = priced.ranks
        alone = {i: own[i,] for i, own in ranks.items()}
        acceptable = {
            g for g in priced.game.groups if ranks[g[0]][g] <= alone[g[0]] and ranks[g[-1]][g] <= alone[g[-1]]
        }
        lists = {}
        for agent, own in ranks.items():
            tied = groupby((group for group in own if group in acceptable), own.__getitem__)
            tiers = (tuple(g[0] if g[0] != agent else g[-1] for g in groups) for _, groups in tied)
            lists[agent] = tuple(
                tier if len(tier) == 1 else in_order(tier) for tier in tiers if tier != (agent,)
            )
        return cls(FrozenDict(lists))

    @property
    def is_strict(self) -> bool:
        """Whether no list has a tie."""
        return all(sum(map(len, tiers)) == len(tiers) for tiers in self.lists.values())

    def ties_broken(self) -> dict[str, list[str]]:
        """Strict lists of the partners who are no worse than being alone.

        Returns:
            Each agent's partners, best first. A tie goes to the earlier name.
        """
        strict: dict[str, list[str]] = {}
        for agent, tiers in self.lists.items():
            strict[agent] = list(chain.from_iterable(tiers))
            if agent in strict[agent]:
                last = next(n for n, tier in enumerate(tiers) if agent in tier)
                strict[agent] = [other for other in chain.from_iterable(tiers[: last + 1]) if other != agent]
        return strict

    @cached_property
    def one_sided_entries(self) -> int:
        """How many entries name somebody who does not list that agent in return."""
        choosy = {}  # only those who leave somebody out can fail to return an entry
        for agent, tiers in self.lists.items():
            listed = list(chain.from_iterable(tiers))
            if len(listed) - (agent in listed) < len(self.lists) - 1:
                choosy[agent] = set(listed)
        if not choosy:
            return 0
        count = 0
        for agent, tiers in self.lists.items():
            for other in chain.from_iterable(tiers):
                if other in choosy and agent not in choosy[other]:
                    count += 1
        return count

    def warnings(self) -> list[str]:
        """What the reader had to assume, and how many entries are one-sided.

        Returns:
            The same sentences as the game's `warnings()`.
        """
        warnings = list(self.notes)
        count = self.one_sided_entries
        if count:
            warnings.append(f"one-sided entries: {count}; such a pair is not acceptable")
        return warnings

    @collector_paused()
    def game(self) -> Game:
        """The game whose groups are the pairs who list each other. Its TSE are the weakly stable matchings.

        Returns:
            An ordinal game: the one that `Game.from_rankings` builds from these pairs.

        Raises:
            LimitError: There are more pairs than a game may have groups.
        """
        ranks, agents = self._ranks(), in_order(self.lists)
        place = {agent: n for n, agent in enumerate(agents)}
        pairs = []
        for agent in agents:
            partners = sorted(map(place.__getitem__, ranks[agent]))
            pairs += [(agent, agents[n]) for n in partners[bisect_right(partners, place[agent]) :]]
            if len(agents) + len(pairs) > limits.GROUPS:
                raise LimitError(f"the game is past the limit of {limits.GROUPS:,} groups")
        tier_count = {agent: max(own.values(), default=-1) + 1 for agent, own in ranks.items()}
        most = max(tier_count.values(), default=0)
        base = least_share(2 if pairs else 1, most)
        share = [Fraction(base + rank) for rank in range(most + 1)]
        pair_cost = [Fraction(2 * base + ranks) for ranks in range(2 * most)]
        costs: dict[Group, Fraction] = {(i,): share[ranks[i].get(i, tier_count[i])] for i in agents}
        shares: dict[Group, tuple[Fraction, ...]] = {group: (cost,) for group, cost in costs.items()}
        for pair in pairs:
            first, second = ranks[pair[0]][pair[1]], ranks[pair[1]][pair[0]]
            costs[pair], shares[pair] = pair_cost[first + second], (share[first], share[second])
        notes = tuple(self.warnings())
        return Game(agents, FrozenDict(costs), FrozenDict(shares), frozenset(), FrozenDict(), True, notes)

    def _ranks(self) -> dict[str, dict[str, int]]:
        """Each agent's rank of each partner who lists her too."""
        lists: Mapping[str, Sequence[Sequence[str]]] = self.lists
        if self.one_sided_entries:
            listed = {agent: set(chain.from_iterable(tiers)) for agent, tiers in lists.items()}
            lists = {
                agent: [mutual for tier in tiers if (mutual := [i for i in tier if agent in listed[i]])]
                for agent, tiers in lists.items()
            }
        return {
            agent: {i: rank for rank, tier in enumerate(tiers) for i in tier}
            for agent, tiers in lists.items()
        }


def _tier(entry: Any) -> Group:
    if isinstance(entry, str) or not isinstance(entry, Iterable):
        return (traveller_name(entry),)
    return in_order(map(traveller_name, entry))


def check_list(agent: str, tiers: Tiers, agents: Mapping[str, object]) -> None:
    """Refuse an empty tie, a partner who is listed twice, and one who is not among `agents`."""
    named = list(chain.from_iterable(tiers))
    if len(distinct := set(named)) == len(named) and distinct <= agents.keys() and all(tiers):
        return
    seen = set()
    for tier in tiers:
        if not tier:
            raise InputError(f"the list of {show_name(agent)} has an empty tie")
        for other in tier:
            if other in seen or other not in agents:
                fault = " twice" if other in seen else ", who has no list"
                raise InputError(f"{show_name(agent)} lists {show_name(other)}{fault}")
            seen.add(other)
