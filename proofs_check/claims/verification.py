"""Checking registered claims, on random cases or on one of the user's."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from ctgtheory import Game, InputError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress
from ctgtheory.support.exact import counted
from ctgtheory.support.z3_lock import uses_z3

from ..coq import COVERAGE, CoqReport, CoqStatus
from ..coq import check as check_coq
from ..lab.auditing import check_sizes
from ..sampling import sample, smallest_failing
from .cases import GAMES
from .checks import first
from .claim import Cases, Claim, Conclusion, Method, Verdict
from .register import CLAIMS, select
from .results import ClaimResult, Verification

__all__ = ["CLAIMS", "ClaimResult", "Verification", "verify"]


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
) -> Verification:
    """Check the paper's claims, its errata, and the results that go beyond it.

    Args:
        claims: Ids from `CLAIMS`, or the start of several, such as `"erratum"`. By default all.
        game: Check on this game or file alone, in place of random cases and proofs.
        examples: How many random cases to draw for each claim. A claim whose cases are slow draws fewer.
        seed: The seed of the random cases.
        capacity: The largest group that Z3's proofs about protocols cover. By default 4, or 3 where slow.
        timeout: Seconds for all the claims together. Those not reached are `unknown`.
        progress: Called with the claims done and the claims in all.
        coq: Whether to check the Coq proofs too, which cover every capacity. None uses Coq if it is installed,
            as `ctg verify` does, and True insists. The first check on a machine compiles them, which is slow.

    Returns:
        One result for each claim.

    Raises:
        InputError: A name is unknown, `game` is given for a claim that is not about a single game, or
            `coq` is True and either Coq is not installed or `game` is given.
        LimitError: The capacity is past the provers' limit.

    >>> verify("externality-RSIE", examples=5, capacity=2)["externality-RSIE"].verdict
    'proved'
    """
    check_sizes(1 if capacity is None else capacity, None)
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
    draw = cache(sample)  # drawing is slower than most checks, and claims share strategies
    runs, steps = [], len(chosen) + uses_coq
    for claim in chosen:
        run = _ClaimRun(claim, deadline, is_on_one_game=game is not None)
        try:
            with deadline.enforced():
                if game is not None:
                    run.test_on(game, is_named=bool(named))
                else:
                    run.test(draw, examples, seed)
                    run.prove(capacity)
        except OutOfTime:
            if run.result.verdict != Verdict.REFUTED:
                run.note(verdict=Verdict.UNKNOWN, scope=deadline.reason, evidence={})
        runs.append(run)
        if progress:
            progress(len(runs), steps)
    report = None
    if uses_coq:  # last, so that compiling does not use up the other checks' time
        report = check_coq(deadline.left)
        for run in runs:
            run.add_coq(report)
        if progress:
            progress(steps, steps)
    return Verification(tuple(run.result for run in runs), seed, report, needs_coq=bool(coq))


class _ClaimRun:
    """The check of one claim. `result` is kept up to date, since the time limit may end it anywhere."""

    def __init__(self, claim: Claim, deadline: Deadline, *, is_on_one_game: bool) -> None:
        on_one_game = None if claim.is_false else Verdict.TESTED
        self.claim, self.deadline = claim, deadline
        self.result = ClaimResult(claim, Verdict.UNKNOWN, on_one_game if is_on_one_game else claim.expected)
        self._tried: set[str] = set()

    def note(self, **fields: Any) -> None:
        self.result = replace(self.result, **fields)

    def test(self, draw: Callable[..., list[Any]], examples: int, seed: int) -> None:
        if (cases := self.claim.cases) is None:
            return
        self.note(
            sides=dict.fromkeys(cases.sides, 0), false_variants=dict.fromkeys(cases.false_variants, False)
        )
        if any(self._counts_and_fails(cases, case) for case in cases.known()):
            return
        if cases.strategy is not None:
            count = max(1, round(examples * cases.part))
            if any(self._counts_and_fails(cases, case) for case in draw(cases.strategy, count, seed)):
                # The same seed meets the same case again, and this time shrinks it.
                smallest_failing(
                    cases.strategy,
                    lambda case: _unmet_premise(cases, case) is None and self._fails(cases, case),
                    count,
                    seed,
                )
                return
        met, sides = self.result.met_premise, self.result.sides
        scope = f"{met} of {self.result.cases} distinct cases met the premise, seed {seed}"
        split = ", ".join(f"{count} {side}" for side, count in sides.items())
        self.note(scope=scope + (f"; {split}" if split else ""))
        if met and all(sides.values()):
            covered = counted(met, "case") + (f" ({split})" if split else "")
            self.note(verdict=Verdict.TESTED, evidence={Method.TESTS: covered})

    @uses_z3
    def prove(self, capacity: int | None) -> None:
        if self.claim.proof is not None and self.result.verdict != Verdict.REFUTED:
            self._conclude(self.claim.proof(capacity, self.deadline))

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

    def test_on(self, game: Game | PathLike, *, is_named: bool) -> None:
        cases = self.claim.cases
        if cases is None or (isinstance(game, Game) and cases.kind is not GAMES):
            raise InputError(f"the claim {self.claim.id} is not about a single game")
        case = cases.kind.read(game) if isinstance(game, str | os.PathLike) else game
        self.note(cases=1)
        if (unmet := _unmet_premise(cases, case)) is not None:
            expected = Verdict.TESTED if is_named else None
            self.note(scope=f"its premise fails: {unmet}", reason=unmet, expected=expected)
            return
        self.note(met_premise=1)
        if not self._fails(cases, case):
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
            self.note(verdict=found.verdict, scope=found.scope + tested, evidence=evidence)

    def _refute(self, method: Method, fault: str, counterexample: str | None, suffix: str) -> None:
        self.note(
            verdict=Verdict.REFUTED,
            scope=fault,
            reason=fault,
            evidence={method: fault},
            counterexample=counterexample,
            suffix=suffix,
        )

    def _fails(self, cases: Cases[Any], case: Any) -> bool:
        self.deadline.check()
        if (fault := cases.fault(case)) is not None:
            self._refute(Method.TESTS, fault, cases.kind.text(case), cases.kind.suffix)
        return fault is not None

    def _counts_and_fails(self, cases: Cases[Any], case: Any) -> bool:
        """A case that was tried before is neither tried nor counted again."""
        if (text := cases.kind.text(case)) in self._tried:
            return False
        self._tried.add(text)
        result, meets_premise = self.result, _unmet_premise(cases, case) is None
        self.note(cases=result.cases + 1, met_premise=result.met_premise + meets_premise)
        if not meets_premise:
            return False
        if self._fails(cases, case):
            return True
        self.note(
            sides={side: count + cases.sides[side](case) for side, count in result.sides.items()},
            false_variants={
                variant: is_refuted or cases.false_variants[variant](case) is not None
                for variant, is_refuted in result.false_variants.items()
            },
        )
        return False


def _unmet_premise(cases: Cases[Any], case: Any) -> str | None:
    return first(premise(case) for premise in cases.premises)
