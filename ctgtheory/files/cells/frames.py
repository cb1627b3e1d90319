"""A pandas DataFrame as cells of text, so that it meets the same readers and checks as a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sized
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from ...games.groups import in_order, show_name
from ...support.errors import InMemory, InputError, quoted
from .numerals import with_decimal_point
from .text import Grid, Source

Frame = Any  # pandas is never imported: whoever has a frame has imported it


def is_frame(value: object) -> bool:
    """Whether this is a DataFrame."""
    return hasattr(value, "iloc") and hasattr(value, "columns")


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
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        items, is_set = [cell_text(item, True) for item in value], isinstance(value, set | frozenset)
        text = " ".join(in_order(items) if is_set else items)
        return f"{{{text}}}" if is_set or is_inner else text
    text = str(value)
    if text in ("None", "nan", "NaN", "NaT", "<NA>"):
        return ""
    if isinstance(value, Real) and not isinstance(value, Rational) and float(value).is_integer():
        return str(int(Fraction(text)))  # a column of whole numbers turns into floats at its first gap
    return with_decimal_point(text.removeprefix("0 days "))


def frame_source(frame: Frame, name: str) -> Source:
    """An index counts as a column if it has a name, or holds text. `name` stands for the path in messages."""
    if not is_frame(frame):
        raise TypeError(f"cannot read a {type(frame).__name__} as {name}: a DataFrame or a path is needed")
    frame = frame.dropna(how="all") if len(frame.columns) > 1 else frame
    index, header = frame.index, list(map(str, frame.columns))
    levels = [n for n, level in enumerate(index.names) if level is not None and str(level) not in header] or [
        0
    ] * (index.names == [None] and index.inferred_type == "string")
    header[:0] = ["" if index.names[n] is None else str(index.names[n]) for n in levels]

    _refuse_sets_beside_lists(frame, name)

    def column(place: int) -> list[str]:
        own = place - len(levels)
        values = index.get_level_values(levels[place]) if own < 0 else frame.iloc[:, own]
        if values.dtype.name == "category":
            texts = [*_texts(values.dtype.categories), ""]  # a gap has the code -1
            return [texts[code] for code in values.array.codes]
        return _texts(values)

    lines = in_memory(f"row {quoted(label) if isinstance(label, str) else label}" for label in index)
    return Source("", name, grid=Grid(tuple(map(str.strip, header)), lines, column))


def _refuse_sets_beside_lists(frame: Frame, name: str) -> None:
    """Numbers for each member follow the order in which the group is written."""
    objects = frame.loc[:, [dtype.name == "object" for dtype in frame.dtypes]]
    for label, *cells in objects.itertuples() if len(objects.columns) > 1 else ():
        sizes = {len(cell) for cell in cells if isinstance(cell, set | frozenset) and len(cell) > 1}
        if sizes and any(
            not isinstance(c, str | set | frozenset) and isinstance(c, Sized) and len(c) in sizes
            for c in cells
        ):
            raise InputError(f"row {label}: a set has no order, so give its members as a list", name)


def _texts(values: Any) -> list[str]:
    """A float32 must stay one: as a Python float, its 40.73 would be 40.72999954."""
    return list(map(cell_text, values.to_numpy() if values.dtype.kind == "f" else values))
