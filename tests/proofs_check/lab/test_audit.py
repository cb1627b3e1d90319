import math
import random
import re
import runpy
from fractions import Fraction

import numpy
import pytest
import z3
from hypothesis import given, settings

import ctgtheory as ctg
from ctgtheory.games.domains import MONOTONE
from ctgtheory.protocols import as_protocol, equal, externality, greatest, residual_uniform
from ctgtheory.support.deadline import Deadline
from proofs_check import assert_property, audit, closed_form
from proofs_check.lab import questions
from proofs_check.sampling import sample
from proofs_check.strategies import games
from proofs_check.symbolic.protocol import SymbolicProtocol, unknown_cost
from proofs_check.symbolic.shapes import shapes
from tests import naive
from tests.cases import ROOT

EXAMPLES = str(ROOT / "examples" / "protocols.py")
TABLE = {  # the fewest travellers with which some optimum is no equilibrium
    "externality": [None, 3, 3, 3, None],
    "residual": [None, 3, 3, None, 3],
    "residual-uniform": [None, 3, 3, None, 4],
    "subgroup": [None, 3, None, None, 3],
    "equal": [2, 2, 2, 2, 2],
}


def one(protocol, name, **options):
    """By the prover alone, unless random games are asked for."""
    return audit(protocol, name, **{"examples": 0} | options).results[0]


def optimum_is_broken(game, pays, notion):
    every = naive.matchings(game)
    least = min(naive.cost(game, matching) for matching in every)
    return any(
        naive.cost(game, m) == least and not naive.is_equilibrium(game, pays, m, notion) for m in every
    )


@pytest.mark.parametrize("protocol", TABLE)
def test_the_table_of_protocols_by_notions(protocol):
    found = audit(protocol, [f"optimum-is-{notion}" for notion in naive.NOTIONS], examples=20)
    for result, notion, fewest in zip(found.results, naive.NOTIONS, TABLE[protocol], strict=True):
        assert result.verdict == ("refuted" if fewest else "proved")
        if fewest:
            game = result.counterexample.game
            assert len(game.travellers) == fewest and game.is_monotone and game.scale == 1
            assert optimum_is_broken(game, naive.share_table(game, protocol), notion)


@pytest.mark.parametrize(
    ("protocol", "notion", "capacity"),
    [("externality", "RSIE", 6), ("residual", "RUE", 6), ("subgroup", "RUE", 4)],
)
def test_the_papers_theorems_at_higher_capacity(protocol, notion, capacity):
    result = one(protocol, f"optimum-is-{notion}", capacity=capacity)
    assert (result.verdict, result.travellers) == ("proved", None)
    assert f"capacity {capacity}" in result.scope


def test_a_fault_on_one_unlikely_linear_combination_is_found():
    def nearly(group, cost):
        shares = externality(group, cost)
        if len(group) == 3 and 7 * cost(group) == 11 * cost(group[:1]) + 13 * cost(group[1:2]) + 1009:
            shares[group[0]] += 10**6
        return shares

    game = one(nearly, "optimum-is-RSIE").counterexample.game
    assert 7 * game.cost("1 2 3") == 11 * game.cost("1") + 13 * game.cost("2") + 1009


@pytest.mark.parametrize("place", range(4))
def test_a_fault_at_one_place_in_the_order_is_found(place):
    def nearly(group, cost):
        return {
            i: share - (len(group) == 4 and i == group[place])
            for i, share in externality(group, cost).items()
        }

    assert [one(nearly, "optimum-is-RSIE", capacity=k).verdict for k in (3, 4)] == ["proved", "refuted"]


def test_a_fault_on_one_of_many_branches_is_found():
    def nearly(group, cost):
        order = sorted(group, key=lambda i: cost([i]))
        return equal(group, cost) | ({group[0]: 0} if list(map(group.index, order)) == [2, 0, 3, 1] else {})

    result = one(nearly, "budget-balanced", capacity=4)
    assert result.verdict == "refuted" and len(result.counterexample.game.travellers) == 4


def random_protocol(seed):
    """A mixture of sound protocols, with branches and favours that depend on size, order and costs."""
    chance = random.Random(seed)
    weights = [chance.choice([0, 0, 1, 2]) for _ in range(3)]
    mix, extra = Fraction(chance.choice([0, 0, 1, 2, 2]), 2), chance.choice([0, 0, 0, 1, -1])
    size, place, pick, factor = (
        chance.randint(2, 3),
        chance.randint(0, 1),
        chance.choice([min, max]),
        chance.randint(1, 3),
    )
    split = ctg.residual_family(lambda group, cost: dict(zip(group, weights, strict=False)))

    def protocol(group, cost):
        first, second = externality(group, cost), split(group, cost)
        shares = {i: mix * first[i] + (1 - mix) * second[i] for i in group}
        if len(group) == size and cost(group) > factor * cost([group[place]]):
            shares[pick(group, key=lambda i: cost([i]))] += extra
        return shares

    return protocol


@pytest.mark.parametrize("seeds", [range(start, 12, 2) for start in range(2)])
def test_no_proved_protocol_fails_on_a_random_game(seeds):
    drawn, verdicts = sample(games(5), 80, seeds[0]), []
    for protocol in map(random_protocol, seeds):
        tables = [
            (g, {(i, h): p.of(i, h) for h in g.groups for i in h})
            for g in drawn
            for p in [ctg.shares(g, protocol)]
        ]
        for notion in naive.NOTIONS:
            result = one(protocol, f"optimum-is-{notion}", capacity=2 if notion == "TSE" else 3)
            failing = [
                g
                for g, pays in tables
                if (notion != "TSE" or g.capacity < 3) and optimum_is_broken(g, pays, notion)
            ]
            verdicts.append(result.verdict)
            if result.verdict == "proved":
                assert not failing
            else:
                assert all(len(result.counterexample.game.travellers) <= len(g.travellers) for g in failing)
    assert min(verdicts.count("proved"), verdicts.count("refuted")) >= 3


@pytest.mark.parametrize("notion", ctg.NOTIONS)
def test_the_shapes_cover_every_move_in_every_order(notion):
    def seen_by_a_protocol(matching, move):
        touched = (g for g in matching if not set(g).isdisjoint(move.target))
        seats = frozenset(
            tuple(move.target.index(i) if i in move.target else None for i in g) for g in touched
        )
        return move.kind, seats, tuple(map(move.target.index, move.movers))

    game = ctg.random_game(6, 3, density=1)
    met = {
        seen_by_a_protocol(matching, move)
        for matching in ctg.all_matchings(game)
        for move in notion.moves(game.groups)
        if move.target not in matching and all(host in matching for host in move.hosts)
    }
    assert met == {seen_by_a_protocol(shape.matching, shape.move) for shape in shapes(notion, 3, 6)}


@pytest.fixture(scope="module")
def subgroup_branches():
    return SymbolicProtocol(as_protocol("subgroup"), MONOTONE, Deadline()).branches(3)


@settings(max_examples=60)
@given(games(3, min_travellers=3).filter(lambda game: game.capacity == 3))
def test_all_costs_lie_on_exactly_one_branch_which_has_their_shares(subgroup_branches, game):
    def value(term):
        return z3.simplify(
            z3.substitute(term, *((unknown_cost(g), z3.RealVal(c)) for g, c in game.costs.items()))
        )

    (shares,) = (shares for condition, shares in subgroup_branches if z3.is_true(value(condition)))
    assert [value(share).as_fraction() for share in shares] == list(
        ctg.shares(game, "subgroup")["1 2 3"].values()
    )


def test_a_contradictory_premise_is_a_fault_and_no_proof(monkeypatch):
    monkeypatch.setattr(questions, "_is_optimal", lambda *_: [z3.BoolVal(False)])
    with pytest.raises(ctg.ToolkitFault, match="not satisfiable"):
        one("equal", "optimum-is-TNE")


def test_plain_python_runs_on_unknowns():
    def plain(group, cost):
        dearest, *others = sorted(group, key=lambda i: -cost([i]))
        each = min(max(cost(group) - cost([dearest]), 0), cost(group)) * Fraction(1, 4) if others else 0
        return {dearest: cost(group) - sum(abs(each) ** 1 for _ in others)} | dict.fromkeys(others, each)

    assert one(plain, "budget-balanced").verdict == "proved"


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda x: x + 0 * int(float(x)), "float"),
        (lambda x: math.sqrt(x) ** 2, "float"),
        (lambda x: x + 0 * int(numpy.sqrt(numpy.array([x], dtype=float))[0]), "float"),
        (lambda x: {x: x}[x], "key"),
        (lambda x: x + 1 if type(x).__name__ == "Unknown" else x, "differently"),
    ],
)
def test_a_function_that_needs_numbers_is_tested_at_best(spoil, reason):
    def protocol(group, cost):
        return {i: spoil(cost(group)) / len(group) for i in group}

    result = one(protocol, "budget-balanced", examples=20, seed=5)
    assert result.verdict == "tested" and reason in result.reason
    assert "20 random games, seed 5" in result.scope


def test_catching_the_refusal_wins_no_proof():
    def protocol(group, cost):
        try:
            rounded = round(float(cost(group)))
        except BaseException:
            rounded = cost(group)
        return dict.fromkeys(group, Fraction(1, len(group)) * rounded)

    assert one(protocol, "budget-balanced").verdict == "unknown"
    assert len(one(protocol, "budget-balanced", examples=100).counterexample.game.travellers) == 1


def test_a_possible_division_by_zero_is_a_finding():
    found = audit(f"{EXAMPLES}:by_saving", ["well-defined", "budget-balanced"], capacity=2, examples=30)
    assert [result.verdict for result in found.results] == ["refuted", "tested"]
    assert "ZeroDivisionError" in found["well-defined"].counterexample.story
    assert re.search(r"line \d+.*ZeroDivisionError", found["budget-balanced"].reason)


def test_a_rare_exception_is_reported_with_its_costs():
    def protocol(group, cost):
        if cost(group) == 123457:
            raise KeyError
        return equal(group, cost)

    with pytest.raises(ctg.ProtocolError, match=r"line \d+: for the group \{1\}.*KeyError.*123457"):
        one(protocol, "budget-balanced")


def test_a_function_that_never_ends_is_unknown():
    def protocol(group, cost):
        while True:
            pass

    assert one(protocol, "budget-balanced", examples=5, timeout=0.3).verdict == "unknown"


@pytest.mark.parametrize(
    ("protocol", "name", "domain", "verdict"),
    [
        ("externality", "non-negative", "monotone", "proved"),
        ("externality", "non-negative", "positive", "refuted"),
        ("externality", "overcharging", "monotone", "refuted"),
        ("overcharging", "overcharging", "monotone", "proved"),
        ("overcharging", "budget-balanced", "monotone", "refuted"),
        ("residual", "residual", "non-negative", "proved"),
        ("residual", "residual", "any", "refuted"),
        ("equal", "residual", "monotone", "refuted"),
        ("leader", "symmetric", "monotone", "refuted"),
        ("residual", "symmetric", "monotone", "proved"),
        ("equal", "pos-1-TNE", "monotone", "refuted"),
        ("leader", "RSIE-exists", "monotone", "refuted"),
        (f"{EXAMPLES}:shapley", "budget-balanced", "any", "proved"),
    ],
)
def test_properties(protocol, name, domain, verdict):
    assert one(protocol, name, domain=domain).verdict == verdict


def test_a_proof_without_locality_says_how_far_it_goes():
    results = [one("residual-uniform", "pos-1-RSIE", travellers=most) for most in (3, 4)]
    assert [(result.verdict, result.travellers) for result in results] == [("proved", 3), ("refuted", None)]
    assert "ONLY up to 3 travellers" in results[0].scope


def test_one_call_asserts_a_property():
    assert assert_property(residual_uniform, "optimum-is-RUE", capacity=2).verdict == "proved"
    with pytest.raises(AssertionError, match="(?s)refuted.*leaves .* to ride alone"):
        assert_property(equal, "optimum-is-TNE")
    with pytest.raises(AssertionError, match="only tested"):
        assert_property(lambda group, cost: dict.fromkeys(group, math.sqrt(cost(group))), "non-negative")
    with pytest.raises(AssertionError, match="only proved"):
        assert_property(externality, "pos-1-RUE")


def test_sympy_proves_the_identities_that_hold_and_no_others():
    def with_helper(group, cost):
        return {i: greatest(cost([i]), cost(group) / len(group)) for i in group}

    forms = [closed_form(protocol) for protocol in ("externality", "residual", "subgroup", with_helper)]
    assert [form.is_budget_balanced for form in forms] == [False, True, True, False]
    assert [form.mover_gains_what_system_gains for form in forms] == [True, False, False, False]


def test_the_manuals_table_of_rules_is_what_its_command_prints():
    table = runpy.run_path(str(ROOT / "examples" / "rule_table.py"))
    for row in table["row"], table["row_of_axioms"]:
        assert row("flat_discount") in (ROOT / "docs" / "protocols.md").read_text()
