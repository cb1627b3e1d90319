"""Put a property's questions to Z3, one after another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ctgtheory.deadline import OutOfTime
from ctgtheory.reals import Term

from ..symbolic.protocol import SymbolicProtocol
from ..symbolic.queries import Answer, Query, solve
from ..symbolic.unknown import NotSymbolic
from ..symbolic.witnesses import smallest_witness
from .properties import Counterexample, Property, Trial
from .questions import Question

_LEAN_SECONDS = 1
_MOST_GIVEN_UP = 3  # past this a proof is lost, and a counterexample unlikely


@dataclass
class Attempt:
    queries: list[Query] = field(default_factory=list)
    counterexample: Counterexample | None = None
    obstacle: str | None = None  # why some question stayed open
    covered: int = 0  # no counterexample has this many travellers, or fewer


def attempt(symbolic: SymbolicProtocol, asked: Property, questions: Iterable[Question], seconds: float) -> Attempt:
    """`seconds` bounds each query."""
    result, given_up = Attempt(), 0
    try:
        for question in questions:
            if result.obstacle is None:
                result.covered = question.travellers - 1
            assertions, answer = _ask(symbolic, question, seconds)
            if answer.is_satisfiable is False:
                result.queries.append(Query(question.title, assertions))
                continue
            if answer.is_satisfiable:
                result.counterexample = _witness(symbolic, asked, question, assertions, answer)
                if result.counterexample is not None:
                    return result
            why = "no rational counterexample replays" if answer.is_satisfiable else f"Z3 gave up within {seconds:g} s"
            result.obstacle = result.obstacle or f"{why}, for {question.title}"
            if (given_up := given_up + 1) == _MOST_GIVEN_UP or question.lean_premise is None:
                return result
        if result.obstacle is None:
            result.covered += 1
    except NotSymbolic as refusal:
        result.obstacle = str(refusal)
    except OutOfTime:
        result.obstacle = f"{symbolic.deadline.reason} after {len(result.queries)} queries"
    return result


def _ask(symbolic: SymbolicProtocol, question: Question, seconds: float) -> tuple[list[Term], Answer]:
    failure = [*question.failure, *question.game.definitions()]
    is_branching = any(priced.cases for priced in question.game.priced.values())
    if question.lean_premise is not None and not is_branching:
        assertions = [*question.lean_premise, *failure]
        answer = solve(assertions, symbolic.deadline, min(seconds, _LEAN_SECONDS))
        if answer.is_satisfiable is False:
            return assertions, answer
    assertions = [*question.premise(), *failure]
    return assertions, solve(assertions, symbolic.deadline, seconds)


def _witness(
    symbolic: SymbolicProtocol, asked: Property, question: Question, assertions: list[Term], answer: Answer
) -> Counterexample | None:
    return smallest_witness(
        question.game,
        [*assertions, *question.game.stands_alone()],
        answer.model,
        lambda game: Trial(game, symbolic.protocol, symbolic.deadline).counterexample(asked),
        symbolic.deadline,
    )
