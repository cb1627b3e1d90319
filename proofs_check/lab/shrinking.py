"""Make a counterexample easy to read: few travellers, few groups, and small whole numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeVar

from ctgtheory import Game, Group
from ctgtheory.games.domains import numbered

from .trials import Case, Counterexample

K = TypeVar("K")

_MOST_TRIES = 400
_SMALL = 25
_TOPS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 50, 100)


def _numbers(case: Case) -> tuple[list[Fraction], ...]:
    data = [value for column in case.data.values() for value in column.values()]
    return [*case.costs.values()], [*case.settings.values(), *case.values.values()], data


def _size(case: Case) -> tuple[int, ...]:
    """The smaller, the easier to read."""
    heights = (sum(map(_height, kind)) for kind in _numbers(case))
    return sum(len(group) == 1 for group in case.costs), len(case.costs), *heights


def has_small_numbers(case: Case) -> bool:
    """It reads well enough without shrinking."""
    costs, parameters, data = _numbers(case)
    return all(_height(x) <= _SMALL for x in [*costs, *data]) and all(
        x.denominator <= _SMALL for x in parameters
    )


def _height(number: Fraction) -> int:
    """Any whole number up to 1,000 reads better than a fraction."""
    return abs(number.numerator) + 1000 * (number.denominator - 1)


def descended(start: K, steps: Callable[[K], Iterable[K | None]]) -> K:
    """Take the first step that is not None, again and again, until there is none."""
    while (step := next((one for one in steps(start) if one is not None), None)) is not None:
        start = step
    return start


def shrunk(found: Counterexample, refute: Callable[[Case], Counterexample | None]) -> Counterexample:
    """Take one simpler case after another, as long as `refute` makes a counterexample of it."""
    tries = iter(range(_MOST_TRIES))

    def steps(last: Counterexample) -> Iterator[Counterexample | None]:
        size = _size(case := Case.of(last))
        simpler = (other for other in _neighbours(case) if _size(other) < size)
        return (refute(other) for other, _ in zip(simpler, tries, strict=False))

    return descended(found, steps)


def with_fewer_groups(game: Game, fails: Callable[[Game], bool]) -> Game:
    """For a game with shares or other measures, which a `Case` does not hold."""

    def steps(last: Game) -> Iterator[Game]:
        rides = last.rides(with_filled=True)
        smaller = (Game.from_rides(r for r in rides if not set(lost) <= set(r.group)) for lost in last.groups)
        return filter(fails, smaller)

    return descended(game, steps)


def _neighbours(case: Case) -> Iterator[Case]:
    for lost in case.costs:
        yield _without(case, lost)
    for costs in _with_simpler_numbers(case.costs):
        yield case._replace(costs=costs)
    for name, value in case.settings.items():
        for simple in dict.fromkeys(value.limit_denominator(most) for most in (*_TOPS, 1000)):
            yield case._replace(settings={**case.settings, name: simple})
    yield from (case._replace(values=values) for values in _with_simpler_numbers(case.values))
    for name, column in case.data.items():
        for values in _with_simpler_numbers(column):
            yield case._replace(data={**case.data, name: values})


def _without(case: Case, lost: Group) -> Case:
    """Without this group and those that contain it. The travellers who remain are numbered afresh."""
    kept = [group for group in case.costs if not set(lost) <= set(group)]
    travellers = [group[0] for group in kept if len(group) == 1]
    return case.renamed(dict(zip(travellers, numbered(len(travellers)), strict=True)), kept)


def _with_simpler_numbers(numbers: Mapping[K, Fraction]) -> Iterator[dict[K, Fraction]]:
    largest = max(map(abs, numbers.values()), default=0) or 1
    for top in _TOPS:
        yield {key: Fraction(round(number * top / largest)) for key, number in numbers.items()}
    yield {key: Fraction(round(number)) for key, number in numbers.items()}
    yield {key: number - 1 for key, number in numbers.items()}
    for key, number in numbers.items():
        for lower in dict.fromkeys([*map(Fraction, (1, number // 2, round(number))), number - 1]):
            yield {**numbers, key: lower}
