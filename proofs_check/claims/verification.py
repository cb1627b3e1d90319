"""Checking registered claims, on random cases or on one of the user's."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ctgtheory import Game, InputError, LimitError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress
from ctgtheory.support.exact import counted
from ctgtheory.support.z3_lock import uses_z3

from ..coq import COVERAGE, CoqReport, CoqStatus
from ..coq import check as check_coq
from ..lab.auditing import check_sizes
from ..runs.chunks import Running, run_chunks
from . import testing
from .cases import GAMES, MANY_TRAVELLERS
from .claim import Cases, Claim, Conclusion, Method, Verdict
from .drawing import Batch
from .register import CLAIMS, select
from .results import ClaimResult, Verification

__all__ = ["CLAIMS", "ClaimResult", "Verification", "verify"]

_PROOF = "proof"


def verify(
    claims: str | Claim | Iterable[str | Claim] = (),
    *,
    game: Game | PathLike | None = None,
    examples: int = 100,
    seed: int = 0,
    capacity: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    coq: bool | None = False,
    travellers: int | None = None,
    jobs: int = 1,
    keep_cases: bool = False,
) -> Verification:
    """Check the paper's claims, its errata, and the results that go beyond it.

    Args:
        claims: Ids from `CLAIMS`, topics such as `"theorems"`, or the start of several ids. By default all.
        game: Check on this game or file alone, in place of random cases and proofs.
        examples: How many random cases to draw for each claim. A claim whose cases are slow draws fewer.
        seed: The seed of the random cases.
        capacity: The largest group that Z3's proofs about protocols cover. By default 4, or 3 where slow.
        timeout: Seconds for all the claims together. Those not reached are `unknown`.
        progress: Called with the claims done and the claims in all.
        coq: Whether to check the Coq proofs too, which cover every capacity. None uses Coq if it is installed,
            as `ctg verify` does, and True insists. The first check on a machine compiles them, which is slow.
        travellers: The most travellers in a random game; by default about 6. A check that tries every matching
            stays smaller, and each result's `drawn` has the sizes.
        jobs: How many processes work at once. It changes no result. With more than one, a script needs the
            usual `if __name__ == "__main__":`.
        keep_cases: Whether each result keeps the cases that it was checked on, in `kept_cases`.

    Returns:
        One result for each claim.

    Raises:
        InputError: A name is unknown, `game` is given for a claim that is not about a single game, or
            `coq` is True and either Coq is not installed or `game` is given.
        LimitError: The capacity or the number of travellers is past its limit.

    >>> verify("externality-RSIE", examples=5, capacity=2)["externality-RSIE"].verdict
    'proved'
    """
    check_sizes(1 if capacity is None else capacity, None)
    if examples < 0 or jobs < 1 or (travellers is not None and travellers < 1):
        raise InputError("the jobs and the travellers must be at least 1, and the examples at least 0")
    if travellers is not None and travellers > MANY_TRAVELLERS:
        raise LimitError(f"{travellers} travellers are past the limit of {MANY_TRAVELLERS} for a random game")
    if game is not None and (travellers is not None or keep_cases):
        raise InputError("with one game to check, no cases are drawn: leave out their size and their saving")
    named, deadline = select([claims] if isinstance(claims, str | Claim) else claims), Deadline(timeout)
    chosen = named or list(CLAIMS.values())
    if coq and game is not None:
        raise InputError("Coq's proofs are about all games, so they cannot be asked for one game")
    if coq and check_coq(timeout=0).status is CoqStatus.MISSING:
        raise InputError("Coq is not installed: on Debian or Ubuntu, apt install coq")
    uses_coq = coq or (coq is None and game is None and any(claim.id in COVERAGE for claim in chosen))
    if game is not None and not named:
        game = game if isinstance(game, Game) else GAMES.read(game)
        chosen = [
            claim for claim in chosen if claim.cases and claim.cases.kind is GAMES and not claim.is_false
        ]
    runs = [_ClaimRun(claim, deadline, is_on_one_game=game is not None) for claim in chosen]
    steps = len(chosen) + uses_coq

    def report_part(done: int, total: int) -> None:
        if progress:
            progress(len(chosen) * done // total, steps)

    if game is None:
        asked = {"examples": examples, "seed": seed, "travellers": travellers, "capacity": capacity}
        _check_all(runs, asked | {"keep_cases": keep_cases}, jobs, deadline, report_part)
    else:
        for done, run in enumerate(runs, 1):
            run.test_on(game, is_named=bool(named))
            report_part(done, len(runs))
    report = None
    if uses_coq:  # last, so that compiling does not use up the other checks' time
        report = check_coq(deadline.left)
        for run in runs:
            run.add_coq(report)
        if progress:
            progress(steps, steps)
    return Verification(tuple(run.result for run in runs), seed, report, needs_coq=bool(coq))


def _check_all(
    runs: list[_ClaimRun], asked: dict[str, Any], jobs: int, deadline: Deadline, progress: Progress
) -> None:
    """Each batch of cases and each proof is a chunk of work, named by its claim's id and its number."""
    claims = {run.claim.id: run.claim for run in runs}
    steps = [(id, step) for id, claim in claims.items() for step in _steps(claim, asked)]
    # Claims take turns on each batch, whose games and optima they share.
    chunks = [f"{id} {step}" for id, step in sorted(steps, key=lambda s: 0 if s[1] == _PROOF else int(s[1]))]
    if any(claim is not CLAIMS.get(id) for id, claim in claims.items()):
        jobs = 1  # another process finds a claim by its id
    here = {"claims": claims, "deadline": deadline} if jobs == 1 else {}
    how = Running(jobs, timeout=deadline.left, progress=progress)
    done = run_chunks("verify", {**asked, **here, "refuted": set()}, chunks, _work, how)
    for run in runs:
        run.gather({step: done.get(f"{run.claim.id} {step}") for step in _steps(run.claim, asked)}, asked)


def _batches(claim: Claim, asked: Mapping[str, Any]) -> list[Batch]:
    if claim.cases is None:
        return []
    return testing.batches(claim.cases, asked["examples"], asked["seed"], asked["travellers"])


def _steps(claim: Claim, asked: Mapping[str, Any]) -> list[str]:
    return [*(str(batch.number) for batch in _batches(claim, asked)), *([_PROOF] if claim.proof else [])]


def _work(asked: Mapping[str, Any], chunk: str) -> testing.Report | Conclusion | None:
    id, step = chunk.rsplit(" ", 1)
    claim, deadline = asked.get("claims", CLAIMS)[id], asked.get("deadline") or Deadline()
    if id in asked["refuted"]:
        return None
    if step == _PROOF:
        found: Conclusion = uses_z3(claim.proof)(asked["capacity"], deadline)
        return found
    batch = _batches(claim, asked)[int(step)]
    report = testing.run_batch(claim.cases, batch, deadline, keeps_text=asked["keep_cases"])
    if report.failure:
        asked["refuted"].add(id)
    return report


class _ClaimRun:
    """What is known of one claim. It starts as unknown, since the time limit may end the work anywhere."""

    def __init__(self, claim: Claim, deadline: Deadline, *, is_on_one_game: bool) -> None:
        on_one_game = None if claim.is_false else Verdict.TESTED
        self.claim, self.deadline = claim, deadline
        self.result = ClaimResult(claim, Verdict.UNKNOWN, on_one_game if is_on_one_game else claim.expected)

    def note(self, **fields: Any) -> None:
        self.result = replace(self.result, **fields)

    def gather(self, steps: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
        """A step that was not finished is None."""
        if self.claim.cases is not None:
            self._add_tests(self.claim.cases, steps, asked)
        if self.result.verdict == Verdict.REFUTED:
            return
        if any(found is None for found in steps.values()):
            self.note(verdict=Verdict.UNKNOWN, scope=self.deadline.reason, evidence={})
        elif _PROOF in steps:
            self._conclude(steps[_PROOF])

    def _add_tests(self, cases: Cases[Any], steps: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
        reports, failure = [], None
        for batch in _batches(self.claim, asked):
            if failure is None and (report := steps[str(batch.number)]) is not None:
                reports.append(report)
                if (failure := report.failure) is not None:
                    with suppress(OutOfTime), self.deadline.enforced():
                        failure = testing.smallest(cases, batch, failure)
        self.note(**testing.added_up(cases, reports, asked["seed"], asked["travellers"]))
        if failure is not None:
            self._refute(Method.TESTS, failure.fault, failure.text, cases.kind.suffix)
            return
        met, sides = self.result.met_premise, self.result.sides
        scope = f"{met} of {self.result.cases} distinct cases met the premise, seed {asked['seed']}"
        split = ", ".join(f"{count} {side}" for side, count in sides.items())
        self.note(scope=scope + (f"; {split}" if split else ""))
        if met and all(sides.values()):
            covered = counted(met, "case") + (f" ({split})" if split else "")
            self.note(verdict=Verdict.TESTED, evidence={Method.TESTS: covered})

    def add_coq(self, report: CoqReport) -> None:
        """A refutation stands, whoever found it: if Coq and Python disagree, that must show."""
        result, covered = self.result, report.covers(self.claim.id, self.claim.statement)
        if covered is None:
            return
        evidence = {**result.evidence, Method.COQ: covered.scope}
        if result.verdict == Verdict.REFUTED:
            if covered.verdict == Verdict.REFUTED:
                self.note(evidence=evidence)
        elif covered.verdict == Verdict.REFUTED:
            self._refute(Method.COQ, covered.scope, None, GAMES.suffix)
        else:
            expected = Verdict.REFUTED if self.claim.is_false else Verdict.PROVED
            self.note(verdict=Verdict.PROVED, expected=expected, scope=covered.scope, evidence=evidence)
            self.note(limit="")

    def test_on(self, game: Game | PathLike, *, is_named: bool) -> None:
        cases = self.claim.cases
        if cases is None or (isinstance(game, Game) and cases.kind is not GAMES):
            raise InputError(f"the claim {self.claim.id} is not about a single game")
        case = cases.kind.read(game) if isinstance(game, str | os.PathLike) else game
        try:
            with self.deadline.enforced():
                fate, fault = testing.judged(cases, case)
        except OutOfTime:
            self.note(scope=self.deadline.reason)
            return
        self.note(cases=1, met_premise=int(fate is not testing.Fate.MISSED_PREMISE))
        if fate is not testing.Fate.CHECKED:
            why = f"its premise fails: {fault}" if fate is testing.Fate.MISSED_PREMISE else fault
            self.note(scope=why, reason=fault, expected=Verdict.TESTED if is_named else None)
        elif fault is not None:
            self._refute(Method.TESTS, fault, cases.kind.text(case), cases.kind.suffix)
        else:
            self.note(
                verdict=Verdict.TESTED, scope="holds on this game", evidence={Method.TESTS: "this game"}
            )

    def _conclude(self, found: Conclusion) -> None:
        result = self.result
        if found.verdict == Verdict.UNKNOWN:
            scope = "; ".join(filter(None, [result.scope, f"not proved: {found.reason}"]))
            self.note(scope=scope, reason=found.reason)
        elif found.verdict == Verdict.REFUTED:
            text = None if found.game is None else GAMES.text(found.game)
            self._refute(found.method, found.reason or found.scope, text, GAMES.suffix)
        else:
            tested = f"; also tested on {result.met_premise}" if Method.TESTS in result.evidence else ""
            evidence = {**result.evidence, found.method: found.scope}
            self.note(verdict=found.verdict, scope=found.scope + tested, evidence=evidence, limit=found.limit)

    def _refute(self, method: Method, fault: str, counterexample: str | None, suffix: str) -> None:
        self.note(
            verdict=Verdict.REFUTED,
            scope=fault,
            reason=fault,
            evidence={method: fault},
            counterexample=counterexample,
            suffix=suffix,
        )
