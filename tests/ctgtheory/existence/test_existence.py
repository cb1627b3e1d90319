import copy
import csv
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.existence import backtracking, cnf, decide, polynomial, sat
from ctgtheory.existence.pairs import PairGame
from proofs_check.strategies import games, games_with_shares, roommate_lists
from reductions import X3C_TO_RSIE, random_x3c
from reductions.roommates import is_stable
from reductions.under_protocols import SUBGROUP_GADGET
from tests import naive
from tests.cases import PROTOCOLS, priced_games

CYCLE = ctg.example("cycle")
NOTIONS = st.sampled_from([*naive.COMBINED, "TSE", "RSIE"])


def agrees(game, protocol, notion, engine):
    stable, answer = (
        naive.equilibria(game, protocol, notion),
        ctg.exists(game, notion, protocol, engine=engine),
    )
    assert answer.verdict == ("exists" if stable else "none")
    assert not stable or frozenset(answer.matching) in stable
    return answer


@pytest.mark.parametrize("engine", [engine for engine in ctg.ENGINES if engine != "irving"])
@given(priced_games(), NOTIONS)
def test_every_engine_agrees_with_brute_force(engine, case, notion):
    agrees(*case, notion, engine)


@pytest.mark.parametrize("engine", ["auto", "smt", "backtracking", "brute-force"])
@settings(max_examples=60)
@given(priced_games(), NOTIONS)
def test_counts_and_lists_agree_with_brute_force(engine, case, notion):
    game, protocol = case
    stable = naive.equilibria(game, protocol, notion)
    assert ctg.exists(game, notion, protocol, engine=engine, count=True).count == len(stable)
    assert sorted(map(sorted, ctg.equilibria(game, notion, protocol))) == sorted(map(sorted, stable))


@given(priced_games(), NOTIONS)
def test_probing_changes_no_answer(case, notion):
    with mock.patch.object(sat, "_FEW_VARIABLES", 0):
        agrees(*case, notion, "sat")


def test_the_polynomial_cases_are_all_used_and_right():
    used = set()
    for seed in range(500):
        game = ctg.random_roommates(
            3 + seed % 5, (0.4, 0.6, 1)[seed % 3], (0, 0, 0, 0.3)[seed % 4], seed
        ).game()
        used |= {
            (n, (a := agrees(game, "given", n, "auto")).engine, a.verdict)
            for n in ("TSE", "RSIE", "TSE+RSIE")
        }
    both = [
        (n, e, v)
        for n, e in [("TSE", "irving"), ("RSIE", "short-lists"), ("RSIE", "few-solos")]
        for v in ("exists", "none")
    ]
    assert {*both, ("RSIE", "bipartite", "exists"), ("RSIE", "perfect-matching", "exists")} <= used


@given(games(6, 2, "any") | games(6, 2), st.sampled_from(PROTOCOLS), NOTIONS)
def test_pairs_under_a_protocol(game, protocol, notion):
    agrees(game, protocol, notion, "auto")


def by_squared_ratio(group, cost):
    return {i: cost(group) * cost([i]) / sum(cost([j]) for j in group) ** 2 * cost(group) for i in group}


@settings(max_examples=25)
@given(
    games(5, 4), st.sampled_from(["equal", "residual", "residual-uniform", "by-distance", by_squared_ratio])
)
def test_a_common_ranking_gives_one_greedy_matching_for_all_five_notions(game, protocol):
    game = game.with_data({"distance": {i: int(i) % 3 + 1 for i in game.travellers}})
    answer = ctg.exists(game, "TSE+RUE+RSIE", protocol)
    priced = answer.priced.as_game()
    assert answer.engine == "greedy" or len(game.groups) == len(game.travellers)
    for notion in ("TSE", "RHE", "RUE", "RSIE"):
        assert frozenset(answer.matching) in naive.equilibria(priced, "given", notion)


def test_shares_without_a_common_ranking_are_left_to_a_search():
    answer = ctg.exists(SUBGROUP_GADGET.local_game(), "RSIE", "subgroup")
    assert (answer.verdict, answer.engine) == ("none", "sat")


@given(roommate_lists(7, ties=False))
def test_irving_leaves_its_input_untouched(roommates):
    lists = roommates.ties_broken()
    before = copy.deepcopy(lists)
    assert (ctg.irving(lists) is not None) == bool(naive.equilibria(roommates.game(), "given", "TSE"))
    assert lists == before


def test_irving_agrees_with_sat_on_larger_lists():
    verdicts = set()
    for seed in range(80):
        roommates = ctg.random_roommates(10 + seed % 21, (1, 0.4)[seed % 2], seed=seed)
        pairs = ctg.irving(roommates.ties_broken())
        verdicts.add(pairs is None)
        assert is_stable(roommates, pairs) if pairs else not ctg.exists(roommates.game(), "TSE", engine="sat")
    assert verdicts == {True, False}


def test_ties_go_to_sat_and_the_answer_says_why():
    answer = ctg.exists(ctg.loads("A: B C\nB: C A\nC: {A,B}"), "TSE", engine="irving")
    assert (answer.verdict, answer.engine) == ("exists", "sat")
    assert "NP-complete" in answer.reason


@pytest.mark.parametrize(
    ("text", "matching"),
    [("2\n2\n1\n", "1 2"), ("3\n2\n1\n1 2\n", "1 2 | 3"), ("2\n\n\n", "1 | 2"), ("0\n", "")],
)
@pytest.mark.parametrize("engine", ctg.ENGINES)
def test_degenerate_lists(text, matching, engine):
    assert ctg.show_matching(ctg.exists(ctg.loads(text), "TSE", engine=engine).matching) == matching


def test_the_encoding_is_linear_in_the_game():
    for size in (10, 40):
        game = ctg.random_roommates(size).game()
        assert sum(map(len, cnf.encode(ctg.shares(game), ctg.RSIE).clauses)) < 24 * len(game.groups)


def test_a_broken_encoding_is_a_fault_and_no_verdict():
    def too_weak(priced, notion):
        return cnf.encode(priced, ctg.TNE)

    with mock.patch.object(decide, "encode", too_weak), pytest.raises(ctg.ToolkitFault):
        ctg.exists(CYCLE, "RSIE", engine="sat")


def test_a_proof_cut_short_by_the_solver_is_a_fault():
    game = X3C_TO_RSIE.instance(random_x3c(6, 0))
    with mock.patch("pysat.solvers.Glucose4.get_proof", return_value=[]), pytest.raises(ctg.ToolkitFault):
        ctg.exists(game, "RSIE", engine="sat")


@pytest.mark.parametrize("engine", ["sat", "smt", "cp-sat", "backtracking", "brute-force"])
def test_a_time_out_stops_each_engine(engine):
    game = X3C_TO_RSIE.instance(random_x3c(21, 0))
    answer = ctg.exists(game, "TSE" if engine == "backtracking" else "RSIE", engine=engine, timeout=1)
    assert (answer.verdict, answer.matching) == ("unknown", None)
    with pytest.raises(ValueError, match="unknown"):
        bool(answer)


def test_the_solver_is_never_freed_while_it_runs():
    game = X3C_TO_RSIE.instance(random_x3c(15, 0))
    limits = (0.15 + step / 200 for step in range(0, 20, 2))
    assert {ctg.exists(game, "RSIE", engine="sat", timeout=limit).verdict for limit in limits} == {"unknown"}


@pytest.mark.parametrize("own", [["A", "B"], ["B", "B"], ["B", "C"]])
def test_irving_refuses_what_is_no_list_of_other_agents(own):
    with pytest.raises(ctg.InputError, match="the list of 'A'"):
        ctg.irving({"A": own, "B": ["A"]})
    with pytest.raises(TypeError, match="not Roommates"):
        ctg.irving(ctg.random_roommates(4))


def test_a_count_cut_short_is_unknown():
    answer = ctg.exists(ctg.random_roommates(30).game(), "TNE", count=True, timeout=1)
    assert (answer.verdict, answer.count) == ("unknown", None)


def test_an_explanation_is_minimal():
    unsolvable = (
        g for seed in range(60) if not ctg.exists(g := ctg.random_roommates(9, 0.6, seed=seed).game(), "TSE")
    )
    cores = [ctg.explain(game, "TSE").game for game in unsolvable]
    assert len(cores) > 5
    for core in cores:
        assert not naive.equilibria(core, "given", "TSE")
        assert all(
            naive.equilibria(core.restricted(set(core.travellers) - {i}), "given", "TSE")
            for i in core.travellers
        )


def test_unknown_shares_give_a_game_without_an_equilibrium():
    found = ctg.game_without("RSIE", ["A B", "B C", "C D", "D E", "E A"])
    assert not naive.equilibria(found.game, "given", "RSIE")
    assert ctg.game_without("RUE", ["A B C"]).verdict == "none"


@pytest.mark.parametrize("folder", ["roommates", "roommates-ties"])
def test_published_counts(data, folder):
    lines = list(csv.DictReader((data / folder / "expected.csv").read_text().splitlines()))
    counts = [ctg.exists(ctg.load(data / folder / line["file"]), "TSE", count=True).count for line in lines]
    assert lines and counts == [int(line["stable_matchings"]) for line in lines]


@settings(max_examples=200)
@given(st.one_of(roommate_lists(7).map(lambda lists: lists.game()), games_with_shares(6, 2)))
def test_the_solo_sets_miss_no_equilibrium(game):
    pairs = PairGame(ctg.shares(game))
    sets = set(map(frozenset, pairs.solo_sets()))
    stable = naive.equilibria(game, "given", "RSIE")
    assert {
        frozenset(g[0] for g in matching if len(g) == 1 and g[0] in pairs.graph) for matching in stable
    } <= sets
    assert any(pairs.with_solos(list(solos)) is not None for solos in sets) == bool(stable)


def test_trying_the_solo_sets_agrees_with_sat():
    cases = [ctg.random_roommates(7, 0.8, seed=seed).game() for seed in range(80)]
    with mock.patch.object(polynomial, "_ODD_AND_SLOW", 0):
        found = [ctg.exists(game, "RSIE") for game in cases]
    assert [f.verdict for f in found] == [ctg.exists(game, "RSIE", engine="sat").verdict for game in cases]
    assert any(f.verdict == "none" and "few sets" in f.reason for f in found)


@given(roommate_lists(7, ties=False) | roommate_lists(6))
def test_lists_give_the_answer_of_their_game(roommates):
    direct, built = ctg.exists(roommates, "TSE"), ctg.exists(roommates.game(), "TSE")
    assert (direct.verdict, direct.matching) == (built.verdict, built.matching)
    assert not direct or ctg.check(roommates.game(), direct.matching, notions="TSE")


@pytest.mark.parametrize("pairs", [[], [("A", "C")], [("B", "C")], [("A", "B"), ("A", "C")]])
def test_a_wrong_matching_of_lists_is_a_fault(pairs):
    roommates = ctg.Roommates.of({"A": ["B", "C"], "B": ["A"], "C": ["A"]})
    with mock.patch("ctgtheory.existence.irving.irving", return_value=pairs), pytest.raises(ctg.ToolkitFault):
        ctg.exists(roommates, "TSE")


@pytest.mark.parametrize("planted", [False, True])
def test_counting_settles_an_exact_cover_of_15(planted):
    answer = ctg.exists(X3C_TO_RSIE.instance(random_x3c(15, 15, planted=planted)), "RSIE")
    assert (answer.engine, bool(answer)) == ("backtracking", planted)


def test_sat_takes_over_where_backtracking_runs_out_of_steps():
    with mock.patch.multiple(backtracking, STEPS_TO_TRY=1, FEW_TRAVELLERS=0):
        answer = ctg.exists(X3C_TO_RSIE.instance(random_x3c(9, 9, planted=True)), "RSIE")
    assert (answer.engine, answer.verdict) == ("sat", "exists")
