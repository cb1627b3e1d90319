"""The highest price of anarchy, or of stability, over all games of one size."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from itertools import count

from ctgtheory import Game
from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.z3_queries import Answer, solve

from ..symbolic.protocol import SymbolicProtocol
from ..symbolic.witnesses import smallest_witness
from .any_size import AnySize
from .bounds import optima_are_equilibria
from .grids import padded
from .improving import improve_on, improve_with_uneven_solos, improve_within
from .narrowing import CLOSE, LARGE, Narrowing, next_guess
from .results import ANY, Price, Witness, WorstCase
from .statements import AllGames

_EFFORT = 30  # for each query, where no time limit is given
_SHORT_EFFORT = 1  # to ask for a game at the bound, before a family is tried
_NARROW = Fraction(1, 10**7)


class FixedSize(Narrowing):
    """Bisection on plain satisfiability. Z3's optimiser is unreliable where inequalities are strict."""

    def __init__(self, symbolic: SymbolicProtocol, asked: WorstCase, seed: int) -> None:
        super().__init__(symbolic, asked, seed)
        self.travellers = int(asked.travellers)
        self.effort = _EFFORT if self.deadline.seconds is None else math.inf

    def run(self) -> None:
        """Start from random games, and from the grids where one fits; then bisect."""
        self.try_random_games(self.travellers)
        fits_a_grid = self.travellers > self.known.capacity
        if fits_a_grid:
            self._borrow_from_any_size()
        if self.is_proved:
            return
        self.all_games = AllGames(self.question, self.travellers, self.known.capacity)
        if not self.all_games.is_linear:
            self._try_easy_answers()
        if not self.is_proved:
            self._narrow()
        if self.is_proved and self.known.family is None:
            with suppress(OutOfTime):
                self._tidy(self.known.lower)
        elif not (self.is_proved or fits_a_grid):
            self._borrow_from_any_size()

    def _try_easy_answers(self) -> None:
        """Z3 may never finish a query with products of unknowns, so the easy answers come first."""
        if self.known.price == Price.STABILITY and self.known.lower == 1:
            capacity = min(self.known.capacity, self.travellers)
            bound = optima_are_equilibria(self.symbolic, self.known.notion, capacity)
            if bound is not None:
                self.note(upper=bound.ratio, local_bound=bound, bound=None)
        if self.start is not None:
            improve_on(self, self.start)
        improve_within(self, self.all_games)
        improve_with_uneven_solos(self, self.all_games)
        if self.known.witness is not None:
            improve_on(self, self.known.witness)

    def _borrow_from_any_size(self) -> None:
        """A bound on all prices of anarchy bounds either price at this size, and a small grid may reach it."""
        capacity = min(self.known.capacity, self.travellers)
        asked = WorstCase(self.known.protocol, self.known.notion, Price.ANARCHY, ANY, capacity)
        wider = AnySize(self.symbolic, asked, is_quick=True)
        try:
            wider.run()
        finally:
            for witness in wider.witnesses:
                if len(witness.game.travellers) <= self.travellers:
                    self.offer(self.replayed(padded(witness.game, self.travellers)))
            bound, upper = wider.known.local_bound, self.known.upper
            if bound is not None and (upper is None or bound.ratio < upper):
                self.note(upper=bound.ratio, local_bound=bound, bound=None)

    def _narrow(self) -> None:
        tried = set()
        for step in count():
            lower, upper = self.known.lower, self.known.upper
            is_last = lower > LARGE if upper is None else upper - lower <= _NARROW
            if is_last or (upper is not None and upper not in tried and lower >= upper * CLOSE):
                tried.add(upper)
                self._close(upper)
            if self.is_proved or is_last or not self._test(next_guess(lower, upper, step)):
                return

    def _close(self, limit: Fraction | None) -> None:
        """Look for a game that reaches the limit, and else for a family that approaches it."""
        is_left_open = (
            limit is not None and self._ask(limit, _SHORT_EFFORT, or_at=True).is_satisfiable is None
        )
        if self.known.witness is None:
            self.note(reason=f"no game was found that has {self.known.notion.with_article}")
        elif not self.is_proved:
            self.approach(limit, self.known.witness)
        if limit is not None and is_left_open and not self.is_proved:
            self._ask(limit, self.effort, or_at=True)

    def _ask(self, ratio: Fraction, effort: float, *, or_at: bool = False) -> Answer:
        answer = solve(self.all_games.above(ratio, or_at=or_at), self.deadline, effort)
        if answer.is_satisfiable:
            self.offer(self.replayed(self.all_games.game.game_in(answer.model)))
        return answer

    def _test(self, ratio: Fraction) -> bool:
        """Move one end of the interval to this ratio or past it. False if neither could be moved."""
        answer = self._ask(ratio, self.effort)
        if answer.is_satisfiable is False:
            self.note(upper=ratio, bound=self.all_games.bound(ratio), local_bound=None)
        elif self.known.lower <= ratio:
            why = "no rational game replays" if answer.is_satisfiable else "Z3 gave up"
            self.note(reason=f"{why}, for the ratio {ratio}")
            return False
        return True

    def _tidy(self, ratio: Fraction) -> None:
        def reaches(game: Game) -> Witness | None:
            return witness if (witness := self.replayed(game)) and witness.ratio == ratio else None

        assertions = self.all_games.above(ratio, or_at=True)
        if (answer := solve(assertions, self.deadline, _SHORT_EFFORT)).is_satisfiable:
            tidy = smallest_witness(self.all_games.game, assertions, answer.model, reaches, self.deadline)
            self.note(witness=tidy or self.known.witness)
