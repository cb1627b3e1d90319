"""What the searches share: an interval that narrows, from below by games and from above by proofs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from random import Random
from typing import Any

from ctgtheory import Game, Matching, ToolkitFault
from ctgtheory.games.domains import Column, data_of, game_of
from ctgtheory.protocols.registry import columns_read
from ctgtheory.usercode.floats import simplest_between

from .. import strategies
from ..sampling import sample
from ..symbolic.protocol import SymbolicProtocol
from ..verdicts import Verdict
from .families import find_family
from .results import Witness, WorstCase
from .statements import PriceQuestion

LARGE = 10**4  # a ratio past this sends a search looking for an unbounded family
CLOSE = Fraction(99, 100)  # a game this near to a bound sends it looking for a family that approaches it
_RANDOM_GAMES = 60


@lru_cache(maxsize=8)
def random_games(travellers: int, capacity: int, seed: int, domain: str = "monotone") -> tuple[Game, ...]:
    """Games of exactly this many travellers, to raise a lower bound without Z3."""
    return tuple(sample(strategies.games(travellers, capacity, domain, travellers), _RANDOM_GAMES, seed))


def next_guess(low: Fraction, high: Fraction | None, step: int) -> Fraction:
    """A ratio to test. A supremum is most often a simple fraction, so every other guess is the simplest one."""
    if high is None:
        return Fraction(math.ceil(low) * (1 if low < 8 else 16) + (step > 0))
    gap = high - low
    if step % 2:
        return simplest_between(low, high - gap / 50)
    return simplest_between(low + gap * 2 / 5, low + gap * 3 / 5)


class Narrowing:
    """`known` is true at every moment, so a search can be stopped at any time."""

    def __init__(self, symbolic: SymbolicProtocol, asked: WorstCase) -> None:
        self.symbolic, self.known, self.deadline = symbolic, asked, symbolic.deadline
        self.question = PriceQuestion(symbolic, asked.notion, asked.price)

    @cached_property
    def _columns(self) -> tuple[str, ...]:
        return columns_read(self.known.protocol, self.known.capacity)

    def run(self) -> None:
        """Narrow the interval until it closes, or nothing more can be tried."""
        raise NotImplementedError

    def replayed(self, game: Game, equilibrium: Matching) -> Witness | None:
        """The game as a witness, if it is one. `equilibrium` is the matching that should set its price."""
        raise NotImplementedError

    @property
    def is_proved(self) -> bool:
        """The supremum is known exactly."""
        return self.known.verdict == Verdict.PROVED

    def note(self, **fields: Any) -> None:
        """Record what was found. The verdict becomes `proved` as soon as a game reaches the bound."""
        known = replace(self.known, **fields)
        if self.symbolic.obstacle:  # then only the games count, whatever Z3 has said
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
        domain, data = self.symbolic.domain, dict(own := data_of(game))
        for name in dict.fromkeys([*self._columns, *self.symbolic.columns]):
            column, seats = domain.column(name), domain.seats(name, game.groups)
            if name not in own:
                is_drawn = chance and column != Column()
                data[name] = (
                    column.drawn(seats, chance)
                    if chance and is_drawn
                    else dict.fromkeys(seats, column.plainest)
                )
        return game if len(data) == len(own) else game_of(game.costs, data)

    def random_games(self, travellers: int, seed: int) -> Iterator[Game]:
        """In the domain, and with their data."""
        games, chance = (
            random_games(travellers, self.known.capacity, seed, self.symbolic.domain.name),
            Random(seed),
        )
        return (self.with_data(game, chance) for game in games)

    def offer(self, witness: Witness | None) -> None:
        """Raise the lower end to this game's price, if that is higher."""
        if witness is not None and (self.known.witness is None or witness.ratio > self.known.lower):
            self.note(witness=witness, lower=witness.ratio, family=None)

    def approach(self, limit: Fraction | None, like: Witness) -> None:
        """Look for games like this one that come ever closer to the limit; or, for None, grow past every bound."""
        family = find_family(self.question, like, limit)
        if family is None:
            wanted = f"approaches {limit}" if limit else "is unbounded"
            self.note(reason=f"no family of games was found whose price {wanted}")
            return
        for power in range(2, 40):
            witness = self.replayed(family.at(10**power), family.equilibrium)
            if witness is None and self.known.protocol.notes.inexact:
                self.note(reason="the price of the family that was found rests on rounding noise")
                return
            if witness is None:
                raise ToolkitFault("a game of a proved family does not replay")
            if witness.ratio >= (limit * CLOSE if limit else 100):
                lower = limit or witness.ratio
                self.note(verdict=Verdict.PROVED, family=family, witness=witness, lower=lower, reason="")
                return
