"""Running something in a forked child, so that whatever it writes to is not this process's."""

from __future__ import annotations

import gc
import os
import pickle
import select
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

T = TypeVar("T")

_CHUNK = 2**16  # bytes


def in_a_child(work: Callable[[], T], seconds: float) -> T | None:
    """What `work` returns in a forked child.

    Args:
        work: Its result must be fit for `pickle`.
        seconds: How long to wait. A child can hang on a lock that another thread held at the fork.

    Returns:
        The result; or None if this system cannot fork, or the child gave no answer.
    """
    if not hasattr(os, "fork"):
        return None
    from_child, to_parent = os.pipe()
    with open(from_child, "rb", buffering=0) as answer:
        try:
            # Python warns of the hang that `seconds` guards against.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                child = os.fork()
            if child == 0:
                _work_and_exit(work, to_parent)
        except OSError:  # no memory, or too many processes
            return None
        finally:
            os.close(to_parent)
        with _EndsChild(child):
            data = _read_all(answer.fileno(), time.monotonic() + seconds)
    try:
        result: T = pickle.loads(data)
    except Exception:  # the answer was cut short
        return None
    return result


def _work_and_exit(work: Callable[[], object], to_parent: int) -> NoReturn:
    try:
        gc.disable()  # a finaliser here could delete a file that the parent still needs
        with open(to_parent, "wb") as answer:
            pickle.dump(work(), answer)
    finally:
        os._exit(0)  # with none of the parent's clean-up, and without flushing the parent's buffers


def _read_all(pipe: int, end: float) -> bytes:
    waiting = select.poll()
    waiting.register(pipe, select.POLLIN)
    chunks = []
    while waiting.poll(1000 * max(0, end - time.monotonic())):
        chunk = os.read(pipe, _CHUNK)
        if not chunk:
            break
        chunks.append(chunk)
    return b"".join(chunks)


class _EndsChild:
    """A class, since a time limit does not interrupt an `__exit__`."""

    def __init__(self, child: int) -> None:
        self._child = child

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        with suppress(ProcessLookupError, ChildProcessError):  # her program may reap its children itself
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
