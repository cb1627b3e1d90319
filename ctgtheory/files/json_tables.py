"""Tables in JSON or YAML, in each layout that pandas writes. They become cells, and are then read as a file's are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..games.column_names import column_name
from .cells.frames import cell_text, in_memory
from .cells.sheets import holds_values
from .cells.text import Grid


def tables_in(value: Any) -> list[Grid]:
    """Each way in which a parsed document may be a table. Its header shows which of them is meant."""
    if isinstance(value, list):
        return _of_records(value, range(1, len(value) + 1))
    if not isinstance(value, dict) or not value:
        return []
    if isinstance(value.get("data"), list) and "schema" in value:
        return tables_in(_without_row_numbers(value["data"]))
    if isinstance(value.get("data"), list) and value.keys() & {"columns", "index"}:
        if found := _of_split_table(value):
            return found

    parts = list(value.values())
    if all(isinstance(part, list) for part in parts) and len(set(map(len, parts))) == 1:
        return _of_rows(list(value), [list(row) for row in zip(*parts, strict=True)])
    if not all(isinstance(part, dict) for part in parts):
        return []
    # The outer keys are the columns and the inner ones the rows' labels, or the other way round.
    labels = list(dict.fromkeys(label for column in parts for label in column))
    found = []
    if len(value) * len(labels) <= 10 * sum(map(len, parts)):  # or it is too sparse to be a table
        rows = [{name: column.get(label) for name, column in value.items()} for label in labels]
        found = _of_labelled_records(rows, labels) + _of_labelled_records(parts, list(value))
    return found


def without_empty_rows(grid: Grid) -> Grid:
    """The table without the rows that a file's reader would skip."""
    keys = tuple(map(column_name, grid.header))
    rows = list(zip(*map(grid.column, range(len(keys))), strict=True))
    kept = [row for row, cells in enumerate(rows) if holds_values(cells, keys)]
    return Grid(
        grid.header, [grid.lines[row] for row in kept], lambda place: [rows[row][place] for row in kept]
    )


def _without_row_numbers(records: list[Any]) -> list[Any]:
    """Beside a schema, pandas writes an index without a name as the column `index`. Its numbers are no data."""
    if not all(isinstance(record, dict) and cell_text(record.get("index")).isdecimal() for record in records):
        return records
    return [{key: cell for key, cell in record.items() if key != "index"} for record in records]


def _of_split_table(table: dict[str, Any]) -> list[Grid]:
    """The header, the index and the rows stand apart. A Series has a `name`, and one number for each row."""
    header, rows, labels = table.get("columns"), table["data"], table.get("index")
    if header is None and "name" in table:
        header, rows = [table["name"] or "cost"], [[cell] for cell in rows]
    if not isinstance(header, list):
        return []
    found = _of_rows(header, rows)
    if found and isinstance(labels, list) and len(labels) == len(rows):  # the index may hold the groups
        found += _of_rows(
            ["group", *header], [[label, *row] for label, row in zip(labels, rows, strict=True)]
        )
    return found


def _of_labelled_records(records: list[dict[str, Any]], labels: list[str]) -> list[Grid]:
    """The labels only number the rows, or else they are the groups."""
    with_groups = [{"group": label} | record for label, record in zip(labels, records, strict=True)]
    return _of_records(records, labels) + _of_records(with_groups, labels)


def _of_rows(header: list[Any], rows: list[Any]) -> list[Grid]:
    if not all(isinstance(row, list) and len(row) == len(header) for row in rows):
        return []
    lines = in_memory(f"row {number}" for number in range(1, len(rows) + 1))
    return [Grid(tuple(map(str, header)), lines, lambda place: [cell_text(row[place]) for row in rows])]


def _of_records(records: list[Any], labels: Sequence[object]) -> list[Grid]:
    if not records or not all(isinstance(record, dict) for record in records):
        return []
    header = tuple(dict.fromkeys(key for record in records for key in record))
    lines = in_memory(f"row {label}" for label in labels)
    return [Grid(header, lines, lambda place: [cell_text(record.get(header[place])) for record in records])]
