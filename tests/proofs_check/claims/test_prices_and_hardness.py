"""The finite checks behind these claims can say no."""

from dataclasses import replace
from fractions import Fraction

from ctgtheory import RUE, TSE, optimal_matchings
from ctgtheory.support.deadline import Deadline
from proofs_check.claims.checks import harmonic
from proofs_check.claims.new import larger_groups, some_optimum
from proofs_check.claims.new import prices_at_any_size as prices
from proofs_check.prices import grids
from reductions.under_protocols import EXTERNALITY_GADGET, LEADER_GADGET, SHAPLEY_GADGET, SUBGROUP_GADGET


def test_a_grid_fails_for_the_wrong_notion_or_ratio():
    assert "not a TSE" in prices.symmetric_grid_fails(grids.two_rows, TSE, Fraction)
    assert "the ratio is" in prices.symmetric_grid_fails(grids.two_rows, RUE, harmonic)
    assert "two columns" in prices.two_rows_fail(TSE)


def test_the_grid_for_residual_is_above_the_harmonic_number_only_from_seven_on():
    assert "only" in prices.residual_grid_fails(6)
    assert prices.residual_grid_fails(7) is None


def test_a_wrong_price_is_refuted():
    assert prices.price_at_any_size("leader", harmonic, 2)(None, Deadline()).verdict == "refuted"


def test_a_changed_gadget_fails():
    without_triple = {group: cost for group, cost in SUBGROUP_GADGET.costs.items() if group != "a b e"}
    assert "have an RSIE" in larger_groups.gadget_fails(replace(SUBGROUP_GADGET, costs=without_triple))
    alone = replace(EXTERNALITY_GADGET, without_element=("a", "b", "d"))
    assert "without the element" in larger_groups.gadget_fails(alone)
    assert "have an RSIE" in larger_groups.gadget_fails(replace(LEADER_GADGET, roles="a b d e"))
    assert "pair of elements" in larger_groups.gadget_fails(replace(LEADER_GADGET, listed_cost=40))
    assert "listed triple" in larger_groups.gadget_fails(replace(SHAPLEY_GADGET, listed_cost=51))


def test_each_game_for_the_deficit_has_one_optimum():
    assert {len(list(optimal_matchings(game))) for game in some_optimum.untied_games()} == {1}
