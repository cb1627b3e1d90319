"""What a file or a caller says about one group, before it becomes part of a game."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..support.errors import InputError
from ..support.exact import Number, exact, show, within_limit
from ..support.frozen import FrozenDict
from .groups import Group, GroupLike, in_order, members_as_written, show_group, traveller_name

PerMember = Mapping[Any, Number] | Iterable[Number]

SINGLE_MEASURES = ("passenger_hours", "vehicle_hours", "distance", "vehicle_km")

# Further columns that ctg itself writes. Each has a number for each member of a ride.
WAITS = "waits"  # seconds from the time that she asked for to her pick-up; negative if that is early
RIDE_TIMES = "ride_times"  # seconds on board
PICK_UP_ORDER = "pick_up_order"  # from 1
DROP_OFF_ORDER = "drop_off_order"
FILLED_IN = "filled_in"  # 1 where the ride's measures are only assumed

SECONDS_IN_AN_HOUR = 3600

_EMPTY_GROUP = {(), frozenset(), "", "{}", "∅"}


@dataclass(frozen=True, slots=True)
class Measures:
    """What is known of a ride beside its cost. Whatever is not known is None.

    Attributes:
        passenger_hours: The members' time on board, added up.
        vehicle_hours: How long the vehicle drives.
        distance: In km. That of a solo ride is the length of the traveller's direct trip.
        direct_costs: Each member's own time, as money.
        further: Other columns, each with a number for each member, such as `waits` and `ride_times`.
        vehicle_km: How far the vehicle drives.
    """

    passenger_hours: Fraction | None = None
    vehicle_hours: Fraction | None = None
    distance: Fraction | None = None
    direct_costs: tuple[Fraction, ...] | None = None
    further: Mapping[str, tuple[Fraction, ...]] = FrozenDict()
    vehicle_km: Fraction | None = None

    @property
    def is_empty(self) -> bool:
        """Whether nothing is known."""
        is_untimed = self.passenger_hours is None and self.vehicle_hours is None
        has_no_length = self.distance is None and self.vehicle_km is None
        return is_untimed and has_no_length and self.direct_costs is None and not self.further


NO_MEASURES = Measures()


@dataclass(frozen=True, slots=True)
class Ride:
    """A listed group. `shares` and direct costs follow the order of `group`."""

    group: Group
    cost: Fraction
    shares: tuple[Fraction, ...] | None = None
    measures: Measures = NO_MEASURES
    line: int | None = field(default=None, compare=False)

    @classmethod
    def written(
        cls,
        group: GroupLike,
        cost: Number | None,
        shares: PerMember | None = None,
        *,
        passenger_hours: Number | None = None,
        vehicle_hours: Number | None = None,
        distance: Number | None = None,
        direct_costs: PerMember | None = None,
        further: Mapping[str, PerMember] | None = None,
        vehicle_km: Number | None = None,
        line: int | None = None,
    ) -> Ride:
        """From members in any order, with their values in that order. The cost defaults to the shares' sum."""
        members = members_as_written(group)
        ordered = in_order(members)

        def per_member(values: PerMember, what: str) -> tuple[Fraction, ...]:
            by_name = _by_name(values, group, members, what)
            return tuple(_number(by_name[member]) for member in ordered)

        paid = None if shares is None else per_member(shares, "shares")
        if cost is None:
            if paid is None:
                raise InputError(f"the group {show_group(members)} has no cost")
            cost = sum(paid, Fraction(0))

        singles = (passenger_hours, vehicle_hours, distance, vehicle_km)
        known: dict[str, Any] = {
            name: _number(value)
            for name, value in zip(SINGLE_MEASURES, singles, strict=True)
            if value is not None
        }
        if further:
            known["further"] = FrozenDict(
                {name: per_member(values, name) for name, values in further.items()}
            )
        if direct_costs is not None:
            known["direct_costs"] = per_member(direct_costs, "direct costs")
        measures = Measures(**known) if known else NO_MEASURES
        return cls(ordered, _number(cost), paid, measures, line)


def rides_of_costs(costs: Mapping[Any, Number]) -> Iterator[Ride]:
    """A ride for each group and its cost. The empty group, which a cooperative game often lists, is left out."""
    for group, cost in costs.items():
        if group not in _EMPTY_GROUP:
            yield Ride.written(group, cost)
        elif exact(cost) != 0:
            raise InputError(f"a group without members must cost 0, not {show(exact(cost))}")


def ride_values(ride: Ride) -> dict[str, Fraction | tuple[Fraction, ...]]:
    """What is known of a ride, by column."""
    values: dict[str, Any] = {"cost": ride.cost, "shares": ride.shares}
    for name in (*SINGLE_MEASURES, "direct_costs"):
        values[name] = getattr(ride.measures, name)
    known = {name: value for name, value in values.items() if value is not None}
    return {**known, **ride.measures.further}


def _by_name(values: PerMember, group: GroupLike, members: Sequence[str], what: str) -> dict[str, Any]:
    """Each member's value, from values that are given by name or in the order of `members`."""
    if isinstance(values, Mapping):
        by_name = {traveller_name(name): value for name, value in values.items()}
        has_one_each = by_name.keys() == set(members)
    else:
        if isinstance(group, set | frozenset) and len(members) > 1:
            raise InputError(
                f"a set has no order: give the {what} of {show_group(in_order(members))} by name"
            )
        listed = [values] if isinstance(values, str | int | float | Fraction) else list(values)
        by_name = dict(zip(members, listed, strict=False))
        has_one_each = len(listed) == len(members)
    if not has_one_each:
        raise InputError(f"the {what} of {show_group(members)} must be one number for each member")
    return by_name


def _number(value: object) -> Fraction:
    return within_limit(exact(value))
