"""From trips and streets to a game."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from ...games.game import Game
from ...pooling.routes import RideRates, RoutePricer
from ...pooling.shareable_groups import STREET_FACTOR, Progress, RideSearch, check_rule
from ...support.errors import InputError, located
from ...support.exact import exact
from ...support.garbage import collector_paused
from ..cells.frames import Frame
from ..cells.options import ReadOptions, notes_shown_with_errors, warn_of
from ..cells.text import PathLike

if TYPE_CHECKING:
    from .graphs import Graph


def pool(
    trips: PathLike | Frame,
    network: PathLike | Frame | Graph | None = None,
    matrix: PathLike | Frame | None = None,
    *,
    capacity: int = 4,
    detour: float = 0.28,
    wait: float = 150,
    rates: RideRates = RideRates(),  # noqa: B008 (frozen)
    street_factor: float = STREET_FACTOR,
    snap: float = 500,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Progress | None = None,
    start: str = "best",
    columns: Mapping[str, Hashable] | None = None,
    skip_bad_rows: bool = False,
) -> Game:
    """Find the groups of trips that can share a vehicle, and the cost of each group's cheapest route.

    A leg is the quickest path, in whole seconds and metres.

    Args:
        trips: A file or a DataFrame, with an origin, a destination and a time for each trip.
        network: The streets: a list of edges, as a file or a DataFrame; or GraphML, or a NetworkX graph.
        matrix: Distances in metres, with a row for each origin. Beside it, `network` only gives positions.
        capacity: The largest group.
        detour: By what part a traveller's wait and time on board may exceed her direct trip.
        wait: How many seconds from her time a traveller may be picked up.
        rates: What a route costs. Its speed is used where the streets have no times.
        street_factor: Without streets, a drive is this many times as long as the straight line.
        snap: How many metres a position may lie from its node.
        encoding: The files' code page, where they are not Unicode.
        decimal: `point` or `comma`, where the files leave the decimal mark open.
        sheet: The worksheet that holds the trips.
        progress: Called with the number of trips done, and of all trips.
        start: When a vehicle sets off. `best`: at the allowed time with the least total wait. `earliest`: at the
            earliest time with the least total wait, if that is allowed.
        columns: The trips' header for any of the roles `id`, `time`, `date`, `origin`, `destination`, `origin-x`,
            `origin-y`, `destination-x` and `destination-y`.
        skip_bad_rows: Leave out the trips that cannot be used, with a warning, instead of stopping.

    Returns:
        The game. Travellers are named by an id column such as `request_id`, or else by row, from 1. Their
        data has `distance`, `direct_time` and `direct_cost`, and their positions where those are known.
        Its `reading` says how the inputs were read. Each of its `warnings()` is also issued as a `DataWarning`.

    Raises:
        InputError: An input cannot be read, or some trips cannot be used. The error counts those, and names
            the first few.
    """
    # Imported here, so that commands that pool nothing start sooner.
    from ...pooling.stops import with_stops
    from ...pooling.streets import straight_legs
    from .inputs import TripInputs

    check_rule(capacity, detour, wait, rates)
    if not (1 <= street_factor < 1e3 and snap >= 0):
        raise InputError("the street factor must be from 1 to 1000, and snap cannot be negative")
    options = ReadOptions(encoding=encoding, decimal=decimal, sheet=sheet, rates=rates)
    with collector_paused():
        inputs = TripInputs(
            trips, network, matrix, options=options, columns=columns, snap=snap, skip_bad_rows=skip_bad_rows
        )

    straight = partial(straight_legs, street_factor=street_factor, speed=float(exact(rates.speed)))
    pricer = RoutePricer(rates)
    solo_km, solo_seconds = {}, {}
    with notes_shown_with_errors(inputs.notes), located(inputs.path), collector_paused():
        search = RideSearch(inputs.trips, inputs.legs_among or straight, capacity, detour, wait, start, rates)
        for route in search.routes(progress):
            pricer.offer(route)
            if len(route.group) == 1:
                solo_km[route.group[0]] = Fraction(route.metres or 0, 1000)
                solo_seconds[route.group[0]] = route.driving
    reading = inputs.finish(solo_km, solo_seconds, street_factor)

    rides = pricer.cheapest_rides(solo_km)
    if (ends := inputs.ends) is not None:
        rides = (
            with_stops(ride, pricer.cheapest_route(ride.group), ends, inputs.is_in_degrees) for ride in rides
        )
    return warn_of(replace(Game.from_rides(rides, notes=inputs.notes), reading=reading))
