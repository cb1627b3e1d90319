"""Guessing whose list each row is, and checking that the reading makes sense.

A file may fit several readings. One that is plainly the only sensible one is taken. Otherwise the
error names each, with the options that pick it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ...games.groups import in_order, show_name
from ...games.roommates import Roommates, Tiers, check_list
from ...support import limits
from ...support.errors import InputError, LimitError, located, unknown_name
from ...support.frozen import FrozenDict
from ...support.options import is_command_line, option
from ..cells.options import ReadOptions
from ..cells.text import Source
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


@dataclass(frozen=True)
class _Reading:
    lists: dict[str, Tiers]
    owner: str
    has_count: bool
    is_owner_dropped: bool  # everyone seemed to put herself first

    @cached_property
    def names_owners(self) -> bool:
        """Whether somebody lists herself before a partner. That is allowed, but more often a misreading."""
        return any((agent,) in tiers[:-1] for agent, tiers in self.lists.items())

    @cached_property
    def is_sensible(self) -> bool:
        is_mutual = not self.names_owners and not Roommates(self.lists).one_sided_entries
        pairs = (other != agent for agent, tiers in self.lists.items() for tier in tiers for other in tier)
        return self.is_owner_dropped or (is_mutual and any(pairs))


def announces_lists(source: Source) -> bool:
    """Whether the file announces itself as lists, by a count or a label."""
    _, first = next(source.content_lines(), (0, ""))
    return bool(COUNT.fullmatch(first) or LABEL.match(first))


def from_rows(rows: list[Row], options: ReadOptions, notes: list[str]) -> Roommates:
    """The lists under the one reading that the rows and the options leave."""
    for name, choices in CHOICES.items():
        if getattr(options, name) not in (None, *choices):
            raise unknown_name(name.replace("_", " "), getattr(options, name), choices)
    for row in rows:
        if not all(row.tiers):
            raise InputError("a tie is empty", line=row.line)
    notes = list(notes)
    start = next((n for n, row in enumerate(rows) if row.label or row.tiers), None)
    if start is None:
        raise InputError("found no lists")
    first = rows[start]
    text = first.tiers[0][0] if sum(map(len, first.tiers)) == 1 and not (first.label or first.bracket) else ""
    count = int(text) if COUNT.fullmatch(text) and options.first_line != "list" else None
    if count is None and options.first_line == "count":
        raise InputError("expected the number of agents", line=first.line)
    head = start + (count is not None)
    rows = rows[:head] + _with_brackets_settled(rows[head:], options, notes)
    if options.owner is None:
        _doubt_ranks([row for row in rows[head:] if row.tiers], count, notes)
    reading = _chosen(_readings(rows, start, count, options), options, notes)
    if reading.is_owner_dropped and (reading.has_count or reading.owner == "label"):
        notes.append(
            "every list starts with its owner, which is read as naming her; if everyone likes riding alone "
            f"best, give {option('owner', reading.owner)}"
        )
    brackets = [row.bracket for row in rows[head:] if row.tiers]
    lists = reading.lists
    if reading.is_owner_dropped or reading.owner == "first":  # as in `1 (2 3)`
        own = [Row(None, agent, tiers, min(brackets, default="")) for agent, tiers in lists.items()]
        lists = {row.label or "": row.tiers for row in _with_brackets_settled(own, options, notes)}
    return Roommates(FrozenDict({i: _ties_in_order(lists[i]) for i in in_order(lists)}), tuple(notes))


def _doubt_ranks(rows: list[Row], count: int | None, notes: list[str]) -> None:
    """A square of numbers with one number all down its diagonal may be a matrix of ranks."""
    if len(rows) < 3 or any(len(row.tiers) != len(rows) for row in rows):
        return
    (own, *_), *others = {row.tiers[n] for n, row in enumerate(rows)}
    is_as_ctg_writes = own != "0" and (count is not None or rows[0].label)
    if (
        others
        or is_as_ctg_writes
        or not all(tier[0].lstrip("-").isdigit() for tier in rows[0].tiers if tier != (own,))
    ):
        return
    owner = "label" if rows[0].label else "first"
    doubt = (
        f"the diagonal is all {own}, so these may be no preference lists, but a matrix in which each row ranks the "
        "columns: then write each row as a list of partners, best first. If each line is its owner and then her "
        f"list, give {option('owner', owner)}"
    )
    owners = tuple(row.label or row.tiers[0][0] for row in rows)
    if owners != in_order(set(owners)):  # owners who stand in order are hardly a column of ranks
        raise UnsettledOwners(doubt, line=rows[0].line)
    notes.append(doubt)


def _ties_in_order(tiers: Tiers) -> Tiers:
    return tuple(map(in_order, tiers)) if max(map(len, tiers), default=0) > 1 else tiers


def _with_brackets_settled(rows: list[Row], options: ReadOptions, notes: list[str]) -> list[Row]:
    """If one pair of brackets holds each whole list, then as ties they would leave nobody any preference."""
    filled = [row for row in rows if row.tiers]
    whole = [row for row in filled if row.bracket and len(row.tiers) == 1]
    if options.brackets == "tie" or all(len(row.tiers[0]) < 2 for row in whole):
        return rows
    if options.brackets is None:
        as_lists, as_ties = option("brackets", "list"), option("brackets", "tie")
        if len(whole) < len(filled):
            is_flat = all(len(row.tiers) == 1 for row in filled)
            is_shuffled = any(row.tiers[0] != in_order(row.tiers[0]) for row in whole)
            is_suspect = is_flat or (is_shuffled and 2 * len(whole) > len(filled))
            if is_suspect and all(row.bracket != "}" for row in whole):
                notes.append(
                    f"brackets round a whole list are read as a tie; if they are not, give {as_lists}"
                )
            return rows
        if any(row.bracket == "}" for row in whole):
            if any(row.tiers[0] != in_order(row.tiers[0]) for row in whole):
                raise InputError(
                    "braces hold each whole list, which has two readings: everyone is indifferent "
                    f"({as_ties}), or the names come best first ({as_lists})",
                    line=whole[0].line,
                )
            notes.append(f"everyone is indifferent; if the braces only hold each list, give {as_lists}")
            return rows
        notes.append(
            f"brackets hold each whole list, which is read best first; if they are ties, give {as_ties}"
        )
    return [
        Row(row.line, row.label, tuple((name,) for name in row.tiers[0]))
        if row.bracket and len(row.tiers) == 1
        else row
        for row in rows
    ]


def _readings(rows: list[Row], start: int, count: int | None, options: ReadOptions) -> list[_Reading]:
    """The readings that fit, the usual one first. If none does, the error is that of the one that got furthest."""
    found: list[_Reading] = []
    faults: list[InputError] = []
    for owner, has_count, body in _layouts(rows, start, count, options):
        if count is not None and not has_count and any(r.has_count and r.is_sensible for r in found):
            break
        try:
            with located(line=rows[start].line):
                reading = _reading(
                    _owned(body, owner, count if has_count else None), owner, has_count, options
                )
        except LimitError:
            raise
        except InputError as error:
            if has_count or count is None:
                faults.append(error)
            continue
        # A file that was cut short must not pass as one without a count.
        is_doubtful = count is not None and not has_count and not reading.is_sensible
        if not is_doubtful and all(reading.lists != other.lists for other in found):
            found.append(reading)
    if not found:
        raise max(faults, key=lambda error: error.line or 0) if count is None else faults[0]
    return found


def _layouts(
    rows: list[Row], start: int, count: int | None, options: ReadOptions
) -> Iterator[tuple[str, bool, list[Row]]]:
    """Each way to take the rows: who owns a row, whether the first is a count, and the rows that are lists."""
    if any(row.label for row in rows):
        yield "label", count is not None, rows[start + (count is not None) :]
        return
    if options.owner == "label":
        raise InputError("no line has a name and a colon", line=rows[start].line)
    owners = [options.owner] if options.owner else ["from-1", "from-0", "first"]
    if not options.owner and not all(row.tiers[0][0].isdigit() for row in rows if row.tiers and row.tiers[0]):
        owners = ["first"]
    if count is not None:
        yield from ((owner, True, rows[start + 1 :]) for owner in owners)
    if options.first_line != "count":
        filled = [row for row in rows if row.tiers]
        end = max(n for n, row in enumerate(rows) if row.tiers) + 1
        bodies = [filled]
        if len(filled) < end:  # the empty lines among the lists may be empty lists
            bodies.append(rows[:end])
        for body in bodies:
            yield from ((owner, False, body) for owner in owners)


def _owned(rows: list[Row], owner: str, count: int | None) -> list[Row]:
    """The rows that are lists, each with its owner as its label."""
    filled = [row for row in rows if row.label or row.tiers]
    if owner in ("from-0", "from-1"):
        if count is None:
            lists = rows
        elif len(filled) == count:
            lists = filled
        else:
            lists = _counted(rows, count, owner)
        return [row._replace(label=str(n)) for n, row in enumerate(lists, int(owner[-1]))]
    if count not in (None, len(filled)):
        raise InputError(f"found {len(filled)} lists, not {count}")
    for row in filled:
        if row.label is None and (owner == "label" or len(row.tiers[0]) != 1):
            wanted = "a name, a colon and a list" if owner == "label" else "the owner's name first"
            raise InputError(f"expected {wanted}", line=row.line)
    return filled if owner == "label" else [Row(r.line, r.tiers[0][0], r.tiers[1:]) for r in filled]


def _counted(rows: list[Row], count: int, owner: str) -> list[Row]:
    if count > limits.GROUPS:
        raise LimitError(f"{count:,} agents are past the limit of {limits.GROUPS:,} groups")
    for row in rows[count:]:
        if row.tiers:
            raise InputError(f"more than {count} lists (an empty line is a list too)", line=row.line)
    if len(rows) == count - 1:  # editors drop a last empty line; a file cut short would show in the lists
        last = str(count - (owner == "from-0"))
        if any(last in tier for row in rows for tier in row.tiers):
            raise InputError(f"the list of agent {last} is missing: add an empty line if she accepts nobody")
        return [*rows, Row(None, None, ())]
    if len(rows) < count:
        raise InputError(f"{count} agents are announced, but {len(rows)} lists follow")
    return rows[:count]


def _reading(rows: list[Row], owner: str, has_count: bool, options: ReadOptions) -> _Reading:
    lists: dict[str, Tiers] = {}
    for row in rows:
        if row.label in lists:
            raise InputError(f"{show_name(row.label)} has two lists", line=row.line)
        lists[row.label or ""] = row.tiers
    for row, (agent, tiers) in zip(rows, lists.items(), strict=True):
        with located(line=row.line):
            check_list(agent, tiers, lists)
    if owner == "first" and options.owner is None and not any(lists.values()):
        raise InputError("nobody lists anybody")
    is_dropped = (
        owner != "first"
        and options.owner in (None, "first")
        and any(len(tiers) > 1 for tiers in lists.values())
        and all(tiers[0] == (agent,) for agent, tiers in lists.items() if tiers)
    )
    return _Reading(
        {i: tiers[1:] for i, tiers in lists.items()} if is_dropped else lists, owner, has_count, is_dropped
    )


def _chosen(readings: list[_Reading], options: ReadOptions, notes: list[str]) -> _Reading:
    first, *others = readings
    is_usual = first.owner == "label" or (first.owner == "from-1" and first.has_count)
    is_settled = options.owner and (first.has_count or not others)
    if is_settled or first.is_owner_dropped or (not others and (is_usual or not first.names_owners)):
        return first
    sensible = [reading for reading in readings if reading.is_sensible]
    lists_herself = any((agent,) in tiers for agent, tiers in first.lists.items())
    if is_usual and (not sensible or first.is_sensible or not lists_herself):
        notes += [
            f"the first line is read as a count, and {_MEANINGS['from-1']}; or else {_described(r, True)}"
            for r in sensible
            if r is not first and r.has_count
        ]
        return first
    if len(sensible) == 1 and not is_usual:
        return sensible[0]
    if not others:
        raise UnsettledOwners(
            f"somebody lists herself before a partner, so these may be no preference lists. If they are, "
            f"{_described(first, False)}"
        )
    named = [first, *sensible] if is_usual else sensible or readings
    has_count = any(reading.has_count for reading in readings)
    described = list(dict.fromkeys(_described(reading, has_count) for reading in named))
    if len(described) == 1:
        raise InputError(
            "an empty line may be an empty list, or nothing: put the number of agents above the lists"
        )
    raise UnsettledOwners(f"the lists have {len(described)} readings: " + "; or ".join(described))


def _described(reading: _Reading, may_have_count: bool) -> str:
    """A reading in words, with the options that choose it."""
    meaning, choice = _MEANINGS[reading.owner], option("owner", reading.owner)
    if may_have_count:
        choice += " " if is_command_line() else ", "
        choice += option("first_line", "count" if reading.has_count else "list")
        if not reading.has_count:
            meaning = f"there is no count, and {meaning}"
    return f"{meaning} ({choice})"
