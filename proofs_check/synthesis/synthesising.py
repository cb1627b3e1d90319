"""Look for shares that meet a demand on ever larger families, and shrink a family on which there are none."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ctgtheory import Game, InputError, LimitError, Shares, Table, ToolkitFault, optimal_matchings, shares
from ctgtheory.games.groups import show_group, show_matching
from ctgtheory.games.rides import Ride
from ctgtheory.notions.check import first_deviation
from ctgtheory.notions.registry import NotionLike, as_notion
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.exact import readable, show
from ctgtheory.support.tables import Records, Tabular
from ctgtheory.support.verdicts import TextEnum
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.amounts import as_amount, as_share
from ctgtheory.usercode.calling import Inputs

from ..lab.auditing import check_sizes
from ..lab.properties.registry import PropertyLike, as_properties
from .argument import argument
from .families import family, layouts, most_savers
from .requirements import EVERY, SOME, Costs, Demand, SubGame, asked_about, sub_game
from .system import System

GRIDS = ((0, 1), (0, 1, 2), (0, 2, 3), (0, 3, 4))
GAMES_PER_GRID = 12_000  # before those whose move starts from no optimum are left out


class SynthesisVerdict(TextEnum):
    """What a search for a protocol came to. Each equals its name in lower case, with `-` for `_`.

    Attributes:
        IMPOSSIBLE: It is proved that no oblivious protocol meets the demand.
        NOT_RULED_OUT: Some shares meet it on the games searched, which proves nothing about other games.
        UNKNOWN: Time ran out.
    """

    IMPOSSIBLE = "impossible"
    NOT_RULED_OUT = "not-ruled-out"
    UNKNOWN = "unknown"


@dataclass(frozen=True, repr=False)
class Synthesis(Tabular):
    """The result of `synthesise`. It is neither true nor false: read its verdict.

    Attributes:
        verdict: `impossible`, `not-ruled-out` or `unknown`.
        demand: The notion, the axioms, and whether every optimum or only some optimum must meet the notion.
        family: The games searched, in words.
        games: If impossible, the games on which no protocol meets the demand. Otherwise all those searched.
        shares: If not ruled out, shares that meet the demand, by a group and the costs of its subgroups.
        argument: If impossible, the proof as lines for a person to read.
        is_minimal: Some protocol meets the demand once any one of the games is dropped.
        reason: Why no more is known.
    """

    verdict: SynthesisVerdict
    demand: Demand
    family: str
    games: tuple[Game, ...] = ()
    shares: Mapping[SubGame, tuple[Fraction, ...]] = field(default_factory=dict)
    argument: tuple[str, ...] = ()
    is_minimal: bool = False
    reason: str = ""

    def __bool__(self) -> bool:
        raise ValueError(f"a synthesis is neither true nor false: read its verdict, which is {self.verdict}")

    @property
    def rules_out(self) -> str | None:
        """`every optimum`, or the stronger `some optimum`, which rules out a price of stability of 1."""
        return self.demand.optima if self.verdict == SynthesisVerdict.IMPOSSIBLE else None

    def table(self) -> Table:
        """The shares found, one row for each group and the costs of its subgroups."""
        rows = (
            [show_group(sub.group), " ".join(map(show, sub.costs)), "  ".join(map(readable, paid))]
            for sub, paid in self.shares.items()
        )
        return Table.of(["group", "costs of its subgroups, smallest first", "shares"], rows)

    def records(self) -> Records:
        """A row for each share found, with the costs of the group's subgroups. Without shares, one row."""
        rows: list[list[object]] = [
            [show_matching([sub.group]), " ".join(map(show, sub.costs)), *one]
            for sub, paid in self.shares.items()
            for one in zip(sub.group, paid, strict=True)
        ]
        return Records.of(
            ["verdict", "group", "costs", "traveller", "share"],
            ([self.verdict, *row] for row in rows or [["", "", "", None]]),
            notion=self.demand.notion,
            axioms=", ".join(self.demand.axioms),
            rules_out=self.rules_out or "",
            family=self.family,
            reason=self.reason,
        )

    def __str__(self) -> str:
        return "\n".join(
            [f"{self.verdict} {self.rules_out or ''}".strip(), *(self.argument or [self.family])]
        )

    __repr__ = __str__


@uses_z3
def synthesise(
    notion: NotionLike,
    travellers: int,
    capacity: int,
    require: PropertyLike | Iterable[PropertyLike] = (),
    *,
    savings: Sequence[int] | None = None,
    solo: int | None = None,
    games: Iterable[Game] = (),
    timeout: float | None = None,
) -> Synthesis:
    """Is there an oblivious protocol with these axioms that makes the optimum such an equilibrium?

    A protocol is oblivious if a group's shares depend only on its members and on its subgroups' costs.

    Args:
        notion: Any notion. A `better` of its own must be linear in the two shares.
        travellers: The most travellers in a game searched.
        capacity: The largest group.
        require: The axioms, such as `budget-balanced` and `symmetric`, or your own. Each must be linear in the
            shares. A further parameter of one is given a few values only.
        savings: The values that a group may save on its members' solo rides. By default, a few small grids.
        solo: Everyone's solo cost. By default, the range of the savings.
        games: Games to search as well.
        timeout: Seconds, after which the verdict is the best so far, or `unknown`.

    Returns:
        The verdict, with the games and the argument, or with the shares.

    Raises:
        InputError: If an axiom is unknown, a size is past the limits, or an axiom or a `better` is not linear.

    >>> synthesise("TSE", 4, 2, ["budget-balanced", "symmetric"]).rules_out
    'some optimum'
    """
    check_sizes(capacity, travellers)
    axioms = as_properties(require)
    demand = Demand(
        as_notion(notion), tuple(a.name for a in axioms), own=tuple(a for a in axioms if a.is_own)
    )
    grids = GRIDS if savings is None else (tuple(sorted({0, *savings})),)
    own: list[Costs] = [game.costs for game in games]
    for game in own:
        if sum(len(group) == 1 for group in game) > travellers or max(map(len, game), default=0) > capacity:
            raise LimitError(f"an added game has over {travellers} travellers, or a group of over {capacity}")
    if grids == ((0,),):
        raise InputError("the savings need a value other than 0")
    search = _Search(demand, Deadline(timeout))
    try:
        with search.deadline.enforced():
            search.run(travellers, capacity, grids, solo or max(max(g) - min(g) for g in grids), own)
    except OutOfTime:
        return replace(search.answer, reason=search.deadline.reason)
    return search.answer


def _as_game(costs: Costs) -> Game:
    return Game.from_rides(Ride(group, Fraction(cost)) for group, cost in costs.items())


class _Search:
    def __init__(self, demand: Demand, deadline: Deadline) -> None:
        self.demand, self.deadline = demand, deadline
        self.answer = Synthesis(SynthesisVerdict.UNKNOWN, demand, "none was finished")

    def run(
        self, travellers: int, capacity: int, grids: Sequence[Sequence[int]], solo: int, own: list[Costs]
    ) -> None:
        listed = layouts(self.demand.notion, travellers, capacity)
        searched: dict[tuple[object, ...], Costs] = {tuple(costs.items()): costs for costs in own}
        said, demand, found = [], self.demand, None
        for grid in grids:
            savers = most_savers(listed, grid, GAMES_PER_GRID)
            games = [*own, *family(listed, grid, solo, savers)]
            said.append(f"{{{', '.join(map(str, grid))}}} in up to {savers} groups")
            described = (
                f"monotone games of up to {travellers} travellers and capacity {capacity} with one "
                "possible deviation, solo "
                f"costs {solo}, and savings {'; '.join(said)}"
                + (f"; and {len(own)} added games" if own else "")
            )
            searched |= {tuple(costs.items()): costs for costs in games}
            # One grid alone gives a shorter argument; all together can rule out more.
            attempts = [games]
            if grid is grids[-1] and len(grids) > 1:
                attempts.append(list(searched.values()))
            for tried in attempts:
                while (found := (system := System(demand, tried, self.deadline)).shares()) is None:
                    self._impossible(demand, system.core(), described)
                    if demand.optima == SOME:
                        return
                    demand = replace(demand, optima=SOME)
        if demand.optima == EVERY and found is not None:
            whole = tuple(map(_as_game, searched.values()))
            for game in whole:
                _confirm(demand, game, found)
            _confirm_axioms(demand, whole, found)
            self.answer = Synthesis(SynthesisVerdict.NOT_RULED_OUT, demand, described, whole, found)
        else:
            self.answer = replace(
                self.answer, family=described, reason="this family does not rule out 'some optimum'"
            )

    def _impossible(self, demand: Demand, core: list[Costs], described: str) -> None:
        def note(is_minimal: bool) -> None:
            self.answer = Synthesis(
                SynthesisVerdict.IMPOSSIBLE,
                demand,
                described,
                tuple(map(_as_game, core)),
                is_minimal=is_minimal,
            )

        note(False)
        for costs in sorted(core, key=len, reverse=True):
            fewer = [other for other in core if other is not costs]
            if System(demand, fewer, self.deadline).shares() is None:
                core = fewer
        core.sort(key=len)
        note(True)
        with suppress(OutOfTime):
            self.answer = replace(self.answer, argument=tuple(argument(demand, core, self.deadline)))


def priced_by(game: Game, found: Mapping[SubGame, tuple[Fraction, ...]]) -> Shares:
    """The game under the shares that a search found."""
    return shares(
        Game.from_rides(
            replace(ride, shares=found[sub_game(game.costs, ride.group)]) for ride in game.rides()
        )
    )


def _confirm(demand: Demand, game: Game, found: Mapping[SubGame, tuple[Fraction, ...]]) -> None:
    priced = priced_by(game, found)
    if any(first_deviation(priced, m, demand.notion) is not None for m in optimal_matchings(game)):
        raise ToolkitFault("the shares that Z3 found fail on a game of the family")


def _confirm_axioms(
    demand: Demand, games: Iterable[Game], found: Mapping[SubGame, tuple[Fraction, ...]]
) -> None:
    """By the axioms' own functions, on numbers."""

    def price(sub: SubGame, seats: Sequence[int], costs: Sequence[Any] | None) -> list[Any]:
        return list(map(as_amount, found[asked_about(sub, seats, costs and list(map(as_share, costs)))]))

    for sub in {sub_game(game.costs, group) for game in games for group in game.costs}:
        costs = [Fraction(one) for one in (0, *sub.costs)]
        for axiom, values in ((one, own) for one in demand.conditions for own in one.sample_values()):
            inputs = Inputs(sub.group, costs, None, values).converted(as_amount, as_amount)
            if not axiom.function.holds(inputs, partial(price, sub)):
                raise ToolkitFault(f"the shares that Z3 found do not meet {axiom.name}")
