"""Sets of travellers that nothing links to the rest, found without arrays: for tiny games and short lists."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..games.groups import Group
from ..notions.conditions import Condition


class Linked(NamedTuple):
    """Some travellers and their groups, each in the order given."""

    travellers: list[str]
    groups: list[Group]


def linked_sets(
    travellers: Sequence[str], groups: Sequence[Group], conditions: Iterable[Condition] = ()
) -> list[Linked]:
    """Split the travellers so that each group, and each condition, stays within one set."""
    links = list(groups)
    for condition in conditions:
        links.append(condition.outsiders + tuple(host[0] for host in condition.hosts))

    # The travellers of one set share one list. Where a link joins two lists, the shorter moves into the longer.
    set_of = {traveller: [traveller] for traveller in travellers}
    for link in links:
        for member in link[1:]:
            longer, shorter = set_of[link[0]], set_of[member]
            if longer is shorter:
                continue
            if len(shorter) > len(longer):
                longer, shorter = shorter, longer
            longer += shorter
            for moved in shorter:
                set_of[moved] = longer

    found: dict[str, Linked] = {}
    for traveller in travellers:
        name = set_of[traveller][0]
        if name not in found:
            found[name] = Linked([], [])
        found[name].travellers.append(traveller)
    for group in groups:
        found[set_of[group[0]][0]].groups.append(group)
    return list(found.values())
