"""Try a property on exact games: a few beside every proof, and many where there is none.

There are three kinds of game. The *grid* has every tiny game with small whole costs. *Random* games are larger.
*Aimed* games are random too, but are built so that the property is likely to fail in them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from random import Random
from typing import Any, NamedTuple

from ctgtheory.games.column_names import column_key
from ctgtheory.games.domains import Costs, Domain, Seat
from ctgtheory.protocols import Protocol
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.usercode.calling import MissingColumn

from ..symbolic.parameters import Ranges, are_in_range
from .properties import Property
from .sample_games import aimed_games, grid_games, random_games
from .shrinking import shrunk
from .trials import Case, Counterexample, Trial

# How many games of the other kinds there are for each random game.
_FIRST_GRID_GAMES = Fraction(1, 2)
_ALL_GRID_GAMES = 12  # by default, that is every monotone game with costs up to 4
_AIMED_GAMES = 3
_ALL_PROMISING_GAMES = 24  # under `subgroup`, about one in 1,200 of them has a cycle of TSE moves

_STEPS_IN_A_RANGE = (1, 2, 4, 10, 10, 100)  # a range is cut into this many steps, so simple values come often
_MOST_COLUMNS = 50


class Tests(NamedTuple):
    """The counterexample that sampling found, or else how many games of each kind the property passed."""

    counterexample: Counterexample | None
    passed: Counter[str]


@dataclass
class _Sample:
    """One game's costs. It gets its data and settings when it is first tried, and is then kept in `trials`."""

    kind: str
    costs: Costs
    seed: str
    trials: dict[Any, Trial] = field(default_factory=dict)  # by the ranges that the settings were drawn from

    @property
    def travellers(self) -> int:
        return sum(len(group) == 1 for group in self.costs)


class Sampler:
    """Tries properties of one protocol on the same games. Each game is priced once, however many properties it serves.

    Args:
        protocol: The protocol.
        domain: The costs and data that the games may have.
        deadline: The user's time limit.
        capacity: The size of the largest group.
        examples: The number of random games. The other kinds grow with it.
        seed: The games depend on this alone.
    """

    def __init__(
        self, protocol: Protocol, domain: Domain, deadline: Deadline, capacity: int, examples: int, seed: int
    ) -> None:
        self.protocol = protocol
        self.domain = domain
        self.deadline = deadline
        self.capacity = capacity
        self.examples = max(examples, 0)
        self.seed = seed
        self._columns: list[str] = []  # of data, that a function has asked for so far
        self._known_shares: dict[Any, dict[Any, Any]] = defaultdict(
            dict
        )  # a memo for each choice of settings
        self._batches: dict[str, list[_Sample]] = {}
        self._first_tests: dict[str, Tests] = {}

    def first_tests(self, asked: Property) -> Tests:
        """Try the smallest games of the grid, the random games, and any that the property suggests."""
        if asked.name not in self._first_tests:
            self._first_tests[asked.name] = self._tests(asked, self._first_samples(asked), Counter())
        return self._first_tests[asked.name]

    def all_tests(self, asked: Property, covered: int = 0) -> Tests:
        """Also try the rest of the grid and the aimed games, but none of `covered` travellers or fewer."""
        first = self.first_tests(asked)
        if first.counterexample is not None:
            return first
        larger = (sample for sample in self._further_samples(asked) if sample.travellers > covered)
        return self._tests(asked, larger, first.passed.copy())

    def smallest(self, asked: Property, found: Counterexample) -> Counterexample:
        """A counterexample with fewer travellers, if the grid or the aimed games have one, and else `found`."""
        travellers = len(found.game.travellers)
        smaller = (sample for sample in self._further_samples(asked) if sample.travellers < travellers)
        return self._tests(asked, smaller, Counter()).counterexample or found

    def replay(self, asked: Property, case: Case) -> Counterexample | None:
        """The counterexample that this case is, if it is one and lies in the domain."""
        with self.deadline.enforced():
            # The case may come from a property with other parameters. A range that it lacks gets its lower end.
            ranges = self._ranges(asked)
            settings = {name: case.settings.get(name, allowed.low) for name, allowed in ranges.items()}
            case = case._replace(settings=settings)
            if not self._is_allowed(case, ranges):
                return None
            _, found = self._try(asked, case)
            return found

    def shrunk(self, asked: Property, found: Counterexample) -> Counterexample:
        """The simplest counterexample that small changes lead to, in the time that is left."""
        simplest = found

        def refute(case: Case) -> Counterexample | None:
            nonlocal simplest
            simpler = self.replay(asked, case)
            if simpler is not None:
                simplest = simpler  # so that it is not lost if the time runs out
            return simpler

        with suppress(OutOfTime):
            shrunk(found, refute)
        return simplest

    def _ranges(self, asked: Property) -> Ranges:
        return {**self.protocol.ranges, **asked.ranges}

    def _is_allowed(self, case: Case, ranges: Ranges) -> bool:
        return (
            bool(case.costs)
            and self.domain.allows(case.costs, case.data)
            and are_in_range(case.settings, ranges)
            and all(value > 0 for value in case.values.values())
        )

    def _tests(self, asked: Property, samples: Iterable[_Sample], passed: Counter[str]) -> Tests:
        """Try the samples until one is a counterexample, and add those that pass to the count."""
        found = None
        ranges = self._ranges(asked)
        key = tuple(ranges.items())
        with suppress(OutOfTime), self.deadline.enforced():
            for sample in samples:
                self.deadline.check()
                trial, found = self._try(asked, self._case(sample, ranges), sample.trials.get(key))
                sample.trials[key] = trial
                if found is not None:
                    break
                if trial.is_defined:
                    passed[sample.kind] += 1
        if found is not None:
            found = self.shrunk(asked, found)
        return Tests(found, passed)

    def _first_samples(self, asked: Property) -> Iterator[_Sample]:
        grid = grid_games(self.capacity, self.domain)
        yield from self._batch("grid", "first", self._part(grid, 0, _FIRST_GRID_GAMES))
        random = random_games(self.capacity, self.domain, Random(self.seed))
        yield from self._batch("random", "", self._part(random, 0, 1))
        promising = asked.promising_games(self.capacity, self.domain, Random(self.seed))
        yield from self._batch("aimed", asked.name, self._part(promising, 0, _AIMED_GAMES))

    def _further_samples(self, asked: Property) -> Iterator[_Sample]:
        grid = grid_games(self.capacity, self.domain)
        yield from self._batch("grid", "rest", self._part(grid, _FIRST_GRID_GAMES, _ALL_GRID_GAMES))
        if asked.notion is not None:
            aimed = aimed_games(asked.notion, self.capacity, self.domain, Random(self.seed))
            yield from self._batch("aimed", asked.notion.name, self._part(aimed, 0, _AIMED_GAMES))
        promising = asked.promising_games(self.capacity, self.domain, Random(self.seed))
        rest = self._part(promising, _AIMED_GAMES, _ALL_PROMISING_GAMES)
        yield from self._batch("aimed", f"{asked.name} rest", rest)

    def _part(self, games: Iterable[Costs], start: Fraction | int, stop: Fraction | int) -> Iterator[Costs]:
        """A slice of the games, whose ends are given as multiples of the number of examples."""
        return islice(games, int(self.examples * start), int(self.examples * stop))

    def _batch(self, kind: str, name: str, games: Iterable[Costs]) -> list[_Sample]:
        """The samples of this kind and name, fewest travellers first. `games` is read the first time only."""
        key = f"{kind} {name}"
        if key not in self._batches:
            samples = []
            for number, costs in enumerate(games):
                if costs:  # a user's own domain may have left out every traveller
                    samples.append(_Sample(kind, costs, f"{self.seed} {key} {number}"))
            self._batches[key] = sorted(samples, key=lambda sample: sample.travellers)
        return self._batches[key]

    def _case(self, sample: _Sample, ranges: Ranges) -> Case:
        """The sample's costs, with a value from each range."""
        settings = {}
        for name, allowed in ranges.items():
            chance = Random(f"{sample.seed} {name}")
            steps = chance.choice(_STEPS_IN_A_RANGE)
            part = Fraction(chance.randint(0, steps), steps)
            settings[name] = allowed.low + (allowed.high - allowed.low) * part
        return Case(sample.costs, {}, settings)

    def _try(
        self, asked: Property, case: Case, trial: Trial | None = None
    ) -> tuple[Trial, Counterexample | None]:
        """Try the property on a case, using an earlier `trial` of that case if there is one.

        Which columns of data a function reads shows only when it asks for them. So when it misses one, the case
        gets random values in that column, and is tried again.
        """
        columns_given = list(case.data)
        while True:
            if trial is None:
                full_case = self._with_all_columns(case)
                columns_given = list(full_case.data)
                known = self._known_shares[tuple(case.settings.items())]
                trial = Trial(
                    full_case.game(), self.protocol, self.deadline, case.settings, known, case.values
                )
            try:
                return trial, asked.counterexample(trial)
            except MissingColumn as missing:
                if missing.column in columns_given or len(self._columns) > _MOST_COLUMNS:
                    raise
                if missing.column not in self._columns:
                    self._columns.append(missing.column)
                trial = None

    def _with_all_columns(self, case: Case) -> Case:
        data = dict(case.data)
        for name in self._columns:
            if column_key(name) not in map(column_key, data):
                data[name] = self._random_column(case.costs, name)
        return case._replace(data=data)

    def _random_column(self, costs: Costs, name: str) -> dict[Seat, Fraction]:
        # The same costs always get the same data.
        written_costs = [str(cost) for cost in costs.values()]
        chance = Random(f"{self.seed} {name} {written_costs}")
        return self.domain.column(name).drawn(self.domain.seats(name, costs), chance)
