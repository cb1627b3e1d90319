"""Errors that point at the line of a user's notion."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from ..usercode.source import describe, line_in
from ..support.alarm import raise_if_rung
from ..support.errors import NotionError


def notion_fault(
    function: Callable[..., Any], cause: str, error: BaseException | None = None, line: int | None = None
) -> NotionError:
    """At this line, or where the error was raised, or else where the function starts."""
    code = getattr(inspect.unwrap(getattr(function, "func", function)), "__code__", None)
    if code is None:
        return NotionError(cause)
    line = line or (error and line_in(code.co_filename, error)) or code.co_firstlineno
    return NotionError(cause, code.co_filename, line)


def raised(function: Callable[..., Any], subject: str, error: BaseException) -> NotionError:
    """The error to report when a user's function raises one."""
    raise_if_rung()
    if isinstance(error, NotionError):  # from another notion that this one calls
        return error
    return notion_fault(function, f"{subject} raised {describe(error)}", error)
