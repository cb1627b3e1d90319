"""A column of groups, as cooperative game theory writes them: `1 2`, `{1,2}`, `1|2`, `A+B`, `AB`, `∅`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

from ...games.groups import members_as_written, show_name, subgroups
from ...support import limits
from ...support.errors import InputError, LimitError, quoted, unknown_name
from ...support.options import option
from ..cells.sheets import Columns

NO_SEPARATOR = "none"
ORDERS = ("lexicographic", "binary")

_SEPARATORS = "|+&,;/-_.:"
_OTHER_SEPARATOR = re.compile(r" and | [Uu] |[^\w\s{}\[\]()]{1,3}")
_MOST_OTHER_SEPARATORS = 5
_INDICATORS = re.compile(r"[01]{2,}")
_EMPTY = re.compile(
    r"(?:frozenset|set|c)?(?:\{ *\}|\[ *\]|\( *\))|[∅Øø-]?|empty(?:[ _]?set)?|\\emptyset|none", re.IGNORECASE
)
_WRAPPED = re.compile(r"(?:frozenset|set|c|v)\((.*)\)")
_DATE = re.compile(r"[0-9]{1,2}-[A-Z][a-z]{2}\b|[A-Z][a-z]{2}-[0-9]{2}$")  # what a spreadsheet makes of 1-2
_PLAIN = re.compile(r"[0-9A-Za-z_ \n]*")
_EVERYONE = ("n", "all", "grand", "everyone", "grand coalition")
_CAPITALISED = re.compile(r"[A-Z][^A-Z]*+")


def may_be_empty(cell: str) -> bool:
    """Whether this is a way to write the empty coalition."""
    return bool(_EMPTY.fullmatch(cell))


def groups_in_order(size: int, order: str) -> list[str]:
    """The groups of travellers 1 to n, where `size` is 2ⁿ − 1."""
    if order not in ORDERS:
        raise unknown_name("order", order, ORDERS)
    if size.bit_length() > limits.GROUP_SIZE:
        raise LimitError(f"a group of {size.bit_length()} is past the limit of {limits.GROUP_SIZE} members")
    groups = list(subgroups(tuple(range(size.bit_length()))))
    if order == "binary":
        groups.sort(key=lambda group: sum(1 << n for n in group))
    return [" ".join(str(n + 1) for n in group) for group in groups]


def numbered_groups(cells: Sequence[str], order: str) -> list[str] | None:
    """The groups, if the cells number them from 1 to 2ⁿ − 1. Number 0 is the empty coalition."""
    size = len(cells) - ("0" in cells)
    if (size + 1).bit_count() != 1 or {*cells, "0"} != set(map(str, range(size + 1))):
        return None
    groups = ["{}", *groups_in_order(size, order)]
    return [groups[int(cell)] for cell in cells]


def has_shared_group(cells: Sequence[str]) -> bool:
    """Whether some cell is made of names that each have a row of their own."""
    with suppress(InputError):
        groups = [_members(cell) for cell in cells if not may_be_empty(cell)]
        alone = {group[0] for group in groups if len(group) == 1}
        if any(len(group) > 1 and alone.issuperset(group) for group in groups):
            return True
    return evident_separator([cell for cell in cells if not may_be_empty(cell)]) is not None


def read_members(table: Columns, separator: str | None, notes: list[str]) -> list[list[str]]:
    """Each row's members, in the order written."""
    cells = table.cells["group"]
    if separator is None and (indicated := _by_indicators(cells)):
        if [] in indicated:
            raise table.placed(InputError("write the empty coalition as {}"), indicated.index([]), "group")
        notes.append(
            f"{quoted(cells[0])} is read as a digit for each of the travellers 1, 2 and so on, from the left; "
            f"if it is a name, give {option('separator', NO_SEPARATOR)}"
        )
        return indicated
    if separator not in (None, NO_SEPARATOR):
        groups = table.read("group", lambda cell: members_as_written(_pieces(cell, separator)))
        notes += _doubts(groups)
        return groups
    try:
        groups = _apart_as_usual(table, cells)
    except InputError:
        if separator is None and (found := evident_separator(cells)):
            return read_members(table, found, notes)
        raise
    if separator is not None:
        return groups
    alone = {group[0] for group in groups if len(group) == 1}
    in_company = set(chain.from_iterable(group for group in groups if len(group) > 1))
    if (not in_company or not in_company <= alone) and (found := evident_separator(cells)) is not None:
        joined = next(cell for cell in cells if len(_pieces(cell, found)) > 1)
        if not in_company:
            advice = option("separator", NO_SEPARATOR)
            notes.append(f"{quoted(joined)} is read as a group; if it is one name, give {advice}")
        return read_members(table, found, notes)
    if in_company and not alone <= in_company:
        notes += _doubts(groups)
    if "0" in alone - in_company and ("0", "0") in zip(cells, table.cells["cost"], strict=True):
        notes.append("0 is read as a traveller who costs nothing; if it is the empty coalition, write {}")
    return groups


def _doubts(groups: list[list[str]]) -> list[str]:
    """A note on the first traveller who shares no ride, and whose name looks like a group's."""
    alone = {group[0] for group in groups if len(group) == 1}
    for name in sorted(alone.difference(*(group for group in groups if len(group) > 1))):
        parts = re.split(f" *[{re.escape(_SEPARATORS)}] *| and ", name)
        is_everyone = name.lower() in _EVERYONE and alone.isdisjoint("mM")  # after M, N is only a letter
        if (len(parts) > 1 and alone.issuperset(parts)) or is_everyone or _DATE.match(name):
            return [f"{show_name(name)} is read as one traveller; if it is a group, write it like 1 2"]
    return []


def _by_indicators(cells: Sequence[str]) -> list[list[str]] | None:
    """The groups, if each cell has a 0 or a 1 for each traveller, as in `101`, and each traveller has a row."""
    if not all(len(cell) == len(cells[0]) and _INDICATORS.fullmatch(cell) for cell in cells):
        return None
    groups = [[str(n) for n, digit in enumerate(cell, 1) if digit == "1"] for cell in cells]
    return groups if len({group[0] for group in groups if len(group) == 1}) == len(cells[0]) else None


def _apart_as_usual(table: Columns, cells: list[str]) -> list[list[str]]:
    if _PLAIN.fullmatch("\n".join(cells)) and max(map(len, cells)) <= limits.NAME_LENGTH:
        groups = list(map(str.split, cells))
        sizes = list(map(len, groups))
        if min(sizes) > 0 and max(sizes) <= limits.GROUP_SIZE and sizes == list(map(len, map(set, groups))):
            return groups  # nothing is left for `members_as_written` to find
    return table.read("group", _members)


def _members(cell: str) -> list[str]:
    if wrapped := _WRAPPED.fullmatch(cell):
        cell = wrapped[1]
    return members_as_written(cell if '"' in cell or "'" in cell else cell.replace("|", " "))


def _pieces(cell: str, separator: str) -> list[str]:
    cell = wrapped[1] if (wrapped := _WRAPPED.fullmatch(cell)) else cell
    inner = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("{}", "[]", "()") else cell
    if not separator:
        return _CAPITALISED.findall(inner) if _CAPITALISED.match(inner) else list(inner)
    if separator in (" and ", "&"):  # as in A, B and C
        inner = inner.replace(f",{separator}", separator).replace(",", separator)
    return [piece.strip() for piece in inner.split(separator)]


def evident_separator(cells: Sequence[str]) -> str | None:
    """What splits these cells into names that each have a row of their own. Empty text means side by side."""
    text = "".join(cells)
    if '"' in text:  # a quoted name may hold any mark
        return None
    others = sorted(set(_OTHER_SEPARATOR.findall(text)))[:_MOST_OTHER_SEPARATORS]
    marks = dict.fromkeys([*(mark for mark in _SEPARATORS if mark in text), *others, ""])
    travellers = {}
    for separator in marks:
        groups = [_pieces(cell, separator) for cell in cells]
        alone = {group[0] for group in groups if len(group) == 1}
        shared = [group for group in groups if len(group) > 1]
        if shared and all(alone.issuperset(group) and len(set(group)) == len(group) for group in shared):
            travellers[separator] = len(alone)
    return min(travellers, key=travellers.__getitem__, default=None)
