"""Results as data."""

import csv
import io
import math
import pickle
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from importlib.metadata import version

import pandas as pd
import pytest

import ctgtheory as ctg
import proofs_check as proofs
from ctgtheory.protocols import as_protocol
from ctgtheory.support.tables import Bounded, Recorded, Records, in_full, in_short

GAME = ctg.example("three-travellers")
THIRD = Fraction(1, 3)


def body(latex):
    rows = latex.split("\\midrule\n")[1].split("\\bottomrule")[0].splitlines()
    return [row.removesuffix(r" \\").split(" & ") for row in rows]


def column(*cells):
    return Records.of(["x"], [[cell] for cell in cells])


def test_an_analysis_is_floats_and_strings_or_fractions():
    found = ctg.analyse(GAME, "residual")
    frame, exact = found.to_frame(), found.to_frame(exact=True)
    assert frame[frame.notion == "RUE"].poa.tolist() == [4044 / 4024]
    assert exact[exact.notion == "RUE"].poa.tolist() == [Fraction(4044, 4024)]
    assert {type(cell) for cell in frame.to_numpy().flat} == {str, float}
    read = pd.read_csv(io.StringIO(found.to_csv()))
    pd.testing.assert_frame_equal(read, frame, check_dtype=False, rtol=1e-14)


def test_a_game_comes_back_from_its_frame():
    game = ctg.Game.from_costs({("Ann Lee",): THIRD, ("007",): 2, ("Ann Lee", "007"): "2.1"})
    assert ctg.Game.from_frame(game.to_frame(exact=True)).costs == game.costs
    paid = ctg.shares(game, "equal").to_frame()
    assert list(paid) == ["group", "traveller", "share"]
    assert paid[paid.traveller == "007"].share.tolist() == [2, 1.05]


@pytest.mark.parametrize(
    "cells, shown",
    [
        ([Fraction(2), Fraction("40.24"), None], ["2.00", "40.24", "--"]),
        ([Fraction(1), -THIRD], ["1.0000", "$-$0.3333"]),
        ([Fraction(1), 1 + THIRD / 10**5], ["1.000000", "1.000003"]),
        ([3, 40], ["3", "40"]),
        ([Bounded(None, 2 * THIRD, 4 * THIRD), Bounded(None, None, None)], ["0.6666 to 1.3334", "?"]),
        ([Bounded(None, 2 * THIRD, None), Bounded(None, None, THIRD)], ["at least 0.6666", "at most 0.3334"]),
        ([Bounded(math.inf, math.inf, math.inf), Bounded(None, None, None, False)], ["unbounded", "--"]),
    ],
)
def test_latex_has_one_number_of_decimals_and_rounds_bounds_outwards(cells, shown):
    assert body(column(*cells).latex()) == [[cell] for cell in shown]


def test_a_cost_that_is_only_bounded_is_no_number():
    found = ctg.analyse(GAME, "residual", "RUE")
    open_ = replace(found.rows[0].worst, is_settled=False, upper=Fraction(41), is_within_gap=True)
    row = replace(found.rows[0], worst=open_, poa=None, poa_bounds=(Fraction(1), Fraction(3, 2)))
    found = replace(found, rows=(row,))
    (one,) = found.to_frame(exact=True).itertuples()
    assert (one.worst, one.worst_upper, one.poa, one.poa_upper) == (None, 41, None, 1.5)
    assert found.to_frame().poa.isna().all()
    assert body(found.to_latex())[0][-3:] == ["40.44 to 41.00", "1", "1.0 to 1.5"]


def test_an_unknown_price_differs_from_a_missing_one():
    cycle = ctg.example("cycle")
    assert body(ctg.analyse(cycle, notions="RSIE").to_latex())[0][-1] == "--"
    assert body(ctg.analyse(cycle, notions="RSIE", timeout=0).to_latex())[0][-1] == "?"


def test_a_worst_case_keeps_its_scope_and_its_doubt():
    unknown = proofs.WorstCase(as_protocol("equal"), ctg.TSE, proofs.Price.ANARCHY, 4, 3, domain="submodular")
    (row,) = unknown.to_frame(exact=True).itertuples()
    assert (row.ratio, row.ratio_lower, row.ratio_upper, row.reached) == (None, 1, None, False)
    assert "4 travellers" in row.scope and unknown.setting in row.scope and "submodular" in unknown.to_latex()
    unbounded = replace(unknown, verdict=proofs.Verdict.PROVED)
    assert unbounded.to_frame().ratio[0] == math.inf and "unbounded" in unbounded.to_latex()


def test_text_stays_text():
    records = column("=1+1", "x\r@y", r"\input{a}%", "[b--c", "1.10")
    assert [*csv.reader(io.StringIO(records.csv()))][1:3] == [["'=1+1"], ["x\n@y"]]
    assert body(records.latex())[1:] == [["x @y"], [r"\textbackslash{}input\{a\}\%"], ["{[}b-{}-c"], ["1.10"]]


def test_a_number_past_floats_is_refused_or_written_out():
    records = column(10**400 * THIRD)
    assert records.csv() == "x\n3.3333333333333333E+399\n" and records.frame(True).x[0] == 10**400 * THIRD
    with pytest.raises(ctg.LimitError):
        records.frame(False)


def test_a_printed_table_keeps_the_exact_numbers():
    rows = [["1/2", in_short(Fraction(5124, 4024))], ["1.10", Fraction(3, 2)], ["c", in_full(THIRD)]]
    table = ctg.Table.of(["name", "price"], rows)
    assert [row[1] for row in table.rows] == ["~1.2734", "3/2", "1/3"]
    for copy in (table, ctg.Table.of(table.header, table.rows), pickle.loads(pickle.dumps(table))):
        assert copy.csv().splitlines()[1:] == [f"1/2,{5124 / 4024}", "1.10,1.5", f"c,{1 / 3}"]
    assert body(table.latex()) == [["1/2", "1.2734"], ["1.10", "1.5000"], ["c", "0.3333"]]


def test_printed_text_is_never_read_back_as_a_number():
    table = ctg.Table.of(["name", "price"], [["a", "~1.1202"], ["b", "3/2"]])
    assert table.csv().splitlines()[1:] == ["a,~1.1202", "b,3/2"]
    assert body(table.latex()) == [["a", r"$\sim$1.1202"], ["b", "3/2"]]


def test_a_header_stays_text():
    assert ctg.Table.of(["=1+1"], [[1]]).csv() == Records.of(["=1+1"], [[1]]).csv() == "'=1+1\n1\n"


def test_every_result_that_prints_a_table_has_rows():
    def kinds(base):
        return [kind for child in base.__subclasses__() for kind in (child, *kinds(child))]

    assert [kind.__name__ for kind in kinds(Recorded) if kind.records is Recorded.records] == ["Tabular"]


def test_results_that_no_command_writes():
    cycle = ctg.example("cycle")
    assert ctg.optimum(GAME).to_frame().cost.tolist() == [40.24]
    assert ctg.merge_algorithm(cycle).to_frame().step.tolist() == [1]
    assert len(ctg.explain(cycle, "RSIE").to_frame()) == 9
    assert set(ctg.game_without("RSIE", cycle.groups).to_frame().verdict) == {"exists"}
    assert proofs.closed_form("equal", 2).to_frame().pays.tolist() == ["c_1", "c_1_2/2", "c_1_2/2"]


def test_a_frame_of_raw_rows_matches_a_notion_by_name():
    def mine(groups):
        return []

    frame = pd.DataFrame(ctg.analyse(GAME, "equal", ["RUE", "RSIE", mine]).rows)
    assert (frame.notion == "RSIE").tolist() == [False, True, False]
    assert frame.notion.isin(["RUE", "mine"]).tolist() == [True, False, True]
    assert [str(name) for name, _ in frame.groupby("notion")] == ["RSIE", "RUE", "mine"]


def test_functions_of_one_name_are_looked_up_apart():
    def rule(fee):
        return lambda group, cost: {i: cost([i]) + fee * len(group) for i in group}

    def notion(like):
        return lambda groups: like.moves(groups)

    rules, notions = [rule(-1), rule(1)], [notion(ctg.TNE), notion(ctg.RUE)]
    found = ctg.analyse(GAME, rules, notions)
    assert [found[p, n] for p in rules for n in notions] == list(found.rows)
    assert len({(row.protocol, row.notion.name) for row in found.rows}) == 4
    checked = ctg.check(GAME, "1 | 2 | 3", rules[0], notions)
    assert [checked[n].holds for n in notions] == [True, False]
    for missing in [(rule(2), notions[0]), (rules[0], notion(ctg.RHE))]:
        with pytest.raises(KeyError):
            found[missing]


def test_the_version_is_the_packages_and_pandas_waits_until_it_is_asked_for():
    assert ctg.__version__ == proofs.__version__ == version("ctgtheory")
    code = "import sys, ctgtheory as c; c.analyse(c.example('cycle')).to_latex(); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
