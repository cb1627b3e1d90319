"""One snapshot of a user's function, with all that it reaches in her own code, and fresh copies of it.

A snapshot is a pickle that never leaves the process. Her functions, classes, modules and data are in it by value.
Libraries and immutable things are shared. cloudpickle alone will not do: it gives back the very class that it was
given and writes to it, and its list of modules to take by value is global.
"""

from __future__ import annotations

import abc
import builtins
import enum
import functools
import importlib.util
import io
import pickle
import pickletools
import random
import re
import sys
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from .bytecode import BEYOND_A_COPY, BY_TEXT, reaches_state, uses
from .exact_library import exact_version
from .loading import Helpers
from .rebuilding import as_view, without_getattr
from .source import definition_of, is_library_name, is_third_party, is_users_file, is_users_module

_IMMUTABLE = CodeType, Fraction, Decimal, weakref.ref, re.Pattern, Helpers
_REDUCERS = dict(cloudpickle.Pickler.dispatch_table)
_CACHED = functools._lru_cache_wrapper
_OF_FUNCTIONS = "__defaults__", "__kwdefaults__", "__qualname__", "__module__", "__doc__", "__annotations__"
_OF_CLASSES = "__slots__", "__module__", "__orig_bases__"  # needed to make a class; the rest is set later
_GENERATOR = b"generator"  # marks a fingerprint that holds one of random numbers


class _Uncopyable(Exception):
    """The function does something that no copy would do alike."""


def _shared(number: int) -> Any:
    """Stands in a pickle for the shared object of this number. `Copy` supplies it."""
    raise NotImplementedError


class _Home:
    """Stands for one module's globals, so that the copies of its functions share theirs."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.names = names


def _importer(names: dict[str, Any]) -> Callable[..., Any]:
    own = names.get("__builtins__")
    found: Callable[..., Any] = own.get("__import__", __import__) if isinstance(own, dict) else __import__
    return found


def _set_attributes(owner: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        setattr(owner, name, value)


def _fill_function(function: FunctionType, state: tuple[dict[str, Any], dict[str, Any], list[Any]]) -> None:
    attributes, used_globals, _late_modules = state
    function.__globals__.update(used_globals)
    _set_attributes(function, attributes)


class _Pickler(pickle.Pickler):
    """If it is shallow, it leaves out all code, for a fingerprint of one variable."""

    def __init__(self, value: Any, home: str | None = None, *, is_shallow: bool = False) -> None:
        super().__init__(buffer := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
        self.home, self.is_shallow = home, is_shallow
        self.shared: list[Any] = [Copy]  # this first one stands for the copy that is being made
        self.uncopied: list[Any] = []
        self.texts: set[str] = set()
        self.may_draw = self.may_tell_types = False
        self._homes: dict[int, _Home] = {}
        self.dump(value)
        self.data = buffer.getvalue()

    def reducer_override(self, thing: Any) -> Any:
        if thing is _shared:
            return NotImplemented
        if thing is Copy:
            return _shared, (0,)
        kind = type(thing)
        library = str(kind.__module__)
        self.may_draw |= isinstance(thing, random.Random) or library.startswith("numpy.random")
        if isinstance(thing, FunctionType | ModuleType | type | _CACHED):
            return (not self.is_shallow and self._code(thing)) or self._share(thing)
        if kind is _Home:
            names = {key: thing.names.get(key) for key in ("__name__", "__file__", "__package__")}
            return Copy.new_module, (Copy, id(thing.names), names, _Shared(_importer(thing.names)))
        if kind is _Shared:
            return self._share(thing.thing)
        if kind is CellType:
            with suppress(ValueError):  # it is empty
                return _new_cell, (), {"cell_contents": thing.cell_contents}, None, None, _set_attributes
            return _new_cell, ()
        if kind is functools.cached_property:
            return kind, (thing.func,), {"attrname": thing.attrname}
        is_marker = kind is object or library in ("dataclasses", "typing") or isinstance(thing, enum.Enum)
        if isinstance(thing, enum.Enum) and not self.is_shallow:
            self._code(kind)
        is_of_a_module = kind is BuiltinFunctionType and isinstance(thing.__self__, ModuleType | type | None)
        if is_marker or is_of_a_module or isinstance(thing, _IMMUTABLE):
            return self._share(thing)
        if view := as_view(thing):
            return view
        try:
            if isinstance(getattr(kind, "__del__", None), FunctionType):
                raise _Uncopyable  # the end of a copy would close or delete what is hers
            reduced = _REDUCERS[kind](thing) if kind in _REDUCERS else thing.__reduce_ex__(4)
        except Exception:
            self.uncopied.append(thing)
            return self._share(thing)
        return self._share(thing) if isinstance(reduced, str) else without_getattr(kind, reduced)

    def _share(self, thing: Any) -> Any:
        origin = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", None)
        self.may_tell_types |= is_third_party(origin)
        self.shared.append(thing)
        return _shared, (len(self.shared) - 1,)

    def _home(self, names: dict[str, Any]) -> _Home:
        return self._homes.setdefault(id(names), _Home(names))

    def _code(self, thing: Any) -> Any:
        """How to copy a function, a class or a module. None if it is a library's."""
        if isinstance(thing, FunctionType):
            return self._function(thing)
        if isinstance(thing, _CACHED):
            is_users = is_users_file(definition_of(thing).path or "<frozen", self.home)
            return (Copy.new_cache, (Copy, thing.__wrapped__, thing.cache_parameters())) if is_users else None
        if isinstance(thing, ModuleType):
            self.may_draw |= thing.__name__ in ("random", "numpy.random", "numpy")
            if not is_users_module(thing, self.home):
                return None
            names = {name: value for name, value in list(vars(thing).items()) if not _is_special(name)}
            return _first, (self._home(vars(thing)),), names, None, None, _set_attributes
        is_in_python = thing.__flags__ & 1 << 9 and not thing.__flags__ & 1 << 8  # on the heap, and mutable
        if not is_in_python or not is_users_module(sys.modules.get(thing.__module__), self.home):
            return None
        if issubclass(thing, enum.Enum):
            self.uncopied += [thing] * reaches_state(thing, self.home)
            return None
        if type(thing) not in (type, abc.ABCMeta) and type(thing).__module__ != "typing":
            self.uncopied.append(thing)
            return None
        first = {name: value for name, value in vars(thing).items() if name in _OF_CLASSES}
        rest = {name: value for name, value in _class_attributes(thing) if name not in first}
        parts = (
            Copy,
            type(thing),
            thing.__name__,
            thing.__bases__,
            first | {"__qualname__": thing.__qualname__},
        )
        return Copy.new_class, parts, rest, None, None, _set_attributes

    def _function(self, function: FunctionType) -> Any:
        code, names = function.__code__, function.__globals__
        is_users = is_users_file(code.co_filename, self.home)
        if not is_users and ("<locals>" not in code.co_qualname or is_library_name(function, self.home)):
            return None
        self.may_tell_types |= "singledispatch" in code.co_qualname
        # What a library's decorator made keeps the library's globals, and gets a copy of what it wraps.
        home = self._home(names) if is_users else _Shared(names)
        attributes = {name: getattr(function, name) for name in _OF_FUNCTIONS} | vars(function)
        state = (attributes, *self._reached(code, names)) if is_users else (attributes, {}, [])
        parts = Copy, code, home, function.__name__, function.__closure__
        return Copy.new_function, parts, state, None, None, _fill_function

    def _reached(self, code: CodeType, names: dict[str, Any]) -> tuple[dict[str, Any], list[Any]]:
        """The globals that the code can read, and the user's modules that it imports as it runs."""
        used, imports, texts, may_tell_types = uses(code)
        if beyond := used & BEYOND_A_COPY:
            raise _Uncopyable(f"calls {min(beyond)}, which no copy can follow: list the classes by name")
        self.may_tell_types |= may_tell_types or any(is_third_party(name) for name, *_ in imports)
        self.texts |= texts
        self.may_draw |= any(name.partition(".")[0] in ("random", "numpy") for name, *_ in imports)
        every = (
            [name for name in list(names) if not _is_special(name)] if used & {"globals", *BY_TEXT} else []
        )
        # A text that is made as the function runs can name any global. Those that no constant names are shared.
        reached = {name: names[name] if "globals" in used else _Shared(names[name]) for name in every}
        reached |= {name: names[name] for name in sorted(used) if name in names and not _is_special(name)}
        late = []
        for name, fromlist, level in imports:
            importer = _importer(names)
            with suppress(Exception):  # the function will meet the same error itself
                top = name.partition(".")[0]
                if level or top == "__main__" or self._is_helper(top, importer):
                    late.append(importer(name, names, None, fromlist, level))
        return reached, late

    def _is_helper(self, name: str, importer: Any) -> bool:
        if isinstance(importer, Helpers) and importer.load(name):
            return True
        spec = importlib.util.find_spec(name)
        return bool(spec and spec.has_location and is_users_file(spec.origin or "", self.home))


class _Shared:
    """Wraps what `reducer_override` would not be asked about, or would copy."""

    def __init__(self, thing: Any) -> None:
        self.thing = thing


def _first(thing: Any) -> Any:
    return thing


def _new_cell() -> CellType:
    return CellType()


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__") and name not in ("__all__", "__getattr__")


def _class_attributes(kind: type) -> Iterator[tuple[str, Any]]:
    for name, value in list(vars(kind).items()):
        if getattr(value, "__objclass__", None) is not kind and name != "_abc_impl":
            yield name, value


def _obstacle(kind: type) -> str:
    draws = "draws random numbers, and " * issubclass(kind, random.Random)
    return f"{draws}holds a {kind.__name__}, which cannot be copied: make it inside the function, or do without it"


class Snapshot:
    """A function, and any objects that go with it, as they are at this moment.

    Attributes:
        obstacle: What could not be copied, in words. That is used as it is, so nothing can be proved.
        may_draw: It can reach a generator of random numbers.
        may_tell_types: Its own code may take another path for ctg's numbers than for floats.
    """

    def __init__(self, function: Any, objects: dict[str, Any] | None = None) -> None:
        self.original, reason = (function, objects or {}), ""
        try:
            pickled = _Pickler(self.original, definition_of(function).path)
            self.data, self.shared, self.may_draw = pickled.data, pickled.shared, pickled.may_draw
            self._texts, self.uncopied = pickled.texts, pickled.uncopied
            self.may_tell_types = pickled.may_tell_types
            self._spare = [Copy(self, is_exact=True)]
        except Exception as error:
            reason = str(error) if isinstance(error, _Uncopyable) else ""
            self.data, self.shared, self.may_draw = pickle.dumps(None), [], True
            self._texts, self.uncopied, self._spare = set(), [function], []
            self.may_tell_types = True
        kinds = (one if isinstance(one, type) else type(one) for one in self.uncopied)
        self.obstacle = reason or next(map(_obstacle, kinds), "")

    def copy(self, *, is_exact: bool = True) -> Copy:
        """A fresh copy. An exact one gets the exact versions of library functions, and a plain one is unaltered."""
        return self._spare.pop() if is_exact and self._spare else Copy(self, is_exact=is_exact)

    def is_same(self, other: Snapshot) -> bool:
        """Nothing that the function reaches has changed between the two."""
        return self.data == other.data and [*map(id, self.shared)] == [*map(id, other.shared)]

    def texts(self) -> list[str]:
        """Some of the texts in her code and data, which may be travellers' names."""
        held = (text for _, text, _ in islice(pickletools.genops(self.data), 20_000) if isinstance(text, str))
        return [text for text in dict.fromkeys([*sorted(self._texts), *held]) if not text.startswith("_")]


class Copy(pickle.Unpickler):
    """One copy of a snapshot. It knows its own variables, and so can tell which of them a call changes."""

    def __init__(self, snapshot: Snapshot, *, is_exact: bool) -> None:
        super().__init__(io.BytesIO(snapshot.data))
        self._snapshot, self._version = snapshot, exact_version if is_exact else _first
        self._modules: dict[int, ModuleType] = {}  # by the id of the original's globals
        self._parts: list[Any] = []
        loaded: tuple[Any, dict[str, Any]] = self.load() or snapshot.original
        self.function, self.objects = loaded

    def find_class(self, module: str, name: str) -> Any:
        """The only name in a snapshot is `_shared`."""
        if name != _shared.__name__:
            return super().find_class(module, name)
        return lambda number: self._version(self._snapshot.shared[number]) if number else self

    def new_module(self, origin: int, names: dict[str, Any], importer: Callable[..., Any]) -> ModuleType:
        """Its `__import__` gives this copy's own modules, and the library as this copy sees it."""

        def own_import(*arguments: Any, **keywords: Any) -> Any:
            found = importer(*arguments, **keywords)
            return self._modules.get(id(vars(found))) or self._version(found)

        self._modules[origin] = module = ModuleType(str(names["__name__"]))
        vars(module).update(names, __builtins__=vars(builtins) | {"__import__": own_import})
        return module

    def new_function(self, code: CodeType, home: Any, name: str, cells: Any) -> Any:
        """Without its attributes and globals, which may refer to it."""
        return self._kept(
            FunctionType(code, home if isinstance(home, dict) else vars(home), name, None, cells)
        )

    def new_class(self, metaclass: type, name: str, bases: tuple[type, ...], first: dict[str, Any]) -> Any:
        """Without its methods, which may refer to it."""
        return self._kept(metaclass(name, bases, first))

    def new_cache(self, function: Any, parameters: dict[str, Any]) -> Any:
        """An empty `functools.cache`."""
        return self._kept(functools.lru_cache(**parameters)(function))

    def _kept(self, part: Any) -> Any:
        self._parts.append(part)
        return part

    def _variables(self) -> Iterator[tuple[Any, str, Any]]:
        """The owner, the name and the value of each."""
        for module in self._modules.values():
            yield from (
                (module, name, value) for name, value in list(vars(module).items()) if not _is_special(name)
            )
        for part in self._parts:
            if isinstance(part, _CACHED):
                yield (
                    part,
                    f"the cache of {getattr(part, '__name__', 'a function')}",
                    part.cache_info().currsize > 0,
                )
                continue
            attributes = _class_attributes(part) if isinstance(part, type) else list(vars(part).items())
            yield from (
                (part, f"{part.__name__}.{name}", v) for name, v in attributes if not _is_special(name)
            )
            if isinstance(part, FunctionType):
                code = part.__code__
                parameters = reversed(code.co_varnames[: code.co_argcount])
                held = [*zip(code.co_freevars, part.__closure__ or (), strict=True)]
                held += zip(parameters, reversed(part.__defaults__ or ()), strict=False)
                yield from (
                    (part, name, value) for name, value in [*held, *(part.__kwdefaults__ or {}).items()]
                )
        yield None, f"the {type(self.function).__name__} object", self.function
        yield from ((None, name, value) for name, value in self.objects.items())

    def state(self) -> dict[tuple[int, str], bytes]:
        """A fingerprint of each variable."""
        return {(id(owner), name): _fingerprint(value) for owner, name, value in self._variables()}

    def moved_by(self, call: Callable[[], object]) -> tuple[list[str], bool]:
        """The variables that a call changes although it repeats the last; and whether it draws random numbers."""
        call()  # one that seeds a generator is a function all the same
        before, dice = self.state(), self._library_dice()
        call()
        after = self.state()
        moved = changed(before, after)
        has_drawn = any(after[key].startswith(_GENERATOR) for key in after if key[1] in moved)
        return moved, has_drawn or dice != self._library_dice()

    def _library_dice(self) -> Any:
        if not self._snapshot.may_draw:
            return None
        numpy = sys.modules.get("numpy.random")
        return random.getstate(), numpy and pickle.dumps(numpy.get_state())


def _fingerprint(value: Any) -> bytes:
    if isinstance(value, FunctionType | ModuleType | type):
        return b""
    try:
        pickled = _Pickler(value, is_shallow=True)
    except Exception:
        return b"?"
    return _GENERATOR * pickled.may_draw + pickled.data


def changed(before: dict[tuple[int, str], bytes], after: dict[tuple[int, str], bytes]) -> list[str]:
    """The names of the variables that differ between two states of one copy."""
    return list(dict.fromkeys(key[1] for key in after if before.get(key) != after[key]))
