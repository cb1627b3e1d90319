"""The search over a group's orders of stops, for thousands of groups at once.

A group of k has 2k stops: first its members' origins, and then their destinations. The search is branch and bound.
It extends routes by one stop at a time, and drops a route as soon as it cannot be allowed, or cannot beat the best
one that is known for its group.

For speed, each step is done to whole arrays, in which groups, or routes, are the columns. Seconds and metres are whole
numbers, which floats hold exactly.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from .routes import NO_PATH, Legs, Rule
from .starts import Array, Requests, Starts

_ROUTES_AT_ONCE = 2048
_STEPS_IN_A_LOT = 100
_NEAR_TIE = 1e-4  # far above the rounding of a price. Routes this close are all kept, for exact pricing
_SECONDS = 0  # where an array has both measures of a drive, its seconds come first, and then its length


class Routes(NamedTuple):
    """Routes as far as they have come. Their times count from the first pick-up."""

    group: Array
    here: Array  # the last stop so far
    turns: Array  # each stop's turn, from 1, or 0 if it is still to come
    times: Array  # at each stop; for one still to come, a lower bound
    length: Array
    ideal_start: Array  # known once all are on board
    price: Array  # a lower bound, until the route is complete

    def only(self, chosen: Array) -> Routes:
        """A copy of the routes with these numbers."""
        return Routes(*(values.take(chosen, axis=-1) for values in self))

    @classmethod
    def joined(cls, several: list[Routes]) -> Routes:
        """All these routes together."""
        return cls(*(np.concatenate(parts, axis=-1) for parts in zip(*several, strict=True)))


class StopOrders:
    """The routes of some groups of one size. `groups` has a row for each member, as her number in `requests`."""

    def __init__(self, groups: Array, requests: Requests, legs: Legs, rule: Rule) -> None:
        self._size, self._group_count = groups.shape
        self._members = Requests(*(values[groups] for values in requests))
        self._places = np.concatenate([self._members.origin, self._members.destination])  # of each stop
        self._legs = legs
        self._starts = Starts(self._members, rule)

    def first_guesses(self) -> Array:
        """The price of one quickly found route for each group, or infinity if that route is not allowed.

        The route begins with whoever asked first. It always goes on to the stop whose drive plus deadline is least.
        """
        size, asked = self._size, self._members.asked
        each_group = np.arange(self._group_count)
        deadlines = np.concatenate([asked, asked + self._members.allowed])
        pick_ups = asked.argsort(axis=0)
        drop_offs = size + np.indices(asked.shape)[0]
        stops = np.concatenate([pick_ups, drop_offs])  # from row `turn` on, these are still to come

        here = self._places[stops[0], each_group]
        clock = np.zeros(self._group_count)
        length = np.zeros(self._group_count)
        times = np.zeros(self._places.shape)
        for turn in range(1, 2 * size):
            choices = stops[turn:size] if turn < size else stops[turn:]
            seconds, lengths = self._legs(here, self._places[choices, each_group])
            best = (seconds + deadlines[choices, each_group]).argmin(axis=0)
            stop = choices[best, each_group]
            choices[best, each_group] = choices[
                0
            ]  # row `turn` is done with, so its stop takes the free place
            clock += seconds[best, each_group]
            length += lengths[best, each_group]
            times[stop, each_group] = clock
            here = self._places[stop, each_group]

        ideal_start = self._starts.ideal(each_group, times)
        is_allowed, waits = self._starts.waits(each_group, times, ideal_start)
        return np.where(is_allowed, self._starts.price(each_group, times, waits, length), np.inf)

    def have_routes(self) -> Array:
        """Whether each group has an allowed route."""
        self._price_to_beat = np.full(self._group_count, np.inf)
        for routes in self._search():
            self._price_to_beat[
                routes.group
            ] = -np.inf  # one is enough, so this group's other routes are dropped
        return self._price_to_beat < 0

    def cheapest(self) -> Iterator[tuple[Routes, Array]]:
        """Lots of allowed routes, with their members' waits. Each group's cheapest is among them, and few others."""
        self._price_to_beat = self.first_guesses() + _NEAR_TIE
        search = self._search()
        while found := list(islice(search, _STEPS_IN_A_LOT)):
            routes = Routes.joined(found)
            is_unbeaten = routes.price <= self._price_to_beat[routes.group]
            best = routes.only(np.flatnonzero(is_unbeaten))
            _, waits = self._starts.waits(best.group, best.times, best.ideal_start)
            yield best, waits

    def _search(self) -> Iterator[Routes]:
        """Complete routes, from an empty one for each group."""
        steps = self._all_steps()
        self._steps = steps.reshape(2, -1)
        self._least_drives = self._least_by_any_steps(steps).reshape(2, 2 * self._size, -1)
        zeros = np.zeros(self._group_count)
        empty = Routes(
            group=np.arange(self._group_count),
            here=np.zeros(self._group_count, int),
            turns=np.zeros(self._places.shape, np.int8),
            times=np.zeros(self._places.shape),
            length=zeros,
            ideal_start=zeros,
            price=zeros,
        )
        return self._completed(empty, stops_done=0)

    def _all_steps(self) -> Array:
        """The drive from each stop to each that may follow it, indexed by [seconds or length, to, from, group]."""
        size, places, rank = self._size, self._places, self._members.rank
        pick_ups, drop_offs = slice(size), slice(size, None)
        steps = np.full((2, 2 * size, *places.shape), float(NO_PATH))
        steps[:, pick_ups, pick_ups] = self._legs(places[None, pick_ups], places[pick_ups, None])
        steps[:, drop_offs] = self._legs(places[None], places[drop_offs, None])

        # Stops in a row at one place make the same route in any order, so only the order of the names is tried.
        is_against_names = rank[:, None] < rank
        for kind in (pick_ups, drop_offs):
            is_same_place = places[kind, None] == places[kind]
            np.copyto(steps[_SECONDS, kind, kind], NO_PATH, where=is_same_place & is_against_names)
        return steps

    def _least_by_any_steps(self, steps: Array) -> Array:
        """The same array, with the least drive by way of any other stops. This is Floyd and Warshall's algorithm.

        A matrix, or rounding, can make a way round shorter than the direct leg. So only these are lower bounds.
        """
        least = steps.copy()
        for via in range(2 * self._size):
            first_end = 0 if via < self._size else self._size  # only a drop-off can follow a drop-off
            to_ends = least[:, first_end:]
            by_way_of_it = to_ends[:, :, via, None] + least[:, None, via]
            np.minimum(to_ends, by_way_of_it, out=to_ends)
        return least

    def _completed(self, routes: Routes, stops_done: int) -> Iterator[Routes]:
        """The allowed ways to finish these routes, but for those that cannot beat their group's price."""
        if stops_done == 2 * self._size:
            np.minimum.at(self._price_to_beat, routes.group, routes.price + _NEAR_TIE)
            yield routes
            return

        waiting = _most_promising_first(routes)
        while True:
            # The routes that were completed meanwhile may have lowered the price to beat.
            waiting = waiting[routes.price[waiting] <= self._price_to_beat[routes.group[waiting]]]
            if len(waiting) == 0:
                return
            longer = self._with_next_stop(routes, waiting[:_ROUTES_AT_ONCE], stops_done)
            yield from self._completed(longer, stops_done + 1)
            waiting = waiting[_ROUTES_AT_ONCE:]

    def _with_next_stop(self, routes: Routes, chosen: Array, stops_done: int) -> Routes:
        """The chosen routes with each stop that may come next, if they can still be allowed and cheap enough."""
        size = self._size
        is_pick_up = stops_done < size
        first_stop = 0 if is_pick_up else size

        # Copy each route once for each stop that it has still to make, of the kind that is next.
        is_open = routes.turns[first_stop : first_stop + size].take(chosen, axis=1) == 0
        stop, parent = np.nonzero(is_open)
        stop += first_stop
        group, here, turns, times, length, ideal_start, _ = routes.only(chosen[parent])
        each_route = np.arange(len(stop))

        # Drive there. `take` on a flattened array is much quicker than indexing by [to, from, group].
        clock = times[here, each_route]
        if stops_done > 0:
            step = (stop * 2 * size + here) * self._group_count + group
            step_seconds, step_length = self._steps.take(step, axis=1)
            clock += step_seconds
            length += step_length

        # No stop ahead can be reached sooner, or by a shorter way, than by the least drive from here.
        from_here = stop * self._group_count + group
        least_seconds, least_lengths = (
            least[first_stop:].take(from_here, axis=1) for least in self._least_drives
        )
        is_ahead = turns[first_stop:] == 0  # this stop too, whose least drive is 0
        np.copyto(times[first_stop:], clock + least_seconds, where=is_ahead)
        least_length = length + (least_lengths * is_ahead).max(axis=0)
        turns[stop, each_route] = stops_done + 1

        if stops_done + 1 < size:
            # The waits depend on pick-ups that are still to come, so they count as 0 for now.
            first_start, last_start = self._starts.allowed(group, times, is_on_board=turns[:size] > 0)
            is_allowed = first_start <= last_start
            waits = np.zeros((1, 1))
        else:
            if is_pick_up:  # it was the last one
                ideal_start = self._starts.ideal(group, times)
            is_allowed, waits = self._starts.waits(group, times, ideal_start)

        price = self._starts.price(group, times, waits, least_length)
        kept = np.flatnonzero(is_allowed & (price <= self._price_to_beat[group]))
        return Routes(group, stop, turns, times, length, ideal_start, price).only(kept)


def _most_promising_first(routes: Routes) -> Array:
    """The routes' numbers: each group's cheapest, then each group's second, and so on.

    A good route that is completed early rules out the others of its group. If all go at once, order is no help.
    """
    count = len(routes.group)
    if count <= _ROUTES_AT_ONCE:
        return np.arange(count)
    by_group_and_price = np.lexsort((routes.price, routes.group))
    groups = routes.group[by_group_and_price]
    place_in_group = np.arange(count) - groups.searchsorted(groups)
    return by_group_and_price[place_in_group.argsort(kind="stable")]
