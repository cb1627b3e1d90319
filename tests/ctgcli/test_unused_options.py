"""Every option either applies, or gets a warning that names it."""

import shlex
import warnings
from pathlib import Path

import pytest

import ctgtheory
import proofs_check
from ctgtheory import DataWarning

FILES = {
    "whole.csv": "group,cost\nA,10\nB,8\nA B,13\n",
    "marks.csv": "group;cost\nA;10,5\nB;8\nA+B;13\n",
    "numbered.csv": "group,cost\n1,10\n2,8\n3,13\n",
    "vector.txt": "10 8 13\n",
    "odd.txt": "A: B C\nB: C A\nC: A B\n",
    "trips.csv": "time,origin,destination,age\n0,1,2,30\n10,1,2,40\n",
    "edges.csv": "from_node,to_node,distance\n1,2,4000\n",
    "one.cnf": "p cnf 3 1\n1 2 3 0\n",
}
POOL = "pool trips.csv --network edges.csv"
AUDIT = "audit equal --property budget-balanced"
DYNAMICS = "dynamics whole.csv --protocol equal --notion RUE"
REPORT = "report whole.csv --protocol equal --notion RUE --jobs 1"
VERIFY = "verify --no-coq --examples 1"

# A command, the options that are idle in it, and perhaps a command in which the same options apply.
CASES = [
    ("convert whole.csv --order binary", "--order", "convert numbered.csv --order binary"),
    ("convert whole.csv --separator +", "--separator", "convert marks.csv --separator +"),
    ("convert whole.csv --decimal comma", "--decimal", "convert marks.csv --decimal comma"),
    ("convert vector.txt --order binary --separator +", "--separator", None),
    ("convert vector.txt --order binary --decimal comma", "--decimal", None),
    (f"{AUDIT} --examples 0 --seed 1", "--seed", f"{AUDIT} --examples 1 --seed 1"),
    (f"{DYNAMICS} --seed 0", "--seed", f"{DYNAMICS} --seed 0 --runs 1"),
    (f"{DYNAMICS} --runs 1 --runs=2", "--runs", None),
    (f"{REPORT} --runs 0 --seed 1", "--seed", None),
    ("report odd.txt --notion RUE --jobs 1 --runs 2 --network edges.csv", "--runs --network", None),
    ("generate x3c --to json", "--to", "generate game --to json"),
    ("generate city --travellers 2 --capacity 1 --wait 9 --detour 1", "--wait --detour", None),
    (f"{POOL} --capacity 1 --early 0 --wait-value 3", "--early --wait-value", f"{POOL} --early 0 --wait-value 3"),
    (f"{POOL} --wait 0 --wait-value 3", "--wait-value", f"{POOL} --wait 0 --early 9 --wait-value 3"),
    (f"{POOL} --keep age -o game.tex", "--keep", f"{POOL} --keep age -o game.csv"),
    ("exists whole.csv --protocol equal --notion TSE --explain", "--explain", "exists odd.txt --notion TSE --explain"),
    ("audit equal --property budget-balanced --examples 0 --save out", "--save", None),
    ("census --travellers 2 --jobs 1 --save out", "--save", None),
    ("census --travellers 3 --decide --jobs 2", "--jobs", "census --travellers 3 --decide"),
    ("verify --list --seed 0 --speed 3", "--seed --speed", "verify --list -o claims.csv"),
    ("verify nash-is-TNE --game whole.csv --seed 1 --examples 500 --capacity 2", "--seed --examples --capacity", None),
    ("verify example-shares --no-coq --seed 1 --save-cases a --save b --all", "--seed --save-cases --save --all", None),
    ("verify nash-is-TNE --no-coq --examples 1 --capacity 2", "--capacity", "verify nash-is-TNE --no-coq --examples 1"),
    (f"{VERIFY} equal-TSE-PoA --capacity 5", "--capacity", f"{VERIFY} externality-RSIE --capacity 2"),
]  # fmt: skip


@pytest.fixture
def idle_in(ctg):
    """Gives the words of a command's warnings of idle options, up to their reasons."""
    for name, text in FILES.items():
        Path(name).write_text(text)

    def run(command):
        done = ctg(*shlex.split(command))
        assert done.status in (0, 1, 3), done.err
        lines = [line.removeprefix("warning: ") for line in done.err.splitlines() if " effect" in line]
        words = " ".join(line.partition(":")[0] for line in lines).replace(",", "").split()
        return {word for word in words if word.startswith("--")}

    return run


@pytest.mark.parametrize(("command", "flags", "applying"), CASES)
def test_an_idle_option_is_named_and_one_that_applies_is_not(idle_in, command, flags, applying):
    assert idle_in(command) == set(flags.split())
    if applying:
        assert idle_in(applying) == set()


def test_a_solution_that_is_mapped_back_has_no_format(idle_in, ctg):
    ctg("reduce", "3sat", "one.cnf", "-o", "game.json")
    Path("answer.json").write_text(ctg("exists", "game.json", "--notion", "RSIE", "--json").out)
    assert idle_in("reduce 3sat one.cnf --back answer.json --to csv") == {"--to"}


def test_a_certificate_must_be_about_a_built_in_property_that_is_named(idle_in, ctg):
    ctg("audit", "equal", "--property", "budget-balanced", "--examples", "0", "--certificate", "audit")
    ctg("exists", "whole.csv", "--protocol", "equal", "--notion", "RUE", "--certificate", "exists")
    assert ctg("recheck", "audit", "--no-cvc5", "--property", "Budget-Balanced").status == 0
    for folder in ("audit", "exists"):
        done = ctg("recheck", folder, "--no-cvc5", "--property", "in-core")
        assert done.status == 1 and "not about the property 'in-core'" in done.out
    pytest.importorskip("cvc5")
    assert idle_in("recheck exists --cvc5") == {"--cvc5"}


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: ctgtheory.loads(FILES["whole.csv"], order="binary"), "order= has"),
        (lambda: ctgtheory.random_city(2, capacity=1, start="best"), "start= has"),
        (lambda: proofs_check.verify("example-shares", examples=5, seed=1), "examples= and seed= have"),
        (lambda: proofs_check.audit("equal", "budget-balanced", notions="RUE", examples=0), "notions= has"),
        (lambda: proofs_check.census(3, proofs_check.Running(jobs=2), decide=True), "jobs= has"),
    ],
)
def test_python_gets_a_warning_in_its_own_spelling(call, named):
    with pytest.warns(DataWarning, match=f"{named} no effect"):
        call()


def test_a_notion_that_a_property_names_is_not_idle():
    with warnings.catch_warnings(action="error", category=DataWarning):
        assert proofs_check.audit("residual", "optimum-is-RUE", notions="RUE", capacity=2, examples=0).results
