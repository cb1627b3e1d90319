"""What a command hands back: a status, and the same answer as text and as JSON."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ctgtheory.support.tables import Records


class Status(IntEnum):
    """A command's exit status."""

    DONE = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    FAULT = 4


class Reply(NamedTuple):
    """Only the form that was asked for is built."""

    status: Status
    text: Callable[[], str]
    document: Callable[[], dict[str, Any]]
    is_file: bool = False  # the text is a file's content, and must not be wrapped or coloured
    records: Callable[[], Records] | None = None  # what `-o` writes


def paragraphs(*parts: object) -> str:
    """The parts that are not empty, with an empty line between them."""
    return "\n\n".join(str(part) for part in parts if part is not None and part != "")


def lines(*parts: object) -> str:
    """The parts that are not empty, one to a line."""
    return "\n".join(str(part) for part in parts if part)
