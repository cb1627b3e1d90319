"""The property `N-converges`."""

import operator
from fractions import Fraction

import pytest

import ctgtheory
from ctgtheory import Move, per_group
from ctgtheory.protocols import as_protocol
from proofs_check import audit
from proofs_check.lab.properties.convergence import Converges
from proofs_check.lab.trials import Trial


def result(protocol, name, **options):
    return audit(protocol, name, **{"examples": 0} | options).results[0]


@pytest.mark.parametrize(
    ("protocol", "notion", "capacity", "reason"),
    [
        ("subgroup", "RHE", 2, "number of groups"),
        ("leader", "CIS", 2, "sum of all shares"),
        ("residual", "TSE+RSIE", 3, "common ranking"),
        ("overcharging", "RSIE", 3, "total cost"),
        ("shapley", "RUE", 3, "Shapley potential"),
        ("leader", "RUE", 3, "somebody would leave"),
    ],
)
def test_each_argument_proves_it_for_any_number(protocol, notion, capacity, reason):
    found = result(protocol, f"{notion}-converges", capacity=capacity)
    assert found and reason in found.reason


@pytest.mark.parametrize(
    ("protocol", "notion", "options", "travellers"),
    [
        ("externality", "TSE", {}, 4),
        ("equal", "SC", {"capacity": 2}, 3),  # a common ranking is not enough where one may move for nothing
        ("leader", "RSIE", {"examples": 40}, 4),
        ("subgroup", "TSE", {"examples": 100, "travellers": 2}, 4),  # so rare that the first games miss it
    ],
)
def test_a_cycle_is_found_and_replays(protocol, notion, options, travellers):
    found = result(protocol, f"{notion}-converges", **options)
    assert found.verdict == "refuted" and len(found.counterexample.game.travellers) == travellers
    assert (
        ctgtheory.dynamics(found.counterexample.game, protocol, notion).cycle[0]
        == found.counterexample.matching
    )


def test_with_no_argument_the_proof_says_how_far_it_goes():
    found = result("leader", "TSE-converges", travellers=3)
    assert (found.verdict, found.travellers) == ("proved", 3) and "ONLY" in found.scope and not found


@pytest.mark.parametrize(
    ("better", "verdict"), [(lambda new, old: new + 1 < old, "proved"), (operator.le, "refuted")]
)
def test_a_users_better_must_ask_for_a_saving(better, verdict):
    @per_group
    def core(group):
        yield Move(forms=[group], gain=group, better=better)

    found = result("equal", Converges(ctgtheory.as_notion(core)), capacity=2)
    assert found.verdict == verdict and bool(found) == (verdict == "proved")


def test_rounding_noise_makes_no_cycle():
    trial = Trial(ctgtheory.example("three-travellers"), as_protocol("given"))
    assert Converges(ctgtheory.RSIE).breach(trial)
    trial.noise = Fraction(3, 100)  # the least that anybody gains in the cycle
    assert Converges(ctgtheory.RSIE).breach(trial) is None


def test_a_certificate_holds_the_proof_and_the_cycle(ctg):
    asked = ["--property", "RUE-converges", "--property", "SC-converges", "--capacity", 2, "--examples", 0]
    assert "A cycle of" in ctg("audit", "equal", *asked, "--certificate", "proof").out
    assert "RUE-converges holds; SC-converges fails" in ctg("recheck", "proof").out
