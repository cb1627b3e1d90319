"""The built-in random games of a sweep. Each has a seed of its own, so it is the same whichever worker draws it."""

from __future__ import annotations

import hashlib
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ctgtheory import Game, InputError, Shares, random_game, random_roommates, shares
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import columns_read
from ctgtheory.support.deadline import Deadline, OutOfTime

_LARGEST_DATUM = 100


class Point(NamedTuple):
    """One point of a sweep's grid."""

    travellers: int
    density: float | None = None  # these two are None for a user's model
    ties: float | None = None

    @property
    def name(self) -> str:
        """The numbers, with spaces between them. Logs and seeds depend on this text, so it must not change."""
        return " ".join(str(value) for value in self if value is not None)

    @classmethod
    def named(cls, name: str) -> Point:
        """The point that has this name."""
        travellers, *chances = name.split()
        return cls(int(travellers), *map(float, chances))


def seed_of_game(seed_of_sweep: str, point: Point, number: int) -> int:
    """The seed for the game that has this number at this point. It depends on no other point of the grid."""
    digest = hashlib.sha256(f"{seed_of_sweep} {point.name} {number}".encode()).digest()
    return int.from_bytes(digest[:8])


def draw_game(point: Point, seed: int, protocol: Protocol | None, capacity: int) -> Shares:
    """Random roommate lists, or with a protocol a random cost table, with everybody's shares."""
    assert point.density is not None and point.ties is not None
    if protocol is None:
        lists = random_roommates(point.travellers, point.density, point.ties, seed)
        return shares(lists.game())
    game = random_game(point.travellers, capacity, point.density, point.ties, seed)
    game = _with_random_data(game, columns_read(protocol, capacity), seed)
    return shares(game, protocol)


def _with_random_data(game: Game, columns: Sequence[str], seed: int) -> Game:
    """The game with a random whole number for each traveller in each of these columns."""
    if not columns:
        return game
    chance = random.Random(f"data {seed}")
    data = {}
    for column in columns:
        data[column] = {traveller: chance.randint(1, _LARGEST_DATUM) for traveller in game.travellers}
    return game.with_data(data)


def show_warnings_once(protocol: Protocol, capacity: int, deadline: Deadline) -> None:
    """Price one game in this process, so that warnings about the protocol reach the user. Workers show none."""
    # An error here is not lost: the chunks meet it too, and report it.
    with suppress(OutOfTime, InputError), deadline.enforced():
        game = random_game(capacity, max(capacity, 2), density=1.0, ties=0.0, seed=0)
        game = _with_random_data(game, columns_read(protocol, capacity), seed=0)
        shares(game, protocol)
