"""Raising a lower bound: Z3 chooses the costs of games of a given layout.

Many protocols multiply or divide by solo costs, and then Z3 seldom finds a good game by itself. With the solo costs
fixed the question is linear, and quick. So each layout is searched with a few choices of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import cycle, product
from random import Random

from ctgtheory import Game, Group
from ctgtheory.games.domains import data_of, game_of
from ctgtheory.games.groups import singletons, subgroups
from ctgtheory.support.z3_queries import is_linear, solve
from ctgtheory.support.z3_terms import real
from ctgtheory.usercode.floats import simplest_between

from .grids import scaled
from .narrowing import LARGE, Narrowing, next_guess
from .statements import GamesOfLayout, PricedGames, PriceQuestion, with_values
from .witness import Witness

_EFFORT = 1  # for each linear query
_NONLINEAR_EFFORT = 0.1  # fixing the solo costs does not make every protocol linear
_MOST_FAILURES = 3  # once Z3 has given up so often, the search for worse games ends
_NARROW = Fraction(1, 10**4)  # as a part of the price. A smaller gain is not worth a search
_MOST_STEPS = 50
_MOST_GROUPS = 130  # in a layout
_UNEVEN_CHOICES = 18
_FACTORS = (Fraction(10), Fraction(3, 2), Fraction(9, 8), Fraction(33, 32))
_MOST_MOVES = 8  # for each factor
_FINEST = 10**4  # no solo cost is moved below this part of the dearest
_SMALL_SOLO = Fraction(1, 1000)

Solos = Mapping[Group, Fraction]


def grid_layouts(question: PriceQuestion, capacity: int) -> Iterator[GamesOfLayout]:
    """Grids whose rows are the cheap matching. Some of the columns ride together, and the others ride alone."""
    for height in sorted({2, capacity}):
        if (height * 2**capacity + capacity * 2**height) > _MOST_GROUPS or capacity < 2:
            continue
        rows = [tuple(str(row * capacity + n + 1) for n in range(capacity)) for row in range(height)]
        columns: list[Group] = list(zip(*rows, strict=True))
        for riding in range(capacity, 0, -1):
            alone = [solo for column in columns[riding:] for solo in singletons(column)]
            lines = [*rows, *columns[:riding]]
            groups = sorted({part for line in lines for part in subgroups(line)}, key=_by_size_and_numbers)
            yield GamesOfLayout(question, groups, (*columns[:riding], *alone), tuple(rows))


def _by_size_and_numbers(group: Group) -> tuple[int, list[int]]:
    return len(group), [int(member) for member in group]


def improve_on(search: Narrowing, witness: Witness) -> None:
    """Look for a worse game with this one's groups and equilibrium."""
    game = witness.game
    if len(game.groups) > _MOST_GROUPS or search.is_proved:
        return
    layout = GamesOfLayout(search.question, game.groups, witness.equilibrium, witness.optimum)
    if layout.is_linear:
        _Bisection(search, layout, {}).run()
        return
    solos: Solos = {solo: game.costs[solo] for solo in singletons(game.travellers)}
    _Bisection(search, layout, solos).run()
    improve_within(search, layout)

    # Move the solo costs in ever smaller steps, for as long as that helps.
    for factor in _FACTORS:
        for _ in range(_MOST_MOVES):
            better = (moved for moved in _moved(solos, factor) if _Bisection(search, layout, moved).run())
            if (found := next(better, None)) is None:
                break
            solos = found


def _moved(solos: Solos, factor: Fraction) -> Iterator[Solos]:
    """With one solo cost, or all that are equal to it, made larger or smaller by the factor."""
    dearest = max(solos.values())
    equal_ones = [tuple(other for other in solos if solos[other] == cost) for cost in solos.values()]
    for chosen in dict.fromkeys([*equal_ones, *((solo,) for solo in solos)]):
        for change in (factor, 1 / factor):
            moved = dict(solos)
            for solo in chosen:
                part = (solos[solo] * change / dearest).limit_denominator(_FINEST)
                moved[solo] = dearest * max(part, Fraction(1, _FINEST))
            yield moved


def improve_within(search: Narrowing, games: PricedGames) -> None:
    """Look for a worse game among these, with equal solo costs. Where the question is linear, any will do."""
    _Bisection(search, games, dict.fromkeys(singletons(games.game.travellers), Fraction(1))).run()
    if not search.is_proved and games.is_linear:
        _Bisection(search, games, {}).run()


def improve_with_uneven_solos(search: Narrowing, games: PricedGames) -> None:
    """Look for a worse game among these, with a few seeded choices of solo costs."""
    if search.is_proved or games.is_linear:
        return
    solos = list(singletons(games.game.travellers))
    # Worst cases tend to have solo costs that are equal, in a simple ratio, or next to nothing.
    mixes = product([Fraction(1), Fraction(1, 2), _SMALL_SOLO], repeat=min(len(solos), 4))
    uneven = [mix for mix in mixes if max(mix) == 1 and min(mix) < 1]
    for mix in Random(search.seed).sample(uneven, min(len(uneven), _UNEVEN_CHOICES)):
        _Bisection(search, games, dict(zip(solos, cycle(mix), strict=False))).run()


class _Bisection:
    """Closes in on the highest price of some games, with some of their costs fixed."""

    def __init__(self, search: Narrowing, games: PricedGames, fixed: Solos) -> None:
        self.search = search
        self.games = games
        self.fixed = [(games.game.costs[group], real(cost)) for group, cost in fixed.items()]
        self.best: Witness | None = None
        self._effort: float | None = None

    def run(self) -> bool:
        """Returns whether a worse game was found."""
        search = self.search
        if search.is_proved or search.queries_given_up >= _MOST_FAILURES:
            return False
        if not self._find(search.known.lower * (1 + _NARROW)):
            return False
        high = search.known.upper
        if high is not None and not search.is_proved:
            self._find(
                high * (1 - _NARROW / 2)
            )  # often the bound is tight, and then this saves the bisection
        for step in range(_MOST_STEPS):
            low = search.known.lower
            is_narrow = low > LARGE if high is None else high - low < high * _NARROW
            if search.is_proved or is_narrow:
                break
            guess = next_guess(low, high, step)
            is_found = self._find(guess)
            if is_found is None:
                break
            if not is_found:
                high = guess
        if not search.is_proved:
            self._reach_the_limit(high)
        return True

    def _reach_the_limit(self, high: Fraction | None) -> None:
        """The supremum is most likely the simplest fraction left. Look for a game that has it, or else a family."""
        assert self.best is not None
        low = self.search.known.lower
        if high is None:
            if low > LARGE:
                self.search.approach(None, self.best, is_quick=True)
            return
        limit = simplest_between(low, high)
        if limit > low and not self._find(limit, or_at=True):
            self.search.approach(limit, self.best, is_quick=True)

    def _find(self, ratio: Fraction, *, or_at: bool = False) -> bool | None:
        """Whether there is a game above this ratio, which is then offered. None if that was not settled."""
        assertions = with_values(self.games.above(ratio, or_at=or_at), self.fixed)
        if self._effort is None:
            self._effort = _EFFORT if is_linear(assertions) else _NONLINEAR_EFFORT
        answer = solve(assertions, self.search.deadline, self._effort)
        self.search.queries_given_up += answer.is_satisfiable is None
        if not answer.is_satisfiable:
            return answer.is_satisfiable
        for game in _readable_first(self.games.game.game_in(answer.model)):
            witness = self.search.replayed(game, self.games.equilibrium)
            if witness is not None and (witness.ratio > ratio or (or_at and witness.ratio == ratio)):
                self.best = witness
                self.search.offer(witness)
                return True
        return None


def _readable_first(game: Game) -> Iterator[Game]:
    """Short whole costs read best. But rounding can spoil a game, and with some protocols so can scaling."""
    dearest = max(game.costs.values())
    for top in (10**2, 10**4, 10**6):
        if top < dearest * game.scale:
            rounded = {group: Fraction(round(cost * top / dearest)) for group, cost in game.costs.items()}
            yield game_of(rounded, data_of(game))
    yield scaled(game, game.scale)
    yield game
