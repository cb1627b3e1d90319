from dataclasses import replace

import pytest
from hypothesis import given, settings

import ctgtheory as ctg
import reductions as r
from ctgtheory.files.cells.text import decode
from proofs_check import recheck, save_certificate, strategies
from reductions.cnf import SHORT_CLAUSES, parse_dimacs
from reductions.x3c import exact_covers, parse_x3c

CASES = {
    "x3c to TSE": (r.X3C_TO_TSE, strategies.x3c_instances(3, 9)),
    "x3c to RSIE": (r.X3C_TO_RSIE, strategies.x3c_instances(3, 9)),
    "game to roommates": (r.GAME_TO_ROOMMATES, strategies.games_with_shares(6, 2)),
    "lists' game to roommates": (r.GAME_TO_ROOMMATES, strategies.roommate_lists().map(ctg.Roommates.game)),
    "roommates to game": (r.ROOMMATES_TO_GAME, strategies.roommate_lists()),
    "short clauses": (SHORT_CLAUSES, strategies.formulas()),
    "3sat to RSIE": (r.THREE_SAT_TO_RSIE, strategies.formulas()),
    "3sat to RHE+RUE": (r.THREE_SAT_TO_RHE_RUE, strategies.formulas(3, 3)),
    "x3c to TSE under externality": (r.X3C_TO_EXTERNALITY_TSE, strategies.x3c_instances(3, 6)),
    "x3c to RSIE under subgroup": (r.X3C_TO_SUBGROUP_RSIE, strategies.x3c_instances(3, 6)),
}


@pytest.mark.parametrize("name", CASES)
def test_every_reduction_maps_solutions_both_ways(name):
    reduction, instances = CASES[name]
    mapped = []

    @settings(max_examples=60)
    @given(instances)
    def check(instance):
        checked = r.check_reduction(reduction, instance, 5)
        assert checked.fault is None
        mapped.append(checked.back)

    check()
    assert any(mapped)


@pytest.mark.parametrize(
    ("broken", "fault"),
    [
        ({"forwards": lambda instance, cover: cover}, "maps forwards to no solution"),
        ({"back": lambda instance, matching: matching}, "maps back to no solution"),
        ({"instance": lambda instance: ctg.example("cycle")}, "has none"),
    ],
)
def test_the_check_refuses_a_broken_reduction(broken, fault):
    assert fault in r.check_reduction(replace(r.X3C_TO_TSE, **broken), r.X3C.of(["a b c"])).fault


@pytest.mark.parametrize("notion", ["TSE", "RSIE"])
@pytest.mark.parametrize("planted", [False, True])
def test_twelve_elements_have_one_equilibrium_for_each_cover(notion, planted):
    instance = r.random_x3c(12, 40 if planted else 10, planted=planted, seed=4)
    game = r.X3C_TO_TSE.instance(instance)
    assert game.is_monotone
    assert ctg.exists(game, notion, count=True).count == len(list(exact_covers(instance))) >= planted


def test_x3c_refuses_past_its_limit_and_bad_lines():
    with pytest.raises(ctg.LimitError, match="limit of 90"):
        r.X3C_TO_TSE.instance(r.X3C.of([], range(93)))
    with pytest.raises(ctg.InputError, match="line 2: .* not a triple"):
        parse_x3c(decode("a b c\na b\n", "f"))


@given(strategies.formulas(5, 12))
def test_the_3sat_game_has_strict_lists_of_at_most_three(formula):
    game = r.THREE_SAT_TO_RSIE.instance(formula)
    roommates = ctg.Roommates.from_shares(ctg.shares(game))
    assert roommates.is_strict and game.is_monotone
    assert max(map(len, roommates.lists.values())) <= 3


def test_dimacs_as_it_is_found():
    text = "c a comment\np  cnf 5 4\n 1 -2\n3 0 2 2 -2 0\n0\nc another\n-1 0\n%\n0\n\n"
    assert parse_dimacs(decode(text, "f")) == r.Formula(5, ((1, -2, 3), (2, 2, -2), (), (-1,)))
    with pytest.raises(ctg.InputError, match="declares 4 clauses, and the file has 1"):
        parse_dimacs(decode("p cnf 2 4\n1 2 0\n", "f"))


@pytest.mark.parametrize("name", ["uf20-01", "uf50-01", "uuf50-01"])
def test_satlib_through_the_reduction(data, tmp_path, name):
    formula = r.read_dimacs(data / "dimacs" / f"{name}.cnf")
    answer = ctg.exists(r.THREE_SAT_TO_RSIE.instance(formula), "RSIE", certify=True)
    if name.startswith("uf"):
        assert formula.is_satisfied_by(r.THREE_SAT_TO_RSIE.back(formula, answer.matching))
    else:
        save_certificate(answer, tmp_path)
        assert answer.verdict == "none" and recheck(tmp_path)
