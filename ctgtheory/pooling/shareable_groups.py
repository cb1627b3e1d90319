"""The search for the groups of trips that can share a vehicle. Generated cities and real trips both use it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

from ..games.groups import traveller_order
from ..support import limits
from ..support.errors import InputError, LimitError, unknown_name
from ..support.exact import exact
from .routes import NO_PATH, RideRates, Route, RoutePricer

if TYPE_CHECKING:  # NumPy is imported where it is used, so that commands that pool nothing start sooner
    from .stop_orders import Array, Routes

Place = Any  # a node's name, or a point
Progress = Callable[[int, int], None]

Legs = Callable[[Any, Any], tuple[Any, Any]]
"""From arrays of starts and of ends, as numbers in a list of places, to each quickest drive's seconds and metres."""

STARTS = ("best", "earliest")
STREET_FACTOR = 1.25  # a street route's length over the straight line's

_TRIPS_AT_ONCE = 500
_GROUPS_AT_ONCE = 2048
_BATCHES_AT_ONCE = 2000
_JOINS_AT_ONCE = 30_000


class Trip(NamedTuple):
    """What one traveller asks for, and the line on which a file says so."""

    name: str
    origin: Place
    destination: Place
    asked: int  # the second at which she wants to leave
    line: int | None = None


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
    """Finds the feasible groups, and their cheapest routes.

    A route picks everyone up, then drops everyone off. A start suits it if nobody is picked up more than `wait`
    seconds from her time, and nobody's wait and time on board exceed her direct trip by more than the part
    `detour`. With `start` at `best`, it takes the suitable start with the least total wait, and of several the
    earliest. With `earliest`, it tries only the earliest start with the least total wait. A group is feasible if
    it has a route with a suitable start, and all its subgroups are feasible.

    Trips join in the order of their times, and each meets only those that may still be under way. So
    `legs_among` is asked about a few places at a time, and the work grows linearly with the length of the day.

    Without `rates`, no route is dropped for its price. With `is_length_time`, the legs give their seconds twice,
    and the km are those of that time at the rates' speed.
    """

    def __init__(
        self,
        trips: Sequence[Trip],
        legs_among: Callable[[Collection[Place]], Legs],
        capacity: int,
        detour: float,
        wait: float,
        start: str = "earliest",
        rates: RideRates | None = None,
        *,
        is_length_time: bool = False,
    ) -> None:
        if start not in STARTS:
            raise unknown_name("start", str(start), STARTS)
        self._trips = sorted(trips, key=lambda trip: trip.asked)
        self._legs_among, self._capacity, self._detour, self._wait = legs_among, capacity, detour, wait
        self._is_start_free, self._is_length_time = start == "best", is_length_time
        self._prices = RoutePricer(rates).proportions(is_length_time) if rates else (0.0, 0.0, 0.0)
        self._groups = self._subsets = 0

    def routes(self, progress: Progress | None = None) -> Iterator[Route]:
        """Each group's cheapest route, and any near ties. A trip that cannot be driven is an error with its line.

        Groups are counted before they are priced, so that too many are refused early.
        """
        import numpy as np

        from .stop_orders import StopOrders

        trips, found, done = self._trips, [], 0
        self._names = np.array([trip.name for trip in trips], object)
        in_order = np.array(sorted(range(len(trips)), key=lambda n: traveller_order(trips[n].name)), int)
        place_in_order = in_order.argsort()
        present = np.arange(0)  # the trips in hand. Groups hold places in this list, the last to ask first
        feasible = [np.empty((0, size), int) for size in range(1, self._capacity + 1)]
        while done < len(trips):
            known = len(present)
            present = np.r_[present, done : min(len(trips), done + max(_TRIPS_AT_ONCE, known))]
            self._take_up([trips[n] for n in present])
            batches = list(self._add_groups(feasible, known))
            for count, groups in enumerate(batches, 1):
                order = place_in_order[present[groups]].argsort(axis=1)
                members = np.take_along_axis(groups, order, axis=1).T
                found.append((present[members], *StopOrders(members, self._requests, self._terms).cheapest()))
                if progress:
                    progress(done + (len(present) - known) * count // len(batches), len(trips))
            done += len(present) - known
            stays = self._is_under_way(np.arange(len(present)), -1)
            present, new_places = present[stays], stays.cumsum() - 1
            feasible = [new_places[groups[stays[groups].all(axis=1)]] for groups in feasible]
        while found:
            yield from self._written_out(*found.pop(0))

    def _take_up(self, trips: list[Trip]) -> None:
        """Look up the legs among these trips."""
        import numpy as np

        from .stop_orders import Requests, Terms

        places: dict[Place, int] = {}
        origins, destinations = np.array(
            [[places.setdefault(place, len(places)) for place in (t.origin, t.destination)] for t in trips]
        ).T
        vars(self).pop("_terms", None)  # the old legs may be large: let them go first
        self._terms = Terms(self._legs_among(places), int(self._wait), self._is_start_free, self._prices)
        direct = self._terms.legs(origins, destinations)[0].tolist()
        for trip, seconds in zip(trips, direct, strict=True):
            if seconds >= NO_PATH:
                raise InputError(
                    f"this trip cannot be driven: no path leads from {trip.origin} to {trip.destination}",
                    line=trip.line,
                )
        allowed = np.array([min(int(seconds) * (1 + self._detour), NO_PATH - 1) for seconds in direct], float)
        if self._is_start_free:  # as floats, 100 * 1.15 is under 115. A seeded city depends on that
            allowed = allowed.round(6)
        asked = np.array([trip.asked - trips[0].asked for trip in trips], float)
        ranks = np.array([trip.name for trip in trips], object).argsort().argsort()
        self._requests = Requests(origins, destinations, asked, allowed, ranks)

    def _is_under_way(self, first: Array, second: Array) -> Array:
        asked = self._requests.asked
        return asked[second] - asked[first] <= self._requests.allowed[first] + float(self._wait)

    def _add_groups(self, feasible: list[Array], known: int) -> Iterator[Array]:
        """Add the groups that hold a trip from `known` on, smaller groups first, and give them in batches."""
        import numpy as np

        new = np.arange(known, len(self._requests.asked))[:, None]
        for size in range(1, self._capacity + 1):
            if size == 1:
                self._count(len(new), 1)
            else:
                candidates = self._candidates(feasible[size - 2], len(new))
                new = np.concatenate([np.empty((0, size), int), *self._with_routes(candidates, size)])
            feasible[size - 1] = np.concatenate([feasible[size - 1], new])
            yield from _batches(new)

    def _count(self, groups: int, size: int) -> None:
        self._groups += groups
        self._subsets += groups << size
        if self._groups > limits.GROUPS or self._subsets > limits.SUBSETS:
            limit = f"{limits.GROUPS:,} groups"
            if self._groups <= limits.GROUPS:
                limit = f"{limits.SUBSETS:,} subsets of groups in all"
            raise LimitError(
                f"so many trips can share that the rides are past the limit of {limit}, at groups of {size}: "
                "lower --capacity, --wait or --detour, or take fewer trips"
            )

    def _candidates(self, smaller: Array, new: int) -> Iterator[Array]:
        """Join each of the last `new` of these sorted groups with the earlier ones that differ only at the end."""
        import numpy as np

        keys, heads = _keys(smaller), _keys(np.c_[smaller[:, :-1], np.zeros(len(smaller), int)])
        later = np.arange(len(smaller) - new, len(smaller))
        first = heads.searchsorted(heads[later])
        ends = (later - first).cumsum()
        for start in range(0, ends[-1] if new else 0, _JOINS_AT_ONCE):
            join = np.arange(start, min(start + _JOINS_AT_ONCE, ends[-1]))
            row = ends.searchsorted(join, "right")
            groups = np.c_[smaller[later[row]], smaller[later[row] + join - ends[row], -1]]
            if groups.shape[1] == 2:
                groups = groups[self._can_meet(groups[:, 1], groups[:, 0])]
            for member in range(groups.shape[1] - 2):
                part = _keys(np.delete(groups, member, axis=1))
                groups = groups[keys.take(keys.searchsorted(part), mode="clip") == part]
            yield from _batches(groups)

    def _can_meet(self, first: Array, second: Array) -> Array:
        """Whether one pick-up can follow the other in time. With one-way streets, each order is another drive."""
        origin, legs = self._requests.origin, self._terms.legs
        gap = self._requests.asked[second] - self._requests.asked[first]
        there, back = legs(origin[first], origin[second])[0], legs(origin[second], origin[first])[0]
        waits = self._terms.wait * (2 if self._is_start_free else 1)
        return self._is_under_way(first, second) & ((abs(there - gap) <= waits) | (back + gap <= waits))

    def _with_routes(self, candidates: Iterator[Array], size: int) -> Iterator[Array]:
        """Count and give those that have a route. In a crowd, first guesses alone soon pass the limit."""
        import numpy as np

        from .stop_orders import StopOrders

        while True:
            guessed = []
            for groups in islice(candidates, _BATCHES_AT_ONCE):
                has_route = StopOrders(groups.T, self._requests, self._terms).first_guesses() < np.inf
                guessed.append((groups, has_route))
                self._count(int(has_route.sum()), size)
            if not guessed:
                return
            for groups, has_route in guessed:
                if len(rest := np.flatnonzero(~has_route)):
                    has_route[rest] = StopOrders(groups[rest].T, self._requests, self._terms).have_routes()
                    self._count(int(has_route[rest].sum()), size)
                yield groups[has_route]

    def _written_out(self, members: Array, routes: Routes, waits: Array) -> Iterator[Route]:
        import numpy as np

        size, names, times = len(members), self._names[members[:, routes.group]], routes.times.astype(int)
        orders = (
            np.take_along_axis(names, turns.argsort(axis=0), axis=0) for turns in np.split(routes.turns, 2)
        )
        groups, on_board, waited, pick_ups, drop_offs = (
            zip(*values.tolist(), strict=True)
            for values in (names, times[size:] - times[:size], waits.astype(int), *orders)
        )
        metres = repeat(None) if self._is_length_time else routes.length.astype(int).tolist()
        return map(Route, groups, on_board, waited, times.max(axis=0).tolist(), metres, pick_ups, drop_offs)


def _batches(groups: Array) -> Iterator[Array]:
    return (groups[first : first + _GROUPS_AT_ONCE] for first in range(0, len(groups), _GROUPS_AT_ONCE))


def _keys(groups: Array) -> Array:
    """Each row as bytes, which sort as the rows do."""
    return groups.astype(">u4", order="C").view(f"S{4 * groups.shape[1]}").ravel()
