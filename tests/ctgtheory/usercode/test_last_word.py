"""Her own object has the last word, its plain run is a result, and an unknown never guesses."""

import logging
import os
import sys
import textwrap
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgtheory.protocols import as_protocol, greatest, least
from ctgtheory.usercode import snapshot
from ctgtheory.usercode.function import one_snapshot
from proofs_check import audit

ALONE = ctg.Game.from_costs({"A": 100})
HEAD = """
import abc, cmath, enum, functools, logging, math, random, sys, typing, warnings
from dataclasses import dataclass
import numpy as np
from ctgtheory import Move, per_group
log = logging.getLogger(__name__)
"""
BY_RATE = """
def rule(group, cost):
    return [rate() * cost(group) / len(group)] * len(group)
"""


@pytest.fixture
def written(tmp_path):
    def write(*bodies, name="rule"):
        (tmp_path / "mine.py").write_text(HEAD + "".join(map(textwrap.dedent, bodies)))
        return f"{tmp_path / 'mine.py'}:{name}"

    return write


def result(protocol, name="budget-balanced", **options):
    return audit(protocol, name, **{"examples": 0, "capacity": 2} | options).results[0]


# In each, `rate()` is 9/10 when Python runs it.
COPIED_FAITHFULLY = {
    "identity of NaN": """
        def rate(cap=np.nan): return 0.9 if cap is np.nan else 1
    """,
    "identity of her own float": """
        NO_CAP = float("inf"); CAPS = {"day": NO_CAP}
        def rate(): return 0.9 if CAPS["day"] is NO_CAP else 1
    """,
    "NaN in a list": """
        def rate(missing=[np.nan]): return 0.9 if np.nan in missing else 1
    """,
    "a hook on subclasses": """
        SURCHARGES = []
        class Surcharge:
            def __init_subclass__(cls): SURCHARGES.append(cls)
        class Booking(Surcharge): rate = 0.05
        def rate(): return 0.85 + sum(one.rate for one in SURCHARGES)
    """,
    "a metaclass": """
        KINDS = []
        class Listed(abc.ABCMeta):
            def __init__(cls, *parts): super().__init__(*parts); KINDS.append(cls)
        class Booking(metaclass=Listed): pass
        def rate(): return 0.8 + len(KINDS) / 10
    """,
    "a class that counts its objects": """
        class Zone:
            made = 0
            def __new__(cls): Zone.made += 1; return super().__new__(cls)
        ZONES = [Zone()]
        def rate(): return 0.8 + ZONES[0].made / 10
    """,
    "an Enum of dataclasses": """
        @dataclass(frozen=True)
        class Discount: rate: float
        class Plan(enum.Enum): FULL = None; OFF_PEAK = Discount(0.1)
        def rate(plan=Plan.OFF_PEAK): return 1 - plan.value.rate if isinstance(plan.value, Discount) else 1
    """,
    "keys of her own class": """
        @dataclass(frozen=True)
        class Zone:
            name: str
            def rate(self): return RATES.get(self, 1)
        class Day(enum.IntFlag): MON = 1; TUE = 2
        RATES = {Zone("centre"): 0.9}
        def rate(): return Zone("centre").rate() * (Day.MON + 1 == Day(2))
    """,
    "a TypedDict": """
        class Tariff(typing.TypedDict): w: float
        def rate(tariff: Tariff = {"w": 0.9}): return Tariff(**tariff)["w"]
    """,
    "an attribute on a logger": """
        log.rate = 0.9
        def rate(): return getattr(log, "rate", 1)
    """,
}
LOST_BY_A_COPY = {
    "an attribute on an array": """
        class Fares(np.ndarray): pass
        FARES = np.ones(2).view(Fares); FARES.rate = 0.9
        def rate(): return getattr(FARES, "rate", 1)
    """,
    "a key that is an id": """
        CENTRE = ["centre"]; RATES = {id(CENTRE): 0.9}
        def rate(): return RATES.get(id(CENTRE), 1)
    """,
    "a virtual subclass": """
        class Cheap(abc.ABC): pass
        Cheap.register(str)
        def rate(): return 0.9 if isinstance("day", Cheap) else 1
    """,
}
COUNTING = """
    calls = []
    def rule(group, cost):
        calls.append(len(group))
        return [rate() * cost(group) / len(group)] * len(group)
"""


@pytest.mark.parametrize("way", COPIED_FAITHFULLY)
def test_ordinary_python_is_priced_exactly_and_refuted_by_the_prover(written, way):
    name = written(COPIED_FAITHFULLY[way], BY_RATE)
    priced = ctg.shares(ALONE, name)
    assert priced["A"] == {"A": 90} and not priced.is_numerical
    assert result(name).verdict == "refuted"
    assert result(name, "no-surplus").verdict == "proved"


def test_a_true_property_is_not_refuted_for_a_copy_of_nan(written):
    name = written("""
        FEES = {1: np.nan, 2: 0.0}
        def rule(group, cost):
            extra = 0 if FEES[len(group)] is np.nan else FEES[len(group)]
            return {i: max(0, cost(group) / len(group) + extra) for i in group}
    """)
    assert result(name).verdict == "proved"


@pytest.mark.parametrize("rule", [BY_RATE, COUNTING], ids=["stateless", "counting"])
@pytest.mark.parametrize("way", LOST_BY_A_COPY)
def test_a_copy_that_disagrees_is_not_her_function(written, way, rule):
    protocol = as_protocol(written(LOST_BY_A_COPY[way], rule))
    priced = ctg.shares(ALONE, protocol)
    assert priced["A"] == {"A": 90} and "on plain numbers" in " ".join(priced.notes)
    assert result(protocol).verdict == "unknown"
    assert result(protocol, examples=1).verdict == "refuted"
    assert protocol.rule.__globals__.get("calls", []) == []


@pytest.mark.parametrize("step", ["pass", "calls.append(1)"])
def test_a_rare_branch_that_only_the_original_has_is_not_proved_away(written, step):
    rare = f"""
        calls = []
        def rule(group, cost):
            {step}
            return [0 if rate() < 1 and cost(group) == 777 else cost(group) / len(group)] * len(group)
    """
    found = result(written(LOST_BY_A_COPY["a key that is an id"], rare))
    assert found.verdict == "unknown" and "skips on ctg's numbers" in found.reason


def test_without_a_fork_the_verdict_says_that_only_a_copy_was_compared(written, monkeypatch):
    monkeypatch.delattr(os, "fork")
    protocol = as_protocol(written("def rate(): return 1\n", COUNTING))
    found = result(protocol, examples=1)
    assert found.verdict == "tested" and "only a copy of it was compared" in found.reason
    assert protocol.rule.__globals__["calls"] == []


def test_a_write_that_only_floats_cause_does_not_reach_her_variables():
    seen = []

    def rule(group, cost):
        if isinstance(cost(group), float):
            seen.append(cost(group))
        return [cost(group) / len(group)] * len(group)

    assert ctg.shares(ALONE, rule)["A"] == {"A": 100} and seen == []


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")
@pytest.mark.parametrize(("offset", "costs"), [(0, [1, 1, 1]), (777, None)])
def test_a_nan_on_floats_refutes_that_a_rule_is_well_defined(written, offset, costs):
    name = written(f"""
        def rule(group, cost):
            margins = np.array([cost(group) - cost([j for j in group if j != i]) - {offset} for i in group])
            try:
                return margins / margins.sum() * cost(group)
            except ZeroDivisionError:  # NumPy's floats never raise this
                return [cost(group) / len(group)] * len(group)
    """)
    found = result(name, "well-defined")
    assert found.verdict == "refuted" and "'nan' is not a number" in found.counterexample.story
    assert list(found.counterexample.game.costs.values()) == (costs or [777])
    assert result(name).verdict != "proved"


def test_an_exception_on_floats_is_a_result():
    def rule(group, cost):
        if isinstance(cost(group), float):
            raise ValueError("no floats")
        return [cost(group)]

    with pytest.raises(ctg.ProtocolError, match="ValueError: no floats"):
        ctg.shares(ALONE, rule)


def test_a_rule_that_is_written_for_fractions_gets_them_and_a_note():
    priced = ctg.shares(ALONE, lambda group, cost: [Fraction(cost(group), 3)])
    assert priced["A"] == {"A": Fraction(100, 3)} and "each number as a Fraction" in priced.notes[0]


@pytest.mark.parametrize(
    "test",
    [
        "cost(group) == cmath.sqrt(810000)",
        "not cost(group) != np.complex128(900)",
        "cost(group) in [900 + 0j]",
        "(np.array([900 + 0j]) == cost(group)).any()",
    ],
)
def test_an_unknown_does_not_guess_at_a_type_that_it_does_not_know(written, test):
    name = written(f"def rule(group, cost): return [0 if {test} else cost(group) / len(group)] * len(group)")
    found = result(name)
    assert found.verdict == "unknown" and "a type that the prover does not know" in found.reason
    assert ctg.shares(ctg.Game.from_costs({"A": 900}), name)["A"] == {"A": 0}


def with_line(line):
    return f"""
        def rule(group, cost):
            each = cost(group) / len(group)
            {line}
            return [each] * len(group)
    """


@pytest.mark.parametrize(
    "line",
    [
        'log.debug(f"each pays {each:.2f}")',
        'log.info("each pays %.2f of %s", each, cost(group))',
        'logging.getLogger("fares").debug("each pays %.2f" % each)',
        "print(each, [f'{cost([i]):.1f}' for i in group], file=sys.stderr)",
        'text = f"each pays {each}"; log.debug(text)',
        "assert each not in (None, 'free', ())",
        "assert np.isclose(np.array([each]).sum(), each)",
    ],
)
def test_a_line_that_changes_no_share_is_no_obstacle(written, line, caplog):
    caplog.set_level(logging.INFO)
    name = written(with_line(line))
    assert result(name).verdict == "proved" and not ctg.shares(ALONE, name).is_numerical


@pytest.mark.parametrize(
    "line",
    [
        'text = f"{each:.2f}"; log.debug(text); each *= len(text) < 12',
        'if len(f"{each:.2f}") > 11: print(each); each = 0',
        "import io; print(each, file=(out := io.StringIO())); each *= 'e' not in out.getvalue()",
        "kept = []; kept.append(str(each)); each *= 'e' not in kept[0]",
    ],
)
def test_text_that_can_reach_a_share_is_an_obstacle(written, line):
    found = result(written(with_line(line)))
    assert found.verdict == "unknown" and "turns a cost into text" in found.reason


def test_what_cannot_be_copied_is_named_with_its_file(tmp_path, monkeypatch):
    (tmp_path / "libs").mkdir()
    (tmp_path / "libs" / "workers.py").write_text(
        "import threading\n_GUARD = threading.Lock()\n"
        "def spread(task, items):\n with _GUARD: return [task(item) for item in items]"
    )
    (tmp_path / "mine.py").write_text(
        "from workers import spread\ndef rule(group, cost): return spread(lambda i: cost(group) / len(group), group)"
    )
    monkeypatch.syspath_prepend(tmp_path / "libs")
    assert f"in _GUARD of {tmp_path}/libs/workers.py" in result(f"{tmp_path}/mine.py:rule").reason


def test_an_axiom_is_compared_at_many_magnitudes(written):
    axiom = """
        import pandas as pd
        def everyone_pays(group, cost, rule):
            return bool((pd.DataFrame({"pays": rule(group, cost)}).round(2).pays > 0).all())
    """
    found = result("equal", written(axiom, name="everyone_pays"))
    assert found.verdict == "unknown" and "but not on floats" in found.reason


@pytest.mark.parametrize(
    ("setup", "draw"),
    [
        ("pass", "random.random()"),
        ("dice = random.Random(1)", "dice.random()"),
        ("pass", "np.random.default_rng().random()"),
        ("pass", "random.Random().random()"),
    ],
)
def test_no_kind_of_function_that_draws_random_numbers_is_proved(written, setup, draw):
    never = f"{draw} < 1e-15"
    source = f"""
        {setup}
        def rule(group, cost): return [0 if {never} else cost(group) / len(group)] * len(group)
        def axiom(group, cost, rule): return not {never}
        @per_group
        def alone(group):
            {setup}
            if len(group) == 1:
                yield Move([group], gain=group, better=lambda new, old: {never} or new < old)
    """
    path = written(source, name="")
    for protocol, name in [
        (f"{path}rule", "no-surplus"),
        ("equal", f"{path}axiom"),
        ("residual", f"optimum-is-{path}alone"),
    ]:
        found = result(protocol, name)
        assert found.verdict == "unknown" and "draws random numbers" in found.reason


def test_a_generator_with_a_seed_is_no_obstacle(written):
    assert (
        result(written(with_line("np.random.RandomState(0).rand(), np.random.default_rng(0)"))).verdict
        == "proved"
    )


def test_a_large_table_is_not_copied_for_each_call(written, monkeypatch):
    axiom = """
        ZONES = {(a, b): 1.0 + (a + b) % 7 for a in range(60) for b in range(60)}
        def pays(group, cost, rule): return sum(rule(group, cost).values()) == ZONES[0, 0] * cost(group)
    """
    copies, rebuilt = [], snapshot._rebuilt
    monkeypatch.setattr(snapshot, "_rebuilt", lambda *parts: copies.append(1) or rebuilt(*parts))
    assert result("equal", written(axiom, name="pays"), examples=20).verdict == "proved"
    assert len(copies) <= 4


def test_a_rare_write_to_a_large_table_is_seen_and_does_not_reach_hers():
    table = list(range(20_000))

    def rule(group, cost):
        if cost(group) == 777:
            table[0] = 1
        return [cost(group) / len(group) + table[0]] * len(group)

    with pytest.raises(ctg.ProtocolError, match="keeps state between calls, in table"), one_snapshot():
        protocol = as_protocol(rule)
        for cost in [*range(1, 10), 777, *range(1, 30)]:
            ctg.shares(ctg.Game.from_costs({"A": cost}), protocol)
    assert table[0] == 0


def test_the_notes_of_one_run_do_not_leak_into_the_next():
    power = 0.5
    protocol = as_protocol(lambda group, cost: [cost(group) ** power])
    first = ctg.shares(ALONE, protocol)
    power = 1
    assert ctg.shares(ALONE, protocol).notes == [] and "computes with floats" in first.notes[0]


@pytest.mark.parametrize(("ours", "pythons"), [(least, min), (greatest, max)])
def test_least_and_greatest_take_what_min_and_max_take(ours, pythons):
    for arguments, options in [
        (([3, 1, 2],), {}),
        ((3, 1, 2), {}),
        (({2: 0, 5: 1}.values(),), {}),
        (([],), {"default": 7}),
        (([-3, 1, 3, -1],), {"key": abs}),
    ]:
        assert ours(*arguments, **options) == pythons(*arguments, **options)
    assert ours(4) == 4
    with pytest.raises(ValueError, match="empty"):
        ours([])
    rule = lambda group, cost: [ours(cost([i]) for i in group)] * len(group)  # noqa: E731
    assert result(rule, "non-negative").verdict == "proved"


@pytest.mark.skipif(sys.version_info < (3, 14), reason="earlier versions evaluate annotations at once")
def test_annotations_may_name_what_does_not_exist(written):
    name = written("""
        @dataclass
        class Part: total: Missing
        def rule(group: Missing, cost: Missing, extra: Missing = 0) -> Missing:
            return [Part(cost(group)).total / len(group) + extra] * len(group)
    """)
    assert result(name).verdict == "proved"
