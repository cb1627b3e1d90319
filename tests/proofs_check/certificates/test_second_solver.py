"""The second solver checks the queries that the recheck builds, and not those that a certificate brings."""

import hashlib
import json

import pytest

import ctgtheory as ctg
from ctgtheory.protocols import externality
from proofs_check import audit, recheck, save_certificate, worst_case
from proofs_check.certificates.solver_process import SolverProcess, on_cvc5

RESULTS = {
    "audit": lambda: audit("externality", "optimum-is-TNE", capacity=2, examples=0),
    "worst case": lambda: worst_case("residual", "TNE", travellers=2, capacity=2),
    "worst case at any size": lambda: worst_case("residual", "TNE", travellers="any", capacity=2),
    "existence": lambda: ctg.exists(ctg.example("cycle"), "TSE", engine="smt", certify=True),
}


def forge_every_query(folder, body):
    """Each file keeps its comments, and the manifest gets the new digests."""
    manifest = (folder / "certificate.json").read_text()
    for path in folder.glob("*.smt2"):
        old = path.read_text()
        comments = [line + "\n" for line in old.splitlines() if line.startswith(";")]
        heading = [line for line in comments if not line.startswith("; about")]
        new = "".join([*heading, f"(set-logic ALL){body}(check-sat)\n", *comments[len(heading) :]])
        path.write_text(new)
        manifest = manifest.replace(*(hashlib.sha256(text.encode()).hexdigest() for text in (old, new)))
    (folder / "certificate.json").write_text(manifest)


@pytest.fixture
def given_to_cvc5(monkeypatch):
    texts = []

    def ask(_, solver, name, text, seconds):
        texts.append(text)
        return on_cvc5(name, text, seconds)

    monkeypatch.setattr(SolverProcess, "ask", ask)
    return texts


@pytest.mark.parametrize("kind", RESULTS)
def test_forged_queries_never_reach_the_second_solver(tmp_path, given_to_cvc5, kind):
    save_certificate(RESULTS[kind](), tmp_path)
    forge_every_query(tmp_path, "(declare-const forged Real)(assert (< forged forged))")
    found = recheck(tmp_path, cvc5=True)
    assert given_to_cvc5 and not any("forged" in text for text in given_to_cvc5)
    assert f"built afresh; cvc5 confirms {len(given_to_cvc5)}" in str(found)

    forge_every_query(tmp_path, "(assert false)")
    found = recheck(tmp_path, cvc5=False)
    assert found.verdict == "invalid" and "no unknowns" in found.reason


@pytest.mark.parametrize("kind", RESULTS)
def test_a_second_solver_that_disagrees_with_the_rebuilt_proof_refuses_it(tmp_path, monkeypatch, kind):
    save_certificate(RESULTS[kind](), tmp_path)
    monkeypatch.setattr(SolverProcess, "ask", lambda *_: True)
    found = recheck(tmp_path, cvc5=True)
    assert found.verdict == "invalid" and found.reason.startswith("cvc5 finds the query")


def test_without_the_function_the_report_says_that_only_saved_queries_were_run(tmp_path, given_to_cvc5):
    def mine(group, cost):
        return externality(group, cost)

    save_certificate(audit(mine, "optimum-is-TNE", capacity=2, examples=0), tmp_path)
    saved = json.loads((tmp_path / "certificate.json").read_text())["queries"]
    report = str(recheck(tmp_path, cvc5=True))
    assert f"as saved, which could not be built afresh; cvc5 confirms {len(saved)}" in report
    assert "ONLY IF" in report and "could not" not in str(recheck(tmp_path, protocol=mine, cvc5=True))
