"""3-Exact-Cover to the existence of a TSE or of an RSIE, under four built-in protocols.

Each element is one of four travellers who have no equilibrium among themselves. The other three have one
once she leaves them, for a triple of the cover. The proof is in paper_notes/hard-at-capacity-3.md.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ctgtheory import Game, Group, Matching, shares
from ctgtheory.games.groups import in_order

from .interface import Reduction, equilibrium_problem
from .x3c import EXACT_COVER, X3C, Cover


@dataclass(frozen=True)
class Gadget:
    """An element's own travellers, a, b, d and e. The element herself is e."""

    protocol: str
    notion: str
    costs: Mapping[str, int]
    without_element: tuple[str, ...]  # an equilibrium of a, b and d
    # Of a listed triple and of each of its pairs. Some member pays more than alone in such a pair, and an
    # element pays no more in the triple than anywhere in her gadget.
    listed_cost: int = 24
    roles: str = "a b d e"  # in traveller order, which some protocols read

    def named(self, element: str, roles: str) -> Group:
        """These travellers of an element's gadget. Where the order is not the alphabet's, a number fixes it."""
        order = self.roles.split()
        marks = {role: role if order == sorted(order) else f"{n}{role}" for n, role in enumerate(order, 1)}
        return in_order(f"{element}.{marks[role]}" for role in roles.split())

    def local_game(self, element: str = "x") -> Game:
        """The four travellers of one element."""
        return Game.from_costs(self._costs_of([element]))

    def game(self, instance: X3C) -> Game:
        """It carries the protocol's shares as its own."""
        listed = dict.fromkeys(map(self._of_elements, instance.triples), self.listed_cost)
        return shares(Game.from_costs(self._costs_of(instance.universe) | listed), self.protocol).as_game()

    def forwards(self, instance: X3C, cover: Cover) -> Matching:
        """The cover's triples, with each element's companions matched among themselves."""
        others = (self.named(e, roles) for e in instance.universe for roles in self.without_element)
        return (*map(self._of_elements, cover), *others)

    def back(self, instance: X3C, matching: Matching) -> Cover:
        """The listed triples that ride."""
        riding = set(matching)
        return tuple(triple for triple in instance.triples if self._of_elements(triple) in riding)

    def reduction(self) -> Reduction[X3C, Cover, Game, Matching]:
        """The reduction that gives each element one copy of this gadget."""
        return Reduction(EXACT_COVER, equilibrium_problem(self.notion), self.game, self.forwards, self.back)

    def _costs_of(self, elements: Iterable[str]) -> dict[Group, int]:
        return {self.named(e, roles): cost for e in elements for roles, cost in self.costs.items()}

    def _of_elements(self, triple: Group) -> Group:
        return in_order(name for element in triple for name in self.named(element, "e"))


EXTERNALITY_GADGET = Gadget(
    "externality",
    "TSE",
    {"a": 10, "b": 10, "d": 10, "e": 10, "a b": 17, "a e": 18, "b d": 21, "b e": 21, "d e": 24, "b d e": 30},
    ("a b", "d"),
)
SUBGROUP_GADGET = Gadget(
    "subgroup",
    "RSIE",
    {"a": 19, "b": 18, "d": 18, "e": 10, "a b": 39, "a d": 30, "a e": 27, "b d": 28, "b e": 39, "a b e": 39},
    ("a", "b d"),
)
LEADER_GADGET = Gadget(
    "leader",
    "RSIE",
    dict.fromkeys("abde", 20) | {"a b": 38, "a d": 44, "a e": 44, "b d": 34, "d e": 36, "a d e": 50},
    ("a b", "d"),
    listed_cost=44,
    roles="e a b d",
)
SHAPLEY_GADGET = Gadget(
    "shapley",
    "TSE",
    dict.fromkeys("abde", 20) | {"a b": 38, "a d": 34, "a e": 44, "b d": 32, "b e": 34, "a b e": 49},
    ("a", "b d"),
    listed_cost=44,
)
GADGETS = (EXTERNALITY_GADGET, SUBGROUP_GADGET, LEADER_GADGET, SHAPLEY_GADGET)

X3C_TO_EXTERNALITY_TSE = EXTERNALITY_GADGET.reduction()
"""From exact cover to the TSE of a game of capacity 3 under `externality`."""
X3C_TO_SUBGROUP_RSIE = SUBGROUP_GADGET.reduction()
"""From exact cover to the RSIE of a game of capacity 3 under `subgroup`."""
X3C_TO_LEADER_RSIE = LEADER_GADGET.reduction()
"""From exact cover to the RSIE of a game of capacity 3 under `leader`."""
X3C_TO_SHAPLEY_TSE = SHAPLEY_GADGET.reduction()
"""From exact cover to the TSE of a game of capacity 3 under `shapley`."""
