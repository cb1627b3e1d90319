"""The JSON format, which holds everything that a game can."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from ..games.columns import is_further_column
from ..games.game import Game
from ..games.groups import members_as_written
from ..games.rankings import read_ranks, rides_from_ranks
from ..games.rides import SINGLE_MEASURES, Ride
from ..games.roommates import Roommates
from ..support.errors import InputError, located, quoted
from ..support.exact import exact, show
from .cells.options import ReadOptions
from .cells.text import Source
from .costs.layout import PER_MEMBER
from .costs.table import ride_values
from .dictionaries import from_value
from .documents import check_version, dumps, expect, parse

FORMAT, VERSION = "ctg-game", 2  # version 2 adds further columns; a game without any is written as version 1


def read(source: Source, options: ReadOptions) -> Game | Roommates:
    """A game in ctg's own JSON, or else another program's dictionary of lists or costs."""
    return from_parsed(parse(source), source, options)


def from_parsed(document: Any, source: Source, options: ReadOptions) -> Game | Roommates:
    """As `read`, from the values that the file holds."""
    if not isinstance(document, dict) or not document.keys() & {"format", "groups", "rankings"}:
        return from_value(document, source, options)
    try:
        return replace(from_document(document), notes=tuple(source.notes))
    except InputError as error:
        if error.path is None and error.line:  # so far the entry's number
            error.cause = f"group {error.line}: {error.cause}"
            found = next(islice(re.finditer(r'"members"\s*:', source.text), error.line - 1, None), None)
            error.line = None if found is None else source.text.count("\n", 0, found.start()) + 1
            error.cause = re.sub(r"see also line", "see also group", error.cause)
        raise


def from_document(document: dict[str, Any]) -> Game:
    """The game in a parsed document. An error's line is the number of the group at fault."""
    check_version(document, FORMAT, VERSION, required=False)
    data = expect(document.get("data", {}), dict, '"data"')
    for column, values in data.items():
        expect(values, dict, f"the data column {quoted(column)}")
    game = _without_data(document)
    return game.with_data(data) if data else game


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
    values = {key: entry.get(key) for key in ("cost", *SINGLE_MEASURES, *PER_MEMBER)}
    for key in PER_MEMBER:
        if values[key] is not None and not isinstance(values[key], dict):
            expect(values[key], list, f'"{key}"')
    members = entry.get("members")
    members = members_as_written(members if isinstance(members, str) else expect(members, list, '"members"'))
    further = {}
    for key in entry.keys() - {"members", *values}:
        with suppress(InputError):  # a field that holds no number for each member is not data
            numbers = list(map(exact, entry[key] if isinstance(entry[key], list) else [entry[key]]))
            if is_further_column(key) and len(numbers) == len(members):
                further[key] = numbers
    return Ride.written(members, further=dict(sorted(further.items())), line=number, **values)


def _rankings(rankings: Any) -> Any:
    for traveller, tiers in expect(rankings, dict, '"rankings"').items():
        for tier in expect(tiers, list, f"the ranking of {quoted(traveller)}"):
            for group in [tier] if isinstance(tier, str) else expect(tier, list, "a tier of tied groups"):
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
    groups = [
        {"members": list(ride.group)}
        | {
            key: list(map(show, v)) if isinstance(v, tuple) else show(v)
            for key, v in ride_values(ride).items()
        }
        for ride in game.rides()
    ]
    ordinal = {"ordinal": True} if game.ordinal else {}
    version = VERSION if any(known.further for known in game.measures.values()) else 1
    return {"format": FORMAT, "version": version, **ordinal, "groups": groups}


def write(game: Game) -> str:
    """A game as JSON, with a line for each group."""
    return dumps(to_document(game))
