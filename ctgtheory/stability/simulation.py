"""Random sequences of blocking moves, on a game of any size."""

from __future__ import annotations

import random
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from ..games.game import Game, require_game
from ..games.groups import Matching
from ..games.matchings import MatchingLike, as_matching, everyone_alone
from ..notions.check import Standing, solvers_matching
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notion
from ..protocols import ProtocolLike, as_protocol
from ..protocols.shares import Shares, shares
from ..support.deadline import Deadline, OutOfTime
from ..support.errors import InputError, ToolkitFault
from ..support.tables import Records, Table, Tabular, in_full
from .blocking import Blocking


@dataclass(frozen=True)
class Run:
    """Where one sequence of moves stopped.

    Attributes:
        steps: The moves made.
        cost: The cost of its last matching.
        matching: That matching.
        is_equilibrium: No move blocks it, by the exact check. Otherwise the run hit the limit on steps.
    """

    steps: int
    cost: Fraction
    matching: Matching
    is_equilibrium: bool


@dataclass(frozen=True)
class Simulation(Tabular):
    """The result of `simulate`.

    Attributes:
        notion: The notion.
        protocol: The protocol's name.
        seed: The seed.
        most_steps: The limit on the moves of one run.
        runs: Each run, but for those that there was no time to finish.
    """

    notion: Notion
    protocol: str
    seed: int
    most_steps: int
    runs: tuple[Run, ...]

    def table(self) -> Table:
        """One row for each run."""
        rows = (
            [number, run.steps, in_full(run.cost), "yes" if run.is_equilibrium else "no"]
            for number, run in enumerate(self.runs, 1)
        )
        return Table.of(["run", "steps", "cost", "equilibrium"], rows)

    def records(self) -> Records:
        """One row for each run."""
        rows = ([n, run.steps, run.cost, run.is_equilibrium] for n, run in enumerate(self.runs, 1))
        about = {"protocol": self.protocol, "notion": self.notion, "seed": self.seed}
        return Records.of(["run", "steps", "cost", "is_equilibrium"], rows, **about)


def simulate(
    game: Game,
    protocol: ProtocolLike | None,
    notion: NotionLike,
    *,
    runs: int = 100,
    start: MatchingLike | None = None,
    steps: int | None = None,
    seed: int = 0,
    timeout: float | None = None,
) -> Simulation:
    """Make blocking moves, each chosen at random among all that block, until none is left.

    Args:
        game: The game.
        protocol: How costs are split; None for the game's own shares.
        notion: The notion.
        runs: How many sequences to make.
        start: The matching that each starts from; by default everyone alone.
        steps: The most moves in one run; by default 1,000, or five for each traveller if that is more.
        seed: The same seed gives the same runs, and more runs begin with those.
        timeout: Seconds after which the unfinished runs are left out.

    Returns:
        Where each run stopped.

    Raises:
        InputError: If `start` is no matching, a count is out of range, or the protocol or the notion is faulty.

    >>> game = Game.from_costs({"1": 4, "2": 4, "1 2": 6})
    >>> simulate(game, "equal", "RSIE", runs=1).runs
    (Run(steps=1, cost=Fraction(6, 1), matching=(('1', '2'),), is_equilibrium=True),)
    """
    require_game(game)
    chosen, asked = as_protocol("given" if protocol is None else protocol), as_notion(notion)
    first = as_matching(game, everyone_alone(game) if start is None else start)
    if runs < 1 or (steps or 0) < 0:
        raise InputError("a simulation needs at least one run, and its steps cannot be negative")
    deadline = Deadline(timeout)
    with suppress(OutOfTime):
        with deadline.enforced():
            priced = shares(game, chosen)
        return runs_from(priced, asked, first, runs, steps, seed, deadline)
    return Simulation(asked, chosen.name, seed, _most_steps(game, steps), ())


def _most_steps(game: Game, steps: int | None) -> int:
    return max(1000, 5 * len(game.travellers)) if steps is None else steps


def runs_from(
    priced: Shares,
    notion: Notion,
    start: Matching,
    runs: int,
    steps: int | None,
    seed: int,
    deadline: Deadline,
) -> Simulation:
    """`simulate`, for a game that is priced already."""
    most, done = _most_steps(priced.game, steps), list[Run]()

    @cache
    def is_equilibrium(matching: Matching) -> bool:
        return Standing(priced, matching).first_deviation(notion) is None

    with suppress(OutOfTime), deadline.enforced():
        first = None if is_equilibrium(start) else Blocking(priced, notion, start)
        for number in range(runs):
            deadline.check()
            made, matching = 0, start
            if first is not None:
                made = (state := first.copy()).wander(random.Random(f"{seed} {number}"), most)
                matching = solvers_matching(priced.game, set(state.home.values()))
                if is_equilibrium(matching) == bool(state.numbers):
                    raise ToolkitFault("a run and the exact check disagree on whether it has ended")
            done.append(Run(made, priced.game.total(matching), matching, is_equilibrium(matching)))
    return Simulation(notion, priced.protocol.name, seed, most, tuple(done))
