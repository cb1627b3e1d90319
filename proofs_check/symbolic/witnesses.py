"""From a satisfiable query to a game that a person can read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Any, TypeVar

import z3

from ctgtheory import Game
from ctgtheory.games.domains import data_of, game_of
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term

from .games import SymbolicGame

T = TypeVar("T")

_BOUNDS = (2, 3, 4, 6, 9, 14, 25, 100, 10_000)
_ROUNDINGS = (*range(2, 200), *range(200, 5000, 37))  # the dearest cost, where Z3 finds no whole ones in time
_EFFORT = 0.4  # for each bound: small costs are a courtesy
_SPARE_SECONDS = 2  # of a user's time limit, that are not spent on that courtesy


def whole_within(terms: Sequence[Term], bound: int) -> list[Term]:
    """Each term is a whole number, at most `bound` from 0."""
    return [
        z3.And(term == z3.ToReal(z3.Int(f"whole_{term}")), -bound <= term, term <= bound) for term in terms
    ]


def smallest_witness(
    game: SymbolicGame,
    assertions: Sequence[Term],
    model: Any,
    replay: Callable[[Game], T | None],
    deadline: Deadline,
) -> T | None:
    """What `replay` makes of the first game that it accepts: with small whole costs, or else the model's."""
    return next(filter(None, (replay(one) for one, _ in witnesses(game, assertions, model, deadline))), None)


def witnesses(
    game: SymbolicGame, assertions: Sequence[Term], model: Any, deadline: Deadline
) -> Iterator[tuple[Game, Any]]:
    """Games in the domain that may satisfy the assertions, simplest first, each with the model that it is from."""
    candidates = _candidates(game, assertions, model, deadline)
    return (pair for pair in candidates if game.symbolic.domain.allows(pair[0].costs, data_of(pair[0])))


def _candidates(
    game: SymbolicGame, assertions: Sequence[Term], model: Any, deadline: Deadline
) -> Iterator[tuple[Game, Any]]:
    gave_up = 0
    for bound in _BOUNDS:
        if gave_up < 3 and deadline.remaining > _SPARE_SECONDS:
            whole = whole_within([*game.costs.values(), *game.data()], bound)
            answer = solve([*assertions, *whole], deadline, _EFFORT)
            gave_up += answer.is_satisfiable is None
            if answer.is_satisfiable:
                yield game.game_in(answer.model), answer.model
    found = game.game_in(model)
    dearest = max(map(abs, found.costs.values())) or Fraction(1)
    for top in takewhile(lambda top: top < dearest * found.scale, _ROUNDINGS):
        yield _scaled(found, top / dearest), model
    yield _scaled(found, Fraction(found.scale)), model
    yield found, model


def _scaled(game: Game, factor: Fraction) -> Game:
    """With each cost multiplied, and then rounded."""
    return game_of(
        {group: Fraction(round(cost * factor)) for group, cost in game.costs.items()}, data_of(game)
    )
