"""One call of a protocol's function, in which it sees one group's costs and data, and nothing else."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from ..games.groups import Group, show_group, show_name, subgroups
from ..support.alarm import raise_if_rung
from ..support.errors import InputError, ProtocolError
from ..protocols.builtin import Cost, Data, Members, Rule
from .source import definition_of, describe, failing_line

CACHE_ADVICE = (
    "Every group of one size gets the same members 0, 1, ..., so keep a cache inside the function, "
    "or put the costs in its key"
)


class MissingColumn(ProtocolError):
    """The protocol asked for travellers' data that the game lacks. `column` is the name asked for."""

    column = ""


class KeptAmount(Exception):
    """An amount from one call turned up in another."""


class Inputs(NamedTuple):
    """All that a protocol can learn about one group."""

    group: Group
    costs: Sequence[Any]  # the empty group's, then each subgroup's in the order of `subgroups`
    datum: Callable[[str, str], Any] | None = None  # of a traveller and a column; None if it reads no data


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


def call(
    rule: Rule, inputs: Inputs, settings: Mapping[str, Any], number: Callable[[Any], Any]
) -> tuple[Any, ...]:
    """The members' shares, each passed through `number`. A fault names the group and the user's line."""
    group, costs, datum = inputs
    members = tokens(len(group))
    keywords = settings if datum is None else {**settings, "data": data_function(group, datum)}
    try:
        split = rule(members, cost_function(len(group), costs), **keywords)
    except MissingColumn as error:
        error.path, error.line = failing_line(rule, error)
        raise
    except KeptAmount as error:
        raise state_fault(rule, group, error=error) from error
    except (Exception, SystemExit) as error:
        raise_if_rung()
        raise fault(rule, group, f"raised {describe(error)}", error) from error
    raise_if_rung()
    if not isinstance(split, Mapping):
        raise fault(rule, group, f"returned a {type(split).__name__}, not a dict from members to shares")
    for member in members:
        if member not in split:
            raise fault(rule, group, f"gave no share to {show_name(group[member])}")
    if len(split) > len(members):
        raise fault(rule, group, "gave a share to somebody outside the group")
    try:
        return tuple([number(split[member]) for member in members])
    except KeptAmount as error:
        raise state_fault(rule, group, error=error) from error
    except InputError as error:
        raise fault(rule, group, f"gave a bad share: {error.cause}") from None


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


def divides_by_zero(error: ProtocolError) -> bool:
    """Whether the fault was a division by zero, which an audit reports as a finding."""
    return isinstance(error.__cause__, ZeroDivisionError)
