"""A notion of her own takes values and ranges for its parameters."""

import pickle
from fractions import Fraction

import pytest
import z3

import ctgtheory as ctg
from ctgtheory import Move, per_group
from ctgtheory.notions.registry import as_notion
from ctgtheory.support.z3_terms import Z3_LOGIC
from ctgtheory.usercode.unknown import parameter

PAIR = ctg.Game.from_costs({"A": 3, "B": 3, "A B": 4})  # together, each pays 2/3 of her solo cost
ALONE = "A | B"


@per_group
def core(group, alpha=1, largest=9):
    if len(group) <= largest:
        yield Move([group], gain=group, better=lambda new, old: alpha * new < old)


def is_stable(notion):
    return bool(ctg.check(PAIR, ALONE, "equal", [notion]))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, False),
        ({"alpha": 1.49}, False),
        ({"alpha": "3/2"}, True),
        ({"alpha": 1.5}, True),
        ({"largest": 1}, True),
    ],
)
def test_a_setting_reaches_the_moves_and_better(settings, expected):
    assert is_stable(as_notion(core, **settings)) == expected


def test_the_name_shows_the_settings_and_is_read_back(tmp_path):
    (tmp_path / "mine.py").write_text(f"from {__name__} import core")
    notion = as_notion(f"TNE+{tmp_path}/mine.py:core").with_settings({"alpha": "3/2"})
    assert notion.name == f"TNE+{tmp_path}/mine.py:core[alpha=1.5]"
    assert notion.defaults == {"largest": 9} and notion.values == {"alpha": Fraction(3, 2), "largest": 9}
    for again in as_notion(notion.name), pickle.loads(pickle.dumps(notion)):
        assert again == notion and is_stable(again)
    assert notion != notion.with_settings({"alpha": 1})


def test_a_range_is_an_unknown_of_the_formula_and_no_number():
    notion = as_notion(core, alpha="1..2")
    better = next(notion.local_moves(1)).better
    formula = better.formula(z3.RealVal(2), z3.RealVal(3), Z3_LOGIC)
    assert z3.Solver().check(formula != (parameter("alpha") < Fraction(3, 2))) == z3.unsat
    assert is_stable(notion.at_values({"alpha": Fraction(2), "other": Fraction(1)}))
    with pytest.raises(ctg.InputError, match="alpha is a range, which only an audit takes"):
        is_stable(notion)


def test_a_range_must_not_change_the_moves():
    with pytest.raises(ctg.NotionError, match="yields other moves at other values of largest"):
        list(as_notion(core, largest="1..3").local_moves(2))


def test_a_wrong_or_missing_parameter_is_named():
    with pytest.raises(ctg.InputError, match="no parameter 'beta' to set; it has alpha, largest"):
        as_notion(core, beta=1)
    with pytest.raises(ctg.NotionError, match="parameter alpha has no value"):
        is_stable(lambda groups, alpha: [])
