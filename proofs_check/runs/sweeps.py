"""`sweep`: how often random games have an equilibrium, over a grid of size, density and ties."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from ctgtheory import DynamicsVerdict, InputError, LimitError, Notion
from ctgtheory.generators.abstract import check_ranges
from ctgtheory.notions.registry import NotionLike, as_notions
from ctgtheory.protocols import ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.errors import unknown_name
from ctgtheory.support.options import option

from .chunks import Running, run_chunks
from .shipping import Parcel, fingerprint
from .sweep_chunks import ONE_SIDED, Functions, Outcome, chunk_names, dynamics_key, solve_chunk
from .sweep_games import Point, show_warnings_once
from .sweep_models import ModelLike, as_model, digest_of_game, example_of, with_shares
from .sweep_results import Cell
from .sweep_results import Sweep as Sweep

MOST_GAMES = 10_000_000
MOST_CONFLICTS = 2000  # SAT is stopped here, unless it was asked for by name


def sweep(
    travellers: Sequence[int],
    density: Sequence[float] | None = None,
    ties: Sequence[float] | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    *,
    samples: int = 100,
    protocol: ProtocolLike | None = None,
    capacity: int | None = None,
    engine: str | None = None,
    seed: int = 0,
    game_timeout: float = 60,
    how: Running | None = None,
    dynamics: bool = False,
    model: ModelLike | None = None,
) -> Sweep:
    """How often random games have an equilibrium, at each point of a grid.

    Args:
        travellers: The sizes of the games.
        density: The chances that a group is feasible; by default 0.5.
        ties: The chances of a tie; by default 0.
        notions: The notions; by default the paper's five.
        samples: The games at each point.
        protocol: With one, the games are random cost tables, and any data that it reads are whole numbers from 1
            to 100. Without, they are random roommate lists.
        capacity: The largest group of a cost table; by default 2.
        engine: `sat` runs SAT to the end. By default it is stopped after about 2,000 conflicts, and `exists` settles
            the game. `auto` also tries the polynomial algorithms before SAT.
        seed: The same seed gives the same games, however the run is carried out.
        game_timeout: Seconds for each game and notion, after which it counts as unknown.
        how: The workers, the log and the time limit of the whole run.
        dynamics: Also count the games by the verdict of `dynamics`, for each notion.
        model: Your own random games: a function `f(chance, travellers)`, or `FILE.py:FUNCTION`. It gets a seeded
            `random.Random` and a size, and returns a dictionary of each traveller's list, or a `Game`. It takes the
            place of `density`, `ties` and `capacity`.

    Returns:
        The counts.

    Raises:
        InputError: If a value is out of range, the model is faulty, or the log is of another run.
    """
    how = how or Running()
    largest_group = 2 if capacity is None else capacity
    if model is None:
        grid = _grid(travellers, density, ties, largest_group)
    else:
        _refuse_beside_a_model(density=density, ties=ties, capacity=capacity)
        grid = _grid_of_sizes(travellers)
    if samples < 1 or not grid:
        raise InputError("a sweep needs at least one sample, and one point of the grid")
    if samples * len(grid) > MOST_GAMES:
        raise LimitError(f"the sweep is past the limit of {MOST_GAMES:,} games")
    if engine not in (None, "sat", "auto"):
        raise unknown_name("engine", str(engine), ["sat", "auto"])
    if protocol is None and largest_group != 2:
        raise InputError(
            f"roommate lists hold pairs only: for another capacity name a protocol ({option('protocol')})"
        )
    functions = Functions(
        protocol=None if protocol is None else as_protocol(protocol),
        notions=as_notions(notions),
        model=None if model is None else as_model(model),
    )

    # All that the results depend on. A log is resumed only if it has the same.
    parameters: dict[str, Any] = {
        "grid": [point.name for point in grid],
        "samples": samples,
        "capacity": largest_group,
        "engine": engine or "sat",
        "seed": str(seed),
        "game_timeout": str(float(game_timeout)),
        **_identities(functions),
    }
    if dynamics:
        parameters["dynamics"] = True

    results: dict[str, Any] = {}
    deadline = Deadline(how.timeout)
    with suppress(OutOfTime):  # if even the model's first game takes too long, every game stays unknown
        if functions.model is not None:
            parameters["example_game"] = _try_the_model(functions, grid[0], deadline)
        elif functions.protocol is not None and not functions.protocol.is_built_in:
            most_members = min(largest_group, max(point.travellers for point in grid))
            show_warnings_once(functions.protocol, most_members, deadline.sooner(game_timeout))
        chunks = [name for point in grid for name in chunk_names(point, samples)]
        most_conflicts = None if engine == "sat" else MOST_CONFLICTS
        work = partial(solve_chunk, Parcel(functions), most_conflicts)
        results = run_chunks("sweep", parameters, chunks, work, replace(how, timeout=deadline.left))

    cells = []
    for point in grid:
        finished = [results[name] for name in chunk_names(point, samples) if name in results]
        cells += [_cell(point, notion, finished, samples, dynamics) for notion in functions.notions]
    model_name = None if functions.model is None else functions.model.name
    return Sweep(tuple(cells), seed, model_name, _notes(results.values()))


def _refuse_beside_a_model(**options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(
                f"{option(name)} describes the built-in games, and does not go with {option('model')}"
            )


def _grid(
    travellers: Sequence[int], density: Sequence[float] | None, ties: Sequence[float] | None, capacity: int
) -> list[Point]:
    """Every combination of the values, checked, and without repeats."""
    densities = [0.5] if density is None else [float(chance) for chance in density]
    chances_of_ties = [0.0] if ties is None else [float(chance) for chance in ties]
    points = []
    for size, chance_of_group, chance_of_tie in product(travellers, densities, chances_of_ties):
        check_ranges(size, capacity, density=chance_of_group, ties=chance_of_tie)
        points.append(Point(size, chance_of_group, chance_of_tie))
    return list(dict.fromkeys(points))


def _grid_of_sizes(travellers: Sequence[int]) -> list[Point]:
    """The grid for a user's model, checked, and without repeats."""
    for size in travellers:
        check_ranges(size, capacity=2)
    return [Point(size) for size in dict.fromkeys(travellers)]


def _try_the_model(functions: Functions, point: Point, deadline: Deadline) -> str:
    """Draw and price one game in this process, so that errors and warnings come first. Returns its digest."""
    assert functions.model is not None
    with deadline.enforced():
        example = example_of(functions.model, point.travellers)
        with_shares(example, functions.protocol)
    return digest_of_game(example)


def _identities(functions: Functions) -> dict[str, Any]:
    """What a log says of the functions. A user's come with digests, so that it is not resumed after an edit."""
    identities: dict[str, Any] = {"notions": [notion.name for notion in functions.notions], "protocol": None}
    if functions.protocol is not None:
        identities["protocol"] = [functions.protocol.name]
        if not functions.protocol.is_built_in:
            identities["protocol"].append(fingerprint(functions.protocol))
    notion_digests = [fingerprint(own) for notion in functions.notions for own in notion.own]
    if notion_digests:
        identities["notion_digests"] = notion_digests
    if functions.model is not None:
        identities["model"] = [functions.model.name, fingerprint(functions.model)]
    return identities


def _notes(results: Iterable[dict[str, Any]]) -> tuple[str, ...]:
    one_sided = sum(len(result.get(ONE_SIDED, ())) for result in results)
    if not one_sided:
        return ()
    return (f"games of the model with one-sided entries: {one_sided}; such a pair is not acceptable",)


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
