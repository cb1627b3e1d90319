"""The SAT engine. Glucose, because python-sat's CaDiCaL can be neither interrupted nor given a budget."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ..games.groups import Group
from ..support.deadline import Deadline
from ..support.errors import ToolkitFault
from .cnf import Encoding
from .glucose import Glucose, on_glucose
from .solver_process import ProcessDied, SolverProcess

T = TypeVar("T")

_FEW_VARIABLES = 2000
_FEW_CLAUSES = 50_000
_FEW_CONFLICTS = 200
_MOST_CLAUSES_TO_INTERRUPT = 5000  # smaller formulas are mostly solved sooner than a process starts


@dataclass(frozen=True, repr=False)
class Refutation:
    """A formula whose models are the equilibria, and a DRAT proof that it has none, already replayed."""

    encoding: Encoding
    drat: str


class TooManyConflicts(Exception):
    """A search used up the conflicts that it was allowed."""


class SatSolver:
    """Glucose on one encoding. Use it in a `with` block, which frees it.

    Glucose notices an interrupt only when it restarts its search, and on a large formula it can go for minutes
    without a restart. So under a time limit such a formula is solved in another process, which can be ended. The
    calls are the same there, and so are the answers.
    """

    def __init__(self, encoding: Encoding, deadline: Deadline, *, with_proof: bool = False) -> None:
        self.encoding = encoding
        self.deadline = deadline
        self._with_proof = with_proof
        self._variables = len(encoding.groups) + len(encoding.rungs)

    def __enter__(self) -> SatSolver:
        self._solver: Glucose | SolverProcess
        if self.deadline.left is not None and len(self.encoding.clauses) > _MOST_CLAUSES_TO_INTERRUPT:
            self._solver = SolverProcess(self.deadline)
        else:
            self._solver = Glucose(self._with_proof)
        try:
            self._call(Glucose.add_clauses, self.encoding.clauses)
            if self._variables > _FEW_VARIABLES:
                # On the main thread, python-sat would take Ctrl-C for itself and turn it into an error.
                self._call_until_deadline(Glucose.probe, self._variables)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if isinstance(self._solver, Glucose):
            self._solver.delete()
        else:
            self._solver.__exit__()

    def _call(self, method: Callable[..., T], *arguments: Any) -> T:
        """Call a method of the solver, wherever that is."""
        if isinstance(self._solver, Glucose):
            return method(self._solver, *arguments)
        try:
            answer: T = self._solver.ask(on_glucose, self._with_proof, method.__name__, *arguments)
        except ProcessDied:
            raise ToolkitFault("the SAT solver's process died, perhaps for lack of memory") from None
        return answer

    def _call_until_deadline(self, method: Callable[..., T], *arguments: Any) -> T:
        """The same for a call that may take long. A process watches the time in every call."""
        if isinstance(self._solver, Glucose):
            return self.deadline.run(lambda: self._call(method, *arguments), self._solver.interrupt)
        return self._call(method, *arguments)

    @property
    def conflicts(self) -> int:
        """How many conflicts its searches have met so far."""
        return self._call(Glucose.conflicts)

    def solve(self, assumptions: Sequence[int] = (), most_conflicts: int | None = None) -> list[Group] | None:
        """The groups of an equilibrium, or None. Past about `most_conflicts`, it raises `TooManyConflicts`."""
        self.deadline.check()
        found = None
        # Most calls end within a few conflicts, and are spared a thread. Nothing can interrupt that try, though, and
        # on a large formula it can take seconds.
        if len(self.encoding.clauses) <= _FEW_CLAUSES:
            found = self._call(Glucose.solve, assumptions, _FEW_CONFLICTS)
        if found is None:
            found = self._call_until_deadline(Glucose.solve, assumptions, most_conflicts)
        if found is None and most_conflicts is not None:
            raise TooManyConflicts
        if found is None:
            raise ToolkitFault("the SAT solver stopped without being asked to")
        if not found:
            return None
        groups = self.encoding.groups
        return [groups[variable - 1] for variable in self._call(Glucose.true_variables, len(groups))]

    def variants(self, groups: Sequence[Group]) -> Iterator[list[Group]]:
        """One equilibrium for each way in which equilibria use these groups."""
        wanted = set(groups)
        number = {group: n for n, group in enumerate(self.encoding.groups, 1) if group in wanted}
        self._variables += 1
        active = self._variables
        while (chosen := self.solve([active])) is not None:
            yield chosen
            differs = [-number[group] for group in chosen if group in number]
            self._call(Glucose.add_clauses, [[-active, *differs]])
        self._call(Glucose.add_clauses, [[-active]])

    def refutation(self) -> Refutation:
        """After `solve` found nothing."""
        drat = self._call(Glucose.proof)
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
