"""Which code is the user's, and places in it, for messages that name the file and the line."""

from __future__ import annotations

import functools
import glob
import os
import site
import sys
import sysconfig
import traceback
from collections.abc import Collection, Iterable
from pathlib import Path
from types import FrameType, FunctionType
from typing import Any, NamedTuple

from ..support.errors import quoted

OWN_PACKAGES = "ctgtheory", "reductions", "proofs_check", "ctgcli"

_BUILT_IN_PROTOCOLS = "ctgtheory.protocols.builtin"
_MOST_WRAPPERS = 50
_LONGEST_ERROR = 200  # characters
_CALLERS = "call", "attempt"  # the functions of this package that call a user's function


class Place(NamedTuple):
    """A line of a file; either may be unknown."""

    path: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}" if self.path else "the function"


@functools.cache
def _library_folders() -> tuple[str, ...]:
    """Where Python, ctg and the installed packages are. Each ends in a separator."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders += [str(Path(__file__).parents[2] / name) for name in OWN_PACKAGES]
    # Packages can be installed elsewhere on the path too, as by `pip install --target`.
    folders += [
        os.path.abspath(entry) for entry in sys.path if glob.glob("*.dist-info", root_dir=entry or None)
    ]
    return tuple(folder + os.sep for folder in folders)


def is_users_file(path: str, homes: Collection[str | None] = ()) -> bool:
    """Whether a file is the user's own, and no part of Python, of a library or of ctg.

    Args:
        path: The file.
        homes: Files that count as hers wherever they are, because she named a function in them.
    """
    if path in homes:
        return True
    return not path.startswith("<frozen") and not path.startswith(_library_folders())


def is_users_frame(frame: FrameType, homes: Collection[str | None] = ()) -> bool:
    """The same for running code. What `dataclass` or `namedtuple` wrote for a library's class is not hers."""
    path = frame.f_code.co_filename
    if path == "<string>":
        module = str(frame.f_globals.get("__name__"))
        if module.startswith("namedtuple_") or not is_users_module(sys.modules.get(module), homes):
            return False
    return is_users_file(path, homes)


def is_users_module(module: Any, homes: Collection[str | None] = ()) -> bool:
    """The same for a module. None stands for one that is not in `sys.modules`, as no library would be."""
    if module is None:
        return True
    path = vars(module).get("__file__")
    if path is not None:
        is_compiled = path.endswith((".so", ".pyd"))
        return not is_compiled and is_users_file(path, homes)
    if "__path__" in vars(module):  # a folder without an `__init__.py`
        is_imported = sys.modules.get(module.__name__) is module
        return not is_imported or any(is_users_file(folder, homes) for folder in module.__path__)
    # Without a file it is built into Python, or else a notebook's or made by hand.
    is_made_by_hand = vars(module).get("__spec__") is None and module.__name__ not in sys.modules
    return module.__name__ == "__main__" or is_made_by_hand


def function_behind(wrapped: Any) -> FunctionType | None:
    """The function that the user wrote, under any decorators, `partial` or callable object."""
    for _ in range(_MOST_WRAPPERS):
        if isinstance(wrapped, functools.partial):
            wrapped = wrapped.func
        elif hasattr(wrapped, "__wrapped__"):
            wrapped = wrapped.__wrapped__
        elif hasattr(wrapped, "__func__"):
            wrapped = wrapped.__func__
        elif isinstance(wrapped, FunctionType):
            return wrapped
        else:
            wrapped = type(wrapped).__call__
    return None


def definition_of(wrapped: Any) -> Place:
    """The first line of the function that the user wrote."""
    function = function_behind(wrapped)
    if function is None:
        return Place()
    return Place(function.__code__.co_filename, function.__code__.co_firstlineno)


def place_to_blame(function: Any, error: BaseException | None = None) -> Place:
    """Where an error message points: at the line that raised `error`, or else at the function's definition.

    A built-in protocol is no file that the user could mend, so it is only named.
    """
    place = definition_of(function) if error is None else failing_line(function, error)
    behind = function_behind(function)
    if behind is None or behind.__module__ != _BUILT_IN_PROTOCOLS:
        return place
    if place.path != behind.__code__.co_filename:  # it failed in a function that she gave it
        return place
    return Place(behind.__name__.replace("_", "-"))


def running_line(function: Any, frame: FrameType | None) -> Place:
    """The innermost line of the user's that is running in or above this frame."""
    if frame is None:
        return definition_of(function)
    return _first_line_of_hers(traceback.walk_stack(frame), function)


def failing_line(function: Any, error: BaseException) -> Place:
    """The last line of the user's that ran before the error."""
    outermost_first = list(traceback.walk_tb(error.__traceback__))
    return _first_line_of_hers(reversed(outermost_first), function)


def _first_line_of_hers(innermost_first: Iterable[tuple[FrameType, int]], function: Any) -> Place:
    definition = definition_of(function)
    for frame, line in innermost_first:
        if frame.f_globals.get("__package__") == __package__ and frame.f_code.co_name in _CALLERS:
            break  # beyond it lies the code that asked for the answer, which may be hers as well
        if is_users_frame(frame, [definition.path]):
            return Place(frame.f_code.co_filename, line)
    return definition


def describe(error: BaseException) -> str:
    """An exception on one short line."""
    if isinstance(error, ZeroDivisionError):
        return "ZeroDivisionError"  # its text differs between floats and fractions
    text = " ".join(str(error).split())
    if len(text) >= _LONGEST_ERROR:
        text = quoted(text)
    return f"{type(error).__name__}: {text}"


def unique_labels(names: list[str]) -> list[str]:
    """The labels of different functions. A name that is taken gets a number.

    >>> unique_labels(["core", "Core", "core-2"])
    ['core', 'Core-3', 'core-2']
    """
    given = {name.lower() for name in names}
    taken: set[str] = set()
    labels = []
    for name in names:
        label, number = name, 1
        while label.lower() in taken or (number > 1 and label.lower() in given):
            number += 1
            label = f"{name}-{number}"
        labels.append(label)
        taken.add(label.lower())
    return labels
