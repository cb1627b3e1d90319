"""In the user's own domain, every game lies in it, and no bound is claimed that was not proved for it."""

import math
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgtheory.protocols import as_protocol
from ctgtheory.support.deadline import Deadline
from proofs_check import recheck, save_certificate, worst_case
from proofs_check.prices.bounds import Argument, Excess, LocalProver
from proofs_check.symbolic.own_domains import read_domain
from proofs_check.symbolic.protocol import SymbolicProtocol
from tests.proofs_check.prices.test_any_size import half_fare, naive_price


def saves_at_most_a_quarter(group, cost):
    return 4 * cost(group) >= 3 * sum(cost([i]) for i in group)


def dearer_first(group, cost):
    return len(group) == 1 or cost([group[0]]) >= 2 * cost([group[1]])


def cheaper_first(group, cost):
    return len(group) == 1 or 2 * cost([group[0]]) <= cost([group[1]])


def from_two_to_three(group, cost):
    return 2 <= cost(group) <= 3


def no_triples(group, cost):
    return len(group) < 3


def lies_in(domain, game):
    return all(domain(group, lambda members: game.costs[tuple(members)]) for group in game.groups)


def prover(protocol, notion, capacity, domain):
    symbolic = SymbolicProtocol(as_protocol(protocol), read_domain(domain), Deadline())
    return LocalProver(symbolic, ctg.as_notion(notion), capacity)


@pytest.mark.parametrize(
    ("notion", "travellers", "domain", "ratio"),
    [
        ("RUE", "any", saves_at_most_a_quarter, Fraction(4, 3)),
        ("TSE", 3, from_two_to_three, Fraction(6, 5)),  # no game stays in this domain if it is scaled up
    ],
)
def test_the_price_is_that_of_a_game_in_her_domain(tmp_path, notion, travellers, domain, ratio):
    found = worst_case("equal", notion, travellers, 2, domain=domain)
    assert found.ratio == ratio == naive_price(found.witness.game, "equal", notion)
    assert lies_in(domain, found.witness.game) and domain.__name__ in found.setting
    save_certificate(found, tmp_path)
    assert recheck(tmp_path, domain=domain, cvc5=False)
    assert recheck(tmp_path, cvc5=False).verdict == "unknown"
    assert recheck(tmp_path, domain=no_triples, cvc5=False).verdict == "invalid"


@pytest.mark.parametrize("domain", [dearer_first, cheaper_first])
def test_no_argument_renumbers_the_members_if_the_domain_depends_on_their_order(domain):
    for argument in (Argument.ORDER, Argument.SAVINGS):
        assert not prover("shapley", "TSE", 2, domain).applies(argument)
        assert prover("shapley", "TSE", 2, saves_at_most_a_quarter).applies(argument)
    found = worst_case("shapley", "TSE", "any", 2, domain=domain)
    assert found.ratio == Fraction(5, 4) and lies_in(domain, found.witness.game)


@pytest.mark.parametrize("argument", [Argument.RIDES, Argument.SOLO_RIDERS])
def test_a_size_of_ride_that_the_domain_lacks_does_not_prove_every_bound(argument):
    assert isinstance(prover(half_fare, "TNE", 3, no_triples).attempt(argument, Fraction(3)), Excess)


def test_a_domain_without_shared_groups_is_not_proved_to_have_the_price_one():
    found = worst_case("equal", "TSE", "any", 2, domain=lambda group, cost: len(group) == 1)
    assert found.verdict == "unknown" and "admits no shared group" in found.reason


def test_a_domain_without_a_formula_gets_a_lower_bound_only():
    def small_roots(group, cost):
        return math.sqrt(cost(group)) <= 10

    found = worst_case("equal", "TSE", "any", 2, domain=small_roots)
    assert (found.lower, found.upper) == (Fraction(3, 2), None) and lies_in(small_roots, found.witness.game)


def test_a_game_outside_her_domain_is_refused():
    game = ctg.Game.from_costs({"1": 2, "2": 2, "1 2": 2})
    with pytest.raises(ctg.InputError, match="saves_at_most_a_quarter"):
        worst_case("equal", "TSE", "any", 2, domain=saves_at_most_a_quarter, game=game)


NEAR = """
from ctgtheory import Move, per_group

@per_group
def near(group, alpha=1.1):
    yield Move([group], gain=group, better=lambda new, old: alpha * new < old)
"""


def test_a_setting_reaches_the_notion_and_the_answer_names_its_value(ctg, tmp_path):
    (tmp_path / "mine.py").write_text(NEAR)
    asked = ["worst-case", "--protocol", "equal", "--notion", "mine.py:near", "--travellers", "any"]
    asked += ["--capacity", 2]
    assert "proved: 33/20" in (shown := ctg(*asked).out) and "alpha = 1.1" in shown
    assert "proved: 9/5" in ctg(*asked, "--set", "alpha=1.2").out
    assert "one value for alpha" in ctg(*asked, "--set", "alpha=1..2").err
