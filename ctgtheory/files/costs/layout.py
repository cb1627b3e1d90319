"""Guessing how costs are laid out: which column is which, which rows are no groups, and what is a vector."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from ...games.column_names import column_key, column_name
from ...games.columns import is_further_column
from ...games.game import Game
from ...games.rides import SINGLE_MEASURES
from ...support import limits
from ...support.errors import InputError, at, quoted
from ...support.exact import show
from ...support.options import option
from ...support.tables import reads_as_formula
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Sheet, find_sheet, having
from ..cells.text import Source
from .coalitions import NO_SEPARATOR, has_shared_group, may_be_empty

GROUP_NAMES = (
    *("group", "coalition", "groups", "coalitions"),
    *("members", "subset", "players", "travellers", "s"),
)
_MEMBER_NAMES = ("riders", "passengers", "travelers", "agents", "participants", "names", "indexes")
_COST_NAMES = ("cost", "costs", "total_cost", "c")
_VALUE_NAMES = ("value", "values", "worth", "v")  # these may as well be gains
COST_NAMES = (*_COST_NAMES, *_VALUE_NAMES)
PER_MEMBER = ("shares", "direct_costs")

TOTAL = re.compile(r"(?:grand )?(?:total|sum)", re.IGNORECASE)
# The units in which ctg takes these measures, and how a header may write each.
_UNITS = {
    "distance": ("km", "km|kms|kilomet(?:re|er)s?"),
    "vehicle_km": ("km", "km|kms|kilomet(?:re|er)s?"),
    "passenger_hours": ("hours", "h|hrs?|hours?"),
    "vehicle_hours": ("hours", "h|hrs?|hours?"),
}
_NUMBERS = re.compile(r"[-+−€$£\[({ ]*[0-9][-+0-9.,;/eE%€$£\])} ]*")

_OPENING = re.compile(r"(?:\w+ *(?:=|<-) *)?(?:c?\(|\[|\{)?|")
_NUMBER = re.compile(r"[+-]?[0-9.][0-9.,/eE+-]*")
_VECTOR_HEADER = re.compile(r'((?:"")?[,;\t]"?\w+"?)|"?(?:costs?|c|x)"?', re.IGNORECASE)
# R starts each line with the place of its first number.
_PRINTED_PLACE = re.compile(r"^\[[0-9]+\] +(?=[-+0-9.])")
_SAVED_PLACE = re.compile(r'"?([0-9]{1,9})"?[,;\t ] *(\S+)')  # R and pandas number the rows that they save


def needs_order() -> str:
    """The cause of the error for a vector of costs whose order is not named."""
    return (
        f"a vector of costs has two readings: give {option('order', 'lexicographic')} (1, 2, 3, 12, 13, 23, 123) "
        f"or {option('order', 'binary')} (1, 2, 12, 3, 13, 23, 123)"
    )


def find_table(source: Source) -> Sheet | None:
    """The file's cost table, if it has one. The usual header goes first, since a title may hold the other words."""

    def fits(sheet: Sheet) -> bool:  # `S` may as well be a name in a preference list
        return having(GROUP_NAMES if len(sheet.header) == 2 else GROUP_NAMES[:-1], COST_NAMES)(sheet)

    return find_sheet(source, having(["group"], ["cost"])) or find_sheet(source, fits)


def places(sheet: Sheet, options: ReadOptions) -> dict[str, int | None]:
    """Where the groups, the costs and the measures stand, and each column that may hold travellers' data."""
    found = {"group": sheet.place_of([_group_column(sheet, options)]), "cost": sheet.place_of(COST_NAMES)}
    found |= {name: sheet.place_of([name]) for name in (*SINGLE_MEASURES, *PER_MEMBER)}
    repeats = Counter(map(column_key, sheet.written_header))
    for place, title in enumerate(sheet.written_header):
        if is_further_column(title) and place not in found.values() and repeats[column_key(title)] == 1:
            found[without_apostrophe(title)] = place
    return found


def without_apostrophe(text: str) -> str:
    """ctg writes an apostrophe before a header or a label that a spreadsheet would take for a formula."""
    return text[1:] if text.startswith("'") and reads_as_formula(text[1:]) else text


def holds_numbers(cells: Sequence[str]) -> bool:
    """Whether most cells that are not empty look like numbers."""
    filled = list(filter(None, cells))
    return 2 * sum(bool(_NUMBERS.fullmatch(cell)) for cell in filled) > len(filled)


def notes_on_unread(sheet: Sheet, read: Mapping[str, int | None]) -> Iterator[str]:
    """A warning for each column of numbers that its header keeps from being data. `read` has the others' places."""
    titles, skipped = sheet.written_header, set(read.values())
    skipped.add(sheet.header.index(sheet.first_of(GROUP_NAMES) or ""))  # it may only label the rows
    if not titles[0]:  # pandas and R number the rows so
        skipped.add(0)
    unread = {str(place): place for place in range(len(titles)) if place not in skipped}
    if not unread:
        return
    bracketed = {name: read[name] for name in ("group", *PER_MEMBER)}
    cells = sheet.select({**bracketed, **unread}, bracketed).cells
    for name, place in unread.items():
        if holds_numbers(cells[name]):
            yield f"column {place + 1}, {quoted(titles[place])}, is not read as data: {_why_unread(titles, place)}"


def _why_unread(titles: Sequence[str], place: int) -> str:
    if not is_further_column(titles[place]):
        return "give it a name of its own, on one line"
    key = column_key(titles[place])
    other = next(title for n, title in enumerate(titles) if n != place and column_key(title) == key)
    return f"{quoted(other)} has the same name, so rename one"


def _group_column(sheet: Sheet, options: ReadOptions) -> str:
    """In `group,members,cost` the first column may only number the rows."""
    names = [name for name in (*GROUP_NAMES[:-1], *_MEMBER_NAMES) if sheet.header.count(name) == 1]
    if len(names) > 1 and options.separator != NO_SEPARATOR:
        columns = sheet.columns(bracketed := [*names, *PER_MEMBER], bracketed).cells
        if found := next((name for name in names if has_shared_group(columns[name])), None):
            return found
    return sheet.first_of(GROUP_NAMES) or ""


def notes_on(sheet: Sheet, table: Columns) -> Iterator[str]:
    """What was assumed of the columns."""
    if (group := column_name(table.titles["group"])) != (usual := sheet.first_of(GROUP_NAMES)):
        advice = option("separator", NO_SEPARATOR)
        yield f"the column {group} is read as the groups; if {usual} names travellers, give {advice}"
    for measure, (unit, spellings) in _UNITS.items():
        title = table.titles.get(measure, "")
        if re.search(r"[(\[]", title) and not re.search(rf"\b(?:{spellings})\b", title.lower()):
            yield f"the column {quoted(title)} is read in {unit}, whatever its brackets say"
    if (cost := sheet.first_of(COST_NAMES)) in _VALUE_NAMES:
        yield f"the column {cost} is read as each group's cost, and not as its gain"
    if "share" in sheet.header and "shares" not in sheet.header:
        yield "the column share is not read as shares: call it shares if it holds what each member pays"
    if "shares" in sheet.header and not any(table.cells["shares"]):
        yield "the shares column is empty"


def refuse_gains(sheet: Sheet, game: Game) -> None:
    """A column `value` in which sharing never saves anything holds no costs."""
    if (name := sheet.first_of(COST_NAMES)) in _VALUE_NAMES:
        extra = [cost - sum(game.costs[i,] for i in group) for group, cost in game.costs.items()]
        if min(extra) == 0 < max(extra):
            raise InputError(
                f"no group's {name} is below the sum of its members' own, so these look like gains, and ctg "
                "needs costs: call the column cost if they are costs",
                line=sheet.header_line,
            )


def without_empty_group_and_total(
    table: Columns, number: Callable[[str], Fraction], options: ReadOptions, notes: list[str]
) -> Columns:
    """The table without the empty coalition, and without a last row that only sums the costs."""
    groups, costs = table.cells["group"], table.cells["cost"]

    def amounts(rows: Sequence[int]) -> list[Fraction]:
        part = Columns(
            table.path, [table.lines[n] for n in rows], {"cost": [costs[n] for n in rows]}, table.titles
        )
        return part.read("cost", lambda cell: number(cell or "0"))

    rows = [n for n, cell in enumerate(groups) if not cell[:1].isdigit() and may_be_empty(cell)]
    left_out = []
    in_company: set[str] = set()
    if rows:
        in_company = {name for cell in groups if " " in cell for name in cell.split()}
    for row, cost in zip(rows, amounts(rows), strict=True):
        cell = groups[row]
        is_name = cell not in ("", "∅") and cell[-1] not in "}])"
        if not is_name and cost:
            raise table.placed(
                InputError(f"a group without members must cost 0, not {show(cost)}"), row, "group"
            )
        if not is_name or not (cost or cell in in_company or options.separator == NO_SEPARATOR):
            left_out.append(row)
    if TOTAL.fullmatch(groups[-1]) and len(groups) > 1:
        *others, last = amounts(range(len(groups)))
        if last == sum(others):
            left_out.append(len(groups) - 1)
            notes.append(
                f"{at(table.lines[-1])} is left out as a total; write {{{groups[-1]}}} if it is a group"
            )
    if len(left_out) == len(groups):
        raise InputError("it lists no group that has a member")
    return table.without(left_out)


def vector_cells(source: Source, options: ReadOptions) -> tuple[list[int], list[str], bool]:
    """The line and the text of each number, and whether they stand in one row, one column or one bracket."""
    rows = [(n, _PRINTED_PLACE.sub("", row)) for n, row in source.content_lines()]
    header = _VECTOR_HEADER.fullmatch(rows[0][1]) if rows else None
    rows = rows[bool(header) :]
    numbered = [(n, found[1], found[2]) for n, row in rows if (found := _SAVED_PLACE.fullmatch(row))]
    if len(numbered) == len(rows) > 2 and {int(row[1]) - n for n, row in enumerate(numbered)} in ({0}, {1}):
        if header and header[1]:
            rows = [(n, cost) for n, _, cost in numbered]
        elif options.order is not None and options.decimal != "comma":
            raise InputError(
                "the first column seems to number the rows: remove it, or put the header group,cost above",
                line=rows[0][0],
            )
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


def is_vector(source: Source, options: ReadOptions) -> bool:
    """Whether the file holds only numbers, as many as some travellers have groups."""
    if len(source.text) > 2**limits.GROUP_SIZE * 100:
        return False
    _, cells, is_in_one_piece = vector_cells(source, options)
    count = len(cells) + 1 - (cells[:1] == ["0"] and len(cells) % 2 == 0)
    return is_in_one_piece and count > 2 and count.bit_count() == 1 and all(map(_NUMBER.fullmatch, cells))
