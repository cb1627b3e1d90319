"""A sweep's share of work: draw a few games from their seeds, and settle each notion in each."""

from __future__ import annotations

import hashlib
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ctgtheory import Game, InputError, Notion, Shares, exists, random_game, random_roommates, shares
from ctgtheory.existence.cnf import encode
from ctgtheory.existence.polynomial import by_polynomial_algorithm
from ctgtheory.existence.sat import SatSolver, TooManyConflicts
from ctgtheory.games.matchings import with_the_rest_alone
from ctgtheory.notions.check import confirmed
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import columns_read
from ctgtheory.stability.convergence import DynamicsVerdict, verdict_of
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.verdicts import ExistenceVerdict
from ctgtheory.usercode.diagnostics import listening
from ctgtheory.usercode.referee import one_snapshot

from .shipping import Rules, unpacked

GAMES_PER_CHUNK = 20
MOST_CONFLICTS = 2000  # where SAT was not asked for by name
DYNAMICS = "dynamics of "  # before a notion's name, as a key of a chunk's result
_LARGEST_DATUM = 100

GameResult = list[int]
"""1 if there is an equilibrium and else 0; the SAT solver's conflicts; and a further 1 if it was stopped there."""


@one_snapshot()
def solve_chunk(
    sent: Rules | bytes, most_conflicts: int | None, parameters: dict[str, Any], chunk: str
) -> dict[str, list[Any]]:
    """For each notion, the result of each game that was settled, and if asked for the verdicts on its dynamics."""
    rules, results = unpacked(sent), {name: list[Any]() for name in parameters["notions"]}
    start = int(chunk.split()[-1])
    with listening():  # `hear_notes` has told the user, once
        for number in range(start, min(start + GAMES_PER_CHUNK, parameters["samples"])):
            priced = _draw(rules.protocol, parameters, chunk, number)
            for notion, name in zip(rules.notions, parameters["notions"], strict=True):
                deadline = Deadline(float(parameters["game_timeout"]))
                try:
                    with deadline.enforced():  # replaying a proof can take far longer than finding it
                        result = _settle(priced, notion, parameters["engine"], most_conflicts, deadline)
                    results[name].append(result)
                    if parameters.get("dynamics"):
                        with deadline.enforced():
                            verdict = (
                                verdict_of(priced, notion, deadline) if result[0] else DynamicsVerdict.NONE
                            )
                        results.setdefault(DYNAMICS + name, []).append(verdict.value)
                except OutOfTime:
                    if deadline.remaining:  # it is the whole run's time that is up
                        raise
    return results


def _draw(protocol: Protocol | None, parameters: dict[str, Any], chunk: str, number: int) -> Shares:
    size, density, ties, _ = chunk.split()
    digest = hashlib.sha256(f"{parameters['seed']} {size} {density} {ties} {number}".encode()).digest()
    seed, capacity = int.from_bytes(digest[:8]), parameters["capacity"]
    if protocol is None:
        return shares(random_roommates(int(size), float(density), float(ties), seed).game())
    game = random_game(int(size), capacity, float(density), float(ties), seed)
    return shares(_with_random_data(game, columns_read(protocol, capacity), seed), protocol)


def _with_random_data(game: Game, columns: Sequence[str], seed: int) -> Game:
    draw = random.Random(f"data {seed}")
    data = {column: {i: draw.randint(1, _LARGEST_DATUM) for i in game.travellers} for column in columns}
    return game.with_data(data) if data else game


def hear_notes(protocol: Protocol, size: int, deadline: Deadline) -> None:
    """Price one game here, so that warnings about the protocol reach the user. The chunks report any error."""
    with suppress(OutOfTime, InputError), deadline.enforced():
        game = random_game(size, max(size, 2), 1.0, 0.0, 0)
        shares(_with_random_data(game, columns_read(protocol, size), 0), protocol)


def _settle(
    priced: Shares, notion: Notion, engine: str, most_conflicts: int | None, deadline: Deadline
) -> GameResult:
    if engine == "auto" and (shortcut := by_polynomial_algorithm(priced, notion)).engine != "sat":
        if shortcut.groups is not None:
            confirmed(priced, with_the_rest_alone(priced.game, shortcut.groups), notion)
        return [int(shortcut.groups is not None), 0]
    with SatSolver(encode(priced, notion), deadline, with_proof=True) as solver:
        with suppress(TooManyConflicts):
            if (groups := solver.solve(most_conflicts=most_conflicts)) is None:
                solver.refutation()
            else:
                confirmed(priced, groups, notion)
            return [int(groups is not None), solver.conflicts]
        conflicts = solver.conflicts
    answer = exists(priced.game, notion, priced.protocol, timeout=deadline.left)
    if answer.verdict == ExistenceVerdict.UNKNOWN:
        raise OutOfTime
    return [int(bool(answer)), conflicts, 1]
