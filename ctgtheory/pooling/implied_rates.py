"""The rates behind a cost table, worked out from its rides. A table has no place to record them."""

from __future__ import annotations

from fractions import Fraction

from ..games.game import Game
from ..games.rides import RIDE_TIMES, SECONDS_IN_AN_HOUR, WAITS

Equation = tuple[Fraction, Fraction, Fraction]
"""The numbers a, b and c of `a * x + b * y == c`."""


def implied_rates(game: Game) -> dict[str, Fraction]:
    """The rates that give every listed ride exactly its cost, as far as the game's columns determine them."""
    of_travellers: set[Equation] = set()
    of_vehicles: set[Equation] = set()
    for ride in game.rides():
        known = ride.measures
        if game.is_filled_in(ride.group):
            continue
        if known.direct_costs is None or known.vehicle_km is None:
            return {}
        if WAITS not in known.further or RIDE_TIMES not in known.further:
            return {}
        of_vehicles.add((known.vehicle_km, Fraction(1), ride.cost - sum(known.direct_costs)))
        members = zip(known.further[RIDE_TIMES], known.further[WAITS], known.direct_costs, strict=True)
        for ride_time, wait, own_cost in members:
            of_travellers.add((ride_time, abs(wait), own_cost * SECONDS_IN_AN_HOUR))

    rates = {}
    if solution := _only_solution(of_travellers):
        rates["time_value"], rates["wait_value"] = solution
    if solution := _only_solution(of_vehicles):
        rates["km_cost"], rates["ride_cost"] = solution
    return rates


def _only_solution(equations: set[Equation]) -> tuple[Fraction, Fraction] | None:
    """The x and y that meet all the equations. None if no pair does, or if several do."""
    telling = [equation for equation in equations if equation[0] or equation[1]]
    if not telling:
        return None
    a, b, c = telling[0]
    independent = next(((d, e, f) for d, e, f in telling if a * e != b * d), None)
    if independent is None:
        return None
    d, e, f = independent
    determinant = a * e - b * d
    x, y = (c * e - b * f) / determinant, (a * f - c * d) / determinant
    fits_all = all(of_x * x + of_y * y == total for of_x, of_y, total in equations)
    return (x, y) if fits_all else None
