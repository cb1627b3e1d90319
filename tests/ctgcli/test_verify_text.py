from dataclasses import replace

import pytest

from proofs_check import CLAIMS
from proofs_check.claims import register
from proofs_check.coq import CoqReport, CoqStatus

QUICK = ["--examples", 3, "--capacity", 2]
SOME = ["externality-RSIE", "nash", "TSE-implies", "RHE-implies", "erratum", *QUICK]


@pytest.fixture
def without_coq(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))


def test_the_three_theorems_come_first():
    assert list(CLAIMS)[:3] == ["externality-RSIE", "residual-RUE", "subgroup-RHE-RUE"]


@pytest.mark.parametrize("words", [SOME, [*SOME, "--details"], ["--list"], ["--timeout", 0]])
def test_the_text_fits_80_columns(ctg, monkeypatch, words):
    monkeypatch.setenv("COLUMNS", "200")
    shown = ctg("verify", "--no-coq", *words).out.splitlines()
    assert (
        shown
        and [line for line in shown if len(line) > 80 and "--game" not in line and "members" not in line]
        == []
    )


def test_an_expected_counterexample_does_not_read_as_a_failure(ctg):
    found = ctg("verify", "--no-coq", *SOME)
    assert found.status == 0 and "nothing unexpected" in found.out
    assert "refuted" not in found.out and "FAILED" not in found.out and "Coq" not in found.out
    assert ["TSE", "tested", "tested", "no", "no"] in [line.split()[:5] for line in found.out.splitlines()]


def test_a_claim_that_fails_is_marked_and_shown_with_its_counterexample(ctg, monkeypatch):
    wrong = replace(CLAIMS["TSE-implies-RUE"], is_false=False)
    monkeypatch.setattr(register, "CLAIMS", {**CLAIMS, wrong.id: wrong})
    found = ctg("verify", "--no-coq", "TSE-implies", *QUICK)
    assert found.status == 1 and "FAILED   Every TSE is a RUE." in found.out
    assert "1 did NOT come out as expected" in found.out and "--game TSE-implies-RUE.json" in found.out


def test_a_claims_name_brings_its_details(ctg):
    found = ctg("verify", "--no-coq", "irving", *QUICK)
    assert "near miss:" in found.out and "premise:" in found.out


def test_without_coq_one_line_says_what_it_would_add(ctg, without_coq):
    found = ctg("verify", "TSE-implies-TNE", *QUICK)
    assert found.status == 0 and found.out.count("Coq is not installed") == 1
    document = ctg("verify", "externality-RSIE", *QUICK, "--json").json
    assert (document["coq"]["status"], document["claims"][0]["checked_by"]) == ("missing", ["z3", "tests"])


def test_insisting_on_a_missing_coq_is_an_error(ctg, without_coq):
    found = ctg("verify", "--coq")
    assert (found.status, found.out) == (2, "") and "Coq is not installed" in found.err


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--coq"], 3)])
def test_proofs_that_coq_refuses_are_reported_and_count_for_nothing(ctg, monkeypatch, flags, status):
    report = CoqReport(CoqStatus.FAILED, "The Coq proofs were not checked.")
    monkeypatch.setattr("proofs_check.claims.verification.check_coq", lambda timeout: report)
    found = ctg("verify", "TSE-implies-TNE", *QUICK, *flags)
    assert found.status == status and report.summary in found.out and "proved" not in found.out
    assert "nothing unexpected" not in found.out and "NOT all accepted" in found.out


def test_by_default_it_prints_about_one_screen(ctg):
    shown = ctg("verify", "--no-coq", "--timeout", 0).out
    assert len(shown.splitlines()) < 55 and shown.count("[") == 3
    assert {claim.topic.name for claim in CLAIMS.values()} - set(shown.split()) <= {"theorems"}


def test_the_summary_counts_errata_apart_from_other_false_statements(ctg):
    shown = ctg("verify", "--no-coq", "erratum-10", "TSE-implies-RUE", "equal-SC", *QUICK).out
    assert "2 errata" in shown and "1 implication between" in shown and "1 other statement that" in shown


def test_it_says_what_was_drawn_and_saves_cases_that_replay(ctg, tmp_path):
    words = ["verify", "--no-coq", "greedy-TSE", "--travellers", 4, "--examples", 8, "--seed", 5, "--jobs", 1]
    assert "8 with seed 5" in ctg(*words).out
    (claim,) = ctg(*words, "--save-cases", tmp_path, "--json").json["claims"]
    assert claim["drawn"]["travellers"][1] == 4 and claim["drawn"]["cases"] == 8
    saved = sorted((tmp_path / "greedy-TSE").iterdir())
    assert len(saved) == claim["met_premise"] and ctg("verify", "greedy-TSE", "--game", saved[-1]).status == 0


def test_a_grid_on_a_narrow_screen_comes_in_pieces_and_loses_no_cell(ctg, monkeypatch):
    def cells():
        rows = [line.split() for line in ctg("verify", "--no-coq", "SC-implies", *QUICK).out.splitlines()]
        return [row[1:] for row in rows if row[:1] == ["SC"] and row[1] in ("tested", "no")]

    (whole,) = cells()
    monkeypatch.setenv("COLUMNS", "40")
    first, second = cells()
    assert first + second == whole and len(whole) == 7


def test_the_summary_names_the_theorems_only_if_all_three_were_proved(ctg):
    theorems = list(CLAIMS)[:3]
    assert "three theorems are among" in ctg("verify", "--no-coq", *theorems, *QUICK).out
    assert "three theorems are among" not in ctg("verify", "--no-coq", *theorems[:2], *QUICK).out


def test_without_a_command_it_says_where_to_start(ctg):
    found = ctg()
    assert found.status == 2 and "ctg verify" in found.err
