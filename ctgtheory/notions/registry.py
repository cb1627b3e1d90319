"""Notions by name, from a user's file, or from a function."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import Any

from ..protocols.settings import split_name
from ..support.errors import InputError, unknown_name
from ..support.frozen import FrozenDict
from ..usercode.source import unique_labels
from .builtin import NOTIONS
from .families import NotionFunction
from .notion import Notion, OwnNotion, built_in_notions

NotionLike = Notion | NotionFunction | str

BUILT_IN_NOTIONS = FrozenDict(built_in_notions())
"""The built-in notions, by name."""


def as_notion(notion: NotionLike, **settings: Any) -> Notion:
    """A notion, from any of the ways to give one. A file that is named is run.

    Args:
        notion: A name such as `RUE`, `FILE.py:FUNCTION` or `module:function`, several of those joined by `+`,
            or a function from the feasible groups to the forbidden moves. A function's name may end in
            settings, such as `[alpha=3/2]`.
        **settings: Values for the parameters of your function. `"1..2"` is a range, for an audit.

    Returns:
        The notion.

    Raises:
        InputError: If a name is unknown, or a file cannot be loaded.

    >>> as_notion("rue+rhe").name
    'RHE+RUE'
    """
    return _found(notion).with_settings(settings)


def _found(notion: NotionLike) -> Notion:
    if isinstance(notion, Notion):
        own = tuple(one.up_to_date() for one in notion.own)
        return notion if all(map(operator.is_, own, notion.own)) else Notion(notion.parts, own)
    if callable(notion):
        return Notion((), (OwnNotion.of(notion),))
    if not isinstance(notion, str):
        raise TypeError(f'expected one notion, such as "RUE" or "RHE+RUE", not {type(notion).__name__}')
    return reduce(operator.add, map(_from_text, _parts(notion)))


def _from_text(part: str) -> Notion:
    if ":" not in part:
        return built_in_notion(part)
    bare_name, settings = split_name(part)
    return Notion((), (OwnNotion.of(bare_name),)).with_settings(settings)


def _parts(text: str) -> list[str]:
    """A folder may have a + in its name, so what stands before a + is a part only if it looks like one."""
    parts: list[str] = []
    start = ""
    for piece in text.split("+"):
        part = (start + piece).strip()
        is_whole = part.upper() in BUILT_IN_NOTIONS or re.search(r":\w+(\[.*\])?$", part)
        if is_whole:
            parts.append(part)
            start = ""
        else:
            start += f"{piece}+"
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
    label = dict(zip(own, unique_labels([one.name for one in own]), strict=True))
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
