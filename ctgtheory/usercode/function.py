"""A user's function, of whatever kind: the one object that loads it, names it and runs it."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..support.errors import InputError
from .attempts import Subject
from .diagnostics import Notes
from .digest import digest_of
from .instances import Recipe
from .loading import load_function
from .parts import HoldsUserCode
from .runner import Runner
from .source import Place, definition_of, function_behind

_kept: ContextVar[dict[Any, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def one_snapshot() -> Iterator[None]:
    """One run: inside this block, or a function that it decorates, each user's function has one runner.

    So it is copied as it was at its first use, and its notes are those of the whole block.
    """
    outer = _kept.get()
    token = _kept.set({} if outer is None else outer)
    try:
        yield
    finally:
        _kept.reset(token)


class UserFunction(HoldsUserCode):
    """A protocol, a notion, an axiom or any other function that a user gives.

    Attributes:
        original: Her own object.
        name: The text that it was loaded by, or else the function's own name.
        role: What messages call it, such as "the axiom".
        error: The type of the errors that its faults raise.
        source: The text `FILE.py:FUNCTION` or `module:function`, with a full path; None if she gave the object.
        latest_notes: Those of its latest run.
    """

    def __init__(
        self, original: Any, name: str, role: str, error: type[InputError], source: str | None = None
    ) -> None:
        self.original = original
        self.name = name
        self.role = role
        self.error = error
        self.source = source
        self._warned_of: set[str] = set()
        self.latest_notes = Notes(role)

    @classmethod
    def of(
        cls,
        given: UserFunction | Callable[..., Any] | str,
        role: str = "the function",
        error: type[InputError] = InputError,
    ) -> UserFunction:
        """Load a function, or take it as it is.

        Args:
            given: `FILE.py:FUNCTION`, whose file is run afresh; `module:function`; or the function.
            role: What messages call it.
            error: The type of the errors that its faults raise.

        Raises:
            InputError: There is no such file or function, or the file fails when it is run.
        """
        if isinstance(given, UserFunction):
            return given
        if not isinstance(given, str):
            written = function_behind(given)
            name = getattr(given, "__name__", None) or getattr(written, "__qualname__", "function")
            return cls(given, name.removesuffix(".__call__").rpartition(".")[2], role, error)
        where, colon, function = given.rpartition(":")
        if not colon:
            raise InputError(f"name the function too: {given}:FUNCTION")
        source = f"{os.path.abspath(where)}:{function}" if where.endswith(".py") else given
        return cls(load_function(where, function), given, role, error, source)

    @property
    def place(self) -> Place:
        """Where it is defined."""
        return definition_of(self.original)

    def parameters(self, after: int) -> dict[str, inspect.Parameter]:
        """Those after the first few, by name. `**` stands for one that takes any keyword."""
        return further_parameters(self.original, after)

    def digest(self) -> str:
        """A digest of all the code and data that it reaches now. It is the same in every process."""
        return digest_of(self.original)

    @property
    def notes(self) -> Notes:
        """Those of the current `one_snapshot` block; and outside one, those of its latest run."""
        kept = _kept.get()
        if kept is None:
            return self.latest_notes
        if self not in kept:
            kept[self] = self._new_notes()
        notes: Notes = kept[self]
        return notes

    def _new_notes(self) -> Notes:
        self.latest_notes = Notes(self.role, issued=self._warned_of)
        return self.latest_notes

    def runner(self, objects: Mapping[str, Any] | None = None) -> Runner:
        """What runs it as it is now; or inside `one_snapshot`, as it was at its first use there.

        Args:
            objects: Keyword arguments that are her own objects, such as a table. They are copied along with it.
        """
        kept = _kept.get()
        if kept is None:
            return self._new_runner(objects, self._new_notes())
        key = self, *((name, id(value)) for name, value in (objects or {}).items())
        if key not in kept:
            kept[key] = self._new_runner(objects, self.notes)
        runner: Runner = kept[key]
        return runner

    def _new_runner(self, objects: Mapping[str, Any] | None, notes: Notes) -> Runner:
        function = self.original
        if objects:
            function = functools.partial(function, **objects)
        return Runner(Subject(function, self.role, self.error), notes)

    def recipe_by_value(self) -> tuple[Any, Recipe]:
        """For shipping, which sends her code and data as they are in this process."""
        return self.original, (UserFunction, (self.original, self.name, self.role, self.error))

    def __reduce__(self) -> Recipe:
        """`pickle` sends it by name, as it does any function."""
        return _found_again, (self.source or self.original, self.name, self.role, self.error)

    def __deepcopy__(self, memo: object) -> UserFunction:
        return self

    def __repr__(self) -> str:
        return f"<UserFunction {self.name}>"


def _found_again(given: Any, name: str, role: str, error: type[InputError]) -> UserFunction:
    found = UserFunction.of(given, role, error)
    found.name = name
    return found


def further_parameters(function: Any, after: int) -> dict[str, inspect.Parameter]:
    """The parameters after the first few, by name. `**` stands for one that takes any keyword."""
    options: dict[str, Any] = {}
    if sys.version_info >= (3, 14):  # an annotation may name what does not exist when the code runs
        import annotationlib

        options["annotation_format"] = annotationlib.Format.STRING
    try:
        outer = inspect.unwrap(function, stop=_fixes_its_keywords)
        signature = inspect.signature(
            functools.partial(outer, *[None] * after), follow_wrapped=False, **options
        )
    except (TypeError, ValueError):  # it takes too few arguments, which its first call will say
        return {}
    parameters = {}
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            parameters["**"] = parameter
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.POSITIONAL_ONLY):
            parameters[parameter.name] = parameter
    return parameters


def _fixes_its_keywords(wrapper: Any) -> bool:
    """A decorator's wrapper without `**` passes on no keyword, whatever the function inside it takes."""
    return inspect.isfunction(wrapper) and not wrapper.__code__.co_flags & inspect.CO_VARKEYWORDS
