"""Results in rows: a `Table` of text to read, and `Records` of values for pandas, CSV and LaTeX."""

from __future__ import annotations

import csv
import html
import io
import math
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Context
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from .errors import LimitError
from .exact import exact, rounded, show
from .layout import SCREEN, width_of, wrapped

_NUMERIC = re.compile(r"~?-?[0-9][0-9./]*%?|-|")
# What `show` and `readable` print. `~1.0000` is left out, since without its mark it would pass for 1.
_PRINTED_NUMBER = re.compile(r"(?:~(?!.*\.0+$))?(-?(?:0|[1-9][0-9]*)(?:\.[0-9]+|/[1-9][0-9]*)?)")
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's \\ these two would be read as its options
    "*": "{*}",
}

_MOST_ROWS_IN_A_NOTEBOOK = 200
_VERDICT_COLUMNS = ("verdict", "met")
_GAP = "  "
_TITLES = {"pos": "PoS", "poa": "PoA"}
_USUAL_PLACES, _MOST_PLACES = 4, 30
_LATEX_LINE, _LONG_TEXT = 72, 28  # in letters


@dataclass(frozen=True)
class Table:
    """Rows of text under a header. It prints aligned in a terminal, and as HTML in a notebook.

    Attributes:
        header: The columns' names.
        rows: The cells, as text.
        source: The exact values that the text was rounded from, if they are known. CSV and LaTeX use those.

    >>> Table.of(["group", "cost"], [["A B", 13]]).csv()
    'group,cost\\nA B,13\\n'
    """

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    source: Records | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
        """From a `header`, and `rows` with cells of any kind. None becomes a dash."""
        return cls(tuple(header), tuple(tuple("-" if c is None else str(c) for c in row) for row in rows))

    def _numeric_columns(self) -> list[bool]:
        return [all(_NUMERIC.fullmatch(row[n]) for row in self.rows) for n in range(len(self.header))]

    def __str__(self) -> str:
        screen, numeric = SCREEN.get(), self._numeric_columns()
        is_verdict = [name in _VERDICT_COLUMNS for name in self.header]
        rows = [
            [screen.coloured(c) if v else c for c, v in zip(row, is_verdict, strict=True)]
            for row in self.rows
        ]
        if (widths := self._widths(screen.width)) is None:
            return "\n\n".join("\n".join(map("{}: {}".format, self.header, row)) for row in rows)

        def padded(cell: str, width: int, is_numeric: bool) -> str:
            gap = " " * (width - width_of(cell))
            return gap + cell if is_numeric else cell + gap

        lines = []
        for row in [self.header, ["-" * width for width in widths], *rows]:
            for cells in zip_longest(*map(wrapped, row, widths), fillvalue=""):
                lines.append(_GAP.join(map(padded, cells, widths, numeric)).rstrip())
        return "\n".join(lines)

    def _widths(self, most: int | None) -> list[int] | None:
        """The widest columns give way, down to their longest words. None if that is still too wide."""
        columns = list(zip(self.header, *self.rows, strict=True))
        widths = [max(map(width_of, column)) for column in columns]
        excess = 0 if most is None else sum(widths) + len(_GAP) * (len(widths) - 1) - most
        if excess > 0:
            least = [max(map(width_of, " ".join(column).split(" "))) for column in columns]
            if sum(widths) - sum(least) < excess:
                return None
            for _ in range(excess):
                widths[max((n for n, w in enumerate(widths) if w > least[n]), key=widths.__getitem__)] -= 1
        return widths

    def _repr_html_(self) -> str:
        return self.html()

    def html(self) -> str:
        """As an HTML table."""
        styles = [f'style="text-align:{"right" if right else "left"}"' for right in self._numeric_columns()]

        def line(tag: str, cells: Sequence[str]) -> str:
            inner = (f"<{tag} {s}>{html.escape(c)}</{tag}>" for c, s in zip(cells, styles, strict=True))
            return "<tr>" + "".join(inner) + "</tr>"

        body = "\n".join(line("td", row) for row in self.rows)
        return f"<table><thead>{line('th', self.header)}</thead>\n<tbody>{body}</tbody></table>"

    def csv(self) -> str:
        """As CSV, with plain numbers. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        return (self.source or Records.of(self.header, self._values(only=("~", "/")))).csv()

    def latex(self) -> str:
        """As a LaTeX tabular for booktabs, with one number of decimals in each column."""
        return (self.source or Records.of(self.header, self._values())).latex(is_verbatim=True)

    def _values(self, only: Sequence[str] = ("",)) -> list[list[object]]:
        """The numbers with one of these marks, read back. The first column holds names, which may look like them."""

        def value(cell: str) -> object:
            number = any(mark in cell for mark in only) and _PRINTED_NUMBER.fullmatch(cell)
            return Fraction(number[1]) if number else cell

        return [[*row[:1], *map(value, row[1:])] for row in self.rows]


@dataclass(frozen=True)
class Bounded:
    """A number that a search may leave open. `value` is None unless it is proved, and so is a missing bound."""

    value: Fraction | float | None
    lower: Fraction | float | None
    upper: Fraction | float | None
    exists: bool = True  # false if no such number is sought, or it is proved that there is none


@dataclass(frozen=True)
class Records:
    """One observation a row. A cell is a number, a truth value, `Bounded`, or None; anything else is text.

    `context` names the columns that say what the rows are about. LaTeX gives those once, where all rows agree.

    >>> print(Records.of(["poa"], [[Bounded(None, Fraction(4, 3), None)]], notion="RUE").csv(), end="")
    poa,notion,poa_lower,poa_upper
    ,RUE,1.3333333333333333,
    """

    header: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]
    context: frozenset[str] = frozenset()

    @classmethod
    def of(cls, header: Sequence[str], rows: Iterable[Sequence[object]], /, **context: object) -> Records:
        """From a `header` and `rows`. Each item of `context` is a further column, the same in every row."""
        filled = (tuple(map(_as_cell, (*row, *context.values()))) for row in rows)
        return cls((*header, *context), tuple(filled), frozenset(context))

    @classmethod
    def joined(cls, parts: Iterable[Records], **labels: Iterable[str]) -> Records:
        """The rows of all the `parts`. Each item of `labels` is a first column, with a text for each part."""
        listed = list(parts)
        header = tuple(dict.fromkeys(name for part in listed for name in part.header))
        rows = (
            (*label, *(dict(zip(part.header, row, strict=True)).get(name, "") for name in header))
            for part, *label in zip(listed, *labels.values(), strict=True)
            for row in part.rows
        )
        return cls((*labels, *header), tuple(rows), frozenset().union(*(part.context for part in listed)))

    def _columns(self) -> list[tuple[str, list[Any]]]:
        return [(name, [row[n] for row in self.rows]) for n, name in enumerate(self.header)]

    def _plain_columns(self) -> list[tuple[str, list[Any]]]:
        """A bounded number keeps its place only if it is proved. Its bounds get columns of their own, at the end."""
        values, bounds = [], []
        for name, cells in self._columns():
            if cells and isinstance(cells[0], Bounded):
                bounds += [(f"{name}_{end}", [getattr(c, end) for c in cells]) for end in ("lower", "upper")]
                cells = [cell.value for cell in cells]
            values.append((name, cells))
        return values + bounds

    def table(self) -> Table:
        """As text, with one number of decimals in each column."""
        columns = [(cells, _places(cells)) for _, cells in self._columns()]
        texts = ([_in_words(cell, places, missing="-") for cell in cells] for cells, places in columns)
        return Table(self.header, tuple(zip(*texts, strict=True)), self)

    def frame(self, exact: bool) -> Any:
        """As a pandas DataFrame, of fractions if `exact` and else of floats."""
        import pandas  # slow to import

        def column(cells: list[Any]) -> Any:
            if exact and any(cell is None or isinstance(cell, Fraction) for cell in cells):
                return pandas.Series(cells, dtype=object)
            return [math.nan if c is None else _as_float(c) if isinstance(c, Fraction) else c for c in cells]

        return pandas.DataFrame({name: column(cells) for name, cells in self._plain_columns()})

    def csv(self) -> str:
        """As CSV."""
        columns = ([name, *cells] for name, cells in self._plain_columns())
        return csv_text([*map(_in_csv, row)] for row in zip(*columns, strict=True))

    def latex(self, is_verbatim: bool = False) -> str:
        """As a LaTeX tabular for booktabs. Unless `is_verbatim`, titles become words, and blank columns go."""
        columns, notes = [], []
        for name, cells in self._columns():
            title = name if is_verbatim else _TITLES.get(name, name.replace("_", " "))
            if set(cells) == {""} and not is_verbatim:
                continue
            if name in self.context and len(set(cells)) == 1:
                notes.append(f"{title}: {_in_words(cells[0], _places(cells))}")
            else:
                columns.append((title, cells))
        texts = ([_escaped(name), *map(_latex_writer(cells), cells)] for name, cells in columns)
        head, *body = (" & ".join(row) + r" \\" for row in zip(*texts, strict=True))
        foot = (
            rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {_escaped(line)}}} \\"
            for line in textwrap.wrap("; ".join(notes), _LATEX_LINE, break_on_hyphens=False)
        )
        begin = rf"\begin{{tabular}}{{{_latex_layout(columns)}}}"
        lines = [begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", *foot, r"\end{tabular}"]
        return "\n".join(lines) + "\n"


def _as_cell(value: object) -> object:
    is_kept = value is None or isinstance(value, int | float | Fraction | Bounded)
    return value if is_kept else str(value)


def _fits_a_float(number: Fraction) -> bool:
    return not number or sys.float_info.min <= abs(number) <= sys.float_info.max


def _as_float(number: Fraction) -> float:
    if not _fits_a_float(number):
        raise LimitError("a number here is too large or too small for a float: use to_frame(exact=True)")
    return float(number)


def _in_csv(cell: Any) -> str:
    if isinstance(cell, str):
        text = re.sub("\r\n?", "\n", cell)  # the writer would leave a lone return unquoted
        return "'" + text if reads_as_formula(text) and not _NUMERIC.fullmatch(text) else text
    if not isinstance(cell, Fraction):
        return "" if cell is None else str(cell)
    if "/" not in (text := show(cell)):
        return text
    return str(float(cell) if _fits_a_float(cell) else Context(17).divide(cell.numerator, cell.denominator))


def _places(cells: Iterable[Any]) -> int:
    """The fewest decimals that show every number, up to the usual. More if one would pass for 0 or 1."""
    ends = (end for c in cells for end in ((c.value, c.lower, c.upper) if isinstance(c, Bounded) else (c,)))
    numbers = {exact(end) for end in ends if isinstance(end, Fraction | float) and end != math.inf}

    def suffice(places: int) -> bool:
        changed = (near for number in numbers if (near := round(number, places)) != number)
        return not any(places < _USUAL_PLACES or near in (0, 1) for near in changed)

    return next(filter(suffice, range(_MOST_PLACES)), _MOST_PLACES)


def _in_words(cell: Any, places: int, missing: str = "--") -> str:
    """Bounds are rounded outwards, so that they stay true."""

    def number(value: Any, whole: Callable[[Fraction], int] = round) -> str:
        digits = whole(exact(value) * 10**places)
        return rounded(Fraction(digits, 10**places), places) if places else show(digits)

    if isinstance(cell, str | bool):
        return {True: "yes", False: "no"}.get(cell, cell)  # type: ignore[arg-type]
    if cell is None or (isinstance(cell, Bounded) and not cell.exists):
        return missing
    if not isinstance(cell, Bounded):
        return "unbounded" if cell == math.inf else number(cell)
    if cell.value is not None:
        return _in_words(cell.value, places)
    if cell.lower is None:
        return "?" if cell.upper is None else f"at most {number(cell.upper, math.ceil)}"
    low = number(cell.lower, math.floor)
    return f"at least {low}" if cell.upper is None else f"{low} to {number(cell.upper, math.ceil)}"


def _latex_writer(cells: Sequence[Any]) -> Callable[[Any], str]:
    places = _places(cells)

    def written(cell: Any) -> str:
        if isinstance(cell, str):
            return _escaped(cell)
        return re.sub(r"-(?=\d)", "$-$", _in_words(cell, places))

    return written


def _escaped(text: str) -> str:
    printable = "".join(_LATEX.get(c, c) if c.isprintable() else " " for c in text)
    printable = re.sub(r"\\textasciitilde\{\}(?=-?[0-9])", r"$\\sim$", printable)  # before a rounded number
    return re.sub(r"(?<=-)(?=-)|(?<=[!?])(?=`)", "{}", printable)  # these pairs would become one sign


def _latex_layout(columns: Sequence[tuple[str, Sequence[Any]]]) -> str:
    """Numbers go to the right. Long texts wrap, and share what the other columns leave of the line."""
    is_text = [all(isinstance(c, str | bool) for c in cells) for _, cells in columns]
    widths = [
        max(len(name), *(len(c) if isinstance(c, str) else 6 for c in cells), 0) for name, cells in columns
    ]
    long = [n for n, width in enumerate(widths) if is_text[n] and width > _LONG_TEXT]
    spare = _LATEX_LINE - sum(2 + width * (n not in long) for n, width in enumerate(widths))
    kinds = ["l" if text else "r" for text in is_text]
    for n in long if sum(widths[n] for n in long) > spare else ():
        kinds[n] = rf"p{{{max(spare / len(long) / _LATEX_LINE, 0.2):.2f}\linewidth}}"
    return "".join(kinds)


def reads_as_formula(cell: str) -> bool:
    """A spreadsheet would take this cell for a formula."""
    return cell.lstrip().startswith(("=", "+", "-", "@"))


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """The rows as CSV, with cells quoted where they need it."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()


class Recorded:
    """A result that is data. It needs only `records`."""

    def records(self) -> Records:
        """The rows that `to_frame`, `to_csv` and `to_latex` give."""
        raise NotImplementedError

    def to_frame(self, exact: bool = False) -> Any:
        """The result as a pandas DataFrame, with one observation a row.

        Args:
            exact: Give amounts as `Fraction`s, and not as floats.

        Returns:
            The frame. A number that is not proved is missing: NaN, or None if `exact`. Its bounds are in the
            columns `NAME_lower` and `NAME_upper`.

        Raises:
            LimitError: If no float can hold one of the numbers.
        """
        return self.records().frame(exact)

    def to_csv(self) -> str:
        """The rows of `to_frame` as CSV.

        Returns:
            The text. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
        """
        return self.records().csv()

    def to_latex(self) -> str:
        """The rows of `to_frame` as a LaTeX tabular, which needs the package booktabs.

        Returns:
            The text. Each column has one number of decimals, and a number that is not proved shows its bounds.
        """
        return self.records().latex()


class Tabular(Recorded):
    """A result that prints as its table in a terminal and in a notebook."""

    def table(self) -> Table:
        """The result as a `Table` of text, as it prints."""
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        table = self.table()
        shown = replace(table, rows=table.rows[:_MOST_ROWS_IN_A_NOTEBOOK])
        more = len(table.rows) - len(shown.rows)
        return shown.html() + (
            f"<p>and {more} more rows, which <code>.table()</code> has</p>" if more else ""
        )
