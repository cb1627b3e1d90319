"""Properties by name, from a user's file, or from a function. Help texts and the manual's list come from here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

from ctgtheory import NOTIONS, InputError, Notion
from ctgtheory.notions.registry import as_notion
from ctgtheory.support.errors import unknown_name
from ctgtheory.support.exact import exact, show
from ctgtheory.usercode.loading import load_function
from ctgtheory.usercode.source import function_behind, told_apart

from .axioms import deficit_at_most
from .base import Property
from .convergence import Converges
from .of_groups import AXIOMS as AXIOMS
from .of_groups import BY_DEFAULT, Axiom, Symmetric, WellDefined
from .of_notions import EveryOptimum, OfNotion, SomeMatching, SomeOptimum

PropertyLike = Property | Callable[..., Any] | str
"""What may stand for a property: a name, `FILE.py:FUNCTION`, or an axiom's function."""

WELL_DEFINED, SYMMETRIC = WellDefined(), Symmetric()
OF_GROUPS: dict[str, Property] = {one.name: one for one in [WELL_DEFINED, *AXIOMS.values(), SYMMETRIC]}
_OF_NOTIONS_BY_DEFAULT: list[type[OfNotion]] = [EveryOptimum, SomeOptimum, SomeMatching]
OF_NOTIONS: list[type[OfNotion]] = [*_OF_NOTIONS_BY_DEFAULT, Converges]
_DEFICIT = "deficit-at-most-"


def default_properties(notions: Iterable[Notion]) -> list[Property]:
    """What an audit checks unless it is told: most properties of groups, and those of each of these notions."""
    listed = list(notions)
    of_notions = (kind(notion) for kind in _OF_NOTIONS_BY_DEFAULT for notion in listed)
    return [WELL_DEFINED, *map(AXIOMS.__getitem__, BY_DEFAULT), SYMMETRIC, *of_notions]


PROPERTIES = tuple(one.name for one in default_properties(NOTIONS))
"""The names of the properties that an audit checks by default."""


def meanings() -> dict[str, str]:
    """What each built-in property means, by its name, with N for a notion."""
    of_groups = {name: one.meaning for name, one in OF_GROUPS.items()}
    of_notions = {kind.form.format("N"): kind.meaning for kind in OF_NOTIONS}
    return of_notions | of_groups | {f"{_DEFICIT}FRACTION": _deficit("0").meaning}


@cache
def _deficit(written: str) -> Axiom:
    if not 0 <= (part := exact(written)) <= 1:
        raise InputError(f"a deficit is a part of the cost, from 0 to 1, not {show(part)}")
    return Axiom(f"{_DEFICIT}{part}", partial(deficit_at_most, part=part))


def _from_file(name: str) -> Property:
    return Axiom(name, load_function(*name.rsplit(":", 1)), is_own=True)


def as_property(
    given: PropertyLike,
    read_notion: Callable[[str], Notion] = as_notion,
    read_axiom: Callable[[str], Property] = _from_file,
) -> Property:
    """By default, a file that the name gives for its notion or its axiom is run.

    >>> as_property("Optimum-is-rue").name
    'optimum-is-RUE'
    """
    if isinstance(given, Property):
        return given
    if callable(given):
        name = getattr(given, "__name__", None) or getattr(function_behind(given), "__qualname__", "axiom")
        is_taken = name.lower().replace("_", "-") in OF_GROUPS
        return Axiom(
            "own-" * is_taken + name.removesuffix(".__call__").rpartition(".")[2], given, is_own=True
        )
    text = given.strip()
    if text.lower() in OF_GROUPS:
        return OF_GROUPS[text.lower()]
    if text.lower().startswith(_DEFICIT) and ":" not in text:
        return _deficit(text[len(_DEFICIT) :])
    for kind in OF_NOTIONS:
        start, end = kind.form.split("{}")
        notion = text[len(start) : len(text) - len(end)]
        if notion and text.lower() == f"{start}{notion}{end}".lower():
            return kind(read_notion(notion))
    if ":" in text:
        return read_axiom(text)
    if text.endswith(".py"):
        raise InputError(f"name the function too: {text}:FUNCTION")
    of_notions = (kind.form.format(notion) for kind in OF_NOTIONS for notion in NOTIONS)
    raise unknown_name("property", given, [*OF_GROUPS, *of_notions, "FILE.py:FUNCTION"])


def as_properties(
    given: PropertyLike | Iterable[PropertyLike], read_notion: Callable[[str], Notion] = as_notion
) -> list[Property]:
    """One property or several, without repeats. Different functions of one name get labels that tell them apart."""
    found: dict[Any, Property] = {}
    for written in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
        one = as_property(written, read_notion)
        found.setdefault(id(written) if callable(written) else one.name, one)
    for one, label in zip(found.values(), told_apart([one.name for one in found.values()]), strict=True):
        if one.is_own:
            one.name = label
    return list(found.values())
