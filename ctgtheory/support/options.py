"""Naming an option in a message as its caller spells it: `--decimal comma`, or `decimal="comma"` in Python."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_COMMAND_LINE = ContextVar("is_command_line", default=False)


@contextmanager
def spelt_as_flags(is_command_line: bool = True) -> Iterator[None]:
    """A block in which options are named as the command line spells them. Outside it, Python's spelling is used."""
    token = _IS_COMMAND_LINE.set(is_command_line)
    try:
        yield
    finally:
        _IS_COMMAND_LINE.reset(token)


def is_command_line() -> bool:
    """Whether options are now spelt as flags. A worker process must be told, with `spelt_as_flags`."""
    return _IS_COMMAND_LINE.get()


def option(name: str, value: object = None, *, flag: str | None = None) -> str:
    """An option as the caller would write it. Call this when the message is made, and not at import.

    Args:
        name: The name of the argument in Python. Its flag has hyphens in place of the underscores.
        value: A value to advise. For a truth value the flag stands alone, so False needs a `flag` such as
            `--no-coq`. A dictionary is spelt `--name KEY=VALUE`.
        flag: The flag, if its name is not the argument's, such as `--column` for `columns`.

    Returns:
        The text for a message.

    >>> print(option("decimal", "comma"), option("skip_bad_rows", True), option("speed"))
    decimal="comma" skip_bad_rows=True speed=
    >>> with spelt_as_flags():
    ...     print(option("decimal", "comma"), option("columns", {"time": "NAME"}, flag="--column"))
    --decimal comma --column time=NAME
    """
    if is_command_line():
        return _as_flag(flag or "--" + name.replace("_", "-"), value)
    return _as_argument(name, value)


def _as_flag(flag: str, value: object) -> str:
    if value is None or isinstance(value, bool):
        return flag
    if isinstance(value, dict):
        return " ".join(_as_flag(flag, f"{key}={entry}") for key, entry in value.items())
    text = str(value)
    if " " in text:
        return f'{flag} "{text}"'  # so that it can be pasted into a shell
    return f"{flag} {text}"


def _as_argument(name: str, value: object) -> str:
    if value is None:
        return f"{name}="
    if isinstance(value, str | dict):
        # JSON writes these as Python does, with the double quotes that the manual uses.
        return f"{name}={json.dumps(value, ensure_ascii=False, default=str)}"
    return f"{name}={value}"
