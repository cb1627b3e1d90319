"""Loading a function from a user's file. The helper modules that the file imports belong to it alone."""

from __future__ import annotations

import builtins
import hashlib
import importlib
import importlib.util
import io
import os
import pickle
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ..support.errors import InputError, ProtocolError, quoted
from .source import OWN_PACKAGES, describe, failing_line, is_users_file

_FIRST_PATH = frozenset(map(os.path.abspath, sys.path))  # a package on these is installed, and no helper


def load_function(source: str, function: str) -> Callable[..., Any]:
    """A function of a file, which is run afresh, or of a module, which is imported."""
    is_file = source.endswith(".py")
    if is_file and not os.path.isfile(source):
        raise InputError("no such file", source)
    helpers = Helpers(os.path.dirname(os.path.abspath(source)) if is_file else os.getcwd())
    try:
        if is_file:
            module = helpers.run(Path(source).stem.replace(".", "_"), source)
        else:
            module = sys.modules.get(source) or helpers.load(source) or importlib.import_module(source)
    except SyntaxError as error:
        raise ProtocolError(f"SyntaxError: {error.msg}", error.filename or source, error.lineno) from error
    except (Exception, SystemExit) as error:
        path, line = failing_line(None, error)
        raise ProtocolError(f"cannot load it: {describe(error)}", path or source, line) from error
    found: Callable[..., Any] | None = getattr(module, function, None)
    if not callable(found):
        raise InputError(f"it defines no function {quoted(function)}", source)
    return found


def module_with(module: ModuleType, changes: Mapping[str, Any]) -> ModuleType:
    """A module of the same name, in which every other name leads to the original."""
    made = ModuleType(module.__name__)
    vars(made).update(vars(module), __getattr__=partial(getattr, module), **changes)
    return made


class Helpers:
    """The `__import__` of one file and of its helpers. So two folders can each have a `params.py`.

    A module is entered in `sys.modules` under a private name only, since `dataclasses` and `pickle` look for it there.
    """

    def __init__(self, folder: str) -> None:
        self._folder, self._modules = folder, dict[str, ModuleType | None]()
        self._prefix = f"_ctg_{hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]}_"
        self._builtins = vars(builtins) | {"__import__": self}
        util = module_with(importlib.util, {"find_spec": self._find_spec})
        self._by_name = {  # the parts of the library that import by name, as her file sees them
            importlib: module_with(importlib, {"import_module": self._import_module, "util": util}),
            importlib.util: util,
            pickle: module_with(pickle, {"load": self._unpickled, "loads": self._unpickled}),
        }

    def __call__(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        """As the built-in `__import__`."""
        package = (globals or {}).get("__package__") or ""
        whole = importlib.util.resolve_name("." * level + name, package.removeprefix(self._prefix))
        if (module := self.load(whole)) is None:
            found = __import__(name, globals, locals, fromlist or (), level)
            return self._by_name.get(found, found)
        for part in fromlist or ():
            if not hasattr(module, part):
                self.load(f"{whole}.{part}")
        return module if fromlist else self.load(whole.partition(".")[0])

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        whole = importlib.util.resolve_name(name, package).removeprefix(self._prefix)
        return self.load(whole) or importlib.import_module(whole)

    def _find_spec(self, name: str, package: str | None = None) -> ModuleSpec | None:
        return ("." not in name and self._find(name)) or importlib.util.find_spec(name, package)

    def _unpickled(self, source: Any, **options: Any) -> Any:
        helpers = self

        class Unpickler(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                return super().find_class(getattr(helpers.load(module), "__name__", module), name)

        return Unpickler(source if hasattr(source, "read") else io.BytesIO(source), **options).load()

    def load(self, name: str) -> ModuleType | None:
        """The helper of this name. None if it is no helper, but a library."""
        if name not in self._modules:
            outer, _, last = name.rpartition(".")
            parent = self.load(outer) if outer else None
            if name in self._modules:  # its package has imported it
                return self._modules[name]
            spec = PathFinder.find_spec(last, getattr(parent, "__path__", [])) if outer else self._find(name)
            if spec is None or not (spec.origin or ".py").endswith(".py"):
                return None
            module = self.run(name, spec.origin, spec.submodule_search_locations)
            if parent is not None:
                setattr(parent, last, module)
        return self._modules[name]

    def _find(self, name: str) -> ModuleSpec | None:
        """Beside the file; or else the user's own on the path, to which the file may have added."""
        if name in sys.stdlib_module_names or name in (*OWN_PACKAGES, "__main__"):
            self._modules[name] = None
            return None
        if (finder := sys.path_importer_cache.get(self._folder)) is not None:
            finder.invalidate_caches()  # type: ignore[attr-defined]
        beside = PathFinder.find_spec(name, [self._folder])
        if beside and (beside.origin or not (name in sys.modules or importlib.util.find_spec(name))):
            return beside
        inside = [entry for entry in sys.path if os.path.abspath(entry).startswith(self._folder + os.sep)]
        for entries in inside, sys.path:
            found = PathFinder.find_spec(name, entries)
            if found and found.origin and is_users_file(found.origin):
                folders = found.submodule_search_locations
                if not folders or not (name in sys.modules or os.path.dirname(folders[0]) in _FIRST_PATH):
                    return found
        if name in sys.modules:
            self._modules[name] = None
        return None

    def run(self, name: str, path: str | None, folders: Sequence[str] | None = None) -> ModuleType:
        """Compiled afresh each time: cached bytecode can miss an edit made within the same second."""
        module = ModuleType(self._prefix + name)
        package = name if folders is not None else name.rpartition(".")[0]
        vars(module).update(
            __file__=path, __builtins__=self._builtins, __package__=package and self._prefix + package
        )
        if folders is not None:
            module.__path__ = list(folders)
        self._modules[name] = sys.modules[module.__name__] = module
        try:
            if path:
                exec(compile(Path(path).read_bytes(), path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del self._modules[name]
            raise
        return module
