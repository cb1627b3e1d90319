"""Every branch that a user's function can take, found by running it again and again on unknown numbers.

It serves protocols, axioms and a notion's `better` alike.
"""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, NoReturn

import z3

from ..support.deadline import Deadline
from ..support.errors import InputError
from ..support.z3_queries import solve
from ..support.z3_terms import Term, every, real, value_in
from .amounts import as_share
from .calling import KeptAmount
from .source import Place, is_users_file, running_line
from .unknown import NotSymbolic, Unknown

MOST_BRANCHES = 20_000
MOST_COMPARISONS = 400  # on one branch; more suggests a loop that ends only for numbers
_PRUNING_EFFORT = 1  # a branch that Z3 cannot rule out with this much is kept, which is safe
_BRANCH_LESS = "least, greatest, if_less and argmin in ctgtheory.protocols make fewer than min, max and if"
_CLOSELY_CHECKED = 40  # branches; the later ones get fewer points


class Branch(NamedTuple):
    """One way through a function, and the inputs that take it."""

    condition: Term
    outcome: Any  # what the function gives, or the `InputError` that says why it gives nothing


@dataclass
class _Decision:
    about: Sequence[Term]
    options: list[tuple[int, Term]]  # those still to explore; the first is being explored
    is_forced: bool


class Explorer:
    """The `Guide` of one exploration.

    Args:
        function: The user's, for the lines in messages.
        assumed: What is known of the unknowns. It may grow, by conditions on unknowns not yet handed out.
        deadline: The user's time limit.
        always_branch: Also in `if_less`, which gives more branches with plainer formulas.
        on_skipped: Is told of each outcome of a test that cannot occur: its line, and the conditions for it.
    """

    def __init__(
        self,
        function: Any,
        assumed: Sequence[Term],
        deadline: Deadline,
        *,
        always_branch: bool = False,
        on_skipped: Callable[[Place, list[Term]], None] | None = None,
    ) -> None:
        self.function, self.assumed, self.deadline, self._on_skipped = function, assumed, deadline, on_skipped
        self.always_branch, self.is_running, self.has_rounded = always_branch, False, False
        self._trail: list[_Decision] = []
        self._depth = self._found = 0
        self._refusal: NotSymbolic | None = None
        self._pool: list[tuple[list[Fraction], Any]] | None = None

    def unknown(self, term: Term) -> Unknown:
        """The term as a number for the function."""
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
        for self._found in range(MOST_BRANCHES):  # noqa: B020
            self._depth, self.is_running = 0, True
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
            if self._depth < len(self._trail):
                self._refuse_change_of_mind()
            yield Branch(every(self._conditions()), outcome)
            while self._trail and len(self._trail[-1].options) == 1:
                self._trail.pop()
            if not self._trail:
                return
            del self._trail[-1].options[0]
        self.refuse(f"has over {MOST_BRANCHES:,} branches", _BRANCH_LESS)

    def rational_point(self, branch: Branch) -> Any:
        """Z3's model of a branch, if it gives one quickly, and with rational values."""
        model = solve([*self.assumed, branch.condition], self.deadline, 1).model
        return None if model is None or any(z3.is_algebraic_value(model[one]) for one in model) else model

    def points(
        self,
        branch: Branch,
        unknowns: Sequence[Term],
        samples: Callable[[], list[list[Fraction]]],
        costs: int,
    ) -> Iterator[Any]:
        """Models with rational values inside a branch, at which to run the function on numbers.

        The first is Z3's, which tends to lie on ties. The others are samples, or lie between it and a sample.

        Args:
            branch: The branch that was found last.
            unknowns: All that it can depend on.
            samples: Gives seeded values for them.
            costs: How many of them, from the first, can be moved while the others stay.
        """
        inside = every([*self.assumed, branch.condition])
        answer = solve([inside], self.deadline, 1)
        start = [value_in(answer.model, term) if answer.is_satisfiable else Fraction(1) for term in unknowns]
        if self._pool is None or (self._pool and len(self._pool[0][0]) != len(unknowns)):
            self._pool = [(values, _model(unknowns, values)) for values in samples()]
        is_close, pool, chance = self._found < _CLOSELY_CHECKED, self._pool, random.Random(self._found)

        def near_start() -> Iterator[list[Fraction]]:
            for step in (4, 4, 64, 64, 64, 4096) if is_close else (64,):
                moved = chance.choice([costs, len(start)])
                sample = chance.choice(pool)[0][:moved] if pool else []
                yield [one + (other - one) / step for one, other in zip(start, sample, strict=False)] + start[
                    len(sample) :
                ]
            for _ in range(3 if is_close else 1):  # a factor that floats hold exactly keeps a tie a tie
                factor = Fraction(chance.randrange(65, 2000, 2), 64)
                yield [value * factor for value in start[:costs]] + start[costs:]

        def candidates() -> Iterator[Any]:
            yield _model(unknowns, start)  # not inside, if the solver's values were irrational
            yield from (model for _, model in (pool if is_close else ()))
            yield from (_model(unknowns, values) for values in near_start())

        yield from islice((one for one in candidates() if z3.is_true(one.eval(inside))), 4 if is_close else 2)

    def _conditions(self) -> list[Term]:
        return [decision.options[0][1] for decision in self._trail if not decision.is_forced]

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

    def _choose(
        self, about: Sequence[Term], options: Callable[[], list[Term]], is_written: bool = True
    ) -> int:
        if self._depth == len(self._trail):
            if self._depth == MOST_COMPARISONS:
                self.refuse(
                    f"compares costs over {MOST_COMPARISONS} times in one call",
                    "a loop that ends only when the costs are used up can only be tested, "
                    "so write // or a formula in its place",
                )
            conditions, possible = self._conditions(), []
            for number, option in enumerate(options()):
                answer = solve([*self.assumed, *conditions, option], self.deadline, _PRUNING_EFFORT)
                if answer.is_satisfiable is not False:
                    possible.append((number, option))
                elif self._on_skipped and is_written:
                    self._on_skipped(self._line(), [*conditions, option])
            # None is possible only on a branch that was kept in doubt, and is now seen to be empty.
            self._trail.append(_Decision(about, possible or [(0, z3.BoolVal(True))], len(possible) <= 1))
        decision = self._trail[self._depth]
        if len(about) != len(decision.about) or not all(map(z3.eq, about, decision.about)):
            self._refuse_change_of_mind()
        self._depth += 1
        return decision.options[0][0]

    def is_true(self, condition: Term, *, is_written: bool = True) -> bool:
        """The answer on this branch. The other is explored later, if it is possible."""
        return self._choose([condition], lambda: [condition, z3.Not(condition)], is_written) == 0

    def place_of_least(self, terms: Sequence[Term]) -> int:
        """Which is the first of the least on this branch. Each other possible place is explored later."""

        def is_first_least(place: int) -> Term:
            own = terms[place]
            return every([own < key for key in terms[:place]] + [own <= key for key in terms[place + 1 :]])

        return self._choose(terms, lambda: list(map(is_first_least, range(len(terms)))))


def _model(unknowns: Sequence[Term], values: Sequence[Fraction]) -> Any:
    model = z3.Model()
    for term, value in zip(unknowns, values, strict=True):
        model.update_value(term, real(value))
    return model
