"""What a move asks of the lists, in a game of pairs where lists are strict and riding alone comes last."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping

from ctgtheory import Group, Move

Preference = tuple[str, str, str]
"""The first traveller prefers the second to the third."""


def partners_in(groups: Iterable[Group]) -> dict[str, str | None]:
    """Each member's partner, or None if she rides alone."""
    partners: dict[str, str | None] = {}
    for group in groups:
        if len(group) == 1:
            partners[group[0]] = None
        else:
            first, second = group
            partners[first] = second
            partners[second] = first
    return partners


def preferences_needed(move: Move, partners: Mapping[str, str | None]) -> list[Preference] | None:
    """The preferences under which a move blocks a matching, or None if it blocks it under no lists.

    The move's hosts must ride in the matching, and its `better` must be `operator.lt` or `operator.le`.

    Args:
        move: The move.
        partners: The matching, as `partners_in` gives it.

    >>> swap = Move(forms=[("A", "C")], gain=["A", "C"])
    >>> preferences_needed(swap, partners_in([("A", "B"), ("C",)]))
    [('A', 'C', 'B')]
    """
    new_partners = partners_in(move.forms)
    needed = []
    for traveller in (*move.gain, *move.agree):
        old = partners[traveller]
        new = new_partners[traveller]
        if new == old:
            must_gain_strictly = traveller in move.gain and move.better is operator.lt
            if must_gain_strictly:
                return None
        elif new is None:
            return None  # she would lose, as riding alone comes last
        elif old is not None:  # if she rides alone now, any partner is a gain
            needed.append((traveller, new, old))
    return needed
