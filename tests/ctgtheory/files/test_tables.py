import csv
import io
import json
import re
import shutil
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.files import game_text
from ctgtheory.files.cells.text import decode
from ctgtheory.games.groups import subgroups
from ctgtheory.support import limits
from reductions import Formula, read_dimacs, read_x3c
from reductions.cnf import parse_dimacs
from reductions.x3c import exact_covers, parse_x3c
from tests.cases import any_costs
from tests.damage import damaged

CASES = Path(__file__).with_name("cases")
CLEAN = CASES / "tables" / "clean.csv"


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in csv.reader(rows.splitlines()) if isinstance(rows, str) else rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def repacked(content, change, part="sheet2"):
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return saved.getvalue()


@pytest.mark.parametrize("path", sorted(CLEAN.parent.iterdir()), ids=lambda path: path.name)
def test_every_layout_is_the_same_game(path):
    assert ctg.load(path) == ctg.load(CLEAN) and ctg.optimum(ctg.load(path)).cost == 19


@given(any_costs())
@settings(max_examples=40)
def test_any_game_reads_back_from_any_layout(game):
    for joiner in ["|", " | ", "+", " + ", "-", "&", "/", "_", ";", ",", "", "∪", " and ", "*"]:
        costs = {joiner.join(group): str(cost) for group, cost in game.costs.items()}
        rows = "".join(f'"{group}",{cost}\n' for group, cost in costs.items())
        for text in (
            f"Coalition,c(S)\n∅,0\n{rows}",
            json.dumps(costs),
            json.dumps({"costs": {"": 0} | costs}),
        ):
            assert ctg.loads(text).costs == game.costs, text
    records = [{"coalition": group, "cost": str(cost)} for group, cost in game.costs.items()]
    for content in (
        json.dumps(records),
        json.dumps({str(tuple(map(int, group))): str(cost) for group, cost in game.costs.items()}),
        "costs:\n" + "".join(f"  [{', '.join(group)}]: {cost}\n" for group, cost in game.costs.items()),
        workbook(costs=game_text(game, "csv")),
    ):
        assert ctg.loads(content).costs == game.costs


def test_names_with_spaces_between_separators():
    game = ctg.loads("coalition,cost\nAnn Lee,2\nBo,3\nAnn Lee + Bo,4\n")
    assert game.cost(["Ann Lee", "Bo"]) == 4


@pytest.mark.parametrize("names", [("A", "B", "AB"), ("1", "2", "1-2"), ("∅", "none", "-"), range(1, 13)])
def test_travellers_whose_names_look_like_groups_read_back(names):
    game = ctg.Game.from_costs({(name,): 0 for name in names})
    assert ctg.loads(game_text(game, "csv")) == game


def test_a_joined_name_can_stay_one_name():
    text = "group,cost\n1,2\n2,2\n1-2,3\n"
    assert 'separator="none"' in ctg.loads(text).warnings()[0]
    assert ctg.loads(text, separator="none").travellers == ("1", "2", "1-2")
    assert "1-2 is read as one traveller" in ctg.loads(text + "1 2,3\n").warnings()[0]


@given(st.integers(2, 4), st.data())
@settings(max_examples=30)
def test_a_vector_needs_its_order(size, data):
    groups = list(subgroups(tuple(range(1, size + 1))))
    costs = {group: data.draw(st.integers(20, 99)) for group in groups}
    binary = [tuple(i + 1 for i in range(size) if bits >> i & 1) for bits in range(1, 2**size)]
    for order, listed in (("lexicographic", groups), ("binary", binary)):
        values = [str(costs[group]) for group in listed]
        for text in (
            " ".join(values),
            json.dumps({"n": size, "costs": values}),
            ",".join(values),
            "\n".join(["0", *values]),
            f"[{', '.join(values)}]",
            f"v <- c({','.join(values)})",
        ):
            assert ctg.loads(text, order=order) == ctg.Game.from_costs(costs)
            with pytest.raises(ctg.InputError, match='order="lexicographic".*order="binary"'):
                ctg.loads(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("group,cost\n{},3\n1,1\n", {}, "line 2: a group without members must cost 0"),
        ("coalition,value\n1,0\n2,0\n1 2,5\n", {}, "look like gains"),
        ("1 2 3 4 5", {"order": "binary"}, "there are 5 costs"),
        ("group,cost\n1,1\n2,1\n1 1,2\n", {}, "line 4: the group {1 1} names a traveller twice"),
    ],
)
def test_what_makes_no_sense_as_costs_is_refused(text, options, message):
    with pytest.raises(ctg.InputError) as caught:
        ctg.loads(text, **options)
    assert message in str(caught.value)


def test_a_workbook_is_read_as_it_is_shown():
    rows = [["My rides"], [], ["Group", "Cost"], [1, 0.1 + 0.2], [2, 1.234], ["1 2", "1,5"]]
    game = ctg.loads(workbook(notes="Read me", costs=rows))
    assert list(game.costs.values()) == [Fraction("0.3"), Fraction("1.234"), Fraction("1.5")]
    with pytest.raises(ctg.InputError, match="line 7: 'x' is not"):
        ctg.loads(workbook(costs=[*rows, [3, "x"]]))
    form = CASES / "lists" / "form.csv"
    assert ctg.loads(workbook(answers=form.read_text())) == ctg.load(form)


def test_two_worksheets_that_fit_are_both_named():
    content = workbook(May="group,cost\n1,5", June="group,cost\n1,6")
    with pytest.raises(ctg.InputError, match='sheet="May" or sheet="June"'):
        ctg.loads(content)
    assert ctg.loads(content, sheet="June").cost("1") == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * limits.FILE_BYTES, "unpacked, it is past the limit"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "Entities"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="999999999"'), "past the limit of 1,000 cells"),
    ],
)
def test_a_workbook_past_the_limits_is_refused(change, message, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 1000)
    with pytest.raises(ctg.InputError, match=message):
        ctg.loads(repacked(workbook(costs="group,cost\n1,5"), change))


@given(st.data())
@settings(max_examples=60)
def test_a_damaged_workbook_gives_a_game_or_a_clear_error(data):
    content = workbook(costs=[["group", "cost"], [1, 5]])
    content = repacked(content, lambda xml: data.draw(damaged(xml)))
    try:
        assert ctg.loads(content[: data.draw(st.none() | st.integers(0, 4000))]).travellers
    except ctg.InputError as error:
        assert error.path and len(str(error).splitlines()) == 1


def optimum_of(path, **options):
    return ctg.optimum(ctg.load(CASES / path, **options)).cost


def test_exmas_requests_must_belong_to_the_rides():
    with pytest.raises(ctg.InputError, match="line 2: the requests .* do not belong.*trust_requests=True"):
        optimum_of("exmas-renumbered/rides.csv")
    assert optimum_of("exmas-renumbered/rides.csv", trust_requests=True) == Fraction("16.4425")
    with pytest.raises(ctg.InputError, match="raw input"):
        optimum_of("exmas-folder", requests=str(CASES / "exmas-folder/requests.csv"))


def test_exmas_rides_are_read_at_their_own_speed():
    assert "6 m/s" in ctg.load(CASES / "exmas-slower").warnings()[0]
    assert optimum_of("exmas-slower/rides.csv", rates=ctg.RideRates(km_cost=1)) == Fraction("11.5225")
    assert optimum_of("exmas-slower/rides.csv", rates=ctg.RideRates(speed=8)) == Fraction("13.4425")


@pytest.mark.parametrize(
    ("metres", "note"), [((5004, 4003, 2507), "25/3 m/s"), ((4000, 3000, 1280), "on average")]
)
def test_a_speed_that_is_not_whole(metres, note, tmp_path):
    (tmp_path / "r.csv").write_text(",treq,dist\n0,0,{}\n1,130,{}\n2,400,{}\n".format(*metres))
    assert note in ctg.load(CASES / "exmas-slower", requests=str(tmp_path / "r.csv")).warnings()[0]


def test_a_folder_as_exmas_saves_it(tmp_path):
    assert optimum_of("exmas-folder") == optimum_of("exmas-folder/sblt_rides.csv") == Fraction("13.4425")
    folder = shutil.copytree(CASES / "exmas-folder", tmp_path / "run")
    assert optimum_of((folder / "sblt_rides.csv").rename(folder / "rides.csv")) == Fraction("13.4425")
    (folder / "rides.xlsx").write_bytes(workbook(rides=(folder / "rides.csv").read_text()))
    assert optimum_of(folder / "rides.xlsx") == Fraction("13.4425")


def test_no_file_of_an_exmas_folder_is_overwritten(ctg, tmp_path):
    shutil.copytree(CASES / "exmas-folder", tmp_path / "run")
    for name in ("sblt_rides.csv", "sblt_requests.csv", "requests.csv"):
        assert "never overwritten" in ctg("convert", "run", "-o", f"run/{name}").err


def test_a_formula_without_counts_or_zeros():
    expected = Formula(3, ((1, -2), (2, 3)))
    assert (
        read_dimacs(CASES / "no-counts.cnf") == expected == parse_dimacs(decode("p cnf 3 2\n1 -2\n2 3", "f"))
    )
    with pytest.raises(ctg.InputError, match="one clause, or one a line"):
        parse_dimacs(decode("1 -2\n2 3\n", "f"))


def test_triples_after_a_line_of_all_elements():
    instance = read_x3c(CASES / "items-first.x3c")
    assert instance.universe == tuple("abcdef") and len(list(exact_covers(instance))) == 1


@pytest.mark.parametrize("line", ["{{{}}}: {}", '"{}": {}', "c({}) = {}"])
def test_a_line_for_each_cost_needs_no_header(line):
    costs = ctg.load(CLEAN).costs
    assert ctg.loads("\n".join(line.format(",".join(group), costs[group]) for group in costs)).costs == costs


@pytest.mark.parametrize("text", ["1: 2\n2: 5\n", "v(1) = 0\nv(2) = 0\nv(1,2) = 5\n"])
def test_broken_lists_and_gains_do_not_pass_for_lines_of_costs(text):
    with pytest.raises(ctg.InputError):
        ctg.loads(text)


def test_a_coalition_may_be_a_digit_for_each_traveller():
    costs = ctg.load(CLEAN).costs
    rows = (f"{''.join(str(int(i in group)) for i in '123')},{cost}\n" for group, cost in costs.items())
    text = "coalition,cost\n" + "".join(rows)
    assert ctg.loads(text).costs == costs and "from the left" in ctg.loads(text).warnings()[0]
    assert ctg.loads(text, separator="none").capacity == 1
    assert ctg.loads(text + "{},0\n").costs == costs
    with pytest.raises(ctg.InputError, match="line 9: write the empty coalition as"):
        ctg.loads(text + "000,0\n")


def test_a_row_of_zeros_may_be_the_empty_coalition():
    assert "0 is read as a traveller" in ctg.loads("coalition,cost\n0,0\n1,2\n2,2\n1 2,3\n").warnings()[0]
    assert not ctg.loads("coalition,cost\n0,3\n1,2\n2,2\n1 2,3\n").warnings()


@pytest.mark.parametrize(
    "text",
    [
        "group,members,cost\n1,A,10\n2,B,8\n3,A B,13\n",
        "coalition,players,cost\nS0,{},0\nS1,A,10\nS2,B,8\nS3,A+B,13\n",
        'group,riders,cost\nRide 1,[A],10\nRide 2,[B],8\nRide 3,"[A, B]",13\n',
        "group,members,cost\nA,1,10\nB,1,8\nAB,2,13\n",
        "| coalition | cost |\n|:---|---:|\n| A | 10 |\n| B | 8 |\n| A B | 13 |\n",
        "c(A) = 10\nc(B) = 8\nc(AB) = 13\n",
    ],
)
def test_the_members_are_found(text):
    assert ctg.loads(text).costs == {("A",): 10, ("B",): 8, ("A", "B"): 13}


def test_a_column_of_labels_can_stay_the_travellers():
    text = "group,members,cost\n1,A,10\n2,B,8\n3,A B,13\n"
    assert 'separator="none"' in ctg.loads(text).warnings()[0]
    assert ctg.loads(text, separator="none").travellers == ("1", "2", "3")


@pytest.mark.parametrize(
    "shared",
    [
        ("P1P2", "P1P3", "P2P3", "P1P2P3"),
        ("P1 and P2", "P1 and P3", "P2 and P3", '"P1, P2 and P3"'),
        ("P1 and P2", "P1 and P3", "P2 and P3", '"P1, P2, and P3"'),
        ("P1 & P2", "P1 & P3", "P2 & P3", '"P1, P2 & P3"'),
    ],
)
def test_members_side_by_side_or_in_a_sentence(shared):
    game = ctg.loads("coalition,cost\n" + "".join(f"{group},1\n" for group in ("P1", "P2", "P3", *shared)))
    assert (game.travellers, len(game.costs)) == (("P1", "P2", "P3"), 7)


@pytest.mark.parametrize("rows", ["A B,3\nN,4", "AB,3\nN,4", "A+B,3\nGrand coalition,4", "A-B,3\n01-Feb,4"])
def test_a_traveller_who_looks_like_a_group_is_noted(rows):
    assert "is read as one traveller" in ctg.loads(f"coalition,cost\nA,2\nB,2\nC,2\n{rows}\n").warnings()[-1]


def test_rows_that_number_the_groups_need_their_order():
    costs = dict(enumerate([0, 10, 8, 13, 6, 15, 12, 20]))
    for text in (json.dumps(costs), "S,cost\n" + "".join(f"{n},{costs[n]}\n" for n in range(7, 0, -1))):
        assert "nobody can share a ride" in ctg.loads(text).warnings()[-1]
        assert ctg.loads(text, order="binary") == ctg.loads("10 8 6 13 15 12 20", order="lexicographic")


@pytest.mark.parametrize("row", ["none,0", "-,0"])
def test_a_row_that_is_left_out_can_stay_a_traveller(row):
    text = f"group,cost\nA,2\n{row}\n"
    assert [len(ctg.loads(text, separator=mark).travellers) for mark in (None, "none")] == [1, 2]


def test_an_exmas_folder_may_hold_named_runs(tmp_path):
    for table in ("rides", "requests"):
        shutil.copy(CASES / "exmas-folder" / f"sblt_{table}.csv", tmp_path / f"monday_{table}.csv")
    assert ctg.load(tmp_path) == ctg.load(CASES / "exmas-folder")
    shutil.copy(tmp_path / "monday_rides.csv", tmp_path / "friday_rides.csv")
    with pytest.raises(ctg.InputError, match="several tables of rides"):
        ctg.load(tmp_path)


@pytest.mark.parametrize(("old", "new"), [(",660,", ",11,"), ("160, 500, 0", "160, 600, -100")])
def test_an_exmas_ride_that_disagrees_with_itself_is_noted(old, new):
    rides = (CASES / "exmas-folder" / "sblt_rides.csv").read_text().replace(old, new)
    game = ctg.loads(rides, requests=str(CASES / "exmas-folder" / "sblt_requests.csv"))
    assert "the ride on line 5" in game.warnings()[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n1 -2 0\n2 3 0\n", "line 1.*may be counts"),
        ("3\n2\n1 -2 0\n2 3 0\n", "line 1.*may be counts"),
        ("1 0\n% the other clause\n-1 0\n", "line 2.*clauses follow"),
    ],
)
def test_a_formula_without_a_header_is_not_misread(text, message):
    with pytest.raises(ctg.InputError, match=message):
        parse_dimacs(decode(text, "f"))


def test_a_formula_may_start_with_a_percent_comment():
    assert parse_dimacs(decode("% by me\np cnf 3 1\n3 1\n2 0\n%\n0\n", "f")) == Formula.of([[3, 1, 2]])


@pytest.mark.parametrize(
    "text", ["S1: a b c\nS2: d, e, f", "U = {a,b,c,d,e,f}\nS1 = {a,b,c}\nS2 = {d, e, f}"]
)
def test_triples_may_have_names(text):
    assert parse_x3c(decode(text, "f")).triples == (("a", "b", "c"), ("d", "e", "f"))


def test_exmas_may_add_time_for_boarding():
    rides = (CASES / "exmas-folder" / "sblt_rides.csv").read_text().replace(",660,", ",690,")
    assert not ctg.loads(rides, requests=str(CASES / "exmas-folder" / "sblt_requests.csv")).warnings()


@pytest.mark.parametrize(
    "text",
    [
        "[1] 10 8 13\n",
        " [1] 10 8\n [3] 13\n",
        '"","x"\n"1",10\n"2",8\n"3",13\n',
        ",0\n0,10\n1,8\n2,13\n",
        '"x"\n10\n8\n13',
    ],
)
def test_a_vector_as_r_and_pandas_give_it(text):
    assert ctg.loads(text, order="binary").costs == {("1",): 10, ("2",): 8, ("1", "2"): 13}


def test_the_numbers_of_rows_are_no_part_of_the_costs():
    text = "1,10\n2,80\n3,13\n"
    with pytest.raises(ctg.InputError, match="seems to number the rows"):
        ctg.loads(text, order="binary")
    assert ctg.loads(text, order="binary", decimal="comma").cost("2") == Fraction("2.8")


@pytest.mark.parametrize(
    ("saved", "is_stale", "cost"),
    [("", True, None), ("", False, None), ("0", True, None), ("0", False, 0), ("7", True, 7)],
)
def test_a_formula_must_have_been_calculated(saved, is_stale, cost):
    def change(xml):
        xml = re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % saved.encode(), xml)
        return xml if is_stale else xml.replace(b'fullCalcOnLoad="1"', b"")

    content = repacked(workbook(costs=[["group", "cost"], [1, "=3+4"]]), change, part="xl/work")
    if cost is not None:
        assert ctg.loads(content).cost("1") == cost
        return
    with pytest.raises(ctg.InputError, match="B2 of 'costs' was never calculated: open"):
        ctg.loads(content)
