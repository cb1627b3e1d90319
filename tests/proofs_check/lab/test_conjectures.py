"""Conjectures about whole games, against a naive reading of what they are given."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, islice
from pathlib import Path

import pytest

from ctgtheory import TSE, Game, InputError, Move, per_group
from ctgtheory.games.domains import MONOTONE
from ctgtheory.usercode.loading import load_function
from proofs_check import assert_property, audit
from proofs_check.lab.sample_games import grid_games
from tests import naive

EXAMPLES = Path(__file__).parents[3] / "examples" / "conjectures.py"


def example(name):
    return f"{EXAMPLES}:{name}"


def one(protocol, asked, **options):
    (result,) = audit(protocol, asked, **{"examples": 10, **options}).results
    return result


class NaiveGame:
    """What a conjecture is given, from the definitions alone."""

    def __init__(self, game, rule):
        self.game, self.travellers = game, game.travellers
        self.pays = {}
        for group in game.costs:
            for i, share in rule(group, self.cost).items():
                self.pays[i, group] = share
        self.matchings = [tuple(sorted(matching)) for matching in naive.matchings(game)]
        self.optimum = min(map(self.total, self.matchings))
        self.optima = [matching for matching in self.matchings if self.total(matching) == self.optimum]

    def total(self, matching):
        return naive.cost(self.game, matching)

    def is_feasible(self, group):
        return tuple(sorted(group)) in self.game.costs

    def cost(self, group):
        return self.game.costs[tuple(sorted(group))]

    def share(self, i, group):
        return self.pays[i, tuple(sorted(group))]

    def equilibria(self, notion):
        return [m for m in self.matchings if naive.is_equilibrium(self.game, self.pays, frozenset(m), notion)]

    def best(self, notion):
        return min(map(self.total, self.equilibria(notion)), default=None)

    def worst(self, notion):
        return max(map(self.total, self.equilibria(notion)), default=None)

    def count(self, notion):
        return len(self.equilibria(notion))


def blend(weight, markup=1):
    """A part of the cost is split equally, and the rest so that everyone saves the same."""

    def rule(group, cost):
        saving = sum(cost([i]) for i in group) - cost(group)
        factor = markup if len(group) > 1 else 1
        equal = cost(group) / len(group)
        return {
            i: factor * (weight * equal + (1 - weight) * (cost([i]) - saving / len(group))) for i in group
        }

    return rule


BODIES = [
    "return game.worst({n!r}) is None or game.worst({n!r}) <= {k} * game.optimum",
    "return game.best({n!r}) is None or game.best({n!r}) <= {k} * game.optimum",
    "return game.count({n!r}) <= {k} * game.count({m!r})",
    "return len(game.equilibria({n!r})) >= len(game.optima)",
    "return all(matching in game.equilibria({m!r}) for matching in game.equilibria({n!r}))",
    "return any(matching in game.optima for matching in game.equilibria({n!r}))",
    "return len({{len(matching) for matching in game.equilibria({n!r})}}) <= 2",
    "return all(game.share(i, g) <= {k} * game.cost([i]) for m in game.equilibria({n!r}) for g in m for i in g)",
    "return all(not game.is_feasible(p) or game.share(p[0], p) <= {k} * game.cost(p) "
    "for p in combinations(game.travellers, 2))",
    "return math.sqrt(game.optimum) <= {k} * math.sqrt(game.worst('TNE')) + 1",
]


def test_random_conjectures_on_random_rules_agree_with_a_naive_check(tmp_path):
    chance = random.Random(0)
    games = [Game.from_costs(costs) for costs in islice(grid_games(3, MONOTONE), 0, 500, 4)]
    verdicts = Counter()
    for number, body in enumerate(BODIES):
        first, second = chance.sample(naive.NOTIONS, 2)
        text = body.format(n=first, m=second, k=chance.choice([1, 2, 3]))
        path = tmp_path / f"conjecture{number}.py"
        path.write_text(f"import math\nfrom itertools import combinations\ndef holds(game):\n    {text}\n")
        holds = load_function(str(path), "holds")
        rule = blend(Fraction(chance.randint(0, 2), 2), chance.choice([1, 1, Fraction(3, 2)]))

        # With no sampled games, the verdict is the prover's own.
        result = one(rule, holds, travellers=3, examples=5 if "sqrt" in text else 0)
        verdicts[result.verdict] += 1
        failing = [len(game.travellers) for game in games if not holds(NaiveGame(game, rule))]
        if result.verdict == "refuted":
            found = result.counterexample.game
            assert not holds(NaiveGame(found, rule)), text
            assert len(found.travellers) <= min(failing, default=3), text
        else:
            assert not failing, text
            assert (result.verdict, result.travellers) == (
                ("tested", None) if "sqrt" in text else ("proved", 3)
            )
    assert min(verdicts[verdict] for verdict in ("proved", "refuted", "tested")) >= 1, verdicts


def test_a_strong_equilibrium_can_be_far_from_the_best_split():
    result = one("residual-uniform", example("strong_is_near_the_best_split"))
    game = NaiveGame(result.counterexample.game, blend(0))
    assert len(game.travellers) == 3 and game.worst("TSE") > Fraction(4, 3) * game.best("RHE")
    assert result.reason == "none has fewer travellers" and "bound = 4/3" in result.scope
    assert f"the worst TSE costs {game.worst('TSE')}" in result.counterexample.story


def test_shapley_has_a_strong_equilibrium_in_airport_games():
    asked = example("has_a_strong_equilibrium")
    result = one("shapley", asked, domain=example("airport"), travellers=4, examples=0)
    assert (result.verdict, result.travellers) == ("proved", 4) and not result


def test_a_loop_over_the_optima_gives_the_best_constant_for_four_travellers():
    asked = example("optimum_is_nearly_stable")
    result = one("residual-uniform", asked, capacity=2, settings={"alpha": "1.49999..1.5"}, examples=0)
    assert result.verdict == "refuted" and result.holds_for_travellers == 4
    assert [str(interval) for interval in result.holds_for] == ["alpha = 1.5"]


def test_best_worst_and_count_do_not_branch_on_every_matching(monkeypatch):
    monkeypatch.setattr("proofs_check.lab.conjectures.reading._FEW_BRANCHES", 6)
    monkeypatch.setattr("proofs_check.lab.conjectures.reading.ConjectureReader._read_many_branches", None)

    def in_order(game):
        return game.count(TSE) <= game.count("TNE") and game.best("TNE") <= game.worst("TNE")

    assert one("equal", in_order, travellers=4).verdict == "proved"


@pytest.mark.parametrize("function", [lambda g: g.optimum > 0, lambda group, cost: cost(group) > 0])
def test_a_function_that_is_neither_a_conjecture_nor_an_axiom_is_told_how_to_be_one(function):
    with pytest.raises(InputError, match="first parameter is called game") as caught:
        one("equal", function)
    assert caught.value.line == function.__code__.co_firstlineno


def test_a_conjecture_that_fails_on_some_game_names_its_line_and_the_game():
    def careless(game):
        return game.cost(game.travellers) > 0

    for examples in 0, 10:
        with pytest.raises(
            InputError, match=r"not feasible: ask game.is_feasible first.*seen with c\{1\}"
        ) as caught:
            one("equal", careless, examples=examples)
        assert caught.value.line == careless.__code__.co_firstlineno + 1
    with pytest.raises(InputError, match="must return True or False"):
        one("equal", lambda game: game.optimum)
    with pytest.raises(InputError, match="unknown notion"):
        one("equal", lambda game: game.count("TXE") > 0)


def test_what_is_no_matching_of_the_game_is_no_equilibrium():
    def never_together(game):
        return [["1", "2"]] not in game.equilibria("TNE")

    assert len(one("equal", never_together, examples=0).counterexample.game.travellers) == 2


def test_an_axiom_whose_group_is_called_game_stays_an_axiom():
    def balanced(game, cost, rule):
        return sum(rule(game, cost).values()) == cost(game)

    def between(game, low, high):
        return low <= game.count("TNE") <= high

    assert one("equal", balanced)
    assert one("equal", between, settings={"low": 1, "high": 2}).verdict == "refuted"


def test_a_conjecture_that_draws_random_numbers_is_not_proved():
    def lucky(game):
        return random.random() < 2

    assert one("equal", lucky, travellers=2).verdict == "tested"


def test_rounding_noise_refutes_nothing():
    def by_root(group, cost):
        roots = {i: math.sqrt(cost([i])) for i in group}
        return {i: cost(group) * roots[i] / sum(roots.values()) for i in group}

    def collects_the_optimum(game):
        return sum(game.share(i, group) for group in game.optima[0] for i in group) == game.optimum

    assert one(by_root, collects_the_optimum).verdict == "tested"


@per_group
def pair_up(group, margin=0):
    if len(group) == 2:
        yield Move(forms=[group], gain=group, better=lambda new, old: new + margin < old)


def test_a_conjecture_may_name_a_notion_of_her_own():
    def as_strong_for_pairs(game):
        return game.count(pair_up) >= game.count("TSE")

    def as_weak(game):
        return game.count(pair_up) <= game.count("TSE")

    result = one("equal", as_strong_for_pairs, travellers=3, examples=2)
    assert result.verdict == "proved" and "margin of pair_up = 0" in result.scope
    assert one("equal", as_weak, travellers=3, examples=0).verdict == "refuted"


def test_assert_property_takes_a_conjecture_for_the_travellers_asked():
    def pairs_are_paid_for(game):
        pairs = [pair for pair in combinations(game.travellers, 2) if game.is_feasible(pair)]
        return all(sum(game.share(i, pair) for i in pair) == game.cost(pair) for pair in pairs)

    assert assert_property("equal", pairs_are_paid_for, travellers=2).travellers == 2
    with pytest.raises(AssertionError, match="is refuted"):
        assert_property("externality", pairs_are_paid_for, travellers=2)
    with pytest.raises(AssertionError, match="only proved .ONLY up to 4"):
        assert_property("equal", lambda game: len(game.travellers) > 0, capacity=1)
