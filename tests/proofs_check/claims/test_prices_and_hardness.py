"""The finite checks behind these claims can say no."""

from dataclasses import replace
from fractions import Fraction

import pytest

from ctgtheory import RSIE, RUE, TSE, optimal_matchings
from ctgtheory.support.deadline import Deadline
from proofs_check import verify
from proofs_check.claims.new import larger_groups, least_deficit, lowest_prices, near_stability
from proofs_check.claims.new import prices_at_any_size as prices
from proofs_check.prices import grids
from proofs_check.prices.grids import harmonic_number as harmonic
from reductions.under_protocols import EXTERNALITY_GADGET, LEADER_GADGET, SHAPLEY_GADGET, SUBGROUP_GADGET


def test_a_grid_fails_for_the_wrong_notion_or_ratio():
    assert "not a TSE" in prices.symmetric_grid_fails(grids.two_rows, TSE, Fraction)
    assert "the ratio is" in prices.symmetric_grid_fails(grids.two_rows, RUE, harmonic)
    assert "two columns" in prices.two_rows_fail(TSE)


def test_the_grid_for_residual_is_above_the_harmonic_number_only_from_seven_on():
    assert "only" in prices.residual_grid_fails(6)
    assert prices.residual_grid_fails(7) is None


def test_a_wrong_price_is_refuted():
    assert prices.harmonic_price("leader", 2)(None, Deadline()).verdict == "refuted"


def test_a_changed_gadget_fails():
    without_triple = {group: cost for group, cost in SUBGROUP_GADGET.costs.items() if group != "a b e"}
    assert "have an RSIE" in larger_groups.gadget_fails(replace(SUBGROUP_GADGET, costs=without_triple))
    alone = replace(EXTERNALITY_GADGET, without_element=("a", "b", "d"))
    assert "without the element" in larger_groups.gadget_fails(alone)
    assert "have an RSIE" in larger_groups.gadget_fails(replace(LEADER_GADGET, roles="a b d e"))
    assert "pair of elements" in larger_groups.gadget_fails(replace(LEADER_GADGET, listed_cost=40))
    assert "listed triple" in larger_groups.gadget_fails(replace(SHAPLEY_GADGET, listed_cost=51))


@pytest.mark.parametrize("capacity", [3, 4, 5])
def test_each_game_for_the_deficit_is_monotone_and_has_one_optimum(capacity):
    games = list(least_deficit.forcing_games(capacity))
    assert all(game.is_monotone for game in games)
    assert {len(list(optimal_matchings(game))) for game in games} == {1}


@pytest.mark.parametrize("error", [Fraction(1, 100), Fraction(-1, 100)])
def test_the_games_prove_no_other_least_deficit(monkeypatch, error):
    monkeypatch.setattr(least_deficit, "least_deficit", lambda capacity: Fraction(1, 2) + error)
    assert verify("least-deficit-needed").results[0].verdict == "unknown"


@pytest.mark.parametrize(("protocol", "alpha"), [("residual-uniform", "3/2"), ("overcharging", "3/2")])
def test_an_audit_refutes_a_slightly_smaller_alpha(protocol, alpha):
    proof = near_stability._for_pairs(protocol, Fraction(alpha) - Fraction(1, 10**5))
    assert proof(None, Deadline()).verdict == "refuted"


def test_the_programme_for_equal_savings_can_say_no():
    assert "the ratio is 11/6" in prices.savings_grid_fails(["3/2", "2"])
    assert "capacity 4 the columns" in prices.savings_grid_fails(["3/2", "11/6", "13/6"], "equal")
    assert prices.between_roots([2], factor=1)(None, Deadline()).verdict == "refuted"


@pytest.mark.parametrize(
    ("notion", "bound", "family"),
    [
        (RUE, "1.619", lambda k: lowest_prices.links(k, Fraction("0.618"), columns=1)),
        (RSIE, "1.6", lambda k: lowest_prices.links(k, Fraction("0.618"), columns=1)),
        (TSE, "1.5", lambda _: lowest_prices.paths(3)),
        (TSE, "1.5", lowest_prices.split_columns),  # it needs symmetry
    ],
)
def test_too_few_games_force_no_price(notion, bound, family):
    assert lowest_prices.reached(notion, {2: Fraction(bound)}, family)(None, Deadline()).verdict == "unknown"


@pytest.mark.parametrize(("notion", "alpha", "bound"), [(RUE, "0.618", "1.61"), (RSIE, "0.7071", "1.49")])
def test_the_marked_up_protocol_has_no_lower_bound_than_stated(notion, alpha, bound):
    proof = lowest_prices.bounded(notion, {2: Fraction(alpha)}, {2: Fraction(bound)})
    assert proof(None, Deadline()).verdict == "unknown"
