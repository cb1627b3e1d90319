"""Is this matching an equilibrium? The plain exact path, on which every solver's answer is checked again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby
from operator import le

from ..games.game import Game
from ..games.groups import Group, Matching, show_group, show_matching, show_name
from ..games.matchings import MatchingLike, as_matching, in_matching_order
from ..protocols import ProtocolLike
from ..protocols.shares import Shares, shares
from ..support.errors import ToolkitFault
from ..support.exact import readable, show
from ..support.tables import Records, Table, Tabular
from .families import Occasion
from .moves import Move, show_groups
from .notion import Notion
from .registry import NotionLike, as_notions, notion_among


@dataclass(frozen=True)
class Deviation:
    """A move that blocks a matching, and so shows that it is no equilibrium. It prints as a sentence.

    Attributes:
        kind: `alone`, `coalition`, `split`, `merge`, `join`, or `move` for any other form.
        target: The members of the groups that form.
        movers: Those who must gain. A merge has none.
        origins: The group that each member of `target` is in now.
        before: What each of them pays now.
        after: What each of them would pay.
        forms: The groups that form.
        hosts: The groups of the matching that the move needs.
    """

    kind: str
    target: Group
    movers: Group
    origins: tuple[Group, ...]
    before: tuple[Fraction, ...]
    after: tuple[Fraction, ...]
    forms: tuple[Group, ...] = ()
    hosts: tuple[Group, ...] = ()

    @classmethod
    def of(cls, move: Move, priced: Shares, home: Mapping[str, Group]) -> Deviation:
        """`move` with its shares in `priced`, where `home` gives each traveller's group in the matching."""
        target = move.target
        before = tuple(priced.of(i, home[i]) for i in target)
        after = tuple(priced.of(i, move.new_group(i)) for i in target)
        origins = tuple(home[i] for i in target)
        return cls(
            move.kind, target, move.movers, origins, before, after, tuple(move.forms), tuple(move.hosts)
        )

    def __str__(self) -> str:
        if not self.target:
            return f"the notion forbids {show_groups(self.hosts) or 'every matching'}"
        return f"{self._story()}: " + ", ".join(map(_change, self.target, self.before, self.after))

    def _story(self) -> str:
        if self.kind == "merge":
            return f"{show_groups(self.origins)} merge"
        if self.kind in ("alone", "join"):
            (mover,) = self.movers or self.target
            aim = (
                "ride alone"
                if self.kind == "alone"
                else f"join {show_group(i for i in self.target if i != mover)}"
            )
            return f"{show_name(mover)} leaves {show_group(self.origins[self.target.index(mover)])} to {aim}"
        verb = "form" if len(self.forms) > 1 else "forms"
        return f"{show_groups(self.forms or [self.target])} {verb}, leaving {show_groups(self.origins)}"


def _change(traveller: str, before: Fraction, after: Fraction) -> str:
    if before == after:
        return f"{show_name(traveller)} still pays {readable(after)}"
    text = show if readable(before) == readable(after) else readable
    return f"{show_name(traveller)} pays {text(after)} instead of {text(before)}"


class Standing:
    """What everyone pays in one matching. It serves every notion."""

    def __init__(self, priced: Shares, matching: Matching) -> None:
        self._priced, self._paid, self._riding = priced, priced.gmp, set(matching)
        self._home = {member: group for group in matching for member in group}
        self._now = {i: self._paid[group][group.index(i)] for i, group in self._home.items()}

    @cached_property
    def _tempting(self) -> set[Group]:
        """The groups in which some member would pay less than she does now, and none more."""
        now, found = self._now, set()
        for group, paid in self._paid.items():
            if paid[0] <= now[group[0]] and group not in self._riding:
                before = tuple(map(now.__getitem__, group))
                if all(map(le, paid, before)) and paid != before:
                    found.add(group)
        return found

    def _groups_to_ask(self, notion: Notion) -> Sequence[Group]:
        """All, unless the notion's own moves show that those of some groups cannot block."""
        game = self._priced.game
        if not all(family.is_per_group for family in notion.families):
            return game.groups
        asked: set[Group] = set()
        for size in range(1, game.capacity + 1):
            occasions = set().union(*(family.blocks_only_if(size) for family in notion.families))
            if Occasion.ALWAYS in occasions:
                return game.groups
            if Occasion.RIDES in occasions:
                asked.update([group for group in self._riding if len(group) == size])
            if Occasion.TEMPTS in occasions:
                asked.update([group for group in self._tempting if len(group) == size])
        return list(filter(asked.__contains__, game.groups))

    def deviations(self, notion: Notion) -> Iterator[Deviation]:
        """One for each change that blocks the matching, although several moves may ask for the same change."""
        moves = notion.moves(self._groups_to_ask(notion), self._riding)
        for _, alike in groupby(filter(self._is_made, moves), lambda move: (move.forms, move.hosts)):
            yield Deviation.of(next(alike), self._priced, self._home)

    def _is_made(self, move: Move) -> bool:
        after = {i: share for group in move.forms for i, share in zip(group, self._paid[group], strict=True)}
        return bool(move.blocks(self._now.__getitem__, after.__getitem__))

    def first_deviation(self, notion: Notion) -> Deviation | None:
        """A move that blocks the matching, or None if it is an equilibrium."""
        return next(self.deviations(notion), None)

    def confirm(self, notion: Notion) -> None:
        """Raise ToolkitFault unless the matching, which a solver returned, meets the notion."""
        if deviation := self.first_deviation(notion):
            raise ToolkitFault(f"a solver's matching is no {notion}: {deviation}")


def deviations(priced: Shares, matching: Matching, notion: Notion) -> Iterator[Deviation]:
    """Every move that the notion forbids and that its members would make."""
    return Standing(priced, matching).deviations(notion)


def first_deviation(priced: Shares, matching: Matching, notion: Notion) -> Deviation | None:
    """A move that blocks the matching, or None if it is an equilibrium."""
    return Standing(priced, matching).first_deviation(notion)


def solvers_matching(game: Game, groups: Iterable[Group]) -> Matching:
    """A solver's groups as a matching. Raises ToolkitFault if they are none."""
    listed = list(groups)
    members = list(chain.from_iterable(listed))
    if not (
        all(map(game.costs.__contains__, listed))
        and len(members) == len(set(members)) == len(game.travellers)
    ):
        raise ToolkitFault("a solver's matching is no partition into feasible groups")
    return in_matching_order(game, listed)


def confirmed(priced: Shares, groups: Iterable[Group], notion: Notion) -> Matching:
    """The equilibrium that a solver or an algorithm returned, once it has passed the plain check."""
    matching = solvers_matching(priced.game, groups)
    Standing(priced, matching).confirm(notion)
    return matching


@dataclass(frozen=True)
class Verdict:
    """Whether a matching meets one notion. It is true if so.

    Attributes:
        notion: The notion.
        deviation: A move that blocks the matching, or None if there is none.
    """

    notion: Notion
    deviation: Deviation | None

    @property
    def holds(self) -> bool:
        """No forbidden move blocks the matching."""
        return self.deviation is None

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True)
class Check(Tabular):
    """One verdict for each notion asked, such as `result["RUE"]`. It is true if all hold.

    Attributes:
        protocol: The protocol's name.
        matching: The matching.
        cost: Its cost.
        verdicts: One for each notion.
    """

    protocol: str
    matching: Matching
    cost: Fraction
    verdicts: tuple[Verdict, ...]

    @property
    def holds(self) -> bool:
        """The matching meets every notion asked."""
        return all(self.verdicts)

    def __bool__(self) -> bool:
        return self.holds

    def __getitem__(self, notion: NotionLike) -> Verdict:
        verdicts = {verdict.notion: verdict for verdict in self.verdicts}
        return verdicts[notion_among(verdicts, notion)]

    def table(self) -> Table:
        """One row for each notion."""
        rows = ([v.notion, "yes" if v else "no", v.deviation or ""] for v in self.verdicts)
        return Table.of(["notion", "met", "deviation"], rows)

    def records(self) -> Records:
        """One row for each notion."""
        rows = ([self.protocol, v.notion, v.holds, v.deviation or ""] for v in self.verdicts)
        about = {"matching": show_matching(self.matching), "cost": self.cost}
        return Records.of(["protocol", "notion", "holds", "deviation"], rows, **about)


def check(
    game: Game,
    matching: MatchingLike,
    protocol: ProtocolLike | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
) -> Check:
    """Which notions a matching meets, and the deviation that breaks each of the others.

    Args:
        game: The game.
        matching: Text such as `"1 2 | 3"`, or a collection of groups.
        protocol: How costs are split; by default, the game's own shares.
        notions: One notion or several; by default the paper's five.

    Returns:
        A verdict for each notion.

    Raises:
        InputError: If the matching is no partition into feasible groups, or a protocol or a notion is faulty.

    >>> game = Game.from_costs({"1": 4, "2": 4, "1 2": 6})
    >>> print(check(game, "1 | 2", "equal")["RUE"].deviation)
    {1} and {2} merge: 1 pays 3 instead of 4, 2 pays 3 instead of 4
    """
    groups, priced = as_matching(game, matching), shares(game, protocol)
    standing = Standing(priced, groups)
    verdicts = (Verdict(notion, standing.first_deviation(notion)) for notion in as_notions(notions))
    return Check(priced.protocol.name, groups, game.total(groups), tuple(verdicts))
