"""Noticing a protocol that takes its members for travellers' numbers or names.

The members that a protocol computes with are the ints 0, 1, ..., which cannot report how they are used.
So it is also run on look-alikes that can, and the result of that run is thrown away.
"""

from __future__ import annotations

import math
import numbers
import operator
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

from ..support.errors import ProtocolError
from .calling import Cost, Inputs, Members, Rule, Split, call
from .source import Place, running_line

_ADVICE = (
    "but members are only the positions 0, 1, ... in each group, and not travellers. "
    'For a traveller\'s own number, add a parameter called data and write data(i, "column")'
)
_AS_NUMBER = f"the protocol uses a member as a number, {_ADVICE}"
_WITH_NAME = f"the protocol compares a member with a name, {_ADVICE}"


class _Stop(BaseException):
    """Ends a watched run. Not an `Exception`, so that the function's own handlers leave it alone."""


@dataclass
class _Watch:
    """One watched run of a rule."""

    rule: Rule
    misuse: tuple[Place, str] | None = None  # written down, since NumPy swallows what `__index__` raises

    def report(self, what: str) -> NoReturn:
        self.misuse = self.misuse or (running_line(self.rule, sys._getframe()), what)
        raise _Stop


def _comparison(operation: Callable[[Any, Any], bool]) -> Any:
    """A member may be compared with another member, but with no name and no number."""

    def compare(self: _Member, other: Any) -> Any:
        if isinstance(other, _Member):
            return operation(self.seat, other.seat)
        if isinstance(other, str) and other:
            self.watch.report(_WITH_NAME)
        if not isinstance(other, numbers.Real):
            return NotImplemented
        stands_for_nobody = other < 0 or other == math.inf  # as -1 often does, at the start of a search
        if not stands_for_nobody:
            self.watch.report(_AS_NUMBER)
        return operation(0, other)

    return compare


class _Member:
    """It can be hashed, ordered among its kind and printed. Any other use is reported."""

    def __init__(self, seat: int, hash_value: int, watch: _Watch) -> None:
        self.seat = seat
        self.watch = watch
        self._hash = hash_value

    def _as_number(self, *_: Any) -> NoReturn:
        self.watch.report(_AS_NUMBER)

    def __hash__(self) -> int:
        return self._hash

    def __neg__(self) -> _Member:
        """For breaking a tie in the other direction."""
        return _Member(-self.seat, self._hash, self.watch)

    def __repr__(self) -> str:
        return str(self.seat)

    def __str__(self) -> str:
        text = _Text(self.seat)
        text.member = self
        return text

    def __format__(self, style: str) -> str:
        return format(self.seat, style) if style else self.__str__()

    def __deepcopy__(self, _: Any) -> _Member:
        return self

    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))
    __index__ = __int__ = __float__ = __bool__ = __abs__ = _as_number
    __add__ = __radd__ = __sub__ = __rsub__ = _as_number
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __floordiv__ = __rfloordiv__ = _as_number
    __mod__ = __rmod__ = __pow__ = __rpow__ = __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = _as_number
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = _as_number


class _Text(str):
    """A member as text."""

    member: _Member

    def __hash__(self) -> int:
        return hash(self.member)

    def __eq__(self, other: object) -> bool:
        if type(other) is str:
            self.member.watch.report(_WITH_NAME)
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def first_misuse(
    fresh: Callable[[], tuple[Rule, Inputs]], namings: Iterable[Sequence[object]]
) -> tuple[Place, str] | None:
    """Where and how a rule misuses a member.

    A dict or a set compares only keys of equal hash. So there is a run for each of the `namings`, in which the members
    hash as those names do. `fresh` gives an unused copy of the rule, and its inputs.
    """
    for names in namings:
        rule, inputs = fresh()
        watch = _Watch(rule)
        with suppress(_Stop, ProtocolError):
            call(partial(_watched, watch, names), inputs, int)
        if watch.misuse:
            return watch.misuse
    return None


def _watched(watch: _Watch, names: Sequence[object], group: Members, cost: Cost, /, **keywords: Any) -> Split:
    """A protocol that calls the watched rule on look-alikes of the members, and then gives shares of 0."""
    data = keywords.get("data")
    if callable(data):
        keywords["data"] = lambda member, column: data(_seat(member), column)
    members = tuple(_Member(seat, hash(names[seat]), watch) for seat in group)
    watch.rule(members, lambda part: cost(map(_seat, part)), **keywords)
    return dict.fromkeys(group, 0)


def _seat(member: Any) -> Any:
    return member.seat if isinstance(member, _Member) else member
