"""Every branch that a protocol can take for a group of one size, found by running it again and again."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import z3

from ctgtheory import ProtocolError
from ctgtheory.protocols import Protocol
from ctgtheory.usercode.calling import Inputs, KeptAmount, call
from ctgtheory.usercode.referee import as_amount, as_share, running
from ctgtheory.usercode.source import running_line
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_terms import Term, every, real

from ctgtheory.support.z3_queries import solve
from ctgtheory.usercode.unknown import NotSymbolic, Unknown

MOST_BRANCHES = 20_000
MOST_COMPARISONS = 400  # on one branch; more suggests a loop that ends only for numbers
_PRUNING_EFFORT = 1  # a branch that Z3 cannot rule out with this much is kept, which is safe
_BRANCH_LESS = "least, greatest, if_less and argmin in ctgtheory.protocols make fewer than min, max and if"


class Branch(NamedTuple):
    """One way through a function, and the inputs that take it."""

    condition: Term
    outcome: tuple[Term, ...] | ProtocolError  # the shares, or why there are none


@dataclass
class _Decision:
    about: Sequence[Term]
    options: list[tuple[int, Term]]  # those still to explore; the first is being explored
    is_forced: bool


class Explorer:
    """The `Guide` of one exploration. `assumed` may grow, by conditions on unknowns not yet handed out."""

    def __init__(
        self, protocol: Protocol, assumed: Sequence[Term], deadline: Deadline, *, always_branch: bool
    ) -> None:
        self.protocol, self.assumed, self.deadline = protocol, assumed, deadline
        self.always_branch, self.is_running, self.has_rounded = always_branch, False, False
        self._trail: list[_Decision] = []
        self._depth = 0
        self._refusal: NotSymbolic | None = None

    def branches(self, terms: Inputs, parameters: Mapping[str, Term]) -> Iterator[Branch]:
        """Their conditions exclude each other, and together cover all inputs that meet the assumptions."""
        group, costs, datum = terms
        unknowns = Inputs(
            group,
            [Unknown(cost, self) for cost in costs],
            None if datum is None else lambda traveller, column: Unknown(datum(traveller, column), self),
        )
        settings = {name: as_amount(value) for name, value in self.protocol.settings.items()}
        settings |= {name: Unknown(term, self) for name, term in parameters.items()}
        for _ in range(MOST_BRANCHES):
            outcome: tuple[Term, ...] | ProtocolError
            try:
                with self._one_run():
                    outcome = call(self.protocol.function, unknowns, settings, self._share)
            except ProtocolError as error:
                if isinstance(error.__cause__, KeptAmount):
                    raise
                outcome = error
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

    @contextmanager
    def _one_run(self) -> Iterator[None]:
        """With nothing remembered, and leaving no unknown behind. Runs on numbers are held to the same."""
        self._depth, self.is_running = 0, True
        try:
            if self.protocol.is_built_in:
                yield
            else:
                with running(self.protocol) as (memory, _), memory.kept():
                    memory.forget()
                    yield
        finally:
            self.is_running = False

    def _conditions(self) -> list[Term]:
        return [decision.options[0][1] for decision in self._trail if not decision.is_forced]

    def _share(self, value: Any) -> Term:
        if not isinstance(value, Unknown):
            return real(as_share(value))
        if value.guide is not self:
            raise KeptAmount
        return value.term

    def refuse(self, what: str, remedy: str) -> NoReturn:
        """Raise `NotSymbolic` with the user's line, and again after the run if the function catches it."""
        place = running_line(self.protocol.function, sys._getframe() if self.is_running else None)
        where = f" ({place})" if place.path and not self.protocol.is_built_in else ""
        self._refusal = self._refusal or NotSymbolic(f"the function {what}{where}: {remedy}")
        raise self._refusal

    def _refuse_change_of_mind(self) -> NoReturn:
        self.refuse("takes different branches on the same costs", "let it depend on its arguments alone")

    def _choose(self, about: Sequence[Term], options: Callable[[], list[Term]]) -> int:
        if self._depth == len(self._trail):
            if self._depth == MOST_COMPARISONS:
                self.refuse(
                    f"compares costs over {MOST_COMPARISONS} times in one call",
                    "a loop that ends only when the costs are used up can only be tested, "
                    "so write // or a formula in its place",
                )
            known = [*self.assumed, *self._conditions()]
            possible = [
                (number, option)
                for number, option in enumerate(options())
                if solve([*known, option], self.deadline, _PRUNING_EFFORT).is_satisfiable is not False
            ]
            # None is possible only on a branch that was kept in doubt, and is now seen to be empty.
            self._trail.append(_Decision(about, possible or [(0, z3.BoolVal(True))], len(possible) <= 1))
        decision = self._trail[self._depth]
        if len(about) != len(decision.about) or not all(map(z3.eq, about, decision.about)):
            self._refuse_change_of_mind()
        self._depth += 1
        return decision.options[0][0]

    def is_true(self, condition: Term) -> bool:
        """The answer on this branch. The other is explored later, if it is possible."""
        return self._choose([condition], lambda: [condition, z3.Not(condition)]) == 0

    def place_of_least(self, terms: Sequence[Term]) -> int:
        """Which is the first of the least on this branch. Each other possible place is explored later."""

        def is_first_least(place: int) -> Term:
            own = terms[place]
            return every([own < key for key in terms[:place]] + [own <= key for key in terms[place + 1 :]])

        return self._choose(terms, lambda: list(map(is_first_least, range(len(terms)))))
