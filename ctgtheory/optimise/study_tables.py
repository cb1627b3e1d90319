"""Who pays what in the matchings of an analysis, and what the operator earns: by traveller, and by matching.

Both tables cover the same matchings. Under each protocol those are everyone `alone`, the `optimum`, and for each
notion its `best` and its `worst` equilibrium. A matching that does not exist, or was not found, has no rows.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple, Protocol

from ..games.column_names import MEASURE_COLUMNS, column_key
from ..games.game import Game
from ..games.groups import Group, Matching, show_matching
from ..games.matchings import everyone_alone
from ..games.rides import FILLED_IN, RIDE_TIMES, WAITS
from ..protocols.shares import Shares, under
from ..support.errors import unknown_name
from ..support.tables import Records

BY = ("traveller", "matching")
"""What a row of a study's table can stand for."""

_LABELS = ("protocol", "notion", "matching")
_WHERE_KNOWN_OF_TRAVELLER = ("own_cost", "fare", "wait", "ride_time", "detour")
_WHERE_KNOWN_OF_MATCHING = ("revenue", "vehicle_cost", "vehicle_km", "passenger_hours", "vehicle_hours")

# These columns of a game's data describe a ride, and the tables have them under other names.
_OF_RIDES = {*MEASURE_COLUMNS, WAITS, RIDE_TIMES, FILLED_IN} - {"distance"}


class Analysed(Protocol):
    """What the tables read of an `Analysis`, which imports this module."""

    @property
    def game(self) -> Game:
        """The game."""

    @property
    def optimum(self) -> Any:
        """The outcome of the search for a cheapest matching."""

    @property
    def rows(self) -> Sequence[Any]:
        """For each protocol and notion, the outcomes `best` and `worst`."""

    @property
    def priced(self) -> Sequence[Shares]:
        """The game under each protocol."""


class Case(NamedTuple):
    """One matching under one protocol."""

    priced: Shares
    notion: str  # empty for `alone` and `optimum`
    role: str  # `alone`, `optimum`, `best` or `worst`
    matching: Matching
    is_proved: (
        bool  # or else a gap or a time limit stopped the search, and this is only the best matching found
    )

    @property
    def labels(self) -> tuple[str, str, str]:
        """The first three cells of its rows."""
        return self.priced.protocol.name, self.notion, self.role


class Seat(NamedTuple):
    """What one traveller gets in one ride. Times are in seconds, and what the game does not know is None."""

    traveller: str
    group: str
    solo_cost: Fraction
    share: Fraction
    saving: Fraction
    own_cost: Fraction | None
    fare: Fraction | None
    wait: Fraction | None
    ride_time: Fraction | None
    detour: Fraction | None


class Totals(NamedTuple):
    """What one matching comes to under one protocol. A total is None unless every ride has its part of it."""

    cost: Fraction
    rides: int
    sharing: Fraction  # the part of the travellers who share a ride
    losers: int  # how many pay more than they would alone
    saving: Fraction
    profit: Fraction
    revenue: Fraction | None
    vehicle_cost: Fraction | None
    vehicle_km: Fraction | None
    passenger_hours: Fraction | None
    vehicle_hours: Fraction | None
    filled_in: int  # how many of its rides were filled in


def cases(found: Analysed) -> Iterator[Case]:
    """The matchings that the tables cover, protocol by protocol."""
    alone = everyone_alone(found.game)
    for priced in found.priced:
        yield Case(priced, "", "alone", alone, is_proved=True)
        outcomes = [("", "optimum", found.optimum)]
        for row in found.rows:
            if row.protocol == priced.protocol.name:
                outcomes += [(str(row.notion), "best", row.best), (str(row.notion), "worst", row.worst)]
        for notion, role, outcome in outcomes:
            if outcome.matching is not None:
                yield Case(priced, notion, role, outcome.matching, outcome.is_settled)


def seats(priced: Shares, group: Group) -> list[Seat]:
    """What each member gets in this group's ride."""
    game = priced.game
    measures = game.ride_measures(group)
    unknown = (None,) * len(group)
    own_costs = measures.direct_costs or unknown
    waits = measures.further.get(WAITS, unknown)
    ride_times = measures.further.get(RIDE_TIMES, unknown)

    found = []
    for member, own_cost, wait, ride_time in zip(group, own_costs, waits, ride_times, strict=True):
        alone = (member,)
        share = priced.of(member, group)
        (direct_time,) = game.ride_measures(alone).further.get(RIDE_TIMES, (None,))
        seat = Seat(
            traveller=member,
            group=show_matching([group]),
            solo_cost=game.costs[alone],
            share=share,
            saving=priced.of(member, alone) - share,
            own_cost=own_cost,
            fare=_difference(share, own_cost),
            wait=wait,
            ride_time=ride_time,
            detour=_difference(ride_time, direct_time),
        )
        found.append(seat)
    return found


def totals(priced: Shares, matching: Matching) -> Totals:
    """Add up a matching. A filled-in ride counts with what is assumed of it."""
    game = priced.game
    rides = [game.ride_measures(group) for group in matching]
    shares = {member: priced.of(member, group) for group in matching for member in group}
    savings = [priced.of(member, (member,)) - share for member, share in shares.items()]
    cost = game.total(matching)
    paid = sum(shares.values(), Fraction(0))
    own_costs = _total(own for ride in rides for own in ride.direct_costs or [None])
    in_company = sum(len(group) for group in matching if len(group) > 1)
    return Totals(
        cost=cost,
        rides=len(matching),
        sharing=Fraction(in_company, len(game.travellers) or 1),
        losers=sum(saving < 0 for saving in savings),
        saving=sum(savings, Fraction(0)),
        profit=paid - cost,
        revenue=_difference(paid, own_costs),
        vehicle_cost=_difference(cost, own_costs),
        vehicle_km=_total(ride.vehicle_km for ride in rides),
        passenger_hours=_total(ride.passenger_hours for ride in rides),
        vehicle_hours=_total(ride.vehicle_hours for ride in rides),
        filled_in=sum(game.is_filled_in(group) for group in matching),
    )


def _difference(whole: Fraction | None, part: Fraction | None) -> Fraction | None:
    return None if whole is None or part is None else whole - part


def _total(values: Iterable[Fraction | None]) -> Fraction | None:
    total = Fraction(0)
    for value in values:
        if value is None:
            return None
        total += value
    return total


def caveats(found: Analysed) -> list[str]:
    """What a reader of either table should know, a sentence for each matter."""
    listed = list(cases(found))
    resting = sum(any(map(found.game.is_filled_in, case.matching)) for case in listed)
    unproved = sum(not case.is_proved for case in listed)
    without = [f"{row.notion} {under(row.protocol)}" for row in found.rows if row.verdict == "none"]
    sentences = []
    if resting:
        sentences.append(
            f"In {resting} of the {len(listed)} matchings the numbers rest on a filled-in ride, which is taken to "
            "have the cost and the route of a larger group. The column filled_in shows them."
        )
    if unproved:
        sentences.append(
            f"In {unproved} of the {len(listed)} matchings the search stopped before a proof, so a more extreme "
            "one may exist. The column proved shows them."
        )
    if without:
        sentences.append(f"There is no {', and no '.join(without)}.")
    return sentences


def study_records(found: Analysed, by: str) -> Records:
    """The table by `traveller` or by `matching`."""
    if by not in BY:
        raise unknown_name("kind of row", str(by), BY)
    return by_traveller(found) if by == "traveller" else by_matching(found)


def by_matching(found: Analysed) -> Records:
    """A row for each matching under each protocol."""
    rows = [(*case.labels, *totals(case.priced, case.matching), case.is_proved) for case in cases(found)]
    header = (*_LABELS, *Totals._fields, "proved")
    return _records(found.game, header, rows, optional=_WHERE_KNOWN_OF_MATCHING)


def by_traveller(found: Analysed) -> Records:
    """A row for each traveller in each matching under each protocol. Her data and labels are the last columns."""
    game = found.game
    data_columns = [column for column in game.data if column_key(column) not in _OF_RIDES]
    data_in = cache(partial(_data_in, game, data_columns))  # most rides are in several matchings
    seats_under = {id(priced): cache(partial(seats, priced)) for priced in found.priced}

    rows = []
    for case in cases(found):
        row_of = {}
        for group in case.matching:
            caveats = game.is_filled_in(group), case.is_proved
            for seat in seats_under[id(case.priced)](group):
                row_of[seat.traveller] = (*case.labels, *seat, *caveats, *data_in(seat.traveller, group))
        rows += [row_of[traveller] for traveller in game.travellers]

    header = [*_LABELS, *Seat._fields, "filled_in", "proved"]
    for column in [*data_columns, *game.labels]:
        header.append(_free_name(column, header))
    return _records(game, header, rows, optional=_WHERE_KNOWN_OF_TRAVELLER)


def _data_in(game: Game, columns: list[str], traveller: str, group: Group) -> list[Fraction | str | None]:
    """Her number in each column: the one on her ride's row, or else her own. Her labels follow."""
    of_ride = game.ride_measures(group).further
    place = group.index(traveller)
    numbers = [
        of_ride[column][place] if column in of_ride else game.data[column].get(traveller)
        for column in columns
    ]
    labels = [texts.get(traveller) for texts in game.labels.values()]
    return [*numbers, *labels]


def _free_name(column: str, taken: list[str]) -> str:
    """A column of data called `fare` becomes `data_fare`, so that it does not pass for the table's own."""
    while column in taken:
        column = f"data_{column}"
    return column


def _records(
    game: Game, header: Sequence[str], rows: list[tuple[Any, ...]], optional: Sequence[str]
) -> Records:
    """The rows, without those optional columns of which the game knows nothing."""
    kept = [
        place
        for place, name in enumerate(header)
        if name not in optional or any(row[place] is not None for row in rows)
    ]
    context = {"note": "the costs are made up from rankings"} if game.ordinal else {}
    return Records.of([header[place] for place in kept], ([row[n] for n in kept] for row in rows), **context)
