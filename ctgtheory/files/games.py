"""Loading and saving a game, in whichever format."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..games.catalogue import example
from ..games.game import Game, require_game
from ..games.roommates import Roommates
from ..support.errors import InputError, LimitError, located, quoted, unknown_name
from ..support.garbage import collector_paused
from . import dictionaries, json_game
from .cells.options import ReadOptions
from .cells.sheets import find_sheet, having
from .cells.text import PathLike, Source, decode, read_source, write_atomically
from .costs import exmas, table, vector
from .lists import roommates
from .lists.rows import is_survey

_READERS: dict[str, Callable[[Source, ReadOptions], Game | Roommates]] = {
    "csv": table.read,
    "json": json_game.read,
    "roommates": roommates.read,
    "exmas": exmas.read,
    "yaml": dictionaries.read_yaml,
    "vector": vector.read,
}
_WRITERS = {"csv": table.write, "json": json_game.write, "roommates": roommates.write}
_SUFFIXES = {".csv": "csv", ".json": "json", ".txt": "roommates"}
_JSON = re.compile(r'\s*(?:\{\s*"(?:[^"\\]|\\.)*+"\s*:|\{\s*(?:\}\s*)?\Z|\[\s*[\[{])')

FORMATS = tuple(_READERS)
"""The names of the formats that `load` reads."""


def load(path: PathLike, **options: Any) -> Game:
    """Read a game, in whichever format the file's content shows.

    Args:
        path: A file, a folder that ExMAS saved, or `example:NAME`.
        **options: The fields of `ctgtheory.files.ReadOptions`, such as `format` or `decimal`.

    Returns:
        The game. Its `warnings()` say what had to be assumed.

    Raises:
        InputError: The file cannot be read, is past a limit, or has two sensible readings.
    """
    return _as_game(load_keeping_lists(path, **options))


def load_keeping_lists(path: PathLike, **options: Any) -> Game | Roommates:
    """As `load`, but preference lists stay lists: building their game takes far longer than reading them."""
    if str(path).lower().startswith("example:"):
        return example(str(path).partition(":")[2])
    chosen = ReadOptions(**options)
    file = exmas.rides_in(os.fspath(path)) if os.path.isdir(path) else path
    return _read(read_source(file, chosen.encoding, chosen.sheet), chosen)


def files_behind(path: str) -> list[str]:
    """Every file that loading this path may read."""
    with suppress(InputError):
        path = exmas.rides_in(path)
    return [path, *exmas.requests_beside(path)]


def loads(content: str | bytes, **options: Any) -> Game:
    """Read a game from a file's content.

    Args:
        content: Text, or the bytes of any file that `load` reads.
        **options: As for `load`.

    Returns:
        The game.

    Raises:
        InputError: As for `load`.

    >>> loads("Group;Cost\\n1;9,24").cost("1")
    Fraction(231, 25)
    """
    chosen = ReadOptions(**options)
    return _as_game(_read(decode(content, "<text>", chosen.encoding, chosen.sheet), chosen))


def _as_game(read: Game | Roommates) -> Game:
    return read.game() if isinstance(read, Roommates) else read


def _read(source: Source, options: ReadOptions) -> Game | Roommates:
    with located(source.path), collector_paused():
        name = options.format or _announced_format(source, options)
        if name is None:
            return _read_bare(source, options)
        if name.lower() not in _READERS:
            raise unknown_name("format", name, _READERS)
        return _READERS[name.lower()](source, options)


def _announced_format(source: Source, options: ReadOptions) -> str | None:
    """The format that a header, or JSON's or YAML's punctuation, shows."""
    if not source.text.strip():
        raise InputError("it is empty")
    if _JSON.match(source.text):
        return "json"
    if table.find_table(source):
        return "csv"
    if find_sheet(source, having(*exmas.REQUIRED)):
        return "exmas"
    if find_sheet(source, is_survey):
        return "roommates"
    if len(source.worksheets) > 1:
        first = quoted(source.title)
        source.notes.append(f"only the first worksheet, {first}, is read; --sheet names another")
    if options.order is not None:
        return "vector"
    if re.search(r"^p[ \t]+cnf", source.text, re.MULTILINE):
        raise InputError("this is a formula, not a game: make a game of it with ctg reduce 3sat")
    return "yaml" if dictionaries.is_yaml(source) else None


def _read_bare(source: Source, options: ReadOptions) -> Game | Roommates:
    """Without a header, a file is preference lists if it makes sense as such."""
    try:
        return roommates.read(source, options)
    except InputError as error:
        if isinstance(error, LimitError) or "--owner" in error.cause:
            raise
        if (game := dictionaries.read_cost_lines(source, options)) is not None:
            return game
        if vector.recognises(source):
            as_lists = InputError(error.cause, line=error.line)
            raise InputError(f"{vector.NEEDS_ORDER}. As preference lists: {as_lists}") from None
        if roommates.recognises(source):
            raise
        if re.search("origin|pickup|rq_time", source.lines[0], re.IGNORECASE):
            raise InputError("these are trips, not a game: make a game of them with ctg pool") from None
        raise InputError(
            "not a game: expected a table with the columns group and cost, JSON, ExMAS rides or preference "
            f"lists. As lists: {error.cause}",
            line=error.line or 1,
        ) from None


def game_text(game: Game, format: str = "json") -> str:
    """A game as the text of a file.

    Args:
        game: The game.
        format: `json`, `csv` or `roommates`.

    Returns:
        The text.

    Raises:
        InputError: The format is unknown, or cannot hold this game.
    """
    if format.lower() not in _WRITERS:
        raise unknown_name("format to write", format, _WRITERS)
    return _WRITERS[format.lower()](game)


def format_for(path: PathLike) -> str:
    """`.csv` is a cost table, `.txt` roommate lists, and anything else JSON."""
    return _SUFFIXES.get(Path(path).suffix.lower(), "json")


def save(game: Game, path: PathLike, format: str | None = None) -> None:
    """Write a game to a file, atomically.

    Args:
        game: The game.
        path: The file. Missing folders are made.
        format: `json`, `csv` or `roommates`. By default `.csv` is a table, `.txt` lists and anything else JSON.

    Raises:
        InputError: The format cannot hold this game, or the file cannot be written.
    """
    require_game(game)
    write_atomically(path, game_text(game, format or format_for(path)))
