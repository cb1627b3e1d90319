"""Guessing whose list each row is, and checking that the reading makes sense.

A file may fit several readings. One that is plainly the only sensible one is taken. Otherwise the
error names each, with the options that pick it.
"""

from __future__ import annotations

from ...games.groups import in_order
from ...games.roommates import Roommates, Tiers
from ...support.errors import InputError, unknown_name
from ...support.frozen import FrozenDict
from ...support.options import is_command_line, option
from ..cells.options import ReadOptions
from ..cells.text import Source
from .brackets import with_brackets_settled
from .readings import Reading, readings_of
from .rows import COUNT, LABEL, Row

CHOICES = {
    "owner": ("first", "from-0", "from-1", "label"),
    "first_line": ("count", "list"),
    "brackets": ("list", "tie"),
}

_MEANINGS = {
    "first": "each line starts with its owner",
    "from-0": "the lines are the lists of 0, 1, 2 and so on",
    "from-1": "the lines are the lists of 1, 2, 3 and so on",
}


class UnsettledOwners(InputError):
    """The rows do make lists, but only the user can say whose."""


def announces_lists(source: Source) -> bool:
    """Whether the file announces itself as lists, by a count or a label."""
    _, first = next(source.content_lines(), (0, ""))
    return bool(COUNT.fullmatch(first) or LABEL.match(first))


def from_rows(rows: list[Row], options: ReadOptions, notes: list[str]) -> Roommates:
    """The lists under the one reading that the rows and the options leave."""
    _check_options(options)
    for row in rows:
        if not all(row.tiers):
            raise InputError("a tie is empty", line=row.line)
    notes = list(notes)

    start = next((place for place, row in enumerate(rows) if not row.is_empty), None)
    if start is None:
        raise InputError("found no lists")
    count = _count_in(rows[start], options)
    first_list = start if count is None else start + 1
    body = with_brackets_settled(rows[first_list:], options, notes)
    filled = [row for row in body if row.tiers]
    if options.owner is None:
        _doubt_ranks(filled, count, notes)

    readings = readings_of(rows[:first_list] + body, start, count, options)
    reading = _chosen(readings, options, notes)
    if reading.is_owner_dropped and (reading.has_count or reading.owner == "label"):
        notes.append(
            "every list starts with its owner, which is read as naming her; if everyone likes riding alone "
            f"best, give {option('owner', reading.owner)}"
        )

    lists = reading.lists
    if reading.is_owner_dropped or reading.owner == "first":
        # In `1 (2 3)`, the brackets are seen to hold the whole list only once the owner is taken off.
        # The least is the empty text, unless every row ends with a bracket.
        bracket = min((row.bracket for row in filled), default="")
        owned = [Row(None, agent, tiers, bracket) for agent, tiers in lists.items()]
        settled = with_brackets_settled(owned, options, notes)
        lists = {row.label or "": row.tiers for row in settled}
    ordered = {agent: _ties_in_order(lists[agent]) for agent in in_order(lists)}
    return Roommates(FrozenDict(ordered), tuple(notes))


def _check_options(options: ReadOptions) -> None:
    for name, choices in CHOICES.items():
        value = getattr(options, name)
        if value is not None and value not in choices:
            raise unknown_name(name.replace("_", " "), value, choices)


def _count_in(first: Row, options: ReadOptions) -> int | None:
    """The number in the first row, if that could be the number of agents."""
    entries = [name for tier in first.tiers for name in tier]
    is_one_bare_entry = len(entries) == 1 and not first.label and not first.bracket
    if is_one_bare_entry and COUNT.fullmatch(entries[0]) and options.first_line != "list":
        return int(entries[0])
    if options.first_line == "count":
        raise InputError("expected the number of agents", line=first.line)
    return None


def _doubt_ranks(rows: list[Row], count: int | None, notes: list[str]) -> None:
    """A square of numbers with one number all down its diagonal may be a matrix of ranks."""
    if len(rows) < 3 or any(len(row.tiers) != len(rows) for row in rows):
        return
    diagonal = {row.tiers[place] for place, row in enumerate(rows)}
    if len(diagonal) > 1:
        return
    first = rows[0]
    own_rank = first.tiers[0][0]
    is_as_ctg_writes = own_rank != "0" and (count is not None or first.label)
    other_ranks = [tier[0] for tier in first.tiers if tier != (own_rank,)]
    are_numbers = all(rank.lstrip("-").isdigit() for rank in other_ranks)
    if is_as_ctg_writes or not are_numbers:
        return

    owner = "label" if first.label else "first"
    doubt = (
        f"the diagonal is all {own_rank}, so these may be no preference lists, but a matrix in which each row "
        "ranks the columns: then write each row as a list of partners, best first. If each line is its owner and "
        f"then her list, give {option('owner', owner)}"
    )
    owners = tuple(row.label or row.tiers[0][0] for row in rows)
    if owners != in_order(set(owners)):  # owners who stand in order are hardly a column of ranks
        raise UnsettledOwners(doubt, line=first.line)
    notes.append(doubt)


def _ties_in_order(tiers: Tiers) -> Tiers:
    largest_tie = max(map(len, tiers), default=0)
    if largest_tie <= 1:  # the usual case, which is spared a sort for each entry
        return tiers
    return tuple(in_order(tier) for tier in tiers)


def _chosen(readings: list[Reading], options: ReadOptions, notes: list[str]) -> Reading:
    """The reading to take. Raises InputError if only the user can choose."""
    first = readings[0]
    is_the_only_one = len(readings) == 1
    # The usual readings are those of the files that ctg writes.
    is_usual = first.owner == "label" or (first.owner == "from-1" and first.has_count)
    is_settled_by_user = options.owner and (first.has_count or is_the_only_one)
    if is_settled_by_user or first.is_owner_dropped:
        return first
    if is_the_only_one and (is_usual or not first.names_owners):
        return first

    sensible = [reading for reading in readings if reading.is_sensible]
    if not is_usual:
        if len(sensible) == 1:
            return sensible[0]
        raise _doubt_between(sensible or readings, readings)

    somebody_lists_herself = any((agent,) in tiers for agent, tiers in first.lists.items())
    if somebody_lists_herself and sensible and not first.is_sensible:
        raise _doubt_between([first, *sensible], readings)
    for other in sensible:
        if other is not first and other.has_count:
            alternative = _described(other, may_have_count=True)
            notes.append(
                f"the first line is read as a count, and {_MEANINGS['from-1']}; or else {alternative}"
            )
    return first


def _doubt_between(likely: list[Reading], readings: list[Reading]) -> InputError:
    """The error that asks the user to choose among the `likely` ones of all the readings."""
    if len(readings) == 1:
        meaning = _described(readings[0], may_have_count=False)
        return UnsettledOwners(
            f"somebody lists herself before a partner, so these may be no preference lists. If they are, {meaning}"
        )
    may_have_count = any(reading.has_count for reading in readings)
    meanings = [_described(reading, may_have_count) for reading in likely]
    distinct = list(dict.fromkeys(meanings))
    if len(distinct) == 1:  # so the readings differ only in what they make of empty lines
        return InputError(
            "an empty line may be an empty list, or nothing: put the number of agents above the lists"
        )
    return UnsettledOwners(f"the lists have {len(distinct)} readings: " + "; or ".join(distinct))


def _described(reading: Reading, may_have_count: bool) -> str:
    """A reading in words, with the options that choose it."""
    meaning = _MEANINGS[reading.owner]
    choices = [option("owner", reading.owner)]
    if may_have_count and reading.has_count:
        choices.append(option("first_line", "count"))
    elif may_have_count:
        choices.append(option("first_line", "list"))
        meaning = f"there is no count, and {meaning}"
    separator = " " if is_command_line() else ", "
    return f"{meaning} ({separator.join(choices)})"
