"""Testing up to two million games on one graph at once, with one bit of a long integer for each game.

A *profile* is a choice of one list for each traveller, and so a game. The caller fixes the lists of the first
few travellers. The profiles of the others are numbered like the digits of a number, with the earliest of these
travellers as the lowest digit. A *mask* is an integer whose bit n is set if profile n has some property. So
`&` on masks means "and", `|` means "or", and `everything ^ mask` means "not".
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import permutations

from ctgtheory import RSIE, Notion

from .census_graphs import CensusGraph, Preference, Renaming
from .census_graphs import graphs as graphs  # also for those who call `profiles`

Order = tuple[int, ...]
"""One traveller's list: her neighbours in the graph, best first."""

Lists = tuple[Order, ...]
"""A list for each traveller in turn."""

_MOST_BITS = 2_000_000


class Profiles:
    """The games on one graph.

    Attributes:
        shape: The graph of acceptable pairs (`shape.graph`), with its symmetries and its moves.
        orders: For each traveller, the lists that she may have.
        copies: How many graphs on numbered travellers this one stands for.
        fixed_count: How many travellers, from the first on, have their lists fixed by the caller.
        bits: How many profiles the others have.
        everything: The mask of all those profiles.
    """

    def __init__(self, shape: CensusGraph, orders: Sequence[Sequence[Order]], copies: int) -> None:
        self.shape = shape
        self.orders = orders
        self.copies = copies

        counts = [len(own) for own in orders]
        self.fixed_count = 1
        while math.prod(counts[self.fixed_count :]) > _MOST_BITS:
            self.fixed_count += 1
        self.bits = math.prod(counts[self.fixed_count :])
        self.everything = (1 << self.bits) - 1
        self._known_needs: dict[tuple[Notion, tuple[int, ...]], list[list[list[Preference]]]] = {}

    @cached_property
    def first_lists(self) -> dict[int, int]:
        """The first traveller's lists up to symmetry, by their places in `orders[0]`.

        Each comes with its weight: the number of games on numbered travellers that one game with it stands for.
        """
        fixing_her = [renaming for renaming in self.shape.symmetries if renaming[0] == 0]
        symmetries = [renaming for renaming in fixing_her if self._keeps_the_orders(renaming)]
        weights = {}
        for order in self.orders[0]:
            equivalent = {_renamed(order, renaming) for renaming in symmetries}
            place = self.orders[0].index(min(equivalent))
            weights[place] = len(equivalent) * self.copies
        return weights

    def without(self, notion: Notion, fixed: Lists, among: tuple[int, ...], within: int) -> int:
        """The mask of the profiles in which some travellers' own game has no equilibrium.

        Args:
            notion: The notion of equilibrium.
            fixed: The lists of the first travellers.
            among: The travellers whose game it is. The others are left out of it.
            within: The mask of the profiles to test.
        """
        # Matching by matching, keep only the profiles in which it is blocked.
        for needs_of_moves in self._needs_of_moves(notion, among):
            blocked = 0
            for needs in needs_of_moves:
                mask = self._having(needs, fixed)
                if mask is self.everything:  # `is`, because `==` would read all the bits
                    blocked = mask
                    break
                if mask:
                    blocked |= mask
            if blocked is not self.everything:
                within &= blocked
            if not within:
                break
        return within

    def unsettled(self, fixed: Lists) -> tuple[int, int]:
        """Two masks of profiles: those where RSIE moves can cycle, and those where some matching reaches no RSIE."""
        # For each matching, each move as the profiles in which it blocks, and the matching that it leads to.
        steps = []
        for moves in self.shape.moves(RSIE, range(self.shape.size)):
            steps.append([(self._having(move.needs, fixed), move.leads_to) for move in moves])

        is_stable = []
        for own_steps in steps:
            is_blocked = 0
            for mask, _ in own_steps:
                is_blocked |= mask
            is_stable.append(self.everything ^ is_blocked)

        # Suppose that moves can go on for ever from every matching. Then take that back wherever no move leads
        # to a matching of which it is still supposed.
        goes_on_for_ever = _follow_moves(steps, start=[self.everything] * len(steps), keep=[0] * len(steps))
        can_cycle = 0
        for mask in goes_on_for_ever:
            can_cycle |= mask

        # A matching reaches an RSIE if it is one, or if a move leads to a matching that reaches one.
        reaches_an_rsie = _follow_moves(steps, start=is_stable, keep=is_stable)
        all_reach_one = self.everything
        for mask in reaches_an_rsie:
            all_reach_one &= mask
        return can_cycle, self.everything ^ all_reach_one

    def listed(self, fixed: Lists, mask: int) -> Iterator[Lists]:
        """The lists of each game whose bit is set in the mask."""
        digits = format(mask, "b")[::-1]  # lowest bit first; searching text is quicker than shifting the mask
        bit = digits.find("1")
        while bit >= 0:
            lists = list(fixed)
            remaining = bit
            for orders in self.orders[self.fixed_count :]:
                remaining, place = divmod(remaining, len(orders))
                lists.append(orders[place])
            yield tuple(lists)
            bit = digits.find("1", bit + 1)

    def _keeps_the_orders(self, renaming: Renaming) -> bool:
        """Whether this symmetry of the graph turns each allowed list into an allowed list."""
        for traveller, orders in enumerate(self.orders):
            if {_renamed(order, renaming) for order in orders} != set(self.orders[renaming[traveller]]):
                return False
        return True

    def _needs_of_moves(self, notion: Notion, among: tuple[int, ...]) -> list[list[list[Preference]]]:
        """For each matching that some lists make stable, what each move needs in order to block it."""
        if (notion, among) not in self._known_needs:
            kept = []
            for moves in self.shape.moves(notion, among):
                is_always_blocked = any(not move.needs for move in moves)
                if not is_always_blocked:
                    kept.append([move.needs for move in moves])
            # A matching with few moves is the likeliest to be stable, which ends the search early.
            self._known_needs[notion, among] = sorted(kept, key=len)
        return self._known_needs[notion, among]

    def _having(self, needs: list[Preference], fixed: Lists) -> int:
        """The mask of the profiles that have all these preferences."""
        masks = []
        for traveller, better, worse in needs:
            if traveller >= self.fixed_count:
                masks.append(self._masks[traveller, better, worse])
            elif fixed[traveller].index(better) > fixed[traveller].index(worse):
                return 0
        if not masks:
            return self.everything
        having = masks.pop()
        for mask in masks:
            having &= mask
        return having

    @cached_property
    def _masks(self) -> dict[Preference, int]:
        """The mask of each preference of each traveller whose list is not fixed."""
        masks = {}
        run = 1  # for how many profiles in a row this traveller keeps the same list
        for traveller in range(self.fixed_count, self.shape.size):
            orders = self.orders[traveller]
            for better, worse in permutations(self.shape.graph[traveller], 2):
                digits = ["1" if order.index(better) < order.index(worse) else "0" for order in orders]
                # One round through her lists. It is reversed because a number is written highest bit first.
                one_round = "".join(digit * run for digit in reversed(digits))
                rounds = self.bits // len(one_round)
                masks[traveller, better, worse] = int(one_round * rounds, 2)
            run *= len(orders)
        return masks


def _follow_moves(steps: list[list[tuple[int, int]]], start: list[int], keep: list[int]) -> list[int]:
    """A mask for each matching, which is `start` at first, and is then updated until none changes.

    An update sets a matching's bit if `keep` has it, or if in that profile a move leads to a matching that has it.
    """
    masks = list(start)
    has_changed = True
    while has_changed:
        has_changed = False
        for matching, own_steps in enumerate(steps):
            updated = keep[matching]
            for blocks, leads_to in own_steps:
                if blocks:
                    updated |= blocks & masks[leads_to]
            if updated != masks[matching]:
                masks[matching] = updated
                has_changed = True
    return masks


def _renamed(order: Order, renaming: Renaming) -> Order:
    return tuple(renaming[partner] for partner in order)


def renamed(lists: Lists, renaming: Renaming) -> Lists:
    """The same game, with the travellers renamed."""
    by_new_number = {renaming[traveller]: _renamed(order, renaming) for traveller, order in enumerate(lists)}
    return tuple(by_new_number[traveller] for traveller in range(len(lists)))


@lru_cache(maxsize=2)
def profiles(travellers: int, graph_number: int) -> Profiles:
    """All the games on one graph, which is given by its place in `graphs(travellers)`."""
    shape = CensusGraph(graphs(travellers)[graph_number])
    orders = [list(permutations(sorted(shape.graph[traveller]))) for traveller in range(travellers)]
    copies = math.factorial(travellers) // len(shape.symmetries)
    return Profiles(shape, orders, copies)
