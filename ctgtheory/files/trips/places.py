"""Where each trip starts and ends: at positions, or at nodes that a path joins."""

from __future__ import annotations

from functools import partial
from itertools import islice
from operator import itemgetter

from ...pooling.routes import Place
from ...pooling.streets import Network, Position
from ...support.errors import InputError, quoted
from ...support.options import option
from .layout import NODES
from .matrices import Matrix
from .table import TripTable

Places = dict[int, tuple[Place, Place]]  # each row's origin and destination

_NODES_SHOWN = 3


def places_of(table: TripTable, streets: Network | None, matrix: Matrix | None, snap: float) -> Places:
    """The places of each row that has any. A row whose places cannot be used is set aside in `table`."""
    drives = matrix or streets
    if drives is None:
        if not table.has_positions:
            raise _needs_streets(table)
        table.use_positions()
        return table.positions()

    # A taxi zone's number may be some node's by chance, so positions go before zones.
    can_snap = matrix is None and streets is not None and streets.is_in_degrees
    if table.has_positions and table.is_zoned and can_snap:
        table.use_positions()
    places: Places = table.nodes() if table.has_nodes else _snapped(table, streets, snap)
    if matrix is not None:
        matrix.require_header({node for ends in places.values() for node in ends})

    for side, role in enumerate(NODES):
        nodes = {row: ends[side] for row, ends in places.items()}
        table.checked(nodes, partial(_require_known, drives, table.is_zoned), "an unknown node", role)
    by_origin = dict(sorted(places.items(), key=itemgetter(1)))  # a matrix splits each of its rows once
    table.checked(by_origin, partial(_require_path, drives), "no path", "destination")
    return places


def _needs_streets(table: TripTable) -> InputError:
    streets = f"name the streets with {option('network')} or {option('matrix')}"
    if table.is_zoned:
        return InputError(
            f"these trips go from zone to zone: join each zone's position to them, or {streets}"
        )
    example = next(filter(None, table.columns.cells["origin"]), "")
    return InputError(
        f"these trips go from node to node, such as {quoted(example)}: {streets}. If that is a position, write "
        "it as POINT (longitude latitude), or give each coordinate a column"
    )


def _require_known(drives: Network | Matrix, is_zoned: bool, node: str) -> None:
    if node in drives.nodes:
        return
    if not node:
        raise InputError("the node is missing")
    if isinstance(drives, Network) and node in drives.closed_nodes:
        raise InputError(f"node {quoted(node)} cannot be reached: all its streets are closed to cars")
    lack = "no street touches it" if isinstance(drives, Network) else f"{drives.path} lacks its row or column"
    examples = ", ".join(map(quoted, islice(drives.nodes, _NODES_SHOWN)))
    cause = f"unknown node {quoted(node)}: {lack} (the nodes have names such as {examples})"
    if is_zoned:
        cause += ". These are taxi zones, which need streets or a matrix of zones"
    raise InputError(cause)


def _require_path(drives: Network | Matrix, ends: tuple[str, str]) -> None:
    origin, destination = ends
    if not drives.can_drive(origin, destination):
        raise InputError(
            f"this trip cannot be driven: no path leads from {origin} to {destination}, since "
            f"{drives.why_no_path(origin, destination)}"
        )


def _snapped(table: TripTable, streets: Network | None, snap: float) -> Places:
    """The nodes for each trip's two positions."""
    if streets is None or not streets.positions:
        raise InputError(
            "these trips have positions, and the streets' nodes have no longitudes and latitudes: give a graph in "
            "which every node has x and y, or put a nodes.csv beside the list of edges"
        )
    if not streets.is_in_degrees:
        x, y = next(iter(streets.positions.values()))
        raise InputError(
            "these trips have positions, which must be in degrees, but the streets are projected onto a plane, "
            f"with a node at ({x:.10g}, {y:.10g}), or their lengths are not in metres. Give the graph as it was "
            "before it was projected, or project it back: osmnx.project_graph(graph, to_latlong=True)"
        )
    positions = table.positions()
    if not positions:
        return {}
    # The nearest nodes come in the order asked: an origin, its destination, the next origin, and so on.
    nearest = streets.nearest_nodes([end for ends in positions.values() for end in ends], snap)
    nodes = []
    for side, role in enumerate(NODES):
        rows = zip(positions.items(), nearest[side::2], strict=True)
        candidates = {row: (ends[side], near) for (row, ends), near in rows}
        kind = "a position far from the network"
        nodes.append(table.checked(candidates, partial(_near_node, snap), kind, f"{role}-x"))
    origins, destinations = nodes
    return {row: (origins[row], destination) for row, destination in destinations.items()}


def _near_node(snap: float, candidate: tuple[Position, tuple[str, float]]) -> str:
    (x, y), (node, metres) = candidate
    if metres > snap:
        raise InputError(
            f"longitude {x}, latitude {y} is far from the network: {metres:,.0f} m from the nearest node that "
            f"a vehicle can reach and leave, where {option('snap')} allows {snap:g}"
        )
    return node
