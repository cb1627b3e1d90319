"""The game in ExMAS's table of rides. `exmas_requests.py` reads the table of requests that goes with it."""

from __future__ import annotations

import glob
import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate, chain
from typing import Any, NamedTuple

from ...games.column_names import column_name
from ...games.game import Game
from ...games.groups import as_group, in_order, split_names
from ...pooling.own_columns import EXMAS_RATE, OwnColumns
from ...pooling.rates import RideRates, rate_option, recorded
from ...pooling.routes import Route, RoutePricer
from ...support import limits
from ...support.errors import InputError, at, quoted
from ...support.exact import common_denominator, exact, readable, show
from ...support.frozen import FrozenDict
from ...support.options import option
from ..cells.frames import is_frame
from ..cells.numerals import Numerals, Seconds, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, require_sheet
from ..cells.text import Source
from .exmas_requests import Requests, SoloRide, labels_in, matching_requests, numbers_in, title_of
from .exmas_requests import requests_beside as requests_beside

REQUIRED = (["times"], ["indexes_orig"], ["indexes_dest"], ["u_veh"])

_NUMBER = r"-?+(?:0|[1-9][0-9]{0,14}+)(?:\.[0-9]{1,20}+)?+"
_PLAIN_LISTS = re.compile(rf"(?:\[{_NUMBER}(?:, {_NUMBER})*+\]\n)*+")


class _ListedRide(NamedTuple):
    """A row of the table: all pick-ups, then all drop-offs."""

    origins: list[str]
    destinations: list[str]
    times: list[Seconds]  # the time of the first pick-up, and then the length of each leg
    driving: Seconds  # `u_veh`
    line: int


def rides_in(folder: str) -> str:
    """The rides table of a folder that ExMAS saved."""
    for name in ("sblt_rides.csv", "rides.csv", "sblt_rides.xlsx", "rides.xlsx"):
        if os.path.isfile(path := os.path.join(folder, name)):
            return path
    found = sorted(glob.glob("*rides*.csv", root_dir=folder))  # a run's name may be part of the file's
    if len(found) == 1:
        return os.path.join(folder, found[0])
    if found:
        raise InputError(
            f"it holds several tables of rides, such as {found[0]} and {found[1]}: name one", folder
        )
    raise InputError("it is a folder, and holds no sblt_rides.csv or rides.csv of ExMAS", folder)


def read(source: Source, options: ReadOptions) -> Game:
    """The game in which each group costs what its cheapest ExMAS ride does."""
    rides = _listed_rides(source, options)
    solos = {
        ride.origins[0]: SoloRide(ride.times[0], ride.times[1], ride.line)
        for ride in rides
        if len(ride.origins) == 1 and len(ride.times) == 2
    }
    requests = matching_requests(_tables_of_requests(source, options), solos, options)
    rates = _with_own_speed(options.rates, requests, solos, source.notes)
    own = _own_columns(requests, options)
    source.notes.extend(_odd_legs(rides) + own.notes() + _unused_values_of_time(requests, own, options))

    pricer = _priced(rides, requests, rates, own)
    distances = {name: Fraction(metres, 1000) for name, metres in requests.metres.items()}
    if without_solo := requests.asked.keys() - solos.keys():
        raise InputError(f"request {min(without_solo)} has no solo ride", source.path)
    game = Game.from_rides(
        pricer.cheapest_rides(distances), notes=source.notes, data=own.data, labels=own.labels
    )
    return replace(game, rates=FrozenDict(recorded(own.rates_by_title(rates))))


def _listed_rides(source: Source, options: ReadOptions) -> list[_ListedRide]:
    sheet = require_sheet(source, *REQUIRED)
    lists = ["times", "indexes_orig", "indexes_dest"]
    table = sheet.columns([*lists, "u_veh"], bracketed=lists)
    if not table.lines:
        raise InputError("the table lists no rides", source.path, sheet.header_line)
    origins, destinations, times = _names(table, "indexes_orig"), _names(table, "indexes_dest"), _times(table)
    numerals = Numerals.of(set(table.cells["u_veh"]), options.decimal, sheet.delimiter)
    driving = table.read("u_veh", numerals.seconds)
    return list(map(_ListedRide, origins, destinations, times, driving, table.lines))


def _tables_of_requests(source: Source, options: ReadOptions) -> list[Any]:
    """The table that the user named, or else the files beside the rides."""
    if is_frame(options.requests) or options.requests:
        return [options.requests]
    beside = [] if source.grid else requests_beside(source.path)
    if not beside:
        usual = os.path.join(os.path.dirname(source.path), "requests.csv")
        raise InputError(f"these are ExMAS rides, but {usual} is missing: name it with {option('requests')}")
    return beside


def _own_columns(requests: Requests, options: ReadOptions) -> OwnColumns:
    """The columns of the requests that the user asked for, as rates or as data."""
    rate_columns = options.rates.columns
    titles, numbers, texts = {}, {}, {}
    for column in [*options.keep, *rate_columns.values()]:
        titles[column] = title_of(requests, column)
        is_rate = column in rate_columns.values()
        labels = None if is_rate else labels_in(requests, titles[column], options.decimal)
        if labels is None:
            numbers[column] = numbers_in(requests, titles[column], options.decimal, is_rate=is_rate)
        else:
            texts[column] = labels
    return OwnColumns(rate_columns, titles, numbers, texts, is_from_exmas=True)


def _unused_values_of_time(requests: Requests, own: OwnColumns, options: ReadOptions) -> list[str]:
    """A note, if ExMAS planned with values of time that differ, and the costs here take no account of them."""
    used = [column_name(own.titles[column]) for column in own.rate_columns.values()]
    if EXMAS_RATE in used or EXMAS_RATE not in requests.sheet.header:
        return []
    try:
        title = title_of(requests, EXMAS_RATE)
        values = set(numbers_in(requests, title, options.decimal, is_rate=False).values())
    except InputError:  # a column that nobody asked for cannot be at fault
        return []
    if len(values) < 2:
        return []
    return [
        f"the requests' {title} differs between travellers, from {float(min(values)):.4g} to "
        f"{float(max(values)):.4g} a second, and is not used: "
        f"{rate_option('time_value', title)} gives each her own rate"
    ]


def _odd_legs(rides: list[_ListedRide]) -> list[str]:
    """A note on the first ride whose times cannot be right."""
    for ride in rides:
        legs = ride.times[1:]
        # Each leg may be rounded, and ExMAS may add time for boarding to `u_veh`.
        if min(legs, default=0) < 0 or sum(legs) > ride.driving + len(ride.times):
            return [
                f"the ride on {at(ride.line)} has a negative leg, or its u_veh is below the sum of its legs: it is "
                "priced as given"
            ]
    return []


def _priced(rides: list[_ListedRide], requests: Requests, rates: RideRates, own: OwnColumns) -> RoutePricer:
    """A pricer that has been offered every ride."""
    # Times are counted in ticks so short that all are whole: arithmetic on fractions is slow.
    times = chain.from_iterable(ride.times for ride in rides)
    ticks = common_denominator(chain(times, (ride.driving for ride in rides), requests.asked.values()))
    asked = {name: int(time * ticks) for name, time in requests.asked.items()}
    place = {name: n for n, name in enumerate(in_order(asked))}
    pricer = RoutePricer(rates, ticks, own.hourly_rates)
    for origins, destinations, legs, driving, line in rides:
        legs_in_ticks = [leg.numerator * ticks // leg.denominator for leg in legs]
        try:
            route = _route(origins, destinations, legs_in_ticks, int(driving * ticks), asked, place)
        except InputError as error:
            error.line = line
            raise
        pricer.offer(route, line)
    return pricer


def _plain_lists(cells: list[str]) -> str | None:
    """The whole column as one JSON list, if each cell is a list of plain numbers, as it nearly always is."""
    lines = "\n".join(cells) + "\n"
    return (
        f"[{','.join(cells)}]" if _PLAIN_LISTS.fullmatch(lines) and lines.count("\n") == len(cells) else None
    )


def _names(table: Columns, column: str) -> list[list[str]]:
    if text := _plain_lists(table.cells[column]):
        return list(json.loads(text, parse_int=str, parse_float=whole_name))
    return table.read(column, lambda cell: list(map(whole_name, split_names(cell))))


def _times(table: Columns) -> list[list[Seconds]]:
    if text := _plain_lists(table.cells["times"]):
        return list(json.loads(text, parse_float=cache(Numerals(".").seconds)))
    return table.read("times", lambda cell: list(map(exact, split_names(cell))))


def _route(
    origins: list[str],
    destinations: list[str],
    legs: list[int],
    driving: int,
    asked: Mapping[str, int],
    place: Mapping[str, int],
) -> Route:
    """All pick-ups, then all drop-offs. `legs` is the first pick-up's time, then each leg's length."""
    if len(legs) == 2 and len(origins) == 1 and origins == destinations and origins[0] in asked:
        return Route((origins[0],), (legs[1],), (legs[0] - asked[origins[0]],), driving)
    clock, size = list(accumulate(legs)), len(origins)
    picked = dict(zip(origins, clock, strict=False))
    dropped = dict(zip(destinations, clock[size:], strict=False))
    is_sound = 0 < size == len(picked) == len(destinations) <= limits.GROUP_SIZE and len(legs) == 2 * size
    if not (is_sound and dropped.keys() == picked.keys() <= asked.keys()):
        raise _fault_of_ride(origins, destinations, len(legs), asked)
    group = tuple(sorted(origins, key=place.__getitem__))
    on_board = tuple([dropped[i] - picked[i] for i in group])
    return Route(group, on_board, tuple([picked[i] - asked[i] for i in group]), driving)


def _fault_of_ride(
    origins: list[str], destinations: list[str], legs: int, asked: Mapping[str, int]
) -> InputError:
    group = as_group(origins)
    if sorted(origins) != sorted(destinations):
        return InputError("indexes_orig and indexes_dest name different travellers")
    for member in origins:
        if member not in asked:
            return InputError(f"traveller {quoted(member)} is not in the requests table")
    return InputError(f"times must hold {2 * len(group)} numbers, one for each stop, not {legs}")


def _with_own_speed(
    rates: RideRates, requests: Requests, solos: Mapping[str, SoloRide], notes: list[str]
) -> RideRates:
    """Unless a speed was given, the one at which the solo rides cover their distances."""
    trips = [(requests.metres[i], ride.driving) for i, ride in solos.items() if requests.metres.get(i, 0) > 0]
    trips = [(metres, seconds) for metres, seconds in trips if seconds > 1]
    usual = int(exact(rates.speed))
    fits_usual_speed = all(-usual <= metres - usual * seconds <= usual for metres, seconds in trips)
    if rates.is_speed_given or fits_usual_speed:
        return rates
    mean = Fraction(sum(metres for metres, _ in trips), sum(seconds for _, seconds in trips))
    if not Fraction(1, 2) <= mean <= 70:
        raise InputError(
            f"dist over the solo rides' times is {readable(mean)} m/s, which is no vehicle's speed: "
            f"dist in {requests.path} must be in metres, or give {rate_option('speed')}"
        )
    # ExMAS cuts times to whole seconds, so the trips leave a narrow range. The speed is its simplest number.
    low = max(Fraction(metres, seconds + 1) for metres, seconds in trips)
    high = min(Fraction(metres, seconds - 1) for metres, seconds in trips)
    simple = (Fraction(math.ceil(low * parts), parts) for parts in (1, 2, 10, 3, 18, 100, 1000))
    speed = next((speed for speed in simple if speed <= high), None)
    how = "on average " if speed is None else ""
    speed = speed or round(mean, 2)
    notes.append(
        f"the speed is taken as {show(speed)} m/s, which is {how}dist over a solo ride's time; "
        f"{rate_option('speed')} sets another"
    )
    return replace(rates, speed=speed)
