"""How to rebuild the objects that `pickle` would copy wrongly, or not at all. The results are as of `__reduce__`."""

from __future__ import annotations

import sys
from typing import Any


def as_view(thing: Any) -> Any:
    """How to copy a view of a small NumPy array, so that the two copies share their numbers too."""
    numpy = sys.modules.get("numpy")
    if not (numpy and type(thing) is numpy.ndarray is type(base := thing.base)):
        return None
    if thing.dtype.hasobject or not (thing.size and base.flags.c_contiguous and base.nbytes < 2**20):
        return None
    return numpy.ndarray, (
        thing.shape,
        thing.dtype,
        base,
        thing.ctypes.data - base.ctypes.data,
        thing.strides,
    )


def without_getattr(kind: type, reduced: tuple[Any, ...]) -> tuple[Any, ...]:
    """`pickle` asks an empty object for `__setstate__`, and a `__getattr__` that reads an attribute never answers."""
    parts = (*reduced, None, None, None)[:5]
    if type(parts[2]) is dict and hasattr(kind, "__getattr__") and not hasattr(kind, "__setstate__"):
        return *parts, _fill
    return reduced


def _fill(thing: Any, attributes: dict[str, Any]) -> None:
    vars(thing).update(attributes)
