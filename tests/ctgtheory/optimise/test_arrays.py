import subprocess
import sys
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.notions.conditions import Condition
from ctgtheory.optimise import large_parts
from ctgtheory.optimise.arrays import equilibria, narrowing
from ctgtheory.optimise.arrays.choice import Choice
from ctgtheory.optimise.arrays.conditions import as_arrays
from ctgtheory.optimise.arrays.equilibria import Equilibria
from ctgtheory.optimise.arrays.numbering import Numbering, Ranking
from ctgtheory.optimise.arrays.parts import parts_of
from tests import naive
from tests.cases import priced_games
from tests.ctgtheory.optimise.routes import by_route


def choice_of(game, protocol, notion):
    return Equilibria(Ranking(Numbering(game), ctg.shares(game, protocol))).choice(ctg.as_notion(notion))


def meets(rows, rides):
    def count(row):
        return sum(rides[n] if n >= 0 else not rides[~n] for n in row)

    return (
        all(count(row) == 1 for row in rows.exactly_one)
        and all(count(row) <= 1 for row in rows.at_most_one)
        and all(count(row) >= 1 for row in rows.at_least_one)
    )


@settings(max_examples=150)
@given(priced_games(5), st.sampled_from(naive.COMBINED), st.sampled_from([1, narrowing.MOST_ROUNDS]))
def test_a_choice_and_its_rows_hold_exactly_the_equilibria(case, notion, rounds):
    game, protocol = case
    stable = naive.equilibria(game, protocol, notion)
    with mock.patch.object(narrowing, "MOST_ROUNDS", rounds):
        choice = choice_of(game, protocol, notion)
    if choice is None:
        assert not stable
        return
    each_kind_of_rows = [large_parts.rows_of(choice)]
    with mock.patch.object(large_parts, "MOST_GROUPS_TO_WIDEN", 0):
        each_kind_of_rows.append(large_parts.rows_of(choice))
    for matching in naive.matchings(game):
        rides = np.array([game.groups[number] in matching for number in choice.groups], bool)
        assert choice.admits(rides) == (matching in stable)
        for rows in each_kind_of_rows:
            assert meets(rows, rides) == (matching in stable)


@pytest.mark.parametrize("most_to_widen", [0, large_parts.MOST_GROUPS_TO_WIDEN])
def test_conditions_that_narrowing_has_not_seen_are_neither_lost_nor_widened(most_to_widen):
    game = ctg.Game.from_costs({"1": 4, "2": 4, "3": 4, "4": 4, "1 2": 6, "2 3": 6, "3 4": 6, "1 4": 7})
    ranking = Ranking(Numbering(game), ctg.shares(game, "equal"))
    never_content = Condition((("1", "4"),), ("2",), (range(0),))
    always_content = Condition((("1",),), ("2",), (range(2),))
    join = Condition((("1", "2"),), ("3",), (range(1),))
    choice = Choice.meeting(ranking, as_arrays(ranking, [never_content, always_content, join]))
    with by_route("solver"), mock.patch.object(large_parts, "MOST_GROUPS_TO_WIDEN", most_to_widen):
        (part,) = parts_of(choice).large
        rows = large_parts.rows_of(part)
    for matching in naive.matchings(game):
        is_allowed = ("1", "4") not in matching and not {("1", "2"), ("3",)} <= matching
        assert meets(rows, [group in matching for group in game.groups]) == is_allowed


def test_no_float_decides_a_rank():
    dust, huge = Fraction(1, 10**40), Fraction(10**350)
    paid = {
        "A": [huge + 1],
        "A B": [huge, 1],
        "A C": [1 + dust, 1],
        "A D": [1, 1],
        "A E": [Fraction(3, 3), 1],
    }
    game = ctg.Game.from_shares(paid | {name: [2] for name in "BCDE"})
    numbering = Numbering(game)
    ranking = Ranking(numbering, ctg.shares(game))
    seats = [numbering.first_seat[numbering.number_of[game.group(group)]] for group in paid]
    assert ranking.better[seats].tolist() == [4, 3, 2, 0, 0]
    assert ranking.as_good[seats].tolist() == [5, 4, 3, 2, 2]


def test_a_chain_of_deductions_past_the_last_round_is_left_to_the_solver():
    # Each pair is cheaper than the next, so the only TSE pairs off the line from its start.
    costs = {(str(n),): 1000 for n in range(60)} | {(str(n), str(n + 1)): 1001 + n for n in range(59)}
    game = ctg.Game.from_costs(costs)
    assert not parts_of(choice_of(game, "equal", "TSE")).large
    with mock.patch.object(narrowing, "MOST_ROUNDS", 2):
        assert parts_of(choice_of(game, "equal", "TSE")).large
        (row,) = ctg.analyse(game, "equal", "TSE").rows
    assert row.best.matching == row.worst.matching == tuple((str(n), str(n + 1)) for n in range(0, 60, 2))


def test_games_side_by_side_fall_into_parts_and_add_up():
    towns = [ctg.random_game(size, 3, 0.7, seed=size) for size in (1, 3, 4, 7, 7, 6)]
    costs = {}
    for number, town in enumerate(towns):
        costs |= {tuple(f"{i}-{number}" for i in group): cost for group, cost in town.costs.items()}
    game = ctg.Game.from_costs(costs)
    parts = parts_of(choice_of(game, "residual", "RUE"))
    assert parts.fixed and parts.small and len(parts.large) > 1
    each = [ctg.analyse(town, "residual", ["RUE", "TSE", "RHE"]) for town in towns]
    for place, row in enumerate(ctg.analyse(game, "residual", ["RUE", "TSE", "RHE"]).rows):
        assert row.best.cost == sum(one.rows[place].best.cost for one in each)
        assert row.worst.cost == sum(one.rows[place].worst.cost for one in each)


def test_a_game_without_travellers_has_its_one_matching():
    with by_route("arrays"):
        found = ctg.analyse(ctg.Game.from_costs({}), "equal", objective="sharing")
    assert {(row.best.matching, row.worst.value) for row in found.rows} == {((), 0)}


def test_the_exact_check_catches_wrong_arrays():
    def without_merges(ranking, family, true=equilibria.conditions_of_family):
        return [block for block in true(ranking, family) if block.shape != (2, 0)]

    with (
        mock.patch.object(equilibria, "conditions_of_family", without_merges),
        pytest.raises(ctg.ToolkitFault, match="is no RUE"),
    ):
        ctg.analyse(ctg.random_game(10, 3, 0.8), "residual", "RUE")


def test_a_tiny_games_table_needs_no_numpy():
    program = (
        "import sys, ctgcli.main as m; m.main(['analyse', 'example:cycle']); exit('numpy' in sys.modules)"
    )
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert finished.returncode == 0 and "optimum" in finished.stdout
