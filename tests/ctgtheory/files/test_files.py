import os
from contextlib import suppress
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.files import game_text
from ctgtheory.files.cells.text import decode, write_atomically
from ctgtheory.files.lists.roommates import lists_text
from proofs_check.strategies import formulas, games_with_shares, roommate_lists, x3c_instances
from reductions.cnf import parse_dimacs
from reductions.x3c import parse_x3c
from tests.cases import ROOT, any_costs
from tests.damage import damaged

CLEAN = "group,cost\n1,9.5\n2,1000\n1 2,1000.25\n"
RIDES = ROOT / "examples" / "exmas" / "rides.csv"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        f"```csv\n{CLEAN}```\n",
        "Group;Cost\n1;9,5\n2;1.000\n1 2;1.000,25\n",
        "group;cost\n1;9,50 €\n2;€ 1000\n1 2;1000,25€\n".encode("cp1252"),
        'My rides\n\nnote,COST,Group\nx,19/2,1\n,,\ny,1e3,2\nz,"$1,000.25","{1,2}"\n',
        *(
            f'group,cost\n1,9.5\n2,1000\n"{group}",1000.25\n'
            for group in ("[1, 2]", "(2, 1)", "[np.int64(1), np.int64(2)]")
        ),
        "group,cost\n{1},9.5\n{2},1000\n{1,2},1000.25\n",
        '{"groups": [{"members": [1], "cost": 9.5}, {"members": "2", "cost": 1e3}, '
        '{"members": [2, 1], "cost": "1000.25"}]}',
    ],
)
def test_files_as_people_save_them(content):
    assert ctg.loads(content) == ctg.Game.from_costs({"1": 9.5, "2": 1000, "1 2": 1000.25})


def test_an_ambiguous_number_names_the_option_that_settles_it():
    text = 'group,cost\n1,"1,234"\n'
    with pytest.raises(ctg.InputError, match="line 2.*decimal="):
        ctg.loads(text)
    assert [ctg.loads(text, decimal=mark).cost("1") for mark in ("comma", "point")] == [
        Fraction("1.234"),
        1234,
    ]


def test_a_guessed_code_page_is_reported_and_can_be_named():
    content = "group,cost\nИван,1\n".encode("cp1251")
    assert "encoding=" in ctg.loads(content).warnings()[0]
    assert ctg.loads(content, encoding="cp1251").travellers == ("Иван",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("group,cost\n1,abc\n", "line 2: 'abc' is not a number"),
        ("group,cost\n1,1\n1,2\n", "line 3: the group {1} has two costs"),
        ("group,cost\n1,1\n1 2,2\n", "line 3: traveller 2 has no solo cost"),
        ("group,cost,shares\n1,1,1\n2,1,1\n1 2,2,1\n", "line 4: the shares"),
        ("2\n2\n7\n", "line 3: 2 lists 7, who has no list"),
        ('{"version": 99, "groups": []}', "upgrade ctg"),
        ('{"groups":\n[}', "line 2: not valid JSON"),
        ("", "empty"),
        ("# note\n// another\n", "only comments, and no game"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(text, message):
    with pytest.raises(ctg.InputError) as caught:
        ctg.loads(text)
    assert message in str(caught.value)


NAMES = st.sampled_from(
    [
        "<script>",
        "=1+1",
        "a_b%$",
        "Ann Lee",
        "李",
        '"',
        "a,b",
        "#1",
        "x:",
        "{",
        "-1",
        "'",
        "np.int64(3)",
        "a|b",
        "group",
    ]
)


@given(
    any_costs() | games_with_shares(),
    st.lists(NAMES | st.text(min_size=1, max_size=4), min_size=5, max_size=5, unique=True),
)
@settings(max_examples=150)
def test_what_is_written_reads_back_equal(game, names):
    def renamed(values):
        return {tuple(names[int(i) - 1] for i in group): value for group, value in values.items()}

    try:
        shares = game.given_shares
        named = ctg.Game.from_shares(renamed(shares)) if shares else ctg.Game.from_costs(renamed(game.costs))
    except ctg.InputError:
        named = game
    for format in ("csv", "json"):
        assert ctg.loads(game_text(named, format).encode()) == named


@given(roommate_lists(5), st.none() | st.lists(NAMES, min_size=5, max_size=5, unique=True))
def test_lists_read_back_equal(roommates, names):
    name = {i: names[int(i) - 1] if names else i for i in roommates.lists}
    named = ctg.Roommates.of(
        {name[i]: [[name[j] for j in tier] for tier in own] for i, own in roommates.lists.items()}
    )
    assert ctg.loads(lists_text(named)) == named.game() == ctg.loads(game_text(named.game()))


@given(formulas(), x3c_instances())
def test_formulas_and_triples_read_back_equal(formula, instance):
    assert parse_dimacs(decode(formula.text(), "f")) == formula
    assert parse_x3c(decode(instance.text(), "f")) == instance


def test_a_city_keeps_its_measures():
    city = ctg.random_city(40)
    assert ctg.loads(game_text(city, "csv")) == city == ctg.loads(game_text(city, "json"))


READERS = {
    "csv": (ctg.loads, game_text(ctg.example("three-travellers"), "csv")),
    "json": (ctg.loads, game_text(ctg.example("cycle"))),
    "rankings": (ctg.loads, '{"rankings": {"A": [["A B", "A"]], "B": ["A B"]}, "groups": []}'),
    "numbered": (ctg.loads, "3\n{2,3}\n1 3\n2 1\n"),
    "named": (ctg.loads, "A: B C\nB: A\nC:\n"),
    "data": (ctg.loads, 'coalition,value,km,direct_costs\n{},0,,\nA,2,1,1\nB,2,"1,5",1\nB+A,3,1 2,1 2\n'),
    "bare": (ctg.loads, "1 (2 3)\n2 1 > 3\n3 [2, 1]\n"),
    "survey": (ctg.loads, "Name,1st choice,2nd choice\nA,B,C\nB,A,\nC,,\n"),
    "dictionary": (ctg.loads, '{"A": [["B", "C"]], "B": "A", "C": []}'),
    "costs": (ctg.loads, '[{"coalition": [1], "cost": 2}, {"coalition": "2", "cost": 2}]'),
    "yaml": (ctg.loads, "lists:\n  A:\n    - B\n  B: [A]\n"),
    "vector": (lambda content: ctg.loads(content, order="binary"), "[1, 2.5, 3]"),
    "exmas": (
        lambda content: ctg.loads(content, requests=str(RIDES.with_name("requests.csv"))),
        RIDES.read_text(),
    ),
    "dimacs": (lambda content: parse_dimacs(decode(content, "f")), "c x\np cnf 2 2\n1 -2 0\n2 0\n%\n0\n"),
    "x3c": (lambda content: parse_x3c(decode(content, "f")), "universe: a b c\na b c\n"),
}


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=120)
@given(st.data())
def test_any_bytes_give_a_result_or_a_clear_error(name, data):
    read, sample = READERS[name]
    content = data.draw(damaged(sample.encode()))
    try:
        assert read(content) is not None
    except ctg.InputError as error:
        assert error.path and len(str(error).splitlines()) == 1


def test_exmas_rides_by_the_papers_formula(tmp_path):
    game = ctg.load(RIDES)
    hours, waited, driven = Fraction(660 + 500, 3600), Fraction(30, 3600), Fraction(660 * 8, 1000)
    assert game.cost("0 1") == 9 * hours + Fraction("13.5") * waited + driven + 1
    newer = RIDES.read_text().replace("[0, 1]", "[np.int64(0), np.int64(1)]")
    assert ctg.loads(newer, requests=str(RIDES.with_name("requests.csv"))) == game
    marker = tmp_path / "ran"
    with suppress(ctg.InputError):
        ctg.loads(
            newer.replace("np.int64(0)", f"open('{marker}', 'w')"),
            requests=str(RIDES.with_name("requests.csv")),
        )
    assert not marker.exists()


def test_exmas_rides_match_their_cost_table(data):
    assert ctg.load(data / "delft-100/rides.csv").costs == ctg.load(data / "delft-100/groups.csv").costs


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "game.csv"
    path.write_text("old")
    with (
        mock.patch.object(os, "fsync", side_effect=OSError(28, "No space left")),
        pytest.raises(ctg.InputError),
    ):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_text_stays_text_in_every_table():
    table = ctg.Table.of(["name"], [["<script>"], ["=1+1"], ["a_b%$"], ["-3"]])
    assert "&lt;script&gt;" in table.html()
    assert table.csv().splitlines()[2:] == ["'=1+1", "a_b%$", "-3"]
    assert r"a\_b\%\$" in table.latex()
    assert "\n=" not in game_text(ctg.Game.from_costs({("=1+1",): 1}), "csv")


def test_a_row_of_totals_is_no_traveller():
    table = "group,cost\nA,2\nB,3\nA B,4\n"
    with_total = ctg.loads(table + "Total,9\n")
    assert with_total.costs == ctg.loads(table).costs and "line 5" in with_total.warnings()[0]
    assert "Total" in ctg.loads(table + "Total,8\n").travellers
    named = ctg.Game.from_costs({"A": 2, "Total": 2})
    assert ctg.loads(game_text(named, "csv")) == named


def test_requests_as_a_spreadsheet_saves_them(tmp_path):
    header, *rows = RIDES.with_name("requests.csv").read_text().splitlines()
    saved = tmp_path / "requests.csv"
    saved.write_text(",\n".join([header, *(row.replace(",", ".0,", 1) for row in rows), ""]))
    assert ctg.load(RIDES, requests=str(saved)) == ctg.load(RIDES)
