"""Z3, with exact numbers in and out, a deadline, and Ctrl-C. Import this module only where it is needed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import z3

from .deadline import Deadline
from .logic import Logic
from .z3_lock import uses_z3

Term = Any

# Python frees a term in whichever thread drops it, perhaps while another thread is inside Z3.
z3.Z3_enable_concurrent_dec_ref(z3.main_ctx().ref())


def _joined(join: Any, empty: bool) -> Any:
    """SMT-LIB wants two arguments or more for `and` and `or`, and comparisons of numbers come as `bool`."""

    def joined(terms: list[Term]) -> Term:
        listed = [z3.BoolVal(term) if isinstance(term, bool) else term for term in terms]
        return join(listed) if len(listed) > 1 else listed[0] if listed else z3.BoolVal(empty)

    return joined


every, some = _joined(z3.And, True), _joined(z3.Or, False)


def _filled_in(condition: Term, values: Mapping[str, Any]) -> Term:
    return z3.substitute(
        condition, *((z3.Real(name), z3.RealSort().cast(one)) for name, one in values.items())
    )


Z3_LOGIC = Logic(every, some, _filled_in)


def real(value: Fraction | int) -> Term:
    """An exact number as a term, however many digits it has."""
    return z3.RealVal(f"{Decimal(value.numerator)}/{Decimal(value.denominator)}")


def total(terms: Iterable[Term]) -> Term:
    """The sum, of any number of terms."""
    listed = list(terms)
    return z3.Sum(listed) if len(listed) > 1 else listed[0] if listed else real(0)


def decide(solver: z3.Solver, deadline: Deadline, *assumptions: Term) -> bool | None:
    """Is it satisfiable? None if Z3 gives up; `OutOfTime` at the deadline.

    Z3 runs beside this thread, and does not listen for Ctrl-C itself: it would report that as giving up.
    """
    solver.set(ctrl_c=False)
    answer = deadline.run(lambda: solver.check(*assumptions), solver.interrupt)
    return None if answer == z3.unknown else bool(answer == z3.sat)


def solver_for(assertions: Iterable[Term]) -> z3.Solver:
    """Z3's general solver, holding these assertions."""
    solver = z3.Solver()
    solver.add(*assertions)
    return solver


def value_in(model: z3.ModelRef, term: Term) -> Fraction:
    """An irrational value comes rounded, so whatever is built from a model must be replayed."""
    value = model.eval(term, model_completion=True)
    if z3.is_algebraic_value(value):
        value = value.approx(12)
    return Fraction(value.as_string())


@uses_z3
def smtlib(assertions: Iterable[Term], comments: Iterable[str] = ()) -> str:
    """A query that any SMT-LIB solver reads."""
    lines = [
        line for line in solver_for(assertions).to_smt2().splitlines() if not line.startswith((";", "(set-"))
    ]
    notes = [
        "; " + comment.encode("ascii", "backslashreplace").decode().replace("\n", " ") for comment in comments
    ]
    return "\n".join([*notes, "(set-logic ALL)", *lines, ""])
