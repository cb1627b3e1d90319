import csv
import math
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.files import game_text, pool
from ctgtheory.pooling import shareable_groups
from tests.cases import ROOT
from tests.damage import damaged

TOWN = ROOT / "examples" / "town"
EDGES = "from_node,to_node,distance,travel_time\na,b,800,100\nb,a,800,100\nb,c,1600,200\nc,b,1600,200\n"
TRIPS = "origin,destination,treq\na,c,0\nb,c,90\n"
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
<key id="l" for="edge" attr.name="length"><default>800</default></key><graph edgedefault="undirected">
<node id="a"><data key="x">4.0</data><data key="y">52.0</data></node>
<node id="b"><data key="x">4.01</data><data key="y">52.0</data></node>
<node id="c"><data key="x">4.03</data><data key="y">52.0</data></node>
<edge source="a" target="b"/>
<edge source="c" target="b"><data key="l">1600</data></edge></graph></graphml>"""
MATRIX = ",a,b,c\na,0,800,2400\nb,800,0,1600\nc,2400,1600,0\n"
BY_POSITION = "pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n"


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pool")

    def run(trips, network=None, matrix=None, nodes=None, **options):
        paths = {}
        for name, content in {"trips": trips, "network": network, "matrix": matrix, "nodes": nodes}.items():
            (path := folder / f"{name}.csv").unlink(missing_ok=True)
            if content is not None:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
                paths[name] = path
        return pool(paths["trips"], paths.get("network"), paths.get("matrix"), **options)

    return run


def quickest_paths(edges):
    nodes = sorted({node for edge in edges for node in edge[:2]})
    best = {(a, b): (0, 0) if a == b else (math.inf, math.inf) for a, b in product(nodes, nodes)}
    for start, end, metres, seconds in edges:
        best[start, end] = min(best[start, end], (seconds, metres))
    for via, a, b in product(nodes, repeat=3):
        best[a, b] = min(best[a, b], tuple(map(sum, zip(best[a, via], best[via, b], strict=True))))
    return best


def naive_costs(trips, leg, capacity, detour, wait):
    """Every group, every order of pick-ups and of drop-offs, and no pruning. test_routes.py tries every start too."""
    costs = {}
    for group in (g for size in range(1, capacity + 1) for g in combinations(range(len(trips)), size)):
        if len(group) > 1 and not all(part in costs for part in combinations(group, len(group) - 1)):
            continue
        for ups, downs in product(permutations(group), repeat=2):
            stops = [trips[n][0] for n in ups] + [trips[n][1] for n in downs]
            legs = [leg(a, b) for a, b in pairwise(stops)]
            clock = [sum(seconds for seconds, _ in legs[:n]) for n in range(len(stops))]
            if clock[-1] == math.inf:
                continue
            wanted = {n: trips[n][2] - clock[ups.index(n)] for n in group}
            start = sorted(wanted.values())[(len(group) - 1) // 2]
            waits = {n: abs(start - wanted[n]) for n in group}
            aboard = {n: clock[len(group) + downs.index(n)] - clock[ups.index(n)] for n in group}
            allowed = {n: leg(*trips[n][:2])[0] * (1 + Fraction(detour)) for n in group}
            if all(waits[n] <= wait and waits[n] + aboard[n] <= allowed[n] for n in group):
                hours = Fraction(9 * sum(aboard.values()), 3600) + Fraction(27 * sum(waits.values()), 7200)
                cost = hours + Fraction(sum(metres for _, metres in legs), 1000) + 1
                costs[group] = min(cost, costs.get(group, cost))
    return {tuple(str(n + 1) for n in group): cost for group, cost in costs.items()}


NODES = st.sampled_from("abcde")
STREETS = st.tuples(NODES, NODES, st.sampled_from([0, 300, 500, 900]), st.sampled_from([0, 20, 40, 60, 200]))


@given(
    st.lists(STREETS, max_size=8),
    st.lists(st.tuples(NODES, NODES, st.integers(0, 12).map(lambda n: 20 * n)), min_size=1, max_size=6),
    st.sampled_from([0.25, 0.5, 2]),
    st.sampled_from([0, 40, 150]),
)
@settings(max_examples=30)
def test_costs_agree_with_a_naive_search_on_one_way_and_parallel_streets(
    pooled, streets, trips, detour, wait
):
    edges = [*((a, b, 700, 100) for a, b in pairwise("abcdea")), *streets]
    best = quickest_paths(edges)
    tables = [
        "\n".join([header, *(",".join(map(str, row)) for row in rows)])
        for header, rows in (("origin,destination,treq", trips), ("u,v,length,travel_time", edges))
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shareable_groups, "_TRIPS_AT_ONCE", 2)
        game = pooled(*tables, detour=detour, wait=wait, start="earliest")
    assert game.costs == naive_costs(trips, lambda a, b: best[a, b], 4, detour, wait)


def test_whoever_asks_later_may_be_picked_up_first(pooled):
    one_way = "u,v,length,travel_time\na,b,80,10\nb,c,8000,1000\nc,a,8000,1000\n"
    assert ("1", "2") in pooled("origin,destination,treq\nb,c,0\na,c,5\n", one_way).costs


def test_real_streets_agree_with_a_naive_search(data, pooled):
    import networkx as nx

    graph = nx.DiGraph()
    for row in csv.DictReader((data / "fleetpy-400/edges.csv").read_text().splitlines()):
        graph.add_edge(
            row["from_node"], row["to_node"], s=float(row["travel_time"]), m=float(row["distance"])
        )
    lines = (data / "fleetpy-400/trips.csv").read_text().splitlines()[:17]
    rows = list(csv.DictReader(lines))
    trips = [(row["start"], row["end"], int(row["rq_time"])) for row in rows]
    trees = cache(lambda node: nx.dijkstra_predecessor_and_distance(graph, node, weight="s")[0])

    @cache
    def leg(a, b):
        path = [b]
        while path[0] != a:
            path.insert(0, trees(a)[path[0]][0])
        return tuple(round(nx.path_weight(graph, path, weight)) for weight in "sm")

    game = pooled("\n".join(lines), (data / "fleetpy-400/edges.csv").read_text(), start="earliest")
    costs = {tuple(str(int(i) + 1) for i in group): cost for group, cost in game.costs.items()}
    assert game.capacity > 1 and costs == naive_costs(trips, leg, 4, "0.28", 150)


def test_trips_by_node_and_by_position_give_one_game(data):
    folder = data / "nootdorp"
    by_node, by_position = (
        pool(folder / n, folder / "streets.graphml") for n in ("trips.csv", "trips-by-position.csv")
    )
    assert by_node == by_position and by_node.capacity > 2


@pytest.mark.parametrize(
    "streets",
    [
        {"network": GRAPHML},
        {"matrix": MATRIX},
        {"matrix": MATRIX.replace(",", ";").replace("800", "800,0")},
        {"matrix": MATRIX[1:]},
        {"network": "source,target,length,oneway\na,b,800,False\nc,b,1600,no\n"},
        {"network": "From;To;Length (km);Time (min)\na;b;0,8;\nb;c;1,6;\n"},
        {"network": "u,v,travel_time\na,b,100\nb,c,200\na,b,150\n"},
    ],
)
def test_every_kind_of_streets(pooled, streets):
    game = pooled(TRIPS, **streets)
    assert game.cost("1 2") == Fraction(9 * 500, 3600) + Fraction(135, 3600) + Fraction("3.4")
    assert game.costs == pooled(TRIPS, EDGES).costs
    assert [game.datum("2", column) for column in ("distance", "direct_time")] == [Fraction("1.6"), 200]


@pytest.mark.parametrize(
    "times",
    [
        ("3600.0", "3690.2"),
        ("07:59:00", "08:00:30"),
        ("0 days 23:59:00", "1 days 00:00:30"),
        ("2021-03-02 23:59:00", "2021-03-03T00:00:30"),
        ("2021-03-02T08:00:00Z", "2021-03-02T09:01:30+01:00"),
        ("01/15/2015 11:59:00 AM", "01/15/2015 12:00:30 PM"),
        ("2 Mar 2021 08:00:00", "2 Mar 2021 08:01:30"),
        ("01/02/2015 8:00", "01/02/2015 8:01:30"),
        ("01.02.2015 23:59:00", "02.02.2015 00:00:30"),
    ],
)
def test_times_are_seconds_or_dates(pooled, times):
    assert pooled("start,end,rq_time\na,c,{}\nb,c,{}\n".format(*times), EDGES) == pooled(TRIPS, EDGES)


def test_a_spreadsheets_days_are_not_taken_for_seconds(pooled):
    rows = "\na,c,44257.3333333\nb,c,44257.334375\n"
    with pytest.raises(ctg.InputError, match="line 2: .* may be seconds, or"):
        pooled("start,end,time" + rows, EDGES)
    assert pooled("start,end,time (days)" + rows, EDGES) == pooled(TRIPS, EDGES)
    assert pooled("start,end,time (s)" + rows, EDGES) != pooled(TRIPS, EDGES)


def test_travellers_are_named_by_an_id_column(pooled):
    game = pooled("request_id,origin,destination,treq\n10,a,c,0\n9,b,c,90\n", EDGES)
    assert game.groups == (("9",), ("10",), ("9", "10")) and game.datum("10", "distance") == Fraction("2.4")
    assert game.datum("10", "direct_costs", ("9", "10")) == Fraction(9 * 300 + 135, 3600)


def test_without_streets_a_drive_is_a_straight_line_times_a_factor(pooled):
    game = pooled(BY_POSITION + "0,4,52,4,52.1\n", street_factor=1.5)
    assert game.datum("1", "distance") == Fraction("16.679")  # a tenth of a degree is 11,119.5 m
    assert game.datum("1", "destination_latitude") == Fraction("52.1")


def test_a_path_does_not_pass_through_a_stop(pooled):
    nodes = "node_index,is_stop_only,pos_x,pos_y\na,False,0,0\nb,True,800,0\nc,False,2400,0\n"
    game = pooled(TRIPS, EDGES + "a,c,5000,600\n", nodes=nodes)
    assert game.data["distance"] == {"1": 5, "2": Fraction("1.6")} and game.datum("2", "origin_x") == 800


@pytest.mark.parametrize(
    ("trips", "streets", "message"),
    [
        (TRIPS + "a,z,5\n", {"network": EDGES}, "trips.csv, line 4: unknown node 'z'"),
        (
            TRIPS + "d,a,5\n",
            {"network": EDGES + "c,d,8,1\n"},
            "trips.csv, line 4: this trip cannot be driven",
        ),
        (TRIPS, {"matrix": MATRIX.replace("0,1600\nc", "0,100000\nc")}, "line 3: this trip cannot be driven"),
        (
            BY_POSITION + "0,4,52,4.03,52\n0,4,52,52,4\n",
            {"network": GRAPHML},
            "line 3: longitude 52.0, latitude 4.0 is far",
        ),
        (BY_POSITION + "0,0,0,4,52\n", {}, "line 2: (0, 0) stands for a missing position"),
        (BY_POSITION + "0,4,52,4,52\n", {"network": EDGES}, "no longitudes and latitudes"),
        (TRIPS, {}, "network= or matrix="),
        (TRIPS + "a,b,08:00\n", {"network": EDGES}, "line 4: the time '08:00' is not written as the first"),
        (
            "start,end,time\na,b,01/02/2015 8:00\na,b,02/02/2015 8:00",
            {"network": EDGES},
            "line 3: '02/02/2015 8:00' may",
        ),
        ("id,start,end,time\n7,a,b,0\n7,a,b,0", {"network": EDGES}, "line 3: the trip '7' is also on line 2"),
        (TRIPS, {"network": EDGES + "a,c,-5,1\n"}, "network.csv, line 6: '-5' is negative"),
        (TRIPS, {"network": GRAPHML.replace("1600", "far")}, "network.csv, line 8: 'far' is not a number"),
        (TRIPS, {"network": GRAPHML.replace("?>", '?><!DOCTYPE g [<!ENTITY a "b">]>')}, "XML entities"),
        (TRIPS, {"matrix": EDGES}, "matrix.csv, line"),
    ],
)
def test_an_error_names_the_line(pooled, trips, streets, message):
    with pytest.raises(ctg.InputError) as caught:
        pooled(trips, **streets)
    assert message in str(caught.value)


SAMPLES = [
    {"trips": TRIPS, "network": EDGES, "nodes": "id,x,y\na,4,52\nb,4.01,52\nc,4.03,52\n"},
    {"trips": BY_POSITION + "2021-03-02 08:00:00,4,52,4.03,52\n", "network": GRAPHML},
    {"trips": BY_POSITION + "1/2/2021 8:00,4,52,4.03,52\n1/2/2021 8:01,4,52,4,52\n"},
    {"trips": TRIPS, "matrix": MATRIX},
]


@given(st.sampled_from(SAMPLES), st.data())
@settings(max_examples=300)
def test_any_bytes_give_a_game_or_a_clear_error(pooled, sample, data):
    name = data.draw(st.sampled_from(sorted(sample)))
    try:
        assert pooled(**sample | {name: data.draw(damaged(sample[name].encode()))}).travellers
    except ctg.InputError as error:
        assert error.path and len(str(error).splitlines()) == 1


def test_a_pooled_game_reads_back_and_progress_reaches_the_end():
    steps = []
    game = pool(TOWN / "trips.csv", TOWN / "edges.csv", progress=lambda *step: steps.append(step))
    assert ctg.loads(game_text(game, "csv")) == game == ctg.loads(game_text(game, "json"))
    assert steps[-1] == (len(game.travellers),) * 2


def test_a_generated_city_stays_what_it_was():
    saved = Path(__file__).with_name("city.csv").read_text()
    assert game_text(ctg.random_city(30, minutes=0.2, detour=0.5, seed=3), "csv") == saved


def test_the_command_never_overwrites_its_streets(ctg, tmp_path):
    for name, text in {"t.csv": TRIPS, "e.csv": EDGES, "nodes.csv": "x"}.items():
        (tmp_path / name).write_text(text)
    for name in ("t.csv", "e.csv", "nodes.csv"):
        assert "never overwritten" in ctg("pool", "t.csv", "--network", "e.csv", "-o", name).err
    assert ctg("pool", "t.csv", "--network", "e.csv", "--capacity", 1).out.count("\n") == 3


@pytest.mark.parametrize(
    "streets",
    [
        "u,v,length,oneway\nc,a,800,F\na,c,9000,T\n",
        "u,v,length,oneway\nc,a,800,-1\na,c,9000,yes\n",
        "u,v,length,oneway\nc,a,800,False\na,c,9000,False\n",
        "u,v,length,directed\nc,a,800,false\na,c,9000,true\n",
        "u,v,length,two_way\nc,a,800,Y\nc,a,80,N\n",
        "u,v,length,time,oneway\nc,a,800,50,False\na,c,800,100,False\n",
        "u,v,length,time\na,c,80,inf\na,c,800,100\nc,a,800,100\n",
        "u,v,length_kms,time (min)\na,c,0.8,00:01:40\nc,a,0.8,00:01:40\n",
    ],
)
def test_a_street_is_driven_as_its_row_says(pooled, streets):
    game = pooled("origin,destination,treq\na,c,0\n", streets)
    assert (game.data["distance"]["1"], game.data["direct_time"]["1"]) == (Fraction(4, 5), 100)
    assert not game.warnings()


@pytest.mark.parametrize(
    ("trips", "streets", "note"),
    [
        (TRIPS, {"network": "u,v,length,oneway\na,b,0.8,no\nb,c,1.6,no\n"}, "are the distances in metres"),
        (TRIPS, {"matrix": MATRIX.replace("00", "")}, "are the distances in metres"),
        (
            TRIPS,
            {"matrix": MATRIX.replace("1600", "0").replace("2400", "800")},
            "0 m apart in 1 trip, first on line 3",
        ),
        (TRIPS, {"network": "u,v,length,oneway\na,b,800,yes\nb,c,800,\n"}, "one-way, first on line 3"),
        (BY_POSITION + "0,-73.9,40.7,0,40.7\n", {}, "over 300 km in 1 trip, first on line 2"),
    ],
)
def test_doubtful_streets_and_lengths_are_noted(pooled, trips, streets, note):
    (warning,) = pooled(trips, **streets).warnings()
    assert note in warning


@pytest.mark.parametrize("mark", ["99999", "1e+05", "1e9", "999999.0", "9" * 15])
def test_a_placeholder_is_no_distance(pooled, mark):
    with pytest.raises(ctg.InputError, match=r"line 2.*cannot be driven"):
        pooled(TRIPS, matrix=MATRIX.replace("2400", mark))


@pytest.mark.parametrize(
    ("header", "first", "second", "capacity"),
    [
        ("date,time", "2021-03-01,08:00:00", "2021-03-02,08:00:10", 1),
        ("pickup_date,pickup_time", "2021-03-01 00:00:00,23:59:50", "2021-03-02 00:00:00,00:00:10", 2),
        ("time", "23:59:50", "24:00:10", 2),
        ("timestamp (ms)", "1614672000000", "1614672020000", 2),
        ("time (hours)", "8.25", "9.5", 1),
    ],
)
def test_only_trips_at_about_one_moment_share(pooled, header, first, second, capacity):
    assert pooled(f"origin,destination,{header}\na,c,{first}\na,c,{second}\n", EDGES).capacity == capacity


@pytest.mark.parametrize(
    ("header", "first", "second", "message"),
    [
        ("time", "23:59:50", "00:00:10", "past midnight"),
        ("time", "0800", "0900", "may not be seconds"),
        ("time", "1614672000000", "1614672020000", "may not be seconds"),
        ("time", "8.25", "9.5", "count of hours"),
        ("time", "44257.25", "44257.5", "count of days"),
        ("time", "2021-03-02", "2021-03-02", "no time of day"),
        ("date,time", "2021-03-01,600", "2021-03-02,600", "several dates"),
    ],
)
def test_times_with_two_readings_are_refused(pooled, header, first, second, message):
    with pytest.raises(ctg.InputError, match=f"line [123].*{message}"):
        pooled(f"origin,destination,{header}\na,c,{first}\na,c,{second}\n", EDGES)


@pytest.mark.parametrize("zones", ["a,b", ","])
def test_a_taxis_positions_go_before_its_zones(pooled, zones):
    game = pooled(f"PULocationID,DOLocationID,{BY_POSITION}{zones},0,4.0,52.0,4.03,52.0\n", GRAPHML)
    assert game.data["distance"]["1"] == Fraction(12, 5)


def test_an_unknown_direction_is_refused(pooled):
    with pytest.raises(ctg.InputError, match=r"line 2.*'B' does not say"):
        pooled(TRIPS, "u,v,length,oneway\na,b,800,B\n")
