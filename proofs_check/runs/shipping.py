"""Getting a user's protocol and notions to worker processes, which know nothing that this one has defined."""

from __future__ import annotations

import hashlib
import inspect
import io
import pickle
import sys
import threading
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Number
from pathlib import Path
from typing import Any

from ctgtheory import InputError, Notion
from ctgtheory.notions.families import is_written_per_group, per_group
from ctgtheory.protocols import Protocol, as_protocol
from ctgtheory.protocols.settings import name_with

_REGISTERING = threading.Lock()  # cloudpickle's list of modules is global


@dataclass(frozen=True)
class Rules:
    """A protocol and notions. What came from a named file is loaded again there; a function travels as its code."""

    protocol: Protocol | None
    notions: tuple[Notion, ...]

    @cached_property
    def packed(self) -> bytes:
        """The bytes that `unpacked` reads."""
        functions = [own.origin for notion in self.notions for own in notion.own if callable(own.origin)]
        protocol: Protocol | str | None = self.protocol
        settings = dict(self.protocol.settings) if self.protocol else {}
        if self.protocol is not None and not self.protocol.is_built_in:
            if ":" in (bare := self.protocol.name.removesuffix(name_with("", settings))):
                protocol = bare
            else:
                protocol = Protocol(bare, self.protocol.rule, self.protocol.adds_dearest)
                functions.append(self.protocol.function)
        try:
            return _pickled((protocol, settings, self.notions), functions)
        except Exception as error:
            raise _cannot_travel(error) from error

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (self.packed,)


def unpacked(rules: Rules | bytes) -> Rules:
    """In a worker they arrive as bytes, so that a fault in loading them is the chunk's error and no crash."""
    if isinstance(rules, Rules):
        return rules
    try:
        protocol, settings, notions = pickle.loads(rules)
    except InputError:
        raise
    except Exception as error:
        raise _cannot_travel(error) from error
    return Rules(protocol and as_protocol(protocol).with_settings(settings), notions)


def _cannot_travel(error: Exception) -> InputError:
    return InputError(
        f"your function cannot be sent to a worker ({type(error).__name__}: {str(error)[:120]}): "
        "name it as FILE.py:FUNCTION, or use one job"
    )


def _pickled(value: Any, functions: list[Any]) -> bytes:
    """With the code of these functions, and of the helpers in their modules, which a worker may fail to import."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, item: Any) -> Any:
            if inspect.isfunction(item) and is_written_per_group(item):
                return per_group, (item.__wrapped__,)  # type: ignore[attr-defined]
            return super().reducer_override(item)

    names = {getattr(_innermost(function), "__module__", None) or "" for function in functions}
    with _REGISTERING, ExitStack() as stack:
        for name in names - cloudpickle.list_registry_pickle_by_value():
            if name in sys.modules and not name.startswith("ctgtheory."):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        Pickler(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


def _innermost(function: Any) -> Any:
    function = inspect.unwrap(function)
    return _innermost(function.func) if isinstance(function, partial) else function


def fingerprint(function: Any) -> str:
    """A digest that changes when the function is edited, so that a log is not resumed with another one."""
    inner = _innermost(function)
    code = getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)
    if code is None:
        return ""
    source = Path(code.co_filename)
    text = source.read_bytes() if source.is_file() else code.co_code + _plain(code.co_consts)
    held = [cell.cell_contents for cell in getattr(inner, "__closure__", None) or ()]
    return hashlib.sha256(text + _plain(held)).hexdigest()


def _plain(values: Any) -> bytes:
    """Only numbers and text: other objects may print their address, which changes from run to run."""
    return "".join(f"{value!r}," for value in values if isinstance(value, Number | str)).encode()
