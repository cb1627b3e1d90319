"""Time limits that stop the work, whether it is in Python or inside a solver."""

from __future__ import annotations

import ctypes
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""


class OutOfTime(BaseException):
    """Not an `Exception`, so that no handler in a protocol or a library takes it for a failure."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = seconds
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def left(self) -> float | None:
        """What remains, as another function's `timeout`."""
        return None if self.seconds is None else self.remaining

    @property
    def reason(self) -> str:
        return f"the time limit of {self.seconds:g} s was hit" if self.seconds is not None else "stopped"

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime

    def sooner(self, seconds: float) -> Deadline:
        return Deadline(min(seconds, self.remaining))

    @contextmanager
    def as_timeout_error(self) -> Iterator[None]:
        """For a function whose result has no place for "unknown"."""
        try:
            yield
        except OutOfTime:
            if self.remaining:  # it is a caller's deadline that has passed
                raise
            raise TimeoutError(self.reason) from None

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Raise `OutOfTime` inside any Python code that outruns the deadline.

        This needs an alarm signal, so the main thread of a Unix process, and an alarm that nobody else has
        set. Elsewhere only the calls of `check` and the solvers' own limits apply.
        """
        self.check()
        in_main_thread = threading.current_thread() is threading.main_thread()
        has_alarm = in_main_thread and hasattr(signal, "setitimer")
        if self.remaining > 1e8 or not has_alarm or signal.getitimer(signal.ITIMER_REAL)[0]:
            yield
            return
        armed = True

        def ring(_signal: int, frame: Any) -> None:
            # Python swallows an exception raised in a finaliser, so wait for the next ring.
            while frame is not None and frame.f_code.co_name != "__del__":
                frame = frame.f_back
            if armed and frame is None:
                raise OutOfTime

        previous = signal.signal(signal.SIGALRM, ring)
        try:
            signal.setitimer(signal.ITIMER_REAL, max(self.remaining, 1e-4), 0.2)
            yield
        except ctypes.ArgumentError:  # what an alarm becomes while Z3's binding converts an argument
            self.check()
            raise
        finally:
            armed = False
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)

    def run(self, work: Callable[[], T], interrupt: Callable[[], object]) -> T:
        """Run a native solver beside this thread, and interrupt it on Ctrl-C or at the deadline."""
        self.check()
        results: list[T] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def attempt() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            finally:
                done.set()

        thread = threading.Thread(target=attempt, daemon=True)
        try:
            thread.start()
            while not done.wait(min(self.remaining, 0.2)):
                self.check()
        except BaseException:
            _wind_down(thread, interrupt)
            raise
        if errors:
            raise errors[0]
        return results[0]


def _wind_down(thread: threading.Thread, interrupt: Callable[[], object]) -> None:
    """The caller is about to free the solver, so its thread must have left it."""
    while thread.is_alive():
        try:
            interrupt()
            thread.join(0.05)
        except OutOfTime:
            continue
