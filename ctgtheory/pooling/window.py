"""The feasible groups among some trips that are close in time, grown one member at a time.

A group is a row of places in the list of trips, with the last to ask first. The groups of one size are sorted.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from itertools import compress, islice, repeat

import numpy as np

from ..games.groups import traveller_order
from ..support.errors import InputError
from .routes import NO_PATH, Legs, Place, Route, Rule, SearchPrices, Trip
from .stop_orders import Array, Requests, Routes, StopOrders

_GROUPS_AT_ONCE = 2048
_BATCHES_AT_ONCE = 2000
_JOINS_AT_ONCE = 30_000


class Window:
    """`trips` are in the order of their times. `feasible` has the groups of the first few, by size, or is empty."""

    def __init__(
        self,
        trips: list[Trip],
        feasible: list[Array],
        legs_among: Callable[[Collection[Place]], Legs],
        rule: Rule,
    ) -> None:
        self._trips, self._rule = trips, rule
        self._feasible = feasible or [np.empty((0, size), int) for size in range(1, rule.capacity + 1)]
        places: dict[Place, int] = {}
        origins, destinations = np.array(
            [[places.setdefault(place, len(places)) for place in (t.origin, t.destination)] for t in trips]
        ).T
        self._legs = legs_among(places)
        direct = self._legs(origins, destinations)[0].tolist()
        for trip in compress(trips, (seconds >= NO_PATH for seconds in direct)):
            cause = f"this trip cannot be driven: no path leads from {trip.origin} to {trip.destination}"
            raise InputError(cause, line=trip.line)
        allowed = np.array([min(int(time) * (1 + rule.detour), NO_PATH - 1) for time in direct], float)
        if rule.is_start_free:  # as floats, 100 * 1.15 is under 115. Seeded cities depend on that
            allowed = allowed.round(6)
        asked = np.array([trip.asked - trips[0].asked for trip in trips], float)
        self._names = np.array([trip.name for trip in trips], object)
        name_ranks = self._names.argsort().argsort()
        self._requests = Requests(
            origins, destinations, asked, allowed, name_ranks, *_prices(trips, rule.prices)
        )
        self._ranks = np.argsort(sorted(range(len(trips)), key=lambda n: traveller_order(trips[n].name)))

    def new_groups(self, count: Callable[[int, int], None]) -> Iterator[Array]:
        """The groups that were not known, in batches. `count` hears at once how many were found, of what size."""
        feasible = self._feasible
        new = np.arange(len(feasible[0]), len(self._trips))[:, None]
        count(len(new), 1)
        for size in range(1, self._rule.capacity + 1):
            if size > 1:
                candidates = self._candidates(feasible[size - 2], len(new))
                new = np.concatenate([feasible[size - 1][:0], *self._with_routes(candidates, count)])
            feasible[size - 1] = np.concatenate([feasible[size - 1], new])
            yield from _batches(new)

    def cheapest_routes(self, groups: Array) -> Iterator[tuple[int, Iterator[Route]]]:
        """Lots of routes that hold each group's cheapest, with their sizes. A lot takes little room until read."""
        groups = np.take_along_axis(groups, self._ranks[groups].argsort(axis=1), axis=1)
        for routes, waits in self._orders(groups).cheapest():
            names = self._names[groups[routes.group].T]
            yield len(routes.group), _written_out(names, routes, waits, self._rule.is_length_time)

    def under_way(self) -> tuple[list[Trip], list[Array]]:
        """The trips that a later one may still meet, and their groups: the start of the next window."""
        stays = self._is_under_way(np.arange(len(self._trips)), -1)
        places = stays.cumsum() - 1
        feasible = [places[groups[stays[groups].all(axis=1)]] for groups in self._feasible]
        return list(compress(self._trips, stays)), feasible

    def _orders(self, groups: Array) -> StopOrders:
        return StopOrders(groups.T, self._requests, self._legs, self._rule)

    def _candidates(self, smaller: Array, new: int) -> Iterator[Array]:
        """Join each of the last `new` groups with earlier ones that differ only at the end, if all parts are there."""
        keys, heads = _keys(smaller), _keys(np.c_[smaller[:, :-1], np.zeros(len(smaller), int)])
        later = np.arange(len(smaller) - new, len(smaller))
        ends = (later - heads.searchsorted(heads[later])).cumsum()
        for first in range(0, ends[-1] if new else 0, _JOINS_AT_ONCE):
            join = np.arange(first, min(first + _JOINS_AT_ONCE, ends[-1]))
            row = ends.searchsorted(join, "right")
            groups = np.c_[smaller[later[row]], smaller[later[row] + join - ends[row], -1]]
            if groups.shape[1] == 2:
                groups = groups[self._can_meet(groups[:, 1], groups[:, 0])]
            for member in range(groups.shape[1] - 2):
                part = _keys(np.delete(groups, member, axis=1))
                groups = groups[keys.take(keys.searchsorted(part), mode="clip") == part]
            yield from _batches(groups)

    def _is_under_way(self, first: Array, second: Array) -> Array:
        """Whether the first traveller may still be on board at the second one's earliest pick-up."""
        asked = self._requests.asked
        return asked[second] - asked[first] <= self._requests.allowed[first] + self._rule.early

    def _can_meet(self, first: Array, second: Array) -> Array:
        """Whether one pick-up can follow the other in time. With one-way streets, each order is another drive."""
        one, other = self._requests.origin[first], self._requests.origin[second]
        gap = self._requests.asked[second] - self._requests.asked[first]
        there, back = self._legs(one, other)[0], self._legs(other, one)[0]
        if self._rule.is_start_free:  # one may be early, and the other late
            waits = self._rule.early + self._rule.wait
        else:  # one of the two is picked up on time
            waits = max(self._rule.early, self._rule.wait)
        return self._is_under_way(first, second) & ((abs(there - gap) <= waits) | (back + gap <= waits))

    def _with_routes(self, candidates: Iterator[Array], count: Callable[[int, int], None]) -> Iterator[Array]:
        """Those that have a route. First guesses are counted first, since in a crowd they soon pass the limit."""
        while True:
            guessed = []
            for groups in islice(candidates, _BATCHES_AT_ONCE):
                has_route = self._orders(groups).first_guesses() < np.inf
                count(*groups[has_route].shape)
                guessed.append((groups, has_route))
            if not guessed:
                return
            for groups, has_route in guessed:
                if len(rest := np.flatnonzero(~has_route)):
                    has_route[rest] = self._orders(groups[rest]).have_routes()
                    count(*groups[rest[has_route[rest]]].shape)
                yield groups[has_route]


def _prices(trips: list[Trip], prices: SearchPrices) -> tuple[Array, Array, Array]:
    """Each traveller's price of a second on board and of a second's wait, and the weight of her wait."""
    on_board = np.array([prices.on_board[trip.name] for trip in trips], float)
    wait = np.array([prices.wait[trip.name] for trip in trips], float)
    if prices.wait_weights is None:
        return on_board, wait, np.ones(len(trips), int)
    weights = [prices.wait_weights[trip.name] for trip in trips]
    # Sums of weights are compared exactly. Python's own integers hold those that could overflow NumPy's.
    return on_board, wait, np.array(weights, np.int64 if max(weights) < 2**55 else object)


def _written_out(names: Array, routes: Routes, waits: Array, is_length_time: bool) -> Iterator[Route]:
    picked, dropped = np.split(routes.times.astype(int), 2)
    orders = (np.take_along_axis(names, turns.argsort(axis=0), axis=0) for turns in np.split(routes.turns, 2))
    groups, on_board, waited, pick_ups, drop_offs = (
        zip(*values.tolist(), strict=True) for values in (names, dropped - picked, waits.astype(int), *orders)
    )
    metres = repeat(None) if is_length_time else routes.length.astype(int).tolist()
    yield from map(Route, groups, on_board, waited, dropped.max(axis=0).tolist(), metres, pick_ups, drop_offs)


def _batches(groups: Array) -> Iterator[Array]:
    return (groups[first : first + _GROUPS_AT_ONCE] for first in range(0, len(groups), _GROUPS_AT_ONCE))


def _keys(groups: Array) -> Array:
    """Each row as bytes, which sort as the rows do."""
    return groups.astype(">u4", order="C").view(f"S{4 * groups.shape[1]}").ravel()
