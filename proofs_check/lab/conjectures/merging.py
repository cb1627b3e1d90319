"""One formula for a conjecture that has far too many branches to list.

Take a loop over 14 matchings that asks of each whether it is an optimum. That gives 2^14 ways through the loop. But
at the start of each round, most of them are in the same state, so what follows is the same too. The `Merger` explores
what follows from each state only once, and so needs about 14 times 2 runs.

It never skips a round or guesses. Two runs are merged only at the same round of the same loop, and only if
`states.py` finds that everything which the rest of the run can read is equal.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, NoReturn

import z3

from ctgtheory.support.z3_terms import Term, every
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.unknown import Unknown

from .states import DICT_VIEWS, HiddenState, mutable_parts, state_of
from .view import Matchings

_MOST_RUNS = 8000
_MOST_QUESTIONS = 300  # in one run
_CHANGES_ITS_MIND = "it asks different questions after the same answers"

# A loop's place in one of these is known from the number of rounds so far. For a generator, say, it is not.
_PLAIN_ITERABLES = tuple, list, set, frozenset, dict, range, str, *DICT_VIEWS
_COMBINATORIAL_ITERATORS = itertools.combinations, itertools.permutations, itertools.product
_KNOWN_CONSUMERS = all, any, sum, min, max, set, frozenset, list, tuple, sorted

Readable = Callable[[], Any]
"""A function that mentions each variable which may still be read. It is only looked into, and never called."""


class CannotMerge(BaseException):
    """The runs cannot be merged. Its text completes "the conjecture has too many branches, and ...".

    It is no `Exception`, so that the conjecture's own handlers leave it alone.
    """


class _Stop(BaseException):
    """Ends a run that has come to a new question, or to a state that was explored before."""


_Answers = tuple[tuple[Term, bool], ...]
"""Questions, each with its answer."""


class _Run:
    """One run of the conjecture. It repeats some answers, and then goes on until it needs another."""

    def __init__(self, answers: _Answers) -> None:
        self.answers = answers
        self.answers_used = 0
        self.loops_begun = 0
        self.answered_in_this_round: dict[int, tuple[Term, bool]] = {}  # by the id of the condition
        self.new_states: list[Hashable] = []  # those that it passed after its last answer
        # It ends in one of three ways: with a result, with a new question, or with the formula for a known state.
        self.question: Term | None = None
        self.known_formula: Term | None = None

    @property
    def is_stopped(self) -> bool:
        return self.question is not None or self.known_formula is not None


class Merger:
    """Answers the comparisons that her function makes between unknowns, as a `Guide` of `usercode/unknown.py`.

    `reading.py` turns to it when the `Explorer` finds too many branches, and `loops.py` makes her function report
    its loops to it. It asks no solver, so its formula also has branches that cannot occur. They do no harm.
    """

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._run = _Run(())
        self._runs = 0
        self._formulas: dict[Hashable, Term] = {}  # by state: when the rest of the run says yes
        self._terms_in_states: list[Term] = []  # kept alive, since Z3 gives the id of a freed term to another
        # An `Unknown` expects these three of its guide.
        self.is_running = True
        self.has_rounded = False
        self.always_branch = False

    def condition_for(self, says_yes: Callable[[], bool]) -> Term:
        """The condition under which the conjecture says yes. `says_yes` makes one run, with this as its guide."""
        condition = self._condition_after((), says_yes)
        self._explorer.has_rounded |= self.has_rounded
        return condition

    def _condition_after(self, answers: _Answers, says_yes: Callable[[], bool]) -> Term:
        """The condition under which a run that begins with these answers says yes."""
        self._runs += 1
        if self._runs > _MOST_RUNS or len(answers) > _MOST_QUESTIONS:
            raise CannotMerge("too few of them come to the same state")
        self._explorer.deadline.check()
        run = self._run = _Run(answers)
        try:
            result = says_yes()
        except _Stop:
            result = False  # it is not used
        if run.answers_used < len(answers):
            raise CannotMerge(_CHANGES_ITS_MIND)

        if run.known_formula is not None:
            formula = run.known_formula
        elif run.question is not None:
            # "No" comes first. It mostly leads straight to the next round, which keeps later runs short.
            if_no = self._condition_after((*answers, (run.question, False)), says_yes)
            if_yes = self._condition_after((*answers, (run.question, True)), says_yes)
            formula = if_yes if if_yes.eq(if_no) else z3.If(run.question, if_yes, if_no)
        else:
            formula = z3.BoolVal(result)
        for state in run.new_states:
            self._formulas[state] = formula
        return formula

    def unknown(self, term: Term) -> Unknown:
        """The term as a number for the function."""
        return Unknown(term, self)

    def is_true(self, condition: Term, *, is_written: bool = True) -> bool:
        """The run's next answer. If it has none left, it stops here."""
        run = self._run
        if run.is_stopped:
            raise _Stop
        if condition.get_id() in run.answered_in_this_round:
            return run.answered_in_this_round[condition.get_id()][1]
        if run.answers_used == len(run.answers):
            run.question = condition
            raise _Stop
        question, answer = run.answers[run.answers_used]
        if not question.eq(condition):
            raise CannotMerge(_CHANGES_ITS_MIND)
        run.answers_used += 1
        run.answered_in_this_round[condition.get_id()] = condition, answer
        return answer

    def place_of_least(self, terms: Sequence[Term]) -> int:
        """Which is the first of the least."""
        for place, term in enumerate(terms[:-1]):
            if self.is_true(every([term <= later for later in terms[place + 1 :]])):
                return place
        return len(terms) - 1

    def refuse(self, what: str, remedy: str) -> NoReturn:
        """Give up merging. This may be on a branch that cannot occur, so the `Explorer` will judge it."""
        raise CannotMerge(f"it {what}")

    def loop(self, items: Iterable[Any], readable: Readable, collected: Any = None) -> Iterator[Any]:
        """The items of a loop, with a look at the state before each round and after the last.

        A loop whose state cannot be seen runs as it is, and no runs are merged in it.

        Args:
            items: What the loop goes through.
            readable: Mentions the variables that may be read from the start of a round on.
            collected: For a comprehension, what it has made of its elements so far.
        """
        if (
            not isinstance(items, Matchings)
            and type(items) not in _PLAIN_ITERABLES + _COMBINATORIAL_ITERATORS
        ):
            return iter(items)
        # The answers given before the loop began name this pass through it. Runs that part inside the loop
        # therefore share the name, and can be merged again.
        self._run.loops_begun += 1
        answers_so_far = tuple(answer for _, answer in self._run.answers[: self._run.answers_used])
        name = answers_so_far, self._run.loops_begun
        # The loop may change an object and then lose sight of it, while its caller still holds it. So every object
        # that it can reach now stays a part of the state.
        looked_into = None if type(items) in _COMBINATORIAL_ITERATORS else items
        try:
            roots = [readable, *mutable_parts([readable, collected, looked_into], constants=[self])]
        except HiddenState:
            return iter(items)
        return self._rounds(items, name, roots)

    def _rounds(self, items: Iterable[Any], name: Hashable, roots: list[Any]) -> Iterator[Any]:
        self._begin_round((name, 0), roots)
        if isinstance(items, Matchings):
            # Each candidate is a round, whether or not it is one of the matchings.
            for number, matching in enumerate(items.facts.candidates(items.kind), 1):
                if items.facts.is_of_kind(matching, items.kind):
                    yield matching
                self._begin_round((name, number), roots)
            return
        for number, item in enumerate(items, 1):
            if (
                type(items) in _COMBINATORIAL_ITERATORS
            ):  # one cannot look into these, but only at what they give
                roots.extend(self._mutable_parts_of(item))
            yield item
            self._begin_round((name, number), roots)

    def _mutable_parts_of(self, item: Any) -> list[Any]:
        try:
            return mutable_parts(item, constants=[self])
        except HiddenState:
            return [item]  # it will keep the later rounds from being merged

    def _begin_round(self, place: Hashable, roots: list[Any]) -> None:
        """Stop the run if another has been at this place in this state."""
        run = self._run
        # What follows may be shared with runs that had other answers so far, so it must not rely on those.
        run.answered_in_this_round = {}
        if run.is_stopped or run.answers_used < len(run.answers):
            return
        try:
            state = place, state_of(roots, self._terms_in_states, constants=[self])
        except HiddenState:
            return
        if state in self._formulas:
            run.known_formula = self._formulas[state]
            raise _Stop
        run.new_states.append(state)

    def consume(self, consumer: Any, comprehension: Callable[[Any], Iterator[Any]]) -> Any:
        """`consumer(elements)`, for the elements of a comprehension whose loops are watched.

        Args:
            consumer: Such as `all` or `sum`.
            comprehension: Gives the elements. It takes the function with which to wrap each of its loops.
        """
        if not any(
            consumer is known for known in _KNOWN_CONSUMERS
        ):  # it may have any state, so merge nothing
            return consumer(comprehension(lambda items, _readable: items))
        collected: list[Any] = []
        elements = comprehension(lambda items, readable: self.loop(items, readable, collected))
        if consumer in (all, any):  # they go on only while no element has decided them, so they have no state
            return consumer(elements)
        # Keep the shortest list that gives the same result, so that more runs come to the same state.
        for element in elements:
            collected.append(element)
            if consumer in (sum, min, max):
                collected[:] = [consumer(collected)]
            elif consumer in (set, frozenset):
                collected[:] = dict.fromkeys(collected)
        return consumer(collected)

    # The consumers of `[...]` and `{...}`, under names that her own variables cannot hide.
    make_list = list
    make_set = set
