"""Putting a copy together from the recipes of `parts.py`, without running any hook of the user's."""

from __future__ import annotations

import abc
import builtins
import functools
import importlib
from collections.abc import Callable
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from .bytecode import Import
from .loading import Helpers


class Builder:
    """Makes the modules, functions and classes of one copy, and remembers them.

    Attributes:
        modules: The copy's modules.
        parts: Its functions, classes and caches.
    """

    def __init__(self, library_version: Callable[[Any], Any]) -> None:
        self.library_version = library_version
        self.modules: list[ModuleType] = []
        self.parts: list[Any] = []
        self._class_hooks: list[tuple[type, Any]] = []

    def new_module(self, labels: dict[str, Any], helpers: Helpers | None) -> ModuleType:
        """An empty module, whose `import` statements give this copy's own modules."""
        module = ModuleType(str(labels["__name__"]))
        importer = Importer(helpers, self.library_version)
        vars(module).update(labels, __builtins__=vars(builtins) | {"__import__": importer})
        self.modules.append(module)
        return module

    def new_function(self, code: CodeType, home: Any, labels: dict[str, Any], cells: Any) -> FunctionType:
        """A function without its attributes and globals, which may refer to it."""
        names = home if isinstance(home, dict) else vars(home)
        function = FunctionType(code, names, None, None, cells)
        set_attributes(function, labels)
        self.parts.append(function)
        return function

    def new_class(self, metaclass: type, bases: Any, layout: dict[str, Any], labels: dict[str, Any]) -> type:
        """A class without its methods, which may refer to it. Her metaclass is not asked: it has done its work."""
        maker: Any = abc.ABCMeta if issubclass(metaclass, abc.ABCMeta) else type
        name = labels["__qualname__"].rpartition(".")[2]
        made: type = maker.__new__(metaclass, name, bases, layout | labels)
        self.parts.append(made)
        return made

    def hold_back_hook(self, kind: type, hook: Any) -> None:
        """Keep an `__init_subclass__` until the end, so that it does not run again for each copied subclass."""
        self._class_hooks.append((kind, hook))

    def new_cache(self, function: Any, parameters: dict[str, Any]) -> Any:
        """An empty `functools.cache`."""
        cache = functools.lru_cache(**parameters)(function)
        self.parts.append(cache)
        return cache

    def finish(self) -> None:
        """Give the classes their hooks."""
        for kind, hook in self._class_hooks:
            type.__setattr__(kind, "__init_subclass__", hook)


class Importer:
    """The `__import__` of one copied module.

    Attributes:
        helpers: Those of the file that the module was loaded with, if it was loaded by name.
        copied: What each of its statements that import a module of the user's gives.
    """

    def __init__(self, helpers: Helpers | None, library_version: Callable[[Any], Any]) -> None:
        self.helpers = helpers
        self.copied: dict[Import, ModuleType] = {}
        self._library_version = library_version

    def __call__(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        """As the built-in `__import__`."""
        statement = Import(name, tuple(fromlist or ()), level)
        if statement in self.copied:
            return self.copied[statement]
        real_import = self.helpers or __import__
        return self._library_version(real_import(name, globals, locals, fromlist, level))


def fill_function(function: FunctionType, state: tuple[Any, ...]) -> None:
    """Give a new function its attributes, the code that it names, and the modules that it imports."""
    attributes, used_globals, imported = state
    set_attributes(function, attributes)
    function.__globals__.update(used_globals)
    for statement, module in imported:
        function.__globals__["__builtins__"]["__import__"].copied[Import(*statement)] = module


def fill_class(kind: type, state: tuple[Any, ...]) -> None:
    """Give a new class its attributes."""
    builder, attributes, _subclasses = state
    for name, value in attributes.items():
        if name == "__init_subclass__":
            builder.hold_back_hook(kind, value)
        else:
            type.__setattr__(kind, name, value)


def new_instance(kind: type, native: Any, arguments: tuple[Any, ...]) -> Any:
    """An empty object of one of her classes. `native` is the built-in type that the class extends."""
    return native.__new__(kind, *arguments)


def fill_instance(instance: Any, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    """Give a new object its attributes and slots, without her `__setattr__`."""
    attributes, slots = state
    if attributes:
        object.__getattribute__(instance, "__dict__").update(attributes)
    for name, value in slots.items():
        object.__setattr__(instance, name, value)


def set_attributes(owner: Any, attributes: dict[str, Any]) -> None:
    """Set each of them."""
    for name, value in attributes.items():
        setattr(owner, name, value)


def new_cell() -> CellType:
    """An empty variable of a closure."""
    return CellType()


def library_attribute(module: str, name: str) -> Any:
    """An object that a library offers under this name."""
    return getattr(importlib.import_module(module), name)


def itself(thing: Any) -> Any:
    """The thing that it is given."""
    return thing
