"""The columns of a table of trips that a user asks for: as travellers' own rates, or just as their data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..games.column_names import column_key, column_name
from ..games.columns import is_further_column
from ..games.rides import DROP_OFF_ORDER, FILLED_IN, PICK_UP_ORDER, RIDE_TIMES, SECONDS_IN_AN_HOUR, WAITS
from ..support.errors import InputError, quoted
from .rates import OwnRates, RideRates

EXMAS_RATE = "vot"  # ExMAS's `VoT`, which is money for a second

_WRITTEN_BY_CTG = (WAITS, RIDE_TIMES, FILLED_IN, PICK_UP_ORDER, DROP_OFF_ORDER)
_LOW_HOURLY_RATE = Fraction(1, 10)


@dataclass(frozen=True)
class OwnColumns:
    """Columns that have been read. Each is known by its name as the user wrote it.

    Attributes:
        rate_columns: For each rate that differs between travellers, its column.
        titles: Each column's header, as the file writes it.
        numbers: For each column, the number of each traveller who has one.
        is_vot_per_second: True beside ExMAS's rides. None for trips, where a column `VoT` may as well be a
            user's own, for an hour.
    """

    rate_columns: Mapping[str, str]
    titles: Mapping[str, str]
    numbers: Mapping[str, Mapping[str, Fraction]]
    is_vot_per_second: bool | None = None

    def __post_init__(self) -> None:
        for title in self.titles.values():
            # Her `distance` would replace the routed one, and so change fares without a word.
            if not is_further_column(title) or column_key(title) in _WRITTEN_BY_CTG:
                raise InputError(f"the game has a column {quoted(title)} of its own: rename yours to keep it")

    @property
    def data(self) -> dict[str, Mapping[str, Fraction]]:
        """All the columns as travellers' data, with the file's headers and numbers."""
        return {self.titles[column]: numbers for column, numbers in self.numbers.items()}

    @property
    def hourly_rates(self) -> OwnRates:
        """Each traveller's own rates, as money for an hour."""
        hourly = {}
        for name, column in self.rate_columns.items():
            factor = SECONDS_IN_AN_HOUR if self._is_per_second(column) else 1
            hourly[name] = {traveller: rate * factor for traveller, rate in self.numbers[column].items()}
        return hourly

    def _is_per_second(self, column: str) -> bool:
        if column_name(self.titles[column]) != EXMAS_RATE:
            return False
        if (
            self.is_vot_per_second is None
        ):  # the two readings are 3600 times apart, and `notes` names the one taken
            return max(self.numbers[column].values(), default=0) < _LOW_HOURLY_RATE
        return self.is_vot_per_second

    def rates_by_title(self, rates: RideRates) -> RideRates:
        """The rates, with each column spelt as it is in `data`."""
        titles: dict[str, Any] = {name: self.titles[column] for name, column in self.rate_columns.items()}
        return replace(rates, **titles)

    def notes(self) -> list[str]:
        """A warning for each column of rates whose unit is in doubt, and for each column that is empty."""
        found = [
            f"the column {quoted(title)} is empty, so the game does not have it"
            for title, numbers in self.data.items()
            if not numbers
        ]
        for column in dict.fromkeys(self.rate_columns.values()):
            title, highest = self.titles[column], max(self.numbers[column].values(), default=0)
            if column_name(title) == EXMAS_RATE:
                if self.is_vot_per_second is None:
                    unit = "a second, as in ExMAS" if self._is_per_second(column) else "an hour"
                    found.append(f"the column {quoted(title)} is read as money for {unit}")
            elif 0 < highest < _LOW_HOURLY_RATE:
                found.append(
                    f"the column {quoted(title)} is read as money for an hour, and is below 0.1 for everyone. If it "
                    "is money for a second, multiply it by 3600"
                )
        return found
