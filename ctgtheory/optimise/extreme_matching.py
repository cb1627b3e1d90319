"""One search for a cheapest or dearest matching, from its parts to its outcome."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from ..games.game import Game
from ..games.groups import Group, Matching, show_matching, singletons
from ..games.matchings import in_matching_order
from ..support.tables import Bounded, Recorded, Records
from .cpsat import Solve, Solvers
from .parts import Part, split_into_parts
from .rows import Rows, rows_of

MOST_GROUPS_TO_TRY = 16  # a part this small is quicker to enumerate than to hand to a solver
LEAST_GROUPS_TO_RELAX = 10_000  # with a gap, a part this large starts from its relaxation


@dataclass(frozen=True)
class Outcome(Recorded):
    """A cheapest or dearest matching, or the bounds on its cost that a gap or a time limit left.

    Attributes:
        is_settled: The search finished. If there is no matching then, it is proved that there is none.
        matching: The matching; if unsettled, the best found so far, if any.
        lower: The true cost is at least this. None is no bound.
        upper: The true cost is at most this.
        is_within_gap: It is unsettled, but it has a matching, and its bounds are as close as was asked.
    """

    is_settled: bool
    matching: Matching | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    is_within_gap: bool = False

    @classmethod
    def at(cls, game: Game, matching: Matching) -> Outcome:
        """The settled outcome at a `matching` of `game`."""
        cost = game.total(matching)
        return cls(True, matching, cost, cost)

    @property
    def cost(self) -> Fraction | None:
        """The exact cost, once it is proved."""
        return self.lower if self.is_settled else None

    @property
    def is_finished(self) -> bool:
        """It is settled or within the gap: no time limit cut it short."""
        return self.is_settled or self.is_within_gap

    @property
    def bounded(self) -> Bounded:
        """The cost and its bounds, as a table's cell."""
        return Bounded(self.cost, self.lower, self.upper, self.matching is not None or not self.is_settled)

    def records(self) -> Records:
        """One row."""
        return Records.of(["cost", "matching"], [[self.bounded, show_matching(self.matching or ())]])


class Choice:
    """The parts that a set of matchings falls into. Both directions of search share their rows."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = list(parts)
        self._rows: dict[tuple[int, bool], Rows] = {}
        self._tried: dict[int, list[Matching]] = {}

    def rows(self, part: Part, *, quickly: bool = False) -> Rows:
        """The part's rows, built once."""
        if (id(part), quickly) not in self._rows:
            self._rows[id(part), quickly] = rows_of(part, quickly=quickly)
        return self._rows[id(part), quickly]

    def tried(self, part: Part) -> list[Matching]:
        """The matchings of a small part, listed once."""
        if id(part) not in self._tried:
            self._tried[id(part)] = list(part.matchings())
        return self._tried[id(part)]


class Search:
    """Finds the matching of least weight. Building it is pure Python; `start` hands the rest to the solvers."""

    def __init__(self, choice: Choice, weights: Mapping[Group, int], *, has_gap: bool = False) -> None:
        self._weights, self._has_gap = weights, has_gap
        self._chosen: list[Group] = []
        self._is_impossible = False
        self._large: list[tuple[Part, Solve]] = []
        self._futures: list[Future[None]] = []
        for part in choice.parts:
            if len(part.groups) > MOST_GROUPS_TO_TRY and _is_free(part):
                useful = [group for group in part.groups if len(group) == 1 or weights[group] < 0]
                if len(useful) == len(part.travellers):
                    self._chosen += useful
                    continue
                smaller = Choice(split_into_parts(part.travellers, useful, [], part.ranks))
                for piece in smaller.parts:
                    self._add(smaller, piece)
            else:
                self._add(choice, part)

    def _add(self, choice: Choice, part: Part) -> None:
        if len(part.groups) == 1 and not part.conditions:
            self._chosen += part.groups
        elif len(part.groups) > MOST_GROUPS_TO_TRY:
            weights = [self._weights[group] for group in part.groups]
            is_relaxed = self._has_gap and len(part.groups) >= LEAST_GROUPS_TO_RELAX
            stronger = partial(choice.rows, part) if is_relaxed else None
            self._large.append((part, Solve(choice.rows(part, quickly=is_relaxed), weights, stronger)))
        elif tried := choice.tried(part):
            self._chosen += min(tried, key=self._weight)
        else:
            self._is_impossible = True

    def _weight(self, groups: Iterable[Group]) -> int:
        return sum(map(self._weights.__getitem__, groups))

    def start(self, solvers: Solvers, slack: int = 0) -> Search:
        """Hand the large parts to the solvers, and return at once. They share the `slack` by their sizes."""
        size = sum(len(part.groups) for part, _ in self._large)
        for part, solve in [] if self._is_impossible else self._large:
            solve.slack = slack * len(part.groups) // size
            self._futures.append(solvers.start(solve))
        return self

    def is_done(self, seconds: float | None = 0) -> bool:
        """After waiting at most this long, `result` would not wait."""
        return not wait(self._futures, seconds).not_done

    def result(self, *, so_far: bool = False) -> tuple[bool, list[Group] | None, int]:
        """Whether it is settled, the groups found, and a weight that no matching goes below."""
        for future in [] if so_far else self._futures:
            future.result()
        solutions = [s.better(s.found, s.glimpse) if so_far else s.found for _, s in self._large]
        if self._is_impossible or any(s.is_settled and s.chosen is None for s in solutions):
            return True, None, 0
        chosen, bound = list(self._chosen), self._weight(self._chosen)
        for (part, solve), solution in zip(self._large, solutions, strict=True):
            groups = [part.groups[n] for n in solution.chosen or ()]
            chosen += groups
            if solution.is_settled:
                bound += self._weight(groups)
            elif solve.is_finished and solution.bound is not None:
                bound += solution.bound
            else:
                plain = self._plain_bound(part)
                bound += plain if solution.bound is None else max(plain, solution.bound)
        if any(solution.chosen is None for solution in solutions):
            return False, None, bound
        return bound == self._weight(chosen), chosen, bound

    def _plain_bound(self, part: Part) -> int:
        """Each traveller in the group that is lightest for each member."""
        least: dict[str, int] = {}
        for group in part.groups:
            each = self._weights[group] // len(group)
            least.update({i: min(each, least.get(i, each)) for i in group})
        return sum(least.values())

    def outcome(self, game: Game, sign: int, *, so_far: bool = False) -> Outcome:
        """For weights that are `sign` times `extra_costs`."""
        is_settled, chosen, weight = self.result(so_far=so_far)
        matching = None if chosen is None else in_matching_order(game, chosen)
        if is_settled:
            return Outcome(True) if matching is None else Outcome.at(game, matching)
        bound = game.total(singletons(game.travellers)) + Fraction(sign * weight, game.scale)
        found = None if matching is None else game.total(matching)
        return Outcome(False, matching, *((bound, found) if sign > 0 else (found, bound)))


def _is_free(part: Part) -> bool:
    """Any of its groups may be swapped for its members alone."""
    return not part.conditions and sum(len(group) == 1 for group in part.groups) == len(part.travellers)


def extra_costs(game: Game) -> dict[Group, int]:
    """What each group costs beyond its members alone, as whole numbers. These order matchings as costs do."""
    costs = game.whole_costs
    alone = {i: costs[i,] for i in game.travellers}
    return {group: cost - sum(map(alone.__getitem__, group)) for group, cost in costs.items()}


def every_matching(game: Game) -> Choice:
    """The choice among all matchings, with no notion to meet."""
    return Choice(split_into_parts(game.travellers, game.groups, [], {}))
