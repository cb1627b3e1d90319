"""Protocols by name, from a user's file, or from a function."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import InitVar, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from inspect import Parameter
from typing import TYPE_CHECKING, Any

from ..games.column_names import column_key
from ..games.domains import numbered
from ..support.errors import InputError, ProtocolError, quoted, unknown_name
from ..support.exact import show
from ..support.frozen import FrozenDict
from ..usercode.calling import Inputs, Rule, is_her_object
from ..usercode.diagnostics import Notes
from ..usercode.function import UserFunction, one_snapshot
from ..usercode.pricing import Paid, made_up, price
from ..usercode.runner import Runner
from ..usercode.source import place_to_blame, unique_labels
from . import builtin
from .settings import Range, changed_settings, how_to_set, name_with, split_name


class _NotesOfItsRun:
    """`Protocol.notes`. It is an argument too, so it cannot be a `property`. Its default is None."""

    def __get__(self, protocol: Protocol | None, owner: type) -> Notes | None:
        if protocol is None:
            return None
        return Notes() if protocol.user is None else protocol.user.notes


@dataclass(frozen=True)
class Protocol:
    """A function that splits a group's cost, with its name and the values of its parameters.

    Attributes:
        name: As printed, and as `as_protocol` reads it. Any settings follow in square brackets.
        rule: The function. None stands for the game's own shares.
        adds_dearest: Everyone also pays D, the dearest group's cost, so the protocol is not oblivious.
        settings: The keyword arguments of the function. A `Range` stands for each of its values.
        drops_tolerances: Tiny constants count as infinitely small; see `without_tolerances`.
        notes: What its calls have shown in the current run, or else in the latest. Each run has its own, so
            notes that are given here stand only until its first.
        user: The same function, as the object that names, ships and runs it. It is made from `rule`.
    """

    name: str
    rule: Rule | None = field(hash=False)
    adds_dearest: bool = False
    settings: Mapping[str, Any] = field(default_factory=FrozenDict, hash=False, repr=False)
    drops_tolerances: bool = field(default=False, repr=False)
    if TYPE_CHECKING:
        notes: Notes = field(default_factory=Notes)
    else:  # an argument that is not stored: each run has notes of its own
        notes: InitVar[Notes | None] = _NotesOfItsRun()
    user: UserFunction | None = field(default=None, compare=False, repr=False)

    def __post_init__(self, notes: Notes | None = None) -> None:
        if self.rule is None:
            object.__setattr__(self, "user", None)
        elif self.user is None or self.user.original is not self.rule:
            user = _users_function(self.rule)
            if notes is not None:
                user.latest_notes = notes
            object.__setattr__(self, "user", user)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.is_built_in:
            return _built_in_called, (self.name,)
        return _of_function, (self.name, self.user, self.adds_dearest, self.settings, self.drops_tolerances)

    @property
    def is_built_in(self) -> bool:
        """Whether it is one of `BUILT_IN`, and not only named like one."""
        return BUILT_IN.get(self.name) == self

    @property
    def function(self) -> Rule:
        """The rule, for work that a game's own shares cannot do.

        Raises:
            InputError: It has none, or a parameter of the function has no value.
        """
        if self.rule is None:
            raise InputError("given shares belong to one game: name a protocol that is a function")
        if hasattr(self.rule, "__wrapped__"):  # its decorator may supply a value
            return self.rule
        for name, parameter in self._parameters.items():
            if parameter.default is parameter.empty and name not in ("**", "data", *self.settings):
                cause = f"the protocol's parameter {name} has no value: {how_to_set(name, 'as_protocol')}"
                raise ProtocolError(cause, *place_to_blame(self.rule))
        return self.rule

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        return {} if self.user is None else self.user.parameters(after=2)

    @cached_property
    def reads_data(self) -> bool:
        """Whether the function has a parameter `data`, with no value of its own other than None."""
        data = self._parameters.get("data")
        return data is not None and (data.default is data.empty or data.default is None)

    @property
    def ranges(self) -> dict[str, Range]:
        """The settings that are ranges."""
        return {name: value for name, value in self.settings.items() if isinstance(value, Range)}

    @property
    def tolerances(self) -> tuple[str, ...]:
        """The tiny constants, as in `abs(x) < 1e-9`, that its calls have met so far, each with its line."""
        return tuple(f"{float(size):g} ({place})" for size, place in self.notes.tolerances.items())

    def takes(self, name: str) -> bool:
        """Whether a setting called `name` can be passed to the function."""
        return name != "data" and (name in self._parameters or "**" in self._parameters)

    def with_settings(self, settings: Mapping[str, Any]) -> Protocol:
        """The same protocol with values for some of its parameters.

        Args:
            settings: By parameter, a number, a `Range`, text as for `--set`, or any other object.

        Returns:
            A protocol whose name shows its settings.

        Raises:
            InputError: The function has no such parameter, or a value is malformed.
        """
        if not settings:
            return self
        bare = self.name.removesuffix(name_with("", self.settings))
        for name in settings:
            if not self.takes(name):
                known = ", ".join(filter(self.takes, self._parameters)) or "none"
                raise InputError(f"{bare} has no parameter {quoted(name)} to set; it has {known}")
        changed = changed_settings(self.settings, settings)
        return replace(self, name=name_with(bare, changed), settings=changed)

    def without_tolerances(self) -> Protocol:
        """The same protocol with its `tolerances` infinitely small, so that `abs(x) < 1e-9` means `x == 0`."""
        return replace(self, drops_tolerances=True)


def _users_function(given: Rule | str) -> UserFunction:
    return UserFunction.of(given, "the protocol", ProtocolError)


def _built_in_called(name: str) -> Protocol:
    return BUILT_IN[name]


def _of_function(name: str, user: UserFunction | None, *others: Any) -> Protocol:
    """With the other fields of a `Protocol`, in their order."""
    rule = None if user is None else user.original
    return Protocol(name, rule, *others, user=user)  # type: ignore[misc]


def at_values(protocol: Protocol, values: Mapping[str, Fraction]) -> Protocol:
    """With one value from each range, of the type that `--set` would give it."""
    return protocol.with_settings({name: show(value) for name, value in values.items()})


def runner_of(protocol: Protocol) -> Runner:
    """What runs a user's protocol. Settings that are her own objects are copied along with the function."""
    function = protocol.function  # this raises if there is none, or a parameter has no value
    user = protocol.user or _users_function(function)
    fixed = {name: value for name, value in protocol.settings.items() if not isinstance(value, Range)}
    return user.runner({name: value for name, value in fixed.items() if is_her_object(value)})


def plain_settings(protocol: Protocol) -> dict[str, Any]:
    """The settings that each call passes: numbers and words, but no ranges and no objects."""
    return {name: value for name, value in protocol.settings.items() if not is_her_object(value)}


def paid_in(protocol: Protocol, groups: Sequence[Inputs]) -> list[Paid]:
    """Each group's shares under a user's protocol, with its settings."""
    for name, values in protocol.ranges.items():
        raise InputError(f"{name}={values} is a range, which only an audit takes: set one value")
    if settings := plain_settings(protocol):
        groups = [inputs._replace(settings=settings) for inputs in groups]
    return price(runner_of(protocol), groups, drops_tolerances=protocol.drops_tolerances)


@one_snapshot()
def columns_read(protocol: Protocol, capacity: int) -> tuple[str, ...]:
    """The columns of data that it asks for in a few made-up groups. A rare branch can ask for more."""
    if not protocol.reads_data:
        return ()
    columns: dict[str, str] = {}  # by key, the first spelling
    fixed = at_values(protocol, {name: (one.low + one.high) / 2 for name, one in protocol.ranges.items()})
    for size in range(1, capacity + 1):
        for inputs in made_up(Inputs(numbered(size), []), reads_data=True):

            def noted(traveller: str, column: str, datum: Any = inputs.datum) -> Any:
                columns.setdefault(column_key(column), column)
                return datum(traveller, column)

            with suppress(ProtocolError):
                paid_in(fixed, [inputs._replace(datum=noted)])
    return tuple(columns.values())


ProtocolLike = Protocol | Rule | str
"""What may stand for a protocol: a `Protocol`, a function, a name, or `FILE.py:FUNCTION`."""

BUILT_IN = FrozenDict(
    {
        protocol.name: protocol
        for protocol in [
            Protocol("externality", builtin.externality),
            Protocol("overcharging", builtin.externality, adds_dearest=True),
            Protocol("residual", builtin.residual),
            Protocol("residual-uniform", builtin.residual_uniform),
            Protocol("subgroup", builtin.subgroup),
            Protocol("equal", builtin.equal),
            Protocol("leader", builtin.leader),
            Protocol("shapley", builtin.shapley),
            Protocol("by-distance", builtin.by_distance),
            Protocol("tariff", builtin.tariff),
            Protocol("given", None),
        ]
    }
)
"""The built-in protocols, by name."""
PAPER_PROTOCOLS = ("externality", "residual", "subgroup")
"""The names of the paper's three protocols."""

# Programs register rules of their own under these names.
_YIELD_TO_USERS = ("shapley", "by-distance", "tariff")
_named = dict(BUILT_IN)


def register(rule: Rule) -> Rule:
    """Decorator: let this process find a protocol by its function's name, with `-` for `_`.

    Args:
        rule: The protocol's function.

    Returns:
        The same function.

    Raises:
        InputError: The name is that of one of the paper's protocols, or of another that is reserved.
    """
    name = rule.__name__.lower().replace("_", "-")
    if name in BUILT_IN and name not in _YIELD_TO_USERS:
        raise InputError(f"{name} is a built-in protocol: give yours another name")
    _named[name] = Protocol(name, rule)
    return rule


def as_protocol(protocol: ProtocolLike, **settings: Any) -> Protocol:
    """Find a protocol, and set its parameters.

    Args:
        protocol: A name, `path/to/file.py:function`, `module:function` or a function. A file's code is
            run. Text may end in settings, such as `[rate=0.2,cap=5]`.
        **settings: Values for the function's parameters. `"0..1"` is a range, for an audit.

    Returns:
        The protocol, which goes wherever a name does.

    Raises:
        InputError: There is no such protocol or parameter, or the file cannot be run.

    >>> def discounted(group, cost, rate=0):
    ...     return {i: (1 - rate) * cost([i]) for i in group}
    >>> as_protocol(discounted, rate=0.2).name
    'discounted[rate=0.2]'
    """
    if isinstance(protocol, str):
        protocol, written = split_name(protocol)
        settings = written | settings
    return _found(protocol).with_settings(settings)


def _found(protocol: ProtocolLike) -> Protocol:
    if isinstance(protocol, Protocol):
        return protocol
    if not isinstance(protocol, str):
        known = (named for named in [*BUILT_IN.values(), *_named.values()] if named.rule is protocol)
        return next(known, Protocol(getattr(protocol, "__name__", "protocol"), protocol))
    if ":" in protocol:
        return _of_function(protocol, _users_function(protocol))
    if protocol.endswith(".py"):
        raise InputError(f"name the function too: {protocol}:FUNCTION")
    found = _named.get(protocol.strip().lower().replace("_", "-"))
    if found is None:
        raise unknown_name("protocol", protocol, [*_named, "FILE.py:FUNCTION"])
    return found


def as_protocols(named: ProtocolLike | Iterable[ProtocolLike]) -> tuple[Protocol, ...]:
    """One protocol or several, without repeats. Different functions of one name get labels that tell them apart."""
    listed = [named] if isinstance(named, str) or not isinstance(named, Iterable) else named
    found: dict[Any, Protocol] = {}
    for given in listed:
        one = as_protocol(given)
        is_file = isinstance(given, str) and ":" in given  # whose function is a new one at each loading
        found.setdefault((one.name, is_file or id(one.rule), *map(_identity, one.settings.values())), one)
    ordered = sorted(found.values(), key=lambda one: not one.is_built_in)  # these keep their names
    labels = dict(zip(map(id, ordered), unique_labels([one.name for one in ordered]), strict=True))
    return tuple(
        one if labels[id(one)] == one.name else replace(one, name=labels[id(one)]) for one in found.values()
    )


def _identity(setting: Any) -> Any:
    return str(setting) if isinstance(setting, Fraction | int | float | str | Range) else id(setting)
