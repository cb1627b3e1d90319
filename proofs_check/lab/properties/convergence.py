"""The property `N-converges`: no sequence of a notion's moves is endless. paper_notes/dynamics.md has the proofs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import comb
from random import Random

import z3

from ctgtheory import Group, Matching, Notion, show_matching
from ctgtheory.games.domains import Costs, Domain
from ctgtheory.games.groups import one_fewer, subgroups
from ctgtheory.stability.blocking import after
from ctgtheory.stability.convergence import cycle_in, replayed
from ctgtheory.stability.potentials import follows_a_ranking, why_any_shares_settle
from ctgtheory.support.exact import counted
from ctgtheory.support.z3_terms import Term, every, real, some, total

from ...symbolic.forbidden import all_groups, forbidden_moves
from ...symbolic.games import SymbolicGame
from ...symbolic.protocol import SymbolicProtocol
from ...symbolic.shapes import shapes
from ..questions import Question
from ..trials import Counterexample, Trial
from .base import Lemma
from .of_notions import OfNotion, blocks_clearly
from .rankings import plain_moves, rankings


def _cost(game: SymbolicGame, group: Group) -> Term:
    return game.costs[group]


def _shapley_potential(game: SymbolicGame, group: Group) -> Term:
    return total(
        game.costs[part] / real(len(part) * comb(len(group), len(part))) for part in subgroups(group)
    )


def _stranded(game: SymbolicGame, group: Group) -> Term:
    is_left = some([game.share(i, (i,)) < game.share(i, group) for i in group])
    return z3.If(is_left, real(len(group)), real(0))


_POTENTIALS = {
    "fall in the total cost": _cost,
    "fall in the Shapley potential": _shapley_potential,
    "fall in the number who ride in a group that somebody would leave": _stranded,
}


@dataclass(frozen=True)
class Potential:
    """That each move lowers the sum of `of_group` over the matching, or keeps it and leaves fewer groups."""

    name: str
    of_group: Callable[[SymbolicGame, Group], Term]
    notion: Notion

    def titles(self, capacity: int) -> Iterable[str]:
        """Those of its questions."""
        return map(str, shapes(self.notion, capacity))

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterator[Question]:
        """For each shape of move: can it block, and do neither?"""
        for shape in shapes(self.notion, capacity):
            game, old, new = (
                SymbolicGame(symbolic, shape.groups),
                shape.matching,
                after(shape.matching, shape.move),
            )
            was, now = (
                total(self.of_group(game, group) for group in sorted(groups)) for groups in (old, new)
            )
            blocks = some([game.blocks(move, old) for move in shape.moves])
            failure = [blocks, now > was if len(new) < len(old) else now >= was, *game.is_defined()]
            yield Question(str(shape), len(game.travellers), game, failure, game.is_game)


class Converges(OfNotion):
    """Selfish moves settle, from every matching and in every order."""

    form, meaning = "{}-converges", "No sequence of N's moves returns to a matching that it has left."

    def breach(self, trial: Trial) -> Counterexample | None:
        """A shortest cycle, told move by move, unless one of its moves may be rounding noise."""
        cycle = cycle_in(trial.priced, self.notion, trial.deadline)
        if not cycle or not all(self._is_clear(trial, *step) for step in pairwise([*cycle, cycle[0]])):
            return None
        moves = zip(cycle, replayed(trial.priced, self.notion, cycle), strict=True)
        head = f"A cycle of {counted(len(cycle), 'move')}:"
        return trial.failure(
            "\n  ".join([head, *(f"in {show_matching(m)}, {move}" for m, move in moves)]), cycle[0]
        )

    def _is_clear(self, trial: Trial, old: Matching, new: Matching) -> bool:
        moves = self.notion.moves(trial.game.groups, set(old))
        return any(after(old, move) == set(new) and blocks_clearly(trial, old, move) for move in moves)

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """Some matchings are marked, and from each of them a move leads to a marked one."""
        marked = {frozenset(matching): z3.Bool(f"endless_{n}") for n, matching in enumerate(game.matchings)}
        forbidden = forbidden_moves(self.notion, list(game.costs), game.choices, game.symbolic.deadline)
        terms = [some(list(marked.values()))]
        for matching, is_marked in zip(game.matchings, marked.values(), strict=True):
            home = {i: group for group in matching for i in group}
            steps = [
                every([is_forbidden, game.blocks(move, matching), marked[after(matching, move)]])
                for move, is_forbidden in forbidden.items()
                if all(host in matching for host in move.hosts) and not move.is_idle(home)
            ]
            terms.append(z3.Implies(is_marked, every([game.are_feasible(matching), some(steps)])))
        return terms

    def by_moves_alone(self, capacity: int) -> str:
        """As for TNE, RHE and CIS."""
        why = self.notion.is_local and why_any_shares_settle(plain_moves(self.notion, capacity))
        return f"{why}, whatever the shares" if why else ""

    def lemmas(self, capacity: int, domain: Domain, columns: Iterable[str]) -> Sequence[Lemma]:
        """A common ranking, where the moves suit one, and then the potentials."""
        if not self.notion.is_local:
            return []
        is_ranked = all(map(follows_a_ranking, plain_moves(self.notion, capacity)))
        potentials = [
            Potential(f"{name} with each {self.notion} move", f, self.notion)
            for name, f in _POTENTIALS.items()
        ]
        return [*(rankings(domain, columns, is_common=True) if is_ranked else ()), *potentials]

    def promising_games(self, capacity: int, domain: Domain, chance: Random) -> Iterator[Costs]:
        """Cycles are most common among unlike solo costs, where some pairs are not worth forming."""
        groups = all_groups(4, capacity)
        while True:
            costs: dict[Group, int] = {}
            for group in groups:
                parts = list(one_fewer(group)) if group[1:] else []
                low = max(map(costs.__getitem__, parts), default=10)
                apart = (costs[part] + costs[(*set(group) - set(part),)] for part in parts)
                room = max(min(apart, default=100) - low, 0)
                costs[group] = low + chance.randint(
                    *((room // 2, room * 5 // 4) if len(group) == 2 else (0, room))
                )
            is_allowed = all(domain.conditions(costs))
            yield {
                g: Fraction(c)
                for g, c in (costs if is_allowed else domain.random_costs(groups, chance)).items()
            }

    def replay(self, found: Counterexample) -> list[str]:
        """Find the cycle again."""
        return ["dynamics", "--notion", self.notion.name]
