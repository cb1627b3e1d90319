import json
import pickle
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgtheory.files import game_text
from tests.cases import ROOT

TABLE = "group,cost,Income (€),note,minutes,size\nA,4,30,x,10,1\nB,5,50.5,y,20,1\nB A,6,,z,25 12,2\n"


def test_further_numeric_columns_are_data():
    game = ctg.loads(TABLE)
    assert game.data == {
        "Income (€)": {"A": 30, "B": Fraction("50.5")},
        "minutes": {"A": 10, "B": 20},
        "size": {"A": 1, "B": 1},
    }
    assert game.datum("A", "income", ("A", "B")) == 30 and game.datum("A", "size", ("A", "B")) == 1
    assert [game.datum(i, "minutes", ("A", "B")) for i in "AB"] == [12, 25]


def test_a_number_on_which_all_rows_agree_is_the_travellers_own():
    game = ctg.loads("group,cost,km\nA,4,\nB,5,\nC,5,\nA B,6,1 2\nA C,6,1 3\nB C,6,9 3\n")
    assert game.data == {"km": {"A": 1, "C": 3}}
    with pytest.raises(ctg.InputError, match="'km' has no number for traveller 'B'"):
        game.datum("B", "km")


def test_data_may_have_spaces_between_thousands():
    assert ctg.loads("group,cost,income\nA,4,50 000\n").datum("A", "income") == 50000


def test_a_column_that_numbers_the_rows_does_not_make_equal_rows_differ():
    assert ctg.loads("row,group,cost\n1,A,4\n2,A,4\n") == ctg.Game.from_costs({"A": 4})


def test_a_missing_column_is_named():
    with pytest.raises(ctg.InputError, match="no column 'age'.*minutes"):
        ctg.loads(TABLE).datum("A", "age")


def test_data_is_kept():
    game = ctg.loads(TABLE)
    for format in ("csv", "json"):
        assert ctg.loads(game_text(game, format)) == game
    assert pickle.loads(pickle.dumps(game)).data == ctg.shares(game, "equal").as_game().data == game.data
    assert game.restricted(["B"]).data["minutes"] == {"B": 20}
    assert game != game.with_data({"minutes": {"A": 11}})


def test_a_game_is_written_in_the_first_version_that_holds_it():
    games = ctg.example("three-travellers"), ctg.loads(TABLE), ctg.random_city(5)
    assert [json.loads(game_text(game))["version"] for game in games] == [1, 2, 3]


def test_data_in_json_and_from_python():
    expected = ctg.Game.from_costs({"A": 4}, data={"age": {"A": 7}, "distance": {"A": 2}})
    assert expected.data == {"age": {"A": 7}, "distance": {"A": 2}}
    assert (
        ctg.loads('{"groups": [{"members": "A", "cost": 4, "age": 7, "distance": 2, "x": "y"}]}') == expected
    )
    by_column = '{"groups": [{"members": "A", "cost": 4}], "data": {"age": {"A": 7}, "distance": {"A": 2}}}'
    assert ctg.loads(by_column) == expected
    for data in ({"age": {"Z": 1}}, {"cost": {"A": 1}}, {"age": {"A": "old"}}):
        with pytest.raises(ctg.InputError):
            ctg.Game.from_costs({"A": 4}, data=data)


def test_routes_supply_distance_time_and_direct_cost():
    game = ctg.load(ROOT / "examples/exmas/rides.csv")
    columns = ("distance", "direct_time", "direct_cost")
    assert [game.datum("0", column) for column in columns] == [Fraction("4.8"), 600, Fraction("1.5")]
    assert game.datum("0", "direct_costs", ("0", "1")) == Fraction(9 * 660, 3600)
    assert ctg.loads(game_text(ctg.random_city(5), "csv")).data.keys() >= set(columns)
