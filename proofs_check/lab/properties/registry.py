"""Properties by name, from a user's file, or from a function. Help texts and the manual's list come from here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from typing import Any

from ctgtheory import NOTIONS, InputError, Notion
from ctgtheory.notions.registry import as_notion
from ctgtheory.protocols.settings import split_name
from ctgtheory.support.errors import unknown_name
from ctgtheory.support.exact import exact, show
from ctgtheory.usercode.axioms import AxiomError
from ctgtheory.usercode.function import UserFunction
from ctgtheory.usercode.source import unique_labels

from ...symbolic.parameters import Constants
from .axioms import deficit_at_most  # importing this module also fills `AXIOMS`
from .base import Property
from .convergence import Converges
from .of_axioms import AXIOMS as AXIOMS
from .of_axioms import BY_DEFAULT, Axiom
from .of_conjectures import Conjecture, fits_an_axiom, is_conjecture
from .of_groups import Symmetric, WellDefined
from .of_notions import EveryOptimum, OfNotion, SomeMatching, SomeOptimum

PropertyLike = Property | Callable[..., Any] | str
"""What may stand for a property: a name, `FILE.py:FUNCTION`, or the function of an axiom or a conjecture."""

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


def _from_file(name: str, names_set: Collection[str] = ()) -> Property:
    """The user's axiom or conjecture, from `FILE.py:FUNCTION` or `FILE.py:FUNCTION[NAME=VALUE]`."""
    source, settings = split_name(name)
    own = _own_property(name, UserFunction.of(source), [*names_set, *settings])
    return own.with_settings(settings) if settings else own


def _from_function(function: Callable[..., Any], names_set: Collection[str]) -> Property:
    user = UserFunction.of(function)
    is_taken = user.name.lower().replace("_", "-") in OF_GROUPS
    name = f"own-{user.name}" if is_taken else user.name
    return _own_property(name, user, names_set)


def _own_property(name: str, user: UserFunction, names_set: Collection[str]) -> Property:
    if is_conjecture(user, names_set):
        conjecture = UserFunction(user.original, user.name, "the conjecture", InputError, user.source)
        return Conjecture(name, Constants(conjecture, after=1))
    if not fits_an_axiom(user):
        raise AxiomError(
            f"{user.name} is neither a conjecture, whose first parameter is called game, nor an axiom, which takes "
            "a group, cost and rule",
            *user.place,
        )
    return Axiom(name, user.original, is_own=True)


def _notion_named_in(text: str, kind: type[OfNotion]) -> str:
    """The notion's part of a name such as `optimum-is-RUE`. This is empty if the name is not of this kind."""
    start, end = kind.form.split("{}")
    if text.lower().startswith(start) and text.lower().endswith(end):
        return text[len(start) : len(text) - len(end)]
    return ""


def as_property(
    given: PropertyLike,
    read_notion: Callable[[str], Notion] = as_notion,
    read_own: Callable[[str], Property] | None = None,
    names_set: Collection[str] = (),
) -> Property:
    """A property, from any of the ways to give one.

    Args:
        given: A built-in name, `FILE.py:FUNCTION`, or a function.
        read_notion: Gives the notion that a name holds. By default, a file that it names is run.
        read_own: Gives the property for `FILE.py:FUNCTION`. By default, the file is run.
        names_set: The parameters that will be given values. They tell a conjecture from an axiom.

    Returns:
        The property.

    >>> as_property("Optimum-is-rue").name
    'optimum-is-RUE'
    """
    if isinstance(given, Property):
        return given
    if callable(given):
        return _from_function(given, names_set)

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
        return read_own(text) if read_own else _from_file(text, names_set)

    if text.endswith(".py"):
        raise InputError(f"name the function too: {text}:FUNCTION")
    of_notions = [kind.form.format(notion) for kind in OF_NOTIONS for notion in NOTIONS]
    raise unknown_name("property", given, [*OF_GROUPS, *of_notions, "FILE.py:FUNCTION"])


def as_properties(
    given: PropertyLike | Iterable[PropertyLike],
    read_notion: Callable[[str], Notion] = as_notion,
    names_set: Collection[str] = (),
) -> list[Property]:
    """One property or several, without repeats. Different functions of one name get labels that tell them apart."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    distinct: dict[object, Property] = {}
    for written in given:
        one = as_property(written, read_notion, names_set=names_set)
        key = id(written) if callable(written) else one.name
        distinct.setdefault(key, one)

    properties = list(distinct.values())
    labels = unique_labels([one.name for one in properties])
    for one, label in zip(properties, labels, strict=True):
        if one.is_own:
            one.name = label
    return properties
