"""Split a choice into *parts*: sets of travellers whom no group and no condition links to the rest."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...games.matchings import partitions
from .choice import Choice, Conditions
from .indexing import Numbers, as_lists, places_by_label
from .numbering import NO_GROUP, NOBODY

MOST_GROUPS_TO_TRY = 16  # a part this small is quicker to enumerate than to hand to a solver

_FIXED, _SMALL, _FIRST_LARGE = 0, 1, 2

Matchings = list[list[int]]
"""Matchings of one part, each as the game's numbers of its groups."""


class Parts(NamedTuple):
    """A matching of the choice is the fixed groups, with one matching of each small part and of each large one.

    Attributes:
        fixed: The game's numbers of the groups that are alone in their parts, and so ride in every matching.
        small: For each small part, all its matchings.
        large: Each of the other parts, as a choice of its own.
    """

    fixed: list[int]
    small: list[Matchings]
    large: list[Choice]


def parts_of(choice: Choice) -> Parts:
    """Each condition must have a host or an outsider, as it does after narrowing."""
    member = choice.members[:, 0]
    blocks = [_without_idle_outsiders(block, member) for block in choice.conditions]
    choice = Choice(
        choice.groups, choice.members, choice.traveller_count, choice.listed, choice.owners, blocks
    )
    first_of_part = _first_linked_traveller(choice)

    # These three have an entry for each traveller, which counts if she is the first of her part.
    group_counts = np.bincount(first_of_part[member], minlength=choice.traveller_count)
    is_open = group_counts > 1
    for block in blocks:
        is_open[first_of_part[_named_traveller(block, member)]] = True
    is_large = is_open & (group_counts > MOST_GROUPS_TO_TRY)

    # The small parts are many, so they are cut out together, and told apart afterwards.
    large_count = np.count_nonzero(is_large)
    piece_of_part = np.where(is_open, _SMALL, _FIXED)
    piece_of_part[is_large] = _FIRST_LARGE + np.arange(large_count)
    piece_of = piece_of_part[first_of_part]
    fixed, small, *large = _cut(choice, piece_of, _FIRST_LARGE + int(large_count))
    small_parts = first_of_part[piece_of == _SMALL].tolist()
    return Parts(fixed.groups.tolist(), _enumerated(small, small_parts), large)


def _named_traveller(block: Conditions, member: Numbers) -> Numbers:
    """For each condition, a traveller whom it concerns: a host's member, or else the outsider with most choice."""
    if block.hosts.shape[1]:
        return member[block.hosts[:, 0]]
    widest = (block.high - block.low).argmax(axis=1)
    outsiders: Numbers = block.outsiders[np.arange(block.length), widest]
    return outsiders


def _without_idle_outsiders(block: Conditions, member: Numbers) -> Conditions:
    """An outsider who can never be content links nothing. Her column gets another traveller, content nowhere."""
    is_idle = block.high == block.low
    outsiders = np.where(is_idle, _named_traveller(block, member)[:, None], block.outsiders)
    low, high = np.where(is_idle, 0, block.low), np.where(is_idle, 0, block.high)
    return Conditions(block.hosts, outsiders, low, high, block.shared)


def _first_linked_traveller(choice: Choice) -> Numbers:
    """For each traveller, the lowest number in her part."""
    member = choice.members[:, 0]
    one_ends, other_ends = [choice.owners], [member[choice.listed]]
    for block in choice.conditions:
        named = _named_traveller(block, member)
        for column in (*member[block.hosts].T, *block.outsiders.T):
            one_ends.append(named)
            other_ends.append(column)
    one_end, other_end = np.concatenate(one_ends), np.concatenate(other_ends)

    # Each traveller points to one of a lower number in her part, or to herself. Each pass makes the higher end of
    # every link point to the lower, and then follows the pointers to their ends.
    first = np.arange(choice.traveller_count)
    while True:
        is_apart = one_end != other_end
        if not is_apart.any():
            return first
        one_end, other_end = one_end[is_apart], other_end[is_apart]
        np.minimum.at(first, np.maximum(one_end, other_end), np.minimum(one_end, other_end))
        while (first[first] != first).any():
            first = first[first]
        one_end, other_end = first[one_end], first[other_end]


def _cut(choice: Choice, piece_of: Numbers, piece_count: int) -> list[Choice]:
    """A choice for each piece, with its own numbers. `piece_of` gives each traveller's, and splits no part."""
    member = choice.members[:, 0]
    travellers = places_by_label(piece_of, piece_count)
    groups = places_by_label(piece_of[member], piece_count)
    entries = places_by_label(piece_of[choice.owners], piece_count)
    rows = [
        places_by_label(piece_of[_named_traveller(block, member)], piece_count) for block in choice.conditions
    ]

    # The last entries turn NOBODY and NO_GROUP into themselves.
    new_traveller = np.full(choice.traveller_count + 1, NOBODY)
    new_group = np.full(len(choice.groups) + 1, NO_GROUP)
    pieces = []
    for piece in range(piece_count):
        new_traveller[travellers[piece]] = np.arange(len(travellers[piece]))
        new_group[groups[piece]] = np.arange(len(groups[piece]))
        blocks = []
        for block, rows_by_piece in zip(choice.conditions, rows, strict=True):
            if len(rows_by_piece[piece]):
                hosts, outsiders, low, high, shared = block.selected(rows_by_piece[piece])
                blocks.append(
                    Conditions(new_group[hosts], new_traveller[outsiders], low, high, new_group[shared])
                )
        listed = new_group[choice.listed[entries[piece]]]
        owners = new_traveller[choice.owners[entries[piece]]]
        members = new_traveller[choice.members[groups[piece]]]
        pieces.append(
            Choice(choice.groups[groups[piece]], members, len(travellers[piece]), listed, owners, blocks)
        )
    return pieces


class _PlainCondition(NamedTuple):
    hosts: set[int]
    content: set[int]  # the groups in which some outsider is content


def _enumerated(choice: Choice, part_of: list[int]) -> list[Matchings]:
    """The matchings of each part of a choice, by trying all. `part_of` names each traveller's part."""
    options = as_lists(choice.listed, choice.starts)
    travellers_in = defaultdict(list)
    members: list[list[int]] = [[] for _ in choice.groups]
    for traveller, own in enumerate(options):
        travellers_in[part_of[traveller]].append(traveller)
        for group in own:
            members[group].append(traveller)

    groups_in: dict[int, dict[tuple[int, ...], int]] = defaultdict(dict)
    for group, own in enumerate(members):
        groups_in[part_of[own[0]]][tuple(own)] = group

    conditions_in = defaultdict(list)
    for block in choice.conditions:
        for hosts, outsiders, lows, highs, _ in zip(*(array.tolist() for array in block), strict=True):
            content = set()
            for outsider, low, high in zip(outsiders, lows, highs, strict=True):
                content.update(options[outsider][low:high])
            named = members[hosts[0]][0] if hosts else outsiders[0]
            conditions_in[part_of[named]].append(_PlainCondition(set(hosts), content))

    games_number = choice.groups.tolist()
    found = []
    for part, travellers in travellers_in.items():
        number_of = groups_in[part]
        matchings = []
        for partition in partitions(travellers, number_of):
            riding = {number_of[group] for group in partition}
            if not any(
                hosts <= riding and riding.isdisjoint(content) for hosts, content in conditions_in[part]
            ):
                matchings.append([games_number[group] for group in riding])
        found.append(matchings)
    return found
