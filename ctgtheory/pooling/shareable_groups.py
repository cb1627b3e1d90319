"""The search for the groups of trips that can share a vehicle. Generated cities and real trips both use it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import accumulate, pairwise, permutations
from typing import Any, NamedTuple

from ..games.groups import in_order, one_fewer
from ..support import limits
from ..support.errors import InputError, LimitError
from ..support.exact import exact
from .routes import RideRates, Route

Place = Any  # a node's name, or a point
Progress = Callable[[int, int], None]
Numbers = tuple[int, ...]  # a group, as its members' places in the order of the times asked for

NO_PATH = 2**30  # seconds or metres
STREET_FACTOR = 1.25  # a street route's length over the straight line's

_TRIPS_AT_ONCE = 500


class Trip(NamedTuple):
    """What one traveller asks for, and the line on which a file says so."""

    name: str
    origin: Place
    destination: Place
    asked: int  # the second at which she wants to leave
    line: int | None = None


class Legs(NamedTuple):
    """The quickest drive from one place to another, in whole seconds and metres."""

    seconds: Callable[[Place, Place], int]
    metres: Callable[[Place, Place], int] | None = None  # by default, the time at the rates' speed


def check_rule(capacity: int, detour: float, wait: float, rates: RideRates) -> None:
    """Refuse a rule for rides that is out of range."""
    if capacity < 1:
        raise InputError("the capacity must be at least 1")
    if capacity > limits.CITY_CAPACITY:
        raise LimitError(
            f"the capacity is at most {limits.CITY_CAPACITY} here: every order of stops is tried"
        )
    if not (0 <= detour < 1e9 and 0 <= wait < 1e9 and 1e-9 < exact(rates.speed) < 1e9):
        raise InputError("detour and wait cannot be negative or endless, and the speed must be positive")


class RideSearch:
    """Finds every allowed route of every feasible group.

    A route picks everyone up, then drops everyone off. It is allowed if nobody is picked up more than `wait`
    seconds from her time, and nobody's wait and time on board exceed her direct trip by more than the part
    `detour`. A group is feasible if it has such a route and all its subgroups are feasible.

    Trips join in the order of their times, and each meets only those that may still be under way. So
    `legs_among` is asked about a few places at a time, and the work grows linearly with the length of the day.
    """

    def __init__(
        self,
        trips: Sequence[Trip],
        legs_among: Callable[[Collection[Place]], Legs],
        capacity: int,
        detour: float,
        wait: float,
    ) -> None:
        self._trips = sorted(trips, key=lambda trip: trip.asked)
        self._legs_among, self._capacity, self._detour, self._wait = legs_among, capacity, detour, wait
        self._allowed: list[float] = []  # each trip's longest wait and time on board together
        self._feasible: set[Numbers] = set()
        self._earlier_partners: dict[int, list[int]] = defaultdict(list)

    def routes(self, progress: Progress | None = None) -> Iterator[Route]:
        """The routes, trip by trip. A trip that cannot be driven is an error with its line."""
        trips, under_way, known = self._trips, list[int](), 0
        for new, trip in enumerate(trips):
            under_way = [n for n in under_way if trip.asked - trips[n].asked <= self._allowed[n] + self._wait]
            if new == known:
                known = new + max(_TRIPS_AT_ONCE, len(under_way))
                coming = [*(trips[n] for n in under_way), *trips[new:known]]
                self._legs = Legs(max)  # the old legs may be large: let them go first
                self._legs = self._legs_among({p: None for t in coming for p in (t.origin, t.destination)})
            direct = self._legs.seconds(trip.origin, trip.destination)
            if direct >= NO_PATH:
                raise InputError(
                    f"this trip cannot be driven: no path leads from {trip.origin} to {trip.destination}",
                    line=trip.line,
                )
            self._allowed.append(direct * (1 + self._detour))
            yield from self._routes_with(new, under_way)
            under_way.append(new)
            if progress:
                progress(new + 1, len(trips))

    def _routes_with(self, new: int, under_way: list[int]) -> Iterator[Route]:
        """The routes of the groups in which `new` is the last to ask, smaller groups first."""
        candidates: list[Numbers] = [(new,)]
        for size in range(1, self._capacity + 1):
            found = []
            for group in candidates:
                if routes := list(self._routes_of(group)):
                    yield from routes
                    found.append(group)
                    self._feasible.add(group)
                    if len(self._feasible) > limits.GROUPS:
                        raise LimitError(f"the rides are past the limit of {limits.GROUPS:,} groups")
            if size == self._capacity:
                break
            if size == 1:
                candidates = [(n, new) for n in under_way if self._can_meet(n, new)]
                continue
            if size == 2:
                self._earlier_partners[new] = [first for first, _ in found]
            larger = ((n, *group) for group in found for n in self._earlier_partners[group[0]])
            candidates = [group for group in larger if self._feasible.issuperset(one_fewer(group))]

    def _can_meet(self, first: int, second: int) -> bool:
        """Whether one pick-up can follow the other in time. With one-way streets, each order is another drive."""
        one, other, seconds = self._trips[first], self._trips[second], self._legs.seconds
        gap = other.asked - one.asked
        return abs(seconds(one.origin, other.origin) - gap) <= self._wait or (
            gap <= self._wait and seconds(other.origin, one.origin) + gap <= self._wait
        )

    def _routes_of(self, group: Numbers) -> Iterator[Route]:
        trips, seconds = self._trips, self._legs.seconds
        for pick_ups in permutations(group):
            legs = [seconds(trips[a].origin, trips[b].origin) for a, b in pairwise(pick_ups)]
            picked = dict(zip(pick_ups, accumulate(legs, initial=0), strict=True))
            starts = [trips[n].asked - picked[n] for n in group]
            start = sorted(starts)[(len(starts) - 1) // 2]  # a median gives the least waiting in all
            if max(max(starts) - start, start - min(starts)) > self._wait:
                continue
            waits = {n: abs(start - wanted) for n, wanted in zip(group, starts, strict=True)}
            latest = {n: picked[n] + self._allowed[n] - waits[n] for n in group}
            for dropped in self._drop_offs(trips[pick_ups[-1]].origin, picked[pick_ups[-1]], latest):
                yield self._route(picked, dropped, waits)

    def _drop_offs(self, place: Place, clock: int, latest: dict[int, float]) -> Iterator[dict[int, int]]:
        """The arrival times for each order in which nobody is late."""
        if not latest:
            yield {}
        for n in latest:
            arrival = clock + self._legs.seconds(place, self._trips[n].destination)
            if arrival <= min(latest.values()):
                others = {other: time for other, time in latest.items() if other != n}
                for rest in self._drop_offs(self._trips[n].destination, arrival, others):
                    yield {n: arrival} | rest

    def _route(self, picked: dict[int, int], dropped: dict[int, int], waits: dict[int, int]) -> Route:
        trips, metres = self._trips, self._legs.metres
        numbers = {trips[n].name: n for n in picked}
        group = in_order(numbers)
        stops = [*(trips[n].origin for n in picked), *(trips[n].destination for n in dropped)]
        return Route(
            group,
            tuple(dropped[numbers[name]] - picked[numbers[name]] for name in group),
            tuple(waits[numbers[name]] for name in group),
            max(dropped.values()),
            None if metres is None else sum(map(metres, stops, stops[1:])),
            tuple(numbers),
            tuple(trips[n].name for n in dropped),
        )
