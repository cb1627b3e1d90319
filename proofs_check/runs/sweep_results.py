"""The result of a sweep: counts for each point of the grid and each notion, with confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ctgtheory import Notion, Table
from ctgtheory.support.tables import Bounded, Printed, Records, Tabular, bounds_text

_Z = 1.959964  # a normal distribution has 95% within this many standard deviations of its mean

# The verdicts on dynamics that the printed table shows, with their headings. `none` has a column already.
_DYNAMICS_HEADINGS = {
    "converges": "converges",
    "can-converge": "can-converge",
    "trapped": "trapped",
    "unknown": "dynamics unknown",
}


@dataclass(frozen=True)
class Cell:
    """One point of the grid and one notion.

    Attributes:
        travellers: The size of each game.
        density: The chance that a group is feasible. None for a user's model.
        ties: The chance of a tie. None for a user's model.
        notion: The notion.
        exists: How many games have such an equilibrium.
        none: How many have none.
        unknown: How many were not settled in time.
        mean_conflicts: The SAT solver's mean number of conflicts: a measure of effort that no clock affects.
        most_conflicts: Its greatest number.
        capped: How many games were settled another way after SAT was stopped. Their conflicts count up to there.
        dynamics: If asked for, how many games get each verdict of `dynamics`.
    """

    travellers: int
    density: float | None
    ties: float | None
    notion: Notion
    exists: int
    none: int
    unknown: int
    mean_conflicts: float | None
    most_conflicts: int | None
    capped: int = 0
    dynamics: Mapping[str, int] | None = None

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval for the chance of an equilibrium, widened to let unknown games go either way."""
        games = self.exists + self.none + self.unknown
        low, _ = wilson(self.exists, games)
        _, high = wilson(self.exists + self.unknown, games)
        return low, high


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% score interval for the chance of a success.

    >>> [round(end, 4) for end in wilson(81, 263)]
    [0.2553, 0.3662]
    """
    failures = trials - successes
    middle = successes + _Z**2 / 2
    spread = _Z * math.sqrt(successes * failures / trials + _Z**2 / 4)
    low = (middle - spread) / (trials + _Z**2)
    high = (middle + spread) / (trials + _Z**2)
    # At the two extremes the formula gives exactly 0 or 1, which rounding would spoil.
    if successes == 0:
        low = 0.0
    if failures == 0:
        high = 1.0
    return low, high


@dataclass(frozen=True)
class Sweep(Tabular):
    """The result of `sweep`.

    Attributes:
        cells: The counts for each point of the grid and each notion.
        seed: The seed that the games were drawn from.
        model: The name of the user's model that drew them, if any.
        notes: What the user should know about those games.
    """

    cells: tuple[Cell, ...]
    seed: int
    model: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def is_settled(self) -> bool:
        """No game was left unknown."""
        for cell in self.cells:
            if cell.unknown or (cell.dynamics and cell.dynamics["unknown"]):
                return False
        return True

    def table(self) -> Table:
        """One row for each cell, with its interval. A + after the conflicts means that SAT was stopped in some game."""
        header = ["travellers"]
        if self.model is None:
            header += ["density", "ties"]
        header += ["notion", "exists", "none", "unknown", "chance (95%)", "mean conflicts"]
        if any(cell.dynamics for cell in self.cells):
            header += _DYNAMICS_HEADINGS.values()

        rows = []
        for cell in self.cells:
            row: list[object] = [cell.travellers]
            if self.model is None:
                row += [Printed(f"{chance:g}", chance) for chance in (cell.density, cell.ties)]
            row += [cell.notion, cell.exists, cell.none, cell.unknown]
            row += [bounds_text(*cell.interval, places=3), _printed_conflicts(cell)]
            if cell.dynamics:
                row += [cell.dynamics[verdict] for verdict in _DYNAMICS_HEADINGS]
            rows.append(row)
        return Table.of(header, rows)

    def records(self) -> Records:
        """One row for each cell. Wilson's interval is `chance_low` to `chance_high`."""
        header = ["travellers", "density", "ties", "notion", "exists", "none", "unknown"]
        header += ["chance_low", "chance_high", "mean_conflicts"]
        # All cells have the same verdicts on dynamics, or none has any.
        verdicts = list(self.cells[0].dynamics or ()) if self.cells else []
        header += [f"dynamics_{verdict}" for verdict in verdicts]

        rows = []
        for cell in self.cells:
            row: list[object] = [cell.travellers, cell.density, cell.ties, cell.notion]
            row += [cell.exists, cell.none, cell.unknown, *cell.interval, _conflicts(cell)]
            if cell.dynamics:
                row += [cell.dynamics[verdict] for verdict in verdicts]
            rows.append(row)
        context: dict[str, object] = {"seed": self.seed}
        if self.model is not None:
            context["model"] = self.model
        return Records.of(header, rows, **context)


def _conflicts(cell: Cell) -> Bounded:
    """The mean conflicts. Where SAT was stopped in some game, that is only a lower bound."""
    mean = cell.mean_conflicts
    if mean is None:
        return Bounded(None, None, None, exists=False)
    if cell.capped:
        return Bounded(None, lower=mean, upper=None)
    return Bounded(mean, lower=mean, upper=mean)


def _printed_conflicts(cell: Cell) -> Printed | None:
    if cell.mean_conflicts is None:
        return None
    if cell.capped:
        return Printed(f"{cell.mean_conflicts:.1f}+", _conflicts(cell))
    return Printed(f"{cell.mean_conflicts:.1f}", cell.mean_conflicts)
