"""Properties of whole games: that every optimum, some optimum or some matching is an equilibrium."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import z3

from ctgtheory import Deviation, Matching, Notion, all_matchings, show_matching
from ctgtheory.games.domains import Domain, numbered
from ctgtheory.games.matchings import partitions
from ctgtheory.notions.check import first_deviation
from ctgtheory.notions.moves import Move
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import Term, every, some

from ...symbolic.games import SymbolicGame, all_groups
from ...symbolic.protocol import SymbolicProtocol
from ...symbolic.shapes import shapes
from ..questions import Question, shape_question
from ..trials import Counterexample, Trial
from .base import Lemma, Property
from .rankings import always_exists, sufficient_lemmas


class OfNotion(Property):
    """By default it has one question for each number of travellers, about all games of that size.

    Attributes:
        form: Its name, with `{}` for the notion's.
    """

    form: str
    notion: Notion
    is_local = False

    def __init__(self, notion: Notion) -> None:
        self.notion, self.name = notion, self.form.format(notion)

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """That it fails in this game, in this one of its `cases`."""
        raise NotImplementedError

    def cases(self, travellers: int, capacity: int) -> Iterable[Matching]:
        """The optima that get a question each; or one empty matching."""
        return [()]

    def questions(
        self, symbolic: SymbolicProtocol, capacity: int, most: int | None = None
    ) -> Iterator[Question]:
        """Does it fail in some game of up to `most` travellers, whichever of its groups are feasible?"""
        for travellers in range(1, (most or 0) + 1):
            game = SymbolicGame(symbolic, all_groups(travellers, capacity), optional=True)
            for case in self.cases(travellers, capacity):
                failure = [*self.failure(game, case), *game.is_defined()]
                yield Question(_title(travellers, case), travellers, game, failure, game.is_game)

    def titles(self, capacity: int, most: int | None = None) -> Iterable[str]:
        """Those of its questions."""
        return (_title(n, case) for n in range(1, (most or 0) + 1) for case in self.cases(n, capacity))

    def replay(self, found: Counterexample) -> list[str]:
        """Check the optimum."""
        return ["check", "--matching", show_matching(found.matching or ()), "--notion", self.notion.name]

    def _deviation(self, trial: Trial, matching: Matching) -> Deviation | None:
        """How the matching is broken. None if it is not, or by rounding noise only."""
        if (key := (self.notion, matching)) not in trial.memo:
            found = first_deviation(trial.priced, matching, self.notion)
            moves = self.notion.moves(trial.game.groups, set(matching))
            is_noise = (
                found is not None
                and trial.noise
                and not any(blocks_clearly(trial, matching, m) for m in moves)
            )
            trial.memo[key] = None if is_noise else found
        deviation: Deviation | None = trial.memo[key]
        return deviation

    def _all_broken(self, trial: Trial, matchings: Iterable[Matching], subject: str) -> Counterexample | None:
        """`subject` may hold `{}`, for the optimum's cost."""
        broken = {}
        for matching in matchings:
            if (deviation := self._deviation(trial, matching)) is None:
                return None
            broken[matching] = deviation
        head = f"No {subject.format(show(trial.game.total(trial.optima[0])))} is {self.notion.with_article}:"
        stories = (f"in {show_matching(matching)}, {deviation}" for matching, deviation in broken.items())
        return trial.failure("\n  ".join([head, *stories]), trial.optima[0])


def blocks_clearly(trial: Trial, matching: Matching, move: Move) -> bool:
    """The move still blocks if the new shares of those who gain are off by rounding noise, either way."""
    priced, home = trial.priced, {i: group for group in matching for i in group}

    def blocks(error: Fraction) -> bool:
        def after(i: str) -> Fraction:
            return priced.of(i, move.new_group(i)) + (error if i in move.gain else 0)

        return bool(move.blocks(lambda i: priced.of(i, home[i]), after))

    return all(blocks(sign * trial.noise) for sign in (0, 1, -1))


def _title(travellers: int, optimum: Matching) -> str:
    return f"games of {travellers} travellers" + f" with the optimum {show_matching(optimum)}" * bool(optimum)


class EveryOptimum(OfNotion):
    """For a local notion, the locality lemma lets one question for each shape of move cover games of any size."""

    form, meaning = "optimum-is-{}", "Every optimum is an N."

    def __init__(self, notion: Notion) -> None:
        super().__init__(notion)
        self.is_local = notion.is_local

    def breach(self, trial: Trial) -> Counterexample | None:
        """The first optimum that is broken."""
        for matching in trial.optima:
            if (deviation := self._deviation(trial, matching)) is not None:
                story = f"in {show_matching(matching)}, {deviation}"
                fault = f"no {self.notion}" if self.notion.is_built_in else f"not {self.notion.with_article}"
                cost = show(trial.game.total(matching))
                return trial.failure(f"An optimum, at cost {cost}, is {fault}: {story}", matching)
        return None

    def questions(
        self, symbolic: SymbolicProtocol, capacity: int, most: int | None = None
    ) -> Iterator[Question]:
        """Does a move block an optimum?"""
        if not self.is_local:
            return super().questions(symbolic, capacity, most)
        return (shape_question(symbolic, shape) for shape in shapes(self.notion, capacity, most))

    def titles(self, capacity: int, most: int | None = None) -> Iterable[str]:
        """Those of its questions."""
        return map(str, shapes(self.notion, capacity)) if self.is_local else super().titles(capacity, most)

    def cases(self, travellers: int, capacity: int) -> Iterable[Matching]:
        """Each matching in turn."""
        return partitions(numbered(travellers), all_groups(travellers, capacity))

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """This matching is optimal, and broken."""
        cost = game.total(case)
        is_cheapest = [
            z3.Implies(game.are_feasible(rival), cost <= game.total(rival)) for rival in game.matchings
        ]
        return [game.are_feasible(case), game.is_broken(case, self.notion), *is_cheapest]


class SomeOptimum(OfNotion):
    """The price of stability is 1."""

    form, meaning = "pos-1-{}", "Some optimum is an N."

    def __init__(self, notion: Notion) -> None:
        super().__init__(notion)
        self.stronger = EveryOptimum(notion)

    def breach(self, trial: Trial) -> Counterexample | None:
        """How each optimum is broken."""
        return self._all_broken(trial, trial.optima, "optimum (cost {})")

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """Some matching is cheaper than every equilibrium."""
        rival = z3.Real("cheaper_than_every_equilibrium")
        return [
            *(z3.Implies(game.is_equilibrium(m, self.notion), rival < game.total(m)) for m in game.matchings),
            some([every([game.are_feasible(m), rival == game.total(m)]) for m in game.matchings]),
        ]


class SomeMatching(SomeOptimum):
    """An equilibrium exists."""

    form, meaning = "{}-exists", "Some matching is an N."

    def breach(self, trial: Trial) -> Counterexample | None:
        """How each matching is broken. Mostly an optimum is not, which spares a search of them all."""
        return super().breach(trial) and self._all_broken(trial, all_matchings(trial.game), "matching")

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """No matching is an equilibrium."""
        return [z3.Not(game.is_equilibrium(matching, self.notion)) for matching in game.matchings]

    def by_moves_alone(self, capacity: int) -> str:
        """As for TNE, RHE and RUE."""
        return "every game has one, whatever its shares" * always_exists(self.notion, capacity)

    def lemmas(self, capacity: int, domain: Domain, columns: Iterable[str]) -> Sequence[Lemma]:
        """That the members of a group rank it alike."""
        return sufficient_lemmas(self.notion, capacity, domain, columns)
