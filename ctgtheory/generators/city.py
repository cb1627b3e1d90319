"""Ride-pooling games from trips in the plane, priced by the formula of the paper's study."""

from __future__ import annotations

import math
import random
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ..games.game import Game
from ..pooling.rates import RideRates, rate_option, recorded
from ..pooling.routes import Legs, RoutePricer, Trip
from ..pooling.shareable_groups import (
    STREET_FACTOR,
    USUAL_DETOUR,
    USUAL_WAIT,
    RideSearch,
    check_rule,
    idle_options,
    recorded_limits,
)
from ..support.errors import InputError, quoted
from ..support.exact import exact
from ..support.frozen import FrozenDict
from ..support.garbage import collector_paused
from ..support.unused_options import warn_of_unused
from .abstract import check_ranges

Point = tuple[int, int]  # metres

ORIGIN_SPREAD, DESTINATION_SPREAD = 2600, 3000  # standard deviations around the centre
SHORTEST_TRIP = 2000
TRAVELLERS_PER_MINUTE = 40  # the paper's rate


@collector_paused()
def random_city(
    travellers: int = 400,
    capacity: int = 4,
    *,
    minutes: float | None = None,
    detour: float = USUAL_DETOUR,
    wait: float = USUAL_WAIT,
    seed: int = 0,
    rates: RideRates = RideRates(),  # noqa: B008 (frozen)
    start: str = "earliest",
) -> Game:
    """A game of random trips around a centre, with the cheapest route of each group.

    A route picks everyone up, then drops everyone off. It is allowed if it keeps to `detour` and `wait` for
    each member. A group is feasible if it has such a route and all its subgroups are feasible.

    Args:
        travellers: How many there are. They are named from 1, in the order of their times.
        capacity: The largest group.
        minutes: The period in which trips start. By default, the one that gives the paper's rate.
        detour: By what part a traveller's wait and time on board may exceed her direct trip.
        wait: How many seconds from her time a traveller may be picked up.
        seed: The same seed gives the same game.
        rates: What a route costs, and the vehicles' speed.
        start: When a vehicle sets off. `earliest` tries only the earliest time with the least total wait.
            `best` takes the time with the least total wait among those that keep to the limits.

    Returns:
        The game, with each ride's hours and each traveller's distance. It records its rates and limits.

    Raises:
        InputError: A value is out of range, or the game is past a limit.
    """
    check_ranges(travellers, capacity)
    check_rule(capacity, detour, wait, rates)
    for name, column in rates.columns.items():
        raise InputError(
            f"{rate_option(name)} must be a number: a generated city has no column {quoted(column)}"
        )
    minutes = travellers / TRAVELLERS_PER_MINUTE if minutes is None else minutes
    if not 0 <= minutes < 1e9:
        raise InputError("minutes cannot be negative or endless")
    chosen = {"detour": detour != USUAL_DETOUR, "wait": wait != USUAL_WAIT, "start": start != "earliest"}
    warn_of_unused(*idle_options(capacity, wait, wait, rates, chosen))

    chance, speed = random.Random(seed), float(exact(rates.speed))
    drawn = sorted((_random_trip(chance, minutes) for _ in range(travellers)), key=lambda trip: trip.asked)
    trips = [trip._replace(name=str(n)) for n, trip in enumerate(drawn, 1)]
    legs_among, pricer = partial(_legs_among, speed=speed), RoutePricer(rates)
    search = RideSearch(trips, legs_among, capacity, detour, wait, start, rates, is_length_time=True)
    for route in search.routes():
        pricer.offer(route)
    km = {trip.name: Fraction(round(_metres(trip.origin, trip.destination)), 1000) for trip in trips}
    # A seed promises the same table in every release, so a city has no columns for km, waits and ride times.
    game = Game.from_rides(pricer.cheapest_rides(km, in_detail=False))
    rule = recorded_limits(capacity, detour, wait, wait, start)
    return replace(game, rates=FrozenDict(recorded(rates)), limits=FrozenDict(rule))


def _legs_among(places: Collection[Point], speed: float) -> Legs:
    import numpy as np

    x, y = np.array(list(places), float).T

    def legs(start: Any, end: Any) -> tuple[Any, Any]:
        metres = STREET_FACTOR * np.sqrt((x[start] - x[end]) ** 2 + (y[start] - y[end]) ** 2)
        seconds = np.rint(metres / speed)
        return seconds, seconds

    return legs


def _random_trip(chance: random.Random, minutes: float) -> Trip:
    while True:
        origin, destination = (
            (round(chance.gauss(0, spread)), round(chance.gauss(0, spread)))
            for spread in (ORIGIN_SPREAD, DESTINATION_SPREAD)
        )
        if _metres(origin, destination) >= SHORTEST_TRIP:
            return Trip("", origin, destination, chance.randint(0, round(60 * minutes)))


def _metres(start: Point, end: Point) -> float:
    return STREET_FACTOR * math.dist(start, end)
