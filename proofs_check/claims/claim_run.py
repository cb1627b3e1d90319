"""Putting one claim's verdict together from its tests, its proof and Coq's."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ctgtheory import Game, InputError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.exact import counted

from ..coq import CoqReport
from . import testing
from .cases import GAMES
from .claim import Claim, Conclusion, Method, Verdict
from .results import ClaimResult
from .testing import Failure, Fate, Plan, Report, Tally

USUAL_EXAMPLES = 100
"""With this many examples or more, the cases must refute every near miss. Fewer may miss one by chance."""


class ClaimRun:
    """What is known of one claim. It starts as unknown, since the time limit may end the work anywhere.

    Attributes:
        result: The claim's result so far.
        tally: The totals of its batches of cases, if it has any.
        failure: The first case that broke the claim.
        conclusion: What its proof came to, once that is finished.
    """

    def __init__(self, claim: Claim, deadline: Deadline, plan: Plan | None = None) -> None:
        self.claim = claim
        self.deadline = deadline
        self.result = ClaimResult(claim, Verdict.UNKNOWN, claim.expected)
        self.tally = None if plan is None else Tally(plan)
        self.failure: Failure | None = None
        self.conclusion: Conclusion | None = None
        self._batches_added = 0
        self._early_reports: dict[int, Report] = {}

    def _note(self, **fields: Any) -> None:
        self.result = replace(self.result, **fields)

    def add_report(self, number: int, report: Report) -> None:
        """Count a batch. They are counted in their own order, so that the number of workers changes no result."""
        if self.tally is None or self.failure is not None:
            return
        self._early_reports[number] = report
        while self.failure is None and self._batches_added in self._early_reports:
            report = self._early_reports.pop(self._batches_added)
            batch = self.tally.plan.batch(self._batches_added)
            self.tally.add(batch, report)
            self._batches_added += 1
            self.failure = report.failure
            if self.failure is None or (self.claim.is_false and self.failure.is_chosen):
                continue  # a case that was chosen to refute the claim is shown as it is
            with suppress(OutOfTime), self.deadline.enforced():
                self.failure = testing.smallest(self.tally.plan.cases, batch, self.failure)

    def finish(self) -> None:
        """Give the verdict, once all the work is done or the time is up."""
        if self.tally is not None:
            self._note_counts(self.tally)
            if self.failure is not None:
                self._refute(Method.TESTS, self.failure.fault, self.failure.text, self.result.suffix)
                return

        lacks_batches = self.tally is not None and self._batches_added < self.tally.plan.batch_count
        lacks_proof = self.claim.proof is not None and self.conclusion is None
        if lacks_batches or lacks_proof:
            self._note(scope=self.deadline.reason)
            return
        if self.tally is not None:
            self._judge_tests(self.tally)
        if self.conclusion is not None:
            self._add_proof(self.conclusion)

    def _note_counts(self, tally: Tally) -> None:
        cases = tally.plan.cases
        self._note(
            cases=tally.cases,
            met_premise=tally.met_premise,
            sides=tally.sides,
            false_variants={variant: variant in tally.refuted_variants for variant in cases.false_variants},
            drawn=tally.drawn(),
            kept_cases=tuple(tally.kept_cases),
            suffix=cases.kind.suffix,
        )

    def _judge_tests(self, tally: Tally) -> None:
        """No case broke the claim. That counts only if the cases could have."""
        noun = "distinct cases" if tally.are_distinct else "cases"
        scope = f"{tally.met_premise} of {tally.cases} {noun} met the premise, seed {tally.plan.seed}"
        covered = counted(tally.met_premise, "case")
        if tally.sides:
            split = ", ".join(f"{count} {side}" for side, count in tally.sides.items())
            scope += f"; {split}"
            covered += f" ({split})"
        self._note(scope=scope)
        if not tally.met_premise or not all(tally.sides.values()):
            return

        if self.result.unrefuted_variants:
            warning = f'the cases did NOT refute the near miss "{self.result.unrefuted_variants[0]}"'
            self._note(scope=f"{scope}; {warning}", reason=warning)
            if tally.plan.examples >= USUAL_EXAMPLES:
                self._note(has_weak_test=True)
                return
        self._note(verdict=Verdict.TESTED, evidence={Method.TESTS: covered})

    def _add_proof(self, found: Conclusion) -> None:
        if found.verdict == Verdict.UNKNOWN:
            scope = "; ".join(filter(None, [self.result.scope, f"not proved: {found.reason}"]))
            self._note(scope=scope, reason=found.reason)
        elif found.verdict == Verdict.REFUTED:
            text = None if found.game is None else GAMES.text(found.game)
            self._refute(found.method, found.reason or found.scope, text, GAMES.suffix)
        else:
            scope = found.scope
            if Method.TESTS in self.result.evidence:
                scope += f"; also tested on {self.result.met_premise}"
            self._note(
                verdict=found.verdict,
                scope=self._with_warning(scope),
                evidence={**self.result.evidence, found.method: found.scope},
                limit=found.limit,
            )

    def _with_warning(self, scope: str) -> str:
        """A proof's scope must not hide that the tests could not tell the claim from a near miss."""
        if self.result.met_premise and self.result.unrefuted_variants:
            return f"{scope}; the cases did NOT refute a near miss"
        return scope

    def add_coq(self, report: CoqReport) -> None:
        """Credit Coq's proof. A refutation stands, whoever found it: if Coq and Python disagree, that must show."""
        covered = report.covers(self.claim.id, self.claim.statement)
        if covered is None:
            return
        evidence = {**self.result.evidence, Method.COQ: covered.scope}
        if self.result.verdict == Verdict.REFUTED:
            if covered.verdict == Verdict.REFUTED:
                self._note(evidence=evidence)
        elif covered.verdict == Verdict.REFUTED:
            self._refute(Method.COQ, covered.scope, None, GAMES.suffix)
        else:
            expected = Verdict.REFUTED if self.claim.is_false else Verdict.PROVED
            scope = self._with_warning(covered.scope)
            self._note(verdict=Verdict.PROVED, expected=expected, scope=scope, evidence=evidence, limit="")

    def test_on(self, game: Game | PathLike, *, is_named: bool) -> None:
        """Check the claim on the user's own case alone. Only a claim that she named must apply to it."""
        cases = self.claim.cases
        if cases is None or (isinstance(game, Game) and cases.kind is not GAMES):
            raise InputError(f"the claim {self.claim.id} is not about a single game")
        self._note(expected=None if self.claim.is_false else Verdict.TESTED)
        case = cases.kind.read(game) if isinstance(game, str | os.PathLike) else game
        try:
            with self.deadline.enforced():
                fate, fault = testing.judged(cases, case)
        except OutOfTime:
            self._note(scope=self.deadline.reason)
            return

        self._note(cases=1, met_premise=int(fate is not Fate.MISSED_PREMISE))
        if fate is not Fate.CHECKED:
            why = f"its premise fails: {fault}" if fate is Fate.MISSED_PREMISE else fault
            self._note(scope=why, reason=fault, expected=Verdict.TESTED if is_named else None)
        elif fault is not None:
            self._refute(Method.TESTS, fault, cases.kind.text(case), cases.kind.suffix)
        else:
            evidence = {Method.TESTS: "this game"}
            self._note(verdict=Verdict.TESTED, scope="holds on this game", evidence=evidence)

    def _refute(self, method: Method, fault: str, counterexample: str | None, suffix: str) -> None:
        self._note(
            verdict=Verdict.REFUTED,
            scope=fault,
            reason=fault,
            evidence={method: fault},
            counterexample=counterexample,
            suffix=suffix,
            has_weak_test=False,
        )
