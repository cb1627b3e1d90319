"""Stopping Python code from a signal's handler: at a time limit, or on Ctrl-C.

A handler raises its exception in whatever code happens to be running. That can go wrong in three ways:

- A bare `except:` or a finaliser swallows it. So the signal repeats until the exception gets through.
- A library wraps it in an error of its own. So the block remembers the signal, and raises the right one at its end.
- It cuts some clean-up short. So the handler looks at what is running, and may wait for the next signal.

Only the main thread gets signals. In any other thread, these blocks do nothing.
"""

from __future__ import annotations

import _thread
import gc
import math
import signal
import sys
import threading
import time
from types import FrameType

# In seconds.
_RINGS_AGAIN_AFTER = 0.2
_CTRL_C_REPEATS_AFTER = 0.05
_SOON = 1e-4
_LONGEST_TIMER = 1e8  # the system refuses much longer ones

# These are known by name alone. The last is a method in `deadline.py`.
_CLEAN_UP_FUNCTIONS = ("__del__", "__exit__", "wind_down")
_IMPORT_FUNCTION = "_find_and_load"  # Python's own, which is running during every import


class OutOfTime(BaseException):
    """The time limit has passed. It is no `Exception`, so that no `except Exception` takes it for a failure."""


class _Signals(threading.local):
    """The signals that have arrived in the current block."""

    has_rung = False  # the time limit has passed, and `OutOfTime` was raised
    is_interrupted = False  # Ctrl-C was pressed


_signals = _Signals()


def raise_if_rung() -> None:
    """Raise again for a signal that has arrived. Call it after a user's code, which may have swallowed the first."""
    if _signals.is_interrupted:
        raise KeyboardInterrupt
    if _signals.has_rung:
        raise OutOfTime


class Alarm:
    """A block that Ctrl-C always ends with `KeyboardInterrupt`, and the passing of `seconds` with `OutOfTime`.

    A process has only one timer. If it was already running, for an enclosing block or for pytest-timeout, that
    "outer" timer still goes off when it is due. A program's own handler of Ctrl-C is left alone.
    """

    def __init__(self, seconds: float = math.inf) -> None:
        is_main_thread = threading.current_thread() is threading.main_thread()
        self._seconds = seconds
        self._has_timer = is_main_thread and seconds < _LONGEST_TIMER and hasattr(signal, "setitimer")
        self._handles_ctrl_c = (
            is_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        self._block: FrameType | None = None  # the frame of the `with` statement, while it runs
        self._block_lock = threading.Lock()  # so that Ctrl-C is not repeated after the block has ended

    def __enter__(self) -> None:
        if not (self._has_timer or self._handles_ctrl_c):
            return
        self._block = sys._getframe(1)
        self._outer_unraisable_hook = sys.unraisablehook
        sys.unraisablehook = self._on_unraisable
        if self._handles_ctrl_c:
            signal.signal(signal.SIGINT, self._on_ctrl_c)
        if self._has_timer:
            self._take_over_timer()

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if self._block is None:
            return
        with self._block_lock:
            self._block = None

        has_rung = False
        if self._has_timer:
            has_rung = self._give_back_timer()
        sys.unraisablehook = self._outer_unraisable_hook
        if self._handles_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        is_interrupted = _signals.is_interrupted
        if self._handles_ctrl_c:  # otherwise an enclosing block handles it, and must still see it
            _signals.is_interrupted = False

        if is_interrupted and not isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        if has_rung and isinstance(error, Exception):  # ctypes, for one, wraps it in an error of its own
            raise OutOfTime from error

    def _take_over_timer(self) -> None:
        outer_seconds, self._outer_interval = signal.setitimer(signal.ITIMER_REAL, 0)
        now = time.monotonic()
        self._outer_due = now + (outer_seconds or math.inf)  # 0 means that it was not running
        self._due = now + self._seconds
        self._outer_handler = signal.signal(signal.SIGALRM, self._on_timer)
        self._set_for_next_due()

    def _give_back_timer(self) -> bool:
        """Restart the outer timer. Returns whether this block's own time ran out."""
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, self._outer_handler or signal.SIG_DFL)
        has_rung = _signals.has_rung
        _signals.has_rung = False
        _set_timer(self._outer_due, self._outer_interval)
        return has_rung

    def _set_for_next_due(self) -> None:
        _set_timer(min(self._due, self._outer_due), _RINGS_AGAIN_AFTER)

    def _on_timer(self, number: int, frame: FrameType | None) -> None:
        if self._block is None:
            return
        now = time.monotonic()
        # A timer may ring a moment early by this clock.
        is_outer_due = now + _SOON >= self._outer_due
        if is_outer_due:
            self._outer_due = now + (self._outer_interval or math.inf)
            self._set_for_next_due()
            self._call_outer_handler(number, frame)
            if now < self._due:
                return
        if _signals.is_interrupted:  # Ctrl-C goes first
            return
        # A module whose import is cut short may never import again, and a time limit can wait for it.
        if self._can_raise_in(frame, waits_for_imports=True):
            _signals.has_rung = True
            raise OutOfTime

    def _call_outer_handler(self, number: int, frame: FrameType | None) -> None:
        if callable(self._outer_handler):
            self._outer_handler(number, frame)
        elif self._outer_handler == signal.SIG_DFL:  # the default is to end the process
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    def _on_ctrl_c(self, _number: int, frame: FrameType | None) -> None:
        is_first = not _signals.is_interrupted
        _signals.is_interrupted = True
        if is_first:
            # Not `Thread.start`, which takes locks that the interrupted code may hold.
            _thread.start_new_thread(self._repeat_ctrl_c, ())
        elif isinstance(sys.exception(), KeyboardInterrupt):
            return  # the first is still on its way out, through a `finally`
        if self._can_raise_in(frame, waits_for_imports=False):
            raise KeyboardInterrupt

    def _repeat_ctrl_c(self) -> None:
        """Send Ctrl-C to the main thread again and again, until the block has ended."""
        while True:
            time.sleep(_CTRL_C_REPEATS_AFTER)
            with self._block_lock:
                if self._block is None:
                    return
                if hasattr(signal, "pthread_kill"):  # unlike `interrupt_main`, it wakes a sleeping thread
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
                else:
                    _thread.interrupt_main()

    def _can_raise_in(self, frame: FrameType | None, *, waits_for_imports: bool) -> bool:
        """Whether the running code is inside the block, with no call in between that must finish."""
        while frame is not None:
            if frame is self._block:
                return True
            if _must_finish(frame):
                return False
            if waits_for_imports and frame.f_code.co_name == _IMPORT_FUNCTION:
                return False
            frame = frame.f_back
        return False

    def _on_unraisable(self, event: sys.UnraisableHookArgs) -> None:
        """Python cannot raise out of a finaliser, and would print a traceback. For ours, the next signal will do."""
        if not isinstance(event.exc_value, OutOfTime | KeyboardInterrupt):
            self._outer_unraisable_hook(event)


def _set_timer(due: float, interval: float) -> None:
    """Ring at this time of the monotonic clock, and after that at this interval. At infinity, do nothing."""
    if due < math.inf:
        seconds = max(due - time.monotonic(), _SOON)  # 0 would turn the timer off
        signal.setitimer(signal.ITIMER_REAL, seconds, interval)


def _must_finish(frame: FrameType) -> bool:
    """Whether this call cleans up or sets something up, so that an exception in its middle would do harm."""
    code = frame.f_code
    if code.co_name in _CLEAN_UP_FUNCTIONS:
        return True
    if code.co_name == "__init__":
        # The finaliser of a half-built term of Z3's would release a reference that was never taken.
        being_built = frame.f_locals.get("self")
        return hasattr(type(being_built), "__del__")
    delicate = [Alarm.__enter__, Alarm._on_unraisable, threading.Thread.start, *gc.callbacks]
    return any(code is getattr(function, "__code__", None) for function in delicate)
