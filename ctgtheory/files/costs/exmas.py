"""ExMAS's rides and requests tables."""

from __future__ import annotations

import glob
import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate, chain
from typing import Any, NamedTuple

from ...games.game import Game
from ...games.groups import as_group, in_order, split_names
from ...pooling.routes import RideRates, Route, RoutePricer
from ...support import limits
from ...support.errors import InputError, at, located, quoted
from ...support.exact import common_denominator, exact, readable, show
from ..cells.frames import frame_source, is_frame
from ..cells.numerals import Numerals, Seconds, whole_name
from ..cells.options import ReadOptions
from ..cells.sheets import Columns, require_sheet
from ..cells.text import Source, read_source

REQUIRED = (["times"], ["indexes_orig"], ["indexes_dest"], ["u_veh"])

_NUMBER = r"-?+(?:0|[1-9][0-9]{0,14}+)(?:\.[0-9]{1,20}+)?+"
_PLAIN_LISTS = re.compile(rf"(?:\[{_NUMBER}(?:, {_NUMBER})*+\]\n)*+")


class _Requests(NamedTuple):
    path: str
    asked: dict[str, Seconds]
    metres: dict[str, Seconds]
    direct: dict[str, Seconds]  # `ttrav`, the time of the trip alone


class _SoloRide(NamedTuple):
    start: Seconds
    driving: Seconds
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


def requests_beside(rides_path: str) -> list[str]:
    """The files that may hold the requests of these rides, the likeliest first."""
    folder, name = os.path.split(rides_path)
    names = [name.replace("rides", "requests")] * ("rides" in name) + ["sblt_requests.csv", "requests.csv"]
    return [path for name in dict.fromkeys(names) if os.path.isfile(path := os.path.join(folder, name))]


def read(source: Source, options: ReadOptions) -> Game:
    """The game in which each group costs what its cheapest ExMAS ride does."""
    sheet = require_sheet(source, *REQUIRED)
    paths: list[Any] = [] if source.grid else requests_beside(source.path)
    paths = [options.requests] if is_frame(options.requests) or options.requests else paths
    if not paths:
        usual = os.path.join(os.path.dirname(source.path), "requests.csv")
        raise InputError(f"these are ExMAS rides, but {usual} is missing: name it with --requests")
    table = sheet.columns(names := [name for (name,) in REQUIRED], names[:3])
    if not table.lines:
        raise InputError("the table lists no rides", source.path, sheet.header_line)
    origins, destinations, times = _names(table, "indexes_orig"), _names(table, "indexes_dest"), _times(table)
    numerals = Numerals.of(set(table.cells["u_veh"]), options.decimal, sheet.delimiter)
    driving = table.read("u_veh", numerals.seconds)
    solos = {
        members[0]: _SoloRide(legs[0], legs[1], line)
        for members, legs, line in zip(origins, times, table.lines, strict=True)
        if len(members) == 1 and len(legs) == 2
    }
    requests = _matching_requests(paths, solos, options)
    rates = _with_own_speed(options.rates, requests, solos, source.notes)
    for legs, driven, line in zip(times, driving, table.lines, strict=True):
        # Each leg may be rounded, and ExMAS may add time for boarding to `u_veh`.
        if any(leg < 0 for leg in legs[1:]) or sum(legs[1:]) > driven + len(legs):
            source.notes.append(
                f"the ride on {at(line)} has a negative leg, or its u_veh is below the sum of its legs: it is "
                "priced as given"
            )
            break

    # Times are counted in ticks so short that all are whole: arithmetic on fractions is slow.
    ticks = common_denominator(chain(chain.from_iterable(times), driving, requests.asked.values()))
    asked = {name: int(time * ticks) for name, time in requests.asked.items()}
    place = {name: n for n, name in enumerate(in_order(asked))}
    pricer = RoutePricer(rates, ticks)
    for picked, dropped, legs, driven, line in zip(
        origins, destinations, times, driving, table.lines, strict=True
    ):
        try:
            in_ticks = [t.numerator * ticks // t.denominator for t in legs]
            pricer.offer(_route(picked, dropped, in_ticks, int(driven * ticks), asked, place), line)
        except InputError as error:
            error.line = line
            raise
    distances = {name: Fraction(metres, 1000) for name, metres in requests.metres.items()}
    game = Game.from_rides(pricer.cheapest_rides(distances), notes=source.notes)
    if len(asked) > len(game.travellers):
        raise InputError(f"request {min(asked.keys() - set(game.travellers))} has no solo ride", source.path)
    return game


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


def _matching_requests(
    paths: Sequence[Any], solos: Mapping[str, _SoloRide], options: ReadOptions
) -> _Requests:
    """The first of these tables that belongs to the rides. ExMAS saves its raw input beside the right one."""
    faults = []
    for path in paths:
        try:
            if is_frame(path):  # the rides refer to its index, unless `read_csv` has left that as a column
                source = frame_source(path.rename_axis("Unnamed: 0"), "the requests")
            else:
                source = read_source(path, options.encoding)
            requests = _read_requests(source, options)
            for fault in () if options.trust_requests else _disagreements(requests, solos):
                raise fault
            return requests
        except InputError as error:
            faults.append(error)
    raise faults[0]


def _disagreements(requests: _Requests, solos: Mapping[str, _SoloRide]) -> Iterator[InputError]:
    for name, ride in solos.items():
        for column, stated, seen, verb in (
            ("treq", requests.asked.get(name), ride.start, "starts at"),
            ("ttrav", requests.direct.get(name), ride.driving, "takes"),
        ):
            # Before ExMAS divides by its speed, `ttrav` repeats the distance.
            if (
                stated is not None
                and not -1 <= stated - seen <= 1
                and (column, stated) != ("ttrav", requests.metres.get(name))
            ):
                yield InputError(
                    f"the requests in {requests.path} do not belong to these rides: the solo ride of {name} "
                    f"{verb} {show(seen)} s, but her {column} is {show(stated)}. Name the right table, which "
                    "ExMAS saves as sblt_requests.csv, with --requests, or give --trust-requests",
                    line=ride.line,
                )


def _read_requests(source: Source, options: ReadOptions) -> _Requests:
    sheet = require_sheet(source, ["treq"])
    key = sheet.first_of(["", "unnamed:_0"])
    if key is None:  # a column called "index" numbers the requests differently, so it cannot stand in
        raise InputError("the unnamed first column, which the rides refer to, is missing", source.path, 1)
    table = sheet.columns([key, "treq", "dist", "ttrav"])
    if table.lines and re.match(r"[0-9]{4}-[0-9]{2}-", table.cells["treq"][0]):
        raise InputError(
            "treq holds dates, so this is ExMAS's raw input. The rides refer to the table that it saves as "
            "sblt_requests.csv: name that with --requests",
            source.path,
            table.lines[0],
        )
    numerals = Numerals.of(
        {*table.cells["treq"], *table.cells.get("dist", ())}, options.decimal, sheet.delimiter
    )
    names = list(map(whole_name, table.cells[key]))
    table.require_distinct(names, "request")

    def numbers(column: str, may_be_empty: bool = True) -> dict[str, Seconds]:
        if column not in table.cells:
            return {}
        values = table.read(column, lambda cell: numerals.seconds(cell) if cell or not may_be_empty else None)
        return {name: value for name, value in zip(names, values, strict=False) if value is not None}

    with located(source.path):
        try:
            direct = numbers("ttrav")
        except InputError:  # it only serves as a check
            direct = {}
        return _Requests(source.path, numbers("treq", may_be_empty=False), numbers("dist"), direct)


def _with_own_speed(
    rates: RideRates, requests: _Requests, solos: Mapping[str, _SoloRide], notes: list[str]
) -> RideRates:
    """Unless a speed was given, the one at which the solo rides cover their distances."""
    trips = [(requests.metres[i], ride.driving) for i, ride in solos.items() if requests.metres.get(i, 0) > 0]
    trips = [(metres, seconds) for metres, seconds in trips if seconds > 1]
    usual = int(exact(rates.speed))
    if rates.is_speed_given or all(-usual <= metres - usual * seconds <= usual for metres, seconds in trips):
        return rates
    mean = Fraction(sum(metres for metres, _ in trips), sum(seconds for _, seconds in trips))
    if not Fraction(1, 2) <= mean <= 70:
        raise InputError(
            f"dist over the solo rides' times is {readable(mean)} m/s, which is no vehicle's speed: "
            f"dist in {requests.path} must be in metres, or give --speed"
        )
    # ExMAS cuts times to whole seconds, so the trips leave a narrow range. The speed is its simplest number.
    low = max(Fraction(metres, seconds + 1) for metres, seconds in trips)
    high = min(Fraction(metres, seconds - 1) for metres, seconds in trips)
    simple = (Fraction(math.ceil(low * parts), parts) for parts in (1, 2, 10, 3, 18, 100, 1000))
    speed = next((speed for speed in simple if speed <= high), None)
    how = "on average " if speed is None else ""
    speed = speed or round(mean, 2)
    notes.append(
        f"the speed is taken as {show(speed)} m/s, which is {how}dist over a solo ride's time; --speed sets another"
    )
    return replace(rates, speed=speed)
