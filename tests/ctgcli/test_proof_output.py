"""`ctg audit -o proof.v` and `--explain`."""

import os
import shutil
from pathlib import Path

import pytest

AUDIT = ["audit", "externality", "--capacity", 2, "--examples", 0, "--property", "non-negative"]


@pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
def test_the_file_is_checked_and_what_it_lacks_is_named(ctg):
    done = ctg(*AUDIT, "--property", "symmetric", "-o", "proof.v")
    assert done.status == 0 and "wrote proof.v: 1 theorem\n  proved_non_negative" in done.out
    assert "checked 1 theorem, with no axioms" in done.out and "Not exported: symmetric, because" in done.out
    assert os.listdir() == ["proof.v"] and "Not exported: symmetric" in Path("proof.v").read_text()


def test_without_coq_it_says_that_nothing_was_checked(ctg, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "the file was not checked" in ctg(*AUDIT, "-o", "proof.v").out
    answer = ctg(*AUDIT, "-o", "proof.v", "--explain", "--json").json
    assert answer["proof"]["theorems"] == ["proved_non_negative"] and answer["output"] == "proof.v"
    assert answer["proof"]["coq"]["status"] == "missing"
    assert answer["explanation"]["explained"] == ["non-negative"]


def test_a_file_that_coq_refuses_is_a_fault(ctg, monkeypatch, tmp_path):
    (tmp_path / "coqc").write_text('#!/bin/sh\n[ "$1" = -v ] && echo version 8.16\n')
    (tmp_path / "coqc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    done = ctg(*AUDIT, "-o", "proof.v")
    assert done.status == 4 and "Coq did not accept the file" in done.out


@pytest.mark.parametrize(
    ("words", "holds"),
    [
        (["--explain", "-o", "out.tex"], "These add up to"),
        (["-o", "out.tex", "--explain"], "These add up to"),
        (["-o", "out.tex"], r"\toprule"),
        (["--explain", "-o", "out.csv"], "property,verdict"),
    ],
)
def test_latex_holds_the_explanation_only_if_one_is_asked_for(ctg, words, holds):
    done = ctg(*AUDIT, *words)
    (name,) = os.listdir()
    assert holds in Path(name).read_text() and f"wrote {name}" in done.out
    assert ("These add up to" in done.out) == ("--explain" in words)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "my-proof.v"], "Coq would refuse the name"),
        (["-o", "proof.txt"], "FILE.v"),
        (["-o", "a.v", "-o", "b.csv"], "once"),
        (["-o", "a.v", "--certificate", "a.v"], "different names"),
    ],
)
def test_a_bad_output_is_refused_before_the_audit(ctg, words, cause):
    done = ctg(*AUDIT, *words)
    assert done.status == 2 and cause in done.err and os.listdir() == []
