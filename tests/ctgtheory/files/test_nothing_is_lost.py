"""No column is dropped in silence, and what is written is what its name promises."""

import csv
import os
import stat
from pathlib import Path

import pandas as pd
import pytest

import ctgtheory
from tests.cases import ROOT

CASES = Path(__file__).with_name("cases") / "misread"


def test_columns_that_differ_in_their_brackets_are_both_kept(ctg):
    assert ctg("convert", CASES / "two-columns" / "game.csv", "out.json").err == ""
    game = ctgtheory.load("out.json")
    assert game.data == {"income (2023)": {"A": 3, "B": 1}, "income (2024)": {"A": 1, "B": 3}}


@pytest.mark.parametrize(
    ("titles", "solo", "shared", "said"),
    [
        ("Income,income", "1,2", ",", "column 3, 'Income', is not read as data: 'income' has the same name"),
        ("note,note", "a,b", "c,d", None),
        ("(2023),note", "1,a", ",", "column 3, '(2023)', is not read as data"),
        (",note", "1,a", ",", "column 3, '', is not read as data"),
        ("detour", "", "5", "the column 'detour' is not read as data: line 4"),
        ("minutes", "9", "12", "the column 'minutes' is read on the solo rows only: line 4"),
        ("name", "Ann", "2 of them", None),
        ("distance (miles)", "3", "", "'distance (miles)' is read in km"),
        ("Distance [km]", "3", "", None),
    ],
)
def test_numbers_that_are_not_read_as_they_stand_get_a_warning(titles, solo, shared, said):
    warnings = ctgtheory.loads(f"group,cost,{titles}\nA,9,{solo}\nB,9,{solo}\nA B,12,{shared}").warnings()
    assert warnings == [] if said is None else said in warnings[0]


def test_a_table_as_pandas_writes_json():
    assert list(ctgtheory.load(CASES / "frame-json" / "game.json").costs.values()) == [10, 8, 13]
    by_group = '{"cost": {"A": 10, "B": 8, "A B": 13}, "income": {"A": 1, "B": 2, "A B": null}}'
    assert ctgtheory.loads(by_group).data == {"income": {"A": 1, "B": 2}}
    with pytest.raises(ctgtheory.InputError, match="row 1, column 'cost': 'x' is not a number"):
        ctgtheory.loads('{"group": {"0": "A", "1": "B"}, "cost": {"0": 1, "1": "x"}}')


def test_objects_with_a_field_that_no_table_could_have_keep_their_costs():
    game = ctgtheory.loads('[{"coalition": ["A"], "cost": 2, "distance": "far"}]')
    assert game.cost("A") == 2 and "only the groups and their costs are read" in game.warnings()[0]


def test_an_error_ends_with_the_warnings_before_it():
    with pytest.raises(ctgtheory.InputError, match="no solo cost.*Warning: line 2 is not UTF-8"):
        ctgtheory.loads("group,cost\nZoë,1\nZoë Al,2".encode("cp1252"))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unicode_without_a_mark_may_start_in_any_script(encoding):
    text = "Я: Ann\nAnn: Я\n"
    assert ctgtheory.loads(text.encode(encoding)) == ctgtheory.loads(text)


def test_a_header_is_never_a_formula_and_reads_back(ctg):
    path = CASES / "formula-header" / "game.json"
    ctg("convert", path, "out.csv")
    assert next(csv.reader(Path("out.csv").read_text().splitlines())) == ["group", "cost", "'=1+1"]
    assert ctgtheory.load("out.csv") == ctgtheory.load(path)


@pytest.mark.parametrize("name", ["out.xlsx", "out.PARQUET", "out.csv.gz", "out.yaml"])
def test_a_suffix_of_another_format_is_refused(ctg, name):
    for words in (["convert", "example:cycle"], ["generate", "roommates"], ["generate", "city"]):
        done = ctg(*words, "-o", name)
        assert done.status == 2 and "end the name in .csv" in done.err
    with pytest.raises(ctgtheory.InputError, match="cannot write this as"):
        ctgtheory.save(ctgtheory.example("cycle"), name)
    assert os.listdir() == []


def test_a_suffix_of_the_users_own_is_still_written(ctg):
    assert "written as JSON" in ctg("convert", "example:cycle", "run-0.5").err
    assert ctg("convert", "example:cycle", "game.yaml", "--to", "json").status == 0
    assert ctgtheory.load("run-0.5") == ctgtheory.load("game.yaml") == ctgtheory.example("cycle")
    ctgtheory.save(ctgtheory.example("cycle"), "game.tex")
    assert "tabular" in Path("game.tex").read_text()


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    path = tmp_path / "game.json"
    path.write_text("old")
    path.chmod(mode)
    ctgtheory.save(ctgtheory.example("cycle"), path)
    assert stat.S_IMODE(path.stat().st_mode) == mode and path.read_text() != "old"


@pytest.mark.parametrize("path", ["taken/out.csv", "x" * 300 + ".csv", "folder.csv"])
@pytest.mark.parametrize(
    "words",
    [
        ["analyse", "missing.csv", "-o"],
        ["pool", "missing.csv", "-o"],
        ["convert", "missing.csv"],
        ["reduce", "3sat", "missing.csv", "-o"],
    ],
)
def test_a_path_that_cannot_be_written_is_found_before_the_input_is_read(ctg, words, path):
    Path("taken").touch()
    Path("folder.csv").mkdir()
    done = ctg(*words, path)
    assert done.status == 2 and done.err.startswith(f"ctg: {path}: ")


def test_so_is_a_folder_and_the_check_leaves_nothing_behind(ctg):
    Path("taken").touch()
    assert (
        "taken/proof: cannot write it"
        in ctg("exists", "missing.csv", "--notion", "TSE", "--certificate", "taken/proof").err
    )
    assert "missing.csv" in ctg("convert", "missing.csv", "new/folder/out.csv").err
    assert os.listdir() == ["taken"]


def test_an_option_that_has_nothing_to_act_on_is_named(ctg):
    assert "--order has no effect" in ctg("convert", "example:cycle", "--order", "binary").err
    assert "--km-cost" not in ctg("convert", ROOT / "examples" / "exmas", "--km-cost", 2).err


@pytest.mark.parametrize(
    "words",
    [
        "generate x3c -o out.json",
        "generate x3c -o out.csv",
        "reduce 3sat one.cnf --back answer.txt -o out.json",
        "convert example:cycle --to json -o out.tsv",
    ],
)
def test_no_suffix_gets_the_content_of_another_format(ctg, words):
    done = ctg(*words.split())
    assert done.status == 2 and "ctg cannot write" in done.err
    assert not Path(words.split()[-1]).exists()


def test_a_named_format_may_go_to_a_name_that_promises_none(tmp_path):
    game = ctgtheory.example("three-travellers")
    for name in ("game.txt", "game.dat", "game"):
        ctgtheory.save(game, tmp_path / name, "csv")
        assert (tmp_path / name).read_text().startswith("group,cost")
    with pytest.raises(ctgtheory.InputError, match="the format csv as .xlsx"):
        ctgtheory.save(game, tmp_path / "game.xlsx", "csv")


def test_a_named_format_overrules_the_suffix_of_another_with_a_warning(ctg):
    done = ctg("convert", "example:three-travellers", "--to", "csv", "-o", "out.json")
    assert done.status == 0 and "its suffix names another format" in done.err
    assert Path("out.json").read_text().startswith("group,cost")


def test_lists_are_refused_before_a_game_of_costs_is_made(ctg):
    assert "will have costs only" in ctg("generate", "city", "-o", "out.txt").err


@pytest.mark.parametrize("orient", ["split", "table", "index"])
def test_the_groups_may_be_the_index_of_a_frame_in_json(orient):
    frame = pd.DataFrame({"group": ["A", "B", "A B"], "cost": [10, 8, 13]})
    plain = ctgtheory.load(frame)
    for table in (frame, frame.set_index("group"), frame.set_index("group").cost):
        game = ctgtheory.loads(table.to_json(orient=orient))
        assert (game.costs, dict(game.data), game.warnings()) == (plain.costs, {}, [])
    with pytest.raises(ctgtheory.InputError, match="JSON Lines"):
        ctgtheory.loads(frame.to_json(orient="records", lines=True))
