from fractions import Fraction
from itertools import combinations, permutations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.protocols import as_protocol, externality, greatest, residual
from tests import naive
from tests.cases import PROTOCOLS, any_costs, priced_games

THREE = ctg.example("three-travellers")


@pytest.mark.parametrize("protocol", PROTOCOLS)
@given(any_costs(5, 5))
def test_shares_follow_the_papers_formulas(protocol, game):
    priced = ctg.shares(game, protocol)
    assert {(i, g): priced.of(i, g) for g in game.groups for i in g} == naive.share_table(game, protocol)


@given(any_costs(), st.sampled_from([name for name in PROTOCOLS if name != "overcharging"]))
def test_a_built_in_charges_the_same_when_run_as_a_users_function(game, name):
    rule = as_protocol(name).rule
    assert ctg.shares(game, lambda group, cost: rule(group, cost)).paid == ctg.shares(game, name).paid


def test_protocols_run_on_sympy_symbols():
    def cost(members):
        return sympy.Symbol("c" + "".join(sorted(members))) if members else 0

    assert externality(("a", "b"), cost)["a"] == cost("ab") - cost("b")
    assert sympy.simplify(sum(residual(("a", "b"), cost).values())) == cost("ab")


def test_a_helper_never_returns_an_int_that_would_divide_to_a_float():
    assert greatest(Fraction(1, 2), 1) / 3 == Fraction(1, 3)


@given(priced_games())
def test_the_checker_agrees_with_the_definitions(case):
    game, protocol = case
    pays = naive.share_table(game, protocol)
    for matching in naive.matchings(game)[:25]:
        for verdict in ctg.check(game, matching, protocol, naive.COMBINED).verdicts:
            assert verdict.holds == naive.is_equilibrium(game, pays, matching, verdict.notion.name)
            if move := verdict.deviation:
                assert move.after == tuple(pays[i, g] for i in move.target for g in move.forms if i in g)
                assert move.before == tuple(
                    pays[pair] for pair in zip(move.target, move.origins, strict=True)
                )
                assert set(move.origins) <= matching


@given(priced_games())
def test_pruning_and_the_sets_m_and_s(case):
    game, protocol = case
    pays, priced = naive.share_table(game, protocol), ctg.shares(game, protocol)
    feasible = {frozenset(group): group for group in game.groups}
    nash = {g for g in game.groups if all(pays[i, g] <= pays[i, (i,)] for i in g)}
    hermetic = {
        g for g in game.groups if all(any(pays[i, g] <= pays[i, h] for i in h) for h in naive.subsets(g))
    }
    assert set(game.groups) - ctg.pruned_groups(priced, "TNE") == nash
    assert set(game.groups) - ctg.pruned_groups(priced, "RHE") == hermetic
    mergeable, unstable = set(), set()
    for a, b in combinations(nash, 2):
        if set(a).isdisjoint(b) and (union := feasible.get(frozenset(a + b))):
            changes = [pays[i, union] - pays[i, own] for own in (a, b) for i in own]
            if max(changes) <= 0 and min(changes) < 0:
                mergeable.add(frozenset([a, b]))
    for a, b in permutations([(), *game.groups], 2):
        for i in a if set(a).isdisjoint(b) else ():
            union = feasible.get(frozenset([*b, i]))
            if union and pays[i, union] < pays[i, a] and all(pays[j, union] <= pays[j, b] for j in b):
                unstable.add((a, b))
    assert set(map(frozenset, ctg.mergeable_pairs(priced))) == mergeable
    assert ctg.unstable_pairs(priced) == unstable


@given(priced_games(), st.none() | st.integers())
def test_merging_ends_in_a_rue_with_one_step_for_each_group_lost(case, seed):
    game, protocol = case
    run = ctg.merge_algorithm(game, protocol, seed)
    assert frozenset(run.matching) in naive.equilibria(game, protocol, "RUE")
    assert len(run.trace) == len(game.travellers) - len(run.matching)


@given(any_costs())
def test_the_greedy_matching_is_a_tse(game):
    assert frozenset(ctg.greedy_tse(game)) in naive.equilibria(game, "equal", "TSE")


def test_the_residual_family_takes_any_weights():
    second_only = ctg.residual_family(lambda group, cost: {i: int(i == group[-1]) for i in group})
    assert ctg.shares(THREE, second_only)["1 2"] == {"1": 23, "2": 8}
    with pytest.raises(ctg.ProtocolError, match="cannot be negative"):
        ctg.shares(THREE, ctg.residual_family(lambda group, cost: dict.fromkeys(group, -1)))


def test_a_registered_protocol_is_found_by_name():
    @ctg.register
    def flat_fare(group, cost):
        return dict.fromkeys(group, 2)

    assert ctg.shares(THREE, "Flat-Fare")["1 3"] == {"1": 2, "3": 2}


@pytest.mark.parametrize(
    ("body", "cause", "line"),
    [
        ("return {i: 1 / (len(group) - 2) for i in group}", "{1 2} the protocol raised ZeroDivisionError", 3),
        ("return {group[0]: 1}", "{1 2} the protocol gave no share to 2", 2),
        ("return [1]", "returned 1 shares", 2),
        ("return dict.fromkeys(group, None)", "not a number", 2),
        ("return {i: random.random() for i in group}", "not deterministic", 2),
        ("return {i: cost([7]) for i in group}", "this group's members", 3),
        ("raise SystemExit(0)", "raised SystemExit", 3),
        ("return (", "SyntaxError", 3),
    ],
)
def test_a_broken_protocol_is_named_with_its_group_and_line(tmp_path, body, cause, line):
    path = tmp_path / "mine.py"
    path.write_text(f"import random\ndef mine(group, cost):\n    {body}\n")
    with pytest.raises(ctg.ProtocolError) as caught:
        ctg.shares(THREE, f"{path}:mine")
    assert cause in str(caught.value)
    assert (caught.value.path, caught.value.line) == (str(path), line)
