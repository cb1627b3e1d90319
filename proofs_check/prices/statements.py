"""The statements about a whole game's price that are put to Z3."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import z3

from ctgtheory import Group, Matching, Notion
from ctgtheory.support.z3_queries import Query, is_linear
from ctgtheory.support.z3_terms import Term, every, real, some

from ..symbolic.games import SymbolicGame, all_groups
from ..symbolic.protocol import SymbolicProtocol
from .witness import Price


class PriceQuestion(NamedTuple):
    """Which price is asked for: of which protocol, and under which notion."""

    symbolic: SymbolicProtocol
    notion: Notion
    price: Price

    @property
    def obstacle(self) -> str:
        """Why no formula stands for the user's protocol, notion or domain. Any game that is replayed can show that."""
        return self.symbolic.obstacle or self.notion.obstacle or self.symbolic.domain.obstacle

    def sets_price(self, game: SymbolicGame, matching: Matching) -> Term:
        """The game's price is at least this matching's cost over any other's."""
        terms = [game.is_equilibrium(matching, self.notion)]
        if self.price == Price.STABILITY:
            for other in game.matchings:
                is_cheaper = game.total(other) < game.total(matching)
                terms.append(z3.Implies(is_cheaper, game.is_broken(other, self.notion)))
        return every(terms)


def with_values(assertions: Sequence[Term], values: Sequence[tuple[Term, Term]]) -> list[Term]:
    """The assertions with some unknowns fixed. The numbers are put in, so that products with them are linear."""
    equations = [unknown == value for unknown, value in values]  # these only bring them into the model
    return [z3.substitute(every(list(assertions)), *values), *equations]


class PricedGames:
    """Some games with unknown costs, whose price is at least `paid` over `rival`.

    Attributes:
        game: The unknowns.
        equilibrium: The matching that costs `paid`. It is empty where the solver chooses it.
    """

    def __init__(
        self, game: SymbolicGame, terms: Sequence[Term], paid: Term, rival: Term, equilibrium: Matching = ()
    ) -> None:
        self.game = game
        self.equilibrium = equilibrium
        self._paid = paid
        self._rival = rival
        self._terms = [*terms, *game.is_defined(), *game.is_game(), *game.definitions(), *game.stands_alone()]

    def above(self, ratio: Fraction, *, or_at: bool = False) -> list[Term]:
        """The terms for a game with a higher price, or with `or_at` one at least as high."""
        limit = real(ratio) * self._rival
        return [*self._terms, self._paid >= limit if or_at else self._paid > limit]

    @cached_property
    def is_linear(self) -> bool:
        """Whether the terms multiply no two unknowns, so that Z3 can be expected to settle them."""
        return is_linear(self._terms)


class GamesOfLayout(PricedGames):
    """The games with exactly these feasible groups, in which the first matching sets the price."""

    def __init__(
        self, question: PriceQuestion, groups: Sequence[Group], equilibrium: Matching, rival: Matching
    ) -> None:
        game = SymbolicGame(question.symbolic, groups)
        terms = [question.sets_price(game, equilibrium)]
        super().__init__(game, terms, game.total(equilibrium), game.total(rival), equilibrium)


class AllGames(PricedGames):
    """All games of one size at once: the solver chooses the feasible groups and their costs."""

    def __init__(self, question: PriceQuestion, travellers: int, capacity: int) -> None:
        self.price = question.price
        game = SymbolicGame(question.symbolic, all_groups(travellers, capacity), optional=True)
        paid, rival = z3.Reals("equilibrium_cost rival_cost")
        stable = {matching: game.is_equilibrium(matching, question.notion) for matching in game.matchings}
        terms = [
            some([every([is_stable, paid == game.total(m)]) for m, is_stable in stable.items()]),
            some([every([game.are_feasible(m), rival == game.total(m)]) for m in stable]),
        ]
        if self.price == Price.STABILITY:
            terms += [z3.Implies(is_stable, paid <= game.total(m)) for m, is_stable in stable.items()]
        super().__init__(game, terms, paid, rival)

    def bound(self, ratio: Fraction) -> Query:
        """The query that is unsatisfiable if no game's price is above this ratio."""
        return Query(f"a game whose price of {self.price} is above {ratio}", self.above(ratio))
