"""Searches that go on where the plain query gets nowhere, and rankings that no fixed form describes."""

import math
from fractions import Fraction
from itertools import permutations

import pytest

from ctgtheory import exists
from ctgtheory.games.domains import MONOTONE
from ctgtheory.protocols import as_protocol, least
from ctgtheory.support.deadline import Deadline
from proofs_check import audit, recheck, save_certificate
from proofs_check.lab.asking import attempt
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
    """Members have one level on a scale that falls as their share rises, or that is flat."""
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
    found = attempt(
        protocol, asked.questions_of_size(protocol, 3, 4), effort=0.1, refuting=asked
    ).counterexample
    assert exists(found.game, "RSIE", nearly_residual).verdict == "none"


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


def test_a_time_out_on_many_branches_suggests_least():
    def capped(smaller):
        def rule(group, cost):
            return {
                i: sum(smaller(cost([i, j]), n * cost([j])) for j in group for n in range(1, 9))
                for i in group
            }

        return rule

    (result,) = audit(capped(min), "non-negative", capacity=5, examples=0, timeout=3)
    assert result.verdict == "unknown" and "try least" in result.reason
    assert audit(capped(least), "non-negative", capacity=2, examples=0)
