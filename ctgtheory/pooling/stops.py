"""Where a pooled game's trips start and end, and the order of each ride's stops, kept as travellers' data."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache

from ..games.game import Game
from ..games.groups import Group
from ..games.rides import DROP_OFF_ORDER, NO_MEASURES, PICK_UP_ORDER
from ..support.exact import exact
from .routes import Route
from .streets import Position

IN_DEGREES = ("origin_longitude", "origin_latitude", "destination_longitude", "destination_latitude")
IN_A_PLANE = ("origin_x", "origin_y", "destination_x", "destination_y")

_ORDERS = (PICK_UP_ORDER, DROP_OFF_ORDER)
_FARTHEST = 10**12


def stop_columns(
    ends: Mapping[str, tuple[Position, Position]], is_in_degrees: bool, route: Route
) -> dict[str, tuple[Fraction, ...]]:
    """The order of a route's stops, and for a solo ride its traveller's two positions too."""
    group = route.group
    columns = {
        PICK_UP_ORDER: _turns(tuple(map(route.pick_ups.index, group))),
        DROP_OFF_ORDER: _turns(tuple(map(route.drop_offs.index, group))),
    }
    if len(group) == 1:
        origin, destination = ends[group[0]]
        names = IN_DEGREES if is_in_degrees else IN_A_PLANE
        for name, coordinate in zip(names, origin + destination, strict=True):
            columns[name] = (exact(round(coordinate, 7)),)
    return columns


@cache  # there are few orders, and many rides
def _turns(places: tuple[int, ...]) -> tuple[Fraction, ...]:
    """Places that count from 0, as turns that count from 1."""
    return tuple(Fraction(place + 1) for place in places)


def position_columns(game: Game) -> tuple[str, ...] | None:
    """The four columns of data that place every traveller's trip, if the game has them."""
    if _places_everyone(game, IN_DEGREES, farthest=(360, 90, 360, 90)):
        return IN_DEGREES
    if _places_everyone(game, IN_A_PLANE, farthest=(_FARTHEST,) * 4):
        return IN_A_PLANE
    return None


def _places_everyone(game: Game, columns: tuple[str, ...], farthest: tuple[int, ...]) -> bool:
    """Whether every traveller has a number in each column, no further from 0 than a map can show."""
    for column, limit in zip(columns, farthest, strict=True):
        values = game.data.get(column, {}).values()
        if not values or len(values) < len(game.travellers) or any(abs(value) > limit for value in values):
            return False
    return True


def stops_of(game: Game, group: Group, columns: tuple[str, ...]) -> list[Position] | None:
    """The positions of a ride's pick-ups and then its drop-offs, if their order is known."""
    known = game.measures.get(group, NO_MEASURES).further
    stops = []
    for order, (x, y) in zip(_ORDERS, (columns[:2], columns[2:]), strict=True):
        turns = known.get(order, (Fraction(1),))  # a solo ride needs no order
        if len(turns) != len(group):
            return None
        for _, member in sorted(zip(turns, group, strict=True)):
            stops.append((float(game.data[x][member]), float(game.data[y][member])))
    return stops
