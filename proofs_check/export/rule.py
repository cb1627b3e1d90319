"""An audit's rule as formulas, which are compared with the user's own function on numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

from ctgtheory import Game
from ctgtheory.games.domains import Domain, game_of, numbered
from ctgtheory.games.groups import subgroups
from ctgtheory.support.deadline import Deadline
from ctgtheory.usercode.unknown import NotSymbolic

from ..lab.results import Audit, Interval
from ..lab.trials import Trial
from ..symbolic.protocol import SymbolicProtocol
from .formulas import Formula, Leaf, NotExported
from .reading import formula_for
from .terms import Atom, Kind, Labels

_SAMPLES = 12  # for each size of group
_DEAREST_SOLO = 12
_PARTS_OF_A_RANGE = 4


class NoFormula(NotExported):
    """The rule depends on a group's costs alone, but it needs numbers, as one that calls a solver does."""


class Values(NamedTuple):
    """A game and the shares that the user's function gives in it. The travellers are numbered from 0."""

    costs: dict[Labels, Fraction]
    shares: Mapping[Labels, Sequence[Fraction]]
    parameters: tuple[Fraction, ...]

    @property
    def travellers(self) -> int:
        """How many there are."""
        return sum(len(group) == 1 for group in self.costs)


def domain_of(audit: Audit) -> Domain:
    """The audit's domain of costs, if it is one that Coq has a definition of."""
    if not audit.games.is_built_in:
        raise NotExported("the domain is a function of your own, and only the built-in domains are covered")
    return audit.games


def ranges_of(audit: Audit) -> tuple[Interval, ...]:
    """The range of each parameter that has one."""
    return tuple(Interval(name, allowed.low, allowed.high) for name, allowed in audit.protocol.ranges.items())


def labels_of(game: Game, group: Sequence[str]) -> Labels:
    """The members' places among the game's travellers."""
    return tuple(game.travellers.index(i) for i in group)


def values_in(
    audit: Audit, game: Game, settings: Mapping[str, Fraction], deadline: Deadline
) -> Values | None:
    """Call the user's function in each group of the game. The result is None if it divides by zero."""
    trial = Trial(game, audit.protocol, deadline, settings)
    if not trial.is_defined:
        return None
    costs = {labels_of(game, group): cost for group, cost in game.costs.items()}
    shares = {labels_of(game, group): trial.priced.paid[group] for group in game.costs}
    return Values(costs, shares, tuple(settings[name] for name in audit.protocol.ranges))


class Rule:
    """The formulas of an audit's protocol, up to its capacity and on its domain.

    Attributes:
        formulas: By the size of the group.
        examples: Small games in which the function gave what the formulas give. Each has one largest group.

    Raises:
        NotExported: The protocol has no such formulas.
    """

    def __init__(self, audit: Audit, deadline: Deadline) -> None:
        protocol = audit.protocol
        self.domain = domain_of(audit)
        if protocol.reads_data:
            raise NotExported("the rule reads travellers' data, and a game in Coq has costs only")
        if protocol.adds_dearest:
            raise NotExported("the rule depends on the whole game, and not only on the costs within a group")
        symbolic = SymbolicProtocol(protocol, self.domain, deadline)
        try:
            self.formulas = {size: formula_for(symbolic, size) for size in range(1, audit.capacity + 1)}
        except NotSymbolic as obstacle:
            raise NoFormula(f"the rule has no formula: {obstacle}") from None
        self.examples = list(self._compared_on_samples(audit, deadline))
        if symbolic.obstacle:  # it can come to light in any game that is priced
            raise NoFormula(f"the rule has no formula: {symbolic.obstacle}")

    def require_agreement(self, values: Values) -> None:
        """Refuse formulas that give other shares in this game than the function did."""
        for group, paid in values.shares.items():
            if apply(self.formulas[len(group)], values, group)[1] != list(paid):
                raise NoFormula(
                    "in some game, the rule's formulas and the function itself give different shares"
                )

    def _compared_on_samples(self, audit: Audit, deadline: Deadline) -> Iterator[Values]:
        chance = Random(0)
        for size in self.formulas:
            groups = list(subgroups(numbered(size)))
            for _ in range(_SAMPLES):
                costs = self.domain.random_costs(groups, chance, top=_DEAREST_SOLO)
                settings = {}
                for name, allowed in audit.protocol.ranges.items():
                    part = Fraction(chance.randint(0, _PARTS_OF_A_RANGE), _PARTS_OF_A_RANGE)
                    settings[name] = allowed.low + part * (allowed.high - allowed.low)
                game = game_of({group: Fraction(cost) for group, cost in costs.items()}, {})
                values = values_in(audit, game, settings, deadline)
                if values is not None:
                    self.require_agreement(values)
                    if len(costs) == len(groups):
                        yield values


def apply(formula: Formula, values: Values, group: Labels) -> tuple[Leaf, list[Fraction]]:
    """The leaf of the formula that applies to this group of the game, and its shares."""

    def given(atom: Atom) -> Fraction:
        if atom.kind is Kind.PARAMETER:
            return values.parameters[atom.number]
        return values.costs[tuple(group[seat] for seat in atom.group)]

    return formula.apply(given)
