"""Reading and writing costs: a table with a row for each group, or a bare vector."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from itertools import chain, repeat
from typing import Any

from ...games.columns import Labels, is_further_column, label_cells
from ...games.game import Game
from ...games.groups import Group, in_order, show_group
from ...games.rides import NO_MEASURES, SINGLE_MEASURES, Measures, Ride, ride_values
from ...support.errors import InputError, at, quoted
from ...support.exact import show
from ...support.frozen import FrozenDict
from ...support.garbage import collector_paused
from ...support.options import option
from ...support.tables import csv_text, reads_as_formula, text_cell
from ..cells.numerals import Numerals, plain_datum, split_numbers
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, require_sheet
from ..cells.text import Source
from ..unused_options import given, no_effect
from . import layout
from .coalitions import (
    NO_SEPARATOR,
    evident_separator,
    groups_in_order,
    may_be_empty,
    numbered_groups,
    read_members,
)
from .layout import PER_MEMBER, TOTAL

Numbers = tuple[Fraction, ...]


def read(source: Source, options: ReadOptions) -> Game:
    """The game in a table of groups and costs."""
    sheet = layout.find_table(source) or require_sheet(source, layout.GROUP_NAMES, layout.COST_NAMES)
    places = layout.places(sheet, options)
    table = sheet.select(places, ["group", *PER_MEMBER])
    if not table.lines:
        raise InputError("the table lists no groups", source.path, sheet.header_line)
    source.notes += layout.notes_on(sheet, table)
    source.notes += layout.notes_on_unread(sheet, places)
    source.notes += _unused_options(table, options)
    game = game_of(table, options, sheet.delimiter, source.notes)
    layout.refuse_gains(sheet, game)
    return game


def _unused_options(table: Columns, options: ReadOptions) -> list[str]:
    """A warning for each option that these cells give nothing to act on."""
    groups, found = table.cells["group"], []
    if options.order is not None and numbered_groups(groups, options.order) is None:
        found += no_effect([option("order")], "the rows name their groups, and do not number them")
    if options.separator not in (None, NO_SEPARATOR) and options.separator not in "\n".join(groups):
        found += no_effect([option("separator")], f"no group is written with {quoted(options.separator)}")
    return found


def read_vector(source: Source, options: ReadOptions) -> Game:
    """The game of the 2ⁿ − 1 costs of all groups of travellers 1 to n, whose order the options must name."""
    if options.order is None:
        raise InputError(layout.needs_order())
    lines, cells, _ = layout.vector_cells(source, options)
    for line, cell in zip(lines, cells, strict=True):
        if not any(map(str.isdigit, cell)) or "]" in cell:
            raise InputError(
                f"{quoted(cell)} is not a number: write the costs alone, like 10 8 13", line=line
            )
    starts_empty = len(cells) > 1 and len(cells).bit_count() == 1
    size = len(cells) - starts_empty
    if not size or (size + 1).bit_count() != 1:
        raise InputError(
            f"n travellers have 2^n - 1 groups, such as 7 or 15, but there are {len(cells)} costs"
        )
    source.notes += no_effect(given(options, ["separator"]), "a vector of costs names no groups")
    written = groups_in_order(size, options.order)
    if starts_empty:
        written.insert(0, "{}")
    table = Columns(source.path, lines, {"group": written, "cost": cells})
    return game_of(table, options, ";" if ";" in source.text.rstrip("; \n") else ",", source.notes)


def game_of(table: Columns, options: ReadOptions, delimiter: str, notes: list[str]) -> Game:
    """From the columns `group` and `cost`, the known measures, and any others as travellers' data or labels.

    What had to be assumed is added to `notes`, which the game then gets.
    """
    if options.decimal is not None:
        shown = "".join("".join(cells) for column, cells in table.cells.items() if column != "group")
        if "." not in shown and "," not in shown:
            notes += no_effect([option("decimal")], "no number has a point or a comma")
    numerals = Numerals.of(_numbers_shown(table), options.decimal, delimiter)
    number = cache(numerals.read)
    if options.order is not None and (numbered := numbered_groups(table.cells["group"], options.order)):
        table = table.with_cells(group=numbered)
    table = layout.without_empty_group_and_total(table, number, options, notes)
    written = read_members(table, options.separator, notes)
    if options.separator is None and len(written) > 2 and max(map(len, written)) == 1:
        notes.append(
            "nobody can share a ride, since each row is read as one traveller: write a group like 1 2, or "
            f"give {option('order')} if the rows number all the groups"
        )
    if "" in table.cells["cost"]:
        row = table.cells["cost"].index("")
        raise table.placed(InputError(f"the group {show_group(written[row])} has no cost"), row, "cost")
    numbers = _NumberColumns(table, written, number)
    measures = _measures(table, numbers, notes)
    rides = map(
        Ride, numbers.groups, numbers.single("cost"), numbers.per_member("shares"), measures, table.lines
    )
    try:
        return Game.from_rides(rides, notes=notes, labels=_labels(table, numbers.groups, numerals))
    except InputError as error:
        error.column = table.titles.get("group")
        raise


class _NumberColumns:
    """Reads a table's columns as one number for each row, or as one for each member of the row's group."""

    def __init__(self, table: Columns, written: list[list[str]], number: Callable[[str], Fraction]) -> None:
        """`written` has each row's members in the order written, and `number` reads one number."""
        self._table, self._written, self._number = table, written, number
        names = in_order(set(chain.from_iterable(written)))
        places = {name: place for place, name in enumerate(names)}
        self.groups = [tuple(sorted(members, key=places.__getitem__)) for members in written]

    def single(self, column: str) -> Any:
        """Each row's number, or None."""
        if column not in self._table.cells:
            return repeat(None)
        return self._table.read(column, lambda cell: self._number(cell) if cell else None)

    def is_single(self, column: str) -> bool:
        """Whether each cell is empty or holds one number."""
        try:
            self.single(column)
        except InputError:
            return False
        return True

    def per_member(self, column: str, cells: list[str] | None = None) -> Any:
        """Each row's numbers in traveller order, or None. They are read from the column's own cells by default."""
        if column not in self._table.cells:
            return repeat(None)
        rows: list[Numbers | None] = []
        try:
            for cell, members, group in zip(
                cells or self._table.cells[column], self._written, self.groups, strict=True
            ):
                rows.append(self._of_members(column, cell, members, group) if cell else None)
        except InputError as error:
            raise self._table.placed(error, len(rows), column) from None
        return rows

    def _of_members(self, column: str, cell: str, members: list[str], group: Group) -> Numbers:
        pieces = split_numbers(cell, len(group))
        if len(group) == 1 < len(pieces):  # such as 1 000
            pieces = [cell]
        values = tuple(map(self._number, pieces))
        if len(values) != len(group):
            raise InputError(f"the {column} of {show_group(members)} must be one number for each member")
        if tuple(members) == group:
            return values
        return tuple(values[members.index(member)] for member in group)


def _measures(table: Columns, numbers: _NumberColumns, notes: list[str]) -> Iterable[Measures]:
    """What each row says of its ride, beside the cost and the shares."""
    further = {}
    for column, cells in table.cells.items():
        # A table may have a `vehicle_km` of its user's own, which need not be one number for each ride.
        if is_further_column(column) or (column == "vehicle_km" and not numbers.is_single(column)):
            further[column] = _data_column(column, cells, numbers, notes)
    known = {
        name: numbers.single(name) for name in SINGLE_MEASURES if name in table.cells and name not in further
    }
    if "direct_costs" in table.cells:
        known["direct_costs"] = numbers.per_member("direct_costs")
    if further:
        known["further"] = (
            FrozenDict({name: values for name, values in zip(further, row, strict=True) if values})
            for row in zip(*further.values(), strict=True)
        )
    if not known:
        return repeat(NO_MEASURES)
    return (Measures(**dict(zip(known, row, strict=True))) for row in zip(*known.values(), strict=True))


def _labels(table: Columns, groups: list[Group], numerals: Numerals) -> Labels:
    """The columns of text that are filled on solo rows only. Text on a shared ride's row is not about a traveller."""
    labels = {}
    for column, cells in table.cells.items():
        if not is_further_column(column):
            continue
        shared_cells = (cell for cell, group in zip(cells, groups, strict=True) if len(group) > 1)
        if any(plain_datum(cell) for cell in shared_cells) or not numerals.is_text(cells):
            continue
        texts = {}
        for cell, group in zip(cells, groups, strict=True):
            if len(group) == 1:
                texts[group[0]] = layout.without_apostrophe(cell)
        labels[column] = texts
    return labels


def _numbers_shown(table: Columns) -> Iterator[str]:
    """The numbers that can show the table's decimal mark. Further columns have no say."""
    for column in ("cost", *SINGLE_MEASURES):
        yield from set(table.cells.get(column, ()))
    for column in PER_MEMBER:
        cells = table.cells.get(column, [])
        if "," not in (text := " ".join(cells)):
            yield from set(split_numbers(text, 1))
            continue
        for group, cell in zip(table.cells["group"], cells, strict=True):
            yield from split_numbers(cell, len(re.findall(r"[^\s,;|+{}\[\]()]+", group)))


def _data_column(column: str, cells: list[str], numbers: _NumberColumns, notes: list[str]) -> Any:
    """A number for each member on every row, or else on the solo rows, or else the column is only text."""
    cells = [plain_datum(cell) for cell in cells]
    try:
        return numbers.per_member(column, cells)
    except InputError as error:
        fault = error

    rows = list(zip(cells, numbers.groups, strict=True))
    solo_cells = [cell if len(group) == 1 else "" for cell, group in rows]
    try:
        values = numbers.per_member(column, solo_cells)
    except InputError as error:
        fault, values = error, [None] * len(cells)
    cause = f"{at(fault.line)}: {fault.cause}"
    shared_cells = [cell for cell, group in rows if len(group) > 1]
    if not any(values) and layout.holds_numbers(solo_cells if any(solo_cells) else cells):
        notes.append(f"the column {quoted(column)} is not read as data: {cause}")
    elif any(values) and layout.holds_numbers(shared_cells):
        notes.append(f"the column {quoted(column)} is read on the solo rows only: {cause}")
    return values


@collector_paused()
def write(game: Game) -> str:
    """CSV with a row for each listed group, and a column for all that is known of any."""
    rides = game.rides()
    if not rides:
        raise InputError("a cost table cannot hold a game without travellers")
    values = [ride_values(ride) for ride in rides]
    columns = [c for c in ("cost", "shares", *SINGLE_MEASURES, "direct_costs") if any(c in v for v in values)]
    further = dict.fromkeys(name for ride in rides for name in ride.measures.further)
    columns += [name for name in further if name not in columns]  # a user's own `vehicle_km` is there already
    groups = list(map(_group_cell, rides))
    if game.capacity == 1 and evident_separator(groups) is not None:  # A, B and AB are three travellers here
        groups = [json.dumps(traveller, ensure_ascii=False) for traveller in game.travellers]
    rows = [
        [group, *(_number_cell(known.get(column, ())) for column in columns)]
        for group, known in zip(groups, values, strict=True)
    ]
    for column, texts in game.labels.items():
        columns.append(column)
        for row, text in zip(rows, label_cells(texts, rides), strict=True):
            row.append(text_cell(text))
    return csv_text([["group", *map(text_cell, columns)], *rows])


def _group_cell(ride: Ride) -> str:
    """Braces keep a spreadsheet from running a name such as `=1+1`, and us from taking one for a total."""
    bare = (braced := show_group(ride.group))[1:-1]
    return braced if reads_as_formula(bare) or TOTAL.fullmatch(bare) or may_be_empty(bare) else bare


def _number_cell(value: Fraction | Numbers) -> str:
    return " ".join(map(show, value)) if isinstance(value, tuple) else show(value)
