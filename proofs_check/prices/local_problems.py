"""Problems about a single group, whose answers bound the price of anarchy of games of every size.

Each asks how far what some travellers are charged for an equilibrium can exceed what they cost in an optimum.
paper_notes/prices.md proves that the highest such ratio is a bound, and under which premises.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from ctgtheory import Game, Group, InputError, Move, Notion
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import singletons, subgroups
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, real, some, total, value_in
from ctgtheory.usercode.unknown import NotSymbolic

from ..symbolic.games import SymbolicGame
from ..symbolic.protocol import SymbolicProtocol
from . import grids

_GAP = 100  # between the numbers of a group's members, to leave room for their co-travellers


@dataclass(frozen=True)
class LocalProblem:
    """Under `terms`, how high can `charged` over `rival` be?

    `charges` has one term for each member of a group of the optimum. It is empty where the group is one of
    the equilibrium.
    """

    title: str
    game: SymbolicGame
    group: Group
    terms: Sequence[Term]
    charged: Term
    rival: Term
    charges: Sequence[Term] = ()

    def above(self, ratio: Fraction, *, or_at: bool = False) -> list[Term]:
        """The terms for a solution with a higher ratio, or with `or_at` one at least as high."""
        limit = real(ratio) * self.rival
        return [*self.terms, *self.game.is_game(), self.charged >= limit if or_at else self.charged > limit]

    def ratio_in(self, model: Any) -> Fraction:
        """The ratio of a solution."""
        rival = value_in(model, self.rival)
        return value_in(model, self.charged) / rival if rival else Fraction(0)  # rounded, if irrational

    def fits_a_grid(self, capacity: int) -> list[Term]:
        """A full column of one member's copies must cost at least her solo ride."""
        solos = (self.game.costs[i,] for i in self.group)
        return [capacity * charge >= solo for charge, solo in zip(self.charges, solos, strict=False)]

    def rides_alone(self) -> list[Term]:
        """Each member is charged her solo cost, as in the game of this one group with everyone alone."""
        return [charge == self.game.costs[i,] for charge, i in zip(self.charges, self.group, strict=False)]

    def candidates(self, model: Any, capacity: int) -> Iterator[grids.Candidate]:
        """Real games that may have the model's ratio. Small ones come first, and those with whole costs."""
        group: Game = self.game.game_in(model).restricted(self.group)
        paid = [value_in(model, charge) for charge in self.charges]
        small = (grids.all_alone if paid else grids.all_together)(_renumbered(group))
        grid = (
            grids.copies_in_rows(group, paid, capacity) if paid else grids.copies_in_columns(group, capacity)
        )
        for found in (small, grid):
            if all(cost > 0 for cost in found.game.costs.values()):
                yield found._replace(game=grids.scaled(found.game, found.game.scale))
                yield found


def _renumbered(group: Game) -> Game:
    return grids.copies_in_columns(group, 1).game


def _is_defined(game: SymbolicGame, group: Group) -> Term:
    partial = (part for part in subgroups(group) if not game.symbolic.is_total(len(part)))
    return every([game.shares(part).is_defined for part in partial])


def _holds_together(game: SymbolicGame, group: Group, notion: Notion) -> Term:
    """No move among its own members would break the group up."""
    moves = notion.moves(subgroups(group), {group})
    return every([_is_defined(game, group), *(z3.Not(game.blocks(move, (group,))) for move in moves)])


def _is_made(game: SymbolicGame, move: Move, paid: dict[str, Term]) -> Term:
    """Members who now pay these amounts would make the move."""
    after = {i: game.share(i, move.new_group(i)) for i in (*move.gain, *move.agree)}
    try:
        return move.blocks(paid.__getitem__, after.__getitem__, Z3_LOGIC)
    except InputError as error:  # the notion's `better` has no formula, though it may work on numbers
        raise NotSymbolic(str(error)) from None


def _nobody_regroups(game: SymbolicGame, paid: dict[str, Term], notion: Notion) -> list[Term]:
    """Members who pay these amounts elsewhere make no move among themselves that needs no host."""
    return [z3.Not(_is_made(game, move, paid)) for move in notion.moves(subgroups(tuple(paid)), riding=())]


def _nobody_joins_a_solo_rider(
    game: SymbolicGame, paid: dict[str, Term], is_alone: dict[str, Term], notion: Notion
) -> list[Term]:
    """Nor do they make a move whose hosts are solo rides of members who do ride alone."""
    group = tuple(paid)
    terms = []
    for move in notion.moves(subgroups(group), riding=set(singletons(group))):
        if move.hosts:
            hosts_ride = every([is_alone[i] for (i,) in move.hosts])
            terms.append(z3.Implies(hosts_ride, z3.Not(_is_made(game, move, paid))))
    return terms


def _of_the_optimum(game: SymbolicGame, group: Group, terms: list[Term], charges: list[Term]) -> LocalProblem:
    title = f"a group of {len(group)} in an optimum"
    terms = [*terms, _is_defined(game, group)]
    return LocalProblem(title, game, group, terms, total(charges), game.costs[group], charges)


def _one_group(symbolic: SymbolicProtocol, size: int) -> tuple[SymbolicGame, Group, dict[str, Term]]:
    group = numbered(size)
    return SymbolicGame(symbolic, subgroups(group)), group, {i: z3.Real(f"paid_{i}") for i in group}


def by_shares(symbolic: SymbolicProtocol, notion: Notion, size: int, _capacity: int) -> LocalProblem:
    """Each member is charged her share, of which only the notion's moves are known."""
    game, group, paid = _one_group(symbolic, size)
    return _of_the_optimum(game, group, _nobody_regroups(game, paid, notion), list(paid.values()))


def by_order(symbolic: SymbolicProtocol, _notion: Notion, size: int, _capacity: int) -> LocalProblem:
    """In a TSE, members can be numbered so that each would not gain with those before her, nor alone."""
    game, group, paid = _one_group(symbolic, size)
    terms = [paid[i] <= game.share(i, part) for n, i in enumerate(group, 1) for part in (group[:n], (i,))]
    return _of_the_optimum(game, group, terms, list(paid.values()))


def by_averages(symbolic: SymbolicProtocol, _notion: Notion, size: int, _capacity: int) -> LocalProblem:
    """In a TSE, the n-th dearest member pays at most one n-th of the group's cost."""
    game, group, paid = _one_group(symbolic, size)
    terms = [n * paid[i] <= game.costs[group] for n, i in enumerate(group, 1)]
    return _of_the_optimum(game, group, terms, list(paid.values()))


def by_savings(symbolic: SymbolicProtocol, _notion: Notion, size: int, _capacity: int) -> LocalProblem:
    """In a TSE where a group's members all save the same, no subgroup could save more for each of them."""
    game, group, paid = _one_group(symbolic, size)
    charges = list(paid.values())
    terms = grids.equal_savings_terms([game.costs[i,] for i in group], charges, game.costs[group])
    return _of_the_optimum(game, group, terms, charges)


def by_rides(symbolic: SymbolicProtocol, notion: Notion, size: int, capacity: int) -> LocalProblem:
    """Each member is charged her share, and an equal part of what her own ride's shares leave unpaid."""
    members = _MembersInRides(symbolic, notion, size, capacity)
    game = members.game

    def is_charged(i: str, ride: Group) -> Term:
        unpaid = game.costs[ride] - total(game.shares(ride).shares)
        return len(ride) * (members.charges[i] - members.paid[i]) == unpaid

    return _of_the_optimum(game, members.group, members.terms(is_charged), list(members.charges.values()))


def by_solo_riders(symbolic: SymbolicProtocol, notion: Notion, size: int, capacity: int) -> LocalProblem:
    """Each member is charged her ride's cost in proportion to her solo cost, and moves to solo riders count too."""
    members = _MembersInRides(symbolic, notion, size, capacity)
    game = members.game
    is_alone = {i: z3.Bool(f"is_alone_{i}") for i in members.group}

    def is_charged(i: str, ride: Group) -> Term:
        if len(ride) == 1:
            return every([is_alone[i], members.charges[i] == game.costs[ride]])
        return members.charges[i] * game.total(singletons(ride)) == game.costs[ride] * game.costs[i,]

    terms = members.terms(is_charged) + _nobody_joins_a_solo_rider(game, members.paid, is_alone, notion)
    return _of_the_optimum(game, members.group, terms, list(members.charges.values()))


class _MembersInRides:
    """A group of the optimum, each of whose members has some ride of her own in the equilibrium."""

    def __init__(self, symbolic: SymbolicProtocol, notion: Notion, size: int, capacity: int) -> None:
        self.notion = notion
        self.group = tuple(str(_GAP * n) for n in range(1, size + 1))
        # Her ride may have any size, and she may have any seat in it.
        self.rides = {
            i: [
                tuple(str(int(i) - seat + n) for n in range(riders))
                for riders in range(1, capacity + 1)
                for seat in range(riders)
            ]
            for i in self.group
        }
        largest = [self.group, *(ride for own in self.rides.values() for ride in own)]
        groups = dict.fromkeys(part for whole in largest for part in subgroups(whole))
        # A user's domain may admit no ride of some size. To insist on every ride would then rule out all solutions.
        self.game = SymbolicGame(symbolic, groups, optional=not symbolic.domain.is_built_in)
        self.paid = {i: z3.Real(f"paid_{i}") for i in self.group}
        self.charges = {i: z3.Real(f"charged_{i}") for i in self.group}

    def terms(self, is_charged: Callable[[str, Group], Term]) -> list[Term]:
        """Each member pays her share of a ride that holds together, and no members regroup."""
        game = self.game

        def rides_in(i: str, ride: Group) -> Term:
            pays = self.paid[i] == game.share(i, ride)
            holds_together = _holds_together(game, ride, self.notion)
            return every([game.are_feasible([ride]), pays, is_charged(i, ride), holds_together])

        in_some_ride = [some([rides_in(i, ride) for ride in self.rides[i]]) for i in self.group]
        return [
            game.are_feasible([self.group]),
            *in_some_ride,
            *_nobody_regroups(game, self.paid, self.notion),
        ]


def by_solo_costs(symbolic: SymbolicProtocol, notion: Notion, size: int, capacity: int) -> LocalProblem:
    """A group of the equilibrium against its solo costs, of which an optimum pays at least one K-th."""
    game, group, _ = _one_group(symbolic, size)
    terms, solos = [_holds_together(game, group, notion)], game.total(singletons(group))
    title = f"a group of {size} in an equilibrium"
    return LocalProblem(title, game, group, terms, capacity * game.costs[group], solos)
