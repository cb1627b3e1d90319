"""The constants in a user's function: their defaults, the values that she sets, and ranges of values.

A parameter with a range is an unknown in each query. One name is one unknown, so a protocol and a property that both
have a parameter of that name always get the same value.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ctgtheory import InputError, Notion
from ctgtheory.protocols.settings import Range, as_value, changed_settings
from ctgtheory.support.errors import quoted
from ctgtheory.support.exact import show
from ctgtheory.support.frozen import FrozenDict
from ctgtheory.support.z3_terms import Term, real, value_in
from ctgtheory.usercode.attempts import Number
from ctgtheory.usercode.calling import is_her_object, keywords
from ctgtheory.usercode.function import UserFunction
from ctgtheory.usercode.runner import Runner
from ctgtheory.usercode.unknown import parameter

Ranges = Mapping[str, Range]


@dataclass(frozen=True)
class Constants:
    """The parameters of one function, beyond those that ctg itself passes.

    Attributes:
        user: The function.
        after: How many arguments ctg passes first, such as 2 for a group and its costs.
        settings: The values and ranges that the user has set.
    """

    user: UserFunction
    after: int
    settings: Mapping[str, Any] = FrozenDict()

    def takes(self, name: str) -> bool:
        """Whether she may set this name. ctg itself passes `data`, and `**` stands for any keyword."""
        parameters = self.user.parameters(self.after)
        return name != "data" and (name in parameters or "**" in parameters)

    def with_settings(self, settings: Mapping[str, Any]) -> Constants:
        """With these values or ranges too. It is an `InputError` if the function has no such parameter."""
        for name in settings:
            if not self.takes(name):
                known = ", ".join(filter(self.takes, self.user.parameters(self.after))) or "none"
                raise InputError(f"{self.user.name} has no parameter {quoted(name)} to set; it has {known}")
        return replace(self, settings=changed_settings(self.settings, settings))

    @property
    def ranges(self) -> dict[str, Range]:
        """The settings that are ranges."""
        return {name: value for name, value in self.settings.items() if isinstance(value, Range)}

    @property
    def values(self) -> dict[str, Any]:
        """What a verdict names: each value or range that is set, and each other default that is a number or a word."""
        parameters = self.user.parameters(self.after)
        defaults = {name: one.default for name, one in parameters.items() if one.default is not one.empty}
        return shown_defaults(defaults) | dict(self.settings)

    @property
    def unset(self) -> list[str]:
        """The parameters that have neither a default nor a setting."""
        names = []
        for name, declared in self.user.parameters(self.after).items():
            if declared.default is declared.empty and name != "**" and name not in self.settings:
                names.append(name)
        return names

    def runner(self) -> Runner:
        """What runs the function. A setting that is no number or word, such as a table, is bound to it."""
        fixed = self._fixed()
        return self.user.runner({name: value for name, value in fixed.items() if is_her_object(value)})

    def keywords(self, number: Number) -> dict[str, Any]:
        """The settings that each call passes. `number` converts a fraction to the kind of number that the run uses.

        Ranges are left out, and so are her objects, which `runner` binds.
        """
        fixed = self._fixed()
        return keywords({name: value for name, value in fixed.items() if not is_her_object(value)}, number)

    def _fixed(self) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if not isinstance(value, Range)}


def shown_defaults(defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults that a verdict names: the words and the numbers, with a float such as 4 / 3 as the number meant."""
    shown = {}
    for name, default in defaults.items():
        if isinstance(default, str):
            shown[name] = default
        elif default is not None and not is_her_object(default):
            shown[name] = as_value(default)
    return shown


def constants_of(notion: Notion) -> dict[str, Any]:
    """Every value and range that a notion's parameters have."""
    # `notion.defaults` holds only the parameters that she has not set.
    settings = {name: value for name, value in notion.values.items() if name not in notion.defaults}
    return shown_defaults(notion.defaults) | settings


def in_words(values: Mapping[str, Any]) -> list[str]:
    """A phrase for each value or range, for a verdict.

    >>> in_words({"alpha": Range(Fraction(1), Fraction(2)), "bound": Fraction(4, 3)})
    ['alpha from 1 to 2', 'bound = 4/3']
    """
    phrases = []
    for name, value in values.items():
        if isinstance(value, Range):
            phrases.append(f"{name} from {show(value.low)} to {show(value.high)}")
        elif isinstance(value, Fraction):
            phrases.append(f"{name} = {show(value)}")
        elif is_her_object(value):
            phrases.append(f"{name} = the {type(value).__name__} given")
        else:
            phrases.append(f"{name} = {value}")
    return phrases


def within(ranges: Ranges) -> list[Term]:
    """The conditions that each parameter lies in its range."""
    conditions = []
    for name, allowed in ranges.items():
        conditions += [real(allowed.low) <= parameter(name), parameter(name) <= real(allowed.high)]
    return conditions


def values_in(model: Any, ranges: Ranges) -> dict[str, Fraction]:
    """A value from each range. Where the model leaves one free, or has it irrational, it is moved into the range."""
    values = {}
    for name, allowed in ranges.items():
        values[name] = min(max(value_in(model, parameter(name)), allowed.low), allowed.high)
    return values


def are_in_range(settings: Mapping[str, Fraction], ranges: Ranges) -> bool:
    """Whether the settings give each range a value in it, and set nothing else."""
    if set(settings) != set(ranges):
        return False
    return all(allowed.low <= settings[name] <= allowed.high for name, allowed in ranges.items())
