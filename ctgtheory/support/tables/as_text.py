"""The renderers for reading on a screen: aligned text for a terminal, and HTML for a notebook or a page."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from itertools import zip_longest

from ..layout import SCREEN, width_of, wrapped

Row = Sequence[str]

_GAP = "  "
_VERDICT_COLUMNS = ("verdict", "met")
# This decides only how a cell is aligned. A dash or a blank may stand among numbers.
_LOOKS_NUMERIC = re.compile(r"~?-?[0-9][0-9./]*%?|-|")


def as_text(header: Row, rows: Sequence[Row]) -> str:
    """The rows in aligned columns that fit the screen. If they cannot fit, each row becomes a list of lines."""
    is_numeric = _numeric_columns(header, rows)
    widths = _column_widths(header, rows, SCREEN.get().width)
    coloured_rows = [_with_coloured_verdicts(header, row) for row in rows]
    if widths is None:
        return "\n\n".join(_as_list(header, row) for row in coloured_rows)

    rule = ["-" * width for width in widths]
    lines = []
    for row in [header, rule, *coloured_rows]:
        lines += _lines_of_row(row, widths, is_numeric)
    return "\n".join(lines)


def as_html(header: Row, rows: Sequence[Row]) -> str:
    """The rows as an HTML table."""
    alignments = ["right" if is_numeric else "left" for is_numeric in _numeric_columns(header, rows)]

    def html_row(tag: str, row: Row) -> str:
        cells = []
        for cell, alignment in zip(row, alignments, strict=True):
            cells.append(f'<{tag} style="text-align:{alignment}">{html.escape(cell)}</{tag}>')
        return "<tr>" + "".join(cells) + "</tr>"

    head = html_row("th", header)
    body = "\n".join(html_row("td", row) for row in rows)
    return f"<table><thead>{head}</thead>\n<tbody>{body}</tbody></table>"


def _numeric_columns(header: Row, rows: Sequence[Row]) -> list[bool]:
    """For each column, whether it is aligned to the right."""
    is_numeric = []
    for place in range(len(header)):
        is_numeric.append(all(_LOOKS_NUMERIC.fullmatch(row[place]) for row in rows))
    return is_numeric


def _column_widths(header: Row, rows: Sequence[Row], screen_width: int | None) -> list[int] | None:
    """The widest columns give way, down to their longest words. None if the table is then still too wide."""
    columns = list(zip(header, *rows, strict=True))
    widths = [max(width_of(cell) for cell in column) for column in columns]
    table_width = sum(widths) + len(_GAP) * (len(widths) - 1)
    if screen_width is None or table_width <= screen_width:
        return widths

    longest_words = [_longest_word(column) for column in columns]
    for _ in range(table_width - screen_width):
        can_shrink = [place for place, width in enumerate(widths) if width > longest_words[place]]
        if not can_shrink:
            return None
        widest = max(can_shrink, key=lambda place: widths[place])
        widths[widest] -= 1
    return widths


def _longest_word(cells: Row) -> int:
    words = " ".join(cells).split(" ")
    return max(width_of(word) for word in words)


def _with_coloured_verdicts(header: Row, row: Row) -> list[str]:
    screen = SCREEN.get()
    cells = []
    for name, cell in zip(header, row, strict=True):
        cells.append(screen.coloured(cell) if name in _VERDICT_COLUMNS else cell)
    return cells


def _as_list(header: Row, row: Row) -> str:
    return "\n".join(f"{name}: {cell}" for name, cell in zip(header, row, strict=True))


def _lines_of_row(row: Row, widths: list[int], is_numeric: list[bool]) -> list[str]:
    """A row takes as many lines as its tallest cell, once that is wrapped to its column."""
    wrapped_cells = [wrapped(cell, width) for cell, width in zip(row, widths, strict=True)]
    lines = []
    for pieces in zip_longest(*wrapped_cells, fillvalue=""):
        padded = []
        for piece, width, is_right_aligned in zip(pieces, widths, is_numeric, strict=True):
            padding = " " * (width - width_of(piece))
            padded.append(padding + piece if is_right_aligned else piece + padding)
        lines.append(_GAP.join(padded).rstrip())
    return lines
