"""Choosing products of facts, for a proof about a rule that multiplies or divides.

There are too many products for an exact solver, so a linear programme in floats picks a few. Its choice is only a
hint: the exact solver then has to find the contradiction.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

from .arguments import Fact, Product
from .terms import ZERO, Atom, Comparison, Operation, Polynomial, Term, expanded

_Rough = dict[tuple[int, ...], float]
"""A polynomial in floats, with a number for each atom."""


class _Candidate(NamedTuple):
    """A fact or a product of facts, which says that `0 RELATION slack`."""

    relation: str
    slack: _Rough
    product: Product | None = None


def promising_products(facts: Sequence[Fact]) -> list[Fact]:
    """A few products with which the facts seem to add up to a contradiction; none if there are no such."""
    from scipy.optimize import linprog  # slow to import, and linear rules never need it
    from scipy.sparse import csc_matrix

    # Each column is a candidate, with a weight from 0 up. An equation can be used either way round.
    columns = [(_Candidate("<", {(): 1.0}), 1)]
    for candidate in _candidates(facts):
        columns.append((candidate, 1))
        if candidate.relation == "==":
            columns.append((candidate, -1))

    # Row 0 asks for a strict inequality among them. In each other row one product of atoms must cancel.
    row_of: dict[tuple[int, ...], int] = {}
    entries = []
    for column, (candidate, sign) in enumerate(columns):
        if candidate.relation == "<":
            entries.append((1.0, 0, column))
        for monomial, coefficient in candidate.slack.items():
            row = row_of.setdefault(monomial, len(row_of) + 1)
            entries.append((sign * coefficient, row, column))
    values, rows, places = zip(*entries, strict=True)
    matrix = csc_matrix((values, (rows, places)), shape=(len(row_of) + 1, len(columns)))
    solved = linprog([1.0] * len(columns), A_eq=matrix, b_eq=[1.0] + [0.0] * len(row_of))
    if not solved.success:
        return []
    used = [candidate for (candidate, _), weight in zip(columns, solved.x, strict=True) if weight > 0]
    return [_as_fact(candidate.product, candidate.relation) for candidate in used if candidate.product]


def factors_in(facts: Sequence[Fact]) -> list[Term]:
    """The terms that the facts multiply with each other, each after its own factors."""
    found: dict[Term, None] = {}

    def visit(term: Term) -> None:
        if isinstance(term, Operation):
            visit(term.left)
            visit(term.right)
            if (
                term.symbol == "*"
                and not isinstance(term.left, Fraction)
                and not isinstance(term.right, Fraction)
            ):
                found.update({term.left: None, term.right: None})

    for fact in facts:
        visit(fact.comparison.left)
        visit(fact.comparison.right)
    return list(found)


def _candidates(facts: Sequence[Fact]) -> Iterator[_Candidate]:
    number_of: dict[Atom, int] = {}

    def in_floats(polynomial: Polynomial) -> _Rough:
        converted = {}
        for monomial, coefficient in polynomial.items():
            numbers = [number_of.setdefault(atom, len(number_of)) for atom in monomial]
            converted[tuple(sorted(numbers))] = float(coefficient)
        return converted

    rough = {fact: in_floats(fact.slack) for fact in facts}
    for fact in facts:
        yield _Candidate(fact.comparison.relation, rough[fact])

    inequalities = [fact for fact in facts if fact.comparison.relation != "=="]
    for first, second in combinations_with_replacement(inequalities, 2):
        is_strict = first.comparison.relation == second.comparison.relation == "<"
        yield _Candidate(
            "<" if is_strict else "<=", _times(rough[first], rough[second]), Product(first, second)
        )

    # An equation is multiplied by each atom, and by each factor that is no mere sum of atoms.
    multipliers: dict[Term, _Rough] = {atom: {(number,): 1.0} for atom, number in number_of.items()}
    for factor in factors_in(facts):
        if any(len(monomial) > 1 for monomial in expanded(factor)):
            multipliers[factor] = in_floats(expanded(factor))
    for equation in facts:
        if equation.comparison.relation == "==":
            for term, multiplier in multipliers.items():
                yield _Candidate("==", _times(rough[equation], multiplier), Product(equation, term))


def _times(first: _Rough, second: _Rough) -> _Rough:
    product: _Rough = defaultdict(float)
    for monomial, coefficient in first.items():
        for other, factor in second.items():
            product[tuple(sorted(monomial + other))] += coefficient * factor
    return product


def _as_fact(product: Product, relation: str) -> Fact:
    left, _, right = product.fact.comparison
    if not isinstance(product.factor, Fact):
        sides = Operation("*", left, product.factor), Operation("*", right, product.factor)
        return Fact(Comparison(sides[0], "==", sides[1]), product)
    other_left, _, other_right = product.factor.comparison
    slacks = Operation("*", Operation("-", right, left), Operation("-", other_right, other_left))
    return Fact(Comparison(ZERO, relation, slacks), product)
