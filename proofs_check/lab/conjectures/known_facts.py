"""The facts of one game whose numbers are known."""

from __future__ import annotations

import typing
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ctgtheory import Group, Matching, show_matching
from ctgtheory.games.groups import show_group
from ctgtheory.support.exact import show
from ctgtheory.usercode.attempts import Number

from .view import Kind


class Numbers(typing.Protocol):
    """The exact numbers of one game, whose travellers are "1", "2" and so on."""

    @property
    def costs(self) -> Mapping[Group, Fraction]:
        """The cost of each feasible group, smallest first."""

    def share(self, traveller: str, group: Group) -> Fraction:
        """What a member pays."""

    def matchings(self, kind: Kind) -> Sequence[Matching]:
        """Those of this kind, in the order of `partitions`."""


class KnownFacts:
    """The `Facts` of a game with these numbers, for one call of a conjecture.

    Args:
        numbers: The game.
        number: Turns an exact amount into what the call should see, such as a float.

    Attributes:
        told: What the conjecture has learnt about matchings, a phrase each. It explains a counterexample.
    """

    def __init__(self, numbers: Numbers, number: Number) -> None:
        self._numbers = numbers
        self._number = number
        self.travellers = tuple(group[0] for group in numbers.costs if len(group) == 1)
        self.told: dict[str, None] = {}

    def is_feasible(self, group: Group) -> bool:
        """Whether these travellers can ride together."""
        return group in self._numbers.costs

    def cost(self, group: Group) -> Any:
        """The cost of a feasible group."""
        return self._number(self._numbers.costs[group])

    def share(self, traveller: str, group: Group) -> Any:
        """What a member of a feasible group pays."""
        share = self._numbers.share(traveller, group)
        self._tell(f"{traveller} pays {show(share)} in {show_group(group)}")
        return self._number(share)

    def candidates(self, kind: Kind) -> Sequence[Matching]:
        """Exactly the matchings of this kind."""
        matchings = self._numbers.matchings(kind)
        if not matchings:
            self._tell(f"there is no {_noun(kind)}")
        return matchings

    def is_of_kind(self, matching: Matching, kind: Kind) -> bool:
        """Each of the `candidates` is."""
        what = "an optimum" if kind is None else kind.with_article
        self._tell(f"{show_matching(matching)} is {what}, at cost {show(self._total(matching))}")
        return True

    def has_some(self, kind: Kind) -> bool:
        """Whether any matching is of this kind."""
        return bool(self.candidates(kind))

    def least_cost(self, kind: Kind) -> Any:
        """The cost of the cheapest matching of this kind."""
        cheapest = min(self._numbers.matchings(kind), key=self._total)
        return self._cost_of(cheapest, "the optimum" if kind is None else f"the best {kind}")

    def greatest_cost(self, kind: Kind) -> Any:
        """The cost of the dearest matching of this kind."""
        dearest = max(self._numbers.matchings(kind), key=self._total)
        return self._cost_of(dearest, f"the worst {kind}")

    def count(self, kind: Kind) -> int:
        """How many matchings are of this kind."""
        count = len(self._numbers.matchings(kind))
        self._tell(f"the count for {_noun(kind)} is {count}")
        return count

    def _cost_of(self, matching: Matching, title: str) -> Any:
        cost = self._total(matching)
        self._tell(f"{title} costs {show(cost)}: {show_matching(matching)}")
        return self._number(cost)

    def _total(self, matching: Matching) -> Fraction:
        return sum((self._numbers.costs[group] for group in matching), Fraction(0))

    def _tell(self, phrase: str) -> None:
        self.told[phrase] = None


def _noun(kind: Kind) -> str:
    return "optimum" if kind is None else kind.name
