import inspect
import pickle
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.support.exact import exact, show
from proofs_check.strategies import games_with_shares
from tests import naive
from tests.cases import any_costs


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("9.24", Fraction(231, 25)),
        (0.1, Fraction(1, 10)),
        ("1e3", 1000),
        (0.1 + 0.2, Fraction("0.30000000000000004")),
    ],
)
def test_numbers_are_read_exactly(written, meant):
    assert exact(written) == meant


@pytest.mark.parametrize("bad", ["", "x", "1/0", float("nan"), float("inf"), True, None, "1e999999999"])
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(ctg.InputError):
        exact(bad)


@given(st.fractions())
def test_shown_numbers_read_back(value):
    assert Fraction(show(value)) == value


@given(any_costs(), st.randoms())
def test_closure_takes_the_cheapest_listed_superset_whatever_the_order(game, random):
    listed = [(g, c) for g, c in game.costs.items() if len(g) == 1 or random.random() < 0.5]
    closed = ctg.Game.from_costs(dict(listed))
    assert set(closed.groups) == {part for group, _ in listed for part in naive.subsets(group)}
    assert closed.filled == set(closed.groups) - set(dict(listed))
    for group in closed.filled:
        assert closed.costs[group] == min(cost for other, cost in listed if set(group) <= set(other))
    random.shuffle(listed)
    assert ctg.Game.from_costs({group[::-1]: cost for group, cost in listed}) == closed


def test_a_filled_group_is_worse_than_alone_under_given_shares():
    game = ctg.Game.from_shares({"1": [5], "2": [5], "3": [5], "1 2 3": [1, 1, 1]})
    assert all(share > 5 for share in ctg.shares(game)["1 2"].values())
    assert "3 missing subgroups" in game.warnings()[0]


def test_travellers_are_ordered_by_value():
    assert ctg.Game.from_costs({"10": 1, "b": 1, "2": 1}).travellers == ("2", "10", "b")


def test_a_traveller_needs_a_solo_cost():
    with pytest.raises(ctg.InputError, match="traveller 2 has no solo cost"):
        ctg.Game.from_costs({"1": 1, "1 2": 2})


def test_costs_that_are_not_monotone_stay_and_warn():
    game = ctg.Game.from_costs({"1": 5, "2": 5, "1 2": 4})
    assert game.cost("1 2") == 4
    assert "not monotone" in game.warnings()[0]


def test_games_are_immutable_values():
    game = ctg.example("three-travellers")
    with pytest.raises(TypeError):
        game.costs["1",] = 0
    with pytest.raises(AttributeError):
        game.travellers = ()
    assert {game} == {pickle.loads(pickle.dumps(game))}


@given(any_costs(6))
def test_matchings_are_listed_once_each(game):
    listed = list(map(frozenset, ctg.all_matchings(game)))
    assert len(listed) == len(set(listed))
    assert set(listed) == set(naive.matchings(game))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A B", "no group holds C"),
        ("A B | B C", "two groups"),
        ("A B C", "not a feasible"),
        ("Z", "no traveller"),
    ],
)
def test_what_is_no_partition_is_refused(text, cause):
    with pytest.raises(ctg.InputError, match=cause):
        ctg.as_matching(ctg.example("cycle"), text)


@given(games_with_shares())
def test_networkx_gives_the_game_back(game):
    assert ctg.from_networkx(ctg.to_networkx(game)) == game


def test_a_graph_without_costs_is_refused():
    with pytest.raises(ctg.InputError, match="no attribute 'cost'"):
        ctg.from_networkx(nx.path_graph(2))


def test_generators_follow_their_seed():
    for generate in (ctg.random_game, ctg.random_roommates, ctg.random_city):
        assert generate(30, seed=1) == generate(30, seed=1) != generate(30, seed=2)


def test_random_games_are_monotone_with_savings_and_losses():
    game = ctg.random_game(12, ties=0.5)
    residuals = [cost - game.total(zip(group)) for group, cost in game.costs.items()]
    assert game.is_monotone
    assert min(residuals) < 0 < max(residuals)


def test_a_city_resembles_the_papers_batch():
    game = ctg.random_city()
    assert (len(game.travellers), game.capacity) == (400, 4)
    assert 1800 < len(game.groups) < 2800
    solo = game.measures["1",]
    assert game.cost("1") == 9 * solo.passenger_hours + solo.vehicle_hours * 3600 * 8 / 1000 + 1


def test_a_notebook_shows_only_the_start_of_a_long_table():
    shown = ctg.Game.from_costs({str(n): 1 for n in range(250)})._repr_html_()
    assert "{199}" in shown and "{200}" not in shown and "50 more rows" in shown


def taking_a_game():
    functions = filter(inspect.isfunction, map(vars(ctg).get, ctg.__all__))
    return [
        function for function in functions if next(iter(inspect.signature(function).parameters)) == "game"
    ]


@pytest.mark.parametrize("function", taking_a_game())
def test_a_path_or_lists_in_place_of_a_game_is_named_as_the_mistake(function, tmp_path):
    others = {"matching": "1", "protocol": "equal", "notion": "TSE", "path": tmp_path / "game.csv"}
    needed = {name: others[name] for name in inspect.signature(function).parameters if name in others}
    for wrong in ["rides.csv"] if function is ctg.exists else ["rides.csv", ctg.random_roommates(4)]:
        with pytest.raises(TypeError, match=f"expected a Game, not {type(wrong).__name__}"):
            list(function(wrong, **needed))


def test_a_list_in_place_of_a_notion_is_named_as_the_mistake():
    with pytest.raises(TypeError, match="expected one notion"):
        ctg.exists(ctg.example("cycle"), ["TSE", "RSIE"])


def test_only_a_small_game_is_printed_whole():
    small, large = (ctg.Game.from_costs({(n,): n for n in range(size)}) for size in (40, 4000))
    assert str(small) == str(small.table())
    assert len(str(large).splitlines()) < 20 and all(part in str(large) for part in ("4000 groups", "{3999}"))
