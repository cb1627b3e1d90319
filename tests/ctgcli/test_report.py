import base64
import os
import re
import shutil
import subprocess
from contextlib import chdir
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest

import ctgtheory
from ctgcli.figures import figures as figures_of
from ctgcli.main import main
from ctgcli.pictures.prices import prices_figure
from ctgcli.pictures.rides import map_figure
from ctgcli.pictures.style import rendered
from ctgcli.report_findings import findings, simulations
from ctgcli.report_numbers import money, percent
from ctgcli.report_planning import assumptions
from ctgtheory.files import game_text
from ctgtheory.pooling.stops import IN_A_PLANE
from ctgtheory.pooling.streets import Network, Street
from ctgtheory.support.deadline import Deadline
from tests.cases import ROOT

NAMES = ["<script>", "=1+1", "a_b%$", "$x^$", "李"]


def figures(title):
    """The SVG text of each figure in one section of report.html."""
    found = re.findall(f'alt="{title}[^"]*" src="[^,]*,([^"]*)', Path("report.html").read_text())
    return [base64.b64decode(data).decode() for data in found]


@pytest.fixture(scope="module")
def awkward_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    costs = {(name,): 10 + n for n, name in enumerate(NAMES)} | dict.fromkeys(pairwise(NAMES), 16)
    ctgtheory.save(ctgtheory.Game.from_costs(costs), folder / "<b>game.json")
    words = "<b>game.json --protocol equal --notion TNE --notion RSIE --figures out --tables out"
    with chdir(folder):
        assert main(["report", *words.split()]) == 0
    return folder


@pytest.fixture
def awkward(awkward_folder, monkeypatch):
    monkeypatch.chdir(awkward_folder)
    return Path("report.html")


def test_names_stay_text_everywhere(awkward):
    page = awkward.read_text()
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    drawing = ElementTree.fromstring(figures("The matching")[0])
    assert set(NAMES) <= {element.text for element in drawing.iter()}
    assert not re.search(r'(^|,)"?=', Path("out/deviations-1.csv").read_text(), re.MULTILINE)
    assert not re.search(r"(?<!\\)[_%$]", Path("out/deviations-1.tex").read_text())
    assert [Path(f"out/matching.{kind}").read_bytes()[:4] for kind in ("pdf", "png")] == [b"%PDF", b"\x89PNG"]
    assert "Left out: cost against distance" in page and "Left out: passenger-hours" in page


def test_a_city_has_every_part_of_the_study(ctg):
    ctg("generate", "city", "--travellers", 40, "-o", "city.csv")
    assert (
        ctg("report", "city.csv", "--protocol=externality", "--notion=RSIE", "--json").json["omitted"] == []
    )
    page = Path("report.html").read_text()
    assert page.count("<img") == 6 and "vehicle-hours" in page and "part of the cost covered" in page
    assert all('id="legend_1"' in figure for figure in figures(""))
    assert re.search("<h2>(.*)</h2>", page)[1] == "Findings" and "random run" in figures("Stability")[0]


def told(game, *asked, **options):
    found = ctgtheory.analyse(game, *asked, **options)
    return " ".join(findings(found, simulations(found, 5, 0, Deadline())))


def test_the_findings_give_the_tables_numbers():
    assert told(ctgtheory.example("three-travellers"), ["given", "residual"], ["TNE", "TSE", "RSIE"]) == (
        "Riding alone costs 51.24 in all. The optimum costs 40.24, 21.5% less. "
        "Some optimum is an equilibrium in 4 of 6 cases. The highest price of stability is about 1.0050 "
        "(RSIE with the game's own shares): there "
        "the best equilibrium costs 0.497% more than the optimum. "
        "The highest price of anarchy is about 1.2734 (TNE with the game's own shares, TNE under residual): "
        "there the worst equilibrium costs "
        "27.3% more than the optimum. The lowest is 1 (TSE under residual). "
        "There is no TSE with the game's own shares. "
        "From everyone alone, runs of random selfish moves settled 0% to 0.497% above the optimum. "
        "5 of the 15 runs that moved had not settled after 1,000 moves. "
        "In 2 cases everyone alone is an equilibrium, so nobody starts to move."
    )
    assert told(ctgtheory.example("cycle"), None, ["RUE", "TSE"]) == (
        "An equilibrium exists in 1 of 2 cases (RUE with the game's own shares). "
        "There is no TSE with the game's own shares."
    )


def test_the_findings_claim_no_more_than_was_proved():
    game = ctgtheory.random_game(24, 3, 0.6, 0, 2)
    late = told(game, "subgroup", "RSIE", timeout=0)
    assert "Time ran out in 1 case" in late and "price" not in late and "There is no" not in late
    found = ctgtheory.analyse(game, "subgroup", "RSIE")
    bounded = replace(found.rows[0], poa=None, poa_bounds=(Fraction("1.12399"), Fraction("1.45601")))
    found = replace(found, rows=(bounded,))
    assert "worst equilibrium costs 12.3% to 45.7% more" in " ".join(findings(found, {}))
    assert b"where the true price can lie" in rendered(prices_figure(found, {}), "svg")


@pytest.mark.parametrize("content", ["0\n", "group,cost\n1,0\n", "group,cost\n1,-1\n2,1e399\n1 2,0\n"])
def test_degenerate_games_get_a_page(ctg, content):
    Path("game").write_text(content)
    assert ctg("report", "game", "--protocol=externality", "--notion=TSE").status == 0
    assert "Left out" in Path("report.html").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_in_a_narrow_browser_every_picture_loads_and_the_prices_show(awkward):
    Path("outer.html").write_text(
        '<iframe src="report.html" width="340" onload="const page = this.contentDocument; document.title = '
        "[page.scripts.length, [...page.images].filter(i => i.naturalWidth > 99).length, page.images.length, "
        "page.body.innerText.includes('<script>'), page.documentElement.scrollWidth <= 340, "
        "[page.images[0], ...[...page.querySelectorAll('th')].filter(th => /^Po[SA]/.test(th.innerText))]"
        '.map(one => one.getBoundingClientRect().right <= 340)]"></iframe>'
    )
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--allow-file-access-from-files", *quiet]
    flags += [
        f"--user-data-dir={Path('profile').resolve()}",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]
    command = ["chromium", *flags, "--dump-dom", Path("outer.html").resolve().as_uri()]
    assert (
        "<title>0,6,6,true,true,true,true,true</title>"
        in subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    )


def test_pooled_trips_are_drawn_on_the_map(ctg):
    town = ROOT / "examples" / "town"
    ctg("pool", town / "trips.csv", "--network", town / "edges.csv", "-o", "town.csv")
    words = ["--protocol", "equal", "--notion", "TNE", "--network", town / "edges.csv", "--json"]
    assert not [
        line for line in ctg("report", "town.csv", *words).json["omitted"] if "externality" not in line
    ]
    drawn = sum(map(int, re.findall(r">(\d+) rides? ", figures("The optimum on the map")[0])))
    assert "quickest streets" in (page := Path("report.html").read_text()) and "Straight lines" not in page
    assert drawn == len(ctgtheory.optimum(ctgtheory.load("town.csv")).matching)
    assert "the game has no positions" in ctg("report", "example:cycle", *words).out


def test_a_ride_follows_the_quickest_streets_or_else_a_straight_line():
    at = {"a": (0.0, 0.0), "b": (0.0, 1.0), "c": (1.0, 1.0), "d": (1.0, 0.0)}
    streets = [Street("a", "c", 1, 9), Street("a", "b", 5, 1), Street("b", "c", 5, 1), Street("d", "a", 1, 1)]
    ends = {"A": at["a"] + at["c"], "B": at["c"] + at["d"]}
    data = {column: {i: own[n] for i, own in ends.items()} for n, column in enumerate(IN_A_PLANE)}
    game = ctgtheory.Game.from_costs({"A": 1, "B": 1}, data)
    figure, straight = map_figure(game, (("A",), ("B",)), IN_A_PLANE, Network(streets, at))
    paths = [
        list(map(tuple, line.get_xydata())) for line in figure.axes[0].lines if line.get_linestyle() == "-"
    ]
    assert (paths, straight) == ([[at["a"], at["b"], at["c"]], [at["c"], at["d"]]], 1)


def test_any_notion_is_explained_and_drawn(ctg):
    costs = dict.fromkeys("ABCD", 9) | {"A B": 14, "C D": 14, "A C": 10, "B D": 10}
    ctgtheory.save(ctgtheory.Game.from_costs(costs), "game.csv")
    notions = [f"--notion={name}" for name in ("NS", "CIS", "SC", f"{ROOT}/examples/notions.py:exchange")]
    assert ctg("report", "game.csv", "--protocol=equal", *notions, "--matching", "A B | C D").status == 0
    page = Path("report.html").read_text()
    assert "swapping places" in page and "(CIS): " in page and "(RSIE): " not in page
    dashed = figures("The matching")[0].count("stroke-dasharray")
    assert dashed == 1 + 2 + 1  # one group forms under SC, two in an exchange, and the legend has one


def test_saved_tables_come_from_exact_numbers_and_not_from_the_page(ctg):
    ctg("report", "example:three-travellers", "--runs", 0, "--tables", "saved")
    found = ctgtheory.analyse(ctgtheory.example("three-travellers")).to_frame()
    saved = pandas.read_csv("saved/kpi-worst.csv")
    assert saved.PoA.isna().sum() == 1 and saved.PoA.dropna().tolist() == pytest.approx(
        found.poa.dropna().tolist()
    )
    assert all(f"{price:.4f}" in Path("saved/kpi-worst.tex").read_text() for price in found.poa.dropna())


PAIR = """group,cost,distance,vehicle_km,direct_costs,waits,ride_times
A,9,4,4,2,0,800
B,13,6,6,4,0,1600
A B,17.123,,7,3.123 4,120 0,1000 1600
"""


def test_the_report_opens_with_what_a_planner_reads(ctg):
    Path("pair.csv").write_text(PAIR)
    words = [
        "--protocol=tariff",
        "--set=per_km=2",
        "--set=discount=0.1",
        "--notion=TNE",
        "--runs=0",
        "--json",
    ]
    sharing, losers, fares, equilibria, costs, *_ = ctg("report", "pair.csv", *words).json["findings"]
    assert "2 of 2 travellers share a ride (100%)" in sharing and "7.0 vehicle-km, against 10.0" in sharing
    assert "1 traveller is worse off" in losers and "traveller A by 0.32" in losers
    assert "the fares recover 180%" in fares and "0% of the travellers share" in equilibria
    assert "The optimum costs 17.12," in costs and "17.123" not in Path("report.html").read_text()


def test_the_report_states_its_rates():
    town = ROOT / "examples" / "town"
    game = ctgtheory.pool(town / "incomes.csv", town / "edges.csv", rates=ctgtheory.RideRates("hourly_value"))
    rates, limits = assumptions(game)
    assert "own (from the column hourly_value) for an hour on board, 13.5 for an hour of waiting" in rates
    assert "detour 0.28, wait 150" in limits
    worked_out, missing = assumptions(ctgtheory.loads(game_text(game, "csv")))
    assert "1 for each km driven" in worked_out and "other rates cannot be told" in missing


def test_travellers_far_from_their_cheapest_group_are_drawn_and_pdfs_have_no_type_3_fonts(tmp_path):
    # A would bear 1 with B, who refuses. So she rides alone, at ten times that.
    game = ctgtheory.Game.from_shares({"A": [10], "B": [10], "A B": [1, 11]})
    drawn = figures_of(ctgtheory.analyse(game, None, "TNE"), runs=0)
    _, far = drawn["excess"].axes
    assert list(far.lines[0].get_xdata()) == [9] and far.get_xlim()[1] > 9
    drawn["excess"].savefig(tmp_path / "excess.pdf")
    content = (tmp_path / "excess.pdf").read_bytes()
    assert b"/Type3" not in content and b"/FontFile2" in content


def test_rounding_hides_neither_a_small_amount_nor_a_small_shortfall():
    assert [money(Fraction(text)) for text in ("1234.567", "0.001234", "0")] == ["1234.57", "0.00123", "0.00"]
    assert [percent(Fraction(text)) for text in ("1", "0.9999")] == ["100%", "just under 100%"]


def test_figures_refuse_an_analysis_by_another_objective():
    from ctgcli.figures import figures
    from ctgtheory import InputError, analyse, example

    with pytest.raises(InputError, match="by sharing"):
        figures(analyse(example("three-travellers"), objective="sharing"))


def test_a_price_just_above_1_is_not_rounded_to_1():
    game = ctgtheory.Game.from_costs({"A": 500_000, "B": 500_003, "A B": 1_000_000})
    said = " ".join(findings(ctgtheory.analyse(game, "residual", "TNE", jobs=1), {}))
    assert "The highest price of anarchy is about 1.000003 " in said
