"""JSON documents: exact numbers, bounded nesting, no repeated keys, and a format version."""

from __future__ import annotations

import json
import re
from typing import Any

from ..support import limits
from ..support.errors import InputError, LimitError, quoted
from ..support.exact import exact
from .cells.text import Source

_OBJECTS_ON_LINES = re.compile(r"\s*\{[^{}\n]*\}\r?\n\{")
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{}]')


def parse_object(source: Source) -> dict[str, Any]:
    """As `parse`, for a file that must hold one object."""
    document = parse(source)
    if not isinstance(document, dict):
        raise InputError("expected a JSON object", source.path, 1)
    return document


def parse(source: Source) -> Any:
    """The value in a JSON file. Decimals and long integers stay text, to be read exactly."""
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(source.text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > limits.JSON_NESTING:
            line = source.text.count("\n", 0, token.start()) + 1
            raise LimitError(f"nesting is past the limit of {limits.JSON_NESTING} levels", source.path, line)
        if depth < 0:
            break
    try:
        return json.loads(
            source.text,
            parse_float=_Numeral,
            parse_int=lambda digits: int(digits) if len(digits) < 20 else _Numeral(digits),
            parse_constant=_Numeral,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg}"
        if _OBJECTS_ON_LINES.match(source.text):
            cause = "each line is an object of its own, as in JSON Lines: put them all in one list"
        raise InputError(cause, source.path, error.lineno) from None


class _Numeral(str):
    """A number left as written, to be read exactly, or refused, where its place is known."""


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A dictionary of these pairs. A repeated key is an error, since one value would be lost."""
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {quoted(key)} is given twice in one object")
        document[key] = value
    return document


def expect(value: Any, kind: type, what: str) -> Any:
    """The value, if it is of this kind. Otherwise an error that names `what` it is."""
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        names = {list: "a list", dict: "an object", str: "text", int: "a whole number", bool: "true or false"}
        raise InputError(f"{what} must be {names[kind]}")
    return value


def check_version(document: dict[str, Any], format_name: str, newest: int, *, required: bool = True) -> None:
    """Refuse a document of another format, or of a version after `newest`."""
    if document.get("format", None if required else format_name) != format_name:
        raise InputError(f'its "format" is not "{format_name}"')
    version = exact(document.get("version", 0 if required else 1))
    if version not in range(1, newest + 1):
        raise InputError(f"this ctg reads {format_name} up to version {newest}, not {version}: upgrade ctg")


def dumps(document: dict[str, Any]) -> str:
    """One line for each key, and for each object in a list."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            return (
                "[\n" + ",\n".join("    " + json.dumps(entry, ensure_ascii=False) for entry in item) + "\n  ]"
            )
        return json.dumps(item, ensure_ascii=False)

    return (
        "{\n" + ",\n".join(f"  {json.dumps(key)}: {value(item)}" for key, item in document.items()) + "\n}\n"
    )
