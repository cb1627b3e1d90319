import csv
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.optimise import cpsat, large_parts, rows, search, study
from tests import naive
from tests.cases import PROTOCOLS, any_costs, priced_games
from tests.ctgtheory.optimise.routes import ROUTES, by_route


def agrees_with_brute_force(game, protocol):
    found = ctg.analyse(game, protocol, naive.COMBINED)
    assert found.optimum.cost == min(naive.cost(game, m) for m in naive.matchings(game))
    for row in found.rows:
        stable = naive.equilibria(game, protocol, row.notion.name)
        costs = [naive.cost(game, matching) for matching in stable]
        assert row.verdict == ("exists" if stable else "none")
        assert (row.best.cost, row.worst.cost) == (min(costs, default=None), max(costs, default=None))
        assert not stable or {frozenset(row.best.matching), frozenset(row.worst.matching)} <= stable


@pytest.mark.parametrize("route", ["tiny", "arrays"])
@given(priced_games(6))
def test_every_short_cut_agrees_with_brute_force(route, case):
    with by_route(route):
        agrees_with_brute_force(*case)


@pytest.mark.parametrize("most_to_widen", [0, large_parts.MOST_GROUPS_TO_WIDEN])
@settings(max_examples=70)
@given(priced_games(6))
def test_the_solvers_rows_agree_with_brute_force(most_to_widen, case):
    with (
        by_route("solver"),
        mock.patch.object(large_parts, "MOST_GROUPS_TO_WIDEN", most_to_widen),
    ):
        agrees_with_brute_force(*case)


@settings(max_examples=50)
@given(priced_games(6))
def test_the_fuller_search_agrees_with_brute_force(case):
    with (
        by_route("solver"),
        mock.patch.object(cpsat, "LEAN_EFFORT", 0),
    ):
        agrees_with_brute_force(*case)


@pytest.mark.parametrize("effort", [0, 0.01, 0.1])
def test_the_costs_do_not_depend_on_when_the_lean_search_gives_up(effort):
    game = ctg.random_city(160, minutes=3, seed=3)
    with mock.patch.object(cpsat, "LEAN_EFFORT", 1e6):
        lean = ctg.analyse(game, "residual")
    with (
        mock.patch.object(cpsat, "LEAN_EFFORT", effort),
        mock.patch.object(cpsat.Solvers, "call", autospec=True, side_effect=cpsat.Solvers.call) as solved,
    ):
        alone, together = (ctg.analyse(game, "residual", jobs=jobs) for jobs in (1, 3))
    assert any(cpsat.FULLER in call.args[2] for call in solved.mock_calls)
    assert alone.rows == together.rows
    assert alone.table() == lean.table() and alone.is_settled


def test_two_unfinished_searches_give_the_best_of_both():
    first, last = cpsat.Solution(False, [0], 1), cpsat.Solution(False, [1], 2)
    better = cpsat.Solve(rows.Rows([], [], []), [5, 7]).better
    assert better(last, first) == (False, [0], 2)
    assert better(cpsat.Solution(False), first) == first
    with pytest.raises(ctg.ToolkitFault):
        better(cpsat.Solution(True), first)


@pytest.mark.parametrize("seed", range(12))
def test_denser_games_agree_with_brute_force(seed):
    game = ctg.random_game(7 + (seed < 3), 4, 0.7, seed % 3 / 2, seed)
    with by_route("arrays"):
        agrees_with_brute_force(game, PROTOCOLS[seed % len(PROTOCOLS)])


@settings(max_examples=40)
@given(any_costs(6, 3), st.data())
def test_costs_past_64_bits_are_solved_exactly(game, data):
    dust = st.sampled_from(
        [0, Fraction(1, 3), Fraction(1, 7919), Fraction(1, 10**17), Fraction(3, 10**60), 10**30]
    )
    fine = ctg.Game.from_costs({group: cost + data.draw(dust) for group, cost in game.costs.items()})
    with by_route("solver"):
        agrees_with_brute_force(fine, "equal")


@given(any_costs(6), st.sampled_from(ROUTES))
def test_every_optimum_is_listed(game, route):
    every = naive.matchings(game)
    least = min(naive.cost(game, m) for m in every)
    with by_route(route):
        assert set(map(frozenset, ctg.optimal_matchings(game))) == {
            m for m in every if naive.cost(game, m) == least
        }


def test_the_papers_example():
    found = ctg.analyse(ctg.example("three-travellers"), ctg.PAPER_PROTOCOLS)
    usual, residual = "51.24 40.24 51.24 50.96 40.24", "51.24 40.24 51.24 40.44 40.44"
    assert [row.worst.cost for row in found.rows] == list(
        map(Fraction, f"{usual} {residual} {usual}".split())
    )
    assert {row.pos for row in found.rows} == {1}
    assert "<td" in found._repr_html_()


@pytest.mark.parametrize("timeout", [0, 0.02, 0.3])
def test_a_time_out_gives_true_bounds_and_never_none(timeout):
    game = ctg.random_city(120, minutes=2, seed=3)
    whole, cut = (ctg.analyse(game, "residual", ["RUE", "RSIE"], timeout=limit) for limit in (None, timeout))
    assert timeout or not cut.is_settled
    for true, row in zip(whole.rows, cut.rows, strict=True):
        assert row.verdict in ("exists", "unknown")
        for known, outcome in ((true.best, row.best), (true.worst, row.worst), (whole.optimum, cut.optimum)):
            assert outcome.lower is None or outcome.lower <= known.cost
            assert outcome.upper is None or known.cost <= outcome.upper


def test_a_solver_that_stops_early_gives_true_bounds():
    game = ctg.random_game(30, 3, 0.35, seed=3)
    true = ctg.analyse(game, "residual", "RUE").rows[0].worst.cost
    with mock.patch.object(cpsat, "PARAMETERS", cpsat.PARAMETERS + " stop_after_first_solution:true "):
        row = ctg.analyse(game, "residual", "RUE").rows[0]
    assert (row.verdict, row.worst.cost, row.poa) == ("unknown", None, None)
    assert row.worst.lower == game.total(row.worst.matching) <= true <= row.worst.upper


def test_a_wrong_answer_from_the_solver_is_a_fault_and_no_verdict():
    def without_conditions(part):
        return rows.Rows(large_parts.rows_of(part).exactly_one, [], [])

    with mock.patch.object(search, "rows_of", without_conditions), pytest.raises(ctg.ToolkitFault):
        ctg.analyse(ctg.random_game(10, 3, 0.8), "residual", "RUE")


def test_the_matchings_do_not_depend_on_the_jobs():
    game = ctg.random_game(14, 3, 0.5, ties=1, seed=1)
    assert ctg.analyse(game, jobs=1).rows == ctg.analyse(game, jobs=3).rows


def test_the_studys_tables_on_the_papers_example():
    found = ctg.analyse(ctg.example("three-travellers"), "externality")
    (priced,) = found.priced
    assert study.pruning_table(found).rows[1][:6] == ("externality", "TNE", "6", "3", "3", "0")
    assert study.covered_part(priced, found.optimum.matching) == Fraction("29.24") / Fraction("40.24")
    assert study.excess_over_cheapest(priced, found.optimum.matching) == [0, 0, Fraction(924, 708) - 1]


@pytest.mark.parametrize("file", ["amsterdam-3200/rides.csv", "delft-100/rides.csv", "delft-400/groups.csv"])
def test_real_rides_give_the_known_table(data, file):
    found = ctg.analyse(ctg.load(data / file))
    expected = list(csv.DictReader((data / file).with_name("expected.csv").read_text().splitlines()))
    assert len(expected) == len(found.rows) == 15
    for line in expected:
        row = found[line["protocol"], line["notion"]]
        known = [None if line[key] == "none" else Fraction(line[key]) for key in ("optimum", "best", "worst")]
        assert [found.optimum.cost, row.best.cost, row.worst.cost] == known
