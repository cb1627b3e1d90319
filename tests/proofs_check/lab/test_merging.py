"""The merged formula of a conjecture must say what the function says, also where rounds of a loop share state."""

import random
from fractions import Fraction
from itertools import combinations

import pytest
import z3

from ctgtheory.games.domains import MONOTONE
from ctgtheory.notions.registry import as_notion
from ctgtheory.protocols import as_protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_terms import real
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.loading import load_function
from proofs_check.lab.conjectures.known_facts import KnownFacts
from proofs_check.lab.conjectures.loops import with_watched_loops
from proofs_check.lab.conjectures.merging import CannotMerge, Merger
from proofs_check.lab.conjectures.unknown_facts import UnknownFacts, Unknowns
from proofs_check.lab.conjectures.view import GameView
from proofs_check.symbolic.games import SymbolicGame, all_groups
from proofs_check.symbolic.protocol import SymbolicProtocol


def early_return(game):
    for matching in game.equilibria("TSE"):
        for group in matching:
            if game.cost(group) > 4:
                return False
    return True


def flag(game):
    is_fine = True
    for matching in game.equilibria("TSE"):
        if len(matching) == 3:
            is_fine = False
    return is_fine


def last_one(game):
    matching = ()
    for matching in game.equilibria("TSE"):  # noqa: B007
        pass
    return len(matching) == 2


def read_in_the_next_round(game):
    before = None
    for matching in game.equilibria("TSE"):
        if before is not None and len(before) == len(matching):
            break
        before = matching
    else:
        return True
    return False


def after_continue(game):
    size = 0
    for matching in game.equilibria("TSE"):
        if len(matching) == 1:
            continue
        size = len(matching)
    return size == 3


def collects(game):
    sizes = set()
    for matching in game.equilibria("TSE"):
        sizes.add(len(matching))
    return len(sizes) == 2


def note_sizes(game, boxes):
    for matching in game.equilibria("TSE"):
        box = boxes.pop() if boxes else []
        box.append(len(matching))


def writes_to_a_list_that_it_then_drops(game):
    box = []
    note_sizes(game, [box])
    return box == [2]


def through_a_closure(game):
    def is_long():
        return size > 2

    size = 0
    for matching in game.equilibria("TSE"):
        size = len(matching)
    return is_long()


def through_an_alias(game):
    first = second = []
    for matching in game.equilibria("TSE"):
        if len(matching) == 3:
            second = []
    first.append(1)
    return not second


def with_a_shared_iterator(game):
    turns = iter(range(9))
    for _ in game.equilibria("TSE"):
        next(turns)
    return next(turns) == 2


def over_a_generator(game):
    for number, matching in enumerate(game.equilibria("TSE")):
        if number == 1 and len(matching) == 2:
            return False
    return True


def counts(game):
    return sum(1 for matching in game.equilibria("TSE") if len(matching) < 4) == 2


def extremes(game):
    return max(game.cost(g) for g in combinations(game.travellers, 1)) > min(
        len(matching) for matching in [(0,) * 5, *game.equilibria("TSE")]
    )


def lists_and_sets(game):
    sizes = [len(matching) for matching in game.equilibria("TSE")]
    return sizes[:1] == [2] or len({len(matching) for matching in game.equilibria("TSE")}) == 2


def own_consumer(game):
    def all(elements):  # noqa: A001
        return len(list(elements)) == 2

    return all(True for _ in game.equilibria("TSE"))


def is_cheap(game, matching):
    return all(game.cost(pair) < 5 for pair in combinations(matching[0], 2) if game.is_feasible(pair))


def with_a_helper(game):
    return any(is_cheap(game, matching) and len(matching) == 2 for matching in game.equilibria("TSE"))


def merged(function, travellers):
    """The formula, the unknowns in it, and how many runs it took."""
    symbolic = SymbolicProtocol(as_protocol("equal"), MONOTONE, Deadline())
    unknowns = Unknowns(SymbolicGame(symbolic, all_groups(travellers, 3), optional=True), [])
    merger = Merger(Explorer(function, [], Deadline()))
    watched = with_watched_loops(function, merger)
    runs = []

    def says_yes():
        runs.append(None)
        try:
            return watched(GameView(UnknownFacts(unknowns, merger), as_notion))
        except ValueError:  # it asks for the cost of an infeasible group
            return False

    return merger.condition_for(says_yes), unknowns, len(runs)


@pytest.mark.parametrize(
    "function",
    [
        *(early_return, flag, last_one, read_in_the_next_round, after_continue, collects),
        *(writes_to_a_list_that_it_then_drops, through_a_closure, through_an_alias, with_a_shared_iterator),
        *(over_a_generator, counts, extremes, lists_and_sets, own_consumer, with_a_helper),
    ],
)
def test_the_formula_says_what_the_function_says(function):
    formula, unknowns, _ = merged(function, 3)
    chance, answers = random.Random(0), set()
    for _ in range(60):
        point = z3.Model()
        for cost in unknowns.game.costs.values():
            point.update_value(cost, real(chance.randint(1, 5)))
        for is_feasible in unknowns.game.choices.values():
            point.update_value(is_feasible, z3.BoolVal(True))
        for is_equilibrium in unknowns.is_of_kind(as_notion("TSE")).values():
            point.update_value(is_equilibrium, z3.BoolVal(chance.random() < 0.5))
        answer = function(GameView(KnownFacts(unknowns.at(point), Fraction), as_notion))
        assert z3.is_true(point.eval(formula, model_completion=True)) == answer
        answers.add(answer)
    assert answers == {True, False}


@pytest.mark.parametrize("function", [early_return, flag, collects, counts, with_a_helper])
def test_fourteen_matchings_take_far_fewer_runs_than_their_subsets(function):
    *_, runs = merged(function, 4)
    assert runs < 400


def test_a_file_that_has_changed_is_not_read(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("def holds(game):\n    return all(len(m) < 3 for m in game.optima)\n")
    function = load_function(str(path), "holds")
    path.write_text("def holds(game):\n    return all(len(m) < 9 for m in game.optima)\n")
    with pytest.raises(CannotMerge):
        merged(function, 3)
