"""Reading from a function's bytecode what it can reach, so that a snapshot holds that and no more."""

from __future__ import annotations

import dis
import functools
import re
from types import CodeType
from typing import NamedTuple

# Functions that run a string as code. `query` is that of a pandas DataFrame.
RUNS_TEXT = frozenset(["eval", "exec", "query"])
_NAMES_A_GLOBAL = "LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS", "STORE_GLOBAL", "DELETE_GLOBAL"


class Import(NamedTuple):
    """An `import` statement, as the arguments that it gives to `__import__`."""

    name: str
    fromlist: tuple[str, ...]
    level: int


class Uses(NamedTuple):
    """What a piece of code, with the code inside it, refers to."""

    global_names: frozenset[str]
    words: frozenset[str]  # every name of a global or of an attribute
    texts: frozenset[str]  # its string constants, which may name modules or travellers
    imports: tuple[Import, ...]


@functools.lru_cache(maxsize=4096)
def uses(code: CodeType) -> Uses:
    """What this code refers to."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    global_names = {step.argval for step in steps if step.opname in _NAMES_A_GLOBAL}
    words = set(code.co_names)
    texts = _texts_among(code.co_consts)
    imports = []
    for number, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            # Python loads the level and then the list of names, just before it imports.
            level, fromlist = steps[number - 2].argval, steps[number - 1].argval
            imports.append(Import(step.argval, fromlist or (), level))

    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner = uses(constant)
            global_names |= inner.global_names
            words |= inner.words
            texts |= inner.texts
            imports += inner.imports

    if words & RUNS_TEXT:
        words_in_texts = re.findall(r"\w+", " ".join(texts))
        global_names.update(words_in_texts)
        words.update(words_in_texts)
    return Uses(frozenset(global_names), frozenset(words), frozenset(texts), tuple(imports))


def _texts_among(constants: tuple[object, ...] | frozenset[object]) -> set[str]:
    texts = set()
    for constant in constants:
        if isinstance(constant, str):
            texts.add(constant)
        elif isinstance(constant, tuple | frozenset):
            texts |= _texts_among(constant)
    return texts
