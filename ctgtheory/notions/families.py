"""A family of moves: one function from groups to moves, and what is known of it by its construction."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import combinations, groupby
from types import FunctionType
from typing import Any, NamedTuple

from ..games.domains import numbered
from ..games.groups import Group, in_order, show_group, subgroups
from ..support.errors import NotionError
from ..support.frozen import FrozenDict
from ..usercode.comparisons import Comparison
from ..usercode.source import definition_of
from .moves import RANK_ORDERS, Move
from .reading import read_moves

NotionFunction = Callable[..., Iterable[Move]]  # of the feasible groups, and perhaps of settings


def per_group(function: Callable[..., Iterable[Move]]) -> NotionFunction:
    """Decorator: write a notion as the moves that concern one group, so that proofs cover games of any size.

    The function is called once for each size of group, with stand-ins for the members. So it cannot depend on
    names, or on the rest of the game. Each move must have that group in `forms` or in `hosts`, and may name
    only its subgroups besides.

    Args:
        function: From one group to its moves. It may have further parameters, which settings give values to.

    Returns:
        The notion: a function from all feasible groups to their moves.

    >>> @per_group
    ... def core(group):
    ...     yield Move(forms=[group], gain=group)
    >>> [move.forms for move in core([("A",), ("B",), ("A", "B")])]
    [(('A',),), (('B',),), (('A', 'B'),)]
    """

    @functools.wraps(function)
    def of_all_groups(groups: Sequence[Group], **settings: Any) -> Iterator[Move]:
        return moves_by_group([Family(of_all_groups, settings=settings)], groups)

    return of_all_groups


def is_written_per_group(function: Any) -> bool:
    """Whether `per_group` made it. A wrapper of the user's around such a function may do anything, and is not."""
    return isinstance(function, FunctionType) and function.__code__ in per_group.__code__.co_consts


class _StandIn(str):
    """What a function under `per_group` gets for a member. A seat such as "1" could pass for a traveller's name."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        if type(other) is str and other and not other.startswith("member-"):
            raise ValueError(f"with per_group the members are stand-ins, so none is the traveller {other!r}")
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def _on_seats(move: Move) -> Move:
    def seated(members: Iterable[str]) -> Group:
        return in_order(member.removeprefix("member-") for member in members)

    forms, hosts = (tuple(map(seated, groups)) for groups in (move.forms, move.hosts))
    return Move(forms, hosts, seated(move.gain), seated(move.agree), move.better)


class Occasion(Enum):
    """What must be true of a group, in a matching, for one of its moves to block."""

    RIDES = auto()
    TEMPTS = auto()  # some member would pay less in it, and none more
    ALWAYS = auto()


def _occasion(move: Move, group: Group) -> Occasion:
    if group in move.hosts:
        return Occasion.RIDES
    asks_all = {*move.gain, *move.agree} == set(group)
    return Occasion.TEMPTS if asks_all and move.gain and move.better is operator.lt else Occasion.ALWAYS


class _Facts(NamedTuple):
    needs_ranks_only: bool
    occasions: set[Occasion]


class Family:
    """The moves of one function.

    `most_travellers` gives, for a capacity, the most travellers that a move names. To give it is to promise
    that the family is local: a move is in it exactly when the groups that it names are feasible, whatever their
    members are called. `settings` are the function's keyword arguments.
    """

    def __init__(
        self,
        function: NotionFunction,
        most_travellers: Callable[[int], int] | None = None,
        *,
        settings: Mapping[str, Any] = FrozenDict(),
    ) -> None:
        self.function = function
        self.is_per_group = is_written_per_group(function)
        self.settings = settings
        self.most_travellers = (lambda capacity: capacity) if self.is_per_group else most_travellers
        self._templates: dict[int, list[Move]] = {}
        self._known_facts: dict[int, _Facts] = {}
        self._last: tuple[tuple[Group, ...], list[Move]] | None = None

    def template(self, size: int) -> list[Move]:
        """For a family written per group: the moves of the group `numbered(size)`."""
        if size not in self._templates:
            group, stand_ins = numbered(size), tuple(_StandIn(f"member-{seat}") for seat in numbered(size))
            moves = list(map(_on_seats, self._read(stand_ins, list(subgroups(stand_ins)))))
            if any(group not in move.forms and group not in move.hosts for move in moves):
                cause = f"with per_group, each move for {show_group(group)} must have it in forms or in hosts"
                raise NotionError(cause, *definition_of(self.function))
            self._templates[size] = moves
        return self._templates[size]

    def needs_ranks_only(self, capacity: int) -> bool:
        """It is written per group, and its moves depend on the order of the shares alone."""
        sizes = range(1, capacity + 1)
        return self.is_per_group and all(self._facts(size).needs_ranks_only for size in sizes)

    def blocks_only_if(self, size: int) -> set[Occasion]:
        """For a family written per group: a move for a group of this size blocks only on one of these occasions."""
        return self._facts(size).occasions

    def _facts(self, size: int) -> _Facts:
        if size not in self._known_facts:
            moves = self.template(size)
            is_ranked = all(move.better in RANK_ORDERS for move in moves)
            self._known_facts[size] = _Facts(is_ranked, {_occasion(move, numbered(size)) for move in moves})
        return self._known_facts[size]

    def moves(self, groups: tuple[Group, ...]) -> Iterable[Move]:
        """Its moves in the game of these groups. A function of all groups is run once for each game."""
        if self.is_per_group:
            return moves_by_group([self], groups)
        last = self._last
        if last is None or (last[0] is not groups and last[0] != groups):
            self._last = last = groups, self._read(groups, groups)
        return last[1]

    def _read(self, argument: Any, groups: Sequence[Group]) -> list[Move]:
        """The moves that the function gives for this argument, which is one group or all."""
        written = self.function.__wrapped__ if self.is_per_group else self.function  # type: ignore[attr-defined]
        moves = []
        for move in read_moves(written, argument, groups, self.settings):
            needs_exact_numbers = move.better not in RANK_ORDERS and not isinstance(move.better, Comparison)
            moves.append(move._replace(better=Comparison(move.better)) if needs_exact_numbers else move)
        return moves

    def local_moves(self, capacity: int) -> Iterator[Move]:
        """For a local family: one move of each form, on the travellers `numbered(n)` for some n."""
        assert self.most_travellers is not None
        for count in range(1, self.most_travellers(capacity) + 1):
            if self.is_per_group:
                yield from self.template(count)
            else:
                groups = [g for size in range(1, capacity + 1) for g in combinations(numbered(count), size)]
                moves = read_moves(self.function, tuple(groups), groups)
                yield from (move for move in moves if len(move.travellers) == count)


def moves_by_group(
    families: Sequence[Family], groups: Iterable[Group], riding: Container[Group] | None = None
) -> Iterator[Move]:
    """The moves of families that are written per group. With `riding`, only those whose hosts are all in it."""
    layouts: dict[int, list[_Hosted]] = {}
    for group in groups:
        size = len(group)
        if size not in layouts:
            layouts[size] = [hosted for family in families for hosted in _by_places(family, size)]
        if not layouts[size]:
            continue
        member, part = group.__getitem__, [*subgroups(group)].__getitem__
        for hosts, same in layouts[size]:
            if riding is None or all(map(riding.__contains__, map(part, hosts))):
                for forms, _, gain, agree, better in same:
                    named = tuple(map(part, forms)), tuple(map(part, hosts))
                    yield Move(*named, tuple(map(member, gain)), tuple(map(member, agree)), better)


_Hosted = tuple[list[int], list[Any]]
"""Some hosts, and the moves that have them."""


@functools.lru_cache(maxsize=256)
def _by_places(family: Family, size: int) -> list[_Hosted]:
    """The template, with members by their places in the group, and subgroups by theirs in `subgroups`."""
    member = numbered(size).index
    part = {subgroup: place for place, subgroup in enumerate(subgroups(numbered(size)))}.__getitem__
    placed = (
        ([*map(part, forms)], [*map(part, hosts)], [*map(member, gain)], [*map(member, agree)], better)
        for forms, hosts, gain, agree, better in family.template(size)
    )
    return [(hosts, list(same)) for hosts, same in groupby(placed, operator.itemgetter(1))]
