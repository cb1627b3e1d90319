"""A notion's equilibria, as a choice for the optimiser."""

from __future__ import annotations

from itertools import chain

from ..notions.builtin import coalition, ride_alone, split
from ..notions.conditions import Condition, conditions_of
from ..notions.families import Family
from ..notions.notion import Notion
from ..protocols.shares import Shares
from .extreme_matching import Choice
from .narrowing import Options, narrowed, still_open
from .parts import split_into_parts

_PRUNING = ride_alone, split, coalition  # these rule out many groups, wherever a notion's moves include them


class Equilibria:
    """For one game under one protocol. Notions share families of moves, so each family is worked out once."""

    def __init__(self, priced: Shares) -> None:
        self.priced = priced
        self._conditions: dict[Family, list[Condition]] = {}
        self._left: dict[tuple[Family, ...], Options | None] = {
            (): {i: dict(own) for i, own in priced.ranks.items()}
        }

    def choice(self, notion: Notion) -> Choice | None:
        """None if narrowing alone shows that there is no equilibrium."""
        game = self.priced.game
        implied = [family for family in _PRUNING if notion.forbids(family, game.groups)]
        options = self._options(tuple(filter(self._may_narrow, dict.fromkeys([*implied, *notion.families]))))
        if options is None:
            return None
        groups = [group for group in game.groups if group in options[group[0]]]
        # Narrowing met those.
        unmet = (family for family in notion.families if family not in (ride_alone, split))
        remaining = still_open(options, chain.from_iterable(map(self._of_family, unmet)))
        return Choice(split_into_parts(game.travellers, groups, remaining, self.priced.ranks))

    def _options(self, families: tuple[Family, ...]) -> Options | None:
        """Narrowed by one family after another, so that notions share the first steps."""
        if families not in self._left:
            before = self._options(families[:-1])
            conditions = self._of_family(families[-1])
            self._left[families] = None if before is None else narrowed(self.priced, before, conditions)
        return self._left[families]

    def _may_narrow(self, family: Family) -> bool:
        return any(not hosts or len(hosts) + len(others) == 1 for hosts, others, _ in self._of_family(family))

    def _of_family(self, family: Family) -> list[Condition]:
        if family not in self._conditions:
            self._conditions[family] = list(conditions_of(self.priced, [family]))
        return self._conditions[family]
