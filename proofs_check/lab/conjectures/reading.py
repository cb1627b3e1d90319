"""Run a conjecture on all games of one size at once, and give the condition under which it fails."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from ctgtheory import Notion
from ctgtheory.games.groups import show_group
from ctgtheory.notions.registry import NotionLike
from ctgtheory.protocols.settings import as_value
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import Term, every, some
from ctgtheory.usercode.amounts import as_amount
from ctgtheory.usercode.attempts import DescribedCall, KeptAmount, Number
from ctgtheory.usercode.calling import keywords, truth
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.reading import OnUnknowns, Reading, read
from ctgtheory.usercode.unknown import NotSymbolic, parameter

from ...symbolic.games import SymbolicGame
from ...symbolic.parameters import Constants, values_in, within
from ..renaming import ignores_names, swaps
from .known_facts import KnownFacts, Numbers
from .loops import with_watched_loops
from .merging import CannotMerge, Merger
from .unknown_facts import NumberGuide, UnknownFacts, Unknowns
from .view import GameView

_FEW_BRANCHES = 20  # a conjecture with more is read again, with its branches merged
_MOST_BRANCHES = 500  # where they cannot be merged
_MOST_REPLAYED = 40

ReadNotion = Callable[[NotionLike], Notion]


@dataclass
class CallOnNumbers(DescribedCall):
    """The call of a conjecture on one game.

    Attributes:
        constants: The conjecture's.
        read_notion: Gives the notion for what she names.
        game: The game's numbers.
        values: A value for each parameter that has a range.
        told: What the conjecture learnt in the latest call, a phrase each.
    """

    constants: Constants
    read_notion: ReadNotion
    game: Numbers
    values: Mapping[str, Fraction]
    told: tuple[str, ...] = ()

    def __call__(self, function: Any, number: Number) -> bool:
        """The conjecture's answer."""
        facts = KnownFacts(self.game, number)
        from_ranges = keywords({name: as_value(show(value)) for name, value in self.values.items()}, number)
        view = GameView(facts, self.read_notion)
        answer = truth(function(view, **self.constants.keywords(number), **from_ranges))
        self.told = tuple(facts.told)
        return answer

    @property
    def numbers(self) -> str:
        """The costs, and the parameters' values."""
        costs = [f"c{show_group(group)} = {show(cost)}" for group, cost in self.game.costs.items()]
        values = [f"{name} = {show(value)}" for name, value in self.values.items()]
        return ", ".join([*costs, *values])


def _says_yes(ask: Callable[[], bool]) -> bool:
    """Whether the conjecture returns True. An exception counts as no.

    The unknown facts allow some things that no game has, such as a game without an RHE, and there she may well
    fail. The query decides whether such a case is real. If it is, the replay raises her error.
    """
    try:
        return ask()
    except KeptAmount:
        raise
    except Exception:
        return False


class _CallAtPoint(CallOnNumbers):
    """The call that checks a run on unknowns, so an exception counts as no here too."""

    def __call__(self, function: Any, number: Number) -> bool:
        call = super().__call__
        return _says_yes(lambda: call(function, number))


class ConjectureReader:
    """Reads one conjecture on one `SymbolicGame`.

    Attributes:
        has_many_branches: Whether the conjecture has too many branches to take them one by one. Set it beforehand
            if that is known from a smaller game.
    """

    def __init__(self, constants: Constants, read_notion: ReadNotion, game: SymbolicGame) -> None:
        self._constants = constants
        self._read_notion = read_notion
        self._game = game
        self._unknowns = Unknowns(game, [*game.is_game(), *within(constants.ranges)])
        self._fails = z3.BoolVal(True)
        self._runs = 0
        self.has_many_branches = False

    def failure(self) -> list[Term]:
        """The conditions under which the conjecture fails. Raises `NotSymbolic` if it has no formula."""
        if not self.has_many_branches:
            reading = self._read(self._says_yes, _FEW_BRANCHES)
            self.has_many_branches = bool(reading.obstacle) and self._runs >= _FEW_BRANCHES
        if self.has_many_branches:
            reading = self._read_many_branches()
        self._fails = some([branch.condition for branch in reading.formulas() if branch.outcome is not True])
        self._game.symbolic.rounds |= reading.rounds
        return [self._fails, *self._unknowns.assumed, *self._unknowns.definitions()]

    def name_matters(self) -> Term:
        """After `failure`: the condition that the conjecture fails, and does not once two travellers swap names."""
        unknowns = self._unknowns
        if not all(ignores_names(notion, self._game) for notion in unknowns.notions):
            return z3.BoolVal(True)
        holds_renamed = [z3.Not(unknowns.renamed(self._fails, swap)) for swap in swaps(self._game.travellers)]
        return every([*unknowns.assumed, self._fails, some(holds_renamed)])

    def _read_many_branches(self) -> Reading:
        holds: list[Term] = []  # the merged formula, once it is made

        def all_at_once(function: Any, explorer: Explorer) -> bool:
            if not holds:
                holds.append(self._merged_formula(function, explorer))
            return explorer.is_true(holds[0], is_written=False)

        try:
            return self._read(all_at_once, _FEW_BRANCHES)
        except CannotMerge as refusal:
            why_not_merged = str(refusal)
        reading = self._read(self._says_yes, _MOST_BRANCHES)
        if reading.obstacle and self._runs >= _MOST_BRANCHES:
            raise NotSymbolic(
                f"the conjecture ({self._constants.user.place}) has over {_MOST_BRANCHES} branches for "
                f"{len(self._game.travellers)} travellers, and {why_not_merged}. Use best, worst and count, or "
                "loop over the matchings directly, without first collecting them"
            )
        return reading

    def _merged_formula(self, function: Any, explorer: Explorer) -> Term:
        """The condition under which the conjecture says yes."""
        merger = Merger(explorer)
        watched = with_watched_loops(function, merger)
        copy = self._constants.runner().spare_copy

        def one_run() -> bool:
            # All the runs share one copy of her function, so none may leave anything in it for the next.
            if function is not copy.function or copy.changed():
                raise CannotMerge("it keeps state between calls")
            return self._says_yes(watched, merger)

        return merger.condition_for(one_run)

    def _read(self, on_unknowns: OnUnknowns, most_branches: int) -> Reading:
        self._runs = 0
        return read(
            self._constants.runner(),
            on_unknowns,
            self._at_point,
            self._unknowns.assumed,
            self._game.symbolic.deadline,
            most_branches=most_branches,
            most_replayed=_MOST_REPLAYED,
        )

    def _says_yes(self, function: Any, guide: NumberGuide) -> bool:
        """One run on unknowns."""
        self._runs += 1
        view = GameView(UnknownFacts(self._unknowns, guide), self._read_notion)
        fixed = self._constants.keywords(as_amount)
        from_ranges = {name: guide.unknown(parameter(name)) for name in self._constants.ranges}
        return _says_yes(lambda: truth(function(view, **fixed, **from_ranges)))

    def _at_point(self, point: Any) -> CallOnNumbers:
        values = values_in(point, self._constants.ranges)
        return _CallAtPoint(self._constants, self._read_notion, self._unknowns.at(point), values)
