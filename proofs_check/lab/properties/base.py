"""What every property can do: find a breach in an exact game, give the questions that prove it, and describe itself."""

from __future__ import annotations

import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random
from typing import Any

from ctgtheory import InputError, Notion
from ctgtheory.games.domains import Costs, Domain
from ctgtheory.protocols.settings import Range

from ...symbolic.protocol import SymbolicProtocol
from ..questions import Question, group_title
from ..trials import Counterexample, Trial


class Lemma(typing.Protocol):
    """A statement about a protocol, which finitely many questions decide, and from which a property follows."""

    @property
    def name(self) -> str:
        """It completes the words "follows from a". Certificates file the lemma's queries under this name."""

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterable[Question]:
        """The lemma is true if none of these has a solution."""

    def titles(self, capacity: int) -> Iterable[str]:
        """The titles of its questions, for checking a certificate without the protocol."""


class Replay(typing.NamedTuple):
    """A `ctg` command that shows a user why a saved counterexample is one, such as `check`.

    The command line adds the game's file and the protocol to these options.
    """

    command: str
    options: Mapping[str, str]


class Property:
    """Something that a protocol may or may not have.

    A subclass gives `breach`, for exact games. For proofs it gives either `question`, if it is about one group at a
    time, or `questions` and `titles`.

    Attributes:
        name: As the user writes it, such as `optimum-is-RUE`.
        meaning: One sentence, for help texts and the manual.
        notion: The notion that it is about, if any.
        is_local: Whether its own questions decide it for games of every size. A notion has an `is_local` too, which
            is not enough for this: `N-exists` is not local, whatever the notion.
        stronger: A property that implies it, if there is one. The prover first tries to prove that one.
        is_own: Whether it is a user's function, which a certificate cannot hold.
        reads_data: Whether it reads travellers' data itself.
        needs_function: Whether it takes the protocol itself to show a breach, and not only a game's shares.
        qualifier: What else a proof of it ranges over, such as "for every positive factor".
    """

    name: str
    meaning: str
    notion: Notion | None = None
    is_local = True
    stronger: Property | None = None
    is_own = False
    reads_data = False
    needs_function = False
    qualifier = ""

    def breach(self, trial: Trial) -> Counterexample | None:
        """How it fails in this game, if it does. The protocol is known to give shares in every group."""
        raise NotImplementedError

    def counterexample(self, trial: Trial) -> Counterexample | None:
        """How it fails in this game, if it does. A game in which the protocol divides by zero does not count."""
        if not trial.is_defined:
            return None
        return self.breach(trial)

    def question(self, symbolic: SymbolicProtocol, size: int) -> Question:
        """Does it fail in some group of this size?"""
        raise NotImplementedError

    def questions(
        self, symbolic: SymbolicProtocol, capacity: int, most: int | None = None
    ) -> Iterator[Question]:
        """The questions whose solutions are its counterexamples, fewest travellers first, up to `most` travellers."""
        largest = capacity if most is None else min(most, capacity)
        for size in range(1, largest + 1):
            yield self.question(symbolic, size)

    def titles(self, capacity: int, most: int | None = None) -> Iterable[str]:
        """The titles of its questions, for checking a certificate without the protocol.

        `most` is the number of travellers that a proof claims to cover. A local property is only ever proved for
        every number, so it ignores that.
        """
        return [group_title(size) for size in range(1, capacity + 1)]

    def promising_games(self, capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
        """Random costs on which it is likely to fail, if it knows of any."""
        return iter(())

    def by_moves_alone(self, capacity: int) -> str:
        """Why it holds whatever the shares are. This is empty unless it does."""
        return ""

    def lemmas(self, capacity: int, domain: Domain, columns: Iterable[str]) -> Sequence[Lemma]:
        """Lemmas to try for a protocol that reads these columns. Any one proves it for games of every size."""
        return ()

    def takes(self, name: str) -> bool:
        """Whether it, or its notion, has a parameter of this name."""
        return False

    def with_settings(self, settings: Mapping[str, Any]) -> Property:
        """The same property, under the same name, with values or ranges for some parameters that it `takes`."""
        raise InputError(f"{self.name} has no parameter to set")

    @property
    def settings(self) -> Mapping[str, Any]:
        """What `with_settings` has set."""
        return {}

    @property
    def constants(self) -> Mapping[str, Any]:
        """Every value and range that its parameters have, also by default. A verdict names them all."""
        return self.settings

    @property
    def ranges(self) -> dict[str, Range]:
        """The `constants` that are ranges. A trial has a value from each in its `settings`."""
        return {name: value for name, value in self.constants.items() if isinstance(value, Range)}

    def require_values(self) -> None:
        """Raise `InputError` if a parameter lacks a value that it needs."""

    @property
    def obstacle(self) -> str:
        """Why no formula stands for the user's function, if a sampled game has shown that."""
        return ""

    def is_of(self, function: object) -> bool:
        """Whether it was made from this function of the user's."""
        return False

    def replay(self, found: Counterexample) -> Replay:
        """The command that an audit prints beside a counterexample that it has saved."""
        return Replay("shares", {})

    @property
    def assumed_names(self) -> str:
        """What a verdict adds to a phrase such as "up to 4 travellers". Mostly this is empty.

        A notion that is not local can read the travellers' names. A proof runs it only on the names 1, 2 and so on,
        so the verdict must say that it covers no others.
        """
        if self.notion is None or self.notion.is_local:
            return ""
        return " named 1, 2, ..."
