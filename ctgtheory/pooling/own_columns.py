"""The columns of a table of trips that a user asks for: as travellers' own rates, or just as their data or labels."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..games.column_names import column_key, column_name
from ..games.columns import Labels, is_further_column
from ..games.rides import DROP_OFF_ORDER, FILLED_IN, PICK_UP_ORDER, RIDE_TIMES, SECONDS_IN_AN_HOUR, WAITS
from ..support.errors import InputError, quoted
from .rates import OwnRates, RideRates

EXMAS_RATE = "vot"  # ExMAS's `VoT`, which is money for a second
EXMAS_COLUMNS = {"treq", "ttrav"}  # a table of trips that has both is ExMAS's requests

_WRITTEN_BY_CTG = (WAITS, RIDE_TIMES, FILLED_IN, PICK_UP_ORDER, DROP_OFF_ORDER)
_LOW_HOURLY_RATE = Fraction(1, 10)
_IN_AN_HOUR = {"second": SECONDS_IN_AN_HOUR, "minute": 60, "hour": 1}
_UNITS = {
    **dict.fromkeys(["s", "sec", "second"], "second"),
    **dict.fromkeys(["min", "minute"], "minute"),
    **dict.fromkeys(["h", "hr", "hour"], "hour"),
}
_PER_UNIT = re.compile(r"(?:/|\bper\s)\s*([a-z]+)")


@dataclass(frozen=True)
class OwnColumns:
    """Columns that have been read. Each is known by its name as the user wrote it.

    Attributes:
        rate_columns: For each rate that differs between travellers, its column.
        titles: Each column's header, as the file writes it.
        numbers: For each column of numbers, the number of each traveller who has one.
        texts: For each other column, each traveller's text.
        is_from_exmas: Whether the table is ExMAS's requests. In any other, a column `VoT` is the user's own.
    """

    rate_columns: Mapping[str, str]
    titles: Mapping[str, str]
    numbers: Mapping[str, Mapping[str, Fraction]]
    texts: Labels
    is_from_exmas: bool = False

    def __post_init__(self) -> None:
        for title in self.titles.values():
            # Her `distance` would replace the routed one, and so change fares without a word.
            if not is_further_column(title) or column_key(title) in _WRITTEN_BY_CTG:
                raise InputError(f"the game has a column {quoted(title)} of its own: rename yours to keep it")

    @property
    def data(self) -> dict[str, Mapping[str, Fraction]]:
        """The columns of numbers as travellers' data, with the file's headers and numbers."""
        return {self.titles[column]: numbers for column, numbers in self.numbers.items()}

    @property
    def labels(self) -> Labels:
        """The columns of text, with the file's headers."""
        return {self.titles[column]: texts for column, texts in self.texts.items()}

    @property
    def hourly_rates(self) -> OwnRates:
        """Each traveller's own rates, as money for an hour."""
        hourly = {}
        for name, column in self.rate_columns.items():
            factor = _IN_AN_HOUR[self._unit(column)]
            hourly[name] = {traveller: rate * factor for traveller, rate in self.numbers[column].items()}
        return hourly

    def _unit(self, column: str) -> str:
        """The time that a column's money is for: what its header says, a second for ExMAS's `VoT`, or an hour."""
        title = self.titles[column]
        if stated := _stated_unit(title):
            return stated
        if column_name(title) != EXMAS_RATE:
            return "hour"
        if self.is_from_exmas:
            return "second"
        if self._is_low(column):
            raise InputError(
                f"the column {quoted(title)} is below 0.1 for everyone, like ExMAS's money for a second, but this is "
                "not ExMAS's table of requests. Say which it is in the header: VoT (per second) or VoT (per hour)"
            )
        return "hour"

    def _is_low(self, column: str) -> bool:
        return 0 < max(self.numbers[column].values(), default=0) < _LOW_HOURLY_RATE

    def rates_by_title(self, rates: RideRates) -> RideRates:
        """The rates, with each column spelt as it is in `data`."""
        titles: dict[str, Any] = {name: self.titles[column] for name, column in self.rate_columns.items()}
        return replace(rates, **titles)

    def notes(self) -> list[str]:
        """A warning for each column that is empty, and for each column of rates whose unit is in doubt."""
        found = [
            f"the column {quoted(title)} is empty, so the game does not have it"
            for title, numbers in self.data.items()
            if not numbers
        ]
        for column in dict.fromkeys(self.rate_columns.values()):
            title = self.titles[column]
            if _stated_unit(title):
                continue
            if self._unit(column) == "hour" and self._is_low(column):
                found.append(
                    f"the column {quoted(title)} is read as money for an hour, and is below 0.1 for everyone. If it "
                    "is money for a second, add (per second) to its header"
                )
            elif self._unit(column) == "second" and min(self.numbers[column].values(), default=0) >= 1:
                found.append(
                    f"ExMAS's column {quoted(title)} is read as money for a second, and is 3600 an hour or more for "
                    "everyone. If it is money for an hour, add (per hour) to its header"
                )
        return found


def _stated_unit(title: str) -> str | None:
    """The unit of time in a header such as `VoT (per second)`, `value_per_min` or `rate (€/h)`."""
    for spelling in _PER_UNIT.findall(title.casefold().replace("_", " ")):
        if spelling in _UNITS:
            return _UNITS[spelling]
    return None
