"""An explanation's sums are right as printed, and it says what it leaves out."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy

from ctgtheory import ToolkitFault
from proofs_check import audit, explain
from proofs_check.export.arguments import Fact, Supposed
from proofs_check.export.sums import absurd_sum
from proofs_check.export.terms import ZERO, Comparison, cost
from tests.cases import ROOT


def explained(protocol, properties, **options):
    return explain(audit(protocol, properties, examples=0, **options))


def printed_sums(text):
    """For each sum: its right sides less its left sides, and whether any line is strict. This reads only the text."""
    for block in re.findall(r"(?:^ +\d+ x .*\n)+", text, re.M):
        slack, is_strict = 0, False
        for weight, left, relation, right in re.findall(r"(\d+) x  (.*?) (<=|<|=) (.*?)  +\(", block):
            difference = re.sub(
                r"(c|p\d+)\(([\d,]+)\)", lambda m: f"{m[1]}_{m[2].replace(',', '_')}", f"{right} - ({left})"
            )
            slack += int(weight) * sympy.sympify(difference, rational=True)
            is_strict |= relation == "<"
        yield sympy.expand(slack), is_strict


@pytest.mark.parametrize(
    ("protocol", "name"),
    [
        ("residual-uniform", "optimum-is-RUE"),
        ("externality", "optimum-is-RSIE"),
        ("leader", "optimum-is-RUE"),
        (f"{ROOT / 'examples' / 'protocols.py'}:serial", "non-negative"),
    ],
)
def test_each_printed_sum_is_a_contradiction(protocol, name):
    found = explained(protocol, name)
    sums = list(printed_sums(found.text))
    assert found and len(sums) == found.text.count("These add up to") > 2
    assert all(slack.is_number and (slack < 0 or (slack == 0 and is_strict)) for slack, is_strict in sums)


def test_orders_are_shown_once_only_if_the_rule_is_symmetric():
    alike, led = (explained(rule, "optimum-is-TNE").text for rule in ("residual-uniform", "leader"))
    assert alike.count("Case ") == 2 and "The rule is symmetric" in alike
    assert led.count("Case ") == 5 and "symmetric" not in led


def test_a_wrong_sum_is_refused():
    positive = Fact(Comparison(ZERO, "<", cost((0,))), Supposed())
    at_most_zero = Fact(Comparison(cost((0,)), "<=", ZERO), Supposed())
    at_most_one = Fact(Comparison(cost((0,)), "<=", Fraction(1)), Supposed())
    assert absurd_sum([positive, at_most_zero], [2, 2]) == (0, "<", 0)
    for facts, weights in [
        ([positive, at_most_zero], [1, 2]),
        ([positive, at_most_zero], [0, 0]),
        ([positive, at_most_one], [1, 1]),
        ([positive, at_most_one], [-1, -1]),
    ]:
        with pytest.raises(ToolkitFault):
            absurd_sum(facts, weights)


@pytest.mark.parametrize(("protocol", "reason"), [("residual", "not linear"), ("leader", "too long")])
def test_a_proof_that_is_not_fit_to_read_points_to_coq(protocol, reason, monkeypatch):
    monkeypatch.setattr("proofs_check.export.explanation.MOST_SUMS", 4)
    found = explained(protocol, "optimum-is-TNE")
    why = found.not_explained["optimum-is-TNE"]
    assert not found and found.explained == () and reason in why and "coq_proof" in why
    assert "Not explained: optimum-is-TNE" in found.text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_alone_and_inside_a_paper(tmp_path):
    def awkward(group, cost, unused_part=0.5):
        return {i: min(cost(group) / len(group), cost([i])) + unused_part for i in group}

    awkward.__name__ = awkward.__qualname__ = r"50%_\input{x}#"
    found = explained(awkward, ["non-negative", "symmetric"], capacity=2, settings={"unused_part": "0..1"})
    (tmp_path / "proof.tex").write_text(found.latex)
    (tmp_path / "long.tex").write_text(explained("shapley", "budget-balanced").latex)
    paper = r"\documentclass{article}\begin{document}\input{proof}\input{long}\typeout{the end}\end{document}"
    (tmp_path / "paper.tex").write_text(paper)
    for name in ("proof.tex", "paper.tex"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout
    assert "the end" in run.stdout
