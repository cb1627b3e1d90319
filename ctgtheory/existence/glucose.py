"""The calls of Glucose, on plain numbers. A `SolverProcess` runs this file, so it imports nothing of ctg's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

LIBRARIES = {"on_glucose": "pysat.solvers"}


class Glucose:
    """One instance of the solver. It must be freed with `delete`."""

    def __init__(self, with_proof: bool) -> None:
        from pysat.solvers import Glucose4

        self._solver: Any = Glucose4(with_proof=with_proof)
        self._probed: dict[int, int] = {}
        self._is_stopped = False

    def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
        """Add these to the formula."""
        self._solver.append_formula(clauses)

    def probe(self, variables: int) -> None:
        """Fix the variables whose other value fails at once, for as long as trying them stays cheap.

        Glucose starts its search afresh for each such fact, which on a reduction's game is most of its time.
        """
        credit = 10_000
        for variable in [*range(1, variables + 1)] * 2:
            for literal in (variable, -variable):
                is_possible, implied = self._solver.propagate([literal])
                credit += 50 - len(implied)
                if not is_possible and variable not in self._probed:
                    self._probed[variable] = -literal
                    self._solver.add_clause([-literal])
            if credit < 0 or self._is_stopped:
                return

    def solve(self, assumptions: Sequence[int], most_conflicts: int | None) -> bool | None:
        """Whether there is a model. None if it was interrupted, or met about `most_conflicts`."""
        self._solver.conf_budget(-1 if most_conflicts is None else most_conflicts)
        found: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        return found

    def interrupt(self) -> None:
        """From another thread, ask it to stop. A search notices that only at its next restart."""
        self._is_stopped = True
        self._solver.interrupt()

    def true_variables(self, last: int) -> list[int]:
        """Those of the model that `solve` found, up to this one."""
        return [literal for literal in self._solver.get_model()[:last] if literal > 0]

    def conflicts(self) -> int:
        """How many its searches have met so far."""
        return int(self._solver.accum_stats()["conflicts"])

    def proof(self) -> str:
        """The DRAT proof, after `solve` found no model."""
        steps = [f"{literal} 0" for literal in self._probed.values()]
        steps += [line for line in self._solver.get_proof() if line != "0"]
        return "\n".join([*steps, "0", ""])

    def delete(self) -> None:
        """Free it."""
        self._solver.delete()


_solver_of_this_process = cache(Glucose)


def on_glucose(with_proof: bool, method: str, *arguments: Any) -> Any:
    """In a process that serves one solver, call a method of it."""
    return getattr(_solver_of_this_process(with_proof), method)(*arguments)
