"""Which argument proves a property, and for how many travellers.

A *local* property is decided for games of every size by its own questions. For any other the prover tries, in turn:

1. the notion's moves alone;
2. a stronger property that is local;
3. a lemma, such as that the members of a group rank it alike;
4. all games of up to some number of travellers, which is then as far as the proof goes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ctgtheory.protocols.settings import Range
from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.z3_terms import Term, real
from ctgtheory.usercode.unknown import parameter

from ..symbolic.parameters import in_words
from ..symbolic.protocol import SymbolicProtocol
from ..symbolic.tabulated import LARGEST_GROUP, TabulatedProtocol, can_be_tabulated
from ..verdicts import Verdict
from .asking import GIVEN_BALANCE, GIVEN_SYMMETRY, Attempt, advice_on_branches, attempt
from .properties import Property, as_property
from .properties.registry import SYMMETRIC, WELL_DEFINED
from .questions import Question
from .results import Interval, Result, audit_setting, refutation
from .trials import Counterexample

BALANCED = as_property("budget-balanced")

# An effort is a number of Z3's own steps. One unit is about a second's work.
_FULL_EFFORT = 60  # for a query, where no time limit is given
_QUICK_EFFORT = 3  # for a query that was not asked for: a lemma, or all games of one size
_TABLE_EFFORT = 10

_USUAL_TRAVELLERS = 4  # how far a search of all games goes, unless the user says
_FEWEST_WORTH_STATING = 3  # a proof for fewer travellers is not reported


class Prover:
    """Proves or refutes properties of one protocol with Z3. Each series of questions is asked once.

    Args:
        symbolic: The protocol.
        capacity: The size of the largest group.
        travellers: How far to go where no proof covers every number; None for as far as is quick.
        sampled: Gives a counterexample that is already known, so that only smaller ones are looked for.
        only_for: The values of one parameter to keep to. With this the prover only tries quickly for a proof.

    Attributes:
        attempts: What came of the questions of each property or lemma so far, by its name.
    """

    def __init__(
        self,
        symbolic: SymbolicProtocol,
        capacity: int,
        travellers: int | None = None,
        sampled: Callable[[Property], Counterexample | None] = lambda _: None,
        only_for: Interval | None = None,
    ) -> None:
        self.symbolic = symbolic
        self.capacity = capacity
        self.travellers = travellers
        self._setting = audit_setting(symbolic.protocol, capacity, symbolic.domain)
        self.attempts: dict[str, Attempt] = {}
        self._sampled = sampled
        self._only_for = only_for

    def setting(self, asked: Property) -> str:
        """What a verdict on the property assumes, apart from the number of travellers."""
        if not asked.constants:
            return self._setting
        return f"{', '.join(in_words(asked.constants))}; {self._setting}"

    def result(self, asked: Property) -> Result:
        """The property as proved, refuted or unknown, by the best argument that goes through."""
        if asked.is_local or self._sampled(asked) is not None:
            return self._by_own_questions(asked)
        general = self.for_any_number(asked)
        if general is not None:
            return general
        if asked.stronger is not None and not asked.stronger.is_local:
            implied = self._from_stronger(asked, asked.stronger)
            if implied is not None and implied.travellers == self.most_travellers:
                return implied
        return self._by_own_questions(asked)

    def for_any_number(self, asked: Property) -> Result | None:
        """The result of an argument that covers every number of travellers, if one goes through."""
        if asked.is_local:
            result = self._by_own_questions(asked)
            return result if result.verdict == Verdict.PROVED else None
        reason = asked.by_moves_alone(self.capacity)
        if reason:
            return self._proved(asked, {}, None, reason)
        if asked.stronger is not None and asked.stronger.is_local:
            implied = self._from_stronger(asked, asked.stronger)
            if implied is not None:
                return implied
        return self._by_lemma(asked)

    def is_proved_for_small_games(self, asked: Property) -> bool:
        """Whether the property's own questions prove it for up to `most_travellers`."""
        result = self._by_own_questions(asked)
        return result.verdict == Verdict.PROVED and result.travellers == self.most_travellers

    def from_a_table(self, asked: Property) -> Counterexample | None:
        """A counterexample that Z3 puts together from a table of the protocol's shares, if it finds one quickly.

        This is for a property of whole games on which the protocol's formulas got nowhere.
        """
        tried = self.attempts.get(asked.name)
        if asked.is_local or tried is None or tried.obstacle is None:
            return None
        if not can_be_tabulated(self.symbolic.protocol):
            return None
        questions = asked.questions(self._table, min(self.capacity, LARGEST_GROUP), _USUAL_TRAVELLERS)
        with suppress(OutOfTime), self.symbolic.deadline.enforced():
            return attempt(
                self._table, questions, _TABLE_EFFORT, refuting=asked, ranges=asked.ranges
            ).counterexample
        return None

    @cached_property
    def _table(self) -> TabulatedProtocol:
        return TabulatedProtocol(self.symbolic.protocol, self.symbolic.domain, self.symbolic.deadline)

    def _from_stronger(self, asked: Property, stronger: Property) -> Result | None:
        result = self._by_own_questions(stronger)
        if result.verdict != Verdict.PROVED:
            return None
        return replace(result, property=asked.name, reason=f"follows from {stronger.name}")

    def _by_lemma(self, asked: Property) -> Result | None:
        symbolic = self.symbolic
        if not asked.lemmas(self.capacity, symbolic.domain, columns=()):
            return None
        # This runs the protocol on every size of group, so afterwards all the columns that it reads are known.
        if not self._attempt(WELL_DEFINED).is_proof:
            return None
        effort = self._effort if self.travellers else _QUICK_EFFORT
        for lemma in asked.lemmas(self.capacity, symbolic.domain, symbolic.columns):
            if lemma.name not in self.attempts:
                self.attempts[lemma.name] = self._ask(asked, lemma.questions(symbolic, self.capacity), effort)
            tried = self.attempts[lemma.name]
            if tried.is_proof:
                return self._proved(asked, {lemma.name: tried}, None, f"follows from a {lemma.name}")
        return None

    def _by_own_questions(self, asked: Property) -> Result:
        tried = self._attempt(asked)
        if tried.counterexample is not None:
            reason = ""
            if len(tried.counterexample.game.travellers) <= tried.covered + 1:
                reason = f"none has fewer travellers{asked.assumed_names}"
            return refutation(asked, tried.counterexample, self.setting(asked), reason)

        steps = {asked.name: tried}
        if tried.obstacle is None and asked.is_local:
            return self._proved(asked, steps, None, asked.qualifier)
        if tried.obstacle is None:
            return self._proved(asked, steps, tried.covered, _why_no_further(asked))

        # Where the user has named no number of travellers, a proof may stop early and say so.
        is_worth_stating = tried.covered >= max(self.capacity, _FEWEST_WORTH_STATING)
        if not asked.is_local and not self.travellers and is_worth_stating:
            return self._proved(asked, steps, tried.covered, tried.obstacle)
        return self._unknown(asked, tried.obstacle, tried.gave_up)

    @property
    def most_travellers(self) -> int:
        """How far a search of all games is to go."""
        return self.travellers or _USUAL_TRAVELLERS

    @property
    def _effort(self) -> float:
        """The effort for a query that the user has asked for."""
        if self._only_for is not None:
            return _QUICK_EFFORT
        has_time_limit = self.symbolic.deadline.seconds is not None
        return math.inf if has_time_limit else _FULL_EFFORT

    def _attempt(self, asked: Property) -> Attempt:
        """What comes of the property's own questions."""
        if asked.name in self.attempts:
            return self.attempts[asked.name]
        known = self._sampled(asked)
        most = self._travellers_to_search(asked, known)
        effort = self._effort if asked.is_local or self.travellers else _QUICK_EFFORT
        questions = asked.questions(self.symbolic, self.capacity, most)
        tried = self._ask(asked, questions, effort, wants_counterexample=self._only_for is None)
        if tried.is_proof and most is not None:
            tried.covered = most
        if tried.counterexample is None:
            tried.counterexample = known
        self.attempts[asked.name] = tried
        return tried

    def _travellers_to_search(self, asked: Property, known: Counterexample | None) -> int | None:
        """The most travellers that the questions need to cover, or None for no limit."""
        limits = []
        if known is not None:
            limits.append(len(known.game.travellers) - 1)
        if not asked.is_local:
            limits.append(self.most_travellers)
        return min(limits, default=None)

    def _ask(
        self,
        asked: Property,
        questions: Iterable[Question],
        effort: float,
        *,
        wants_counterexample: bool = False,
    ) -> Attempt:
        """Put questions about a property, or about a lemma for it."""

        def is_balanced() -> bool:
            return self._by_own_questions(BALANCED).verdict == Verdict.PROVED

        ranges = asked.ranges
        assumed = []
        if self._only_for is not None:
            ranges = ranges | {self._only_for.parameter: Range(self._only_for.low, self._only_for.high)}
            assumed = inside(self._only_for)
        deadline = self.symbolic.deadline
        try:
            with deadline.enforced():
                return attempt(
                    self.symbolic,
                    questions,
                    effort,
                    refuting=asked if wants_counterexample else None,
                    ranges=ranges,
                    assumed=assumed,
                    is_balanced=is_balanced,
                    ignores_names=lambda: self._symmetry.is_proof,
                )
        except OutOfTime:
            return Attempt(obstacle=deadline.reason + advice_on_branches(self.symbolic))

    @cached_property
    def _symmetry(self) -> Attempt:
        """A quick try at a proof that neither the domain nor the protocol depends on the travellers' names."""
        domain = self.symbolic.domain
        if domain.to_explore(self.capacity) is not domain:
            return Attempt(obstacle="the domain depends on the order of the members")
        return self._ask(SYMMETRIC, SYMMETRIC.questions(self.symbolic, self.capacity), _QUICK_EFFORT)

    def _unknown(self, asked: Property, reason: str, gave_up: bool = False) -> Result:
        return Result(asked.name, Verdict.UNKNOWN, self.setting(asked), None, reason, gave_up=gave_up)

    def _proved(
        self, asked: Property, steps: dict[str, Attempt], travellers: int | None, reason: str
    ) -> Result:
        """The result of a proof with these steps. It counts only if the function gives shares for all costs."""
        defined = self._attempt(WELL_DEFINED)
        if defined.counterexample is not None:
            return self._unknown(
                asked,
                "Z3 found no counterexample where the function gives shares, but it can divide by zero "
                f"(the property {WELL_DEFINED.name} shows the game): {defined.counterexample.story}",
            )
        if defined.obstacle is not None:
            return self._unknown(asked, defined.obstacle, defined.gave_up)

        cases = {query.case for step in steps.values() for query in step.queries}
        if GIVEN_BALANCE in cases:
            steps = steps | {BALANCED.name: self._attempt(BALANCED)}
        if GIVEN_SYMMETRY in cases:
            steps = steps | {SYMMETRIC.name: self._symmetry}
        queries = {name: tuple(step.queries) for name, step in steps.items() if step.queries}
        if travellers is None:
            scope = f"any number of travellers; {self.setting(asked)}"
        else:
            scope = f"ONLY up to {travellers} travellers{asked.assumed_names}; {self.setting(asked)}"
        return Result(asked.name, Verdict.PROVED, scope, travellers, reason, None, queries)


def inside(interval: Interval) -> list[Term]:
    """The conditions that the interval's parameter lies in it."""
    unknown, low, high = parameter(interval.parameter), real(interval.low), real(interval.high)
    is_above_low = unknown >= low if interval.has_low else unknown > low
    is_below_high = unknown <= high if interval.has_high else unknown < high
    return [is_above_low, is_below_high]


def _why_no_further(asked: Property) -> str:
    """Why a proof that went as far as was asked does not cover every number of travellers."""
    if asked.assumed_names:
        return "larger games are covered only for a notion written with per_group"
    return "larger games are not covered"
