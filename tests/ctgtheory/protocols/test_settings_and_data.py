import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from functools import partial, wraps

import pytest
from hypothesis import given

import ctgtheory as ctg
from ctgcli.main import main
from ctgtheory.protocols import Range, as_protocol, by_distance, registry
from ctgtheory.protocols.registry import columns_read
from tests.cases import ROOT, any_costs

EXAMPLES = str(ROOT / "examples" / "protocols.py")
DISCOUNT = f"{EXAMPLES}:flat_discount"
THREE = ctg.example("three-travellers")
PAIR = ctg.Game.from_costs({"A": 10, "B": 20, "A B": 24})


def test_a_setting_travels_in_the_name_and_in_a_pickle():
    protocol = as_protocol(DISCOUNT, rate=1 / 3)
    assert protocol.name == f"{DISCOUNT}[rate=1/3]"
    for same in protocol, protocol.name, pickle.loads(pickle.dumps(protocol)):
        assert ctg.shares(PAIR, same)["A B"] == {"A": Fraction(20, 3), "B": Fraction(40, 3)}
    assert protocol.with_settings({"rate": "0..0.5"}).ranges == {"rate": Range(0, Fraction(1, 2))}


def test_a_setting_can_be_a_count_a_word_or_any_object():
    def mine(group, cost, times, mode, extra=()):
        return dict.fromkeys(group, len(range(times)) + (mode == "dear") + sum(extra))

    assert ctg.shares(PAIR, as_protocol(mine, times="2", mode="dear", extra=[1, 3]))["A"] == {"A": 7}
    with pytest.raises(ctg.ProtocolError, match=r"times has no value: write as_protocol\(\.+, times="):
        ctg.shares(PAIR, mine)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "rate=1"], "name one with --protocol"),
        (["--protocol", "equal", "--set", "rate=1"], "equal has no parameter 'rate'"),
        (["--protocol", DISCOUNT, "--set", "rat=1"], "no parameter 'rat' to set; it has rate"),
        (["--protocol", DISCOUNT, "--set", "rate"], "NAME=VALUE"),
        (["--protocol", DISCOUNT, "--set", "rate=0,5"], "one value, with a point for decimals"),
        (["--protocol", DISCOUNT, "--set", "rate=20%"], "not a number"),
        (["--protocol", DISCOUNT, "--set", "rate=1..0"], "two numbers in order"),
        (["--protocol", DISCOUNT, "--set", "rate=0..1"], "only an audit takes"),
        (["--protocol", DISCOUNT, "--set", "rate=0", "--set", "rate=1"], "set twice"),
        (["--protocol", "by-distance"], "no column 'distance'"),
        (["--protocol", f"{EXAMPLES}:by_income"], "protocols.py, line "),
    ],
)
def test_a_bad_setting_or_a_missing_column_is_named(capsys, words, cause):
    assert main(["shares", "example:three-travellers", *words]) == 2
    assert cause in capsys.readouterr().err


def test_a_setting_goes_to_the_protocols_that_take_it(capsys):
    words = ["--protocol", "equal", "--protocol", DISCOUNT, "--set", "rate=0.5", "--notion", "TNE"]
    assert main(["analyse", "example:three-travellers", *words]) == 0
    assert "flat_discount[rate=0.5]" in capsys.readouterr().out


def test_readings_are_said_once_on_one_line_and_in_json(capsys):
    assert main(["analyse", "example:three-travellers", "--protocol", DISCOUNT, "--json"]) == 0
    output = capsys.readouterr()
    (note,) = json.loads(output.out)["notes"]
    assert "0.8 as 4/5 (line " in note and output.err == f"note: {note}\n"


def test_a_misused_member_is_one_plain_warning_and_in_json(capsys, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("def mine(group, cost):\n    return {i: [1, 2, 3][i] for i in group}\n")
    assert (
        main(
            ["exists", "example:three-travellers", "--protocol", f"{path}:mine", "--notion", "TNE", "--json"]
        )
        == 0
    )
    output = capsys.readouterr()
    (warning,) = json.loads(output.out)["warnings"]
    assert warning.startswith(f"{path}, line 2: ") and output.err == f"warning: {warning}\n"


def test_a_protocol_reads_each_members_own_data():
    game = PAIR.with_data({"income": {"A": 3, "B": 1}, "distance": {"A": 1, "B": 2}})
    assert ctg.shares(game, f"{EXAMPLES}:by_income")["A B"] == {"A": 18, "B": 6}
    assert ctg.shares(game, "by-distance")["A B"] == {"A": 8, "B": 16}
    assert ctg.shares(game, partial(by_distance)).paid == ctg.shares(game, "by-distance").paid
    assert columns_read(as_protocol(f"{EXAMPLES}:by_income"), 2) == ("income",)


def test_a_parameter_called_data_keeps_a_value_of_its_own():
    def mine(group, cost, data=(5,)):
        return dict.fromkeys(group, data[0])

    assert [ctg.shares(PAIR, rule)["A"]["A"] for rule in (mine, partial(mine, data=[6]))] == [5, 6]


def test_a_decorator_may_supply_a_parameter_or_pass_it_on():
    def mine(group, cost, data, rate):
        return dict.fromkeys(group, rate)

    supplied = wraps(mine)(lambda group, cost: mine(group, cost, None, 3))
    passed_on = wraps(mine)(lambda *args, **keywords: mine(*args, **keywords))
    for protocol in supplied, as_protocol(passed_on, rate=3):
        assert ctg.shares(PAIR, protocol)["A"] == {"A": 3}


def test_a_certificate_records_the_settings(capsys, tmp_path):
    asked = ["--property", "optimum-is-TNE", "--examples", "1", "--certificate", str(tmp_path / "proof")]
    assert main(["audit", DISCOUNT, "--set", "rate=0..1", *asked]) == 0
    recheck = ["recheck", str(tmp_path / "proof"), "--protocol", DISCOUNT]
    assert main(recheck) == 0 and "[rate=0..1]" in capsys.readouterr().out.split("valid:")[1]
    assert main([*recheck, "--set", "rate=-1..1"]) == 1


def test_known_shares_are_reused_only_for_the_same_costs_data_and_settings():
    known, income, discount = {}, as_protocol(f"{EXAMPLES}:by_income"), as_protocol(DISCOUNT)
    for number in 1, 2, 1:
        game = PAIR.with_data({"income": {"A": number, "B": 1}})
        for protocol in income, discount.with_settings({"rate": number}):
            assert ctg.shares(game, protocol, known=known).paid == ctg.shares(game, protocol).paid


@given(any_costs(4, 4))
def test_the_shapley_value_is_the_average_over_all_orders(game):
    assert ctg.shares(game, "shapley").paid == ctg.shares(game, f"{EXAMPLES}:shapley").paid


def test_a_users_own_shapley_can_be_registered(monkeypatch):
    monkeypatch.setattr(registry, "_named", dict(registry._named))

    @ctg.register
    def shapley(group, cost):
        return dict.fromkeys(group, 1)

    assert ctg.shares(PAIR, "shapley")["A B"] == {"A": 1, "B": 1}


@pytest.mark.parametrize(
    ("rule", "paid"),
    [
        ("serial", ["1", "5/2", "17/2"]),
        ("tau_value", ["6/5", "12/5", "42/5"]),
        ("nucleolus", ["3/2", "9/4", "33/4"]),
    ],
)
def test_the_standard_rules_on_an_airport_game(rule, paid):
    pytest.importorskip("scipy")
    alone = {"1": 3, "2": 6, "3": 12}
    costs = {group: max(map(alone.get, group.split())) for group in [*alone, "1 2", "1 3", "2 3", "1 2 3"]}
    priced = ctg.shares(ctg.Game.from_costs(costs), f"{EXAMPLES}:{rule}")
    assert priced.paid["1", "2", "3"] == pytest.approx(list(map(Fraction, paid)))
    assert priced.is_numerical == (rule == "nucleolus")


@pytest.mark.parametrize(
    "expression", ["Decimal(round(x))", "round(x) >> 0", "int(f'{round(x):d}')", "len([0] * round(x))"]
)
def test_a_rounded_cost_can_do_what_an_int_can(expression):
    def mine(group, cost):
        return dict.fromkeys(group, eval(expression, {"x": cost(group), "Decimal": Decimal}))

    assert ctg.shares(THREE, mine)["3"] == {"3": 9}


def test_an_irrational_weight_makes_the_shares_numerical_and_a_plain_float_does_not():
    def weighted(weight):
        return ctg.shares(PAIR, lambda group, cost: {i: weight * cost([i]) for i in group})

    assert [weighted(weight).is_numerical for weight in (0.7, math.sqrt(2))] == [False, True]


def test_the_library_is_left_as_it_was():
    before = math.isclose, vars(Fraction)["__new__"]
    with pytest.raises(ctg.ProtocolError):
        ctg.shares(PAIR, lambda group, cost: 1 / 0)
    assert (math.isclose, vars(Fraction)["__new__"]) == before
