"""A pandas DataFrame as cells of text, so that it meets the same readers and checks as a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sized
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from ...games.column_names import column_name
from ...games.groups import in_order, show_name
from ...support import limits
from ...support.errors import InMemory, InputError, quoted
from .numerals import with_decimal_point
from .sheets import holds_values
from .text import COMMENT, Grid, PathLike, Source, read_source

Frame = Any  # pandas is never imported: whoever has a frame has imported it


def is_frame(value: object) -> bool:
    """Whether this is a DataFrame."""
    return hasattr(value, "iloc") and hasattr(value, "columns")


def is_list(value: object) -> bool:
    """Whether a value in memory is a collection, such as a list, a set or an array, and not text."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def in_memory(labels: Iterable[str]) -> list[InMemory]:
    """What stands for the lines of these rows."""
    lines = []
    for number, label in enumerate(labels, 1):
        lines.append(InMemory(number))
        lines[-1].label = label
    return lines


def cell_text(value: Any, is_inner: bool = False) -> str:
    """A value as a file would hold it. A missing one is empty. A set, or a list inside a list, is in braces."""
    if isinstance(value, str | bytes):
        text = (value if isinstance(value, str) else value.decode(errors="replace")).strip()
        return show_name(text) if is_inner else text
    if is_list(value):
        items = [cell_text(item, is_inner=True) for item in value]
        is_set = isinstance(value, set | frozenset)
        text = " ".join(in_order(items) if is_set else items)
        return f"{{{text}}}" if is_set or is_inner else text
    text = str(value)
    if text in ("None", "nan", "NaN", "NaT", "<NA>"):
        return ""
    if isinstance(value, Real) and not isinstance(value, Rational) and float(value).is_integer():
        return str(int(Fraction(text)))  # a column of whole numbers turns into floats at its first gap
    return with_decimal_point(text.removeprefix("0 days "))


def number_text(value: Any) -> str:
    """As `cell_text`, where one number is expected. A list is written as a file would have it."""
    return f"[{', '.join(map(str, value))}]" if is_list(value) else cell_text(value)


def header_text(label: Hashable) -> str:
    """A column's label as a header. The levels of a label such as `("asked", "at")` become words."""
    if isinstance(label, tuple):
        return " ".join(map(str, label)).strip()
    return "" if label is None else str(label).strip()


def table_source(
    table: PathLike | Frame,
    name: str,
    encoding: str | None = None,
    sheet: str | None = None,
    limit: int = limits.FILE_BYTES,
) -> Source:
    """A table from a file or from a DataFrame. For a DataFrame, `name` stands for the path in messages."""
    if isinstance(table, str | os.PathLike):
        return read_source(table, encoding, sheet, limit)
    return frame_source(table, name)


def frame_source(frame: Frame, name: str, single_numbers: Collection[str] = ()) -> Source:
    """The frame's cells, without the rows that a file's reader would skip.

    Args:
        frame: The DataFrame.
        name: What stands for the path in messages.
        single_numbers: The columns in which a list stays in brackets, so that `[1, 200]` is not read as `1 200`.
    """
    if not is_frame(frame):
        raise TypeError(f"cannot read a {type(frame).__name__} as {name}: a DataFrame or a path is needed")
    _refuse_sets_beside_lists(frame, name)
    levels = _levels_that_are_columns(frame)
    labels = [frame.index.names[level] for level in levels] + list(frame.columns)
    header = tuple(map(header_text, labels))
    if len(header) > 1:  # in a single column, an empty row may be a list without entries
        frame = frame.iloc[_rows_with_values(frame, levels, header)]
    lines = in_memory(f"row {quoted(label) if isinstance(label, str) else label}" for label in frame.index)

    def column(place: int) -> list[str]:
        is_single = column_name(header[place]) in single_numbers
        return _column(frame, levels, place, number_text if is_single else cell_text)

    return Source("", name, grid=Grid(header, lines, column))


def _levels_that_are_columns(frame: Frame) -> list[int]:
    """A level of the index counts as a column if it has a name of its own, or if it is the only one and holds text."""
    index, titles = frame.index, set(map(header_text, frame.columns))
    if index.names == [None]:
        return [0] if index.inferred_type == "string" else []
    return [n for n, name in enumerate(index.names) if name is not None and header_text(name) not in titles]


def _rows_with_values(frame: Frame, levels: list[int], header: tuple[str, ...]) -> list[int]:
    """Turning cells into text is slow, so a whole row is only looked at if its first cell leaves a doubt."""
    keys = tuple(map(column_name, header))
    doubtful = [
        row
        for row, cell in enumerate(_column(frame, levels, 0))
        if not cell or cell.startswith(COMMENT) or column_name(cell) == keys[0]
    ]
    part = frame.iloc[doubtful]
    rows = zip(*(_column(part, levels, place) for place in range(len(header))), strict=True)
    skipped = {row for row, cells in zip(doubtful, rows, strict=True) if not holds_values(cells, keys)}
    return [row for row in range(len(frame)) if row not in skipped]


def _column(
    frame: Frame, levels: list[int], place: int, text_of: Callable[[Any], str] = cell_text
) -> list[str]:
    """The text of one column, where those of the index come first."""
    if place < len(levels):
        values = frame.index.get_level_values(levels[place])
    else:
        values = frame.iloc[:, place - len(levels)]
    if values.dtype.name == "category":
        texts = [*_texts(values.dtype.categories, text_of), ""]  # a gap has the code -1
        return [texts[code] for code in values.array.codes]
    return _texts(values, text_of)


def _texts(values: Any, text_of: Callable[[Any], str]) -> list[str]:
    """A float32 must stay one: as a Python float, its 40.73 would be 40.72999954."""
    if values.dtype.kind == "f":
        values = values.to_numpy()
    return list(map(text_of, values))


def _refuse_sets_beside_lists(frame: Frame, name: str) -> None:
    """Numbers for each member follow the order in which the group is written."""
    objects = frame.loc[:, [dtype.name == "object" for dtype in frame.dtypes]]
    if len(objects.columns) < 2:
        return
    for label, *cells in objects.itertuples():
        set_sizes = {len(cell) for cell in cells if isinstance(cell, set | frozenset) and len(cell) > 1}
        if not set_sizes:
            continue
        lists = [
            cell for cell in cells if isinstance(cell, Sized) and not isinstance(cell, str | set | frozenset)
        ]
        if any(len(cell) in set_sizes for cell in lists):
            raise InputError(f"row {label}: a set has no order, so give its members as a list", name)
