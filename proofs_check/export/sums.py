"""Whether facts add up to a contradiction. Each product of atoms counts as an unknown of its own, so this is linear."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import z3

from ctgtheory import ToolkitFault
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_terms import Term as Z3Term
from ctgtheory.support.z3_terms import decide, real, solver_for, total, value_in

from .arguments import Contradiction, Fact
from .formulas import NotExported
from .terms import RELATIONS, ZERO, Comparison, Monomial, weighted_sum


class Point:
    """Values that meet some facts. A product's value need not be the product of its atoms' values."""

    def __init__(self, model: z3.ModelRef, unknowns: dict[Monomial, Z3Term]) -> None:
        self._model, self._unknowns = model, unknowns
        self._values: dict[Monomial, Fraction] = {(): Fraction(1)}

    def value(self, monomial: Monomial) -> Fraction:
        """It is 0 if no fact mentions the product."""
        if monomial not in self._values:
            unknown = self._unknowns.get(monomial)
            self._values[monomial] = ZERO if unknown is None else value_in(self._model, unknown)
        return self._values[monomial]

    def meets(self, fact: Fact) -> bool:
        """Whether the fact holds here."""
        slack = sum(
            (coefficient * self.value(monomial) for monomial, coefficient in fact.slack.items()), ZERO
        )
        return RELATIONS[fact.comparison.relation](ZERO, slack)


class LinearSolver:
    """Asks Z3, which computes exactly. It keeps each comparison's translation, as that takes most of the time."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._unknowns: dict[Monomial, Z3Term] = {}
        self._conditions: dict[Comparison, Z3Term] = {}
        self.forget()

    def forget(self) -> None:
        """Start afresh, since a solver slows down as it meets more facts."""
        self._solver = z3.SimpleSolver()
        self._solver.set("core.minimize", True)
        self._of_facts: dict[Fact, Z3Term] = {}

    def solve(self, facts: Sequence[Fact]) -> Contradiction | Point:
        """A few of the facts that contradict each other, or else a point that meets them all."""
        conditions = [self._condition(fact) for fact in facts]
        is_satisfiable = decide(self._solver, self._deadline, *conditions)
        if is_satisfiable is None:
            raise NotExported("Z3 gave up on a linear system")
        if is_satisfiable:
            return Point(self._solver.model(), self._unknowns)
        needed = {condition.get_id() for condition in self._solver.unsat_core()}
        chosen: dict[int, Fact] = {}
        for fact, condition in zip(facts, conditions, strict=True):
            if condition.get_id() in needed:
                chosen.setdefault(condition.get_id(), fact)  # the earlier one depends on fewer cases
        return Contradiction(tuple(chosen.values()))

    def _condition(self, fact: Fact) -> Z3Term:
        if fact not in self._of_facts:
            if fact.comparison not in self._conditions:
                terms = [real(factor) * self._unknown(monomial) for monomial, factor in fact.slack.items()]
                self._conditions[fact.comparison] = RELATIONS[fact.comparison.relation](real(0), total(terms))
            self._of_facts[fact] = self._conditions[fact.comparison]
        return self._of_facts[fact]

    def _unknown(self, monomial: Monomial) -> Z3Term:
        if not monomial:
            return real(1)
        if monomial not in self._unknowns:
            self._unknowns[monomial] = z3.Real(f"monomial_{len(self._unknowns)}")
        return self._unknowns[monomial]


def is_linear(facts: Sequence[Fact]) -> bool:
    """Whether no fact multiplies two atoms."""
    return all(len(monomial) < 2 for fact in facts for monomial in fact.slack)


def multipliers(contradiction: Contradiction, deadline: Deadline) -> list[int]:
    """Whole weights under which the facts add up to something absurd. Only an equation's may be negative."""
    facts = contradiction.facts
    weights = [z3.Real(f"weight_{number}") for number in range(len(facts))]
    rows: dict[Monomial, list[Z3Term]] = {(): []}
    conditions, strict = [], []
    for fact, weight in zip(facts, weights, strict=True):
        for monomial, coefficient in fact.slack.items():
            rows.setdefault(monomial, []).append(real(coefficient) * weight)
        if fact.comparison.relation != "==":
            conditions.append(weight >= 0)
        if fact.comparison.relation == "<":
            strict.append(weight)
    constant = total(rows.pop(()))
    conditions += [total(row) == 0 for row in rows.values()]
    solver = solver_for([*conditions, constant <= 0, total(strict) - constant == 1])
    if not decide(solver, deadline):
        raise ToolkitFault("facts that contradict each other have no multipliers")
    values = [value_in(solver.model(), weight) for weight in weights]
    scale = Fraction(
        math.lcm(*(one.denominator for one in values)), math.gcd(*(one.numerator for one in values))
    )
    return [int(value * scale) for value in values]


def absurd_sum(facts: Sequence[Fact], weights: Sequence[int]) -> Comparison:
    """What the weighted facts add up to, such as `0 < 0`. It is worked out exactly, and without a solver.

    Raises:
        ToolkitFault: The sum is not a false comparison of two numbers.
    """
    weighted = list(zip(facts, weights, strict=True))
    slack = weighted_sum((Fraction(weight), fact.slack) for fact, weight in weighted)
    constant = slack.pop((), ZERO)
    is_strict = any(weight > 0 and fact.comparison.relation == "<" for fact, weight in weighted)
    relation = "<" if is_strict else "<="
    turns_an_inequality = any(weight < 0 and fact.comparison.relation != "==" for fact, weight in weighted)
    if slack or turns_an_inequality or RELATIONS[relation](ZERO, constant):
        raise ToolkitFault("the inequalities of an explanation do not add up to a contradiction")
    return Comparison(ZERO, relation, constant)
