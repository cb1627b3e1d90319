import math
from fractions import Fraction
from itertools import islice, product
from random import Random

import pytest

import ctgtheory as ctg
from ctgtheory.games.domains import DOMAINS, MONOTONE
from ctgtheory.protocols import as_protocol, equal, externality, residual_uniform
from proofs_check import audit
from proofs_check.lab.properties import Trial, as_property
from proofs_check.lab.sample_games import aimed_games, grid_games, random_games
from tests import naive
from tests.cases import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::ctgtheory.protocols.ProtocolWarning")


def in_floats(rule, error=0.0):
    """The prover cannot run it, and its shares are a little off."""

    def numerical(group, cost):
        shares = rule(group, lambda members: math.sqrt(cost(members)) ** 2)
        return {
            i: share + error * math.sin(seat + 7 * share) for seat, (i, share) in enumerate(shares.items())
        }

    return numerical


def test_the_default_grid_holds_every_game_of_three_with_costs_up_to_four():
    grid = [tuple(costs.items()) for costs in islice(grid_games(3, MONOTONE), 2400)]
    groups = naive.subsets(("1", "2", "3"))
    every = (dict(zip(groups, costs, strict=True)) for costs in product(range(1, 5), repeat=7))
    assert {tuple(costs.items()) for costs in every if all(MONOTONE.conditions(costs))} <= set(grid)
    assert len(set(grid)) == len(grid)


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_sampled_games_are_closed_and_lie_in_the_domain(domain):
    sources = [
        grid_games(2, domain),
        random_games(4, domain, Random(0)),
        aimed_games(ctg.RSIE, 3, domain, Random(0)),
    ]
    for source, capacity in zip(sources, [2, 4, 3], strict=True):
        games = [ctg.Game.from_costs(costs) for costs in islice(source, 60)]
        assert all(all(domain.conditions(game.costs)) and not game.filled for game in games)
        assert max(game.capacity for game in games) == capacity
        assert all(game.is_monotone for game in games) == domain.is_monotone


def test_many_random_games_need_a_triple():
    games = map(ctg.Game.from_costs, islice(random_games(3, MONOTONE, Random(0)), 200))
    assert sum(all(max(map(len, m)) == 3 for m in ctg.optimal_matchings(game)) for game in games) >= 30


def test_the_grid_refutes_the_nucleolus():
    (result,) = audit(f"{ROOT}/examples/protocols.py:nucleolus", "optimum-is-RHE").results
    assert list(result.counterexample.game.costs.values()) == [1, 1, 1, 1, 1, 1, 2]


def test_aimed_games_find_a_fault_that_needs_two_full_groups():
    def dearer_in_fours(group, cost):
        shares = residual_uniform(group, cost)
        return {i: share - (len(group) == 4) * cost(group) / 1000 for i, share in shares.items()}

    def only_beside_two_savings(group, cost):
        savings = [cost(pair[:1]) + cost(pair[1:]) - cost(pair) for pair in (group[:2], group[2:])]
        is_rare = len(group) == 4 and savings[0] == savings[1] > 0
        return (dearer_in_fours if is_rare else residual_uniform)(group, cost)

    (result,) = audit(in_floats(only_beside_two_savings), "optimum-is-RUE", capacity=4).results
    assert result.verdict == "refuted" and result.counterexample.game.capacity == 4


@pytest.mark.parametrize("seed", range(3))
def test_no_counterexample_refutes_a_property_that_stands(seed):
    protocol = as_protocol(in_floats([externality, residual_uniform, equal][seed]))
    results = audit(protocol, examples=2, seed=seed).results
    trials = [Trial(r.counterexample.game, protocol) for r in results if r.counterexample]
    standing = [as_property(r.property) for r in results if not r.counterexample]
    assert trials and standing
    assert not any(trial.counterexample(asked) for trial in trials for asked in standing)


def test_a_game_that_contradicts_one_proof_withdraws_them_all(monkeypatch):
    monkeypatch.setattr("proofs_check.lab.properties.of_notions.shapes", lambda *_: iter(()))
    found = audit("equal", ["optimum-is-TNE", "pos-1-TNE", "symmetric", "residual"], examples=0)
    assert found["optimum-is-TNE"].verdict == "refuted" and "proved" not in [r.verdict for r in found.results]
    assert "contradicts the proof" in found["symmetric"].reason


def test_rounding_noise_refutes_nothing():
    true = ["budget-balanced", "residual", "symmetric", "optimum-is-TNE", "optimum-is-RUE", "TSE-exists"]
    found = audit(in_floats(residual_uniform, error=1e-9), [*true, "optimum-is-RHE"], examples=20)
    assert [result.verdict for result in found.results] == ["tested"] * len(true) + ["refuted"]
    assert max(found["optimum-is-RHE"].counterexample.game.costs.values()) == 2


def test_an_error_above_the_noise_refutes():
    assert audit(in_floats(equal, error=1e-3), "budget-balanced", examples=5).results[0].verdict == "refuted"


def test_a_tiny_violation_by_an_exact_rule_refutes():
    def nearly(group, cost):
        return {i: share * (1 + Fraction(1, 10**15)) for i, share in equal(group, cost).items()}

    (result,) = audit(nearly, "budget-balanced", examples=5).results
    assert result.verdict == "refuted"


def guarded(group, cost):
    saving = sum(cost([i]) for i in group) - cost(group)
    if abs(saving) < 1e-9:
        return {i: cost([i]) for i in group}
    return residual_uniform(group, cost)


def test_a_refutation_inside_the_users_guard_says_so():
    found = audit(guarded, ["budget-balanced", "non-negative"], examples=0)
    assert [result.verdict for result in found.results] == ["refuted", "refuted"]
    assert "ONLY inside the function's own tolerance guard, 1e-09" in found["budget-balanced"].reason
    assert "guard" not in found["non-negative"].reason


def test_a_counterexample_outside_the_guard_is_preferred():
    def also_wrong_for_triples(group, cost):
        return guarded(group, cost) if len(group) < 3 else externality(group, cost)

    (result,) = audit(also_wrong_for_triples, "budget-balanced", examples=0).results
    assert "guard" not in result.reason and "fewer" not in result.reason
    assert (result.counterexample.game.capacity, result.counterexample.game.scale) == (3, 1)
