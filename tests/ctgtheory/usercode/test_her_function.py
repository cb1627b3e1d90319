"""A verdict is about what her function does on ordinary numbers, and her process is left as it was."""

import dataclasses
import enum
import functools
import math
import shutil
import statistics
import subprocess
import sys
import threading
import typing
from fractions import Fraction
from pathlib import Path

import numpy
import pandas
import pytest

import ctgtheory as ctg
from ctgtheory.protocols import ProtocolWarning, as_protocol, equal, residual
from proofs_check import audit, recheck, save_certificate, worst_case

CASES = Path(__file__).with_name("cases")
PAIR = ctg.Game.from_costs({"A": 1, "B": 3, "A B": 3})
THREE = ctg.example("three-travellers")


@pytest.fixture
def in_cases(ctg):
    shutil.copytree(CASES, ".", dirs_exist_ok=True)
    return lambda line: ctg(*line.split(), "--json")


def verdicts(protocol, *names, **options):
    return [result.verdict for result in audit(protocol, names, **{"examples": 0} | options).results]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("table_in_cents --property budget-balanced", ["refuted"]),
        ("solve_or_equal --property non-negative --property optimum-is-TNE", ["refuted", "tested"]),
        ("rounded --set digits=2 --property budget-balanced", ["refuted"]),
        ("rounded --set digits=2.0 --property budget-balanced", ["proved"]),
        ("guarded --property well-defined", ["tested"]),
        ("checked_residual --property optimum-is-TNE", ["proved"]),
        ("by_minutes --property TSE-exists", ["proved"]),
        ("by_minutes --property TSE-exists --data minutes=per-ride", ["refuted"]),
        ("tariff --property overcharging", ["proved"]),
    ],
)
def test_the_verdict_is_that_of_the_plain_run(in_cases, words, expected):
    found = in_cases(f"audit mine.py:{words} --examples 60").json
    assert [result["verdict"] for result in found["results"]] == expected


def test_the_note_says_where_the_two_runs_differ():
    (note,) = ctg.shares(
        ctg.Game.from_costs({"A": 1, "B": 1, "A B": "1.001"}), f"{CASES}/mine.py:table_in_cents"
    ).notes
    assert "0.5 0.5 on floats but 0.5005 0.5005 on ctg's exact numbers, at c{A} = 1" in note


def test_a_library_that_is_first_imported_inside_the_function_is_exact_too():
    asked = ["shares", "pair.csv", "--protocol", "mine.py:checked_residual"]
    done = subprocess.run(
        [sys.executable, "-B", "-m", "ctgcli", *asked], cwd=CASES, capture_output=True, text=True
    )
    assert "0.75  2.25" in done.stdout and "computes with floats" not in done.stderr


def test_two_folders_keep_their_own_helpers(in_cases):
    asked = "--notion TSE --travellers any --capacity 2"
    cells = in_cases(f"worst-case --protocol cityA/rule.py:fare --protocol cityB/rule.py:fare {asked}").json[
        "cells"
    ]
    assert [Fraction(cell["ratio"]) for cell in cells] == [Fraction(3, 2), 2] and "params" not in sys.modules


@pytest.mark.parametrize(
    "rule",
    [
        "from params import FEE\ndef fare(group, cost): return [FEE] * len(group)",
        "def fare(group, cost):\n import params\n return [params.FEE] * len(group)",
        "def fare(group, cost):\n from tools.fees import fee\n return [fee()] * len(group)",
        "import tools.fees\ndef fare(group, cost): return [tools.fees.fee()] * len(group)",
    ],
)
def test_a_helper_is_read_afresh_wherever_it_is_imported(tmp_path, rule):
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools" / "__init__.py").write_text("import params")
    (tmp_path / "tools" / "fees.py").write_text("from . import params\ndef fee(): return params.FEE")
    (tmp_path / "rule.py").write_text(rule)
    for fee in 1, 2:
        (tmp_path / "params.py").write_text(f"FEE = {fee}")
        assert ctg.shares(PAIR, f"{tmp_path}/rule.py:fare")["A"] == {"A": fee}


def test_state_in_a_helper_that_is_imported_late_is_named(tmp_path):
    (tmp_path / "store.py").write_text("kept = {}")
    (tmp_path / "rule.py").write_text(
        "def fare(group, cost):\n import store\n return store.kept.setdefault(group, [cost([i]) for i in group])"
    )
    with pytest.raises(ctg.ProtocolError, match="keeps state between calls, in kept"):
        ctg.shares(PAIR, f"{tmp_path}/rule.py:fare")


def test_two_notions_or_rules_of_one_name_stay_two():
    k_core = as_protocol(f"{CASES}/mine.py:k_core").rule
    found = audit(
        "residual", ["optimum-is-core", "optimum-is-core-2"], notions=[k_core(1), k_core(3)], examples=0
    )
    assert [result.verdict for result in found.results] == ["proved", "refuted"]
    rules = [functools.partial(equal), functools.partial(residual)]
    assert [row.protocol for row in ctg.analyse(PAIR, rules, "TNE").rows] == ["protocol", "protocol-2"]


def test_an_audit_warns_of_names_as_shares_does(in_cases):
    by_shares = in_cases("shares rides.csv --protocol mine.py:named_students").json["warnings"]
    by_audit = in_cases("audit mine.py:named_students --property budget-balanced --examples 0").json[
        "warnings"
    ]
    assert by_audit == by_shares and "with a name" in by_audit[0]


def test_a_worst_case_says_what_it_assumes_of_data(in_cases):
    asked = "worst-case --protocol mine.py:student --notion TSE --travellers any --capacity 2"
    found = in_cases(asked).json
    assert (
        Fraction(found["ratio"]) == Fraction(3, 2) and "one positive number per traveller" in found["setting"]
    )
    assert "mine.py, line" in found["warnings"][0] and "--data student=0,1" in found["warnings"][0]
    found = in_cases(f"{asked} --data student=0,1 --certificate proof").json
    assert Fraction(found["lower"]) >= Fraction(5, 3) and "warnings" not in found
    again = in_cases("recheck proof --protocol mine.py:student --no-cvc5").json
    assert again["verdict"] == "valid" and "student 0 or 1" in again["statement"]


def by_column(column):
    def rule(group, cost, data):
        return [cost(group) * data(i, column) / sum(data(j, column) for j in group) for i in group]

    return rule


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"x": "1,2"}, "proved"),
        ({"x": [0, 1]}, "refuted"),
        ({"X": "0.5..3"}, "proved"),
        ({"x": "-1..3"}, "refuted"),
    ],
)
def test_a_proof_covers_the_values_that_are_given(data, expected):
    assert verdicts(by_column("x"), "well-defined", data=data, examples=5) == [expected]


@pytest.mark.parametrize(("column", "data"), [("direct_costs", None), ("minutes", {"minutes": "per-ride"})])
def test_a_number_per_ride_is_saved_and_rechecked(tmp_path, column, data):
    found = audit(rule := by_column(column), "TSE-exists", capacity=2, data=data, examples=0)
    save_certificate(found, tmp_path)
    assert (
        found.results[0].verdict == "refuted"
        and "per traveller and ride" in recheck(tmp_path, protocol=rule).statement
    )
    manifest = tmp_path / "certificate.json"
    manifest.write_text(manifest.read_text().replace("per-ride", "positive"))
    assert "outside" in recheck(tmp_path, protocol=rule).reason


@pytest.mark.parametrize(
    "words",
    [
        "equal --data x=0,1",
        "by-distance --data x",
        "by-distance --data x=2..1",
        "by-distance --data x=a",
        "by-distance --data distance=per-ride",
    ],
)
def test_bad_data_is_named(in_cases, words):
    found = in_cases(f"audit {words}")
    assert found.status == 2 and "data" in found.err


def test_a_division_by_data_is_no_branch_of_hers_but_a_test_is():
    assert verdicts(by_column("x"), "budget-balanced") == ["proved"]
    with pytest.warns(ProtocolWarning, match="never run"):
        audit(lambda group, cost, data: [max(data(i, "x"), 0) for i in group], "non-negative", examples=0)


def test_a_fault_that_needs_a_tie_is_seen_by_the_referee():
    def rounds_on_a_tie(group, cost):
        paid = pandas.Series([cost(group) / len(group)] * len(group))
        return paid.round(1) if len(group) == 2 and cost([0]) == 7 * cost([1]) + 64 else paid

    assert verdicts(rounds_on_a_tie, "budget-balanced", capacity=2) != ["proved"]


def behind_an_error(group, cost):
    try:
        is_free = numpy.signbit(cost(group)) or cost(group) == 77
    except TypeError:
        is_free = False
    return [0 if is_free else cost(group) / len(group)] * len(group)


def behind_a_type(group, cost):
    return [0 if isinstance(cost(group), float) and cost(group) == 77 else cost(group) / len(group)] * len(
        group
    )


@pytest.mark.parametrize("rule", [behind_an_error, behind_a_type])
def test_a_rare_branch_that_only_floats_reach_is_not_proved_away(rule):
    (result,) = audit(rule, "budget-balanced", examples=0).results
    assert result.verdict == "unknown" and "skips on ctg's numbers (" in result.reason
    assert ctg.shares(ctg.Game.from_costs({"A": 77}), rule)["A"] == {"A": 0}


def test_a_tie_that_floats_break_the_other_way_stays_exact():
    priced = ctg.shares(
        ctg.Game.from_costs({"A": 3}), lambda group, cost: [math.ceil(100 * (0.07 * cost(group))) / 100]
    )
    assert math.ceil(100 * (0.07 * 3.0)) == 22
    assert priced["A"] == {"A": Fraction(21, 100)} and not priced.is_numerical


class Mode(enum.Enum):
    FAIR = 1


class Rates(typing.NamedTuple):
    factor: int = 1


@dataclasses.dataclass(frozen=True, slots=True)
class Base:
    mode: Mode = Mode.FAIR

    def weight(self, cost, i):
        return cost([i])


@dataclasses.dataclass(frozen=True)
class Derived(Base, typing.Generic[typing.AnyStr]):
    rates: Rates = Rates()

    @functools.cached_property
    def factor(self):
        return self.rates.factor * (self.mode is Mode.FAIR)

    def weight(self, cost, i):
        return self.factor * super().weight(cost, i)

    def __call__(self, group, cost):
        return [cost(group) * self.weight(cost, i) / sum(self.weight(cost, j) for j in group) for i in group]


def shaped(group, cost, shape):
    return shape(group, [residual(group, cost)[i] for i in group])


SHAPES = {
    "list": lambda group, paid: paid,
    "tuple": lambda group, paid: tuple(paid),
    "array": lambda group, paid: numpy.array(paid),
    "Series": lambda group, paid: pandas.Series(paid),
    "sorted Series": lambda group, paid: pandas.Series(paid, index=list(group)).iloc[::-1],
}


@pytest.mark.parametrize(
    "rule",
    [Derived(), Derived().__call__, *(functools.partial(shaped, shape=shape) for shape in SHAPES.values())],
)
def test_ordinary_ways_to_write_a_rule(rule):
    assert ctg.shares(THREE, rule).paid == ctg.shares(THREE, "residual").paid
    assert verdicts(rule, "budget-balanced", "optimum-is-TSE", capacity=3) == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("given", "kind"), [(2, int), (2.0, float), ("2", int), ("0.5", float), (Fraction(2), Fraction)]
)
def test_a_setting_has_the_type_that_she_gave(given, kind):
    def mine(group, cost, x):
        return [int(type(x) is kind)] * len(group)

    assert ctg.shares(PAIR, as_protocol(mine, x=given))["A"] == {"A": 1}


def test_what_cannot_be_copied_is_tested_at_best():
    lock = threading.Lock()

    def locked(group, cost):
        with lock:
            return equal(group, cost)

    (result,) = audit(locked, "budget-balanced", examples=2).results
    assert result.verdict == "tested" and "cannot be copied" in result.reason
    assert worst_case(locked, "TNE", 2, 2).upper is None


def test_another_thread_loses_nothing_and_sees_no_patch():
    items, seen, stop = [], set(), threading.Event()

    def library():
        return math.isclose, statistics.mean, numpy.isclose, vars(Fraction)["__new__"], tuple(sys.path)

    def mine(group, cost):
        return equal(group, cost) if len(items) >= 0 and math.isclose(cost(group), cost(group)) else None

    def append():
        while not stop.wait(0.001):
            items.append(len(items))
            seen.add(library())

    (thread := threading.Thread(target=append)).start()
    try:
        assert verdicts(mine, "budget-balanced", examples=20) == ["proved"]
    finally:
        stop.set()
        thread.join()
    assert items and items == list(range(len(items))) and seen == {library()}
