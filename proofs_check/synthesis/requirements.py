"""What a family of games asks of a protocol, as formulas over its shares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from itertools import permutations, product
from typing import Any, NamedTuple

from ctgtheory import Group, InputError, Matching, Notion
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order, subgroups
from ctgtheory.games.matchings import partitions
from ctgtheory.usercode.unknown import NotSymbolic

from ..lab.properties import Property, as_property
from ..lab.properties.of_axioms import Axiom
from ..lab.properties.of_groups import Symmetric
from ..symbolic.protocol import unknown_cost
from .formulas import (
    FORMULA_LOGIC,
    Linear,
    LinearFormula,
    NotLinear,
    every,
    factored,
    filled_in,
    negated,
    number_in,
    script,
    some,
)

Costs = Mapping[Group, Fraction | int]
"""A game, lighter than a `Game`: smaller groups first."""

EVERY, SOME = "every optimum", "some optimum"


class SubGame(NamedTuple):
    """All that an oblivious protocol may know: who the members are, and what their subgroups cost."""

    group: Group
    costs: tuple[Fraction | int, ...]  # in the order of `subgroups`


@dataclass(frozen=True)
class Demand:
    """That every optimum, or some optimum, is such an equilibrium, under a protocol with these axioms."""

    notion: Notion
    axioms: tuple[str, ...]
    optima: str = EVERY
    own: tuple[Property, ...] = field(default=(), repr=False, compare=False)  # the user's, among the axioms

    @cached_property
    def _properties(self) -> list[Property]:
        """No name makes code run."""

        def unknown(name: str) -> Any:
            raise InputError(f"{name} is no axiom: synthesis takes properties of one group's shares")

        own = {one.name: one for one in self.own}
        found = [own.get(name) or as_property(name, unknown, unknown) for name in self.axioms]
        return [one if isinstance(one, Axiom | Symmetric) else unknown(one.name) for one in found]

    @property
    def is_symmetric(self) -> bool:
        """Sub-games that differ only in names must get the same shares."""
        return any(isinstance(one, Symmetric) for one in self._properties)

    @property
    def conditions(self) -> list[Axiom]:
        """The other axioms."""
        return [one for one in self._properties if isinstance(one, Axiom)]


def optima_of(costs: Costs) -> list[Matching]:
    """Every cheapest matching, by trying them all."""
    matchings = list(partitions([group[0] for group in costs if len(group) == 1], costs))
    totals = [sum(map(costs.__getitem__, matching)) for matching in matchings]
    least = min(totals)
    return [matching for matching, total in zip(matchings, totals, strict=True) if total == least]


def sub_game(costs: Costs, group: Group) -> SubGame:
    """What a protocol sees of one group of this game."""
    return SubGame(group, tuple(map(costs.__getitem__, subgroups(group))))


class Requirements:
    """Equal sub-games get the same unknowns. Under symmetry, so do those that differ only in names."""

    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        self._is_symmetric = demand.is_symmetric
        self._numbers: dict[Any, int] = {}
        self.unknowns: dict[SubGame, list[int]] = {}
        self.meanings: list[tuple[str, SubGame]] = []  # for each unknown, the first share that it stood for

    def _shares(self, sub: SubGame) -> list[int]:
        if sub not in self.unknowns:
            self.unknowns[sub] = [self._number(member, sub) for member in sub.group]
        return self.unknowns[sub]

    def _number(self, member: str, sub: SubGame) -> int:
        key: Any = member, sub
        if self._is_symmetric:
            cost = dict(zip(subgroups(sub.group), sub.costs, strict=True))
            orders = permutations(i for i in sub.group if i != member)
            key = min(tuple(cost[in_order(part)] for part in subgroups((member, *order))) for order in orders)
        if key not in self._numbers:
            self._numbers[key] = len(self.meanings)
            self.meanings.append((member, sub))
        return self._numbers[key]

    def of_game(self, costs: Costs) -> LinearFormula:
        """That every optimum of this game, or some optimum, meets the notion."""
        numbers = {group: self._shares(sub_game(costs, group)) for group in costs}

        def share(member: str, group: Group) -> Linear:
            return Linear({numbers[group][group.index(member)]: 1})

        broken = (self.demand.notion.is_broken(m, costs, share, FORMULA_LOGIC) for m in optima_of(costs))
        return (every if self.demand.optima == EVERY else some)(map(negated, broken))

    def of_axioms(self) -> list[tuple[str, SubGame, LinearFormula]]:
        """For every sub-game met so far. A parameter of an axiom gets a few values only."""
        found: dict[LinearFormula, tuple[str, SubGame, LinearFormula]] = {}
        for sub, axiom in product(list(self.unknowns), self.demand.conditions):
            try:
                formula = every(self._of_axiom(axiom, sub, values) for values in axiom.sample_values())
            except (NotLinear, NotSymbolic) as error:
                raise InputError(f"synthesis cannot take {axiom.name}: {error}") from None
            found.setdefault(formula, (axiom.name, sub, formula))
        return list(found.values())

    def _of_axiom(self, axiom: Axiom, sub: SubGame, parameters: Mapping[str, Fraction]) -> LinearFormula:
        condition, calls = axiom.on_any_shares(size := len(sub.group))
        values: dict[str, Any] = dict(zip(_cost_names(size), map(Fraction, sub.costs), strict=True))
        values |= {str(axiom.unknowns[name]): value for name, value in parameters.items()}
        for members, terms, shares in calls:
            with suppress(ZeroDivisionError):  # the call is on a branch that these costs do not take
                costs = terms and [number_in(term, values) for term in terms]
                numbers = self._shares(asked_about(sub, [int(i) - 1 for i in members], costs))
                values |= {
                    share.decl().name(): Linear({n: 1}) for share, n in zip(shares, numbers, strict=True)
                }
        return factored(filled_in(condition, values))


@cache
def _cost_names(size: int) -> list[str]:
    return [str(unknown_cost(part)) for part in subgroups(numbered(size))]


def asked_about(sub: SubGame, seats: Sequence[int], costs: Sequence[Fraction] | None) -> SubGame:
    """What the protocol sees when an axiom asks about these members, in this order, and perhaps at other costs."""
    if costs and costs[0]:
        raise NotLinear("it gives the rule a cost function in which cost([]) is not 0")
    cost = dict(zip(subgroups(tuple(range(len(sub.group)))), sub.costs, strict=True))
    own = costs[1:] if costs else [cost[tuple(sorted(part))] for part in subgroups(tuple(seats))]
    return SubGame(tuple(sub.group[seat] for seat in sorted(seats)), tuple(own))


def query_text(demand: Demand, games: Iterable[Costs]) -> str:
    """SMT-LIB that is unsatisfiable just when no protocol meets the demand on all these games."""
    requirements = Requirements(demand)
    formulas = list(map(requirements.of_game, games))
    formulas += [formula for _, _, formula in requirements.of_axioms()]
    notes = (
        f"; s{n}: the share of member {sub.group.index(member) + 1} where the subgroups cost "
        f"{' '.join(map(str, sub.costs))}"
        + ("" if demand.is_symmetric else f", in the group {ascii(' '.join(sub.group))}")
        for n, (member, sub) in enumerate(requirements.meanings)
    )
    return "\n".join([*notes, "(set-logic QF_LRA)", script(formulas) + "(check-sat)", ""])
