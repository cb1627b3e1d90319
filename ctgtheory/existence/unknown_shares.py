"""Is there a game on these groups without an equilibrium? The shares are the unknowns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..games.closure import closure
from ..games.game import Game
from ..games.groups import Group, GroupLike, as_group
from ..games.rankings import rides_from_ranks
from ..games.rides import PerMember, Ride
from ..notions.moves import RANK_ORDERS
from ..notions.registry import NotionLike, as_notion
from ..protocols.shares import shares
from ..support.deadline import Deadline, OutOfTime
from ..support.tables import Recorded, Records
from ..support.verdicts import ExistenceVerdict
from ..support.z3_lock import uses_z3
from .decide import exists


@dataclass(frozen=True)
class GameSearch(Recorded):
    """Whether some game on given groups has no equilibrium. It is true if so.

    Attributes:
        verdict: `exists` if `game` has no equilibrium, `none` if every such game has one, or `unknown`.
        game: The game found.
    """

    verdict: ExistenceVerdict
    game: Game | None = None

    def __bool__(self) -> bool:
        if self.verdict == "unknown":
            raise ValueError("the answer is unknown, neither true nor false")
        return self.verdict == "exists"

    def records(self) -> Records:
        """The shares of the game found. Without a game, one row."""
        rows = [("", "", None)] if self.game is None else shares(self.game).records().rows
        return Records.of(["group", "traveller", "share"], rows, verdict=self.verdict)


@uses_z3
def game_without(
    notion: NotionLike,
    groups: Iterable[GroupLike],
    known: Mapping[Any, PerMember] | None = None,
    *,
    timeout: float | None = None,
) -> GameSearch:
    """Search all shares for a game that has no equilibrium of this notion.

    Args:
        notion: The notion.
        groups: The feasible groups. Their subgroups are added.
        known: The shares of some groups, which then stay fixed.
        timeout: Seconds after which the verdict is `unknown`.

    Returns:
        The verdict, with the game if there is one.

    >>> game_without("RSIE", ["A B", "B C", "A C"]).verdict, game_without("RSIE", ["A B", "B C"]).verdict
    ('exists', 'none')
    """
    import z3

    from ..support.z3_terms import Z3_LOGIC, decide, real, value_in

    asked, deadline = as_notion(notion), Deadline(timeout)
    fixed = [Ride.written(group, None, paid) for group, paid in (known or {}).items()]
    closed = closure([*map(as_group, groups), *(ride.group for ride in fixed)])
    feasible = Game.from_costs(dict.fromkeys(closed, 1)).groups  # in the order in which a notion gets them
    terms = {g: [z3.Real(f"share{n}_{place}") for place in range(len(g))] for n, g in enumerate(closed)}
    terms |= {ride.group: [real(share) for share in ride.shares or ()] for ride in fixed}

    def share(member: str, group: Group) -> Any:
        return terms[group][group.index(member)]

    solver, seen = z3.Solver(), set()
    try:
        # Each round finds shares that break every equilibrium seen so far, and matchings are finitely many.
        while found := decide(solver, deadline):
            model = solver.model()
            game = Game.from_shares({g: [value_in(model, term) for term in terms[g]] for g in closed})
            answer = exists(game, asked, engine="sat", timeout=deadline.left)
            if answer.verdict == "unknown" or answer.matching in seen:  # rounding spoilt irrational shares
                return GameSearch(ExistenceVerdict.UNKNOWN)
            if answer.matching is None:
                if not fixed and all(move.better in RANK_ORDERS for move in asked.moves(feasible)):
                    ranks = {i: dict(own) for i, own in shares(game).ranks.items()}
                    game = Game.from_rides(rides_from_ranks(ranks), ordinal=True)
                return GameSearch(ExistenceVerdict.EXISTS, game)
            seen.add(answer.matching)
            solver.add(asked.is_broken(answer.matching, feasible, share, Z3_LOGIC))
    except OutOfTime:
        return GameSearch(ExistenceVerdict.UNKNOWN)
    return GameSearch(ExistenceVerdict.UNKNOWN if found is None else ExistenceVerdict.NONE)
