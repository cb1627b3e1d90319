"""The SAT engine. Glucose, because python-sat's CaDiCaL can be neither interrupted nor given a budget."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..games.groups import Group
from ..support.deadline import Deadline
from ..support.errors import ToolkitFault
from .cnf import Encoding

_FEW_VARIABLES = 2000
_FEW_CLAUSES = 50_000
_FEW_CONFLICTS = 200


@dataclass(frozen=True, repr=False)
class Refutation:
    """A formula whose models are the equilibria, and a DRAT proof that it has none, already replayed."""

    encoding: Encoding
    drat: str


class TooManyConflicts(Exception):
    """A search used up the conflicts that it was allowed."""


class SatSolver:
    """Glucose on one encoding. Use it in a `with` block, which frees it."""

    def __init__(self, encoding: Encoding, deadline: Deadline, *, with_proof: bool = False) -> None:
        from pysat.solvers import Glucose4

        self.encoding, self.deadline = encoding, deadline
        self._new_solver = partial(Glucose4, with_proof=with_proof)
        self._variables = len(encoding.groups) + len(encoding.rungs)
        self._probed: dict[int, int] = {}

    def _probe(self, is_stopped: list[bool]) -> None:
        """Fix the variables whose other value fails at once, for as long as trying them stays cheap.

        Glucose starts its search afresh for each such fact, which on a reduction's game is most of its time.
        """
        credit = 10_000
        for variable in [*range(1, self._variables + 1)] * 2:
            for literal in (variable, -variable):
                is_possible, implied = self._solver.propagate([literal])
                credit += 50 - len(implied)
                if not is_possible and variable not in self._probed:
                    self._probed[variable] = -literal
                    self._solver.add_clause([-literal])
            if credit < 0 or is_stopped:
                return

    def __enter__(self) -> SatSolver:
        self._solver: Any = self._new_solver()
        try:
            self._solver.append_formula(self.encoding.clauses)
            if self._variables > _FEW_VARIABLES:
                # On the main thread, python-sat would take Ctrl-C for itself and turn it into an error.
                is_stopped: list[bool] = []
                self.deadline.run(lambda: self._probe(is_stopped), lambda: is_stopped.append(True))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    @property
    def conflicts(self) -> int:
        """How many conflicts its searches have met so far."""
        return int(self._solver.accum_stats()["conflicts"])

    def solve(self, assumptions: Sequence[int] = (), most_conflicts: int | None = None) -> list[Group] | None:
        """The groups of an equilibrium, or None. Past about `most_conflicts`, it raises `TooManyConflicts`."""
        self.deadline.check()
        found = None
        # Most calls end within a few conflicts, and are spared a thread. Nothing can interrupt that try, though, and
        # on a large formula it can take seconds.
        if len(self.encoding.clauses) <= _FEW_CLAUSES:
            self._solver.conf_budget(_FEW_CONFLICTS)
            found = self._solver.solve_limited(assumptions, expect_interrupt=True)
        if found is None:
            self._solver.conf_budget(-1 if most_conflicts is None else most_conflicts)
            found = self.deadline.run(
                lambda: self._solver.solve_limited(assumptions, True), self._solver.interrupt
            )
        if found is None and most_conflicts is not None:
            raise TooManyConflicts
        if found is None:
            raise ToolkitFault("the SAT solver stopped without being asked to")
        if not found:
            return None
        return [
            g
            for g, literal in zip(self.encoding.groups, self._solver.get_model(), strict=False)
            if literal > 0
        ]

    def variants(self, groups: Sequence[Group]) -> Iterator[list[Group]]:
        """One equilibrium for each way in which equilibria use these groups."""
        wanted = set(groups)
        number = {group: n for n, group in enumerate(self.encoding.groups, 1) if group in wanted}
        self._variables += 1
        active = self._variables
        while (chosen := self.solve([active])) is not None:
            yield chosen
            self._solver.add_clause([-active, *(-number[group] for group in chosen if group in number)])
        self._solver.add_clause([-active])

    def refutation(self) -> Refutation:
        """After `solve` found nothing."""
        steps = [f"{literal} 0" for literal in self._probed.values()]
        drat = "\n".join([*steps, *(line for line in self._solver.get_proof() if line != "0"), "0", ""])
        if fault := proof_fault(self.encoding, drat):
            raise ToolkitFault(f"the SAT solver's proof is wrong: {fault}")
        return Refutation(self.encoding, drat)


def proof_fault(encoding: Encoding, drat: str) -> str | None:
    """Why this is no proof that the formula is unsatisfiable, by a checker that shares no code with Glucose."""
    import dratify

    formula = dratify.CNF(len(encoding.groups) + len(encoding.rungs))
    for clause in encoding.clauses:
        formula.add_dimacs(clause)
    try:
        result = dratify.check_proof(formula, drat, check_rat=False)
    except ValueError as error:
        return str(error)[:200]
    return None if result.ok else result.reason[:200]
