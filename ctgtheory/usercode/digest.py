"""A digest of all the code and data that a user's function reaches, which is the same in every process.

It holds no address, path or line number, and takes the members of a set in a fixed order. Code counts by its
bytecode, so an edit to a comment changes nothing, and another version of Python does. A library counts by its name.
"""

from __future__ import annotations

import hashlib
import io
import pickle
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from types import CodeType, ModuleType
from typing import Any

from ..support.errors import LimitError
from .parts import ATOMS, Labels, Namespace, Parts, Shared
from .source import definition_of


def digest_of(function: Any) -> str:
    """The digest of a function, or of any value that holds some, in hexadecimal.

    Raises:
        LimitError: Its data is nested too deeply for Python to go through.
    """
    parts = Parts(function)
    walk = _Walk(parts)
    try:
        digests = [walk.digest(function)]
        for variable in parts.variables():
            digests.append(walk.digest(tuple(variable)))
        digests.append(walk.digest(list(_constants_of_libraries(parts))))
    except RecursionError:
        raise LimitError("the function's data is nested too deeply", *definition_of(function)) from None
    return _joined("function", digests).hex()


def _constants_of_libraries(parts: Parts) -> Iterator[tuple[str, str, Any]]:
    """The numbers and texts that her code may read from a library's module. She may have set them there."""
    for library, module in sorted(parts.libraries.items()):
        for name in sorted(parts.words & vars(module).keys()):
            if type(vars(module)[name]) in ATOMS:
                yield library, name, vars(module)[name]


def _joined(kind: str, digests: Iterable[bytes]) -> bytes:
    return hashlib.sha256(kind.encode() + b":" + b"".join(digests)).digest()


class _Walk:
    """One walk through a value. The digest of each thing is made from the digests of its parts."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        # By `id`, the number of each mutable thing met so far, and the thing, so that its `id` is not reused.
        self._met: dict[int, tuple[int, Any]] = {}

    def digest(self, thing: Any) -> bytes:
        kind = type(thing)
        if kind in ATOMS:
            return _joined("plain", [_as_plain_data(thing) or b""])
        if kind is Labels or kind is Shared:
            return _joined("left out", [])
        if kind is CodeType:
            return self._of_code(thing)
        if kind is tuple:
            return _joined("tuple", [self.digest(item) for item in thing])
        if kind is set or kind is frozenset:
            return self._of_set(thing)
        if id(thing) in self._met:  # a second name for one object, or a cycle
            return _joined(f"again {self._met[id(thing)][0]}", [])
        if kind in (list, dict, bytearray):
            self._meet(thing)
            return self._of_container(thing)
        recipe = self._parts.recipe(thing)
        if recipe is None:
            return _joined("shared", [_name_of(thing).encode(errors="backslashreplace")])
        self._meet(thing)
        if kind is Namespace:
            return _joined("module", [])  # its variables come later
        # A recipe can end in iterators of the thing's items.
        steps = [list(step) if isinstance(step, Iterator) else step for step in recipe]
        return _joined("made", [self.digest(step) for step in steps])

    def _meet(self, thing: Any) -> None:
        self._met[id(thing)] = len(self._met), thing

    def _of_container(self, container: Any) -> bytes:
        plain = _as_plain_data(container)
        if plain is not None:  # a large table is mostly of this kind
            return _joined("plain", [plain])
        items = container.items() if isinstance(container, dict) else container
        return _joined(type(container).__name__, [self.digest(item) for item in list(items)])

    def _of_set(self, members: Any) -> bytes:
        """The order of a set differs between processes. So each member is walked as if it came first."""
        # Their classes come first, so that each is walked once and not again for each member.
        kinds = sorted({type(member) for member in members}, key=lambda kind: kind.__qualname__)
        of_kinds = [self.digest(kind) for kind in kinds]
        met_before = self._met
        of_members = []
        for member in members:
            if type(member) not in ATOMS:
                self._met = dict(met_before)
            of_members.append(self.digest(member))
        self._met = met_before
        return _joined("set", of_kinds + sorted(of_members))

    def _of_code(self, code: CodeType) -> bytes:
        arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
        names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        return self.digest((code.co_code, code.co_exceptiontable, code.co_consts, arguments, names))


def _name_of(shared: Any) -> str:
    if isinstance(shared, Fraction | Decimal):
        return repr(shared)
    if isinstance(shared, re.Pattern):
        return f"{shared.pattern!r} {shared.flags}"
    if isinstance(shared, ModuleType):
        return shared.__name__
    # A function or a class has a name of its own. Any other thing, such as a lock, counts by its type.
    named = shared if hasattr(shared, "__qualname__") or hasattr(shared, "__name__") else type(shared)
    return f"{getattr(named, '__module__', '')}.{getattr(named, '__qualname__', None) or named.__name__}"


class _NotPlain(Exception):
    """There is more in a container than numbers, texts, tuples, lists and dicts."""


class _PlainPickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if thing is complex or type(thing) is complex:
            return NotImplemented
        raise _NotPlain


def _as_plain_data(value: Any) -> bytes | None:
    """Its bytes, made at the speed of `pickle`. None unless it is plain data."""
    buffer = io.BytesIO()
    pickler = _PlainPickler(buffer, protocol=3)  # the last in which a set needs `reducer_override`
    pickler.fast = True  # so that it does not matter which equal texts are one object
    try:
        pickler.dump(value)
    except (_NotPlain, ValueError):  # the second is for a container that holds itself
        return None
    return buffer.getvalue()
