"""Easy special cases of a query that is too hard for Z3.

Most hard queries multiply or divide by solo costs, as a proportional split does. With numbers in place of the solo
costs they become linear, and Z3 answers at once. A solution of a special case is a solution of the query. That a
special case has none proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import cycle
from random import Random

import z3

from ctgtheory.support.z3_queries import Query
from ctgtheory.support.z3_terms import Term, every, real
from ctgtheory.usercode.unknown import parameter

from ..symbolic.games import SymbolicGame
from ..symbolic.parameters import Ranges

# The travellers take their solo costs from each of these in turn. The dear ones pass a rule's thresholds.
_SOLO_COSTS = ((1,), (100,), (1, 2), (2, 3, 4, 5), (5, 4, 3, 2), (10, 1, 1, 10), (9, 12, 10, 11))

# How far along its range each parameter is set, case by case.
_PARTS_OF_A_RANGE = (Fraction(0), Fraction(1), Fraction(1, 2))


def special_cases(query: Query, game: SymbolicGame, ranges: Ranges) -> Iterator[Query]:
    """The query with numbers for the solo costs, the data and the parameters with `ranges`, in a few ways."""
    for number in range(len(_SOLO_COSTS)):
        yield _with_numbers(
            query, [*_solo_costs(game, number), *_data(game, number), *_parameters(ranges, number)]
        )


def at_the_ends(query: Query, ranges: Ranges) -> Iterator[Query]:
    """The query with each parameter at the lower end of its range, and with each at the upper end."""
    for number in 0, 1:
        yield _with_numbers(query, list(_parameters(ranges, number)))


def _with_numbers(query: Query, fixed: list[tuple[Term, Term]]) -> Query:
    # The equations are kept too, so that a solution still gives each unknown its value.
    equations = [unknown == value for unknown, value in fixed]
    return Query(query.title, [z3.substitute(every(list(query.assertions)), *fixed), *equations], query.case)


def _solo_costs(game: SymbolicGame, number: int) -> Iterator[tuple[Term, Term]]:
    for traveller, cost in zip(game.travellers, cycle(_SOLO_COSTS[number])):
        yield game.costs[traveller,], real(cost)


def _data(game: SymbolicGame, number: int) -> Iterator[tuple[Term, Term]]:
    symbolic = game.symbolic
    chance = Random(number)
    for name in symbolic.columns:
        seats = symbolic.domain.seats(name, game.costs)
        for (traveller, group), value in symbolic.domain.column(name).drawn(seats, chance).items():
            yield symbolic.datum(traveller, name, group), real(value)


def _parameters(ranges: Ranges, number: int) -> Iterator[tuple[Term, Term]]:
    part = _PARTS_OF_A_RANGE[number % len(_PARTS_OF_A_RANGE)]
    for name, allowed in ranges.items():
        yield parameter(name), real(allowed.low + part * (allowed.high - allowed.low))
