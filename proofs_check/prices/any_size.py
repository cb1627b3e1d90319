"""The highest price of anarchy over games of every size: grid games from below, local problems from above."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

from ctgtheory import Game, Matching, optimum
from ctgtheory.usercode.unknown import NotSymbolic

from ..symbolic.protocol import SymbolicProtocol
from .bounds import COVERS, EFFORT, PREMISES, Argument, Excess, LocalBound, LocalProver
from .grids import Candidate, equal_savings_grid, harmonic_number, standard_candidates
from .improving import grid_layouts, improve_on, improve_with_uneven_solos, improve_within
from .narrowing import CLOSE, LARGE, Narrowing, next_guess
from .results import Witness, WorstCase
from .statements import AllGames
from .witness import is_equilibrium

_NARROW = Fraction(1, 10**4)  # as a part of the bound
_MOST_STEPS = 60
_QUICK_EFFORT = 0.5
_SMALL_GAME = 4  # travellers
_LAST_HARMONIC = 3  # up to this capacity, equal savings give the usual H(K)


class AnySize(Narrowing):
    """With `is_quick` it tries less hard and looks for no family, for a caller that needs only a start."""

    def __init__(
        self, symbolic: SymbolicProtocol, asked: WorstCase, seed: int = 0, *, is_quick: bool = False
    ) -> None:
        super().__init__(symbolic, asked, seed)
        self.prover = LocalProver(
            symbolic, asked.notion, asked.capacity, _QUICK_EFFORT if is_quick else EFFORT
        )
        self.is_quick = is_quick
        self._has_looked = False
        self.witnesses: list[Witness] = []

    def replayed(self, game: Game, equilibrium: Matching = ()) -> Witness | None:
        """The game with this equilibrium and an optimum. Only if none is named is every matching tried."""
        if not equilibrium:
            return super().replayed(game)
        game = self.with_data(game)
        if not is_equilibrium(
            game, equilibrium, self.known.protocol, self.known.notion, self.symbolic.domain
        ):
            return None
        cheapest = optimum(game).matching
        return None if cheapest is None else Witness(game, equilibrium, cheapest)

    def run(self) -> None:
        """Start from the standard games, and try one argument after another."""
        self._try_standard_games()
        if self.known.lower < harmonic_number(self.known.capacity):
            self._try_random_games()
        try:
            self._try_equal_savings()
            self._try_harmonic_bound()
            for argument in self._arguments():
                self._narrow(argument)
                if self.known.upper is not None:
                    self._look_for_worse_games()  # one may meet this bound, and the other arguments are slower
        except NotSymbolic:
            self._try_random_games()
            raise
        self._look_for_worse_games()
        if not self.is_proved:
            self.note(reason=self._obstacle())

    def _look_for_worse_games(self) -> None:
        """For where the games that the local problems suggest do not meet their bound."""
        if self.is_quick or self.is_proved or self._has_looked:
            return
        self._has_looked = True
        if self.start is not None:
            improve_on(self, self.start)
        for layout in grid_layouts(self.question, self.known.capacity):
            if self.is_proved:
                return
            improve_within(self, layout)
        if not self.is_proved:
            small = AllGames(self.question, _SMALL_GAME, min(self.known.capacity, 3))
            improve_within(self, small)
            improve_with_uneven_solos(self, small)
        if self.known.witness is not None:
            improve_on(self, self.known.witness)

    def _try_standard_games(self) -> None:
        for candidate in standard_candidates(self.known.capacity):
            if self.known.witness is None or candidate.ratio > self.known.lower:
                self._first_witness([candidate], self.known.lower)

    def _try_random_games(self) -> None:
        """For where the grids are no equilibria, as without symmetry, or where Z3 cannot look for games."""
        if not self.is_quick:
            for travellers in range(2, _SMALL_GAME + 1):
                self.try_random_games(travellers)

    def _try_equal_savings(self) -> None:
        """Where members save the same, one linear programme gives the game and the bound."""
        if self.known.capacity > _LAST_HARMONIC and self.prover.applies(Argument.SAVINGS):
            worst = equal_savings_grid(self.known.capacity)
            self._first_witness([worst], self.known.lower)
            if isinstance(bound := self.prover.attempt(Argument.SAVINGS, worst.ratio), LocalBound):
                self._accept(bound)

    def _try_harmonic_bound(self) -> None:
        """H(K) is the usual price under TSE, and two quick arguments serve for it."""
        harmonic = harmonic_number(self.known.capacity)
        for argument in (Argument.AVERAGES, Argument.ORDER):
            is_open = self.known.upper is None and self.known.lower <= harmonic
            if is_open and isinstance(bound := self.prover.attempt(argument, harmonic), LocalBound):
                self._accept(bound)
        limit, witness = self.known.upper, self.known.witness
        if limit and witness and witness.ratio >= limit * CLOSE and not (self.is_quick or self.is_proved):
            self.approach(limit, witness)

    def _arguments(self) -> Iterator[Argument]:
        """Those worth trying, for as long as the price is open."""
        if not self.is_proved:
            yield Argument.SHARES
        if not self.is_proved:
            yield Argument.SOLO_COSTS
        if self.is_proved:
            return
        # With budget balance, to know the members' own rides changes nothing in their charges.
        is_balanced = self.prover.proof_of("budget-balanced") is not None
        if not is_balanced:
            yield Argument.RIDES
        # Solo riders matter only where the usual grid is no equilibrium, or lies outside the domain.
        is_unusual = not is_balanced or not self.symbolic.domain.is_built_in
        if is_unusual and not (self.is_proved or self.is_quick):
            yield Argument.SOLO_RIDERS

    def _accept(self, bound: LocalBound) -> None:
        if self.known.upper is None or bound.ratio < self.known.upper:
            self.note(upper=bound.ratio, local_bound=bound)

    def _narrow(self, argument: Argument) -> None:
        """Bisect for the least ratio that this argument proves, and make games of the solutions on the way."""
        low = ratio = self.known.lower  # the argument proves nothing below `low`
        for step in range(_MOST_STEPS):
            outcome = self.prover.attempt(argument, ratio)
            if outcome is None:
                return
            if isinstance(outcome, Excess):
                low = max(ratio, outcome.problem.ratio_in(outcome.model))
            else:
                self._accept(outcome)
                self._game_reaching(argument, ratio)
            high = self.known.upper
            if self.is_proved or (low > LARGE if high is None else high - low < high * _NARROW):
                break
            ratio = next_guess(low, high, step)
        if not (self.is_quick or self.is_proved):
            self._close_in(argument, low)

    def _close_in(self, argument: Argument, low: Fraction) -> None:
        """No game reaches the bound, or there is no bound. Take a game that comes near, and then a family."""
        limit = self.known.upper
        near = min(low, Fraction(LARGE)) if limit is None else limit * (1 + CLOSE) / 2
        witness = self._game_reaching(argument, near, enough=limit * CLOSE if limit else Fraction(100))
        if witness is not None and not self.is_proved:
            self.approach(limit, witness)

    def _game_reaching(
        self, argument: Argument, ratio: Fraction, enough: Fraction | None = None
    ) -> Witness | None:
        if self.is_proved:
            return None
        solutions = self.prover.reaching(argument, ratio)
        candidates = (
            c for problem, model in solutions for c in problem.candidates(model, self.known.capacity)
        )
        return self._first_witness(candidates, enough or ratio)

    def _first_witness(self, candidates: Iterable[Candidate], enough: Fraction) -> Witness | None:
        """The first candidate that replays with at least this ratio."""
        for candidate in candidates:
            if candidate.ratio >= enough and (
                witness := self.replayed(candidate.game, candidate.equilibrium)
            ):
                self.witnesses.append(witness)
                self.offer(witness)
                return witness
        return None

    def _obstacle(self) -> str:
        reasons = [self.known.reason or "the games found do not meet the local bounds"]
        if self.prover.gave_up:
            reasons.append("Z3 gave up on a local problem")
        if self.prover.notion != self.known.notion:
            reasons.append("a notion's function gives a bound only if it is written with per_group")
        if self.prover.proof_of(COVERS) is None:
            reasons.append(f"it is not proved that {PREMISES[COVERS]}")
        return "; ".join(reasons)
