"""Notions by name, from a user's file, or from a function."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

from ..support.errors import InputError, unknown_name
from ..support.frozen import FrozenDict
from ..usercode.source import told_apart
from .builtin import NOTIONS
from .families import NotionFunction
from .notion import Notion, OwnNotion, built_in_notions

NotionLike = Notion | NotionFunction | str

BUILT_IN_NOTIONS = FrozenDict(built_in_notions())
"""The built-in notions, by name."""


def as_notion(notion: NotionLike) -> Notion:
    """A notion, from any of the ways to give one. A file that is named is run.

    Args:
        notion: A name such as `RUE`, `FILE.py:FUNCTION` or `module:function`, several of those joined by `+`,
            or a function from the feasible groups to the forbidden moves.

    Returns:
        The notion.

    Raises:
        InputError: If a name is unknown, or a file cannot be loaded.

    >>> as_notion("rue+rhe").name
    'RHE+RUE'
    """
    if isinstance(notion, Notion):
        own = tuple(one.up_to_date() for one in notion.own)
        return notion if all(map(operator.is_, own, notion.own)) else Notion(notion.parts, own)
    if callable(notion):
        return Notion((), (OwnNotion.of(notion),))
    if not isinstance(notion, str):
        raise TypeError(f'expected one notion, such as "RUE" or "RHE+RUE", not {type(notion).__name__}')
    parts = (Notion((), (OwnNotion.of(p),)) if ":" in p else built_in_notion(p) for p in _parts(notion))
    return reduce(operator.add, parts)


def _parts(text: str) -> list[str]:
    """A folder may have a + in its name, so what stands before a + is a part only if it looks like one."""
    parts: list[str] = []
    start = ""
    for piece in text.split("+"):
        part = (start + piece).strip()
        is_whole = part.upper() in BUILT_IN_NOTIONS or re.search(r":\w+$", part)
        parts, start = ([*parts, part], "") if is_whole else (parts, f"{start}{piece}+")
    return [*parts, start[:-1]] if start else parts


def built_in_notion(text: str) -> Notion:
    """From built-in names joined by `+`. This never runs a user's code."""
    names = [part.strip() for part in text.split("+")]
    for name in names:
        if name.endswith(".py"):
            raise InputError(f"name the function too: {name}:FUNCTION")
        if name.upper() not in BUILT_IN_NOTIONS:
            raise unknown_name("notion", name.upper(), BUILT_IN_NOTIONS)
    return reduce(operator.add, (BUILT_IN_NOTIONS[name.upper()] for name in names))


def as_notions(notions: NotionLike | Iterable[NotionLike] | None) -> tuple[Notion, ...]:
    """One notion or several, without repeats; by default the paper's five. Functions of one name are told apart."""
    if isinstance(notions, Notion | str) or callable(notions):
        return (as_notion(notions),)
    found = dict.fromkeys(map(as_notion, notions or NOTIONS))
    own = list(dict.fromkeys(one for notion in found for one in notion.own))
    label = dict(zip(own, told_apart([one.name for one in own]), strict=True))
    return tuple(
        Notion(notion.parts, tuple(replace(one, name=label[one]) for one in notion.own))
        if notion.own
        else notion
        for notion in found
    )


def notion_among(notions: Iterable[Notion], wanted: NotionLike) -> Notion:
    """The one that is meant, for looking up a result. A user's function may be given itself, or by its label."""
    listed = list(notions)
    asked = next((notion for notion in listed if notion == wanted), None) or as_notion(wanted)
    return next(
        (notion for notion in listed if (notion.parts, notion.own) == (asked.parts, asked.own)), asked
    )
