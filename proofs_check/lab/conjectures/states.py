"""The state of a conjecture in the middle of a run: the values of its variables, and all that they lead to.

A *run* is one call of the conjecture on unknowns. If two runs come to the same line in the same state, they go on
alike, and `merging.py` follows only one of them. This file turns a state into a value that can be compared.

It looks only into types that it knows. Any other object may hide some state, and then both runs are followed.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

from ctgtheory import Notion
from ctgtheory.support.z3_terms import Term
from ctgtheory.usercode.source import is_users_file
from ctgtheory.usercode.unknown import Unknown

from .view import GameView, Matchings

_IMMUTABLE = type(None), bool, int, str, range
DICT_VIEWS: tuple[type, ...] = type({}.keys()), type({}.values()), type({}.items())


class HiddenState(Exception):
    """An object of a type whose state cannot be read."""


def state_of(roots: Any, terms: list[Term], constants: Sequence[Any] = ()) -> Hashable:
    """The state of everything that can be reached from some objects.

    Args:
        roots: The objects.
        terms: Each of Z3's terms that the state refers to is added to this list. The state holds only their
            ids, and Z3 gives the id of a freed term to another, so the caller must keep the list.
        constants: Objects of ctg's own that she cannot change.

    Raises:
        HiddenState: If something is reached whose state cannot be read.
    """
    state: Hashable = _StateReader(terms, constants).read(roots)
    return state


def mutable_parts(roots: Any, constants: Sequence[Any] = ()) -> list[Any]:
    """Every list, set, dictionary and function that can be reached from some objects. It raises as `state_of` does."""
    reader = _StateReader([], constants)
    reader.read(roots)
    return [value for _, value in reader.seen.values()]


def _variables_of(function: Any) -> tuple[Any, ...]:
    """The values that a function takes from the functions around it and from its module. None stands for no value."""
    values: list[tuple[Any] | None] = []
    for cell in function.__closure__ or ():
        try:
            values.append((cell.cell_contents,))
        except ValueError:  # the variable has no value yet
            values.append(None)
    for name in global_names(function.__code__):
        if name in function.__globals__:
            values.append((function.__globals__[name],))
        else:
            values.append(None)
    return tuple(values)


def global_names(code: CodeType) -> Iterator[str]:
    """The names that some code may look up in its module, and some more: those of attributes."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from global_names(constant)


class _StateReader:
    def __init__(self, terms: list[Term], constants: Sequence[Any]) -> None:
        self._terms = terms
        self._constants = constants
        self.seen: dict[int, tuple[int, Any]] = {}  # by id: in which turn it was seen, and the object

    def read(self, value: Any) -> Any:
        """The state of one object, as nested tuples."""
        kind = type(value)
        if kind in _IMMUTABLE:
            return kind, value  # with the type, since True equals 1
        if kind in (tuple, frozenset):
            return kind, *(self.read(item) for item in value)
        if kind is Unknown:
            self._terms.append(value.term)
            return kind, value.term.get_id(), value.multiple is None
        if kind is float or isinstance(value, Fraction):
            return kind, repr(value)
        if kind is Matchings:
            return kind, value.kind
        if kind is GameView or any(value is constant for constant in self._constants):
            return kind  # there is just one
        if kind is Notion:
            return value
        if _is_from_a_library(value):
            return id(value)
        return self._read_mutable(value)

    def _read_mutable(self, value: Any) -> Hashable:
        # Two names for one list are not the same as two equal lists, so an object that comes again is told by its turn.
        if id(value) in self.seen:
            return "seen", self.seen[id(value)][0]
        self.seen[id(value)] = len(self.seen), value
        kind: Any = type(value)
        if kind in (list, set):
            return kind, *(self.read(item) for item in value)
        if kind is dict:
            return kind, *(self.read(item) for item in value.items())
        if kind in DICT_VIEWS:
            return kind, *(self.read(item) for item in value.mapping.items())
        if kind is FunctionType:
            parts = _variables_of(value), value.__defaults__, value.__kwdefaults__, vars(value)
            return id(value.__code__), self.read(parts)
        raise HiddenState


def _is_from_a_library(value: Any) -> bool:
    """Whether it is a module, or a function or class at the top of a module, that is not her own."""
    if isinstance(value, ModuleType):
        return not _is_hers(value)
    if isinstance(value, FunctionType | BuiltinFunctionType | type):
        module = sys.modules.get(value.__module__ or "")
        return module is not None and not _is_hers(module) and getattr(module, value.__name__, None) is value
    return False


def _is_hers(module: ModuleType) -> bool:
    path = getattr(module, "__file__", None)
    if path is None:
        return module.__name__ not in sys.builtin_module_names
    return is_users_file(path)
