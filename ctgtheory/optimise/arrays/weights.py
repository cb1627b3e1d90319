"""An objective as a whole number for each group. A search finds the matching of least weight."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...games.groups import Group
from ...support.exact import common_denominator
from .numbering import Numbering

WholeNumbers = NDArray[Any]
"""An array of Python's own integers, which have any size."""


class Weights(NamedTuple):
    """A group weighs what it adds to the objective beyond its members' solo rides. That keeps the numbers small.

    Attributes:
        of_group: Each group's weight.
        unit: The value of one unit of weight. It is negative if the search is for the greatest value.
        alone: The value of the matching in which everybody rides alone.
    """

    of_group: WholeNumbers
    unit: Fraction
    alone: Fraction

    @classmethod
    def of_costs(cls, numbering: Numbering) -> Weights:
        """The weights that are least for a cheapest matching."""
        game = numbering.game
        return cls._of_whole_numbers(numbering, game.whole_costs.values(), game.scale)

    @classmethod
    def of_amounts(cls, numbering: Numbering, amounts: Mapping[Group, Fraction]) -> Weights:
        """The weights that are least where the sum of these amounts is."""
        scale = common_denominator(amounts.values())
        whole = [int(amounts[group] * scale) for group in numbering.game.groups]
        return cls._of_whole_numbers(numbering, whole, scale)

    @classmethod
    def _of_whole_numbers(cls, numbering: Numbering, numbers: Iterable[int], scale: int) -> Weights:
        whole = np.fromiter(numbers, object)
        extra = whole.copy()
        for size, subgroups in numbering.subgroups.items():
            groups, members = subgroups[:, -1], subgroups[:, :size]
            extra[groups] -= whole[members].sum(axis=1)
        alone = sum(whole[: len(numbering.game.travellers)])
        return cls(extra, Fraction(1, scale), Fraction(alone, scale))

    def reversed(self) -> Weights:
        """The weights of the search in the other direction."""
        return Weights(-self.of_group, -self.unit, self.alone)

    def value_at(self, weight: int) -> Fraction:
        """The objective's value for a matching of this weight."""
        return self.alone + self.unit * weight
