"""Step 3 of the table: check each matching on exact numbers, and make the rows.

The check is that of `notions/check.py`, which reads the moves and the shares themselves. It uses none of the arrays.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..games.game import Game
from ..games.groups import Matching
from ..notions.check import Standing
from ..notions.notion import Notion
from ..protocols import Protocol
from ..protocols.shares import Shares
from ..support.errors import ToolkitFault
from .objectives import COST, Objective
from .results import Interval, Outcome, Row

_UNKNOWN = Outcome(is_settled=False)
_NONE = Outcome(is_settled=True)


class Solved(NamedTuple):
    """One cell as step 2 leaves it. Its matchings have not been checked against the notion yet.

    Attributes:
        priced: The game under the cell's protocol.
        notion: The cell's notion.
        least: The equilibrium of the least value.
        greatest: The equilibrium of the greatest value.
        tolerance: How far apart the bounds of each were allowed to stay.
    """

    priced: Shares
    notion: Notion
    least: Outcome
    greatest: Outcome
    tolerance: Fraction


class Assembly:
    """Makes the rows of one table."""

    def __init__(self, game: Game, objective: Objective, optimum: Outcome, has_gap: bool) -> None:
        self._game = game
        self._objective = objective
        self._optimum = optimum
        self._has_gap = has_gap
        self._standings: dict[tuple[Protocol, Matching], Standing] = {}

    def row(self, protocol: Protocol, notion: Notion, solved: Solved | None) -> Row:
        """The row of one cell. `solved` is None if the time ran out before the cell was reached."""
        if solved is None:
            return Row(protocol.name, notion, _UNKNOWN, _UNKNOWN, None, None)
        least, greatest = self._both_ends(solved)
        if self._objective is COST:
            prices = (
                self._price(least),
                self._price(greatest),
                self._price_bounds(least),
                self._price_bounds(greatest),
            )
            return Row(protocol.name, notion, least, greatest, *prices)

        least, greatest = self._with_cost(least), self._with_cost(greatest)
        if self._objective.more_is_better:
            return Row(protocol.name, notion, best=greatest, worst=least, pos=None, poa=None)
        return Row(protocol.name, notion, best=least, worst=greatest, pos=None, poa=None)

    def _both_ends(self, solved: Solved) -> tuple[Outcome, Outcome]:
        """The equilibria of the least value and of the greatest."""
        least, greatest = solved.least, solved.greatest
        for outcome in (least, greatest):
            if outcome.matching is not None:
                self._standing(solved.priced, outcome.matching).confirm(solved.notion)
        if least.is_none or greatest.is_none:
            if least.matching is not None or greatest.matching is not None:
                found = solved.notion.with_article
                raise ToolkitFault(f"one search found {found}, and the other found that there is none")
            return _NONE, _NONE
        if self._has_gap and self._optimum.is_settled:
            return self._tightened(solved)
        return least, greatest

    def _standing(self, priced: Shares, matching: Matching) -> Standing:
        """One matching often answers several cells, so what everyone pays in it is kept."""
        key = priced.protocol, matching
        if key not in self._standings:
            self._standings[key] = Standing(priced, matching)
        return self._standings[key]

    def _tightened(self, solved: Solved) -> tuple[Outcome, Outcome]:
        """Each search's matching serves the other too, and no equilibrium is cheaper than the optimum."""
        least, greatest = solved.least, solved.greatest
        if (
            least.matching is None
            or greatest.matching is None
            or least.lower is None
            or greatest.upper is None
        ):
            return least, greatest
        floor = least.lower
        if self._objective is COST and self._optimum.cost is not None:
            floor = max(floor, self._optimum.cost)
        value_of = partial(self._objective.value, solved.priced)
        lower_one, higher_one = sorted([least.matching, greatest.matching], key=value_of)
        return (
            _between(lower_one, floor, value_of(lower_one), solved.tolerance),
            _between(higher_one, value_of(higher_one), greatest.upper, solved.tolerance),
        )

    def _with_cost(self, outcome: Outcome) -> Outcome:
        if outcome.matching is None:
            return outcome
        return replace(outcome, matching_cost=self._game.total(outcome.matching))

    def _price(self, outcome: Outcome) -> Fraction | None:
        optimum = self._optimum.cost
        if optimum is None or optimum <= 0 or outcome.cost is None:
            return None
        return outcome.cost / optimum

    def _price_bounds(self, outcome: Outcome) -> Interval | None:
        optimum = self._optimum.cost
        if optimum is None or optimum <= 0 or not outcome.is_within_gap:
            return None
        assert outcome.lower is not None and outcome.upper is not None
        return outcome.lower / optimum, outcome.upper / optimum


def _between(matching: Matching, lower: Fraction, upper: Fraction, tolerance: Fraction) -> Outcome:
    """The outcome of a value that is proved to lie between these two, one of which is the matching's own."""
    width = upper - lower
    if width < 0:
        raise ToolkitFault("a solver's bound is beaten by an equilibrium")
    return Outcome(width == 0, matching, lower, upper, is_within_gap=0 < width <= tolerance)
