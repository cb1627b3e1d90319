"""How long a drive takes: over a street network, by a matrix of distances, or in a straight line."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..support import limits
from ..support.errors import LimitError
from .shareable_groups import NO_PATH, Legs

Position = tuple[float, float]  # longitude and latitude, or x and y in a plane

_EARTH_RADIUS = 6_371_009  # metres
_TIE_BREAK = 1e-9  # seconds a metre: of two equally quick paths, the shorter wins
_CELLS_AT_ONCE = 200_000


def _in_space(position: Position) -> tuple[float, float, float]:
    """Metres from the centre of the Earth."""
    longitude, latitude = map(math.radians, position)
    across = _EARTH_RADIUS * math.cos(latitude)
    return across * math.cos(longitude), across * math.sin(longitude), _EARTH_RADIUS * math.sin(latitude)


def _over_the_surface(chord: float) -> float:
    return 2 * _EARTH_RADIUS * math.asin(min(1, chord / (2 * _EARTH_RADIUS)))


def straight_legs(places: Collection[Position], street_factor: float, speed: float) -> Legs:
    """Great circles, times `street_factor`."""
    points = {place: _in_space(place) for place in places}

    def length(start: Position, end: Position) -> float:
        return street_factor * _over_the_surface(math.dist(points[start], points[end]))

    return Legs(
        lambda start, end: round(length(start, end) / speed), lambda start, end: round(length(start, end))
    )


def tabled_legs(places: Collection[str], rows: Callable[[list[str]], Iterable[tuple[Any, Any]]]) -> Legs:
    """`rows` gives, for one place after another, arrays of the seconds and the metres to them all."""
    import numpy as np

    if len(places) > limits.PLACES_AT_ONCE:
        raise LimitError(
            f"trips that overlap in time are past the limit of {limits.PLACES_AT_ONCE:,} places: pool fewer"
        )
    column = {place: n for n, place in enumerate(places)}
    seconds: dict[str, Any] = {}
    metres: dict[str, Any] = {}
    for place, row in zip(column, rows(list(column)), strict=True):
        whole = np.rint(np.fmin(row, NO_PATH)).astype(np.int32)
        whole[:, column[place]] = 0
        seconds[place], metres[place] = (
            whole[0].data,
            whole[1].data,
        )  # memory views give plain integers quickly
    return Legs(lambda start, end: seconds[start][column[end]], lambda start, end: metres[start][column[end]])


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
    stops_only: frozenset[str] = (
        frozenset()
    )  # nodes at which a path may start or end, but that it may not pass

    @cached_property
    def nodes(self) -> dict[str, int]:
        """The number of each node that a street touches."""
        names = dict.fromkeys(node for street in self.streets for node in (street.start, street.end))
        return {name: n for n, name in enumerate(names)}

    def nearest_nodes(self, positions: Sequence[Position]) -> list[tuple[str, float]]:
        """For each longitude and latitude, the nearest node and its distance in metres."""
        from scipy.spatial import KDTree

        names = sorted(self.nodes.keys() & self.positions.keys())
        tree = KDTree([_in_space(self.positions[name]) for name in names])
        chords, nearest = tree.query(list(map(_in_space, positions)))
        return [(names[n], _over_the_surface(chord)) for n, chord in zip(nearest, chords, strict=True)]

    def legs_among(self, places: Collection[str]) -> Legs:
        """The quickest paths between these nodes."""
        return tabled_legs(places, self._quickest_paths)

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
