"""A subgroup that is not listed claims nothing of its own, and whatever rests on it is marked."""

from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgcli.report_findings import findings
from ctgcli.report_planning import Planning
from ctgtheory.files import game_text
from ctgtheory.optimise import study

TABLE = """group,cost,passenger_hours,vehicle_hours,direct_costs
A,10,1,1,2
B,10,1,1,2
C,10,1,1,2
A B C,15,6,2,3 4 5
"""
TIMED = """group,cost,passenger_hours,ride_times,income
A,10,1,3600,7
B,10,1,3600,8
C,10,1,3600,9
A B C,15,6,3600 7200 10800,
"""
PAIR = ("A", "C")


def test_nothing_is_known_of_a_filled_in_pair():
    game = ctg.loads(TABLE)
    assert PAIR in game.filled and PAIR not in game.measures
    assert game.is_filled_in(PAIR) and not game.is_filled_in(("A", "B", "C"))


def test_its_members_are_taken_to_ride_the_larger_groups_route():
    game = ctg.loads(TABLE)
    assumed = game.ride_measures(PAIR)
    assert (assumed.passenger_hours, assumed.vehicle_hours, assumed.direct_costs) == (None, 2, (3, 5))
    assert game.datum("C", "direct_costs", PAIR) == 5  # and not the 2 of her ride alone
    assert "whose route it is taken to ride" in game.warnings()[0]


def test_absent_riders_are_not_among_its_passenger_hours():
    game = ctg.loads(TIMED)
    assert game.ride_measures(PAIR).passenger_hours == 4
    assert game.datum("C", "income", PAIR) == 9


@pytest.mark.parametrize("form", ["csv", "json"])
def test_the_mark_survives_where_the_pair_becomes_a_listed_group(form):
    game = ctg.loads(TABLE)
    for derived in (game.restricted(PAIR), ctg.shares(game, "equal").as_game()):
        saved = ctg.loads(game_text(derived, form))
        assert saved.is_filled_in(PAIR) and not saved.is_filled_in(("A",))
        assert saved.ride_measures(PAIR).passenger_hours is None
        assert saved.datum("C", "direct_costs", PAIR) == 5


def test_a_frame_can_keep_every_column():
    game = ctg.loads("group,cost,vehicle_km,direct_costs,income\nA,4,3,1,7\nB,4,2,1/3,\nA B,6,3.5,1 2,\n")
    assert list(game.to_frame().columns) == ["group", "cost"]
    frame = game.to_frame(all_columns=True)
    assert (
        frame.vehicle_km.tolist() == [3, 2, 3.5] and frame.direct_costs[2] == (1, 2) and frame.income[0] == 7
    )
    exact = game.to_frame(exact=True, all_columns=True)
    assert exact.direct_costs[1] == (Fraction(1, 3),) and ctg.Game.from_frame(exact) == game


def test_a_frame_marks_the_filled_in_rows():
    frame = ctg.loads(TABLE).to_frame(all_columns=True).set_index("group")
    assert frame.filled_in.dropna().index.tolist() == ["A B", "A C", "B C"]
    assert frame.passenger_hours.dropna().index.tolist() == ["A", "B", "C", "A B C"]


def test_the_mark_survives_a_frame_of_costs_alone_and_reaches_the_studys_tables():
    game = ctg.Game.from_costs({"A": 10, "B": 10, "C": 1, "A B C": 15, "C D": 1, "D": 9})
    listed = ctg.Game.from_frame(game.to_frame(all_columns=True))
    assert not listed.filled and listed.has_filled_in and listed.is_filled_in(("A", "B"))
    found = ctg.analyse(listed, "externality", "RUE", jobs=1)
    assert found.optimum.matching == (("A", "B"), ("C", "D"))
    for table in (study.kpi_table(found, "best"), study.coverage_table(found, found.priced[0])):
        assert table.rows[0][table.header.index("filled in")] == "1"
    assert "rests on 1 filled-in ride" in next(findings(found, {}))
    assert "its losses and fares, rest on 1 filled-in ride" in next(Planning(found).sentences())


def test_rates_survive_when_shares_become_the_games_own():
    city = ctg.random_city(3)
    assert ctg.shares(city, "equal").as_game().rates == city.rates != {}
