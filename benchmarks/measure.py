"""One command in a process of its own."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from typing import Any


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


def python(*words: object, repeats: int = 1) -> Run:
    """The median by time."""
    return sorted((_once(words) for _ in range(repeats)), key=lambda run: run.seconds)[repeats // 2]


def ctg(*words: object, repeats: int = 1) -> Run:
    run = python("-m", "ctgcli", *words, repeats=repeats)
    if run.status not in (0, 1, 3):
        raise SystemExit(f"ctg {' '.join(map(str, words))} ended with status {run.status}")
    return run


def _once(words: tuple[object, ...]) -> Run:
    start, command = time.perf_counter(), [sys.executable, *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - start, megabytes, process.returncode, output)
