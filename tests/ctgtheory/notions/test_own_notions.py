import math
import pickle
import pydoc
from itertools import permutations

import pytest
from hypothesis import given

import ctgtheory as ctg
from ctgtheory.games.domains import numbered
from ctgtheory.notions.registry import built_in_notion
from ctgtheory.support.z3_terms import Z3_LOGIC, real
from proofs_check import audit
from tests import naive
from tests.cases import ROOT, any_costs, priced_games

THREE = ctg.example("three-travellers")
EXAMPLES = ROOT / "examples" / "notions.py"


def nash(groups):
    for group in groups:
        for mover in group:
            host = tuple(i for i in group if i != mover)
            yield ctg.Move(forms=[group], hosts=[host], gain=[mover])


@given(priced_games())
def test_a_users_nash_stability_is_the_built_in_one(case):
    game, protocol = case
    assert set(map(frozenset, ctg.equilibria(game, nash, protocol))) == naive.equilibria(game, protocol, "NS")


def test_the_moves_give_these_implications_and_no_others():
    groups = naive.subsets(numbered(4))
    found = {f"{a} {b}" for a, b in permutations(ctg.BUILT_IN_NOTIONS.values(), 2) if a.implies(b, groups)}
    direct = "SC TSE, SC RUE, SC RSIE, TSE RHE, NS RSIE, RSIE CIS, RHE TNE, RUE TNE, RSIE TNE"
    further = "SC RHE, SC TNE, SC CIS, TSE TNE, NS CIS, NS TNE"
    assert found == set(f"{direct}, {further}".split(", "))


@given(any_costs(5, 3))
def test_a_local_notions_moves_are_its_forms_wherever_their_groups_are_feasible(game):
    def outline(move):
        seat = dict(zip(move.travellers, numbered(len(move.travellers)), strict=True)).get
        named = (frozenset(tuple(map(seat, g)) for g in groups) for groups in move[:2])
        return *named, *(frozenset(map(seat, asked)) for asked in move[2:4])

    for notion in ctg.BUILT_IN_NOTIONS.values():
        assert notion.is_local
        assert set(map(outline, notion.moves(game.groups))) <= set(map(outline, notion.local_moves(3)))
    assert not ctg.as_notion(nash).is_local


def test_a_count_does_not_split_travellers_whom_only_a_move_links():
    game = ctg.Game.from_costs({"1": 2, "2": 2, "3": 2, "4": 2, "1 2": 3, "3 4": 3})
    not_both = ctg.Move(forms=[], hosts=[("1", "2"), ("3", "4")])
    assert ctg.exists(game, lambda groups: [not_both], "equal", count=True).count == 3


def test_irving_settles_only_what_the_moves_allow():
    def tse_without_1_2(groups):
        return [*ctg.TSE.moves(groups), ctg.Move(forms=[], hosts=[("1", "2")])]

    pair = ctg.loads("1: 2\n2: 1")
    assert ctg.exists(pair, "TSE") and not ctg.exists(pair, tse_without_1_2, engine="irving")
    assert ctg.exists(ctg.example("cycle"), tse_without_1_2).engine == "irving"
    with pytest.raises(ctg.InputError, match="Irving"):
        ctg.exists(pair, nash, engine="irving")


def test_a_lambda_in_a_loop_keeps_its_own_variables():
    def patient_first(groups):
        for group in groups:
            patience = 100 if group == ("1",) else 0
            yield ctg.Move([group], gain=group, better=lambda new, old: new + patience < old)  # noqa: B023

    game = ctg.Game.from_shares({"1": [1], "2": [9], "1 2": [5, 5]})
    assert ctg.check(game, "1 2", notions=patient_first)


def test_so_does_a_helper_of_that_lambda():
    def patient_first(groups):
        for group in groups:

            def patience():
                return 100 if group == ("1",) else 0  # noqa: B023

            yield ctg.Move([group], gain=group, better=lambda new, old: new + patience() < old)

    game = ctg.Game.from_shares({"1": [1], "2": [9], "1 2": [5, 5]})
    assert ctg.check(game, "1 2", notions=patient_first)


@pytest.mark.parametrize(
    "patience", [lambda i: {"1": 100, "2": 0, "3": 0}[i], lambda i: 100 * (i == "1"), lambda i: int(i)]
)
def test_a_stand_in_does_not_pass_for_the_traveller_of_that_number(patience):
    @ctg.per_group
    def by_name(group):
        for i in group:
            yield ctg.Move([group], gain=[i], better=lambda new, old, i=i: new + patience(i) < old)

    with pytest.raises(ctg.InputError, match=r"test_own_notions\.py, line \d+: .*(member-\d|stand-ins)"):
        ctg.check(THREE, "1 2 3", "equal", notions=by_name)


def test_a_better_that_tests_the_type_of_a_share_proves_nothing():
    @ctg.per_group
    def guarded(group):
        yield ctg.Move(
            [group], gain=group, better=lambda new, old: "Fraction" in type(new).__name__ and new < old
        )

    (result,) = audit("equal", "optimum-is-guarded", notions=guarded, examples=0).results
    assert result.verdict == "unknown" and "do not let it test their type" in result.reason


def test_a_float_in_better_means_what_was_written():
    def saves_a_tenth(groups):
        return [
            ctg.Move([g], gain=g, better=lambda new, old: new <= 0.7 * old) for g in groups if len(g) == 1
        ]

    assert 0.7 * 3 < 2.1
    assert not ctg.check(
        ctg.Game.from_shares({"1": ["2.1"], "2": [9], "1 2": [3, 1]}), "1 2", notions=saves_a_tenth
    )


def test_names_files_and_sums(tmp_path):
    (folder := tmp_path / "c++").mkdir()
    (folder / "Mine.py").write_text(EXAMPLES.read_text())
    text = f"{folder}/Mine.py:exchange"
    both = ctg.as_notion(f"{text}+tne")
    assert both.name == f"TNE+{text}" and not both.is_built_in
    assert both == ctg.as_notion(f"TNE + {text}") == pickle.loads(pickle.dumps(both))
    assert ctg.analyse(THREE, "equal", [nash, text])["equal", "nash"].notion == ctg.as_notion(nash)
    with pytest.raises(ctg.InputError, match="unknown notion"):
        built_in_notion(text)
    assert ctg.NOTIONS == (ctg.TNE, ctg.TSE, ctg.RHE, ctg.RUE, ctg.RSIE)
    assert "joining a group" in pydoc.render_doc(ctg.RSIE)


def test_the_examples():
    game = ctg.Game.from_rankings({"1": ["1 4", "1 2"], "2": ["1 2"], "3": ["2 3", "3 4"], "4": ["3 4"]})
    found = ctg.check(game, "1 2 | 3 4", notions=f"{EXAMPLES}:exchange").verdicts[0].deviation
    assert set(found.forms) == {("1", "4"), ("2", "3")} and "form, leaving {1 2} and {3 4}" in str(found)
    close = ctg.Game.from_costs({"1": 4, "2": 4, "1 2": 7})
    assert ctg.check(close, "1 | 2", "equal", f"{EXAMPLES}:sticky_core")
    assert not ctg.check(close, "1 | 2", "equal", "TSE")


@pytest.mark.parametrize(
    ("body", "cause", "line"),
    [
        ("yield Move(forms=group, gain=group)", "forms must be a list of groups", 5),
        ("yield Move(forms=[group], gain=group[0])", "gain must be a list of travellers", 5),
        ("yield Move(forms=[group], gain=['1'])", "in no group of forms", 5),
        ("yield Move(forms=[range(len(group))])", "a traveller's name", 5),
        ("yield Move(forms=[group, group[:1]])", "two groups", 5),
        ("yield (group, group)", "no Move", 5),
        ("yield Move(form=[group])", "raised TypeError", 5),
        ("yield Move([group], gain=group, better=0.5)", "must be a function", 5),
        ("yield Move([group], gain=group, better=lambda new, old: old - new)", "True or False", 5),
        ("yield Move([group], gain=group, better=lambda new, old: new / 0 < old)", "ZeroDivisionError", 5),
        ("yield from [Move([group], gain=group)] * next(calls)", "not deterministic", 3),
        ("pass", "must yield moves", 3),
        ("raise SystemExit", "raised SystemExit", 5),
    ],
)
def test_a_faulty_notion_is_named_with_its_line(tmp_path, body, cause, line):
    path = tmp_path / "mine.py"
    head = (
        "from ctgtheory import Move\ncalls = iter(range(99))\ndef mine(groups):\n    for group in groups:\n"
    )
    path.write_text(f"{head}        {body}\n")
    with pytest.raises(ctg.NotionError, match=cause) as caught:
        ctg.check(THREE, "1 | 2 | 3", notions=f"{path}:mine")
    assert (caught.value.path, caught.value.line) == (str(path), line)


def test_a_move_per_group_must_name_its_group():
    @ctg.per_group
    def first_leaves(group):
        yield ctg.Move(forms=[group[:1]], gain=group[:1])

    with pytest.raises(ctg.NotionError, match="in forms or in hosts"):
        ctg.exists(THREE, first_leaves)


@pytest.mark.parametrize(
    "better", [lambda new, old: math.sqrt(abs(new)) < old, lambda new, old: int(new) < int(old)]
)
def test_a_better_that_is_no_formula_runs_on_numbers_only(better):
    def core(groups):
        return [ctg.Move([group], gain=group, better=better) for group in groups]

    assert ctg.exists(THREE, core, "equal", engine="smt", count=True).count == len(
        naive.equilibria(THREE, "equal", core)
    )
    with pytest.raises(ctg.NotionError, match="a proof needs"):
        ctg.as_notion(core).is_broken([("A",), ("B",)], [("A", "B")], lambda *_: real(1), Z3_LOGIC)


def test_a_game_without_an_equilibrium_keeps_the_shares_that_better_looks_at():
    def restless(groups):
        return [ctg.Move([g], gain=g[:1], better=lambda new, old: abs(new - old) > 50) for g in groups]

    found = ctg.game_without(restless, ["A B"])
    assert found and not naive.equilibria(found.game, "given", restless)


@pytest.mark.parametrize(
    ("better", "verdict"),
    [
        (lambda new, old: new / old < 0.9, "proved"),
        (lambda new, old: math.floor(new) < math.floor(old), "proved"),
        (lambda new, old: new < old and not math.isclose(new, old), "proved"),
        (lambda new, old: new / old < 1.1, "refuted"),
        (lambda new, old: round(new) <= round(old), "refuted"),
    ],
)
def test_a_better_may_use_the_arithmetic_of_a_protocol(better, verdict):
    @ctg.per_group
    def leaves(group):
        for i in group if len(group) > 1 else ():
            yield ctg.Move([(i,)], hosts=[group], gain=[i], better=better)

    assert (
        audit("residual", "optimum-is-leaves", notions=leaves, capacity=2, examples=0).results[0].verdict
        == verdict
    )


def test_a_notion_that_is_kept_follows_a_variable_that_changes():
    margin = 0

    @ctg.per_group
    def sticky(group):
        yield ctg.Move([group], gain=group, better=lambda new, old: new + margin < old)

    kept, close = ctg.as_notion(sticky), ctg.Game.from_costs({"1": 4, "2": 4, "1 2": 7})
    assert not ctg.check(close, "1 | 2", "equal", kept)
    margin = 1
    assert ctg.check(close, "1 | 2", "equal", kept)
