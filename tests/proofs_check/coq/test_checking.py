"""The build, on a development of two short files, and the table of claims."""

import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from proofs_check import CLAIMS
from proofs_check.coq import COVERAGE, CoqReport, CoqStatus, Coverage, check, compared
from proofs_check.coq.checking import SOURCES, read_sources, write_sources
from tests.cases import ROOT

SOUND = "Lemma obvious : 1 = 1. Proof. reflexivity. Qed.\n"
STATED = "From Ctg Require Lemmas.\nTheorem one : 1 = 1.\nProof. exact Lemmas.obvious. Qed.\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-in for Coq is a shell script")


@pytest.fixture
def development(tmp_path, monkeypatch):
    """Writes the sources, beside an empty cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def write(lemmas=SOUND, stated=STATED, **others):
        files = {"Statements": stated, "proofs/Lemmas": lemmas, **others}
        write_sources({f"{name}.v": text.encode() for name, text in files.items()}, tmp_path / "sources")
        return tmp_path / "sources"

    return write


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts first on the PATH a `coqc` that gives a version, and otherwise runs this line."""

    def install(line):
        program = tmp_path / "bin" / "coqc"
        program.parent.mkdir(exist_ok=True)
        program.write_text(f'#!/bin/sh\n[ "$1" = -v ] && echo version 0.1 && exit\n{line}\n')
        program.chmod(0o755)
        monkeypatch.setenv("PATH", str(program.parent), prepend=os.pathsep)

    return install


def builds(tmp_path):
    return list((tmp_path / "cache").glob("ctg/coq/*"))


def test_a_build_is_reused_until_it_is_damaged_or_the_sources_change(coq, development, tmp_path):
    sources = development()
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: check(sources=sources), range(2))
    assert first and second and first.theorems == ("one",) and len(builds(tmp_path)) == 1
    assert "earlier run" in check(sources=sources).summary
    assert sorted(path.name for path in sources.rglob("*.*")) == ["Lemmas.v", "Statements.v"]

    (builds(tmp_path)[0] / "proofs" / "Lemmas.vo").write_bytes(b"")
    again = check(sources=sources)
    assert again and "earlier run" not in again.summary
    assert (again.folder / "proofs" / "Lemmas.vo").read_bytes()

    broken = check(sources=development(SOUND.replace("1 = 1", "1 = 2")))
    assert broken.status is CoqStatus.FAILED and "Lemmas.v did not compile" in broken.summary
    assert broken.theorems == () and len(builds(tmp_path)) == 1


def test_every_assumption_is_found_however_it_is_written(coq, development, tmp_path):
    lemmas = """Axiom obvious : 1 = 1. Example unused : 2 = 2. Admitted. Local Lemma hidden : False. Admitted.
        Unset Guard Checking. Fixpoint loop (n : nat) : 1 = 1 := loop n."""
    stated = """Theorem one' : False. Admitted.
        Theorem indented : False. Admitted.
        Module Inner. Corollary Private_π : False. Admitted. End Inner."""
    report = check(sources=development(lemmas, STATED + stated))
    assert report.status is CoqStatus.FAILED and "rest on assumptions" in report.summary
    for name in ["obvious", "unused", "hidden", "loop", "one'", "indented", "Private_π"]:
        assert name in report.summary
    assert builds(tmp_path) == []


def test_the_theorems_are_those_that_coq_finds(coq, development):
    more = """(* \nTheorem unproved : False. *)
        Theorem one' : True. Proof. exact I. Qed. Corollary two (n : nat) : n = n. Proof. easy. Qed."""
    assert check(sources=development(MoreStatements=more)).theorems == ("one", "one'", "two")


@pytest.mark.parametrize(
    ("more", "complaint"),
    [
        ("Definition count := 3.", "nat"),
        ("Theorem one : True. Proof. exact I. Qed.", "two theorems are called one"),
        ("Section S. Hypothesis H : False. Theorem two : 1 = 2. Proof. easy. Qed. End S.", "False -> 1 = 2"),
    ],
)
def test_a_file_of_statements_holds_only_theorems_that_mean_what_they_say(coq, development, more, complaint):
    report = check(sources=development(MoreStatements=more))
    assert report.status is CoqStatus.FAILED and complaint in report.summary


def test_a_weakened_theorem_is_checked_but_settles_no_claim(coq, development, monkeypatch):
    monkeypatch.setattr("proofs_check.coq.checking.COVERAGE", {"id": Coverage("One is one.", ("one",), "")})
    monkeypatch.setattr(compared, "COMPARED", compared.fingerprints(read_sources(development()))["one"])
    assert compared.unchanged(read_sources(development())) == {"one"}
    report = check(sources=development(stated="Theorem one : False -> 1 = 1. Proof. easy. Qed."))
    assert report and report.changed == ("one",) and "settle no claim: one" in report.summary
    assert report.covers("id", "One is one.") is None


def test_a_cache_that_cannot_be_written_is_done_without(coq, development, tmp_path):
    (tmp_path / "cache").write_text("a file")
    report = check(sources=development())
    assert report and report.folder is None


def test_without_coq_nothing_is_covered(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    report = check()
    assert report.status is CoqStatus.MISSING and "\n" not in report.summary
    assert not any(report.covers(id, found.statement) for id, found in COVERAGE.items())


@posix_only
@pytest.mark.parametrize("line", ["exit 0", "exit 1", "echo Closed under the global context"])
def test_a_compiler_that_compiles_nothing_is_not_believed(development, stand_in, line):
    stand_in(line)
    assert check(sources=development()).status is CoqStatus.FAILED


@posix_only
def test_rocq_serves_where_there_is_no_coqc(development, stand_in, tmp_path, monkeypatch):
    stand_in('echo "asked to $1" >&2; exit 1')
    (tmp_path / "bin" / "coqc").rename(tmp_path / "bin" / "rocq")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert "asked to compile" in check(sources=development()).summary


@posix_only
def test_the_time_limit_holds(development, stand_in, tmp_path):
    stand_in("exec sleep 600")
    assert check(0.5, sources=development()).status is CoqStatus.OUT_OF_TIME
    assert builds(tmp_path) == []


@posix_only
def test_an_interruption_stops_the_compiler_and_leaves_nothing(development, stand_in, tmp_path):
    started = tmp_path / "started"
    stand_in(f"echo $$ > '{started}.new'; mv '{started}.new' '{started}'; exec sleep 600")
    with subprocess.Popen([sys.executable, "-m", "proofs_check.coq"], cwd=ROOT) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(signal.SIGTERM)  # handled as Ctrl-C is, which a background job would ignore
    assert process.returncode == 130 and builds(tmp_path) == []
    with pytest.raises(ProcessLookupError):
        os.kill(int(started.read_text()), 0)


def test_the_table_quotes_real_claims():
    for id, found in COVERAGE.items():
        assert found.statement == CLAIMS[id].statement
        assert (found.verdict == "refuted") == CLAIMS[id].is_false
        assert found.theorems


def test_each_credited_theorem_reads_as_when_it_was_compared_with_its_claims():
    """If not, compare it with them again, and only then copy the new fingerprint into compared.py."""
    now = compared.fingerprints(read_sources(SOURCES))
    credited = (now[name] for found in COVERAGE.values() for name in found.theorems)
    assert {name: mark for marks in credited for name, mark in marks.items()} == compared.COMPARED


@pytest.mark.parametrize(
    ("file", "old", "new", "is_kept"),
    [
        ("Statements.v", "greedy_TSE : forall g,", "greedy_TSE : forall g, False ->", False),
        ("Statements.v", "Theorem greedy_TSE ", "Theorem greedy_TSE' ", False),
        ("Definitions.v", "In G M \\/ exists i", "True \\/ exists i", False),
        ("Definitions.v", "In G M \\/ exists i", '(* " *) In G M \\/ (* " *) exists i', False),
        ("Definitions.v", "In G M \\/ exists i", "In G M (* or (* else *) *)\r\n  \\/ exists i", True),
        (
            "Statements.v",
            "greedy_TSE : forall g, well_formed g ->",
            "greedy_TSE :\n forall g, well_formed g ->",
            True,
        ),
    ],
)
def test_only_comments_and_layout_may_change(file, old, new, is_kept):
    files = read_sources(SOURCES)
    assert files[file].count(old.encode()) == 1
    files[file] = files[file].replace(old.encode(), new.encode())
    assert ("greedy_TSE" in compared.unchanged(files)) == is_kept


def test_a_claim_is_covered_only_as_worded_and_by_all_its_theorems():
    id = "overcharging-RSIE"
    statement, theorems = COVERAGE[id].statement, COVERAGE[id].theorems
    assert CoqReport(CoqStatus.CHECKED, "", theorems=theorems).covers(id, statement)
    assert not CoqReport(CoqStatus.CHECKED, "", theorems=theorems).covers(id, "Every optimum is a TSE.")
    assert not CoqReport(CoqStatus.CHECKED, "", theorems=theorems[1:]).covers(id, statement)
    assert not CoqReport(CoqStatus.CHECKED, "", theorems=theorems, changed=theorems[1:]).covers(id, statement)
    assert not CoqReport(CoqStatus.FAILED, "", theorems=theorems).covers(id, statement)


def test_the_statements_import_definitions_only():
    files = read_sources(SOURCES)
    for name in filter(compared.holds_statements, files):
        imported = re.findall(r"(?:Import|Export) ([\w\s]+)\.", files[name].decode())
        assert imported and {f"{word}.v" for word in " ".join(imported).split()} <= set(files)


def test_no_name_is_used_that_later_versions_deprecate():
    renamed = rb"\b(?:app|map|rev|seq|firstn|skipn|prod|combine|concat)_length\b|Nat\.div_lt_upper_bound"
    assert [name for name, text in read_sources(SOURCES).items() if re.search(renamed, text)] == []


def test_every_credit_is_given(coq):
    assert [id for id in COVERAGE if not coq.covers(id, CLAIMS[id].statement)] == []
