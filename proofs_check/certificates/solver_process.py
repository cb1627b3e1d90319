"""The process in which a recheck asks HiGHS and cvc5, since neither can be interrupted from Python."""

from __future__ import annotations

from typing import Any

from ctgtheory.existence import solver_process

from .second_solvers import on_cvc5 as on_cvc5
from .second_solvers import on_highs as on_highs


class Undecided(Exception):
    """A solver gave up."""


class SolverProcess(solver_process.SolverProcess):
    """If it dies, the certificate is neither valid nor invalid."""

    def ask(self, function: Any, *arguments: Any) -> Any:
        """Call `on_cvc5` or `on_highs`."""
        try:
            return super().ask(function, *arguments)
        except solver_process.ProcessDied:
            raise Undecided("the second solver's process died, perhaps for lack of memory") from None
