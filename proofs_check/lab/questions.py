"""A question for Z3, whose model is a counterexample; and the question about one shape of move."""

from __future__ import annotations

from collections.abc import Callable, Mapping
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
    """Is there a game that meets the premise, and in which the property fails in this way?"""

    title: str
    travellers: int
    game: SymbolicGame
    failure: list[Term]
    premise: Callable[[], list[Term]]
    lean_premise: list[Term] | None = None  # follows from the premise, and often suffices
    values: Mapping[str, Term] = FrozenDict()  # the unknowns of an axiom's own parameters


def group_title(size: int) -> str:
    """The title of a question about one group. Certificates refer to it."""
    return f"groups of {size}"


def shape_question(symbolic: SymbolicProtocol, shape: Shape) -> Question:
    """Can the shape's matching be optimal while one of its moves blocks it?"""
    game, travellers = SymbolicGame(symbolic, shape.groups), [i for group in shape.matching for i in group]
    blocks = some([game.blocks(move, shape.matching) for move in shape.moves])
    used = {group: game.costs[group] for group in [*game.priced, *singletons(travellers)]}
    lean = [
        *symbolic.domain.signs(used),
        game.total(shape.matching) <= game.total([*shape.forms, *_left(shape, shape.move.target)]),
    ]
    lean += [game.costs[group] <= game.total(singletons(group)) for group in shape.matching if len(group) > 1]
    _require_satisfiable(game, lean, shape)
    failure = [blocks, *game.is_defined()]

    def premise() -> list[Term]:
        terms = [*game.is_game(), *_is_optimal(game, shape)]
        _require_satisfiable(game, terms, shape)
        return terms

    return Question(str(shape), len(travellers), game, failure, premise, lean)


def _left(shape: Shape, leavers: Group) -> list[Group]:
    return [rest for group in shape.matching if (rest := tuple(i for i in group if i not in leavers))]


def _is_optimal(game: SymbolicGame, shape: Shape) -> list[Term]:
    """`least[G]` is at most the cheapest way to carry G's members, so partitions need not be listed.

    Any rival matching carries some travellers in subgroups of the groups that form, and the other members of
    each touched group in subgroups of that group.
    """
    least = {g: z3.Real("least_" + "_".join(g)) if len(g) > 1 else cost for g, cost in game.costs.items()}
    terms = []
    for group in (group for group in game.costs if len(group) > 1):
        terms.append(least[group] <= game.costs[group])
        for part in subgroups(group[1:]):
            terms.append(least[group] <= game.costs[tuple(i for i in group if i not in part)] + least[part])
    cost = game.total(shape.matching)
    # A form that lies within one touched group adds no group to the local game.
    crossing = [form for form in shape.forms if not any(set(form) <= set(group) for group in shape.matching)]
    for parts in product(*([(), *subgroups(form)] for form in crossing)):
        rival = [*parts, *_left(shape, tuple(chain.from_iterable(parts)))]
        terms.append(cost <= total(least[group] for group in rival if group))
    return terms


def _require_satisfiable(game: SymbolicGame, premise: list[Term], shape: Shape) -> None:
    """A contradictory premise would prove anything. Where each group costs its size, every matching is optimal."""
    additive = [cost == real(len(group)) for group, cost in game.costs.items()]
    if solve([*additive, *premise, *game.definitions()], game.symbolic.deadline).is_satisfiable is not True:
        raise ToolkitFault(f"the premise of the shape '{shape}' is not satisfiable")
