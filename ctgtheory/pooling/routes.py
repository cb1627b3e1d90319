"""Trips, the rule for their routes, and what a route costs by the formula of the paper's study."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from ..games.groups import Group
from ..games.rides import Measures, Ride
from ..support.exact import Number, common_denominator, exact

Place = Any  # a node's name, or a point

Legs = Callable[[Any, Any], tuple[Any, Any]]
"""From arrays of starts and of ends, as numbers in a list of places, to each quickest drive's seconds and metres."""

NO_PATH = 2**30  # seconds or metres


class Trip(NamedTuple):
    """What one traveller asks for, and the line on which a file says so."""

    name: str
    origin: Place
    destination: Place
    asked: int  # the second at which she wants to leave
    line: int | None = None


class Rule(NamedTuple):
    """What allows a route, and what makes one cheaper than another."""

    capacity: int
    detour: float
    wait: int
    is_start_free: bool  # or else only the earliest start with the least total wait is tried
    prices: tuple[float, float, float]  # as `RoutePricer.proportions` gives them
    is_length_time: bool  # a leg's length is in seconds, and not in metres


class _UsualSpeed(int):
    """The speed that nobody chose, so that a file's own may replace it."""


@dataclass(frozen=True)
class RideRates:
    """What turns a route into a cost. The defaults are the paper's rates, and ExMAS's usual speed.

    Attributes:
        time_value: Money for each hour that a traveller is on board.
        wait_value: Money for each hour between the time that she asked for and her pick-up.
        km_cost: Money for each km driven.
        speed: In m/s. If it is left out, ExMAS rides are read at the speed that their own data shows.
        ride_cost: Money for each ride.
    """

    time_value: Number = 9
    wait_value: Number = "13.5"
    km_cost: Number = 1
    speed: Number = _UsualSpeed(8)
    ride_cost: Number = 1

    @property
    def is_speed_given(self) -> bool:
        """Whether `speed` was chosen, and is not just the default."""
        return not isinstance(self.speed, _UsualSpeed)


class Route(NamedTuple):
    """One way to serve a group: all pick-ups, then all drop-offs. Times are whole ticks."""

    group: Group
    on_board: tuple[int, ...]
    waits: tuple[int, ...]
    driving: int
    metres: int | None = None  # by default, the driving time at the rates' speed
    pick_ups: Group = ()  # the order of the stops, where it is kept
    drop_offs: Group = ()


class RoutePricer:
    """Keeps the cheapest route of each group. It counts money in a unit so small that the rates are whole."""

    def __init__(self, rates: RideRates, ticks_per_second: int = 1) -> None:
        self._hour = 3600 * ticks_per_second
        per_metre = exact(rates.km_cost) / 1000
        amounts = [
            exact(rates.time_value) / self._hour,
            exact(rates.wait_value) / self._hour,
            per_metre * exact(rates.speed) / ticks_per_second,
            per_metre,
            exact(rates.ride_cost),
        ]
        self._unit = common_denominator(amounts)
        self._on_board, self._wait, self._driving, self._metre, self._fixed = (
            int(amount * self._unit) for amount in amounts
        )
        self._best: dict[Group, tuple[int, Route, int]] = {}

    def proportions(self, is_length_time: bool) -> tuple[float, float, float]:
        """The prices of a tick on board, a tick's wait, and a metre or a tick's drive, as parts of the highest.

        They serve to drop a route unfinished. With a negative price, that is unsafe, and all three are 0.
        """
        prices = self._on_board, self._wait, self._driving if is_length_time else self._metre
        if min(prices) < 0 or not (most := max(prices)):
            return 0, 0, 0
        return prices[0] / most, prices[1] / most, prices[2] / most

    def offer(self, route: Route, line: int = 0) -> None:
        """Keep this route if it is its group's cheapest so far. `line` is where a file lists it."""
        driven = self._driving * route.driving if route.metres is None else self._metre * route.metres
        price = self._on_board * sum(route.on_board) + self._wait * sum(route.waits) + driven + self._fixed
        offered = price, route, line  # the route breaks ties, so the order of the offers changes nothing
        if offered < self._best.setdefault(route.group, offered):
            self._best[route.group] = offered

    def cheapest_route(self, group: Group) -> Route:
        """The route kept for this group."""
        return self._best[group][1]

    def cheapest_rides(self, distances: Mapping[str, Fraction]) -> Iterator[Ride]:
        """`distances` has each traveller's trip in km."""
        hours = cache(partial(Fraction, denominator=self._hour))
        money = cache(partial(Fraction, denominator=self._unit))
        for group, (price, route, line) in self._best.items():
            own_time = zip(route.on_board, route.waits, strict=True)
            measures = Measures(
                hours(sum(route.on_board)),
                hours(route.driving),
                distances.get(group[0]) if len(group) == 1 else None,
                tuple([money(self._on_board * time + self._wait * wait) for time, wait in own_time]),
            )
            yield Ride(group, money(price), None, measures, line or None)
