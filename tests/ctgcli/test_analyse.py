import sys
from fractions import Fraction
from pathlib import Path

import pytest

from ctgcli.commands import analyse
from ctgtheory.optimise import scheduling

CELL = "--protocol", "subgroup", "--notion", "RSIE"


@pytest.fixture
def crowd(ctg):
    ctg("generate", "--travellers", 24, "--density", 0.6, "--seed", 2, "-o", "crowd.csv")
    return "crowd.csv"


def test_a_gap_gives_intervals_and_a_certificate_of_them(ctg, crowd):
    (exact,) = ctg("analyse", crowd, *CELL, "--json").json["rows"]
    found = ctg("analyse", crowd, *CELL, "--gap", "20%", "--json", "--certificate", "table")
    (row,) = found.json["rows"]
    assert (found.status, row["verdict"], row["best"], row["pos"]) == (0, "exists", None, None)
    for bounds, true in ((row["best_bounds"], exact["best"]["cost"]), (row["pos_bounds"], exact["pos"])):
        assert Fraction(bounds["lower"]) <= Fraction(true) <= Fraction(bounds["upper"])
    interval = "{lower} to {upper}".format(**row["best_bounds"])
    text = ctg("analyse", crowd, *CELL, "--gap", 0.2).out
    assert interval in text and "within 20%" in text and "time limit" not in text
    checked = ctg("recheck", "table")
    assert checked.status == 0 and interval in checked.out
    assert "0.5%" in ctg("analyse", crowd, "--gap", 5).err


def test_several_games_give_one_table(ctg, crowd):
    games = "example:three-travellers", crowd
    alone = [ctg("analyse", game, *CELL, "--json").json for game in games]
    both = ctg("analyse", *games, *CELL, "--json", "--certificate", "tables").json
    assert both["rows"] == [{"game": game} | one["rows"][0] for game, one in zip(games, alone, strict=True)]
    assert [one["optimum"] for one in both["games"]] == [one["optimum"] for one in alone]
    assert all(Path(one["certificate"], "certificate.json").exists() for one in both["games"])
    assert len(list(Path("tables").iterdir())) == 2
    table = ctg("analyse", *games, *CELL).out.split("\n\n")[1].splitlines()
    assert [line.split()[0] for line in table] == ["game", "-" * len(games[0]), *games]
    assert ctg("analyse", *games, "--timeout", 0).status == 3
    assert "crowd.csv" in ctg("analyse", *games, "--protocol", "given").err


def test_a_slow_run_names_its_open_cell_on_a_terminal_only(ctg, crowd, monkeypatch):
    monkeypatch.setattr(scheduling, "SECONDS_BETWEEN_NEWS", 0.0005)
    monkeypatch.setattr(analyse, "SLOW_SECONDS", 0)
    assert not ctg("analyse", crowd, *CELL, "--jobs", 1).err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    told = ctg("analyse", crowd, *CELL, "--jobs", 1).err
    assert told.count("--gap 0.5%") == 1 and "the worst RSIE under subgroup: " in told
    assert "--gap" not in ctg("analyse", crowd, *CELL, "--jobs", 1, "--gap", "1%").err


def test_another_objective_has_values_beside_costs_and_no_prices(ctg):
    asked = "analyse", "example:three-travellers", "--protocol", "externality", "--notion", "TNE"
    found = ctg(*asked, "--objective", "profit", "--json", "--certificate", "table").json
    (row,) = found["rows"]
    assert (found["objective"], found["optimum"]["cost"], row["pos"], row["poa"]) == (
        "profit",
        "40.24",
        None,
        None,
    )
    assert (row["best"]["value"], row["best"]["cost"]) == ("0", "51.24")  # alone, each pays her whole cost
    assert Fraction(row["worst"]["value"]) < 0
    assert ctg("recheck", "table").status == 0
    assert ctg(*asked, "--objective", "cost", "--json").json["rows"][0]["best"]["value"] == "40.24"
    text = ctg(*asked, "--objective", "profit").out
    assert "best profit" in text and "PoS" not in text
    refused = ctg(*asked, "--objective", "vehicle-km")
    assert refused.status == 2 and "kilometres" in refused.err


def test_a_value_that_rests_on_a_filled_in_ride_says_so(ctg):
    Path("rides.csv").write_text("group,cost,vehicle_km\n1,9,4\n2,9,4\n3,9,4\n1 2 3,12,9\n")
    asked = "analyse", "rides.csv", "--protocol", "equal", "--objective", "vehicle-km", "--notion"
    assert "rest on a filled-in ride" in ctg(*asked, "TNE").out
    assert "rest on a filled-in ride" not in ctg(*asked, "TSE").out


def test_rows_by_traveller_and_by_matching_in_each_form(ctg):
    asked = "analyse", "example:three-travellers", "--protocol", "residual", "--notion", "RUE", "--by"
    matchings = ctg(*asked, "matching", "--json").json["matchings"]
    assert [(row["matching"], row["cost"]) for row in matchings] == [
        ("alone", "51.24"),
        ("optimum", "40.24"),
        ("best", "40.24"),
        ("worst", "40.44"),
    ]
    assert "solo_cost" in ctg(*asked, "traveller").out
    assert "solo_cost" not in ctg(*asked, "traveller", "-o", "who.csv").out
    assert len(Path("who.csv").read_text().splitlines()) == 1 + 4 * 3
    both = ctg("analyse", "example:cycle", *asked[1:], "traveller", "--json").json
    assert {row["game"] for row in both["travellers"]} == {"example:cycle", "example:three-travellers"}
