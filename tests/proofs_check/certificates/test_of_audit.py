import hashlib
import json

import pytest

from ctgtheory.protocols import equal, externality
from proofs_check import audit, recheck, save_certificate
from tests.cases import ROOT

FLAT = f"{ROOT}/examples/protocols.py:flat_discount"
FALSE = "(set-logic ALL)(assert false)(check-sat)"


def certify(folder, protocol, names, **options):
    save_certificate(audit(protocol, names, **{"examples": 0, "capacity": 2} | options), folder)
    return json.loads((folder / "certificate.json").read_text())


def rechecked(folder, manifest, **options):
    (folder / "certificate.json").write_text(json.dumps(manifest))
    return recheck(folder, cvc5=False, **options)


def mine(group, cost):
    return externality(group, cost)


def test_a_lemma_is_certified_and_shows_no_more_than_it_can(tmp_path):
    manifest = certify(tmp_path, "equal", "TSE-exists", capacity=3)
    assert rechecked(tmp_path, manifest).statement.endswith("TSE-exists holds")
    assert "lacks a query" in rechecked(tmp_path, manifest | {"queries": manifest["queries"][:-1]}).reason
    assert "afresh" in rechecked(tmp_path, manifest | {"protocol": "externality"}).reason
    for name in ["pos-1-TSE", "SC-exists", "RSIE-exists"]:
        assert not rechecked(tmp_path, manifest | {"results": [{"property": name, "verdict": "proved"}]})


def test_forged_queries_prove_nothing_false(tmp_path):
    manifest = certify(tmp_path, "externality", "optimum-is-TNE")
    for query in manifest["queries"]:
        (tmp_path / query["file"]).write_text(text := f"; {query['title']}\n; expected: unsat\n{FALSE}")
        query["sha256"] = hashlib.sha256(text.encode()).hexdigest()
    assert "afresh" in rechecked(tmp_path, manifest | {"protocol": "equal"}).reason
    unnamed = rechecked(tmp_path, manifest | {"protocol": "equal", "built_in": False})
    assert "the saved protocol" in unnamed.statement and "ONLY IF" in unnamed.statement


@pytest.mark.parametrize(
    "change", [{"domain": "any"}, {"capacity": 3}, {"capacity": 1}, {"protocol": "other"}]
)
def test_a_changed_setting_is_refused_even_without_the_function(tmp_path, change):
    manifest = certify(tmp_path, mine, "non-negative")
    assert rechecked(tmp_path, manifest) and "ONLY IF" not in recheck(tmp_path, protocol=mine).statement
    assert rechecked(tmp_path, manifest | change).verdict == "invalid"


def test_swapped_queries_and_other_verdicts_are_refused(tmp_path):
    manifest = certify(tmp_path, mine, ["non-negative", "symmetric"])
    first, _, third, _ = manifest["queries"]
    assert not rechecked(tmp_path, manifest | {"results": [{"property": "symmetric", "verdict": "tested"}]})
    first["property"], third["property"] = third["property"], first["property"]
    assert "something other" in rechecked(tmp_path, manifest).reason


def test_a_bounded_proof_cannot_be_widened(tmp_path):
    manifest = certify(tmp_path, mine, "TSE-exists", capacity=3, travellers=3)
    assert "holds up to 3 travellers" in rechecked(tmp_path, manifest, protocol=mine).statement
    for most in (4, None):
        manifest["results"][0]["travellers"] = most
        assert "lacks a query" in rechecked(tmp_path, manifest).reason


def test_a_users_notion_runs_only_when_it_is_named(tmp_path):
    source, trace, folder = tmp_path / "Mine.py", tmp_path / "ran", tmp_path / "proof"
    source.write_text(
        f"from ctgtheory import Move\nopen({str(trace)!r}, 'w').close()\n"
        "def core(groups):\n    return [Move([g], gain=g) for g in groups]\n"
    )
    notion = f"{source}:core"
    manifest = certify(folder, "externality", [f"{notion}-exists", f"pos-1-{notion}"], travellers=3)
    trace.unlink()
    found = recheck(folder)
    assert found.verdict == "unknown" and "notion=" in found.reason and not trace.exists()
    assert "holds up to 3 travellers named 1, 2" in recheck(folder, notion=notion, cvc5=False).statement
    manifest["results"][0]["travellers"] = None
    assert "not local" in rechecked(folder, manifest, notion=notion).reason


def test_a_counterexample_keeps_its_data(tmp_path):
    def by_age(group, cost, data):
        return {i: share * data(i, "age") for i, share in equal(group, cost).items()}

    certify(tmp_path, by_age, "no-surplus")
    assert recheck(tmp_path, protocol=by_age)
    path = tmp_path / "no-surplus.json"
    path.write_text(path.read_text().replace("age", "height"))
    assert "lacks the column 'age'" in recheck(tmp_path, protocol=by_age).reason


def test_a_range_and_a_value_are_part_of_the_statement(tmp_path):
    manifest = certify(tmp_path, FLAT, ["non-negative", "no-surplus"], settings={"rate": "0..1"})
    statement = rechecked(tmp_path, manifest, protocol=FLAT).statement
    assert "rate from 0 to 1: non-negative holds; no-surplus fails at rate = " in statement
    wider = manifest | {"protocol": manifest["protocol"].replace("0..1", "0..2")}
    assert "afresh" in rechecked(tmp_path, wider, protocol=FLAT).reason
    for settings in [{"rate": "-1"}, {"rate": "1"}, {}]:
        manifest["results"][1]["settings"] = settings
        assert rechecked(tmp_path, manifest, protocol=FLAT).verdict == "invalid"
