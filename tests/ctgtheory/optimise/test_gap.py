from fractions import Fraction
from functools import cache
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

import ctgtheory as ctg
from ctgtheory.optimise import large_parts, results, scheduling, search, study
from ctgtheory.optimise.arrays import relaxation
from tests import naive
from tests.cases import priced_games
from tests.ctgtheory.optimise.routes import by_route

NOTIONS = "TSE", "RHE", "RSIE"


@cache
def crowd(dust=0):
    game = ctg.random_game(24, 3, 0.6, seed=2)
    return ctg.Game.from_costs({g: cost + n * dust for n, (g, cost) in enumerate(game.costs.items())})


@cache
def exact_table(dust):
    return ctg.analyse(crowd(dust), "subgroup", NOTIONS)


def assert_bounds(found, row, protocol, costs):
    """The row's intervals hold the true best and worst of `costs`, and are as narrow as asked."""
    game, least = found.game, found.optimum.cost
    assert row.verdict == ("exists" if costs else "none")
    if not costs:
        return
    assert (row.best.upper, row.worst.lower) == (
        game.total(row.best.matching),
        game.total(row.worst.matching),
    )
    ends = (row.best, min, row.pos, row.pos_bounds), (row.worst, max, row.poa, row.poa_bounds)
    for outcome, pick, price, bounds in ends:
        assert (
            least <= outcome.lower <= pick(costs) <= outcome.upper <= outcome.lower + found.gap * abs(least)
        )
        assert ctg.check(game, outcome.matching, protocol, row.notion)
        assert outcome.is_settled == (outcome.lower == outcome.upper) != outcome.is_within_gap
        if outcome.is_within_gap:
            assert (outcome.cost, price) == (None, None)
            assert bounds == ((outcome.lower / least, outcome.upper / least) if least > 0 else None)


@settings(max_examples=25)
@given(priced_games(6), st.sampled_from(["1%", 0.1, "9/10"]))
def test_the_bounds_hold_by_brute_force(case, gap):
    game, protocol = case
    with (
        by_route("solver"),
        mock.patch.object(search, "LEAST_GROUPS_TO_RELAX", 0),
    ):
        found = ctg.analyse(game, protocol, naive.COMBINED, gap=gap)
    for row in found.rows:
        costs = [naive.cost(game, matching) for matching in naive.equilibria(game, protocol, row.notion.name)]
        assert_bounds(found, row, protocol, costs)


@pytest.mark.parametrize("least_to_relax", [0, 10**6])
@pytest.mark.parametrize("dust", [0, Fraction(1, 10**40)])
def test_the_bounds_hold_the_exact_costs_whatever_the_jobs(dust, least_to_relax, monkeypatch):
    monkeypatch.setattr(search, "LEAST_GROUPS_TO_RELAX", least_to_relax)
    game = crowd(dust)
    exact = exact_table(dust)
    for gap in ("0.5%", "20%"):
        found = ctg.analyse(game, "subgroup", NOTIONS, gap=gap, jobs=1)
        assert found.rows == ctg.analyse(game, "subgroup", NOTIONS, gap=gap, jobs=3, waiting=print).rows
        assert found.optimum == exact.optimum and found.is_finished
        for row, true in zip(found.rows, exact.rows, strict=True):
            assert_bounds(found, row, "subgroup", [true.best.cost, true.worst.cost])
    assert not found.is_settled
    assert any(" to " in str(study.kpi_table(found, case)) for case in ("best", "worst"))


@settings(max_examples=30)
@given(
    st.lists(st.integers(-9, 9) | st.integers(), min_size=5, max_size=5),
    st.lists(st.floats(width=32), min_size=4, max_size=4),
)
def test_any_prices_give_a_true_bound(weights, prices):
    travellers, conflicts = [[1, 0, 0, 1, 0], [0, 1, 0, 1, 1], [0, 0, 1, 0, 1]], [[1, 1, 0, 1, 0]]
    matrices = [csr_array(np.array(rows, np.float32)) for rows in (travellers, conflicts)]
    relaxed = relaxation.Relaxation(*matrices, weights)
    least = min(weights[3] + weights[2], weights[0] + weights[4])
    relaxed.improve()
    relaxed.improve()
    assert least - 1 - sum(map(abs, weights)) // 20 <= relaxed.bound() <= least
    relaxed._prices[:] = prices
    assert relaxed.bound() <= least


def test_the_relaxation_alone_closes_a_wide_gap(monkeypatch):
    monkeypatch.setattr(search, "LEAST_GROUPS_TO_RELAX", 0)
    monkeypatch.setattr(
        large_parts, "Conflicts", mock.Mock(side_effect=AssertionError("an exact solve began"))
    )
    assert ctg.analyse(crowd(), "subgroup", "RUE", gap="50%").is_finished


def test_a_time_out_is_not_taken_for_the_gap():
    found = ctg.analyse(crowd(), "subgroup", "RSIE", gap="1%", timeout=0)
    assert found.rows[0].verdict == "unknown" and not found.is_finished


def test_a_bound_that_an_equilibrium_beats_is_a_fault():
    def too_high(searched, result=search.Search.result):
        found = result(searched)
        seeks_the_dearest = max(searched._weights) > 0  # every shared ride of this game saves
        return search.Found(False, found.groups, found.bound + 1) if seeks_the_dearest else found

    with (
        mock.patch.object(search.Search, "result", too_high),
        pytest.raises(ctg.ToolkitFault, match="beaten"),
        by_route("arrays"),
    ):
        ctg.analyse(ctg.example("three-travellers"), "residual", "RUE", gap="1%")


def test_the_bounds_so_far_are_true_and_named(monkeypatch):
    monkeypatch.setattr(scheduling, "SECONDS_BETWEEN_NEWS", 0.0005)
    news = []
    (row,) = ctg.analyse(crowd(), "residual", "RSIE", jobs=1, waiting=lambda *told: news.append(told)).rows
    worst = [so_far for name, so_far in news if name == "the worst RSIE under residual"]
    assert worst and all((one.lower or 0) <= row.worst.cost <= one.upper for one in worst)


def test_a_prices_bounds_are_rounded_outwards():
    assert results.price_text(None, (Fraction("1.00009"), Fraction("1.00011"))) == "1.0000 to 1.0002"


@pytest.mark.parametrize("gap", ["-1%", 1, "5", "100%", "half", "%", float("nan"), None])
def test_a_gap_that_is_no_part_is_refused(gap):
    with pytest.raises(ctg.InputError, match="0.5%"):
        ctg.analyse(crowd(), gap=gap)
