"""What can go wrong: the user's input, or the toolkit itself."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InMemory(int):
    """Stands for a line where the input is no file. It counts as lines do, and messages give its `label`."""

    label: str  # such as `row 7`


def at(line: int | None) -> str:
    """A line, or a row of a table in memory, for a message."""
    return line.label if isinstance(line, InMemory) else f"line {line}"


class DataWarning(UserWarning):
    """What had to be assumed, filled in or left out when a game was read. The commands print the same."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file and the line where they are known."""

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.path, self.line = cause, path, line
        self.column: str | None = None

    def __str__(self) -> str:
        column = self.column and isinstance(self.line, InMemory) and f"column {quoted(self.column)}"
        place = ", ".join(part for part in (self.path, self.line and at(self.line), column) if part)
        return f"{place}: {self.cause}" if place else self.cause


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
    """Give the input errors raised inside a place, unless they have their own."""
    try:
        yield
    except InputError as error:
        if error.path is None:
            error.path, error.line = path, error.line or line
        raise


def quoted(value: object) -> str:
    """A user's text, short and on one line, for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one or else all of them."""
    choices = {choice.lower(): choice for choice in known}
    close = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0.7)
    hint = f"did you mean {choices[close[0]]}?" if close else "choose from " + ", ".join(choices.values())
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")


def missing_extra(purpose: str, extra: str) -> InputError:
    """The error for a task that needs an optional dependency, with the command that installs it."""
    return InputError(f'{purpose} needs an extra: run pip install ".[{extra}]" in your clone of ctg')
