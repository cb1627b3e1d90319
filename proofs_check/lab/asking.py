"""Put a property's questions to Z3, one after another, until all are answered or one gives a counterexample."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.options import option
from ctgtheory.support.z3_queries import Answer, Query, solve
from ctgtheory.support.z3_terms import Term, total, value_in
from ctgtheory.usercode.unknown import NotSymbolic

from ..symbolic.parameters import Ranges, values_in, within
from ..symbolic.protocol import SymbolicProtocol
from ..symbolic.witnesses import witnesses
from .linear_bounds import with_linear_bounds
from .properties import Property
from .questions import Question
from .renaming import in_order_of_solo_costs
from .special_cases import at_the_ends, special_cases
from .trials import Counterexample, Trial

GIVEN_BALANCE = "given budget balance"
"""Marks a query that assumes budget balance, which then needs a proof of its own."""
GIVEN_SYMMETRY = "given symmetry"
"""Marks a query about travellers in the order of their solo costs. It needs a proof that the protocol is symmetric."""
NAMES_DO_NOT_MATTER = "names do not matter"
"""Marks the query that shows the same of the property."""

# An effort is a number of Z3's own steps. One unit is about a second's work.
_LEAN_EFFORT = 1
_FIRST_LOOK_EFFORT = 0.5  # for a query, before its special cases are tried
_SPECIAL_CASE_EFFORT = 1
_LINEAR_EFFORT = 3
_RENAMING_EFFORT = 2
_ROUNDING_EFFORT = 3  # Z3 settles a query with rounding either at once or hardly ever
_MOST_LEFT_OPEN = 3  # past this many queries a proof is lost, and a counterexample unlikely
_MANY_BRANCHES = 12


@dataclass
class Attempt:
    """What came of a series of questions.

    Attributes:
        queries: Those that Z3 found unsatisfiable.
        counterexample: The game that one question led to, if any did.
        obstacle: Why some question stayed open, if one did.
        gave_up: The obstacle is that Z3 gave up.
        covered: No counterexample has this many travellers, or fewer.
        satisfied: The last question that had a solution, and that solution.
    """

    queries: list[Query] = field(default_factory=list)
    counterexample: Counterexample | None = None
    obstacle: str | None = None
    gave_up: bool = False
    covered: int = 0
    satisfied: tuple[Question, Any] | None = None

    @property
    def is_proof(self) -> bool:
        """Whether every question was unsatisfiable."""
        return self.counterexample is None and self.obstacle is None


def attempt(
    symbolic: SymbolicProtocol,
    questions: Iterable[Question],
    effort: float,
    *,
    refuting: Property | None = None,
    ranges: Ranges | None = None,
    assumed: Sequence[Term] = (),
    is_balanced: Callable[[], bool] = lambda: False,
    ignores_names: Callable[[], bool] = lambda: False,
) -> Attempt:
    """Ask the questions in turn, until one has a counterexample.

    Args:
        symbolic: The protocol.
        questions: Fewest travellers first.
        effort: The limit for each query.
        refuting: The property that a solution should be a counterexample to. Without one, only a proof is wanted,
            and the first question that is not unsatisfiable ends the attempt.
        ranges: Those of the property's own parameters, and any that narrow the protocol's.
        assumed: What else every query may assume.
        is_balanced: Tries to prove budget balance. It is called only where that would shorten a query.
        ignores_names: Tries to prove that the protocol and the domain do. It is called in the same way.

    Returns:
        What came of it.
    """
    ranges = ranges or {}
    all_ranges = {**symbolic.protocol.ranges, **ranges}
    asker = _Asker(
        symbolic, effort, refuting, all_ranges, [*within(ranges), *assumed], is_balanced, ignores_names
    )
    result = asker.result
    try:
        for question in questions:
            asker.ask(question)
            if asker.is_finished:
                break
    except NotSymbolic as refusal:
        result.obstacle = str(refusal)
    except OutOfTime:
        result.obstacle = (
            f"{symbolic.deadline.reason} after {len(result.queries)} queries{advice_on_branches(symbolic)}"
        )
    return result


def advice_on_branches(symbolic: SymbolicProtocol) -> str:
    """What to add to the news of a time-out. This is empty unless the user's protocol has many branches."""
    if symbolic.protocol.is_built_in or symbolic.branches_seen < _MANY_BRANCHES:
        return ""
    return (
        f". The protocol has {symbolic.branches_seen} branches or more for one group: in place of min, max and if, "
        "try least, greatest and if_less from ctgtheory.protocols, which make none"
    )


@dataclass
class _Asker:
    """One `attempt` in progress. It has that function's arguments, and fills in `result`."""

    symbolic: SymbolicProtocol
    effort: float
    refuting: Property | None
    ranges: Ranges
    assumed: Sequence[Term]
    is_balanced: Callable[[], bool]
    ignores_names: Callable[[], bool]
    result: Attempt = field(default_factory=Attempt)
    left_open: int = 0
    is_finished: bool = False

    def ask(self, question: Question) -> None:
        """Put one question, which may take several queries."""
        if self.result.obstacle is None:
            self.result.covered = question.travellers - 1
        for query, answer in self._answers(question):
            if answer.is_satisfiable is False:
                self.result.queries.append(query)
            elif answer.is_satisfiable:
                self._replay(question, query, answer.model)
            else:
                self._leave_open(question, self._why_z3_gave_up(), gave_up=True)
            if self.is_finished:
                return

    def _answers(self, question: Question) -> Iterator[tuple[Query, Answer]]:
        """Queries that are all unsatisfiable only if the question is. A solution of any is one of the question."""
        deadline = self.symbolic.deadline
        effort = _ROUNDING_EFFORT if self._is_cut_short else self.effort
        lean_query = self._lean_query(question)
        if lean_query is not None:
            answer = solve(lean_query.assertions, deadline, min(effort, _LEAN_EFFORT))
            # A solution of the lean query means nothing, since it may break the rest of the premise.
            if answer.is_satisfiable is False:
                yield lean_query, answer
                return
        conditions = [*self.assumed, *question.premise(), *question.failure]
        for query in question.game.queries(question.title, conditions):
            yield from self._solved(question, query, effort)

    def _solved(self, question: Question, query: Query, effort: float) -> Iterator[tuple[Query, Answer]]:
        """Z3's answer to one query, or to others that settle it. The quick ways are tried first."""
        # These all come before the long search, since under a time limit that search never gives up.
        settled = self._without_products(question, query) or self._first_look(query)
        settled = settled or self._solution_among(special_cases(query, question.game, self.ranges))
        if settled is not None:
            yield settled
            return

        deadline = self.symbolic.deadline
        if question.name_matters is not None and self.ignores_names():
            name_matters = Query(question.title, [question.name_matters()], NAMES_DO_NOT_MATTER)
            answer = solve(name_matters.assertions, deadline, _RENAMING_EFFORT)
            if answer.is_satisfiable is False:
                yield name_matters, answer
                in_order = [*query.assertions, *in_order_of_solo_costs(question.game)]
                query = Query(question.title, in_order, GIVEN_SYMMETRY)
        yield query, solve(query.assertions, deadline, effort)

    def _first_look(self, query: Query) -> tuple[Query, Answer] | None:
        answer = solve(query.assertions, self.symbolic.deadline, _FIRST_LOOK_EFFORT)
        return None if answer.is_satisfiable is None else (query, answer)

    def _without_products(self, question: Question, query: Query) -> tuple[Query, Answer] | None:
        """Z3 is slow where a parameter multiplies unknowns in all games of one size. Linear queries often suffice."""
        if not question.game.choices or len(self.ranges) != 1:
            return None
        ((name, allowed),) = self.ranges.items()
        linear = with_linear_bounds(query, name, allowed)
        if linear is not None:
            answer = solve(linear.assertions, self.symbolic.deadline, _LINEAR_EFFORT)
            if answer.is_satisfiable is False:
                return linear, answer
        return self._solution_among(at_the_ends(query, self.ranges))

    def _solution_among(self, cases: Iterable[Query]) -> tuple[Query, Answer] | None:
        """The first of some special cases that has a solution."""
        for case in cases:
            answer = solve(case.assertions, self.symbolic.deadline, _SPECIAL_CASE_EFFORT)
            if answer.is_satisfiable:
                return case, answer
            if answer.is_satisfiable is None:
                break  # these numbers do not make it easy, so others will not either
        return None

    def _lean_query(self, question: Question) -> Query | None:
        """A query that assumes less than the question does, and is far quicker. None if there is no such query."""
        if question.lean_premise is None:
            return None
        game = question.game
        conditions = [*self.assumed, *question.lean_premise, *question.failure]
        has_branches = any(priced.cases for priced in game.priced.values())
        if not has_branches:
            return Query(question.title, [*conditions, *game.definitions()])
        if not self.is_balanced():
            return None
        # Forget how the shares come about. Often it is enough that they sum to the cost.
        sums = [total(priced.shares) == game.costs[group] for group, priced in game.priced.items()]
        return Query(question.title, [*conditions, *sums], GIVEN_BALANCE)

    def _replay(self, question: Question, query: Query, model: Any) -> None:
        """Z3 has found a solution. It refutes the property only if it does so as an exact game."""
        self.result.satisfied = question, model
        if self.refuting is not None:
            self.result.counterexample = _counterexample(self.refuting, question, query, model)
        if self.result.counterexample is None:
            self._leave_open(question, self._why_no_replay(), gave_up=False)
        else:
            self.is_finished = True

    def _leave_open(self, question: Question, why: str, *, gave_up: bool) -> None:
        """There will be no proof. Note the first cause, and decide whether to look further for a counterexample."""
        if self.result.obstacle is None:
            self.result.obstacle = f"{why}, for {question.title}"
            self.result.gave_up = gave_up
        self.left_open += 1
        # A question about all games of one size is followed only by harder ones.
        is_about_all_games = bool(question.game.choices)
        if self.refuting is None or is_about_all_games or self.left_open == _MOST_LEFT_OPEN:
            self.is_finished = True

    @property
    def _is_cut_short(self) -> bool:
        """Whether queries get less effort, because they round and the user has set no time limit."""
        return self.symbolic.rounds and _ROUNDING_EFFORT < self.effort < math.inf

    def _why_z3_gave_up(self) -> str:
        if self._is_cut_short:
            return f"Z3 gave up on a query with rounding ({option('timeout')} gives it longer)"
        return "Z3 gave up"

    def _why_no_replay(self) -> str:
        place = self.symbolic.protocol.notes.inexact
        if place:
            return f"a float has no short reading ({place}), and Z3's game shows only rounding noise"
        return "no rational counterexample replays"


def _counterexample(asked: Property, question: Question, query: Query, model: Any) -> Counterexample | None:
    """The simplest game that satisfies the query, and in which the property fails on exact numbers."""
    symbolic = question.game.symbolic
    assertions = [*query.assertions, *question.game.stands_alone()]
    for game, its_model in witnesses(question.game, assertions, model, symbolic.deadline):
        values = {name: value_in(its_model, unknown) for name, unknown in question.values.items()}
        positive_values = {name: value for name, value in values.items() if value > 0}
        settings = values_in(its_model, {**symbolic.protocol.ranges, **asked.ranges})
        trial = Trial(game, symbolic.protocol, symbolic.deadline, settings, values=positive_values)
        found = asked.counterexample(trial)
        if found is not None:
            return found
    return None
