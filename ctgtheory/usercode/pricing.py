"""Pricing groups with a user's protocol: the calls that a runner makes, and the checks that only a protocol needs."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from ..games.domains import MONOTONE
from ..games.groups import show_group
from .amounts import Reader, as_amount, as_share, using_reader
from .attempts import DescribedCall, Neighbour, Number, as_float, differing_places
from .calling import Inputs, NotingReads, Rule, call, keywords, tokens
from .members import first_misuse
from .runner import Runner

_MADE_UP = 8  # sets of costs for each size of group
_MOST_NAMES = 40
_NEIGHBOURS = 24  # each breaks a tie either way with even odds
_NUDGE = Fraction(1, 10**15)  # as a part of the largest cost; a nudge is up to a thousand of these


class Paid(NamedTuple):
    """One group's shares."""

    shares: tuple[Fraction, ...]
    is_numerical: bool = False  # they may hold rounding noise
    doubt: str = ""  # how the plain run differs here, at a tie, where floats may do anything


class GroupCall(DescribedCall):
    """The call of a protocol for one group, whose inputs are Fractions."""

    def __init__(self, inputs: Inputs, read: set[int] | None = None) -> None:
        self.inputs = inputs
        self._read = read  # if given, it gets the place of each cost that the protocol reads
        self._on_floats: Inputs | None = None

    def __call__(self, function: Any, number: Number) -> tuple[Any, ...]:
        """The shares: Fractions, or floats if the costs are."""
        if number is as_float:  # the plain run makes each call twice
            inputs = self._on_floats = self._on_floats or self.given(number)
        else:
            inputs = self.given(number)
        is_on_floats = type(inputs.costs[0]) is float
        if self._read is not None:
            inputs = inputs._replace(costs=NotingReads(inputs.costs, self._read))
        return call(function, inputs, _as_plain_share if is_on_floats else as_share)

    def given(self, number: Number) -> Inputs:
        """The inputs as one run gets them."""
        inputs = self.inputs.converted(number)
        if inputs.settings:
            return inputs._replace(settings=keywords(inputs.settings, number))
        return inputs

    @property
    def occasion(self) -> str:
        """The group."""
        return f"for the group {show_group(self.inputs.group)} "

    @property
    def numbers(self) -> str:
        """Its costs and the settings."""
        return str(self.inputs)

    @property
    def largest_cost(self) -> Fraction:
        """In absolute value."""
        return Fraction(max(map(abs, self.inputs.costs)))

    def neighbours(self) -> Iterator[Neighbour]:
        """First the costs as floats hold them, and then with each nudged. Some also nudge the data and settings."""
        no_ride, *costs = self.inputs.costs
        with suppress(OverflowError):
            as_floats = [Fraction(as_float(cost)) for cost in costs]
            yield Neighbour(
                GroupCall(self.inputs._replace(costs=[no_ride, *as_floats])), moves_only_costs=True
            )
        yield Neighbour(self, moves_only_costs=True)  # the exact run may have dropped a tolerance
        chance, step = random.Random(0), _NUDGE * max(Fraction(1), self.largest_cost)
        for number in range(_NEIGHBOURS):
            moves_only_costs = number % 3 != 2
            near = self.inputs
            if not moves_only_costs:
                nudged = cache(partial(_nudged, chance))
                near = near.converted(nudged, nudged)
            nudged_costs = [cost + step * chance.randint(-1000, 1000) for cost in costs]
            yield Neighbour(GroupCall(near._replace(costs=[no_ride, *nudged_costs])), moves_only_costs)


def _nudged(chance: random.Random, value: Any) -> Any:
    if not isinstance(value, Fraction):
        return value
    return value * (1 + _NUDGE * chance.randint(-1000, 1000))


def _as_plain_share(share: Any) -> Any:
    return float(share) if isinstance(share, float) else as_share(share)


def price(runner: Runner, groups: Sequence[Inputs], *, drops_tolerances: bool = False) -> list[Paid]:
    """Each group's shares, from costs and data that are Fractions.

    Raises:
        ProtocolError: The function fails, is not deterministic, or keeps state that changes a share.
    """
    has_a_new_size = any(len(inputs.group) not in runner.notes.calls for inputs in groups)
    watched = [inputs for inputs in groups if runner.notes.is_watched(len(inputs.group))]
    for inputs in watched:
        _require_one_answer(runner, inputs)

    calls = [GroupCall(inputs) for inputs in groups]
    outcomes = runner.run(calls, drops_tolerances=drops_tolerances, is_thorough=has_a_new_size)
    # A tie can hide a difference between the runs, and a small game can hide a harmful cache.
    was_exact = not runner.difference
    for inputs, outcome in zip(groups, outcomes, strict=True):
        if outcome.doubt or runner.leaves_state:
            try_made_up_costs(runner, inputs)
    if was_exact and runner.difference:
        outcomes = runner.run(calls)

    for inputs in watched:
        watch_members(runner, inputs)
    return [Paid(outcome.value, outcome.is_numerical, outcome.doubt) for outcome in outcomes]


def _require_one_answer(runner: Runner, inputs: Inputs) -> None:
    """Two calls must give the same shares, and read the same costs unless a variable shows a cache."""
    read_first: set[int] = set()
    read_again: set[int] = set()
    first = runner.unrefereed(GroupCall(inputs, read_first))
    again = runner.unrefereed(GroupCall(inputs, read_again))
    if differing_places(first, again):
        what = "is not deterministic: two calls gave different shares"
        if variables := runner.changed_variables():
            what += f", and it keeps state in {variables[0]}"
        raise runner.subject.fault(what, GroupCall(inputs))
    if read_first != read_again and not runner.changed_variables():
        raise runner.subject.keeps_state(GroupCall(inputs))  # outside the copy, as on disk


def try_made_up_costs(runner: Runner, like: Inputs) -> None:
    """Run the protocol on made-up costs, once for each size of group. It may fail on them."""
    size = len(like.group)
    if size not in runner.notes.sizes_made_up:
        runner.notes.sizes_made_up.add(size)
        others = made_up(like, reads_data=like.datum is not None)
        runner.run_keeping_failures([GroupCall(inputs) for inputs in others])


def made_up(like: Inputs, *, reads_data: bool) -> Iterator[Inputs]:
    """For the same group and settings: monotone costs of many magnitudes, and positive data."""
    for seed, costs in enumerate(_made_up_costs(len(like.group))):

        def datum(traveller: str, column: str, seed: int = seed) -> Fraction:
            return Fraction(random.Random(f"{seed} {traveller} {column}").randint(1, 99))

        yield like._replace(costs=costs, datum=datum if reads_data else None)


@cache
def _made_up_costs(size: int) -> list[list[Fraction]]:
    return [[Fraction(0), *costs] for costs in MONOTONE.varied_costs(size, _MADE_UP)]


def watch_members(runner: Runner, inputs: Inputs, *, tries_her_texts: bool = False) -> None:
    """Warn if members are taken for travellers. With no real names at hand, try the texts that she holds."""
    if "members" in runner.notes.warnings:
        return
    size = len(inputs.group)
    namings: list[Sequence[object]] = [tokens(size), inputs.group]
    if tries_her_texts:
        namings += [[text] * size for text in runner.snapshot.texts()[:_MOST_NAMES]]

    def unused() -> tuple[Rule, Inputs]:
        return runner.unused_copy(), GroupCall(inputs).given(as_float if runner.difference else as_amount)

    with runner.snapshot.with_its_helpers(), using_reader(Reader()), suppress(OverflowError):
        misuse = first_misuse(unused, namings)
        if misuse:
            runner.notes.warn("members", *misuse)
