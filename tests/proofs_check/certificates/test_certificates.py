import hashlib
import json
import shutil

import pytest

import ctgtheory as ctg
from ctgtheory.existence.cnf import encode
from proofs_check import Running, audit, census, recheck, save_certificate, sweep, synthesise, worst_case
from reductions import X3C_TO_TSE, random_x3c
from tests.cases import ROOT

SAVED = ROOT / "tests" / "saved"
HARD = X3C_TO_TSE.instance(random_x3c(6, 0))


def edit(folder, change):
    manifest = json.loads((folder / "certificate.json").read_text())
    change(manifest)
    (folder / "certificate.json").write_text(json.dumps(manifest))


def refusal(folder, **options):
    found = recheck(folder, **options)
    assert found.verdict == "invalid" and not found
    return found.reason


@pytest.fixture
def none(tmp_path):
    save_certificate(ctg.exists(HARD, "RSIE", certify=True), tmp_path)
    assert recheck(tmp_path, HARD).trusted
    return tmp_path


def test_a_truncated_proof_is_refused(none):
    lines = (none / "proof.drat").read_text().splitlines()
    for kept in ([], lines[: len(lines) // 3], [*lines[: len(lines) // 3], "0"], ["x"]):
        (none / "proof.drat").write_text("\n".join(kept))
        assert "does not refute" in refusal(none)


def test_a_proof_for_another_game_or_notion_is_refused(none):
    assert "another game" in refusal(none, game=ctg.example("cycle"))
    edit(none, lambda manifest: manifest.update(notion="RUE"))
    assert "not the formula" in refusal(none)
    edit(none, lambda manifest: manifest.update(notion="RSIE"))
    ctg.save(X3C_TO_TSE.instance(random_x3c(6, 2, planted=True)), none / "game.json")
    assert "not the formula" in refusal(none)


@pytest.mark.parametrize("wrong", [[["1", "2"], ["3"]], [["1", "2"]], [["9"]]])
def test_a_wrong_matching_is_refused(tmp_path, wrong):
    save_certificate(ctg.exists(ctg.example("three-travellers"), "RSIE", engine="smt"), tmp_path)
    assert recheck(tmp_path)
    edit(tmp_path, lambda manifest: manifest.update(matching=wrong))
    assert "its matching" in refusal(tmp_path)


@pytest.mark.parametrize("engine", ["irving", "smt", "cp-sat"])
def test_a_none_from_any_engine_has_a_proof(tmp_path, engine):
    save_certificate(ctg.exists(ctg.example("cycle"), "TSE", engine=engine, certify=True), tmp_path)
    assert recheck(tmp_path)
    assert (tmp_path / "query.smt2").exists() == (engine == "smt")


def test_a_certificate_runs_no_code_and_reads_no_other_file(tmp_path):
    code, folder = tmp_path / "mine.py", tmp_path / "certificate"
    code.write_text("def mine(group, cost):\n    return {i: cost([i]) for i in group}\n")
    save_certificate(ctg.exists(ctg.example("cycle"), "TSE", f"{code}:mine", engine="smt"), folder)
    code.write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()\n")
    assert "protocol=" in recheck(folder).trusted[0]
    (folder / "query.smt2").write_text(f"(include {code.name})")
    assert "'include'" in refusal(folder)
    edit(folder, lambda manifest: manifest.update(built_in=True))
    assert "about the protocol" in refusal(folder)
    edit(folder, lambda manifest: manifest.update(files=["../mine.py"]))
    with pytest.raises(ctg.InputError, match="not the name of a file"):
        recheck(folder)
    assert not (tmp_path / "ran").exists()


def test_only_an_earlier_certificate_is_replaced(none, tmp_path_factory):
    answer, other = ctg.exists(HARD, "TNE"), tmp_path_factory.mktemp("other")
    (none / "notes.txt").write_text("mine")
    save_certificate(answer, none)
    assert sorted(path.name for path in none.iterdir()) == ["certificate.json", "game.json", "notes.txt"]
    (other / "game.json").write_text("mine")
    with pytest.raises(ctg.InputError, match="not overwritten"):
        save_certificate(answer, other)


@pytest.fixture
def audited(tmp_path):
    names = ["optimum-is-RUE", "optimum-is-RSIE", "pos-1-TNE", "budget-balanced"]
    save_certificate(audit("residual-uniform", names, examples=0), tmp_path)
    return tmp_path


def test_an_audit_rechecks_on_both_solvers(audited):
    found = recheck(audited, cvc5=True)
    assert found and "one of the two solvers" in found.trusted


def test_a_damaged_audit_is_refused(audited):
    first = json.loads((audited / "certificate.json").read_text())["queries"][0]["file"]
    (audited / first).write_text(text := "(set-logic ALL)(assert true)(check-sat)")
    assert "is not the file" in refusal(audited)
    edit(
        audited,
        lambda manifest: manifest["queries"][0].update(sha256=hashlib.sha256(text.encode()).hexdigest()),
    )
    assert "satisfiable" in refusal(audited)
    edit(audited, lambda manifest: manifest["queries"].pop(0))
    assert "lacks a query" in refusal(audited)


def test_an_audit_of_another_protocol_is_refused(audited):
    edit(audited, lambda manifest: manifest.update(protocol="externality"))
    assert "no counterexample" in refusal(audited)
    edit(audited, lambda manifest: manifest["results"].pop(1))
    assert "built afresh" in refusal(audited)


def test_an_audit_by_branches_needs_each_branch(tmp_path):
    def by_rank(group, cost):
        return dict(zip(sorted(group, key=lambda i: cost([i])), [cost(group), 0, 0, 0], strict=False))

    save_certificate(audit(by_rank, "budget-balanced", capacity=4, examples=0), tmp_path)
    assert recheck(tmp_path, protocol=by_rank)
    edit(tmp_path, lambda manifest: manifest["queries"].pop())
    assert "lacks a query for groups of 4" in refusal(tmp_path)


def test_a_synthesis_rechecks_and_needs_its_axioms(tmp_path):
    save_certificate(synthesise("TSE", 4, 2, ["budget-balanced", "symmetric"]), tmp_path)
    assert recheck(tmp_path)
    edit(tmp_path, lambda manifest: manifest["axioms"].pop())
    assert "not the query" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("protocol", "notion", "damage"),
    [
        ("equal", "TSE", lambda manifest: manifest["upper"].update(ratio="1.8")),
        ("equal", "TSE", lambda manifest: manifest.update(reached="2")),
        ("equal", "RUE", lambda manifest: manifest.pop("upper")),
        (
            "externality",
            "TSE",
            lambda manifest: manifest["family"].update(base=["-1"] * len(manifest["family"]["base"])),
        ),
    ],
)
def test_a_worst_case_rechecks_until_it_is_damaged(tmp_path, protocol, notion, damage):
    save_certificate(worst_case(protocol, notion, 3, 3), tmp_path)
    assert recheck(tmp_path)
    edit(tmp_path, damage)
    assert refusal(tmp_path)


@pytest.mark.parametrize("name", sorted(path.name for path in SAVED.glob("certificate-*")))
def test_certificates_of_every_release_still_recheck(name):
    assert recheck(SAVED / name)


def test_a_forged_proof_is_refused(tmp_path):
    """It brings in two new variables, and deletes the clause that was the reason for one of them."""
    priced = ctg.shares(ctg.example("three-travellers"))
    save_certificate(ctg.exists(priced.game, "TNE"), tmp_path)
    edit(tmp_path, lambda manifest: manifest.update(verdict="none"))
    (tmp_path / "formula.cnf").write_text(encode(priced, ctg.TNE).dimacs())
    (tmp_path / "proof.drat").write_text("17 0\n18 -17 0\nd 18 -17 0\n-18 0\n0\n")
    assert "does not refute" in refusal(tmp_path)


def test_games_and_logs_of_version_1_still_open(tmp_path, monkeypatch):
    assert ctg.load(SAVED / "game-1.json") == ctg.example("three-travellers")
    # Nothing can be worked out again.
    monkeypatch.setattr("proofs_check.runs.chunks.partial", lambda *_: None)
    logs = [Running(log=shutil.copy(SAVED / f"log-1-{kind}.jsonl", tmp_path)) for kind in ("census", "sweep")]
    assert census(3, logs[0]).without == {"RSIE": 2, "TSE": 2}
    assert sweep([6], [0.5], notions="TSE", samples=30, how=logs[1]).is_settled
