"""The optimum, the best and the worst equilibrium, and the prices of stability and anarchy."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import count, product
from typing import TYPE_CHECKING

from ..games.game import Game, require_game
from ..notions.builtin import RHE, TSE
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notions
from ..protocols import ProtocolLike
from ..protocols.shares import protocols_for
from ..support.cores import cores
from ..support.deadline import Deadline, OutOfTime, Progress
from ..support.errors import InputError, quoted
from ..support.exact import Number, exact
from .assembling import Assembly
from .objectives import COST, Objective, as_objective
from .results import Analysis as Analysis
from .results import Outcome
from .results import Row as Row
from .solvers import Solvers
from .tiny_games import TryingAll, is_tiny

if TYPE_CHECKING:
    from .scheduling import Schedule

Waiting = Callable[[str, Outcome], None]
"""Called with the name of a search that is still open, and its bounds so far. Its matching is not yet checked."""


def as_gap(value: Number) -> Fraction:
    """A part of the optimum, from `"0.5%"` or `0.005`."""
    text = str(value).strip()
    with suppress(InputError):
        gap = exact(text[:-1]) / 100 if text.endswith("%") else exact(value)
        if 0 <= gap < 1:
            return gap
    raise InputError(f"expected a gap such as 0.5% or 0.005, from 0 to under 100%, not {quoted(value)}")


def optimum(game: Game, *, timeout: float | None = None) -> Outcome:
    """Find a cheapest matching.

    Args:
        game: The game.
        timeout: Seconds after which the bounds found so far are returned.

    Returns:
        The matching and its exact cost.

    >>> optimum(Game.from_costs({"1": 4, "2": 4, "1 2": 6})).cost
    Fraction(6, 1)
    """
    require_game(game)
    with Solvers(1, Deadline(timeout)) as solvers:
        return _schedule_for(game, COST, solvers, gap=Fraction(0), waiting=None).optimum()


def analyse(
    game: Game,
    protocols: ProtocolLike | Iterable[ProtocolLike] | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    *,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    gap: Number = 0,
    waiting: Waiting | None = None,
    objective: str = "cost",
) -> Analysis:
    """Find the optimum, and the best and the worst equilibrium for each protocol and notion.

    Args:
        game: The game.
        protocols: One or several; by default the game's own shares, or else the paper's three protocols.
        notions: One or several; by default the paper's five.
        timeout: Seconds after which unfinished rows are `unknown`, with the bounds found.
        jobs: How many solvers run at once; by default, one for each core. The answer does not depend on it.
        progress: Called with the steps done and the steps in all.
        gap: A part of the optimum's value, such as `"0.5%"` or `0.005`. A search may stop once its proved bounds
            are that close. The optimum itself is always exact.
        waiting: Called each second of waiting for a solver, with the search's name and its outcome so far.
        objective: What makes an equilibrium best. It is the least `cost` or `vehicle-km`, or the greatest `profit`
            (the shares less the costs) or `sharing` (the part of the travellers who share a ride). The optimum is
            always a cheapest matching, and prices are given for `cost` only.

    Returns:
        The table. Each matching in it has passed the exact check.

    Raises:
        InputError: If a protocol, a notion or the objective is unknown or faulty, if the gap is no such part, or if
            the objective is `vehicle-km` and some ride's kilometres are not known.

    >>> game = Game.from_costs({"1": 4, "2": 4, "1 2": 6})
    >>> row = analyse(game, "equal", "TNE").rows[0]
    >>> row.pos, row.poa
    (Fraction(1, 1), Fraction(4, 3))
    >>> best = analyse(game, "equal", "TNE", objective="sharing").rows[0].best
    >>> best.value, best.cost
    (Fraction(1, 1), Fraction(6, 1))
    """
    chosen, asked = protocols_for(game, protocols), as_notions(notions)
    gap, measure = as_gap(gap), as_objective(objective)
    steps_done = count(1)

    def count_step() -> None:
        if progress:
            progress(next(steps_done), 2 * len(chosen) * len(asked))

    with Solvers(jobs or cores(), Deadline(timeout), is_watched=waiting is not None) as solvers:
        # Steps 1 and 2 overlap: the solvers work on each cell while the next is planned.
        schedule = _schedule_for(game, measure, solvers, gap, waiting)
        with suppress(OutOfTime):
            for protocol, notion in product(chosen, _slow_ones_first(asked)):
                schedule.add(protocol, notion)
                count_step()
            schedule.start_the_rest()

        # Step 3 takes each cell as soon as it is solved.
        cheapest = schedule.optimum()
        assembly = Assembly(game, measure, cheapest, has_gap=bool(gap))
        rows = []
        for protocol, notion in product(chosen, asked):
            rows.append(assembly.row(protocol, notion, schedule.solved(protocol, notion)))
            count_step()
    return Analysis(game, cheapest, tuple(rows), tuple(schedule.priced.values()), gap, chosen, measure.name)


def _schedule_for(
    game: Game, objective: Objective, solvers: Solvers, gap: Fraction, waiting: Waiting | None
) -> Schedule | TryingAll:
    """What takes steps 1 and 2."""
    if is_tiny(game):
        return TryingAll(game, objective, solvers.deadline)

    # These need NumPy, which is slow to import.
    from .planning import Plan
    from .scheduling import Schedule

    return Schedule(Plan(game, objective), solvers, gap, waiting)


def _slow_ones_first(notions: Iterable[Notion]) -> list[Notion]:
    """The order in which to start the notions, so that no solver is still busy when all else is done."""
    quick_families = set((TSE + RHE).families)
    return sorted(notions, key=lambda notion: quick_families.issuperset(notion.families))
