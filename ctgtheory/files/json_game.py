"""The JSON format, which holds everything that a game can."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from ..games.columns import Labels, column_name, is_further_column, labels_of
from ..games.game import Game, Settings
from ..games.groups import members_as_written
from ..games.rankings import read_ranks, rides_from_ranks
from ..games.rides import SINGLE_MEASURES, Ride, ride_values
from ..games.roommates import Roommates
from ..support.errors import InputError, located, quoted
from ..support.exact import exact, show
from ..support.frozen import FrozenDict
from .cells.options import ReadOptions
from .cells.text import Source
from .costs.layout import PER_MEMBER
from .dictionaries import from_value
from .documents import check_version, dumps, expect, parse
from .unused_options import OF_COSTS, given, no_effect

FORMAT = "ctg-game"
VERSION = 3  # version 2 adds further columns, and version 3 each ride's km and the game's rates and limits

# Up to version 2, `vehicle_km` could be any field of the user's own. So it is read with those.
_FIXED_FIELDS = {"members", "cost", *SINGLE_MEASURES, *PER_MEMBER} - {"vehicle_km"}


def read(source: Source, options: ReadOptions) -> Game | Roommates:
    """A game in ctg's own JSON, or else another program's dictionary of lists or costs."""
    return from_parsed(parse(source), source, options)


def from_parsed(document: Any, source: Source, options: ReadOptions) -> Game | Roommates:
    """As `read`, from the values that the file holds."""
    if not isinstance(document, dict) or not document.keys() & {"format", "groups", "rankings"}:
        return from_value(document, source, options)
    try:
        game = from_document(document)
    except InputError as error:
        if error.path is None and error.line:  # so far the entry's number
            error.cause = f"group {error.line}: {error.cause}"
            found = next(islice(re.finditer(r'"members"\s*:', source.text), error.line - 1, None), None)
            error.line = None if found is None else source.text.count("\n", 0, found.start()) + 1
            error.cause = re.sub(r"see also line", "see also group", error.cause)
        raise
    unused = no_effect(given(options, ("decimal", *OF_COSTS)), "ctg's JSON has only one reading")
    return replace(game, notes=(*source.notes, *_unread_fields(document), *unused))


def _unread_fields(document: dict[str, Any]) -> list[str]:
    """A warning for each field of numbers that some group has, and that `_ride` leaves out."""
    first_seen: dict[str, int] = {}
    for number, entry in enumerate(document.get("groups", []), 1):
        size = len(members_as_written(entry["members"]))
        for key in sorted(entry.keys() - _FIXED_FIELDS):
            numbers = _numbers(entry[key])
            if numbers and not _is_km(key, entry[key]) and not _is_data(key, numbers, size):
                first_seen.setdefault(key, number)
    return [
        f"the field {quoted(key)} of group {number} is not read: a field of your own needs one number for each "
        f"member, and ctg's own are spelt {', '.join(SINGLE_MEASURES)} and direct_costs"
        for key, number in first_seen.items()
    ]


def from_document(document: dict[str, Any]) -> Game:
    """The game in a parsed document. An error's line is the number of the group at fault."""
    check_version(document, FORMAT, VERSION, required=False)
    data = expect(document.get("data", {}), dict, '"data"')
    for column, values in data.items():
        expect(values, dict, f"the data column {quoted(column)}")
    game = _without_data(document)
    game = replace(game, labels=labels_of(game.travellers, _labels(document)))
    if data:
        game = game.with_data(data)
    if exact(document.get("version", VERSION)) < 3:  # there, these keys were the user's own
        return game
    return replace(game, rates=_settings(document, "rates"), limits=_settings(document, "limits"))


def _labels(document: dict[str, Any]) -> Labels:
    """Labels change no answer, so any version may have them. A key of that name in another shape is the user's own."""
    columns = document.get("labels")
    if not isinstance(columns, dict):
        return {}
    labels = {}
    for column, texts in columns.items():
        is_text = isinstance(texts, dict) and all(type(text) is str for text in texts.values())
        if is_text and is_further_column(column):
            labels[column] = texts
    return labels


def _settings(document: dict[str, Any], key: str) -> Settings:
    """The rates or the limits. Each is a number, or else text such as a column's name."""
    settings: dict[str, Fraction | str] = {}
    for name, value in expect(document.get(key, {}), dict, f'"{key}"').items():
        try:
            settings[name] = exact(value)
        except InputError:
            settings[name] = expect(value, str, f'{quoted(name)} in "{key}", if it is no number,')
    return FrozenDict(settings)


def _without_data(document: dict[str, Any]) -> Game:
    if "groups" not in document and "rankings" not in document:
        raise InputError('a game needs "groups" or "rankings"')
    rides = []
    for number, entry in enumerate(expect(document.get("groups", []), list, '"groups"'), 1):
        with located(line=number):
            rides.append(_ride(expect(entry, dict, "a group"), number))
    if "rankings" not in document:
        return Game.from_rides(rides, ordinal=expect(document.get("ordinal", False), bool, '"ordinal"'))
    ranked = rides_from_ranks(read_ranks(_rankings(document["rankings"])))
    if not rides:
        return Game.from_rides(ranked, ordinal=True)
    return _with_ranked_shares(Game.from_rides(rides), ranked)


def _ride(entry: dict[str, Any], number: int) -> Ride:
    values = {key: entry.get(key) for key in _FIXED_FIELDS - {"members"}}
    for key in PER_MEMBER:
        if values[key] is not None and not isinstance(values[key], dict):
            expect(values[key], list, f'"{key}"')
    members = entry.get("members")
    members = members_as_written(members if isinstance(members, str) else expect(members, list, '"members"'))
    further = {}
    for key in sorted(entry.keys() - _FIXED_FIELDS):
        numbers = _numbers(entry[key])
        if _is_km(key, entry[key]):
            values["vehicle_km"] = numbers[0]
        elif _is_data(key, numbers, len(members)):
            further[key] = numbers
    return Ride.written(members, further=further, line=number, **values)


def _is_km(key: str, value: Any) -> bool:
    """A ride's km are one bare number. A list under that name is the user's own data."""
    return column_name(key) == "vehicle_km" and not isinstance(value, list) and bool(_numbers(value))


def _is_data(key: str, numbers: list[Fraction], members: int) -> bool:
    return len(numbers) == members and (is_further_column(key) or column_name(key) == "vehicle_km")


def _numbers(value: Any) -> list[Fraction]:
    """The numbers in a field. One that holds anything else is not data, and gives none."""
    listed = value if isinstance(value, list) else [value]
    try:
        return [exact(item) for item in listed]
    except InputError:
        return []


def _rankings(rankings: Any) -> Any:
    for traveller, tiers in expect(rankings, dict, '"rankings"').items():
        for tier in expect(tiers, list, f"the ranking of {quoted(traveller)}"):
            if isinstance(tier, str):
                continue
            for group in expect(tier, list, "a tier of tied groups"):
                if not isinstance(group, str):
                    expect(group, list, "a ranked group")
    return rankings


def _with_ranked_shares(game: Game, ranked: list[Ride]) -> Game:
    """Real costs from `groups`, and preferences from `rankings`."""
    shares = {ride.group: ride.shares for ride in ranked}
    if game.given_shares is not None:
        raise InputError('give "rankings" or "shares", not both')
    for group in shares:
        game.group(group)
    for traveller in game.travellers:
        if (traveller,) not in shares:
            raise InputError(f"{quoted(traveller)} has no ranking")
    last = 1 + max((share for ride in ranked for share in ride.shares or ()), default=Fraction(0))
    rides = game.rides(with_filled=True)
    return Game.from_rides(replace(r, shares=shares.get(r.group, (last,) * len(r.group))) for r in rides)


def to_document(game: Game) -> dict[str, Any]:
    """A game as plain values, with exact numbers as text."""
    document: dict[str, Any] = {"format": FORMAT, "version": _least_version(game)}
    if game.ordinal:
        document["ordinal"] = True
    for key, settings in (("rates", game.rates), ("limits", game.limits)):
        if settings:
            document[key] = {name: _written(value) for name, value in settings.items()}
    if game.labels:
        document["labels"] = {column: dict(texts) for column, texts in game.labels.items()}
    document["groups"] = [_entry(ride) for ride in game.rides()]
    return document


def _least_version(game: Game) -> int:
    """The first version that can hold this game, so that as many releases as possible can open it."""
    measures = game.measures.values()
    if game.rates or game.limits or any(known.vehicle_km is not None for known in measures):
        return 3
    return 2 if any(known.further for known in measures) else 1


def _entry(ride: Ride) -> dict[str, Any]:
    values = {key: _written(value) for key, value in ride_values(ride).items()}
    return {"members": list(ride.group), **values}


def _written(value: Fraction | tuple[Fraction, ...] | str) -> str | list[str]:
    if isinstance(value, tuple):
        return list(map(show, value))
    return value if isinstance(value, str) else show(value)


def write(game: Game) -> str:
    """A game as JSON, with a line for each group."""
    return dumps(to_document(game))
