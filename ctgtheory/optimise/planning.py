"""Step 1 of the table: for each cell, the choice of matchings, and the two goals that it is searched for."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..games.game import Game
from ..games.groups import Matching
from ..notions.check import solvers_matching
from ..notions.notion import Notion
from ..protocols import Protocol
from ..protocols.shares import Shares, shares
from ..support.errors import ToolkitFault
from .arrays.choice import Choice
from .arrays.equilibria import Equilibria
from .arrays.numbering import Numbering, Ranking
from .arrays.weights import Weights
from .objectives import COST, Objective
from .results import Outcome
from .search import Found, Prepared


class Goal(NamedTuple):
    """What one search is for.

    Attributes:
        name: Such as "the worst RSIE under residual".
        weights: They are least for the matching that is sought.
        value_of: A matching's exact value. It does not use the weights, so it can check them.
    """

    name: str
    weights: Weights
    value_of: Callable[[Matching], Fraction]

    def outcome(self, game: Game, found: Found) -> Outcome:
        """What its search found, in the game's own terms. The matching is a partition, but may be no equilibrium."""
        bound = None if found.bound is None else self.weights.value_at(found.bound)
        matching = value = None
        if found.groups is not None:
            matching = solvers_matching(game, [game.groups[number] for number in found.groups])
            value = self.value_of(matching)
        if found.is_settled and value != bound:
            raise ToolkitFault(f"{self.name} does not have the value that its search proved")
        seeks_the_least = self.weights.unit > 0
        if seeks_the_least:
            return Outcome(found.is_settled, matching, lower=bound, upper=value)
        return Outcome(found.is_settled, matching, lower=value, upper=bound)


class Cell(NamedTuple):
    """One protocol and notion, with the goals of its least and its greatest value."""

    priced: Shares
    notion: Notion
    least: Goal
    greatest: Goal


class _UnderOneProtocol(NamedTuple):
    priced: Shares
    equilibria: Equilibria
    weights: Weights
    reversed_weights: Weights


class Plan:
    """Plans the cells of one game, one at a time, so that the solvers can already work on the earlier ones.

    Attributes:
        optimum: The goal of a cheapest matching.
        priced: The game under each protocol so far.
    """

    def __init__(self, game: Game, objective: Objective) -> None:
        self.game = game
        self.objective = objective
        self.numbering = Numbering(game)
        self.optimum = Goal("the optimum", Weights.of_costs(self.numbering), game.total)
        self.priced: dict[Protocol, Shares] = {}
        self._latest: _UnderOneProtocol | None = None  # the earlier protocols' arrays are let go

    def every_matching(self) -> Prepared:
        """What the optimum is chosen from."""
        return Prepared(Choice.of_all(self.numbering))

    def cell(self, protocol: Protocol, notion: Notion) -> tuple[Cell, Prepared | None]:
        """A cell and its equilibria, or None for them if it is already clear that there is none."""
        priced, equilibria, weights, reversed_weights = self._under(protocol)
        value_of = partial(self.objective.value, priced)

        def name(is_greatest: bool) -> str:
            return f"the {self.objective.case_of(is_greatest)} {notion} under {protocol.name}"

        least = Goal(name(is_greatest=False), weights, value_of)
        greatest = Goal(name(is_greatest=True), reversed_weights, value_of)
        choice = equilibria.choice(notion)
        return Cell(priced, notion, least, greatest), None if choice is None else Prepared(choice)

    def _under(self, protocol: Protocol) -> _UnderOneProtocol:
        if protocol not in self.priced:
            self.priced[protocol] = shares(self.game, protocol)
        priced = self.priced[protocol]
        if self._latest is None or self._latest.priced is not priced:
            weights = self.optimum.weights
            if self.objective is not COST:
                weights = Weights.of_amounts(self.numbering, self.objective.amounts(priced))
            equilibria = Equilibria(Ranking(self.numbering, priced))
            self._latest = _UnderOneProtocol(priced, equilibria, weights, weights.reversed())
        return self._latest
