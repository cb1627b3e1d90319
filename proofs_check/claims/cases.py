"""The cases that claims are tested on: how they are saved, how they are drawn, and the usual premises."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from random import Random
from typing import Any, Generic, TypeVar

from ctgtheory import Game, Roommates, load, shares
from ctgtheory.files import game_text
from ctgtheory.games.domains import MONOTONE
from reductions import X3C, Formula, read_dimacs, read_x3c

from .drawing import Sized, games_of_shares, lists_of_partners, monotone_games

T = TypeVar("T")

FEW_TRAVELLERS = 9  # up to here every matching can be tried
MANY_TRAVELLERS = 100  # for a check that leaves the search to the optimiser


@dataclass(frozen=True)
class Kind(Generic[T]):
    """How one kind of case is saved, so that `--game` replays it, and how it is measured."""

    suffix: str
    text: Callable[[T], str]
    read: Callable[[Any], T]
    sizes: Callable[[T], Mapping[str, int]] = lambda _: {}


GAMES: Kind[Game] = Kind(
    ".json", game_text, load, lambda game: {"travellers": len(game.travellers), "capacity": game.capacity}
)
LISTS: Kind[Roommates] = Kind(
    ".json",
    lambda lists: game_text(lists.game()),
    lambda path: Roommates.from_shares(shares(load(path))),
    lambda lists: {"travellers": len(lists.lists)},
)
FORMULAS: Kind[Formula] = Kind(
    ".cnf", Formula.text, read_dimacs, lambda one: {"variables": one.variables, "clauses": len(one.clauses)}
)
EXACT_COVERS: Kind[X3C] = Kind(
    ".x3c", X3C.text, read_x3c, lambda one: {"elements": len(one.universe), "triples": len(one.triples)}
)


def _with_triangle(lists: Roommates) -> Roommates:
    """The first three each like the next best, and the previous second best. So no matching is stable."""
    three = list(lists.lists)[:3]
    changed: dict[str, Any] = dict(lists.lists)
    for place, agent in enumerate(three if len(three) == 3 else []):
        others = ([other for other in tier if other not in three] for tier in lists.lists[agent])
        changed[agent] = [three[place - 2], three[place - 1], *filter(None, others)]
    return Roommates.of(changed)


def _often_unsolvable(lists: Sized[Roommates]) -> Sized[Roommates]:
    """Small random lists nearly always have a stable matching, so some get a triangle."""

    def draw(chance: Random, travellers: int) -> Roommates:
        one = lists.draw(chance, travellers)
        return _with_triangle(one) if chance.random() < 1 / 3 else one

    return Sized(draw, lists.usual)


def _clauses(variables: int, length: int) -> list[tuple[int, ...]]:
    chosen = combinations(range(1, variables + 1), length)
    return [clause for some in chosen for clause in product(*((v, -v) for v in some))]


MONOTONE_GAMES = monotone_games(6, 4)
MONOTONE_PAIRS = monotone_games(7, 2)
GAMES_WITH_SHARES = games_of_shares(5, 4)
ANY_LISTS = _often_unsolvable(lists_of_partners(6))
STRICT_LISTS = _often_unsolvable(lists_of_partners(6, ties=False))
# Dense enough to be unsatisfiable often, and with no clause that forces a value.
HARD_FORMULAS = Sized(
    lambda chance, _: Formula.of(chance.sample(_clauses(3, 2) + _clauses(3, 3), chance.randint(5, 11))), 0
)


def triangle() -> Roommates:
    """No TSE and no RSIE."""
    return Roommates.of({"A": [*"BC"], "B": [*"CA"], "C": [*"AB"]})


def triangle_with_tail() -> Roommates:
    """No TSE, but an RSIE: A takes D, and nobody is left to be joined."""
    return Roommates.of({"A": [*"BCD"], "B": [*"CA"], "C": [*"AB"], "D": "A"})


def tight_formulas() -> list[Formula]:
    """Unsatisfiable formulas that need every clause, and each of them without its last."""
    unsatisfiable = [_clauses(2, 2), [(1, 2), (1, -2), *((-1, *pair) for pair in product((2, -2), (3, -3)))]]
    return [Formula.of(kept) for clauses in unsatisfiable for kept in (clauses, clauses[:-1])]


def is_satisfiable(formula: Formula) -> bool:
    """Whether the formula has a model."""
    return any(True for _ in formula.models())


FORMULA_SIDES: dict[str, Callable[[Formula], bool]] = {
    "satisfiable": is_satisfiable,
    "unsatisfiable with no unit or empty clause": lambda formula: (
        all(len(set(clause)) > 1 for clause in formula.clauses) and not is_satisfiable(formula)
    ),
}


def is_monotone(game: Game) -> str | None:
    """The premise that costs are positive, and that no group costs less than a subgroup."""
    return None if all(MONOTONE.conditions(game.costs)) else "the costs are not positive and monotone"


def has_shares(game: Game) -> str | None:
    """The premise that the game comes with shares."""
    return "the game has no shares of its own" if game.given_shares is None else None


def is_budget_balanced(game: Game) -> str | None:
    """The premise that the game's own shares sum to each group's cost."""
    is_balanced = all(sum(paid) == game.costs[group] for group, paid in (game.given_shares or {}).items())
    return has_shares(game) or (None if is_balanced else "its shares are not budget balanced")


def has_pairs_only(game: Game) -> str | None:
    """The premise that no group has more than two members."""
    return "the game has groups of more than two" if game.capacity > 2 else None


def is_small(game: Game) -> str | None:
    """The premise that every matching of the game can be tried."""
    return _too_many(len(game.travellers))


def is_not_huge(game: Game) -> str | None:
    """The premise that the optimiser soon finds the game's worst equilibrium."""
    is_huge = len(game.travellers) > MANY_TRAVELLERS
    return f"the check is for up to {MANY_TRAVELLERS} travellers" if is_huge else None


def are_few(lists: Roommates) -> str | None:
    """The premise that every matching of the roommates can be tried."""
    return _too_many(len(lists.lists))


def _too_many(travellers: int) -> str | None:
    if travellers > FEW_TRAVELLERS:
        return f"the check tries every matching, for up to {FEW_TRAVELLERS} travellers"
    return None


def is_strict(lists: Roommates) -> str | None:
    """The premise that no list has a tie."""
    return None if lists.is_strict else "the lists have ties"
