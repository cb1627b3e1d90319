"""Checks of one case that several claims share. Each returns what is wrong, or None."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Any, TypeVar

from ctgtheory import (
    Game,
    Matching,
    Notion,
    Roommates,
    Shares,
    all_matchings,
    analyse,
    optimal_matchings,
    shares,
    show_matching,
)
from ctgtheory.notions.check import first_deviation
from ctgtheory.protocols import ProtocolLike, as_protocol
from reductions import Reduction, check_reduction

from ..lab.properties import as_property
from ..lab.trials import Trial
from .cases import FEW_TRAVELLERS

T = TypeVar("T")

MOST_OPTIMA = 2_000


class TooManyOptima(Exception):
    """The check of a case is left unfinished, and the result says so."""


def first(faults: Iterable[str | None]) -> str | None:
    """The first fault, if there is one. Later ones are not computed."""
    return next(filter(None, faults), None)


def stable_matchings(priced: Shares, notion: Notion) -> list[Matching]:
    """The equilibria, found by trying every matching."""
    return [m for m in all_matchings(priced.game) if first_deviation(priced, m, notion) is None]


@lru_cache(maxsize=1024)  # many claims ask this of the same random games
def own_equilibria(game: Game, notion: Notion) -> tuple[Matching, ...]:
    """Under the game's own shares."""
    return tuple(stable_matchings(shares(game), notion))


@lru_cache(maxsize=128)  # and this, which for a large game takes the optimiser
def optima(game: Game) -> list[Matching]:
    """Every cheapest matching. Raises `TooManyOptima` rather than give only some."""
    found = list(islice(optimal_matchings(game), MOST_OPTIMA + 1))
    if len(found) > MOST_OPTIMA:
        raise TooManyOptima(f"the game has more than {MOST_OPTIMA:,} optima, which is too many to check")
    return found


class _Trial(Trial):
    @cached_property
    def optima(self) -> list[Matching]:
        return optima(self.game)


def exceeds(
    protocol: ProtocolLike, notion: Notion, bound: Callable[[int], Fraction], game: Game
) -> str | None:
    """An equilibrium that costs more than the optimum times the `bound` for the game's capacity."""
    ratio = bound(game.capacity)
    if len(game.travellers) > FEW_TRAVELLERS:
        table = analyse(game, [protocol], [notion], jobs=1)
        least, candidates = table.optimum.cost or 0, list(filter(None, [table.rows[0].worst.matching]))
    else:
        candidates = list(all_matchings(game))
        least = min(map(game.total, candidates))
    priced, dear = shares(game, protocol), (m for m in candidates if game.total(m) > ratio * least)
    stable = (matching for matching in dear if first_deviation(priced, matching, notion) is None)
    return first(f"{show_matching(matching)} costs over {ratio} times the optimum" for matching in stable)


def lists_have(notion: Notion, lists: Roommates) -> bool:
    """Whether the game of these lists has such an equilibrium."""
    return bool(own_equilibria(lists.game(), notion))


def with_and_without(what: str, has: Callable[[T], bool]) -> dict[str, Callable[[T], bool]]:
    """The two sides of an "if and only if"."""
    return {f"with {what}": has, "without": lambda case: not has(case)}


def breaks_implication(stronger: Notion, weaker: Notion, game: Game) -> str | None:
    """A matching that meets the first notion and not the second, under the game's own shares."""
    priced = shares(game)
    broken = ((m, first_deviation(priced, m, weaker)) for m in own_equilibria(game, stronger))
    return first(
        f"{show_matching(m)} meets {stronger}, but {deviation}" for m, deviation in broken if deviation
    )


def breach(protocols: Sequence[ProtocolLike], properties: Sequence[str], game: Game) -> str | None:
    """How one of the protocols fails to have one of the properties, which are named as in an audit."""
    trials = (_Trial(game, as_protocol(protocol)) for protocol in protocols)
    found = (trial.counterexample(as_property(name)) for trial in trials for name in properties)
    return first(counterexample.story for counterexample in found if counterexample)


def breaks(protocol: ProtocolLike, *properties: str) -> Callable[[Game], str | None]:
    """The check that one protocol has these properties on a game."""
    return partial(breach, [protocol], properties)


def reduction_fault(reduction: Reduction[Any, Any, Any, Any], most: int, source: Any) -> str | None:
    """Solves both sides, and maps up to `most` solutions of each to the other."""
    return check_reduction(reduction, source, most).fault


def answers_differ(reduction: Reduction[Any, Any, Any, Any], source: Any) -> str | None:
    """Compares only the two answers, so an altered reduction is not refuted merely by its solution maps."""
    ours = any(True for _ in reduction.source.solutions(source))
    theirs = any(True for _ in reduction.target.solutions(reduction.instance(source)))
    return None if ours == theirs else "only one of the two instances has a solution"
