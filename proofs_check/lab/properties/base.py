"""What every property can do: find a breach on numbers, give the queries that prove it, and describe itself."""

from __future__ import annotations

import typing
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from ctgtheory import Notion
from ctgtheory.games.domains import Costs, Domain

from ...symbolic.protocol import SymbolicProtocol
from ..questions import Question, group_title
from ..trials import Counterexample, Trial


class Lemma(typing.Protocol):
    """A statement about a protocol, which finitely many questions decide, and from which a property follows."""

    @property
    def name(self) -> str:
        """It completes "follows from a". Certificates file its queries under this name."""

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterable[Question]:
        """None of them has a model if it is true."""

    def titles(self, capacity: int) -> Iterable[str]:
        """Those of its questions. They need no protocol."""


class Property:
    """By default it is a property of each group, with one question for each size.

    Attributes:
        name: As the user writes it, such as `optimum-is-RUE`.
        meaning: For help texts and the manual.
        notion: The notion that it is about, if any.
        is_local: Its own questions decide it for games of every size.
        stronger: A property that implies it.
        is_own: It is a user's function, which a certificate cannot hold.
        reads_data: It reads travellers' data itself.
        needs_function: A game's own shares cannot show a breach, which takes the protocol itself.
        qualifier: What else a proof of it ranges over.
    """

    name: str
    meaning: str
    notion: Notion | None = None
    is_local = True
    stronger: Property | None = None
    is_own = reads_data = needs_function = False
    qualifier = ""

    def breach(self, trial: Trial) -> Counterexample | None:
        """How it fails in this game, in which the protocol gives shares."""
        raise NotImplementedError

    def counterexample(self, trial: Trial) -> Counterexample | None:
        """How it fails in this game, if it does."""
        return self.breach(trial) if trial.is_defined else None

    def questions(
        self, symbolic: SymbolicProtocol, capacity: int, most: int | None = None
    ) -> Iterator[Question]:
        """Fewest travellers first, up to `most`. A model of one is a counterexample."""
        sizes = range(1, capacity + 1 if most is None else min(most, capacity) + 1)
        return (self.question(symbolic, size) for size in sizes)

    def question(self, symbolic: SymbolicProtocol, size: int) -> Question:
        """Does it fail in some group of this size?"""
        raise NotImplementedError

    def titles(self, capacity: int, most: int | None = None) -> Iterable[str]:
        """Those of its questions. They need no protocol."""
        return map(group_title, range(1, capacity + 1))

    def promising_games(self, capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
        """Random costs on which it is likely to fail, if it knows of any."""
        return iter(())

    def by_moves_alone(self, capacity: int) -> str:
        """Why it holds whatever the shares are, if it does."""
        return ""

    def lemmas(self, capacity: int, domain: Domain, columns: Iterable[str]) -> Sequence[Lemma]:
        """Any one of these, if it is true of a protocol that reads these columns, proves it for games of every size."""
        return ()

    def is_of(self, function: object) -> bool:
        """Whether it was made from this function of the user's."""
        return False

    def replay(self, found: Counterexample) -> list[str]:
        """The command that shows a breach, and its options but for the game and the protocol."""
        return ["shares"]

    @property
    def assumed_names(self) -> str:
        """A notion that is not local can read names, and is run on these names only."""
        return "" if self.notion is None or self.notion.is_local else " named 1, 2, ..."
