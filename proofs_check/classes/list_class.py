"""A class of games of pairs: which lists each traveller may have."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, permutations

from ctgtheory import Group, LimitError, Roommates
from ctgtheory.support.options import option

Order = tuple[str, ...]
"""One traveller's list: her acceptable partners, best first."""

Graph = Mapping[str, Group]
"""Each traveller's acceptable partners, in traveller order."""

MOST_LISTS_TO_ASK = 1_000_000  # of a user's function; nine travellers have 986,409 lists in all


@dataclass(frozen=True)
class OwnRule:
    """A user's part of a class.

    Attributes:
        name: Its name, such as `mine.py:near`.
        select: Given a class, a traveller and some lists, it returns those of them that she may have.
    """

    name: str
    select: Callable[[ListClass, str, Sequence[Order]], Sequence[Order]]


@dataclass(frozen=True)
class ListClass:
    """Which lists each traveller may have. A list must meet all the conditions that are set.

    Attributes:
        travellers: Their names, in order. That order is the line along which lists are single-peaked.
        is_complete: A list holds everybody else.
        longest: A list holds at most this many.
        is_single_peaked: Each partner after the first is next on the line to those before her. The list's owner is
            taken off the line.
        is_narcissistic: The same, but the list starts from its owner, so her first choice is next to her.
        graph: A list holds exactly the traveller's neighbours in this graph.
        own_rules: The user's own conditions.
    """

    travellers: Group
    is_complete: bool = False
    longest: int | None = None
    is_single_peaked: bool = False
    is_narcissistic: bool = False
    graph: Graph | None = field(default=None, repr=False)
    own_rules: tuple[OwnRule, ...] = ()

    @property
    def built_in_names(self) -> list[str]:
        """The names of the built-in conditions that are set."""
        is_set = {
            "complete": self.is_complete,
            f"at-most-{self.longest}": self.longest is not None,
            "single-peaked": self.is_single_peaked,
            "narcissistic": self.is_narcissistic,
        }
        return [name for name in is_set if is_set[name]]

    @property
    def conditions(self) -> list[str]:
        """The names of all its conditions but the graph."""
        return [*self.built_in_names, *(rule.name for rule in self.own_rules)]

    @property
    def name(self) -> str:
        """Such as `complete+single-peaked`, or `all` if nothing but a graph restricts the lists."""
        return "+".join(self.conditions) or "all"

    def __str__(self) -> str:
        count = len(self.travellers)
        text = "1 traveller" if count == 1 else f"{count} travellers"
        if self.graph is not None:
            pairs = sum(len(neighbours) for neighbours in self.graph.values()) // 2
            text = f"the graph of {text} and {pairs} {'pair' if pairs == 1 else 'pairs'}"
        if self.conditions:
            text += f", in the class {self.name}"
        return f"strict, mutual lists on {text}"

    @cached_property
    def number(self) -> dict[str, int]:
        """Each traveller's place on the line, from 1. A user's function sees these numbers."""
        return {traveller: number for number, traveller in enumerate(self.travellers, 1)}

    def allows(self, traveller: str, partners: Order) -> bool:
        """Whether she may have this list."""
        if self.own_rules:
            return partners in self._own_lists[traveller]
        return self._meets_built_in_conditions(traveller, partners)

    def contains(self, game: Roommates) -> bool:
        """Whether the game is one of the class."""
        if tuple(game.lists) != self.travellers or not game.is_strict or game.one_sided_entries:
            return False
        for traveller, tiers in game.lists.items():
            partners = tuple(partner for (partner,) in tiers)
            if traveller in partners or not self.allows(traveller, partners):
                return False
        return True

    def allowed_lists(self, traveller: str) -> list[Order]:
        """Every list that she may have. With many travellers these can be very many."""
        if self.own_rules:
            return sorted(self._own_lists[traveller])
        return list(self._built_in_lists(traveller))

    @cached_property
    def possible_partners(self) -> Graph:
        """A graph that holds every pair of every game of the class, and perhaps more."""
        if not self.own_rules:
            return {traveller: self._candidates(traveller) for traveller in self.travellers}
        ever_listed = {traveller: set[str]().union(*own) for traveller, own in self._own_lists.items()}
        possible = {}
        for traveller, listed in ever_listed.items():
            mutual = [other for other in listed if traveller in ever_listed[other]]
            possible[traveller] = tuple(sorted(mutual, key=self.number.__getitem__))
        return possible

    def possible_lengths(self, traveller: str) -> range:
        """Every length that her list has in some game of the class, and perhaps more."""
        allowed = self._lengths(traveller)
        shortest = allowed.start
        longest = min(allowed.stop - 1, len(self.possible_partners[traveller]))
        if self.own_rules:
            own_lengths = {len(order) for order in self._own_lists[traveller]}
            shortest = min(own_lengths, default=shortest)
            longest = min(longest, max(own_lengths, default=longest))
        return range(shortest, longest + 1)

    def graphs(self) -> Iterator[Graph]:
        """The graphs of acceptable pairs that its games have, each once, and always in the same order."""
        choices = {traveller: self._sets_of_partners(traveller) for traveller in self.travellers}
        if not all(choices.values()):
            return

        def extended(chosen: dict[str, Group]) -> Iterator[Graph]:
            if len(chosen) == len(self.travellers):
                yield chosen
                return
            traveller = self.travellers[len(chosen)]
            # Lists are mutual, so the earlier travellers have settled which of them she lists.
            listed_by = {earlier for earlier, partners in chosen.items() if traveller in partners}
            for partners in choices[traveller]:
                if chosen.keys() & partners == listed_by:
                    yield from extended({**chosen, traveller: partners})

        yield from extended({})

    def _sets_of_partners(self, traveller: str) -> list[Group]:
        """The sets of partners that she may list in some order, each in traveller order."""
        if self.own_rules:
            sets = {tuple(sorted(order, key=self.number.__getitem__)) for order in self._own_lists[traveller]}
            return sorted(sets)

        def distance(other: str) -> int:
            return abs(self.number[other] - self.number[traveller])

        found = []
        for length in self._lengths(traveller):
            for partners in combinations(self._candidates(traveller), length):
                # If any order is single-peaked, the one from left to right is. For narcissistic, nearest first.
                order = tuple(sorted(partners, key=distance)) if self.is_narcissistic else partners
                if self._meets_built_in_conditions(traveller, order):
                    found.append(partners)
        return sorted(found)

    def _candidates(self, traveller: str) -> Group:
        """Those whom she could list at all."""
        if self.graph is not None:
            return self.graph[traveller]
        return tuple(other for other in self.travellers if other != traveller)

    def _lengths(self, traveller: str) -> range:
        """The lengths that the built-in conditions allow her list."""
        shortest = 0
        longest = len(self.travellers) - 1
        if self.graph is not None:
            shortest = longest = len(self.graph[traveller])
        if self.is_complete:
            shortest = len(self.travellers) - 1
        if self.longest is not None:
            longest = min(longest, self.longest)
        return range(shortest, longest + 1)

    def _meets_built_in_conditions(self, traveller: str, partners: Order) -> bool:
        return (
            len(partners) in self._lengths(traveller)
            and set(partners) <= set(self._candidates(traveller))
            and self._has_the_right_peak(traveller, partners)
        )

    def _has_the_right_peak(self, traveller: str, partners: Order) -> bool:
        """Where a peak is asked for, every start of the list must be a stretch of the line with no gap."""
        own_place = self.number[traveller]
        places = [self.number[partner] for partner in partners]
        if self.is_narcissistic:
            places.insert(0, own_place)
        elif self.is_single_peaked:
            places = [place - 1 if place > own_place else place for place in places]  # she leaves the line
        else:
            return True
        for length in range(2, len(places) + 1):
            if max(places[:length]) - min(places[:length]) + 1 != length:
                return False
        return True

    def _built_in_lists(self, traveller: str) -> Iterator[Order]:
        """The lists that meet the built-in conditions, shortest first."""
        candidates = self._candidates(traveller)
        lengths = self._lengths(traveller)
        if not (self.is_single_peaked or self.is_narcissistic):
            for length in lengths:
                yield from permutations(candidates, length)
            return

        # Every start of a list with the right peak has the right peak, so lists are grown one partner at a time.
        orders: list[Order] = [()]
        for length in range(lengths.stop):
            if length in lengths:
                yield from orders
            longer = [(*order, other) for order in orders for other in candidates if other not in order]
            orders = [order for order in longer if self._has_the_right_peak(traveller, order)]

    @cached_property
    def _own_lists(self) -> dict[str, frozenset[Order]]:
        """The allowed lists, where there are rules of the user's. Each rule is asked here, and never again."""
        if sum(map(self._most_built_in_lists, self.travellers)) > MOST_LISTS_TO_ASK:
            narrower = option("lists", f"at-most-3+{self.own_rules[0].name}")
            raise LimitError(
                f"your class would be asked about more lists than the limit of {MOST_LISTS_TO_ASK:,}: "
                f"take fewer travellers, or add a built-in class, as in {narrower}"
            )
        allowed = {}
        for traveller in self.travellers:
            orders: Sequence[Order] = list(self._built_in_lists(traveller))
            for rule in self.own_rules:
                orders = rule.select(self, traveller, orders)
            allowed[traveller] = frozenset(orders)
        return allowed

    def _most_built_in_lists(self, traveller: str) -> int:
        """A bound on the length of `_built_in_lists`, found without listing them."""
        count = len(self._candidates(traveller))
        total = 0
        for length in self._lengths(traveller):
            orders = math.perm(count, length)
            if self.is_single_peaked or self.is_narcissistic:
                # Choose the stretch of the line. From the last partner back, each is at its left or right end.
                orders = min(orders, (count - length + 1) * 2**length)
            total += orders
        return total
