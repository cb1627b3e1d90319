"""`ctg dynamics --runs`, against looking at every move at each step."""

from __future__ import annotations

import random
import sys
import time
from pathlib import Path

from .inputs import Inputs, Rows
from .measure import ctg, python

_CASES = ("residual", "RSIE"), ("subgroup", "RSIE"), ("subgroup", "TSE"), ("externality", "TSE")


def dynamics(inputs: Inputs) -> Rows:
    """A hundred random runs. The speed-up is over the plain check at each step, timed on one run."""
    yield ["game", "protocol", "notion", "runs that ended", "steps", "ctg dynamics", "estimated speed-up"]
    for name, path in inputs.games.items():
        for protocol, notion in _CASES:
            run = ctg("dynamics", path, "--protocol", protocol, "--notion", notion, "--runs", 100, "--json")
            runs = [] if run.was_stopped else run.answer["runs"]
            steps, ended = (sum(one[key] for one in runs) for key in ("steps", "is_equilibrium"))
            plain = python("-m", "benchmarks.dynamics", path, protocol, notion).answer
            yield [name, protocol, notion, ended, steps, run, f"{plain * steps / run.seconds:.0f}x"]


def seconds_of_a_plain_step(path: Path, protocol: str, notion: str) -> float:
    """The mean over a run's first steps, each of which finds the blocking moves afresh."""
    from ctgtheory import Move, as_notion, load, shares
    from ctgtheory.games.matchings import everyone_alone
    from ctgtheory.notions.check import deviations
    from ctgtheory.stability.blocking import after

    priced, draw = shares(load(path), protocol), random.Random(0)
    matching, start, steps = everyone_alone(priced.game), time.perf_counter(), 0
    while steps < 400 and time.perf_counter() < start + 10:
        steps += 1
        if not (moves := list(deviations(priced, matching, as_notion(notion)))):
            break
        matching = tuple(after(matching, Move(draw.choice(moves).forms)))
    return (time.perf_counter() - start) / steps


if __name__ == "__main__":
    print(seconds_of_a_plain_step(Path(sys.argv[1]), *sys.argv[2:]))
