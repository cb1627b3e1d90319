"""A notion's equilibria, as a choice for the optimiser."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...notions.builtin import coalition, ride_alone, split
from ...notions.families import Family
from ...notions.notion import Notion
from .choice import Choice, Conditions
from .conditions import conditions_of_family
from .narrowing import narrowed
from .numbering import Ranking

_PRUNING = ride_alone, split, coalition  # these rule out many groups, wherever a notion's moves include them


class Equilibria:
    """For one game under one protocol. Notions share families of moves, so each family is worked out once."""

    def __init__(self, ranking: Ranking) -> None:
        self._ranking = ranking
        self._conditions: dict[Family, list[Conditions]] = {}

    def choice(self, notion: Notion) -> Choice | None:
        """The notion's equilibria. None if narrowing alone shows that there is none."""
        groups = self._ranking.numbering.game.groups
        implied = [family for family in _PRUNING if notion.forbids(family, groups)]
        narrow = narrowed(self._meeting(dict.fromkeys([*implied, *notion.families])))
        if narrow is None:
            return None

        # The implied families have done their work. The solver needs only the notion's own.
        is_left = np.zeros(len(groups), bool)
        is_left[narrow.groups] = True
        return self._meeting(notion.families).keeping(is_left)

    def _meeting(self, families: Iterable[Family]) -> Choice:
        blocks = []
        for family in families:
            if family not in self._conditions:
                self._conditions[family] = conditions_of_family(self._ranking, family)
            blocks += self._conditions[family]
        return Choice.meeting(self._ranking, blocks)
