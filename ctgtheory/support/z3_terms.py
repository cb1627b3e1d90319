"""Building Z3's terms from exact numbers, and reading its answers back. Z3 is slow to import, so import this late."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import z3

from .deadline import Deadline
from .exact import digits_of
from .logic import Logic
from .z3_lock import uses_z3

Term = Any
"""An expression of Z3's: a number, an unknown, or a condition on them."""

_DECIMALS_OF_A_ROOT = 12

# Python frees a term in whichever thread drops it, perhaps while another thread is inside Z3.
z3.Z3_enable_concurrent_dec_ref(z3.main_ctx().ref())


def every(conditions: list[Term]) -> Term:
    """The condition that all of these hold."""
    return _joined(conditions, z3.And, if_empty=True)


def some(conditions: list[Term]) -> Term:
    """The condition that at least one of these holds."""
    return _joined(conditions, z3.Or, if_empty=False)


def _joined(conditions: list[Term], join: Callable[[list[Term]], Term], if_empty: bool) -> Term:
    # A comparison of two plain numbers arrives as a bool.
    terms = [z3.BoolVal(one) if isinstance(one, bool) else one for one in conditions]
    # Other solvers reject an `and` or an `or` with fewer than two parts.
    if not terms:
        return z3.BoolVal(if_empty)
    if len(terms) == 1:
        return terms[0]
    return join(terms)


def _filled_in(condition: Term, values: Mapping[str, Any]) -> Term:
    """The condition, with these values in place of the unknowns of these names."""
    replacements = []
    for name, value in values.items():
        replacements.append((z3.Real(name), z3.RealSort().cast(value)))
    return z3.substitute(condition, *replacements)


Z3_LOGIC = Logic(every, some, _filled_in)


def real(value: Fraction | int) -> Term:
    """An exact number as a term, however many digits it has."""
    return z3.RealVal(f"{digits_of(value.numerator)}/{digits_of(value.denominator)}")


def total(terms: Iterable[Term]) -> Term:
    """The sum of any number of terms."""
    summands = list(terms)
    if not summands:
        return real(0)
    if len(summands) == 1:
        return summands[0]
    return z3.Sum(summands)


def decide(solver: z3.Solver, deadline: Deadline, *assumptions: Term) -> bool | None:
    """Ask a solver whether its assertions can all hold.

    Args:
        solver: The solver, with its assertions.
        deadline: The user's time limit.
        *assumptions: Further conditions, for this question only.

    Returns:
        Whether they can, or None if Z3 gives up.

    Raises:
        OutOfTime: At the deadline.
    """
    # Z3 would report Ctrl-C as giving up. So it runs in another thread, and this one listens for Ctrl-C.
    solver.set(ctrl_c=False)
    answer = deadline.run(lambda: solver.check(*assumptions), solver.interrupt)
    if answer == z3.unknown:
        return None
    return bool(answer == z3.sat)


def solver_for(assertions: Iterable[Term]) -> z3.Solver:
    """Z3's general solver, holding these assertions."""
    solver = z3.Solver()
    solver.add(*assertions)
    return solver


def value_in(model: z3.ModelRef, term: Term) -> Fraction:
    """The value of a term in a solution.

    An irrational value comes rounded. So a game that is built from a solution must be checked again on numbers.
    """
    value = model.eval(term, model_completion=True)
    if z3.is_algebraic_value(value):
        value = value.approx(_DECIMALS_OF_A_ROOT)
    return Fraction(value.as_string())


@uses_z3
def smtlib(assertions: Iterable[Term], comments: Iterable[str] = ()) -> str:
    """The assertions as a query in SMT-LIB, which any SMT solver reads, under a line for each comment."""
    lines = []
    for comment in comments:
        # A comment may hold a user's names. On one line and in ASCII, they cannot become commands.
        in_ascii = comment.encode("ascii", "backslashreplace").decode()
        lines.append("; " + in_ascii.replace("\n", " "))
    lines.append("(set-logic ALL)")
    for line in solver_for(assertions).to_smt2().splitlines():
        is_z3s_own_heading = line.startswith((";", "(set-"))
        if not is_z3s_own_heading:
            lines.append(line)
    return "\n".join(lines) + "\n"
