"""From trips and streets to a game."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from ...games.game import Game
from ...pooling.routes import RideRates, RoutePricer
from ...pooling.shareable_groups import STREET_FACTOR, Place, Progress, RideSearch, check_rule
from ...support.errors import InputError, located, quoted
from ...support.exact import exact
from ...support.garbage import collector_paused
from ..cells.frames import Frame, frame_source
from ..cells.numerals import whole_name
from ..cells.options import ReadOptions, warn_of
from ..cells.text import PathLike, read_source
from .layout import NODES

if TYPE_CHECKING:
    from ...pooling.streets import Network, Position
    from .matrices import Matrix
    from .networks import Graph
    from .table import TripTable

Places = dict[int, tuple[Place, Place]]  # each row's origin and destination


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
    columns: Mapping[str, str] | None = None,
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
        Each of its `warnings()` is also issued as a `DataWarning`.

    Raises:
        InputError: An input cannot be read, or some trips cannot be used. The error counts those, and names
            the first few.
    """
    # Imported here, so that commands that pool nothing start sooner.
    from ...pooling.stops import with_stops
    from ...pooling.streets import straight_legs
    from .doubts import against_positions, doubts
    from .matrices import Matrix
    from .networks import read_network
    from .table import TripTable

    check_rule(capacity, detour, wait, rates)
    if not (1 <= street_factor < 1e3 and snap >= 0):
        raise InputError("the street factor must be from 1 to 1000, and snap cannot be negative")
    options = ReadOptions(encoding=encoding, decimal=decimal, rates=rates)
    is_file = isinstance(trips, str | os.PathLike)
    source = read_source(trips, encoding, sheet) if is_file else frame_source(trips, "the trips")
    named = {str(role).lower().replace("_", "-"): title for role, title in (columns or {}).items()}
    notes, table = source.notes, TripTable(source, named, decimal)
    streets = None if network is None else read_network(network, options, notes)
    drives = streets if matrix is None else Matrix(matrix, options, notes)
    # A taxi zone's number may be some node's by chance.
    can_snap = matrix is None and streets is not None and streets.is_in_degrees
    if table.has_positions and (drives is None or (can_snap and table.is_zoned)):
        table.has_nodes = table.is_zoned = False
    with located(source.path), collector_paused():
        listed = table.trips(_places(table, streets, drives, snap), skip_bad_rows, notes)
        straight = partial(straight_legs, street_factor=street_factor, speed=float(exact(rates.speed)))
        legs_among = straight if drives is None else drives.legs_among
        search = RideSearch(list(listed.values()), legs_among, capacity, detour, wait, start, rates)
        pricer, distances = RoutePricer(rates), {}
        for route in search.routes(progress):
            pricer.offer(route)
            if len(route.group) == 1:
                distances[route.group[0]] = Fraction(route.metres or 0, 1000)
    notes += doubts(table, listed, distances, None if drives is None else drives.nodes)
    notes += against_positions(table, listed, streets, snap) if streets else ()
    rides = pricer.cheapest_rides(distances)
    ends: dict[str, Any] = {trip.name: (trip.origin, trip.destination) for trip in listed.values()}
    if streets is not None:
        ends = {name: tuple(map(streets.positions.get, nodes)) for name, nodes in ends.items()}
    if drives is None or (streets is not None and all(map(all, ends.values()))):
        is_in_degrees = streets is None or streets.is_in_degrees
        rides = (with_stops(ride, pricer.cheapest_route(ride.group), ends, is_in_degrees) for ride in rides)
    return warn_of(Game.from_rides(rides, notes=notes))


def _places(
    table: TripTable, streets: Network | None, drives: Network | Matrix | None, snap: float
) -> Places:
    """Where each good row's trip starts and ends: at positions, or at nodes that a path joins."""
    if drives is None:
        if not table.has_positions:
            kind = (
                "zone to zone: join each zone's position to them, or" if table.is_zoned else "node to node:"
            )
            raise InputError(f"these trips go from {kind} name the streets with --network or --matrix")
        return table.positions()
    if not table.has_nodes:
        places = _snapped(table, streets, snap)
    else:
        places = dict(
            enumerate(zip(*(map(whole_name, table.columns.cells[end]) for end in NODES), strict=True))
        )
    lack = "no street touches it" if drives is streets else "the matrix lacks its row or column"
    lack += ". These are taxi zones, which need streets or a matrix of zones" * table.is_zoned
    for n, end in enumerate(NODES):
        nodes = {row: ends[n] for row, ends in places.items()}
        table.checked(nodes, partial(_known, drives.nodes, lack), "an unknown node", end)
    by_origin = dict(sorted(places.items(), key=itemgetter(1)))  # a matrix splits each of its rows once
    table.checked(by_origin, partial(_drivable, drives), "no path", "destination")
    return places


def _drivable(drives: Network | Matrix, ends: tuple[str, str]) -> None:
    if not drives.can_drive(*ends):
        raise InputError("this trip cannot be driven: no path leads from {} to {}".format(*ends))


def _known(nodes: Collection[str], lack: str, node: str) -> None:
    if node not in nodes:
        raise InputError(f"unknown node {quoted(node)}: {lack}" if node else "the node is missing")


def _snapped(table: TripTable, streets: Network | None, snap: float) -> Places:
    """The nodes for each trip's two positions."""
    if streets is not None and streets.positions and not streets.is_in_degrees:
        x, y = next(iter(streets.positions.values()))
        raise InputError(
            "these trips have positions, which must be in degrees, but the streets are projected onto a plane, "
            f"with a node at ({x:.10g}, {y:.10g}), or their lengths are not in metres. Give the graph as it was "
            "before it was projected, or project it back: osmnx.project_graph(graph, to_latlong=True)"
        )
    if streets is None or not streets.positions:
        raise InputError(
            "these trips have positions, and the streets' nodes have no longitudes and latitudes: give a graph in "
            "which every node has x and y, or put a nodes.csv beside the list of edges"
        )
    positions = table.positions()
    nearest = (
        streets.nearest_nodes([end for ends in positions.values() for end in ends], snap) if positions else []
    )

    def node(found: tuple[Position, tuple[str, float]]) -> str:
        (x, y), (name, metres) = found
        if metres > snap:
            raise InputError(
                f"longitude {x}, latitude {y} is far from the network: {metres:,.0f} m from the nearest node that "
                f"a vehicle can reach and leave, where --snap allows {snap:g}"
            )
        return name

    found = [
        {row: (ends[n], near) for (row, ends), near in zip(positions.items(), nearest[n::2], strict=True)}
        for n in (0, 1)
    ]
    origins, destinations = (
        table.checked(own, node, "a position far from the network", f"{end}-x")
        for own, end in zip(found, NODES, strict=True)
    )
    return {row: (origins[row], destination) for row, destination in destinations.items()}
