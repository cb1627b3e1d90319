"""Trips, the rule for their routes, and what a route costs by the formula of the paper's study."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from ..games.groups import Group
from ..games.rides import NO_MEASURES, RIDE_TIMES, SECONDS_IN_AN_HOUR, WAITS, Measures, Ride
from ..support.exact import common_denominator, exact
from ..support.frozen import FrozenDict
from .rates import NO_OWN_RATES, OwnRates
from .rates import RideRates as RideRates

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


class SearchPrices(NamedTuple):
    """The rates as the search needs them, to drop a route unfinished. Prices are parts of the highest one."""

    on_board: Mapping[str, float]  # of a second, for each traveller
    wait: Mapping[str, float]
    length: float
    wait_weights: Mapping[str, int] | None  # `wait` as exact whole numbers, if they decide a route's start


class Rule(NamedTuple):
    """What allows a route, and what makes one cheaper than another."""

    capacity: int
    detour: float
    wait: int  # the most seconds by which a pick-up may be late
    early: int  # the most by which it may be early
    is_start_free: bool  # or else only the earliest start with the least total wait is tried
    prices: SearchPrices
    is_length_time: bool  # a leg's length is in seconds, and not in metres


class Route(NamedTuple):
    """One way to serve a group: all pick-ups, then all drop-offs. Times are whole ticks."""

    group: Group
    on_board: tuple[int, ...]
    waits: tuple[int, ...]  # negative where a pick-up is early
    driving: int
    metres: int | None = None  # by default, the driving time at the rates' speed
    pick_ups: Group = ()  # the order of the stops, where it is kept
    drop_offs: Group = ()


class _PricedRoute(NamedTuple):
    price: int
    own_costs: list[int]
    route: Route
    line: int


class RoutePricer:
    """Keeps the cheapest route of each group. It counts money in a unit so small that all rates are whole.

    `own_rates` must have each traveller's value of any rate that names a column.
    """

    def __init__(
        self, rates: RideRates, ticks_per_second: int = 1, own_rates: OwnRates = NO_OWN_RATES
    ) -> None:
        self._second = ticks_per_second
        self._hour = SECONDS_IN_AN_HOUR * ticks_per_second
        self._km_per_tick = exact(rates.speed) / ticks_per_second / 1000
        self._waits_differ = len(set(own_rates.get("wait_value", {}).values())) > 1

        km_cost, ride_cost = exact(rates.km_cost), exact(rates.ride_cost)
        hourly = [
            exact(getattr(rates, name)) for name in ("time_value", "wait_value") if name not in own_rates
        ]
        for own in own_rates.values():
            hourly += set(own.values())
        amounts = [km_cost / 1000, km_cost * self._km_per_tick, ride_cost]
        self._unit = common_denominator(amounts + [rate / self._hour for rate in hourly])

        self._per_metre, self._per_tick_driven, self._per_ride = (int(x * self._unit) for x in amounts)
        self._per_tick_on_board = self._per_tick("time_value", rates, own_rates)
        self._per_tick_waited = self._per_tick("wait_value", rates, own_rates)
        self._cheapest: dict[Group, _PricedRoute] = {}

    def _per_tick(self, name: str, rates: RideRates, own_rates: OwnRates) -> Mapping[str, int]:
        """What a tick costs each traveller, by the hourly rate of this name."""
        scale = Fraction(self._unit, self._hour)
        if name in own_rates:
            return {traveller: int(rate * scale) for traveller, rate in own_rates[name].items()}
        same_for_all = int(exact(getattr(rates, name)) * scale)
        return defaultdict(lambda: same_for_all)

    def search_prices(self, travellers: list[str], is_length_time: bool) -> SearchPrices:
        """The prices for a search among these travellers. A length is a tick's drive, or else a metre."""
        on_board = {i: self._per_tick_on_board[i] for i in travellers}
        wait = {i: self._per_tick_waited[i] for i in travellers}
        length = self._per_tick_driven if is_length_time else self._per_metre
        prices = [*on_board.values(), *wait.values(), length]
        highest = max(prices)
        # With a negative price, an unfinished route may still get cheaper. So none may be dropped.
        is_safe_to_drop = min(prices) >= 0 and highest > 0

        def part(price: int) -> float:
            return price / highest if is_safe_to_drop else 0

        return SearchPrices(
            {i: part(price) for i, price in on_board.items()},
            {i: part(price) for i, price in wait.items()},
            part(length),
            wait if self._waits_differ else None,
        )

    def offer(self, route: Route, line: int = 0) -> None:
        """Keep this route if it is its group's cheapest so far. `line` is where a file lists it."""
        own_costs = [
            self._per_tick_on_board[member] * on_board + self._per_tick_waited[member] * abs(wait)
            for member, on_board, wait in zip(route.group, route.on_board, route.waits, strict=True)
        ]
        if route.metres is None:
            driven = self._per_tick_driven * route.driving
        else:
            driven = self._per_metre * route.metres
        offered = _PricedRoute(sum(own_costs) + driven + self._per_ride, own_costs, route, line)
        kept = self._cheapest.setdefault(route.group, offered)
        if kept is not offered and _preference(offered) < _preference(kept):
            self._cheapest[route.group] = offered

    def cheapest_route(self, group: Group) -> Route:
        """The route kept for this group."""
        return self._cheapest[group].route

    def cheapest_rides(
        self,
        distances: Mapping[str, Fraction],
        *,
        in_detail: bool = True,
        more_columns: Callable[[Route], Mapping[str, tuple[Fraction, ...]]] | None = None,
    ) -> Iterator[Ride]:
        """A ride for each group, by its cheapest route.

        Args:
            distances: Each traveller's direct trip, in km.
            in_detail: Also give each ride's km, and each member's wait and ride time.
            more_columns: Gives further columns for a ride in detail, from its route.
        """
        # Few different values occur, and making a fraction is slow.
        seconds = cache(partial(Fraction, denominator=self._second))
        hours = cache(partial(Fraction, denominator=self._hour))
        money = cache(partial(Fraction, denominator=self._unit))
        km_of_metres = cache(partial(Fraction, denominator=1000))
        km_of_ticks = cache(self._km_per_tick.__mul__)

        for group, (price, own_costs, route, line) in self._cheapest.items():
            km, further = None, NO_MEASURES.further
            if in_detail:
                km = km_of_ticks(route.driving) if route.metres is None else km_of_metres(route.metres)
                columns = {
                    WAITS: tuple(map(seconds, route.waits)),
                    RIDE_TIMES: tuple(map(seconds, route.on_board)),
                }
                if more_columns is not None:
                    columns.update(more_columns(route))
                further = FrozenDict(columns)
            measures = Measures(
                passenger_hours=hours(sum(route.on_board)),
                vehicle_hours=hours(route.driving),
                distance=distances.get(group[0]) if len(group) == 1 else None,
                direct_costs=tuple(map(money, own_costs)),
                further=further,
                vehicle_km=km,
            )
            yield Ride(group, money(price), None, measures, line or None)


def _preference(priced: _PricedRoute) -> tuple[Any, ...]:
    """The least is kept. The route itself breaks a tie in price, so the order of the offers changes nothing."""
    route = priced.route
    unsigned = route._replace(waits=tuple(map(abs, route.waits)))
    return priced.price, unsigned, route.waits, priced.line
