"""Linear formulas as plain data: quick to build by the thousand, and possible to say in words."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import z3

from ctgtheory.support.errors import InputError, NotionError
from ctgtheory.support.logic import Logic
from ctgtheory.support.z3_terms import Term


class Atom(NamedTuple):
    """The sum of coefficient times unknown is below, or at most, the bound. Unknowns are numbered."""

    terms: tuple[tuple[int, int], ...]
    bound: int
    is_strict: bool


class Junction(NamedTuple):
    """All of the parts, or one of them. With no parts, that is true or false."""

    is_all: bool
    parts: tuple[Any, ...]


LinearFormula = Atom | Junction
TRUE, FALSE = Junction(True, ()), Junction(False, ())


def _joined(is_all: bool, parts: Iterable[LinearFormula]) -> LinearFormula:
    flat: dict[LinearFormula, None] = {}
    for part in parts:
        if isinstance(part, Junction) and part.is_all == is_all:
            flat.update(dict.fromkeys(part.parts))
        elif isinstance(part, Junction) and not part.parts:
            return part
        else:
            flat[part] = None
    return next(iter(flat)) if len(flat) == 1 else Junction(is_all, tuple(flat))


def every(parts: Iterable[LinearFormula]) -> LinearFormula:
    """The conjunction, flattened and without repeats."""
    return _joined(True, parts)


def some(parts: Iterable[LinearFormula]) -> LinearFormula:
    """The disjunction, flattened and without repeats."""
    return _joined(False, parts)


def negated(formula: LinearFormula) -> LinearFormula:
    """The opposite, with the negation pushed down into the inequalities."""
    if isinstance(formula, Atom):
        return Atom(tuple((n, -c) for n, c in formula.terms), -formula.bound, not formula.is_strict)
    return Junction(not formula.is_all, tuple(map(negated, formula.parts)))


class Linear:
    """A sum of unknowns with whole coefficients. Comparing it with another, or with a number, gives a formula."""

    def __init__(self, terms: Mapping[int, int]) -> None:
        self.terms = terms

    def __add__(self, other: Linear) -> Linear:
        return Linear({n: self.terms.get(n, 0) + other.terms.get(n, 0) for n in {*self.terms, *other.terms}})

    def __radd__(self, zero: int) -> Linear:
        assert zero == 0  # where `sum` starts
        return self

    def __mul__(self, factor: int) -> Linear:
        return Linear({n: c * factor for n, c in self.terms.items()})

    __rmul__ = __mul__

    def _below(self, other: Linear | Fraction | int, is_strict: bool) -> LinearFormula:
        left, (bound, scale) = (
            (self + other * -1, (0, 1)) if isinstance(other, Linear) else (self, other.as_integer_ratio())
        )
        terms = tuple(sorted((n, c * scale) for n, c in left.terms.items() if c))
        if terms:
            return Atom(terms, bound, is_strict)
        return TRUE if bound > 0 or (bound == 0 and not is_strict) else FALSE

    def __lt__(self, other: Linear | Fraction | int) -> LinearFormula:
        return self._below(other, True)

    def __le__(self, other: Linear | Fraction | int) -> LinearFormula:
        return self._below(other, False)

    def __ge__(self, other: Fraction | int) -> LinearFormula:
        return self * -1 <= -other

    def __eq__(self, other: Any) -> Any:
        return every([self <= other, self >= other])


_Sum = dict[int | None, Fraction]  # the coefficient of each unknown, and under None the constant
_SIGNS = {z3.Z3_OP_LT: "<", z3.Z3_OP_LE: "<=", z3.Z3_OP_GT: ">", z3.Z3_OP_GE: ">=", z3.Z3_OP_EQ: "="}


class NotLinear(InputError):
    """A condition multiplies or divides shares by each other, or rounds them."""


def _tree(term: Term) -> tuple[Any, ...]:
    """A Z3 term as nested tuples, which are far quicker to walk again."""
    if z3.is_rational_value(term) or z3.is_int_value(term):
        return None, Fraction(term.as_string())
    if term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
        return None, str(term)
    return term.decl().kind(), *map(_tree, term.children())


def _value(tree: tuple[Any, ...], values: Mapping[str, Linear | Fraction]) -> Any:
    """A `_Sum` or a formula."""
    kind, *parts = tree
    if kind is None:
        value = values[parts[0]] if isinstance(parts[0], str) else parts[0]
        return (
            {n: Fraction(c) for n, c in value.terms.items()} if isinstance(value, Linear) else {None: value}
        )
    if kind == z3.Z3_OP_AND:  # in order, as a later part may divide by what an earlier one tests
        return every(_value(part, values) for part in parts)
    if kind == z3.Z3_OP_ITE and (test := _value(parts[0], values)) in (TRUE, FALSE):
        return _value(parts[1 if test == TRUE else 2], values)
    own = [] if kind == z3.Z3_OP_ITE else [_value(part, values) for part in parts]
    if kind == z3.Z3_OP_TRUE:
        return TRUE
    if kind == z3.Z3_OP_FALSE:
        return FALSE
    if kind == z3.Z3_OP_OR:
        return some(own)
    if kind == z3.Z3_OP_NOT:
        return negated(own[0])
    if kind in _SIGNS or kind == z3.Z3_OP_DISTINCT:
        gap = _weighted(own, [1, -1])
        scale = math.lcm(*(value.denominator for value in gap.values()))
        left = Linear({n: int(value * scale) for n, value in gap.items() if n is not None})
        bound = -int(gap.get(None, 0) * scale)
        at_most, at_least = left <= bound, left * -1 <= -bound
        sign = _SIGNS.get(kind, "!=")
        both = every([at_most, at_least])
        return {"<=": at_most, ">=": at_least, "=": both}.get(sign) or negated(
            {"<": at_least, ">": at_most}.get(sign, both)
        )
    return _arithmetic(kind, own)


def _arithmetic(kind: int, own: list[_Sum]) -> _Sum:
    signs = {
        z3.Z3_OP_ADD: [1] * len(own),
        z3.Z3_OP_SUB: [1, -1],
        z3.Z3_OP_UMINUS: [-1],
        z3.Z3_OP_TO_REAL: [1],
    }
    if kind in signs:
        return _weighted(own, signs[kind])
    known = [one.get(None, Fraction(0)) if set(one) <= {None} else None for one in own]
    if kind == z3.Z3_OP_MUL and known[0] is not None:
        return _weighted(own[1:], [known[0]])
    if kind in (z3.Z3_OP_MUL, z3.Z3_OP_DIV) and known[1] is not None:
        return _weighted(own[:1], [known[1] if kind == z3.Z3_OP_MUL else 1 / known[1]])
    if kind in (z3.Z3_OP_TO_INT, z3.Z3_OP_IDIV) and known[0] is not None:
        return {
            None: Fraction(known[0] // (known[-1] or 1) if kind == z3.Z3_OP_IDIV else math.floor(known[0]))
        }
    raise NotLinear(
        "it is not linear in the shares: it multiplies, divides or rounds them, or takes abs of them"
    )


def _weighted(sums: list[_Sum], weights: Sequence[Any]) -> _Sum:
    total: _Sum = defaultdict(Fraction)
    for one, weight in zip(sums, weights, strict=True):
        for n, value in one.items():
            total[n] += value * weight
    return total


@lru_cache(maxsize=256)
def _remembered_tree(term: Term, _identity: int) -> tuple[Any, ...]:
    return _tree(term)


def number_in(term: Term, values: Mapping[str, Linear | Fraction]) -> Fraction:
    """The value of a term that holds no share."""
    found = _value(_remembered_tree(term, term.get_id()), values)
    if set(found) - {None}:
        raise NotLinear("it gives the rule costs that depend on shares")
    return Fraction(found.get(None, 0))


def factored(formula: LinearFormula) -> LinearFormula:
    """With what all its cases have in common taken out of them."""
    if isinstance(formula, Atom) or formula.is_all or not formula.parts:
        return formula
    cases = list(map(conjuncts, formula.parts))
    common = [part for part in cases[0] if all(part in case for case in cases)]
    return every([*common, some(every(part for part in case if part not in common) for case in cases)])


def conjuncts(formula: LinearFormula) -> Sequence[LinearFormula]:
    """The parts that must all hold."""
    return formula.parts if isinstance(formula, Junction) and formula.is_all else [formula]


def filled_in(condition: Term, values: Mapping[str, Linear | Fraction]) -> LinearFormula:
    """A Z3 condition, with a share or a number for each of its unknowns by name."""
    formula: LinearFormula = _value(_remembered_tree(condition, condition.get_id()), values)
    return formula


def _of_better(condition: Term, values: Mapping[str, Linear]) -> LinearFormula:
    try:
        return filled_in(condition, values)
    except NotLinear as error:
        raise NotionError(f"synthesis needs a linear `better`, and {error}") from None


FORMULA_LOGIC = Logic(every, some, _of_better)


def atoms(formula: LinearFormula) -> Iterator[Atom]:
    """Each inequality in it."""
    if isinstance(formula, Atom):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms(part)


def unknowns_in(formulas: Iterable[LinearFormula]) -> list[int]:
    """The numbers of the unknowns that occur, in order."""
    return sorted({n for formula in formulas for atom in atoms(formula) for n, _ in atom.terms})


def smt(formula: LinearFormula) -> str:
    """As an SMT-LIB term, in which unknown n is `sn`."""
    if isinstance(formula, Junction):
        if not formula.parts:
            return "true" if formula.is_all else "false"
        return f"({'and' if formula.is_all else 'or'} {' '.join(map(smt, formula.parts))})"
    terms = [f"s{n}" if c == 1 else f"(* {_numeral(c)} s{n})" for n, c in formula.terms]
    left = terms[0] if len(terms) == 1 else f"(+ {' '.join(terms)})"
    return f"({'<' if formula.is_strict else '<='} {left} {_numeral(formula.bound)})"


def _numeral(number: int) -> str:
    return f"{number}.0" if number >= 0 else f"(- {-number}.0)"


def script(formulas: list[LinearFormula]) -> str:
    """Declarations, then one assertion for each formula."""
    lines = [f"(declare-const s{n} Real)" for n in unknowns_in(formulas)]
    return "\n".join([*lines, *(f"(assert {smt(formula)})" for formula in formulas), ""])
