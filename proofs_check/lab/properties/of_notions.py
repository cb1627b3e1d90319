"""Properties of whole games: that every optimum, some optimum or some matching is an equilibrium."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import z3

from ctgtheory import Deviation, Matching, Notion, all_matchings, show_matching
from ctgtheory.games.domains import Domain, numbered
from ctgtheory.games.matchings import partitions
from ctgtheory.notions.check import first_deviation
from ctgtheory.notions.moves import Move
from ctgtheory.protocols.settings import changed_settings
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import Term, every, some

from ...symbolic.games import SymbolicGame, all_groups, group_of_each
from ...symbolic.parameters import constants_of
from ...symbolic.protocol import SymbolicProtocol
from ...symbolic.shapes import shapes
from ..questions import Question, shape_question
from ..renaming import ignores_names
from ..trials import Counterexample, Trial
from .base import Lemma, Property, Replay
from .rankings import always_exists, sufficient_lemmas


class OfGames(Property):
    """A property of whole games. For each number of travellers, it asks about all games of that size at once."""

    is_local = False

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """The conditions under which it fails in this game, in this one of its `cases`."""
        raise NotImplementedError

    def cases(self, travellers: int, capacity: int) -> Iterable[Matching]:
        """A subclass may ask one question for each matching that could be the optimum. By default there is just one."""
        return [()]

    def questions(
        self, symbolic: SymbolicProtocol, capacity: int, most: int | None = None
    ) -> Iterator[Question]:
        """Does it fail in some game of up to `most` travellers, whichever of its groups are feasible?"""
        for travellers in range(1, (most or 0) + 1):
            yield from self.questions_of_size(symbolic, capacity, travellers)

    def questions_of_size(
        self, symbolic: SymbolicProtocol, capacity: int, travellers: int
    ) -> Iterable[Question]:
        """Does it fail in some game of exactly this many travellers?"""
        game = SymbolicGame(symbolic, all_groups(travellers, capacity), optional=True)
        for case in self.cases(travellers, capacity):
            failure = [*self.failure(game, case), *game.is_defined()]
            name_matters = None if case else partial(self.name_matters, game)
            yield Question(
                _title(travellers, case), travellers, game, failure, game.is_game, name_matters=name_matters
            )

    def name_matters(self, game: SymbolicGame) -> Term:
        """The condition that renaming the travellers changes whether it fails. Where in doubt, that is always true."""
        return z3.BoolVal(True)

    def titles(self, capacity: int, most: int | None = None) -> Iterable[str]:
        """The titles of its questions."""
        for travellers in range(1, (most or 0) + 1):
            for case in self.cases(travellers, capacity):
                yield _title(travellers, case)


def _title(travellers: int, optimum: Matching) -> str:
    title = f"games of {travellers} travellers"
    if optimum:
        title += f" with the optimum {show_matching(optimum)}"
    return title


class OfNotion(OfGames):
    """A property that says something of one notion's equilibria.

    Attributes:
        form: Its name, with `{}` in place of the notion's.
    """

    form: str
    notion: Notion

    def __init__(self, notion: Notion) -> None:
        self.notion = notion
        self.name = self.form.format(notion)
        self._settings: Mapping[str, Any] = {}

    def takes(self, name: str) -> bool:
        """Whether the notion has this parameter."""
        return self.notion.takes(name)

    def with_settings(self, settings: Mapping[str, Any]) -> Property:
        """With values or ranges for some of the notion's parameters."""
        changed = type(self)(self.notion.with_settings(settings))
        changed.name = self.name
        changed._settings = changed_settings(self._settings, settings)
        if self.stronger is not None:
            changed.stronger = self.stronger.with_settings(settings)
        return changed

    @property
    def settings(self) -> Mapping[str, Any]:
        """What `with_settings` has set."""
        return self._settings

    @property
    def constants(self) -> Mapping[str, Any]:
        """The values and ranges of the notion's parameters."""
        return constants_of(self.notion)

    @property
    def obstacle(self) -> str:
        """Why no proof can rest on the moves that the notion has listed, if there is a reason."""
        return self.notion.obstacle

    def counterexample(self, trial: Trial) -> Counterexample | None:
        """How it fails in this game, at the trial's value from each of the notion's ranges."""
        if self.notion.ranges:
            return type(self)(self.notion.at_values(trial.settings)).counterexample(trial)
        return super().counterexample(trial)

    def name_matters(self, game: SymbolicGame) -> Term:
        """It reads names only through its notion."""
        return z3.BoolVal(not ignores_names(self.notion, game))

    def replay(self, found: Counterexample) -> Replay:
        """The command that checks the counterexample's optimum."""
        notion = self.notion.at_values(found.settings)
        return Replay("check", {"matching": show_matching(found.matching or ()), "notion": notion.name})

    def _unless_one_is_stable(
        self, trial: Trial, matchings: Iterable[Matching], subject: str
    ) -> Counterexample | None:
        """A counterexample that tells how each of these matchings is broken. `subject` says what they are."""
        broken = {}
        for matching in matchings:
            deviation = clear_deviation(trial, matching, self.notion)
            if deviation is None:
                return None
            broken[matching] = deviation
        lines = [f"No {subject} is {self.notion.with_article}:"]
        for matching, deviation in broken.items():
            lines.append(f"  in {show_matching(matching)}, {deviation}")
        return trial.failure("\n".join(lines), trial.optima[0])


def clear_deviation(trial: Trial, matching: Matching, notion: Notion) -> Deviation | None:
    """How a matching is broken. None if it is an equilibrium, or is broken by rounding noise only."""
    key = notion, matching
    if key not in trial.memo:
        found = first_deviation(trial.priced, matching, notion)
        if found is not None and trial.noise:
            moves = notion.moves(trial.game.groups, set(matching))
            if not any(blocks_clearly(trial, matching, move) for move in moves):
                found = None
        trial.memo[key] = found
    deviation: Deviation | None = trial.memo[key]
    return deviation


def blocks_clearly(trial: Trial, matching: Matching, move: Move) -> bool:
    """Whether the move blocks, even if the new shares of those who gain are off by rounding noise either way."""
    home = group_of_each(matching)

    def before(traveller: str) -> Fraction:
        return trial.priced.of(traveller, home[traveller])

    def blocks_despite(error: Fraction) -> bool:
        def after(traveller: str) -> Fraction:
            share = trial.priced.of(traveller, move.new_group(traveller))
            return share + error if traveller in move.gain else share

        return bool(move.blocks(before, after))

    return all(blocks_despite(error) for error in (Fraction(0), trial.noise, -trial.noise))


class EveryOptimum(OfNotion):
    """Every optimum is an equilibrium.

    For a local notion, the locality lemma lets one question for each shape of move cover games of any size.
    """

    form = "optimum-is-{}"
    meaning = "Every optimum is an N."

    def __init__(self, notion: Notion) -> None:
        super().__init__(notion)
        self.is_local = notion.is_local

    def breach(self, trial: Trial) -> Counterexample | None:
        """The first optimum that is broken."""
        for matching in trial.optima:
            deviation = clear_deviation(trial, matching, self.notion)
            if deviation is None:
                continue
            cost = show(trial.game.total(matching))
            fault = f"no {self.notion}" if self.notion.is_built_in else f"not {self.notion.with_article}"
            story = f"An optimum, at cost {cost}, is {fault}: in {show_matching(matching)}, {deviation}"
            return trial.failure(story, matching)
        return None

    def questions(
        self, symbolic: SymbolicProtocol, capacity: int, most: int | None = None
    ) -> Iterator[Question]:
        """Does a move block an optimum?"""
        if not self.is_local:
            return super().questions(symbolic, capacity, most)
        return (shape_question(symbolic, shape) for shape in shapes(self.notion, capacity, most))

    def titles(self, capacity: int, most: int | None = None) -> Iterable[str]:
        """The titles of its questions."""
        if not self.is_local:
            return super().titles(capacity, most)
        return (str(shape) for shape in shapes(self.notion, capacity))

    def cases(self, travellers: int, capacity: int) -> Iterable[Matching]:
        """Each matching in turn is taken to be the optimum."""
        return partitions(numbered(travellers), all_groups(travellers, capacity))

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """This matching is optimal, and broken."""
        return [game.is_broken(case, self.notion), *game.is_optimum(case)]


class SomeOptimum(OfNotion):
    """Some optimum is an equilibrium. In other words, the price of stability is 1."""

    form = "pos-1-{}"
    meaning = "Some optimum is an N."

    def __init__(self, notion: Notion) -> None:
        super().__init__(notion)
        self.stronger = EveryOptimum(notion)

    def breach(self, trial: Trial) -> Counterexample | None:
        """How each optimum is broken."""
        cost = trial.game.total(trial.optima[0])
        return self._unless_one_is_stable(trial, trial.optima, f"optimum (cost {show(cost)})")

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """Some matching is cheaper than every equilibrium."""
        cheaper = z3.Real("cheaper_than_every_equilibrium")
        conditions = []
        for matching in game.matchings:
            is_equilibrium = game.is_equilibrium(matching, self.notion)
            conditions.append(z3.Implies(is_equilibrium, cheaper < game.total(matching)))
        is_cost_of = []
        for matching in game.matchings:
            is_cost_of.append(every([game.are_feasible(matching), cheaper == game.total(matching)]))
        return [*conditions, some(is_cost_of)]


class SomeMatching(OfNotion):
    """An equilibrium exists."""

    form = "{}-exists"
    meaning = "Some matching is an N."

    def __init__(self, notion: Notion) -> None:
        super().__init__(notion)
        self.stronger = EveryOptimum(notion)

    def breach(self, trial: Trial) -> Counterexample | None:
        """How each matching is broken."""
        # In most games an optimum is an equilibrium, which spares a search of all matchings.
        if any(clear_deviation(trial, optimum, self.notion) is None for optimum in trial.optima):
            return None
        return self._unless_one_is_stable(trial, all_matchings(trial.game), "matching")

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """No matching is an equilibrium."""
        return [z3.Not(game.is_equilibrium(matching, self.notion)) for matching in game.matchings]

    def by_moves_alone(self, capacity: int) -> str:
        """Some notions, such as TNE, RHE and RUE, have an equilibrium under any shares."""
        if always_exists(self.notion, capacity):
            return "every game has one, whatever its shares"
        return ""

    def lemmas(self, capacity: int, domain: Domain, columns: Iterable[str]) -> Sequence[Lemma]:
        """That the members of a group rank it alike, in one of several senses."""
        return sufficient_lemmas(self.notion, capacity, domain, columns)
