"""A command's files: what it reads, and where it may write."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from ctgtheory import Game, InputError, RideRates, Roommates
from ctgtheory.files import ReadOptions, game_text
from ctgtheory.files.cells.text import read_source, refuse_to_overwrite, require_writable, write_atomically
from ctgtheory.files.documents import expect, parse_object
from ctgtheory.files.games import files_behind, load_keeping_lists
from ctgtheory.files.json_game import to_document
from ctgtheory.files.lists.roommates import lists_text
from ctgtheory.files.suffixes import GAME_FORMATS, format_for, require_suffix, suffix_of
from ctgtheory.games.matchings import MatchingLike
from ctgtheory.support.errors import located
from ctgtheory.support.exact import exact
from ctgtheory.support.options import option

from .file_options import RATES
from .reply import Reply, Status, paragraphs
from .terminal import say

if TYPE_CHECKING:
    from proofs_check.certificates.checking import Certifiable

_INPUTS = (
    "domain",
    "game",
    "file",
    "requests",
    "back",
    "matching_file",
    "protocol",
    "notion",
    "property",
    "log",
    "trips",
    "network",
    "matrix",
    "require",
    "folder",
    "graph",
    "lists",
    "model",
)
_WRITTEN_BESIDE = ("plot", "log", "save", "save_cases", "certificate")  # beside the file of -o


def rates_from(arguments: Namespace) -> RideRates:
    """The rates that were given, checked, with the defaults for the others."""
    given = {name: value for name in RATES if (value := getattr(arguments, name)) is not None}
    columns = RideRates(**given).columns  # these rates name a column, and stay text
    numbers = {}
    for name, value in given.items():
        if name not in columns:
            with located(option(name)):
                numbers[name] = exact(value)
    if min(numbers.values(), default=0) < 0 or numbers.get("speed") == 0:
        raise InputError("the rates cannot be negative, and the speed must be above 0")
    return RideRates(**numbers, **columns)


def read_game(arguments: Namespace, path: str | None = None) -> Game:
    """The game that the arguments name, or the one at `path`. Its warnings are printed."""
    read = read_game_or_lists(arguments, path)
    return read.game() if isinstance(read, Roommates) else read


def read_game_or_lists(arguments: Namespace, path: str | None = None) -> Game | Roommates:
    """Preference lists stay lists. The warnings are printed here."""
    chosen = {
        field.name: getattr(arguments, field.name) for field in fields(ReadOptions) if field.name != "rates"
    }
    game = load_keeping_lists(path or arguments.game, rates=rates_from(arguments), **chosen)
    for warning in game.warnings():
        warn(warning)
    return game


def warn(text: str) -> None:
    """Print a warning on standard error."""
    say(f"warning: {text}")


def read_matching(path: str) -> MatchingLike:
    """From `1 2 | 3`, from one group a line, or from a JSON object with a matching."""
    source = read_source(path)
    if not source.text.lstrip().lstrip("{").lstrip().startswith('"') or ":" not in source.text:
        return "|".join(line.strip("|") for _, line in source.content_lines())
    with located(path):
        if (matching := (answer := parse_object(source)).get("matching")) is None:
            why = ": its verdict is that there is none" if answer.get("verdict") == "none" else ""
            raise InputError(f"it holds no matching{why}")
        return [expect(group, list, "a group") for group in expect(matching, list, '"matching"')]


def inputs_of(arguments: Namespace, but: str | None = None) -> list[str]:
    """Every file that this command may read, and so must not overwrite. `but` is an option to leave out."""
    paths = []
    for name in _INPUTS:
        if name == but:
            continue
        value = getattr(arguments, name, None) or []
        if isinstance(value, str):
            value = [value]
        for path in value:
            if name in ("protocol", "notion", "property", "require", "lists", "model", "domain"):
                paths += _code_files(path)
                continue
            paths.append(path)
            if name in ("game", "file"):
                paths += files_behind(path)
            if name == "folder":
                paths += map(str, Path(path).rglob("*"))
            if name == "network":
                from ctgtheory.files.trips.nodes import FILES_BESIDE  # most commands never need this module

                paths += [os.path.join(os.path.dirname(path), beside) for beside in FILES_BESIDE]
    return paths


def _code_files(text: str) -> list[str]:
    """What may be a file in `FILE.py:FUNCTION`, where that stands in a sum of notions or in a property's name."""
    named = (part.rpartition(":")[0] for part in [text, *text.split("+")])
    return [path[start.end() :] for path in named for start in re.finditer("^|-", path)]


def check_output(arguments: Namespace, path: str | Path | None, name: str = "output") -> None:
    """Refuse a file that is an input or another output, or that cannot be written.

    Call it before the work, so that none is wasted. `name` is the option that gave the path.
    """
    if path is None:
        return
    for other_name in _WRITTEN_BESIDE:
        other = getattr(arguments, other_name, None)
        if other and other_name != name and os.path.realpath(other) == os.path.realpath(path):
            raise InputError(f"{option(name)} and {option(other_name)} need different names", str(path))
    refuse_to_overwrite(path, inputs_of(arguments, but=name))  # a log is read too, and then extended
    require_writable(path)


def check_game_output(arguments: Namespace, *, is_game: bool = True) -> None:
    """As `check_output`, for the `-o` of a command that writes a game, or else plain text. The suffix must suit."""
    check_output(arguments, arguments.output)
    if arguments.output is None:
        return
    if is_game:
        format_for(arguments.output, arguments.to)
    else:
        require_suffix(arguments.output, [".txt"], "plain text")


def require_format_for_costs(arguments: Namespace) -> None:
    """Refuse to write preference lists before the work on a game that will have only costs."""
    if (arguments.to or GAME_FORMATS.get(suffix_of(arguments.output or ""))) == "roommates":
        raise InputError(
            "preference lists need shares or rankings, and this game will have costs only: write it as .csv or .json",
            arguments.output,
        )


def check_folders(*folders: str | None) -> None:
    """Refuse a folder in which no file can be written. Call it before the work."""
    for folder in folders:
        if folder is not None:
            require_writable(folder, is_folder=True)


def write(arguments: Namespace, path: str | Path, content: str | bytes) -> str:
    """Write a file atomically, unless it is an input, and give its path."""
    refuse_to_overwrite(path, inputs_of(arguments))
    write_atomically(path, content)
    return str(path)


def with_table(run: Callable[[Namespace], Reply]) -> Callable[[Namespace], Reply]:
    """A command that also writes its table to the file named by `-o`."""

    def run_and_write(arguments: Namespace) -> Reply:
        if (path := arguments.table) is None:
            return run(arguments)
        check_output(arguments, path)
        reply = run(arguments)
        if reply.records is None:
            warn(f"there is no table, so {path} is left as it was")
            return reply
        records = reply.records()
        write(arguments, path, records.latex() if is_latex(path) else records.csv())
        return reply._replace(
            text=lambda: paragraphs(reply.text(), f"wrote {path}"),
            document=lambda: reply.document() | {"output": path},
        )

    return run_and_write


def is_latex(path: str | None) -> bool:
    """The file's suffix asks for LaTeX."""
    return (path or "").lower().endswith(".tex")


def deliver(arguments: Namespace, text: str, what: str, game: Game | None = None) -> Reply:
    """To the file named by `-o`, or else as the answer itself."""
    if arguments.output is None:
        return Reply(
            Status.DONE,
            lambda: text,
            lambda: {"text": text} | ({"game": to_document(game)} if game else {}),
            is_file=True,
        )
    path = write(arguments, arguments.output, text)
    return Reply(Status.DONE, lambda: f"wrote {path}: {what}", lambda: {"output": path, "summary": what})


def deliver_game(arguments: Namespace, game: Game, usual: str = "csv") -> Reply:
    """In the format that `--to` or the output's suffix names, and else in the `usual` one."""
    path = arguments.output
    if path is None:
        return deliver(arguments, game_text(game, arguments.to or usual), summary(game), game)
    if not arguments.to and suffix_of(path) not in ("", *GAME_FORMATS):
        warn(f"the suffix of {path} names no format, so it is written as JSON; --to names another")
    promised = GAME_FORMATS.get(suffix_of(path))
    if arguments.to and promised not in (None, arguments.to) and suffix_of(path) != ".txt":
        warn(f"{path} is written as {arguments.to}, as --to says, although its suffix names another format")
    return deliver(arguments, game_text(game, format_for(path, arguments.to)), summary(game), game)


def deliver_pooled_game(arguments: Namespace, game: Game) -> Reply:
    """As `deliver_game`, with what was read and the warnings: on standard error, and in the JSON."""
    about: dict[str, object] = {"warnings": game.warnings()}
    if game.reading is not None:
        say(str(game.reading))
        about["read"] = game.reading.document()
    for warning in game.warnings():
        warn(warning)
    reply = deliver_game(arguments, game)
    return reply._replace(document=lambda: reply.document() | about)


def deliver_lists(arguments: Namespace, lists: Roommates) -> Reply:
    """As lists, unless a table or JSON is asked for."""
    is_named = (arguments.output or "").lower().endswith((".csv", ".json", ".tex"))
    if (arguments.to or ("table" if is_named else "roommates")) != "roommates":
        return deliver_game(arguments, lists.game())
    return deliver(arguments, lists_text(lists), f"lists for {len(lists.lists)} agents")


def summary(game: Game) -> str:
    """A game's size, in a few words."""
    return f"{len(game.travellers)} travellers, {len(game.groups)} groups, capacity {game.capacity}"


def write_certificate(arguments: Namespace, result: Certifiable, *, has_evidence: bool) -> str | None:
    """The folder, if one was asked for and written."""
    folder: str | None = arguments.certificate
    if not folder:
        return None
    if not has_evidence:  # an earlier certificate there must not be taken for this run's
        warn(f"there is nothing to certify, so {folder} is left as it was")
        return None
    from proofs_check import save_certificate  # slow to import, and most commands never need it

    save_certificate(result, folder, inputs=inputs_of(arguments))
    return folder
