"""A game whose costs are unknowns, and perhaps also which of its groups are feasible.

Most methods return a condition as a Z3 term. A query about the game has three parts: what is asked, `is_game()`,
which keeps the costs in the domain, and `definitions()`, which ties the shares to the costs.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import z3

from ctgtheory import Game, Group, InputError, Matching, Notion
from ctgtheory.games.domains import game_of
from ctgtheory.games.groups import one_fewer
from ctgtheory.games.matchings import partitions
from ctgtheory.notions.moves import Move
from ctgtheory.support.z3_queries import Query
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, some, total, value_in
from ctgtheory.usercode.unknown import NotSymbolic

from .forbidden import all_groups as all_groups
from .forbidden import forbidden_moves
from .protocol import DEAREST, Priced, SymbolicProtocol, unknown_cost

MOST_TRAVELLERS = 7  # where every matching is written out: 877 of them
_MOST_BRANCHES_AT_ONCE = 20


def group_of_each(matching: Iterable[Group]) -> dict[str, Group]:
    """The group that each traveller rides in."""
    return {traveller: group for group in matching for traveller in group}


class SymbolicGame:
    """All games with some given groups, under one protocol.

    Args:
        symbolic: The protocol, as formulas. It also knows the domain of the costs.
        groups: The groups, closed under subgroups.
        optional: Let the solver choose which of the shared groups are feasible. Otherwise all are.
        costs: A term for each group's cost, in place of `groups` and the usual unknowns.
        label: Ends the names of the shares' unknowns, so that one query can hold two games.

    Attributes:
        costs: The term for each group's cost.
        choices: For each group that the solver may leave out, the unknown that says whether it is feasible.
        priced: The groups whose shares have been used so far, with those shares.
    """

    def __init__(
        self,
        symbolic: SymbolicProtocol,
        groups: Iterable[Group],
        *,
        optional: bool = False,
        costs: Mapping[Group, Term] | None = None,
        label: str = "",
    ) -> None:
        self.symbolic = symbolic
        self.costs = costs or {group: unknown_cost(group) for group in groups}
        self.choices: dict[Group, Term] = {}
        for group in self.costs:
            if optional and len(group) > 1:
                self.choices[group] = z3.Bool("feasible_" + "_".join(group))
        self.priced: dict[Group, Priced] = {}
        self._given_costs = costs
        self._label = label
        self._forbidden: dict[Notion, dict[Move, Term]] = {}

    @cached_property
    def travellers(self) -> Group:
        """The travellers, in their order."""
        return tuple(group[0] for group in self.costs if len(group) == 1)

    @cached_property
    def matchings(self) -> list[Matching]:
        """Every matching, whether or not its groups are chosen as feasible."""
        return list(partitions(self.travellers, self.costs))

    def shares(self, members: Group) -> Priced:
        """The shares of these members, in this order. A query must also hold the game's `definitions`."""
        if members not in self.priced:
            self.priced[members] = self.symbolic.priced(members, self._given_costs, self._label)
        return self.priced[members]

    def share(self, traveller: str, group: Group) -> Term:
        """What one member of a group pays."""
        return self.shares(group).shares[group.index(traveller)]

    def total(self, groups: Iterable[Group]) -> Term:
        """The sum of these groups' costs."""
        return total(self.costs[group] for group in groups)

    def data(self) -> list[Term]:
        """The unknowns for the travellers' data, in each column that the protocol has read so far."""
        unknowns = []
        for column in self.symbolic.columns:
            for traveller, group in self.symbolic.domain.seats(column, self.costs):
                unknowns.append(self.symbolic.datum(traveller, column, group))
        return unknowns

    def are_feasible(self, groups: Iterable[Group]) -> Term:
        """The condition that the solver has chosen all of these groups."""
        return every([self.choices[group] for group in groups if group in self.choices])

    def is_optimum(self, matching: Matching) -> list[Term]:
        """The conditions that the matching is feasible, and that no feasible matching is cheaper."""
        cost = self.total(matching)
        conditions = [self.are_feasible(matching)]
        for rival in self.matchings:
            conditions.append(z3.Implies(self.are_feasible(rival), cost <= self.total(rival)))
        return conditions

    def blocks(self, move: Move, matching: Matching) -> Term:
        """The condition that the travellers would make this move, supposing that its hosts ride."""
        home = group_of_each(matching)
        asked = [*move.gain, *move.agree]
        before = {traveller: self.share(traveller, home[traveller]) for traveller in asked}
        after = {traveller: self.share(traveller, move.new_group(traveller)) for traveller in asked}
        try:
            return move.blocks(before.__getitem__, after.__getitem__, Z3_LOGIC)
        except InputError as error:  # the notion's `better` has no formula, though it may work on numbers
            raise NotSymbolic(str(error)) from None

    def blocking_moves(self, matching: Matching, notion: Notion) -> list[tuple[Move, Term]]:
        """Each move that could be made from the matching, and the condition that it is forbidden and blocks."""
        if notion not in self._forbidden:
            groups = list(self.costs)
            self._forbidden[notion] = forbidden_moves(notion, groups, self.choices, self.symbolic.deadline)
        home = group_of_each(matching)
        moves = []
        for move, is_forbidden in self._forbidden[notion].items():
            hosts_ride = all(host in matching for host in move.hosts)
            if hosts_ride and not move.is_idle(home):
                moves.append((move, every([is_forbidden, self.blocks(move, matching)])))
        return moves

    def is_broken(self, matching: Matching, notion: Notion) -> Term:
        """The condition that some move which the notion forbids blocks the matching."""
        return some([blocks for _, blocks in self.blocking_moves(matching, notion)])

    def is_equilibrium(self, matching: Matching, notion: Notion) -> Term:
        """The condition that the matching's groups are feasible, and that no move blocks it."""
        return every([self.are_feasible(matching), z3.Not(self.is_broken(matching, notion))])

    def is_defined(self) -> list[Term]:
        """The conditions that the protocol divides by zero for no feasible group."""
        conditions = []
        for group in self.costs:
            if not self.symbolic.is_total(len(group)):
                conditions.append(self._if_feasible(group, self.shares(group).is_defined))
        return conditions

    def is_game(self) -> list[Term]:
        """The conditions that the costs lie in the domain, and that the subgroups of a feasible group are feasible."""
        domain = self.symbolic.domain
        # Infeasible groups have costs too. Those can always be dear enough to meet the floors, so only the other
        # conditions must spare them.
        conditions = domain.floors(self.costs)
        for group in self.costs:
            for condition in domain.conditions_on(group, self.costs):
                conditions.append(self._if_feasible(group, condition))
        for group, is_feasible in self.choices.items():
            conditions.append(z3.Implies(is_feasible, self.are_feasible(one_fewer(group))))
        return conditions

    def definitions(self, without: Priced | None = None) -> list[Term]:
        """What ties the shares that were used so far to the costs, leaving out the shares `without`."""
        conditions = []
        for group, priced in self.priced.items():
            if priced is without:
                continue
            definition = self.symbolic.definition(priced)
            # The formulas cover only costs in the domain. An infeasible group may have no such cost.
            if not self.symbolic.domain.has_floors_only:
                definition = self._if_feasible(group, definition)
            conditions.append(definition)
        if self.symbolic.protocol.adds_dearest:
            for group, cost in self.costs.items():
                conditions.append(self._if_feasible(group, cost <= self._dearest))
        return conditions

    def stands_alone(self) -> list[Term]:
        """The conditions that this is a whole game, and not a part of a larger one.

        That matters only to `overcharging`, which adds the game's dearest cost to each share. In a part of a game,
        that amount is only known to be at least each cost. In a whole game it is one of the costs.
        """
        if not self.symbolic.protocol.adds_dearest:
            return []
        is_dearest = []
        for group, cost in self.costs.items():
            is_dearest.append(every([self.are_feasible([group]), cost == self._dearest]))
        return [some(is_dearest)]

    def queries(self, title: str, terms: Sequence[Term]) -> Iterator[Query]:
        """Queries that are all unsatisfiable exactly if the terms, with the game's definitions, are.

        Mostly that is one query. But where the protocol has many branches, Z3 is far quicker with one query for
        each branch of the group that has the most.
        """
        widest = max(self.priced.values(), key=lambda priced: len(priced.cases), default=None)
        if widest is None or len(widest.cases) <= _MOST_BRANCHES_AT_ONCE or self.choices:
            yield Query(title, [every(list(terms)), *self.definitions()])
            return
        common = every([*terms, *self.definitions(without=widest)])
        branches = list(widest.cases)
        if not z3.is_true(widest.is_defined):
            divides_by_zero = every([*widest.assumed, z3.Not(widest.is_defined)])
            branches.append(divides_by_zero)
        for number, branch in enumerate(branches, 1):
            yield Query(title, [common, branch], f"branch {number} of {len(branches)}")

    def game_in(self, model: Any) -> Game:
        """The exact game that a solver's model describes."""
        costs = {}
        for group, cost in self.costs.items():
            if z3.is_true(model.eval(self.are_feasible([group]), model_completion=True)):
                costs[group] = value_in(model, cost)
        return game_of(costs, self.symbolic.data_in(model, costs))

    def _if_feasible(self, group: Group, condition: Term) -> Term:
        if group in self.choices:
            return z3.Implies(self.choices[group], condition)
        return condition

    @property
    def _dearest(self) -> Term:
        """The unknown for the amount that `overcharging` adds to each share."""
        return z3.Real(f"{DEAREST}{self._label}")
