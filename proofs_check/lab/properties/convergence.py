"""The property `N-converges`: no sequence of a notion's moves is endless. paper_notes/dynamics.md has the proofs.

A game has finitely many matchings, so an endless sequence of moves is a cycle. A *potential* shows that there is
none: it is a number for each matching that falls with every move.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import comb
from random import Random
from typing import Any

import z3

from ctgtheory import Group, Matching, Notion, show_matching
from ctgtheory.games.domains import Costs, Domain
from ctgtheory.games.groups import subgroups
from ctgtheory.stability.blocking import after
from ctgtheory.stability.convergence import cycle_in, replayed
from ctgtheory.stability.potentials import follows_a_ranking, why_any_shares_settle
from ctgtheory.support.exact import counted
from ctgtheory.support.z3_terms import Term, every, real, some, total

from ...symbolic.forbidden import all_groups
from ...symbolic.games import SymbolicGame
from ...symbolic.protocol import SymbolicProtocol
from ...symbolic.shapes import Shape, shapes
from ..questions import Question
from ..trials import Counterexample, Trial
from .base import Lemma, Replay
from .of_notions import OfNotion, blocks_clearly
from .rankings import plain_moves, rankings


def _cost(game: SymbolicGame, group: Group) -> Term:
    return game.costs[group]


def _shapley_potential(game: SymbolicGame, group: Group) -> Term:
    """The number whose fall, when a member leaves the group, is that member's Shapley share."""
    terms = []
    for part in subgroups(group):
        divisor = len(part) * comb(len(group), len(part))
        terms.append(game.costs[part] / real(divisor))
    return total(terms)


def _size_if_unwanted(game: SymbolicGame, group: Group) -> Term:
    """The size of the group if some member would rather ride alone, and otherwise 0."""
    is_unwanted = some([game.share(member, (member,)) < game.share(member, group) for member in group])
    return z3.If(is_unwanted, real(len(group)), real(0))


# What one group adds to each potential.
_POTENTIALS = {
    "fall in the total cost": _cost,
    "fall in the Shapley potential": _shapley_potential,
    "fall in the number who ride in a group that somebody would leave": _size_if_unwanted,
}


@dataclass(frozen=True)
class Potential:
    """The lemma that each move lowers the sum of `of_group` over the matching, or keeps it and leaves fewer groups."""

    name: str
    of_group: Callable[[SymbolicGame, Group], Term]
    notion: Notion

    def titles(self, capacity: int) -> Iterable[str]:
        """The titles of its questions."""
        return (str(shape) for shape in shapes(self.notion, capacity))

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterator[Question]:
        """One for each shape of move, since a move changes the sum only in the groups that it touches."""
        for shape in shapes(self.notion, capacity):
            yield self._question(symbolic, shape)

    def _question(self, symbolic: SymbolicProtocol, shape: Shape) -> Question:
        """Can a move of this shape block, and yet make no progress?"""
        game = SymbolicGame(symbolic, shape.groups)
        old_matching = shape.matching
        new_matching = after(old_matching, shape.move)
        old_sum = total(self.of_group(game, group) for group in sorted(old_matching))
        new_sum = total(self.of_group(game, group) for group in sorted(new_matching))

        blocks = some([game.blocks(move, old_matching) for move in shape.moves])
        leaves_fewer_groups = len(new_matching) < len(old_matching)
        makes_no_progress = new_sum > old_sum if leaves_fewer_groups else new_sum >= old_sum
        failure = [blocks, makes_no_progress, *game.is_defined()]
        return Question(str(shape), len(game.travellers), game, failure, game.is_game)


class Converges(OfNotion):
    """Selfish moves settle, from every matching and in every order."""

    form = "{}-converges"
    meaning = "No sequence of N's moves returns to a matching that it has left."

    def breach(self, trial: Trial) -> Counterexample | None:
        """A shortest cycle, told move by move, unless one of its moves may be rounding noise."""
        cycle = cycle_in(trial.priced, self.notion, trial.deadline)
        if not cycle:
            return None
        steps = pairwise([*cycle, cycle[0]])
        if not all(self._is_clear_step(trial, old, new) for old, new in steps):
            return None
        lines = [f"A cycle of {counted(len(cycle), 'move')}:"]
        for matching, move in zip(cycle, replayed(trial.priced, self.notion, cycle), strict=True):
            lines.append(f"  in {show_matching(matching)}, {move}")
        return trial.failure("\n".join(lines), cycle[0])

    def _is_clear_step(self, trial: Trial, old: Matching, new: Matching) -> bool:
        """Whether a move that is more than rounding noise leads from one matching to the other."""
        moves = self.notion.moves(trial.game.groups, set(old))
        return any(after(old, move) == set(new) and blocks_clearly(trial, old, move) for move in moves)

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """The solver marks some matchings, so that from each of them a move leads to a marked one."""
        is_marked = {}
        for number, matching in enumerate(game.matchings):
            is_marked[frozenset(matching)] = z3.Bool(f"endless_{number}")

        conditions = [some(list(is_marked.values()))]
        for matching in game.matchings:
            steps = []
            for move, blocks in game.blocking_moves(matching, self.notion):
                steps.append(every([blocks, is_marked[after(matching, move)]]))
            goes_on = every([game.are_feasible(matching), some(steps)])
            conditions.append(z3.Implies(is_marked[frozenset(matching)], goes_on))
        return conditions

    def by_moves_alone(self, capacity: int) -> str:
        """The moves of some notions, such as TNE, RHE and CIS, end under any shares."""
        if not self.notion.is_local:
            return ""
        why = why_any_shares_settle(plain_moves(self.notion, capacity))
        return f"{why}, whatever the shares" if why else ""

    def lemmas(self, capacity: int, domain: Domain, columns: Iterable[str]) -> Sequence[Lemma]:
        """A common ranking, where the moves suit one, and then the potentials."""
        if not self.notion.is_local:
            return []
        lemmas: list[Lemma] = []
        if all(follows_a_ranking(move) for move in plain_moves(self.notion, capacity)):
            lemmas.extend(rankings(domain, columns, is_common=True))
        for name, of_group in _POTENTIALS.items():
            lemmas.append(Potential(f"{name} with each {self.notion} move", of_group, self.notion))
        return lemmas

    def promising_games(self, capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
        """Games of four travellers in which cycles are most common."""
        groups = all_groups(4, capacity)
        while True:
            costs: Mapping[Group, Any] = _costs_prone_to_cycles(groups, chance)
            if not domain.allows(costs, {}):
                costs = domain.random_costs(groups, chance)
            yield {group: Fraction(cost) for group, cost in costs.items()}

    def replay(self, found: Counterexample) -> Replay:
        """The command that finds the cycle again."""
        return Replay("dynamics", {"notion": self.notion.at_values(found.settings).name})


def _costs_prone_to_cycles(groups: Sequence[Group], chance: Random) -> dict[Group, int]:
    """The solo costs are unlike, and some pairs are not worth forming."""
    costs: dict[Group, int] = {}
    for group in groups:
        if len(group) == 1:
            costs[group] = chance.randint(10, 100)
            continue
        without = {member: tuple(other for other in group if other != member) for member in group}
        dearest_part = max(costs[rest] for rest in without.values())
        with_one_alone = min(costs[rest] + costs[member,] for member, rest in without.items())
        # A cost that is up to this much above the dearest part still makes the group worth forming.
        room = max(with_one_alone - dearest_part, 0)
        if len(group) == 2:
            costs[group] = dearest_part + chance.randint(room // 2, room * 5 // 4)
        else:
            costs[group] = dearest_part + chance.randint(0, room)
    return costs
