"""A file, a DataFrame and a graph with the same content give the same game, or are all refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg

NODES = st.integers(1, 4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("one-way-in")


def outcome(read, *arguments, **options):
    try:
        return read(*arguments, **options)
    except ctg.InputError:
        return "refused"


def saved(frame, path, *, index=False):
    frame.to_csv(path, index=index)
    return path


def with_empty_rows(data, records):
    """The records as a frame, with rows between them that have nothing in any cell."""
    for _ in range(data.draw(st.integers(0, 2))):
        empty = dict.fromkeys(records[0], data.draw(st.sampled_from([None, ""])))
        records.insert(data.draw(st.integers(1, len(records))), empty)
    return pd.DataFrame(records)


STREETS = st.fixed_dictionaries(
    {"u": NODES, "v": NODES, "length": st.sampled_from([300, 500.5, 1.234])},
    optional={
        "travel_time": st.sampled_from([20, 90.5]),
        "oneway": st.sampled_from([True, False, "yes", "no", -1]),
        "access": st.sampled_from(["no", "yes", "private"]),
        "motorcar": st.sampled_from(["no", "yes"]),
        "highway": st.sampled_from(["residential", "platform"]),
    },
)
EVERY_TRIP = pd.DataFrame([(a, b, 0) for a in range(1, 5) for b in range(1, 5)], columns=["o", "d", "time"])


@settings(max_examples=40)
@given(st.lists(STREETS, min_size=1, max_size=7), st.data())
def test_streets(folder, streets, data):
    graph = nx.MultiDiGraph()
    for street in streets:
        graph.add_edge(street["u"], street["v"], **{k: v for k, v in street.items() if k not in ("u", "v")})
    as_text = nx.MultiDiGraph()  # as OSMnx saves a graph
    as_text.add_edges_from((u, v, {k: str(x) for k, x in d.items()}) for u, v, d in graph.edges(data=True))
    nx.write_graphml(as_text, folder / "streets.graphml")
    frame = with_empty_rows(data, streets)
    ways_in = [frame, frame.set_index(["u", "v"]), graph, folder / "streets.graphml"]
    expected, *others = (
        outcome(ctg.pool, EVERY_TRIP, network, capacity=1, skip_bad_rows=True)
        for network in [saved(frame, folder / "streets.csv"), *ways_in]
    )
    assert others == [expected] * len(ways_in)


TRIPS = st.fixed_dictionaries(
    {
        "time": st.sampled_from(["08:00:00", "08:00:40", "8:30 AM", None]),
        "date": st.sampled_from(["2024-05-06", "2024-05-07"]),
        "origin_lon": st.sampled_from([4.35, 4.351, None]),
        "origin_lat": st.sampled_from([52, 52.001]),
        "destination_lon": st.just(4.4),
        "destination_lat": st.just(52.02),
    }
)


@settings(max_examples=25)
@given(st.lists(TRIPS, min_size=1, max_size=4), st.booleans(), st.data())
def test_trips(folder, trips, skip_bad_rows, data):
    frame = with_empty_rows(data, [{"id": 10 + n, **trip} for n, trip in enumerate(trips)])
    expected, *others = (
        outcome(ctg.pool, table, skip_bad_rows=skip_bad_rows)
        for table in [saved(frame, folder / "trips.csv"), frame, frame.set_index("id")]
    )
    assert others == [expected] * 2


@settings(max_examples=30)
@given(st.data())
def test_lists(folder, data):
    records, lists = [], {}
    for name in "ABC":
        others = [other for other in "ABC" if other != name]
        lists[name] = data.draw(st.lists(st.sampled_from(others), unique=True))
        first, second, *_ = [*lists[name], None, None]
        records.append({"name": name, "first": first, "second": second})
    frame = with_empty_rows(data, records)
    ways_in = [frame, frame.set_index("name"), saved(frame, folder / "lists.csv")]
    games = [outcome(ctg.load, table) for table in ways_in]
    games += [outcome(ctg.loads, frame.to_json(orient=layout)) for layout in ("columns", "records", "split")]
    assert games == [ctg.load(lists)] * len(games)


@settings(max_examples=25)
@given(st.data())
def test_costs(folder, data):
    groups = ["A", "B", "C", *data.draw(st.lists(st.sampled_from(["A B", "C B", "A B C"]), unique=True))]
    amounts = st.sampled_from([4, 7.5, 1.234])
    records = []
    for group in groups:
        income = None if " " in group else data.draw(amounts)
        records.append(
            {"group": group, "cost": data.draw(amounts), "income (2023)": income, "income (2024)": 1}
        )
    frame = with_empty_rows(data, records)
    costs = {(): 0} | {record["group"]: record["cost"] for record in records if record["group"]}
    expected = ctg.load(saved(frame, folder / "costs.csv"))
    assert expected.costs == ctg.Game.from_costs(costs).costs == ctg.load(costs).costs
    assert set(expected.data) == {"income (2023)", "income (2024)"}
    games = [ctg.load(frame), ctg.load(frame.set_index("group")), ctg.load(frame.to_dict("list"))]
    games += [
        ctg.loads(frame.to_json(orient=layout))
        for layout in ("columns", "records", "split", "index", "table")
    ]
    assert [(game.costs, game.data["income (2023)"]) for game in games] == [
        (expected.costs, expected.data["income (2023)"])
    ] * len(games)


def test_a_directed_graph_whose_streets_say_that_they_are_two_way():
    ring = nx.DiGraph()
    ring.add_edges_from([(1, 2), (2, 3), (3, 1)], length=500, oneway=False)
    trips = pd.DataFrame({("asked", "at"): [0, 20], ("asked", "from"): [2, 2], ("asked", "to"): [1, 1]})
    columns = {"time": ("asked", "at"), "origin": ("asked", "from"), "destination": ("asked", "to")}
    assert ctg.pool(trips, ring, columns=columns).data["distance"] == {"1": 0.5, "2": 0.5}


def test_an_undirected_graph_needs_from_and_to_for_a_one_way_street():
    graph = nx.Graph(
        [(1, 2, {"length": 500, "oneway": True}), (1, 3, {"length": 900}), (2, 3, {"length": 900})]
    )
    trips = pd.DataFrame({"time": [0, 0], "origin": [1, 2], "destination": [2, 1]})
    with pytest.raises(ctg.InputError, match="lost their direction"):
        ctg.pool(trips, graph)
    graph.edges[1, 2].update({"from": 2, "to": 1})
    assert [float(km) for km in ctg.pool(trips, graph).data["distance"].values()] == [1.8, 0.5]


@pytest.mark.parametrize("lengths", [[1, 200], np.array([1, 200])])
def test_a_list_of_lengths_is_never_one_number(lengths):
    frame = pd.DataFrame({"u": [1], "v": [2], "length": [lengths]})
    for streets in (frame, nx.DiGraph([(1, 2, {"length": lengths})])):
        with pytest.raises(ctg.InputError, match="is a list: give its sum"):
            ctg.pool(EVERY_TRIP, streets)
