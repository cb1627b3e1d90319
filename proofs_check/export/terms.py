"""Arithmetic on unknowns, in a form that can be both printed and multiplied out."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import NamedTuple

Labels = tuple[int, ...]
"""A group, in the order in which the rule sees it. Travellers are numbered from 0."""


class Kind(IntEnum):
    """What an atom stands for."""

    PARAMETER = 0
    COST = 1
    SHARE = 2
    STEP = 3


class Atom(NamedTuple):
    """One unknown number. `number` says which parameter, whose share, or which step of the group's formula."""

    kind: Kind
    group: Labels = ()
    number: int = 0


class Operation(NamedTuple):
    """One of `+ - * /`. The divisor of a `/` is always a number: any other division is a step of a formula."""

    symbol: str
    left: Term
    right: Term


Term = Fraction | Atom | Operation
Monomial = tuple[Atom, ...]
Polynomial = dict[Monomial, Fraction]

ZERO = Fraction(0)
ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
RELATIONS: dict[str, Callable[[Fraction, Fraction], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
}


class Comparison(NamedTuple):
    """Two terms, and one of the `RELATIONS` between them."""

    left: Term
    relation: str
    right: Term

    def opposite(self) -> Comparison:
        """What holds exactly if this does not."""
        relation = {"<": "<=", "<=": "<", "==": "!=", "!=": "=="}[self.relation]
        if self.relation in ("==", "!="):
            return Comparison(self.left, relation, self.right)
        return Comparison(self.right, relation, self.left)

    def for_group(self, group: Labels) -> Comparison:
        """The same about these travellers, in place of 0, 1 and so on."""
        return Comparison(for_group(self.left, group), self.relation, for_group(self.right, group))


def first_labels(size: int) -> Labels:
    """The group in which a formula for this size is written."""
    return tuple(range(size))


def subgroups(group: Labels) -> list[Labels]:
    """All that are not empty, in the order of Coq's `subgroups`: the smaller first, then the earlier."""
    return [part for size in range(1, len(group) + 1) for part in combinations(group, size)]


def without(group: Labels, leavers: Labels) -> Labels:
    """Those who stay."""
    return tuple(i for i in group if i not in leavers)


def cost(group: Labels) -> Term:
    """The group's cost, which is 0 if it is empty."""
    return Atom(Kind.COST, group) if group else ZERO


def share(member: int, group: Labels) -> Atom:
    """What she pays in the group."""
    return Atom(Kind.SHARE, group, member)


def combined(symbol: str, left: Term, right: Term) -> Term:
    """An operation, without the zeros and ones that `sum`, `len` and groups of one leave in a rule."""
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return ARITHMETIC[symbol](left, right)
    neutral = 0 if symbol in "+-" else 1
    if right == neutral:
        return left
    if left == neutral and symbol in "+*":
        return right
    if symbol == "*" and ZERO in (left, right):
        return ZERO
    if symbol == "-" and left == right:
        return ZERO
    return Operation(symbol, left, right)


def added(terms: Iterable[Term]) -> Term:
    """Their sum."""
    start: Term = ZERO
    return reduce(lambda so_far, term: combined("+", so_far, term), terms, start)


def for_group(term: Term, group: Labels) -> Term:
    """The same term about these travellers, in place of 0, 1 and so on."""
    if isinstance(term, Operation):
        return Operation(term.symbol, for_group(term.left, group), for_group(term.right, group))
    if isinstance(term, Fraction):
        return term
    members = tuple(group[seat] for seat in term.group)
    number = group[term.number] if term.kind is Kind.SHARE else term.number
    return Atom(term.kind, members, number)


def atoms_in(term: Term) -> Iterator[Atom]:
    """From left to right, with repeats."""
    if isinstance(term, Operation):
        yield from atoms_in(term.left)
        yield from atoms_in(term.right)
    elif isinstance(term, Atom):
        yield term


def value_of(term: Term, value_of_atom: Callable[[Atom], Fraction]) -> Fraction:
    """The term's value, given those of its atoms."""
    if isinstance(term, Operation):
        left = value_of(term.left, value_of_atom)
        right = value_of(term.right, value_of_atom)
        return ARITHMETIC[term.symbol](left, right)
    if isinstance(term, Atom):
        return value_of_atom(term)
    return term


def expanded(term: Term) -> Polynomial:
    """The term multiplied out: the coefficient of each product of atoms, where it is not 0."""
    if isinstance(term, Atom):
        return {(term,): Fraction(1)}
    if isinstance(term, Fraction):
        return {(): term} if term else {}
    left, right = expanded(term.left), expanded(term.right)
    if term.symbol == "*":
        return _product(left, right)
    if term.symbol == "/":
        return weighted_sum([(1 / right[()], left)])
    sign = 1 if term.symbol == "+" else -1
    return weighted_sum([(Fraction(1), left), (Fraction(sign), right)])


def weighted_sum(parts: Iterable[tuple[Fraction, Polynomial]]) -> Polynomial:
    """The sum of the polynomials, each times its weight."""
    total: Polynomial = defaultdict(Fraction)
    for weight, polynomial in parts:
        for monomial, coefficient in polynomial.items():
            total[monomial] += weight * coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    """Their product, multiplied out."""
    rows = []
    for monomial, coefficient in first.items():
        shifted = {tuple(sorted(monomial + other)): factor for other, factor in second.items()}
        rows.append((coefficient, shifted))
    return weighted_sum(rows)


class Notation:
    """Prints terms with no more brackets than they need. A subclass says how atoms and numbers look."""

    SUM, PRODUCT, FACTOR, ARGUMENT = range(4)  # how tightly the place of a term binds

    def atom(self, atom: Atom, place: int) -> str:
        """One unknown."""
        raise NotImplementedError

    def number(self, number: Fraction, place: int) -> str:
        """One number."""
        raise NotImplementedError

    def symbol(self, symbol: str) -> str:
        """An operation or a relation, with the spaces around it."""
        return f" {symbol} "

    def term(self, term: Term, place: int = SUM) -> str:
        """The term, in brackets if its place needs them."""
        if isinstance(term, Atom):
            return self.atom(term, place)
        if isinstance(term, Fraction):
            return self.number(term, place)
        if term.symbol == "-" and term.left == ZERO:
            negated = f"- {self.term(term.right, self.FACTOR)}"
            return negated if place == self.SUM else f"({negated})"
        own = self.SUM if term.symbol in "+-" else self.PRODUCT
        text = self.term(term.left, own) + self.symbol(term.symbol) + self.term(term.right, own + 1)
        return f"({text})" if own < place else text

    def comparison(self, comparison: Comparison) -> str:
        """Both sides, and the relation."""
        return self.term(comparison.left) + self.symbol(comparison.relation) + self.term(comparison.right)
