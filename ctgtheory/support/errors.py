"""What can go wrong: the user's input, or the toolkit itself."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_LONGEST_QUOTE = 60


class InMemory(int):
    """The place of a row in a table that is no file, such as a DataFrame.

    It is a number, so it goes wherever a line number goes. Messages give its `label` instead, such as `row 7`.
    """

    label: str


def at(line: int | None) -> str:
    """A line of a file, or a row of a table in memory, as a message names it."""
    if isinstance(line, InMemory):
        return line.label
    return f"line {line}"


class DataWarning(UserWarning):
    """What had to be assumed, filled in or left out when a game was read. The commands print the same."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file and the line where they are known."""

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.line = line
        self.column: str | None = None

    def __str__(self) -> str:
        place = []
        if self.path:
            place.append(self.path)
        if self.line:
            place.append(at(self.line))
        # A line of a file can be looked at whole. A row in memory is harder to see, so its column is named too.
        if self.column and isinstance(self.line, InMemory):
            place.append(f"column {quoted(self.column)}")
        if not place:
            return self.cause
        return f"{', '.join(place)}: {self.cause}"


class LimitError(InputError):
    """Input past one of the stated limits."""


class ProtocolError(InputError):
    """A protocol that raises, omits a member, returns no numbers or is not deterministic."""


class NotionError(InputError):
    """A user's notion that raises, yields a move with no meaning, or is not deterministic."""


class ToolkitFault(RuntimeError):
    """An answer failed its own recheck. This is a bug here or in a solver, never a verdict."""


@contextmanager
def located(path: str | None = None, line: int | None = None) -> Iterator[None]:
    """A block whose input errors get this file and line, unless they name a file already."""
    try:
        yield
    except InputError as error:
        if error.path is None:
            error.path = path
            error.line = error.line or line
        raise


def quoted(value: object) -> str:
    """A user's text for a message: in quotes, on one line, and cut short if it is long."""
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return repr(text)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not known. It suggests the nearest known name, or else lists them all.

    Args:
        kind: What was to be named, such as `protocol`.
        name: What the user wrote.
        known: The names that exist.
    """
    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.7)
    if nearest:
        hint = f"did you mean {by_lower_case[nearest[0]]}?"
    else:
        hint = "choose from " + ", ".join(by_lower_case.values())
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")


def missing_extra(purpose: str, extra: str) -> InputError:
    """The error for a task that needs an optional dependency, with the command that installs it."""
    return InputError(f'{purpose} needs an extra: run pip install ".[{extra}]" in your clone of ctg')
