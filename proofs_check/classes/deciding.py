"""Does every game of a class have an equilibrium? A proof is replayed, and a counterexample is checked."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import combinations

from ctgtheory import Matching, Notion, Roommates, ToolkitFault, exists
from ctgtheory.existence.sat import SatSolver, TooManyConflicts
from ctgtheory.support.deadline import Deadline, OutOfTime

from ..verdicts import Verdict
from .amounts import WITH_MADE_UP_SHARES
from .formula import ClassEncoding, Formula, matchings_of
from .graph_theorems import THEOREMS, Theorem
from .list_class import ListClass
from .moves import ClassMove, compares_amounts, moves_in_class
from .results import ClassDecision, ClassResult

_CONFLICTS_TO_SHRINK = (
    20_000  # for each step; a count and not a time, so that the answer is the same everywhere
)


def decide_class(list_class: ListClass, notions: Sequence[Notion], deadline: Deadline) -> ClassDecision:
    """For each notion, whether every game of the class has such an equilibrium.

    Raises:
        LimitError: If the SAT solver is needed, and the class is too large for it.
    """
    results = {notion: ClassResult(notion, Verdict.UNKNOWN, deadline.reason) for notion in notions}
    with suppress(OutOfTime), deadline.enforced():
        matchings: list[Matching] = []
        if any(theorem_for(notion, list_class) is None for notion in notions):
            matchings = matchings_of(list_class)
            if not has_a_game(list_class, deadline):
                reason = "the class has no game, so nothing is proved"
                unknown = tuple(ClassResult(notion, Verdict.UNKNOWN, reason) for notion in notions)
                return ClassDecision(list_class, unknown, is_empty=True)

        for notion in notions:
            theorem = theorem_for(notion, list_class)
            if theorem is not None:
                results[notion] = _by_theorem(theorem, list_class, notion, deadline)
                continue
            # Each answer is kept as it comes, so that a time limit which ends the shrinking loses no verdict.
            with closing(_by_sat(list_class, notion, matchings, deadline)) as answers:
                for answer in answers:
                    results[notion] = answer
    return ClassDecision(list_class, tuple(results.values()))


def theorem_for(notion: Notion, list_class: ListClass) -> Theorem | None:
    """The theorem that decides this notion, if the class is all the lists on one graph."""
    if list_class.graph is None or list_class.conditions or not notion.is_built_in:
        return None
    return THEOREMS.get(notion.name)


def has_a_game(list_class: ListClass, deadline: Deadline) -> bool:
    """Whether some strict, mutual lists are all allowed."""
    formula = Formula(list_class)
    with SatSolver(formula.encoding(), deadline) as solver:
        model = solver.solve()
    if model is not None and not list_class.contains(formula.game_of(model)):
        raise ToolkitFault("the formula of the class allows a game that is not in the class")
    return model is not None


def formula_for(
    list_class: ListClass, matchings: Sequence[Matching], notion: Notion, own_moves: Sequence[ClassMove]
) -> Formula:
    """The formula for the built-in parts of a notion, together with these moves of a user's."""
    built_in_moves = moves_in_class(Notion(notion.parts), list_class)
    formula = Formula(list_class)
    formula.block_every_matching(matchings, [*built_in_moves, *own_moves])
    return formula


def own_moves_of(notion: Notion, list_class: ListClass) -> tuple[ClassMove, ...]:
    """The moves of the user's functions in a notion."""
    return tuple(moves_in_class(Notion((), notion.own), list_class))


def fault_in_counterexample(
    game: Roommates, list_class: ListClass, notion: Notion, deadline: Deadline
) -> str | None:
    """Why this game does not refute the notion for the class, by checks that use neither formula nor theorem."""
    if not list_class.contains(game):
        return "it is not a game of the class"
    answer = exists(game, notion, timeout=deadline.left)
    if answer.verdict == "unknown":
        raise OutOfTime
    if answer:
        return f"it has {notion.with_article}"
    return None


def _confirmed(game: Roommates, list_class: ListClass, notion: Notion, deadline: Deadline) -> Roommates:
    if fault := fault_in_counterexample(game, list_class, notion, deadline):
        raise ToolkitFault(f"the counterexample for {notion} is wrong: {fault}")
    return game


def _by_theorem(theorem: Theorem, list_class: ListClass, notion: Notion, deadline: Deadline) -> ClassResult:
    assert list_class.graph is not None
    found = theorem.apply(list_class.graph)
    if isinstance(found, Roommates):
        game = _confirmed(found, list_class, notion, deadline)
        return ClassResult(notion, Verdict.REFUTED, theorem.failure, "theorem", game, has_fewest_pairs=True)
    if fault := theorem.fault_in(found, list_class.graph):
        raise ToolkitFault(f"the witness for {notion} is wrong: {fault}")
    return ClassResult(notion, Verdict.PROVED, theorem.condition, "theorem", witness=found)


def _by_sat(
    list_class: ListClass, notion: Notion, matchings: Sequence[Matching], deadline: Deadline
) -> Generator[ClassResult, None, None]:
    """One verdict, or a `refuted` for each counterexample as it gets smaller."""
    own_moves = own_moves_of(notion, list_class)
    formula = formula_for(list_class, matchings, notion, own_moves)

    def settled(verdict: Verdict, reason: str) -> ClassResult:
        if compares_amounts(own_moves):
            return ClassResult(
                notion, verdict, f"{WITH_MADE_UP_SHARES}, {reason}", "sat", compares_amounts=True
            )
        return ClassResult(notion, verdict, reason, "sat")

    with SatSolver(formula.encoding(), deadline, with_proof=True) as solver:
        model = solver.solve()
        if model is None and notion.obstacle:  # its moves may be others at the next call
            yield ClassResult(notion, Verdict.UNKNOWN, notion.obstacle)
            return
        if model is None:
            proved = settled(
                Verdict.PROVED, "the SAT solver finds no counterexample, and its proof was replayed"
            )
            yield replace(proved, refutation=solver.refutation(), own_moves=own_moves)
            return

    game = _confirmed(formula.game_of(model), list_class, notion, deadline)
    refuted = replace(settled(Verdict.REFUTED, "a game of the class has none"), counterexample=game)
    yield refuted
    with suppress(TooManyConflicts):
        for smaller in _with_fewer_pairs(formula, game, deadline):
            refuted = replace(refuted, counterexample=_confirmed(smaller, list_class, notion, deadline))
            yield refuted
        yield replace(refuted, has_fewest_pairs=True)


def _with_fewer_pairs(formula: Formula, game: Roommates, deadline: Deadline) -> Iterator[Roommates]:
    """Models with fewer and fewer acceptable pairs, until there is none with fewer."""
    from pysat.card import ITotalizer

    list_class = formula.list_class
    if list_class.graph is not None or list_class.is_complete or not _pairs_in(game):
        return
    encoding = formula.encoding()
    pairs = [formula.pair(*pair) for pair in combinations(list_class.travellers, 2)]
    with ITotalizer(pairs, ubound=_pairs_in(game), top_id=len(encoding.groups)) as counter:
        more_than = list(counter.rhs)  # `more_than[n]` is true if more than n of the pairs are acceptable
        counting = ClassEncoding(encoding.groups, [], encoding.clauses + counter.cnf.clauses)

    with SatSolver(counting, deadline) as solver:
        while count := _pairs_in(game):
            model = solver.solve([-more_than[count - 1]], most_conflicts=_CONFLICTS_TO_SHRINK)
            if model is None:
                return
            game = formula.game_of(model)
            yield game


def _pairs_in(game: Roommates) -> int:
    return sum(len(partners) for partners in game.lists.values()) // 2
