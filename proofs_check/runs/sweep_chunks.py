"""One chunk of a sweep: draw a few games from their seeds, and settle each notion in each of them."""

from __future__ import annotations

from typing import Any, NamedTuple

from ctgtheory import InputError, Notion, Roommates, Shares, exists
from ctgtheory.existence.cnf import encode
from ctgtheory.existence.polynomial import by_polynomial_algorithm
from ctgtheory.existence.sat import SatSolver, TooManyConflicts
from ctgtheory.games.matchings import with_the_rest_alone
from ctgtheory.notions.check import confirmed
from ctgtheory.protocols import Protocol
from ctgtheory.stability.convergence import DynamicsVerdict, verdict_of
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.verdicts import ExistenceVerdict
from ctgtheory.usercode.diagnostics import listening
from ctgtheory.usercode.function import UserFunction, one_snapshot

from .shipping import Parcel, unpacked
from .sweep_games import Point, draw_game, seed_of_game
from .sweep_models import digest_of_game, draw_from, example_of, with_shares

GAMES_PER_CHUNK = 20
ONE_SIDED = "games with one-sided entries"  # a key of a chunk's result


class Functions(NamedTuple):
    """All that a sweep may have to send to a worker as code."""

    protocol: Protocol | None
    notions: tuple[Notion, ...]
    model: UserFunction | None


class Outcome(NamedTuple):
    """What became of one notion in one game."""

    has_equilibrium: bool
    conflicts: int  # of the SAT solver
    was_capped: bool = False  # SAT was stopped at these conflicts, and another engine settled the game

    def as_json(self) -> list[int]:
        """As a log holds it: 1 or 0, the conflicts, and a further 1 only if it was capped."""
        written = [int(self.has_equilibrium), self.conflicts]
        if self.was_capped:
            written.append(1)
        return written

    @classmethod
    def from_json(cls, written: list[int]) -> Outcome:
        """The outcome that `as_json` wrote."""
        return cls(bool(written[0]), written[1], was_capped=len(written) > 2)


def chunk_names(point: Point, samples: int) -> list[str]:
    """The chunks of one point. Each is named by the point, and by the number of its first game."""
    return [f"{point.name} {first_game}" for first_game in range(0, samples, GAMES_PER_CHUNK)]


def dynamics_key(notion_name: str) -> str:
    """The key under which a chunk's result holds the verdicts on this notion's dynamics."""
    return f"dynamics of {notion_name}"


@one_snapshot()
def solve_chunk(
    sent: Parcel[Functions] | bytes, most_conflicts: int | None, parameters: dict[str, Any], chunk: str
) -> dict[str, list[Any]]:
    """One chunk's result, as a log holds it.

    Args:
        sent: The protocol, the notions and the model.
        most_conflicts: When SAT is stopped, or None to run it to the end.
        parameters: The sweep's parameters, as its log holds them.
        chunk: The chunk's name.

    Returns:
        Under each notion's name, the `Outcome` of each game. If the parameters ask for `dynamics`, also each
        game's verdict, under the notion's `dynamics_key`. What was not settled in time is left out. Under
        `ONE_SIDED`, the numbers of a model's games that have one-sided entries, if there are any.
    """
    functions = unpacked(sent)
    point_name, _, first_game = chunk.rpartition(" ")
    point = Point.named(point_name)
    numbers = range(int(first_game), parameters["samples"])[:GAMES_PER_CHUNK]
    seeds = [seed_of_game(parameters["seed"], point, number) for number in numbers]

    results: dict[str, list[Any]] = {name: [] for name in parameters["notions"]}
    with listening():  # this drops warnings, since the main process has shown them
        if functions.model is None:
            games = (draw_game(point, seed, functions.protocol, parameters["capacity"]) for seed in seeds)
        else:
            _check_the_example(functions.model, parameters)
            drawn = draw_from(functions.model, point.travellers, seeds)
            games = (with_shares(game, functions.protocol) for game in drawn)
            for number, game in zip(numbers, drawn, strict=True):
                if isinstance(game, Roommates) and game.one_sided_entries:
                    results.setdefault(ONE_SIDED, []).append(number)

        for priced in games:
            for notion, name in zip(functions.notions, parameters["notions"], strict=True):
                outcome, verdict = _in_time(priced, notion, most_conflicts, parameters)
                if outcome is not None:
                    results[name].append(outcome.as_json())
                if verdict is not None:
                    results.setdefault(dynamics_key(name), []).append(verdict.value)
    return results


def _in_time(
    priced: Shares, notion: Notion, most_conflicts: int | None, parameters: dict[str, Any]
) -> tuple[Outcome | None, DynamicsVerdict | None]:
    """One game's outcome, and its dynamics if asked for. What its time limit cuts off is None."""
    deadline = Deadline(float(parameters["game_timeout"]))
    outcome = None
    verdict = None
    try:
        with deadline.enforced():  # replaying a proof can take far longer than finding it
            outcome = _settle(priced, notion, parameters["engine"], most_conflicts, deadline)
        if parameters.get("dynamics"):
            verdict = _dynamics(priced, notion, outcome, deadline)
    except OutOfTime:
        if deadline.remaining:  # this game still has time, so it is the whole run's that is up
            raise
    return outcome, verdict


def _check_the_example(model: UserFunction, parameters: dict[str, Any]) -> None:
    """The model must draw the same example here as it did in the main process."""
    first_point = Point.named(parameters["grid"][0])
    if digest_of_game(example_of(model, first_point.travellers)) != parameters["example_game"]:
        raise InputError(
            "the model gives different games from one seed in different runs of it. It may read a file that "
            "differs, or loop over a set of texts, whose order changes from process to process: sort such a set",
            *model.place,
        )


def _settle(
    priced: Shares, notion: Notion, engine: str, most_conflicts: int | None, deadline: Deadline
) -> Outcome:
    """Whether the game has an equilibrium. As in `exists`, a matching is checked and a proof is replayed."""
    if engine == "auto":
        shortcut = by_polynomial_algorithm(priced, notion)
        if shortcut.engine != "sat":
            if shortcut.groups is not None:
                confirmed(priced, with_the_rest_alone(priced.game, shortcut.groups), notion)
            return Outcome(shortcut.groups is not None, conflicts=0)

    with SatSolver(encode(priced, notion), deadline, with_proof=True) as solver:
        try:
            groups = solver.solve(most_conflicts=most_conflicts)
        except TooManyConflicts:
            conflicts = solver.conflicts
        else:
            if groups is None:
                solver.refutation()  # it raises if the proof is wrong
            else:
                confirmed(priced, groups, notion)
            return Outcome(groups is not None, solver.conflicts)

    answer = exists(priced.game, notion, priced.protocol, timeout=deadline.left)
    if answer.verdict == ExistenceVerdict.UNKNOWN:
        raise OutOfTime
    return Outcome(bool(answer), conflicts, was_capped=True)


def _dynamics(priced: Shares, notion: Notion, outcome: Outcome, deadline: Deadline) -> DynamicsVerdict:
    with deadline.enforced():
        if not outcome.has_equilibrium:
            return DynamicsVerdict.NONE
        return verdict_of(priced, notion, deadline)
