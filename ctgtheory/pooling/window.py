"""The feasible groups among some trips that are close in time, grown one member at a time.

A group is a row of positions in the list of trips, with the last to ask first. The groups of one size are the rows of
one array, in sorted order. A group is feasible only if its subgroups are, so each size is built from the one below.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import compress, islice, repeat

import numpy as np

from ..games.groups import traveller_order
from ..support.errors import InputError
from .routes import NO_PATH, Legs, Place, Route, Rule, SearchPrices, Trip
from .starts import Array, Requests
from .stop_orders import Routes, StopOrders

Count = Callable[[int, int], None]
"""Hears how many more feasible groups have been found, and of what size. It may refuse to go on."""

_GROUPS_AT_ONCE = 2048
_BATCHES_AT_ONCE = 2000
_JOINS_AT_ONCE = 30_000


class Window:
    """Some trips, in the order of their times, and their feasible groups.

    Args:
        trips: Those still under way from the window before, and then new ones.
        feasible: The groups of the former, in an array for each size. For the first window it is empty.
        legs_among: Gives the drives between some places.
        rule: What allows a route.
    """

    def __init__(
        self,
        trips: list[Trip],
        feasible: list[Array],
        legs_among: Callable[[Collection[Place]], Legs],
        rule: Rule,
    ) -> None:
        self._trips = trips
        self._rule = rule
        self._feasible = feasible or [np.empty((0, size), int) for size in range(1, rule.capacity + 1)]

        place_numbers: dict[Place, int] = {}
        for trip in trips:
            place_numbers.setdefault(trip.origin, len(place_numbers))
            place_numbers.setdefault(trip.destination, len(place_numbers))
        origins = np.array([place_numbers[trip.origin] for trip in trips])
        destinations = np.array([place_numbers[trip.destination] for trip in trips])
        self._legs = legs_among(place_numbers)
        direct_seconds, _ = self._legs(origins, destinations)

        self._names = np.array([trip.name for trip in trips], object)
        # The `argsort` of an order is the rank that each item has in it.
        in_traveller_order = sorted(range(len(trips)), key=lambda n: traveller_order(trips[n].name))
        self._traveller_ranks = np.argsort(in_traveller_order)
        on_board_prices, wait_prices, wait_weights = _prices(trips, rule.prices)
        self._requests = Requests(
            origin=origins,
            destination=destinations,
            asked=np.array([trip.asked - trips[0].asked for trip in trips], float),
            allowed=_allowances(trips, direct_seconds.tolist(), rule),
            rank=self._names.argsort().argsort(),
            on_board_price=on_board_prices,
            wait_price=wait_prices,
            wait_weight=wait_weights,
        )

    def new_groups(self, count: Count) -> Iterator[Array]:
        """The feasible groups that have a new trip in them, in batches, from the smallest size up."""
        feasible = self._feasible  # those of a size are at `size - 1`
        old_trips = len(feasible[0])
        new = np.arange(old_trips, len(self._trips))[:, None]
        count(len(new), 1)
        for size in range(1, self._rule.capacity + 1):
            if size > 1:
                candidates = self._candidates(feasible[size - 2], new_count=len(new))
                no_groups = np.empty((0, size), int)
                new = np.concatenate([no_groups, *self._with_routes(candidates, count)])
            feasible[size - 1] = np.concatenate([feasible[size - 1], new])
            yield from _batches(new)

    def cheapest_routes(self, groups: Array) -> Iterator[tuple[int, Iterator[Route]]]:
        """Lots of routes that hold each group's cheapest, with their sizes. A lot takes little room until read."""
        member_order = self._traveller_ranks[groups].argsort(axis=1)  # as a game writes a group
        groups = np.take_along_axis(groups, member_order, axis=1)
        for routes, waits in self._orders(groups).cheapest():
            names = self._names[groups[routes.group].T]
            yield len(routes.group), _written_out(names, routes, waits, self._rule.is_length_time)

    def under_way(self) -> tuple[list[Trip], list[Array]]:
        """The trips that a later one may still meet, and their groups: the start of the next window."""
        last_trip = len(self._trips) - 1
        stays = self._is_under_way(np.arange(len(self._trips)), last_trip)
        next_positions = stays.cumsum() - 1
        feasible = []
        for groups in self._feasible:
            staying = groups[stays[groups].all(axis=1)]
            feasible.append(next_positions[staying])
        return list(compress(self._trips, stays)), feasible

    def _orders(self, groups: Array) -> StopOrders:
        return StopOrders(groups.T, self._requests, self._legs, self._rule)

    def _candidates(self, smaller: Array, new_count: int) -> Iterator[Array]:
        """Batches of the groups of one more member, all of whose subgroups are feasible.

        `smaller` has the feasible groups of one size, of which the last `new_count` are new.
        """
        feasible_keys = _keys(smaller)
        for groups in _joins(smaller, new_count):
            size = groups.shape[1]
            if size == 2:
                groups = groups[self._can_meet(groups[:, 1], groups[:, 0])]
            # Without either of its last two members, a group is one of the two that were joined.
            for member in range(size - 2):
                subgroup_keys = _keys(np.delete(groups, member, axis=1))
                nearest = feasible_keys.take(feasible_keys.searchsorted(subgroup_keys), mode="clip")
                groups = groups[nearest == subgroup_keys]
            yield from _batches(groups)

    def _is_under_way(self, first: Array, second: Array) -> Array:
        """Whether the first traveller may still be on board at the second one's earliest pick-up."""
        asked = self._requests.asked
        return asked[second] - asked[first] <= self._requests.allowed[first] + self._rule.early

    def _can_meet(self, first: Array, second: Array) -> Array:
        """Whether one pick-up can follow the other in time. The first traveller asked no later than the second."""
        first_origin, second_origin = self._requests.origin[first], self._requests.origin[second]
        gap = self._requests.asked[second] - self._requests.asked[first]
        # With one-way streets, each order is another drive.
        there, _ = self._legs(first_origin, second_origin)
        back, _ = self._legs(second_origin, first_origin)
        if self._rule.is_start_free:  # one may be early, and the other late
            slack = self._rule.early + self._rule.wait
        else:  # one of the two is picked up on time
            slack = max(self._rule.early, self._rule.wait)
        fits_in_order = abs(there - gap) <= slack
        fits_reversed = back + gap <= slack
        return self._is_under_way(first, second) & (fits_in_order | fits_reversed)

    def _with_routes(self, candidates: Iterator[Array], count: Count) -> Iterator[Array]:
        """The candidates that have an allowed route.

        Many batches get a quick guess before any gets the full search. In a crowd, the guesses alone soon pass the
        limit on groups, and then the slow part is never begun.
        """
        while True:
            guessed = []
            for groups in islice(candidates, _BATCHES_AT_ONCE):
                has_route = self._orders(groups).first_guesses() < np.inf
                count(int(has_route.sum()), groups.shape[1])
                guessed.append((groups, has_route))
            if not guessed:
                return
            for groups, has_route in guessed:
                in_doubt = np.flatnonzero(~has_route)
                if len(in_doubt) > 0:
                    is_found = self._orders(groups[in_doubt]).have_routes()
                    count(int(is_found.sum()), groups.shape[1])
                    has_route[in_doubt] = is_found
                yield groups[has_route]


def _allowances(trips: list[Trip], direct_seconds: list[float], rule: Rule) -> Array:
    """For each traveller, the most seconds that her wait and her time on board may take together."""
    allowances = []
    for trip, seconds in zip(trips, direct_seconds, strict=True):
        if seconds >= NO_PATH:
            cause = f"this trip cannot be driven: no path leads from {trip.origin} to {trip.destination}"
            raise InputError(cause, line=trip.line)
        allowances.append(min(int(seconds) * (1 + rule.detour), NO_PATH - 1))
    allowed = np.array(allowances, float)
    # As floats, 100 * 1.15 is just under 115. Rounding mends that, but seeded cities must keep the fault.
    return allowed.round(6) if rule.is_start_free else allowed


def _prices(trips: list[Trip], prices: SearchPrices) -> tuple[Array, Array, Array]:
    """Each traveller's price of a second on board and of a second's wait, and the weight of her wait."""
    on_board = np.array([prices.on_board[trip.name] for trip in trips], float)
    wait = np.array([prices.wait[trip.name] for trip in trips], float)
    if prices.wait_weights is None:
        return on_board, wait, np.ones(len(trips), int)
    weights = [prices.wait_weights[trip.name] for trip in trips]
    # Sums of weights are compared exactly. Python's own integers hold those that could overflow NumPy's.
    return on_board, wait, np.array(weights, np.int64 if max(weights) < 2**55 else object)


def _joins(groups: Array, new_count: int) -> Iterator[Array]:
    """Join each of the last `new_count` groups with each earlier one that differs only in its last member.

    The rows are sorted, so those earlier ones stand just above it. For example, (7 5 3) below (7 5 1) and (7 5 2)
    gives (7 5 3 1) and (7 5 3 2). There may be very many joins, so they are numbered, and made a part at a time.
    """
    if new_count == 0:
        return
    without_last = groups.copy()
    without_last[:, -1] = 0
    beginnings = _keys(without_last)
    new_rows = np.arange(len(groups) - new_count, len(groups))
    partner_counts = new_rows - beginnings.searchsorted(beginnings[new_rows])
    joins_so_far = partner_counts.cumsum()  # those of each new row, and of all before it
    total = joins_so_far[-1]

    for first in range(0, total, _JOINS_AT_ONCE):
        join = np.arange(first, min(first + _JOINS_AT_ONCE, total))
        which_new = joins_so_far.searchsorted(join, "right")
        row = new_rows[which_new]
        rows_above = joins_so_far[which_new] - join  # a row's last join is with the row just above it
        yield np.column_stack([groups[row], groups[row - rows_above, -1]])


def _written_out(names: Array, routes: Routes, waits: Array, is_length_time: bool) -> Iterator[Route]:
    """A `Route` for each column of these arrays."""
    picked_up, dropped_off = np.split(routes.times.astype(int), 2)
    pick_up_turns, drop_off_turns = np.split(routes.turns, 2)
    pick_ups = np.take_along_axis(names, pick_up_turns.argsort(axis=0), axis=0)
    drop_offs = np.take_along_axis(names, drop_off_turns.argsort(axis=0), axis=0)
    metres = repeat(None) if is_length_time else routes.length.astype(int).tolist()
    yield from map(
        Route,
        _columns(names),
        _columns(dropped_off - picked_up),
        _columns(waits.astype(int)),
        dropped_off.max(axis=0).tolist(),
        metres,
        _columns(pick_ups),
        _columns(drop_offs),
    )


def _columns(values: Array) -> Iterable[Array]:
    """Each column, as a tuple of Python's own values."""
    return zip(*values.tolist(), strict=True)


def _batches(groups: Array) -> Iterator[Array]:
    for first in range(0, len(groups), _GROUPS_AT_ONCE):
        yield groups[first : first + _GROUPS_AT_ONCE]


def _keys(groups: Array) -> Array:
    """Each row as one string of bytes, so that rows can be searched for. Big-endian bytes sort as the numbers do."""
    return groups.astype(">u4", order="C").view(f"S{4 * groups.shape[1]}").ravel()
