"""Checking registered claims, on random cases or on one of the user's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ctgtheory import Game, InputError, LimitError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.support.deadline import Deadline, Progress
from ctgtheory.support.options import option
from ctgtheory.support.unused_options import warn_of_unused

from ..coq import COVERAGE, CoqStatus
from ..coq import check as check_coq
from ..lab.auditing import check_sizes
from .cases import GAMES, MANY_TRAVELLERS
from .claim import Claim
from .claim_run import USUAL_EXAMPLES, ClaimRun
from .register import CLAIMS, select
from .results import ClaimResult, Verification
from .scheduling import check_all
from .testing import Plan

__all__ = ["CLAIMS", "ClaimResult", "Verification", "verify"]


def verify(
    claims: str | Claim | Iterable[str | Claim] = (),
    *,
    game: Game | PathLike | None = None,
    examples: int = USUAL_EXAMPLES,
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
            For the paper's claims, Hypothesis draws the first thousand, and a seeded generator the rest.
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
    _check_request(game, examples, capacity, coq, travellers, jobs, keep_cases)
    named = select([claims] if isinstance(claims, str | Claim) else claims)
    deadline = Deadline(timeout)
    chosen = named or list(CLAIMS.values())
    if game is not None and not named:
        if not isinstance(game, Game):
            game = GAMES.read(game)
        chosen = [claim for claim in chosen if _applies_to_one_game(claim)]
    is_given = {
        "examples": examples != USUAL_EXAMPLES,
        "seed": seed != 0,
        "travellers": travellers is not None,
        "keep_cases": keep_cases,
        "capacity": capacity is not None,
        "jobs": jobs > 1,
    }
    for names, reason in _idle_options(chosen, has_game=game is not None):
        spelt = [_spelt(name) for name in names if is_given[name]]
        warn_of_unused(spelt, reason)
    uses_coq = coq or (coq is None and game is None and any(claim.id in COVERAGE for claim in chosen))
    steps = len(chosen) + uses_coq

    def report_part(done: int, total: int) -> None:
        if progress:
            progress(len(chosen) * done // total, steps)

    if game is None:
        runs = [ClaimRun(claim, deadline, _plan(claim, examples, seed, travellers)) for claim in chosen]
        check_all(runs, deadline, report_part, capacity=capacity, keeps_cases=keep_cases, jobs=jobs)
        if capacity is not None and not any(map(_may_follow_capacity, runs)):
            warn_of_unused(
                [option("capacity")], "none of these claims has a proof whose capacity can be chosen"
            )
    else:
        runs = [ClaimRun(claim, deadline) for claim in chosen]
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


def _check_request(
    game: Game | PathLike | None,
    examples: int,
    capacity: int | None,
    coq: bool | None,
    travellers: int | None,
    jobs: int,
    keep_cases: bool,
) -> None:
    check_sizes(1 if capacity is None else capacity, None)
    if examples < 0 or jobs < 1 or (travellers is not None and travellers < 1):
        raise InputError("the jobs and the travellers must be at least 1, and the examples at least 0")
    if travellers is not None and travellers > MANY_TRAVELLERS:
        raise LimitError(f"{travellers} travellers are past the limit of {MANY_TRAVELLERS} for a random game")
    if game is not None and (travellers is not None or keep_cases):
        raise InputError("with one game to check, no cases are drawn: leave out their size and their saving")
    if coq and game is not None:
        raise InputError("Coq's proofs are about all games, so they cannot be asked for one game")
    if coq and check_coq(timeout=0).status is CoqStatus.MISSING:
        raise InputError("Coq is not installed: on Debian or Ubuntu, apt install coq")


def _spelt(name: str) -> str:
    return option(name, flag="--save-cases") if name == "keep_cases" else option(name)


def _idle_options(chosen: list[Claim], has_game: bool) -> Iterator[tuple[list[str], str]]:
    """The options that these claims have no use for, and why."""
    if has_game:
        yield (
            ["examples", "seed", "capacity", "jobs"],
            "one game is checked, in place of random cases and proofs",
        )
        return
    if all(claim.cases is None for claim in chosen):
        yield ["examples", "seed", "travellers", "keep_cases"], "these claims draw no random cases"


def _may_follow_capacity(run: ClaimRun) -> bool:
    """Only a proof knows whether the capacity sets its reach, so one that did not finish may have done."""
    if run.claim.proof is None:
        return False
    return run.conclusion is None or run.conclusion.follows_capacity


def _applies_to_one_game(claim: Claim) -> bool:
    return claim.cases is not None and claim.cases.kind is GAMES and not claim.is_false


def _plan(claim: Claim, examples: int, seed: int, travellers: int | None) -> Plan | None:
    if claim.cases is None:
        return None
    return Plan(claim.cases, examples, seed, travellers, prefers_hypothesis=not claim.is_beyond_paper)
