"""One rule says which column a name stands for: in games, in files and in proofs."""

import pytest

import ctgtheory as ctg
from proofs_check import audit, recheck, save_certificate


def two_columns(group, cost, data):
    factors = {i: data(i, "factor (peak)") * data(i, "factor (night)") for i in group}
    return {i: cost(group) / len(group) * (2 - factors[i]) for i in group}


def one_column(group, cost, data):
    total = sum(data(i, "Income") for i in group)
    return {i: cost(group) * data(i, "income") / total for i in group}


def rebate(group, cost, data):
    return {i: cost(group) * (1 - data(i, "Rebate (part)")) for i in group}


def game_with(data):
    return ctg.Game.from_costs({"A": 4}, data={name: {"A": value} for name, value in data.items()})


def test_brackets_tell_columns_apart_and_may_be_left_out_where_that_is_clear():
    game = game_with({"income (2023)": 3, "income (2024)": 1, "Trip length (km)": 7})
    asked = ["Income(2023)", "income (2024)", "trip-length"]
    assert [game.datum("A", name) for name in asked] == [3, 1, 7]
    with pytest.raises(ctg.InputError, match="could be 'income .2023.' or 'income .2024.'"):
        game.datum("A", "income")
    with pytest.raises(ctg.InputError, match="no column 'income .2025.'"):
        game.datum("A", "income (2025)")


@pytest.mark.parametrize("names", [("Income", "income"), ("distance (peak)", "distance (night)")])
def test_two_names_for_one_column_are_not_merged(names):
    with pytest.raises(ctg.InputError, match="name the same column"):
        game_with(dict(zip(names, (1, 2), strict=True)))


def test_new_values_go_to_the_column_as_the_game_spells_it():
    assert game_with({"Income": 1}).with_data({"income": {"A": 2}}).data == {"Income": {"A": 2}}


def test_a_range_binds_only_the_column_that_it_names(tmp_path):
    found = audit(two_columns, "non-negative", capacity=1, data={"factor (peak)": "0..1"})
    game = found.results[0].counterexample.game
    assert game.datum("1", "factor (peak)") <= 1 < game.datum("1", "factor (night)")
    save_certificate(found, tmp_path)
    assert recheck(tmp_path, protocol=two_columns, cvc5=False)

    both = {"factor (peak)": "0..1", "factor (night)": "0..1"}
    assert audit(two_columns, "non-negative", capacity=1, data=both)
    with pytest.raises(ctg.InputError, match="could be"):
        audit(two_columns, "non-negative", capacity=1, data={"factor": "0..1"})


def test_the_prover_knows_a_column_under_each_of_its_spellings():
    assert audit(one_column, "budget-balanced", capacity=2)
    assert audit(rebate, "non-negative", capacity=2, data={"rebate": "0..1"})
    assert not audit(rebate, "non-negative", capacity=2, data={"rebate": "0..2"})
