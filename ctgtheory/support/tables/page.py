"""Fitting a table on a page of LaTeX's `article`, without running LaTeX.

Widths are estimates for LaTeX's default font, in ems, so they hold at 10, 11 and 12 points alike.
"""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from functools import cache

LINE_WIDTH = 31.0  # what `article` leaves of a line after a paragraph's indent
LINES_PER_PAGE = 34  # of a table's body. With its header and a caption, that fits at 12 points

_SMALL_TYPE = 0.86  # the width of \footnotesize, against that of normal type
_USUAL_GAP = 1.2  # LaTeX's own space between columns
NARROW_GAP = 0.7
_NARROWEST_TEXT = 7.0  # text that is wrapped any narrower is hard to read
_LINES_OF_A_CELL = 4  # a text that would need more gets a wider column
_WIDEST_WORD = 12.0  # a longer word or number may be broken anywhere

_LETTER_WIDTHS = {
    "il.,:;!'|[]": 0.28,
    " fj-": 0.34,
    "rstI()": 0.40,
    "cez?": 0.48,
    "0123456789ago/*{}$": 0.50,
    "bdhknpquvxyJS": 0.56,
    "m%#": 0.84,
    "MW": 1.03,
}
_OTHER_LETTER = 0.79


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    for letters, width in _LETTER_WIDTHS.items():
        if letter in letters:
            return width
    return _OTHER_LETTER


def text_width(text: str) -> float:
    """About how wide this text is on one line."""
    return sum(_letter_width(letter) for letter in text)


def lines_of(text: str, width: float) -> list[str]:
    """About how the text breaks into lines of this width. Joined without spaces, they are the text again."""
    lines = [""]
    used = 0.0
    for piece in _unbreakable_pieces(text, width):
        if lines[-1] and used + text_width(piece.rstrip()) > width:
            lines.append("")
            used = 0.0
        lines[-1] += piece
        used += text_width(piece)
    return lines


def _unbreakable_pieces(text: str, width: float) -> list[str]:
    """The words, each with the space after it. A word that is wider than a line falls into letters."""
    pieces = []
    for word in text.split(" "):
        if text_width(word) > width:
            pieces += [*word[:-1], word[-1] + " "]
        else:
            pieces.append(word + " ")
    pieces[-1] = pieces[-1].removesuffix(" ")
    return pieces


@dataclass(frozen=True)
class TextColumn:
    """A column in words, with its title as the first text. Numbers go to the right, and other text to the left."""

    texts: list[str]
    is_numeric: bool

    @property
    def full_width(self) -> float:
        """Its width if nothing is wrapped."""
        return max(text_width(text) for text in self.texts)

    @property
    def least_width(self) -> float:
        """How narrow wrapping can make it."""
        title, *cells = self.texts
        if self.is_numeric:
            # Only the title wraps. A number stays whole, and so do its bounds.
            unbroken = [*title.split(" "), *cells]
        else:
            unbroken = " ".join(self.texts).split(" ")
        width = min(max(text_width(text) for text in unbroken), _WIDEST_WORD)
        if self.is_numeric:
            return width
        widest_cell = max((text_width(cell) for cell in cells), default=0.0)
        readable_width = max(_NARROWEST_TEXT, widest_cell / _LINES_OF_A_CELL)
        return max(width, min(widest_cell, readable_width, _WIDEST_WORD))


@dataclass(frozen=True)
class Layout:
    """How some columns share a line.

    Attributes:
        columns: The columns.
        widths: The width that each gets. Whatever is wider than its column is wrapped.
        has_narrow_gaps: Whether the columns are closer together than LaTeX would put them.
        is_small: Whether the table is in small type.
    """

    columns: list[TextColumn]
    widths: list[float]
    has_narrow_gaps: bool
    is_small: bool


def layouts_for(columns: list[TextColumn]) -> list[Layout]:
    """The plainest layout that fits a line. If none does, the columns are dealt over several tables."""
    full_widths = [column.full_width for column in columns]
    if sum(full_widths) + _USUAL_GAP * len(columns) <= LINE_WIDTH:
        return [Layout(columns, full_widths, has_narrow_gaps=False, is_small=False)]
    if sum(full_widths) <= _room_for(columns, is_small=False):
        return [Layout(columns, full_widths, has_narrow_gaps=True, is_small=False)]
    return [_small_layout(part) for part in _parts_that_fit(columns)]


def small_line_width() -> float:
    """The width of a line, in ems of small type."""
    return LINE_WIDTH / _SMALL_TYPE


def _room_for(columns: list[TextColumn], is_small: bool) -> float:
    """What narrow gaps leave of the line."""
    line_width = small_line_width() if is_small else LINE_WIDTH
    return line_width - NARROW_GAP * (len(columns) - 1)


def _can_fit(columns: list[TextColumn]) -> bool:
    return sum(column.least_width for column in columns) <= _room_for(columns, is_small=True)


def _parts_that_fit(columns: list[TextColumn]) -> list[list[TextColumn]]:
    """Runs of columns that each fit a line. Every run starts with the columns that say what a row is about."""
    if _can_fit(columns):
        return [columns]
    labels = _label_columns(columns)
    parts = [list(labels)]
    for column in columns[len(labels) :]:
        if not _can_fit([*parts[-1], column]):
            parts.append(list(labels))
        parts[-1].append(column)
    return parts


def _label_columns(columns: list[TextColumn]) -> list[TextColumn]:
    """The first columns, as many as tell the rows apart and still leave room for any other column."""
    labels = columns[:1]
    for column in columns[1:]:
        rows = list(zip(*(label.texts for label in labels), strict=True))
        are_told_apart = len(set(rows)) == len(rows)
        labels_width = sum(label.least_width + NARROW_GAP for label in [*labels, column])
        if are_told_apart or labels_width + _WIDEST_WORD > small_line_width():
            break
        labels = [*labels, column]
    return labels


def _small_layout(columns: list[TextColumn]) -> Layout:
    """Each column gets its least width. The room that is left goes to those that would wrap, the nearest first."""
    widths = [column.least_width for column in columns]
    spare = _room_for(columns, is_small=True) - sum(widths)
    lacking = [column.full_width - width for column, width in zip(columns, widths, strict=True)]
    order = sorted(range(len(columns)), key=lambda place: lacking[place])
    for served, place in enumerate(order):
        fair_part = spare / (len(columns) - served)
        if lacking[place] <= fair_part:
            widths[place] = columns[place].full_width
            spare -= lacking[place]
        else:
            widths[place] += fair_part
            spare -= fair_part
    return Layout(columns, widths, has_narrow_gaps=True, is_small=True)
