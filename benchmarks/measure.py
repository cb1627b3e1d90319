"""One command in a process of its own. Nothing here imports ctg, since a child's peak memory counts its parent's."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
MOST_SECONDS = 120  # a run is stopped after this long
_MOST_SECONDS_TO_REPEAT = 20
_MOST_OUTPUT = 2**23


@dataclass(frozen=True)
class Run:
    """A finished or stopped process: its time, its peak memory, its exit status and what it printed."""

    seconds: float
    megabytes: int
    status: int
    output: str

    @property
    def was_stopped(self) -> bool:
        """It ran into `MOST_SECONDS`, so its true time is longer."""
        return self.status < 0 and self.seconds >= MOST_SECONDS

    @property
    def answer(self) -> Any:
        """The output, as JSON."""
        return json.loads(self.output)

    def __str__(self) -> str:
        return f"over {MOST_SECONDS} s" if self.was_stopped else f"{self.seconds:.2f} s, {self.megabytes} MB"


def speed_up(ours: list[Run], theirs: list[Run], ratio: float | None = None) -> str:
    """`ratio`, by default that of the total times. A stopped run makes it a bound, or leaves it unknown."""
    ratio = ratio or sum(run.seconds for run in theirs) / sum(run.seconds for run in ours)
    ours_was_stopped = any(run.was_stopped for run in ours)
    theirs_was_stopped = any(run.was_stopped for run in theirs)
    if ours_was_stopped and theirs_was_stopped:
        return f"{ratio:.1f}x, as far as run"
    if ours_was_stopped:
        return f"under {ratio:.1f}x"
    if theirs_was_stopped:
        return f"over {ratio:.1f}x"
    return f"{ratio:.1f}x"


def in_turns(*commands: Callable[[], Run], repeats: int = 3) -> list[Run]:
    """Each command's median by time. They take turns, so that a slow spell of the machine slows them alike.

    If any of them is long, none is repeated.
    """
    rounds = [[command() for command in commands]]
    if all(run.seconds < _MOST_SECONDS_TO_REPEAT for run in rounds[0]):
        rounds += ([command() for command in commands] for _ in range(repeats - 1))
    return [sorted(made, key=lambda run: run.seconds)[len(made) // 2] for made in zip(*rounds, strict=True)]


def ctg(*words: object, source: Path = ROOT) -> Run:
    """Run a command of the ctg whose packages are in the folder `source`."""
    return python("-m", "ctgcli", *words, source=source)


def python(*words: object, source: Path = ROOT) -> Run:
    """Run Python in the folder `source`, so that it imports from there first."""
    start, command = time.perf_counter(), [sys.executable, *map(str, words)]
    with subprocess.Popen(
        command, cwd=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdout is not None
        (limit := threading.Timer(MOST_SECONDS, process.kill)).start()
        try:
            output = process.stdout.read(_MOST_OUTPUT)
            while process.stdout.read(_MOST_OUTPUT):
                pass
        finally:
            limit.cancel()
            limit.join()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)
    run = Run(time.perf_counter() - start, megabytes, process.returncode, output)
    if not run.was_stopped and (run.status not in (0, 1, 3) or (run.status and not output)):
        raise SystemExit(f"{' '.join(command)} ended with status {run.status}")
    return run
