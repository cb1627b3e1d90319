from pathlib import Path

import pytest

import ctgtheory

CODE = """
def near(me, partners, travellers):
    assert type(me) is type(travellers) is int and type(partners) is tuple
    return all(type(other) is int and abs(other - me) <= 2 for other in partners)

def divides(me, partners, travellers):
    return 1 / len(partners) > 0

def forgets(me, partners, travellers):
    len(partners) <= 2

def tosses(me, partners, travellers):
    import random
    return random.SystemRandom().random() < 0.5
"""


@pytest.fixture(autouse=True)
def files(ctg):
    Path("mine.py").write_text(CODE)
    Path("graph.txt").write_text("A B\nB C\nC A\nC D\n")


def test_a_class_of_her_own_is_counted_decided_and_certified(ctg):
    counted = ctg("census", "--travellers", 3, "--lists", "mine.py:near", "--json", "--jobs", 1)
    assert (counted.status, counted.json["games"], counted.json["without"]) == (0, 18, {"RSIE": 2, "TSE": 2})

    asked = ["census", "--travellers", 6, "--lists", "narcissistic+mine.py:near", "--decide"]
    proved = ctg(*asked, "--certificate", "proof", "--json")
    assert proved.status == 0 and [result["verdict"] for result in proved.json["results"]] == ["proved"] * 2
    assert ctg("recheck", "proof", "--lists", "mine.py:near+narcissistic").out.startswith("valid")


def test_a_counterexample_is_a_game_that_exists_refutes(ctg):
    found = ctg("census", "--graph", "graph.txt", "--decide", "--json", "--save", "out", "--plot", "out.svg")
    rsie, tse = found.json["results"]
    assert (found.status, rsie["verdict"], rsie["counterexample"], tse["verdict"]) == (
        1,
        "proved",
        None,
        "refuted",
    )
    assert ctg("exists", "out/no-TSE.txt", "--notion", "TSE").status == 1
    assert ctgtheory.load("out/no-TSE.txt") == ctgtheory.Roommates.of(tse["lists"]).game()
    assert Path("out.svg").exists()


def test_a_verdict_that_rests_on_amounts_says_which(ctg):
    Path("notions.py").write_text(
        "from ctgtheory import Move, per_group\n"
        "@per_group\n"
        "def sticky(group, margin=1):\n"
        "    yield Move(forms=[group], gain=group, better=lambda new, old: new + margin < old)\n"
    )
    asked = ["census", "--travellers", 3, "--decide", "--notion"]
    proved = ctg(*asked, "notions.py:sticky")
    assert proved.status == 0 and "a first choice costs L + 2" in proved.out
    assert "L + 2" not in ctg(*asked, "TSE").out

    refuted = ctg(*asked, "TSE,notions.py:sticky[margin=0.5]", "--json", "--save", "out")
    assert [result["compares_amounts"] for result in refuted.json["results"]] == [False, True]
    assert ctg("exists", "out/no-notion-2.txt", "--notion", "notions.py:sticky[margin=0.5]").status == 1


def test_an_empty_class_says_so_and_proves_nothing(ctg):
    asked = ["census", "--travellers", 4, "--lists", "complete+at-most-2", "--jobs", 1]
    assert "has no game" in ctg(*asked).out and ctg(*asked, "--json").json["games"] == 0
    decided = ctg(*asked, "--decide", "--json", "--certificate", "proof")
    assert decided.status == 3 and {result["verdict"] for result in decided.json["results"]} == {"unknown"}
    assert not Path("proof").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--travellers 7 --lists complete", "past the limit of 6: --decide"),
        ("--travellers 12 --decide", "11 travellers"),
        ("--lists complete", "needs --travellers or --graph"),
        ("--graph graph.txt --travellers 5", "the graph has 4 travellers, not 5"),
        ("--travellers 3 --lists singlepeaked", "did you mean single-peaked"),
        ("--travellers 3 --lists complete+at-most-L", "whole number"),
        ("--travellers 3 --lists mine.py", "mine.py:FUNCTION"),
        ("--travellers 3 --lists mine.py:divides", "mine.py, line 7"),
        ("--travellers 3 --lists mine.py:forgets", "None"),
        ("--travellers 5 --lists mine.py:tosses", "not deterministic"),
        ("--travellers 3 --notion NS", "--notion needs --decide"),
        ("--travellers 3 --certificate proof", "needs --decide"),
        ("--travellers 3 --decide --dynamics", "--dynamics is for counting"),
        ("--travellers 3 --decide --log log", "--log is for counting"),
        ("--graph graph.txt --log graph.txt", "this is an input"),
    ],
)
def test_bad_input_is_refused(ctg, words, message):
    refused = ctg("census", *words.split())
    assert refused.status == 2 and message in refused.err
    assert Path("graph.txt").read_text() == "A B\nB C\nC A\nC D\n"
