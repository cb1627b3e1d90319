"""Decide, list and count equilibria. Every matching is checked again, and every DRAT proof is replayed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..games.game import Game
from ..games.groups import Group, Matching, show_matching
from ..games.matchings import all_matchings, with_the_rest_alone
from ..games.roommates import Roommates
from ..notions.builtin import TSE
from ..notions.check import confirmed, first_deviation
from ..notions.conditions import conditions
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notion
from ..optimise.linked import linked_sets
from ..optimise.one_search import any_equilibrium
from ..protocols import ProtocolLike, as_protocol
from ..protocols.shares import Shares, shares
from ..support.deadline import Deadline, OutOfTime
from ..support.errors import InputError, ToolkitFault, unknown_name
from ..support.tables import Bounded, Records, Table, Tabular
from ..support.verdicts import ExistenceVerdict
from ..support.z3_lock import uses_z3
from . import backtracking
from .cnf import encode
from .irving import stable_matching
from .polynomial import STRICT_PAIRS, by_irving, by_polynomial_algorithm, suits_irving
from .sat import Refutation, SatSolver

ENGINES = ("auto", "sat", "smt", "cp-sat", "irving", "backtracking", "brute-force")
"""The engines that `exists` takes."""

_LISTING = ("smt", "backtracking", "brute-force")
_COUNTING = ("auto", "sat", *_LISTING)


@dataclass(frozen=True)
class Existence(Tabular):
    """Whether a game has an equilibrium. It is true if so, and using it as a truth value raises if that is unknown.

    Attributes:
        verdict: `exists`, `none` or `unknown`. A count that was cut short is `unknown`.
        notion: The notion.
        protocol: The protocol's name.
        engine: The method that settled it.
        reason: Why this engine, or which limit was hit.
        matching: An equilibrium, if one was found.
        count: The number of equilibria, if it was asked for and finished.
        at_least: How many were found before the time limit.
        priced: The game under the protocol. None for roommate lists that were solved without their game.
        refutation: For a `none` from the SAT engine, the formula and its replayed DRAT proof.
        query: The SMT engine's query, as SMT-LIB.
    """

    verdict: ExistenceVerdict
    notion: Notion
    protocol: str
    engine: str
    reason: str = ""
    matching: Matching | None = None
    count: int | None = None
    at_least: int | None = None
    priced: Shares | None = field(default=None, repr=False)
    refutation: Refutation | None = field(default=None, repr=False)
    query: str | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        if self.verdict == ExistenceVerdict.UNKNOWN:
            raise ValueError(f"the answer is unknown, neither true nor false: {self.reason}")
        return self.verdict == ExistenceVerdict.EXISTS

    def table(self) -> Table:
        """The answer in one row."""
        matching = None if self.matching is None else show_matching(self.matching)
        row = [self.notion, self.protocol, self.verdict, self.engine, self.count, matching]
        return Table.of(["notion", "protocol", "verdict", "engine", "count", "matching"], [row])

    def records(self) -> Records:
        """The answer in one row. A count that was cut short has only a lower bound."""
        least = self.at_least if self.count is None else self.count
        count = Bounded(self.count, least, self.count, exists=least is not None)
        row = [self.protocol, self.notion, self.verdict, count, show_matching(self.matching or ())]
        header = ["protocol", "notion", "verdict", "count", "matching"]
        return Records.of(header, [row], engine=self.engine, reason=self.reason)


def exists(
    game: Game | Roommates,
    notion: NotionLike,
    protocol: ProtocolLike | None = None,
    *,
    engine: str = "auto",
    count: bool = False,
    certify: bool = False,
    timeout: float | None = None,
) -> Existence:
    """Does the game have an equilibrium of this notion?

    Args:
        game: A game, or roommate lists. Strict lists are solved for TSE without building their game.
        notion: The notion.
        protocol: How costs are split; by default, the game's own shares.
        engine: One of `ENGINES`. `auto` tries the polynomial algorithms first, and then picks a search.
        count: Also count the equilibria.
        certify: Keep what `save_certificate` needs. A `none` from any engine then comes with a DRAT proof.
        timeout: Seconds after which the verdict is `unknown`.

    Returns:
        The verdict, with an equilibrium if there is one.

    Raises:
        InputError: If the engine cannot do what is asked, or the protocol or the notion is faulty.

    >>> from ctgtheory import example
    >>> answer = exists(example("cycle"), "TSE")
    >>> answer.verdict, answer.engine
    ('none', 'irving')
    """
    engine, asked = _checked_engine(engine, count), as_notion(notion)
    chosen, deadline = as_protocol("given" if protocol is None else protocol), Deadline(timeout)
    decision = _Decision(Existence(ExistenceVerdict.UNKNOWN, asked, chosen.name, engine), deadline)
    is_plain_tse = (
        asked == TSE and chosen.rule is None and engine in ("auto", "irving") and not (count or certify)
    )
    try:
        with deadline.enforced():
            if isinstance(game, Roommates) and is_plain_tse and game.is_strict:
                decision.note(engine="irving", reason=STRICT_PAIRS, matching=stable_matching(game))
            else:
                priced = shares(game.game() if isinstance(game, Roommates) else game, chosen)
                decision.settle(priced, count=count, certify=certify)
    except OutOfTime:
        return replace(decision.answer, reason=deadline.reason, count=None)
    verdict = ExistenceVerdict.NONE if decision.answer.matching is None else ExistenceVerdict.EXISTS
    return replace(decision.answer, verdict=verdict, at_least=None)


def _checked_engine(engine: str, count: bool) -> str:
    if engine.lower() not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    if count and engine.lower() not in _COUNTING:
        raise InputError(f"the engine {engine} cannot count: choose from {', '.join(_COUNTING)}")
    return engine.lower()


class _Decision:
    """The answer so far, which a time-out does not lose."""

    def __init__(self, answer: Existence, deadline: Deadline) -> None:
        self.answer, self.deadline, self.notion = answer, deadline, answer.notion

    def note(self, **fields: object) -> None:
        self.answer = replace(self.answer, **fields)  # type: ignore[arg-type]

    def found(self, priced: Shares, groups: Iterable[Group] | None) -> None:
        if groups is not None:
            self.note(matching=confirmed(priced, groups, self.notion))

    def settle(self, priced: Shares, *, count: bool, certify: bool) -> None:
        self.note(priced=priced)
        work = self.count if count else self.decide
        (uses_z3(work) if self.answer.engine == "smt" else work)(priced)
        if self.answer.matching is None and certify and self.answer.refutation is None:
            self.by_sat(priced)
            if self.answer.matching is not None:
                raise ToolkitFault(f"SAT found an equilibrium where {self.answer.engine} found none")

    def decide(self, priced: Shares) -> None:
        engine = self.answer.engine
        if engine == "irving" and not suits_irving(priced, self.notion):
            raise InputError("Irving's algorithm decides TSE for groups of at most two, and nothing else")
        if engine in ("auto", "irving"):
            shortcut = (by_irving if engine == "irving" else by_polynomial_algorithm)(priced, self.notion)
            self.note(engine=shortcut.engine, reason=shortcut.reason)
            if shortcut.groups is not None:
                self.found(priced, with_the_rest_alone(priced.game, shortcut.groups))
        if engine == "auto" and self.answer.engine == "sat":
            self._try_backtracking(priced)
        if self.answer.engine == "sat":
            self.by_sat(priced)
        elif engine == "cp-sat":
            self.found(priced, any_equilibrium(priced, self.notion, self.deadline))
        elif engine in _LISTING:
            self.found(priced, next(self._listed(priced), None))

    def _try_backtracking(self, priced: Shares) -> None:
        """It gets a fixed number of steps, so that the engine and the matching do not depend on timing."""
        if backtracking.suits_backtracking(priced, self.notion, backtracking.SOME_TRAVELLERS):
            is_few = len(priced.game.travellers) <= backtracking.FEW_TRAVELLERS
            steps = math.inf if is_few else backtracking.STEPS_TO_TRY
            listed = backtracking.by_backtracking(priced, self.notion, self.deadline, steps)
            with suppress(backtracking.OutOfSteps):
                self.found(priced, next(listed, None))
                self.note(engine="backtracking", reason=backtracking.REASON)

    def by_sat(self, priced: Shares) -> None:
        with SatSolver(encode(priced, self.notion), self.deadline, with_proof=True) as solver:
            self.found(priced, solver.solve())
            if self.answer.matching is None:
                self.note(refutation=solver.refutation())

    def _listed(self, priced: Shares) -> Iterator[Iterable[Group]]:
        if self.answer.engine == "smt":
            from .smt import SmtSolver

            solver = SmtSolver(priced, self.notion, self.deadline)
            self.note(query=solver.query())
            return solver.equilibria()
        search = backtracking.by_backtracking if self.answer.engine == "backtracking" else _by_brute_force
        return search(priced, self.notion, self.deadline)

    def count(self, priced: Shares) -> None:
        if self.answer.engine == "auto" and backtracking.suits_backtracking(priced, self.notion):
            self.note(engine="backtracking", reason=backtracking.REASON)
        if self.answer.engine in _LISTING:
            self.note(count=self._tally(priced, self._listed(priced), 1))
            return
        self.note(engine="sat", reason="counting lists them one by one")
        self.by_sat(priced)
        if self.answer.matching is None:
            self.note(count=0)
            return
        counts: list[int] = []
        game, linking = priced.game, conditions(priced, self.notion)
        with SatSolver(encode(priced, self.notion), self.deadline) as solver:
            # Travellers whom no group and no condition links do not constrain each other, so their counts multiply.
            for part in linked_sets(game.travellers, game.groups, linking):
                if len(part.groups) > 1:
                    counts.append(self._tally(priced, solver.variants(part.groups), math.prod(counts)))
        self.note(count=math.prod(counts))

    def _tally(self, priced: Shares, listed: Iterable[Iterable[Group]], each: int) -> int:
        tally = 0
        for tally, groups in enumerate(listed, 1):
            matching = confirmed(priced, groups, self.notion)
            self.note(matching=self.answer.matching or matching, at_least=tally * each)
        return tally


def _by_brute_force(priced: Shares, notion: Notion, deadline: Deadline) -> Iterator[Matching]:
    for matching in all_matchings(priced.game):
        deadline.check()
        if first_deviation(priced, matching, notion) is None:
            yield matching


def equilibria(
    game: Game, notion: NotionLike, protocol: ProtocolLike | None = None, *, timeout: float | None = None
) -> Iterator[Matching]:
    """List every equilibrium, lazily.

    Args:
        game: The game.
        notion: The notion.
        protocol: How costs are split; by default, the game's own shares.
        timeout: Seconds for the whole listing.

    Returns:
        Each equilibrium once.

    Raises:
        TimeoutError: If the time limit comes first.

    >>> from ctgtheory import example
    >>> list(equilibria(example("three-travellers"), "RSIE"))
    [(('1', '2', '3'),)]
    """
    priced, asked, deadline = shares(game, protocol), as_notion(notion), Deadline(timeout)
    with deadline.as_timeout_error(), SatSolver(encode(priced, asked), deadline) as solver:
        listed: Iterable[Iterable[Group]] = solver.variants(game.groups)
        if backtracking.suits_backtracking(priced, asked):
            listed = backtracking.by_backtracking(priced, asked, deadline)
        for groups in listed:
            yield confirmed(priced, groups, asked)
