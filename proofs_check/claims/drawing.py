"""Drawing a claim's random cases, by Hypothesis or by a plain seeded generator.

Both follow the description in `random_cases.py`. The cases come in batches, each with its own seed, so that cores
can share the work.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Generic, TypeVar

from hypothesis import strategies as st

from ctgtheory import Game, Roommates
from ctgtheory.games.domains import MONOTONE, Domain
from ctgtheory.support.verdicts import TextEnum
from reductions import X3C, Formula

from ..random_cases import (
    random_exact_cover,
    random_formula,
    random_game,
    random_lists,
    random_shares,
    random_size,
)
from ..sampling import HypothesisChance, sample, smallest_failing, without_needless_groups

T = TypeVar("T")
U = TypeVar("U")

BATCH = 100

# After ten cases, Hypothesis spends most of a run on slight changes to the last case. A hundred cases would then
# be about twenty different games, so a batch is drawn in many short runs.
_SHORT_RUN = 10
_SMALLER_SIZES = (3, 4)
_TRIES_AT_A_SMALLER_SIZE = 300


class Drawer(TextEnum):
    """Who makes the choices of a random case."""

    HYPOTHESIS = "hypothesis"
    SEEDED = "seeded"


@dataclass(frozen=True)
class Sized(Generic[T]):
    """Random cases that follow `verify --travellers`. Either drawer can draw them.

    Attributes:
        draw: Makes a case with the given number of travellers.
        usual: The most travellers, if the user names no number. It is 0 for cases that have no travellers.
    """

    draw: Callable[[Random, int], T]
    usual: int

    def map(self, change: Callable[[T], U]) -> Sized[U]:
        """The same cases, each changed by a function."""
        return Sized(lambda chance, travellers: change(self.draw(chance, travellers)), self.usual)

    def __or__(self, other: Sized[T]) -> Sized[T]:
        return Sized(lambda chance, size: chance.choice([self, other]).draw(chance, size), self.usual)

    def draw_up_to(self, chance: Random, most: int | None) -> T:
        """A case with at most so many travellers, or else the usual number."""
        most = most or self.usual
        return self.draw(chance, random_size(chance, min(2, most), most))


Source = Sized[T] | st.SearchStrategy[T]


@dataclass(frozen=True)
class Batch:
    """Which cases to draw: so many, as the batch of this number, with at most so many travellers."""

    number: int
    count: int
    seed: int
    travellers: int | None
    drawer: Drawer = Drawer.SEEDED

    def seeds_of_runs(self) -> Iterator[int]:
        """A seed for each of Hypothesis's short runs. There are enough even if most cases are repeats."""
        chance = Random(f"{self.seed} {self.number}")
        for _ in range(2 + self.count // 3):
            yield chance.getrandbits(64)


def drawn(source: Source[T], batch: Batch) -> list[T]:
    """The same cases for the same batch. Hypothesis's all differ, so it may find fewer than are asked for."""
    if isinstance(source, Sized) and batch.drawer is Drawer.SEEDED:
        chance = Random(f"{batch.seed} {batch.number}")
        return [source.draw_up_to(chance, batch.travellers) for _ in range(batch.count)]

    strategy = _as_strategy(source, batch.travellers)
    cases: list[T] = []
    for seed in batch.seeds_of_runs():
        if len(cases) >= batch.count:
            break
        for case in sample(strategy, _SHORT_RUN, seed):
            if case not in cases:
                cases.append(case)
    return cases[: batch.count]


def shrunk(source: Source[T], batch: Batch, failing: T, fails: Callable[[T], bool]) -> T:
    """A small case that fails, as this one of the batch does."""
    small = None
    if batch.drawer is Drawer.HYPOTHESIS:
        # Hypothesis can shrink only a case that it has just drawn, so the batch's runs are made again.
        strategy = _as_strategy(source, batch.travellers)
        runs = (smallest_failing(strategy, fails, _SHORT_RUN, seed) for seed in batch.seeds_of_runs())
        small = next((found for found in runs if found is not None), None)
    if small is None:
        small = without_needless_groups(failing, fails)

    # Small steps can end at a case that needs all its travellers, though quite another case has fewer.
    if isinstance(source, Sized):
        for travellers in _SMALLER_SIZES:
            if travellers >= _travellers_of(small):
                break
            of_this_size = _driven(partial(_with_travellers, source, travellers))
            found = smallest_failing(of_this_size, fails, _TRIES_AT_A_SMALLER_SIZE, batch.seed)
            if found is not None:
                return found
    return small


def _travellers_of(case: object) -> int:
    if isinstance(case, Game):
        return len(case.travellers)
    return len(case.lists) if isinstance(case, Roommates) else 0


def _with_travellers(source: Sized[T], travellers: int, chance: Random) -> T:
    return source.draw(chance, travellers)


def _as_strategy(source: Source[T], most_travellers: int | None) -> st.SearchStrategy[T]:
    if isinstance(source, Sized):
        return _driven(partial(source.draw_up_to, most=most_travellers))
    return source


@st.composite
def _driven(draw: st.DrawFn, describe: Callable[[Random], T]) -> T:
    return describe(HypothesisChance(draw))


def monotone_games(usual: int, capacity: int, domain: Domain = MONOTONE) -> Sized[Game]:
    """Sparse and dense games of costs, rich in ties."""
    return Sized(lambda chance, travellers: random_game(chance, travellers, capacity, domain), usual)


def games_of_shares(usual: int, capacity: int) -> Sized[Game]:
    """Games with arbitrary positive shares. Each cost is their sum, so the budget balances."""
    return Sized(
        lambda chance, travellers: Game.from_shares(random_shares(chance, travellers, capacity)), usual
    )


def lists_of_partners(usual: int, *, ties: bool = True) -> Sized[Roommates]:
    """Mutual lists of partners."""
    return Sized(lambda chance, travellers: random_lists(chance, travellers, ties=ties), usual)


def exact_cover_instances(*sizes: int) -> Sized[X3C]:
    """Instances with one of these numbers of elements. Half have a planted cover."""
    return Sized(lambda chance, _: random_exact_cover(chance, chance.choice(sizes)), 0)


def loose_formulas(most_variables: int, most_clauses: int) -> Sized[Formula]:
    """Formulas with long, empty and repeated clauses, and repeated and complementary literals."""
    return Sized(lambda chance, _: random_formula(chance, most_variables, most_clauses), 0)
