"""A domain of the user's own: what is sampled, proved and certified in it."""

import json
import math
from itertools import islice
from random import Random

import pytest

from ctgtheory import TSE, InputError
from ctgtheory.games.groups import subgroups
from proofs_check import audit, closed_form, recheck, save_certificate
from proofs_check.lab.sample_games import aimed_games, grid_games, random_games
from proofs_check.symbolic.own_domains import read_domain


def airport(group, cost):
    return cost(group) == max(cost([i]) for i in group)


def seven_tenths(group, cost):
    """An equality that leaves many pairs without any cost."""
    return len(group) == 1 or 10 * cost(group) == 7 * sum(cost([i]) for i in group)


def like_trips(group, cost):
    return all(cost([i]) == cost([group[0]]) for i in group)


def dear(group, cost, least=5000):
    return cost(group) > least


def by_pythagoras(group, cost):
    return len(group) == 1 or math.isclose(
        cost(group), math.sqrt(sum(cost([i]) ** 2 for i in group)), rel_tol=0.2
    )


def dearest_first(group, cost):
    return cost([group[0]]) == max(cost([i]) for i in group)


def one(protocol, asked, domain, **options):
    (result,) = audit(protocol, asked, domain=domain, **{"examples": 10, **options}).results
    return result


def lies_in(function, costs):
    def cost(members):
        return costs[tuple(members)]

    is_monotone = all(0 < costs[part] <= costs[group] for group in costs for part in subgroups(group))
    return is_monotone and all(function(group, cost) for group in costs)


@pytest.mark.parametrize("function", [airport, seven_tenths, like_trips, dear, by_pythagoras, dearest_first])
def test_every_sampled_game_lies_in_it_and_many_have_shared_rides(function):
    domain = read_domain(function)
    drawn = [
        *islice(random_games(3, domain, Random(0)), 20),
        *islice(aimed_games(TSE, 3, domain, Random(0)), 20),
    ]
    assert all(lies_in(function, costs) for costs in [*drawn, *islice(grid_games(2, domain), 20)])
    assert sum(any(len(group) > 1 for group in costs) for costs in drawn) >= 20
    assert any(len(group) == 3 for costs in drawn for group in costs)


def test_a_property_is_proved_in_her_domain_and_refuted_outside():
    inside = one("equal", "optimum-is-TNE", like_trips)
    assert inside and "positive monotone costs that meet like_trips" in inside.scope
    assert one("equal", "optimum-is-TNE", "monotone").verdict == "refuted"


@pytest.mark.parametrize("examples", [0, 10])
@pytest.mark.parametrize("function", [airport, seven_tenths, dear])
def test_a_counterexample_lies_in_it(function, examples):
    result = one("equal", "optimum-is-TNE", function, examples=examples)
    assert result.verdict == "refuted" and lies_in(function, result.counterexample.game.costs)


def test_a_group_that_no_cost_fits_does_not_hide_a_counterexample():
    def no_triples(group, cost):
        return len(group) < 3

    def branching(group, cost):
        if len(group) == 3 and cost(group) > 5:
            return dict.fromkeys(group, 0)
        return {i: cost(group) / len(group) for i in group}

    result = one(branching, "pos-1-TSE", no_triples, examples=0)
    assert result.verdict == "refuted" and result.counterexample.game.capacity == 2
    assert one(branching, "budget-balanced", no_triples)


def test_a_domain_that_depends_on_the_order_proves_nothing_of_other_orders():
    def first_pays_if_cheaper(group, cost):
        if cost([group[0]]) < cost([group[-1]]):
            return {i: cost(group) if i == group[0] else 0 for i in group}
        return {i: cost(group) / len(group) for i in group}

    def same_backwards(group, cost, rule):
        return rule(group[::-1], cost) == rule(group, cost)

    for asked in "symmetric", same_backwards:
        assert one(first_pays_if_cheaper, asked, dearest_first, examples=0).verdict != "proved"
        assert one(first_pays_if_cheaper, asked, dearest_first).verdict == "refuted"
    assert one(first_pays_if_cheaper, "TSE-exists", dearest_first)


@pytest.mark.parametrize(
    "function",
    [
        lambda group, cost: len(group) == 1,
        lambda group, cost: False,
        lambda group, cost: len(group) == 1 or cost(group) < cost([group[0]]),
        lambda group, cost: len(group) == 1 or math.sqrt(cost(group)) < 0,
    ],
)
def test_a_domain_without_a_shared_group_proves_nothing(function):
    for result in audit(
        "equal", ["optimum-is-TSE", "TNE-exists", "budget-balanced"], domain=function, examples=4
    ):
        assert result.verdict == "unknown" and "no shared group" in result.reason


def test_a_domain_without_a_formula_is_only_tested():
    result = one("residual", "optimum-is-RUE", by_pythagoras)
    assert result.verdict == "tested" and "float" in result.reason


def test_a_domain_names_its_constants_and_its_faults():
    assert "meet dear at least = 5000" in one("equal", "non-negative", dear).scope
    with pytest.raises(InputError, match="parameter least has no value"):
        one("equal", "non-negative", lambda group, cost, least: True)
    with pytest.raises(InputError, match=r"parameter of the domain.*\[least=VALUE\]"):
        one("equal", "non-negative", dear, settings={"least": 1})
    with pytest.raises(InputError, match="the domain must return True or False, not int"):
        one("equal", "non-negative", lambda group, cost: 1)
    with pytest.raises(InputError, match="the domain raised NameError"):
        one("equal", "non-negative", lambda group, cost: nothing)  # noqa: F821
    with pytest.raises(InputError, match="name the function too"):
        one("equal", "non-negative", "mine.py")


def test_a_closed_form_leaves_out_the_branches_outside_it():
    def capped(group, cost):
        return {i: min(cost(group) / len(group), cost([i])) for i in group}

    def near_alike(group, cost):
        return all(cost(group) < 2 * cost([i]) for i in group)

    assert len(closed_form(capped, 2, near_alike).pieces) == 2 < len(closed_form(capped, 2).pieces)


def test_its_certificate_runs_no_code_and_is_checked_against_the_function(tmp_path):
    source = tmp_path / "mine.py"
    source.write_text(
        "def like(group, cost):\n    return all(cost([i]) == cost([group[0]]) for i in group)\n"
    )
    folder, name = tmp_path / "certificate", f"{source}:like"
    save_certificate(audit("equal", ["optimum-is-TNE", "optimum-is-TSE"], domain=name, examples=5), folder)
    checked = recheck(folder, domain=name, cvc5=False)
    assert checked and "ONLY IF" not in checked.statement and "built afresh" in str(checked)
    assert recheck(folder, domain=airport, cvc5=False).verdict == "invalid"
    assert recheck(folder, domain="monotone", cvc5=False).verdict == "invalid"

    source.write_text("raise SystemExit('this file must not be run')")
    unchecked = recheck(folder, cvc5=False)
    assert unchecked and "ONLY IF the files describe that domain" in unchecked.statement

    manifest = next(path for path in folder.glob("*.json") if "own_domain" in path.read_text())
    changed = json.loads(manifest.read_text()) | {"domain": "monotone", "own_domain": False}
    manifest.write_text(json.dumps(changed))
    assert recheck(folder, cvc5=False).verdict == "invalid"
