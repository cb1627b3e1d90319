"""Is a matching the best, or the worst, of its kind? Ask HiGHS, and in a small game try every matching."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ctgtheory import Game, InputError, Matching, all_matchings, as_matching

from .programmes import Amounts, Constraint, Programme
from .solver_process import SolverProcess, Undecided, on_highs

_MOST_TRAVELLERS_TO_TRY, _MOST_MATCHINGS_TO_TRY = 24, 5000
_LARGEST_WEIGHT = 10**6
_SLACK = Fraction(1, 1000)  # in a weight, for HiGHS's tolerances, which are a thousandth of this

_Answer = tuple[list[int], float] | str | None


class Claim(NamedTuple):
    """That no allowed matching has a value beyond the bound. Without a bound: that there is none."""

    programme: Programme
    sign: int
    is_allowed: Callable[[Matching], bool]
    bound: Fraction | None
    is_attained: bool  # the certificate has a matching of that value


class SecondOpinion:
    """Searches in one game, under one objective.

    Attributes:
        amounts: What each group adds to a matching's value.
        tries_every_matching: The game is small enough for that, so no answer rests on floating point.
        tolerance: By how much a better matching may have been missed. It is 0 unless amounts have more digits than
            HiGHS can tell apart.
    """

    def __init__(self, game: Game, amounts: Amounts, process: SolverProcess) -> None:
        self._game = game
        self._process = process
        self.amounts = amounts

        is_small = len(game.travellers) <= _MOST_TRAVELLERS_TO_TRY
        self._matchings = list(islice(all_matchings(game), _MOST_MATCHINGS_TO_TRY + 1)) if is_small else []
        self.tries_every_matching = is_small and len(self._matchings) <= _MOST_MATCHINGS_TO_TRY

        # Every matching's value is that of the solo rides plus its groups' extras, which are far smaller numbers.
        self._extra = {group: amounts[group] - sum(amounts[i,] for i in group) for group in game.groups}
        # Two values differ by a whole number of steps. HiGHS gets the extras in units, which are steps if they fit.
        self._step = Fraction(1, math.lcm(*(extra.denominator for extra in self._extra.values())))
        largest_extra = max(map(abs, self._extra.values()), default=0)
        self._unit = max(self._step, Fraction(largest_extra, _LARGEST_WEIGHT))

        self._answers: dict[tuple[tuple[Constraint, ...], int, bool, float | None], _Answer] = {}
        self.tolerance = Fraction(0)

    @property
    def solved(self) -> int:
        """How many programmes HiGHS has solved."""
        return len(self._answers)

    def value(self, matching: Matching) -> Fraction:
        """The exact value of a matching."""
        return sum((self.amounts[group] for group in matching), Fraction(0))

    def better_by_trying(self, claim: Claim) -> Matching | None:
        """In a small game, an allowed matching that beats the claim."""
        if not self.tries_every_matching:
            return None
        bar = self._bar(claim)
        for matching in self._matchings:
            if self._weight(matching, claim.sign) < bar and claim.is_allowed(matching):
                return matching
        return None

    def better_by_highs(self, claim: Claim) -> Matching | None:
        """The same, from the programme. None means that HiGHS confirms the claim.

        Raises:
            Undecided: If HiGHS gives up, or its answer fails the exact check, with presolve and without.
        """
        if not self._game.groups:  # HiGHS wants a column, and the one matching has been tried
            return None
        bar = self._bar(claim)
        # Only a matching at a mere bound or beyond it matters. To rule those out is quicker than to find the best.
        most = None if claim.is_attained or claim.bound is None else float(bar / self._unit + _SLACK)
        for presolve in (True, False):
            answer = self._answer(claim.programme, claim.sign, presolve, most)
            if answer is None and not claim.is_attained:
                return None
            if not isinstance(answer, tuple):
                fault = answer or "it finds no solution, and the certificate has one"
            elif (found := self._matching(answer[0])) is None or not claim.is_allowed(found):
                fault = "its solution fails the exact check"
            elif self._weight(found, claim.sign) < bar:
                return found
            else:
                room = Fraction(bar) - Fraction(answer[1]) * self._unit
                if claim.is_attained and room < -_SLACK * self._unit:
                    fault = "it misses the certificate's matching"
                    continue
                doubt = max(room, Fraction(0)) + _SLACK * self._unit
                if doubt >= self._step and not self.tries_every_matching:
                    self.tolerance = max(self.tolerance, doubt)
                return None
        raise Undecided(f"HiGHS gives no second opinion: {fault}")

    def _bar(self, claim: Claim) -> Fraction | float:
        """The weight that the claim says no matching goes below."""
        if claim.bound is None:
            return math.inf
        solo = sum(self.amounts[i,] for i in self._game.travellers)
        # A far looser bound might not fit a float.
        lightest = -sum(map(abs, self._extra.values()), Fraction(0))
        return max(lightest, claim.sign * (claim.bound - solo))

    def _weight(self, matching: Matching, sign: int) -> Fraction:
        return sign * sum(map(self._extra.__getitem__, matching), Fraction(0))

    def _answer(self, programme: Programme, sign: int, presolve: bool, most: float | None) -> _Answer:
        """Two protocols that rank the groups alike give the same programme."""
        key = programme.constraints, sign, presolve, most
        if key not in self._answers:
            weights = [float(sign * self._extra[group] / self._unit) for group in self._game.groups]
            plain = list(map(tuple, programme.constraints))
            self._answers[key] = self._process.ask(on_highs, weights, plain, presolve, most)
        return self._answers[key]

    def _matching(self, columns: list[int]) -> Matching | None:
        try:
            return as_matching(self._game, [self._game.groups[column - 1] for column in columns])
        except InputError:
            return None
