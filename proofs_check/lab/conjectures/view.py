"""The `game` that a conjecture is given. It reads and checks her arguments, and takes the answers from `Facts`."""

from __future__ import annotations

import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, overload

from ctgtheory import Group, Matching, Notion
from ctgtheory.games.groups import show_group
from ctgtheory.notions.registry import NotionLike

Kind = Notion | None
"""A kind of matching: the equilibria of a notion, or with None the optima."""


class Facts(typing.Protocol):
    """What is known of one game. Its amounts may be numbers of any type, or unknowns.

    Attributes:
        travellers: They are always "1", "2" and so on.
    """

    travellers: Group

    def is_feasible(self, group: Group) -> bool:
        """Whether these travellers can ride together."""

    def cost(self, group: Group) -> Any:
        """The cost of a feasible group."""

    def share(self, traveller: str, group: Group) -> Any:
        """What a member of a feasible group pays."""

    def candidates(self, kind: Kind) -> Sequence[Matching]:
        """Matchings among which are all those of this kind, in the order of `partitions`."""

    def is_of_kind(self, matching: Matching, kind: Kind) -> bool:
        """Whether one of the `candidates` is of this kind."""

    def has_some(self, kind: Kind) -> bool:
        """Whether any matching is of this kind."""

    def least_cost(self, kind: Kind) -> Any:
        """The cost of the cheapest matching of this kind, which has some."""

    def greatest_cost(self, kind: Kind) -> Any:
        """The cost of the dearest matching of this kind, which has some."""

    def count(self, kind: Kind) -> Any:
        """How many matchings are of this kind."""


class GameView:
    """One whole game, under the protocol that is being audited.

    A group is any collection of travellers. A matching is a tuple of groups, each a tuple of travellers in order.
    A notion is a name such as "RHE", or anything else that may stand for one.
    """

    __slots__ = ("_facts", "_read_notion")

    def __init__(self, facts: Facts, read_notion: Callable[[NotionLike], Notion]) -> None:
        self._facts = facts
        self._read_notion = read_notion

    @property
    def travellers(self) -> Group:
        """The travellers, who are always called "1", "2" and so on."""
        return self._facts.travellers

    def is_feasible(self, group: Iterable[Any]) -> bool:
        """Whether these travellers can ride together."""
        members = self._members(group)
        return not members or self._facts.is_feasible(members)

    def cost(self, group: Iterable[Any]) -> Any:
        """The cost of a feasible group. That of nobody is 0."""
        members = self._feasible_members(group)
        return self._facts.cost(members) if members else 0

    def share(self, traveller: Any, group: Iterable[Any]) -> Any:
        """What a traveller pays in a feasible group."""
        members = self._feasible_members(group)
        if str(traveller) not in members:
            raise ValueError(f"{traveller!r} is no member of {show_group(members)}")
        return self._facts.share(str(traveller), members)

    @property
    def optimum(self) -> Any:
        """The least cost of a matching."""
        return self._facts.least_cost(None)

    @property
    def optima(self) -> Matchings:
        """The matchings that have the least cost."""
        return Matchings(self._facts, None)

    def equilibria(self, notion: NotionLike) -> Matchings:
        """The notion's equilibria."""
        return Matchings(self._facts, self._read_notion(notion))

    def best(self, notion: NotionLike) -> Any:
        """The least cost of an equilibrium, or None if there is none."""
        kind = self._read_notion(notion)
        return self._facts.least_cost(kind) if self._facts.has_some(kind) else None

    def worst(self, notion: NotionLike) -> Any:
        """The greatest cost of an equilibrium, or None if there is none."""
        kind = self._read_notion(notion)
        return self._facts.greatest_cost(kind) if self._facts.has_some(kind) else None

    def count(self, notion: NotionLike) -> Any:
        """How many equilibria there are."""
        return self._facts.count(self._read_notion(notion))

    def _members(self, group: Iterable[Any]) -> Group:
        members = _as_group(group)
        for member in members:
            if member not in self.travellers:
                raise ValueError(f"{member!r} is none of game.travellers: a group is a collection of those")
        return members

    def _feasible_members(self, group: Iterable[Any]) -> Group:
        members = self._members(group)
        if members and not self._facts.is_feasible(members):
            raise ValueError(f"the group {show_group(members)} is not feasible: ask game.is_feasible first")
        return members


def _as_group(group: Iterable[Any]) -> Group:
    if isinstance(group, str):
        group = group.split()
    members = {str(member) for member in group}
    return tuple(sorted(members, key=lambda name: (len(name), name)))  # so that "9" comes before "10"


class Matchings(Sequence[Matching]):
    """The matchings of one kind. It acts as a tuple, but asks about a matching only when it must.

    In a proof, each question about a matching doubles the cases. So `len`, `in` and `if` do not go through them all.
    """

    __slots__ = ("facts", "kind")

    def __init__(self, facts: Facts, kind: Kind) -> None:
        self.facts = facts
        self.kind = kind

    def __iter__(self) -> Iterator[Matching]:
        for matching in self.facts.candidates(self.kind):
            if self.facts.is_of_kind(matching, self.kind):
                yield matching

    def __bool__(self) -> bool:
        return self.facts.has_some(self.kind)

    def __len__(self) -> int:
        count = self.facts.count(self.kind)
        most = len(self.facts.candidates(self.kind))
        return next((number for number in range(most) if count == number), most)

    def __contains__(self, matching: Any) -> bool:
        groups = tuple(sorted(_as_group(group) for group in matching))
        return groups in self.facts.candidates(self.kind) and self.facts.is_of_kind(groups, self.kind)

    @overload
    def __getitem__(self, position: int) -> Matching: ...
    @overload
    def __getitem__(self, position: slice) -> tuple[Matching, ...]: ...
    def __getitem__(self, position: int | slice) -> Matching | tuple[Matching, ...]:
        if isinstance(position, int) and position >= 0:
            return tuple(islice(self, position + 1))[position]
        return tuple(iter(self))[position]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Matchings) and other.facts is self.facts:
            # Stop at the first matching that is of one kind and not of the other.
            candidates = dict.fromkeys(
                [*self.facts.candidates(self.kind), *other.facts.candidates(other.kind)]
            )
            return all((matching in self) == (matching in other) for matching in candidates)
        if isinstance(other, list | tuple):
            return tuple(iter(self)) == tuple(other)
        return NotImplemented

    def __repr__(self) -> str:
        return repr(tuple(iter(self)))
