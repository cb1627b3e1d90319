"""Reading from a function's bytecode what it can reach, so that a snapshot holds that and no more."""

from __future__ import annotations

import dis
import functools
import re
from types import CodeType, FunctionType
from typing import NamedTuple

from .source import is_users_file

BY_TEXT = frozenset(["eval", "exec", "query"])  # they run a text; pandas has the last
BEYOND_A_COPY = frozenset(["__subclasses__"])  # a copy of a class has none
_ATTRIBUTE = "LOAD_ATTR", "LOAD_METHOD"
_TELLING = {
    "PUSH_EXC_INFO",
    "MATCH_CLASS",
    "isinstance",
    "type",
    "hasattr",
    "getattr",
    "__class__",
    "dtype",
    "dtypes",
}


class Uses(NamedTuple):
    """What a piece of code can reach."""

    names: frozenset[str]  # of globals, and of the attributes listed above
    imports: tuple[tuple[str, tuple[str, ...], int], ...]  # arguments of `__import__`
    texts: frozenset[str]  # constants
    may_tell_types: bool  # it catches errors, or looks at types or attributes


@functools.lru_cache(maxsize=4096)
def uses(code: CodeType) -> Uses:
    """What some code, and the code inside it, refers to."""
    inner = [uses(one) for one in code.co_consts if isinstance(one, CodeType)]
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    constants = (
        part for one in code.co_consts for part in (one if type(one) in (tuple, frozenset) else [one])
    )
    texts = {one for one in constants if isinstance(one, str)}
    names = {step.argval for step in steps if step.opname.endswith(("_GLOBAL", "LOAD_NAME", "_GLOBALS"))}
    names |= {step.argval for step in steps if step.opname in _ATTRIBUTE} & {*BY_TEXT, *BEYOND_A_COPY}
    if names & BY_TEXT:
        names.update(re.findall(r"\w+", " ".join(texts)))
    imports = [
        (step.argval, steps[n - 1].argval or (), steps[n - 2].argval)
        for n, step in enumerate(steps)
        if step.opname == "IMPORT_NAME"
    ]
    return Uses(
        frozenset(names.union(*(one.names for one in inner))),
        (*imports, *(late for one in inner for late in one.imports)),
        frozenset(texts.union(*(one.texts for one in inner))),
        any(one.may_tell_types for one in inner)
        or any(step.opname in _TELLING or str(step.argval) in _TELLING for step in steps),
    )


def reaches_state(kind: type, home: str | None) -> bool:
    """Whether the user's methods of this class name a global that can change, or a function that may."""
    methods = (getattr(one, "fget", None) or getattr(one, "__func__", one) for one in vars(kind).values())
    return any(
        isinstance(method.__globals__.get(name), list | dict | set | FunctionType)
        for method in methods
        if isinstance(method, FunctionType) and is_users_file(method.__code__.co_filename, home)
        for name in uses(method.__code__).names
    )
