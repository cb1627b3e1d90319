"""The cost table: a CSV file or a worksheet with a row for each group."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, repeat
from typing import Any

from ...games.columns import is_further_column
from ...games.game import Game
from ...games.groups import in_order, show_group
from ...games.rides import NO_MEASURES, SINGLE_MEASURES, Measures, Ride
from ...support.errors import InputError, quoted
from ...support.exact import show
from ...support.frozen import FrozenDict
from ...support.tables import csv_text, reads_as_formula
from ..cells.numerals import Numerals, split_numbers
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, Header, Sheet, find_sheet, having, require_sheet
from ..cells.text import Source
from .coalitions import (
    NO_SEPARATOR,
    evident_separator,
    has_shared_group,
    may_be_empty,
    numbered_groups,
    read_members,
)

GROUP_NAMES = (
    "group",
    "coalition",
    "groups",
    "coalitions",
    "members",
    "subset",
    "players",
    "travellers",
    "s",
)
_MEMBER_NAMES = ("riders", "passengers", "travelers", "agents", "participants", "names", "indexes")
_COST_NAMES = ("cost", "costs", "total_cost", "c")
_VALUE_NAMES = ("value", "values", "worth", "v")  # these may as well be gains
COST_NAMES = (*_COST_NAMES, *_VALUE_NAMES)
PER_MEMBER = ("shares", "direct_costs")

_TOTAL = re.compile(r"(?:grand )?(?:total|sum)", re.IGNORECASE)

Numbers = tuple[Fraction, ...]


def find_table(source: Source) -> Sheet | None:
    """The file's cost table, if it has one. The usual header goes first, since a title may hold the other words."""

    def fits(header: Header) -> bool:  # `S` may as well be a name in a preference list
        return having(GROUP_NAMES if len(header) == 2 else GROUP_NAMES[:-1], COST_NAMES)(header)

    return find_sheet(source, having(["group"], ["cost"])) or find_sheet(source, fits)


def read(source: Source, options: ReadOptions) -> Game:
    """The game in a file's table of groups and costs."""
    sheet = find_table(source) or require_sheet(source, GROUP_NAMES, COST_NAMES)
    group, cost = _group_column(sheet, options), sheet.first_of(COST_NAMES) or ""
    further = _further_columns(sheet, (group, cost))
    found = sheet.columns([group, cost, *SINGLE_MEASURES, *PER_MEMBER, *further], [group, *PER_MEMBER])
    names = {group: "group", cost: "cost"} | further
    table = Columns(found.path, found.lines, {names.get(name, name): c for name, c in found.cells.items()})
    if not table.lines:
        raise InputError("the table lists no groups", source.path, sheet.header_line)
    game = game_of(table, options, sheet.delimiter, [*source.notes, *_notes_on(sheet, group, table)])
    if cost in _VALUE_NAMES and _looks_like_gains(game):
        raise InputError(
            f"no group's {cost} is below the sum of its members' own, so these look like gains, and ctg "
            "needs costs: call the column cost if they are costs",
            line=sheet.header_line,
        )
    return game


def _group_column(sheet: Sheet, options: ReadOptions) -> str:
    """In `group,members,cost` the first column may only number the rows."""
    names = [name for name in (*GROUP_NAMES[:-1], *_MEMBER_NAMES) if sheet.header.count(name) == 1]
    if len(names) > 1 and options.separator != NO_SEPARATOR:
        columns = sheet.columns(bracketed := [*names, *PER_MEMBER], bracketed).cells
        if found := next((name for name in names if has_shared_group(columns[name])), None):
            return found
    return sheet.first_of(GROUP_NAMES) or ""


def _further_columns(sheet: Sheet, taken: Sequence[str]) -> dict[str, str]:
    """The columns that may hold travellers' data, each with its name as written."""
    return {
        name: title
        for name, title in zip(sheet.header, sheet.written_header, strict=True)
        if is_further_column(title) and name not in taken and sheet.header.count(name) == 1
    }


def _notes_on(sheet: Sheet, group: str, table: Columns) -> Iterator[str]:
    if group != (usual := sheet.first_of(GROUP_NAMES)):
        yield f"the column {group} is read as the groups; if {usual} names travellers, give --separator none"
    if (cost := sheet.first_of(COST_NAMES)) in _VALUE_NAMES:
        yield f"the column {cost} is read as each group's cost, and not as its gain"
    if "share" in sheet.header and "shares" not in sheet.header:
        yield "the column share is not read as shares: call it shares if it holds what each member pays"
    if "shares" in sheet.header and not any(table.cells["shares"]):
        yield "the shares column is empty"


def _looks_like_gains(game: Game) -> bool:
    extra = [cost - sum(game.costs[i,] for i in group) for group, cost in game.costs.items()]
    return min(extra) == 0 < max(extra)


def game_of(table: Columns, options: ReadOptions, delimiter: str, notes: list[str]) -> Game:
    """From the columns `group` and `cost`, the known measures, and any others as travellers' data."""
    notes = list(notes)
    numerals = Numerals.of(_numbers_shown(table), options.decimal, delimiter)
    number = cache(numerals.read)
    if options.order is not None and (numbered := numbered_groups(table.cells["group"], options.order)):
        table = Columns(table.path, table.lines, {**table.cells, "group": numbered})
    table = _without_empty_group_and_total(table, number, options, notes)
    written = read_members(table, table.cells["group"], options.separator, notes)
    if options.separator is None and len(written) > 2 and max(map(len, written)) == 1:
        notes.append(
            "nobody can share a ride, since each row is read as one traveller: write a group like 1 2, or "
            "give --order if the rows number all the groups"
        )
    if "" in table.cells["cost"]:
        row = table.cells["cost"].index("")
        raise InputError(f"the group {show_group(written[row])} has no cost", line=table.lines[row])
    names = in_order(set(chain.from_iterable(written)))
    place = {name: n for n, name in enumerate(names)}.__getitem__
    groups = [tuple(sorted(members, key=place)) for members in written]

    def single(column: str) -> Any:
        cells = table.cells.get(column)
        return table.read(cells, lambda cell: number(cell) if cell else None) if cells else repeat(None)

    def per_member(column: str, cells: list[str] | None) -> Any:
        return _per_member(table, column, cells, written, groups, number) if cells else repeat(None)

    further = {}
    for column, cells in table.cells.items():
        if is_further_column(column):
            further[column] = _data_column(column, cells, written, per_member, notes)
    measures: Any = repeat(NO_MEASURES)
    if further or table.cells.keys() & {*SINGLE_MEASURES, "direct_costs"}:
        own = (
            FrozenDict({name: values for name, values in zip(further, row, strict=True) if values})
            for row in zip(*further.values(), strict=False)
        )
        direct = per_member("direct costs", table.cells.get("direct_costs"))
        measures = map(Measures, *map(single, SINGLE_MEASURES), direct, *([own] if further else []))
    shares = per_member("shares", table.cells.get("shares"))
    return Game.from_rides(map(Ride, groups, single("cost"), shares, measures, table.lines), notes=notes)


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


def _without_empty_group_and_total(
    table: Columns, number: Callable[[str], Fraction], options: ReadOptions, notes: list[str]
) -> Columns:
    groups, costs = table.cells["group"], table.cells["cost"]

    def amounts(rows: Sequence[int]) -> list[Fraction]:
        part = Columns(table.path, [table.lines[row] for row in rows], {})
        return part.read([costs[row] for row in rows], lambda cell: number(cell or "0"))

    rows = [n for n, cell in enumerate(groups) if not cell[:1].isdigit() and may_be_empty(cell)]
    left_out = []
    in_company = {name for cell in (groups if rows else ()) if " " in cell for name in cell.split()}
    for row, cost in zip(rows, amounts(rows), strict=True):
        cell = groups[row]
        is_name = cell not in ("", "∅") and cell[-1] not in "}])"
        if not is_name and cost:
            raise InputError(f"a group without members must cost 0, not {show(cost)}", line=table.lines[row])
        if not is_name or not (cost or cell in in_company or options.separator == NO_SEPARATOR):
            left_out.append(row)
    if _TOTAL.fullmatch(groups[-1]) and len(groups) > 1:
        *others, last = amounts(range(len(groups)))
        if last == sum(others):
            left_out.append(len(groups) - 1)
            notes.append(
                f"line {table.lines[-1]} is left out as a total; write {{{groups[-1]}}} if it is a group"
            )
    if len(left_out) == len(groups):
        raise InputError("it lists no group that has a member")
    return table.without(left_out)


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
        error.line = table.lines[len(rows)]
        raise
    return rows


def _data_column(
    column: str,
    cells: list[str],
    written: list[list[str]],
    per_member: Callable[[str, list[str]], list[Numbers | None]],
    notes: list[str],
) -> list[Numbers | None]:
    """A number for each member on every row, or else on the solo rows, or else the column is only text."""
    solo_cells = [cell if len(members) == 1 else "" for cell, members in zip(cells, written, strict=True)]
    for attempt in (cells, solo_cells):
        try:
            return per_member(column, attempt)
        except InputError as error:
            fault = error
    if 2 * sum(cell[:1].isdigit() for cell in solo_cells) > sum(map(bool, solo_cells)):
        notes.append(f"the column {quoted(column)} is not read as data: {fault}")
    return [None] * len(cells)


def ride_values(ride: Ride) -> dict[str, Fraction | Numbers]:
    """What is known of a ride, by column."""
    values = {"cost": ride.cost, "shares": ride.shares}
    values |= {name: getattr(ride.measures, name) for name in (*SINGLE_MEASURES, "direct_costs")}
    return {name: value for name, value in values.items() if value is not None} | dict(ride.measures.further)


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
    return braced if reads_as_formula(bare) or _TOTAL.fullmatch(bare) or may_be_empty(bare) else bare


def _number_cell(value: Fraction | Numbers) -> str:
    return " ".join(map(show, value)) if isinstance(value, tuple) else show(value)
