"""Guessing whether brackets round a whole list are a tie, or only hold the list."""

from __future__ import annotations

from ...games.groups import in_order
from ...support.errors import InputError
from ...support.options import option
from ..cells.options import ReadOptions
from .rows import Row


def with_brackets_settled(rows: list[Row], options: ReadOptions, notes: list[str]) -> list[Row]:
    """The rows, with each whole list in brackets read best first, unless it is taken for a tie."""
    if _are_ties(rows, options, notes):
        return rows
    settled = []
    for row in rows:
        if _is_wrapped(row):
            one_by_one = tuple((name,) for name in row.tiers[0])
            settled.append(Row(row.line, row.label, one_by_one))
        else:
            settled.append(row)
    return settled


def _is_wrapped(row: Row) -> bool:
    """Whether one pair of brackets holds the whole list."""
    return bool(row.bracket) and len(row.tiers) == 1


def _are_ties(rows: list[Row], options: ReadOptions, notes: list[str]) -> bool:
    """If one pair of brackets holds each whole list, then as ties they would leave nobody any preference."""
    filled = [row for row in rows if row.tiers]
    wrapped = [row for row in filled if _is_wrapped(row)]
    if all(len(row.tiers[0]) < 2 for row in wrapped):  # both readings are the same
        return True
    if options.brackets is not None:
        return options.brackets == "tie"

    as_lists = option("brackets", "list")
    as_ties = option("brackets", "tie")
    has_braces = any(row.bracket == "}" for row in wrapped)
    # The names in a tie are mostly written in order, and those in a list are not.
    is_shuffled = any(row.tiers[0] != in_order(row.tiers[0]) for row in wrapped)

    if len(wrapped) < len(filled):
        nobody_has_a_preference = all(len(row.tiers) == 1 for row in filled)
        most_are_wrapped = 2 * len(wrapped) > len(filled)
        is_suspect = nobody_has_a_preference or (is_shuffled and most_are_wrapped)
        if is_suspect and not has_braces:
            notes.append(f"brackets round a whole list are read as a tie; if they are not, give {as_lists}")
        return True
    if has_braces and is_shuffled:
        raise InputError(
            "braces hold each whole list, which has two readings: everyone is indifferent "
            f"({as_ties}), or the names come best first ({as_lists})",
            line=wrapped[0].line,
        )
    if has_braces:
        notes.append(f"everyone is indifferent; if the braces only hold each list, give {as_lists}")
        return True
    notes.append(f"brackets hold each whole list, which is read best first; if they are ties, give {as_ties}")
    return False
