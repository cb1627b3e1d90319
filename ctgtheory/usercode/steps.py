"""Which instructions of the user's code a call goes through.

Two runs can give the same result at a point and still be different functions: one may test a condition that the
other never reaches. Their steps show that.
"""

from __future__ import annotations

import random
import sys
from types import FrameType
from typing import Any, NamedTuple

from .source import Place, is_users_frame

_SEEDING = random.Random.seed.__code__
_SYSTEM_FLOAT = random.SystemRandom.random.__code__
_SYSTEM_BITS = random.SystemRandom.getrandbits.__code__


class Step(NamedTuple):
    """One instruction."""

    path: str
    line: int
    offset: int

    @property
    def place(self) -> Place:
        """Its line."""
        return Place(self.path, self.line)


class Tracing:
    """Inside this block, the user's steps are written down. A debugger's own tracing goes on afterwards."""

    def __init__(self, home: str | None) -> None:
        self._homes = [home]
        self._taken: set[tuple[str, int, int]] = set()
        self._words: set[str] = set()
        self._has_used_entropy = False

    @property
    def has_unseeded_generator(self) -> bool:
        """Whether the code made a generator of random numbers, and gave it no seed."""
        # These two seed a generator after it has been made with the system's entropy.
        return self._has_used_entropy and not self._words & {"seed", "RandomState"}

    @property
    def steps(self) -> frozenset[Step]:
        """Those taken so far."""
        return frozenset(Step(*step) for step in self._taken)

    def __enter__(self) -> Tracing:
        self._outer = sys.gettrace()
        sys._getframe().f_trace_opcodes = (
            True  # Python 3.12 reports instructions only if asked before the start
        )
        sys.settrace(self._on_call)
        return self

    def __exit__(self, *_: object) -> None:
        sys.settrace(self._outer)

    def _on_call(self, frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        if is_users_frame(frame, self._homes):
            frame.f_trace = self._on_step  # from Python 3.13 the next line has no effect without this
            frame.f_trace_opcodes = True
            self._words.update(code.co_names)
            return self._on_step
        # NumPy's `default_rng()` takes its seed from the system too.
        is_from_the_system = code is _SYSTEM_FLOAT or code is _SYSTEM_BITS
        if is_from_the_system or (code is _SEEDING and frame.f_locals.get("a") is None):
            self._has_used_entropy = True
        return None

    def _on_step(self, frame: FrameType, event: str, _argument: Any) -> Any:
        if event in ("line", "opcode"):
            self._taken.add((frame.f_code.co_filename, frame.f_lineno or 0, frame.f_lasti))
        return self._on_step
