"""Put a property's questions to Z3, one after another."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.z3_queries import Answer, Query, solve
from ctgtheory.support.z3_terms import Term, total, value_in
from ctgtheory.usercode.unknown import NotSymbolic

from ..symbolic.protocol import SymbolicProtocol
from ..symbolic.witnesses import witnesses
from .properties import Property
from .questions import Question
from .trials import Counterexample, Trial

GIVEN_BALANCE = "given budget balance"

_LEAN_EFFORT = 1
_ROUNDING_EFFORT = 3  # Z3 settles a query with rounding either at once or hardly ever
_MOST_GIVEN_UP = 3  # past this a proof is lost, and a counterexample unlikely


@dataclass
class Attempt:
    """What came of a series of questions."""

    queries: list[Query] = field(default_factory=list)
    counterexample: Counterexample | None = None
    obstacle: str | None = None  # why some question stayed open
    gave_up: bool = False  # Z3 did, on the first question that stayed open
    covered: int = 0  # no counterexample has this many travellers, or fewer
    satisfied: tuple[Question, Any] | None = None  # the last question that had a model, and that model

    @property
    def is_proof(self) -> bool:
        """Every question was unsatisfiable."""
        return self.counterexample is None and self.obstacle is None


def attempt(
    symbolic: SymbolicProtocol,
    questions: Iterable[Question],
    effort: float,
    *,
    refuting: Property | None = None,
    assumed: Sequence[Term] = (),
    is_balanced: Callable[[], bool] = lambda: False,
) -> Attempt:
    """Ask the questions in turn, until one has a counterexample.

    Args:
        symbolic: The protocol.
        questions: Fewest travellers first.
        effort: The limit for each query.
        refuting: The property that a model should be a counterexample to. Without one, only a proof is wanted,
            and the first question that is not unsatisfiable ends the attempt.
        assumed: What else every query may assume.
        is_balanced: Proves budget balance, where that would serve as a lemma.
    """
    result, given_up = Attempt(), 0
    try:
        for question in questions:
            if result.obstacle is None:
                result.covered = question.travellers - 1
            is_cut = symbolic.rounds and _ROUNDING_EFFORT < effort < math.inf
            allowed = _ROUNDING_EFFORT if is_cut else effort
            for query, answer in _ask(symbolic, question, allowed, assumed, is_balanced):
                if answer.is_satisfiable is False:
                    result.queries.append(query)
                    continue
                why = "Z3 gave up" + (
                    " on a query with rounding (--timeout gives it longer)" if is_cut else ""
                )
                if answer.is_satisfiable:
                    why, result.satisfied = _no_replay(symbolic), (question, answer.model)
                    if refuting is not None:
                        result.counterexample = _witness(refuting, question, query, answer.model)
                    if result.counterexample is not None:
                        return result
                result.gave_up |= result.obstacle is None and answer.is_satisfiable is None
                result.obstacle = result.obstacle or f"{why}, for {question.title}"
                if (given_up := given_up + 1) == _MOST_GIVEN_UP or question.game.choices or not refuting:
                    return result
    except NotSymbolic as refusal:
        result.obstacle = str(refusal)
    except OutOfTime:
        result.obstacle = f"{symbolic.deadline.reason} after {len(result.queries)} queries"
    return result


def _no_replay(symbolic: SymbolicProtocol) -> str:
    if place := symbolic.protocol.notes.inexact:
        return f"a float has no short reading ({place}), and Z3's game shows only rounding noise"
    return "no rational counterexample replays"


def _ask(
    symbolic: SymbolicProtocol,
    question: Question,
    effort: float,
    assumed: Sequence[Term],
    is_balanced: Callable[[], bool],
) -> Iterator[tuple[Query, Answer]]:
    """Queries that are all unsatisfiable only if the question is. A model of any is one of the question."""
    game, deadline = question.game, symbolic.deadline
    cases = any(priced.cases for priced in game.priced.values())
    if question.lean_premise is not None and (not cases or is_balanced()):
        # With branches, forget how the shares come about: often it is enough that they sum to the cost.
        sums = [total(priced.shares) == game.costs[group] for group, priced in game.priced.items() if cases]
        assertions = [*assumed, *question.lean_premise, *question.failure, *(sums or game.definitions())]
        if (answer := solve(assertions, deadline, min(effort, _LEAN_EFFORT))).is_satisfiable is False:
            yield Query(question.title, assertions, GIVEN_BALANCE if sums else ""), answer
            return
    for query in game.queries(question.title, [*assumed, *question.premise(), *question.failure]):
        yield query, solve(query.assertions, deadline, effort)


def _witness(asked: Property, question: Question, query: Query, model: Any) -> Counterexample | None:
    symbolic, assertions = question.game.symbolic, [*query.assertions, *question.game.stands_alone()]
    for game, source in witnesses(question.game, assertions, model, symbolic.deadline):
        values = {name: x for name, term in question.values.items() if (x := value_in(source, term)) > 0}
        trial = Trial(game, symbolic.protocol, symbolic.deadline, symbolic.values_in(source), values=values)
        if found := asked.counterexample(trial):
            return found
    return None
