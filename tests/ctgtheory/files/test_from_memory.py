"""DataFrames, graphs and dictionaries give what the same data gives in a file."""

import json
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ctgtheory as ctg
from tests.cases import ROOT

TOWN = ROOT / "examples" / "town"
TABLES = Path(__file__).with_name("cases") / "tables"
TRIPS = pd.DataFrame(
    {
        "id": [7, 8, 9],
        "pickup_datetime": pd.to_datetime(
            ["2024-03-31 00:59:30", "2024-03-31 01:00:10", "2024-03-31 01:00:20"]
        ),
        "pickup_lon": [-73.99, -73.99, -73.989],
        "pickup_lat": [40.73, 40.731, 40.732],
        "dropoff_lon": [-73.97, -73.97, -73.971],
        "dropoff_lat": [40.76, 40.761, 40.762],
    }
)
TIMES = TRIPS.pickup_datetime
DTYPES = {
    "as read": lambda frame: frame,
    "nullable": lambda frame: frame.convert_dtypes(),
    "arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "categories": lambda frame: frame.astype("category"),
    "objects": lambda frame: frame.astype(object),
    "text": lambda frame: frame.astype(str),
    "float32": lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("number"), "float32")),
    "named index": lambda frame: frame.set_index(list(frame.columns[:2])),
    "other labels": lambda frame: frame.set_axis([5] * len(frame)),
}


@pytest.mark.parametrize("kind", DTYPES)
def test_a_frame_gives_the_game_of_its_file(kind, tmp_path):
    change = DTYPES[kind]
    TRIPS.to_csv(tmp_path / "trips.csv", index=False)
    assert ctg.pool(change(TRIPS)) == (game := ctg.pool(tmp_path / "trips.csv")) and game.capacity == 3
    trips, edges = (change(pd.read_csv(TOWN / name)) for name in ("trips.csv", "edges.csv"))
    assert (
        ctg.pool(trips, edges, capacity=2).costs
        == ctg.pool(TOWN / "trips.csv", TOWN / "edges.csv", capacity=2).costs
    )
    assert ctg.Game.from_frame(change(pd.read_csv(TABLES / "clean.csv"))) == ctg.load(TABLES / "clean.csv")


@pytest.mark.parametrize(
    "times",
    [
        {"time": TIMES.dt.tz_localize("UTC").dt.tz_convert("Europe/Amsterdam")},  # the clocks go forward here
        {"time": TIMES.astype("datetime64[ns]") + pd.Timedelta(1, "ns")},
        {"time": TIMES - TIMES[0]},
        {"time": TIMES.dt.time, "date": TIMES.dt.normalize()},
        {"time": pd.array([0, 40, 50], "UInt8")},
    ],
)
def test_times_of_any_type(times):
    assert ctg.pool(TRIPS.drop(columns="pickup_datetime").assign(**times)) == ctg.pool(TRIPS)


@pytest.mark.parametrize("kind", ["as read", "nullable", "arrow", "categories", "objects"])
@pytest.mark.parametrize("column", ["id", "pickup_datetime", "dropoff_lat"])
def test_a_gap_is_a_bad_row_with_its_label_and_column(kind, column):
    trips = DTYPES[kind](TRIPS.assign(**{column: TRIPS[column].where(TRIPS.id != 8)})).set_axis([10, 20, 30])
    before = trips.copy()
    with pytest.raises(ctg.InputError, match=f"^the trips, row 20, column '{column}': .*1 of 3 trips"):
        ctg.pool(trips)
    with pytest.warns(ctg.DataWarning, match="left out 1 of 3 trips.*row 20"):
        assert ctg.pool(trips, skip_bad_rows=True) == ctg.pool(TRIPS.drop(1))
    assert trips.equals(before)


def test_a_graph_gives_the_game_of_its_graphml(data):
    folder = data / "nootdorp"
    graph = nx.read_graphml(folder / "streets.graphml", node_type=int, force_multigraph=True)
    for values in [*graph.nodes.values(), *graph.edges.values()]:  # OSMnx keeps numbers, and saves text
        values.update({name: float(values[name]) for name in values.keys() & {"x", "y", "length"}})
    game = ctg.pool(folder / "trips.csv", folder / "streets.graphml", capacity=2)
    assert ctg.pool(pd.read_csv(folder / "trips-by-position.csv"), graph, capacity=2) == game
    edges = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key").set_index(["u", "v", "key"])
    assert ctg.pool(folder / "trips.csv", edges, capacity=2).costs == game.costs and not game.warnings()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_kind_of_graph_with_any_nodes(kind):
    graph = kind([((0, 0), (0, 1), {"length": np.float64(800), "source": "survey", "highway": ["primary"]})])
    trips = pd.DataFrame({"a": [(0, 0), (0, 1)], "b": [(0, 1), (0, 0)], "time": [0, 9]})
    game = ctg.pool(trips, graph, columns={"origin": "a", "destination": "b"}, skip_bad_rows=True)
    assert list(game.costs.values()) == [Fraction("2.05")] * (1 if graph.is_directed() else 2)


def test_a_matrix_with_its_origins_as_index_or_as_first_column():
    trips = pd.DataFrame({"origin": [1], "destination": [2], "time": [0]})
    matrix = pd.DataFrame([[0, 800], [np.nan, 0]], [1, 2], [1, 2])
    for frame in (matrix, matrix.reset_index()):
        assert ctg.pool(trips, matrix=frame).cost("1") == Fraction("2.05")


def costs(groups, costs, **others):
    return ctg.Game.from_frame(pd.DataFrame({"Coalition": groups, "Cost": costs, **others}))


def streets(**others):
    return ctg.pool(pd.DataFrame({"o": [1], "d": [2], "time": [0]}), **others)


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda: costs(["A", "B"], [1, "x"]), "row 1, column 'Cost': 'x' is not a number"),
        (lambda: costs(["A", "B"], [1, None]), "row 1, column 'Cost': the group {B} has no cost"),
        (lambda: costs(["A", "B"], [np.inf, 1]), "row 0, column 'Cost'"),
        (lambda: costs(["A", "A B"], [1, 2]), "row 1, column 'Coalition': traveller B has no solo cost"),
        (lambda: costs(["A", "A"], [1, 2]), "(see also row 0)"),
        (lambda: costs(["A"], [1], shares=[[1, 2]]), "row 0, column 'shares'"),
        (lambda: costs([{"A"}, {"B"}, {"B", "A"}], [1, 1, 3], shares=[1, 1, [1, 2]]), "a set has no order"),
        (lambda: ctg.Game.from_frame(TRIPS), "found no header with the columns group, cost"),
        (
            lambda: streets(network=pd.DataFrame({"u": [1], "v": [2], "dist": [-1]})),
            "streets, row 0, column 'dist'",
        ),
        (lambda: streets(network=nx.DiGraph([(1, 2, {"weight": 5})])), "graph, edge (1, 2): the street"),
        (lambda: streets(network=nx.DiGraph([(1, "1")])), "two nodes have one name"),
        (
            lambda: streets(matrix=pd.DataFrame([[0, -8], [8, 0]], [1, 2], [1, 2])),
            "matrix, row 1, column '2'",
        ),
        (lambda: ctg.load({"A": ["B"], "B": ["C"]}), "key 'B': B lists C, who has no list"),
        (lambda: ctg.load({"A": {"B", "C"}, "B": [], "C": []}), "a set has no order"),
        (lambda: ctg.load({1: [], "1": []}), "given twice"),
        (lambda: ctg.Roommates.of({1: [], "1": []}), "1 has two lists"),
        (lambda: ctg.Roommates.of({"A": {"C": 2, "B": 1}, "B": [], "C": []}), "not a dict"),
    ],
)
def test_an_error_names_the_row_and_the_column(read, message):
    with pytest.raises(ctg.InputError) as caught:
        read()
    assert message in str(caught.value)


def test_cells_may_hold_lists_and_exact_numbers():
    groups, paid = [["Ann Lee"], {2}, ("Ann Lee", 2)], [None, None, np.array([1.234, 2])]
    game = costs(groups, [Fraction(1, 3), Decimal("2.5"), 3.234], shares=paid)
    assert game == ctg.Game.from_shares({("Ann Lee",): ["1/3"], "2": [2.5], ("Ann Lee", 2): [1.234, 2]})


def test_lists_and_costs_come_from_a_dictionary():
    lists = {1: (2, {3, 4}), 2: np.array([1]), 3: [1], 4: [1]}
    assert ctg.load(lists) == ctg.Roommates.of(lists).game() == ctg.loads("1: 2 {3 4}\n2: 1\n3: 1\n4: 1")
    assert ctg.load(pd.DataFrame({"name": list(lists), "preferences": list(lists.values())})) == ctg.load(
        lists
    )
    assert ctg.load({1: 2, 2: 2.5, (1, 2): Fraction(10, 3)}) == ctg.loads("group,cost\n1,2\n2,2.5\n1 2,10/3")


def test_python_gets_the_warnings_of_the_command_line(ctg, tmp_path):
    from ctgtheory import DataWarning, Game, load, loads, pool

    (tmp_path / "game.csv").write_text(text := "group,cost\nA,5\nB,2\nC,2\nA B C,4\n")
    (tmp_path / "alone.csv").write_text("group,cost\nA,5\nB,2\n")
    TRIPS.assign(trip_distance=90).to_csv("trips.csv", index=False)
    for words, read in [
        ("convert game.csv", lambda: load("game.csv")),
        ("convert game.csv", lambda: loads(text)),
        ("convert game.csv", lambda: Game.from_frame(pd.read_csv("game.csv"))),
        ("convert alone.csv", lambda: load({"A": 5, "B": 2})),
        ("pool trips.csv", lambda: pool(pd.read_csv("trips.csv"))),
    ]:
        with warnings.catch_warnings(action="error"):
            printed = ctg(*words.split()).err
        with pytest.warns(DataWarning) as caught:
            read()
        assert "".join(f"warning: {one.message}\n" for one in caught) == printed[printed.index("warning") :]
        assert {one.filename for one in caught} == {__file__}


@pytest.mark.parametrize("index", [None, 0])
def test_exmas_rides_and_requests(index):
    folder = ROOT / "examples" / "exmas"
    rides, requests = (pd.read_csv(folder / name, index_col=index) for name in ("rides.csv", "requests.csv"))
    rides = rides.assign(times=rides.times.map(json.loads), indexes_orig=rides.indexes_orig.map(json.loads))
    assert ctg.Game.from_frame(rides, requests=requests) == ctg.load(folder)


def test_text_is_one_partner_or_else_a_list_of_letters():
    lists = ctg.Roommates.of({"A": "BC", "B": "Al", "C": "", "Al": "B"}).lists
    assert (lists["A"], lists["B"]) == ((("B",), ("C",)), (("Al",),))
