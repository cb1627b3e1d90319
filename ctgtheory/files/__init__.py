"""Reading and writing games."""

from .cells.options import ReadOptions
from .games import FORMATS, game_text, load, loads, save
from .trips.pooled import pool

__all__ = ["FORMATS", "ReadOptions", "game_text", "load", "loads", "pool", "save"]
