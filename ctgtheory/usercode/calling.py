"""One call of a protocol's function, in which it sees one group's costs and data, and nothing else."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from ..games.groups import Group, show_group, show_name, subgroups
from ..support.alarm import raise_if_rung
from ..support.errors import InputError, ProtocolError, quoted
from ..support.exact import readable, show
from ..support.frozen import FrozenDict
from .attempts import KeptAmount, NotYesOrNo, Number
from .attempts import NoNumbers as NoNumbers
from .attempts import divides_by_zero as divides_by_zero
from .source import describe, place_to_blame

Members = tuple[Any, ...]
Cost = Callable[[Iterable[Any]], Any]
Split = Mapping[Any, Any]
Data = Callable[[Any, str], Any]
Rule = Callable[..., Any]  # of the members and their `Cost`, and perhaps `Data` and settings


class MissingColumn(ProtocolError):
    """The protocol asked for travellers' data that the game lacks. `column` is the name asked for."""

    column = ""


class FromFloat(Fraction):
    """A setting that was given as a float, or as text with a point or a slash. A plain run gets it as a float."""

    __slots__ = ()

    def __repr__(self) -> str:
        return repr(Fraction(self))


def keywords(settings: Mapping[str, Any], number: Number) -> dict[str, Any]:
    """The settings as one run gets them. On floats, each has the type that she gave."""
    converted = {}
    for name, value in settings.items():
        if isinstance(value, Fraction):
            as_a_setting = value if type(value) is FromFloat else FromFloat(value)
            in_this_run = number(as_a_setting)  # its type tells `number` that it is no cost
            is_her_fraction = type(in_this_run) is float and not isinstance(value, FromFloat)
            converted[name] = value if is_her_fraction else in_this_run
        else:
            converted[name] = value
    return converted


def is_her_object(setting: Any) -> bool:
    """Whether a setting is something that a call could change, such as a table, and no number or word."""
    return not isinstance(setting, numbers.Number | str | None)


def truth(answer: Any) -> bool:
    """The answer of a function that must say yes or no."""
    if type(answer).__name__ not in ("bool", "bool_"):  # NumPy's too
        raise NotYesOrNo(f"must return True or False, not {type(answer).__name__}")
    return bool(answer)


class Inputs(NamedTuple):
    """All that a protocol can learn about one group."""

    group: Group
    costs: Sequence[Any]  # the empty group's, then each subgroup's in the order of `subgroups`
    datum: Callable[[str, str], Any] | None = None  # of a traveller and a column; None if it reads no data
    settings: Mapping[str, Any] = FrozenDict()

    def converted(self, number: Callable[[Any], Any], setting: Callable[[Any], Any] | None = None) -> Inputs:
        """With `number` applied to the costs and the data, and `setting` to the settings."""
        group, costs, datum, settings = self
        converted_datum = (
            None if datum is None else lambda traveller, column: number(datum(traveller, column))
        )
        if settings and setting:
            settings = {name: setting(value) for name, value in settings.items()}
        return Inputs(group, list(map(number, costs)), converted_datum, settings)

    def __str__(self) -> str:
        costs = zip(subgroups(self.group), self.costs[1:], strict=True)
        phrases = [f"c{show_group(part)} = {show(cost)}" for part, cost in costs]
        for name, value in self.settings.items():
            if isinstance(value, Fraction):
                phrases.append(f"{name} = {readable(value)}")
        return ", ".join(phrases)


class NotingReads(list[Any]):
    """Costs that add the place of each one that is read to the set `read`."""

    def __init__(self, costs: Sequence[Any], read: set[int]) -> None:
        super().__init__(costs)
        self._read = read

    def __getitem__(self, place: Any) -> Any:
        self._read.add(place)
        return super().__getitem__(place)


@cache
def tokens(size: int) -> Members:
    """A protocol gets positions in the group for members, so it cannot tell one traveller from another."""
    return tuple(range(size))


@cache
def _places_of_subgroups(size: int) -> dict[frozenset[int], int]:
    return {frozenset(part): place for place, part in enumerate([(), *subgroups(tokens(size))])}


def cost_function(size: int, costs: Sequence[Any]) -> Cost:
    """The `cost` that a protocol is given, from costs in the order of `Inputs.costs`."""
    places = _places_of_subgroups(size)

    def cost(members: Iterable[Any]) -> Any:
        try:
            return costs[places[frozenset(members)]]
        except (KeyError, TypeError):
            raise ValueError("cost takes a collection of this group's members, such as cost([i])") from None

    return cost


def data_function(group: Group, datum: Callable[[str, str], Any]) -> Data:
    """The `data` that a protocol is given."""

    def data(member: Any, column: str) -> Any:
        if member not in tokens(len(group)) or not isinstance(column, str):
            raise ValueError('data takes a member of this group and a column, such as data(i, "income")')
        try:
            return datum(group[member], column)
        except InputError as error:
            missing = MissingColumn(error.cause)
            missing.column = column
            raise missing from None

    return data


def call(rule: Rule, inputs: Inputs, as_share: Callable[[Any], Any]) -> tuple[Any, ...]:
    """The members' shares, each passed through `as_share`.

    Raises:
        ProtocolError: The function fails, or gives no shares. The error names the group and the user's line.
    """
    group, costs, datum, settings = inputs
    if datum is not None:
        settings = {**settings, "data": data_function(group, datum)}
    try:
        split = rule(tokens(len(group)), cost_function(len(group), costs), **settings)
    except MissingColumn as error:
        error.path, error.line = place_to_blame(rule, error)
        raise
    except KeptAmount:
        raise
    except (Exception, SystemExit) as error:
        raise_if_rung()
        raise _fault(rule, group, f"raised {describe(error)}", error) from error
    raise_if_rung()

    shares = _in_order(rule, group, split)
    for share in shares:
        if isinstance(share, float) and not math.isfinite(share):
            raise _fault(
                rule, group, f"gave a bad share: {quoted(share)} is not a number"
            ) from FloatingPointError()
    try:
        return tuple(map(as_share, shares))
    except InputError as error:
        raise _fault(rule, group, f"gave a bad share: {error.cause}") from None


def _in_order(rule: Rule, group: Group, split: Any) -> Sequence[Any]:
    """From a dict or a Series by member, or from a sequence that is in the group's order already."""
    members = tokens(len(group))
    if type(split) is dict and tuple(split) == members:  # the usual case
        return list(split.values())
    if not isinstance(split, Mapping) and getattr(split, "ndim", None) == 1:  # an array or a Series
        labels = list(split.keys()) if hasattr(split, "keys") else []
        is_labelled = len(labels) == len(members) and set(labels) == set(members)
        split = dict(zip(labels, split, strict=True)) if is_labelled else list(split)
    if isinstance(split, list | tuple):
        if len(split) != len(members):
            raise _fault(rule, group, f"returned {len(split)} shares, and not one for each member")
        return split
    if not isinstance(split, Mapping):
        wanted = "a dict from members to shares, or a sequence of them in the group's order"
        raise _fault(rule, group, f"returned a {type(split).__name__}, not {wanted}")
    for member in members:
        if member not in split:
            raise _fault(rule, group, f"gave no share to {show_name(group[member])}")
    if len(split) > len(members):
        raise _fault(rule, group, "gave a share to somebody outside the group")
    return [split[member] for member in members]


def _fault(rule: Rule, group: Group, what: str, error: BaseException | None = None) -> ProtocolError:
    """The error for what a protocol did, at the line that raised `error` or else at its definition."""
    place = place_to_blame(rule, error)
    return ProtocolError(f"for the group {show_group(group)} the protocol {what}", *place)
