"""Version 3 of the JSON game adds km, rates and limits. Earlier files open as they did."""

import json
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgtheory.files import game_text
from tests.cases import ROOT

SAVED = ROOT / "tests" / "saved"


def test_a_pooled_game_of_version_2_opens_whole_and_is_written_as_it_was():
    game = ctg.load(SAVED / "game-2.json")
    assert json.loads(game_text(game)) == json.loads((SAVED / "game-2.json").read_text())
    assert not game.rates and game.ride_measures(("A", "B")).vehicle_km is None


@pytest.mark.parametrize("name", ["game-2-own-km.json", "game-2-own-km.csv"])
def test_a_users_own_column_called_vehicle_km_is_still_her_data(name):
    game = ctg.load(SAVED / name)
    for opened in (game, ctg.loads(game_text(game, "json")), ctg.loads(game_text(game, "csv"))):
        assert opened.datum("B", "vehicle_km") == 2
        assert opened.datum("B", "vehicle_km", ("A", "B")) == Fraction("3.5")


def test_rates_and_limits_are_saved_and_kept():
    game = ctg.random_city(6, wait=90, rates=ctg.RideRates(km_cost="1/3"))
    assert json.loads(game_text(game))["rates"]["km_cost"] == "1/3"
    for derived in (ctg.loads(game_text(game)), game.restricted("12"), game.with_data({"age": {"1": 30}})):
        assert (derived.rates["km_cost"], derived.limits["wait"]) == (Fraction(1, 3), 90)
        assert derived.limits["start"] == "earliest"


def test_before_version_3_a_key_called_rates_meant_nothing():
    document = {"format": "ctg-game", "version": 1, "rates": [1], "groups": [{"members": ["A"], "cost": 1}]}
    assert not ctg.load(document).rates
    with pytest.raises(ctg.InputError, match='"rates" must be an object'):
        ctg.load(document | {"version": 3})


def test_a_field_of_numbers_that_is_not_read_is_named():
    groups = [
        {"members": ["A"], "cost": 2, "distance (km)": 3, "colour": "red"},
        {"members": ["B"], "cost": 2, "age": 30},
        {"members": ["A", "B"], "cost": 3, "age": [1, 2, 3]},
    ]
    first, second = ctg.load({"groups": groups}).warnings()
    assert "'distance (km)' of group 1" in first and "'age' of group 3" in second
