"""Loading a function from a user's file, with Python's own import system.

The modules beside a file are its *helpers*. They belong to that file alone, so that two folders can each have a
`params.py`, and they are read afresh whenever the file is named. To that end they are in `sys.modules` only while
her code runs. During that time everything that imports by name works as it does in a script.
"""

from __future__ import annotations

import builtins
import importlib
import importlib.util
import os
import sys
import threading
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..support.errors import InputError, ProtocolError, quoted
from .source import OWN_PACKAGES, describe, failing_line, is_users_file

_NEVER_HELPERS = sys.stdlib_module_names | {*OWN_PACKAGES, "__main__"}
_FIRST_PATH = frozenset(map(os.path.abspath, sys.path))  # a package on these is installed, and no helper
_ONE_FOLDER_AT_A_TIME = threading.RLock()  # all threads share `sys.modules`


def load_function(source: str, function: str) -> Callable[..., Any]:
    """A function of a file, which is run afresh, or of a module, which is imported.

    Args:
        source: A path that ends in `.py`, or the name of a module.
        function: The function's name there.

    Raises:
        InputError: There is no such file or function, or the file fails when it is run.
    """
    is_file = source.endswith(".py")
    if is_file and not os.path.isfile(source):
        raise InputError("no such file", source)
    try:
        module = _run_file(source) if is_file else _import_module(source)
    except SyntaxError as error:
        raise ProtocolError(f"SyntaxError: {error.msg}", error.filename or source, error.lineno) from error
    except (Exception, SystemExit) as error:
        path, line = failing_line(None, error)
        raise ProtocolError(f"cannot load it: {describe(error)}", path or source, line) from error
    found: Callable[..., Any] | None = getattr(module, function, None)
    if not callable(found):
        raise InputError(f"it defines no function {quoted(function)}", source)
    return found


def _run_file(path: str) -> ModuleType:
    with Helpers(os.path.dirname(os.path.abspath(path))) as helpers:
        return helpers.run_file(path)


def _import_module(name: str) -> ModuleType:
    if name in sys.modules:
        return sys.modules[name]
    with Helpers(os.getcwd()):
        return importlib.import_module(name)


class Helpers:
    """The helper modules of one loaded file. Inside `with helpers:` they are in `sys.modules`.

    It is also the finder that Python asks for them, and the `__import__` of their code. So an `import` inside a
    function finds the right module even when somebody else calls that function.
    """

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.builtins = vars(builtins) | {"__import__": self}
        self._modules: dict[str, ModuleType] = {}
        self._names: set[str] = set()  # of the modules that were found here
        self._hidden: dict[str, ModuleType] = {}  # the process's own modules of the same names
        self._depth = 0
        self._top_names = self._names_to_hide()

    def __reduce__(self) -> tuple[Any, ...]:
        return Helpers, (self.folder,)

    def _names_to_hide(self) -> set[str]:
        """Those of the process's modules that this file would import from a file of the user's."""
        importlib.invalidate_caches()  # a helper may have been written a moment ago
        names = set()
        for name, module in list(sys.modules.items()):
            path = getattr(module, "__dict__", {}).get("__file__")
            might_be_hers = not isinstance(path, str) or is_users_file(path)
            if "." not in name and might_be_hers and self._find_top_level(name):
                names.add(name)
        return names

    def __enter__(self) -> Helpers:
        _ONE_FOLDER_AT_A_TIME.acquire()
        self._depth += 1
        if self._depth == 1:
            if any(name in sys.modules for name in self._top_names):
                clashing = [name for name in list(sys.modules) if name.partition(".")[0] in self._top_names]
                self._hidden = {name: sys.modules.pop(name) for name in clashing}
            sys.modules.update(self._modules)
            sys.meta_path = [self, *sys.meta_path]  # a new list, since another thread may be reading the old
        return self

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            sys.meta_path = [finder for finder in sys.meta_path if finder is not self]
            self._modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
            sys.modules.update(self._hidden)
            self._hidden = {}
        _ONE_FOLDER_AT_A_TIME.release()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """As the built-in `__import__`."""
        if self._depth:  # perhaps in a thread that her function has started, which must not wait for the lock
            return __import__(*arguments, **keywords)
        with self:
            return __import__(*arguments, **keywords)

    def run_file(self, path: str) -> ModuleType:
        """Run the named file as a module. Its code keeps the path as it was typed, for messages."""
        name = Path(path).stem.replace(".", "_")
        if name in _NEVER_HELPERS or name in sys.modules:
            name = f"_users_{name}"
        whole_path = os.path.abspath(path)
        loader = _FreshLoader(name, whole_path, self, shown_as=path)
        spec = importlib.util.spec_from_file_location(name, whole_path, loader=loader)
        assert spec is not None
        self._claim(name)
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        loader.exec_module(module)
        return module

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """What Python asks a finder: how to load this module, or None if it is no helper."""
        if path is None:
            spec = self._find_top_level(name)
        elif name.partition(".")[0] in self._names:
            spec = PathFinder.find_spec(name, path)
        else:
            spec = None
        if spec is None:
            return None
        self._claim(name)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _FreshLoader(name, spec.loader.path, self)
        return spec

    def _claim(self, name: str) -> None:
        self._names.add(name)
        self._top_names.add(name.partition(".")[0])

    def _find_top_level(self, name: str) -> ModuleSpec | None:
        """A module beside the file; or else one of the user's on the path, to which the file may have added."""
        if name in _NEVER_HELPERS:
            return None
        beside = PathFinder.find_spec(name, [self.folder])
        if beside and beside.origin and is_users_file(beside.origin):
            return beside
        below = [entry for entry in sys.path if os.path.abspath(entry).startswith(self.folder + os.sep)]
        found = PathFinder.find_spec(name, [*below, *sys.path])
        if found is None or found.origin is None:
            # As in Python, a folder without an `__init__.py` comes last.
            return beside if beside and not beside.origin else None
        if not is_users_file(found.origin):
            return None
        if found.submodule_search_locations:
            is_installed = os.path.dirname(found.submodule_search_locations[0]) in _FIRST_PATH
            if is_installed or (name in sys.modules and name not in self._names):
                return None
        return found


class _FreshLoader(SourceFileLoader):
    """Compiles the source each time, since cached bytecode can miss an edit made within the same second."""

    def __init__(self, name: str, path: str, helpers: Helpers, shown_as: str | None = None) -> None:
        super().__init__(name, path)
        self._helpers = helpers
        self._shown_as = shown_as or path

    def get_code(self, fullname: str | None) -> CodeType:
        return compile(self.get_data(self.path), self._shown_as, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self._helpers.builtins
        super().exec_module(module)
