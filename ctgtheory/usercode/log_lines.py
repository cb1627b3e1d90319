"""Whether the user's code is in the middle of a line that only logs or prints.

Text that is made for such a line changes no result. So an unknown cost may be put into it, which is an obstacle
anywhere else. The test reads her source: without that, no line counts.
"""

from __future__ import annotations

import ast
import functools
import itertools
import linecache
import logging
import sys
import warnings
from types import FrameType
from typing import Any

from .source import is_users_frame

_LEVELS = "debug", "info", "warning", "error", "critical", "exception", "log"
_WRITERS = [print, warnings.warn] + [
    getattr(owner, level) for owner in (logging, logging.Logger, logging.LoggerAdapter) for level in _LEVELS
]


def is_in_a_log_line() -> bool:
    """Whether the innermost frame of the user's is making the text of a call of `print`, `warn` or a logger."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and not is_users_frame(frame):
        frame = frame.f_back
    if frame is None:
        return False
    source = "".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals))
    line, _, column, _ = next(itertools.islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
    if line is None or column is None:
        return False
    calls = _calls_that_get_the_text(source, (line, column))
    return bool(calls) and all(_only_writes(call, frame) for call in calls)


@functools.lru_cache(maxsize=256)
def _calls_that_get_the_text(source: str, position: tuple[int, int]) -> list[ast.Call]:
    """The calls that get what is computed at this position, if nothing else does and their results are dropped."""
    try:
        scope: ast.AST = ast.parse(source)
    except SyntaxError:
        return []
    statement = None
    for node in ast.walk(scope):  # outer nodes come first
        if isinstance(node, ast.stmt) and _covers(node, position):
            statement = node
            if isinstance(node, ast.FunctionDef):
                scope = node
    if statement is None or any(isinstance(node, ast.NamedExpr) for node in ast.walk(statement)):
        return []
    match statement:
        case ast.Expr(value=ast.Call() as call):
            return [call]
        case ast.Assign(targets=[ast.Name(id=variable)]) if isinstance(scope, ast.FunctionDef):
            return _calls_that_read(variable, scope)
    return []


def _covers(node: ast.stmt, position: tuple[int, int]) -> bool:
    return (node.lineno, node.col_offset) <= position < (node.end_lineno or 0, node.end_col_offset or 0)


def _calls_that_read(variable: str, function: ast.FunctionDef) -> list[ast.Call]:
    """For `text = f"..."` and then `log.debug(text)`. Empty if the variable is read in any other way."""
    nodes = list(ast.walk(function))
    if any(isinstance(node, ast.Global | ast.Nonlocal) and variable in node.names for node in nodes):
        return []
    calls = [node.value for node in nodes if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)]
    reading_calls = [call for call in calls if _reads_of(variable, call)]
    is_read_elsewhere = _reads_of(variable, function) > sum(
        _reads_of(variable, call) for call in reading_calls
    )
    return [] if is_read_elsewhere else reading_calls


def _reads_of(variable: str, code: ast.AST) -> int:
    names = [node for node in ast.walk(code) if isinstance(node, ast.Name) and node.id == variable]
    return sum(isinstance(name.ctx, ast.Load) for name in names)


def _only_writes(call: ast.Call, frame: FrameType) -> bool:
    for keyword in call.keywords:
        # What is printed to a file of her own can be read back.
        if keyword.arg in ("file", None) and _value_of(keyword.value, frame) not in (sys.stdout, sys.stderr):
            return False
    callee = _value_of(call.func, frame)
    function = getattr(callee, "__func__", callee)
    return any(function is writer for writer in _WRITERS)


def _value_of(expression: ast.expr, frame: FrameType) -> Any:
    """The value of a name such as `log.debug`, or of `logging.getLogger(...).debug`. None for anything else."""
    if isinstance(expression, ast.Name):
        for names in frame.f_locals, frame.f_globals, frame.f_builtins:
            if expression.id in names:
                return names[expression.id]
    if isinstance(expression, ast.Attribute):
        return getattr(_value_of(expression.value, frame), expression.attr, None)
    if isinstance(expression, ast.Call) and _value_of(expression.func, frame) is logging.getLogger:
        return logging.root
    return None
