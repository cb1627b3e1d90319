"""Games with a high price of anarchy: travellers stand in a grid, and ride with their row or their column.

The columns are meant as an equilibrium, and the rows as the optimum. Whether they are one depends on the
protocol and the notion, so each game is only a candidate until it has been replayed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import z3

from ctgtheory import Game, Group, Matching
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import singletons, subgroups
from ctgtheory.games.rides import Ride
from ctgtheory.support.z3_terms import Term, real, total, value_in

from .families import LARGE_T


class Candidate(NamedTuple):
    """A game, a matching that may be an equilibrium of it, and a cheaper matching."""

    game: Game
    equilibrium: Matching
    rival: Matching

    @property
    def ratio(self) -> Fraction:
        """The first matching's cost over the second's."""
        return self.game.total(self.equilibrium) / self.game.total(self.rival)


def all_alone(group: Game) -> Candidate:
    """In the game of one group, everyone rides alone although the group is cheaper."""
    return Candidate(group, tuple(singletons(group.travellers)), (group.travellers,))


def all_together(group: Game) -> Candidate:
    """In the game of one group, the group rides although the solo rides are cheaper."""
    return Candidate(group, (group.travellers,), tuple(singletons(group.travellers)))


def copies_in_rows(group: Game, paid: Sequence[Fraction], copies: int) -> Candidate:
    """Each row is a copy of the group. The column of one member costs what its riders would pay in all."""
    whole = dict(zip(group.travellers, paid, strict=True))

    def among_copies(member: str, count: int) -> Fraction:
        solo = group.costs[member,]
        return min(max(copies * whole[member], solo), count * max(whole[member], solo))

    game, of_group, of_member = _grid(group, copies, among_copies)
    return Candidate(game, of_member, of_group)


def copies_in_columns(group: Game, copies: int) -> Candidate:
    """Each column is a copy of the group. The copies of one member could all ride for her solo cost."""
    game, of_group, of_member = _grid(group, copies, lambda member, _: group.costs[member,])
    return Candidate(game, of_group, of_member)


def _grid(
    group: Game, copies: int, among_copies: Callable[[str, int], Fraction]
) -> tuple[Game, Matching, Matching]:
    """Copies of a group, in which copies of one member may ride together too; and the two ways to match them."""
    members, numbers = group.travellers, range(copies)

    def name(copy: int, member: str) -> str:
        return str(copy * len(members) + group.position[member] + 1)

    def of_copy(copy: int, part: Group) -> Group:
        return tuple(name(copy, member) for member in part)

    of_member = {member: tuple(name(copy, member) for copy in numbers) for member in members}
    costs = {of_copy(copy, part): cost for copy in numbers for part, cost in group.costs.items()}
    for member, line in of_member.items():
        costs |= {part: among_copies(member, len(part)) for part in subgroups(line) if len(part) > 1}
    data = {
        column: {name(copy, member): values[member] for copy in numbers for member in members}
        for column, values in group.data.items()
    }
    game = Game.from_rides((Ride(part, cost) for part, cost in costs.items()), data=data)
    return game, tuple(of_copy(copy, members) for copy in numbers), tuple(of_member.values())


def standard_candidates(capacity: int) -> Iterator[Candidate]:
    """The games of paper_notes/prices.md, with the ratios K, K, H(K) and just under H(K); and a last resort."""
    yield all_alone(_flat(capacity, 1))
    if capacity > 1:
        yield two_rows(capacity)
        yield harmonic_grid(capacity)
        yield harmonic_grid(capacity, is_strict=True)
        yield all_alone(_flat(1, 1))


def harmonic_number(size: int) -> Fraction:
    """H(size) = 1 + 1/2 + ... + 1/size."""
    return sum((Fraction(1, n) for n in range(1, size + 1)), Fraction(0))


def two_rows(capacity: int) -> Candidate:
    """Any part of a row costs 1, and each column costs 2."""
    return copies_in_columns(Game.from_costs({"1": 1, "2": 1, "1 2": 2}), capacity)


def harmonic_grid(capacity: int, *, is_strict: bool = False) -> Candidate:
    """Any part of a row costs one fare, and each member of column j pays one j-th of it.

    With `is_strict` a shared ride in a row costs a little more, so that nobody is indifferent to it.
    """
    fare = math.lcm(*range(1, capacity + 1)) * (LARGE_T if is_strict else 1)
    paid = [Fraction(fare, place) for place in range(1, capacity + 1)]
    return copies_in_rows(_flat(capacity, fare, int(is_strict)), paid, capacity)


def capped_row(solos: Sequence[Fraction], fare: Fraction) -> Game:
    """Each group costs the sum of its solo costs, but at most the fare."""
    solo = dict(zip(numbered(len(solos)), solos, strict=True))
    return Game.from_costs({part: min(fare, sum(solo[i] for i in part)) for part in subgroups(tuple(solo))})


def equal_savings_terms(solos: Sequence[Term], paid: Sequence[Term], fare: Term) -> list[Term]:
    """The linear programme of paper_notes/prices.md, for members in the order of what they save."""
    saved = [solo - own for solo, own in zip(solos, paid, strict=True)]
    terms = [less <= more for less, more in pairwise([real(0), *saved])]
    for last, most in enumerate(saved):
        # What each earlier member would have to pay to save as much as the last, or 0 if she cannot.
        offers = [z3.Real(f"offer_{n}_{last}") for n in range(last + 1)]
        terms += [offer >= least for offer, x in zip(offers, solos, strict=False) for least in (0, x - most)]
        terms.append(total(offers) <= fare)
    return terms


def equal_savings_row(capacity: int) -> tuple[list[Fraction], list[Fraction]]:
    """Solo costs and payments that solve that programme for a fare of 1, among those that fit a grid."""
    solos, paid = z3.RealVector("solo", capacity), z3.RealVector("paid", capacity)
    programme = z3.Optimize()  # it is reliable here, as no inequality is strict
    programme.add(equal_savings_terms(solos, paid, real(1)))
    for solo, own in zip(solos, paid, strict=True):
        programme.add(solo <= 1, capacity * solo >= 1, capacity * own >= solo)
    programme.maximize(total(paid))
    programme.set(ctrl_c=False)  # it takes milliseconds, and Z3 would report Ctrl-C as giving up
    programme.check()
    model = programme.model()
    return [value_in(model, solo) for solo in solos], [value_in(model, own) for own in paid]


def equal_savings_grid(capacity: int) -> Candidate:
    """The worst game for TSE where the members of each group save the same."""
    solos, paid = equal_savings_row(capacity)
    found = copies_in_rows(capped_row(solos, Fraction(1)), paid, capacity)
    return found._replace(game=scaled(found.game, found.game.scale))


def _flat(size: int, fare: int, for_sharing: int = 0) -> Game:
    return Game.from_costs({part: fare + for_sharing * (len(part) > 1) for part in subgroups(numbered(size))})


def scaled(game: Game, factor: Fraction | int) -> Game:
    """The game with every cost multiplied by the factor."""
    return Game.from_rides((Ride(group, cost * factor) for group, cost in game.costs.items()), data=game.data)


def padded(game: Game, travellers: int) -> Game:
    """With more travellers, who can only ride alone, and cost too little to change the price much."""
    if len(game.travellers) == travellers:
        return game
    added = numbered(travellers)[len(game.travellers) :]
    costs = dict(scaled(game, LARGE_T * game.scale).costs)
    costs |= dict.fromkeys(singletons(added), Fraction(1))
    data = {column: {**values, **dict.fromkeys(added, Fraction(1))} for column, values in game.data.items()}
    return Game.from_rides((Ride(group, cost) for group, cost in costs.items()), data=data)
