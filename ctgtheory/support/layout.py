"""Fitting text to a terminal: its width, and its colours."""

from __future__ import annotations

import re
import unicodedata
from contextvars import ContextVar
from typing import NamedTuple

# A terminal's codes for these colours.
_GREEN = 32
_RED = 31
_YELLOW = 33
_COLOUR_OF_VERDICT = {
    **dict.fromkeys(["exists", "proved", "valid", "yes"], _GREEN),
    **dict.fromkeys(["none", "refuted", "invalid", "no", "impossible", "FAILED"], _RED),
    **dict.fromkeys(["unknown", "tested", "not-ruled-out", "UNKNOWN"], _YELLOW),
}
_COLOUR_CODE = re.compile(r"\x1b\[[0-9]+m")


class Screen(NamedTuple):
    """Where text is shown.

    Attributes:
        width: The longest line that fits, or None if lines may have any length.
        has_colour: Whether it understands colour codes.
    """

    width: int | None = None
    has_colour: bool = False

    def coloured(self, verdict: str) -> str:
        """A verdict in its colour. Any other text stays as it is."""
        if not self.has_colour or verdict not in _COLOUR_OF_VERDICT:
            return verdict
        return f"\x1b[{_COLOUR_OF_VERDICT[verdict]}m{verdict}\x1b[0m"


SCREEN: ContextVar[Screen] = ContextVar("screen", default=Screen())  # noqa: B039 (it is immutable)
"""The screen that tables are printed for. The command line sets it."""


def width_of(text: str) -> int:
    """How many columns of a terminal the text takes. Colour codes take none."""
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    if text.isascii():
        return len(text)
    return sum(_width_of_character(character) for character in text)


def _width_of_character(character: str) -> int:
    if unicodedata.combining(character):  # an accent, which sits on the letter before it
        return 0
    if unicodedata.east_asian_width(character) in ("W", "F"):  # wide or full-width, as in Chinese
        return 2
    return 1


def wrapped(line: str, width: int, indent: str = "") -> list[str]:
    """A long line as several. It breaks at spaces only, so that a name, a number or a path can still be copied.

    Args:
        line: The text, without line breaks.
        width: The most columns for a line. A single word that is wider stays whole.
        indent: What starts each line after the first.
    """
    if width_of(line) <= width:
        return [line]
    # Each word keeps the spaces before it, so that spacing within a line stays as it was.
    words = re.findall(r" *[^ ]+", line)
    if not words:
        return [""]
    lines = [words[0]]
    for word in words[1:]:
        if width_of(lines[-1] + word) <= width:
            lines[-1] += word
        else:
            lines.append(indent + word.lstrip())
    return lines
