"""Recipes for making the user's data again: any object that is no function, class or module.

`parts.py` copies her objects by these recipes, and `state.py` compares them to see whether an object has changed.

A recipe has the form that `__reduce__` returns: a function that makes the object, and its arguments. Up to four
more items may follow: the object's state, its items as a list, its items as a dict, and a function that sets the state.
"""

from __future__ import annotations

import enum
import functools
import sys
import typing
from types import CellType, FunctionType, MemberDescriptorType
from typing import Any

import cloudpickle

from . import rebuilding

Recipe = tuple[Any, ...]

_REDUCERS = dict(cloudpickle.Pickler.dispatch_table)  # for methods, properties, views of dicts and the like
_PICKLING_HOOKS = "__reduce_ex__", "__reduce__", "__getstate__", "__setstate__"
_PLAIN_BASES = object, int, float, str, bytes, tuple
_PICKLE_PROTOCOL = 4  # from 5, NumPy gives an array's own memory and not a copy of it
_LARGEST_VIEWED_ARRAY = 2**20  # bytes
_IS_ON_THE_HEAP, _IS_IMMUTABLE = 1 << 9, 1 << 8  # CPython's flags; a `class` statement sets the first alone


class Uncopyable(Exception):
    """An object of which no copy would behave alike, such as a lock or an open file."""


def is_written_in_python(kind: type) -> bool:
    """Whether a `class` statement made it."""
    return bool(kind.__flags__ & _IS_ON_THE_HEAP) and not kind.__flags__ & _IS_IMMUTABLE


def recipe_for_instance(thing: Any, *, is_of_her_class: bool) -> Recipe | str:
    """How to make an equal object; or a name, if it is a library's one and only.

    Args:
        thing: The object.
        is_of_her_class: She wrote its class. Then it is copied attribute by attribute, so that no `__new__` or
            `__setattr__` of hers runs again, unless the class says itself how it is to be pickled.

    Raises:
        Uncopyable: There is no way.
    """
    kind = type(thing)
    if isinstance(getattr(kind, "__del__", None), FunctionType):
        raise Uncopyable  # the end of a copy would close or delete what is hers
    if kind is CellType:
        return _for_cell(thing)
    if kind is functools.cached_property:
        return kind, (thing.func,), {"attrname": thing.attrname}
    if kind is typing.TypeVar:
        return kind, (thing.__name__,)
    # An Enum's own hook looks a member up in its class, which in a copy is not filled yet.
    if is_of_her_class and (isinstance(thing, enum.Enum) or not _has_pickling_hooks(kind)):
        recipe = recipe_from_attributes(thing)
        if recipe is not None:
            return recipe
    try:
        if kind in _REDUCERS:
            return typing.cast(Recipe, _REDUCERS[kind](thing))
        return _for_array_view(thing) or thing.__reduce_ex__(_PICKLE_PROTOCOL)
    except Exception as error:
        raise Uncopyable from error


def made_then_filled(make: Any, arguments: tuple[Any, ...], state: Any, fill: Any) -> Recipe:
    """The recipe `fill(make(*arguments), state)`. The state may refer to the object itself."""
    return make, arguments, state, None, None, fill


def _has_pickling_hooks(kind: type) -> bool:
    return any(getattr(kind, hook, None) is not getattr(object, hook, None) for hook in _PICKLING_HOOKS)


def recipe_from_attributes(thing: Any) -> Recipe | None:
    """A recipe that calls no method of the object's class. None if a built-in base class holds more."""
    kind = type(thing)
    native: Any = next(
        base for base in kind.__mro__ if not is_written_in_python(base) and base is not typing.Generic
    )
    if native not in _PLAIN_BASES:
        return None
    arguments = () if native is object else native.__getnewargs__(thing)
    attributes = {}
    has_a_dict = kind.__dictoffset__ != 0  # with `__slots__` it may have none
    if has_a_dict:
        attributes = object.__getattribute__(thing, "__dict__")
    state = dict(attributes), _slots_of(thing)
    return made_then_filled(
        rebuilding.new_instance, (kind, native, arguments), state, rebuilding.fill_instance
    )


def _slots_of(thing: Any) -> dict[str, Any]:
    slots = {}
    for base in type(thing).__mro__:
        if "__slots__" not in vars(base):
            continue
        for name, slot in vars(base).items():
            if isinstance(slot, MemberDescriptorType):
                try:
                    slots[name] = slot.__get__(thing)
                except AttributeError:  # it has no value yet
                    continue
    return slots


def _for_cell(cell: CellType) -> Recipe:
    try:
        state = {"cell_contents": cell.cell_contents}
    except ValueError:  # it has no value yet
        state = {}
    return made_then_filled(rebuilding.new_cell, (), state, rebuilding.set_attributes)


def _for_array_view(thing: Any) -> Recipe | None:
    """For a view of a small NumPy array, so that a write to the copied array shows in the copied view.

    A view of a large array is copied on its own. If that changes a result, the original disagrees with the copy.
    """
    numpy = sys.modules.get("numpy")
    if numpy is None or type(thing) is not numpy.ndarray or type(thing.base) is not numpy.ndarray:
        return None
    base = thing.base
    if thing.dtype.hasobject or not thing.size:
        return None
    if not base.flags.c_contiguous or base.nbytes >= _LARGEST_VIEWED_ARRAY:
        return None
    offset = thing.ctypes.data - base.ctypes.data
    return numpy.ndarray, (thing.shape, thing.dtype, base, offset, thing.strides)
