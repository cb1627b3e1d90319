"""What a proof is made of. It is found once, and then written for Coq or for a reader."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from .formulas import Node
from .terms import Comparison, Labels, Operation, Polynomial, Term, expanded


@dataclass(frozen=True, eq=False)
class Fact:
    """A comparison, and how it is known."""

    comparison: Comparison
    source: Source

    @cached_property
    def slack(self) -> Polynomial:
        """The right side less the left. The fact compares 0 with it."""
        return expanded(Operation("-", self.comparison.right, self.comparison.left))


class Ground(Enum):
    """Why a `GroupLemma` holds, in the words of an explanation."""

    POSITIVE = "costs are positive"
    NON_NEGATIVE = "costs are not negative"
    MONOTONE = "costs are monotone"
    SUBADDITIVE = "costs are subadditive"
    SUBMODULAR = "costs are submodular"
    BOUND = "by definition"
    PROVED = "shown above"


@dataclass(frozen=True, eq=False)
class GroupLemma:
    """A comparison that holds in every feasible group of one size.

    Attributes:
        size: That size. The comparison is about the travellers 0 to `size - 1`.
        comparison: What holds.
        ground: Why.
        about: The subgroup or the two members that the domain's condition is applied to. For a bound, the number
            of the step, and which of its two bounds it is.
        argument: The proof, if it needs one.
    """

    size: int
    comparison: Comparison
    ground: Ground
    about: tuple[int, ...] = ()
    argument: Argument | None = None


class Supposed(NamedTuple):
    """It is a part of what the proof refutes. `why` may hold `{}`, for the name of `member`."""

    why: str = "supposed"
    member: int = 0


class ByLemma(NamedTuple):
    """A lemma, applied to this group."""

    lemma: GroupLemma
    group: Labels


class Regrouping(NamedTuple):
    """The hosts' members would cost no less in these groups."""

    rival: tuple[Labels, ...]


class InRange(NamedTuple):
    """One end of a parameter's range."""

    parameter: int
    is_lower_end: bool


class Product(NamedTuple):
    """An inequality times another, or an equation times a term."""

    fact: Fact
    factor: Fact | Term


@dataclass(frozen=True, eq=False)
class Case:
    """One case of a `Split`: its conditions, what the rule gives in it, and the node of the tree that follows."""

    conditions: tuple[Comparison, ...]
    equations: tuple[Comparison, ...] = ()
    node: Node | None = None

    @cached_property
    def facts(self) -> tuple[Fact, ...]:
        """What a proof may use in this case."""
        return tuple(Fact(comparison, self) for comparison in (*self.conditions, *self.equations))


Source = Supposed | ByLemma | Regrouping | InRange | Product | Case


class SignOf(NamedTuple):
    """A term, whose sign a proof looks at."""

    term: Term


@dataclass(frozen=True, eq=False)
class Split:
    """Cases that cover all costs. Most come from one node or one step of a group's formula.

    Attributes:
        group: That group.
        part: The node, the number of the step, or else the term whose signs are the cases.
        cases: A leaf has just one.
        after: The case that leads to the node, unless it is the root.
    """

    group: Labels
    part: Node | int | SignOf
    cases: tuple[Case, ...]
    after: Case | None = None


class Contradiction(NamedTuple):
    """Facts of which a weighted sum is absurd, as `0 < 0` is."""

    facts: tuple[Fact, ...]


class ByCases(NamedTuple):
    """A proof for each case."""

    split: Split
    proofs: tuple[Proof, ...]


Proof = Contradiction | ByCases


class Shape(NamedTuple):
    """Members of the `hosts` form a group in which nobody pays more, and the `gainers` pay less."""

    hosts: tuple[Labels, ...]
    formed: Labels
    gainers: Labels


@dataclass(frozen=True)
class Failure:
    """One way in which a property could fail.

    Attributes:
        groups: They are feasible.
        suppositions: What would then be true.
        kind: It is the same for failures that differ only in the travellers' order.
        shape: The move, if the failure is that one blocks an optimum. Its hosts are then cheapest.
    """

    groups: tuple[Labels, ...]
    suppositions: tuple[tuple[Comparison, Supposed], ...]
    kind: Hashable
    shape: Shape | None = None


@dataclass(frozen=True, eq=False)
class Argument:
    """The proof that a failure cannot occur."""

    failure: Failure
    proof: Proof


def contradictions(proof: Proof) -> Iterator[Contradiction]:
    """Those that close its cases, in order."""
    if isinstance(proof, Contradiction):
        yield proof
        return
    for branch in proof.proofs:
        yield from contradictions(branch)
