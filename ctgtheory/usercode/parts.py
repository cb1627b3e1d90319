"""Taking a user's function apart: all the code and data that it reaches, each with a recipe for making it again.

This is the one place that says what a function reaches. Copies, shipping and the digest all follow it.

Her own functions, classes, modules and data get recipes, in the form that `__reduce__` returns. Libraries and
immutable things get none: a copy *shares* them with the original. cloudpickle alone will not do, because it gives
back the very class that it was given and writes to it, and its list of modules to take by value is global.
"""

from __future__ import annotations

import builtins
import functools
import importlib.util
import inspect
import re
import sys
import weakref
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from . import rebuilding
from .bytecode import RUNS_TEXT, Import, Uses, uses
from .instances import Recipe, Uncopyable, is_written_in_python, made_then_filled, recipe_for_instance
from .loading import Helpers
from .rebuilding import Builder, Importer
from .source import definition_of, is_users_file, is_users_module

ATOMS = frozenset([type(None), bool, int, float, complex, str, bytes])
CONTAINERS = frozenset([tuple, list, dict, set, frozenset, bytearray])
Cache = functools._lru_cache_wrapper
CODE = FunctionType, ModuleType, type, Cache

_IMMUTABLE = frozenset([object, CodeType, Fraction, Decimal, weakref.ref, re.Pattern, Helpers])
# Code with one of these words can read a module's attribute without spelling its name.
_READS_ANY_ATTRIBUTE = RUNS_TEXT | {
    "getattr",
    "hasattr",
    "vars",
    "dir",
    "__dict__",
    "attrgetter",
    "getmembers",
}
_IMPORTS_BY_TEXT = frozenset(["import_module", "__import__"])

_MODULE_LABELS = "__name__", "__file__", "__package__"
_FUNCTION_LABELS = "__name__", "__qualname__", "__module__", "__doc__"
_CLASS_LABELS = "__module__", "__doc__", "__firstlineno__"
_CLASS_LAYOUT = "__slots__", "__orig_bases__"  # a class needs these when it is made
# Python keeps these for itself, and some of them appear only once the class has been used.
_CLASS_CACHES = "_abc_impl", "__slotnames__", "__annotate_func__", "__annotations_cache__", "__annotations__"


class Labels(dict[str, Any]):
    """Names, paths and docstrings. A copy has them, but they are no part of the digest."""


class Shared(NamedTuple):
    """Wraps a thing that is to be shared, although it could be copied."""

    thing: Any


class Namespace:
    """The globals of one of her modules. The copies of that module's functions all get one copy of it."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.names = names
        self.taken: set[str] = set()  # the names that are in the copy, or are waiting for their turn
        self.is_reached_as_a_module = False


class Variable(NamedTuple):
    """One of her global variables."""

    namespace: Namespace
    name: str
    value: Any


class HoldsUserCode:
    """An object of ctg's that `pickle` sends by name, and that is to be taken apart here by value."""

    def recipe_by_value(self) -> tuple[Any, Recipe]:
        """The function that it holds, and its recipe."""
        raise NotImplementedError


class Parts:
    """Gives the recipes for one walk through a function, and notes what the walk has met.

    A walk starts at the function, and follows the recipes. It then goes on with each of `variables()`. Data in
    global variables waits until then, so that every class is whole before its objects are used as keys.

    Attributes:
        homes: The files that count as the user's, wherever they are.
        words: The names of globals and attributes in her code.
        texts: The constant texts in her code.
        uncopied: What had to be shared although it can change, each with the variable in which it was met.
        libraries: The modules of libraries that her code holds.
        helpers: Those of each file that was loaded by name.
    """

    def __init__(self, function: Any) -> None:
        self.homes = {definition_of(function).path}
        self.words: set[str] = set()
        self.texts: set[str] = set()
        self.uncopied: list[tuple[Any, Variable | None]] = []
        self.libraries: dict[str, ModuleType] = {}
        self.helpers: list[Helpers] = []
        self._namespaces: dict[int, Namespace] = {}
        self._waiting: deque[Variable] = deque()
        self._current: Variable | None = None
        self._names_in_library: dict[str, dict[int, str]] = {}

    def variables(self) -> Iterator[Variable]:
        """The global variables that the walk has still to visit. More turn up as it visits these."""
        while self._waiting or self._queue_attributes_of_modules():
            self._current = self._waiting.popleft()
            yield self._current

    def _queue_attributes_of_modules(self) -> bool:
        """Of a helper that is used as `params.RATE`, take each attribute that her code names anywhere."""
        takes_all = bool(self.words & _READS_ANY_ATTRIBUTE)
        for namespace in list(self._namespaces.values()):
            if namespace.is_reached_as_a_module:
                wanted = self.words | {"__getattr__", "__all__"}
                self._queue(namespace, [n for n in _ordinary_names(namespace) if takes_all or n in wanted])
        return bool(self._waiting)

    def _queue(self, namespace: Namespace, names: Iterable[str], *, is_shared: bool = False) -> None:
        for name in names:
            if name not in namespace.taken:
                namespace.taken.add(name)
                value = namespace.names[name]
                self._waiting.append(Variable(namespace, name, Shared(value) if is_shared else value))

    def recipe(self, thing: Any) -> Recipe | None:
        """How to copy a thing that is none of the `ATOMS` and `CONTAINERS`. None if it is to be shared."""
        kind = type(thing)
        if kind is Namespace:
            return self._for_namespace(thing)
        if kind is Labels:
            return dict, (list(thing.items()),)
        if kind is Shared or kind in _IMMUTABLE:
            return None
        if kind is FunctionType:
            return self._for_function(thing)
        if kind is Cache:
            return self._for_cache(thing)
        if issubclass(kind, ModuleType):
            return self._for_module(thing)
        if issubclass(kind, type):
            return self._for_class(thing)
        if kind is BuiltinFunctionType and isinstance(thing.__self__, ModuleType | type | None):
            return None
        if issubclass(kind, HoldsUserCode):
            function, recipe = thing.recipe_by_value()
            self.homes.add(definition_of(function).path)
            return recipe  # type: ignore[no-any-return]
        return self._for_instance(thing)

    def _for_instance(self, thing: Any) -> Recipe | None:
        kind = type(thing)
        is_of_her_class = self._is_her_class(kind)
        if not is_of_her_class:
            name = self._name_in_library(thing)
            if name is not None:  # such as `dataclasses.MISSING`, which is compared by identity
                return rebuilding.library_attribute, (kind.__module__, name)
        try:
            recipe = recipe_for_instance(thing, is_of_her_class=is_of_her_class)
        except Uncopyable:
            self.uncopied.append((thing, self._current))
            return None
        return None if isinstance(recipe, str) else recipe

    def _name_in_library(self, thing: Any) -> str | None:
        """The name under which the module of its type holds this very object, if it does."""
        library = str(type(thing).__module__)
        if library not in self._names_in_library:
            names = getattr(sys.modules.get(library), "__dict__", {})
            # The prompt keeps its last result among the built-ins, as `_`.
            self._names_in_library[library] = {id(v): name for name, v in list(names.items()) if name != "_"}
        return self._names_in_library[library].get(id(thing))

    def _namespace(self, names: dict[str, Any]) -> Namespace:
        if id(names) not in self._namespaces:
            self._namespaces[id(names)] = Namespace(names)
        return self._namespaces[id(names)]

    def _for_namespace(self, namespace: Namespace) -> Recipe:
        labels = Labels({key: namespace.names.get(key) for key in _MODULE_LABELS})
        helpers = _helpers_of(namespace.names)
        if helpers is not None and helpers not in self.helpers:
            self.helpers.append(helpers)
        return Builder.new_module, (Builder, labels, helpers)

    def _for_module(self, module: ModuleType) -> Recipe | None:
        """Her module is the copy of its namespace. Its attributes follow as `variables`."""
        if not is_users_module(module, self.homes):
            self.libraries[module.__name__] = module
            return None
        namespace = self._namespace(vars(module))
        namespace.is_reached_as_a_module = True
        # `importlib.resources` finds a package's files by these.
        whereabouts = Labels({key: Shared(vars(module).get(key)) for key in ("__spec__", "__loader__")})
        if "__path__" in vars(module):
            whereabouts["__path__"] = Shared(module.__path__)
        return made_then_filled(rebuilding.itself, (namespace,), whereabouts, rebuilding.set_attributes)

    def _for_cache(self, cache: Any) -> Recipe | None:
        path = definition_of(cache).path
        if path is None or not is_users_file(path, self.homes):
            return None
        return Builder.new_cache, (Builder, cache.__wrapped__, cache.cache_parameters())

    def _for_function(self, function: FunctionType) -> Recipe | None:
        """Her function is made from its code and a copy of its module, and gets its globals afterwards."""
        code = function.__code__
        home: Any
        if is_users_file(code.co_filename, self.homes):
            home = self._namespace(function.__globals__)
            used = uses(code)
            self.words |= used.words
            self.texts |= used.texts
            used_globals = self._code_among_globals(home, used)
            imported = self._imported_modules(home, used)
        elif "<locals>" in code.co_qualname and not self._is_offered_by_a_library(function):
            # A library's decorator made it. It keeps the library's globals, and gets a copy of what it wraps.
            home, used_globals, imported = Shared(function.__globals__), {}, []
        else:
            return None
        labels = Labels({name: getattr(function, name) for name in _FUNCTION_LABELS})
        attributes = {"__defaults__": function.__defaults__, "__kwdefaults__": function.__kwdefaults__}
        state = attributes | vars(function), used_globals, imported
        arguments = Builder, code, home, labels, function.__closure__
        return made_then_filled(Builder.new_function, arguments, state, rebuilding.fill_function)

    def _is_offered_by_a_library(self, function: FunctionType) -> bool:
        module = sys.modules.get(function.__module__)
        return (
            not is_users_module(module, self.homes) and getattr(module, function.__name__, None) is function
        )

    def _code_among_globals(self, namespace: Namespace, used: Uses) -> dict[str, Any]:
        """The functions, classes and modules that some code names. The data that it names is queued."""
        every_name = _ordinary_names(namespace)
        named = [name for name in every_name if name in used.global_names or "globals" in used.words]
        code = {
            name: namespace.names[name] for name in named if issubclass(type(namespace.names[name]), CODE)
        }
        namespace.taken.update(code)
        self._queue(namespace, named)
        if used.words & RUNS_TEXT:  # a text that is made as the function runs can name any other global
            self._queue(namespace, every_name, is_shared=True)
        return code

    def _imported_modules(self, namespace: Namespace, used: Uses) -> list[tuple[Any, ModuleType]]:
        """Her own modules that some code imports as it runs, each after the statement that imports it."""
        statements = list(used.imports)
        if used.words & _IMPORTS_BY_TEXT:
            statements += [Import(text, (), 0) for text in sorted(used.texts) if text.isidentifier()]
        imported = []
        for statement in statements:
            with suppress(Exception):  # the function will meet the same error itself, if it gets there
                module = self._import_if_hers(namespace, statement)
                if module is not None:
                    imported.append((tuple(statement), module))
        return imported

    def _import_if_hers(self, namespace: Namespace, statement: Import) -> Any:
        """What the statement gives, or None if it imports a library. A library is not imported here."""
        importer = _importer_of(namespace.names)
        if isinstance(importer, Importer) and statement in importer.copied:
            return importer.copied[statement]
        helpers = _helpers_of(namespace.names)
        if helpers is not None:
            with helpers:
                is_hers = self._is_of_her_module(statement)
        else:
            is_hers = self._is_of_her_module(statement)
        if not is_hers:
            return None
        return importer(statement.name, namespace.names, None, statement.fromlist, statement.level)

    def _is_of_her_module(self, statement: Import) -> bool:
        top = statement.name.partition(".")[0]
        if statement.level:
            return True
        if top in sys.modules:
            return is_users_module(sys.modules[top], self.homes)
        spec = importlib.util.find_spec(top)
        if spec is None:
            return False
        places = [spec.origin] if spec.has_location else spec.submodule_search_locations
        return any(is_users_file(str(place), self.homes) for place in places or ())

    def _is_her_class(self, kind: type) -> bool:
        if not is_written_in_python(kind):
            return False
        if kind.__module__ == "builtins":  # as it is for a class that `exec` made, outside any module
            return not hasattr(builtins, kind.__name__)
        return is_users_module(sys.modules.get(kind.__module__), self.homes)

    def _for_class(self, kind: type) -> Recipe | None:
        """Her class is made empty and filled afterwards, since its methods may refer to it."""
        if not self._is_her_class(kind):
            return None
        if self._would_show_in_a_library(kind):
            self.uncopied.append((kind, self._current))
            return None
        own = dict(vars(kind))
        labels = Labels({name: own.pop(name) for name in _CLASS_LABELS if name in own})
        labels["__qualname__"] = kind.__qualname__
        layout = {name: own.pop(name) for name in _CLASS_LAYOUT if name in own}
        attributes = {name: value for name, value in own.items() if _is_set_by_her(kind, name, value)}
        with suppress(NameError):  # from Python 3.14 an annotation may name what does not exist
            attributes["__annotations__"] = inspect.get_annotations(kind)
        subclasses: list[type] = type.__subclasses__(kind) if "__subclasses__" in self.words else []
        arguments = Builder, type(kind), kind.__bases__, layout, labels
        return made_then_filled(
            Builder.new_class, arguments, (Builder, attributes, subclasses), rebuilding.fill_class
        )

    def _would_show_in_a_library(self, kind: type) -> bool:
        """Whether a library's base class would list a copy of this class, and so change what the original does."""
        for base in kind.__mro__:
            is_of_python = str(base.__module__).partition(".")[0] in sys.stdlib_module_names
            if is_of_python or self._is_her_class(base):
                continue
            if "__init_subclass__" in vars(base) or "__subclasses__" in self.words:
                return True
        return False


def _is_set_by_her(kind: type, name: str, value: Any) -> bool:
    """Python makes the descriptors of a class's slots and `__dict__` by itself."""
    is_descriptor = inspect.ismemberdescriptor(value) or inspect.isgetsetdescriptor(value)
    return name not in _CLASS_CACHES and not (is_descriptor and value.__objclass__ is kind)


def is_special(name: str) -> bool:
    """Whether this is a name such as `__file__`, which is no variable of hers."""
    return name.startswith("__") and name.endswith("__") and name not in ("__all__", "__getattr__")


def _ordinary_names(namespace: Namespace) -> list[str]:
    return sorted(name for name in list(namespace.names) if not is_special(name))


def _importer_of(names: dict[str, Any]) -> Any:
    own_builtins = names.get("__builtins__")
    if isinstance(own_builtins, dict):
        return own_builtins.get("__import__", __import__)
    return __import__


def _helpers_of(names: dict[str, Any]) -> Helpers | None:
    importer = _importer_of(names)
    if isinstance(importer, Importer):
        return importer.helpers
    return importer if isinstance(importer, Helpers) else None
