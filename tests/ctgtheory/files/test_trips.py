"""Trips and streets as they come: dirty, under other headers, in other units and in other formats."""

import gzip
import re

import pandas as pd
import pytest

import ctgtheory
from ctgtheory.files.trips import layout
from tests.cases import ROOT

POSITIONS = "pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude"
ONE_TRIP = "id,origin,destination,treq\na,1,3,0\n"
TAXIS = "tpep_pickup_datetime,trip_distance,PULocationID,DOLocationID\n2024-05-06 08:00:00,5.2,1,3\n"


def graphml(nodes, edges):
    keys = "".join(f'<key id="{name}" attr.name="{name}"/>' for name in ("x", "y", "length", "highway"))

    def data(**values):
        return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())

    body = [f'<node id="{n}">{data(x=x, y=y)}</node>' for n, (x, y) in enumerate(nodes, 1)]
    body += [
        f'<edge source="{u}" target="{v}">{data(length=metres, highway="".join(kind))}</edge>'
        for u, v, metres, *kind in edges
    ]
    return f'<graphml>{keys}<graph edgedefault="directed">{"".join(body)}</graph></graphml>'


@pytest.fixture
def pool(ctg, tmp_path):
    """Runs the command on these files. The result also has the costs by group, and what was `read` apart from `err`."""

    def run(trips, *words, **files):
        for name, content in {"trips": trips, **files}.items():
            (tmp_path / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        streets = [
            word for name in ("network", "matrix") if name in files for word in (f"--{name}", f"{name}.csv")
        ]
        done = ctg("pool", "trips.csv", *streets, *words)
        done.costs = {row.split(",")[0]: float(row.split(",")[1]) for row in done.out.splitlines()[1:]}
        done.read = "".join(re.findall(r"(?m)^(?:read|  ).*\n", done.err))
        done.err = done.err.removeprefix(done.read)
        return done

    return run


def test_every_equally_good_start_is_tried(pool):
    files = {
        "trips": "id,origin,destination,treq\nA,1,2,0\nB,1,2,200",
        "network": "u,v,length,oneway\n1,2,8000,no",
    }
    assert pool(**files).costs == {"A": 11.5, "B": 11.5, "A B": 14.75}
    assert pool(files.pop("trips"), "--start", "earliest", **files).costs == {"A": 11.5, "B": 11.5}


def test_no_trip_is_moved_to_a_dead_end(pool):
    streets = graphml([(5, 50), (5.02, 50), (4.9995, 50)], [(1, 2, 1600), (2, 1, 1600), (1, 3, 40)])
    assert pool(f"treq,{POSITIONS}\n0,4.9996,50,5.02,50\n", network=streets).costs == {"1": 3.1}


@pytest.mark.parametrize(
    ("trips", "streets"),
    [
        (TAXIS, "1,3,3000,no"),
        (TAXIS.replace("trip_distance", "tip"), "1,3,240,no"),
        (TAXIS.replace("trip_distance", "tip"), "1,3,8000,no\n3,4000,80,no"),
        (TAXIS, "1,2,8000,no"),
    ],
)
def test_taxi_zones_are_not_taken_for_street_corners(pool, trips, streets):
    assert "taxi zones" in pool(trips, network=f"u,v,length,oneway\n{streets}").err


@pytest.mark.parametrize(
    "streets", [{"network": "u,v,length,oneway\n1,3,8000,no"}, {"matrix": ",1,3\n1,0,8000\n3,8,0"}]
)
def test_streets_of_zones_keep_working(pool, streets):
    done = pool(TAXIS, **streets)
    assert (done.costs, done.err) == ({"1": 11.5}, "")


@pytest.mark.parametrize(
    ("title", "stated", "fits"),
    [
        ("dist", 5000, True),
        ("dist", 3.1, True),
        ("dist", 1524, False),
        ("Trip Miles", 3, True),
        ("dist (m)", 5, False),
    ],
)
def test_a_trips_own_distance_is_a_check(pool, title, stated, fits):
    done = pool(f"o,d,time,{title}\n1,3,0,{stated}\n", network="u,v,length,oneway\n1,3,5000,no")
    assert done.err == "" if fits else f"disagree with the trips' own '{title}'" in done.err


GOOD = ["2015-04-07 08:00:00,-73.99,40.73,-73.97,40.76", "2015-04-07 08:00:20,-73.99,40.731,-73.97,40.761"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2015-04-07 08:00:10,0,0,0,0", "(0, 0) stands for"),
        ("2015-04-07 08:00:10,-73.98,40.74,,", "the position is missing"),
        ("2015-04-07 08:00:10,-73.98,407.4,-73.97,40.76", "no longitude and latitude"),
        ("2015-04-07 08:00:10,NULL,40.74,-73.97,40.76", "'NULL' is not a number"),
        (",-73.98,40.74,-73.97,40.76", "the time is missing"),
        ("17,-73.98,40.74,-73.97,40.76", "cannot read the time '17'"),
        ("2015-04-07 08:00:10,-73,98,40.74,-73.97,40.76", "6 cells under 5 headers"),
    ],
)
def test_bad_rows_are_counted_or_left_out(pool, row, cause):
    trips = "\n".join([f"pickup_datetime,{POSITIONS}", row, GOOD[0], row, GOOD[1]])
    stopped, skipped = pool(trips), pool(trips, "--skip-bad-rows")
    assert stopped.status == 2 and "--skip-bad-rows" in stopped.err
    for said in (stopped.err, skipped.err):
        assert all(part in said for part in (cause, "2 of 4 trips", "line 2", "line 4"))
    assert skipped.costs == {"2": 7.132, "4": 7.131, "2 4": 8.76225} and skipped.err.count("\n") == 1


@pytest.mark.parametrize(
    "streets",
    [{"network": "u,v,length\n1,3,800\n3,1,8\n3,4,9"}, {"matrix": ",1,3,4\n1,0,800,\n3,8,0,9\n4,,,0"}],
)
def test_every_kind_of_bad_row_is_counted_at_once(pool, streets):
    trips = (
        ONE_TRIP
        + "b,4,1,0\nc,1,9,0\nd,1,3,soon\na,1,3,5\n,1,3,0\n"
        + "".join(f"e{n},4,3,0\n" for n in range(3))
    )
    said = pool(trips, **streets).err
    assert "8 of 9 trips" in said and "4 with no path (line 3; also line 8, line 9, ...)" in said
    assert all(
        f"1 with {kind}" in said
        for kind in ("an unknown node", "a bad time", "a repeated name", "a bad name")
    )
    assert pool(trips, "--skip-bad-rows", **streets).costs == {"a": 2.05}


def test_skipping_hides_no_fault_of_the_whole_input(pool):
    far = pool(
        f"treq,{POSITIONS}\n0,50,5,50,5.02\n",
        "--skip-bad-rows",
        network=graphml([(5, 50), (5.02, 50)], [(1, 2, 1600)]),
    )
    assert far.status == 2 and "far from the network" in far.err
    broken = pool(ONE_TRIP + "b,3,1,0", "--skip-bad-rows", matrix=",1,3\n1,0,far\n3,8,0")
    assert broken.status == 2 and "matrix.csv, line 2" in broken.err
    dates = pool(
        "o,d,time\n1,3,01/02/2015 8:00\n1,3,\n1,3,02/02/2015 8:00",
        "--skip-bad-rows",
        matrix=",1,3\n1,0,8\n3,8,0",
    )
    assert dates.status == 2 and "its day or its month first" in dates.err


@pytest.mark.parametrize(
    "headers",
    [
        ("Trip Start Timestamp", "Pickup Centroid Longitude", "Pickup Centroid Latitude", "X2", "Y2"),
        ("时间", "甲 (x)", "甲 (y)", "乙 (x)", "乙 (y)"),
        ("0", "1", "2", "3", "4"),
        ("origin", "origin_y", "origin_x", "time", "id"),
    ],
)
def test_any_header_can_be_named(pool, headers):
    trips = ",".join(headers) + "\n03/14/2024 05:00:00 PM,-87.65,41.9,-87.62,41.86" * 2
    refused = pool(trips).err
    assert "--column" in refused and headers[1] in refused
    named = [
        f"--column={role}={header}" for role, header in zip(("time", *layout.POSITIONS), headers, strict=True)
    ]
    assert pool(trips, *named).costs == {"1": 9.358, "2": 9.358, "1 2": 11.348}


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("time=when", "no header 'when', for time. It has 'id'"),
        ("tim=x", "did you mean time"),
        ("x", "time=HEADER"),
    ],
)
def test_a_wrong_choice_of_column_is_refused(pool, choice, message):
    assert message in pool(ONE_TRIP, "--column", choice).err


def test_the_manual_lists_the_headers_that_are_read():
    listed = {word.lower() for word in re.findall(r"`(\w+)`", (ROOT / "docs" / "pooling.md").read_text())}
    joined = {a + b for a in listed for b in listed if a.endswith("_") or b.startswith("_")}
    unit = re.compile(f"_(?:{'|'.join([*layout.METRES, *layout.SECONDS])})$")
    read = {name for names in (*layout.TRIPS.values(), *layout.STREETS.values()) for name in names}
    assert {name for name in read if not {name, unit.sub("", name)} & (listed | joined)} == {"", "unnamed:_0"}


@pytest.mark.parametrize(("unit", "length"), [("foot", 5000), ("Kilometer", 1.524), ("", 1524)])
def test_lengths_are_in_the_unit_that_gmns_states(pool, unit, length):
    links = f"from_node_id,to_node_id,directed,length\n1,2,false,{length}\n2,3,false,{length}\n"
    config = f"dataset_name,long_length\nx,{unit}\n"
    assert pool(ONE_TRIP, network=links, config=config).costs == {"a": 5.0005}
    assert (
        "config.csv, line 2: unknown unit" in pool(ONE_TRIP, network=links, config="x,long_length\nx,rod").err
    )


def test_lengths_are_checked_against_positions(pool):
    feet = graphml([(5, 50), (0, 1), (5.02, 50)], [(1, 3, 5249)])
    assert "3.67 times as long as the line" in pool(ONE_TRIP, network=feet).err


@pytest.mark.parametrize(
    "streets",
    [
        'u,v,directed,length,allowed_uses\n1,3,false,3200,"auto, bike"\n1,3,false,800,"walk, bike"',
        "u,v,directed,length,allowed_uses\n1,3,false,3200,\n1,3,false,800,BUS",
        graphml([], [(1, 3, 3200, "residential"), (1, 3, 800, "['footway', 'service']")]),
    ],
)
def test_no_vehicle_drives_on_a_footpath(pool, streets):
    done = pool(ONE_TRIP, network=streets)
    assert done.costs == {"a": 5.2} and "1 left out as closed to cars" in done.read


@pytest.mark.parametrize(
    ("ends", "is_doubted"),
    [("0.2,0.3,0.21,0.3", True), ("12,7,12.5,8", True), ("4.76,52.31,4.89,52.37", False)],
)
def test_a_plane_is_not_silently_read_as_degrees(pool, ends, is_doubted):
    said = pool(f"origin_x,origin_y,destination_x,destination_y,time\n{ends},0\n").err
    assert "are read as degrees" in said if is_doubted else not said


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("<NUMBER OF NODES> 2\n<END OF METADATA>\n~\tinit_node\tterm_node\t;\n\t1\t2\t;\n", "TNTP"),
        ('<network><nodes><node id="1" x="0" y="0"/></nodes></network>', "MATSim"),
        ('<net version="1.9"><edge id="e" from="1" to="2"/></net>', "SUMO"),
        ('<?xml version="1.0"?>\n<osm version="0.6"></osm>', "OpenStreetMap"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        (gzip.compress(b"u,v,length", mtime=0), "gzip"),
        (pd.DataFrame({"u": [1]}).to_parquet(), "Parquet"),
    ],
    ids=lambda value: value[:6] if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_with_the_way_in(pool, content, name):
    with pytest.raises(ctgtheory.InputError) as as_game:
        ctgtheory.loads(content)
    for said in (pool(content).err, pool(ONE_TRIP, network=content).err, str(as_game.value)):
        assert name in said and "DataFrame" in said


def test_a_projected_graph_is_called_so(pool):
    streets = graphml([(500000, 5540000), (501434, 5540000)], [(1, 2, 1600), (2, 1, 1600)])
    assert "to_latlong=True" in pool(f"treq,{POSITIONS}\n0,3,50.012,3.02,50.012\n", network=streets).err


def test_a_number_with_two_readings_is_no_bad_row(pool):
    done = pool(ONE_TRIP + 'b,1,3,"1,500"', "--skip-bad-rows", matrix=",1,3\n1,0,8\n3,8,0")
    assert done.status == 2 and "line 3: '1,500' could be" in done.err


def test_a_matrix_as_a_spreadsheet_holds_it(pool, tmp_path):
    with pd.ExcelWriter(tmp_path / "m.xlsx") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="notes", header=False, index=False)
        pd.DataFrame([[0, 3200], [9, 0]], [1, 3], [1, 3]).to_excel(
            book, sheet_name="m", startrow=2, startcol=2
        )
    done = pool(ONE_TRIP, "--matrix", "m.xlsx")
    assert done.costs == {"a": 5.2} and "worksheet, 'm'" in done.err
    assert pool(ONE_TRIP, matrix=";1;3\n1;0;3.200\n3;9,5;0").costs == {"a": 5.2}


def test_a_table_of_nodes_is_not_silently_lost(pool):
    streets, nodes = "u,v,length,oneway\n1,3,800,no", "id,x,y\n1,4,52\n3,4.01,52\n"
    assert "origin_longitude" in pool(ONE_TRIP, network=streets, nodes=nodes + "Total,8.01,104").out
    assert "nodes.csv is not read" in pool(ONE_TRIP, network=streets, nodes=nodes.replace("y", "north")).err


HERE = "-73.98,40.75,-73.95,40.78"


def with_positions(header, *rows):
    return "\n".join([f"{header},{POSITIONS}", *(f"{row},{HERE}" for row in rows)])


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("time", ["2024-05-06 00:00:00"] * 2, "at midnight"),
        ("service_date,time", ["2024-05-06,08:00", "2024-05-07,08:00"], "--column date=service_date"),
        ("date,time", ["2024-05-06,2026-01-01 08:00", "2024-05-07,2026-01-01 08:01"], "date has several"),
        ("time", ["1759", "1800", "1830"], "read as seconds"),
        ("time", ["80105", "235905"], "may not be seconds"),
        ("time", ["8.00", "9.00"], "read as seconds"),
        ("time", ["202405060800", "202405060830"], "may not be seconds"),
        ("time", ["08:00:00", "07:60:99"], "line 3"),
        ("time", ["2024-05-06 08:00:00", "2024-05-06"], "no time of day"),
    ],
)
def test_trips_that_are_hours_apart_never_share_in_silence(pool, header, rows, said):
    assert said in pool(with_positions(header, *rows)).err


def test_the_days_may_stand_under_any_header_and_the_times_on_a_dummy_day(pool):
    trips = with_positions("day,time", "2024-05-06,1899-12-30 08:00:00", "2024-05-07,1899-12-30 08:00:30")
    done = pool(trips, "--column", "date=day")
    assert (list(done.costs), done.err) == (["1", "2"], "")


def test_placeholders_do_not_outvote_real_times(pool):
    trips = with_positions("time", "0", "0", "0", "2024-05-06 08:00:00", "2024-05-06 08:00:30")
    assert list(pool(trips, "--skip-bad-rows").costs) == ["4", "5", "4 5"]


@pytest.mark.parametrize(
    ("title", "closed", "open_"),
    [
        ("allowed_uses", "cargo_bike", "auto bike"),
        ("allowed_uses", "non-motorized", "motor_vehicle"),
        ("allowed_uses", "no car", "HOV2"),
        ("allowed_uses", "ALL_PEDS", "ALL"),
        ("access", "no", "destination"),
        ("facility_type", "footway", "primary"),
        ("highway", "busway", "residential"),
    ],
)
def test_a_closed_street_is_not_driven(pool, title, closed, open_):
    streets = f"u,v,length,oneway,{title}\n1,3,1000,no,{closed}\n1,3,8000,no,{open_}"
    assert pool(ONE_TRIP, network=streets).costs == {"a": 11.5}


def test_nodes_are_checked_against_the_trips_own_positions(pool):
    streets = graphml([(5, 50), (5.02, 50)], [(1, 2, 1600), (2, 1, 1600)])
    trips = f"treq,start_id,end_id,{POSITIONS}\n0,{{}},5,50,5.02,50"
    assert "from the trip's own position" in pool(trips.format("2,1"), network=streets).err
    assert not pool(trips.format("1,2"), network=streets).err
    with_commas = trips.format("2,1").replace(",5,", ",5.0,").replace(",", ";").replace(".", ",")
    assert "from the trip's own position" in pool(with_commas, network=streets).err


@pytest.mark.parametrize("name", ["node", "nodes"])
def test_the_nodes_of_gmns_show_lengths_in_feet(pool, name):
    link = "from_node_id,to_node_id,length,directed\n1,3,4700,false"
    node = "node_id,x_coord,y_coord\n1,5,50\n3,5.02,50"
    assert "is it in metres?" in pool(ONE_TRIP, "--network", "link.csv", link=link, **{name: node}).err


@pytest.mark.parametrize(
    ("last", "said"), [("", "line 2: a quote opens"), ('5"', "lines 2 to 4 are read as one")]
)
def test_a_stray_quote_swallows_no_rows_in_silence(pool, last, said):
    trips = f'treq,{POSITIONS},note\n0,{HERE},"x\n1,{HERE},\n2,{HERE},{last}\n'
    assert said in pool(trips).err


@pytest.mark.parametrize(
    ("text", "name"), [('[{"a": 1, "b": 2}]', "JSON"), ("<gexf><edges></edges></gexf>", "GEXF")]
)
def test_json_and_gexf_are_named(pool, text, name):
    assert name in pool(text).err


def test_odd_frames():
    with pytest.raises(ctgtheory.InputError):
        ctgtheory.Game.from_frame(pd.DataFrame())
    costs = pd.DataFrame({"group": ["A", "B", "A B"], "cost": [2, 2, 3], "student": [True, False, None]})
    assert [ctgtheory.Game.from_frame(costs).datum(i, "student") for i in "AB"] == [1, 0]
    matrix = pd.DataFrame([[5, 0, 8000], [5, 8000, 0]], index=[1, 3], columns=[9, 1, 3])
    trips = pd.DataFrame({"origin": [1], "destination": [3], "treq": [0]})
    assert ctgtheory.pool(trips, matrix=matrix).costs["1",] == 11.5
