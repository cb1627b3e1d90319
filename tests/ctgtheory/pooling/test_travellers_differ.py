"""Own rates, kept columns and early pick-ups, for trips and for ExMAS; and options that have nothing to act on."""

import shutil
from fractions import Fraction
from pathlib import Path

import pandas
import pytest

import ctgtheory
from ctgtheory import InputError, RideRates
from ctgtheory.pooling.implied_rates import implied_rates
from tests.cases import ROOT

TOWN = ROOT / "examples" / "town"
STREET = pandas.DataFrame({"from_node": ["a"], "to_node": ["b"], "distance": [8000], "travel_time": [1000]})
OWN = RideRates(time_value="rate", wait_value="rate")


def two_trips(**columns):
    """B asks 100 s after A, for the same drive of 1000 s."""
    return pandas.DataFrame(
        {"id": ["A", "B"], "time": [0, 100], "origin": "a", "destination": "b", **columns}
    )


def town(**options):
    return ctgtheory.pool(TOWN / "incomes.csv", TOWN / "edges.csv", **options)


def test_a_ride_records_its_km_waits_and_ride_times():
    ride = ctgtheory.pool(two_trips(), STREET).measures["A", "B"]
    assert (ride.vehicle_km, ride.further["waits"], ride.further["ride_times"]) == (
        8,
        (0, -100),
        (1000, 1000),
    )


def test_own_rates_price_the_ride_and_choose_its_start():
    game = ctgtheory.pool(two_trips(Rate=[3.6, 36]), STREET, rates=OWN)
    ride = game.measures["A", "B"]
    assert ride.further["waits"] == (100, 0) and ride.direct_costs == (Fraction("1.1"), 10)
    assert game.cost("A B") == Fraction("11.1") + 8 + 1
    assert game.datum("B", "rate") == 36 and game.rates["wait_value"] == "Rate"


def test_a_column_with_one_rate_for_all_gives_the_game_of_that_number():
    trips = pandas.read_csv(TOWN / "trips.csv").assign(rate=20)
    by_column, by_number = (
        ctgtheory.pool(trips, TOWN / "edges.csv", rates=r) for r in (OWN, RideRates(20, 20))
    )
    assert by_column == by_number.with_data({"rate": dict.fromkeys(by_number.travellers, 20)})


def test_early_0_forbids_early_pick_ups():
    usual, punctual = town(), town(early=0)
    least = [min(min(ride.further["waits"]) for ride in game.measures.values()) for game in (usual, punctual)]
    assert least[0] < 0 == least[1]
    assert set(punctual.groups) < set(usual.groups) and town(early=150) == usual


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"detour": 28}, "detour=0.28"),
        ({"start": "earliest", "early": 0}, 'start="best"'),
        ({"detour": 2, "start": "earliest"}, None),
        ({"detour": 1000, "early": 0}, None),
    ],
)
def test_a_limit_that_hardly_does_what_was_meant_gets_a_warning(options, advice):
    told = ctgtheory.pool(two_trips(), STREET, **options).warnings()
    if advice is None:
        assert not told
    else:
        (warning,) = told
        assert advice in warning


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"rate": [1, None]}, {"rates": OWN}, "missing"),
        ({"rate": [1, -2]}, {"rates": OWN}, "negative"),
        ({"age": ["30", "old"]}, {"keep": "age"}, "not a number"),
        ({"rate": ["low", "high"]}, {"keep": "rate", "rates": OWN}, "not a number"),
        ({"rate": ["1", "NA"]}, {"rates": OWN}, "missing"),
        ({}, {"keep": ["income"]}, "income"),
        ({"distance": [1, 2]}, {"keep": ["distance"]}, "'distance' of its own"),
        ({"Waits": [1, 2]}, {"keep": ["waits"]}, "'Waits' of its own"),
        ({}, {"early": -1}, "early cannot be negative"),
        ({}, {"rates": RideRates(time_value="9,5")}, "not a number"),
    ],
)
def test_bad_columns_are_refused(columns, options, message):
    with pytest.raises(InputError, match=message):
        ctgtheory.pool(two_trips(**columns), STREET, **options)


@pytest.mark.parametrize(
    ("columns", "hourly", "warning"),
    [
        ({"VoT": [3.6, 36]}, 36, None),
        ({"VoT (per second)": [0.001, 0.01]}, 36, None),
        ({"VoT (per hour)": [0.001, 0.01]}, Fraction("0.01"), None),
        ({"rate (€/min)": [0.1, 0.6]}, 36, None),
        ({"rate_per_sec": [0.001, 0.01]}, 36, None),
        ({"rate": [0.001, 0.01]}, Fraction("0.01"), "add (per second)"),
        ({"VoT": [0.3, 0.5], "treq": [0, 0], "ttrav": [1, 1]}, 1800, None),  # ExMAS's requests, in yen
        ({"VoT": [3.6, 36], "treq": [0, 0], "ttrav": [1, 1]}, 36 * 3600, "add (per hour)"),
    ],
)
def test_the_header_and_the_table_give_a_rates_unit_and_never_its_size(columns, hourly, warning):
    stem = next(iter(columns)).split()[0]
    game = ctgtheory.pool(two_trips(**columns), STREET, rates=RideRates(time_value=stem))
    assert game.datum("B", "direct_cost") == hourly * Fraction(1000, 3600)
    assert [warning in text for text in game.warnings()] == ([True] if warning else [])


def test_a_vot_that_looks_like_exmas_in_another_table_is_refused():
    with pytest.raises(InputError, match=r"VoT \(per second\) or VoT \(per hour\)"):
        ctgtheory.pool(two_trips(VoT=[0.001, 0.01]), STREET, rates=RideRates(time_value="VoT"))


@pytest.mark.parametrize("texts", [["Noord", 'Oud; "West", 2'], ["=1+1", "NA"], ["Zuid", None]])
@pytest.mark.parametrize("saved", ["game.csv", "game.json"])
def test_a_kept_column_of_text_reaches_the_table_by_traveller(tmp_path, texts, saved):
    pooled = ctgtheory.pool(two_trips(District=texts), STREET, keep="district")
    assert "data = 'District' (text)" in str(pooled.reading)
    ctgtheory.save(pooled, tmp_path / saved)
    assert ",=1+1" not in (tmp_path / saved).read_text()
    game = ctgtheory.load(tmp_path / saved)
    assert game == ctgtheory.pool(two_trips(), STREET) and not game.warnings()

    expected = {"District": {name: text for name, text in zip("AB", texts, strict=True) if text}}
    rows = ctgtheory.analyse(game, "equal", "TNE").to_frame(by="traveller").dropna(subset="District")
    assert dict(zip(rows.traveller, rows.District, strict=True)) == expected["District"]
    assert ctgtheory.Game.from_frame(game.to_frame(exact=True, all_columns=True)).labels == expected
    assert ctgtheory.shares(game, "equal").as_game().labels == expected
    assert game.restricted(["A"]).labels == {"District": {"A": texts[0]}}


def test_labels_are_no_data_until_they_are_given_numbers():
    game = ctgtheory.loads("group,cost,district,note\nA,10,North,a\nB,8,South,\nA B,13,,detour\n")
    assert game.labels == {"district": {"A": "North", "B": "South"}}
    with pytest.raises(InputError, match="holds text"):
        game.datum("A", "District")
    assert game.with_data({"age": {"A": 30}}).labels == game.labels
    numbered = game.with_data({"District": {"A": 1, "B": 2}})
    assert numbered.datum("B", "district") == 2 and not numbered.labels


@pytest.mark.parametrize("labels", ['["x"]', '{"A": "Ann"}', '{"age": {"A": 1.5}}', '{"name": {"Z": "Zoe"}}'])
def test_a_json_key_called_labels_may_be_the_users_own(labels):
    assert not ctgtheory.loads(f'{{"labels": {labels}, "groups": [{{"members": ["A"], "cost": 1}}]}}').labels


@pytest.mark.parametrize("gap", ["NA", "#N/A", "NULL", "-"])
def test_a_kept_column_may_have_gaps_as_r_and_spreadsheets_write_them(gap):
    assert ctgtheory.pool(two_trips(age=["30", gap]), STREET, keep="age").data["age"] == {"A": 30}
    game = ctgtheory.loads(f"group,cost,age,zone\nA,10,30,x\nB,8,{gap},y\nA B,13,{gap},{gap}\n")
    assert game.data == {"age": {"A": 30}} and game.labels == {"zone": {"A": "x", "B": "y"}}


@pytest.mark.parametrize("days", [[1, 2], ["Monday", "Tuesday"]])
def test_a_kept_column_of_days_still_gets_its_warning(days):
    (warning,) = ctgtheory.pool(two_trips(day=days), STREET, keep="day").warnings()
    assert "taken to be on one day" in warning


def test_the_command_keeps_columns_and_records_its_rates(ctg):
    words = ["--keep", "income", "--time-value", "hourly_value", "--km-cost", "0.5", "--early", 0]
    assert (
        ctg("pool", TOWN / "incomes.csv", "--network", TOWN / "edges.csv", *words, "-o", "g.json").status == 0
    )
    game = ctgtheory.load("g.json")
    assert game == town(keep="income", early=0, rates=RideRates("hourly_value", km_cost="0.5"))
    assert game.rates == {"time_value": "hourly_value", "wait_value": 13.5, "km_cost": 0.5, "ride_cost": 1}
    assert game.limits == {
        "capacity": 4,
        "detour": Fraction("0.28"),
        "wait": 150,
        "early": 0,
        "start": "best",
    }


def test_a_tables_rates_are_worked_out_only_where_they_fit_every_ride():
    rates = {"time_value": 7, "wait_value": 11, "km_cost": Fraction(1, 3), "ride_cost": 2}
    assert implied_rates(town(rates=RideRates(**rates))) == rates
    assert implied_rates(town(rates=RideRates("hourly_value"))) == {"km_cost": 1, "ride_cost": 1}
    assert implied_rates(ctgtheory.example("three-travellers")) == {}


@pytest.fixture
def exmas(tmp_path):
    """The example's rides, with requests whose VoT is 3.6, 36 and 18 for an hour."""
    shutil.copy(ROOT / "examples" / "exmas" / "rides.csv", tmp_path)
    requests = pandas.read_csv(ROOT / "examples" / "exmas" / "requests.csv", index_col=0)
    columns = {"VoT": [0.001, 0.01, 0.005], "hourly": [3.6, 36, 18], "age": [30, None, 50]}
    requests.assign(**columns).to_csv(tmp_path / "requests.csv")
    return tmp_path


def test_exmas_vot_is_for_a_second_and_other_columns_for_an_hour(exmas):
    by_second, by_hour = (ctgtheory.load(exmas, rates=RideRates(name, name)) for name in ("vot", "hourly"))
    assert by_second.costs == by_hour.costs and not by_second.warnings()
    assert by_second.cost("0") == Fraction("0.6") + Fraction("4.8") + 1
    assert by_second.rates["time_value"] == "VoT"


def test_exmas_keeps_a_column_of_text(exmas):
    requests = pandas.read_csv(exmas / "requests.csv", index_col=0).assign(zone=["north", "south", None])
    game = ctgtheory.load(exmas, requests=requests, keep=["zone"])
    assert game.labels == {"zone": {"0": "north", "1": "south"}}


def test_exmas_says_when_vot_varies_and_is_not_used(exmas, ctg):
    told = ctg("convert", exmas, "out.json", "--keep", "age").err
    assert "VoT differs between travellers" in told and "--time-value VoT" in told
    assert ctgtheory.load("out.json").data["age"] == {"0": 30, "2": 50}
    refused = ctg("shares", exmas, "--protocol", "equal", "--time-value", "age")
    assert refused.status == 2 and "requests.csv, line 3: the rate in 'age' is missing" in refused.err


def test_own_rates_choose_among_exmas_routes(tmp_path):
    (tmp_path / "requests.csv").write_text(",treq,dist,first,second\n0,0,800,90,1\n1,0,800,1,90\n")
    (tmp_path / "rides.csv").write_text(
        'u_veh,times,indexes_orig,indexes_dest\n100,"[0, 100]",[0],[0]\n100,"[0, 100]",[1],[1]\n'
        '120,"[0, 0, 100, 20]","[0, 1]","[0, 1]"\n120,"[0, 0, 100, 20]","[0, 1]","[1, 0]"\n'
    )
    for column, ride_times in (("first", (100, 120)), ("second", (120, 100))):
        game = ctgtheory.load(tmp_path, rates=RideRates(column))
        assert game.measures["0", "1"].further["ride_times"] == ride_times


@pytest.mark.parametrize("given", ["--speed 8", "--snap 500", "--sheet trips"])
def test_pool_names_an_option_that_has_nothing_to_act_on(ctg, given):
    words = ["pool", TOWN / "trips.csv", "--network", TOWN / "edges.csv", "--capacity", 2]
    assert f"{given.split()[0]} has no effect" in ctg(*words, *given.split()).err


def test_pool_is_silent_about_options_that_apply(ctg):
    Path("edges.csv").write_text("from_node,to_node,distance\na,b,8000\n")
    two_trips().to_csv("trips.csv", index=False)
    assert "no effect" not in ctg("pool", "trips.csv", "--network", "edges.csv", "--speed", 5).err
    (warning,) = ctgtheory.pool("trips.csv", STREET, street_factor=2).warnings()
    assert warning.startswith("street_factor= has no effect")


@pytest.mark.parametrize("game", ["game.csv", "game.json", "example:three-travellers"])
@pytest.mark.parametrize(
    "given",
    [
        *(
            "--time-value 9",
            "--wait-value income",
            "--km-cost 2",
            "--ride-cost 0",
            "--speed 8",
            "--keep income",
        ),
        *("--requests r.csv", "--trust-requests", "--owner first", "--first-line list", "--brackets tie"),
        "--sheet costs",
    ],
)
def test_a_saved_game_names_an_option_that_has_nothing_to_act_on(ctg, game, given):
    if "." in game:
        ctgtheory.save(ctgtheory.example("three-travellers"), game)
    answer = ctg("shares", game, *given.split())
    assert answer.status == 0 and answer.err.startswith(f"warning: {given.split()[0]} has no effect")


def test_a_city_has_no_columns_for_rates_to_name():
    with pytest.raises(InputError, match="no column 'VoT'"):
        ctgtheory.random_city(3, rates=RideRates("VoT"))


def test_a_command_that_reads_no_game_names_its_reading_options(ctg):
    answer = ctg(
        "synthesise",
        "--notion",
        "TNE",
        "--travellers=2",
        "--capacity=2",
        "--km-cost",
        0,
        "--decimal",
        "comma",
    )
    assert "--decimal and --km-cost have no effect" in answer.err


def test_requests_without_rows_and_a_kept_column_without_numbers(exmas):
    (exmas / "requests.csv").write_text(",treq,VoT\n")
    with pytest.raises(InputError, match="not in the requests table"):
        ctgtheory.load(exmas, rates=RideRates("VoT"))
    assert "'age' is empty" in ctgtheory.pool(two_trips(age=None), STREET, keep="age").warnings()[0]


def test_a_rate_that_cannot_be_a_column_is_named_in_the_error(ctg):
    assert "--km-cost: 'toll' is not a number" in ctg("generate", "city", "--km-cost", "toll").err
