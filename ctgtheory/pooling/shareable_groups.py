"""The search for the groups of trips that can share a vehicle. Generated cities and real trips both use it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..support import limits
from ..support.errors import InputError, LimitError, unknown_name
from ..support.exact import exact
from ..support.options import option
from .rates import NO_OWN_RATES, OwnRates, RideRates, rate_option
from .routes import Legs, Place, Route, RoutePricer, Rule, Trip

__all__ = ["STARTS", "STREET_FACTOR", "Legs", "Place", "Progress", "RideSearch", "Trip", "check_rule"]

Progress = Callable[[int, int], None]

STARTS = ("best", "earliest")
USUAL_DETOUR = 0.28
USUAL_WAIT = 150  # seconds
STREET_FACTOR = 1.25  # a street route's length over the straight line's

_PERCENTAGES = 10, 100  # a detour in this range was probably meant as a percentage
_TRIPS_AT_ONCE = 500
_ROUTES_HELD = 1_500_000


def check_rule(
    capacity: int, detour: float, wait: float, rates: RideRates, early: float | None = None
) -> None:
    """Refuse a rule for rides that is out of range."""
    if capacity < 1:
        raise InputError("the capacity must be at least 1")
    if capacity > limits.CITY_CAPACITY:
        raise LimitError(
            f"the capacity is at most {limits.CITY_CAPACITY} here: the orders of stops grow too fast"
        )
    if not (0 <= detour < 1e9 and 0 <= wait < 1e9 and 1e-9 < exact(rates.speed) < 1e9):
        raise InputError("detour and wait cannot be negative or endless, and the speed must be positive")
    if early is not None and not 0 <= early < 1e9:
        raise InputError("early cannot be negative or endless")


def idle_options(
    capacity: int, wait: float, early: float, rates: RideRates, chosen: Mapping[str, bool]
) -> tuple[list[str], str]:
    """The options for rides that the others leave nothing to act on, as their caller spells them, and why.

    `chosen` says of each limit, such as `detour`, whether the user changed it.
    """
    wait_value = [rate_option("wait_value")] if "wait_value" in rates.given else []
    if capacity == 1:
        changed = [option(name) for name, is_chosen in chosen.items() if is_chosen]
        return changed + wait_value, "with a capacity of 1 everyone rides alone, and on time"
    if wait < 1 and early < 1:
        return wait_value, "these limits let nobody wait"
    return [], ""


def doubtful_limits(capacity: int, detour: float, wait: float, early: float, start: str) -> list[str]:
    """A warning for each limit that is allowed, but that hardly does what its user means."""
    if capacity == 1:
        return []
    found = []
    if _PERCENTAGES[0] <= detour <= _PERCENTAGES[1]:
        found.append(
            f"{option('detour')} is a part of the direct trip, so a ride may now take {float(detour) + 1:g} times "
            f"as long: for {float(detour):g}%, give {option('detour', round(float(detour) / 100, 6))}"
        )
    if start == "earliest" and early < wait:
        found.append(
            f"{option('start', start)} tries only a start that picks some members up early, so "
            f"{option('early')} drops routes that a later start would allow: give {option('start', 'best')}"
        )
    return found


def recorded_limits(
    capacity: int, detour: float, wait: float, early: float, start: str
) -> dict[str, Fraction | str]:
    """The rule for rides, as a game keeps it."""
    numbers = {"capacity": capacity, "detour": detour, "wait": wait, "early": early}
    return {**{name: exact(number) for name, number in numbers.items()}, "start": start}


class RideSearch:
    """Finds the feasible groups, and their cheapest routes.

    A route picks everyone up, then drops everyone off. A start suits it if nobody is picked up more than `wait`
    seconds after her time or `early` seconds before it, and nobody's wait and time on board exceed her direct
    trip by more than the part `detour`. A group is feasible if it has a route with a suitable start, and all its
    subgroups are feasible.

    With `start` at `best`, a route takes the suitable start at which the waits cost least, and of several the
    earliest. With `earliest`, it tries only the earliest start with the least total wait. Either way, the rates
    have no say in which groups are feasible.

    Trips join in the order of their times, and each meets only those that may still be under way. So
    `legs_among` is asked about a few places at a time, and the work grows linearly with the length of the day.

    With `is_length_time`, the legs give their seconds twice, and the km are those of that time at the rates' speed.
    """

    def __init__(
        self,
        trips: Sequence[Trip],
        legs_among: Callable[[Collection[Place]], Legs],
        capacity: int,
        detour: float,
        wait: float,
        start: str,
        rates: RideRates,
        *,
        is_length_time: bool = False,
        early: float | None = None,
        own_rates: OwnRates = NO_OWN_RATES,
    ) -> None:
        if start not in STARTS:
            raise unknown_name("start", str(start), STARTS)
        self._trips, self._legs_among = sorted(trips, key=lambda trip: trip.asked), legs_among
        is_start_free = start == "best"
        pricer = RoutePricer(rates, own_rates=own_rates)
        prices = pricer.search_prices([trip.name for trip in trips], is_length_time)
        if not is_start_free:
            prices = prices._replace(wait_weights=None)
        early = wait if early is None else early
        self._rule = Rule(capacity, detour, int(wait), int(early), is_start_free, prices, is_length_time)
        self._groups = self._subsets = 0

    def routes(self, progress: Progress | None = None) -> Iterator[Route]:
        """Allowed routes, among them each group's cheapest. A trip that cannot be driven is an error with its line.

        Too many groups are refused early: a window's groups are counted before any is priced, and the routes,
        which are slow to read, are held back while there is room.
        """
        from .window import Window  # here, so that commands that pool nothing do not load NumPy

        trips, done, held = self._trips, 0, 0
        under_way, feasible, lots = list[Trip](), list[Any](), deque[tuple[int, Iterator[Route]]]()
        while coming := trips[done : done + max(_TRIPS_AT_ONCE, len(under_way))]:
            window = Window(under_way + coming, feasible, self._legs_among, self._rule)
            batches = list(window.new_groups(self._count))
            for priced, groups in enumerate(batches, 1):
                for lot in window.cheapest_routes(groups):
                    lots.append(lot)
                    held += lot[0]
                    while held > _ROUTES_HELD:
                        held -= lots[0][0]
                        yield from lots.popleft()[1]
                if progress:
                    progress(done + len(coming) * priced // len(batches), len(trips))
            done += len(coming)
            under_way, feasible = window.under_way()
            del window  # its legs may be large
        while lots:
            yield from lots.popleft()[1]

    def _count(self, groups: int, size: int) -> None:
        self._groups += groups
        self._subsets += groups << size
        if self._groups > limits.GROUPS or self._subsets > limits.SUBSETS:
            limit = f"{limits.GROUPS:,} groups"
            if self._groups <= limits.GROUPS:
                limit = f"{limits.SUBSETS:,} subsets of groups in all"
            raise LimitError(
                f"so many trips can share that the rides are past the limit of {limit}, at groups of {size}: "
                f"lower {option('capacity')}, {option('wait')} or {option('detour')}, or take fewer trips"
            )
