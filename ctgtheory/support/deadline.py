"""Time limits that stop the work, whether it is in Python or inside a solver."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Generic, TypeVar

from . import alarm
from .alarm import OutOfTime as OutOfTime

T = TypeVar("T")

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""

_SECONDS_BETWEEN_CHECKS = 0.2
_SECONDS_BETWEEN_INTERRUPTS = 0.005


class Deadline:
    """A moment some seconds from now. With None for the seconds, it never comes."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = seconds
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        """The seconds left, down to 0. Without a limit, infinity."""
        return max(0.0, self._end - time.monotonic())

    @property
    def left(self) -> float | None:
        """The seconds left, in the form of another function's `timeout`: None if there is no limit."""
        return None if self.seconds is None else self.remaining

    @property
    def reason(self) -> str:
        """Why the work stopped, for a message."""
        if self.seconds is None:
            return "stopped"
        return f"the time limit of {self.seconds:g} s was hit"

    def check(self) -> None:
        """Raise `OutOfTime` if the time is up."""
        if self.remaining == 0:
            raise OutOfTime

    def sooner(self, seconds: float) -> Deadline:
        """The earlier of this deadline and one that many seconds from now."""
        return Deadline(min(seconds, self.remaining))

    @contextmanager
    def as_timeout_error(self) -> Iterator[None]:
        """A block that ends with `TimeoutError` at this deadline, for a result that cannot say "unknown"."""
        try:
            yield
        except OutOfTime:
            if self.remaining > 0:  # so it is a caller's deadline that has passed
                raise
            raise TimeoutError(self.reason) from None

    def enforced(self) -> AbstractContextManager[None]:
        """A block in which any Python code gets `OutOfTime` at the deadline, and nothing can swallow Ctrl-C.

        This needs an alarm signal, and so the main thread of a Unix process. Elsewhere only the calls of `check` and
        the solvers' own limits apply.
        """
        self.check()
        return alarm.Alarm(self.remaining)

    def run(self, work: Callable[[], T], interrupt: Callable[[], object]) -> T:
        """Run a solver that is not written in Python, and stop it on Ctrl-C or at the deadline.

        Signals do not reach such a solver. So it runs in another thread, while this one waits and watches the time.

        Args:
            work: Runs the solver.
            interrupt: Asks the solver to stop. It may be called many times.

        Returns:
            What `work` returns. What it raises is raised here.
        """
        self.check()
        job = _SolverJob(work, interrupt)
        try:
            try:
                threading.Thread(target=job.run, daemon=True).start()
                while not job.wait(min(self.remaining, _SECONDS_BETWEEN_CHECKS)):
                    self.check()
            finally:
                job.wind_down()
        finally:
            job.wind_down()  # again, since a signal may raise just before the first call starts
        return job.result()


class _SolverJob(Generic[T]):
    """One call of a solver, shared by the thread that runs it and the thread that waits.

    It uses bare locks. A signal's handler can raise in the middle of `Event.wait` or `Thread.join`, which are
    written in Python, and leave the event locked for ever or the thread marked as ended.
    """

    _result: T

    def __init__(self, work: Callable[[], T], interrupt: Callable[[], object]) -> None:
        self._work = work
        self._interrupt = interrupt
        self._error: BaseException | None = None
        self._is_over = False
        # Whoever takes this first decides: the solver's thread by starting the work, or the waiting one by
        # calling it off.
        self._right_to_start = threading.Lock()
        self._held_until_over = threading.Lock()
        self._held_until_over.acquire()

    def run(self) -> None:
        """Do the work, unless it has been called off. This is for the solver's thread."""
        if not self._right_to_start.acquire(blocking=False):
            return
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        self._is_over = True
        self._held_until_over.release()

    def wait(self, seconds: float) -> bool:
        """Whether the work ends within this time."""
        return self._held_until_over.acquire(timeout=seconds)

    def wind_down(self) -> None:
        """Return once the other thread has left the solver, or will never enter it. The caller may then free it.

        `alarm.py` knows this method by its name, and raises nothing inside it.
        """
        if self._right_to_start.acquire(blocking=False):
            self._is_over = True
        while not self._is_over:
            with suppress(KeyboardInterrupt):
                self._interrupt()
                time.sleep(_SECONDS_BETWEEN_INTERRUPTS)

    def result(self) -> T:
        """What the work returned. If it raised an error, so does this."""
        if self._error is not None:
            raise self._error
        return self._result
