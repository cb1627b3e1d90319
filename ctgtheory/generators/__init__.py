"""Seeded random games."""

from .abstract import random_game, random_roommates
from .city import random_city

__all__ = ["random_city", "random_game", "random_roommates"]
