"""The places where a function can keep something from one call to the next.

They are found by following its globals, closure, defaults and attributes through the user's own code.
Putting back what they held before its first call shows what the function does with nothing remembered.
"""

from __future__ import annotations

import functools
import operator
import random
import sys
import threading
import types
from collections import OrderedDict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, MutableMapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from ..usercode.source import definition_of, is_users_file

_MOST_HOLDERS = 2000
_MOST_ITEMS_FOLLOWED = 500  # a larger collection is watched, but not the collections inside it
_MOST_ARRAY_ITEMS = 100_000  # a larger array is taken for a constant table
_MOST_FUNCTIONS = 32
_UNSET = object()

Contents = list[list[Any]]  # what each holder has in it
Labelled = tuple[str, Any]


class _Holder(NamedTuple):
    label: str
    read: Callable[[], list[Any]]
    write: Callable[[list[Any]], None]
    is_lru_cache: bool = False  # it can only be emptied


class _Dice(NamedTuple):
    """A generator of random numbers. It is watched, and never put back."""

    state: Callable[[], object]


_Part = _Holder | _Dice | Labelled


class Memory:
    """What one function remembers."""

    def __init__(self, rule: Any) -> None:
        self._rule, self._lock = rule, threading.RLock()
        self._find_holders()
        self._as_left = self.contents()

    def _find_holders(self) -> None:
        self._holders, self._dice = _holders_of(self._rule)
        self.is_random = False  # it was seen to draw from a generator that it does not seed
        self._blank = [[] if holder.is_lru_cache else holder.read() for holder in self._holders]
        self.probed_sizes: set[int] = set()  # of the groups for which other costs were tried

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """For one thread at a time. A change since the last use is the user's, and so a new beginning."""
        with self._lock:
            if not all(map(_is_same, self.contents(), self._as_left)):
                self._find_holders()
            try:
                yield
            finally:
                self._as_left = self.contents()

    def contents(self) -> Contents:
        """What is in each holder at this moment."""
        return [holder.read() for holder in self._holders]

    def random_states(self) -> list[object]:
        """The state of each generator of random numbers that the function can reach."""
        return [dice.state() for dice in self._dice]

    def changed(self) -> list[str]:
        """The names of the holders in which calls have left something."""
        pairs = zip(self._holders, self._blank, strict=True)
        return list(dict.fromkeys(one.label for one, blank in pairs if not _is_same(one.read(), blank)))

    def grown_by(self, call: Callable[[], object]) -> str | None:
        """The name of a holder that counts or lists the calls, which a cache does not do for a repeated one."""

        def sizes() -> list[object]:
            call()
            return [(len(items), [one for one in items if type(one) is int]) for items in self.contents()]

        pairs = zip(self._holders, sizes(), sizes(), strict=True)
        return next((holder.label for holder, first, second in pairs if first != second), None)

    def forget(self) -> None:
        """Put back what the holders had before the first call."""
        self._restore(self._blank)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Whatever happens inside leaves no trace."""
        saved = self.contents()
        try:
            yield
        finally:
            self._restore(saved)

    def _restore(self, contents: Contents) -> None:
        for holder, items in zip(self._holders, contents, strict=True):
            if holder.is_lru_cache or not _is_same(holder.read(), items):
                holder.write(items)


_memories: OrderedDict[int, Memory] = OrderedDict()
_memories_lock = threading.Lock()


def memory_of(rule: Any) -> Memory:
    """The same one from game to game, so that what the first game left in a cache is known to be no constant."""
    with _memories_lock:
        _memories[id(rule)] = memory = _memories.pop(id(rule), None) or Memory(rule)
        if len(_memories) > _MOST_FUNCTIONS:
            _memories.popitem(last=False)
    return memory


def _is_same(these: Sequence[Any], those: Sequence[Any]) -> bool:
    if len(these) == len(those) == 1 and type(these[0]) is type(those[0]) is bytes:
        return bool(these[0] == those[0])  # an array's contents
    return len(these) == len(those) and all(map(operator.is_, these, those))


def _holders_of(rule: Any) -> tuple[list[_Holder], list[_Dice]]:
    home, holders, dice, seen = definition_of(rule).path, list[_Holder](), list[_Dice](), {}
    waiting = deque([(getattr(rule, "__name__", "the protocol"), rule)])
    while waiting and len(holders) < _MOST_HOLDERS:
        label, thing = waiting.popleft()
        if id(thing) not in seen and not isinstance(thing, int | float | str | None):
            seen[id(thing)] = thing
            for part in _parts(label, thing, home):
                if isinstance(part, _Holder):
                    holders.append(part)
                elif isinstance(part, _Dice):
                    dice.append(part)
                else:
                    waiting.append(part)
    return holders, dice


def _parts(label: str, thing: Any, home: str | None) -> Iterator[_Part]:
    """The holders that this object is, and the objects that it leads to."""
    if isinstance(thing, types.FunctionType):
        yield from _parts_of_function(thing, home)
    elif isinstance(thing, types.MethodType):
        yield from [(label, thing.__func__), (label, thing.__self__)]
    elif isinstance(thing, types.BuiltinMethodType):
        yield label, thing.__self__
    elif isinstance(thing, random.Random):
        yield _Dice(object if isinstance(thing, random.SystemRandom) else thing.getstate)
    elif str(type(thing).__module__).partition(".")[0] == "numpy":
        yield from _parts_of_numpy(label, thing)
    elif isinstance(thing, functools.partial):
        yield from [(label, thing.func), (label, thing.args), *thing.keywords.items()]
    elif isinstance(thing, staticmethod | classmethod):
        yield label, thing.__func__
    elif isinstance(thing, functools._lru_cache_wrapper):
        yield _Holder(
            f"the cache of {getattr(thing, '__name__', label)}",
            lambda: [True] if thing.cache_info().currsize else [],
            lambda _: thing.cache_clear(),
            is_lru_cache=True,
        )
        yield label, thing.__wrapped__
    elif isinstance(thing, type):
        if _is_users_class(thing, home):
            yield from _attributes(label, thing)
            yield from ((label, base) for base in thing.__bases__)
    else:
        yield from _parts_of_collection(label, thing)
        if isinstance(thing, types.SimpleNamespace | threading.local) or _is_users_class(type(thing), home):
            yield from _attributes(label, thing)
            yield type(thing).__name__, type(thing)


def _parts_of_numpy(label: str, thing: Any) -> Iterator[_Part]:
    numpy = sys.modules["numpy"]

    def refill(items: list[Any]) -> None:
        for place, item in enumerate(items):
            thing.flat[place] = item

    def overwrite(items: list[Any]) -> None:
        thing[...] = numpy.frombuffer(items[0], thing.dtype).reshape(thing.shape)

    if hasattr(thing, "bit_generator"):
        yield _Dice(lambda: repr(thing.bit_generator.state))
    elif hasattr(thing, "get_state"):
        yield _Dice(lambda: repr(thing.get_state(legacy=False)))
    elif type(thing) is numpy.ndarray and thing.flags.writeable and thing.size <= _MOST_ARRAY_ITEMS:
        if thing.dtype == object:
            yield _Holder(label, lambda: list(thing.flat), refill)
        elif not thing.dtype.hasobject:
            yield _Holder(label, lambda: [thing.tobytes()], overwrite)


def _parts_of_function(function: types.FunctionType, home: str | None) -> Iterator[_Holder | Labelled]:
    code = function.__code__
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        yield (holder := _cell(name, cell))
        yield from ((name, value) for value in holder.read())
    yield from _attributes(function.__name__, function)
    if not is_users_file(code.co_filename, home):
        return
    yield from zip(
        reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False
    )
    yield from (function.__kwdefaults__ or {}).items()
    names = sorted(set(_names_in(code)))
    # A name that is no global may be a module that the function imports itself.
    modules = [function.__globals__.get(name, sys.modules.get(name)) for name in names]
    for library in map(sys.modules.get, ("random", "numpy.random")):
        if library is not None and ("random" in names or any(one is library for one in modules)):
            yield "random", library.random  # a method of the library's own generator
    users = (
        vars(one) for one in modules if isinstance(one, types.ModuleType) and _is_users_module(one, home)
    )
    for namespace in [function.__globals__, *users]:
        for name in names:
            yield _variable(namespace, name)
            yield name, namespace.get(name)


def _names_in(code: types.CodeType) -> Iterable[str]:
    inner = (_names_in(one) for one in code.co_consts if isinstance(one, types.CodeType))
    return chain(code.co_names, *inner)


def _parts_of_collection(label: str, thing: Any) -> Iterator[_Holder | Labelled]:
    def refill_mapping(items: list[Any]) -> None:
        thing.clear()
        for key, value in zip(items[::2], items[1::2], strict=True):
            thing[key] = value

    def refill(items: list[Any]) -> None:
        thing.clear()
        (thing.update if isinstance(thing, set) else thing.extend)(items)

    inside: Collection[Any]
    if isinstance(thing, dict) or (
        isinstance(thing, MutableMapping) and "cache" in type(thing).__name__.lower()
    ):
        yield _Holder(label, lambda: list(chain.from_iterable(thing.items())), refill_mapping)
        inside = thing.values()
    elif isinstance(thing, list | set | deque):
        yield _Holder(label, lambda: list(thing), refill)
        inside = thing
    else:
        inside = thing if isinstance(thing, tuple) else ()
    if len(inside) <= _MOST_ITEMS_FOLLOWED:
        yield from ((label, item) for item in inside)


def _attributes(label: str, owner: Any) -> Iterator[_Holder | Labelled]:
    """Also those that it does not have yet."""
    slots = [name for name, slot in vars(type(owner)).items() if isinstance(slot, types.MemberDescriptorType)]

    def present() -> dict[str, Any]:
        filled = {name: getattr(owner, name) for name in slots if name[:2] != "__" and hasattr(owner, name)}
        return {**getattr(owner, "__dict__", {}), **filled}

    def write(items: list[Any]) -> None:
        wanted, found = dict(zip(items[::2], items[1::2], strict=True)), present()
        kind: Any = (
            type if isinstance(owner, type) else type(owner) if type(owner) is threading.local else object
        )
        for name in found.keys() - wanted.keys():
            kind.__delattr__(owner, name)
        for name, value in wanted.items():
            if found.get(name, _UNSET) is not value:
                kind.__setattr__(owner, name, value)

    yield _Holder(f"an attribute of {label}", lambda: list(chain.from_iterable(present().items())), write)
    yield from ((f"{label}.{name}", value) for name, value in present().items())


def _cell(name: str, cell: types.CellType) -> _Holder:
    def read() -> list[Any]:
        try:
            return [cell.cell_contents]
        except ValueError:  # it is empty
            return []

    def write(items: list[Any]) -> None:
        if items:
            cell.cell_contents = items[0]
        else:
            del cell.cell_contents

    return _Holder(name, read, write)


def _variable(namespace: dict[str, Any], name: str) -> _Holder:
    def write(items: list[Any]) -> None:
        namespace.pop(name, None)
        namespace.update(zip([name], items, strict=False))

    return _Holder(name, lambda: [namespace[name]] if name in namespace else [], write)


def _is_users_module(module: Any, home: str | None) -> bool:
    path = getattr(module, "__file__", None)
    return is_users_file(path, home) if path else getattr(module, "__name__", "") == "__main__"


def _is_users_class(kind: type, home: str | None) -> bool:
    return _is_users_module(sys.modules.get(kind.__module__), home)
