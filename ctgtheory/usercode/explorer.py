"""Every branch that a function can take, found by running it again and again on unknown numbers.

When the function compares two unknowns, the explorer picks an answer and writes the decision down. The next run
repeats the decisions up to the last one that has an answer left, and takes that answer.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import z3

from ..support.deadline import Deadline
from ..support.errors import InputError
from ..support.z3_queries import solve
from ..support.z3_terms import Term, every, real
from .amounts import as_share
from .attempts import KeptAmount
from .source import Place, is_users_file, running_line
from .unknown import NotSymbolic, Unknown

MOST_BRANCHES = 20_000
MOST_COMPARISONS = 400  # on one branch; more suggests a loop that ends only for numbers
_PRUNING_EFFORT = 1  # a branch that Z3 cannot rule out with this much is kept, which is safe
_BRANCH_LESS = "least, greatest, if_less and argmin in ctgtheory.protocols make fewer than min, max and if"


class Branch(NamedTuple):
    """One way through a function, and the inputs that take it."""

    condition: Term
    outcome: Any  # what the function gives, or the `InputError` that says why it gives nothing


class _Answer(NamedTuple):
    number: int  # among all the answers to its question
    condition: Term


@dataclass
class _Decision:
    about: Sequence[Term]
    answers: list[_Answer]  # those still to explore; the first is being explored
    is_forced: bool  # no other answer was possible


class Explorer:
    """The `Guide` of one exploration.

    Args:
        function: The user's, for the lines in messages.
        assumed: What is known of the unknowns. It may grow, by conditions on unknowns not yet handed out.
        deadline: The user's time limit.
        always_branch: Also in `if_less`, which gives more branches with plainer formulas.
        on_skipped: Is told of each outcome of a test that cannot occur: its line, and the conditions for it.
        most_branches: More are an obstacle.

    Attributes:
        handed_out: The terms that the latest run was given as unknowns.
    """

    def __init__(
        self,
        function: Any,
        assumed: Sequence[Term],
        deadline: Deadline,
        *,
        always_branch: bool = False,
        on_skipped: Callable[[Place, list[Term]], None] | None = None,
        most_branches: int = MOST_BRANCHES,
    ) -> None:
        self.function = function
        self.assumed = assumed
        self.deadline = deadline
        self.always_branch = always_branch
        self.is_running = False
        self.has_rounded = False
        self.handed_out: list[Term] = []
        self._on_skipped = on_skipped
        self._most_branches = most_branches
        self._decisions: list[_Decision] = []
        self._decisions_made = 0  # in the current run
        self._refusal: NotSymbolic | None = None

    def unknown(self, term: Term) -> Unknown:
        """The term as a number for the function."""
        self.handed_out.append(term)
        return Unknown(term, self)

    def term(self, value: Any) -> Term:
        """A number that the function gave, as a term."""
        if not isinstance(value, Unknown):
            return real(as_share(value))
        if value.guide is not self:
            raise KeptAmount
        return value.term

    def branches(self, run: Callable[[], Any]) -> Iterator[Branch]:
        """Their conditions exclude each other, and together cover all inputs that meet the assumptions."""
        for _ in range(self._most_branches):
            outcome = self._outcome_of(run)
            yield Branch(every(self._conditions()), outcome)
            while self._decisions and len(self._decisions[-1].answers) == 1:
                self._decisions.pop()
            if not self._decisions:
                return
            del self._decisions[-1].answers[0]
        self.refuse(f"has over {self._most_branches:,} branches", _BRANCH_LESS)

    def _outcome_of(self, run: Callable[[], Any]) -> Any:
        self._decisions_made = 0
        self.handed_out = []
        self.is_running = True
        try:
            outcome = run()
        except InputError as error:
            if isinstance(error.__cause__, KeptAmount):
                raise
            outcome = error
        finally:
            self.is_running = False
        if self._refusal is not None:  # even if the function caught it
            raise self._refusal
        self.deadline.check()
        if self._decisions_made < len(self._decisions):
            self._refuse_change_of_mind()
        return outcome

    def _conditions(self) -> list[Term]:
        return [decision.answers[0].condition for decision in self._decisions if not decision.is_forced]

    def _line(self) -> Place:
        return running_line(self.function, sys._getframe() if self.is_running else None)

    def refuse(self, what: str, remedy: str) -> NoReturn:
        """Raise `NotSymbolic` with the user's line."""
        place = self._line()
        where = f" ({place})" if place.path and is_users_file(place.path) else ""
        self.give_up(NotSymbolic(f"the function {what}{where}: {remedy}"))

    def give_up(self, refusal: NotSymbolic) -> NoReturn:
        """Raise it, and again after the run if the function catches it."""
        self._refusal = self._refusal or refusal
        raise self._refusal

    def _refuse_change_of_mind(self) -> NoReturn:
        self.refuse("takes different branches on the same costs", "let it depend on its arguments alone")

    def is_true(self, condition: Term, *, is_written: bool = True) -> bool:
        """The answer on this branch. The other is explored later, if it is possible."""
        return self._decide([condition], lambda: [condition, z3.Not(condition)], is_written) == 0

    def place_of_least(self, terms: Sequence[Term]) -> int:
        """Which is the first of the least on this branch. Each other possible place is explored later."""

        def is_first_least(place: int) -> Term:
            own = terms[place]
            below_the_earlier = [own < other for other in terms[:place]]
            not_above_the_later = [own <= other for other in terms[place + 1 :]]
            return every(below_the_earlier + not_above_the_later)

        return self._decide(terms, lambda: [is_first_least(place) for place in range(len(terms))], True)

    def _decide(self, about: Sequence[Term], answers: Callable[[], list[Term]], is_written: bool) -> int:
        """The number of the answer on this branch. `answers` gives the condition for each."""
        if self._decisions_made == len(self._decisions):
            self._decisions.append(self._new_decision(about, answers(), is_written))
        decision = self._decisions[self._decisions_made]
        is_the_same = len(about) == len(decision.about) and all(map(z3.eq, about, decision.about))
        if not is_the_same:
            self._refuse_change_of_mind()
        self._decisions_made += 1
        return decision.answers[0].number

    def _new_decision(self, about: Sequence[Term], answers: list[Term], is_written: bool) -> _Decision:
        if self._decisions_made == MOST_COMPARISONS:
            self.refuse(
                f"compares costs over {MOST_COMPARISONS} times in one call",
                "a loop that ends only when the costs are used up can only be tested, "
                "so write // or a formula in its place",
            )
        so_far = self._conditions()
        possible = []
        for number, condition in enumerate(answers):
            found = solve([*self.assumed, *so_far, condition], self.deadline, _PRUNING_EFFORT)
            if found.is_satisfiable is not False:
                possible.append(_Answer(number, condition))
            elif self._on_skipped and is_written:
                self._on_skipped(self._line(), [*so_far, condition])
        if not possible:  # the branch was kept in doubt, and is now seen to be empty
            possible = [_Answer(0, z3.BoolVal(True))]
        return _Decision(about, possible, is_forced=len(possible) == 1)
