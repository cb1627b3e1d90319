"""A game whose costs are unknowns, and perhaps also which of its groups are feasible."""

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


class SymbolicGame:
    """`groups` is closed under subgroups. With `optional`, the solver also chooses which are feasible."""

    def __init__(
        self,
        symbolic: SymbolicProtocol,
        groups: Iterable[Group],
        *,
        optional: bool = False,
        costs: Mapping[Group, Term] | None = None,
        label: str = "",
    ) -> None:
        self.symbolic, self._own_costs, self._label = symbolic, costs, label
        self.costs = costs or {group: unknown_cost(group) for group in groups}
        self.choices = {g: z3.Bool("feasible_" + "_".join(g)) for g in self.costs if optional and len(g) > 1}
        self.priced: dict[Group, Priced] = {}  # those whose shares were used
        self._forbidden: dict[Notion, dict[Move, Term]] = {}

    def shares(self, members: Group) -> Priced:
        """The shares of these members, in this order. A query must also hold the game's `definitions`."""
        if members not in self.priced:
            self.priced[members] = self.symbolic.priced(members, self._own_costs, self._label)
        return self.priced[members]

    def share(self, traveller: str, group: Group) -> Term:
        """What one member pays."""
        return self.shares(group).shares[group.index(traveller)]

    def are_feasible(self, groups: Iterable[Group]) -> Term:
        """The solver has chosen all of these groups."""
        return every([self.choices[group] for group in groups if group in self.choices])

    def total(self, groups: Iterable[Group]) -> Term:
        """The sum of these groups' costs."""
        return total(self.costs[group] for group in groups)

    @cached_property
    def travellers(self) -> Group:
        """In their order."""
        return tuple(group[0] for group in self.costs if len(group) == 1)

    @cached_property
    def matchings(self) -> list[Matching]:
        """Every matching, whether or not its groups are chosen as feasible."""
        return list(partitions(self.travellers, self.costs))

    def data(self) -> list[Term]:
        """The unknown for each seat in each column that the protocol has read so far."""
        symbolic = self.symbolic
        seats = ((c, seat) for c in symbolic.columns for seat in symbolic.domain.seats(c, self.costs))
        return [symbolic.datum(i, column, group) for column, (i, group) in seats]

    def blocks(self, move: Move, matching: Matching) -> Term:
        """The travellers would make this move, supposing that its hosts ride."""
        home = {i: group for group in matching for i in group}
        before = {i: self.share(i, home[i]) for i in (*move.gain, *move.agree)}
        after = {i: self.share(i, move.new_group(i)) for i in before}
        try:
            return move.blocks(before.__getitem__, after.__getitem__, Z3_LOGIC)
        except InputError as error:  # the notion's `better` has no formula, though it may work on numbers
            raise NotSymbolic(str(error)) from None

    def is_broken(self, matching: Matching, notion: Notion) -> Term:
        """Some move that the notion forbids, given which groups are feasible, blocks the matching."""
        if notion not in self._forbidden:
            self._forbidden[notion] = forbidden_moves(
                notion, list(self.costs), self.choices, self.symbolic.deadline
            )
        home = {i: group for group in matching for i in group}
        return some(
            [
                every([is_forbidden, self.blocks(move, matching)])
                for move, is_forbidden in self._forbidden[notion].items()
                if all(host in matching for host in move.hosts) and not move.is_idle(home)
            ]
        )

    def is_equilibrium(self, matching: Matching, notion: Notion) -> Term:
        """The matching's groups are feasible, and no move blocks it."""
        return every([self.are_feasible(matching), z3.Not(self.is_broken(matching, notion))])

    def definitions(self, without: Priced | None = None) -> list[Term]:
        """Of the shares used so far."""
        used = {group: priced for group, priced in self.priced.items() if priced is not without}
        terms = list(map(self.symbolic.definition, used.values()))
        if self.symbolic.domain.is_subadditive:  # there an infeasible group may have no cost in the domain
            terms = list(map(self._if_feasible, used, terms))
        if self.symbolic.protocol.adds_dearest:
            terms += [self._if_feasible(g, cost <= self._dearest) for g, cost in self.costs.items()]
        return terms

    def _if_feasible(self, group: Group, term: Term) -> Term:
        return z3.Implies(self.choices[group], term) if group in self.choices else term

    @property
    def _dearest(self) -> Term:
        return z3.Real(f"{DEAREST}{self._label}")

    def is_defined(self) -> list[Term]:
        """The protocol divides by zero for no feasible group."""
        partial = (group for group in self.costs if not self.symbolic.is_total(len(group)))
        return [self._if_feasible(group, self.shares(group).is_defined) for group in partial]

    def is_game(self) -> list[Term]:
        """Infeasible groups have costs too, which can always be dearer than the rest: no ceiling binds them."""
        domain, costs = self.symbolic.domain, self.costs
        closed = (
            z3.Implies(chosen, self.are_feasible(one_fewer(group))) for group, chosen in self.choices.items()
        )
        capped = (self._if_feasible(g, costs[g] <= most) for g in costs for most in domain.ceilings(g, costs))
        return [*domain.floors(costs), *capped, *closed]

    def queries(self, title: str, terms: Sequence[Term]) -> Iterator[Query]:
        """The terms with the definitions: one query; or, which is far quicker, one for each of many branches."""
        widest = max(self.priced.values(), key=lambda priced: len(priced.cases), default=None)
        if widest is None or len(widest.cases) <= _MOST_BRANCHES_AT_ONCE or self.choices:
            yield Query(title, [every(list(terms)), *self.definitions()])
            return
        common = every([*terms, *self.definitions(without=widest)])
        is_total = z3.is_true(widest.is_defined)
        cases = [*widest.cases, *([] if is_total else [every([*widest.assumed, z3.Not(widest.is_defined)])])]
        for number, case in enumerate(cases, 1):
            yield Query(title, [common, case], f"branch {number} of {len(cases)}")

    def stands_alone(self) -> list[Term]:
        """It is a whole game, not a part of one, so D is the cost of one of its own groups."""
        if not self.symbolic.protocol.adds_dearest:
            return []
        return [some([every([self.are_feasible([g]), c == self._dearest]) for g, c in self.costs.items()])]

    def game_in(self, model: Any) -> Game:
        """The exact game that a solver's model describes."""
        feasible = [g for g in self.costs if z3.is_true(model.eval(self.are_feasible([g]), True))]
        return game_of(
            {g: value_in(model, self.costs[g]) for g in feasible}, self.symbolic.data_in(model, feasible)
        )
