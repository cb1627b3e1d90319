"""Hypothesis draws the paper's cases, near misses count, and a time limit holds for any number of examples."""

import json
import tracemalloc
from dataclasses import replace
from types import SimpleNamespace

import pytest

import ctgtheory as ctg
from proofs_check import CLAIMS, verify
from proofs_check.claims import checks, register, testing
from proofs_check.claims.cases import MONOTONE_GAMES
from proofs_check.claims.claim import Cases, Claim
from proofs_check.claims.drawing import Batch, Drawer, Sized, drawn
from proofs_check.claims.paper import equilibria
from proofs_check.sampling import HypothesisChance

THE_FOUR = ["externality-RSIE", "residual-RUE", "subgroup-RHE-RUE", "merging-ends-in-RUE"]


def only_tested(id, **changes):
    return replace(CLAIMS[id], proof=None, cases=replace(CLAIMS[id].cases, **changes))


def travellers_in(counterexample):
    return len(ctg.loads(counterexample).travellers)


@pytest.mark.parametrize("id", THE_FOUR)
def test_hypothesis_draws_a_hundred_different_games_by_default(id):
    chances = []
    source = CLAIMS[id].cases.strategy

    def watched(chance, travellers):
        chances.append(type(chance))
        return source.draw(chance, travellers)

    result = verify(only_tested(id, strategy=Sized(watched, source.usual)))[id]
    assert result and result.met_premise >= 100
    assert result.drawn.by == {"hypothesis": 100, "seeded": 0}
    assert set(chances) == {HypothesisChance}


@pytest.mark.parametrize("drawer", Drawer)
def test_both_drawers_give_large_games_rich_in_ties(drawer):
    games = drawn(MONOTONE_GAMES, Batch(0, 100, 0, None, drawer))
    assert sum(len(game.travellers) > 3 for game in games) > 60
    assert sum(game.capacity == 1 for game in games) < 15
    assert sum(len(checks.optima(game)) > 1 for game in games) > 20
    assert len({tuple(game.groups) for game in games}) > 50


def test_the_seeded_generator_draws_what_hypothesis_is_too_slow_for():
    plan = testing.Plan(CLAIMS["greedy-TSE"].cases, 1100, 0, None, prefers_hypothesis=True)
    assert [plan.batch(number).drawer for number in (9, 10)] == ["hypothesis", "seeded"]
    assert replace(plan, travellers=8).batch(0).drawer == "seeded"
    assert verify("leader-TSE", examples=5, capacity=2).results[0].drawn.by == {"hypothesis": 0, "seeded": 5}


def test_the_command_says_who_drew(ctg):
    words = ["verify", "--no-coq", "equilibria", "--examples", 4]
    assert "drawn by Hypothesis for 4 claims" in ctg(*words).out
    assert ctg(*words, "--json").json["claims"][0]["drawn"]["by"] == {"hypothesis": 4, "seeded": 0}


@pytest.mark.parametrize("has_chosen_cases", [True, False])
@pytest.mark.parametrize(
    ("id", "protocol", "notion"),
    [
        (THE_FOUR[0], "externality", "RSIE"),
        (THE_FOUR[1], "residual", "RUE"),
        (THE_FOUR[2], "subgroup", "RHE"),
    ],
)
def test_a_fault_in_a_protocol_is_found_and_shrunk(id, protocol, notion, has_chosen_cases):
    def fault(game):
        paid = {group: list(shares) for group, shares in ctg.shares(game, protocol).paid.items()}
        for group in paid:
            if len(group) == 3:
                paid[group][0] += game.costs[group]
        faulty = ctg.Game.from_shares(paid)
        is_stable = all(ctg.check(faulty, optimum, notions=notion) for optimum in checks.optima(game))
        return None if is_stable else "an optimum is not stable"

    known = CLAIMS[id].cases.known if has_chosen_cases else tuple
    result = verify(only_tested(id, fault=fault, known=known))[id]
    assert result.verdict == "refuted" and travellers_in(result.counterexample) == 3


def test_a_fault_in_the_merging_algorithm_is_found_and_shrunk(monkeypatch):
    def stops_at_pairs(game, seed):
        pairs = ctg.Game.from_shares({g: paid for g, paid in game.given_shares.items() if len(g) < 3})
        return SimpleNamespace(matching=ctg.merge_algorithm(pairs, seed=seed).matching)

    monkeypatch.setattr(equilibria, "merge_algorithm", stops_at_pairs)
    (result,) = verify(only_tested("merging-ends-in-RUE", known=tuple)).results
    assert result.verdict == "refuted" and travellers_in(result.counterexample) == 3


def test_the_chosen_cases_refute_every_near_miss_whatever_the_seed():
    tested = [id for id, claim in CLAIMS.items() if claim.cases and not claim.is_false]
    found = verify(only_tested(id, strategy=None) for id in tested)
    assert [result.claim.id for result in found.results if not result] == []


NEVER_FAILS = {"fault": lambda game: None, "false_variants": {"Something false.": lambda game: None}}


def test_a_check_that_cannot_fail_is_no_test():
    found = verify(only_tested("greedy-TSE", **NEVER_FAILS))
    (result,) = found.results
    assert not found and (result.verdict, result.checked_by, result.has_weak_test) == ("unknown", [], True)
    assert 'did NOT refute the near miss "Something false."' in result.scope


def test_few_cases_that_miss_a_near_miss_say_so_and_are_no_failure():
    found = verify(only_tested("greedy-TSE", **NEVER_FAILS), examples=3)
    assert found and found.results[0].verdict == "tested" and "did NOT refute" in found.results[0].scope


@pytest.mark.parametrize(("examples", "status"), [(3, 0), (100, 3)])
def test_a_proof_does_not_hide_a_weak_test(ctg, monkeypatch, examples, status):
    claim = CLAIMS["externality-RSIE"]
    weak = replace(claim, cases=replace(claim.cases, **NEVER_FAILS))
    monkeypatch.setattr(register, "CLAIMS", {weak.id: weak})
    found = ctg("verify", weak.id, "--no-coq", "--capacity", 2, "--examples", examples)
    assert found.status == status and "proved" in found.out
    assert "The cases did NOT refute a near miss of externality-RSIE." in found.out


def test_a_time_limit_holds_for_a_billion_examples_in_little_memory():
    tracemalloc.start()
    try:
        found = verify(examples=10**9, timeout=0)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert {result.verdict for result in found.results} == {"unknown"} and peak < 10**7


def test_only_so_many_cases_are_remembered_and_then_none_is_called_distinct(monkeypatch):
    monkeypatch.setattr(testing, "MOST_REMEMBERED", 50)
    source = Sized(lambda chance, _: ctg.Game.from_costs({"1": chance.randint(1, 60)}), 1)
    claim = Claim("sixty", "", "", cases=Cases(source, lambda game: None), is_beyond_paper=True)
    (result,) = verify(claim, examples=500).results
    assert result.cases > 60 and result.drawn.repeats > 300 and "distinct" not in result.scope


def test_erratum_4_names_its_two_claims():
    found = verify("erratum-4", examples=1)
    assert found and [result.claim.id for result in found.results] == ["TSE-implies-RUE", "TSE-implies-RSIE"]
    assert all(json.loads(result.counterexample) for result in found.results)
