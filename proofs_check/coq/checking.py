"""Checking the Coq proofs, and saying which claims that settles."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.verdicts import TextEnum

from . import cache, compared
from .compiler import LIBRARY, Compiler, CoqError, printed
from .coverage import COVERAGE, Coverage

SOURCES = Path(__file__).parent
USUAL_TIMEOUT = 900
_CONTENTS = "Contents.v"
_ASSUMPTIONS = "Assumptions.v"
NO_AXIOMS = "Closed under the global context"


class CoqStatus(TextEnum):
    """How a check of the Coq proofs ended.

    Attributes:
        CHECKED: Coq accepted every proof on this machine, and none rests on an axiom.
        MISSING: Coq is not installed.
        FAILED: Coq refused a file, found an axiom, or could not be run.
        OUT_OF_TIME: The time limit came first.
    """

    CHECKED = "checked"
    MISSING = "missing"
    FAILED = "failed"
    OUT_OF_TIME = "out of time"


@dataclass(frozen=True)
class CoqReport:
    """What Coq checked on this machine. True only if it checked everything.

    Attributes:
        status: How the check ended.
        summary: The same for a reader. It is one line, unless it quotes an error of Coq's.
        version: Coq's version, if the proofs were checked.
        theorems: The names of the checked theorems: all that Coq finds in the files of statements.
        folder: The compiled files, if the cache holds them.
        changed: Those theorems that no longer read as when they were compared with a claim, in their own
            words or in the definitions. They settle no claim.
    """

    status: CoqStatus
    summary: str
    version: str | None = None
    theorems: tuple[str, ...] = ()
    folder: Path | None = None
    changed: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status is CoqStatus.CHECKED

    def covers(self, id: str, statement: str) -> Coverage | None:
        """Say how the checked theorems settle a claim.

        Args:
            id: The claim's id.
            statement: Its statement. A claim that is worded otherwise than the table knows is not covered.

        Returns:
            The theorems and their scope, or None if Coq has not settled this claim here.
        """
        found = COVERAGE.get(id)
        usable = set(self.theorems) - set(self.changed)
        if self and found and found.statement == statement and set(found.theorems) <= usable:
            return found
        return None


def check(timeout: float | None = None, *, fresh: bool = False, sources: Path = SOURCES) -> CoqReport:
    """Compile the Coq proofs, unless this machine has already done so, and see that they use no axiom.

    Builds are kept in `$XDG_CACHE_HOME/ctg/coq`, by default under `~/.cache`. Where that cannot be
    written, every call compiles.

    Args:
        timeout: Seconds after which to give up; by default 900.
        fresh: Compile even if the cache has a build.
        sources: The folder of the development.

    Returns:
        A report. Failure is one of its states, and raises nothing.
    """
    deadline = Deadline(USUAL_TIMEOUT if timeout is None else timeout)
    try:
        if (compiler := Compiler.installed(deadline)) is None:
            return CoqReport(
                CoqStatus.MISSING,
                "Coq is not installed. With it, the main theorems are proved for every capacity.",
            )
        files = read_sources(sources)
        files[_CONTENTS] = _question_about_contents(files)
        place = cache.place_of(files, compiler)
        if not fresh and place is not None and cache.is_intact(place):
            when = " in an earlier run"
            theorems = _theorems(place)
        else:
            when = ""
            with cache.build_folder(place) as folder:
                _build(compiler, files, folder, deadline)
                theorems = _theorems(folder)
    except OutOfTime:
        if deadline.remaining:  # it is a caller's deadline that has passed
            raise
        return CoqReport(CoqStatus.OUT_OF_TIME, "Coq did not finish within the time limit.")
    except (CoqError, OSError, UnicodeDecodeError) as error:
        return CoqReport(CoqStatus.FAILED, f"The Coq proofs were not checked: {error}")
    summary = (
        f"Coq {compiler.version} checked {len(theorems)} theorems on this machine{when}, with no axioms."
    )
    credited = {name for found in COVERAGE.values() for name in found.theorems}
    changed = tuple(sorted(credited.intersection(theorems) - compared.unchanged(files)))
    if changed:
        summary += f" These have changed since they were compared, and settle no claim: {', '.join(changed)}."
    kept = place if place is not None and cache.is_intact(place) else None
    return CoqReport(CoqStatus.CHECKED, summary, compiler.version, theorems, kept, changed)


def read_sources(folder: Path) -> dict[str, bytes]:
    """Each Coq file under the folder, by its relative path."""
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.v"))}
    if compared.STATEMENTS not in files:
        raise CoqError(f"{folder / compared.STATEMENTS} is missing")
    return files


def write_sources(files: Mapping[str, bytes], folder: Path) -> None:
    """Write the files under the folder, at their relative paths."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)


def _loading(files: Mapping[str, bytes]) -> str:
    return f"From {LIBRARY} Require {' '.join(Path(name).stem for name in files)}."


def _question_about_contents(files: Mapping[str, bytes]) -> bytes:
    """Have Coq list all that the files declare, and confirm each statement that `compared` reads in their text."""
    lines = [_loading(files), "Set Printing Width 1000000.", f"Print Namespace {LIBRARY}."]
    for (file, imports), theorems in groupby(compared.statements(files), lambda one: (one.file, one.imports)):
        module = Path(file).stem
        lines += [
            f"Module Of{module}.",
            *(f"Import {LIBRARY}.{Path(name).stem}." for name in imports),
            *(f"Goal {one.text}. exact (@{LIBRARY}.{module}.{one.name}). Qed." for one in theorems),
            f"End Of{module}.",
        ]
    return "\n".join([*lines, ""]).encode()


def _declared(folder: Path) -> list[str]:
    """The name of every constant of a build, after its module's, as Coq printed them."""
    # Coq prints a line `Module.name: type` for each.
    names = re.findall(r"^(\w[^\s:]*\.[^\s:]+):", printed(folder, _CONTENTS), re.MULTILINE)
    if not names:
        raise CoqError("Coq listed nothing that the files declare")
    return names


def _theorem_name(constant: str) -> str | None:
    module, _, name = constant.partition(".")
    return name if compared.holds_statements(f"{module}.v") else None


def _theorems(folder: Path) -> tuple[str, ...]:
    names = sorted(filter(None, map(_theorem_name, _declared(folder))))
    for name, following in pairwise(names):
        if name == following:
            raise CoqError(f"two theorems are called {name}")
    return tuple(names)


def _build(compiler: Compiler, files: Mapping[str, bytes], folder: Path, deadline: Deadline) -> None:
    write_sources(files, folder)
    compiler.compile(folder, files, deadline)
    # One term mentions every constant, so that Coq walks their common parts once.
    lines = [_loading(files), "Definition theorem (P : Prop) (proof : P) := tt.", "Definition everything :="]
    for name in _declared(folder):
        constant = f"(@{LIBRARY}.{name})"
        if _theorem_name(name):  # this compiles only if it is the proof of a proposition
            constant = f"theorem _ {constant}"
        lines.append(f"  let it := {constant} in")
    question = "\n".join([*lines, "  tt.", "Print Assumptions everything.", ""])
    write_sources({_ASSUMPTIONS: question.encode()}, folder)
    compiler.compile(folder, [_ASSUMPTIONS], deadline)
    answer = printed(folder, _ASSUMPTIONS).strip()
    if answer != NO_AXIOMS:
        raise CoqError(f"they rest on assumptions. {answer}")
