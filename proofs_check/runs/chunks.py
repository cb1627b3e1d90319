"""Running the chunks of a long job: in this process, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from ctgtheory import InputError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress
from ctgtheory.support.errors import missing_extra, quoted
from ctgtheory.support.garbage import collect_seldom
from ctgtheory.support.options import option
from ctgtheory.support.unused_options import warn_of_unused

from .log import Log

C = TypeVar("C")  # a chunk
R = TypeVar("R")  # a chunk's result

_SECONDS_TO_CONNECT = 10
_QUEUED_PER_WORKER = 4  # enough that no worker waits for its next chunk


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


class WorkerLost(MemoryError):
    """A worker process died. The usual cause is that the system killed it for lack of memory."""


def run_chunks(
    kind: str,
    parameters: dict[str, Any],
    chunks: Sequence[str],
    work: Callable[[Any, str], Any],
    how: Running,
) -> dict[str, Any]:
    """Call `work(parameters, chunk)` for each chunk that the log does not hold yet.

    Parameters and results must be JSON without floats, so that they come back from a log unchanged.

    Args:
        kind: The sort of job, such as `census`. A log of another sort is refused.
        parameters: All that the results depend on. A log of other parameters is refused.
        chunks: The names of the chunks.
        work: Gives one chunk's result.
        how: The workers, the log and the time limit.

    Returns:
        Each chunk's result, in the order of `chunks`. Those that there was no time for are missing.
    """
    deadline = Deadline(how.timeout)
    if how.scheduler is not None and how.jobs > 1:
        warn_of_unused([option("jobs")], "the scheduler's workers do the work")
    work_on = partial(work, parameters)
    results: dict[str, Any] = {}
    with ExitStack() as stack:
        log = None
        if how.log is not None:
            log = stack.enter_context(Log(how.log, kind, parameters))
            results.update(log.results)

        waiting = [chunk for chunk in chunks if chunk not in results]
        if how.scheduler is not None and waiting:
            finished = _on_cluster(work_on, waiting, how.scheduler, deadline)
        else:
            finished = as_finished(work_on, waiting, min(how.jobs, len(waiting)), deadline)
        stack.enter_context(closing(finished))  # this stops the workers, however the loop ends

        try:
            for chunk, result in finished:
                results[chunk] = result
                if log is not None:
                    log.record(chunk, result)
                if how.progress:
                    how.progress(len(results), len(chunks))
        except WorkerLost as lost:
            if log is None:
                raise
            raise WorkerLost(f"{lost}; the finished chunks are in the log, so the same run resumes") from None
    return {chunk: results[chunk] for chunk in chunks if chunk in results}


def as_finished(
    work: Callable[[C], R], chunks: Iterable[C], jobs: int, deadline: Deadline
) -> Generator[tuple[C, R], None, None]:
    """Yield each chunk with its result as soon as it is done, until the deadline.

    Chunks are taken from the iterable only as workers become free, so there may be any number of them.

    Args:
        work: Gives one chunk's result. For more than one job, it and the chunks must survive pickling.
        chunks: The pieces of work.
        jobs: How many processes work at once. One job runs in this process.
        deadline: When to stop.

    Raises:
        WorkerLost: If a worker process dies.
    """
    with suppress(OutOfTime, TimeoutError):
        if jobs > 1:
            yield from _on_cores(work, chunks, jobs, deadline)
        else:
            yield from _in_this_process(work, chunks, deadline)


def _in_this_process(
    work: Callable[[C], R], chunks: Iterable[C], deadline: Deadline
) -> Generator[tuple[C, R], None, None]:
    for chunk in chunks:
        with deadline.enforced():
            result = work(chunk)
        yield chunk, result


def _on_cores(
    work: Callable[[C], R], chunks: Iterable[C], jobs: int, deadline: Deadline
) -> Generator[tuple[C, R], None, None]:
    context = multiprocessing.get_context("spawn")
    workers_end, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, initializer=_start_worker, initargs=(workers_end,))
    not_started = iter(chunks)
    chunk_of: dict[Future[R], C] = {}
    # The pipe is closed before the pool is, so the pool does not wait for the chunks that are under way.
    with pool, workers_end, our_end:
        try:
            while deadline.remaining:
                room = jobs * _QUEUED_PER_WORKER - len(chunk_of)
                for chunk in islice(not_started, room):
                    chunk_of[pool.submit(work, chunk)] = chunk
                if not chunk_of:
                    return
                done, _ = wait(chunk_of, timeout=deadline.left, return_when=FIRST_COMPLETED)
                for future in done:
                    yield chunk_of.pop(future), future.result()
        except BrokenProcessPool:
            raise WorkerLost("a worker died, perhaps for lack of memory") from None


def _start_worker(pipe: Any) -> None:
    collect_seldom()
    _exit_when_closed(pipe)


def _exit_when_closed(pipe: Any) -> None:
    """Make this worker exit once the pipe's other end closes. That happens even if the main process is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()  # nothing is ever sent, so this returns only when the pipe closes
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to handle
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(
    work: Callable[[C], R], chunks: Sequence[C], address: str, deadline: Deadline
) -> Generator[tuple[C, R], None, None]:
    try:
        import distributed
    except ImportError:
        raise missing_extra(option("scheduler"), "cluster") from None

    seconds_to_connect = max(0.1, min(_SECONDS_TO_CONNECT, deadline.remaining))
    try:
        client = distributed.Client(address, timeout=seconds_to_connect, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {str(error)[:120]}") from None

    with client, suppress(OutOfTime, TimeoutError):
        futures = client.map(work, chunks, pure=False)
        chunk_of = dict(zip(futures, chunks, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop, timeout=deadline.left):
            if future.status == "cancelled":
                raise WorkerLost(f"the scheduler at {quoted(address)} is gone")
            try:
                result = future.result()
            except distributed.KilledWorker:
                # The scheduler has already run this chunk again on other workers, by default three times.
                raise WorkerLost("a worker died, perhaps for lack of memory") from None
            yield chunk_of[future], result
