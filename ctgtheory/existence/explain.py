"""A few travellers whose own game has no equilibrium."""

from __future__ import annotations

from dataclasses import dataclass

from ..games.game import Game
from ..games.groups import show_group, show_name
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notion
from ..protocols import ProtocolLike
from ..protocols.shares import shares
from ..support.deadline import Deadline, OutOfTime
from ..support.errors import InputError
from ..support.tables import Records, Table, Tabular
from .cnf import encode
from .sat import SatSolver


@dataclass(frozen=True)
class Explanation(Tabular):
    """A few travellers who have no equilibrium among themselves.

    This shows a difficulty within the whole game, and is no proof about it: others can draw these away.

    Attributes:
        game: Their own game, with the shares.
        is_minimal: It has an equilibrium without any single one of them. False if the time limit came first.
    """

    game: Game
    is_minimal: bool

    def table(self) -> Table:
        """Each traveller's ranking."""
        rows = []
        for traveller, own in shares(self.game).ranks.items():
            tiers: dict[int, list[str]] = {}
            for group, rank in own.items():
                if rank <= own[traveller,]:
                    tiers.setdefault(rank, []).append(show_group(group))
            rows.append([show_name(traveller), " > ".join(" = ".join(tier) for tier in tiers.values())])
        return Table.of(["traveller", "her groups, best first, down to riding alone"], rows)

    def records(self) -> Records:
        """What each of them pays in each group."""
        return shares(self.game).records()


def explain(
    game: Game, notion: NotionLike, protocol: ProtocolLike | None = None, *, timeout: float | None = None
) -> Explanation:
    """Shrink a game that has no equilibrium.

    Args:
        game: The game.
        notion: The notion.
        protocol: How costs are split; by default, the game's own shares.
        timeout: Seconds after which shrinking stops.

    Returns:
        The smallest game found.

    Raises:
        InputError: If the game has an equilibrium.
        TimeoutError: If even that is not settled in time.
    """
    asked, deadline = as_notion(notion), Deadline(timeout)
    core = None
    try:
        with deadline.enforced():
            whole = shares(game, protocol).as_game()
            if not _has_none(whole, asked, deadline):
                raise InputError(f"the game has {asked.with_article}, so there is nothing to explain")
            core, step = whole, max(1, len(game.travellers) // 2)
            # Dropping travellers can destroy equilibria as well as create them, so repeat until nothing drops.
            while True:
                before = core.travellers
                for start in range(0, len(before), step):
                    smaller = core.restricted(set(core.travellers) - set(before[start : start + step]))
                    if _has_none(smaller, asked, deadline):
                        core = smaller
                if step == 1 and core.travellers == before:
                    return Explanation(core, True)
                step = max(1, min(step, len(core.travellers)) // 2)
    except OutOfTime:
        if core is None:
            raise TimeoutError(deadline.reason) from None
        return Explanation(core, False)


def _has_none(game: Game, notion: Notion, deadline: Deadline) -> bool:
    with SatSolver(encode(shares(game), notion), deadline) as solver:
        return solver.solve() is None
