"""The checks that listed rides must pass to become a game, and a game's listing as a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from ..support.errors import InputError, at
from ..support.exact import readable, show
from ..support.frozen import FrozenDict
from ..support.tables import Table, in_full
from .groups import Group, show_group, show_name
from .rides import Ride

_MOST_GROUPS_PRINTED = 40
Costs = Mapping[Group, Fraction]
GivenShares = Mapping[Group, tuple[Fraction, ...]] | None


def by_group(rides: Iterable[Ride]) -> dict[Group, Ride]:
    """A row repeated exactly is harmless; two different rows for one group are an error."""
    seen: dict[Group, Ride] = {}
    for ride in rides:
        first = seen.setdefault(ride.group, ride)
        if first is ride or first == ride:
            continue
        if _differ_only_in_data(first, ride):
            seen[ride.group] = _with_agreed_data(first, ride)
            continue
        what = "two different rows"
        if first.cost != ride.cost:
            what = f"two costs, {show(first.cost)} and {show(ride.cost)}"
        earlier = f" (see also {at(first.line)})" if first.line else ""
        raise InputError(f"the group {show_group(ride.group)} has {what}{earlier}", line=ride.line)
    return seen


def _differ_only_in_data(first: Ride, second: Ride) -> bool:
    with_same_data = replace(second.measures, further=first.measures.further)
    return first == replace(second, measures=with_same_data)


def _with_agreed_data(first: Ride, second: Ride) -> Ride:
    """A further column may only number the rows. Where two rows differ in it, neither value is kept."""
    agreed = first.measures.further.items() & second.measures.further.items()
    return replace(first, measures=replace(first.measures, further=FrozenDict(sorted(agreed))))


def require_solo_costs(listed: Mapping[Group, Ride], travellers: set[str]) -> None:
    """Refuse a group with a member who is not among the travellers."""
    if not travellers.issuperset(chain.from_iterable(listed)):
        ride, member = next((r, i) for r in listed.values() for i in r.group if i not in travellers)
        raise InputError(f"traveller {show_name(member)} has no solo cost", line=ride.line)


def given_shares(listed: Mapping[Group, Ride], groups: Iterable[Group]) -> GivenShares:
    """The shares in every group, if the rides have any. A group that is not listed is worse than riding alone."""
    if all(ride.shares is None for ride in listed.values()):
        return None
    shares: dict[Group, tuple[Fraction, ...]] = {}
    for group in groups:
        ride = listed.get(group)
        if ride is None:
            shares[group] = tuple(shares[member,][0] + 1 for member in group)
        elif ride.shares is None and len(group) > 1:
            raise InputError(f"{show_group(group)} has no shares, though other groups do", line=ride.line)
        else:
            shares[group] = ride.shares or (ride.cost,)
    return FrozenDict(shares)


def table_of(groups: Sequence[Group], costs: Costs, shares: GivenShares) -> Table:
    """A row for each of these groups."""
    rows = [[show_group(group), in_full(costs[group])] for group in groups]
    if shares is None:
        return Table.of(["group", "cost"], rows)
    paid = (" ".join(map(readable, shares[group])) for group in groups)
    return Table.of(["group", "cost", "shares"], ([*row, p] for row, p in zip(rows, paid, strict=True)))


def abridged(title: str, groups: tuple[Group, ...], costs: Costs, shares: GivenShares) -> str:
    """The table as text. A long one gives way to the title and its two ends."""
    if len(groups) <= _MOST_GROUPS_PRINTED:
        return str(table_of(groups, costs, shares))
    shown = table_of(groups[:5] + groups[-5:], costs, shares)
    return f"{title}\n{shown}\nThese are the first and last five groups: .table() has them all."
