"""A solver in a process of its own. Python cannot always interrupt a solver, but it can end a process.

The child runs this file as a script, and then the file of the solver's function. Neither imports anything of ctg's.
That file has `LIBRARIES`, which names the library that each of its functions needs.
"""

from __future__ import annotations

import importlib
import os
import pickle
import queue
import runpy
import subprocess
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from ..support.deadline import Deadline


class ProcessDied(Exception):
    """A solver's process ended without an answer."""


class SolverProcess:
    """Starts when it is first asked something, and ends with its block."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._child: subprocess.Popen[bytes] | None = None
        self._function: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._child is not None:
            self._child.kill()
            with suppress(OSError):
                self._child.__exit__(None, None, None)

    def ask(self, function: Any, *arguments: Any) -> Any:
        """Call a solver's function. A process serves one function, and keeps its state from call to call."""
        if function is not self._function:
            self.__exit__()
            self._function = function
            self._child = subprocess.Popen(
                [sys.executable, "-P", __file__, function.__globals__["__file__"], function.__name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
                start_new_session=True,  # Ctrl-C is for the parent
            )
        child = self._child
        assert child

        def exchange() -> Any:
            assert child.stdin and child.stdout
            pickle.dump(arguments, child.stdin)
            child.stdin.flush()
            return pickle.load(child.stdout)

        try:
            return self._deadline.run(exchange, child.kill)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ProcessDied from None


def _serve(file: str, name: str) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a solver may print
    defined = runpy.run_path(file)
    # First, as on Windows these imports hang while a thread reads standard input:
    # https://github.com/numpy/numpy/issues/24290
    importlib.import_module(defined["LIBRARIES"][name])
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the parent is gone, even if a solver is still at work

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(defined[name](*requests.get()), answers)
        answers.flush()


if __name__ == "__main__":
    _serve(*sys.argv[1:])
