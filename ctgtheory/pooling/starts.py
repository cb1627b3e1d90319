"""When a vehicle may set off on a route, when it does, and what the route then costs. For many routes at once.

A route is a column of `times`. For a group of k, the first k rows are the members' pick-ups, and the last k their
drop-offs, in seconds from the first pick-up. The *start* is the time of day of that first pick-up.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .routes import Rule

Array = Any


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


class Starts:
    """The timing of routes for some groups of one size.

    Each array in `members` has a row for each member, and a column for each group. The methods take `group`, which
    is the number of each route's group, and the routes' `times`.
    """

    def __init__(self, members: Requests, rule: Rule) -> None:
        self._members = members
        self._rule = rule
        self._size = len(members.asked)

    def _on_time(self, group: Array, times: Array) -> Array:
        """For each member, the start at which she is picked up just when she asked."""
        return self._members.asked.take(group, axis=1) - times[: self._size]

    def allowed(self, group: Array, times: Array, is_on_board: Array = None) -> tuple[Array, Array]:
        """The first and the last start that keep everyone within her limits. If first > last, there is none.

        `is_on_board` is for unfinished routes, and says who has been picked up so far.
        """
        picked_up, dropped_off = times[: self._size], times[self._size :]
        on_time = self._on_time(group, times)
        # What her time on board leaves of her allowance can be spent on waiting.
        spare = np.floor(picked_up + self._members.allowed.take(group, axis=1)) - dropped_off
        first = on_time - np.minimum(spare, self._rule.early)
        last = on_time + np.minimum(spare, self._rule.wait)
        if is_on_board is not None:
            # Of a pick-up that is still to come we know only a lower bound, so it can only prove to be too late.
            first = np.where(is_on_board, first, -np.inf)
            last = np.where(is_on_board, last, on_time + self._rule.wait)
        return first.max(axis=0), last.min(axis=0)

    def ideal(self, group: Array, times: Array) -> Array:
        """The earliest start at which the waits cost least, whether it is allowed or not.

        A sum of distances is least at the median. So this is the median of the members' own best starts, each
        weighted by how much she minds waiting.
        """
        on_time = self._on_time(group, times)
        plain_median = np.sort(on_time, axis=0)[(self._size - 1) // 2]
        if self._rule.prices.wait_weights is None:
            return plain_median

        order = on_time.argsort(axis=0)
        weights = np.take_along_axis(self._members.wait_weight.take(group, axis=1), order, axis=0)
        weight_so_far = weights.cumsum(axis=0)
        total_weight = weight_so_far[-1]
        halfway = (2 * weight_so_far >= total_weight).argmax(axis=0)
        each_route = np.arange(len(group))
        weighted_median = on_time[order[halfway, each_route], each_route]
        # Where nobody minds waiting, the waits are still kept short.
        return np.where(total_weight > 0, weighted_median, plain_median)

    def waits(self, group: Array, times: Array, ideal: Array) -> tuple[Array, Array]:
        """Whether each route is allowed, and its members' waits, which are negative for an early pick-up."""
        first, last = self.allowed(group, times)
        start = ideal
        if self._rule.is_start_free:
            # The waits only cost more further from the ideal, so the nearest allowed start is the best.
            start = np.clip(ideal, first, last)
        is_allowed = (first <= start) & (start <= last)
        return is_allowed, start - self._on_time(group, times)

    def price(self, group: Array, times: Array, waits: Array, length: Array) -> Array:
        """What each route costs at the search's prices. The fixed cost of a ride is left out."""
        on_board = times[self._size :] - times[: self._size]
        own_costs = self._members.on_board_price.take(group, axis=1) * on_board
        own_costs += self._members.wait_price.take(group, axis=1) * np.abs(waits)
        return own_costs.sum(axis=0) + self._rule.prices.length * length
