"""Formulas in CNF: reading DIMACS, and rewriting to short clauses with each literal at most twice."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from ctgtheory import InputError, LimitError
from ctgtheory.files.cells.text import PathLike, Source, read_source
from ctgtheory.support import limits
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import located, quoted

from .interface import Problem, Reduction

Clause = tuple[int, ...]
Assignment = tuple[int, ...]
"""The true literal of each variable, in order, as DIMACS writes them: `(1, -2, 3)`."""

_HEADER = re.compile(r"p\s+cnf(?:\s+([0-9]{1,18})\s+([0-9]{1,18}))?", re.IGNORECASE)
_LITERAL = re.compile(r"[+-]?[0-9]{1,18}")


@dataclass(frozen=True)
class Formula:
    """A formula in conjunctive normal form.

    Attributes:
        variables: How many there are. They are numbered from 1.
        clauses: Each is a tuple of literals: a variable's number, negated for its negation.
    """

    variables: int
    clauses: tuple[Clause, ...]

    @classmethod
    def of(cls, clauses: Iterable[Iterable[int]], variables: int = 0) -> Formula:
        """Build a formula.

        Args:
            clauses: The literals of each.
            variables: At least this many, even if some are in no clause.

        Returns:
            The formula.

        Raises:
            InputError: A literal is 0.
        """
        listed = tuple(map(tuple, clauses))
        if any(0 in clause for clause in listed):
            raise InputError("0 is not a literal")
        return cls(max([variables, *(abs(literal) for clause in listed for literal in clause)]), listed)

    def is_satisfied_by(self, assignment: Assignment) -> bool:
        """Check an assignment.

        Args:
            assignment: The true literal of each variable, in order.

        Returns:
            Whether it sets every variable and makes every clause true.
        """
        is_whole = list(map(abs, assignment)) == list(range(1, self.variables + 1))
        true = set(assignment)
        return is_whole and not any(map(true.isdisjoint, self.clauses))

    def models(self) -> Iterator[Assignment]:
        """List the satisfying assignments, with a SAT solver.

        Yields:
            Each one once, as the true literal of each variable.
        """
        from pysat.solvers import Glucose4

        declared = [(variable, -variable) for variable in range(1, self.variables + 1)]
        with Glucose4(bootstrap_with=[*declared, *self.clauses]) as solver:
            while Deadline().run(lambda: solver.solve_limited([], True), solver.interrupt):  # Ctrl-C works
                model = set(solver.get_model())
                yield (assignment := tuple(v if v in model else -v for v in range(1, self.variables + 1)))
                solver.add_clause([-literal for literal in assignment])

    def text(self) -> str:
        """Write the formula.

        Returns:
            DIMACS text, with its header.
        """
        lines = (" ".join(map(str, [*clause, 0])) for clause in self.clauses)
        return "\n".join([f"p cnf {self.variables} {len(self.clauses)}", *lines, ""])


def read_dimacs(path: PathLike, encoding: str | None = None) -> Formula:
    """Read a formula.

    Args:
        path: A file in DIMACS CNF.
        encoding: A code page, where the file is not Unicode.

    Returns:
        The formula.

    Raises:
        InputError: The file is not a formula, or disagrees with its own header.
    """
    return parse_dimacs(read_source(path, encoding))


def parse_dimacs(source: Source) -> Formula:
    """The header's counts may be missing. If they are there they must be right, or the file may be cut short."""
    header, header_line, size = None, None, 0
    declared: list[int] = []  # variables and clauses
    line_ends: list[int] = []  # the number of literals read by the end of each line
    clauses: list[list[int]] = [[]]
    lines = source.content_lines()
    for number, line in lines:
        if line.startswith("%") and (header or line_ends):  # SATLIB ends with "%" and a stray 0
            if not declared and any(_LITERAL.fullmatch(row.split()[0]) and row != "0" for _, row in lines):
                raise InputError(
                    "% ends the formula, but clauses follow: start a comment with c", source.path, number
                )
            break
        with located(source.path, number):
            if line[0] in "pP":
                if header or clauses != [[]] or not (header := _HEADER.fullmatch(line)):
                    raise InputError("expected one header, p cnf VARIABLES CLAUSES, before the clauses")
                header_line, declared = number, [int(count) for count in header.groups() if count]
                _check_size(declared[0] if declared else 0, "variables")
            elif line[0] not in "cC%":
                for word in line.split():
                    if not _LITERAL.fullmatch(word):
                        raise InputError(f"{quoted(word)} is not a literal")
                    if declared and abs(int(word)) > declared[0]:
                        raise InputError(f"the header declares {declared[0]} variables, and this is {word}")
                    _check_size(abs(int(word)), "variables")
                    _check_size(max(len(clauses) - 1, size := size + bool(int(word))), "literals or clauses")
                    clauses[-1].append(int(word)) if int(word) else clauses.append([])
                line_ends.append(size)
    if len(clauses) == 1 < len(line_ends) and declared[1:] != [1]:  # no 0 anywhere
        if declared[1:] != [len(line_ends)]:
            raise InputError(
                "no clause ends with 0, so this may be one clause, or one a line: add the 0s", source.path
            )
        clauses = [clauses[0][start:end] for start, end in pairwise([0, *line_ends])]
    if not clauses[-1]:  # otherwise the last 0 was left out
        clauses.pop()
    if not header and len(clauses) > 1 and _starts_with_counts(clauses, line_ends):
        raise InputError(
            "the first two numbers may be counts, or part of a clause: write the header p cnf VARIABLES CLAUSES",
            source.path,
            next(source.content_lines())[0],
        )
    with located(source.path, header_line):
        if declared and declared[1] != len(clauses):
            raise InputError(f"the header declares {declared[1]} clauses, and the file has {len(clauses)}")
        if not declared and not clauses:
            raise InputError("it holds no formula")
    return Formula.of(clauses, declared[0] if declared else 0)


def _starts_with_counts(clauses: list[list[int]], line_ends: list[int]) -> bool:
    """Whether a line ends after two numbers, without a 0, and they fit the formula as its counts."""
    if len(clauses[0]) < 3 or 2 not in line_ends:
        return False
    variables, count, *first = clauses[0]
    return count == len(clauses) and all(abs(lit) <= variables for lit in chain(first, *clauses[1:]))


def _check_size(count: int, what: str) -> None:
    if count > limits.FORMULA_SIZE:
        raise LimitError(f"the formula is past the limit of {limits.FORMULA_SIZE:,} {what}")


class _Rewriting:
    """New variables come after the old, and each is defined as an "or" of earlier literals."""

    def __init__(self, formula: Formula) -> None:
        self.first_new = formula.variables + 1
        self.definitions: list[Clause] = []
        distinct = (tuple(dict.fromkeys(clause)) for clause in formula.clauses)
        needed = (clause for clause in distinct if set(clause).isdisjoint(-literal for literal in clause))
        self.clauses = self._spread([piece for clause in needed for piece in self._chained(clause)])

    def _define(self, *literals: int) -> int:
        self.definitions.append(literals)
        return self.first_new + len(self.definitions) - 1

    def _chained(self, clause: Clause) -> Iterator[Clause]:
        while len(clause) > 3:
            either = self._define(*clause[:2])
            yield (*clause[:2], -either)
            clause = (either, *clause[2:])
        yield clause

    def _spread(self, clauses: list[Clause]) -> list[Clause]:
        """A busy variable becomes a cycle of equal copies. The cycle uses each literal once, and leaves one use."""
        uses = Counter(literal for clause in clauses for literal in clause)
        copies: dict[int, list[int]] = {}
        for variable in sorted(set(map(abs, uses))):
            if (most := max(uses[variable], uses[-variable])) > 2:
                copies[variable] = [variable, *(self._define(variable) for _ in range(most - 1))]
        free = {
            sign * v: iter([sign * copy for copy in cycle]) for v, cycle in copies.items() for sign in (1, -1)
        }
        spread = [tuple(next(free[lit]) if lit in free else lit for lit in clause) for clause in clauses]
        return spread + [(-cycle[n - 1], cycle[n]) for cycle in copies.values() for n in range(len(cycle))]


def short_clauses(formula: Formula) -> Formula:
    """Rewrite a formula so that a clause has at most three variables, and a literal occurs at most twice.

    Args:
        formula: Any formula.

    Returns:
        One that is satisfiable just when this is. Its new variables come after the old.

    >>> short_clauses(Formula.of([[1, 2, 2, 3, 4], [1, -1]])).clauses
    ((1, 2, -5), (5, 3, 4))
    """
    rewriting = _Rewriting(formula)
    return Formula(formula.variables + len(rewriting.definitions), tuple(rewriting.clauses))


def extended(formula: Formula, assignment: Assignment) -> Assignment:
    """The assignment with values for the variables that `short_clauses` adds."""
    true = dict.fromkeys(assignment)
    for variable, literals in enumerate(_Rewriting(formula).definitions, formula.variables + 1):
        true[variable if any(literal in true for literal in literals) else -variable] = None
    return tuple(true)


SATISFIABILITY = Problem("satisfiability", Formula.models, Formula.is_satisfied_by)
SHORT_CLAUSES = Reduction(
    SATISFIABILITY, SATISFIABILITY, short_clauses, extended, lambda formula, model: model[: formula.variables]
)
