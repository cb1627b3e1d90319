"""Checks of pooled trips against what else is known of them. A wrong unit or a wrong kind of place shows here."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from statistics import median

from ...pooling.shareable_groups import Trip
from ...pooling.streets import Network, metres_between
from ...support.errors import InputError, at, quoted
from ...support.exact import counted
from ..cells.sheets import tried
from .layout import METRES, POSITIONS, TAXI_ZONES, unit_of
from .table import TripTable, degrees

_SHORT_KM, _LONG_KM = 0.05, 300
_MOST_KM_IN_A_CITY = 25  # of the usual trip
_LEAST_KM_BETWEEN_ZONES = 0.4
_LAST_ZONE = 265
_OPEN_SEA = 4  # degrees round (0, 0)
_MOST_RATIO = 1.75  # between a drive and the distance that its trip states


def doubts(
    table: TripTable,
    trips: Mapping[int, Trip],
    distances: Mapping[str, Fraction],
    nodes: Collection[str] | None,
) -> Iterator[str]:
    """`trips` are by row, `distances` are their drives in km, and `nodes` are those of the streets, if any."""

    def among(rows: list[int]) -> str:
        return f"in {counted(len(rows), 'trip')}, first on {at(trips[rows[0]].line)}"

    km = {row: float(distances[trip.name]) for row, trip in trips.items() if trip.origin != trip.destination}
    if still := [row for row in trips if row not in km]:
        yield f"origin and destination are the same {among(still)}"
    if not km:
        return
    usual, titles = median(km.values()), table.columns.titles
    if 2 * sum(length < _SHORT_KM for length in km.values()) > len(km):
        yield f"most trips are under {1000 * _SHORT_KM:g} m long: are the distances in metres?"
    elif empty := [row for row in km if not km[row]]:
        yield f"two different places are 0 m apart {among(empty)}"
    if long := [row for row in km if km[row] > _LONG_KM]:
        yield f"the drive is over {_LONG_KM} km {among(long)}: are the places and the units right?"
    if mismatch := _against_stated(table, km):
        yield mismatch
    if nodes is None:
        is_at_sea = median(max(map(abs, trip.origin)) for trip in trips.values()) < _OPEN_SEA
        if is_at_sea or (
            usual > _MOST_KM_IN_A_CITY and not re.search("lon|lng", titles[POSITIONS[0]].lower())
        ):
            yield (
                f"{quoted(titles[POSITIONS[0]])} and {quoted(titles[POSITIONS[1]])} are read as degrees of longitude "
                f"and latitude, so the usual trip is {usual:.1f} km{' in the open sea' * is_at_sea}. If they are "
                "places in a plane, turn them into degrees, or give nodes and a --matrix"
            )
    elif table.is_zoned:
        are_zones = all(re.fullmatch("[0-9]{1,3}", node) and int(node) <= _LAST_ZONE for node in nodes)
        if mismatch or not are_zones or usual < _LEAST_KM_BETWEEN_ZONES:
            yield (
                f"{titles['origin']} holds taxi zones, which are taken for the nodes of those numbers, but the nodes "
                "seem to be no zones. If they are street corners, these rides are wrong: give each trip its zones' "
                "positions instead, as docs/pooling.md shows"
            )


def against_positions(
    table: TripTable, trips: Mapping[int, Trip], streets: Network, snap: float
) -> Iterator[str]:
    """Where trips have nodes and positions too, the nodes are used. They must lie at those positions."""
    if not (table.has_nodes and table.has_positions and streets.is_in_degrees):
        return
    xs, ys = (tried(table.cells(role), degrees)[0] for role in POSITIONS[:2])
    apart = [
        metres_between((xs[row], ys[row]), streets.positions[node])
        for row in trips.keys() & xs.keys() & ys.keys()
        if (node := str(trips[row].origin)) in streets.positions
    ]
    if apart and median(apart) > snap:
        yield (
            f"the node under {quoted(table.columns.titles['origin'])} is usually {median(apart):,.0f} m from the "
            "trip's own position: if it is no node of these streets, name the positions with --column"
        )


def _against_stated(table: TripTable, km: Mapping[int, float]) -> str | None:
    """Compare the drives with the trips' own distances. Where their unit is not known, any usual one will do."""
    if (title := table.columns.titles.get("distance")) is None:
        return None
    stated, _ = tried(table.cells("distance"), table.numerals("distance").amount)
    pairs = [(km[row], own) for row in km if (own := stated.get(row))]
    try:
        is_new_yorks = (
            title.lower() == "trip_distance" and table.columns.titles.get("origin", "").lower() in TAXI_ZONES
        )
        unit = METRES["miles"] if is_new_yorks else unit_of(title, METRES)
    except InputError:
        unit = None
    if not pairs:
        return None
    ratio = median(1000 * driven / own for driven, own in pairs)
    if any(
        1 / _MOST_RATIO < ratio / metres < _MOST_RATIO for metres in ([unit] if unit else [1, 1000, 1609])
    ):
        return None
    driven, own = map(median, zip(*pairs, strict=True))
    return (
        f"the drives disagree with the trips' own {quoted(title)}, which is usually {own:.4g} where the drive is "
        f"{driven:.3g} km: are the places and the units right?"
    )
