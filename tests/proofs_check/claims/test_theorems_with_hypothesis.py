"""The paper's three theorems and its merging algorithm, as plain Hypothesis tests.

They use public names only. To test a protocol of your own, copy one and put your function in place of the name.
"""

import pytest
from hypothesis import given

import ctgtheory as ctg
from proofs_check.strategies import games, games_with_shares

GAMES = games(max_travellers=6, capacity=4)


def assert_every_optimum_is(notion, game, protocol):
    for optimum in ctg.optimal_matchings(game):
        assert ctg.check(game, optimum, protocol, notion)


@given(GAMES)
def test_under_externality_every_optimum_is_an_rsie(game):
    assert_every_optimum_is("RSIE", game, "externality")


@given(GAMES)
def test_under_residual_every_optimum_is_a_rue(game):
    assert_every_optimum_is("RUE", game, "residual")


@given(GAMES)
def test_under_subgroup_every_optimum_is_an_rhe_and_a_rue(game):
    assert_every_optimum_is("RHE+RUE", game, "subgroup")


@given(games_with_shares(max_travellers=6, capacity=4))
def test_the_merging_algorithm_ends_in_a_rue(game):
    assert ctg.check(game, ctg.merge_algorithm(game).matching, notions="RUE")


def test_such_a_test_fails_for_the_wrong_protocol_and_shrinks_its_game():
    failing = []

    @given(games(max_travellers=4, capacity=3))
    def under_residual_every_optimum_is_an_rhe(game):
        failing[:] = [game]  # Hypothesis runs the smallest game last
        assert_every_optimum_is("RHE", game, "residual")

    with pytest.raises(AssertionError):
        under_residual_every_optimum_is_an_rhe()
    assert len(failing[0].travellers) == 3
