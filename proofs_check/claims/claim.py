"""What a claim is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from ctgtheory import Game
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.verdicts import TextEnum

from ..verdicts import Verdict as Verdict
from .cases import FEW_TRAVELLERS, GAMES, Kind
from .drawing import Source

T = TypeVar("T")

Objection = Callable[[T], str | None]
"""Says what is wrong with a case, or returns None if nothing is."""


class Method(TextEnum):
    """A way to check a claim. The strongest comes first."""

    COQ = "coq"
    Z3 = "z3"
    ENUMERATION = "enumeration"
    TESTS = "tests"


@dataclass(frozen=True)
class Cases(Generic[T]):
    """How to test a claim, one case at a time.

    Attributes:
        strategy: Draws the random cases: a `Sized`, or a strategy of Hypothesis. Claims that share one
            share the work of drawing.
        fault: Says how a case breaks the claim.
        premises: Each says why a case is outside the claim.
        known: Chosen cases, which are tried first whatever the seed.
        kind: How a case is saved and read.
        part: The part of the examples asked for that is drawn. It is below 1 where a case is slow.
        false_variants: Near misses of the claim, by their statements, each with its own `fault`. The same
            cases must refute them all: that shows that the test can fail. Let the `known` cases do so,
            so that it does not depend on the seed.
        sides: For an "if and only if", the sorts of case that must all occur, by their names.
        most_travellers: The largest game to draw, whatever is asked. By default every matching can be tried.
    """

    strategy: Source[T] | None
    fault: Objection[T]
    premises: Sequence[Objection[T]] = ()
    known: Callable[[], Iterable[T]] = tuple
    kind: Kind[Any] = GAMES
    part: float = 1
    false_variants: Mapping[str, Objection[T]] = field(default_factory=dict, hash=False)
    sides: Mapping[str, Callable[[T], bool]] = field(default_factory=dict, hash=False)
    most_travellers: int = FEW_TRAVELLERS


class Conclusion(NamedTuple):
    """What an attempt at a proof came to. `game` is a counterexample.

    A proof that covers less than its claim says must have a `limit`, such as "Up to capacity 4". That is then
    put before the statement. `follows_capacity` marks a proof whose reach the user's capacity sets.
    """

    verdict: Verdict
    scope: str
    reason: str = ""
    game: Game | None = None
    method: Method = Method.Z3
    limit: str = ""
    follows_capacity: bool = False


Proof = Callable[[int | None, Deadline], Conclusion]
"""Takes the capacity that the user asked for, if any."""


class Topic(NamedTuple):
    """A heading under which claims are shown, and the lines that introduce them. `name` selects them."""

    title: str
    introduction: str = ""
    name: str = ""


@dataclass(frozen=True)
class Claim:
    """A statement, and how it is checked.

    Attributes:
        id: The name that `verify` takes.
        statement: The claim, in plain words.
        place: Its section in the paper, or the note that proves it.
        premise: What it assumes.
        cases: How it is tested, if it is.
        proof: How it is proved, if it is.
        is_false: It is registered in order to be refuted, as an erratum is.
        topic: Its heading. The register fills this in from the claim's file.
        cell: Its row and column, if its topic is shown as a grid.
        is_beyond_paper: It is one of the project's own results, whose cases a seeded generator draws in place
            of Hypothesis. The register fills this in too.
    """

    id: str
    statement: str
    place: str
    premise: str = "none"
    cases: Cases[Any] | None = None
    proof: Proof | None = None
    is_false: bool = False
    topic: Topic = Topic("Other claims")  # noqa: RUF009
    cell: tuple[str, str] | None = None
    is_beyond_paper: bool = False

    @property
    def expected(self) -> Verdict:
        """The verdict that it should get without Coq."""
        if self.is_false:
            return Verdict.REFUTED
        return Verdict.TESTED if self.proof is None else Verdict.PROVED
