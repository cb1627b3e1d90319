"""Travellers' names, their order, and groups as people write them."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import chain, combinations, repeat
from typing import Any, TypeVar

from ..support import limits
from ..support.errors import InputError, LimitError, quoted

T = TypeVar("T")

Group = tuple[str, ...]
"""The members' names, in traveller order."""

Matching = tuple[Group, ...]
"""Groups that hold each traveller once, in the order of their first members."""

GroupLike = str | int | Iterable[str | int]

_BRACKETS = {"{": "}", "[": "]", "(": ")"}
_BARE = r"""[^\s,;|{}\[\]()"'][^\s,;|{}\[\]()"]*"""
NAME = re.compile(rf""""(?:[^"\\]|\\.)*"|'[^']*'|{_BARE}""")
_SEPARATORS = re.compile(r"[\s,;]*")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:u?int|float|str_)[0-9]*\(([^()]*)\)")
_PLAIN_NAMES = re.compile(r"[\w ]*")


@lru_cache(maxsize=2**16, typed=True)
def _clean_name(name: str) -> str:
    if len(name) > limits.NAME_LENGTH:
        raise LimitError(f"the name {quoted(name)} is past the limit of {limits.NAME_LENGTH} characters")
    if not name.strip() or any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in name):
        raise InputError(f"{quoted(name)} cannot be a name: it is blank or holds a control character")
    return unicodedata.normalize("NFC", name)


def traveller_name(name: object) -> str:
    """A checked name, in one Unicode form, from text or a whole number."""
    if isinstance(name, bool) or not (isinstance(name, str) or hasattr(name, "__index__")):
        raise InputError(f"{quoted(name)} cannot be a name: use text or a whole number")
    return _clean_name(str(name))


@lru_cache(maxsize=2**16)
def traveller_order(name: str) -> tuple[Any, ...]:
    """The sort key of a name: numbers by value, also inside a name.

    >>> sorted(["b", "10", "a10", "2", "a9"], key=traveller_order)
    ['2', '10', 'a9', 'a10', 'b']
    """
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", name):
        return (0, Fraction(name) if "." in name else int(name), name)
    pieces = re.split(r"([0-9]+)", name)
    return (1, [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name)


def without_numpy(text: str) -> str:
    """`[np.int64(3)]`, as newer pandas saves a list, becomes `[3]`."""
    return _NUMPY_SCALAR.sub(r"\1", text) if "(" in text else text


def unquoted(token: str) -> str:
    """A name without the quotes round it."""
    if token[0] != '"':
        return token[1:-1] if token[0] == "'" else token
    try:
        return str(json.loads(token))
    except ValueError:
        raise InputError(f"cannot read the quoted name {quoted(token)}") from None


def refuse_open_quotes(text: str) -> None:
    """Looking for the end of each of many open quotes would take quadratic time."""
    if text.count('"') > 50 and not re.fullmatch(
        r"""(?:[^"']++|(?<=\w)'|"(?:[^"\\]|\\.)*+"|'[^'"]*+')*+""", text
    ):
        raise InputError(f"a quote is opened and never closed in {quoted(text)}")


def split_names(text: str) -> list[str]:
    """The names in `1 2`, `{1,2}`, `[1, 2]`, `(1, 2)` or `"Ann Lee" Bo`, in the order written."""
    if _PLAIN_NAMES.fullmatch(text):
        return text.split()
    refuse_open_quotes(inner := text.strip())
    if '"' not in inner:
        inner = without_numpy(inner)
    if inner and _BRACKETS.get(inner[0]) == inner[-1]:
        inner = inner[1:-1]
    if not _SEPARATORS.fullmatch(NAME.sub("", inner)):
        raise InputError(f"cannot read the group {quoted(text)}: write it like 1 2 or {{1,2}}")
    return [unquoted(token) for token in NAME.findall(inner)]


def members_as_written(group: GroupLike) -> list[str]:
    """A group's checked names, in the order written."""
    if isinstance(group, str):
        group = split_names(group)
    names = group if isinstance(group, Iterable) else [group]
    members = [traveller_name(name) for name in names]
    if not members:
        raise InputError("a group needs at least one member")
    if len(members) > limits.GROUP_SIZE:
        raise LimitError(f"a group of {len(members)} is past the limit of {limits.GROUP_SIZE} members")
    if len(set(members)) < len(members):
        raise InputError(f"the group {show_group(members)} names a traveller twice")
    return members


def as_group(group: GroupLike) -> Group:
    """
    >>> as_group("{10, 2}"), as_group(["B", "A"])
    (('2', '10'), ('A', 'B'))
    """
    return in_order(members_as_written(group))


def in_order(names: Iterable[str]) -> Group:
    """The names in traveller order."""
    return tuple(sorted(names, key=traveller_order))


def in_game_order(groups: Iterable[Group], travellers: Group) -> list[Group]:
    """Smaller groups first, then by their members' places among `travellers`."""
    place = {traveller: n for n, traveller in enumerate(travellers)}.__getitem__
    return sorted(groups, key=lambda group: (len(group), *map(place, group)))


@lru_cache(maxsize=2**16)
def show_name(name: str) -> str:
    """Quoted where a reader would otherwise split it or take it for a comment or a label."""
    bare = re.fullmatch(_BARE, name) and not name.startswith(("#", "//", "%")) and ":" not in name
    return name if bare else json.dumps(name, ensure_ascii=False)


def show_group(group: Iterable[str]) -> str:
    """A group in braces, as `as_group` reads it."""
    return "{" + " ".join(map(show_name, group)) + "}"


def show_matching(matching: Iterable[Iterable[str]]) -> str:
    """A matching as the text that `as_matching` reads.

    Args:
        matching: Groups of names.

    Returns:
        The groups, with a bar between them.

    >>> show_matching([("1", "2"), ("3",)])
    '1 2 | 3'
    """
    return " | ".join(" ".join(map(show_name, group)) for group in matching)


def show_some(groups: Iterable[Iterable[str]], most: int = 4) -> str:
    """The first few groups, for a message."""
    listed = list(groups)
    return ", ".join(map(show_group, listed[:most])) + (", ..." if len(listed) > most else "")


def singletons(members: Iterable[T]) -> Iterator[tuple[T]]:
    """Each of these as a group of one."""
    return zip(members)


def subgroups(group: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    """The non-empty subsets, the whole included: smaller first, then in traveller order."""
    return chain.from_iterable(map(combinations, repeat(group), range(1, len(group) + 1)))


def one_fewer(group: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    """The non-empty subsets that lack exactly one member."""
    return combinations(group, len(group) - 1) if len(group) > 1 else iter(())
