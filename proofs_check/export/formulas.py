"""A rule as a formula for each size of group: a tree of tests, with the shares at its leaves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ctgtheory import InputError
from ctgtheory.support.deadline import Deadline

from .terms import RELATIONS, ZERO, Atom, Comparison, Kind, Term, value_of
from .variable_names import Name


class NotExported(Exception):
    """Why a rule or a result cannot be written as a theorem, or explained."""


@contextmanager
def within_limits(deadline: Deadline) -> Iterator[None]:
    """A block that ends with `NotExported` if time runs out, the function fails, or a formula is too deep."""
    try:
        with deadline.as_timeout_error(), deadline.enforced():
            deadline.check()
            yield
    except TimeoutError:
        raise NotExported("the time ran out") from None
    except InputError as error:  # the audit may have settled its question before it met this fault
        raise NotExported(f"the function failed: {error}") from None
    except RecursionError:
        raise NotExported("the rule's formulas are nested too deeply") from None


class Step(NamedTuple):
    """A part of a formula that is no polynomial. Other terms refer to it by an atom.

    `function` is `least`, `greatest`, `floor` or `/`. Or it is a relation, and the step is
    `operands[2] if operands[0] RELATION operands[1] else operands[3]`.
    """

    function: str
    operands: tuple[Term, ...]

    def value(self, values: Sequence[Fraction]) -> Fraction:
        """As in Coq, given the values of its operands."""
        if self.function == "least":
            return min(values)
        if self.function == "greatest":
            return max(values)
        if self.function == "floor":
            return Fraction(math.floor(values[0]))
        if self.function == "/":
            return values[0] / values[1] if values[1] else ZERO
        left, right, yes, no = values
        return yes if RELATIONS[self.function](left, right) else no


@dataclass(frozen=True, eq=False)
class Leaf:
    """The members' shares. There are none where the rule divides by zero, or where no costs of the domain lead."""

    terms: tuple[Term, ...]
    children: tuple[Node, ...] = ()


@dataclass(frozen=True, eq=False)
class Test:
    """The first child applies if the comparison holds, and the second if not."""

    comparison: Comparison
    children: tuple[Node, ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        """Those that it compares."""
        return self.comparison.left, self.comparison.right


@dataclass(frozen=True, eq=False)
class FirstLeast:
    """The child applies whose term is the first of the least, as after `argmin`."""

    terms: tuple[Term, ...]
    children: tuple[Node, ...]


Node = Leaf | Test | FirstLeast


def is_first_least(keys: Sequence[Term], place: int) -> tuple[Comparison, ...]:
    """The conditions for the key at this place to be the first of the least."""
    earlier = [Comparison(keys[place], "<", key) for key in keys[:place]]
    later = [Comparison(keys[place], "<=", key) for key in keys[place + 1 :]]
    return (*earlier, *later)


def nodes_under(node: Node) -> Iterator[Node]:
    """The node and all below it, each after its children."""
    for child in node.children:
        yield from nodes_under(child)
    yield node


@dataclass(frozen=True)
class Formula:
    """The shares in the group of the travellers 0 to `size - 1`.

    Attributes:
        size: The number of members.
        root: The tree.
        steps: What the atoms of the kind `STEP` stand for. Each refers to earlier ones only.
        names: What the user's function calls some of the terms.
    """

    size: int
    root: Node
    steps: Sequence[Step]
    names: dict[Term, Name] = field(default_factory=dict)

    @property
    def has_cases(self) -> bool:
        """Whether a proof may have to tell cases apart."""
        return bool(self.root.children or self.steps)

    def apply(self, given: Callable[[Atom], Fraction]) -> tuple[Leaf, list[Fraction]]:
        """The leaf that applies, and its shares, for these values of the costs and the parameters."""
        values_of_steps: list[Fraction] = []

        def known(atom: Atom) -> Fraction:
            return values_of_steps[atom.number] if atom.kind is Kind.STEP else given(atom)

        for step in self.steps:
            values_of_steps.append(step.value([value_of(operand, known) for operand in step.operands]))
        node = self.root
        while True:
            values = [value_of(term, known) for term in node.terms]
            if isinstance(node, Leaf):
                return node, values
            if isinstance(node, Test):
                holds = RELATIONS[node.comparison.relation](*values)
                node = node.children[0 if holds else 1]
            else:
                node = node.children[values.index(min(values))]
