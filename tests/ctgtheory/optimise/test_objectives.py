from dataclasses import replace
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.games.rides import Measures, Ride
from ctgtheory.optimise import search
from ctgtheory.optimise.arrays import weights
from tests import naive
from tests.cases import priced_games
from tests.ctgtheory.optimise.routes import ROUTES, by_route

NOTIONS = "TNE", "TSE", "RUE", "RSIE"


def with_kilometres(game, kilometres):
    rides = game.rides(with_filled=True)
    return ctg.Game.from_rides(
        replace(ride, measures=Measures(vehicle_km=Fraction(km)))
        for ride, km in zip(rides, kilometres, strict=False)
    )


def value_of(objective, priced, matching):
    game = priced.game
    if objective == "profit":
        return sum(sum(priced.paid[group]) - game.costs[group] for group in matching)
    if objective == "vehicle-km":
        return sum(game.measures[group].vehicle_km for group in matching)
    return Fraction(sum(len(group) for group in matching if len(group) > 1), len(game.travellers) or 1)


@pytest.mark.parametrize("objective", ["profit", "vehicle-km", "sharing"])
@settings(max_examples=40)
@given(
    priced_games(5), st.randoms(use_true_random=False), st.sampled_from(ROUTES), st.sampled_from([0, 0, 0.5])
)
def test_each_objective_agrees_with_brute_force(objective, case, chance, route, gap):
    game, protocol = case
    game = with_kilometres(game, [Fraction(chance.randint(0, 9), 2) for _ in game.groups])
    priced = ctg.shares(game, protocol)
    with (
        by_route(route),
        mock.patch.object(search, "LEAST_GROUPS_TO_RELAX", 0),
    ):
        found = ctg.analyse(game, protocol, NOTIONS, objective=objective, gap=gap)
    assert found.optimum.cost == min(naive.cost(game, m) for m in naive.matchings(game))
    tolerance = found.gap * abs(value_of(objective, priced, found.optimum.matching))

    for row in found.rows:
        stable = naive.equilibria(game, protocol, row.notion.name)
        assert row.verdict == ("exists" if stable else "none")
        assert (row.pos, row.poa, row.pos_bounds, row.poa_bounds) == (None,) * 4
        if not stable:
            continue
        best_first = sorted(
            (value_of(objective, priced, m) for m in stable), reverse=objective != "vehicle-km"
        )
        for outcome, true in ((row.best, best_first[0]), (row.worst, best_first[-1])):
            assert frozenset(outcome.matching) in stable
            assert value_of(objective, priced, outcome.matching) in (outcome.lower, outcome.upper)
            assert outcome.lower <= true <= outcome.upper <= outcome.lower + tolerance
            if outcome.is_settled:
                assert (outcome.value, outcome.cost) == (true, game.total(outcome.matching))
            else:
                assert (outcome.value, outcome.cost) == (None, None)


@pytest.mark.parametrize("objective", ["profit", "vehicle-km", "sharing"])
def test_a_gap_holds_the_exact_values_of_a_larger_game(objective):
    game = with_kilometres(ctg.random_game(24, 3, 0.6, seed=2), (3 + n * n % 17 for n in range(10**4)))
    exact, bounded = (
        ctg.analyse(game, "externality", "RUE", objective=objective, gap=gap) for gap in (0, "50%")
    )
    assert exact.is_settled and bounded.is_finished
    for case in ("best", "worst"):
        outcome = getattr(bounded.rows[0], case)
        assert outcome.lower <= getattr(exact.rows[0], case).value <= outcome.upper


def test_the_values_are_those_of_the_table_by_matching():
    game = with_kilometres(ctg.random_game(8, 3, 0.7, seed=1), range(1, 200))
    for objective in ("cost", "profit", "vehicle-km", "sharing"):
        found = ctg.analyse(game, "externality", "RUE", objective=objective)
        by_matching = found.to_frame(exact=True, by="matching").set_index("matching")
        for case in ("best", "worst"):
            assert by_matching[objective.replace("-", "_")][case] == getattr(found.rows[0], case).value


def test_a_frame_keeps_values_and_costs_apart():
    found = ctg.analyse(ctg.Game.from_costs({"1": 4, "2": 4, "1 2": 6}), "equal", "TNE", objective="sharing")
    (row,) = found.to_frame(exact=True).to_dict("records")
    assert [row[key] for key in ("best_value", "worst_value", "best_cost", "worst_cost")] == [1, 0, 6, 8]
    assert row["objective"] == "sharing" and "pos" not in row


def test_a_filled_in_ride_has_the_kilometres_of_its_superset():
    rides = [Ride((i,), Fraction(9), None, Measures(vehicle_km=Fraction(4))) for i in "123"]
    rides.append(Ride(("1", "2", "3"), Fraction(12), None, Measures(vehicle_km=Fraction(9))))
    (row,) = ctg.analyse(ctg.Game.from_rides(rides), "equal", "TNE", objective="vehicle-km").rows
    assert (row.best.value, row.worst.value) == (9, 13)


def test_an_unknown_objective_and_missing_kilometres_are_refused():
    game = ctg.example("three-travellers")
    with pytest.raises(ctg.InputError, match="vehicle-km"):
        ctg.analyse(game, objective="distance")
    with pytest.raises(ctg.InputError, match="has none for {1}"):
        ctg.analyse(game, objective="vehicle-km")


def test_wrong_weights_are_a_fault_and_no_verdict():
    def doubled(numbering, amounts, of_amounts=weights.Weights.of_amounts):
        return of_amounts(numbering, {group: 2 * amount for group, amount in amounts.items()})

    with (
        mock.patch.object(weights.Weights, "of_amounts", doubled),
        pytest.raises(ctg.ToolkitFault, match="value"),
    ):
        ctg.analyse(ctg.random_game(8, 3, 0.7), "equal", "TNE", objective="sharing")
