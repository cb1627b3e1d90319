"""From a file of trips, and one of streets, to a game."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from ...games.game import Game
from ...pooling.routes import RideRates, RoutePricer
from ...pooling.shareable_groups import STREET_FACTOR, Place, Progress, RideSearch, check_rule
from ...support.errors import InputError, located, quoted
from ...support.exact import counted, exact
from ..cells.options import ReadOptions
from ..cells.text import PathLike, read_source

if TYPE_CHECKING:
    from ...pooling.streets import Network, Position

_SHORT_KM, _LONG_KM = 0.05, 300


def pool(
    trips: PathLike,
    network: PathLike | None = None,
    matrix: PathLike | None = None,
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
) -> Game:
    """Find the groups of trips that can share a vehicle, and the cost of each group's cheapest route.

    The rule for rides is that of `random_city`. A leg is the quickest path, in whole seconds and metres.

    Args:
        trips: A table with an origin, a destination and a time for each trip.
        network: The streets, as a list of edges or as GraphML.
        matrix: Distances in metres, with a row for each origin. Beside it, `network` only gives positions.
        capacity: The largest group.
        detour: By what part a traveller's wait and time on board may exceed her direct trip.
        wait: How many seconds from her time a traveller may be picked up.
        rates: What a route costs. Its speed is used where the streets have no times.
        street_factor: Without streets, a drive is this many times as long as the straight line.
        snap: How many metres a position may lie from the nearest node.
        encoding: The files' code page, where they are not Unicode.
        decimal: `point` or `comma`, where the files leave the decimal mark open.
        sheet: The worksheet that holds the trips.
        progress: Called with the number of trips done, and of all trips.

    Returns:
        The game. Travellers are named by an id column such as `request_id`, or else by row, from 1. Their
        data has `distance`, `direct_time` and `direct_cost`, and their positions where those are known.

    Raises:
        InputError: A file cannot be read, a node is unknown, a position is far from the network, or a trip
            cannot be driven. The error names the line.
    """
    # Imported here, so that commands that pool nothing start sooner.
    from ...pooling.stops import with_stops
    from ...pooling.streets import straight_legs
    from .matrices import Matrix
    from .networks import read_network
    from .table import TripTable

    check_rule(capacity, detour, wait, rates)
    if not (1 <= street_factor < 1e3 and snap >= 0):
        raise InputError("the street factor must be from 1 to 1000, and snap cannot be negative")
    options = ReadOptions(encoding=encoding, decimal=decimal, rates=rates)
    source = read_source(trips, encoding, sheet)
    notes, table = source.notes, TripTable(source, options)
    streets = None if network is None else read_network(network, options, notes)
    drives = streets if matrix is None else Matrix(matrix, options, notes)
    with located(source.path):
        places: Sequence[Sequence[Place]]
        if drives is None:
            places = table.positions()
            if not places:
                raise InputError(
                    "these trips go from node to node: name the streets with --network or --matrix"
                )
            legs_among = partial(straight_legs, street_factor=street_factor, speed=float(exact(rates.speed)))
        else:
            can_snap = matrix is None and streets is not None and streets.is_in_degrees
            places = table.nodes(can_snap) or _snapped(table.positions(), table.lines, streets, snap)
            lack = f"{matrix} lacks its row or column" if matrix else f"no street in {network} touches it"
            _require_known(places, table.lines, drives.nodes, lack)
            legs_among = partial(drives.legs_among)
        listed = table.trips(places)
        pricer, distances = RoutePricer(rates), {}
        for route in RideSearch(listed, legs_among, capacity, detour, wait).routes(progress):
            pricer.offer(route)
            if len(route.group) == 1:
                distances[route.group[0]] = Fraction(route.metres or 0, 1000)
    if still := [trip.line for trip in listed if trip.origin == trip.destination]:
        notes.append(
            f"origin and destination are the same in {counted(len(still), 'trip')}, first on line {still[0]}"
        )
    notes += _odd_lengths(
        [(distances[trip.name], trip.line) for trip in listed if trip.origin != trip.destination]
    )
    rides = pricer.cheapest_rides(distances)
    if drives is None or (streets and all(place in streets.positions for ends in places for place in ends)):
        at: Mapping[Place, Position] = (
            streets.positions if streets else {end: end for ends in table.positions() for end in ends}
        )
        ends = {trip.name: (at[trip.origin], at[trip.destination]) for trip in listed}
        is_in_degrees = streets is None or streets.is_in_degrees
        rides = (with_stops(ride, pricer.cheapest_route(ride.group), ends, is_in_degrees) for ride in rides)
    return Game.from_rides(rides, notes=notes)


def _odd_lengths(trips: Sequence[tuple[Fraction, int | None]]) -> Iterator[str]:
    """From each trip's km and line. A wrong unit or a wrong position shows in these."""
    short = [line for km, line in trips if km < _SHORT_KM]
    if 2 * len(short) > len(trips):
        yield f"most trips are under {1000 * _SHORT_KM:g} m long: are the distances in metres?"
    elif empty := [line for km, line in trips if not km]:
        yield f"two different places are 0 m apart in {counted(len(empty), 'trip')}, first on line {empty[0]}"
    if long := [line for km, line in trips if km > _LONG_KM]:
        yield (
            f"the drive is over {_LONG_KM} km in {counted(len(long), 'trip')}, first on line {long[0]}: are the "
            "places and the units right?"
        )


def _snapped(
    positions: Sequence[tuple[Position, Position]], lines: Sequence[int], streets: Network | None, snap: float
) -> list[tuple[str, str]]:
    """The nodes nearest to each trip's two positions."""
    if streets is None or not streets.is_in_degrees:
        raise InputError(
            "these trips have positions, and the streets' nodes have no longitudes and latitudes: give GraphML "
            "with --network, or put a nodes.csv beside the list of edges"
        )
    every = [position for ends in positions for position in ends]
    nearest = streets.nearest_nodes(every)
    for n, (position, (_, metres)) in enumerate(zip(every, nearest, strict=True)):
        if metres > snap:
            raise InputError(
                f"longitude {position[0]}, latitude {position[1]} is far from the network: {metres:,.0f} m from "
                f"its nearest node, where --snap allows {snap:g}",
                line=lines[n // 2],
            )
    return [
        (origin, destination)
        for (origin, _), (destination, _) in zip(nearest[::2], nearest[1::2], strict=True)
    ]


def _require_known(
    places: Sequence[Sequence[str]], lines: Sequence[int], nodes: Collection[str], lack: str
) -> None:
    for line, ends in zip(lines, places, strict=True):
        for node in ends:
            if node not in nodes:
                raise InputError(f"unknown node {quoted(node)}: {lack}", line=line)
