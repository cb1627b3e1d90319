"""Searches that go on where the plain query gets nowhere, and rankings that no fixed form describes."""

import json
import math
from fractions import Fraction
from itertools import permutations

import pytest
import z3

from ctgtheory import exists
from ctgtheory.games.domains import MONOTONE
from ctgtheory.protocols import as_protocol, least
from ctgtheory.protocols.settings import Range
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.z3_queries import Query, solve
from ctgtheory.support.z3_terms import real
from ctgtheory.usercode.unknown import parameter
from proofs_check import audit, recheck, save_certificate
from proofs_check.lab.asking import attempt
from proofs_check.lab.linear_bounds import with_linear_bounds
from proofs_check.lab.properties import as_property
from proofs_check.lab.properties.rankings import CompanionRanking
from proofs_check.lab.prover import Prover
from proofs_check.symbolic.protocol import SymbolicProtocol


def shapley(group, cost):
    orders = list(permutations(group))
    added = {i: sum(cost(o[: o.index(i) + 1]) - cost(o[: o.index(i)]) for o in orders) for i in group}
    return {i: added[i] / len(orders) for i in group}


def same_saving(group, cost):
    saving = sum(cost([i]) for i in group) - cost(group)
    return {i: cost([i]) - saving / len(group) for i in group}


def proportional(group, cost):
    return {i: cost(group) * cost([i]) / sum(cost([j]) for j in group) for i in group}


def nearly_residual(group, cost):
    first, second = proportional(group, cost), shapley(group, cost)
    return first if len(group) < 3 else {i: (99 * first[i] + second[i]) / 100 for i in group}


def blend(group, cost):
    return {i: (cost(group) / len(group) + share) / 2 for i, share in same_saving(group, cost).items()}


def by_square(group, cost):
    return {i: cost(group) * cost([i]) ** 2 / sum(cost([j]) ** 2 for j in group) for i in group}


def with_a_kink(group, cost):
    """A saving is shared in proportion, and a loss equally."""
    saves = cost(group) < sum(cost([i]) for i in group)
    return proportional(group, cost) if saves else same_saving(group, cost)


def by_income(group, cost, data):
    rest = cost(group) - sum(cost([i]) / 2 for i in group)
    return {
        i: cost([i]) / 2 + rest * data(i, "income") / sum(data(j, "income") for j in group) for i in group
    }


def symbolic(rule):
    return SymbolicProtocol(as_protocol(rule), MONOTONE, Deadline())


@pytest.mark.parametrize("rule", [blend, by_square, with_a_kink, by_income])
def test_a_common_ranking_is_found_whatever_its_scale(rule):
    (result,) = audit(rule, "RSIE-exists", examples=5)
    assert result and result.reason == "follows from a common ranking by what a standard companion would pay"


def test_its_certificate_rechecks(tmp_path):
    save_certificate(audit(blend, ["TSE-exists", "RSIE-converges"], examples=0), tmp_path)
    assert recheck(tmp_path, protocol=blend, cvc5=False) and recheck(tmp_path, cvc5=False)


def opposed(group, cost):
    """Members have one level, but on a scale that need not rise with their share."""
    return {i: (cost([i]) - 2) * cost(group) for i in group} if len(group) > 1 else {group[0]: cost(group)}


def cheaper_pays_a_third(group, cost):
    """No two travellers are in two pairs together, so none can order two groups differently."""
    if len(group) == 1:
        return {group[0]: cost(group)}
    cheaper = min(group, key=lambda i: cost([i]))
    return {i: cost(group) * (Fraction(1, 3) if i == cheaper else Fraction(2, 3)) for i in group}


@pytest.mark.parametrize(("rule", "capacity"), [(shapley, 3), (opposed, 2), (cheaper_pays_a_third, 2)])
def test_no_ranking_is_found_where_there_is_none(rule, capacity):
    protocol = symbolic(rule)
    tried = attempt(protocol, CompanionRanking(is_common=True).questions(protocol, capacity), effort=3)
    assert tried.satisfied is not None and not tried.is_proof


def test_pairs_can_lack_an_equilibrium_though_no_two_members_ever_disagree():
    (result,) = audit(cheaper_pays_a_third, "TSE-exists", capacity=2, examples=0)
    assert result.verdict == "refuted"


def test_equal_solo_costs_settle_a_query_that_is_too_hard():
    protocol, asked = symbolic(nearly_residual), as_property("RSIE-exists")
    question, model = attempt(protocol, asked.questions_of_size(protocol, 3, 4), effort=0.1).satisfied
    game = question.game.game_in(model)
    assert len({game.costs[i,] for i in game.travellers}) == 1
    assert exists(game, "RSIE", nearly_residual).verdict == "none"


def test_a_table_of_shares_refutes_a_rule_that_has_no_formula():
    def in_floats(group, cost):
        return shapley(group, lambda part: math.exp(math.log(cost(part))) if part else 0)

    prover, asked = Prover(symbolic(in_floats), 3), as_property("TSE-exists")
    assert prover.result(asked).verdict == "unknown"
    found = prover.from_a_table(asked)
    assert len(found.game.travellers) == 4 and exists(found.game, "TSE", shapley).verdict == "none"
    holds = as_property("pos-1-RSIE")
    prover = Prover(symbolic(lambda group, cost: {i: float(cost([i])) for i in group}), 2)
    assert prover.result(holds).verdict == "unknown" and prover.from_a_table(holds) is None


@pytest.fixture
def no_quick_answers(monkeypatch):
    """Every query goes the way of one that is too hard."""
    monkeypatch.setattr("proofs_check.lab.asking._Asker._first_look", lambda *_: None)
    monkeypatch.setattr("proofs_check.lab.asking.special_cases", lambda *_: [])


def by_order(group, cost):
    """Each pays what the last member's solo ride costs more than her own."""
    return {i: cost([group[-1]]) - cost([i]) for i in group}


def test_travellers_are_put_in_order_only_where_names_do_not_matter(no_quick_answers):
    def first_is_cheapest(game):
        return game.cost(game.travellers[:1]) <= game.cost(game.travellers[-1:])

    def nobody_is_paid(game):
        return all(game.share(i, group) >= 0 for matching in game.optima for group in matching for i in group)

    def dearest_first(group, cost):
        return len(group) == 1 or cost([group[0]]) > cost([group[-1]])

    def verdict(rule, asked, **options):
        return audit(rule, asked, capacity=2, travellers=2, examples=0, **options).results[0].verdict

    # Each has a counterexample only where the first traveller's solo ride is the dearer.
    assert verdict("equal", first_is_cheapest) == "refuted"
    assert verdict(by_order, nobody_is_paid) == "refuted"
    assert (
        verdict(
            "equal",
            lambda game: not game.is_feasible(game.travellers) or len(game.travellers) == 1,
            domain=dearest_first,
        )
        == "refuted"
    )


def test_a_proof_in_order_brings_the_proof_of_symmetry(no_quick_answers, tmp_path):
    def has_one(game):
        return game.count("TSE") > 0

    found = audit("shapley", has_one, travellers=3, examples=0)
    assert set(found.results[0].queries) == {"has_one", "symmetric"}
    save_certificate(found, tmp_path)
    assert recheck(tmp_path, axiom=has_one, cvc5=False)
    manifest = next(tmp_path.glob("*.json"))
    document = json.loads(manifest.read_text())
    document["queries"] = [query for query in document["queries"] if query["property"] != "symmetric"]
    manifest.write_text(json.dumps(document))
    assert "symmetric lacks a query" in recheck(tmp_path, cvc5=False).reason


@pytest.mark.parametrize(
    "product", [lambda alpha, x: alpha * x, lambda alpha, x: x / alpha, lambda alpha, x: x * (3 - alpha)]
)
def test_linear_bounds_keep_every_solution_and_no_others(product):
    alpha, x = parameter("alpha"), z3.Real("x")
    for value in -6, 6:
        ends = sorted(Fraction(product(Fraction(end), value)) for end in (1, 2))
        for target, is_reached in (
            (ends[0] - 1, False),
            (sum(ends) / 2, True),
            (ends[1], True),
            (ends[1] + 1, False),
        ):
            query = Query("", [x == value, product(alpha, x) == real(target)])
            linear = with_linear_bounds(query, "alpha", Range(Fraction(1), Fraction(2)))
            assert solve(linear.assertions, Deadline()).is_satisfiable is is_reached
    assert (
        with_linear_bounds(Query("", [alpha * alpha > x]), "alpha", Range(Fraction(-1), Fraction(1))) is None
    )


@pytest.mark.parametrize(("smallest", "is_advised"), [(min, True), (least, False)])
def test_a_time_out_on_many_branches_suggests_least(smallest, is_advised):
    def rule(group, cost):
        return {i: smallest([cost([i]), cost(group) / 2, 1, 5 - cost(group), cost(group) - 3]) for i in group}

    protocol = symbolic(rule)

    def questions_until_time_is_up():
        yield from as_property("well-defined").questions(protocol, 2)
        raise OutOfTime

    assert ("try least" in attempt(protocol, questions_until_time_is_up(), effort=1).obstacle) == is_advised
