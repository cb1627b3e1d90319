"""From a satisfiable query to a game that a person can read.

Z3's own solution often has costs such as 100897/60431. A *witness* is a game that shows the same thing, if possible
with small whole costs. Rounding may spoil it, so the caller must replay each game that it is offered.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import z3

from ctgtheory import Game
from ctgtheory.games.domains import data_of, game_of
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term

from .games import SymbolicGame

T = TypeVar("T")

_BOUNDS = (2, 3, 4, 6, 9, 14, 25, 100, 10_000)  # Z3 is asked for whole costs up to each of these in turn
_ROUNDINGS = (*range(2, 200), *range(200, 5000, 37))  # the dearest cost is scaled to each of these in turn

# Small costs are a courtesy, so little is spent on them.
_EFFORT_FOR_A_BOUND = 0.4
_MOST_GIVEN_UP = 3
_SPARE_SECONDS = 2  # this much of a user's time limit is left for other work


def whole_within(terms: Sequence[Term], bound: int) -> list[Term]:
    """The conditions that each term is a whole number, at most `bound` from 0."""
    conditions = []
    for term in terms:
        is_whole = term == z3.ToReal(z3.Int(f"whole_{term}"))
        conditions.append(z3.And(is_whole, -bound <= term, term <= bound))
    return conditions


def witnesses(
    game: SymbolicGame, assertions: Sequence[Term], model: Any, deadline: Deadline
) -> Iterator[tuple[Game, Any]]:
    """Games in the domain that may satisfy a query.

    Args:
        game: The game that the query is about.
        assertions: The query.
        model: A solution of it.
        deadline: The user's time limit.

    Yields:
        Each game, simplest first, with the model that it comes from. That model has the parameters' values.
    """
    domain = game.symbolic.domain
    for whole_model in _whole_models(game, assertions, deadline):
        candidate = game.game_in(whole_model)
        if domain.allows(candidate.costs, data_of(candidate)):
            yield candidate, whole_model
    for candidate in _roundings(game.game_in(model)):
        if domain.allows(candidate.costs, data_of(candidate)):
            yield candidate, model


def smallest_witness(
    game: SymbolicGame,
    assertions: Sequence[Term],
    model: Any,
    replay: Callable[[Game], T | None],
    deadline: Deadline,
) -> T | None:
    """What `replay` makes of the first of the `witnesses` that it accepts, or None if it accepts none."""
    for candidate, _ in witnesses(game, assertions, model, deadline):
        replayed = replay(candidate)
        if replayed:
            return replayed
    return None


def _whole_models(game: SymbolicGame, assertions: Sequence[Term], deadline: Deadline) -> Iterator[Any]:
    """Solutions in which the costs and the data are whole numbers, under ever larger bounds."""
    given_up = 0
    for bound in _BOUNDS:
        if given_up == _MOST_GIVEN_UP or deadline.remaining <= _SPARE_SECONDS:
            return
        are_whole = whole_within([*game.costs.values(), *game.data()], bound)
        answer = solve([*assertions, *are_whole], deadline, _EFFORT_FOR_A_BOUND)
        if answer.is_satisfiable:
            yield answer.model
        elif answer.is_satisfiable is None:
            given_up += 1


def _roundings(game: Game) -> Iterator[Game]:
    """The game with its costs scaled and rounded, ever more finely, and at last the game itself."""
    dearest = max(abs(cost) for cost in game.costs.values()) or Fraction(1)
    for new_dearest in _ROUNDINGS:
        # `game.scale` is the least factor that makes every cost whole. From there on, rounding gains nothing.
        if new_dearest >= dearest * game.scale:
            break
        yield _scaled_and_rounded(game, new_dearest / dearest)
    yield _scaled_and_rounded(game, Fraction(game.scale))
    yield game


def _scaled_and_rounded(game: Game, factor: Fraction) -> Game:
    costs = {group: Fraction(round(cost * factor)) for group, cost in game.costs.items()}
    return game_of(costs, data_of(game))
