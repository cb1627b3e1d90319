"""A notion of equilibrium, and the facts that follow from its moves. Nothing here looks inside a share."""

from __future__ import annotations

import functools
import inspect
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import FrozenInstanceError, dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..games.domains import numbered
from ..games.groups import Group, Matching, subgroups
from ..protocols.settings import Range, changed_settings, name_with
from ..support.errors import InputError, NotionError, quoted
from ..support.exact import show
from ..support.frozen import FrozenDict
from ..support.logic import PLAIN, Logic
from ..usercode.function import UserFunction
from .families import Family, NotionFunction, moves_by_group
from .moves import Move
from .own_families import OwnFamily

# By name: its meaning, and the moves that it forbids.
_built_in: dict[str, tuple[str, tuple[Family, ...]]] = {}


@dataclass(frozen=True)
class OwnNotion:
    """A user's function as a part of a notion.

    Attributes:
        name: As printed, with its settings.
        origin: The function, or the text `FILE.py:FUNCTION`.
        family: Its moves.
        settings: The values that were set for its parameters.
        user: The function, as the object that names and ships it. None for moves that a certificate saved.
    """

    name: str = field(compare=False)
    origin: str | NotionFunction = field(repr=False, hash=False)
    family: Family = field(compare=False, repr=False)
    settings: Mapping[str, Any] = field(default_factory=FrozenDict, hash=False, repr=False)
    user: UserFunction | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, origin: str | NotionFunction) -> OwnNotion:
        """From a function, or from its name as `FILE.py:FUNCTION` or `module:function`."""
        user = UserFunction.of(origin, "the notion", NotionError)
        if isinstance(origin, str):
            return _own_notion(origin, origin, user, FrozenDict())
        name = getattr(origin, "__name__", "notion")
        if name.upper() in _built_in:
            name = f"own-{name}"
        return _own_notion(name, None, user, FrozenDict())

    def up_to_date(self) -> OwnNotion:
        """Itself, unless something that its function reads has changed since its moves were taken."""
        # A function that ctg loaded from a file is out of her reach, and so cannot change.
        if (
            isinstance(self.origin, str)
            or not isinstance(self.family, OwnFamily)
            or self.family.is_up_to_date()
        ):
            return self
        assert self.user is not None
        return _own_notion(self.name, None, self.user, self.settings)

    @property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """Those of its function, after the groups."""
        return self.family.parameters if isinstance(self.family, OwnFamily) else {}

    def takes(self, name: str) -> bool:
        """Whether a setting called `name` can be passed to its function."""
        return name in self.parameters or "**" in self.parameters

    @property
    def defaults(self) -> dict[str, Any]:
        """The parameters that have no setting, each with its default."""
        unset = [one for name, one in self.parameters.items() if name not in self.settings]
        return {one.name: one.default for one in unset if one.default is not one.empty}

    def with_settings(self, settings: Mapping[str, Any]) -> OwnNotion:
        """With those of these settings that its function takes."""
        taken = {name: value for name, value in settings.items() if self.takes(name)}
        if not taken or not isinstance(self.family, OwnFamily):
            return self
        changed = changed_settings(self.settings, taken)
        bare_name = self.name.replace(name_with("", self.settings), "")
        family = OwnFamily(self.family.function, changed, like=self.family)
        return replace(self, name=name_with(bare_name, changed), family=family, settings=changed)

    def __reduce__(self) -> tuple[Any, ...]:
        text = self.origin if isinstance(self.origin, str) else None
        return _own_notion, (self.name, text, self.user, self.settings)


def _own_notion(name: str, text: str | None, user: UserFunction, settings: Mapping[str, Any]) -> OwnNotion:
    """`text` is what the function was loaded by, if it was."""
    family = OwnFamily(user.original, settings)
    return OwnNotion(name, text or user.original, family, settings, user)


class Notion:  # no dataclass, since pandas would take one apart into a dict that matches no name
    """A notion of equilibrium: a set of forbidden moves. A matching meets it if none of them blocks it.

    Notions add up: a matching meets `RHE + RUE` if it meets both. Wherever a notion goes, you may also give its
    name, the text `FILE.py:FUNCTION`, or a function from the feasible groups to each forbidden `Move`.
    A notion equals its name.

    Attributes:
        parts: The names of the built-in notions in it.
        own: The user's functions in it.

    >>> from ctgtheory import RHE, RUE
    >>> str(RUE + RHE)
    'RHE+RUE'
    """

    parts: tuple[str, ...] = ()
    own: tuple[OwnNotion, ...] = ()

    def __init__(self, parts: tuple[str, ...], own: tuple[OwnNotion, ...] = ()) -> None:
        vars(self).update(parts=parts, own=own)
        if len(parts) == 1 and not own:  # so that help(RSIE) defines RSIE
            vars(self)["__doc__"] = _built_in[parts[0]][0]

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Notion):
            return (self.name, self.own) == (other.name, other.own)
        return self.name == other

    def __hash__(self) -> int:
        return hash(self.name)

    def __lt__(self, other: Notion | str) -> bool:
        return self.name < str(other)

    def __deepcopy__(self, memo: object) -> Notion:
        return self

    @functools.cached_property
    def name(self) -> str:
        """Such as `RSIE`, `RHE+RUE` or `TNE+mine.py:nash`."""
        return "+".join([*self.parts, *(own.name for own in self.own)])

    @property
    def with_article(self) -> str:
        """Such as "an RSIE", for a sentence."""
        if not self.parts:
            return f"an equilibrium for {self}"
        is_spelt_from_a_vowel = self.parts[0][0] in "AEFHILMNORSX" and self.parts[0] != "RUE"
        return f"{'an' if is_spelt_from_a_vowel else 'a'} {self}"

    one = with_article

    @property
    def is_built_in(self) -> bool:
        """It holds no function of a user's."""
        return not self.own

    @functools.cached_property
    def families(self) -> tuple[Family, ...]:
        """The functions that give its moves, each once."""
        built_in = (family for part in self.parts for family in _built_in[part][1])
        return (*dict.fromkeys(built_in), *(own.family for own in self.own))

    @property
    def kinds(self) -> tuple[Callable[[Group], Iterator[Move]], ...]:
        """For each family that is written per group, a function from one group to its moves."""
        per_group = (family for family in self.families if family.is_per_group)
        return tuple(functools.partial(_moves_of_one_group, family) for family in per_group)

    @property
    def is_local(self) -> bool:
        """A move is forbidden exactly when the groups that it names are feasible, whatever their members' names.

        This is known of the built-in notions, and of those written with `per_group`.
        """
        return all(family.most_travellers for family in self.families)

    def takes(self, name: str) -> bool:
        """Whether a user's function in it has a parameter called `name`."""
        return any(own.takes(name) for own in self.own)

    def with_settings(self, settings: Mapping[str, Any]) -> Notion:
        """The same notion with values for some of its parameters. Each goes to every function that has it.

        Args:
            settings: By parameter, a number, a `Range`, text as on the command line, or any other object.

        Returns:
            A notion whose name shows its settings, such as `mine.py:core[alpha=3/2]`.

        Raises:
            InputError: It has no such parameter, or a value is malformed.
        """
        if not settings:
            return self
        for name in settings:
            if not self.takes(name):
                known = ", ".join(name for own in self.own for name in own.parameters) or "none"
                raise InputError(f"{self} has no parameter {quoted(name)} to set; it has {known}")
        return Notion(self.parts, tuple(own.with_settings(settings) for own in self.own))

    def at_values(self, values: Mapping[str, Fraction]) -> Notion:
        """The same notion with each of its ranges fixed at its value in `values`. Other names are ignored."""
        return self.with_settings({name: show(values[name]) for name in self.ranges if name in values})

    @property
    def ranges(self) -> dict[str, Range]:
        """The settings that are ranges."""
        return {name: value for name, value in self.values.items() if isinstance(value, Range)}

    @property
    def defaults(self) -> dict[str, Any]:
        """The parameters that have no setting, each with the default that it therefore takes."""
        return {name: value for own in self.own for name, value in own.defaults.items()}

    @property
    def values(self) -> dict[str, Any]:
        """The value of each parameter, whether it is a setting or a default."""
        return self.defaults | {name: value for own in self.own for name, value in own.settings.items()}

    @property
    def obstacle(self) -> str:
        """Why no proof can rest on the moves that it has listed so far; or empty."""
        own_families = [family for family in self.families if isinstance(family, OwnFamily)]
        return next((family.obstacle for family in own_families if family.obstacle), "")

    def moves(self, groups: Iterable[Group], riding: Container[Group] | None = None) -> Iterator[Move]:
        """The moves that it forbids.

        Args:
            groups: All the feasible groups of a game.
            riding: If given, only the moves whose hosts are all among these groups.

        Returns:
            The moves, with tuples in traveller order.

        Raises:
            NotionError: If a user's function fails, or yields a move that has no meaning.
        """
        feasible = tuple(groups)
        yield from moves_by_group([f for f in self.families if f.is_per_group], feasible, riding)
        for family in self.families:
            if family.is_per_group:
                continue
            for move in family.moves(feasible):
                if riding is None or all(map(riding.__contains__, move.hosts)):
                    yield move

    def local_moves(self, capacity: int) -> Iterator[Move]:
        """For a local notion: one move of each form, for groups up to `capacity`, on travellers "1", "2", ..."""
        return (move for family in self.families for move in family.local_moves(capacity))

    def is_broken(
        self,
        matching: Matching,
        groups: Iterable[Group],
        share: Callable[[str, Group], Any],
        logic: Logic = PLAIN,
    ) -> Any:
        """Does some forbidden move block this matching?

        Args:
            matching: The matching.
            groups: All the feasible groups.
            share: `share(traveller, group)` gives a number, or a solver's term.
            logic: How comparisons of shares combine.

        Returns:
            A truth value, or a formula in that logic.
        """
        home = {member: group for group in matching for member in group}

        def blocks(move: Move) -> Any:
            return move.blocks(lambda i: share(i, home[i]), lambda i: share(i, move.new_group(i)), logic)

        moves = self.moves(groups, set(matching))
        return logic.some([blocks(move) for move in moves if not move.is_idle(home)])

    def implies(self, other: Notion, groups: Iterable[Group]) -> bool:
        """Do the moves alone show that each equilibrium of this notion is one of the other, whatever the shares?

        Args:
            other: The weaker notion.
            groups: All the feasible groups of a game.

        Returns:
            True if each move that the other forbids is a special case of one that this forbids.
        """
        feasible = tuple(groups)
        return all(self.forbids(family, feasible) for family in other.families)

    def forbids(self, family: Family, groups: Iterable[Group]) -> bool:
        """`implies`, for one `family` of moves and the feasible `groups`."""
        if family in self.families:
            return True
        feasible = tuple(groups)
        if family.is_per_group and all(own.is_per_group for own in self.families):
            return _forbids_per_group(self, family, max(map(len, feasible), default=0))
        return _are_special_cases(family.moves(feasible), self.moves(feasible))

    def __add__(self, other: Notion) -> Notion:
        parts = tuple(name for name in _built_in if name in self.parts + other.parts)
        return Notion(parts, tuple(dict.fromkeys(self.own + other.own)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Notion, (self.parts, self.own)

    def __repr__(self) -> str:
        return f"<Notion {self}>"

    def __str__(self) -> str:
        return self.name


def _moves_of_one_group(family: Family, group: Group) -> Iterator[Move]:
    return moves_by_group([family], [group])


def _forbids_per_group(notion: Notion, family: Family, capacity: int) -> bool:
    """One group of each size stands for all."""
    return all(_forbids_at(notion.families, family, size) for size in range(1, capacity + 1))


@functools.lru_cache(maxsize=1024)
def _forbids_at(families: tuple[Family, ...], family: Family, size: int) -> bool:
    return _are_special_cases(family.template(size), moves_by_group(families, subgroups(numbered(size))))


def _are_special_cases(special: Iterable[Move], general: Iterable[Move]) -> bool:
    by_first_group = defaultdict(list)
    for move in general:
        by_first_group[next(iter(move.forms), None)].append(move)
    return all(
        any(move.implies(other) for group in (*move.forms, None) for other in by_first_group[group])
        for move in special
    )


def define(name: str, meaning: str, *families: Family) -> Notion:
    """Add a built-in notion, which forbids the moves of these families."""
    _built_in[name] = meaning, families
    return Notion((name,))


def built_in_notions() -> dict[str, Notion]:
    """The notions that `define` has made, by name."""
    return {name: Notion((name,)) for name in _built_in}
