"""The ways in which rows could be everybody's lists. They differ in who owns a row, and in having a count."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...games.groups import show_name
from ...games.roommates import Roommates, Tiers, check_list
from ...support import limits
from ...support.errors import InputError, LimitError, located
from ..cells.options import ReadOptions
from .rows import Row

_FIRST_NUMBER = {"from-0": 0, "from-1": 1}


@dataclass(frozen=True)
class Reading:
    """One way to take the rows as lists.

    Attributes:
        lists: Each agent's list.
        owner: How a row's owner is known, as a value of the option `owner`.
        has_count: The first row is the number of agents.
        is_owner_dropped: Everyone seemed to put herself first, so those entries were taken for the owners' names.
    """

    lists: dict[str, Tiers]
    owner: str
    has_count: bool
    is_owner_dropped: bool

    @cached_property
    def names_owners(self) -> bool:
        """Whether somebody lists herself before a partner. That is allowed, but more often a misreading."""
        return any((agent,) in tiers[:-1] for agent, tiers in self.lists.items())

    @cached_property
    def is_sensible(self) -> bool:
        """Whether the lists fit together in a way that a misreading would hardly give."""
        if self.is_owner_dropped:
            return True
        if self.names_owners or Roommates(self.lists).one_sided_entries:
            return False
        return self._has_a_pair()

    def _has_a_pair(self) -> bool:
        for agent, tiers in self.lists.items():
            if any(other != agent for tier in tiers for other in tier):
                return True
        return False


class _Layout(NamedTuple):
    """A reading that has yet to be tried."""

    owner: str
    announced: int | None  # the number of agents, if the first row is taken for that
    rows: list[Row]  # those that are lists


def readings_of(rows: list[Row], start: int, count: int | None, options: ReadOptions) -> list[Reading]:
    """The readings that fit, the usual one first.

    Args:
        rows: All the rows.
        start: The place of the first that is not empty.
        count: The number in that row, if it could be the number of agents.
        options: The user's options, which may rule some readings out.

    Raises:
        InputError: If none fits. It is the error of the usual reading, or without a count, of the one
            that got furthest.
    """
    found: list[Reading] = []
    faults: list[InputError] = []
    for layout in _layouts(rows, start, count, options):
        ignores_count = count is not None and layout.announced is None
        if ignores_count and any(reading.has_count and reading.is_sensible for reading in found):
            break
        try:
            with located(line=rows[start].line):
                reading = _reading(layout, options)
        except LimitError:
            raise
        except InputError as error:
            if not ignores_count:
                faults.append(error)
            continue
        # A file that was cut short must not pass as one without a count.
        if ignores_count and not reading.is_sensible:
            continue
        if all(reading.lists != other.lists for other in found):
            found.append(reading)

    if found:
        return found
    if count is not None:
        raise faults[0]
    raise max(faults, key=lambda error: error.line or 0)


def _layouts(rows: list[Row], start: int, count: int | None, options: ReadOptions) -> Iterator[_Layout]:
    """Each way to take the rows that the options allow. Those with a count come first."""
    if any(row.label for row in rows):
        first_list = start if count is None else start + 1
        yield _Layout("label", count, rows[first_list:])
        return
    if options.owner == "label":
        raise InputError("no line has a name and a colon", line=rows[start].line)

    filled = [row for row in rows if row.tiers]
    if options.owner:
        owners = [options.owner]
    elif all(row.tiers[0][0].isdigit() for row in filled):
        owners = ["from-1", "from-0", "first"]
    else:
        owners = ["first"]

    if count is not None:
        for owner in owners:
            yield _Layout(owner, count, rows[start + 1 :])
    if options.first_line == "count":
        return
    for owner in owners:
        yield _Layout(owner, None, filled)
    last_filled = max(place for place, row in enumerate(rows) if row.tiers)
    with_empty_lines = rows[: last_filled + 1]
    if len(with_empty_lines) > len(filled):  # the empty lines among the lists may be empty lists
        for owner in owners:
            yield _Layout(owner, None, with_empty_lines)


def _reading(layout: _Layout, options: ReadOptions) -> Reading:
    """The checked lists of a layout. Raises InputError if it does not fit."""
    owner = layout.owner
    rows = _owned_by_place(layout) if owner in _FIRST_NUMBER else _owned_by_name(layout)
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

    may_repeat_owners = owner != "first" and options.owner in (None, "first")
    is_owner_dropped = may_repeat_owners and _all_start_with_their_owners(lists)
    if is_owner_dropped:
        lists = {agent: tiers[1:] for agent, tiers in lists.items()}
    return Reading(lists, owner, layout.announced is not None, is_owner_dropped)


def _all_start_with_their_owners(lists: dict[str, Tiers]) -> bool:
    some_go_on = any(len(tiers) > 1 for tiers in lists.values())
    return some_go_on and all(tiers[0] == (agent,) for agent, tiers in lists.items() if tiers)


def _owned_by_place(layout: _Layout) -> list[Row]:
    """The rows that are lists, each with its number as its label."""
    first_number = _FIRST_NUMBER[layout.owner]
    filled = [row for row in layout.rows if not row.is_empty]
    if layout.announced is None:
        lists = layout.rows
    elif len(filled) == layout.announced:
        lists = filled
    else:
        lists = _with_empty_lists(layout.rows, layout.announced, first_number)
    return [row._replace(label=str(number)) for number, row in enumerate(lists, first_number)]


def _with_empty_lists(rows: list[Row], count: int, first_number: int) -> list[Row]:
    """Exactly `count` rows, where an empty line is a list too."""
    if count > limits.GROUPS:
        raise LimitError(f"{count:,} agents are past the limit of {limits.GROUPS:,} groups")
    for row in rows[count:]:
        if row.tiers:
            raise InputError(f"more than {count} lists (an empty line is a list too)", line=row.line)
    if len(rows) == count - 1:  # editors drop a last empty line; a file cut short would show in the lists
        last = str(first_number + count - 1)
        if any(last in tier for row in rows for tier in row.tiers):
            raise InputError(f"the list of agent {last} is missing: add an empty line if she accepts nobody")
        return [*rows, Row(None, None, ())]
    if len(rows) < count:
        raise InputError(f"{count} agents are announced, but {len(rows)} lists follow")
    return rows[:count]


def _owned_by_name(layout: _Layout) -> list[Row]:
    """The rows that are lists, each with the name that it starts with as its label."""
    filled = [row for row in layout.rows if not row.is_empty]
    if layout.announced not in (None, len(filled)):
        raise InputError(f"found {len(filled)} lists, not {layout.announced}")
    if layout.owner == "label":
        for row in filled:
            if row.label is None:
                raise InputError("expected a name, a colon and a list", line=row.line)
        return filled

    owned = []
    for row in filled:
        if len(row.tiers[0]) != 1:
            raise InputError("expected the owner's name first", line=row.line)
        (name,) = row.tiers[0]
        owned.append(Row(row.line, name, row.tiers[1:]))
    return owned
