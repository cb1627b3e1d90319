"""Sharing out the work of `verify`. A step is one claim's proof, or one batch of its cases."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from ctgtheory.support.deadline import Deadline, Progress
from ctgtheory.support.z3_lock import uses_z3

from ..runs.chunks import as_finished
from .claim import Claim, Conclusion
from .claim_run import ClaimRun
from .drawing import Batch
from .register import CLAIMS
from .testing import Report, run_batch


class _Step(NamedTuple):
    """`batch` is None for the proof. `already_refuted` has the near misses that need no more tries."""

    id: str
    batch: Batch | None = None
    already_refuted: frozenset[str] = frozenset()


class _Worker(NamedTuple):
    """What a step needs. Another process gets no `claims` and no `deadline`: it is simply ended in time."""

    capacity: int | None
    keeps_cases: bool
    claims: Mapping[str, Claim] | None = None
    deadline: Deadline | None = None


def check_all(
    runs: Sequence[ClaimRun],
    deadline: Deadline,
    progress: Progress,
    *,
    capacity: int | None,
    keeps_cases: bool,
    jobs: int,
) -> None:
    """Do every step that there is time for, and give each run its verdict."""
    by_id = {run.claim.id: run for run in runs}
    if any(run.claim is not CLAIMS.get(id) for id, run in by_id.items()):
        jobs = 1  # another process finds a claim by its id, so it knows only the registered ones
    total = sum(_batch_count(run) + (run.claim.proof is not None) for run in runs)
    jobs = max(1, min(jobs, total))
    worker = _Worker(capacity, keeps_cases)
    if jobs == 1:
        worker = worker._replace(claims={run.claim.id: run.claim for run in runs}, deadline=deadline)

    with closing(as_finished(partial(_work, worker), _steps(runs), jobs, deadline)) as finished:
        for done, (step, found) in enumerate(finished, 1):
            if isinstance(found, Conclusion):
                by_id[step.id].conclusion = found
            elif step.batch is not None:
                by_id[step.id].add_report(step.batch.number, found)
            progress(done, total)
    if deadline.remaining:
        progress(1, 1)  # a refuted claim skips its remaining steps
    for run in runs:
        run.finish()


def _batch_count(run: ClaimRun) -> int:
    return 0 if run.tally is None else run.tally.plan.batch_count


def _steps(runs: Sequence[ClaimRun]) -> Iterator[_Step]:
    """The steps, made only as they are needed. Claims take turns on each batch, whose games and optima they share."""
    number = 0
    while runs:
        for run in runs:
            if run.tally is not None and number < _batch_count(run) and run.failure is None:
                yield _Step(run.claim.id, run.tally.plan.batch(number), frozenset(run.tally.refuted_variants))
            if number == 0 and run.claim.proof is not None and run.failure is None:
                yield _Step(run.claim.id)
        number += 1
        runs = [run for run in runs if number < _batch_count(run) and run.failure is None]


def _work(worker: _Worker, step: _Step) -> Report | Conclusion:
    claim = (worker.claims or CLAIMS)[step.id]
    deadline = worker.deadline or Deadline()
    if step.batch is None:
        assert claim.proof is not None
        return uses_z3(claim.proof)(worker.capacity, deadline)
    assert claim.cases is not None
    return run_batch(
        claim.cases, step.batch, deadline, already_refuted=step.already_refuted, keeps_text=worker.keeps_cases
    )
