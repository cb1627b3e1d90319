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

from .axioms import deficit_at_most  # importing this module also fills `AXIOMS`
from .base import Property
from .convergence import Converges
from .of_axioms import AXIOMS as AXIOMS
from .of_axioms import BY_DEFAULT, Axiom
from .of_groups import Symmetric, WellDefined
from .of_notions import EveryOptimum, OfNotion, SomeMatching, SomeOptimum

PropertyLike = Property | Callable[..., Any] | str
"""What may stand for a property: a name, `FILE.py:FUNCTION`, or an axiom's function."""

WELL_DEFINED = WellDefined()
SYMMETRIC = Symmetric()
OF_GROUPS: dict[str, Property] = {one.name: one for one in [WELL_DEFINED, *AXIOMS.values(), SYMMETRIC]}
"""The built-in properties of one group, by name."""

_OF_NOTIONS_BY_DEFAULT: list[type[OfNotion]] = [EveryOptimum, SomeOptimum, SomeMatching]
OF_NOTIONS: list[type[OfNotion]] = [*_OF_NOTIONS_BY_DEFAULT, Converges]
"""The kinds of property that take a notion."""

_DEFICIT_PREFIX = "deficit-at-most-"


def default_properties(notions: Iterable[Notion]) -> list[Property]:
    """What an audit checks unless it is told: most properties of groups, and those of each of these notions."""
    axioms = [AXIOMS[name] for name in BY_DEFAULT]
    properties: list[Property] = [WELL_DEFINED, *axioms, SYMMETRIC]
    listed = list(notions)
    for kind in _OF_NOTIONS_BY_DEFAULT:
        properties.extend(kind(notion) for notion in listed)
    return properties


PROPERTIES = tuple(one.name for one in default_properties(NOTIONS))
"""The names of the properties that an audit checks by default."""


def meanings() -> dict[str, str]:
    """What each built-in property means, by its name, with N for a notion."""
    of_notions = {kind.form.format("N"): kind.meaning for kind in OF_NOTIONS}
    of_groups = {name: one.meaning for name, one in OF_GROUPS.items()}
    of_deficits = {f"{_DEFICIT_PREFIX}FRACTION": _deficit_axiom("0").meaning}
    return of_notions | of_groups | of_deficits


@cache
def _deficit_axiom(written: str) -> Axiom:
    part = exact(written)
    if not 0 <= part <= 1:
        raise InputError(f"a deficit is a part of the cost, from 0 to 1, not {show(part)}")
    return Axiom(f"{_DEFICIT_PREFIX}{part}", partial(deficit_at_most, part=part))


def _from_file(name: str) -> Property:
    path, function_name = name.rsplit(":", 1)
    return Axiom(name, load_function(path, function_name), is_own=True)


def _from_function(function: Callable[..., Any]) -> Property:
    name = getattr(function, "__name__", None)
    if not name:  # such as a `partial`, or an object that can be called
        name = getattr(function_behind(function), "__qualname__", "axiom")
    is_taken = name.lower().replace("_", "-") in OF_GROUPS
    short_name = name.removesuffix(".__call__").rpartition(".")[2]
    if is_taken:
        short_name = f"own-{short_name}"
    return Axiom(short_name, function, is_own=True)


def _notion_named_in(text: str, kind: type[OfNotion]) -> str:
    """The notion's part of a name such as `optimum-is-RUE`. This is empty if the name is not of this kind."""
    start, end = kind.form.split("{}")
    if text.lower().startswith(start) and text.lower().endswith(end):
        return text[len(start) : len(text) - len(end)]
    return ""


def as_property(
    given: PropertyLike,
    read_notion: Callable[[str], Notion] = as_notion,
    read_own: Callable[[str], Property] = _from_file,
) -> Property:
    """A property, from any of the ways to give one.

    Args:
        given: A built-in name, `FILE.py:FUNCTION`, or a function.
        read_notion: Gives the notion that a name holds. By default, a file that it names is run.
        read_own: Gives the property for `FILE.py:FUNCTION`. By default, the file is run.

    Returns:
        The property.

    >>> as_property("Optimum-is-rue").name
    'optimum-is-RUE'
    """
    if isinstance(given, Property):
        return given
    if callable(given):
        return _from_function(given)

    text = given.strip()
    if text.lower() in OF_GROUPS:
        return OF_GROUPS[text.lower()]
    if text.lower().startswith(_DEFICIT_PREFIX) and ":" not in text:
        return _deficit_axiom(text[len(_DEFICIT_PREFIX) :])
    for kind in OF_NOTIONS:
        notion_name = _notion_named_in(text, kind)
        if notion_name:
            return kind(read_notion(notion_name))
    if ":" in text:
        return read_own(text)

    if text.endswith(".py"):
        raise InputError(f"name the function too: {text}:FUNCTION")
    of_notions = [kind.form.format(notion) for kind in OF_NOTIONS for notion in NOTIONS]
    raise unknown_name("property", given, [*OF_GROUPS, *of_notions, "FILE.py:FUNCTION"])


def as_properties(
    given: PropertyLike | Iterable[PropertyLike], read_notion: Callable[[str], Notion] = as_notion
) -> list[Property]:
    """One property or several, without repeats. Different functions of one name get labels that tell them apart."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    distinct: dict[object, Property] = {}
    for written in given:
        one = as_property(written, read_notion)
        key = id(written) if callable(written) else one.name
        distinct.setdefault(key, one)

    properties = list(distinct.values())
    labels = told_apart([one.name for one in properties])
    for one, label in zip(properties, labels, strict=True):
        if one.is_own:
            one.name = label
    return properties
