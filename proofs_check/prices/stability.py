"""The highest price of stability over games of every size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..verdicts import Verdict
from .any_size import AnySize
from .bounds import optima_are_equilibria
from .fixed_size import FixedSize
from .improving import grid_layouts, improve_on, improve_within
from .narrowing import Narrowing
from .results import Price, WorstCase
from .statements import AllGames, PricedGames

_MOST_TRAVELLERS = 4  # in the games that are searched for a lower bound


class StabilityAtAnySize(Narrowing):
    """From below, the worst small game. From above, an audit, or else the bound on the price of anarchy."""

    def run(self) -> None:
        """Prove an upper bound, and then search ever larger games until one meets it."""
        asked = self.known
        bound = optima_are_equilibria(self.symbolic, asked.notion, asked.capacity)
        if bound is None:
            anarchy = AnySize(self.symbolic, replace(asked, price=Price.ANARCHY), is_quick=True)
            anarchy.run()
            bound = anarchy.known.local_bound
        if bound is not None:
            self.note(upper=bound.ratio, local_bound=bound)
        self._try_linear_cases()
        # At capacity 3, a fourth traveller is more than Z3 can settle quickly.
        for travellers in range(1, (3 if asked.capacity == 3 else _MOST_TRAVELLERS) + 1):
            if not self.is_proved:
                self._search(travellers)
        if not self.is_proved:
            self.note(reason="the worst of the small games does not meet the bound for all games")

    def _try_linear_cases(self) -> None:
        """Games of pairs count at every capacity, and they are the quickest to search."""
        if self.start is not None:
            improve_on(self, self.start)
        capacity = self.known.capacity
        for travellers in range(2, _MOST_TRAVELLERS + 1):
            if not self.is_proved:
                self.try_random_games(travellers)
        for games in self._layouts(min(capacity, 3)):
            improve_within(self, games)
            if self.is_proved:
                return

    def _layouts(self, capacity: int) -> Iterator[PricedGames]:
        if self.is_proved or capacity < 2:
            return
        for travellers in range(2, _MOST_TRAVELLERS + 1):
            yield AllGames(self.question, travellers, 2)
        if capacity == 2:
            yield AllGames(self.question, _MOST_TRAVELLERS + 1, 2)
            return
        yield AllGames(self.question, 3, 3)
        yield from grid_layouts(self.question, 3)
        yield AllGames(self.question, _MOST_TRAVELLERS, 3)

    def _search(self, travellers: int) -> None:
        asked = self.known
        small = FixedSize(
            self.symbolic,
            WorstCase(asked.protocol, asked.notion, asked.price, travellers, asked.capacity),
            self.seed,
        )
        try:
            small.run()
        finally:
            found = small.known
            self.offer(found.witness)
        if found.family is not None and (found.upper is None or found.lower > self.known.lower):
            verdict = Verdict.PROVED if found.upper == asked.upper else Verdict.UNKNOWN
            self.note(verdict=verdict, lower=found.lower, witness=found.witness, family=found.family)
