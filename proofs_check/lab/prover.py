"""Which argument proves a property, and for how many travellers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.z3_terms import Term

from ..symbolic.protocol import SymbolicProtocol
from ..verdicts import Verdict
from .asking import GIVEN_BALANCE, Attempt, attempt
from .properties import Property, as_property
from .properties.registry import WELL_DEFINED
from .questions import Question
from .results import Result, refutation, setting_text
from .trials import Counterexample

BALANCED = as_property("budget-balanced")

_EFFORT = 60  # for a query, where no time limit is given
_QUICK_EFFORT = 3  # for a query that was not asked for: a lemma, or all games of one size
_BOUNDED_TRAVELLERS = 4
_NOT_LOCAL = "larger games are covered only for a notion written with per_group"


class Prover:
    """Proves or refutes properties of one protocol with Z3. Each series of questions is asked once.

    Args:
        symbolic: The protocol.
        capacity: The size of the largest group.
        travellers: How far to go where no proof covers every number; None for as far as is quick.
        sampled: Gives a counterexample that is already known, so that only smaller ones are looked for.
        only_where: Conditions on the parameters. With these the prover only tries quickly for a proof.
    """

    def __init__(
        self,
        symbolic: SymbolicProtocol,
        capacity: int,
        travellers: int | None = None,
        sampled: Callable[[Property], Counterexample | None] = lambda _: None,
        only_where: Sequence[Term] = (),
    ) -> None:
        self.symbolic, self.capacity, self.travellers = symbolic, capacity, travellers
        self.setting = setting_text(symbolic.protocol, capacity, symbolic.domain)
        self.attempts: dict[str, Attempt] = {}
        self._sampled, self._only_where = sampled, only_where

    def result(self, asked: Property) -> Result:
        """Proved, refuted or unknown."""
        if asked.is_local:
            return self._by_own_questions(asked)
        if self._sampled(asked) is None and (general := self.for_any_number(asked)) is not None:
            return general
        if asked.stronger is not None and not asked.stronger.is_local:
            implied = self._from_stronger(asked, asked.stronger)
            if implied is not None and implied.travellers == self._bound and self._sampled(asked) is None:
                return implied
        return self._by_own_questions(asked)

    def for_any_number(self, asked: Property) -> Result | None:
        """The result of an argument that covers every number of travellers, if one goes through."""
        if asked.is_local:
            return self._by_own_questions(asked) or None
        if reason := asked.by_moves_alone(self.capacity):
            return self._proved(asked, {}, None, reason)
        stronger = asked.stronger
        implied = self._from_stronger(asked, stronger) if stronger and stronger.is_local else None
        return self._by_lemma(asked) if implied is None else implied

    @property
    def _bound(self) -> int:
        return self.travellers or _BOUNDED_TRAVELLERS

    def _from_stronger(self, asked: Property, other: Property) -> Result | None:
        stronger = self._by_own_questions(other)
        if stronger.verdict != Verdict.PROVED:
            return None
        return replace(stronger, property=asked.name, reason=f"follows from {stronger.property}")

    def _by_lemma(self, asked: Property) -> Result | None:
        symbolic = self.symbolic
        if not asked.lemmas(self.capacity, symbolic.domain, ()) or not self._attempt(WELL_DEFINED).is_proof:
            return None  # that attempt also finds every column that is read
        for lemma in asked.lemmas(self.capacity, symbolic.domain, symbolic.columns):
            if lemma.name not in self.attempts:
                effort = self._effort if self.travellers else _QUICK_EFFORT
                self.attempts[lemma.name] = self._ask(lemma.questions(symbolic, self.capacity), effort)
            if (tried := self.attempts[lemma.name]).is_proof:
                return self._proved(asked, {lemma.name: tried}, None, f"follows from a {lemma.name}")
        return None

    def _by_own_questions(self, asked: Property) -> Result:
        tried = self._attempt(asked)
        if tried.counterexample is not None:
            is_least = tried.covered + 1 >= len(tried.counterexample.game.travellers)
            reason = f"none has fewer travellers{asked.assumed_names}" if is_least else ""
            return refutation(asked, tried.counterexample, self.setting, reason)
        is_far_enough = not self.travellers and tried.covered >= max(self.capacity, 3)
        if not asked.is_local and (tried.obstacle is None or is_far_enough):
            limit = _NOT_LOCAL if asked.assumed_names else "larger games are not covered"
            return self._proved(asked, {asked.name: tried}, tried.covered, tried.obstacle or limit)
        if tried.obstacle is not None:
            return self._unknown(asked, tried.obstacle, tried.gave_up)
        return self._proved(asked, {asked.name: tried}, None, asked.qualifier)

    @property
    def _effort(self) -> float:
        if self._only_where:
            return _QUICK_EFFORT
        return _EFFORT if self.symbolic.deadline.seconds is None else math.inf

    def _attempt(self, asked: Property) -> Attempt:
        if asked.name in self.attempts:
            return self.attempts[asked.name]
        known, effort = self._sampled(asked), self._effort
        most = None if known is None else len(known.game.travellers) - 1
        if not asked.is_local:
            most = self._bound if most is None else min(most, self._bound)
            effort = effort if self.travellers else _QUICK_EFFORT
        questions = asked.questions(self.symbolic, self.capacity, most)
        tried = self._ask(questions, effort, None if self._only_where else asked)
        if tried.is_proof and most is not None:
            tried.covered = most
        tried.counterexample = tried.counterexample or known
        self.attempts[asked.name] = tried
        return tried

    def _ask(self, questions: Iterable[Question], effort: float, refuting: Property | None = None) -> Attempt:
        with suppress(OutOfTime), self.symbolic.deadline.enforced():
            return attempt(
                self.symbolic,
                questions,
                effort,
                refuting=refuting,
                assumed=self._only_where,
                is_balanced=lambda: bool(self._by_own_questions(BALANCED)),
            )
        return Attempt(obstacle=self.symbolic.deadline.reason)

    def _unknown(self, asked: Property, reason: str, gave_up: bool = False) -> Result:
        return Result(asked.name, Verdict.UNKNOWN, self.setting, None, reason, gave_up=gave_up)

    def _proved(
        self, asked: Property, steps: dict[str, Attempt], travellers: int | None, reason: str
    ) -> Result:
        """No proof counts unless the function gives shares for all costs in the domain."""
        defined = self._attempt(WELL_DEFINED)
        if defined.counterexample is not None:
            return self._unknown(
                asked,
                "Z3 found no counterexample where the function gives shares, but it can divide by zero "
                f"(the property {WELL_DEFINED.name} shows the game): {defined.counterexample.story}",
            )
        if defined.obstacle is not None:
            return self._unknown(asked, defined.obstacle, defined.gave_up)
        if any(query.case == GIVEN_BALANCE for step in steps.values() for query in step.queries):
            steps = steps | {BALANCED.name: self._attempt(BALANCED)}
        queries = {name: tuple(step.queries) for name, step in steps.items() if step.queries}
        size = "any number of travellers"
        if travellers is not None:
            size = f"ONLY up to {travellers} travellers{asked.assumed_names}"
        return Result(
            asked.name, Verdict.PROVED, f"{size}; {self.setting}", travellers, reason, None, queries
        )
