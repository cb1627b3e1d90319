"""The calls of HiGHS and cvc5. A `SolverProcess` runs this file, so it imports nothing of ctg's."""

from __future__ import annotations

import warnings
from typing import Any

LIBRARIES = {"on_cvc5": "cvc5", "on_highs": "scipy.optimize"}

_INFEASIBLE_OR_FAULTY = 2  # SciPy's `milp` has this one status for both


def on_cvc5(name: str, text: str, seconds: float) -> bool | str | None:
    """Is it satisfiable? None if cvc5 does not say in time, and its message if it cannot read the text."""
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(int(seconds * 1000)))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, name)
    try:
        while not (command := parser.nextCommand()).isNull():
            if command.getCommandName() != "check-sat":
                command.invoke(solver, parser.getSymbolManager())
        result = solver.checkSat()
    except RuntimeError as error:
        return str(error)
    return None if result.isUnknown() else bool(result.isSat())


def on_highs(
    weights: list[float],
    constraints: list[tuple[tuple[int, ...], str, int]],
    presolve: bool,
    most: float | None,
) -> tuple[list[int], float] | str | None:
    """The 0-1 columns of least weight, up to `most`, and a lower bound. None if infeasible; a message if it gave up."""
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_matrix

    columns = np.array([column for own, _, _ in constraints for column in own], dtype=np.int32)
    starts = np.cumsum([0, *(len(own) for own, _, _ in constraints)], dtype=np.int32)
    signs = np.where(columns < 0, -1.0, 1.0)
    matrix = csr_matrix((signs, abs(columns) - 1, starts), shape=(len(constraints), len(weights)))
    lower = [-np.inf if sense == "L" else bound for _, sense, bound in constraints]
    upper = [np.inf if sense == "G" else bound for _, sense, bound in constraints]
    rows = [LinearConstraint(matrix, lower, upper)]
    if most is not None:
        rows.append(LinearConstraint([weights], -np.inf, most))
    with warnings.catch_warnings(action="ignore"):
        result = milp(
            weights,
            constraints=rows,
            integrality=np.ones(len(weights)),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, "presolve": presolve},
        )
    if result.status == _INFEASIBLE_OR_FAULTY and _highs_accepts(weights, rows):
        return None
    if result.status:
        return str(result.message)
    return [n for n, value in enumerate(result.x, 1) if value > 0.5], float(result.mip_dual_bound)


def _highs_accepts(weights: list[float], rows: list[Any]) -> bool:
    """Whether HiGHS takes these numbers as a model, so that "infeasible" was no complaint about them.

    It is given the same model with one more column, which is fixed at 1 and meets every row by itself.
    """
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_matrix, hstack

    with_the_column = []
    for row in rows:
        bound = np.where(row.lb == -np.inf, row.ub, row.lb)
        matrix = hstack([csr_matrix(row.A), csr_matrix(bound[:, None])])
        with_the_column.append(LinearConstraint(matrix, row.lb, row.ub))
    only_solution = [0] * len(weights) + [1]
    result = milp([*weights, 0], constraints=with_the_column, bounds=Bounds(only_solution, only_solution))
    return bool(result.success)
