"""A user's own model of random games: a function of a seeded `random.Random` and a number of travellers."""

from __future__ import annotations

import hashlib
import random
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from ctgtheory import Game, InputError, Roommates, Shares, shares
from ctgtheory.files import game_text
from ctgtheory.protocols import Protocol
from ctgtheory.support.options import option
from ctgtheory.usercode.function import UserFunction

ModelLike = str | Callable[[random.Random, int], Mapping[Any, Iterable[Any]] | Roommates | Game]

Drawn = Roommates | Game

_SEED_OF_EXAMPLE = 0


def as_model(model: ModelLike) -> UserFunction:
    """The model, from the function or from `FILE.py:FUNCTION`."""
    return UserFunction.of(model, role="the model")


def draw_from(model: UserFunction, travellers: int, seeds: Iterable[int]) -> list[Drawn]:
    """The model's game for each seed.

    Raises:
        InputError: If the model fails, returns no game of this size, or is not deterministic.
    """
    return model.runner().plain([partial(_draw_one, travellers, seed) for seed in seeds])


def _draw_one(travellers: int, seed: int, function: Any, _: object) -> Drawn:
    """One call, in the form that a runner takes. It is made more than once, so it seeds its own generator."""
    drawn = function(random.Random(seed), travellers)
    if isinstance(drawn, Mapping):
        drawn = Roommates.of(drawn)
    if not isinstance(drawn, Roommates | Game):
        raise InputError(
            f"the model must return a dictionary of each traveller's list, or a Game, not {type(drawn).__name__}"
        )
    size = len(drawn.lists if isinstance(drawn, Roommates) else drawn.travellers)
    if size != travellers:
        raise InputError(f"the model was asked for {travellers} travellers, and gave {size}")
    return drawn


def with_shares(drawn: Drawn, protocol: Protocol | None) -> Shares:
    """Everybody's shares in a game that a model drew."""
    if isinstance(drawn, Roommates):
        if protocol is not None:
            raise InputError(f"the model returns lists, which have no costs: leave out {option('protocol')}")
        return shares(drawn.game())
    if protocol is None and drawn.given_shares is None:
        raise InputError(
            f"the model returns a game that has costs only: name a protocol with {option('protocol')}"
        )
    return shares(drawn, protocol)


def example_of(model: UserFunction, travellers: int) -> Drawn:
    """One fixed game of the model."""
    (example,) = draw_from(model, travellers, [_SEED_OF_EXAMPLE])
    return example


def digest_of_game(drawn: Drawn) -> str:
    """If this differs for the example, then a log or a worker has another model, even if its code is the same."""
    game = drawn.game() if isinstance(drawn, Roommates) else drawn
    return hashlib.sha256(game_text(game).encode()).hexdigest()[:16]
