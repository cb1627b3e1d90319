"""Make a counterexample easy to read: few travellers, few groups, and small whole numbers.

The method is greedy. It tries small changes to the counterexample, keeps the first that is simpler and still a
counterexample, and starts again from there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ctgtheory import Game, Group
from ctgtheory.games.domains import numbered

from .trials import Case, Counterexample

Key = TypeVar("Key")

_MOST_TRIES = 400
_LARGEST_SMALL_NUMBER = 25
_ROUND_NUMBERS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 50, 100)


def shrunk(found: Counterexample, refute: Callable[[Case], Counterexample | None]) -> Counterexample:
    """The simplest counterexample that small changes lead to.

    Args:
        found: The counterexample to start from.
        refute: Gives the counterexample that a case is, or None if it is none.

    Returns:
        The last counterexample that `refute` gave, or else `found`.
    """
    candidates = _simpler_cases(Case.of(found))
    for _ in range(_MOST_TRIES):
        candidate = next(candidates, None)
        if candidate is None:
            break
        simpler = refute(candidate)
        if simpler is not None:
            found = simpler
            candidates = _simpler_cases(Case.of(found))
    return found


def with_fewer_groups(game: Game, fails: Callable[[Game], bool]) -> Game:
    """Drop groups from a game for as long as it still `fails`. Unlike a `Case`, it keeps its shares and measures."""
    while True:
        smaller = next(filter(fails, _with_one_group_dropped(game)), None)
        if smaller is None:
            return game
        game = smaller


def _with_one_group_dropped(game: Game) -> Iterator[Game]:
    rides = game.rides(with_filled=True)
    for dropped in game.groups:
        yield Game.from_rides(ride for ride in rides if not _contains(ride.group, dropped))


def _contains(group: Group, part: Group) -> bool:
    return set(part) <= set(group)


def has_small_numbers(case: Case) -> bool:
    """Whether the case reads well enough without shrinking."""
    numbers = [*case.costs.values(), *_data_values(case)]
    if any(_clumsiness(number) > _LARGEST_SMALL_NUMBER for number in numbers):
        return False
    return all(value.denominator <= _LARGEST_SMALL_NUMBER for value in _parameter_values(case))


def _data_values(case: Case) -> list[Fraction]:
    return [value for column in case.data.values() for value in column.values()]


def _parameter_values(case: Case) -> list[Fraction]:
    return [*case.settings.values(), *case.values.values()]


def _clumsiness(number: Fraction) -> int:
    """How hard a number is to read. Any whole number up to 1,000 reads better than a fraction."""
    return abs(number.numerator) + 1000 * (number.denominator - 1)


class _Size(NamedTuple):
    """How hard a case is to read. Sizes compare field by field, so fewer travellers matter most."""

    travellers: int
    groups: int
    costs: int
    parameters: int
    data: int


def _size(case: Case) -> _Size:
    def clumsiness(numbers: Iterable[Fraction]) -> int:
        return sum(_clumsiness(number) for number in numbers)

    return _Size(
        travellers=sum(len(group) == 1 for group in case.costs),
        groups=len(case.costs),
        costs=clumsiness(case.costs.values()),
        parameters=clumsiness(_parameter_values(case)),
        data=clumsiness(_data_values(case)),
    )


def _simpler_cases(case: Case) -> Iterator[Case]:
    size = _size(case)
    return (other for other in _small_changes(case) if _size(other) < size)


def _small_changes(case: Case) -> Iterator[Case]:
    """The case with one thing changed, the boldest changes first. Not all of them are simpler."""
    for group in case.costs:
        yield _without(case, group)
    for costs in _with_simpler_numbers(case.costs):
        yield case._replace(costs=costs)
    for name, value in case.settings.items():
        nearby = [value.limit_denominator(largest) for largest in (*_ROUND_NUMBERS, 1000)]
        for simple_value in dict.fromkeys(nearby):
            yield case._replace(settings={**case.settings, name: simple_value})
    for values in _with_simpler_numbers(case.values):
        yield case._replace(values=values)
    for name, column in case.data.items():
        for simple_column in _with_simpler_numbers(column):
            yield case._replace(data={**case.data, name: simple_column})


def _without(case: Case, dropped: Group) -> Case:
    """Without this group and those that contain it. The travellers who remain are numbered afresh."""
    kept = [group for group in case.costs if not _contains(group, dropped)]
    travellers = [group[0] for group in kept if len(group) == 1]
    new_names = dict(zip(travellers, numbered(len(travellers)), strict=True))
    return case.renamed(new_names, kept)


def _with_simpler_numbers(numbers: Mapping[Key, Fraction]) -> Iterator[dict[Key, Fraction]]:
    # First change them all alike: scale them so that the largest is a round number, round them, or take 1 off.
    largest = max((abs(number) for number in numbers.values()), default=0) or 1
    for new_largest in _ROUND_NUMBERS:
        yield {key: Fraction(round(number * new_largest / largest)) for key, number in numbers.items()}
    yield {key: Fraction(round(number)) for key, number in numbers.items()}
    yield {key: number - 1 for key, number in numbers.items()}

    # Then change one at a time.
    for key, number in numbers.items():
        replacements = [Fraction(1), Fraction(number // 2), Fraction(round(number)), number - 1]
        for replacement in dict.fromkeys(replacements):
            yield {**numbers, key: replacement}
