"""The facts of all games of one size at once, as unknowns.

Each share is an unknown of its own here, and so is whether a matching is an equilibrium. The conjecture is run
without knowing what ties them to the costs, which keeps that run quick under any protocol. `definitions` adds those
ties afterwards, for the query.
"""

from __future__ import annotations

import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from ctgtheory import Group, Matching, Notion
from ctgtheory.games.groups import in_order
from ctgtheory.support.z3_terms import Term, every, real, some, total, value_in
from ctgtheory.usercode.attempts import NoNumbers
from ctgtheory.usercode.unknown import Guide, Unknown

from ...symbolic.games import SymbolicGame
from ..renaming import Renaming
from .view import Kind


class Unknowns:
    """The unknowns that a conjecture has asked for so far, in all its runs on one `SymbolicGame`.

    Attributes:
        game: The game, whose costs and feasible groups are unknowns already.
        assumed: What is known of all these unknowns, whatever the protocol. It grows as they are made.
    """

    def __init__(self, game: SymbolicGame, assumed: Sequence[Term]) -> None:
        self.game = game
        self.assumed = [*assumed]
        self._shares: dict[tuple[str, Group], Term] = {}
        self._kinds: dict[str, Kind] = {}  # by `_label`
        self._is_of_kind: dict[str, dict[Matching, Term]] = {}
        self._extremes: dict[str, Term] = {}

    def share(self, traveller: str, group: Group) -> Term:
        """The unknown for what a member pays."""
        if (traveller, group) not in self._shares:
            self._shares[traveller, group] = _unknown_share(traveller, group)
        return self._shares[traveller, group]

    def knows_another(self, kind: Kind) -> bool:
        """Whether a different notion of the same name was asked about before."""
        return self._kinds.get(_label(kind), kind) != kind

    def is_of_kind(self, kind: Kind) -> Mapping[Matching, Term]:
        """For each matching, the unknown that says whether it is of this kind."""
        label = _label(kind)
        if label not in self._kinds:
            self._kinds[label] = kind
            self._is_of_kind[label] = {}
            for number, matching in enumerate(self.game.matchings):
                is_of_kind = z3.Bool(f"matching_{number}_is_of_kind_{len(self._kinds)}")
                self._is_of_kind[label][matching] = is_of_kind
                if kind is None:  # which matchings are optimal does not depend on the protocol
                    self.assumed.append(is_of_kind == every(self.game.is_optimum(matching)))
                else:
                    self.assumed.append(z3.Implies(is_of_kind, self.game.are_feasible(matching)))
        return self._is_of_kind[label]

    def extreme_cost(self, kind: Kind, *, is_least: bool) -> Term:
        """The unknown for the least or the greatest cost of a matching of this kind. If there is none, it is free."""
        is_of_kind = self.is_of_kind(kind)
        number = list(self._kinds).index(_label(kind)) + 1
        name = f"least_of_kind_{number}" if is_least else f"greatest_of_kind_{number}"
        if name not in self._extremes:
            extreme = self._extremes[name] = z3.Real(name)
            is_attained = []
            for matching, counts in is_of_kind.items():
                cost = self.game.total(matching)
                self.assumed.append(z3.Implies(counts, extreme <= cost if is_least else extreme >= cost))
                is_attained.append(every([counts, extreme == cost]))
            self.assumed.append(z3.Implies(some(list(is_of_kind.values())), some(is_attained)))
        return self._extremes[name]

    def definitions(self) -> list[Term]:
        """What ties the shares and the equilibria to the protocol."""
        game = self.game
        conditions = []
        for (traveller, group), share in self._shares.items():
            conditions.append(share == game.share(traveller, group))
        for label, notion in self._kinds.items():
            if notion is not None:
                for matching, is_of_kind in self._is_of_kind[label].items():
                    conditions.append(is_of_kind == game.is_equilibrium(matching, notion))
        return conditions

    @property
    def notions(self) -> list[Notion]:
        """Those that the conjecture has asked about."""
        return [kind for kind in self._kinds.values() if kind is not None]

    def renamed(self, formula: Term, renaming: Renaming) -> Term:
        """The same formula about the game whose travellers have these other names."""
        game = self.game

        def new(group: Group) -> Group:
            return in_order(renaming[member] for member in group)

        replacements = [(cost, game.costs[new(group)]) for group, cost in game.costs.items()]
        replacements += [(choice, game.choices[new(group)]) for group, choice in game.choices.items()]
        for (traveller, group), share in self._shares.items():
            replacements.append((share, _unknown_share(renaming[traveller], new(group))))
        for is_of_kind in self._is_of_kind.values():
            for matching, counts in is_of_kind.items():
                new_matching = tuple(sorted(new(group) for group in matching))
                replacements.append((counts, is_of_kind[new_matching]))
        # The least and the greatest cost of a kind of matching stay as they are.
        return z3.substitute(formula, *replacements)

    def at(self, point: Any) -> PointNumbers:
        """The numbers that a solver's model gives these unknowns."""

        def is_true(condition: Term) -> bool:
            return bool(z3.is_true(point.eval(condition, model_completion=True)))

        costs = {}
        for group, cost in self.game.costs.items():
            if is_true(self.game.are_feasible([group])):
                costs[group] = value_in(point, cost)
        shares = {seat: value_in(point, share) for seat, share in self._shares.items()}
        matchings = {}
        for label, is_of_kind in self._is_of_kind.items():
            matchings[label] = [matching for matching, counts in is_of_kind.items() if is_true(counts)]
        return PointNumbers(costs, shares, matchings)


def _unknown_share(traveller: str, group: Group) -> Term:
    return z3.Real(f"share_of_{traveller}_in_{'_'.join(group)}")


def _label(kind: Kind) -> str:
    return "" if kind is None else kind.name


@dataclass(frozen=True)
class PointNumbers:
    """The `Numbers` at one point. They serve to check a formula against her function, and need not fit any protocol."""

    costs: Mapping[Group, Fraction]
    shares: Mapping[tuple[str, Group], Fraction]
    matchings_by_label: Mapping[str, Sequence[Matching]]

    def share(self, traveller: str, group: Group) -> Fraction:
        """What a member pays, if the run on unknowns asked for that."""
        if (traveller, group) not in self.shares:
            raise NoNumbers
        return self.shares[traveller, group]

    def matchings(self, kind: Kind) -> Sequence[Matching]:
        """Those of this kind, if the run on unknowns asked for them."""
        if _label(kind) not in self.matchings_by_label:
            raise NoNumbers
        return self.matchings_by_label[_label(kind)]


class NumberGuide(Guide, typing.Protocol):
    """A `Guide` that also hands out unknown numbers, as an `Explorer` does."""

    def unknown(self, term: Term) -> Unknown:
        """The term as a number for the function."""


class UnknownFacts:
    """The `Facts` for one run on unknowns. The guide answers each yes-or-no question, in turn in both ways."""

    def __init__(self, unknowns: Unknowns, guide: NumberGuide) -> None:
        self._unknowns = unknowns
        self._game = unknowns.game
        self._guide = guide
        self.travellers = self._game.travellers

    def is_feasible(self, group: Group) -> bool:
        """Whether these travellers can ride together."""
        if group in self._game.choices:
            return self._guide.is_true(self._game.choices[group], is_written=False)
        return group in self._game.costs  # a solo ride is, and a group above the capacity is not

    def cost(self, group: Group) -> Unknown:
        """The cost of a feasible group."""
        return self._guide.unknown(self._game.costs[group])

    def share(self, traveller: str, group: Group) -> Unknown:
        """What a member of a feasible group pays."""
        return self._guide.unknown(self._unknowns.share(traveller, group))

    def candidates(self, kind: Kind) -> Sequence[Matching]:
        """Every matching. Their unknowns are made here, since a run on numbers needs their values."""
        return list(self._is_of_kind(kind))

    def is_of_kind(self, matching: Matching, kind: Kind) -> bool:
        """Whether the matching is of this kind."""
        return self._guide.is_true(self._is_of_kind(kind)[matching], is_written=False)

    def has_some(self, kind: Kind) -> bool:
        """Whether any matching is of this kind. That is one question, however many matchings there are."""
        return self._guide.is_true(some(list(self._is_of_kind(kind).values())), is_written=False)

    def least_cost(self, kind: Kind) -> Unknown:
        """The cost of the cheapest matching of this kind."""
        return self._guide.unknown(self._unknowns.extreme_cost(kind, is_least=True))

    def greatest_cost(self, kind: Kind) -> Unknown:
        """The cost of the dearest matching of this kind."""
        return self._guide.unknown(self._unknowns.extreme_cost(kind, is_least=False))

    def count(self, kind: Kind) -> Unknown:
        """How many matchings are of this kind."""
        one, zero = real(1), real(0)
        return self._guide.unknown(
            total(z3.If(counts, one, zero) for counts in self._is_of_kind(kind).values())
        )

    def _is_of_kind(self, kind: Kind) -> Mapping[Matching, Term]:
        if self._unknowns.knows_another(kind):
            self._guide.refuse(
                f"asks about two different notions called {kind}", "make each once, outside the conjecture"
            )
        return self._unknowns.is_of_kind(kind)
