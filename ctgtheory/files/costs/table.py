"""Reading and writing costs: a table with a row for each group, or a bare vector."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import chain, repeat
from typing import Any

from ...games.columns import is_further_column
from ...games.game import Game
from ...games.groups import in_order, show_group
from ...games.rides import NO_MEASURES, SINGLE_MEASURES, Measures, Ride, ride_values
from ...support.errors import InputError, at, quoted
from ...support.exact import show
from ...support.frozen import FrozenDict
from ...support.garbage import collector_paused
from ...support.tables import csv_text, reads_as_formula
from ..cells.numerals import TRUTHS, Numerals, split_numbers
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, require_sheet
from ..cells.text import Source
from . import layout
from .coalitions import evident_separator, groups_in_order, may_be_empty, numbered_groups, read_members
from .layout import PER_MEMBER, TOTAL

Numbers = tuple[Fraction, ...]


def read(source: Source, options: ReadOptions) -> Game:
    """The game in a table of groups and costs."""
    sheet = layout.find_table(source) or require_sheet(source, layout.GROUP_NAMES, layout.COST_NAMES)
    table = sheet.select(layout.places(sheet, options), ["group", *PER_MEMBER])
    if not table.lines:
        raise InputError("the table lists no groups", source.path, sheet.header_line)
    game = game_of(table, options, sheet.delimiter, [*source.notes, *layout.notes_on(sheet, table)])
    layout.refuse_gains(sheet, game)
    return game


def read_vector(source: Source, options: ReadOptions) -> Game:
    """The game of the 2ⁿ − 1 costs of all groups of travellers 1 to n, whose order the options must name."""
    if options.order is None:
        raise InputError(layout.NEEDS_ORDER)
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
    written = ["{}"] * starts_empty + groups_in_order(size, options.order)
    table = Columns(source.path, lines, {"group": written, "cost": cells})
    return game_of(table, options, ";" if ";" in source.text.rstrip("; \n") else ",", source.notes)


def game_of(table: Columns, options: ReadOptions, delimiter: str, notes: list[str]) -> Game:
    """From the columns `group` and `cost`, the known measures, and any others as travellers' data."""
    notes = list(notes)
    numerals = Numerals.of(_numbers_shown(table), options.decimal, delimiter)
    number = cache(numerals.read)
    if options.order is not None and (numbered := numbered_groups(table.cells["group"], options.order)):
        table = table.with_cells(group=numbered)
    table = layout.without_empty_group_and_total(table, number, options, notes)
    written = read_members(table, options.separator, notes)
    if options.separator is None and len(written) > 2 and max(map(len, written)) == 1:
        notes.append(
            "nobody can share a ride, since each row is read as one traveller: write a group like 1 2, or "
            "give --order if the rows number all the groups"
        )
    if "" in table.cells["cost"]:
        row = table.cells["cost"].index("")
        raise table.placed(InputError(f"the group {show_group(written[row])} has no cost"), row, "cost")
    names = in_order(set(chain.from_iterable(written)))
    place = {name: n for n, name in enumerate(names)}.__getitem__
    groups = [tuple(sorted(members, key=place)) for members in written]

    def single(column: str) -> Any:
        return (
            table.read(column, lambda c: number(c) if c else None) if column in table.cells else repeat(None)
        )

    def per_member(column: str, cells: list[str] | None) -> Any:
        return _per_member(table, column, cells, written, groups, number) if cells else repeat(None)

    further = {}
    for column, cells in table.cells.items():
        # A table may have a `vehicle_km` of its user's own, which need not be one number for each ride.
        if is_further_column(column) or (column == "vehicle_km" and not _are_numbers(cells, number)):
            further[column] = _data_column(column, cells, written, per_member, notes)
    measures: Any = repeat(NO_MEASURES)
    if further or table.cells.keys() & {*SINGLE_MEASURES, "direct_costs"}:
        own = (
            FrozenDict({name: values for name, values in zip(further, row, strict=True) if values})
            for row in zip(*further.values(), strict=False)
        )
        direct = per_member("direct_costs", table.cells.get("direct_costs"))
        known = {name: single(name) for name in SINGLE_MEASURES if name not in further}
        known["direct_costs"] = direct
        known["further"] = own if further else repeat(NO_MEASURES.further)
        rows = zip(*known.values(), strict=False)
        measures = (Measures(**dict(zip(known, row, strict=True))) for row in rows)
    shares = per_member("shares", table.cells.get("shares"))
    rides = map(Ride, groups, single("cost"), shares, measures, table.lines)
    try:
        return Game.from_rides(rides, notes=notes)
    except InputError as error:
        error.column = table.titles.get("group")
        raise


def _are_numbers(cells: list[str], number: Callable[[str], Fraction]) -> bool:
    """Whether each cell is empty or holds one number."""
    try:
        for cell in set(cells) - {""}:
            number(cell)
    except InputError:
        return False
    return True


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


def _per_member(
    table: Columns,
    column: str,
    cells: list[str],
    written: list[list[str]],
    groups: list[tuple[str, ...]],
    number: Callable[[str], Fraction],
) -> list[Numbers | None]:
    """Each row's numbers, put in traveller order."""
    rows: list[Numbers | None] = []
    try:
        for cell, members, group in zip(cells, written, groups, strict=True):
            pieces = split_numbers(cell, len(group))
            values = tuple(map(number, [cell] if len(group) == 1 < len(pieces) else pieces)) if cell else None
            if values is not None and len(values) != len(group):
                raise InputError(f"the {column} of {show_group(members)} must be one number for each member")
            if values is not None and tuple(members) != group:
                values = tuple(values[members.index(member)] for member in group)
            rows.append(values)
    except InputError as error:
        raise table.placed(error, len(rows), column) from None
    return rows


def _data_column(
    column: str,
    cells: list[str],
    written: list[list[str]],
    per_member: Callable[[str, list[str]], list[Numbers | None]],
    notes: list[str],
) -> list[Numbers | None]:
    """A number for each member on every row, or else on the solo rows, or else the column is only text."""
    cells = [TRUTHS.get(cell, cell) for cell in cells]
    solo_cells = [cell if len(members) == 1 else "" for cell, members in zip(cells, written, strict=True)]
    for attempt in (cells, solo_cells):
        try:
            return per_member(column, attempt)
        except InputError as error:
            fault = error
    if 2 * sum(cell[:1].isdigit() for cell in solo_cells) > sum(map(bool, solo_cells)):
        notes.append(f"the column {quoted(column)} is not read as data: {at(fault.line)}: {fault.cause}")
    return [None] * len(cells)


@collector_paused()
def write(game: Game) -> str:
    """CSV with a row for each listed group, and a column for all that is known of any."""
    rides = game.rides()
    if not rides:
        raise InputError("a cost table cannot hold a game without travellers")
    values = [ride_values(ride) for ride in rides]
    columns = [c for c in ("cost", "shares", *SINGLE_MEASURES, "direct_costs") if any(c in v for v in values)]
    columns += dict.fromkeys(name for ride in rides for name in ride.measures.further)
    groups = list(map(_group_cell, rides))
    if game.capacity == 1 and evident_separator(groups) is not None:  # A, B and AB are three travellers here
        groups = [json.dumps(traveller, ensure_ascii=False) for traveller in game.travellers]
    rows = (
        [group, *(_number_cell(known.get(column, ())) for column in columns)]
        for group, known in zip(groups, values, strict=True)
    )
    return csv_text([["group", *columns], *rows])


def _group_cell(ride: Ride) -> str:
    """Braces keep a spreadsheet from running a name such as `=1+1`, and us from taking one for a total."""
    bare = (braced := show_group(ride.group))[1:-1]
    return braced if reads_as_formula(bare) or TOTAL.fullmatch(bare) or may_be_empty(bare) else bare


def _number_cell(value: Fraction | Numbers) -> str:
    return " ".join(map(show, value)) if isinstance(value, tuple) else show(value)
