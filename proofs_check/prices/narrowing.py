"""What the searches share: an interval that narrows, from below by games and from above by proofs."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import Any

from ctgtheory import Game, Matching, ToolkitFault
from ctgtheory.games.domains import Column, data_of, game_of
from ctgtheory.protocols.registry import columns_read
from ctgtheory.usercode.floats import simplest_between

from ..random_cases import random_game
from ..symbolic.protocol import SymbolicProtocol
from ..verdicts import Verdict
from .families import find_family
from .results import Witness, WorstCase
from .statements import PriceQuestion
from .witness import witness_for

LARGE = 10**4  # a ratio past this sends a search looking for an unbounded family
CLOSE = Fraction(99, 100)  # a game this near to a bound sends it looking for a family that approaches it
_RANDOM_GAMES = 60


def next_guess(low: Fraction, high: Fraction | None, step: int) -> Fraction:
    """A ratio to test. A supremum is most often a simple fraction, so every other guess is the simplest one."""
    if high is None:
        return Fraction(math.ceil(low) * (1 if low < 8 else 16) + (step > 0))
    gap = high - low
    if step % 2:
        return simplest_between(low, high - gap / 50)
    return simplest_between(low + gap * 2 / 5, low + gap * 3 / 5)


class Narrowing:
    """A search for a worst case.

    Attributes:
        known: What has been found. It is true at every moment, so the search can be stopped at any time.
        start: The user's own game, if she gave one that has a price.
        queries_given_up: How often Z3 gave up while it looked for worse games.
    """

    def __init__(self, symbolic: SymbolicProtocol, asked: WorstCase, seed: int = 0) -> None:
        self.symbolic = symbolic
        self.known = asked
        self.seed = seed
        self.deadline = symbolic.deadline
        self.start: Witness | None = None
        self.queries_given_up = 0
        self.question = PriceQuestion(symbolic, asked.notion, asked.price)

    @cached_property
    def _columns(self) -> tuple[str, ...]:
        return columns_read(self.known.protocol, self.known.capacity)

    def run(self) -> None:
        """Narrow the interval until it closes, or nothing more can be tried."""
        raise NotImplementedError

    def replayed(self, game: Game, equilibrium: Matching = ()) -> Witness | None:
        """The game as a witness, if it is one. Every matching is tried, so the `equilibrium` meant is not needed."""
        asked = self.known
        return witness_for(
            self.with_data(game), asked.protocol, asked.notion, asked.price, self.symbolic.domain
        )

    @property
    def is_proved(self) -> bool:
        """The supremum is known exactly."""
        return self.known.verdict == Verdict.PROVED

    def note(self, **fields: Any) -> None:
        """Record what was found. The verdict becomes `proved` as soon as a game reaches the bound."""
        known = replace(self.known, **fields)
        if self.question.obstacle:  # then only the games count, whatever Z3 has said
            lower = known.witness.ratio if known.witness else Fraction(1)
            unproved: dict[str, Any] = dict.fromkeys(["upper", "bound", "local_bound", "family"])
            known = replace(known, verdict=Verdict.UNKNOWN, lower=lower, **unproved)
        if known.upper is not None and known.lower > known.upper:
            raise ToolkitFault(f"Z3 finds no price above {known.upper}, but a game has {known.lower}")
        is_reached = known.witness is not None and known.lower == known.upper
        self.known = replace(known, verdict=Verdict.PROVED, reason="") if is_reached else known

    def with_data(self, game: Game, chance: Random | None = None) -> Game:
        """With a number for each traveller in each column that the protocol reads and the game lacks.

        That is the column's plainest; or a random one, if there is a `chance` and the user has given its values.
        """
        domain = self.symbolic.domain
        own = data_of(game)
        added = {}
        for name in dict.fromkeys([*self._columns, *self.symbolic.columns]):
            if name in own:
                continue
            column, seats = domain.column(name), domain.seats(name, game.groups)
            if chance is not None and column != Column():
                added[name] = column.drawn(seats, chance)
            else:
                added[name] = dict.fromkeys(seats, column.plainest)
        return game_of(game.costs, {**own, **added}) if added else game

    def try_random_games(self, travellers: int) -> None:
        """Offer some games of exactly this many travellers, to raise the lower end without Z3."""
        chance = Random(f"{self.seed} {travellers}")
        for _ in range(_RANDOM_GAMES):
            game = random_game(chance, travellers, self.known.capacity, self.symbolic.domain)
            if len(game.travellers) == travellers:
                self.offer(self.replayed(self.with_data(game, chance)))

    def offer(self, witness: Witness | None) -> None:
        """Raise the lower end to this game's price, if that is higher. A game also replaces a family of its price."""
        if witness is None:
            return
        known = self.known
        replaces_family = known.family is not None and witness.ratio == known.lower
        if known.witness is None or witness.ratio > known.lower or replaces_family:
            self.note(witness=witness, lower=witness.ratio, family=None)

    def approach(self, limit: Fraction | None, like: Witness, *, is_quick: bool = False) -> None:
        """Look for games like this one that come ever closer to the limit; or, for None, grow past every bound."""
        family = find_family(self.question, like, limit, is_quick=is_quick)
        if family is None:
            wanted = f"approaches {limit}" if limit else "is unbounded"
            self.note(reason=f"no family of games was found whose price {wanted}")
            return
        enough = Fraction(100) if limit is None else limit * CLOSE
        if self.start is not None:
            enough = max(enough, self.start.ratio)  # the game shown should be no milder than her own
        for power in range(2, 40):
            witness = self.replayed(family.at(10**power), family.equilibrium)
            if witness is None and self.known.protocol.notes.inexact:
                self.note(reason="the price of the family that was found rests on rounding noise")
                return
            if witness is None and (self.question.obstacle or not self.symbolic.domain.is_built_in):
                self.note(reason="a game of the family that was found does not replay")
                return
            if witness is None:
                raise ToolkitFault("a game of a proved family does not replay")
            if limit is not None and witness.ratio >= limit:
                self.offer(witness)
                return
            if witness.ratio >= enough:
                self.note(family=family, witness=witness, lower=limit or witness.ratio, reason="")
                if limit is None:
                    self.note(verdict=Verdict.PROVED)
                return
