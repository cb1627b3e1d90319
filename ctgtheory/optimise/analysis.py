"""The optimum, the best and the worst equilibrium, and the prices of stability and anarchy."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from ..games.game import Game, require_game
from ..games.groups import Matching
from ..notions.builtin import RHE, TSE
from ..notions.check import Standing, solvers_matching
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notions, notion_among
from ..protocols import Protocol, ProtocolLike
from ..protocols.shares import Shares, protocols_for, shares
from ..support.deadline import Deadline, OutOfTime, Progress
from ..support.errors import ToolkitFault
from ..support.exact import readable, show
from ..support.tables import Table, Tabular
from ..support.verdicts import ExistenceVerdict
from .cpsat import Solvers
from .equilibria import Equilibria
from .extreme_matching import Choice, Outcome, Search, every_matching, extra_costs

_UNKNOWN, _NONE = Outcome(False), Outcome(True)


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
    """

    protocol: str
    notion: Notion
    best: Outcome
    worst: Outcome
    pos: Fraction | None
    poa: Fraction | None

    @property
    def verdict(self) -> ExistenceVerdict:
        """`exists`, `none`, or `unknown` if the time limit left either cost unproved."""
        if not (self.best.is_settled and self.worst.is_settled):
            return ExistenceVerdict.UNKNOWN
        return ExistenceVerdict.NONE if self.best.matching is None else ExistenceVerdict.EXISTS


@dataclass(frozen=True, repr=False)
class Analysis(Tabular):
    """The paper's results table: `analysis["residual", "RUE"]` is a row.

    Attributes:
        game: The game.
        optimum: A cheapest matching.
        rows: One for each protocol and notion.
        priced: The game under each protocol that there was time for.
    """

    game: Game
    optimum: Outcome
    rows: tuple[Row, ...]
    priced: tuple[Shares, ...]

    @property
    def is_settled(self) -> bool:
        """Every cost in it is proved."""
        return self.optimum.is_settled and all(row.verdict != "unknown" for row in self.rows)

    def __getitem__(self, cell: tuple[str, NotionLike]) -> Row:
        rows = {(row.protocol.lower(), row.notion): row for row in self.rows}
        return rows[cell[0].lower(), notion_among((row.notion for row in self.rows), cell[1])]

    def table(self) -> Table:
        """One row for each protocol and notion."""
        return Table.of(
            ["protocol", "notion", "verdict", "best", "worst", "PoS", "PoA"],
            (
                [row.protocol, row.notion, row.verdict, cost_text(row.best), cost_text(row.worst)]
                + [None if price is None else readable(price) for price in (row.pos, row.poa)]
                for row in self.rows
            ),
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
) -> Analysis:
    """Find the optimum, and the best and the worst equilibrium for each protocol and notion.

    Args:
        game: The game.
        protocols: One or several; by default the game's own shares, or else the paper's three protocols.
        notions: One or several; by default the paper's five.
        timeout: Seconds after which unfinished rows are `unknown`, with the bounds found.
        jobs: How many solvers run at once; by default, one for each core. The answer does not depend on it.
        progress: Called with the steps done and the steps in all.

    Returns:
        The table. Each matching in it has passed the exact check.

    Raises:
        InputError: If a protocol or a notion is unknown or faulty.

    >>> row = analyse(Game.from_costs({"1": 4, "2": 4, "1 2": 6}), "equal", "TNE").rows[0]
    >>> row.pos, row.poa
    (Fraction(1, 1), Fraction(4, 3))
    """
    chosen, asked = protocols_for(game, protocols), as_notions(notions)
    cells = list(product(chosen, asked))
    rows: list[Row] = []
    with Solvers(jobs or cores(), Deadline(timeout)) as solvers:
        table = _TableInProgress(game, solvers)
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
        return Analysis(game, table.optimum(), tuple(rows), tuple(table.priced.values()))


def _is_quick(notion: Notion) -> bool:
    """The slow cells start first, so that no solver is still busy when all else is done."""
    return set(notion.families) <= set((TSE + RHE).families)


class _TableInProgress:
    """Prepares each cell while the solvers work on the earlier ones."""

    def __init__(self, game: Game, solvers: Solvers) -> None:
        self.game, self.solvers = game, solvers
        self.priced: dict[Protocol, Shares] = {}
        self._equilibria: Equilibria | None = None  # under the latest protocol
        self._searches: dict[tuple[Protocol, Notion], list[Search | Outcome]] = {}  # the best, and the worst
        self._waiting: list[tuple[Protocol, Notion, Choice]] = []
        self._standings: dict[tuple[Protocol, Matching], Standing] = {}
        self._weights = extra_costs(game)
        self._negated = {group: -weight for group, weight in self._weights.items()}
        self._optimum: Search | Outcome = Search(every_matching(game), self._weights).start(solvers)

    def optimum(self) -> Outcome:
        if isinstance(self._optimum, Search):
            self._optimum = _optimum(self.game, self._optimum)
        return self._optimum

    def start(self, protocol: Protocol, notion: Notion) -> None:
        self._start_worst(protocol, notion)
        if not isinstance(self._optimum, Search) or self._optimum.is_done:
            self.start_waiting()

    def start_waiting(self) -> None:
        """The best equilibria wait for the optimum, so that the worst can be prepared meanwhile."""
        while self._waiting:
            protocol, notion, choice = self._waiting.pop(0)
            self._searches[protocol, notion][0] = self._best(protocol, notion, choice)

    def _start_worst(self, protocol: Protocol, notion: Notion) -> None:
        with self.solvers.deadline.enforced():
            if protocol not in self.priced:
                self.priced[protocol] = shares(self.game, protocol)
            if self._equilibria is None or self._equilibria.priced is not self.priced[protocol]:
                self._equilibria = Equilibria(self.priced[protocol])
            choice = self._equilibria.choice(notion)
            if choice is None:
                self._searches[protocol, notion] = [_NONE, _NONE]
                return
            worst = Search(choice, self._negated)
        self._searches[protocol, notion] = [_UNKNOWN, worst.start(self.solvers)]
        self._waiting.append((protocol, notion, choice))

    def _best(self, protocol: Protocol, notion: Notion, choice: Choice) -> Search | Outcome:
        """Where the optimum is an equilibrium, there is nothing to solve."""
        cheapest = self.optimum()
        if cheapest.is_settled and not self._standing(protocol, cheapest.matching or ()).first_deviation(
            notion
        ):
            return cheapest
        with self.solvers.deadline.enforced():
            search = Search(choice, self._weights)
        return search.start(self.solvers)

    def row(self, protocol: Protocol, notion: Notion) -> Row:
        searches = self._searches.get((protocol, notion), [_UNKNOWN, _UNKNOWN])
        best, worst = self._outcomes(protocol, notion, searches)
        if _NONE in (best, worst):
            if best.matching is not None or worst.matching is not None:
                raise ToolkitFault(
                    f"one search found {notion.with_article}, and the other found that there is none"
                )
            best = worst = _NONE
        least = self.optimum().cost
        pos, poa = (
            None if o.cost is None or not least or least < 0 else o.cost / least for o in (best, worst)
        )
        return Row(protocol.name, notion, best, worst, pos, poa)

    def _outcomes(
        self, protocol: Protocol, notion: Notion, searches: Iterable[Search | Outcome]
    ) -> Iterator[Outcome]:
        for search, sign in zip(searches, (1, -1), strict=True):
            outcome = search.outcome(self.game, sign) if isinstance(search, Search) else search
            if isinstance(search, Search) and outcome.matching is not None:
                self._standing(protocol, outcome.matching).confirm(notion)
            yield outcome

    def _standing(self, protocol: Protocol, matching: Matching) -> Standing:
        """One matching often answers several cells."""
        if (protocol, matching) not in self._standings:
            solvers_matching(self.game, matching)
            self._standings[protocol, matching] = Standing(self.priced[protocol], matching)
        return self._standings[protocol, matching]
