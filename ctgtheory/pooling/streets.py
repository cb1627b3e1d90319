"""How long a drive takes: over a street network, by a matrix of distances, or in a straight line."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..games.reading import StreetsRead
from ..support import limits
from ..support.errors import LimitError
from .routes import NO_PATH, Legs

Position = tuple[float, float]  # longitude and latitude, or x and y in a plane

_EARTH_RADIUS = 6_371_009  # metres
_TIE_BREAK = 1e-9  # seconds a metre: of two equally quick paths, the shorter wins
_CELLS_AT_ONCE = 200_000


def _in_space(position: Position) -> tuple[float, float, float]:
    """Metres from the centre of the Earth."""
    longitude, latitude = map(math.radians, position)
    across = _EARTH_RADIUS * math.cos(latitude)
    return across * math.cos(longitude), across * math.sin(longitude), _EARTH_RADIUS * math.sin(latitude)


def _over_the_surface(chords: Any) -> Any:
    import numpy as np

    return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(1, chords / (2 * _EARTH_RADIUS)))


def metres_between(one: Position, other: Position) -> float:
    """Along the surface of the earth."""
    return float(_over_the_surface(math.dist(_in_space(one), _in_space(other))))


def straight_legs(places: Collection[Position], street_factor: float, speed: float) -> Legs:
    """Great circles, times `street_factor`."""
    import numpy as np

    axes = np.array(list(map(_in_space, places))).T.copy()

    def legs(start: Any, end: Any) -> tuple[Any, Any]:
        chords = np.sqrt(sum((axis[start] - axis[end]) ** 2 for axis in axes))
        metres = street_factor * _over_the_surface(chords)
        return np.rint(metres / speed), np.rint(metres)

    return legs


def tabled_legs(
    places: Collection[str],
    rows: Callable[[list[str]], Iterable[tuple[Any, Any]]],
    free_drives: dict[str, str],
) -> Legs:
    """The drives between these places, from a table of them all.

    Args:
        places: The nodes.
        rows: Gives, for one place after another, arrays of the seconds and the metres to them all.
        free_drives: Gets each place from which another is 0 m away, with that other.
    """
    import numpy as np

    if len(places) > limits.PLACES_AT_ONCE:
        raise LimitError(
            f"trips that overlap in time are past the limit of {limits.PLACES_AT_ONCE:,} places: pool fewer"
        )
    names = list(places)
    seconds, metres = table = np.empty((2, len(names), len(names)), np.int32)
    for n, row in enumerate(rows(names)):
        table[:, n] = np.rint(np.fmin(row, NO_PATH))
        table[:, n, n] = 0
        is_free = (row[1] == 0) & (seconds[n] < NO_PATH)
        for other in np.flatnonzero(is_free)[:2]:  # one of the two may be the place itself
            if other != n:
                free_drives[names[n]] = names[other]
    return lambda start, end: (seconds[start, end], metres[start, end])


class Street(NamedTuple):
    """One direction of a street."""

    start: str
    end: str
    metres: float
    seconds: float


@dataclass(frozen=True)
class Network:
    """Directed streets, and the positions of their nodes where those are known."""

    streets: Sequence[Street]
    positions: Mapping[str, Position] = field(default_factory=dict)
    is_in_degrees: bool = False
    # Nodes at which a path may start or end, but that it may not pass.
    stops_only: frozenset[str] = frozenset()
    closed_streets: Sequence[tuple[str, str]] = ()  # the ends of those that were left out
    reading: StreetsRead | None = None
    # For some places that the search has met, another place that is 0 m away.
    free_drives: dict[str, str] = field(default_factory=dict, init=False, repr=False, compare=False)
    _reached_bits: dict[int, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def nodes(self) -> dict[str, int]:
        """The number of each node that a street touches."""
        names = dict.fromkeys(node for street in self.streets for node in (street.start, street.end))
        return {name: n for n, name in enumerate(names)}

    @cached_property
    def closed_nodes(self) -> set[str]:
        """The nodes that only closed streets touch."""
        return {node for ends in self.closed_streets for node in ends} - self.nodes.keys()

    @property
    def uses_speed(self) -> bool:
        """Whether the time or the length of some street follows from the speed."""
        return self.reading is not None and bool(self.reading.without_length or self.reading.without_time)

    def nearest_nodes(self, positions: Sequence[Position], snap: float = math.inf) -> list[tuple[str, float]]:
        """A node, and its distance in metres, for the longitude and latitude of each origin and destination in turn.

        A trip's two nodes are the nearest in the largest district that comes within `snap` metres of both its
        ends, or else in the largest of all. So a vehicle can go on from them, and come back.
        """
        import numpy as np
        from scipy.spatial import KDTree

        points = np.array(list(map(_in_space, positions))).reshape(-1, 2, 3)
        found: dict[int, list[tuple[str, float]]] = {}
        unplaced = np.arange(len(points))
        for names in self._districts():
            if not len(unplaced):
                break
            chords, nearest = KDTree([_in_space(self.positions[name]) for name in names]).query(
                points[unplaced], distance_upper_bound=snap + 1 if found else math.inf
            )
            metres = _over_the_surface(chords)
            is_near = metres.max(axis=1) <= snap
            for n in np.flatnonzero(is_near | (not found)):
                found[unplaced[n]] = [(names[nearest[n, end]], float(metres[n, end])) for end in (0, 1)]
            unplaced = unplaced[~is_near]
        return [end for ends in found.values() for end in ends]

    def can_drive(self, origin: str, destination: str) -> bool:
        """Whether a path leads from one node to the other."""
        import numpy as np

        start, end = self.nodes[origin], self._arrivals[destination]
        if origin == destination or (part := self._strong_parts[start]) == self._strong_parts[end]:
            return True
        if part not in self._reached_bits:
            self._reached_bits[part] = np.packbits(_reached(self._matrices[0], start), bitorder="little")
        return bool(self._reached_bits[part][end // 8] >> end % 8 & 1)

    def why_no_path(self, origin: str, destination: str) -> str:
        """What keeps a vehicle from driving between two nodes that no path joins, for a message."""
        open_parts, all_parts = self._parts_in_any_direction
        if open_parts[origin] == open_parts[destination]:
            cause = "every way goes against a one-way street"
            if self.reading and all(column.role != "oneway" for column in self.reading.columns):
                cause += " (a street is one-way unless its way back is listed, or a column oneway says false)"
            if self.stops_only:
                cause += ", or passes a node that is only a stop"
            return cause
        if all_parts[origin] == all_parts[destination]:
            return "only streets that are closed to cars join them"
        return "no streets join them"

    def path(self, origin: str, destination: str) -> list[str]:
        """The nodes of a quickest path from one node to the other, or none if there is no path."""
        from scipy.sparse.csgraph import dijkstra

        names, start = list(self.nodes), self.nodes[origin]
        _, parents = dijkstra(self._matrices[0], indices=start, return_predecessors=True)
        backwards, vertex = [destination], start if origin == destination else self._arrivals[destination]
        while (vertex := parents[vertex]) >= 0:
            backwards.append(names[vertex])
        return backwards[::-1] if backwards[-1] == origin else []

    def legs_among(self, places: Collection[str]) -> Legs:
        """The quickest paths between these nodes."""
        return tabled_legs(places, self._quickest_paths, self.free_drives)

    @cached_property
    def _arrivals(self) -> dict[str, int]:
        """The vertex at which a path to each node ends. A stop has a second one, from which no street leaves."""
        stops = sorted(self.stops_only & self.nodes.keys())
        return self.nodes | {stop: n for n, stop in enumerate(stops, len(self.nodes))}

    @cached_property
    def _matrices(self) -> tuple[Any, Any]:
        """The weight and the length of the quickest street from each vertex to each other."""
        from scipy.sparse import csr_array

        quickest: dict[tuple[int, int], tuple[float, float]] = {}
        for start, end, metres, seconds in self.streets:  # SciPy would add up parallel streets
            ends, offer = (self.nodes[start], self._arrivals[end]), (seconds + _TIE_BREAK * metres, metres)
            quickest[ends] = min(offer, quickest.get(ends, offer))
        size, cells = max(self._arrivals.values()) + 1, tuple(zip(*quickest, strict=True))
        weights, lengths = zip(*quickest.values(), strict=True)
        return csr_array((weights, cells), (size, size), float), csr_array(
            (lengths, cells), (size, size), float
        )

    @cached_property
    def _strong_parts(self) -> Any:
        """A number for each vertex, which it shares with those that it has paths to and from."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._matrices[0], connection="strong")[1]

    @cached_property
    def _parts_in_any_direction(self) -> tuple[dict[str, int], dict[str, int]]:
        """A number for each node, shared by those that open streets join it to; and the same for all streets."""
        import networkx as nx

        def numbered(graph: nx.Graph) -> dict[str, int]:
            return {node: n for n, part in enumerate(nx.connected_components(graph)) for node in part}

        graph = nx.Graph((street.start, street.end) for street in self.streets)
        open_parts = numbered(graph)
        graph.add_edges_from(self.closed_streets)
        return open_parts, numbered(graph)

    def _districts(self) -> Iterator[list[str]]:
        """Sets of nodes with positions that all have paths to each other, the largest first.

        Where no two have, as on a single one-way road, all the nodes count as one.
        """
        import numpy as np

        streets, names = (
            self._matrices[0],
            np.array(sorted(self.nodes.keys() & self.positions.keys()), object),
        )
        starts, ends = (np.array([vertices[n] for n in names]) for vertices in (self.nodes, self._arrivals))
        _, hubs, sizes = np.unique(self._strong_parts, return_index=True, return_counts=True)
        backwards, count = streets.T.tocsr(), 0
        for hub in hubs[np.lexsort((hubs, -sizes))[: max(1, (sizes > 1).sum())]]:
            district = names[_reached(backwards, hub)[starts] & _reached(streets, hub)[ends]]
            if len(district) > 1:
                count += 1
                yield district.tolist()
        if not count:
            yield names.tolist()

    def _quickest_paths(self, places: list[str]) -> Iterable[tuple[Any, Any]]:
        import numpy as np
        from scipy.sparse.csgraph import dijkstra

        weights, lengths = self._matrices
        ends = np.array([self._arrivals[place] for place in places])
        step = max(1, _CELLS_AT_ONCE // weights.shape[0])
        for first in range(0, len(places), step):
            starts = [self.nodes[place] for place in places[first : first + step]]
            times, parents = dijkstra(weights, indices=starts, return_predecessors=True)
            metres = _lengths_from_roots(parents, lengths)[:, ends]
            yield from zip(times[:, ends] - _TIE_BREAK * metres, metres, strict=True)


def _reached(streets: Any, start: int) -> Any:
    """For each vertex, whether a path leads to it from `start`."""
    import numpy as np
    from scipy.sparse.csgraph import breadth_first_order

    is_reached = np.zeros(streets.shape[0], bool)
    is_reached[breadth_first_order(streets, start, return_predecessors=False)] = True
    return is_reached


def _lengths_from_roots(parents: Any, lengths: Any) -> Any:
    """Each row of `parents` is a tree of quickest paths. Every round doubles the steps that each sum covers."""
    import numpy as np

    size = parents.shape[1]
    cells = np.arange(parents.size)
    vertices, parent = cells % size, parents.ravel()
    has_parent = parent >= 0
    total = np.zeros(parents.size)
    if has_parent.any():
        total[has_parent] = lengths[parent[has_parent], vertices[has_parent]]
    above = np.where(has_parent, cells - vertices + parent, cells)
    while not np.array_equal(higher := above[above], above):
        total += total[above]
        above = higher
    return total.reshape(parents.shape)
