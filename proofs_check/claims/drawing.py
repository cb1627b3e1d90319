"""Random cases of any size. They come in batches, each with its own seed, so that cores can share the work."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import Generic, TypeVar

from hypothesis import strategies as st

from ctgtheory import Game, Group, Roommates, random_roommates, shares
from ctgtheory.games.domains import MONOTONE, Domain
from ctgtheory.games.groups import one_fewer
from ctgtheory.games.rides import Ride
from reductions import X3C, Formula, random_x3c

from ..sampling import sample, smallest_failing

T = TypeVar("T")
U = TypeVar("U")

BATCH = 100
_ALL_ARE_NEAR = 7  # in a larger game most pairs are infeasible, as in a city
_JITTER = 8
_TRIES_AT_A_SMALLER_SIZE = 200


@dataclass(frozen=True)
class Sized(Generic[T]):
    """Random cases that follow `verify --travellers`. They are far quicker to draw than Hypothesis's.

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


Source = Sized[T] | st.SearchStrategy[T]


@dataclass(frozen=True)
class Batch:
    """Which cases to draw: so many, as the batch of this number, with at most so many travellers."""

    number: int
    count: int
    seed: int
    travellers: int | None

    @property
    def own_seed(self) -> int:
        """Hypothesis's seed. Users' seeds have 64 bits, so no two batches share one."""
        return self.seed + (self.number << 64)


def drawn(source: Source[T], batch: Batch) -> list[T]:
    """The same cases for the same batch. Hypothesis may find fewer than are asked for."""
    if not isinstance(source, Sized):
        return sample(source, batch.count, batch.own_seed)
    chance, most = Random(f"{batch.seed} {batch.number}"), batch.travellers or source.usual
    sizes = range(min(2, most), most + 1)  # larger ones come more often: tiny games say little
    return [source.draw(chance, most and chance.choices(sizes, sizes)[0]) for _ in range(batch.count)]


def shrunk(source: Source[T], batch: Batch, failing: T, fails: Callable[[T], bool]) -> T:
    """A small case that fails, as this one of the batch does."""
    if isinstance(source, Sized):
        chance, most = Random(batch.own_seed), min(batch.travellers or source.usual, _ALL_ARE_NEAR)
        smaller = (source.draw(chance, n) for n in range(1, most) for _ in range(_TRIES_AT_A_SMALLER_SIZE))
        source = st.just(next(filter(fails, smaller), failing))
    found = smallest_failing(source, fails, batch.count, batch.own_seed)
    return failing if found is None else found


def monotone_games(usual: int, capacity: int, domain: Domain = MONOTONE) -> Sized[Game]:
    """Sparse and dense games rich in ties. Past 7 travellers their costs are only sure to be monotone."""

    def draw(chance: Random, travellers: int) -> Game:
        costs = domain.random_costs(list(_groups(chance, travellers, capacity)), chance)
        if travellers > _ALL_ARE_NEAR:  # tied optima multiply, and each is to be checked. This keeps a few
            costs = {g: _JITTER * (cost + len(g)) + chance.randrange(_JITTER) for g, cost in costs.items()}
        unit = chance.choice([1, 1, 2, 3])
        return Game.from_rides(Ride(group, Fraction(cost, unit)) for group, cost in costs.items())

    return Sized(draw, usual)


def games_of_shares(usual: int, capacity: int) -> Sized[Game]:
    """Arbitrary positive shares. Each cost is their sum, so the budget balances."""

    def draw(chance: Random, travellers: int) -> Game:
        top = chance.choice([2, 3, 6, 20] if travellers <= _ALL_ARE_NEAR else [20, 100])
        least_alone = chance.choice([1, top])  # where alone is dear, more groups matter
        groups = _groups(chance, travellers, capacity)
        return Game.from_shares(
            {g: [chance.randint(1 if len(g) > 1 else least_alone, top) for _ in g] for g in groups}
        )

    return Sized(draw, usual)


def lists_of_partners(usual: int, *, ties: bool = True) -> Sized[Roommates]:
    """Mutual lists. Half of those with ties come from shares, so that being alone may tie too."""

    def draw(chance: Random, travellers: int) -> Roommates:
        if ties and chance.random() < 0.5:
            return Roommates.from_shares(shares(games_of_shares(usual, 2).draw(chance, travellers)))
        density, tied = chance.choice([0.5, 0.75, 1]), chance.choice([0, 0.25]) if ties else 0
        return random_roommates(travellers, density, tied, chance.getrandbits(64))

    return Sized(draw, usual)


def exact_cover_instances(*sizes: int) -> Sized[X3C]:
    """With one of these numbers of elements. Half have a planted cover."""

    def draw(chance: Random, _: int) -> X3C:
        elements, is_planted = chance.choice(sizes), chance.random() < 0.5
        triples = min(chance.randint(elements // 3, elements + 2), math.comb(elements, 3))
        return random_x3c(elements, triples, planted=is_planted, seed=chance.getrandbits(64))

    return Sized(draw, 0)


def loose_formulas(most_variables: int, most_clauses: int) -> Sized[Formula]:
    """With long, empty and repeated clauses, and repeated and complementary literals."""

    def draw(chance: Random, _: int) -> Formula:
        variables = chance.randint(1, most_variables)
        literals = [sign * v for v in range(1, variables + 1) for sign in (1, -1)]
        lengths = chance.choices(range(6), [1, 5, 10, 20, 5, 5], k=chance.randint(0, most_clauses))
        return Formula.of([chance.choices(literals, k=length) for length in lengths], variables)

    return Sized(draw, 0)


def _groups(chance: Random, travellers: int, capacity: int) -> Iterator[Group]:
    """Smaller groups come first. In a large game the travellers stand in a ring, and neighbours can share."""
    density, reach = chance.choice([0.5, 0.75, 1]), chance.choice([2, 3, 4])
    seats = chance.sample(range(travellers), travellers)

    def may_ride(group: tuple[int, ...]) -> bool:
        apart = abs(seats[group[0]] - seats[group[-1]])
        is_near = travellers <= _ALL_ARE_NEAR or len(group) > 2 or min(apart, travellers - apart) <= reach
        return chance.random() < (density if is_near else 0.5 / travellers)

    level = dict.fromkeys(combinations(range(travellers), 1))
    while level:
        yield from (tuple(str(n + 1) for n in group) for group in level)
        larger = ((*g, n) for g in level if len(g) < capacity for n in range(g[-1] + 1, travellers))
        level = {g: None for g in larger if all(part in level for part in one_fewer(g)) and may_ride(g)}
