"""Trips and streets that are easy to misread, and the account that `pool` gives of its reading."""

import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import ctgtheory
from tests.cases import ROOT

CASES = Path(__file__).with_name("cases") / "misread"
HERE = "4.35,52.00,4.40,52.02"
TOWN = ROOT / "examples" / "town"


@pytest.fixture
def case(ctg):
    """Pools a folder's trips, on its network or matrix. The result also has the game, if there is one."""

    def run(name, *words):
        folder = CASES / name
        for flag, file in (("--network", "edges.csv"), ("--matrix", "m.csv")):
            if (folder / file).exists():
                words = (*words, flag, folder / file)
        done = ctg("pool", folder / "trips.csv", *words)
        done.game = ctgtheory.loads(done.out) if done.status == 0 else None
        return done

    return run


@pytest.fixture
def pooled(tmp_path):
    def run(trips, **others):
        paths = {}
        for name, text in {"trips": trips, **others}.items():
            if name in ("trips", "network", "matrix", "nodes"):
                paths[name] = tmp_path / f"{name}.csv"
                paths[name].write_text(text)
        paths.pop("nodes", None)
        others.pop("nodes", None)
        return ctgtheory.pool(**others | paths)

    return run


def at_times(header, *rows):
    positions = "origin_lon,origin_lat,destination_lon,destination_lat"
    return "\n".join([f"{header},{positions}", *(f"{row},{HERE}" for row in rows)])


def km_on(pooled, streets):
    return pooled("origin,destination,time\n1,2,0", network=streets).datum("1", "distance")


@pytest.mark.parametrize(
    ("name", "column", "groups", "said"),
    [
        ("date-column", "time=Hora_Salida", 3, "--column date=Fecha_Salida"),
        ("hour-column", "time=trip_start_hour", 3, "'trip_start_hour' (hours)"),
        ("matrix-zeros", None, 3, "warning: different places are 0 m apart, such as '1' and '3'"),
        ("month-name", None, 3, "which is 30 s"),
        ("am-pm", None, 4, "from 8:00AM to 8:00PM, which is 12 hours"),
        ("two-clocks", "time=Request Time (Local)", 4, "date = 'Request Date (Local)'"),
        ("day-column", None, 3, "add --column date=day"),
        ("day-column", "date=day", 2, "from 2019-5-1 08:00:00 to 2019-5-2 08:00:10"),
        ("length-unread", None, 1, "not used: 'd', 'd_weighted'"),
        ("length-unread", None, 1, "no length was read for 4"),
    ],
)
def test_what_is_assumed_is_said(case, name, column, groups, said):
    done = case(name, *(["--column", column] if column else []))
    assert len(done.game.groups) == groups and said in done.err


def test_the_advice_to_name_the_dates_works(case):
    done = case("date-column", "--column", "time=Hora_Salida", "--column", "date=Fecha_Salida")
    assert done.game.capacity == 1 and "warning" not in done.err


@pytest.mark.parametrize("name", ["sparse-access", "from-to", "not-for-cars"])
def test_a_short_cut_that_no_car_may_take_is_not_taken(case, name):
    done = case(name)
    assert done.game.datum("a", "distance") == Fraction("1.8") and "warning" not in done.err


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("two-digit-year", ["line 3", "'24-05-07 00:00:10' may have its year first or last"]),
        ("warning-lost", ["no path", "oneway is empty is read as one-way"]),
        ("matrix-no-header", ["m.csv, line 1: the matrix has no header", "'0,700,1900'"]),
        (
            "mixed-dates",
            ["line 3: the dates are in two styles", "'8/1/2019 00:00:25'", "'2019-07-31 23:59:50'"],
        ),
        ("two-clocks", ["'Request Time (UTC)' and 'Request Time (Local)'", "--column time="]),
    ],
)
def test_a_refusal_names_the_true_cause(case, name, said):
    done = case(name)
    assert done.status == 2 and all(part in done.err for part in said), done.err


def test_points_are_positions(case):
    class Point:  # as Shapely prints one
        def __init__(self, x, y):
            self.text = f"POINT Z ({x} {y} 0)"

        def __str__(self):
            return self.text

    frame = pd.DataFrame(
        {"id": ["a"], "time": [0], "origin": [Point(14.4, 50.1)], "dest": [Point(14.42, 50.14)]}
    )
    assert case("points").game.cost("a") == ctgtheory.pool(frame).cost("a") == Fraction("8.663")


def test_the_command_its_json_and_python_give_one_account(ctg):
    trips, edges = TOWN / "trips.csv", TOWN / "edges.csv"
    done = ctg("pool", trips, "--network", edges, "--capacity", 1, "-o", "town.csv", "--json")
    reading = ctgtheory.pool(trips, edges, capacity=1).reading
    assert done.err == f"{reading}\n" and done.json["read"] == json.loads(json.dumps(reading.document()))
    rows = pd.read_csv(trips).treq
    assert (reading.trips.first_time, reading.trips.last_time) == (rows.min(), rows.max())
    assert reading.trips.span_seconds == (pd.Timedelta(rows.max()) - pd.Timedelta(rows.min())).seconds
    km = pd.Series(ctgtheory.load("town.csv").data["distance"]).astype(float)
    assert reading.trips.median_km == pytest.approx(km.median())
    assert reading.streets.one_way == pd.read_csv(edges).oneway.sum() > 0


@pytest.mark.parametrize(
    ("header", "first", "second", "seconds"),
    [
        ("time", "11:59 am", "12:00:30 p.m.", 90),
        ("time", "12AM", "1 AM", 3600),
        ("time", "Mon 6 May 2024 23:59", "Tue 7 May 2024 00:01", 120),
        ("time", '"May 6th, 2024, 8:00 AM"', '"May 6th, 2024, 8:00 PM"', 43200),
        ("time", "06-MAY-24 23:59", "07-MAY-24 00:01", 120),
        ("time", "13/05/24 23:59", "14/05/24 00:01", 120),
        ("time", "2024/5/6 23:59", "2024-05-07 00:01", 120),
        ("time", "31.03.2024 01:59 +01:00", "31.03.2024 03:01 +02:00", 120),
        ("time", "Mon May  6 23:59:00 2024", "Tue May  7 00:01:00 2024", 120),
        ("time", "20240506T235900", "20240507 00:01:00", 120),
        ("time", "06MAY2024:23:59:00", "07MAY2024:00:01:00", 120),
        ("time", "8:00\u202fAM", "8:00\u202fPM", 43200),
        ("month,date,time", "5,1,08:00", "6,1,08:00", 31 * 86400),
        ("time_hr", "7", "9", 7200),
        ("minute_of_day", "480", "482", 120),
        ("departureHour", "7.5", "8", 1800),
        ("date,time", "20240531,23:59", "20240601,00:01", 120),
        ("date,time", "2024-03-31,01:59+01", "2024-04-01,0:1:0+02", 21 * 3600 + 120),
        ("date,time", "3,23:59", "4,00:01", 120),
        ("date,time", "Monday,23:59", "Tuesday,00:01", 120),
        ("date,time", "lunes,08:00", "martes,08:00", 7 * 86400),
        ("date,time (min)", "2024-05-06,1439", "2024-05-07,1", 120),
        ("year,month,date,time", "2019,5,31,11:59 PM", "2019,6,1,12:01 AM", 120),
        ("year,month,date,time", "2019,May,1,08:00", "2019,June,1,08:00", 31 * 86400),
    ],
)
def test_the_gap_between_two_times(pooled, header, first, second, seconds):
    columns = None if "," in header else {"time": header}
    assert pooled(at_times(header, first, second), columns=columns).reading.trips.span_seconds == seconds


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("13/05/2024 08:00", "05/13/2024 08:00", "its day or its month first"),
        ("06-MAY-24 23:59", "06-MAY-25 00:01", "its year first or last"),
        ("May 2024 08:00", "May 2024 08:01", "cannot read the time 'May 2024 08:00'"),
        ("6 May 2024 08:00 EST", "6 May 2024 08:00 PST", "cannot read the time '6 May 2024 08:00 EST'"),
        ("6/5/2024 08:00 GMT+1", "6/5/2024 08:00 GMT+2", "cannot read the time"),
        ("6 Mai 2024 08:00", "6 Mai 2024 08:01", "cannot read the time '6 Mai 2024 08:00'"),
        ("8:00AM", "13:00PM", "cannot read the time '13:00PM'"),
        ("08:00Z", "08:01", "some times have a time zone"),
        ("11:59PM", "12:01AM", "past midnight"),
    ],
)
def test_no_part_of_a_date_is_guessed(pooled, first, second, cause):
    with pytest.raises(ctgtheory.InputError, match=cause):
        pooled(at_times("time", first, second))


@pytest.mark.parametrize(
    ("header", "first", "second", "is_doubted"),
    [
        ("Datum", "21.05.2024", "22.05.2024", True),
        ("jour", "20240521", "20240522", True),
        ("day_of_week", "1", "2", True),
        ("dow", "Monday", "Tuesday", True),
        ("when", "6-May", "7-May", True),
        ("DayofMonth", "1", "2", True),
        ("month", "1", "2", True),
        ("Datum", "21.05.2024", "21.05.2024", False),
        ("address", "12 High Street flat 3", "14 High Street flat 1", False),
    ],
)
def test_an_unused_column_of_days_is_named(pooled, header, first, second, is_doubted):
    trips = at_times(f"{header},time", f"{first},08:00", f"{second},08:00")
    assert any(header in warning for warning in pooled(trips).warnings()) == is_doubted
    if is_doubted:
        assert pooled(trips, columns={"date": header}).capacity == 1


@pytest.mark.parametrize(
    ("titles", "cells", "is_closed"),
    [
        ("motorcar,access", "yes,no", False),
        ("motorcar,access", "no,yes", True),
        ("motor_vehicle,vehicle", ",no", True),
        ("vehicle,access", "destination,private", False),
        ("access", "private", True),
        ("access", "agricultural;forestry", True),
        ("access", "agricultural;destination", False),
        ("access", "\"['yes', 'no']\"", True),
        ("highway,motorcar", "pedestrian,yes", False),
        ("highway,access", "footway,yes", True),
        ("highway,motorcar", "construction,yes", True),
        ("highway", "\"['residential', 'elevator']\"", True),
        ("highway", "bus_guideway", True),
        ("highway", "no", True),
        ("highway", "living_street", False),
        ("highway", "service", False),
    ],
)
def test_each_street_is_judged_by_its_own_tags(pooled, titles, cells, is_closed):
    streets = f"u,v,length,{titles}\n1,2,1000,{cells}\n1,2,8000"
    assert km_on(pooled, streets) == (8 if is_closed else 1)


@pytest.mark.parametrize(
    ("streets", "cause"),
    [
        ("1,3,100,no,\n3,2,100,no,no", "node '2' cannot be reached: all its streets are closed to cars"),
        ("1,3,100,no,\n4,2,100,no,\n3,4,100,no,no", "only streets that are closed to cars join them"),
        ("1,3,100,no,\n4,2,100,no,", "no streets join them"),
        ("2,1,100,yes,", "goes against a one-way street"),
        ("1,3,100,no,", "unknown node '2': no street touches it"),
    ],
)
def test_a_trip_that_cannot_be_driven_is_told_why(pooled, streets, cause):
    with pytest.raises(ctgtheory.InputError, match=cause):
        km_on(pooled, f"u,v,length,oneway,access\n{streets}")


@pytest.mark.parametrize("links", ["u,v,length\n1,2,\n2,1,1500", "u,v\n1,2"])
def test_a_link_without_a_length_takes_it_from_its_nodes(pooled, links):
    trip = "origin,destination,time\n1,2,0"
    game = pooled(trip, network=links, nodes="node_id,x_coord,y_coord\n1,5,50\n2,5,50.01")
    assert game.datum("1", "distance") == Fraction("1.112") and "straight lines" in game.warnings()[0]
    with pytest.raises(ctgtheory.InputError, match="line 2: the street from '1' to '2' needs a length"):
        pooled(trip, network=links, nodes="node_id,x_coord,y_coord\n1,5,50\n2,5,51")


@pytest.mark.parametrize("matrix", ["0,700\n710,0", "0,7,7\n7,0,7\n7,7,0", "0.0,700.5\n700.5,0.0"])
def test_any_matrix_without_a_header_is_called_so(pooled, matrix):
    with pytest.raises(ctgtheory.InputError, match=r"matrix.csv, line 1: the matrix has no header"):
        pooled("origin,destination,time\n1,2,0", matrix=matrix)


def test_a_header_may_start_with_zero(pooled):
    game = pooled("origin,destination,time\n1,2,0", matrix="0,1,2\n1,0,700\n2,700,0")
    assert game.datum("1", "distance") == Fraction("0.7") and "start with 0" in game.warnings()[0]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Jour", "lundi", "mardi"),
        ("TRAVDAY", "1", "2"),
        ("when", "6 mayo 2024", "7 mayo 2024"),
        ("when", "2024年5月6日", "2024年5月7日"),
    ],
)
def test_days_in_other_languages_are_noticed(pooled, header, first, second):
    trips = at_times(f"{header},time", f"{first},08:00", f"{second},08:00")
    with pytest.warns(ctgtheory.DataWarning, match=f"one day, though '{header}' has several"):
        pooled(trips)
    assert pooled(trips, columns={"date": header}).capacity == 1


def test_the_account_says_that_no_day_was_read_whatever_the_other_columns_hold(pooled):
    trips = at_times("Päivä,time", "ma,08:00", "ti,08:00")
    assert "no day was read" in str(pooled(trips).reading)
    assert "no day was read" not in str(pooled(trips, columns={"date": "Päivä"}).reading)


def test_times_of_day_without_colons_need_their_unit_and_the_advice_works(pooled):
    with pytest.raises(ctgtheory.InputError, match=r"'115950' may not be seconds.*time \(hhmmss\)"):
        pooled(at_times("time", "115950", "120020"))
    for header, first, second, span in [
        ("time (hhmmss)", "115950", "120020", 30),
        ("time (s)", "115950", "120020", 4070),
        ("time (HHMM)", "759", "0800", 60),
    ]:
        assert pooled(at_times(header, first, second)).reading.trips.span_seconds == span
    with pytest.raises(ctgtheory.InputError, match="line 3.*'875' is not written as hhmm"):
        pooled(at_times("time (hhmm)", "800", "875"))


@pytest.mark.parametrize(
    ("header", "cells", "km"),
    [
        *(("access,motor_vehicle", f"no,{gap}", "1.8") for gap in ("NA", "<NA>", "None", "NULL", "unknown")),
        ("highway,motorcar", "footway,NA", "1.8"),
        ("access,motor_vehicle", "no,destination", "0.1"),
        ("access,allowed_uses", "NA,NA", "0.1"),
        ("access,name", "psv,", "1.8"),
        ("fclass,name", "footway,", "1.8"),
        ("highway,name", "demolished,", "1.8"),
    ],
)
def test_only_a_tag_that_gives_an_answer_decides_access(pooled, header, cells, km):
    streets = f"u,v,length,{header}\n1,2,100,{cells}\n1,3,900,,\n3,2,900,,"
    assert km_on(pooled, streets) == Fraction(km)


def test_a_link_without_a_length_or_degrees_is_a_bad_row(pooled):
    trips, streets = "origin,destination,time\n1,2,0", "u,v,length\n1,2,\n1,3,900\n3,2,900"
    with pytest.raises(ctgtheory.InputError, match="line 2.*1 of 3 streets.*skip_bad_rows=True"):
        pooled(trips, network=streets)
    with pytest.warns(ctgtheory.DataWarning, match="1 of 3 streets.*left out, first on line 2"):
        assert pooled(trips, network=streets, skip_bad_rows=True).datum("1", "distance") == Fraction("1.8")
