"""A question for Z3, whose solution is a counterexample; and the question about one shape of move."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product

import z3

from ctgtheory import Group, ToolkitFault
from ctgtheory.games.groups import singletons, subgroups
from ctgtheory.support.frozen import FrozenDict
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term, real, some, total

from ..symbolic.games import SymbolicGame
from ..symbolic.protocol import SymbolicProtocol
from ..symbolic.shapes import Shape


@dataclass(frozen=True)
class Question:
    """Is there a game that meets the premise, and in which the property fails in this way?

    Attributes:
        title: What it is about, such as "groups of 3". Certificates refer to it.
        travellers: How many a game that answers it has.
        game: The unknown game.
        failure: The conditions under which the property fails.
        premise: Gives what is assumed of the game. It is a function, since it is slow to build and often not needed.
        lean_premise: A few consequences of the premise, which are tried first because they often suffice.
        values: The unknowns of an axiom's own parameters, by name.
        name_matters: For a question about all games of one size. It gives the condition that renaming the
            travellers changes whether the property fails, under a protocol and in a domain that ignore names.
    """

    title: str
    travellers: int
    game: SymbolicGame
    failure: list[Term]
    premise: Callable[[], list[Term]]
    lean_premise: list[Term] | None = None
    values: Mapping[str, Term] = FrozenDict()
    name_matters: Callable[[], Term] | None = None


def group_title(size: int) -> str:
    """The title of a question about one group. Certificates refer to it."""
    return f"groups of {size}"


def shape_question(symbolic: SymbolicProtocol, shape: Shape) -> Question:
    """Can the shape's matching be optimal while one of its moves blocks it?"""
    game = SymbolicGame(symbolic, shape.groups)
    is_blocked = some([game.blocks(move, shape.matching) for move in shape.moves])
    lean_premise = _lean_premise(game, shape)
    _require_satisfiable(game, lean_premise, shape)
    failure = [is_blocked, *game.is_defined()]

    def premise() -> list[Term]:
        in_domain = game.is_game()
        is_optimal = _is_optimal(game, shape)
        _require_satisfiable(game, is_optimal, shape, in_domain)
        return [*in_domain, *is_optimal]

    return Question(str(shape), len(game.travellers), game, failure, premise, lean_premise)


def _lean_premise(game: SymbolicGame, shape: Shape) -> list[Term]:
    """The costs have the right signs, and neither the move nor splitting a group into solos saves anything."""
    solos = singletons(chain.from_iterable(shape.matching))
    used_costs = {group: game.costs[group] for group in [*game.priced, *solos]}
    conditions = game.symbolic.domain.signs(used_costs)

    after_the_move = [*shape.forms, *_left_behind(shape, shape.move.target)]
    conditions.append(game.total(shape.matching) <= game.total(after_the_move))
    for group in shape.matching:
        if len(group) > 1:
            conditions.append(game.costs[group] <= game.total(singletons(group)))
    return conditions


def _without(group: Group, leavers: Collection[str]) -> Group:
    return tuple(member for member in group if member not in leavers)


def _left_behind(shape: Shape, leavers: Collection[str]) -> list[Group]:
    """What remains of the shape's groups when these travellers leave them."""
    rests = [_without(group, leavers) for group in shape.matching]
    return [rest for rest in rests if rest]


def _is_optimal(game: SymbolicGame, shape: Shape) -> list[Term]:
    """The conditions that no matching of the shape's groups is cheaper than its own.

    To list every rival would take too long. But a rival carries some travellers in subgroups of the groups that
    form, and the other members of each touched group in subgroups of that group. So it is enough to choose those
    travellers, and to carry each set of travellers in its cheapest way.
    """
    cheapest, conditions = _cheapest_ways(game)
    own_cost = game.total(shape.matching)

    # For each group that forms: which of its members the rival carries in it or its subgroups, if any.
    choices = []
    for form in shape.forms:
        # A form that lies within one touched group is among that group's subgroups already.
        if not any(set(form) <= set(group) for group in shape.matching):
            choices.append([(), *subgroups(form)])

    for carried in product(*choices):
        leavers = set(chain.from_iterable(carried))
        rival = [*carried, *_left_behind(shape, leavers)]
        conditions.append(own_cost <= total(cheapest[group] for group in rival if group))
    return conditions


def _cheapest_ways(game: SymbolicGame) -> tuple[dict[Group, Term], list[Term]]:
    """For each group, an unknown that is at most the cheapest way to carry its members; and the conditions for that.

    A bound from above is enough, since the solver can always make each unknown as large as its bound.
    """
    cheapest = {}
    for group, cost in game.costs.items():
        cheapest[group] = cost if len(group) == 1 else z3.Real("least_" + "_".join(group))

    conditions = []
    for group, cost in game.costs.items():
        if len(group) == 1:
            continue
        conditions.append(cheapest[group] <= cost)
        # Or the first member rides with some of the others, and the rest are carried in their cheapest way.
        for rest in subgroups(group[1:]):
            conditions.append(cheapest[group] <= game.costs[_without(group, rest)] + cheapest[rest])
    return cheapest, conditions


def _require_satisfiable(
    game: SymbolicGame, premise: list[Term], shape: Shape, in_domain: Sequence[Term] = ()
) -> None:
    """Guard against a contradictory premise, which would prove anything.

    Where each group costs its size, every matching is optimal. So the premise must hold at those costs.
    """
    costs_are_sizes = [cost == real(len(group)) for group, cost in game.costs.items()]
    conditions = [*costs_are_sizes, *premise]
    # A user's own domain need not hold those costs, or any game of this shape. Then the shares are not defined there.
    if game.symbolic.domain.is_built_in:
        conditions += [*in_domain, *game.definitions()]
    if not solve(conditions, game.symbolic.deadline).is_satisfiable:
        raise ToolkitFault(f"the premise of the shape '{shape}' is not satisfiable")
