"""From trips and streets to a game."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from ...games.game import Game
from ...games.rides import Ride
from ...pooling.own_columns import EXMAS_COLUMNS, OwnColumns
from ...pooling.rates import RideRates, rate_option, recorded
from ...pooling.routes import RoutePricer
from ...pooling.shareable_groups import (
    STREET_FACTOR,
    USUAL_DETOUR,
    USUAL_WAIT,
    Progress,
    RideSearch,
    check_rule,
    doubtful_limits,
    idle_options,
    recorded_limits,
)
from ...support.errors import InputError, located
from ...support.exact import exact
from ...support.frozen import FrozenDict
from ...support.garbage import collector_paused
from ...support.options import option
from ..cells.frames import Frame
from ..cells.options import ReadOptions, notes_shown_with_errors, warn_of
from ..cells.text import PathLike
from ..unused_options import no_effect

if TYPE_CHECKING:
    from .graphs import Graph
    from .inputs import TripInputs

_USUAL_SNAP = 500  # metres


def pool(
    trips: PathLike | Frame,
    network: PathLike | Frame | Graph | None = None,
    matrix: PathLike | Frame | None = None,
    *,
    capacity: int = 4,
    detour: float = USUAL_DETOUR,
    wait: float = USUAL_WAIT,
    rates: RideRates = RideRates(),  # noqa: B008 (frozen)
    street_factor: float | None = None,
    snap: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Progress | None = None,
    start: str = "best",
    columns: Mapping[str, Hashable] | None = None,
    skip_bad_rows: bool = False,
    early: float | None = None,
    keep: str | Sequence[str] = (),
) -> Game:
    """Find the groups of trips that can share a vehicle, and the cost of each group's cheapest route.

    A leg is the quickest path, in whole seconds and metres.

    Args:
        trips: A file or a DataFrame, with an origin, a destination and a time for each trip.
        network: The streets: a list of edges, as a file or a DataFrame; or GraphML, or a NetworkX graph.
        matrix: Distances in metres, with a row for each origin. Beside it, `network` only gives positions.
        capacity: The largest group.
        detour: By what part a traveller's wait and time on board may exceed her direct trip.
        wait: How many seconds after her time a traveller may be picked up.
        rates: What a route costs. Its speed is used where the streets have no times. Its values of time and
            of waiting may name columns of the trips, which then have each traveller's own.
        street_factor: Without streets, a drive is this many times as long as the straight line. By default, 1.25.
        snap: How many metres a position may lie from its node. By default, 500.
        encoding: The files' code page, where they are not Unicode.
        decimal: `point` or `comma`, where the files leave the decimal mark open.
        sheet: The worksheet that holds the trips.
        progress: Called with the number of trips done, and of all trips.
        start: When a vehicle sets off. `best`: at the allowed time at which the waits cost least. `earliest`: at the
            earliest time with the least total wait, if that is allowed.
        columns: The trips' header for any of the roles `id`, `time`, `date`, `origin`, `destination`, `origin-x`,
            `origin-y`, `destination-x` and `destination-y`.
        skip_bad_rows: Leave out the trips that cannot be used, and the streets without a length, with a warning.
        early: How many seconds before her time a traveller may be picked up. By default, as many as `wait`.
        keep: Columns of the trips to keep. Numbers become travellers' `data`, and text their `labels`.

    Returns:
        The game. Travellers are named by an id column such as `request_id`, or else by row, from 1. Their
        data has `distance`, `direct_time` and `direct_cost`, and their positions where those are known.
        Each ride has its km, and its members' `waits` and `ride_times`. The game records its `rates` and `limits`.
        Its `reading` says how the inputs were read. Each of its `warnings()` is also issued as a `DataWarning`.

    Raises:
        InputError: An input cannot be read, or some trips cannot be used. The error counts those, and names
            the first few.
    """
    # Imported here, so that commands that pool nothing start sooner.
    from ...pooling.streets import straight_legs
    from .inputs import TripInputs

    check_rule(capacity, detour, wait, rates, early)
    chosen = {
        "detour": detour != USUAL_DETOUR,
        "wait": wait != USUAL_WAIT,
        "early": early is not None,
        "start": start != "best",
    }
    early = wait if early is None else early
    factor = STREET_FACTOR if street_factor is None else street_factor
    reach = _USUAL_SNAP if snap is None else snap
    if not (1 <= factor < 1e3 and reach >= 0):
        raise InputError("the street factor must be from 1 to 1000, and snap cannot be negative")
    with collector_paused():
        inputs = TripInputs(
            trips,
            network,
            matrix,
            options=ReadOptions(encoding=encoding, decimal=decimal, sheet=sheet, rates=rates),
            columns=columns,
            snap=reach,
            skip_bad_rows=skip_bad_rows,
            keep=[keep] if isinstance(keep, str) else list(keep),
            rate_columns=list(rates.columns.values()),
        )

    legs_among = inputs.legs_among or partial(
        straight_legs, street_factor=factor, speed=float(exact(rates.speed))
    )
    with notes_shown_with_errors(inputs.notes), located(inputs.path), collector_paused():
        is_from_exmas = EXMAS_COLUMNS.issubset(inputs.header)
        own = OwnColumns(rates.columns, inputs.titles, inputs.numbers, inputs.labels, is_from_exmas)
        own_rates = own.hourly_rates
        pricer = RoutePricer(rates, own_rates=own_rates)
        search = RideSearch(
            inputs.trips, legs_among, capacity, detour, wait, start, rates, early=early, own_rates=own_rates
        )
        for route in search.routes(progress):
            pricer.offer(route)

    solos = {trip.name: pricer.cheapest_route((trip.name,)) for trip in inputs.trips}
    solo_km = {name: Fraction(route.metres or 0, 1000) for name, route in solos.items()}
    reading = inputs.finish(solo_km, {name: route.driving for name, route in solos.items()}, factor)
    notes = [*inputs.notes, *own.notes(), *_unused(inputs, rates, street_factor, snap)]
    notes += no_effect(*idle_options(capacity, wait, early, rates, chosen))
    notes += doubtful_limits(capacity, detour, wait, early, start)
    with collector_paused():
        game = Game.from_rides(_rides(pricer, solo_km, inputs), notes=notes, data=own.data, labels=own.labels)

    used_rates = recorded(own.rates_by_title(rates))
    if not inputs.uses_speed:
        del used_rates["speed"]
    limits = recorded_limits(capacity, detour, wait, early, start)
    if inputs.legs_among is None:
        limits["street_factor"] = exact(factor)
    return warn_of(replace(game, reading=reading, rates=FrozenDict(used_rates), limits=FrozenDict(limits)))


def _rides(pricer: RoutePricer, solo_km: Mapping[str, Fraction], inputs: TripInputs) -> Iterator[Ride]:
    """Each group's cheapest ride, with its stops if the trips' positions are known."""
    from ...pooling.stops import stop_columns

    if inputs.ends is None:
        return pricer.cheapest_rides(solo_km)
    return pricer.cheapest_rides(
        solo_km, more_columns=partial(stop_columns, inputs.ends, inputs.is_in_degrees)
    )


def _unused(
    inputs: TripInputs, rates: RideRates, street_factor: float | None, snap: float | None
) -> list[str]:
    """A warning for each option that was given, and that had nothing to act on."""
    found = []
    if rates.is_speed_given and not inputs.uses_speed:
        found += no_effect([rate_option("speed")], "every street has a time and a length of its own")
    if street_factor is not None and inputs.legs_among is not None:
        found += no_effect([option("street_factor")], "it applies only without streets and without a matrix")
    if snap is not None and not inputs.was_snapped:
        found += no_effect([option("snap")], "no trip's position is moved to a node of the streets")
    return found
