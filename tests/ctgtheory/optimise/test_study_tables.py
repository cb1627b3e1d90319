"""The tables by traveller and by matching, and the tariff."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import pandas
import pytest
from hypothesis import given, settings

import ctgtheory
from ctgtheory.optimise.study_tables import caveats
from ctgtheory.protocols import as_protocol
from tests.cases import ROOT, priced_games

TOWN = ROOT / "examples" / "town"
LABELS = ["protocol", "notion", "matching"]
PAIR = """group,cost,distance,vehicle_km,direct_costs,waits,ride_times,fare
A,9,4,4,2,0,400,70
B,13,6,6,3,0,600,
A B,18,,7,3 4,30 -20,500 650,
"""


def rows_of(found, by):
    return found.to_frame(exact=True, by=by).to_dict("records")


def test_a_pair_worked_out_by_hand():
    found = ctgtheory.analyse(ctgtheory.loads(PAIR), as_protocol("tariff", per_km=2, discount=0.1), "TNE")
    first, second = (row for row in rows_of(found, "traveller") if row["matching"] == "optimum")
    # A bears 3 of her own, and 4 km at 2 less a tenth. Alone she bears 2 + 8.
    assert first == first | {
        "notion": "",
        "traveller": "A",
        "group": "A B",
        "solo_cost": 9,
        "share": Fraction("10.2"),
        "saving": Fraction("-0.2"),
        "own_cost": 3,
        "fare": Fraction("7.2"),
        "data_fare": 70,
        "wait": 30,
        "ride_time": 500,
        "detour": 100,
        "distance": 4,
        "filled_in": False,
        "proved": True,
    }
    assert (second["saving"], second["wait"], second["data_fare"]) == (Fraction("0.2"), -20, None)

    alone, optimum, best, worst = rows_of(found, "matching")
    assert optimum == optimum | {
        "cost": 18,
        "rides": 1,
        "sharing": 1,
        "losers": 1,
        "profit": 7,
        "revenue": 18,
        "vehicle_cost": 11,
        "vehicle_km": 7,
        "filled_in": 0,
    }
    assert (alone["vehicle_km"], alone["profit"], alone["sharing"]) == (10, 3, 0)
    assert best["cost"] == worst["cost"] == 22 and "vehicle_hours" not in best


def assert_rows_add_up(found):
    travellers = defaultdict(list)
    for row in rows_of(found, "traveller"):
        travellers[tuple(row[label] for label in LABELS)].append(row)
    matchings = {tuple(row[label] for label in LABELS): row for row in rows_of(found, "matching")}
    assert matchings.keys() == travellers.keys()

    game = found.game
    for labels, total in matchings.items():
        rows = travellers[labels]
        assert tuple(row["traveller"] for row in rows) == game.travellers
        groups = {game.group(row["group"]) for row in rows}
        assert sorted(i for group in groups for i in group) == sorted(game.travellers)
        assert (total["cost"], total["rides"]) == (sum(map(game.cost, groups)), len(groups))
        assert total["profit"] == sum(row["share"] for row in rows) - total["cost"]
        assert total["saving"] == sum(row["saving"] for row in rows)
        assert total["losers"] == sum(row["saving"] < 0 for row in rows)
        assert total["sharing"] * len(rows) == sum(row["group"] != row["traveller"] for row in rows)
        assert total["filled_in"] == len({row["group"] for row in rows if row["filled_in"]})
        if "revenue" in total:
            assert total["revenue"] == sum(row["fare"] for row in rows)
            assert total["vehicle_cost"] == total["cost"] - sum(row["own_cost"] for row in rows)
            assert total["passenger_hours"] * 3600 == sum(row["ride_time"] for row in rows)
    return matchings


@given(priced_games())
@settings(max_examples=25)
def test_travellers_add_up_to_their_matching(priced_game):
    found = ctgtheory.analyse(*priced_game, ["TNE", "TSE"], jobs=1)
    matchings = assert_rows_add_up(found)
    for row in found.rows:
        for role, outcome in (("best", row.best), ("worst", row.worst)):
            assert matchings.get((row.protocol, str(row.notion), role), {}).get("cost") == outcome.cost


def test_a_pooled_town_adds_up_and_its_vehicles_cost_their_km_and_rides():
    town = ctgtheory.pool(TOWN / "incomes.csv", TOWN / "edges.csv", keep="income")
    found = ctgtheory.analyse(town, ["subgroup", "tariff[per_km=1.5,discount=0.25]"], "RUE", jobs=1)
    matchings = assert_rows_add_up(found)
    assert len(matchings) == 8 and not caveats(found)
    assert all(total["vehicle_cost"] == total["vehicle_km"] + total["rides"] for total in matchings.values())
    incomes = pandas.read_csv(TOWN / "incomes.csv").income.tolist()
    assert found.to_frame(by="traveller").income.tolist() == incomes * 8


def test_exmas_rides_add_up(data):
    found = ctgtheory.analyse(ctgtheory.load(data / "delft-100"), "residual", "RUE", jobs=1)
    assert all(total["revenue"] == total["vehicle_cost"] for total in assert_rows_add_up(found).values())


def test_a_total_that_rests_on_a_filled_in_ride_says_so():
    table = "group,cost,passenger_hours,vehicle_km\nA,10,1,3\nB,10,1,3\nC,10,1,3\nA B C,15,6,5\n"
    found = ctgtheory.analyse(ctgtheory.loads(table), "equal", "RHE+RUE")
    assert all(row["filled_in"] == 0 for row in rows_of(found, "matching")) and not caveats(found)
    # Sharing with C is dear, so the pair that nobody planned is the optimum.
    found = ctgtheory.analyse(ctgtheory.loads(table.replace("C,10", "C,-1")), "equal", "TNE")
    optimum = rows_of(found, "matching")[1]
    assert (optimum["filled_in"], optimum["vehicle_km"], optimum["passenger_hours"]) == (1, 8, None)
    assert "rest on a filled-in ride" in caveats(found)[0]


def test_a_matching_that_is_not_proved_is_marked():
    found = ctgtheory.analyse(ctgtheory.loads(PAIR), "equal", "TNE")
    (row,) = found.rows
    found = replace(found, rows=(replace(row, worst=replace(row.worst, is_settled=False, upper=None)),))
    assert [total["proved"] for total in rows_of(found, "matching")] == [True, True, True, False]
    assert "stopped before a proof" in caveats(found)[0]


def test_an_unknown_kind_of_row_is_refused():
    with pytest.raises(ctgtheory.InputError, match="did you mean traveller"):
        ctgtheory.analyse(ctgtheory.loads(PAIR), "equal", "TNE").to_frame(by="traveler")


def test_a_discount_is_a_part_and_not_a_percentage():
    with pytest.raises(ctgtheory.InputError, match="cannot be above 1"):
        ctgtheory.shares(ctgtheory.loads(PAIR), as_protocol("tariff", per_km=2, discount=25))


def test_the_command_saves_either_table_and_a_tariffs_certificate_is_recomputed(ctg, tmp_path):
    (tmp_path / "pair.csv").write_text(PAIR)
    words = [
        "analyse",
        "pair.csv",
        "--protocol=tariff",
        "--set=per_km=2",
        "--set=discount=0.1,0.5",
        "--notion=TNE",
    ]
    for by, rows in (("traveller", 16), ("matching", 8)):
        assert ctg(*words, "--by", by, "-o", "out.csv", "--certificate", by).status == 0
        assert len(pandas.read_csv("out.csv")) == rows
    answer = ctg("recheck", "matching")
    assert (
        answer.status == 0
        and "tariff[discount=0.5,per_km=2]" in answer.out
        and "saved protocol" not in answer.out
    )


@pytest.mark.parametrize("objective", ["profit", "vehicle-km", "sharing"])
def test_an_objectives_value_is_the_tables_column(objective):
    town = ctgtheory.pool(TOWN / "trips.csv", TOWN / "edges.csv", capacity=2)
    found = ctgtheory.analyse(town, "tariff[per_km=1.5,discount=0.1]", "RUE", objective=objective, jobs=1)
    *_, best, worst = (row[objective.replace("-", "_")] for row in rows_of(found, "matching"))
    assert (best, worst) == (found.rows[0].best.value, found.rows[0].worst.value) and best != worst


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "per_km has no value"),
        ({"per_km": 1}, "no column 'direct_costs'"),
        ({"per_km": "one"}, "must be numbers"),
        ({"per_km": 1, "discount": 20}, "cannot be above 1"),
    ],
)
def test_an_error_of_the_tariff_names_it_and_no_file(settings, cause):
    with pytest.raises(ctgtheory.InputError, match=f"^tariff: .*{cause}"):
        ctgtheory.shares(ctgtheory.Game.from_costs({"A": 1}), as_protocol("tariff", **settings))
