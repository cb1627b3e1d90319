"""Families of games with costs a + t b, whose price approaches a limit as t grows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import z3

from ctgtheory import Game, Group, Matching, Table
from ctgtheory.games.groups import show_group, show_matching
from ctgtheory.games.rides import Ride
from ctgtheory.support.exact import show
from ctgtheory.support.tables import Records, Tabular
from ctgtheory.support.z3_queries import Query, solve
from ctgtheory.support.z3_terms import Term, every, real, some, total, value_in

from ..symbolic.games import SymbolicGame
from ..symbolic.protocol import unknown_datum
from ..symbolic.witnesses import whole_within
from .statements import PriceQuestion
from .witness import Witness

FIRST_T = 100
LARGE_T = 1000  # a game whose costs are near multiples of this suggests a family
_EFFORT = 4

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
            growing = "t" if slope == 1 else f"{show(slope)} t"
            constant = f" {'+' if base > 0 else '-'} {show(abs(base))}" if base else ""
            return growing + constant if slope else show(base)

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


def find_family(question: PriceQuestion, like: Witness, limit: Fraction | None) -> Family | None:
    """A family on this game's groups whose price approaches the limit, with its proof for all t."""
    for base, slope in _guesses(question, like, limit):
        family = Family(base, slope, like.equilibrium, like.optimum, data=like.game.data)
        if family.approaches(limit):
            proof = family.exceptions(question)
            if solve(proof.assertions, question.symbolic.deadline, _EFFORT).is_satisfiable is False:
                return replace(family, proof=proof)
    return None


def _guesses(question: PriceQuestion, like: Witness, limit: Fraction | None) -> Iterator[tuple[Costs, Costs]]:
    """The game itself, read as the member at `LARGE_T`; then small whole numbers that work for two values of t."""
    costs = like.game.costs
    yield (
        {g: cost % LARGE_T for g, cost in costs.items()},
        {g: Fraction(c // LARGE_T) for g, c in costs.items()},
    )
    base, slope = ({g: z3.Real(f"{name}_{'_'.join(g)}") for g in costs} for name in "ab")
    top, bottom = (total(slope[group] for group in matching) for matching in (like.equilibrium, like.optimum))
    wanted = [top > 0, bottom == 0 if limit is None else top >= real(limit) * bottom]
    wanted += [term >= 0 for term in slope.values()]
    for t in (FIRST_T, 10**9):
        at_t = {g: base[g] + t * slope[g] for g in base}
        wanted += _claim(question, at_t, like.game.data, like.equilibrium, f"_at_{t}")
    gave_up = 0
    for bound in (2, 4, 12, 60, None):
        whole = [] if bound is None else whole_within([*base.values(), *slope.values()], bound)
        answer = solve([*wanted, *whole], question.symbolic.deadline, _EFFORT)
        if answer.is_satisfiable:
            a, b = ({g: value_in(answer.model, own[g]) for g in costs} for own in (base, slope))
            yield a, b
        elif (gave_up := gave_up + (answer.is_satisfiable is None)) == 2:
            return
