"""A snapshot of a user's function, from which copies are made: in this process, or in a worker.

A snapshot is a pickle of the recipes of `parts.py`, and a list of the things that copies share with the original.
"""

from __future__ import annotations

import io
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import cloudpickle

from . import rebuilding
from .exact_library import exact_version
from .parts import ATOMS, Parts, Shared, Variable
from .rebuilding import Builder
from .source import is_users_module
from .state import WatchedCopy

_KEEPS_IDENTITY = ATOMS - {type(None), bool}  # shared, so that `cap is numpy.nan` holds in a copy as well
_CONSTANTS_OF_LIBRARIES = [("math", "nan"), ("math", "inf"), ("numpy", "nan"), ("numpy", "inf")]


class Snapshot:
    """A function, with all that it reaches, as it is at this moment.

    Attributes:
        original: The function itself.
        obstacle: What could not be copied, in words; or empty. Copies share that, so nothing can be proved.
    """

    def __init__(self, original: Any) -> None:
        self.original = original
        self._parts = Parts(original)
        try:
            self._pickled: _Pickled | None = _Writer(self._parts).written(original)
            self.copy(is_exact=False)  # to see at once whether copies can be made
            self.obstacle = next((_cannot_be_copied(*uncopied) for uncopied in self._parts.uncopied), "")
        except Exception as error:
            self._pickled = None
            self.obstacle = f"reaches an object that cannot be copied ({type(error).__name__}: {error})"

    def copy(self, *, is_exact: bool) -> Any:
        """A fresh copy. An exact one gets the exact versions of library functions, and a plain one is unaltered."""
        return self._made_by(_builder(is_exact))

    def watched_copy(self, *, is_exact: bool) -> WatchedCopy:
        """A fresh copy that can tell whether calls have changed its variables."""
        builder = _builder(is_exact)
        return WatchedCopy(self._made_by(builder), builder)

    def _made_by(self, builder: Builder) -> Any:
        if self._pickled is None:
            return self.original
        return _rebuilt(self._pickled, builder)

    @contextmanager
    def with_its_helpers(self) -> Iterator[None]:
        """Inside this block, her code finds its helper modules by name."""
        with ExitStack() as stack:
            for helpers in self._parts.helpers:
                stack.enter_context(helpers)
            yield

    def texts(self) -> list[str]:
        """The texts in her code, and then those in her data. Some may be travellers' names."""
        texts = sorted(self._parts.texts)
        if self._pickled is not None:
            texts += [thing for thing in self._pickled.shared if type(thing) is str]
        return [text for text in dict.fromkeys(texts) if not text.startswith("_")]

    def for_another_process(self) -> bytes | None:
        """The bytes from which `received` makes a copy. None if something in it cannot leave this process."""
        if self._pickled is None or self.obstacle:
            return None
        shared = [_portable(thing) for thing in self._pickled.shared]
        try:
            return bytes(cloudpickle.dumps(self._pickled._replace(shared=shared)))
        except Exception:
            return None


def _builder(is_exact: bool) -> Builder:
    return Builder(exact_version if is_exact else rebuilding.itself)


def received(sent: bytes) -> Any:
    """The function of a snapshot that another process took."""
    return _rebuilt(pickle.loads(sent), Builder(rebuilding.itself))


class _Pickled(NamedTuple):
    data: bytes  # the function, then each of its global variables, and then None
    shared: list[Any]  # what `data` refers to by number; the first stands for the builder of the copy


class _Writer(pickle.Pickler):
    def __init__(self, parts: Parts) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer, pickle.HIGHEST_PROTOCOL)
        self._parts = parts
        self._shared: list[Any] = [Builder]
        self._numbers = {id(Builder): 0}

    def written(self, function: Any) -> _Pickled:
        self.dump(function)
        for variable in self._parts.variables():
            self.dump(tuple(variable))
        self.dump(None)
        return _Pickled(self._buffer.getvalue(), self._shared)

    def _number(self, thing: Any) -> int:
        if id(thing) not in self._numbers:
            self._numbers[id(thing)] = len(self._shared)
            self._shared.append(thing)
        return self._numbers[id(thing)]

    def persistent_id(self, thing: Any) -> int | None:
        """`pickle` asks this first. It is the only way to share numbers and texts."""
        kind = type(thing)
        if kind is int and -5 <= thing <= 256:  # Python has only one of each
            return None
        if kind in _KEEPS_IDENTITY or thing is Builder:
            return self._number(thing)
        if kind is Shared:
            return self._number(thing.thing)
        return None

    def reducer_override(self, thing: Any) -> Any:
        """`pickle` asks this for whatever is no number, text or built-in container."""
        if thing is _shared_thing:
            return NotImplemented
        return self._parts.recipe(thing) or (_shared_thing, (self._number(thing),))


def _shared_thing(number: int) -> Any:
    """Stands in a snapshot for the shared thing of this number. `_Reader` puts the real look-up in its place."""
    raise NotImplementedError


class _Reader(pickle.Unpickler):
    def __init__(self, pickled: _Pickled, builder: Builder) -> None:
        super().__init__(io.BytesIO(pickled.data))
        self._shared = [builder, *pickled.shared[1:]]
        self._library_version = builder.library_version

    def persistent_load(self, number: int) -> Any:
        return self._shared[number]

    def find_class(self, module: str, name: str) -> Callable[[int], Any]:
        """The only name in a snapshot is `_shared_thing`."""
        return lambda number: self._library_version(self._shared[number])


def _rebuilt(pickled: _Pickled, builder: Builder) -> Any:
    reader = _Reader(pickled, builder)
    function = reader.load()
    for module, name, value in iter(reader.load, None):
        vars(module)[name] = value
    builder.finish()
    return function


def _cannot_be_copied(thing: Any, variable: Variable | None) -> str:
    kind = thing if isinstance(thing, type) else type(thing)
    what = f"holds a {kind.__name__}"
    if issubclass(kind, random.Random):
        what = f"draws random numbers, and {what}"
    if variable is not None:
        names = variable.namespace.names
        what += f" (in {variable.name} of {names.get('__file__') or names.get('__name__')})"
    return f"{what}, which cannot be copied: make it inside the function, or do without it"


class _Made(NamedTuple):
    """Is pickled as a call that the other process makes."""

    maker: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.maker, self.arguments


def _portable(thing: Any) -> Any:
    """What to send for a shared thing, so that it is the library's own in the other process too."""
    if type(thing) is float:
        for module, name in _CONSTANTS_OF_LIBRARIES:
            if getattr(sys.modules.get(module), name, None) is thing:
                return _Made(rebuilding.library_attribute, (module, name))
    if isinstance(thing, dict):  # the globals of a function that a library's decorator made
        library = str(thing.get("__name__"))
        if library in sys.modules and vars(sys.modules[library]) is thing:
            return _Made(rebuilding.library_attribute, (library, "__dict__"))
    if type(thing).__module__ == "typing" and is_users_module(sys.modules.get(thing.__module__)):
        return Any  # a `NewType` or an alias of hers would go by name, and only annotations hold one
    return thing
