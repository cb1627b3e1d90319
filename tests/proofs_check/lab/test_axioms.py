import math
import random
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, product

import numpy
import pandas
import pytest

import ctgtheory as ctg
from ctgtheory.games.domains import DOMAINS
from ctgtheory.protocols import (
    BUILT_IN,
    ProtocolWarning,
    equal,
    externality,
    residual,
    residual_uniform,
    shapley,
)
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from proofs_check import assert_property, audit, recheck, save_certificate, strategies, synthesise, worst_case
from proofs_check.lab.properties.registry import meanings
from proofs_check.lab.sample_games import aimed_games, grid_games, random_games
from proofs_check.sampling import sample
from proofs_check.symbolic.games import SymbolicGame, all_groups
from proofs_check.symbolic.protocol import SymbolicProtocol
from tests.cases import ROOT

SOURCE = """
def fair_to_the_short_trip(group, cost, rule):
    paid = rule(group, cost)
    return all(paid[i] <= paid[j] for i in group for j in group if cost([i]) < cost([j]))

def scales(group, cost, rule, factor):
    before, after = rule(group, cost), rule(group, lambda part: factor * cost(part))
    return all(after[i] == factor * before[i] for i in group)

def with_a_fee(group, cost, fee=1):
    return [cost(group) / len(group) + fee for i in group]
"""
exec(SOURCE, MINE := {})


def one(protocol, axiom, **options):
    return audit(protocol, axiom, **{"examples": 0} | options).results[0]


def parts(group):
    return [part for size in range(1, len(group) + 1) for part in combinations(group, size)]


@pytest.mark.parametrize("rule", ["shapley", "externality", "residual", "subgroup", "equal"])
def test_the_standard_axioms(rule):
    names = ["cross-monotone", "in-core", "dummy", "aggregate-monotone"]
    found = [
        one(rule, name, domain="submodular" if name in names[:2] else "monotone").verdict for name in names
    ]
    assert found == ["proved" if rule in ("shapley", "externality") else "refuted"] * 3 + ["proved"]


def test_the_shapley_value_needs_submodular_costs():
    assert [one("shapley", name, domain="subadditive").verdict for name in ("in-core", "cross-monotone")] == [
        "refuted"
    ] * 2


def test_an_axiom_of_her_own_is_proved_or_refuted_with_its_values():
    assert assert_property("residual", MINE["scales"]).reason == "for every positive factor"
    found = audit(MINE["with_a_fee"], [MINE["scales"], MINE["fair_to_the_short_trip"]], examples=5)
    failure = found[MINE["scales"]].counterexample
    assert (
        len(failure.game.travellers) == 1
        and failure.values["factor"] != 1
        and found["fair_to_the_short_trip"]
    )
    assert "factor = " in str(failure) and "With the costs {1} " in failure.story
    assert [*map(str, one(MINE["with_a_fee"], MINE["scales"], settings={"fee": "0..1"}).holds_for)] == [
        "fee = 0"
    ]


def test_a_fault_at_one_value_of_a_parameter_is_found():
    result = one("equal", lambda group, cost, rule, x, y: x != 17 * y + Fraction(1, 7))
    assert result.counterexample.values["x"] == 17 * result.counterexample.values["y"] + Fraction(1, 7)


def test_costs_outside_the_domain_are_run_down_their_own_branches():
    def free_if_negative(group, cost):
        return equal(group, cost) if cost(group) > -100 else [0] * len(group)

    def is_odd(group, cost, rule):
        return rule(group, lambda part: -cost(part))[0] == -rule(group, cost)[0]

    assert [one(rule, is_odd).verdict for rule in (equal, free_if_negative)] == ["proved", "refuted"]


def test_a_cost_of_nobody_is_not_taken_for_zero():
    def shifts(group, cost, rule):
        return len(group) > 1 or rule(group, lambda part: cost(part) + 1)[0] == rule(group, cost)[0] + 1

    assert [one(rule, shifts, examples=2).verdict for rule in (equal, externality)] == ["proved", "refuted"]


def test_members_may_come_in_another_order():
    def is_blind_to_order(group, cost, rule):
        return rule(group[::-1], cost) == rule(group, cost)

    assert [one(rule, is_blind_to_order).verdict for rule in ("residual", "leader")] == ["proved", "refuted"]


def test_an_axiom_may_read_data():
    def longer_pays_more(group, cost, rule, data):
        paid = rule(group, cost)
        return all(
            paid[i] < paid[j] for i in group for j in group if data(i, "distance") < data(j, "distance")
        )

    assert one("by-distance", longer_pays_more, examples=5) and "data" in one("equal", longer_pays_more).scope
    assert one("equal", longer_pays_more, examples=5).verdict == "refuted"
    assert one("equal", longer_pays_more, data={"distance": [3]}, examples=5)


@pytest.mark.parametrize(
    "axiom",
    [
        lambda group, cost, rule: math.sqrt(rule(group, cost)[0]) ** 2 == rule(group, cost)[0],
        lambda group, cost, rule: random.random() > 1e-12,
        lambda group, cost, rule: len(rule(group, lambda part: cost(part) - 1)) > 0,
    ],
)
def test_what_cannot_be_proved_is_tested(axiom):
    def proportional(group, cost):
        return [cost(group) * cost([i]) / sum(cost([j]) for j in group) for i in group]

    assert one(proportional, axiom, examples=3).verdict == "tested"


def test_rounding_noise_breaks_no_axiom():
    def in_floats(group, cost):
        return residual(group, lambda part: math.sqrt(cost(part)) ** 2 + 1e-11)

    assert one(in_floats, MINE["scales"], examples=3).verdict == "tested"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("pass", "True or False"),
        ("return rule([7], cost)", "this group's members"),
        ("return {}[0]", "KeyError"),
    ],
)
def test_a_faulty_axiom_is_named_with_its_line(ctg, tmp_path, body, cause):
    (tmp_path / "mine.py").write_text(f"def mine(group, cost, rule):\n    {body}\n")
    found = ctg("audit", "--protocol", "equal", "--property", "mine.py:mine")
    assert found.status == 2 and "mine.py, line " in found.err and cause in found.err


def test_a_certificate_runs_no_axiom_unless_it_is_named(ctg, tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE + "\nopen('was-run', 'w').close()")
    asked = ["--property", "mine.py:scales", "--property", "mine.py:fair_to_the_short_trip"]
    assert ctg("audit", "leader", *asked, "--examples", 0, "--certificate", "proof").status == 1
    (tmp_path / "was-run").unlink()
    assert "ONLY IF" in ctg("recheck", "proof", "--no-cvc5").out and not (tmp_path / "was-run").exists()
    named = ctg("recheck", "proof", *asked, "--no-cvc5")
    assert named.status == 0 and "ONLY IF" not in named.out
    (tmp_path / "mine.py").write_text(SOURCE.replace("== factor *", "== "))
    assert ctg("recheck", "proof", *asked, "--no-cvc5").status == 1


SIDES = [
    "paid[i]",
    "paid[j]",
    "cost([i])",
    "cost(group) / len(group)",
    "cost(group) - cost([k for k in group if k != i])",
    "rule([i], cost)[i]",
    "rule(sorted({i, j}), cost)[i]",
    "rule(group, lambda part: cost(part) + len(part))[i] - 1",
    "min(paid.values())",
]
RULES = [equal, residual, residual_uniform, shapley, externality]


def test_random_axioms_agree_with_a_naive_check():
    chance, seen = random.Random(0), []
    groups = [(0,), (0, 1), (0, 1, 2)]
    tables = [
        (group, table)
        for group in groups
        for costs in product(map(Fraction, (1, 2, 3)), repeat=len(parts(group)))
        for table in [{(): Fraction(0)} | dict(zip(parts(group), costs, strict=True))]
        if all(table[a] <= table[b] for a in table for b in table if set(a) <= set(b))
    ]
    for _ in range(20):
        left, right = chance.sample(SIDES, 2)
        test, premise = (
            chance.choice(["<=", ">=", "=="]),
            chance.choice(["True", "cost([i]) < cost([j])", "i == j"]),
        )
        every = f"all({left} {test} {right} for i in group for j in group if {premise})"
        axiom = eval(f"lambda group, cost, rule: (lambda paid: {every})(rule(group, cost))")
        rule = partial(lambda rule, part, cost: rule(tuple(part), cost), protocol := chance.choice(RULES))
        failing = next(
            (g for g, t in tables if not axiom(g, lambda part, t=t: t[tuple(sorted(part))], rule)), None
        )
        result = one(protocol, axiom)
        seen.append(result.verdict)
        if result.verdict == "proved":
            assert failing is None, every
        else:
            game = result.counterexample.game
            group = tuple(range(len(game.travellers)))
            assert failing is None or len(group) <= len(failing), every
            assert not axiom(
                group, lambda part, g=game: g.costs[g.group([i + 1 for i in part])] if part else 0, rule
            )
    assert min(seen.count("proved"), seen.count("refuted")) >= 3


def is_in(domain, costs):
    def cost(members):
        return costs[tuple(sorted(members))] if members else 0

    pairs = [
        (set(a), set(b))
        for whole in costs
        for a in parts(whole)
        for b in parts(whole)
        if {*a, *b} == {*whole}
    ]
    is_monotone = all(0 < cost(a) <= cost(a | b) for a, b in pairs)
    shared = (lambda a, b: cost(a & b)) if domain == "submodular" else (lambda a, b: 0)
    return is_monotone and all(cost(a | b) + shared(a, b) <= cost(a) + cost(b) for a, b in pairs)


@pytest.mark.parametrize("name", ["subadditive", "submodular"])
def test_every_game_that_is_built_lies_in_the_domain(name):
    domain = DOMAINS[name]
    drawn = [
        *islice(grid_games(3, domain), 150),
        *islice(random_games(4, domain, random.Random(0)), 40),
        *islice(aimed_games(ctg.RSIE, 3, domain, random.Random(0)), 30),
        *(game.costs for game in sample(strategies.games(4, 4, name), 30, 0)),
        *(
            r.counterexample.game.costs
            for r in audit("leader", domain=name, notions="RSIE", examples=5).results
            if r.counterexample
        ),
        worst_case("equal", "RHE", "any", 3, domain=name).witness.game.costs,
    ]
    assert all(is_in(name, costs) for costs in drawn) and any(max(map(len, costs)) == 4 for costs in drawn)
    others = list(islice(random_games(3, DOMAINS["monotone"], random.Random(0)), 60))
    assert [is_in(name, costs) for costs in others] == [domain.allows(costs, {}) for costs in others]
    assert {is_in(name, costs) for costs in others} == {True, False}


def test_a_game_is_not_lost_because_an_infeasible_group_has_no_submodular_cost():
    symbolic = SymbolicProtocol(BUILT_IN["subgroup"], DOMAINS["submodular"], Deadline())
    game = SymbolicGame(symbolic, all_groups(3, 3), optional=True)
    game.shares(triple := ("1", "2", "3"))
    fixed = [
        cost == (2 if group == ("1", "2") else 1) for group, cost in game.costs.items() if group != triple
    ]
    terms = [*fixed, *game.is_game(), *game.definitions(), game.are_feasible(all_groups(3, 2))]
    assert solve(terms, Deadline()).is_satisfiable
    assert not solve([*terms, game.choices[triple]], Deadline()).is_satisfiable


def test_a_worst_case_is_about_its_domain(tmp_path):
    def free(group, cost):
        return [0] * len(group)

    wide, narrow = (worst_case(free, "TNE", 2, 2, domain=name) for name in ("monotone", "subadditive"))
    assert (wide.ratio, narrow.ratio) == ("unbounded", 2)
    save_certificate(narrow, tmp_path)
    assert "subadditive" in recheck(tmp_path, protocol=free, cvc5=False).statement
    with pytest.raises(ctg.InputError, match="needs positive monotone"):
        worst_case("equal", "TNE", 2, 2, domain="any")


def test_synthesis_takes_linear_axioms_and_refuses_others(tmp_path):
    def pays_equally(group, cost, rule):
        paid = rule(group, cost)
        return all(paid[i] * len(group) == cost(group) for i in group)

    def pays_alone(group, cost, rule):
        return all(paid == cost([i]) for i, paid in rule(group, cost).items())

    def search(*axioms):
        return synthesise("RSIE", 3, 2, axioms, savings=[0, 1, 2])

    assert (
        search("budget-balanced", "cross-monotone", "in-core", "dummy", "aggregate-monotone").verdict
        != "unknown"
    )
    assert search(pays_alone).verdict == "not-ruled-out"
    assert (found := search(pays_alone, pays_equally)).verdict == "impossible"
    save_certificate(found, tmp_path)
    assert recheck(tmp_path).verdict == "unknown" and recheck(
        tmp_path, axiom=[pays_alone, pays_equally], cvc5=False
    )
    with pytest.raises(ctg.InputError, match="not linear"):
        search(lambda group, cost, rule: math.prod(rule(group, cost).values()) >= 0)
    with pytest.raises(ctg.InputError, match="no axiom"):
        search("optimum-is-TNE")


def test_the_manual_lists_each_property_as_the_registry_describes_it():
    page = (ROOT / "docs" / "protocols.md").read_text()
    assert [name for name, meaning in meanings().items() if f"| `{name}` | {meaning} |" not in page] == []


def in_whole_cents(group, cost, rule):
    table = pandas.DataFrame({"paid": rule(group, cost)})
    return table.round(2).equals(table)


def adds_up_in_cents(group, cost, rule):
    return math.isclose(pandas.DataFrame({"paid": rule(group, cost)}).round(2).paid.sum(), cost(group))


def only_of_floats(group, cost, rule):
    return not isinstance(cost(group), float) or sum(rule(group, cost).values()) < cost(group) / 2


@pytest.mark.parametrize("axiom", [in_whole_cents, adds_up_in_cents, only_of_floats])
def test_an_axiom_that_floats_would_answer_otherwise_gets_no_verdict(axiom):
    assert one("equal", axiom).verdict == "unknown"
    with pytest.raises(ctg.InputError, match="says True on ctg's exact numbers but not on floats") as raised:
        one("equal", axiom, examples=10)
    assert raised.value.line == axiom.__code__.co_firstlineno


def test_a_rare_branch_of_an_axiom_that_only_floats_reach_is_not_proved_away():
    def axiom(group, cost, rule):
        return not isinstance(cost(group), float) or cost(group) < 10**9

    assert one("equal", axiom, examples=5).verdict == "tested"


@pytest.mark.parametrize(
    "axiom",
    [
        lambda group, cost, rule: sum(0.1 * x for x in rule(group, cost).values()) == cost(group) / 10,
        lambda group, cost, rule: abs(pandas.Series(rule(group, cost)).sum() - cost(group)) < 1e-9,
        lambda group, cost, rule: math.floor(sum(rule(group, cost).values()) / cost(group)) == 1,
        lambda group, cost, rule: numpy.isfinite(list(rule(group, cost).values())).all(),
    ],
)
def test_a_tie_in_an_axiom_stays_exact(axiom):
    assert one("residual", axiom, examples=20).verdict == "proved"


def test_an_axiom_that_takes_the_members_for_the_shares_gets_a_warning():
    with pytest.warns(ProtocolWarning, match=r"write \.values\(\)"):
        one("externality", lambda group, cost, rule: min(rule(group, cost)) >= 0)


def test_a_default_that_is_not_used_gets_a_warning():
    def nearly_balanced(group, cost, rule, slack=5):
        return abs(sum(rule(group, cost).values()) - cost(group)) < slack

    with pytest.warns(ProtocolWarning, match="slack stands for every positive number"):
        assert [result.verdict for result in audit("equal", nearly_balanced, examples=0)] == ["proved"]


def test_a_comparison_that_floats_would_answer_otherwise_is_refused():
    def in_euros(new, old):
        now, before = pandas.DataFrame({"paid": [new, old]}).round(0).paid
        return now < before

    @ctg.per_group
    def by_a_euro(group):
        yield ctg.Move(forms=[group], gain=group, better=in_euros)

    game = ctg.Game.from_costs({"A": "1.2", "B": "1.2", "A B": "2.2"})
    with pytest.raises(ctg.InputError, match="but not on floats"):
        ctg.check(game, "A | B", "equal", by_a_euro)
