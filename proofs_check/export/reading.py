"""From the branches that the audit explores, in Z3's terms, to a `Formula`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import z3

from ctgtheory.support.z3_terms import Term as Z3Term
from ctgtheory.usercode.explorer import Branch

from ..symbolic.protocol import SymbolicProtocol, unknown_cost
from .formulas import FirstLeast, Formula, Leaf, Node, NotExported, Step, Test, is_first_least
from .terms import ZERO, Atom, Comparison, Kind, Operation, Term, combined, cost, first_labels, subgroups
from .variable_names import Name, noting_variables

MOST_SYMBOLS = 2000  # in one term, written out

_SYMBOLS = {z3.Z3_OP_ADD: "+", z3.Z3_OP_SUB: "-", z3.Z3_OP_MUL: "*"}
_RELATIONS = {z3.Z3_OP_LT: "<", z3.Z3_OP_LE: "<=", z3.Z3_OP_EQ: "==", z3.Z3_OP_DISTINCT: "!="}
_MIRRORED = {z3.Z3_OP_GT: "<", z3.Z3_OP_GE: "<="}

_Decision = tuple[Comparison, ...]
"""What one decision of the function tells: one comparison, or several after `argmin`."""


class _Path(NamedTuple):
    """A branch, with those of its decisions that the tree has not yet tested."""

    decisions: Sequence[_Decision]
    shares: tuple[Term, ...]


def formula_for(symbolic: SymbolicProtocol, size: int) -> Formula:
    """The protocol's formula for groups of this size. It agrees with the function on the costs of the domain."""
    with noting_variables(symbolic.protocol.function) as variables:
        branches = symbolic.branches(size)
    reader = _Reader(symbolic, size)
    root = _tree([reader.path(branch) for branch in branches])
    named = [(reader.terms[term.get_id()], name) for term, name in variables if term.get_id() in reader.terms]
    return Formula(size, root, list(reader.steps), _telling_names(named))


def _telling_names(named: Sequence[tuple[Term, Name]]) -> dict[Term, Name]:
    """Each term's first name. A variable that on some branch only copies another would mislead, and is dropped."""
    first: dict[Term, Name] = {}
    copies = set()
    for term, name in named:
        if first.setdefault(term, name).variable != name.variable and isinstance(term, Operation):
            copies.add(name.variable)
    return {term: name for term, name in first.items() if name.variable not in copies}


class _Reader:
    """Reads the terms of one size of group, and collects the steps in them."""

    def __init__(self, symbolic: SymbolicProtocol, size: int) -> None:
        self.group = first_labels(size)
        self.steps: dict[Step, Atom] = {}
        self.terms: dict[int, Term] = {}  # by Z3's id
        self._sizes: dict[int, int] = defaultdict(lambda: 1)
        self._unknowns: dict[str, Term] = {}
        for part in subgroups(self.group):
            members = tuple(str(i + 1) for i in part)
            self._unknowns[str(unknown_cost(members))] = cost(part)
        for number, name in enumerate(symbolic.protocol.ranges):
            self._unknowns[str(symbolic.parameters[name])] = Atom(Kind.PARAMETER, (), number)

    def path(self, branch: Branch) -> _Path:
        """The branch's decisions in order, and its shares."""
        decisions = []
        for decision in _conjuncts(branch.condition):
            decisions.append(tuple(self.comparison(part) for part in _conjuncts(decision)))
        if isinstance(branch.outcome, Exception):  # it divides by zero
            return _Path(decisions, ())
        return _Path(decisions, tuple(self.term(paid) for paid in branch.outcome))

    def comparison(self, condition: Z3Term) -> Comparison:
        """With `>` turned round, and `not` worked in."""
        if z3.is_not(condition):
            return self.comparison(condition.arg(0)).opposite()
        kind = condition.decl().kind()
        left, right = (self.term(side) for side in condition.children())
        if kind in _MIRRORED:
            return Comparison(right, _MIRRORED[kind], left)
        if _RELATIONS[kind] in ("==", "!=") and isinstance(left, Fraction):  # Z3 turns `x == 0` round
            left, right = right, left
        return Comparison(left, _RELATIONS[kind], right)

    def term(self, term: Z3Term) -> Term:
        """Each of Z3's terms is read once, since they share their parts."""
        key = term.get_id()
        if key not in self.terms:
            self.terms[key] = read = self._read(term)
            if not isinstance(read, Fraction | Atom):
                self._sizes[key] = 1 + sum(self._sizes[part.get_id()] for part in term.children())
            if self._sizes[key] > MOST_SYMBOLS:
                raise NotExported(f"written out, a formula of the rule has over {MOST_SYMBOLS:,} symbols")
        return self.terms[key]

    def _read(self, term: Z3Term) -> Term:
        if z3.is_rational_value(term) or z3.is_int_value(term):
            return Fraction(term.as_string())
        if z3.is_const(term):
            return self._unknowns[str(term)]
        kind = term.decl().kind()
        if kind == z3.Z3_OP_ITE:
            return self._choice(self.comparison(term.arg(0)), self.term(term.arg(1)), self.term(term.arg(2)))
        operands = [self.term(part) for part in term.children()]
        if kind in _SYMBOLS:
            return reduce(lambda left, right: combined(_SYMBOLS[kind], left, right), operands)
        if kind == z3.Z3_OP_UMINUS:
            return combined("-", ZERO, operands[0])
        if kind == z3.Z3_OP_DIV:
            return self._quotient(*operands)
        if kind == z3.Z3_OP_TO_REAL:
            return operands[0]
        if kind == z3.Z3_OP_TO_INT:
            return self._step("floor", operands[0])
        if kind == z3.Z3_OP_IDIV:  # by a positive whole number, so it rounds down
            return self._step("floor", self._quotient(*operands))
        raise NotExported(f"the rule uses the operation {term.decl().name()}, which is not exported")

    def _quotient(self, dividend: Term, divisor: Term) -> Term:
        if isinstance(divisor, Fraction) and divisor != 0:
            return combined("/", dividend, divisor)
        return self._step("/", dividend, divisor)

    def _choice(self, test: Comparison, yes: Term, no: Term) -> Term:
        if test.relation == "<" and (yes, no) == (test.left, test.right):
            return self._step("least", no, yes)
        if test.relation == "<" and (no, yes) == (test.left, test.right):
            return self._step("greatest", no, yes)
        if test.relation == "!=":
            return self._step("==", test.left, test.right, no, yes)
        return self._step(test.relation, test.left, test.right, yes, no)

    def _step(self, function: str, *operands: Term) -> Atom:
        new = Atom(Kind.STEP, self.group, len(self.steps))
        return self.steps.setdefault(Step(function, operands), new)


def _conjuncts(condition: Z3Term) -> list[Z3Term]:
    if z3.is_true(condition):
        return []
    return list(condition.children()) if z3.is_and(condition) else [condition]


def _tree(paths: Sequence[_Path]) -> Node:
    """The tests on the way to a leaf are among its branch's conditions, so costs on that branch reach the leaf."""
    if not paths:
        return Leaf(())
    if len(paths) == 1:
        return Leaf(paths[0].shares)
    first = paths[0].decisions[0][0]
    test = first.opposite() if first.relation == "!=" else first
    outcomes: list[_Decision] = [(test,), (test.opposite(),)]
    if all(path.decisions[0] in outcomes for path in paths):
        return Test(test, _subtrees(paths, outcomes))

    # This is an `argmin`. If it is a branch's only decision, its comparisons were read as one decision each.
    regrouped = []
    for path in paths:
        if len(path.decisions[0]) == 1:
            path = _Path([sum(path.decisions, ())], path.shares)
        regrouped.append(path)
    keys = _keys_compared(regrouped[0].decisions[0])
    outcomes = [is_first_least(keys, place) for place in range(len(keys))]
    if not all(path.decisions[0] in outcomes for path in regrouped):
        raise NotExported("the rule's branches could not be written as one tree of tests")
    return FirstLeast(keys, _subtrees(regrouped, outcomes))


def _subtrees(paths: Sequence[_Path], outcomes: Sequence[_Decision]) -> tuple[Node, ...]:
    following: dict[_Decision, list[_Path]] = defaultdict(list)
    for path in paths:
        following[path.decisions[0]].append(_Path(path.decisions[1:], path.shares))
    return tuple(_tree(following[outcome]) for outcome in outcomes)


def _keys_compared(decision: _Decision) -> tuple[Term, ...]:
    """The least key is below those before it, and at most those after it."""
    earlier = [one.right for one in decision if one.relation == "<"]
    later = [one.right for one in decision if one.relation != "<"]
    return (*earlier, decision[0].left, *later)
