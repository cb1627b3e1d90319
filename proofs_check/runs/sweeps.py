"""`sweep`: how often random games have an equilibrium, over a grid of size, density and ties."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

from ctgtheory import DynamicsVerdict, InputError, LimitError, Notion
from ctgtheory.generators.abstract import check_ranges
from ctgtheory.notions.registry import NotionLike, as_notions
from ctgtheory.protocols import Protocol, ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import unknown_name
from ctgtheory.support.options import option

from .chunks import Running, run_chunks
from .shipping import Parcel, Rules, fingerprint
from .sweep_chunks import Outcome, chunk_names, dynamics_key, solve_chunk
from .sweep_games import Point, show_warnings_once
from .sweep_results import Cell
from .sweep_results import Sweep as Sweep

MOST_GAMES = 10_000_000
MOST_CONFLICTS = 2000  # SAT is stopped here, unless it was asked for by name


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
    how = how or Running()
    grid = _grid(travellers, density, ties, capacity)
    asked = as_notions(notions)
    if samples < 1 or not grid:
        raise InputError("a sweep needs at least one sample, and one point of the grid")
    if samples * len(grid) > MOST_GAMES:
        raise LimitError(f"the sweep is past the limit of {MOST_GAMES:,} games")
    if engine not in (None, "sat", "auto"):
        raise unknown_name("engine", str(engine), ["sat", "auto"])
    if protocol is None and capacity != 2:
        raise InputError(
            f"roommate lists hold pairs only: for another capacity name a protocol ({option('protocol')})"
        )
    rules = Rules(None if protocol is None else as_protocol(protocol), asked)

    # All that the results depend on. A log is resumed only if it has the same.
    parameters: dict[str, Any] = {
        "grid": [point.name for point in grid],
        "notions": [notion.name for notion in asked],
        "samples": samples,
        "protocol": _identity(rules.protocol),
        "capacity": capacity,
        "engine": engine or "sat",
        "seed": str(seed),
        "game_timeout": str(float(game_timeout)),
    }
    notion_digests = [fingerprint(own) for notion in asked for own in notion.own]
    if notion_digests:
        parameters["notion_digests"] = notion_digests
    if dynamics:
        parameters["dynamics"] = True

    if rules.protocol is not None and not rules.protocol.is_built_in:
        largest_group = min(capacity, max(point.travellers for point in grid))
        show_warnings_once(rules.protocol, largest_group, Deadline(how.timeout).sooner(game_timeout))

    chunks = [name for point in grid for name in chunk_names(point, samples)]
    most_conflicts = None if engine == "sat" else MOST_CONFLICTS
    results = run_chunks(
        "sweep", parameters, chunks, partial(solve_chunk, Parcel(rules), most_conflicts), how
    )

    cells = []
    for point in grid:
        finished = [results[name] for name in chunk_names(point, samples) if name in results]
        cells += [_cell(point, notion, finished, samples, dynamics) for notion in asked]
    return Sweep(tuple(cells), seed)


def _grid(
    travellers: Sequence[int], density: Sequence[float], ties: Sequence[float], capacity: int
) -> list[Point]:
    """Every combination of the values, checked, and without repeats."""
    points = []
    for size, chance_of_group, chance_of_tie in product(travellers, density, ties):
        point = Point(size, float(chance_of_group), float(chance_of_tie))
        check_ranges(size, capacity, density=point.density, ties=point.ties)
        points.append(point)
    return list(dict.fromkeys(points))


def _identity(protocol: Protocol | None) -> list[str] | None:
    """A user's protocol comes with a digest, so that a log is not resumed after it was edited."""
    if protocol is None:
        return None
    if protocol.is_built_in:
        return [protocol.name]
    return [protocol.name, fingerprint(protocol)]


def _cell(
    point: Point, notion: Notion, finished: list[dict[str, Any]], samples: int, with_dynamics: bool
) -> Cell:
    """One notion's counts, from the results of a point's `finished` chunks. The missing games are unknown."""
    outcomes = [Outcome.from_json(written) for result in finished for written in result[notion.name]]
    conflicts = [outcome.conflicts for outcome in outcomes]
    with_equilibrium = sum(outcome.has_equilibrium for outcome in outcomes)
    return Cell(
        travellers=point.travellers,
        density=point.density,
        ties=point.ties,
        notion=notion,
        exists=with_equilibrium,
        none=len(outcomes) - with_equilibrium,
        unknown=samples - len(outcomes),
        mean_conflicts=sum(conflicts) / len(conflicts) if conflicts else None,
        most_conflicts=max(conflicts, default=None),
        capped=sum(outcome.was_capped for outcome in outcomes),
        dynamics=_count_dynamics(notion, finished, samples) if with_dynamics else None,
    )


def _count_dynamics(notion: Notion, finished: list[dict[str, Any]], samples: int) -> dict[str, int]:
    """How many games have each verdict on dynamics."""
    verdicts = []
    for result in finished:
        verdicts += result.get(dynamics_key(notion.name), [])
    counts = {verdict.value: verdicts.count(verdict) for verdict in DynamicsVerdict}
    counts[DynamicsVerdict.UNKNOWN] += samples - len(verdicts)
    return counts
