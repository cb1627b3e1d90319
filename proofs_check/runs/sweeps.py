"""How often random games have an equilibrium, over a grid of size, density and ties."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from ctgtheory import DynamicsVerdict, InputError, LimitError, Notion, Table
from ctgtheory.generators.abstract import check_ranges
from ctgtheory.notions.registry import NotionLike, as_notions
from ctgtheory.protocols import Protocol, ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import unknown_name
from ctgtheory.support.tables import Bounded, Records, Tabular

from .chunks import Running, run_chunks
from .shipping import Rules, fingerprint
from .sweep_chunks import DYNAMICS, GAMES_PER_CHUNK, MOST_CONFLICTS, hear_notes, solve_chunk

MOST_GAMES = 10_000_000
_DYNAMICS_COLUMNS = {name: name for name in ("converges", "can-converge", "trapped")} | {
    "unknown": "dynamics unknown"
}
_Z = 1.959964  # 95% of a normal distribution


@dataclass(frozen=True)
class Cell:
    """One point of the grid and one notion.

    Attributes:
        travellers: The size of each game.
        density: The chance that a group is feasible.
        ties: The chance of a tie.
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
    density: float
    ties: float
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
        return wilson(self.exists, games)[0], wilson(self.exists + self.unknown, games)[1]


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """
    >>> [round(end, 4) for end in wilson(81, 263)]
    [0.2553, 0.3662]
    """
    middle, spread = (
        successes + _Z**2 / 2,
        _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4),
    )
    low, high = ((middle + sign * spread) / (trials + _Z**2) for sign in (-1, 1))
    return low if successes else 0.0, high if successes < trials else 1.0


@dataclass(frozen=True)
class Sweep(Tabular):
    """The result of `sweep`.

    Attributes:
        cells: The counts for each point of the grid and each notion.
        seed: The seed that the games were drawn from.
    """

    cells: tuple[Cell, ...]
    seed: int

    @property
    def is_settled(self) -> bool:
        """No game was left unknown."""
        return not any(cell.unknown or (cell.dynamics or {}).get("unknown") for cell in self.cells)

    def table(self) -> Table:
        """One row for each cell, with its interval. A + after the conflicts means that SAT was stopped in some game."""
        shown = _DYNAMICS_COLUMNS if any(cell.dynamics for cell in self.cells) else {}
        rows = (
            [c.travellers, f"{c.density:g}", f"{c.ties:g}", c.notion, c.exists, c.none, c.unknown]
            + [
                "{:.3f} to {:.3f}".format(*c.interval),
                None if c.mean_conflicts is None else f"{c.mean_conflicts:.1f}" + "+" * bool(c.capped),
                *map((c.dynamics or {}).get, shown),
            ]
            for c in self.cells
        )
        counts = ["exists", "none", "unknown", "chance (95%)", "mean conflicts"]
        return Table.of(["travellers", "density", "ties", "notion", *counts, *shown.values()], rows)

    def records(self) -> Records:
        """One row for each cell. Wilson's interval is `chance_low` to `chance_high`."""

        def conflicts(cell: Cell) -> Bounded:
            mean = None if cell.capped else cell.mean_conflicts
            return Bounded(mean, cell.mean_conflicts, mean, exists=cell.mean_conflicts is not None)

        fields = ["travellers", "density", "ties", "notion", "exists", "none", "unknown"]
        verdicts = list(dict.fromkeys(verdict for cell in self.cells for verdict in cell.dynamics or ()))
        rows = (
            [*map(vars(c).get, fields), *c.interval, conflicts(c), *map((c.dynamics or {}).get, verdicts)]
            for c in self.cells
        )
        header = [
            *fields,
            "chance_low",
            "chance_high",
            "mean_conflicts",
            *map("dynamics_{}".format, verdicts),
        ]
        return Records.of(header, rows, seed=self.seed)


def sweep(
    travellers: Sequence[int],
    density: Sequence[float] = (0.5,),
    ties: Sequence[float] = (0,),
    notions: NotionLike | Iterable[NotionLike] | None = None,
    *,
    samples: int = 100,
    protocol: ProtocolLike | None = None,
    capacity: int = 2,
    engine: str | None = None,
    seed: int = 0,
    game_timeout: float = 60,
    how: Running | None = None,
    dynamics: bool = False,
) -> Sweep:
    """How often random games have an equilibrium, at each point of a grid.

    Args:
        travellers: The sizes of the games.
        density: The chances that a group is feasible.
        ties: The chances of a tie.
        notions: The notions; by default the paper's five.
        samples: The games at each point.
        protocol: With one, the games are random cost tables, and any data that it reads are whole numbers from 1
            to 100. Without, they are random roommate lists.
        capacity: The largest group of a cost table.
        engine: `sat` runs SAT to the end. By default it is stopped after about 2,000 conflicts, and `exists` settles
            the game. `auto` also tries the polynomial algorithms before SAT.
        seed: The same seed gives the same games, however the run is carried out.
        game_timeout: Seconds for each game and notion, after which it counts as unknown.
        how: The workers, the log and the time limit of the whole run.
        dynamics: Also count the games by the verdict of `dynamics`, for each notion.

    Returns:
        The counts.

    Raises:
        InputError: If a value is out of range, or the log is of another run.
    """
    grid = list(dict.fromkeys(product(travellers, map(float, density), map(float, ties))))
    asked = as_notions(notions)
    for size, dense, tied in grid:
        check_ranges(size, capacity, density=dense, ties=tied)
    if samples < 1 or not grid:
        raise InputError("a sweep needs at least one sample, and one point of the grid")
    if samples * len(grid) > MOST_GAMES:
        raise LimitError(f"the sweep is past the limit of {MOST_GAMES:,} games")
    if engine not in (None, "sat", "auto"):
        raise unknown_name("engine", str(engine), ["sat", "auto"])
    if protocol is None and capacity != 2:
        raise InputError("roommate lists hold pairs only: for another capacity name a protocol (--protocol)")
    rules = Rules(None if protocol is None else as_protocol(protocol), asked)
    parameters: dict[str, Any] = {
        "grid": [" ".join(map(str, point)) for point in grid],
        "notions": [notion.name for notion in asked],
        "samples": samples,
        "protocol": rules.protocol and _identity(rules.protocol),
        "capacity": capacity,
        "engine": engine or "sat",
        "seed": str(seed),
        "game_timeout": str(float(game_timeout)),
    }
    if own := [fingerprint(own.family.function) for notion in asked for own in notion.own]:
        parameters["notion_digests"] = own
    if dynamics:
        parameters["dynamics"] = True
    how = how or Running()
    if rules.protocol is not None and not rules.protocol.is_built_in:
        largest = min(capacity, max(point[0] for point in grid))
        hear_notes(rules.protocol, largest, Deadline(how.timeout).sooner(game_timeout))
    chunks = [f"{s} {d} {t} {start}" for s, d, t in grid for start in range(0, samples, GAMES_PER_CHUNK)]
    solved: dict[tuple[str, str], list[Any]] = defaultdict(list)
    work = partial(solve_chunk, rules, None if engine == "sat" else MOST_CONFLICTS)
    results = run_chunks("sweep", parameters, chunks, work, how)
    for chunk, result in results.items():
        for name, answers in result.items():
            solved[chunk.rsplit(" ", 1)[0], name] += answers
    cells = []
    for (size, dense, tied), notion in product(grid, asked):
        answers = solved[f"{size} {dense} {tied}", notion.name]
        found, effort = sum(answer[0] for answer in answers), [answer[1] for answer in answers]
        mean = sum(effort) / len(effort) if effort else None
        verdicts = solved[f"{size} {dense} {tied}", DYNAMICS + notion.name]
        verdicts += [DynamicsVerdict.UNKNOWN] * (samples - len(verdicts))
        cells.append(
            Cell(
                size,
                dense,
                tied,
                notion,
                found,
                len(answers) - found,
                samples - len(answers),
                mean,
                max(effort, default=None),
                sum(len(answer) > 2 for answer in answers),
                {one.value: verdicts.count(one) for one in DynamicsVerdict} if dynamics else None,
            )
        )
    return Sweep(tuple(cells), seed)


def _identity(protocol: Protocol) -> list[str]:
    """With a digest, so that a log is not resumed after the protocol was edited."""
    return [protocol.name] if protocol.is_built_in else [protocol.name, fingerprint(protocol.rule)]
