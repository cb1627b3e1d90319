"""Steps 1 and 2 of the table for a game of few travellers, which is quicker to try in full than to put on arrays."""

from __future__ import annotations

from fractions import Fraction

from ..games.game import Game
from ..games.groups import Matching
from ..games.matchings import all_matchings
from ..notions.conditions import Condition, conditions_of
from ..notions.families import Family
from ..notions.notion import Notion
from ..protocols import Protocol
from ..protocols.shares import Shares, shares
from ..support.deadline import Deadline
from .assembling import Solved
from .objectives import Objective
from .results import Outcome

FEW_TRAVELLERS = 7  # they have at most 877 matchings


def is_tiny(game: Game) -> bool:
    """Whether to try all its matchings."""
    return len(game.travellers) <= FEW_TRAVELLERS


class TryingAll:
    """It has the methods of `Schedule`. A set of matchings is a bit mask, in which bit n stands for matching n.

    Attributes:
        priced: The game under each protocol so far.
    """

    def __init__(self, game: Game, objective: Objective, deadline: Deadline) -> None:
        self._game = game
        self._objective = objective
        self._deadline = deadline
        self._matchings = list(all_matchings(game))
        self._holding = dict.fromkeys(game.groups, 0)  # for each group, the matchings that hold it
        for number, matching in enumerate(self._matchings):
            for group in matching:
                self._holding[group] |= 1 << number
        self._blocked: dict[tuple[Protocol, Family], int] = {}
        self._solved: dict[tuple[Protocol, Notion], Solved] = {}
        self.priced: dict[Protocol, Shares] = {}

    def optimum(self) -> Outcome:
        """The first of the cheapest matchings."""
        whole_cost = self._game.whole_costs.__getitem__
        cheapest = min(self._matchings, key=lambda matching: sum(map(whole_cost, matching)))
        return Outcome.at(self._game, cheapest)

    def add(self, protocol: Protocol, notion: Notion) -> None:
        """Solve a cell. It raises `OutOfTime` at the deadline."""
        with self._deadline.enforced():
            if protocol not in self.priced:
                self.priced[protocol] = shares(self._game, protocol)
                # A game that lacks some group's amount is refused, even if no equilibrium holds that group.
                self._objective.amounts(self.priced[protocol])
            priced = self.priced[protocol]
            equilibria = self._equilibria(protocol, notion)

            least = greatest = Outcome(is_settled=True)
            if equilibria:
                values = [self._objective.value(priced, matching) for matching in equilibria]
                least = _first_with(min(values), values, equilibria)
                greatest = _first_with(max(values), values, equilibria)
        self._solved[protocol, notion] = Solved(priced, notion, least, greatest, Fraction(0))

    def start_the_rest(self) -> None:
        """Nothing is left to start."""

    def solved(self, protocol: Protocol, notion: Notion) -> Solved | None:
        """A cell. None if there was no time for it."""
        return self._solved.get((protocol, notion))

    def _equilibria(self, protocol: Protocol, notion: Notion) -> list[Matching]:
        priced, blocked = self.priced[protocol], 0
        for family in notion.families:
            if (protocol, family) not in self._blocked:
                failing = 0
                for condition in conditions_of(priced, [family]):
                    failing |= self._failing(priced, condition)
                self._blocked[protocol, family] = failing
            blocked |= self._blocked[protocol, family]
        return [matching for number, matching in enumerate(self._matchings) if not blocked >> number & 1]

    def _failing(self, priced: Shares, condition: Condition) -> int:
        """The matchings in which all the hosts ride, and no outsider is content."""
        failing = (1 << len(self._matchings)) - 1
        for host in condition.hosts:
            failing &= self._holding[host]
        for outsider, content in zip(condition.outsiders, condition.content, strict=True):
            for group, rank in priced.ranks[outsider].items():
                if rank in content:
                    failing &= ~self._holding[group]
        return failing


def _first_with(value: Fraction, values: list[Fraction], matchings: list[Matching]) -> Outcome:
    return Outcome(True, matchings[values.index(value)], value, value)
