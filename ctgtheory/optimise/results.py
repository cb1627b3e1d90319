"""The paper's table as a result: an `Analysis` has a `Row` for each protocol and notion, and that two `Outcome`s."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..games.game import Game
from ..games.groups import Matching, show_matching
from ..notions.notion import Notion
from ..notions.registry import NotionLike, notion_among
from ..protocols import Protocol, ProtocolLike
from ..protocols.shares import Shares, label_among
from ..support.tables import Bounded, Recorded, Records, Table, Tabular, bounds_text, in_full, in_short
from ..support.verdicts import ExistenceVerdict
from .objectives import COST
from .study_tables import study_records

_PRICE_PLACES = 4

Interval = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Outcome(Recorded):
    """A best or worst matching, or the bounds on its value that a gap or a time limit left.

    Its *value* is its cost, unless the table was asked for another objective.

    Attributes:
        is_settled: The search finished. If there is no matching then, it is proved that there is none.
        matching: The matching; if unsettled, the best found so far, if any.
        lower: The true value is at least this. None is no bound.
        upper: The true value is at most this.
        is_within_gap: It is unsettled, but it has a matching, and its bounds are as close as was asked.
        matching_cost: For another objective than the cost, what `matching` costs. Otherwise None.
    """

    is_settled: bool
    matching: Matching | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    is_within_gap: bool = False
    matching_cost: Fraction | None = None

    @classmethod
    def at(cls, game: Game, matching: Matching) -> Outcome:
        """The settled outcome at a `matching` of `game`."""
        cost = game.total(matching)
        return cls(True, matching, cost, cost)

    @property
    def value(self) -> Fraction | None:
        """The exact value of the objective, once it is proved."""
        return self.lower if self.is_settled else None

    @property
    def cost(self) -> Fraction | None:
        """The exact cost of the matching, once its value is proved."""
        if self.is_settled and self.matching_cost is not None:
            return self.matching_cost
        return self.value

    @property
    def is_finished(self) -> bool:
        """It is settled or within the gap: no time limit cut it short."""
        return self.is_settled or self.is_within_gap

    @property
    def is_none(self) -> bool:
        """It is proved that there is no such matching."""
        return self.is_settled and self.matching is None

    @property
    def bounded(self) -> Bounded:
        """The value and its bounds, as a table's cell."""
        return Bounded(self.value, self.lower, self.upper, exists=not self.is_none)

    def records(self) -> Records:
        """One row."""
        matching = show_matching(self.matching or ())
        if self.matching_cost is None:
            return Records.of(["cost", "matching"], [[self.bounded, matching]])
        return Records.of(["value", "cost", "matching"], [[self.bounded, self.matching_cost, matching]])


@dataclass(frozen=True)
class Row:
    """The equilibria of one protocol and notion.

    A price is None unless the objective is the cost, both its costs are proved, and the optimum is positive.

    Attributes:
        protocol: The protocol's name.
        notion: The notion.
        best: The best equilibrium by the objective: by default, the cheapest.
        worst: The worst equilibrium: by default, the dearest.
        pos: The price of stability: the best equilibrium's cost over the optimum's.
        poa: The price of anarchy: the worst equilibrium's cost over the optimum's.
        pos_bounds: Where the gap left the best cost open, the least and the most that the price can be.
        poa_bounds: The same for the worst.
    """

    protocol: str
    notion: Notion
    best: Outcome
    worst: Outcome
    pos: Fraction | None
    poa: Fraction | None
    pos_bounds: Interval | None = None
    poa_bounds: Interval | None = None

    @property
    def verdict(self) -> ExistenceVerdict:
        """`exists`, `none`, or `unknown` if the time limit cut either search short."""
        if not (self.best.is_finished and self.worst.is_finished):
            return ExistenceVerdict.UNKNOWN
        return ExistenceVerdict.NONE if self.best.matching is None else ExistenceVerdict.EXISTS


@dataclass(frozen=True, repr=False)
class Analysis(Tabular):
    """The paper's results table: `analysis["residual", "RUE"]` is a row. A function may stand for either name.

    Attributes:
        game: The game.
        optimum: A cheapest matching, whatever the objective.
        rows: One for each protocol and notion.
        priced: The game under each protocol that there was time for.
        gap: How far apart a value's bounds may be, as a part of the optimum's value.
        protocols: The protocols asked about.
        objective: What the equilibria are judged by: `cost`, `profit`, `vehicle-km` or `sharing`.
    """

    game: Game
    optimum: Outcome
    rows: tuple[Row, ...]
    priced: tuple[Shares, ...]
    gap: Fraction = Fraction(0)
    protocols: tuple[Protocol, ...] = field(default=(), compare=False)
    objective: str = COST.name

    @property
    def is_settled(self) -> bool:
        """Every value in it is proved."""
        return self.is_finished and all(row.best.is_settled and row.worst.is_settled for row in self.rows)

    @property
    def is_finished(self) -> bool:
        """Every value in it is proved, or bounded within the gap."""
        return self.optimum.is_settled and all(row.verdict != "unknown" for row in self.rows)

    def __getitem__(self, cell: tuple[ProtocolLike, NotionLike]) -> Row:
        protocol, notion = cell
        rows = {(row.protocol.lower(), row.notion): row for row in self.rows}
        label = label_among(self.protocols, protocol)
        return rows[label.lower(), notion_among((row.notion for row in self.rows), notion)]

    def table(self) -> Table:
        """One row for each protocol and notion."""
        header = ["protocol", "notion", "verdict"]
        if self.objective == COST.name:
            header += ["best", "worst", "PoS", "PoA"]
        else:
            header += [f"best {self.objective}", f"worst {self.objective}", "cost of best", "cost of worst"]
        return Table.of(
            header, ([row.protocol, row.notion, row.verdict, *self._printed(row)] for row in self.rows)
        )

    def _printed(self, row: Row) -> list[str | None]:
        if self.objective == COST.name:
            prices = [price_text(row.pos, row.pos_bounds), price_text(row.poa, row.poa_bounds)]
            return [cost_text(row.best), cost_text(row.worst), *prices]
        values = [in_short(row.best.bounded), in_short(row.worst.bounded)]
        return [*values, in_full(row.best.matching_cost), in_full(row.worst.matching_cost)]

    def to_frame(self, exact: bool = False, *, by: str | None = None) -> Any:
        """The result as a pandas DataFrame.

        Args:
            exact: Give amounts as exact fractions, and not as floats.
            by: What a row stands for, as for `records`.

        Returns:
            The frame. A number that is not proved is missing: NaN, or None if `exact`. Its bounds are in the
            columns `NAME_lower` and `NAME_upper`.

        Raises:
            LimitError: If no float can hold one of the numbers.
        """
        return self.records(by=by).frame(exact)

    def to_csv(self, *, by: str | None = None) -> str:
        """The rows of `to_frame` as CSV.

        Args:
            by: What a row stands for, as for `records`.

        Returns:
            The text. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
        """
        return self.records(by=by).csv()

    def to_latex(self, *, by: str | None = None) -> str:
        """The rows of `to_frame` as a LaTeX tabular, which needs the package booktabs.

        Args:
            by: What a row stands for, as for `records`.

        Returns:
            The text. A number that is not proved shows its bounds.
        """
        return self.records(by=by).latex()

    def records(self, *, by: str | None = None) -> Records:
        """The rows that `to_frame`, `to_csv` and `to_latex` give.

        Args:
            by: None for a row for each protocol and notion, `"matching"` for a row for each matching under each
                protocol, or `"traveller"` for a row for each traveller in each of those.

        Returns:
            The rows, with typed cells.

        Raises:
            InputError: If `by` is anything else.
        """
        if by is not None:
            return study_records(self, by)
        header = ["protocol", "notion", "verdict", "optimum"]
        context = {}
        if self.objective == COST.name:
            header += ["best", "worst", "pos", "poa"]
        else:
            header += ["best_value", "worst_value", "best_cost", "worst_cost"]
            context["objective"] = self.objective
        if self.game.ordinal:
            context["note"] = "the costs are made up from rankings"
        return Records.of(header, map(self._record, self.rows), **context)

    def _record(self, row: Row) -> list[object]:
        record = [
            row.protocol,
            row.notion,
            row.verdict,
            self.optimum.bounded,
            row.best.bounded,
            row.worst.bounded,
        ]
        if self.objective != COST.name:
            return [*record, row.best.matching_cost, row.worst.matching_cost]
        pos = self._price_cell(row.pos, row.pos_bounds, row.best)
        poa = self._price_cell(row.poa, row.poa_bounds, row.worst)
        return [*record, pos, poa]

    def _price_cell(self, price: Fraction | None, bounds: Interval | None, outcome: Outcome) -> Bounded:
        """A missing price is either still open, or does not exist, as where there is no equilibrium."""
        is_proved = outcome.is_settled and self.optimum.is_settled
        is_open = not is_proved and not outcome.is_none
        lower, upper = bounds or (price, price)
        return Bounded(price, lower, upper, exists=price is not None or is_open)

    def __repr__(self) -> str:
        return f"optimum {cost_text(self.optimum)}\n{self}"


def cost_text(outcome: Outcome) -> str | None:
    """The value in full, or its bounds if it is unproved. None if there is no such matching."""
    return in_full(outcome.bounded)


def price_text(price: Fraction | None, bounds: Interval | None) -> str | None:
    """The price for a table, or its bounds, rounded outwards so that they stay true."""
    if bounds is None:
        return in_short(price, _PRICE_PLACES)
    return bounds_text(*bounds, _PRICE_PLACES)
