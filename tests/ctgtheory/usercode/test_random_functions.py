"""Seeded random protocols, axioms and notions. Each verdict is compared with her own function object, on floats."""

import copy
import itertools
import random
import textwrap
from collections import Counter

import pytest

import ctgtheory as ctg
from ctgtheory.usercode.function import UserFunction
from proofs_check import audit

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

HEAD = """
import enum, functools, logging, math, statistics
from dataclasses import dataclass
from decimal import Decimal
import numpy as np
import pandas as pd
import helper
from ctgtheory import Move, per_group
seen, calls, HOOKED = {}, [], []
class Base:
    def __init_subclass__(cls): HOOKED.append(cls)
class Booking(Base): pass
@dataclass(frozen=True)
class Discount: rate: float
class Plan(enum.Enum): FULL = None; OFF_PEAK = Discount(0.1)
CAPS = {"day": np.nan}
TABLE = pd.Series([1.0]); TABLE.is_reduced = True
LOG = logging.getLogger("random functions"); LOG.is_reduced = True
KEY = ["centre"]; BY_ID = {id(KEY): True}
"""
# Each is true when Python runs it. A careless copy makes it false.
TRUTHS = [
    "True",
    'CAPS["day"] is np.nan',
    "len(HOOKED) == 1",
    "isinstance(Plan.OFF_PEAK.value, Discount)",
    'getattr(TABLE, "is_reduced", False)',
    'getattr(LOG, "is_reduced", False)',
    "id(KEY) in BY_ID",
    "not calls.append(1) and id(KEY) in BY_ID",
]
WEIGHTS = [
    "w = [cost([i]) for i in group]",
    "w = [1] * n",
    "w = [helper.weight(cost([i])) for i in group]",
    "from helper import weight\nw = [weight(cost([i])) for i in group]",
    "w = seen.setdefault(n, [1 / (k + 1) for k in range(n)])",
    "value = functools.cache(cost)\nw = [value((i,)) for i in group]",
    "w = [cost([i]) if isinstance(cost([i]), float) else 1 for i in group]",
    "try:\n w = list(np.linalg.solve(np.eye(n), [cost([i]) for i in group]))\nexcept Exception:\n w = [1] * n",
    "try:\n w = [float(Decimal(cost([i]))) for i in group]\nexcept TypeError:\n w = [1] * n",
]
# Each changes the list `paid`, or does nothing.
STEPS = [
    "paid = list(pd.Series(paid).round(2))",
    "paid = np.array(paid)",
    "assert np.isclose(sum(paid), math.fsum(paid))",
    "paid = [round(x, 2) if type(x) is float else x for x in paid]",
    "paid = [max(x, 1) for x in paid]",
    "try:\n paid = [x.hex() and x - 1 for x in paid]\nexcept AttributeError:\n pass",
    "paid = [x - statistics.mean(paid) + sum(paid) / len(paid) for x in paid]",
    "paid = [x if np.isscalar(x) and not isinstance(x, float) else 2 * x for x in paid]",
    "paid = [0 if x == 3 + 0j else x for x in paid]",
    "LOG.debug(f'{paid[0]:.2f}')",
    "try:\n paid = np.array(paid) * (np.array([paid[0] - 3]) / (paid[0] - 3))\nexcept ZeroDivisionError:\n pass",
]
SOLO_COSTS = 0.00123, 1.23456, 3.0, 6.0, 4321.98765


def changes(chance):
    """Lines that change `paid`: perhaps one of the steps, and a factor that hangs on one of the truths."""
    step = chance.choice(STEPS) if chance.random() < 0.5 else ""
    if_true, if_false = chance.choice([(1, 0.5), (1, 0.5), (0.5, 1)])
    return [
        step,
        f"factor = {if_true} if {chance.choice(TRUTHS)} else {if_false}",
        "paid = [x * factor for x in paid]",
    ]


@pytest.fixture
def function_of(tmp_path):
    (tmp_path / "helper.py").write_text("def weight(x): return x + 0.5")

    def load(parameters, lines, ending="", name="mine"):
        body = textwrap.indent("\n".join(lines), " ")
        (tmp_path / "mine.py").write_text(f"{HEAD}def mine({parameters}):\n{body}\n{ending}")
        return UserFunction.of(f"{tmp_path}/mine.py:{name}").original, body

    return load


def cost_functions():
    """For groups of one and two, with monotone costs of many magnitudes."""
    for solo in SOLO_COSTS:
        yield (0,), {(): 0.0, (0,): solo}
    for first, second in itertools.combinations(SOLO_COSTS, 2):
        yield (0, 1), {(): 0.0, (0,): first, (1,): second, (0, 1): second + first / 2}


def as_function(costs):
    return lambda members: costs[tuple(sorted(members))]


def her_variables(function):
    names = getattr(function, "__wrapped__", function).__globals__
    return copy.copy(names["seen"]), list(names["calls"]), list(names["HOOKED"])


def verdict(protocol, name, **options):
    return audit(protocol, name, capacity=2, examples=0, **options).results[0]


def test_random_protocols(function_of):
    chance, met = random.Random(0), Counter()
    for _ in range(40):
        weights = chance.choice(WEIGHTS[: chance.choice([6, len(WEIGHTS)])])
        start = ["n = len(group)", weights, "paid = [cost(group) * x / sum(w) for x in w]"]
        rule, source = function_of("group, cost", [*start, *changes(chance), "return paid"])
        untouched = her_variables(rule)
        found = verdict(rule, "budget-balanced")
        game = ctg.Game.from_costs({"0": 1.23456, "1": 6, "0 1": 6.61728})
        priced = ctg.shares(game, rule)
        assert her_variables(rule) == untouched, source

        costs = {(): 0.0, (0,): 1.23456, (1,): 6.0, (0, 1): 6.61728}
        assert priced.paid["0", "1"] == pytest.approx(list(rule((0, 1), as_function(costs))), abs=1e-8), (
            source
        )
        balanced = [
            sum(rule(g, as_function(c))) == pytest.approx(c[g], abs=1e-8) for g, c in cost_functions()
        ]
        assert found.verdict != "proved" or all(balanced), source
        if found.verdict == "refuted":
            shown = {
                tuple(int(i) - 1 for i in g): float(c) for g, c in found.counterexample.game.costs.items()
            }
            whole = max(shown, key=len)
            paid = rule(whole, as_function(shown | {(): 0.0}))
            assert sum(paid) != pytest.approx(shown[whole], abs=1e-8), source
        met.update([found.verdict, priced.is_numerical])
    assert min(met[kind] for kind in ["proved", "refuted", "unknown", True, False]) >= 4, met


def test_random_axioms(function_of):
    chance, met = random.Random(1), Counter()

    def equal(group, cost):
        return dict.fromkeys(group, cost(group) / len(group))

    for _ in range(30):
        lines = ["paid = list(rule(group, cost).values())", *changes(chance)]
        axiom, source = function_of(
            "group, cost, rule", [*lines, "return bool(sum(paid) > 0.75 * cost(group))"]
        )
        untouched = her_variables(axiom)
        found = verdict("equal", axiom)
        assert her_variables(axiom) == untouched, source

        answers = [axiom(group, as_function(costs), equal) for group, costs in cost_functions()]
        assert found.verdict != "proved" or all(answers), source
        assert found.verdict != "refuted" or not all(answers), source
        met[found.verdict] += 1
    assert min(met[kind] for kind in ["proved", "refuted", "unknown"]) >= 4, met


def test_random_notions(function_of):
    """Under `residual` nobody in an optimum pays less alone. So a proof says that `better` is never more lenient."""
    chance, met = random.Random(2), Counter()
    notion = (
        "@per_group\ndef alone(group):\n if len(group) == 1: yield Move([group], gain=group, better=mine)"
    )
    for _ in range(30):
        lines = ["paid = [new]", *changes(chance), "return bool(paid[0] < old)"]
        alone, source = function_of("new, old", lines, notion, name="alone")
        untouched = her_variables(alone)
        found = verdict("residual", "optimum-is-alone", notions=[alone])
        assert her_variables(alone) == untouched, source

        better = alone.__wrapped__.__globals__["mine"]
        is_lenient = any(better(share, share) for share in SOLO_COSTS)
        assert found.verdict != "proved" or not is_lenient, source
        assert found.verdict != "refuted" or is_lenient, source
        met[found.verdict] += 1
    assert min(met[kind] for kind in ["proved", "refuted", "unknown"]) >= 4, met
