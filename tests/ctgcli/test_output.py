"""`-o`, and the options that take lists."""

import csv
import re
from argparse import ArgumentTypeError
from pathlib import Path

import pytest

from ctgcli.arguments import COMMANDS, parser_for
from ctgcli.options import names
from ctgtheory import example, save

THREE = "example:three-travellers"
MIX = "def mix(group, cost, x=0, y=0):\n    return {i: x + y + cost(group) / len(group) for i in group}\n"


def rows_in(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_several_games_make_one_table(ctg):
    assert ctg("analyse", THREE, "example:cycle", "--notion", "RUE,RSIE", "-o", "t.csv").status == 0
    rows = rows_in("t.csv")
    assert [(row["game"], row["notion"], row["optimum"], bool(row["note"])) for row in rows] == [
        (THREE, "RUE", "40.24", False),
        (THREE, "RSIE", "40.24", False),
        ("example:cycle", "RUE", "15", True),
        ("example:cycle", "RSIE", "15", True),
    ]
    assert (rows[3]["verdict"], rows[3]["poa"]) == ("none", "")


def test_the_suffix_picks_the_format_also_where_a_game_is_written(ctg):
    assert ctg("shares", THREE, "-o", "t.TEX", "--json").json["output"] == "t.TEX"
    ctg("convert", THREE, "g.tex")
    assert all(r"\toprule" in Path(name).read_text() for name in ("t.TEX", "g.tex"))


@pytest.mark.parametrize(
    "words, cause",
    [
        ("shares game.csv -o ./game.csv", "never overwritten"),
        (f"analyse {THREE} game.csv -o link.csv", "never overwritten"),
        ("recheck . -o game.csv", "never overwritten"),
        ("shares game.csv -o t.xlsx", "FILE.csv or FILE.tex"),
        ("worst-case --travellers 2 --capacity 2 --save t.csv -o ./t.csv", "different names"),
        ("census --travellers 3 --log same --save same", "--log and --save need different names"),
        ("census --travellers 3 --log ./a.png --plot a.png", "--plot and --log need different names"),
        ("sweep --log t.csv -o t.csv", "--output and --log need different names"),
        ("sweep --protocol mine.py:mix --log mine.py", "this is an input"),
        ("sweep --log game.csv/log", "a part of its path is a file"),
        ("report game.csv -o t.tex", "--tables"),
        ("shares game.csv --protocol equal,residual", "takes one"),
        ("audit equal,residual", "takes one"),
        ("exists game.csv --notion RUE,RHE", "takes one"),
        ("shares game.csv --protocol mine.py:mix --set x=0,5", "one value"),
        ("analyse game.csv --protocol mine.py:mix --set x=1,", "the value of x"),
    ],
)
def test_a_refusal_writes_nothing(ctg, words, cause):
    save(example("three-travellers"), "game.csv")
    Path("link.csv").symlink_to("game.csv")
    Path("mine.py").write_text(MIX)
    before = {path: path.read_text() for path in Path().glob("*.*")}
    done = ctg(*words.split())
    assert done.status == 2 and cause in done.err
    assert {path: path.read_text() for path in Path().glob("*.*")} == before


def test_commas_part_names_but_not_settings_or_paths(ctg):
    Path("a,b").mkdir()
    Path("a,b/mine.py").write_text(MIX)
    assert names("equal, a,b/mine.py:mix[x=1,y=2],leader") == ["equal", "a,b/mine.py:mix[x=1,y=2]", "leader"]
    assert names("TNE,RHE+a,b/mine.py:mix") == ["TNE", "RHE+a,b/mine.py:mix"]
    with pytest.raises(ArgumentTypeError):
        names("equal,")
    assert ctg("shares", THREE, "--protocol", "a,b/mine.py:mix[x=1,y=2]").status == 0


def test_a_list_of_values_gives_a_protocol_for_each(ctg):
    Path("mine.py").write_text(MIX)
    words = "--protocol equal,mine.py:mix --set x=1,2 --set y=0,0.5 --notion TNE -o t.csv"
    ctg("check", THREE, "--matching", "1 2 3", *words.split())
    own = [f"mine.py:mix[x={x},y={y}]" for x in (1, 2) for y in (0, 0.5)]
    assert [row["protocol"] for row in rows_in("t.csv")] == ["equal", *own]


@pytest.mark.parametrize("words", [["shares"], ["check", "--matching", "1 2 3"]])
def test_a_games_own_shares_are_called_so(ctg, words):
    assert "with the game's own shares:" in ctg(*words, THREE).out


@pytest.mark.parametrize("name", [names.split()[0] for names in COMMANDS])
def test_help_and_usage_show_a_commands_own_options_first(name):
    (commands,) = parser_for(name)._subparsers._group_actions
    usage, rest = commands.choices[name].format_help().split("\n\n", 1)
    for flags in (re.findall(r"--[\w-]+", usage), re.findall(r"^  (--[\w-]+)", rest, re.MULTILINE)):
        assert not {"--encoding", "--km-cost"} & set(flags[: flags.index("--json")])
        assert not {"--protocol", "--notion", "--timeout", "--seed"} & set(flags[flags.index("--json") :])
