"""Time limits that stop the work, whether it is in Python or inside a solver."""

from __future__ import annotations

import ctypes
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")

_CLEANING_UP = ("__del__", "__exit__", "_wind_down")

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
            # Cleaning up must not be cut short, so there the next ring is waited for.
            while frame is not None and frame.f_code.co_name not in _CLEANING_UP:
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
        done, turn = threading.Event(), threading.Lock()

        def attempt() -> None:
            if turn.acquire(blocking=False):
                try:
                    results.append(work())
                except BaseException as error:
                    errors.append(error)
                done.set()

        try:
            try:
                threading.Thread(target=attempt, daemon=True).start()
                while not done.wait(min(self.remaining, 0.2)):
                    self.check()
            finally:
                _wind_down(turn, done, interrupt)
        finally:  # again, as the alarm rings at the very moment at which `check` raises
            _wind_down(turn, done, interrupt)
        if errors:
            raise errors[0]
        return results[0]


def _wind_down(turn: threading.Lock, done: threading.Event, interrupt: Callable[[], object]) -> None:
    """The caller is about to free the solver, so its thread must have left it, or must never enter it.

    `Thread.join` will not do: if a signal's handler raises in it, the thread is marked as ended.
    """
    if turn.acquire(blocking=False):
        done.set()
    while not done.is_set():
        with suppress(KeyboardInterrupt):
            interrupt()
            time.sleep(0.005)
