"""Checks of pooled trips against what else is known of them. A wrong unit or a wrong kind of place shows here."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from statistics import median

from ...pooling.routes import Trip
from ...pooling.streets import Network, metres_between
from ...support.errors import InputError, at, quoted
from ...support.exact import counted
from ..cells.sheets import tried
from .layout import METRES, POSITIONS, TAXI_ZONES, Unit, column_option, unit_of
from .matrices import Matrix
from .table import TripTable, degrees

_SHORT_KM, _LONG_KM = 0.05, 300
_MOST_KM_IN_A_CITY = 25  # of the usual trip
_LEAST_KM_BETWEEN_ZONES = 0.4
_LAST_ZONE = 265  # of New York's
_OPEN_SEA = 4  # degrees round (0, 0)
_MOST_RATIO = 1.75  # between a drive and the distance that its trip states


def warnings_of_drives(
    table: TripTable,
    trips: Mapping[int, Trip],
    distances: Mapping[str, Fraction],
    drives: Network | Matrix | None,
) -> Iterator[str]:
    """`trips` are by row, and `distances` has the km of each traveller's drive."""

    def among(rows: list[int]) -> str:
        return f"in {counted(len(rows), 'trip')}, first on {at(trips[rows[0]].line)}"

    km = {row: float(distances[trip.name]) for row, trip in trips.items() if trip.origin != trip.destination}
    standing = [row for row in trips if row not in km]
    if standing:
        yield f"origin and destination are the same {among(standing)}"
    if not km:
        return

    without_length = [row for row in km if not km[row]]
    if 2 * sum(length < _SHORT_KM for length in km.values()) > len(km):
        yield f"most trips are under {1000 * _SHORT_KM:g} m long: are the distances in metres?"
    elif without_length:
        yield f"two different places are 0 m apart {among(without_length)}"
    elif drives is not None and drives.free_drives:
        start, end = next(iter(drives.free_drives.items()))
        yield (
            f"different places are 0 m apart, such as {quoted(start)} and {quoted(end)}, so that drive is free: "
            "if 0 stands for a distance that is not known, leave its cell empty"
        )
    too_long = [row for row in km if km[row] > _LONG_KM]
    if too_long:
        yield f"the drive is over {_LONG_KM} km {among(too_long)}: are the places and the units right?"

    mismatch = _against_stated_distances(table, km)
    if mismatch:
        yield mismatch
    usual_km = median(km.values())
    if drives is None:
        yield from _warnings_of_degrees(table, trips.values(), usual_km)
    elif table.is_zoned and (mismatch or not _may_be_zones(drives.nodes, usual_km)):
        yield (
            f"{table.columns.titles['origin']} holds taxi zones, which are taken for the nodes of those numbers, "
            "but the nodes seem to be no zones. If they are street corners, these rides are wrong: give each trip "
            "its zones' positions instead, as docs/pooling.md shows"
        )


def warnings_of_positions(
    table: TripTable, trips: Mapping[int, Trip], streets: Network, snap: float
) -> Iterator[str]:
    """Where trips have nodes and positions too, the nodes are used. They must lie at those positions."""
    if not (table.has_nodes and table.has_positions and streets.is_in_degrees):
        return
    longitudes, _ = tried(table.cells("origin-x"), degrees)
    latitudes, _ = tried(table.cells("origin-y"), degrees)
    apart = []
    for row in trips.keys() & longitudes.keys() & latitudes.keys():
        node_position = streets.positions.get(trips[row].origin)
        if node_position is not None:
            apart.append(metres_between((longitudes[row], latitudes[row]), node_position))
    if apart and median(apart) > snap:
        yield (
            f"the node under {quoted(table.columns.titles['origin'])} is usually {median(apart):,.0f} m from the "
            "trip's own position: if it is no node of these streets, name the positions with "
            f"{column_option('origin-x')} and the like"
        )


def _warnings_of_degrees(table: TripTable, trips: Collection[Trip], usual_km: float) -> Iterator[str]:
    """Small coordinates in a plane can pass for degrees. The trips are then very long, or off Africa."""
    x, y = (table.columns.titles[role] for role in POSITIONS[:2])
    is_at_sea = median(max(map(abs, trip.origin)) for trip in trips) < _OPEN_SEA
    is_called_longitude = re.search("lon|lng", x.lower())
    if is_at_sea or (usual_km > _MOST_KM_IN_A_CITY and not is_called_longitude):
        where = " in the open sea" if is_at_sea else ""
        yield (
            f"{quoted(x)} and {quoted(y)} are read as degrees of longitude and latitude, so the usual trip is "
            f"{usual_km:.1f} km{where}. If they are places in a plane, turn them into degrees, or give nodes and "
            "a matrix of distances"
        )


def _may_be_zones(nodes: Collection[str], usual_km: float) -> bool:
    are_numbered_as_zones = all(
        re.fullmatch("[0-9]{1,3}", node) and int(node) <= _LAST_ZONE for node in nodes
    )
    return are_numbered_as_zones and usual_km >= _LEAST_KM_BETWEEN_ZONES


def _against_stated_distances(table: TripTable, km: Mapping[int, float]) -> str | None:
    """Compare the drives with the trips' own distances."""
    if "distance" not in table.columns.titles:
        return None
    stated, _ = tried(table.cells("distance"), table.numerals("distance").amount)
    pairs = [(km[row], own) for row in km if (own := stated.get(row))]
    if not pairs:
        return None
    metres_in_a_unit = median(1000 * driven / own for driven, own in pairs)
    if any(1 / _MOST_RATIO < metres_in_a_unit / unit.size < _MOST_RATIO for unit in _possible_units(table)):
        return None
    driven, own = map(median, zip(*pairs, strict=True))
    return (
        f"the drives disagree with the trips' own {quoted(table.columns.titles['distance'])}, which is usually "
        f"{own:.4g} where the drive is {driven:.3g} km: are the places and the units right?"
    )


def _possible_units(table: TripTable) -> list[Unit]:
    """The unit of the trips' own distances. Where it is not known, any usual one will do."""
    titles = table.columns.titles
    if titles["distance"].lower() == "trip_distance" and titles.get("origin", "").lower() in TAXI_ZONES:
        return [METRES["miles"]]  # New York's taxi records
    try:
        unit = unit_of(titles["distance"], METRES)
    except InputError:
        unit = None
    return [unit] if unit else [METRES["m"], METRES["km"], METRES["miles"]]
