"""Families of games with costs a + t b, whose price approaches a limit as t grows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import z3

from ctgtheory import Game, Group, Matching, Table
from ctgtheory.games.groups import show_group, show_matching, singletons
from ctgtheory.games.rides import Ride
from ctgtheory.support.exact import show
from ctgtheory.support.tables import Records, Tabular
from ctgtheory.support.z3_queries import Query, is_linear, solve
from ctgtheory.support.z3_terms import Term, every, real, some, total, value_in

from ..symbolic.games import SymbolicGame
from ..symbolic.protocol import unknown_datum
from ..symbolic.witnesses import whole_within
from .statements import PriceQuestion, with_values
from .witness import Witness

FIRST_T = 100
LARGE_T = 1000  # a game whose costs are near multiples of this suggests a family
_EFFORT = 4
_LARGEST_BASES = (1, 3, 30)
_FINER_SLOPES = (1, 2, 6, 60)  # factors on the solo costs, so that other slopes can be whole too
_MOST_GROUPS_TO_GUESS = 15  # in a larger game, Z3 is slow to guess whole slopes
_STEPS_OF_SLOPES = 360  # many simple fractions are a whole number of these
_SIMPLE = 12  # the largest denominator of a guessed ratio between solo costs

Costs = Mapping[Group, Fraction]
Data = Mapping[str, Mapping[str, Fraction]]


@dataclass(frozen=True)
class Family(Tabular):
    """Games in which each group costs `base + t * slope`, for every t from `FIRST_T` on.

    In each of them the price is at least the cost of `equilibrium` over that of `rival`.

    Attributes:
        base: The constant part of each group's cost.
        slope: What each group's cost gains as t grows by 1.
        equilibrium: The matching that sets the price.
        rival: A cheaper matching.
        proof: The query, unsatisfiable, for a t at which the family fails.
        data: The travellers' data, by column, which is the same in all the games.
    """

    base: Costs
    slope: Costs
    equilibrium: Matching
    rival: Matching
    proof: Query | None = field(default=None, repr=False, compare=False)
    data: Data = field(default_factory=dict)

    def at(self, t: Fraction | int) -> Game:
        """The game for this t."""
        rides = (Ride(group, cost + t * self.slope[group]) for group, cost in self.base.items())
        return Game.from_rides(rides, data=self.data)

    def approaches(self, limit: Fraction | None) -> bool:
        """The price tends to the limit or more as t grows. None stands for growth past every bound."""
        top, bottom = (sum(self.slope[group] for group in m) for m in (self.equilibrium, self.rival))
        return top > 0 and (bottom == 0 if limit is None else top >= limit * bottom)

    def table(self) -> Table:
        """Each group's cost, in terms of t."""

        def text(base: Fraction, slope: Fraction) -> str:
            if slope == 0:
                return show(base)
            growing = "t" if slope == 1 else f"{show(slope)} t"
            if base == 0:
                return growing
            return f"{growing} {'+' if base > 0 else '-'} {show(abs(base))}"

        return Table.of(
            ["group", "cost"], ([show_group(g), text(c, self.slope[g])] for g, c in self.base.items())
        )

    def records(self) -> Records:
        """One row for each group."""
        rows = ([show_matching([group]), base, self.slope[group]] for group, base in self.base.items())
        return Records.of(["group", "base", "slope"], rows)

    def exceptions(self, question: PriceQuestion) -> Query:
        """The query for a t at which the game is outside the domain, or `equilibrium` sets no price."""
        t = z3.Real("t")
        costs = {group: real(cost) + real(self.slope[group]) * t for group, cost in self.base.items()}
        claim, definitions = _claim(question, costs, self.data, self.equilibrium, "")
        # Outside the domain the definitions may contradict each other, and must not hide that.
        in_domain = every(question.symbolic.domain.conditions(costs))
        fails = some([z3.Not(in_domain), every([definitions, z3.Not(claim)])])
        return Query("a value of t for which the family fails", [t >= FIRST_T, fails])


def _claim(
    question: PriceQuestion, costs: Mapping[Group, Term], data: Data, equilibrium: Matching, label: str
) -> tuple[Term, Term]:
    """That these costs make a game in which the matching sets the price; and what defines its shares."""
    game = SymbolicGame(question.symbolic, costs, costs=costs, label=label)
    claim = every([question.sets_price(game, equilibrium), *game.is_defined(), *game.is_game()])
    definitions = every([*game.definitions(), *game.stands_alone()])
    # A value outside the domain would contradict the definitions, so it stays unknown. So do those of shared rides.
    column = question.symbolic.domain.column
    values = [(unknown_datum(i, c), real(x)) for c in data for i, x in data[c].items() if column(c).holds(x)]
    return z3.substitute(claim, *values), z3.substitute(definitions, *values)


def find_family(
    question: PriceQuestion, like: Witness, limit: Fraction | None, *, is_quick: bool = False
) -> Family | None:
    """A family on this game's groups whose price approaches the limit, with its proof for all t.

    With `is_quick`, Z3 is not asked to guess a family where that takes products of unknowns, or many groups.
    """
    for base, slope in _guesses(question, like, limit, is_quick):
        family = Family(base, slope, like.equilibrium, like.optimum, data=like.game.data)
        if family.approaches(limit):
            proof = family.exceptions(question)
            if solve(proof.assertions, question.symbolic.deadline, _EFFORT).is_satisfiable is False:
                return replace(family, proof=proof)
    return None


def _guesses(
    question: PriceQuestion, like: Witness, limit: Fraction | None, is_quick: bool
) -> Iterator[tuple[Costs, Costs]]:
    """Bases and slopes that may make a family, the cheapest guesses first."""
    costs = like.game.costs
    # The game itself may be the member of a family at `LARGE_T`. Large bases read badly, so those come later.
    own_bases = {group: cost % LARGE_T for group, cost in costs.items()}
    own_family = own_bases, {group: Fraction(cost // LARGE_T) for group, cost in costs.items()}
    reads_well = max(own_bases.values()) <= _SIMPLE
    if reads_well:
        yield own_family

    guesser = _Guesser(question, like, limit)
    is_small = len(costs) <= _MOST_GROUPS_TO_GUESS
    if not guesser.is_linear and is_small:
        yield from guesser.with_solos_of(like.game)
    if not (guesser.is_linear and is_small):
        yield from guesser.with_slopes_of(like.game)
    if not reads_well:
        yield own_family
    if not is_quick or (guesser.is_linear and is_small):
        yield from guesser.freely()


class _Guesser:
    """Asks Z3 for small whole bases and slopes that work at two values of t, one of them huge."""

    def __init__(self, question: PriceQuestion, like: Witness, limit: Fraction | None) -> None:
        self.deadline = question.symbolic.deadline
        groups = like.game.groups
        self.base = {group: z3.Real(f"a_{'_'.join(group)}") for group in groups}
        self.slope = {group: z3.Real(f"b_{'_'.join(group)}") for group in groups}
        top = total(self.slope[group] for group in like.equilibrium)
        bottom = total(self.slope[group] for group in like.optimum)
        self.wanted = [top > 0, bottom == 0 if limit is None else top >= real(limit) * bottom]
        self.wanted += [term >= 0 for term in self.slope.values()]
        for t in (FIRST_T, 10**9):
            at_t = {group: self.base[group] + t * self.slope[group] for group in groups}
            self.wanted += _claim(question, at_t, like.game.data, like.equilibrium, f"_at_{t}")
        self.is_linear = is_linear(self.wanted)

    def with_solos_of(self, game: Game) -> Iterator[tuple[Costs, Costs]]:
        """With solo costs like this game's, the question is linear for most protocols."""
        for finer in _FINER_SLOPES:
            fixed = []
            for solo, (base, slope) in _lines_of_solos(game).items():
                fixed += [(self.base[solo], real(base)), (self.slope[solo], real(slope * finer))]
            whole = whole_within(list(self.base.values()), 3)
            whole += whole_within(list(self.slope.values()), _SIMPLE**2 * finer)
            answer = solve(with_values([*self.wanted, *whole], fixed), self.deadline, 1)
            if answer.is_satisfiable:
                yield self._lines_in(answer.model)

    def with_slopes_of(self, game: Game) -> Iterator[tuple[Costs, Costs]]:
        """A game near the limit shows the slopes, and then only the bases are left to find."""
        dearest = max(game.costs.values())
        steps = {group: round(cost / dearest * _STEPS_OF_SLOPES) for group, cost in game.costs.items()}
        common = math.gcd(*steps.values())
        fixed = [(self.slope[group], real(count // common)) for group, count in steps.items()]
        if not self.is_linear:
            fixed += [
                (self.base[solo], real(0 if steps[solo] else 1)) for solo in singletons(game.travellers)
            ]
        for largest in _LARGEST_BASES:
            whole = whole_within(list(self.base.values()), largest)
            answer = solve(with_values([*self.wanted, *whole], fixed), self.deadline, 1)
            if answer.is_satisfiable:
                yield self._lines_in(answer.model)
            if answer.is_satisfiable is not False:
                return

    def freely(self) -> Iterator[tuple[Costs, Costs]]:
        """With nothing fixed, and ever larger numbers."""
        unknowns = [*self.base.values(), *self.slope.values()]
        gave_up = 0
        for largest in (2, 4, 12, 60, None):
            whole = [] if largest is None else whole_within(unknowns, largest)
            answer = solve([*self.wanted, *whole], self.deadline, _EFFORT)
            if answer.is_satisfiable:
                yield self._lines_in(answer.model)
            gave_up += answer.is_satisfiable is None
            if gave_up == 2:
                return

    def _lines_in(self, model: Any) -> tuple[Costs, Costs]:
        bases = {group: value_in(model, unknown) for group, unknown in self.base.items()}
        return bases, {group: value_in(model, unknown) for group, unknown in self.slope.items()}


def _lines_of_solos(game: Game) -> dict[Group, tuple[Fraction, Fraction]]:
    """A base and a slope for each solo cost. One that is next to nothing stays 1, while the others grow."""
    solos = list(singletons(game.travellers))
    dearest = max(game.costs[solo] for solo in solos)
    slopes = {solo: (game.costs[solo] / dearest).limit_denominator(_SIMPLE) for solo in solos}
    to_whole = math.lcm(*(slope.denominator for slope in slopes.values()))
    return {solo: (Fraction(0 if slope else 1), slope * to_whole) for solo, slope in slopes.items()}
