import csv
import json
import os
import pty
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import ctgtheory
from ctgcli.arguments import COMMANDS
from tests.cases import CTG, ROOT, run

THREE = "example:three-travellers"
EVERY_COMMAND = {
    "verify": (["erratum", "example"], 0, {"claims"}),
    "analyse": ([THREE], 0, {"optimum", "rows"}),
    "shares": ([THREE, "--protocol", "Residual"], 0, {"groups"}),
    "check": ([THREE, "--matching", "1 2 | 3"], 1, {"results"}),
    "exists": (
        [THREE, "--notion", "rhe+rue", "--count", "--all"],
        0,
        {"verdict", "matching", "count", "matchings"},
    ),
    "dynamics": (["example:cycle", "--notion", "RSIE"], 1, {"verdict", "cycle"}),
    "stabilise": ([THREE, "--notion", "RSIE"], 0, {"tolerance", "subsidy"}),
    "recheck": ([ROOT / "tests/saved/certificate-1-none"], 0, {"verdict", "trusted"}),
    "reduce": (["roommates", "example:cycle", "-o", "lists.txt"], 0, {"output"}),
    "audit": (["equal", "--capacity", 2, "--examples", 10, "--closed-form"], 0, {"results", "closed_form"}),
    "worst-case": (
        ["--protocol", "equal", "--notion", "RUE", "--travellers", 2, "--capacity", 2],
        0,
        {"verdict", "ratio", "game"},
    ),
    "synthesise": (["--notion", "RSIE", "--travellers", 3, "--capacity", 2], 0, {"verdict", "games"}),
    "census": (
        ["--travellers", 3, "--jobs", 1, "--save", "games", "--plot", "games.pdf"],
        0,
        {"games", "without"},
    ),
    "sweep": (["--travellers", 4, 6, "--samples", 5, "--jobs", 1, "--plot", "sweep.png"], 0, {"cells"}),
    "generate": (["city", "--travellers", 10], 0, {"game"}),
    "pool": ([ROOT / "examples/town/trips.csv", "--network", ROOT / "examples/town/edges.csv"], 0, {"game"}),
    "convert": ([THREE, "game.csv"], 0, {"output"}),
    "report": (["example:cycle"], 0, {"output", "omitted"}),
}
A_COLUMN = {  # of each command that prints a table
    **dict.fromkeys(["verify", "audit", "worst-case"], "scope"),
    **dict.fromkeys(["exists", "dynamics", "recheck", "synthesise"], "verdict"),
    "analyse": "poa",
    "shares": "share",
    "check": "holds",
    "stabilise": "subsidy",
    "census": "without_RSIE",
    "sweep": "exists",
}


@pytest.mark.parametrize("command", [name.split()[0] for name in COMMANDS])
def test_every_command_answers_as_text_and_as_one_json_object(ctg, command):
    words, status, keys = EVERY_COMMAND[command]
    tables = [["-o", "t.csv"], ["-o", "t.tex"]] if command in A_COLUMN else [[], []]
    text, document = ctg(command, *words, *tables[0]), ctg(command, *words, *tables[1], "--json")
    if command in A_COLUMN:
        header, first, *_ = csv.reader(Path("t.csv").read_text().splitlines())
        assert first[header.index(A_COLUMN[command])] and r"\midrule" in Path("t.tex").read_text()
    assert (text.status, document.status) == (status, status)
    assert text.out.strip() and keys <= document.json.keys()


def test_analyse_gives_exact_numbers(ctg):
    found = ctg("analyze", THREE, "--protocol", "residual", "--notion", "RUE", "--json").json
    assert found["optimum"] == {"cost": "40.24", "matching": [["1", "2"], ["3"]]}
    assert Fraction(found["rows"][0]["poa"]) == Fraction(4044, 4024)
    rows = {row["notion"]: row for row in ctg("analyse", THREE, "--json").json["rows"]}
    assert [rows["TSE"][key] for key in ("protocol", "verdict", "best", "pos")] == [
        "given",
        "none",
        None,
        None,
    ]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["exists", THREE, "--notion", "TSE", "--explain"], 1),
        (["exists", THREE, "--notion", "TSE", "--timeout", 0], 3),
        (["check", THREE, "--matching", "1 2 3", "--notion", "RSIE"], 0),
        (["analyse", THREE, "--timeout", 0], 3),
        (["verify", "greedy-TSE", "--timeout", 0], 3),
        (["verify", "--game", THREE], 0),
        (["verify", "--list"], 0),
        (["audit", "equal", "--property", "optimum-is-TNE"], 1),
        (["audit", f"{ROOT}/examples/protocols.py:whole_cents", "--property", "non-negative"], 0),
        (["audit", "equal", "--property=budget-balanced", "--examples=0"], 0),
        (["audit", f"{ROOT}/examples/protocols.py:nucleolus", "--property=no-surplus", "--examples=2"], 3),
        (
            [
                "synthesise",
                "--notion",
                "RHE",
                "--travellers",
                3,
                "--capacity",
                3,
                "--require",
                "symmetric",
                "--require",
                "budget-balanced",
            ],
            1,
        ),
        (["worst-case", "--travellers", 2, "--capacity", 2, "--notion", "TNE"], 0),
        (
            [
                "worst-case",
                "--protocol",
                "equal",
                "--notion",
                "TSE",
                "--travellers",
                2,
                "--capacity",
                2,
                "--timeout",
                0,
            ],
            3,
        ),
        (["census", "--travellers", 4, "--jobs", 1, "--timeout", 0], 3),
    ],
)
def test_exit_statuses(ctg, words, status):
    assert ctg(*words).status == ctg(*words, "--json").status == status


@pytest.mark.parametrize(
    ("content", "words", "message"),
    [
        ("", ["analyse", "missing.csv"], "missing.csv: no such file"),
        ("", ["analyse", THREE, "--protocol", "residal"], "did you mean residual"),
        ("group,cost\n1,x\n", ["analyse", "g"], "g, line 2: 'x' is not a number"),
        ("group,cost\n1,1\n1,2\n", ["analyse", "g"], "g, line 3: the group {1} has two costs"),
        ("", ["check", THREE, "--matching", "1 2 | 2 3"], "not a partition"),
        ("group,cost\n1,1\n", ["exists", "g", "--notion", "TSE"], "--protocol"),
        ("group,cost\n1,1\n", ["convert", "g", "./g"], "never overwritten"),
        ("group,cost\n1,1\n", ["report", "g", "-o", "g"], "never overwritten"),
        ("p cnf 1 1\n1 0\n", ["reduce", "3sat", "g", "-o", "g"], "never overwritten"),
        ("", ["exists", THREE, "--notion", "TSE", "--certificate", "g"], "a folder is needed"),
        ("", ["analyse", THREE, "--timeout", "nan"], "expected a number"),
        ("", ["generate", "roommates", "--capacity", 3], "does not apply"),
        ("", ["audit", "given"], "name a protocol"),
        ("", ["recheck", "."], "not a certificate"),
        ("", ["verify", "nonsense"], "unknown claim"),
        ("", ["sweep", "--plot", "plot.gif"], ".svg, .pdf or .png"),
        ("", [], "name a command"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(ctg, content, words, message):
    Path("g").write_text(content)
    found = ctg(*words)
    assert (found.status, found.out, found.err.count("\n")) == (2, "", 1)
    assert message in found.err and Path("g").read_text() == content
    assert message in ctg(*words, "--json").json["error"]


def test_a_fault_of_the_toolkit_is_status_4(ctg, monkeypatch):
    monkeypatch.setattr("ctgcli.commands.shares.shares", lambda *_: 1 / 0)
    assert ctg("shares", THREE).status == 4


def test_a_protocol_that_prints_does_not_spoil_the_json(ctg):
    Path("mine.py").write_text(
        "def mine(group, cost):\n    print('hello')\n    return dict.fromkeys(group, 1)\n"
    )
    assert ctg("shares", THREE, "--protocol", "mine.py:mine", "--json").json["groups"][0]["shares"] == ["1"]


@pytest.mark.parametrize(
    ("kind", "source", "notion", "solution"),
    [
        ("3sat", "1 2 0\n-1 0\n", "RSIE", "v -1 2 0"),
        ("x3c", "a b c\nb c d\nd e f\n", "TSE", "a b c | d e f"),
        ("roommates", "A: B\nB: A C\nC: B\n", "TSE", "A B | C"),
    ],
)
def test_reduce_solve_and_map_back(ctg, kind, source, notion, solution):
    Path("source").write_text(source)
    assert ctg("reduce", kind, "source", "-o", "target").status == 0
    Path("answer").write_text(ctg("exists", "target", "--notion", notion, "--json").out)
    assert ctg("reduce", kind, "source", "--back", "answer").out.strip() == solution
    Path("answer").write_text(json.dumps({"matching": [[i] for i in ctgtheory.load("target").travellers]}))
    assert ctg("reduce", kind, "source", "--back", "answer").status == 2


@pytest.mark.parametrize("kind", ["game", "city", "roommates"])
@pytest.mark.parametrize("name", ["out.json", "out.csv", "out"])
def test_generated_games_load(ctg, kind, name):
    assert ctg("generate", kind, "--travellers", 7, "--seed", 3, "-o", name).status == 0
    assert len(ctgtheory.load(name).travellers) == 7


def test_counterexamples_are_saved_and_replay(ctg):
    found = ctg("audit", "residual", "--property", "optimum-is-RSIE", "--save", "out", "--json").json[
        "results"
    ][0]
    assert (
        ctg(
            "check",
            "out/optimum-is-RSIE.json",
            "--matching",
            ctgtheory.show_matching(found["matching"]),
            "--notion",
            "RSIE",
        ).status
        == 1
    )
    ctg("verify", "erratum-8", "--save", "out")
    assert (
        ctg("verify", "erratum-8", "--game", "out/erratum-8-logarithm.json", "--json").json["claims"][0][
            "verdict"
        ]
        == "refuted"
    )


def test_a_city_without_a_tse_has_a_certificate(ctg, data):
    game = data / "delft-400/groups.csv"
    assert (
        ctg("exists", game, "--notion", "TSE", "--protocol", "externality", "--certificate", "c").status == 1
    )
    assert ctg("recheck", "c", "--game", game).status == 0
    assert ctg("recheck", "c", "--protocol", "residual").status == 1


def test_help_imports_no_mathematics():
    code = "import sys\nfrom ctgcli.main import main\ntry: main(['--help'])\nfinally: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "ctgcli.main" in loaded and not {"ctgtheory", "z3", "numpy", "ortools", "hypothesis"} & set(loaded)


def test_an_audit_imports_neither_hypothesis_nor_networkx():
    code = "import sys\nfrom ctgcli.main import main\nmain(['audit', 'equal'])\nprint(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "proofs_check" in loaded and not {"hypothesis", "networkx"} & set(loaded)


def test_progress_shows_on_a_terminal_only():
    screen, terminal = pty.openpty()
    subprocess.run(
        [*CTG, "analyse", THREE],
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"TQDM_NCOLS": "60", "TQDM_NROWS": "20"},
    )
    os.write(terminal, b".")
    shown = os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)
    assert b"cells" in shown and run("analyse", THREE).stderr == ""


def test_the_answer_does_not_depend_on_the_hash_seed(tmp_path):
    ctgtheory.save(ctgtheory.random_game(16, 3, 0.4, ties=1), path := tmp_path / "game.csv")
    answers = {run("analyse", path, "--json", environment={"PYTHONHASHSEED": seed}).stdout for seed in "12"}
    assert len(answers) == 1 and "optimum" in answers.pop()


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("cvc5", ["recheck", ROOT / "tests/saved/certificate-1-audit", "--cvc5"], "[cvc5]"),
        ("distributed", ["sweep", "--scheduler", "unused"], "[cluster]"),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(ctg, monkeypatch, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    found = ctg(*words)
    assert found.status == 2 and "pip install" in found.err and extra in found.err


def test_redirected_output_is_utf_8_in_any_locale(tmp_path):
    (tmp_path / "triples.txt").write_text("a b é", encoding="utf-8")
    command, ascii_only = (
        [*CTG, "reduce", "x3c", tmp_path / "triples.txt"],
        os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (
        "é" in ctgtheory.loads(subprocess.run(command, capture_output=True, env=ascii_only).stdout).travellers
    )


def test_a_second_notion_does_not_replace_the_first():
    done = run("exists", "example:cycle", "--notion", "TSE", "--notion", "RUE")
    assert done.returncode == 2 and "once" in done.stderr


def test_a_certificate_that_was_not_written_is_reported(tmp_path):
    done = run("exists", "example:cycle", "--notion", "TSE", "--timeout", 0, "--certificate", tmp_path)
    assert done.returncode == 3 and "nothing to certify" in done.stderr


def test_a_game_in_which_nobody_can_share_is_reported(tmp_path):
    (tmp_path / "game.csv").write_text("group,cost,share\nA,5\nB,6\nA+C,8\n")
    warnings = run("analyse", tmp_path / "game.csv").stderr
    assert "no group has two members" in warnings and "call it shares" in warnings


def test_a_sweeps_plot_has_plain_tick_labels(tmp_path):
    run("sweep", "--travellers", "5,9", "--samples", 5, "--jobs", 1, "--plot", tmp_path / "plot.svg")
    drawn = (tmp_path / "plot.svg").read_text()
    assert "SAT conflicts" in drawn and "mathdefault" not in drawn
