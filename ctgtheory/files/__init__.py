"""Reading and writing games.

1. `games` chooses the reader.
2. `cells/` turns a file or a DataFrame into cells of text.
3. `costs/`, `lists/` and `trips/` each apply one set of rules to such cells.
4. `json_game` is ctg's own format. `dictionaries` and `json_tables` read the JSON and YAML of other programs.
5. `suffixes` says which format a file's name asks for.
"""

from .cells.options import ReadOptions
from .games import FORMATS, game_text, load, loads, save
from .trips.pooled import pool

__all__ = ["FORMATS", "ReadOptions", "game_text", "load", "loads", "pool", "save"]
