"""Each property as a series of queries, fewest travellers first. A model of one is a counterexample."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, product

import z3

from ctgtheory import Group, Matching, Notion, ToolkitFault, show_matching
from ctgtheory.games.groups import singletons, subgroups
from ctgtheory.games.matchings import partitions
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, real, some, total

from ..axioms import SYMMETRIC
from ..symbolic.games import SymbolicGame, all_groups
from ..symbolic.protocol import SymbolicProtocol, numbered
from ctgtheory.support.z3_queries import solve
from ..symbolic.shapes import Shape, shapes
from .properties import EVERY_OPTIMUM, SOME_OPTIMUM, WELL_DEFINED, Property


@dataclass(frozen=True)
class Question:
    """Is there a game that meets the premise, and in which the property fails in this way?"""

    title: str
    travellers: int
    game: SymbolicGame
    failure: list[Term]
    premise: Callable[[], list[Term]]
    lean_premise: list[Term] | None = None  # follows from the premise, and often suffices


def group_title(size: int) -> str:
    """The title of a question about one group. Certificates refer to it."""
    return f"groups of {size}"


def _games_title(travellers: int, optimum: Matching = ()) -> str:
    return f"games of {travellers} travellers" + (
        f" with the optimum {show_matching(optimum)}" if optimum else ""
    )


def games_titles(asked: Property, capacity: int, most: int) -> Iterator[str]:
    """The titles of the questions of `about_games`, which need no protocol."""
    for travellers in range(1, most + 1):
        optima = partitions(numbered(travellers), all_groups(travellers, capacity))
        for optimum in optima if asked.form == EVERY_OPTIMUM else [()]:
            yield _games_title(travellers, optimum)


def about_groups(symbolic: SymbolicProtocol, asked: Property, capacity: int) -> Iterator[Question]:
    """Does a property of groups fail in some group, of each size in turn?"""
    for size in range(1, capacity + 1):
        group = numbered(size)
        game = SymbolicGame(symbolic, subgroups(group))
        if asked.form == WELL_DEFINED:
            yield Question(
                group_title(size), size, game, [z3.Not(game.shares(group).is_defined)], game.is_game
            )
            continue
        if asked.axiom is not None:
            solos = [game.costs[i,] for i in group]
            fails = z3.Not(asked.axiom.holds(game.shares(group).shares, game.costs[group], solos, Z3_LOGIC))
        else:
            assert asked.form == SYMMETRIC
            orders = [(*group[:n], group[n + 1], group[n], *group[n + 2 :]) for n in range(size - 1)]
            differences = (
                some([game.share(i, order) != game.share(i, group) for i in group]) for order in orders
            )
            fails = some(
                [every([game.shares(o).is_defined, d]) for o, d in zip(orders, differences, strict=True)]
            )
        yield Question(group_title(size), size, game, [fails, *game.is_defined()], game.is_game)


def about_shapes(
    symbolic: SymbolicProtocol, notion: Notion, capacity: int, most: int | None = None
) -> Iterator[Question]:
    """Does a move block an optimum? By the locality lemma these cover games of any size."""
    if not notion.is_local:
        raise ToolkitFault(f"the locality lemma does not cover {notion}")
    return (shape_question(symbolic, shape) for shape in shapes(notion, capacity, most))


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


def about_games(symbolic: SymbolicProtocol, asked: Property, capacity: int, most: int) -> Iterator[Question]:
    """Does the property fail in some game of up to `most` travellers, whichever of its groups are feasible?"""
    assert asked.notion is not None
    for travellers in range(1, most + 1):
        game = SymbolicGame(symbolic, all_groups(travellers, capacity), optional=True)
        for optimum in game.matchings if asked.form == EVERY_OPTIMUM else [()]:
            if asked.form == EVERY_OPTIMUM:
                failure = _is_a_broken_optimum(game, optimum, asked.notion)
            elif asked.form == SOME_OPTIMUM:
                failure = _every_optimum_is_broken(game, asked.notion)
            else:
                failure = [z3.Not(game.is_equilibrium(matching, asked.notion)) for matching in game.matchings]
            title = _games_title(travellers, optimum)
            yield Question(title, travellers, game, [*failure, *game.is_defined()], game.is_game)


def _is_a_broken_optimum(game: SymbolicGame, matching: Matching, notion: Notion) -> list[Term]:
    cost = game.total(matching)
    is_cheapest = [
        z3.Implies(game.are_feasible(rival), cost <= game.total(rival)) for rival in game.matchings
    ]
    return [game.are_feasible(matching), game.is_broken(matching, notion), *is_cheapest]


def _every_optimum_is_broken(game: SymbolicGame, notion: Notion) -> list[Term]:
    rival = z3.Real("cheaper_than_every_equilibrium")
    return [
        *(z3.Implies(game.is_equilibrium(m, notion), rival < game.total(m)) for m in game.matchings),
        some([every([game.are_feasible(m), rival == game.total(m)]) for m in game.matchings]),
    ]
