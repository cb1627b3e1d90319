"""The optimum, the best and the worst equilibrium, and the prices of stability and anarchy."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from ..games.game import Game, require_game
from ..games.groups import Matching
from ..notions.builtin import RHE, TSE
from ..notions.check import Standing, solvers_matching
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notions, notion_among
from ..protocols import Protocol, ProtocolLike
from ..protocols.shares import Shares, label_among, protocols_for, shares
from ..support.deadline import Deadline, OutOfTime, Progress
from ..support.errors import InputError, ToolkitFault, quoted
from ..support.exact import Number, exact, readable, rounded, show
from ..support.tables import Bounded, Records, Table, Tabular
from ..support.verdicts import ExistenceVerdict
from .cpsat import Solvers
from .equilibria import Equilibria
from .extreme_matching import Choice, Outcome, Search, every_matching, extra_costs

_UNKNOWN, _NONE = Outcome(False), Outcome(True)
_BEST, _WORST = 1, -1  # the sign of the costs in a search for the least
_PRICE_PLACES = 4
SECONDS_BETWEEN_NEWS = 1.0

Interval = tuple[Fraction, Fraction]
Waiting = Callable[[str, Outcome], None]
"""Called with the name of a search that is still open, and its bounds so far. Its matching is not yet checked."""


@dataclass(frozen=True)
class Row:
    """The equilibria of one protocol and notion.

    A price is None unless both its costs are proved and the optimum is positive.

    Attributes:
        protocol: The protocol's name.
        notion: The notion.
        best: The cheapest equilibrium.
        worst: The dearest equilibrium.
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
        optimum: A cheapest matching.
        rows: One for each protocol and notion.
        priced: The game under each protocol that there was time for.
        gap: How far apart a cost's bounds may be, as a part of the optimum.
        protocols: The protocols asked about.
    """

    game: Game
    optimum: Outcome
    rows: tuple[Row, ...]
    priced: tuple[Shares, ...]
    gap: Fraction = Fraction(0)
    protocols: tuple[Protocol, ...] = field(default=(), compare=False)

    @property
    def is_settled(self) -> bool:
        """Every cost in it is proved."""
        return self.is_finished and all(row.best.is_settled and row.worst.is_settled for row in self.rows)

    @property
    def is_finished(self) -> bool:
        """Every cost in it is proved, or bounded within the gap."""
        return self.optimum.is_settled and all(row.verdict != "unknown" for row in self.rows)

    def __getitem__(self, cell: tuple[ProtocolLike, NotionLike]) -> Row:
        rows = {(row.protocol.lower(), row.notion): row for row in self.rows}
        label = label_among(self.protocols, cell[0])
        return rows[label.lower(), notion_among((row.notion for row in self.rows), cell[1])]

    def table(self) -> Table:
        """One row for each protocol and notion."""
        return Table.of(
            ["protocol", "notion", "verdict", "best", "worst", "PoS", "PoA"],
            (
                [row.protocol, row.notion, row.verdict, cost_text(row.best), cost_text(row.worst)]
                + [price_text(row.pos, row.pos_bounds), price_text(row.poa, row.poa_bounds)]
                for row in self.rows
            ),
        )

    def records(self) -> Records:
        """One row for each protocol and notion."""

        def price(value: Fraction | None, bounds: Interval | None, outcome: Outcome) -> Bounded:
            is_open = not (outcome.is_settled and self.optimum.is_settled) and outcome != _NONE
            return Bounded(value, *bounds or (value, value), exists=value is not None or is_open)

        rows = (
            [r.protocol, r.notion, r.verdict, self.optimum.bounded, r.best.bounded, r.worst.bounded]
            + [price(r.pos, r.pos_bounds, r.best), price(r.poa, r.poa_bounds, r.worst)]
            for r in self.rows
        )
        note = {"note": "the costs are made up from rankings"} if self.game.ordinal else {}
        return Records.of(
            ["protocol", "notion", "verdict", "optimum", "best", "worst", "pos", "poa"], rows, **note
        )

    def __repr__(self) -> str:
        return f"optimum {cost_text(self.optimum)}\n{self}"


def cost_text(outcome: Outcome) -> str | None:
    """The cost for a table, or its bounds if it is unproved. None if there is no such matching."""
    if outcome.is_settled:
        return None if outcome.cost is None else show(outcome.cost)
    if outcome.lower is None:
        return "?" if outcome.upper is None else f"at most {show(outcome.upper)}"
    return (
        f"at least {show(outcome.lower)}"
        if outcome.upper is None
        else f"{show(outcome.lower)} to {show(outcome.upper)}"
    )


def price_text(price: Fraction | None, bounds: Interval | None) -> str | None:
    """The price for a table, or its bounds, rounded outwards so that they stay true."""
    if bounds is None:
        return None if price is None else readable(price, _PRICE_PLACES)
    scale = 10**_PRICE_PLACES
    ends = math.floor(bounds[0] * scale), math.ceil(bounds[1] * scale)
    return " to ".join(rounded(Fraction(end, scale), _PRICE_PLACES) for end in ends)


def as_gap(value: Number) -> Fraction:
    """A part of the optimum, from `"0.5%"` or `0.005`."""
    text = str(value).strip()
    with suppress(InputError):
        gap = exact(text[:-1]) / 100 if text.endswith("%") else exact(value)
        if 0 <= gap < 1:
            return gap
    raise InputError(f"expected a gap such as 0.5% or 0.005, from 0 to under 100%, not {quoted(value)}")


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def optimum(game: Game, *, timeout: float | None = None) -> Outcome:
    """Find a cheapest matching.

    Args:
        game: The game.
        timeout: Seconds after which the bounds found so far are returned.

    Returns:
        The matching and its exact cost.

    >>> optimum(Game.from_costs({"1": 4, "2": 4, "1 2": 6})).cost
    Fraction(6, 1)
    """
    require_game(game)
    with Solvers(1, Deadline(timeout)) as solvers:
        return _optimum(game, Search(every_matching(game), extra_costs(game)).start(solvers))


def _optimum(game: Game, search: Search) -> Outcome:
    outcome = search.outcome(game, 1)
    if outcome.is_settled or outcome.matching is not None:
        solvers_matching(game, outcome.matching or ())
    return outcome


def analyse(
    game: Game,
    protocols: ProtocolLike | Iterable[ProtocolLike] | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    *,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    gap: Number = 0,
    waiting: Waiting | None = None,
) -> Analysis:
    """Find the optimum, and the best and the worst equilibrium for each protocol and notion.

    Args:
        game: The game.
        protocols: One or several; by default the game's own shares, or else the paper's three protocols.
        notions: One or several; by default the paper's five.
        timeout: Seconds after which unfinished rows are `unknown`, with the bounds found.
        jobs: How many solvers run at once; by default, one for each core. The answer does not depend on it.
        progress: Called with the steps done and the steps in all.
        gap: A part of the optimum, such as `"0.5%"` or `0.005`. A search may stop once its proved bounds are that
            close. The optimum itself is always exact.
        waiting: Called each second of waiting for a solver, with the search's name and its outcome so far.

    Returns:
        The table. Each matching in it has passed the exact check.

    Raises:
        InputError: If a protocol or a notion is unknown or faulty, or the gap is no such part.

    >>> row = analyse(Game.from_costs({"1": 4, "2": 4, "1 2": 6}), "equal", "TNE").rows[0]
    >>> row.pos, row.poa
    (Fraction(1, 1), Fraction(4, 3))
    """
    chosen, asked = protocols_for(game, protocols), as_notions(notions)
    gap = as_gap(gap)
    cells = list(product(chosen, asked))
    rows: list[Row] = []
    with Solvers(jobs or cores(), Deadline(timeout), is_watched=waiting is not None) as solvers:
        table = _TableInProgress(game, solvers, gap, waiting)
        with suppress(OutOfTime):
            for number, cell in enumerate(product(chosen, sorted(asked, key=_is_quick)), 1):
                table.start(*cell)
                if progress:
                    progress(number, 2 * len(cells))
            solvers.use_every_core()
            table.start_waiting()
        for cell in cells:
            rows.append(table.row(*cell))
            if progress:
                progress(len(cells) + len(rows), 2 * len(cells))
        return Analysis(game, table.optimum(), tuple(rows), tuple(table.priced.values()), gap, chosen)


def _is_quick(notion: Notion) -> bool:
    """The slow cells start first, so that no solver is still busy when all else is done."""
    return set(notion.families) <= set((TSE + RHE).families)


def _name(protocol: Protocol, notion: Notion, sign: int) -> str:
    return f"the {'best' if sign == _BEST else 'worst'} {notion} under {protocol.name}"


class _TableInProgress:
    """Prepares each cell while the solvers work on the earlier ones."""

    def __init__(self, game: Game, solvers: Solvers, gap: Fraction, waiting: Waiting | None) -> None:
        self.game, self.solvers, self._gap, self._on_wait = game, solvers, gap, waiting
        self.priced: dict[Protocol, Shares] = {}
        self._equilibria: Equilibria | None = None  # under the latest protocol
        self._searches: dict[tuple[Protocol, Notion, int], Search | Outcome] = {}  # by the weights' sign
        self._waiting: list[tuple[Protocol, Notion, Choice, Search]] = []
        self._standings: dict[tuple[Protocol, Matching], Standing] = {}
        self._weights = extra_costs(game)
        self._negated = {group: -weight for group, weight in self._weights.items()}
        self._optimum: Search | Outcome = Search(every_matching(game), self._weights).start(solvers)

    def optimum(self) -> Outcome:
        if isinstance(self._optimum, Search):
            self._wait_for(self._optimum, "the optimum", _BEST)
            self._optimum = _optimum(self.game, self._optimum)
        return self._optimum

    @property
    def _tolerance(self) -> Fraction:
        """The gap, as an amount."""
        return self._gap and self._gap * abs(self.optimum().cost or Fraction(0))

    def start(self, protocol: Protocol, notion: Notion) -> None:
        if self.solvers.jobs == 1:
            self.optimum()
        with self.solvers.deadline.enforced():
            if protocol not in self.priced:
                self.priced[protocol] = shares(self.game, protocol)
            if self._equilibria is None or self._equilibria.priced is not self.priced[protocol]:
                self._equilibria = Equilibria(self.priced[protocol])
            choice = self._equilibria.choice(notion)
            if choice is None:
                self._searches[protocol, notion, _BEST] = self._searches[protocol, notion, _WORST] = _NONE
                return
            worst = Search(choice, self._negated, has_gap=bool(self._gap))
        if not self._gap:
            self._start(protocol, notion, _WORST, worst)
        self._waiting.append((protocol, notion, choice, worst))
        if not isinstance(self._optimum, Search) or self._optimum.is_done():
            self.start_waiting()

    def start_waiting(self) -> None:
        """The optimum sets the gap's size, and is often the best equilibrium. So these searches wait for it."""
        while self._waiting:
            protocol, notion, choice, worst = self._waiting.pop(0)
            cheapest = self.optimum()
            if self._gap:
                self._start(protocol, notion, _WORST, worst)
            matching = cheapest.matching or ()
            if cheapest.is_settled and not self._standing(protocol, matching).first_deviation(notion):
                self._searches[protocol, notion, _BEST] = cheapest
                continue
            with self.solvers.deadline.enforced():
                best = Search(choice, self._weights, has_gap=bool(self._gap))
            self._start(protocol, notion, _BEST, best)

    def _start(self, protocol: Protocol, notion: Notion, sign: int, search: Search) -> None:
        slack = math.floor(self._tolerance * self.game.scale)
        self._searches[protocol, notion, sign] = search.start(self.solvers, slack)
        if self.solvers.jobs == 1:
            self._wait_for(search, _name(protocol, notion, sign), sign)

    def _wait_for(self, search: Search, name: str, sign: int) -> None:
        while not search.is_done(self._on_wait and SECONDS_BETWEEN_NEWS):
            if self._on_wait:
                self._on_wait(name, search.outcome(self.game, sign, so_far=True))

    def row(self, protocol: Protocol, notion: Notion) -> Row:
        best, worst = (self._outcome(protocol, notion, sign) for sign in (_BEST, _WORST))
        if _NONE in (best, worst):
            if best.matching is not None or worst.matching is not None:
                raise ToolkitFault(
                    f"one search found {notion.with_article}, and the other found that there is none"
                )
            best = worst = _NONE
        least = self.optimum().cost
        if self._gap and least is not None:
            best, worst = self._within_gap(best, worst, least)
        if not least or least < 0:
            return Row(protocol.name, notion, best, worst, None, None)
        pos, poa = (None if o.cost is None else o.cost / least for o in (best, worst))
        pos_bounds, poa_bounds = (
            (o.lower / least, o.upper / least) if o.is_within_gap and o.lower and o.upper else None
            for o in (best, worst)
        )
        return Row(protocol.name, notion, best, worst, pos, poa, pos_bounds, poa_bounds)

    def _outcome(self, protocol: Protocol, notion: Notion, sign: int) -> Outcome:
        search = self._searches.get((protocol, notion, sign), _UNKNOWN)
        if isinstance(search, Outcome):
            return search
        self._wait_for(search, _name(protocol, notion, sign), sign)
        outcome = search.outcome(self.game, sign)
        if outcome.matching is not None:
            self._standing(protocol, outcome.matching).confirm(notion)
        return outcome

    def _within_gap(self, best: Outcome, worst: Outcome, least: Fraction) -> tuple[Outcome, Outcome]:
        """No equilibrium is cheaper than the optimum, and each search's matching serves the other too."""
        if best.matching is None or worst.matching is None or best.lower is None or worst.upper is None:
            return best, worst
        cheaper, dearer = sorted([best.matching, worst.matching], key=self.game.total)
        ends = [
            Outcome(False, cheaper, max(best.lower, least), self.game.total(cheaper)),
            Outcome(False, dearer, self.game.total(dearer), worst.upper),
        ]
        for place, end in enumerate(ends):
            width = (end.upper or 0) - (end.lower or 0)
            if width < 0:
                raise ToolkitFault("a solver's bound is beaten by an equilibrium")
            ends[place] = replace(end, is_settled=not width, is_within_gap=0 < width <= self._tolerance)
        return ends[0], ends[1]

    def _standing(self, protocol: Protocol, matching: Matching) -> Standing:
        """One matching often answers several cells."""
        if (protocol, matching) not in self._standings:
            solvers_matching(self.game, matching)
            self._standings[protocol, matching] = Standing(self.priced[protocol], matching)
        return self._standings[protocol, matching]
