"""Running a job's chunks: here, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ctgtheory import InputError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress
from ctgtheory.support.errors import missing_extra, quoted

from .log import Log

Work = Callable[[str], Any]
Finished = Generator[tuple[str, Any], None, None]

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Running:
    """How a long run is carried out. None of it changes the result.

    With `jobs` above 1 a script needs the usual `if __name__ == "__main__":`.

    Attributes:
        jobs: How many processes work at once on this machine.
        scheduler: The address of a Dask scheduler, whose workers do the work instead.
        log: A file that keeps each finished chunk. The same run resumes from it.
        timeout: Seconds, after which the unfinished chunks are unknown.
        progress: Called with the chunks done and the chunks in all.
    """

    jobs: int = 1
    scheduler: str | None = None
    log: PathLike | None = None
    timeout: float | None = None
    progress: Progress | None = None


def run_chunks(
    kind: str,
    parameters: dict[str, Any],
    chunks: Sequence[str],
    work: Callable[[Any, str], Any],
    how: Running,
) -> dict[str, Any]:
    """`work(parameters, chunk)` for each chunk, in their order; those that there was no time for are missing.

    Parameters and results are JSON without floats, so that they come back from a log unchanged.
    """
    deadline, one = Deadline(how.timeout), partial(work, parameters)
    with ExitStack() as stack:
        log = None if how.log is None else stack.enter_context(Log(how.log, kind, parameters))
        results = {} if log is None else dict(log.results)
        waiting = [chunk for chunk in chunks if chunk not in results]
        if how.scheduler is not None and waiting:
            finished = _on_cluster(one, waiting, how.scheduler, deadline)
        elif how.jobs > 1 and len(waiting) > 1:
            finished = _on_cores(one, waiting, min(how.jobs, len(waiting)), deadline)
        else:
            finished = _here(one, waiting, deadline)
        with suppress(OutOfTime, TimeoutError), closing(finished):
            for chunk, result in finished:
                results[chunk] = result
                if log is not None:
                    log.record(chunk, result)
                if how.progress:
                    how.progress(len(results), len(chunks))
    return {chunk: results[chunk] for chunk in chunks if chunk in results}


def _here(work: Work, chunks: Sequence[str], deadline: Deadline) -> Finished:
    for chunk in chunks:
        with deadline.enforced():
            result = work(chunk)
        yield chunk, result


def _on_cores(work: Work, chunks: Sequence[str], jobs: int, deadline: Deadline) -> Finished:
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with ProcessPoolExecutor(jobs, context, _end_with, (lifeline,)) as pool, lifeline, held:
        futures = {pool.submit(work, chunk): chunk for chunk in chunks}
        for future in as_completed(futures, deadline.left):
            yield futures[future], _result(future, BrokenProcessPool)


def _result(future: Any, lost: type[Exception]) -> Any:
    try:
        return future.result()
    except lost:
        raise InputError(
            "a worker died, perhaps for lack of memory; finished chunks are in the log, if any"
        ) from None


def _end_with(lifeline: Any) -> None:
    """A worker ends as soon as the driver lets go of the pipe, even if the driver was killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(work: Work, chunks: Sequence[str], address: str, deadline: Deadline) -> Finished:
    """The scheduler runs a lost worker's chunks again, by default up to three times."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    try:
        client = distributed.Client(
            address, timeout=max(0.1, min(_CONNECT_SECONDS, deadline.remaining)), set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {str(error)[:120]}") from None
    with client:
        futures = dict(zip(client.map(work, chunks, pure=False), chunks, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop, timeout=deadline.left):
            if future.status == "cancelled":
                raise InputError(
                    f"the scheduler at {quoted(address)} is gone; finished chunks are in the log, if any"
                )
            yield futures[future], _result(future, distributed.KilledWorker)
