"""A bare vector of costs, one for each of the 2ⁿ − 1 groups of travellers 1 to n."""

from __future__ import annotations

import re

from ...games.game import Game
from ...support import limits
from ...support.errors import InputError
from ..cells.options import ReadOptions
from ..cells.sheets import Columns
from ..cells.text import Source
from .coalitions import groups_in_order
from .table import game_of

NEEDS_ORDER = (
    "a vector of costs has two readings: give --order lexicographic (1, 2, 3, 12, 13, 23, 123) "
    "or --order binary (1, 2, 12, 3, 13, 23, 123)"
)

_OPENING = re.compile(r"(?:\w+ *(?:=|<-) *)?(?:c?\(|\[|\{)?|")
_NUMBER = re.compile(r"[+-]?[0-9.][0-9.,/eE+-]*")


def _cells(source: Source) -> tuple[list[int], list[str], bool]:
    """The line and the text of each number, and whether they stand in one row, one column or one bracket."""
    rows = list(source.content_lines())
    if rows and re.fullmatch(r"costs?|c", rows[0][1], re.IGNORECASE):
        del rows[0]
    opening = _OPENING.match(rows[0][1]) if rows else None
    if opening is None:
        return [], [], False
    rows[0] = rows[0][0], rows[0][1][opening.end() :]
    rows[-1] = rows[-1][0], rows[-1][1].rstrip(")]}; ")
    # A comma is a decimal mark only where something else keeps the numbers apart.
    spaced = [
        (n, word.strip('",')) for n, row in rows for word in row.replace(";", " ").split() if word != ","
    ]
    if len(spaced) == 1 or opening[0] or any(word.count(",") > 1 for _, word in spaced):
        spaced = [(n, piece.strip('"')) for n, word in spaced for piece in word.split(",") if piece]
    is_in_one_piece = bool(opening[0]) or len(rows) in (1, len(spaced))
    return [n for n, _ in spaced], [word for _, word in spaced], is_in_one_piece


def recognises(source: Source) -> bool:
    """Whether the file holds only numbers, as many as some travellers have groups."""
    if len(source.text) > 2**limits.GROUP_SIZE * 100:
        return False
    _, cells, is_in_one_piece = _cells(source)
    count = len(cells) + 1 - (cells[:1] == ["0"] and len(cells) % 2 == 0)
    return is_in_one_piece and count > 2 and count.bit_count() == 1 and all(map(_NUMBER.fullmatch, cells))


def read(source: Source, options: ReadOptions) -> Game:
    """The game of a vector, whose order the options must name."""
    if options.order is None:
        raise InputError(NEEDS_ORDER)
    lines, cells, _ = _cells(source)
    starts_empty = len(cells) > 1 and len(cells).bit_count() == 1
    size = len(cells) - starts_empty
    if not size or (size + 1).bit_count() != 1:
        raise InputError(
            f"n travellers have 2^n - 1 groups, such as 7 or 15, but there are {len(cells)} costs"
        )
    written = ["{}"] * starts_empty + groups_in_order(size, options.order)
    table = Columns(source.path, lines, {"group": written, "cost": cells})
    return game_of(table, options, ";" if ";" in source.text.rstrip("; \n") else ",", source.notes)
