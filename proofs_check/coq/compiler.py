"""Running Coq's compiler on a folder of sources."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from ctgtheory.support.cores import cores
from ctgtheory.support.deadline import Deadline, OutOfTime

LIBRARY = "Ctg"
_REQUIRED = re.compile(rf"^From {LIBRARY} Require ([\w\s]+)\.", re.MULTILINE)
_MOST_AT_ONCE = 4  # each compiler takes about half a gigabyte


class CoqError(Exception):
    """Coq did not accept a file, or could not be run."""


@dataclass(frozen=True)
class Compiler:
    """An installed `coqc` or `rocq`: its absolute path, and the version that it reports."""

    program: str
    version: str

    @staticmethod
    def installed(deadline: Deadline) -> Compiler | None:
        """The `coqc` on the PATH, or else the `rocq`, which can be installed without it."""
        if (program := shutil.which("coqc") or shutil.which("rocq")) is None:
            return None
        try:
            asked = subprocess.run(
                [program, "-v"], capture_output=True, timeout=min(deadline.remaining, 3600)
            )
        except subprocess.TimeoutExpired:
            raise OutOfTime from None
        found = re.search(r"version (\S+)", asked.stdout.decode(errors="replace"))
        if asked.returncode or found is None:
            raise CoqError(f"{program} -v did not give a version")
        return Compiler(os.path.abspath(program), found[1])

    def command(self, library: Path, name: str) -> list[str]:
        """What compiles this file, given the folder of those that it requires."""
        start = [self.program, "compile"] if Path(self.program).stem == "rocq" else [self.program]
        # Rocq 9 deprecates words that Coq 8 needs, and its warnings would bury an error.
        return [*start, "-q", "-noglob", "-w", "-deprecated", "-Q", str(library), LIBRARY, name]

    def compile(self, folder: Path, names: Iterable[str], deadline: Deadline) -> None:
        """Compile these files of `folder`, each after those that it requires."""
        order = TopologicalSorter(requirements({name: (folder / name).read_bytes() for name in names}))
        try:
            order.prepare()
        except CycleError as error:
            raise CoqError(f"these files require each other: {', '.join(error.args[1])}") from None
        ready: list[str] = []
        running: dict[str, subprocess.Popen[bytes]] = {}
        try:
            while order.is_active():
                deadline.check()
                ready += order.get_ready()
                while ready and len(running) < min(cores(), _MOST_AT_ONCE):
                    name = ready.pop(0)
                    running[name] = self._start(folder, name)
                time.sleep(0.02)
                for name in [name for name, process in running.items() if process.poll() is not None]:
                    _insist_on_success(folder, name, running.pop(name).returncode)
                    order.done(name)
        finally:
            for process in running.values():
                process.kill()
                process.wait()

    def _start(self, folder: Path, name: str) -> subprocess.Popen[bytes]:
        source = folder / name
        with open(source.with_suffix(".out"), "wb") as out, open(source.with_suffix(".err"), "wb") as err:
            command = self.command(Path(), name)
            return subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=err)


def _insist_on_success(folder: Path, name: str, status: int) -> None:
    source = folder / name
    if status or not source.with_suffix(".vo").is_file():
        message = source.with_suffix(".err").read_text("utf-8", "replace").strip()[-2000:]
        raise CoqError(f"{name} did not compile: {message or f'coqc ended with status {status}'}")


def printed(folder: Path, name: str) -> str:
    """What Coq printed when it compiled this file."""
    return (folder / name).with_suffix(".out").read_text("utf-8", "replace")


def requirements(sources: Mapping[str, bytes]) -> dict[str, list[str]]:
    """For each file, those among `sources` that it requires."""
    files = {Path(name).stem: name for name in sources}
    required = {}
    for name, text in sources.items():
        words = " ".join(_REQUIRED.findall(text.decode())).split()
        required[name] = [files[word] for word in words if word in files]
    return required
