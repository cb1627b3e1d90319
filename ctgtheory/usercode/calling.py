"""One call of a protocol's function, in which it sees one group's costs and data, and nothing else."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from ..games.groups import Group, show_group, show_name, subgroups
from ..support.alarm import raise_if_rung
from ..support.errors import InputError, ProtocolError
from ..support.exact import readable, show
from ..support.frozen import FrozenDict
from .source import definition_of, describe, failing_line

Members = tuple[Any, ...]
Cost = Callable[[Iterable[Any]], Any]
Split = Mapping[Any, Any]
Data = Callable[[Any, str], Any]
Rule = Callable[..., Any]  # of the members and their `Cost`, and perhaps `Data` and settings

CACHE_ADVICE = (
    "Every group of one size gets the same members 0, 1, ..., so keep a cache inside the function, "
    "or put the costs in its key"
)


class MissingColumn(ProtocolError):
    """The protocol asked for travellers' data that the game lacks. `column` is the name asked for."""

    column = ""


class KeptAmount(Exception):
    """An amount from one call turned up in another."""


class FromFloat(Fraction):
    """A setting that was given as a float, or as text with a point or a slash. A plain run gets it as a float."""

    __slots__ = ()

    def __repr__(self) -> str:
        return repr(Fraction(self))


class Inputs(NamedTuple):
    """All that a protocol can learn about one group."""

    group: Group
    costs: Sequence[Any]  # the empty group's, then each subgroup's in the order of `subgroups`
    datum: Callable[[str, str], Any] | None = None  # of a traveller and a column; None if it reads no data
    settings: Mapping[str, Any] = FrozenDict()

    def converted(self, number: Callable[[Any], Any], setting: Callable[[Any], Any] | None = None) -> Inputs:
        """With `number` applied to the costs and the data, and `setting` to the settings."""
        group, costs, datum, settings = self
        own = None if datum is None else lambda traveller, column: number(datum(traveller, column))
        if settings and setting:
            settings = {name: setting(value) for name, value in settings.items()}
        return Inputs(group, list(map(number, costs)), own, settings)

    def __str__(self) -> str:
        costs = zip(subgroups(self.group), self.costs[1:], strict=True)
        numbers = [(name, value) for name, value in self.settings.items() if isinstance(value, Fraction)]
        return ", ".join(
            [
                *(f"c{show_group(g)} = {show(c)}" for g, c in costs),
                *(f"{n} = {readable(v)}" for n, v in numbers),
            ]
        )


@cache
def tokens(size: int) -> Members:
    """A protocol gets places in the group for members, so it cannot tell one traveller from another."""
    return tuple(range(size))


@cache
def _slots(size: int) -> dict[frozenset[int], int]:
    return {frozenset(part): slot for slot, part in enumerate([(), *subgroups(tokens(size))])}


def cost_function(size: int, costs: Sequence[Any]) -> Cost:
    """The `cost` that a protocol is given, from costs in the order of `Inputs.costs`."""
    slots = _slots(size)

    def cost(members: Iterable[Any]) -> Any:
        try:
            return costs[slots[frozenset(members)]]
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


def call(rule: Rule, inputs: Inputs, number: Callable[[Any], Any]) -> tuple[Any, ...]:
    """The members' shares, each passed through `number`. A fault names the group and the user's line."""
    group, costs, datum, settings = inputs
    keywords = settings if datum is None else {**settings, "data": data_function(group, datum)}
    try:
        split = rule(tokens(len(group)), cost_function(len(group), costs), **keywords)
    except MissingColumn as error:
        error.path, error.line = failing_line(rule, error)
        raise
    except KeptAmount as error:
        raise state_fault(rule, group, error=error) from error
    except (Exception, SystemExit) as error:
        raise_if_rung()
        raise fault(rule, group, f"raised {describe(error)}", error) from error
    raise_if_rung()
    listed = _in_order(rule, group, split)
    try:
        return tuple(map(number, listed))
    except KeptAmount as error:
        raise state_fault(rule, group, error=error) from error
    except InputError as error:
        raise fault(rule, group, f"gave a bad share: {error.cause}") from None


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
            raise fault(rule, group, f"returned {len(split)} shares, and not one for each member")
        return split
    if not isinstance(split, Mapping):
        wanted = "a dict from members to shares, or a sequence of them in the group's order"
        raise fault(rule, group, f"returned a {type(split).__name__}, not {wanted}")
    for member in members:
        if member not in split:
            raise fault(rule, group, f"gave no share to {show_name(group[member])}")
    if len(split) > len(members):
        raise fault(rule, group, "gave a share to somebody outside the group")
    return [split[member] for member in members]


def _fixes_its_keywords(wrapper: Any) -> bool:
    """A decorator's wrapper without `**` passes on no keyword, whatever the function inside it takes."""
    return inspect.isfunction(wrapper) and not wrapper.__code__.co_flags & inspect.CO_VARKEYWORDS


def further_parameters(rule: Rule, first: int = 2) -> dict[str, inspect.Parameter]:
    """Those after the first few, such as the group and the costs. `**` stands for one that takes any keyword."""
    try:
        outer = inspect.unwrap(rule, stop=_fixes_its_keywords)
        listed = list(
            inspect.signature(partial(outer, *[None] * first), follow_wrapped=False).parameters.values()
        )
    except (TypeError, ValueError):
        return {}
    return {
        "**" if one.kind is one.VAR_KEYWORD else one.name: one
        for one in listed
        if one.kind not in (one.VAR_POSITIONAL, one.POSITIONAL_ONLY)
    }


def ask(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> bool:
    """The answer of an axiom, or of a notion's `better`."""
    answer = function(*arguments, **keywords)
    raise_if_rung()
    if type(answer).__name__ not in ("bool", "bool_"):  # NumPy's too
        raise TypeError(f"it must return True or False, not {type(answer).__name__}")
    return bool(answer)


def fault(rule: Rule, group: Group, what: str, error: BaseException | None = None) -> ProtocolError:
    """The error for what a protocol did, at the line that raised `error` or else at its definition."""
    place = definition_of(rule) if error is None else failing_line(rule, error)
    return ProtocolError(f"for the group {show_group(group)} the protocol {what}", *place)


def state_fault(
    rule: Rule, group: Group, holders: Sequence[str] = (), error: BaseException | None = None
) -> ProtocolError:
    """The error for a harmful cache. `holders` are the variables that it may be in."""
    where = f", in {' and '.join(holders[:3])}" if holders else ""
    what = f"keeps state between calls{where}: it reuses what it worked out for other costs. {CACHE_ADVICE}"
    return fault(rule, group, what, error)


def divides_by_zero(error: InputError) -> bool:
    """Whether the fault was a division by zero, which an audit reports as a finding."""
    return isinstance(error.__cause__, ZeroDivisionError)
