"""Try a protocol on exact games: a few beside every proof, and many where there is none."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from random import Random
from typing import Any, NamedTuple

from ctgtheory.games.domains import Costs, Domain, Seat
from ctgtheory.protocols import Protocol
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.usercode.calling import MissingColumn

from .properties import Property
from .sample_games import aimed_games, grid_games, random_games
from .shrinking import shrunk
from .trials import Case, Counterexample, Trial, are_in_range

# For each random game, this many of the other kinds. By default the grid has every monotone game with costs up to 4.
_FIRST_GRID_GAMES, _GRID_GAMES, _AIMED_GAMES = Fraction(1, 2), 12, 3
_PROMISING_GAMES = 24  # under `subgroup`, about one in 1,200 of them has a cycle of TSE moves
_STEPS_IN_A_RANGE = (1, 2, 4, 10, 10, 100)
_MOST_COLUMNS = 50


class Tests(NamedTuple):
    """The counterexample that sampling found, or else how many games of each kind the property passed."""

    counterexample: Counterexample | None
    passed: Counter[str]


class _Sample:
    """One game's costs. It gets its data and settings when it is first tried."""

    def __init__(self, kind: str, costs: Costs, seed: str) -> None:
        self.kind, self.costs, self.seed = kind, costs, seed
        self.travellers = [group[0] for group in costs if len(group) == 1]
        self.case: Case | None = None
        self.trial: Trial | None = None


class Sampler:
    """The games depend on the seed alone. Each is priced once, however many properties it serves."""

    def __init__(
        self, protocol: Protocol, domain: Domain, deadline: Deadline, capacity: int, examples: int, seed: int
    ) -> None:
        self.protocol, self.domain, self.deadline = protocol, domain, deadline
        self.capacity, self.examples, self.seed = capacity, max(examples, 0), seed
        self._columns: list[str] = []
        self._memos: dict[Any, dict[Any, Any]] = defaultdict(dict)  # of shares, by the settings
        self._samples: dict[str, list[_Sample]] = {}
        self._first: dict[str, Tests] = {}

    def first_tests(self, asked: Property) -> Tests:
        """On the smallest games of the grid, on the random games, and on any that the property suggests."""
        if asked.name not in self._first:
            self._first[asked.name] = self._tests(asked, self._first_samples(asked), Counter())
        return self._first[asked.name]

    def all_tests(self, asked: Property, covered: int = 0) -> Tests:
        """Also on the rest of the grid and on the aimed games, but not on any of `covered` travellers or fewer."""
        first = self.first_tests(asked)
        if first.counterexample is not None:
            return first
        further = (sample for sample in self._further_samples(asked) if len(sample.travellers) > covered)
        return self._tests(asked, further, first.passed.copy())

    def smallest(self, asked: Property, found: Counterexample) -> Counterexample:
        """A counterexample with fewer travellers, if the grid or the aimed games have one."""
        fewer = (s for s in self._further_samples(asked) if len(s.travellers) < len(found.game.travellers))
        return self._tests(asked, fewer, Counter()).counterexample or found

    def replay(self, asked: Property, case: Case) -> Counterexample | None:
        """The counterexample that this case is, if it is one and lies in the domain."""
        is_allowed = self.domain.allows(case.costs, case.data) and are_in_range(case.settings, self.protocol)
        with self.deadline.enforced():
            is_allowed = is_allowed and all(value > 0 for value in case.values.values())
            return self._tried(asked, case)[1] if case.costs and is_allowed else None

    def shrunk(self, asked: Property, found: Counterexample) -> Counterexample:
        """The simplest counterexample that small changes lead to, in the time that is left."""
        seen = [found]

        def refute(case: Case) -> Counterexample | None:
            if (simpler := self.replay(asked, case)) is not None:
                seen.append(simpler)
            return simpler

        with suppress(OutOfTime):
            shrunk(found, refute)
        return seen[-1]

    def _tests(self, asked: Property, samples: Iterable[_Sample], passed: Counter[str]) -> Tests:
        found = None
        with suppress(OutOfTime), self.deadline.enforced():
            for sample in samples:
                self.deadline.check()
                sample.trial, found = self._tried(asked, sample.case or self._case(sample), sample.trial)
                if found:
                    break
                passed[sample.kind] += sample.trial.is_defined
        return Tests(found and self.shrunk(asked, found), passed)

    def _first_samples(self, asked: Property) -> Iterator[_Sample]:
        grid = grid_games(self.capacity, self.domain)
        yield from self._drawn("grid", "first", islice(grid, int(self.examples * _FIRST_GRID_GAMES)))
        games = random_games(self.capacity, self.domain, Random(self.seed))
        yield from self._drawn("random", "", islice(games, self.examples))
        games = asked.promising_games(self.capacity, self.domain, Random(self.seed))
        yield from self._drawn("aimed", asked.name, islice(games, self.examples * _AIMED_GAMES))

    def _further_samples(self, asked: Property) -> Iterator[_Sample]:
        grid = grid_games(self.capacity, self.domain)
        start, stop = int(self.examples * _FIRST_GRID_GAMES), self.examples * _GRID_GAMES
        yield from self._drawn("grid", "rest", islice(grid, start, stop))
        if asked.notion is not None:
            games = aimed_games(asked.notion, self.capacity, self.domain, Random(self.seed))
            yield from self._drawn("aimed", asked.notion.name, islice(games, self.examples * _AIMED_GAMES))
        games = asked.promising_games(self.capacity, self.domain, Random(self.seed))
        start, stop = self.examples * _AIMED_GAMES, self.examples * _PROMISING_GAMES
        yield from self._drawn("aimed", f"{asked.name} rest", islice(games, start, stop))

    def _drawn(self, kind: str, batch: str, games: Iterable[Costs]) -> list[_Sample]:
        """`games` is read the first time only. Games with fewer travellers come first."""
        key = f"{kind} {batch}"
        if key not in self._samples:
            samples = [_Sample(kind, costs, f"{self.seed} {key} {n}") for n, costs in enumerate(games)]
            self._samples[key] = sorted(samples, key=lambda sample: len(sample.travellers))
        return self._samples[key]

    def _case(self, sample: _Sample) -> Case:
        settings = {}
        for name, allowed in self.protocol.ranges.items():
            chance = Random(f"{sample.seed} {name}")
            steps = chance.choice(_STEPS_IN_A_RANGE)
            part = Fraction(chance.randint(0, steps), steps)
            settings[name] = allowed.low + (allowed.high - allowed.low) * part
        sample.case = Case(sample.costs, {}, settings)
        return sample.case

    def _tried(
        self, asked: Property, case: Case, trial: Trial | None = None
    ) -> tuple[Trial, Counterexample | None]:
        """Values are drawn for any column that is read, and that the case lacks. `trial` is an earlier one of it."""
        drawn: dict[str, dict[Seat, Fraction]] = {}
        while True:
            if trial is None:
                drawn = {
                    name: self._column(case.costs, name) for name in self._columns if name not in case.data
                }
                game, memo = (
                    case._replace(data={**case.data, **drawn}).game(),
                    self._memos[tuple(case.settings.items())],
                )
                trial = Trial(game, self.protocol, self.deadline, case.settings, memo, case.values)
            try:
                return trial, asked.counterexample(trial)
            except MissingColumn as missing:
                if missing.column in (*case.data, *drawn) or len(self._columns) > _MOST_COLUMNS:
                    raise
                self._columns += [missing.column] * (missing.column not in self._columns)
                trial = None

    def _column(self, costs: Costs, name: str) -> dict[Seat, Fraction]:
        chance = Random(f"{self.seed} {name} {list(map(str, costs.values()))}")
        return self.domain.column(name).drawn(self.domain.seats(name, costs), chance)
