"""A difference between the run on numbers and the run on unknowns would be a false proof."""

import math
import re
import statistics
from fractions import Fraction

import numpy
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.games.domains import MONOTONE, as_domain
from ctgtheory.protocols import Protocol, argmin, as_protocol, greatest, least
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import real
from ctgtheory.usercode.unknown import NotSymbolic
from proofs_check import audit, closed_form
from proofs_check.symbolic.protocol import SymbolicProtocol, unknown_cost, unknown_datum

NAMES = {
    "math": math,
    "np": numpy,
    "statistics": statistics,
    "F": Fraction,
    "argmin": argmin,
    "least": least,
    "greatest": greatest,
}
CONSTANTS = {
    "0.7": "F(7, 10)",
    "(1 / 3)": "F(1, 3)",
    "(1 - 0.7)": "F(3, 10)",
    "-2": "F(-2)",
    "np.float64(0.1)": "F(1, 10)",
}
CONSTANTS |= {"np.int64(3)": "F(3)", "-0.25": "F(-1, 4)", "F(5, 2)": "F(5, 2)"}
STEPS = {  # as a careless author writes it, and on plain Fractions; {0} is an amount, and {1} a constant
    **{f"({{0}} {sign} {{1}})": None for sign in ["+", "-", "*", "/", "%"]},
    **{f"({{1}} {sign} {{0}})": None for sign in ["+", "-", "*"]},
    "({0} // {1})": "F({0} // {1})",
    "({0} + x)": None,
    "({0} - round(x))": None,
    "abs({0})": None,
    "-{0}": None,
    "round({0}, 1)": None,
    "round({0}, -1)": None,
    **{f"{name}({{0}})": f"F({name}({{0}}))" for name in ["round", "math.floor", "math.ceil", "math.trunc"]},
    "least({0}, {1})": "min({0}, {1})",
    "greatest({1}, {0})": "max({0}, {1})",
    "F({0}, 7)": "({0} / 7)",
    "(x if {1} <= {0} else -x)": None,
    "statistics.mean([{0}, {1}])": "(({0} + {1}) / 2)",
    "np.dot([{1}], [{0}])": "({1} * {0})",
    "np.round(np.array([{0}]), 1)[0]": "round({0}, 1)",
}
POINTS = [Fraction(n, 4) for n in range(-11, 12)] + [
    Fraction(10**20 + 1, 2),
    Fraction(-1, 3),
    Fraction(25),
    Fraction(1, 20),
]


def on_unknowns(branches, value):
    def at(term):
        return z3.simplify(z3.substitute(term, (unknown_cost(("1",)), real(value))))

    (paid,) = (paid for condition, paid in branches if z3.is_true(at(condition)))
    return at(paid[0]).as_fraction()


def alone(expression):
    code = compile(expression, "mine.py", "eval")
    return Protocol(expression, lambda group, cost: {group[0]: eval(code, NAMES | {"x": cost(group)})})


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from(list(STEPS)), st.sampled_from(list(CONSTANTS))), min_size=1, max_size=4
    )
)
def test_numbers_unknowns_and_plain_fractions_agree(steps):
    careless = exact = "x"
    for step, constant in steps:
        careless, exact = (
            step.format(careless, constant),
            (STEPS[step] or step).format(exact, CONSTANTS[constant]),
        )
    branches = SymbolicProtocol(alone(careless), as_domain("any"), Deadline()).branches(1)
    priced = ctg.shares(ctg.Game.from_costs({str(n): x for n, x in enumerate(POINTS)}), alone(careless))
    for n, x in enumerate(POINTS):
        assert priced[str(n)][str(n)] == on_unknowns(branches, x) == eval(exact, NAMES | {"x": x})


@pytest.mark.parametrize(
    ("expression", "name", "verdict"),
    [
        ("x if round(x) != 2 or x < 2.5 else 0", "budget-balanced", "refuted"),  # only by the tie at 5/2
        ("x if round(x) != 1 or 0.5 < x < 1.5 else 0", "budget-balanced", "proved"),
        ("x * argmin(range(3), key=[1 - 0.7, 0.3, x + 1].__getitem__)", "no-surplus", "unknown"),
        ("-x % 3", "non-negative", "proved"),
        ("x % -3", "non-negative", "refuted"),
        ("x + 0 * (1 // math.floor(x))", "well-defined", "refuted"),
        ("min(x, math.inf - x) + x / math.inf", "budget-balanced", "proved"),
        ("x + [0, 0, 0][math.floor(x) % 3]", "budget-balanced", "proved"),
        ("x + [0, 0, 1][math.floor(x) % 3]", "budget-balanced", "refuted"),
        ("x ** 2.0 / x if math.isfinite(x) else 0", "budget-balanced", "proved"),
        ("0 if math.isclose(x, 7) and x != 7 else x", "budget-balanced", "refuted"),
        ("0 if np.allclose([x, 1], [7, 1.0]) and x != 7 else x", "budget-balanced", "refuted"),
        ("x * int(np.isclose(np.array([x, x + 1]), x).any())", "budget-balanced", "proved"),
        ("F(0.7) * x + 0.3 * x", "budget-balanced", "proved"),
        ("x + F(1, 2**50)", "budget-balanced", "refuted"),
        ("0 if np.isclose(x, x + 1) and x < 9 else x", "budget-balanced", "proved"),
    ],
)
def test_verdicts_that_hang_on_an_edge(expression, name, verdict):
    assert audit(alone(expression), name, capacity=1, examples=0).results[0].verdict == verdict


@pytest.mark.parametrize(
    ("expression", "obstacle", "remedy"),
    [
        ("math.sqrt(0.5 * x)", "turns a cost into a float", "can only be tested"),
        ("(0.5 * x) ** 0.5", "turns a cost into a float", "a root"),
        ("int(0.5 * x)", "calls int()", "math.floor"),
        ("len({x, 0.5})", "as a key", "use a list"),
        ("len(f'{x:.2f}')", "into text", "remove the print"),
        ("x.numerator", "takes a cost apart", "on the cost itself"),
        ("len(range(round(x)))", "as a count", "write a formula"),
        ("x ** 40", "power above 16", "lower"),
    ],
)
def test_an_obstacle_is_named_with_its_line_and_what_to_do(expression, obstacle, remedy):
    with pytest.raises(NotSymbolic, match=rf"{re.escape(obstacle)}.*\(mine\.py, line 1\): .*{remedy}"):
        SymbolicProtocol(alone(expression), MONOTONE, Deadline()).branches(1)


@pytest.mark.parametrize(
    "expression",
    ["np.linalg.solve(np.eye(1) * 3, [3 * x])[0]", "np.ones(1).__imul__(x)[0]", "np.expm1(np.log1p(x))"],
)
def test_what_numpy_does_only_in_floats_is_tested(expression):
    (result,) = audit(alone(expression), "budget-balanced", capacity=1, examples=10).results
    assert result.verdict == "tested" and "mine.py, line 1" in result.reason
    priced = ctg.shares(ctg.Game.from_costs({"1": 7}), alone(expression))
    assert priced.is_numerical and abs(priced["1"]["1"] - 7) < 1e-9
    assert priced.notes[0].startswith("mine.py, line 1: the protocol computes with floats")


def test_an_irrational_constant_is_named_as_the_obstacle():
    (result,) = audit(alone("x * math.pi * (1 / math.pi)"), "budget-balanced", capacity=1, examples=1).results
    assert result.verdict == "tested" and "no short reading (mine.py, line 1)" in result.reason


def test_a_time_limit_is_not_blamed_on_a_float():
    def slow(group, cost):
        half = 0.5 * cost(group)
        while True:
            half += 0.0

    (result,) = audit(slow, "budget-balanced", examples=0, timeout=0.2).results
    assert "time limit" in result.reason and "float" not in result.reason


@pytest.mark.parametrize("guard", ["abs(x - 7) < 1e-9", "math.isclose(x, 7)", "x - 1e-12 <= 7 <= x + 1e-12"])
def test_a_guard_can_be_narrowed_to_the_point_that_it_stands_for(guard):
    protocol = alone(f"7 if {guard} else x")
    near = 7 + Fraction(1, 10**13)
    game = ctg.Game.from_costs({"1": near})
    assert ctg.shares(game, protocol)["1"] == {"1": 7} and "(mine.py, line 1)" in protocol.tolerances[0]
    assert ctg.shares(game, protocol.without_tolerances())["1"] == {"1": near}
    assert audit(protocol.without_tolerances(), "budget-balanced", capacity=1, examples=0)


def test_data_moves_with_the_members_and_ranges_bound_the_parameters():
    def mine(group, cost, data, rate):
        return {i: rate * data(i, "a|b") if i == group[0] else 0 for i in group}

    symbolic = SymbolicProtocol(as_protocol(mine, rate="1..2"), MONOTONE, Deadline())
    priced, datum = symbolic.priced(("5", "3")), unknown_datum("5", "a|b")

    def answer(condition):
        return solve([symbolic.definition(priced), condition], Deadline())

    assert not answer(z3.Or(priced.shares[0] < datum, priced.shares[0] > 2 * datum)).is_satisfiable
    model = answer(z3.And(priced.shares[0] == 6, datum == 3)).model
    assert symbolic.values_in(model) == {"rate": 2}
    assert symbolic.data_in(model, [("5",)]) == {"a|b": {("5", ("5",)): 3}}


def test_a_closed_form_shows_rounding():
    assert str(closed_form(alone("math.floor(x) // 2"), 1).pieces[0].shares[0]) == "floor(floor(c_1)/2)"
