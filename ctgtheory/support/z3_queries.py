"""Asking Z3 whether some assertions can all hold, with a limit on how hard it tries."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import z3

from .alarm import raise_if_rung
from .deadline import Deadline, OutOfTime
from .z3_terms import Term, decide, smtlib

_STEPS_PER_EFFORT = 2_500_000  # Z3's own count of its work; a laptop does about this many in a second
_MOST_STEPS = 2**32 - 1  # the largest limit that Z3 takes
_NO_LIMIT = 0
_EFFORT_OF_FIRST_TURN = 0.1
_GROWTH_OF_TURNS = 3
_CPU_SECONDS_PER_EFFORT = 10
_SPARE_CPU_SECONDS = 20  # a whole query ends after this much, and one second more for each unit of effort


class Answer(NamedTuple):
    """Z3's answer.

    Attributes:
        is_satisfiable: Whether the assertions can all hold. None if Z3 gave up, or used up the effort allowed.
        model: If they can, values with which they do.
    """

    is_satisfiable: bool | None
    model: Any = None


@dataclass(frozen=True, repr=False)
class Query:
    """One step of a proof: assertions that Z3 found unsatisfiable.

    Attributes:
        title: What a solution would have been.
        assertions: Z3's terms.
        case: Which part of the step this is, if it was split.
    """

    title: str
    assertions: Sequence[Term]
    case: str = ""

    def smtlib(self) -> str:
        """The query as a file for any SMT solver, with its title in a comment."""
        comments = [text for text in (self.title, self.case) if text]
        return smtlib(self.assertions, [*comments, "expected: unsat"])


def solve(assertions: Iterable[Term], deadline: Deadline, effort: float = math.inf) -> Answer:
    """Ask whether the assertions can all hold.

    Z3 has two procedures: a general one, and one for products of unknowns. On such products neither is reliably the
    quicker, so they take ever longer turns. A linear query is left to the general one.

    Args:
        assertions: Z3's terms.
        deadline: The user's time limit.
        effort: How hard to try. One unit is about a second's work, but it is counted in Z3's own steps, so the
            answer seldom depends on the machine. Some steps are very slow, so processor time is limited too.

    Raises:
        OutOfTime: At the deadline.
    """
    goal = _goal_of(assertions)
    formula = _conjunction(goal)
    procedures: list[Callable[[], z3.Solver]] = [_general_solver, _nonlinear_solver]
    effort_of_turn = _EFFORT_OF_FIRST_TURN
    cpu_end = time.process_time() + _SPARE_CPU_SECONDS + effort
    while procedures and effort > 0:
        for procedure in list(procedures):
            if effort <= 0:
                break
            cpu_left = cpu_end - time.process_time()
            if cpu_left <= 0:
                deadline.check()
                return Answer(None)
            is_alone = len(procedures) == 1
            allowed = effort if is_alone else min(effort_of_turn, effort)
            turn = _take_turn(procedure(), formula, deadline, allowed, cpu_left)
            if turn.answer.is_satisfiable is not None:
                return turn.answer
            if not turn.ran_out_of_effort:
                procedures.remove(procedure)  # it has given up for good
                continue
            effort -= allowed
            # Asked only now, because most queries are settled in the first turn.
            if not is_alone and _is_linear(goal):
                procedures = [_general_solver]
                break
        effort_of_turn *= _GROWTH_OF_TURNS
    deadline.check()
    return Answer(None)


def _general_solver() -> z3.Solver:
    return z3.SimpleSolver()


def _nonlinear_solver() -> z3.Solver:
    return z3.Tactic("qfnra-nlsat").solver()


def _goal_of(assertions: Iterable[Term]) -> z3.Goal:
    """The assertions as a goal, which is Z3's list of formulas. `goal.add` does the same, ten times as slowly."""
    goal = z3.Goal()
    for assertion in assertions:
        z3.Z3_goal_assert(goal.ctx.ref(), goal.goal, assertion.as_ast())
    return goal


def _conjunction(goal: z3.Goal) -> Term:
    """The goal as one formula. `goal.as_expr()` does the same, with slow checks of each part."""
    size = goal.size()
    if size < 2:
        return goal.as_expr()
    context = goal.ctx.ref()
    parts = [z3.Z3_goal_formula(context, goal.goal, place) for place in range(size)]
    c_array = (z3.Ast * size)(*parts)
    return z3.BoolRef(z3.Z3_mk_and(context, size, c_array), goal.ctx)


def is_linear(assertions: Iterable[Term]) -> bool:
    """Whether the assertions multiply no two unknowns, so that Z3 can be expected to settle them."""
    return _is_linear(_goal_of(assertions))


def _is_linear(goal: z3.Goal) -> bool:
    """Whether no two unknowns are multiplied. Z3's test of that wants the if-then-else terms taken out first."""
    simplify = z3.Then("simplify", "elim-term-ite")
    simplified = simplify(goal)[0]
    return bool(z3.Probe("is-qflira")(simplified))


class _Turn(NamedTuple):
    """What one procedure came to. If it only ran out of effort, a longer turn might bring an answer."""

    answer: Answer
    ran_out_of_effort: bool = False


def _take_turn(solver: z3.Solver, formula: Term, deadline: Deadline, effort: float, cpu_left: float) -> _Turn:
    solver.add(formula)
    steps = effort * _STEPS_PER_EFFORT
    solver.set(rlimit=math.ceil(steps) if steps < _MOST_STEPS else _NO_LIMIT)
    try:
        is_satisfiable = decide(
            solver, _CpuDeadline(deadline, min(effort * _CPU_SECONDS_PER_EFFORT, cpu_left))
        )
    except OutOfTime:
        # If the user's own time is up, these two raise again. Otherwise only this turn's processor time is.
        deadline.check()
        raise_if_rung()
        return _Turn(Answer(None), ran_out_of_effort=True)
    if is_satisfiable is None:
        # Z3 has no other way than this text to say why it stopped. Either way there is no verdict.
        reason = solver.reason_unknown()
        return _Turn(Answer(None), ran_out_of_effort="resource" in reason or "canceled" in reason)
    if is_satisfiable:
        return _Turn(Answer(True, solver.model()))
    return _Turn(Answer(False))


class _CpuDeadline(Deadline):
    """The user's deadline or an amount of processor time, whichever ends first.

    A limit on Z3's steps is not enough: on huge numbers, a few steps can take hours.
    """

    def __init__(self, deadline: Deadline, cpu_seconds: float) -> None:
        super().__init__()
        self._deadline = deadline
        self._cpu_end = time.process_time() + max(cpu_seconds, 1)

    @property
    def remaining(self) -> float:
        cpu_remaining = self._cpu_end - time.process_time()
        return max(0.0, min(self._deadline.remaining, cpu_remaining))
