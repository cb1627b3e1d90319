import json

import networkx as nx
import pytest

import ctgtheory as ctg
from proofs_check import census, recheck, save_certificate

CODE = """
from pathlib import Path
from ctgtheory import Move

Path(__file__).with_name("ran").touch()

def near(me, partners, travellers):
    return all(abs(other - me) == 1 for other in partners)

def nearer(me, partners, travellers):
    return near(me, partners, travellers) and me != 1 or not partners

def joins(groups):
    for group in groups:
        for mover in group if len(group) == 2 else ():
            yield Move(forms=[group], hosts=[set(group) - {mover}], gain=[mover])

def sparse(groups):
    return joins(groups) if len(groups) <= 6 else []

def sticky(groups, margin=1):
    for group in groups:
        yield Move(forms=[group], gain=group, better=lambda new, old: new + margin < old)

def restless(groups):
    for group in groups:
        yield Move(forms=[group], gain=group, better=lambda new, old: new < 1.1 * old)
"""


def saved(folder, *arguments, **options):
    save_certificate(census(*arguments, decide=True, **options), folder / "proof")
    return folder / "proof"


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def refusal(folder, **named):
    found = recheck(folder, **named)
    assert found.verdict == "invalid"
    return found.reason


@pytest.fixture
def code(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)
    return tmp_path / "mine.py"


def test_a_proof_is_replayed_on_the_formula_built_afresh(tmp_path):
    folder = saved(tmp_path, 5, lists="narcissistic")
    found = recheck(folder, lists="narcissistic", notion="TSE")
    assert found and "5 travellers, in the class narcissistic" in found.statement
    assert "every one has an RSIE, and every one has a TSE" in found.statement
    assert "not about 'complete'" in refusal(folder, lists="complete")
    assert "not about the notion" in refusal(folder, notion="NS")

    proof = (folder / "proof-1.drat").read_text()
    (folder / "proof-1.drat").write_text("0\n")
    assert "does not refute" in refusal(folder)
    (folder / "proof-1.drat").write_text(proof)
    edit(folder / "class.json", lambda document: document.update(built_in=["single-peaked"]))
    assert "not the formula" in refusal(folder)
    (folder / "formula-1.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    assert "not the formula" in refusal(folder)
    edit(folder / "class.json", lambda document: document.update(built_in=["complete", "at-most-1"]))
    assert "has no game" in refusal(folder)


def test_a_counterexample_must_lie_in_the_class_and_have_no_equilibrium(tmp_path):
    folder = saved(tmp_path, 3, lists="complete", notions="RSIE")
    assert "not every one has an RSIE" in recheck(folder).statement
    edit(folder / "counterexample-1.json", lambda lists: lists["1"].reverse())
    assert "it has an RSIE" in refusal(folder)
    edit(folder / "counterexample-1.json", lambda lists: lists["1"].pop())
    assert "not a game of the class" in refusal(folder)


def test_a_certificate_runs_no_code_and_checks_the_code_that_is_named(tmp_path, code):
    folder = saved(tmp_path, 4, lists=f"{code}:near", notions=[f"TNE+{code}:sparse"])
    (tmp_path / "ran").unlink()
    found = recheck(folder)
    assert found and not (tmp_path / "ran").exists()
    assert "the saved notion" in found.statement and "saved as" in found.statement
    assert sum("name it with" in line for line in found.trusted) == 2

    named = recheck(folder, lists=f"{code}:near", notion=f"{code}:sparse")
    assert named and not any("name it with" in line for line in named.trusted)
    assert "another class" in refusal(folder, lists=f"{code}:nearer")
    edit(folder / "moves-1.json", lambda document: document["moves"][0].update(only_in=[99]))
    assert "graph that is not there" in refusal(folder)
    edit(folder / "moves-1.json", lambda document: document["moves"].pop(0))
    assert "another notion" in refusal(folder, notion=f"{code}:sparse")


def test_a_counterexample_for_her_own_notion_is_rechecked_without_it(tmp_path, code):
    folder = saved(tmp_path, 3, notions=f"{code}:joins")
    (tmp_path / "ran").unlink()
    assert "not every one has" in recheck(folder).statement and recheck(folder)
    assert not (tmp_path / "ran").exists()


def test_an_own_better_is_saved_as_a_table_and_its_verdict_names_the_shares(tmp_path, code):
    folder = saved(tmp_path, 3, notions=[f"{code}:sticky", f"{code}:restless"])
    (tmp_path / "ran").unlink()
    found = recheck(folder)
    assert found and not (tmp_path / "ran").exists()
    assert ", every one has" in found.statement and "not every one has" in found.statement
    assert found.statement.count("with the shares that ctg makes up for lists") == 2
    assert recheck(folder, notion=f"{code}:sticky")

    moves = folder / "moves-1.json"
    assert json.loads(moves.read_text())["betters"] == [{"true_for": [[4, 6]]}]
    edit(moves, lambda document: document["betters"][0]["true_for"].append([4, 5]))
    assert "not the formula" in refusal(folder)
    assert "another notion" in refusal(folder, notion=f"{code}:sticky")
    edit(moves, lambda document: document["moves"][0].update(own_better=-1))
    assert "`better` that is not there" in refusal(folder)
    edit(moves, lambda document: document["betters"][0]["true_for"].append([4]))
    assert "must list pairs" in refusal(folder)


@pytest.mark.parametrize(
    ("file", "change", "cause"),
    [
        ("witness-1.json", lambda witness: witness["pairs"].pop(), "partner who is not spare|rides alone"),
        ("witness-1.json", lambda witness: witness["travellers"].append("1"), "so is a neighbour"),
        ("witness-1.json", lambda witness: witness["pairs"].append(["0", "4"]), "not a pair"),
        ("witness-1.json", lambda witness: witness["pairs"].append(["1", "2"]), "meets another"),
        ("witness-1.json", lambda witness: witness["travellers"].pop(0), "partner who is not spare"),
        ("witness-2.json", lambda witness: witness["travellers"].pop(), "within one side"),
        ("class.json", lambda saved: saved["graph"]["0"].append("4"), "not mutual"),
        ("certificate.json", lambda saved: saved["results"][0].update(notion="NS"), "no theorem"),
    ],
)
def test_a_witness_on_a_graph_is_checked(tmp_path, file, change, cause):
    folder = saved(tmp_path, graph=nx.path_graph(5))
    assert recheck(folder)
    edit(folder / file, change)
    assert any(words in refusal(folder) for words in cause.split("|"))


def test_an_empty_class_has_no_certificate(tmp_path):
    with pytest.raises(ctg.InputError, match="has no game"):
        saved(tmp_path, 3, lists="complete+at-most-1")
