"""The finitely many ways in which a move can touch a matching.

Whether a move blocks a matching depends only on the groups that it forms, and on the groups of the matching that it
takes travellers from. Those groups, without their costs, are the move's *shape*. By the locality lemma in
paper_notes/locality.md, a protocol whose optima withstand every shape has stable optima in games of any size.

A move's *hosts* are groups that must ride for it to be possible. Its *outsiders* are the travellers who move and are
in no host. The move does not say where they come from, so there is a shape for each way to seat them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, product
from typing import Any, NamedTuple

from ctgtheory import Group, Matching, Notion, show_matching
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order, show_group, subgroups
from ctgtheory.games.matchings import partitions
from ctgtheory.notions.moves import Move

from .forbidden import all_groups
from .games import group_of_each

_MOST_OBSERVED = 5  # travellers in the games where the moves of a notion that is not local are looked at


@dataclass(frozen=True)
class Shape:
    """Moves that form the same groups, and the groups of the matching that they touch.

    Attributes:
        matching: The touched groups. Their travellers are numbered from 1, in their order.
        moves: The moves. A merge, for example, has one for each member who may gain.
    """

    matching: Matching
    moves: tuple[Move, ...]

    @property
    def move(self) -> Move:
        """The first move, which stands for all where only their groups matter."""
        return self.moves[0]

    @property
    def forms(self) -> Matching:
        """The groups that form."""
        return tuple(self.move.forms)

    @property
    def groups(self) -> list[Group]:
        """The touched groups, the groups that form, and their subgroups, smallest first."""
        found: set[Group] = set()
        for group in (*self.matching, *self.forms):
            found.update(subgroups(group))
        return sorted(found, key=lambda group: (len(group), *map(int, group)))

    def __str__(self) -> str:
        """Saved certificates refer to a shape by this title."""
        kind = self.move.kind
        if kind == "join":
            kind += f" by {' '.join(self.move.gain)}"
        forms = " and ".join(show_group(group) for group in sorted(self.forms)) or "nothing"
        return f"{kind} to {forms} from {show_matching(self.matching)}"


def shapes(notion: Notion, capacity: int, most: int | None = None) -> Iterator[Shape]:
    """Every shape of a notion's moves, in every order of the travellers that a protocol can tell apart.

    If the notion is not local, these are only the shapes of the moves that it forbids in some small games. They
    are good places to look for a counterexample, and prove nothing.

    Args:
        notion: The notion.
        capacity: The size of the largest group.
        most: Leave out the shapes with more travellers than this.

    Yields:
        The shapes, fewest travellers first.
    """
    moves = _distinct_moves(notion, capacity)
    if most is None:
        most = _most_touched(moves, capacity)
    for travellers in range(1, most + 1):
        # Moves that touch and form the same groups have one title, and become one shape.
        by_title: dict[str, Shape] = {}
        for move in moves:
            for shape in _shapes_of_move(move, capacity, travellers):
                title = str(shape)
                if title in by_title:
                    shape = Shape(shape.matching, by_title[title].moves + shape.moves)
                by_title[title] = shape
        yield from by_title.values()


def most_travellers(notion: Notion, capacity: int) -> int:
    """A number of travellers that no shape of the notion exceeds."""
    return _most_touched(_distinct_moves(notion, capacity), capacity)


def _most_touched(moves: Iterable[Move], capacity: int) -> int:
    """At most, a move touches its hosts and a full group around each outsider."""
    return max((_hosted_count(move) + capacity * len(_outsiders(move)) for move in moves), default=0)


def _hosted_count(move: Move) -> int:
    return sum(len(host) for host in move.hosts)


def _outsiders(move: Move) -> Group:
    hosted = set(chain.from_iterable(move.hosts))
    return tuple(traveller for traveller in move.target if traveller not in hosted)


def _distinct_moves(notion: Notion, capacity: int) -> list[Move]:
    """One move of each form that the notion forbids."""
    moves = notion.local_moves(capacity) if notion.is_local else _observed_moves(notion, capacity)
    distinct: dict[Any, Move] = {}
    for move in moves:
        # Hosts that overlap never ride together, so such a move blocks nothing.
        hosts_overlap = len(set(chain.from_iterable(move.hosts))) < _hosted_count(move)
        if not hosts_overlap:
            distinct.setdefault(_form_of(move), move)
    return list(distinct.values())


def _observed_moves(notion: Notion, capacity: int) -> Iterator[Move]:
    """The moves that a notion forbids in small games where every group is feasible, each renumbered from 1."""
    for travellers in range(1, max(capacity, _MOST_OBSERVED) + 1):
        for move in notion.moves(all_groups(travellers, capacity)):
            named = move.travellers
            if named:
                new_names = dict(zip(named, numbered(len(named)), strict=True))
                yield _renamed(move, new_names)


def _form_of(move: Move) -> Any:
    """A key that is equal for moves which no protocol can tell apart.

    It holds each traveller's seats and role. It leaves out the order of two travellers who share no group.
    """
    roles = set()
    for traveller in move.travellers:
        new_seat = _seat_of(traveller, move.forms)
        old_seat = _seat_of(traveller, move.hosts)
        roles.add((new_seat, old_seat, traveller in move.gain, traveller in move.agree))
    return frozenset(roles), move.better


def _seat_of(traveller: str, groups: Collection[Group]) -> tuple[int, int] | None:
    """Which of the groups she is in, and her position there."""
    for number, group in enumerate(groups):
        if traveller in group:
            return number, group.index(traveller)
    return None


class _Origin(NamedTuple):
    """A group of the matching that some outsiders come from. Bystanders take its other seats."""

    outsiders: Group
    size: int
    seats: tuple[int, ...]  # the outsiders' positions in the group


def _shapes_of_move(move: Move, capacity: int, travellers: int) -> Iterator[Shape]:
    """The shapes of one move in which exactly this many travellers are touched."""
    for origins in _ways_to_seat(_outsiders(move), travellers - _hosted_count(move), capacity):
        shape = _shape_with(move, origins)
        if not shape.move.is_idle(group_of_each(shape.matching)):
            yield shape


def _ways_to_seat(outsiders: Group, all_seats: int, capacity: int) -> Iterator[list[_Origin]]:
    """Every way to put the outsiders in groups that have this many seats in all."""
    if not len(outsiders) <= all_seats <= capacity * len(outsiders):
        return
    can_ride_together = [part for part in subgroups(outsiders) if len(part) <= capacity]
    # Choose who rides with whom, then how large their groups are, and then where they sit.
    for parts in partitions(outsiders, can_ride_together):
        possible_sizes = [range(len(part), capacity + 1) for part in parts]
        for sizes in product(*possible_sizes):
            if sum(sizes) != all_seats:
                continue
            possible_origins = []
            for part, size in zip(parts, sizes, strict=True):
                seatings = combinations(range(size), len(part))
                possible_origins.append([_Origin(part, size, seats) for seats in seatings])
            for origins in product(*possible_origins):
                yield list(origins)


class _Place(NamedTuple):
    """A traveller's place in the order of a shape. Sorting these keeps the order within every group.

    A traveller whom the move names has just her own number. A bystander comes right after the last outsider who
    sits before her in her group, or before everyone if there is none.
    """

    after: int
    origin: int = 0
    seat: int = 0


def _shape_with(move: Move, origins: Sequence[_Origin]) -> Shape:
    """The shape in which the move's outsiders come from these groups. All travellers are numbered afresh."""
    touched = [[_Place(int(member)) for member in host] for host in move.hosts]
    for number, origin in enumerate(origins, 1):
        touched.append(_places_in(origin, number))

    everyone = sorted(chain.from_iterable(touched))
    name_at = dict(zip(everyone, numbered(len(everyone)), strict=True))
    matching = tuple(tuple(name_at[place] for place in group) for group in sorted(touched))
    new_names = {traveller: name_at[_Place(int(traveller))] for traveller in move.travellers}
    return Shape(matching, (_renamed(move, new_names),))


def _places_in(origin: _Origin, number: int) -> list[_Place]:
    """The place of the traveller in each seat of this group."""
    outsider_in = dict(zip(origin.seats, origin.outsiders, strict=True))
    places = []
    last_outsider = 0
    for seat in range(origin.size):
        if seat in outsider_in:
            last_outsider = int(outsider_in[seat])
            places.append(_Place(last_outsider))
        else:
            places.append(_Place(last_outsider, number, seat))
    return places


def _renamed(move: Move, new_names: Mapping[str, str]) -> Move:
    def renamed(members: Iterable[str]) -> Group:
        return in_order(new_names[member] for member in members)

    forms = tuple(renamed(group) for group in move.forms)
    hosts = tuple(renamed(group) for group in move.hosts)
    return Move(forms, hosts, renamed(move.gain), renamed(move.agree), move.better)
