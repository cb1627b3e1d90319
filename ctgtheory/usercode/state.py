"""Whether calls have left anything in the variables of a copy, and whether they draw random numbers."""

from __future__ import annotations

import io
import pickle
import random
import sys
from collections.abc import Iterator
from types import FunctionType
from typing import Any, NamedTuple

from .amounts import Amount, MeantFraction
from .instances import Uncopyable, is_written_in_python, recipe_for_instance, recipe_from_attributes
from .parts import ATOMS, CODE, CONTAINERS, Cache, is_special
from .rebuilding import Builder
from .source import is_users_module

_LARGE = 20_000  # bytes of a variable's fingerprint

Key = tuple[int, str]
"""A variable: the `id` of its owner, and its name."""


class Fingerprint(NamedTuple):
    """What one variable holds."""

    data: bytes
    has_generator: bool  # of random numbers


def is_sampled(number: int, *, first: int) -> bool:
    """Whether the event of this number, from 1, gets a check that is too slow to give to all.

    The `first` few get it, and after them only numbers 2, 4, 8, 16 and so on.
    """
    return number <= first or number.bit_count() == 1


class WatchedCopy:
    """A copy of a user's function, with a watch on its variables.

    To go through a large table after each call would take longer than the calls. So most checks look only at its
    length, and ever fewer at all that it holds.
    """

    def __init__(self, function: Any, builder: Builder) -> None:
        self._builder = builder
        self.function = function
        self._checks = 0
        self._changed: list[str] = []
        self._at_first = self.fingerprints()
        self._large = {key for key, held in self._at_first.items() if len(held.data) > _LARGE}
        self._tables = [vars(owner) for owner in (*builder.modules, *builder.parts)]
        self._caches = [part for part in builder.parts if isinstance(part, Cache)]
        self._take_outline()

    @property
    def has_large_tables(self) -> bool:
        """If so, only a thorough check is sure to see a change."""
        return bool(self._large)

    def changed(self, *, is_thorough: bool = False) -> list[str]:
        """The names of the variables that calls have changed. Once there are some, they stay."""
        if self._changed:
            return self._changed
        self._checks += 1
        looks_at_all = self._large and (is_thorough or is_sampled(self._checks, first=1))
        if looks_at_all or self._outline() != self._outline_taken:
            self._changed = [name for _, name in differing(self._at_first, self.fingerprints())]
            self._take_outline()
        return self._changed

    def fingerprints(self) -> dict[Key, Fingerprint]:
        """Of each variable."""
        return {(id(owner), name): fingerprint(value) for owner, name, value in self._variables()}

    def _take_outline(self) -> None:
        self._small_values: list[Any] = []
        self._large_values: list[Any] = []
        for owner, name, value in self._variables():
            if (id(owner), name) in self._large:
                self._large_values.append(value)
            elif type(value) not in ATOMS and not issubclass(type(value), CODE):
                self._small_values.append(value)
        self._kept_alive = [list(table.values()) for table in self._tables]  # so that no `id` is reused
        self._outline_taken = self._outline()

    def _outline(self) -> tuple[Any, ...]:
        """A quick summary of the state. It changes when a variable is bound anew, or what it holds changes."""
        return (
            [list(map(id, table.values())) for table in self._tables],
            [cache.cache_info().currsize for cache in self._caches],
            [
                len(value)
                for value in self._large_values
                if type(value) in CONTAINERS or isinstance(value, dict)
            ],
            self._small_values and fingerprint(self._small_values),
        )

    def _variables(self) -> Iterator[tuple[Any, str, Any]]:
        """The owner, the name and the value of each."""
        for module in self._builder.modules:
            for name, value in list(vars(module).items()):
                if not is_special(name):
                    yield module, name, value
        for part in self._builder.parts:
            for name, value in _variables_of(part):
                yield part, name, value
        yield None, f"the {type(self.function).__name__} object", self.function


def _variables_of(part: Any) -> Iterator[tuple[str, Any]]:
    """Those of a function, a class or a cache."""
    if isinstance(part, Cache):
        yield f"the cache of {getattr(part, '__name__', 'a function')}", part.cache_info().currsize > 0
        return
    for name, value in list(vars(part).items()):
        if not is_special(name) and name != "_abc_impl":
            yield f"{part.__name__}.{name}", value
    if isinstance(part, FunctionType):
        code = part.__code__
        yield from zip(code.co_freevars, part.__closure__ or (), strict=True)
        last_parameters = reversed(code.co_varnames[: code.co_argcount])
        yield from zip(last_parameters, reversed(part.__defaults__ or ()), strict=False)
        yield from (part.__kwdefaults__ or {}).items()


def differing(before: dict[Key, Fingerprint], after: dict[Key, Fingerprint]) -> list[Key]:
    """The variables that differ between two moments."""
    return [key for key in before | after if before.get(key) != after.get(key)]


def fingerprint(value: Any) -> Fingerprint:
    """It changes when the data in a value does. Functions and classes in it are watched on their own."""
    buffer = io.BytesIO()
    pickler = _DataPickler(buffer, pickle.HIGHEST_PROTOCOL)
    try:
        pickler.dump(value)
    except (RecursionError, pickle.PicklingError):
        return Fingerprint(b"", False)
    return Fingerprint(buffer.getvalue(), pickler.has_generator)


def _stands_for(*_: Any) -> None:
    """In a fingerprint, a thing that is only named. A fingerprint is never unpickled."""


class _DataPickler(pickle.Pickler):
    has_generator = False

    def reducer_override(self, thing: Any) -> Any:
        kind = type(thing)
        if thing is _stands_for:
            return NotImplemented
        if kind is FunctionType:
            return _stands_for, (id(thing.__code__),)
        if issubclass(kind, MeantFraction):
            return _stands_for, thing.as_integer_ratio()
        if issubclass(kind, (*CODE, Amount)):
            return _stands_for, (id(thing),)
        if issubclass(kind, random.Random) or str(kind.__module__).startswith("numpy.random"):
            self.has_generator = True
        recipe: Any = None
        if is_written_in_python(kind) and is_users_module(sys.modules.get(kind.__module__)):
            recipe = recipe_from_attributes(thing)  # her own `__getstate__` may leave a cache out
        try:
            recipe = recipe or recipe_for_instance(thing, is_of_her_class=False)
        except Uncopyable:
            recipe = "shared"
        if isinstance(recipe, str):
            return _stands_for, (id(thing),)
        return _stands_for, recipe[:2], *recipe[2:5]


def library_generators() -> Any:
    """The state of the generators behind `random.random()` and `numpy.random.rand()`."""
    numpy_random = sys.modules.get("numpy.random")
    if numpy_random is None:
        return random.getstate()
    return random.getstate(), pickle.dumps(numpy_random.get_state())
