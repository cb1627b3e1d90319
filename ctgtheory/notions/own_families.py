"""The moves of a user's notion, taken from her own function through a `Runner`."""

from __future__ import annotations

import inspect
import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from ..games.groups import Group
from ..protocols.settings import Range, how_to_set
from ..support.deadline import Deadline
from ..support.errors import NotionError
from ..support.frozen import FrozenDict
from ..usercode.amounts import as_amount
from ..usercode.attempts import Call, Number
from ..usercode.calling import FromFloat, is_her_object, keywords
from ..usercode.comparisons import Comparison, Origin
from ..usercode.digest import digest_of
from ..usercode.function import UserFunction
from ..usercode.runner import Runner
from ..usercode.state import library_generators
from .families import Family, NotionFunction, is_written_per_group
from .moves import RANK_ORDERS, Better, Move
from .reading import read_moves

_MOST_LISTINGS_KEPT = 4  # those of the exact copy, the plain copy and the original, and one to spare

Outline = tuple[Any, ...]
"""A move without its `better`, which is another object in each copy of the notion."""


class _Taken:
    """A notion's function as it was at its first use. Its moves are kept, so its runner is kept too."""

    def __init__(self, user: UserFunction, objects: Mapping[str, Any]) -> None:
        self._user = user
        self._objects = objects
        self._digest = ""

    @cached_property
    def runner(self) -> Runner:
        self._digest = self._digest_now()
        return self._user.runner(self._objects)

    def _digest_now(self) -> str:
        return digest_of(partial(self._user.original, **self._objects))

    def is_up_to_date(self) -> bool:
        return not self._digest or self._digest == self._digest_now()


class OwnFamily(Family):
    """The moves of a user's function, at some values of its parameters.

    Attributes:
        settings: Those values. A `Range` stands for each of its values, which only a proof can take.
        parameters: All that the function has, after its groups.
        obstacle: Why no proof can rest on the moves listed so far; or empty.
    """

    def __init__(
        self,
        function: NotionFunction,
        settings: Mapping[str, Any] = FrozenDict(),
        like: OwnFamily | None = None,
    ) -> None:
        """`like` is the same function at other settings, whose snapshot serves this one too."""
        super().__init__(function, settings=settings)
        written = function.__wrapped__ if is_written_per_group(function) else function  # type: ignore[attr-defined]
        self._user: UserFunction = like._user if like else UserFunction.of(written, "the notion", NotionError)
        self.parameters: dict[str, inspect.Parameter] = (
            like.parameters if like else self._user.parameters(after=1)
        )
        self.obstacle = ""
        self._ranges = {name: (one.low, one.high) for name, one in settings.items() if isinstance(one, Range)}
        self._plain_settings = {name: value for name, value in settings.items() if not is_her_object(value)}
        fixed = {name: value for name, value in settings.items() if name not in self._ranges}
        objects = {name: value for name, value in fixed.items() if is_her_object(value)}
        self._taken: _Taken = like._taken if like and not objects else _Taken(self._user, objects)
        self._is_used = False

    @property
    def _runner(self) -> Runner:
        return self._taken.runner

    def is_up_to_date(self) -> bool:
        """Whether nothing that the function reaches has changed since its moves were first taken."""
        return self._taken.is_up_to_date()

    def _read(self, argument: Any, groups: Sequence[Group]) -> list[Move]:
        self._require_every_value()
        middles = {name: FromFloat((low + high) / 2) for name, (low, high) in self._ranges.items()}
        listing = _Lister(argument, groups)
        call = listing.call(self._plain_settings | middles)
        own = self._from_her_own_object(call)

        has_fractions = any(isinstance(value, Fraction) for value in self._plain_settings.values())
        if not (own.has_own_better or has_fractions or self._ranges):
            return own.moves
        # Her `better` and her arithmetic on settings must be exact, which takes the exact copy.
        exact: _Listing = self._runner.exactly(call)
        if self._runner.plain_runs.copy_differs:
            raise self._runner.subject.fault(self._runner.plain_runs.copy_differs)
        if self._ranges:
            self._require_the_same_moves_throughout(listing, exact)
        return self._with_comparisons(listing, exact)

    def _require_every_value(self) -> None:
        if hasattr(self._user.original, "__wrapped__"):  # its decorator may supply a value
            return
        for name, parameter in self.parameters.items():
            if parameter.default is parameter.empty and name != "**" and name not in self.settings:
                cause = f"the notion's parameter {name} has no value: {how_to_set(name, 'as_notion')}"
                raise NotionError(cause, *self._user.place)

    def _from_her_own_object(self, call: Call) -> _Listing:
        generators = library_generators()
        # A count of calls shows only if one object is called twice.
        listings: list[_Listing] = self._runner.plain([call] if self._is_used else [call, call])
        self._is_used = True
        if listings[0] != listings[-1]:
            raise self._runner.subject.fault(
                "is not deterministic: two calls on the same groups gave different moves"
            )
        may_draw = self._runner.leaves_state or generators != library_generators()
        if may_draw and not self.obstacle and self._runner.repetition(call).draws:
            self.obstacle = (
                f"the notion ({self._user.place}) draws random numbers, and a proof would cover one draw only"
            )
        return listings[0]

    def _with_comparisons(self, lister: _Lister, exact: _Listing) -> list[Move]:
        """The moves, with each `better` of her own as a `Comparison`. Equal ones are one object."""
        known: dict[Comparison, Comparison] = {}
        moves = []
        for key, move in exact.by_key().items():
            if _is_her_own(move.better):
                make, made = partial(lister.make_better, key), partial(lister.made_better, key)
                comparison = Comparison(
                    move.better, Origin(self._runner, make, made, self._plain_settings, self._ranges)
                )
                move = move._replace(better=known.setdefault(comparison, comparison))
            moves.append(move)
        return moves

    def _require_the_same_moves_throughout(self, lister: _Lister, at_the_middle: _Listing) -> None:
        """A proof for a range lists the moves once, so the parameter may change only what `better` says."""
        from ..support.z3_terms import value_in  # Z3 is slow to import, and needed only for a range
        from ..usercode.reading import read
        from ..usercode.unknown import parameter, within_ranges

        def on_unknowns(function: Any, explorer: Any) -> bool:
            unknowns = {name: explorer.unknown(parameter(name)) for name in self._ranges}
            return (
                lister.listing(function, keywords(self._plain_settings, as_amount) | unknowns)
                == at_the_middle
            )

        def at_point(point: Any) -> Call:
            values = {name: FromFloat(value_in(point, parameter(name))) for name in self._ranges}
            call = lister.call(self._plain_settings | values)
            return lambda function, number: call(function, number) == at_the_middle

        reading = read(self._runner, on_unknowns, at_point, within_ranges(self._ranges), Deadline())
        names = " and ".join(self._ranges)
        if reading.obstacle:
            raise self._runner.subject.fault(f"cannot take a range for {names}, since {reading.obstacle}")
        if any(branch.outcome is not True for branch in reading.branches):
            raise self._runner.subject.fault(
                f"yields other moves at other values of {names}: set one value, or use it only inside `better`"
            )


def _is_her_own(better: Better) -> bool:
    return better not in RANK_ORDERS and not isinstance(better, Comparison)


def _outline(move: Move) -> Outline:
    is_strict, is_weak = move.better is operator.lt, move.better is operator.le
    return move.forms, move.hosts, move.gain, move.agree, is_strict, is_weak


class _Listing:
    """The moves of one call. Two listings are equal if their outlines are, in any order."""

    def __init__(self, moves: list[Move]) -> None:
        self.moves = moves

    @property
    def has_own_better(self) -> bool:
        return any(move.better not in RANK_ORDERS for move in self.moves)

    def by_key(self) -> dict[tuple[Outline, int], Move]:
        """Each move, by its outline and the number of moves before it that have the same."""
        seen: Counter[Outline] = Counter()
        keyed = {}
        for move in self.moves:
            outline = _outline(move)
            keyed[outline, seen[outline]] = move
            seen[outline] += 1
        return keyed

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Listing):
            return False
        return self.moves == other.moves or self.by_key().keys() == other.by_key().keys()

    def __reduce__(self) -> tuple[Any, ...]:
        """From a forked child. Her `better` stays behind."""
        sent = [
            move if move.better in RANK_ORDERS else move._replace(better=operator.eq) for move in self.moves
        ]
        return _Listing, (sent,)


class _Lister:
    """Lists the moves on one argument, with whichever copy of the notion it is given."""

    def __init__(self, argument: Any, groups: Sequence[Group]) -> None:
        self._argument = argument
        self._groups = groups
        self._kept: dict[Any, tuple[Any, dict[Any, Move]]] = {}

    def listing(self, function: Any, settings: Mapping[str, Any]) -> _Listing:
        return _Listing(read_moves(function, self._argument, self._groups, settings))

    def call(self, settings: Mapping[str, Any]) -> Call:
        def call(function: Any, number: Number) -> _Listing:
            return self.listing(function, keywords(settings, number))

        return call

    def make_better(self, key: Any, function: Any, settings: Mapping[str, Any]) -> Better:
        """The `better` of one move, from a new call of the notion."""
        return _better_of(self.listing(function, settings).by_key(), key)

    def made_better(self, key: Any, function: Any, settings: Mapping[str, Any]) -> Better:
        """The same, from an earlier call if there was one. In a large game a call takes long."""
        asked = id(function), *((type(value), value) for value in settings.values())
        if asked not in self._kept:
            if len(self._kept) == _MOST_LISTINGS_KEPT:
                del self._kept[next(iter(self._kept))]
            # The function is kept too, so that no other gets its `id`.
            self._kept[asked] = function, self.listing(function, settings).by_key()
        return _better_of(self._kept[asked][1], key)


def _better_of(moves: Mapping[Any, Move], key: Any) -> Better:
    if key not in moves:
        raise NotionError(
            "the notion is not deterministic: two calls on the same groups gave different moves"
        )
    return moves[key].better
