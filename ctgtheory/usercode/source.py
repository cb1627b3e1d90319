"""Which code is the user's, and places in it, for messages that name the file and the line."""

from __future__ import annotations

import functools
import os
import site
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from types import FrameType, FunctionType
from typing import Any, NamedTuple

from ..support.alarm import raise_if_rung
from ..support.errors import InputError, NotionError, quoted

OWN_PACKAGES = "ctgtheory", "reductions", "proofs_check", "ctgcli"


class Place(NamedTuple):
    """A line of a file; either may be unknown."""

    path: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}" if self.path else "the protocol"


def function_behind(rule: Any) -> FunctionType | None:
    """The function that the user wrote, under any decorators, `partial` or callable object."""
    for _ in range(50):
        if isinstance(rule, functools.partial):
            rule = rule.func
        elif hasattr(rule, "__wrapped__") or hasattr(rule, "__func__"):
            rule = getattr(rule, "__wrapped__", None) or rule.__func__
        elif isinstance(rule, FunctionType):
            return rule
        else:
            rule = type(rule).__call__
    return None


def definition_of(rule: Any) -> Place:
    """The first line of the function behind a rule."""
    function = function_behind(rule)
    return Place(function.__code__.co_filename, function.__code__.co_firstlineno) if function else Place()


@functools.cache
def _library_folders() -> tuple[str, ...]:
    own = (Path(__file__).parents[2] / name for name in OWN_PACKAGES)
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return ("<frozen", *(f"{folder}{os.sep}" for folder in [*own, *installed]))


def is_users_file(path: str, home: str | None = None) -> bool:
    """Whether it is `home`, the file of the user's function, or else no part of Python, a library or ctg."""
    return path == home or not path.startswith(_library_folders())


def is_users_module(module: Any, home: str | None) -> bool:
    """The same for a module, or for None where a class names one that is not loaded."""
    path = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    if path is None:
        return module is None or module.__name__ == "__main__"
    return not path.endswith((".so", ".pyd")) and is_users_file(path, home)


def is_library_name(function: FunctionType, home: str | None) -> bool:
    """Whether a library offers this very function under its name, as it may one that a decorator made."""
    module = sys.modules.get(function.__module__)
    return not is_users_module(module, home) and getattr(module, function.__name__, None) is function


def is_third_party(name: Any) -> bool:
    """Whether this is the name of a module that is no part of Python or of ctg."""
    top = str(name).partition(".")[0]
    return isinstance(name, str) and top not in sys.stdlib_module_names and top not in OWN_PACKAGES


def _first_of_users(frames: Iterable[tuple[FrameType, int]], rule: Any) -> Place:
    definition = definition_of(rule)
    for frame, line in frames:
        if frame.f_globals.get("__package__") == __package__ and frame.f_code.co_name in ("call", "ask"):
            break  # beyond it lies the code that asked for the answer
        if is_users_file(frame.f_code.co_filename, definition.path):
            return Place(frame.f_code.co_filename, line)
    return definition


def running_line(rule: Any, frame: FrameType | None) -> Place:
    """The innermost line of the user's that is running in or above this frame."""
    return _first_of_users(traceback.walk_stack(frame) if frame else (), rule)


def failing_line(rule: Any, error: BaseException) -> Place:
    """The last line of the user's that ran before the error."""
    return _first_of_users(reversed(list(traceback.walk_tb(error.__traceback__))), rule)


def steps_taken(rule: Any, run: Callable[[], object]) -> set[tuple[Place, int]] | None:
    """The instructions of the user's that `run` goes through, each with its line. None if it fails.

    It runs in a thread of its own, so that no debugger is disturbed and no time limit leaves the tracing on.
    """
    home, steps, finished = definition_of(rule).path, set[tuple[Place, int]](), []

    def trace(frame: FrameType, event: str, _: Any) -> Any:
        if event == "call" and not is_users_file(frame.f_code.co_filename, home):
            return None
        frame.f_trace_opcodes = True
        if event in ("opcode", "line"):
            steps.add((Place(frame.f_code.co_filename, frame.f_lineno), frame.f_lasti))
        return trace

    def traced() -> None:
        sys.settrace(trace)
        with suppress(InputError, OverflowError):
            finished.append(run())

    (thread := threading.Thread(target=traced, daemon=True)).start()
    thread.join()
    return steps if finished else None


def describe(error: BaseException) -> str:
    """An exception on one short line."""
    if isinstance(error, ZeroDivisionError):
        return "ZeroDivisionError"
    text = " ".join(str(error).split())
    return f"{type(error).__name__}: {text if len(text) < 200 else quoted(text)}"


def raised(
    function: Any, subject: str, error: BaseException, kind: type[InputError] = NotionError
) -> InputError:
    """The error to report when a user's notion or axiom raises one."""
    raise_if_rung()
    if isinstance(error, kind):  # from another function that this one calls
        return error
    return kind(f"{subject} raised {describe(error)}", *failing_line(function, error))


def told_apart(names: list[str]) -> list[str]:
    """The labels of different functions. A name that is taken gets a number.

    >>> told_apart(["core", "Core", "core-2"])
    ['core', 'Core-3', 'core-2']
    """
    labels: list[str] = []
    for name in names:
        label, number, taken = name, 1, {other.lower() for other in labels}
        while label.lower() in taken or (number > 1 and label.lower() in map(str.lower, names)):
            label = f"{name}-{(number := number + 1)}"
        labels.append(label)
    return labels
