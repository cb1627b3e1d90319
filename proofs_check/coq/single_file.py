"""Checking one file that needs nothing but Coq's standard library, as an exported proof does."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.exact import counted

from .checking import NO_AXIOMS, USUAL_TIMEOUT, CoqReport, CoqStatus
from .compiler import Compiler, CoqError, printed

_NAME = "proof.v"


def check_text(text: str, theorems: Sequence[str], timeout: float | None = None) -> CoqReport:
    """Compile the text in a temporary folder. It must end with `Print Assumptions` for each of these theorems."""
    deadline = Deadline(USUAL_TIMEOUT if timeout is None else timeout)
    try:
        compiler = Compiler.installed(deadline)
        if compiler is None:
            return CoqReport(CoqStatus.MISSING, "Coq is not installed, so the file was not checked.")
        with tempfile.TemporaryDirectory(prefix="ctg-coq-") as folder:
            Path(folder, _NAME).write_text(text, "utf-8")
            compiler.compile(Path(folder), [_NAME], deadline)
            answers = printed(Path(folder), _NAME).splitlines()
        if answers != [NO_AXIOMS] * len(theorems):
            raise CoqError(f"it does not show that each theorem is free of axioms. {' '.join(answers)}")
    except OutOfTime:
        if deadline.remaining:  # it is a caller's deadline that has passed
            raise
        return CoqReport(CoqStatus.OUT_OF_TIME, "Coq did not finish in time, so the file was not checked.")
    except (CoqError, OSError) as error:
        return CoqReport(CoqStatus.FAILED, f"Coq did not accept the file: {error}")
    summary = f"Coq {compiler.version} checked {counted(len(theorems), 'theorem')}, with no axioms."
    return CoqReport(CoqStatus.CHECKED, summary, compiler.version, tuple(theorems))
