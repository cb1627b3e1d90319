"""The renderer for LaTeX. What it writes needs only the package booktabs.

A `tabular` cannot break across pages. So a long table becomes several, each under the same header.
"""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import zip_longest
from typing import NamedTuple

from . import page
from .cells import Column, column_in_words
from .page import Layout, TextColumn

_TITLES = {"pos": "PoS", "poa": "PoA"}
_MISSING = "\N{EN DASH}"
_ESCAPES = {
    "&": r"\&",
    "%": r"\%",
    "$": r"\$",
    "#": r"\#",
    "_": r"\_",
    "{": r"\{",
    "}": r"\}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's \\, this and the star would be read as its options
    "*": "{*}",
}
_LETTERS_BETWEEN_BREAKS = 3
FONT_ADVICE = (
    "% Some letters here are not ASCII. If pdfLaTeX rejects one, add \\usepackage[T1]{fontenc}.\n"
    "% Greek, Cyrillic and other scripts need XeLaTeX or LuaLaTeX, with fontspec and a font that has them.\n"
)


class _Row(NamedTuple):
    """One row in LaTeX, and how many lines it takes on the page."""

    code: str
    height: int
    is_note: bool = False


def as_latex(columns: list[Column], context: Container[str], is_verbatim: bool) -> str:
    """The columns as LaTeX that fits the page.

    Args:
        columns: The columns.
        context: The names of columns that become a note under the table, if all their rows agree.
        is_verbatim: Keep each column under its own name. Otherwise names become words, and blank columns go.
    """
    shown = []
    notes = []
    for name, cells in columns:
        if not is_verbatim and set(cells) == {""}:
            continue
        title = name if is_verbatim else _TITLES.get(name, name.replace("_", " "))
        if name in context and len(set(cells)) == 1:
            (text,) = column_in_words(cells[:1], missing="none")
            notes.append(f"{title}: {text}")
        else:
            is_numeric = not all(isinstance(cell, str | bool) for cell in cells)
            shown.append(TextColumn([title, *column_in_words(cells, _MISSING)], is_numeric))

    if not shown:
        shown = [TextColumn([""], is_numeric=False)]  # a tabular needs a column, even for notes alone
    *earlier_layouts, last_layout = page.layouts_for(shown)
    tabulars = []
    for layout in earlier_layouts:
        tabulars += _tabulars(layout, note="")
    tabulars += _tabulars(last_layout, note="; ".join(notes))

    code = "\n\\medskip\n".join(tabulars)
    if not code.isascii():
        code += FONT_ADVICE
    return code


def _tabulars(layout: Layout, note: str) -> list[str]:
    """One tabular for each page that these columns fill."""
    titles, *body = zip(*(column.texts for column in layout.columns), strict=True)
    rows = []
    for texts in body:
        rows += _rows_for(texts, layout)
    rows += _note_rows(note, len(layout.columns))
    header = _rows_for(titles, layout)
    return [_tabular(layout, header, rows_of_page) for rows_of_page in _pages(rows)]


def _pages(rows: list[_Row]) -> list[list[_Row]]:
    pages: list[list[_Row]] = [[]]
    height = 0
    for row in rows:
        if height + row.height > page.LINES_PER_PAGE:
            pages.append([])
            height = 0
        pages[-1].append(row)
        height += row.height
    return pages


def _tabular(layout: Layout, header: list[_Row], rows: list[_Row]) -> str:
    lines = [rf"\begin{{tabular}}{{{_column_types(layout)}}}", r"\toprule"]
    lines += [row.code for row in header]
    lines.append(r"\midrule")
    lines += [row.code for row in rows if not row.is_note]
    lines.append(r"\bottomrule")
    lines += [row.code for row in rows if row.is_note]
    lines.append(r"\end{tabular}")
    if layout.is_small:
        lines = [r"\begingroup\footnotesize", *lines, r"\endgroup"]
    return "\n".join(lines) + "\n"


def _column_types(layout: Layout) -> str:
    types = ["r" if column.is_numeric else "l" for column in layout.columns]
    if not layout.has_narrow_gaps:
        return "".join(types)
    gap = rf"@{{\hspace{{{page.NARROW_GAP}em}}}}"
    return "@{}" + gap.join(types) + "@{}"


def _rows_for(texts: tuple[str, ...], layout: Layout) -> list[_Row]:
    """One row, unless a cell is taller than a page. Such a cell goes on in the rows below."""
    pieces_of_cells = [
        _page_sized_pieces(text, width) for text, width in zip(texts, layout.widths, strict=True)
    ]
    rows = []
    for pieces in zip_longest(*pieces_of_cells, fillvalue=""):
        cells = []
        height = 1
        for piece, column, width in zip(pieces, layout.columns, layout.widths, strict=True):
            cells.append(_cell(piece, column.is_numeric, width))
            height = max(height, len(page.lines_of(piece, width)))
        rows.append(_Row(" & ".join(cells) + r" \\", height))
    return rows


def _page_sized_pieces(text: str, width: float) -> list[str]:
    lines = page.lines_of(text, width)
    starts = range(0, len(lines), page.LINES_PER_PAGE)
    return ["".join(lines[start : start + page.LINES_PER_PAGE]) for start in starts]


def _cell(text: str, is_numeric: bool, width: float) -> str:
    if page.text_width(text) <= width:
        return _as_code(text, is_numeric)
    words = [_breakable(word, is_numeric, width) for word in text.split(" ")]
    alignment = r"\raggedleft" if is_numeric else r"\raggedright"
    return rf"\parbox[t]{{{width:.2f}em}}{{{alignment} {' '.join(words)}\strut}}"


def _breakable(word: str, is_numeric: bool, width: float) -> str:
    """A word as LaTeX. One that is wider than its column gets places at which it may break."""
    if page.text_width(word) <= width:
        return _as_code(word, is_numeric)
    starts = range(0, len(word), _LETTERS_BETWEEN_BREAKS)
    pieces = [word[start : start + _LETTERS_BETWEEN_BREAKS] for start in starts]
    return r"\allowbreak{}".join(_as_code(piece, is_numeric) for piece in pieces)


def _note_rows(note: str, column_count: int) -> list[_Row]:
    if not note:
        return []
    # A note's row has LaTeX's usual gaps at its ends.
    width = page.small_line_width() - 2
    rows = []
    for line in page.lines_of(note, width):
        code = rf"\multicolumn{{{column_count}}}{{l}}{{\footnotesize {escaped(line.rstrip())}}} \\"
        rows.append(_Row(code, height=1, is_note=True))
    return rows


def _as_code(text: str, is_numeric: bool) -> str:
    if not is_numeric:
        return escaped(text)
    if text == _MISSING:
        return "--"
    # A hyphen is too short for a minus sign.
    return re.sub(r"(?<![^ ])-(?=[0-9])", "$-$", escaped(text))


def escaped(text: str) -> str:
    """Text that LaTeX prints as it is, and does not run."""
    letters = []
    for letter in text:
        letters.append(_ESCAPES.get(letter, letter) if letter.isprintable() else " ")
    code = "".join(letters)
    # The mark of a rounded number is a sign of mathematics, and no accent.
    code = re.sub(r"\\textasciitilde\{\}(?=-?[0-9])", r"$\\sim$", code)
    # LaTeX would join -- into a dash, and !` or ?` into a Spanish mark.
    return re.sub(r"(?<=-)(?=-)|(?<=[!?])(?=`)", "{}", code)
