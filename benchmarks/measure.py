"""One command in a process of its own."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

_MOST_OUTPUT = 2**21  # this process must stay small, since a child's peak memory counts its parent's


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: int
    status: int
    output: str

    @property
    def answer(self) -> Any:
        return json.loads(self.output)

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes} MB"


def in_turns(*commands: Callable[[], Run], repeats: int) -> list[Run]:
    """Each command's median by time. They take turns, so that a slow spell of the machine slows them alike.

    A run of more than a minute is not repeated.
    """
    runs = [[command()] for command in commands]
    for _ in range(repeats - 1):
        for command, made in zip(commands, runs, strict=True):
            if made[0].seconds < 60:
                made.append(command())
    return [sorted(made, key=lambda run: run.seconds)[len(made) // 2] for made in runs]


def python(*words: object, repeats: int = 1) -> Run:
    return in_turns(partial(_once, words), repeats=repeats)[0]


def ctg(*words: object, repeats: int = 1) -> Run:
    run = python("-m", "ctgcli", *words, repeats=repeats)
    if run.status not in (0, 1, 3):
        raise SystemExit(f"ctg {' '.join(map(str, words))} ended with status {run.status}")
    return run


def _once(words: tuple[object, ...]) -> Run:
    start, command = time.perf_counter(), [sys.executable, *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read(_MOST_OUTPUT)
        while process.stdout.read(_MOST_OUTPUT):
            pass
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - start, megabytes, process.returncode, output)
