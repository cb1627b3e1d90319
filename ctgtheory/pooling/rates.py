"""The rates that turn a route into a cost. A traveller's time may have a rate of her own."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction

from ..support.exact import Number, exact
from ..support.frozen import FrozenDict
from ..support.options import is_command_line, option

OwnRates = Mapping[str, Mapping[str, Fraction]]
"""For `time_value` or `wait_value`, where it names a column: each traveller's money for an hour."""

NO_OWN_RATES: OwnRates = FrozenDict()

_MAY_DIFFER = ("time_value", "wait_value")
_MEANT_AS_NUMBER = re.compile(r"[-+.,/\d\s]*(?:\d[eE][-+]?\d+\s*)?")


class _DefaultNumber(int):
    """A rate that nobody chose. It equals the plain number, and only its type tells it apart."""


class _DefaultText(str):
    """The same, for a rate that is written as text."""


def names_a_column(rate: Number) -> bool:
    """Whether a rate is the name of a column. A mistyped number, such as `9,5`, is not."""
    return isinstance(rate, str) and not _MEANT_AS_NUMBER.fullmatch(rate)


@dataclass(frozen=True)
class RideRates:
    """What turns a route into a cost. The defaults are the paper's rates, and ExMAS's usual speed.

    Attributes:
        time_value: Money for each hour that a traveller is on board. It may also name a column of the trips, or
            of ExMAS's requests, that has each traveller's own rate. ExMAS's `VoT` is money for a second.
        wait_value: Money for each hour between the time that she asked for and her pick-up, or such a column.
        km_cost: Money for each km driven.
        speed: In m/s. If it is left out, ExMAS rides are read at the speed that their own data shows.
        ride_cost: Money for each ride.

    >>> rates = RideRates(time_value="VoT", km_cost=1)
    >>> rates.given, rates.columns
    (('time_value', 'km_cost'), {'time_value': 'VoT'})
    """

    time_value: Number = _DefaultNumber(9)
    wait_value: Number = _DefaultText("13.5")
    km_cost: Number = _DefaultNumber(1)
    speed: Number = _DefaultNumber(8)
    ride_cost: Number = _DefaultNumber(1)

    @property
    def given(self) -> tuple[str, ...]:
        """The names of the rates that were chosen, even if at their default values."""
        names = [field.name for field in fields(self)]
        return tuple(
            name for name in names if not isinstance(getattr(self, name), _DefaultNumber | _DefaultText)
        )

    @property
    def is_speed_given(self) -> bool:
        """Whether `speed` was chosen, and is not just the default."""
        return "speed" in self.given

    @property
    def columns(self) -> dict[str, str]:
        """For each rate that differs between travellers, the column that it names."""
        return {name: getattr(self, name) for name in _MAY_DIFFER if names_a_column(getattr(self, name))}


def rate_option(name: str, value: object = None) -> str:
    """A rate, for a message: a flag in the command, and a field of `RideRates` in Python."""
    if is_command_line():
        return option(name, value)
    argument = f"{name}=..." if value is None else option(name, value)
    return f"RideRates({argument})"


def recorded(rates: RideRates) -> dict[str, Fraction | str]:
    """The rates as a game keeps them: each is an exact number, or the name of a column."""
    columns = rates.columns
    names = [field.name for field in fields(rates)]
    return {name: columns[name] if name in columns else exact(getattr(rates, name)) for name in names}
