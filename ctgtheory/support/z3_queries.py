"""One satisfiability query, put to whichever of Z3's two procedures answers first."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import z3

from .alarm import raise_if_rung
from .deadline import Deadline, OutOfTime
from .z3_terms import Term, decide, smtlib

_STEPS_PER_EFFORT = 2_500_000  # Z3's own count of its work; a laptop does about this many in a second
_FIRST_TURN = 0.1
_CPU_SECONDS_PER_EFFORT = 10


class Answer(NamedTuple):
    """Z3's answer, with a model if the query is satisfiable."""

    is_satisfiable: bool | None  # None: Z3 gave up, or used up the effort allowed
    model: Any = None


@dataclass(frozen=True, repr=False)
class Query:
    """Assertions that Z3 found unsatisfiable: one step of a proof."""

    title: str
    assertions: Sequence[Term]
    case: str = ""

    def smtlib(self) -> str:
        """The query as a file for any SMT solver, with its title in a comment."""
        return smtlib(self.assertions, filter(None, [self.title, self.case, "expected: unsat"]))


def solve(assertions: Iterable[Term], deadline: Deadline, effort: float = math.inf) -> Answer:
    """Are the assertions satisfiable?

    On products of unknowns neither the SMT core nor nlsat is reliably the quicker, so they take ever longer
    turns. Linear queries go to the SMT core alone.

    Args:
        assertions: Z3's terms.
        deadline: The user's time limit.
        effort: How hard to try. One unit is about a second's work, but it is counted in Z3's own steps, so the
            answer does not depend on the machine's speed or load.

    Raises:
        OutOfTime: At the deadline.
    """
    goal = z3.Goal()
    for assertion in assertions:
        z3.Z3_goal_assert(goal.ctx.ref(), goal.goal, assertion.as_ast())  # `add` is ten times as slow
    formula, turn = _conjunction(goal), _FIRST_TURN
    procedures = [z3.SimpleSolver, lambda: z3.Tactic("qfnra-nlsat").solver()]
    while procedures and effort > 0:
        for procedure in list(procedures):
            if (allowed := min(turn, effort) if len(procedures) > 1 else effort) <= 0:
                break
            solver = procedure()
            solver.add(formula)
            found, wants_more = _take_turn(solver, deadline, allowed)
            if found is not None:
                return Answer(found, solver.model() if found else None)
            if not wants_more:
                procedures.remove(procedure)
                continue
            effort -= allowed
            if len(procedures) > 1 and _is_linear(goal):
                del procedures[1]
                break
        turn *= 3
    deadline.check()
    return Answer(None)


def _conjunction(goal: z3.Goal) -> Term:
    """`goal.as_expr()`, without its slow checks of each part."""
    if (size := goal.size()) < 2:
        return goal.as_expr()
    parts = (z3.Ast * size)(*(z3.Z3_goal_formula(goal.ctx.ref(), goal.goal, n) for n in range(size)))
    return z3.BoolRef(z3.Z3_mk_and(goal.ctx.ref(), size, parts), goal.ctx)


def _take_turn(solver: z3.Solver, deadline: Deadline, effort: float) -> tuple[bool | None, bool]:
    """The answer, and whether more effort might bring one."""
    steps = effort * _STEPS_PER_EFFORT
    solver.set(rlimit=math.ceil(steps) if steps < 2**32 - 1 else 0)  # 0 is no limit
    try:
        found = decide(solver, _Backstop(deadline, effort * _CPU_SECONDS_PER_EFFORT))
    except OutOfTime:
        deadline.check()
        raise_if_rung()
        return None, True
    reason = "" if found is not None else solver.reason_unknown()
    return found, "resource" in reason or "canceled" in reason


class _Backstop(Deadline):
    """The user's deadline, or an amount of CPU time: on huge numbers, a few of Z3's steps can take hours."""

    def __init__(self, deadline: Deadline, cpu_seconds: float) -> None:
        super().__init__()
        self._deadline, self._cpu_end = deadline, time.process_time() + max(cpu_seconds, 1)

    @property
    def remaining(self) -> float:
        return max(0.0, min(self._deadline.remaining, self._cpu_end - time.process_time()))


def _is_linear(goal: z3.Goal) -> bool:
    plain = z3.Then("simplify", "elim-term-ite")(goal)[0]
    return bool(z3.Probe("is-qflira")(plain))
