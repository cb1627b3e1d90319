"""Each kind of table compiles in `article`, and stays inside the page."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import ctgtheory as ctg
import proofs_check as proofs
from ctgtheory.support.tables import Bounded, Records
from tests.cases import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

GAME = ctg.example("three-travellers")
AWKWARD = ctg.Game.from_costs({("Zoë_50%",): 4, (r"\input{x}#1",): 5, ("Zoë_50%", r"\input{x}#1"): 6})


def overflows(folder, tables, size="10pt"):
    """What LaTeX says of boxes that stick out, with each table in a paragraph of its own."""
    preamble = rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (folder / "page.tex").write_text("\n\n".join([preamble, *tables, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    return re.findall(r"Overfull \\[hv]box.*", run.stdout)


@pytest.fixture(scope="module")
def every_kind():
    town = ctg.pool(ROOT / "examples/town/trips.csv", network=ROOT / "examples/town/edges.csv")
    table = ctg.analyse(town, ["externality", "residual", "subgroup"])
    results = [
        *(town, table, ctg.optimum(town), ctg.shares(town, "residual"), ctg.shares(AWKWARD, "equal")),
        ctg.check(town, table.optimum.matching, "residual"),
        ctg.exists(town, "TSE", "residual"),
        ctg.dynamics(GAME, None, "RSIE"),
        ctg.simulate(GAME, "residual", "RSIE", runs=60),
        ctg.stabilise(town, "residual", "TSE"),
        ctg.merge_algorithm(town, "residual"),
        proofs.audit("equal", capacity=2, examples=5),
        proofs.closed_form("residual", 3),
        proofs.verify(["errata"], examples=2),
        proofs.worst_case("residual", "TNE", travellers=2, capacity=2),
        proofs.synthesise("TNE", 2, 2, ["budget-balanced"]),
        proofs.census(3, dynamics=True),
        proofs.sweep([4, 6], [0.5, 1], samples=5),
    ]
    printed = [result.table().latex() for result in results if hasattr(result, "table")]
    return [result.to_latex() for result in results] + printed


@pytest.mark.parametrize("size", ["10pt", "11pt", "12pt"])
def test_every_kind_of_result_fits(tmp_path, every_kind, size):
    assert overflows(tmp_path, every_kind, size) == []


def test_tables_of_awkward_shapes_fit(tmp_path):
    open_cost = Bounded(None, Fraction(10**6, 3), Fraction(10**6, 2))
    tables = [
        Records.of(["name", *(f"column_{n}" for n in range(30))], [["W" * 200, *[open_cost] * 30]] * 3),
        Records.of(["text"], [["many words " * 900]], note="more words " * 900),
        Records.of(["cost", "text"], [[-(10**300), "MW" * 9]]),
        Records.of(["nothing"], []),
        Records.of([], [[]], note="only a note"),
    ]
    assert overflows(tmp_path, [records.latex() for records in tables]) == []


def test_a_table_that_sticks_out_is_noticed(tmp_path):
    wide = rf"\begin{{tabular}}{{l}}{'wide ' * 40}\end{{tabular}}"
    tall = r"\begin{tabular}{l}" + r"tall\\" * 60 + r"\end{tabular}"
    assert [line[:14] for line in overflows(tmp_path, [wide, tall])] == [r"Overfull \hbox", r"Overfull \vbox"]


def test_a_long_table_loses_no_row_and_a_wide_one_no_column():
    rows = [[f"row{n}", *(1000 * n + m for m in range(20))] for n in range(1, 81)]
    latex = Records.of(["name", *(f"c{m}" for m in range(20))], rows).latex()
    cells = re.findall(r"\b[0-9]{4,}\b", latex)
    assert sorted(map(int, cells)) == sorted(cell for row in rows for cell in row[1:])


def test_letters_that_need_a_font_get_advice():
    assert "XeLaTeX" in Records.of(["name"], [["Ωμέγα"]]).latex()
    assert "XeLaTeX" not in Records.of(["name"], [["Ann"], [None]]).latex()
