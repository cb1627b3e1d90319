"""What is assumed of a subgroup that was not listed, and so was filled in.

Such a group costs what its cheapest listed superset does. Nobody has planned a route for it, so nothing is known
of its own ride. Where a number is needed all the same, its members are taken to ride that superset's route.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..support.frozen import FrozenDict
from .groups import Group
from .rides import FILLED_IN, RIDE_TIMES, SECONDS_IN_AN_HOUR, Measures


def assumed_measures(group: Group, superset: Group, of_superset: Measures) -> Measures:
    """The measures of the superset's route, when only the members of `group` are on board."""
    seats = [superset.index(member) for member in group]

    def of_members(values: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
        return tuple(values[seat] for seat in seats)

    further = {column: of_members(values) for column, values in of_superset.further.items()}
    direct_costs = None
    if of_superset.direct_costs is not None:
        direct_costs = of_members(of_superset.direct_costs)

    # The superset's own passenger-hours count riders who are absent here.
    passenger_hours = None
    if RIDE_TIMES in further:
        passenger_hours = Fraction(sum(further[RIDE_TIMES]), SECONDS_IN_AN_HOUR)
    return replace(
        of_superset, passenger_hours=passenger_hours, direct_costs=direct_costs, further=FrozenDict(further)
    )


def marked_as_assumed(group: Group, measures: Measures) -> Measures:
    """The measures with the column `filled_in`, so that a game which lists this ride still tells them from facts."""
    mark = {FILLED_IN: (Fraction(1),) * len(group)}
    return replace(measures, further=FrozenDict({**measures.further, **mark}))
