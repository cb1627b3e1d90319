"""Loading and saving a game, in whichever format."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..games.catalogue import example
from ..games.game import Game, require_game
from ..games.roommates import Roommates
from ..support.errors import InputError, LimitError, located, quoted, unknown_name
from ..support.garbage import collector_paused
from ..support.options import option
from . import dictionaries, json_game
from .cells.frames import Frame, frame_source, is_frame
from .cells.options import ReadOptions, notes_shown_with_errors, warn_of
from .cells.sheets import find_sheet, having
from .cells.text import PathLike, Source, decode, read_source, refuse_other_formats, write_atomically
from .costs import exmas, table
from .costs.layout import find_table, is_vector, needs_order
from .lists import roommates
from .lists.layout import UnsettledOwners, announces_lists
from .lists.surveys import is_survey
from .suffixes import format_for as format_for
from .unused_options import unused_options

_READERS: dict[str, Callable[[Source, ReadOptions], Game | Roommates]] = {
    "csv": table.read,
    "json": json_game.read,
    "roommates": roommates.read,
    "exmas": exmas.read,
    "yaml": dictionaries.read_yaml,
    "vector": table.read_vector,
}
_WRITERS = {"csv": table.write, "json": json_game.write, "roommates": roommates.write, "latex": Game.to_latex}
_CONTENT = re.compile(r"^[ \t]*+(?!#|//)\S", re.MULTILINE)
_JSON = re.compile(r'\s*(?:\{\s*"(?:[^"\\]|\\.)*+"\s*:|\{\s*(?:\}\s*)?\Z|\[\s*[\[{])')

FORMATS = tuple(_READERS)
"""The names of the formats that `load` reads."""


def load(path: PathLike | Frame | Mapping[Any, Any], **options: Any) -> Game:
    """Read a game, in whichever format the content shows.

    Args:
        path: A file, a folder that ExMAS saved, or `example:NAME`. Or what such a file holds: a DataFrame, or a
            dictionary of preference lists or of costs.
        **options: The fields of `ctgtheory.files.ReadOptions`, such as `format` or `decimal`.

    Returns:
        The game. Its `warnings()` say what had to be assumed, and each is also issued as a `DataWarning`.

    Raises:
        InputError: The input cannot be read, is past a limit, or has two sensible readings.

    >>> load({"A": ["B", "C"], "B": ["A"], "C": ["A"]}).groups[3:]
    (('A', 'B'), ('A', 'C'))
    """
    return warn_of(load_quietly(path, **options))


def load_quietly(path: PathLike | Frame | Mapping[Any, Any], **options: Any) -> Game:
    """As `load`, without issuing the game's warnings."""
    return _as_game(load_keeping_lists(path, **options))


def load_keeping_lists(path: PathLike | Frame | Mapping[Any, Any], **options: Any) -> Game | Roommates:
    """As `load_quietly`, but lists stay lists: building their game takes far longer than reading them."""
    chosen = ReadOptions(**options)
    if hasattr(path, "items") and not is_frame(path):  # a Series too
        source = Source("", "the dictionary")
        with notes_shown_with_errors(source.notes), located(source.path):
            read = json_game.from_parsed(dictionaries.as_parsed(path), source, chosen)
        return _noted(read, chosen, source)
    if not isinstance(path, str | os.PathLike):
        return _read(frame_source(path, "the DataFrame"), chosen)
    if str(path).lower().startswith("example:"):
        return _noted(example(str(path).partition(":")[2]), chosen, None)
    file = exmas.rides_in(os.fspath(path)) if os.path.isdir(path) else path
    return _read(read_source(file, chosen.encoding, chosen.sheet), chosen)


def _from_frame(frame: Frame, options: Mapping[str, Any]) -> Game:
    return warn_of(load_quietly(frame, **options), depth=2)


Game._frame_reader = staticmethod(_from_frame)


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
    return warn_of(_as_game(_read(decode(content, "<text>", chosen.encoding, chosen.sheet), chosen)))


def _as_game(read: Game | Roommates) -> Game:
    return read.game() if isinstance(read, Roommates) else read


def _noted(
    read: Game | Roommates, options: ReadOptions, source: Source | None, *, is_exmas: bool = False
) -> Game | Roommates:
    """What was read, with the warnings that are the same for every format. An example has no `source`."""
    content = "exmas" if is_exmas else "costs"
    if isinstance(read, Roommates):
        content = "lists"
    notes = (*read.notes, *unused_options(options, source, content))
    if isinstance(read, Game) and read.capacity == 1 < len(read.travellers) and not read.ordinal:
        notes = ("no group has two members: write a group's members apart, like 1 2", *notes)
    return read if notes == read.notes else replace(read, notes=notes)


def _read(source: Source, options: ReadOptions) -> Game | Roommates:
    with notes_shown_with_errors(source.notes), located(source.path), collector_paused():
        name = options.format or _announced_format(source, options)
        if name is not None and name.lower() not in _READERS:
            raise unknown_name("format", name, _READERS)
        reader = _read_bare if name is None else _READERS[name.lower()]
        try:
            read = reader(source, options)
        except InputError:
            refuse_other_formats(source)
            raise
    return _noted(read, options, source, is_exmas=reader is exmas.read)


def _announced_format(source: Source, options: ReadOptions) -> str | None:
    """The format that a header, or JSON's or YAML's punctuation, shows."""
    if not source.grid and not _CONTENT.search(source.text):
        raise InputError("it holds only comments, and no game" if source.text.strip() else "it is empty")
    if _JSON.match(re.sub(r"(?m)^ *//.*", "", source.text[:10_000])):
        return "json"
    if find_table(source):
        return "csv"
    if find_sheet(source, having(*exmas.REQUIRED)):
        return "exmas"
    if find_sheet(source, is_survey):
        return "roommates"
    if source.grid:
        return "csv"
    if len(source.worksheets) > 1:
        first = quoted(source.title)
        source.notes.append(f"only the first worksheet, {first}, is read; {option('sheet')} names another")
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
        if isinstance(error, LimitError | UnsettledOwners):
            raise
        if (game := dictionaries.read_cost_lines(source, options)) is not None:
            return game
        if is_vector(source, options):
            as_lists = InputError(error.cause, line=error.line)
            raise InputError(f"{needs_order()}. As preference lists: {as_lists}") from None
        if announces_lists(source):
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
        format: `json`, `csv`, `roommates`, or `latex`, which cannot be read back.

    Returns:
        The text.

    Raises:
        InputError: The format is unknown, or cannot hold this game.
    """
    if format.lower() not in _WRITERS:
        raise unknown_name("format to write", format, _WRITERS)
    return _WRITERS[format.lower()](game)


def save(game: Game, path: PathLike, format: str | None = None) -> None:
    """Write a game to a file, atomically.

    Args:
        game: The game.
        path: The file. Missing folders are made.
        format: As for `game_text`. By default `.csv` is a table, `.txt` lists, `.tex` LaTeX and any other JSON.

    Raises:
        InputError: The format cannot hold this game, the file cannot be written, or its suffix is that of
            another format, such as `.xlsx`.
    """
    require_game(game)
    write_atomically(path, game_text(game, format_for(path, format)))
