"""JSON and YAML as other programs write them: a dictionary of lists or of costs, or a list of either."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..games.game import Game
from ..games.groups import show_group, traveller_name
from ..games.roommates import Roommates
from ..support import limits
from ..support.errors import InputError, LimitError, at, located, quoted
from .cells.frames import cell_text, in_memory
from .cells.options import ReadOptions
from .cells.sheets import Columns, Sheet, sheet_of_grid
from .cells.text import Source
from .costs.layout import GROUP_NAMES
from .costs.table import game_of, read_vector
from .costs.table import read as read_table
from .documents import without_repeats
from .json_tables import tables_in, without_empty_rows
from .lists.layout import from_rows
from .lists.roommates import read as read_lists
from .lists.rows import ListReader, Row
from .lists.surveys import is_survey

_YAML = re.compile(r"^(?:---|[ \t]*- |[^\s#][^\n:]*+:[ \t]*\n[ \t]+[^\s#][^\n:]*+:)", re.MULTILINE)
_NUMBER = re.compile(r"[+-]?[0-9.][0-9./eE+-]*")
_FLOW_MAPPING = re.compile(r"\s*\{\s*[^\s:{}]+\s*:")
_OWNER_FIELD = re.compile(r"name|id|agent|student|person|player|traveller", re.IGNORECASE)
_LIST_FIELD = re.compile(r"pref\w*|choices|ranking", re.IGNORECASE)
_COST_LINE = re.compile(r"""["']?([^"':=]{0,500}?)["']? *[:=]\s*([+-]?[0-9.][0-9./eE+-]*),?""")


def read_cost_lines(source: Source, options: ReadOptions) -> Game | None:
    """The game of lines such as `{1,2}: 13` or `c(1,2) = 13`, if all are such and some group is shared."""
    rows = [(number, _COST_LINE.fullmatch(line)) for number, line in source.content_lines()]
    found = {number: row for number, row in rows if row and not row[1].startswith("v(")}  # v may be a gain
    if not 0 < len(found) == len(rows):
        return None
    groups, costs = ([row[part] for row in found.values()] for part in (1, 2))
    with suppress(InputError):
        # This is only an attempt, so its warnings must not stay with the source.
        game = _costs(groups, costs, list(found), replace(source, notes=list(source.notes)), options)
        return game if game.capacity > 1 else None
    return None


def is_yaml(source: Source) -> bool:
    """Lines such as `A: [B, C]` need no YAML reader. Items, nesting and a dictionary in braces do."""
    return bool(_FLOW_MAPPING.match(source.text) or (":" in source.text and _YAML.search(source.text)))


def read_yaml(source: Source, options: ReadOptions) -> Game | Roommates:
    """The lists or the costs in a YAML file."""
    return from_value(_parse_yaml(source.text), source, options)


def _parse_yaml(text: str) -> Any:
    """Every scalar stays text, so that `No` and `007` are names. Tags are ignored, and aliases refused."""
    import yaml

    if len(text) > limits.YAML_BYTES:
        raise LimitError(
            f"YAML is past its limit of {limits.YAML_BYTES // 2**20} MiB: use JSON or plain lists"
        )
    open_items: list[list[Any]] = [[]]
    try:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            with located(line=event.start_mark.line + 1 if event.start_mark else None):
                if isinstance(event, yaml.AliasEvent):
                    raise InputError("YAML aliases are not read: write the list out")
                if isinstance(event, yaml.ScalarEvent):
                    is_null = not event.style and event.value in ("", "~", "null")
                    open_items[-1].append(None if is_null else event.value)
                elif isinstance(event, yaml.CollectionStartEvent):
                    open_items.append([])
                    if len(open_items) > limits.JSON_NESTING:
                        raise LimitError(f"nesting is past the limit of {limits.JSON_NESTING} levels")
                elif isinstance(event, yaml.CollectionEndEvent):
                    items = open_items.pop()
                    is_mapping = isinstance(event, yaml.MappingEndEvent)
                    pairs = zip(map(_group_text, items[::2]), items[1::2], strict=True)
                    open_items[-1].append(without_repeats(list(pairs)) if is_mapping else items)
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or "it holds a character that YAML forbids"
        raise InputError(f"not valid YAML: {cause}", line=mark and mark.line + 1) from None
    if len(open_items[0]) != 1:
        raise InputError(f"expected one YAML document, not {len(open_items[0])}")
    return open_items[0][0]


def _group_text(group: Any) -> str:
    if isinstance(group, list):
        return show_group(map(traveller_name, group))
    return "" if group is None else str(group)


def as_parsed(value: Any, depth: int = 0) -> Any:
    """A Python value as a parser would give it: dictionaries, lists and text. A set may only be a tie."""
    if depth > limits.JSON_NESTING:
        raise LimitError(f"nesting is past the limit of {limits.JSON_NESTING} levels")
    if hasattr(value, "items"):
        for key, item in value.items():
            if isinstance(item, set | frozenset) and len(item) > 1 and key not in GROUP_NAMES:
                raise InputError(f"a set has no order: give {quoted(key)} a list, best first")
        return without_repeats([(cell_text(key), as_parsed(item, depth + 1)) for key, item in value.items()])
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [as_parsed(item, depth + 1) for item in value]
    return value if value is None or isinstance(value, bool) else cell_text(value)


def from_value(value: Any, source: Source, options: ReadOptions) -> Game | Roommates:
    """The game or the lists in a parsed document."""
    read = _from_table(value, source, options)
    if read is None and (inner := _unwrapped(value)) is not value:
        value = inner
        read = _from_table(value, source, options)
    if read is not None:
        return read
    if isinstance(value, dict) and value:
        lines = _lines_of(list(value), source)
        if 2 * sum(bool(_NUMBER.fullmatch(str(cost))) for cost in value.values()) > len(value):
            return _costs(list(value), list(value.values()), lines, source, options)
        return _lists(list(value), list(value.values()), lines, source, options)
    if isinstance(value, list) and value and all(_NUMBER.fullmatch(str(item)) for item in value):
        return read_vector(Source(" ".join(map(str, value)), source.path, source.notes), options)
    if isinstance(value, list) and value and all(isinstance(item, list) for item in value):
        return _lists([None] * len(value), value, [0] * len(value), source, options)
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        if fields := _fields_of_costs(value):
            groups, costs = ([item[field] for item in value] for field in fields)
            return _costs(list(map(_group_text, groups)), costs, [0] * len(value), source, options)
        if (owner := _field(value, _OWNER_FIELD)) and (listed := _field(value, _LIST_FIELD)):
            owners, lists = ([item[field] for item in value] for field in (owner, listed))
            return _lists(list(map(traveller_name, owners)), lists, [0] * len(value), source, options)
    raise InputError(
        'expected a dictionary of preference lists or of costs, or a game with "groups" or "rankings"'
    )


def _from_table(value: Any, source: Source, options: ReadOptions) -> Game | Roommates | None:
    """The game or the lists in a document that is a table of costs or a survey, as pandas writes one."""
    for grid in tables_in(value):
        table = Source("", source.path, list(source.notes), grid=grid)
        sheet = sheet_of_grid(table)
        # Single letters such as S and C may as well be the owners of lists.
        words = {name for name in sheet.header if len(name) > 1}
        if words & {*GROUP_NAMES} and words & {"cost", "costs", "total_cost"}:
            try:
                return read_table(replace(table, grid=without_empty_rows(grid)), options)
            except InputError as error:
                if not _fields_of_costs(value):
                    raise
                source.notes.append(
                    f"only the groups and their costs are read: {at(error.line)}: {error.cause}"
                )
                return None
        if is_survey(sheet) and not _has_own_layout_of_lists(value, sheet):
            return read_lists(replace(table, grid=without_empty_rows(grid)), options)
    return None


def _has_own_layout_of_lists(value: Any, sheet: Sheet) -> bool:
    """Whether a document that could be a survey is a dictionary of lists, or has each whole list in one field."""
    if isinstance(value, list):
        return sum(bool(_LIST_FIELD.fullmatch(name)) for name in sheet.header) == 1
    return all(isinstance(value.get(title), list) for title in sheet.written_header)


def _fields_of_costs(records: Any) -> tuple[str, str] | None:
    """In a list of objects, the keys under which every object has its group and its cost."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        return None
    group, cost = (
        next((name for name in names if all(name in record for record in records)), None)
        for names in (GROUP_NAMES, ("cost", "costs"))
    )
    return (group, cost) if group and cost else None


def _field(records: list[dict[str, Any]], pattern: re.Pattern[str]) -> str | None:
    """The first such key that every record has."""
    shared = (key for key in records[0] if all(key in record for record in records))
    return next(filter(pattern.fullmatch, shared), None)


def _unwrapped(value: Any) -> Any:
    """The content of `{"n": 4, "preferences": {...}}`."""
    if isinstance(value, dict):
        inner = [
            (key, item)
            for key, item in value.items()
            if isinstance(item, dict) or re.fullmatch(r"pref\w*|costs|coalitions", key, re.IGNORECASE)
        ]
        if len(inner) == 1 and isinstance(inner[0][1], dict | list):
            if re.fullmatch(r"v|values?|worths?|payoffs?|profits?|savings|gains", inner[0][0], re.IGNORECASE):
                raise InputError(f'{quoted(inner[0][0])} may hold gains: call it "costs" if it holds costs')
            return _with_owners(inner[0][1], value)
    return value


def _with_owners(lists: Any, document: dict[str, Any]) -> Any:
    """In `{"agents": [...], "preferences": [[...], ...]}` the owners stand apart, if the lists name them."""
    if isinstance(lists, list) and all(isinstance(entries, list) for entries in lists):
        listed = {str(entry) for entries in lists for entry in entries if not isinstance(entry, list)}
        for key, owners in document.items():
            if _OWNER_FIELD.search(key) and isinstance(owners, list) and len(owners) == len(lists):
                named = dict(zip(map(str, owners), lists, strict=True))
                if len(named) == len(lists) and listed <= named.keys():
                    return named
    return lists


def _lines_of(keys: list[str], source: Source) -> Sequence[int]:
    """The line of each key, or 0 where it cannot be told."""
    if not source.text:
        return in_memory(f"key {quoted(key)}" for key in keys)
    lines: dict[str, int] = {}
    for number, line in enumerate(source.lines, 1):
        lines.setdefault(line.partition(":")[0].strip(" \t{\"'"), number)
    return [lines.get(key, int(len(source.lines) == 1)) for key in keys]


def _costs(
    groups: list[str], costs: list[Any], lines: Sequence[int], source: Source, options: ReadOptions
) -> Game:
    table = Columns(source.path, lines, {"group": [g.strip() for g in groups], "cost": list(map(str, costs))})
    return game_of(table, options, ",", source.notes)


def _lists(
    owners: list[Any], lists: list[Any], lines: Sequence[int], source: Source, options: ReadOptions
) -> Roommates:
    reader, rows = ListReader([owner for owner in owners if owner]), []
    for owner, entries, line in zip(owners, lists, lines, strict=True):
        with located(line=line):
            label = None if owner is None else traveller_name(owner)
            if isinstance(entries, list):
                tiers = (tuple(map(traveller_name, e if isinstance(e, list) else [e])) for e in entries)
                rows.append(Row(line, label, tuple(tiers)))
            elif isinstance(entries, dict | bool):
                raise InputError(f"{quoted(owner)} must have a list of partners, or a cost")
            else:
                rows.append(reader.row(line, label, "" if entries is None else str(entries)))
    return from_rows(rows, options, source.notes)
