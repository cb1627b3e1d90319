"""The search over a group's orders of stops, for thousands of groups at once.

Groups, and routes, are the columns of each array. A group of k has 2k stops: its members' origins, and then their
destinations. Seconds and metres are whole numbers, which floats hold exactly.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .routes import NO_PATH, Legs, Rule

Array = Any

_ROUTES_AT_ONCE = 2048
_STEPS_IN_A_LOT = 100
_NEAR_TIE = 1e-4  # far above the rounding of a price. Routes this close are all kept, for exact pricing


class Requests(NamedTuple):
    """What travellers ask for. Places are numbered as the legs know them."""

    origin: Array
    destination: Array
    asked: Array
    allowed: Array  # the longest wait and time on board together
    rank: Array  # of her name: of two routes that differ in nothing else, the lower name goes first
    on_board_price: Array  # of a second
    wait_price: Array
    wait_weight: Array  # a whole number, in proportion to `wait_price`


class Routes(NamedTuple):
    """Routes as far as they have come. Their times count from the first pick-up."""

    group: Array
    here: Array  # the last stop so far
    turns: Array  # each stop's turn, from 1, or 0 if it is still to come
    times: Array  # at each stop; for one still to come, a lower bound
    length: Array
    median: Array  # once all are on board, the earliest start at which the waits cost least
    price: Array  # a lower bound, until the route is complete

    def only(self, chosen: Array) -> Routes:
        """A copy of the routes with these numbers."""
        return Routes(*(values.take(chosen, axis=-1) for values in self))


class StopOrders:
    """The routes of some groups of one size. `groups` has a row for each member, as her number in `requests`."""

    def __init__(self, groups: Array, requests: Requests, legs: Legs, rule: Rule) -> None:
        self._size, self._count = groups.shape
        self._members, self._legs, self._rule = Requests(*(values[groups] for values in requests)), legs, rule
        self._places = np.concatenate([self._members.origin, self._members.destination])

    def first_guesses(self) -> Array:
        """The price of one route for each group, or infinity. It always goes where drive plus deadline is least."""
        size, every, asked = self._size, np.arange(self._count), self._members.asked
        deadlines, times = (
            np.concatenate([asked, asked + self._members.allowed]),
            np.zeros(self._places.shape),
        )
        stops = np.concatenate([asked.argsort(axis=0), size + np.indices(asked.shape)[0]])
        here, (clock, length) = self._places[stops[0], every], np.zeros((2, self._count))
        for turn in range(1, 2 * size):
            left = stops[turn : size if turn < size else None]
            seconds, lengths = self._legs(here, self._places[left, every])
            chosen = (seconds + deadlines[left, every]).argmin(axis=0), every
            stop, left[chosen] = left[chosen], left[0]
            clock += seconds[chosen]
            length += lengths[chosen]
            here, times[stop, every] = self._places[stop, every], clock
        is_allowed, waits = self._waits(every, times, self._median(every, times))
        return np.where(is_allowed, self._price(every, times, waits, length), np.inf)

    def have_routes(self) -> Array:
        """Whether each group has an allowed route."""
        self._to_beat = np.full(self._count, np.inf)
        for routes in self._completed(self._unstarted(), 0):
            self._to_beat[routes.group] = -np.inf
        return self._to_beat < 0

    def cheapest(self) -> Iterator[tuple[Routes, Array]]:
        """Lots of allowed routes, with their members' waits. Each group's cheapest is among them, and few others."""
        self._to_beat = self.first_guesses() + _NEAR_TIE
        completed = self._completed(self._unstarted(), 0)
        while found := list(islice(completed, _STEPS_IN_A_LOT)):
            routes = Routes(*(np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True)))
            best = routes.only(np.flatnonzero(routes.price <= self._to_beat[routes.group]))
            yield best, self._waits(best.group, best.times, best.median)[1]

    def _unstarted(self) -> Routes:
        self._prepare_steps()
        every, zeros = np.arange(self._count), np.zeros(self._count)
        turns, times = np.zeros(self._places.shape, np.int8), np.zeros(self._places.shape)
        return Routes(every, np.zeros_like(every), turns, times, zeros, zeros, zeros)

    def _prepare_steps(self) -> None:
        """The seconds and the length of each step, as [which, to, from, group], and the least by any steps.

        A matrix, or rounding, can make a way round shorter than the direct leg, so only the latter are bounds.
        """
        size, places, rank = self._size, self._places, self._members.rank
        steps = np.full((2, 2 * size, *places.shape), float(NO_PATH))
        steps[:, :size, :size] = self._legs(places[None, :size], places[:size, None])
        steps[:, size:] = self._legs(places[None], places[size:, None])
        for kind in (slice(size), slice(size, None)):  # stops in a row at one place need just one order
            is_swapped = (places[kind, None] == places[kind]) & (rank[:, None] < rank)
            np.copyto(steps[0, kind, kind], NO_PATH, where=is_swapped)
        least = steps.copy()
        for via in range(2 * size):
            later = least[:, 0 if via < size else size :]
            np.minimum(later, later[:, :, via, None] + least[:, None, via], out=later)
        self._steps, self._least = steps.reshape(2, -1), least.reshape(2, 2 * size, -1)

    def _completed(self, routes: Routes, done: int) -> Iterator[Routes]:
        """The allowed ways to finish routes of `done` stops, but for those that cannot beat their group's price."""
        if done == 2 * self._size:
            np.minimum.at(self._to_beat, routes.group, routes.price + _NEAR_TIE)
            yield routes
            return
        waiting = np.arange(len(routes.group))
        if len(waiting) > _ROUTES_AT_ONCE:  # each group's cheapest goes first, and may rule out the others
            waiting = np.lexsort((routes.price, routes.group))
            groups = routes.group[waiting]
            waiting = waiting[(np.arange(len(groups)) - groups.searchsorted(groups)).argsort(kind="stable")]
        while len(waiting := waiting[routes.price[waiting] <= self._to_beat[routes.group[waiting]]]):
            yield from self._completed(
                self._with_next_stop(routes, waiting[:_ROUTES_AT_ONCE], done), done + 1
            )
            waiting = waiting[_ROUTES_AT_ONCE:]

    def _with_next_stop(self, routes: Routes, chosen: Array, done: int) -> Routes:
        """The chosen routes with each stop that may come next, if they can still be allowed."""
        size = self._size
        first = 0 if done < size else size
        stop, parent = np.nonzero(routes.turns[first : first + size].take(chosen, axis=1) == 0)
        stop += first
        group, here, turns, times, length, median, _ = routes.only(chosen[parent])
        every = np.arange(len(stop))
        clock = times[here, every]
        if done:
            seconds, lengths = self._steps.take((stop * 2 * size + here) * self._count + group, axis=1)
            clock += seconds
            length += lengths
        seconds, lengths = (least[first:].take(stop * self._count + group, axis=1) for least in self._least)
        is_ahead = turns[first:] == 0
        np.copyto(times[first:], clock + seconds, where=is_ahead)
        turns[stop, every] = done + 1
        if done + 1 < size:
            is_allowed, waits = np.less_equal(*self._starts(group, times, turns)), np.zeros((1, 1))
        else:
            median = self._median(group, times) if done < size else median
            is_allowed, waits = self._waits(group, times, median)
        price = self._price(group, times, waits, length + (lengths * is_ahead).max(axis=0))
        kept = np.flatnonzero(is_allowed & (price <= self._to_beat[group]))
        return Routes(group, stop, turns, times, length, median, price).only(kept)

    def _starts(self, group: Array, times: Array, turns: Array = None) -> tuple[Array, Array]:
        """The first and the last start that keep everyone within her limits. With `turns`, some still wait."""
        picked, dropped = times[: self._size], times[self._size :]
        on_time = (
            self._members.asked.take(group, axis=1) - picked
        )  # the start that has her picked up as asked
        spare = np.floor(picked + self._members.allowed.take(group, axis=1)) - dropped
        first = on_time - np.minimum(spare, self._rule.early)
        last = on_time + np.minimum(spare, self._rule.wait)
        if turns is not None:
            # Of a pick-up that is still to come we know only a lower bound, so it can only prove to be too late.
            is_on_board = turns[: self._size] > 0
            first = np.where(is_on_board, first, -np.inf)
            last = np.where(is_on_board, last, on_time + self._rule.wait)
        return first.max(axis=0), last.min(axis=0)

    def _median(self, group: Array, times: Array) -> Array:
        """The earliest start at which the waits cost least: the weighted median of the members' own best starts."""
        on_time = self._members.asked.take(group, axis=1) - times[: self._size]
        plain_median = np.sort(on_time, axis=0)[(self._size - 1) // 2]
        if self._rule.prices.wait_weights is None:
            return plain_median
        order = on_time.argsort(axis=0)
        weights = np.take_along_axis(self._members.wait_weight.take(group, axis=1), order, axis=0)
        weight_so_far = weights.cumsum(axis=0)
        total = weight_so_far[-1]
        halfway = (2 * weight_so_far >= total).argmax(axis=0)
        every = np.arange(len(group))
        weighted_median = on_time[order[halfway, every], every]
        return np.where(
            total > 0, weighted_median, plain_median
        )  # where nobody minds, waits are still kept short

    def _waits(self, group: Array, times: Array, median: Array) -> tuple[Array, Array]:
        """Whether each route is allowed, and its members' waits. Their cost only grows away from the median."""
        first, last = self._starts(group, times)
        start = np.clip(median, first, last) if self._rule.is_start_free else median
        waits = start + times[: self._size] - self._members.asked.take(group, axis=1)
        return (first <= start) & (start <= last), waits

    def _price(self, group: Array, times: Array, waits: Array, length: Array) -> Array:
        on_board = times[self._size :] - times[: self._size]
        own_costs = self._members.on_board_price.take(group, axis=1) * on_board
        own_costs += self._members.wait_price.take(group, axis=1) * np.abs(waits)
        return own_costs.sum(axis=0) + self._rule.prices.length * length
