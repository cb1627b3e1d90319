"""The search for routes, against one that tries every order of stops and every starting second."""

import hashlib
import random
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations, pairwise, permutations, product
from operator import add, le, mul

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.files import game_text
from ctgtheory.games.groups import in_order, one_fewer
from ctgtheory.pooling import shareable_groups, stop_orders, window
from ctgtheory.pooling.routes import NO_PATH, RideRates, Route, RoutePricer, Trip
from ctgtheory.pooling.shareable_groups import STARTS, RideSearch
from ctgtheory.pooling.streets import Network, Street, tabled_legs
from ctgtheory.support import limits

USUAL = RideRates()
SAME = {}  # nobody has rates of her own


def searched(
    trips, legs, capacity=4, detour="0.28", wait=150, start="best", rates=USUAL, early=None, own=SAME
):
    """Each group's cheapest route. `legs` has the seconds and the metres between two places."""

    def rows(places):
        return (np.array([legs.get((a, b), (0, 0)) for b in places]).T for a in places)

    pricer, groups = RoutePricer(rates, own_rates=own), set()
    rule = capacity, float(detour), wait, start, rates
    search = RideSearch(
        trips, lambda places: tabled_legs(places, rows, {}), *rule, early=early, own_rates=own
    )
    for route in search.routes():
        pricer.offer(route)
        groups.add(route.group)
    return {group: pricer.cheapest_route(group) for group in groups}


def naive_routes(group, trip, legs, detour, wait, early, start, wait_value):
    def drive(places):
        seconds, metres = zip((0, 0), *(legs.get(leg, (0, 0)) for leg in pairwise(places)), strict=True)
        return list(accumulate(seconds)), sum(metres)

    longest = [
        drive([trip[i].origin, trip[i].destination])[0][1] * (1 + Fraction(detour)) // 1 for i in group
    ]
    for ups in permutations(group):
        origins = [trip[i].origin for i in ups]
        wanted = [trip[i].asked - drive(origins)[0][ups.index(i)] for i in group]
        if max(wanted) - min(wanted) > NO_PATH / 2:
            continue
        seconds = range(min(wanted) - early, max(wanted) + wait + 1)
        starts = [tuple(second - time for time in wanted) for second in seconds]
        starts.sort(key=lambda waits: sum(map(abs, waits)))
        if start == "earliest":
            starts = starts[:1]
        elif any(wait_value(i) != wait_value(group[0]) for i in group):
            starts.sort(key=lambda waits: (sum(map(mul, map(wait_value, group), map(abs, waits))), waits))
        starts = [waits for waits in starts if -early <= min(waits) and max(waits) <= wait]
        for downs in permutations(group) if starts else ():
            clock, metres = drive(origins + [trip[i].destination for i in downs])
            aboard = tuple(clock[len(group) + downs.index(i)] - clock[ups.index(i)] for i in group)
            for waits in starts:
                if all(map(le, map(add, map(abs, waits), aboard), longest)):
                    yield Route(group, aboard, waits, clock[-1], metres, ups, downs)
                    break


def naive(trips, legs, capacity, detour, wait, start, rates, early=None, own=SAME):
    def rate(name, traveller):
        return own[name][traveller] if name in own else Fraction(getattr(rates, name))

    def cost(route):
        waited = tuple(map(abs, route.waits))
        hours = sum(
            rate("time_value", i) * aboard + rate("wait_value", i) * seconds
            for i, aboard, seconds in zip(route.group, route.on_board, waited, strict=True)
        )
        price = hours / 3600 + Fraction(rates.km_cost) * route.metres / 1000
        return price, route._replace(waits=waited), route.waits

    rule = detour, wait, wait if early is None else early, start, partial(rate, "wait_value")
    trip, found = {t.name: t for t in trips}, {}
    for group in (g for size in range(1, capacity + 1) for g in combinations(in_order(trip), size)):
        is_candidate = all(part in found for part in one_fewer(group))
        if is_candidate and (routes := list(naive_routes(group, trip, legs, *rule))):
            found[group] = min(routes, key=cost)
    return found


def drawn_case(chance, count):
    """Few places and small numbers, for many ties. A way round may be quicker than the leg, or the only way."""
    near, far = "abc"[: chance.randint(1, 3)], "xyz"[: chance.randint(1, 3)]
    legs = {}
    for a, b in permutations(near + far, 2):
        seconds = chance.choice([0, 1, 2, 3, 5, NO_PATH] if (a in near) == (b in near) else [4, 8, 9, 12, 20])
        legs[a, b] = seconds, chance.choice([0, 10, 10, 30])
    names = chance.sample(["1", "2", "9", "10", "11", "a", "B"], count)
    trips = [Trip(name, chance.choice(near), chance.choice(far), chance.randint(0, 8)) for name in names]
    if chance.random() < 0.3:
        trips[0] = Trip(names[0], trips[0].destination, trips[0].origin, chance.randint(0, 40))
    return trips, legs


@given(
    st.randoms(use_true_random=True),
    st.sampled_from(["0.25", "0.5", "2"]),
    st.sampled_from([0, 2, 3, 6]),
    st.sampled_from(
        [USUAL, USUAL, RideRates(0, 0, 0), RideRates(0, 90), RideRates(-9), RideRates(km_cost="1e300")]
    ),
    st.booleans(),
)
@settings(max_examples=40)
@pytest.mark.parametrize("start", STARTS)
def test_routes_agree_with_a_naive_search(start, chance, detour, wait, rates, is_in_small_steps):
    trips, legs = drawn_case(chance, 5)
    with pytest.MonkeyPatch.context() as patch:
        if is_in_small_steps:
            for name in ("_GROUPS_AT_ONCE", "_BATCHES_AT_ONCE", "_JOINS_AT_ONCE"):
                patch.setattr(window, name, 2)
            for name in ("_TRIPS_AT_ONCE", "_ROUTES_HELD"):
                patch.setattr(shareable_groups, name, 2)
            patch.setattr(stop_orders, "_ROUTES_AT_ONCE", 9)
        rule = 4, detour, wait, start, rates
        assert searched(trips, legs, *rule) == naive(trips, legs, *rule)


@given(
    st.randoms(use_true_random=True),
    st.sampled_from([0, 3, 6]),
    st.sampled_from([0, 1, 6, 9]),
    st.sampled_from([[0, 9], [1, 2, 3], [0, 1, 40, 900], [1, 1 + Fraction(1, 10**25), 2]]),
    st.sampled_from([["time_value"], ["wait_value"], ["time_value", "wait_value"]]),
)
@settings(max_examples=40)
@pytest.mark.parametrize("start", STARTS)
def test_own_rates_and_an_early_limit_agree_with_a_naive_search(
    start, chance, wait, early, values, differing
):
    trips, legs = drawn_case(chance, 5)
    own = {name: {trip.name: Fraction(chance.choice(values)) for trip in trips} for name in differing}
    rule = 4, "1", wait, start, RideRates(**dict.fromkeys(differing, "column")), early, own
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shareable_groups, "_TRIPS_AT_ONCE", 2)
        assert searched(trips, legs, *rule) == naive(trips, legs, *rule)


def test_the_traveller_who_minds_waiting_most_is_picked_up_on_time():
    trips, legs = [Trip("A", "a", "b", 0), Trip("B", "a", "b", 100)], {("a", "b"): (1000, 8000)}
    rates = RideRates(wait_value="column")
    for hurried, waits in (("A", (0, -100)), ("B", (100, 0))):
        own = {"wait_value": {"A": Fraction(5), "B": Fraction(5), hurried: Fraction(50)}}
        assert searched(trips, legs, rates=rates, own=own)["A", "B"].waits == waits
    assert searched(trips, legs, early=0)["A", "B"].waits == (100, 0)


def test_five_in_a_vehicle_agree_with_a_naive_search():
    trips, legs = drawn_case(random.Random(44), 5)
    rule = 5, "1", 4, "best", USUAL
    found = searched(trips, legs, *rule)
    assert max(map(len, found)) == 5 and found == naive(trips, legs, *rule)


def test_the_best_start_need_not_be_the_earliest():
    trips, legs = [Trip("A", "a", "b", 0), Trip("B", "a", "b", 200)], {("a", "b"): (1000, 8000)}
    assert searched(trips, legs)["A", "B"].waits == (50, -150)
    assert ("A", "B") not in searched(trips, legs, start="earliest")


def test_a_detour_may_be_used_to_its_last_second():
    trips = [Trip("A", "a", "b", 0), Trip("B", "a", "b", 30)]
    assert searched(trips, {("a", "b"): (100, 800)}, detour="0.15")["A", "B"].waits == (15, -15)


@pytest.mark.parametrize("start", STARTS)
def test_no_detour_makes_a_path_where_there_is_none(start):
    legs = dict.fromkeys(permutations("abxy", 2), (NO_PATH, NO_PATH)) | {
        ("a", "x"): (9, 9),
        ("b", "y"): (9, 9),
    }
    trips = [Trip("A", "a", "x", 0), Trip("B", "b", "y", 0)]
    assert len(searched(trips, legs, detour=9e8, wait=9e8, start=start)) == 2


@pytest.mark.parametrize(("limit", "exactly"), [("GROUPS", 8 + 28 + 56), ("SUBSETS", 16 + 4 * 28 + 8 * 56)])
def test_a_crowd_is_refused_only_past_a_limit(monkeypatch, limit, exactly):
    trips, legs = [Trip(str(n), "a", "b", n) for n in range(8)], {("a", "b"): (900, 7200)}
    monkeypatch.setattr(limits, limit, exactly)
    assert len(searched(trips, legs, capacity=3)) == 8 + 28 + 56
    monkeypatch.setattr(limits, limit, exactly - 1)
    monkeypatch.setattr(stop_orders.StopOrders, "cheapest", None)  # the refusal comes before any pricing
    with pytest.raises(ctg.InputError, match=f"{exactly - 1} {limit.lower()}.*capacity=, wait= or detour="):
        searched(trips, legs, capacity=3)


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ({"travellers": 120, "minutes": 1, "seed": 7}, "7e5133fb91e9"),
        ({"travellers": 700, "wait": 40.5, "detour": 0.15, "rates": RideRates(speed="12.5")}, "ec85c72942a5"),
        ({"travellers": 7, "capacity": 5, "minutes": 0, "detour": 3, "wait": 2000}, "46e8cb213893"),
    ],
)
def test_a_seed_gives_the_city_of_the_second_release(options, digest):
    text = game_text(ctg.random_city(**options), "csv")
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest


def test_a_city_may_take_the_best_start(ctg):
    usual, earliest, best = (
        ctg("generate", "city", "--travellers", 60, *start).out
        for start in ([], ["--start", "earliest"], ["--start", "best"])
    )
    groups = [{line.split(",")[0] for line in text.splitlines()} for text in (earliest, best)]
    assert usual == earliest and groups[0] < groups[1]
    assert "does not apply" in ctg("generate", "game", "--start", "best").err


def test_an_unknown_start_is_refused():
    with pytest.raises(ctg.InputError, match="unknown start 'latest'"):
        ctg.random_city(5, start="latest")


def network(streets, stops=""):
    """Nodes a, b, c, ... lie 111 m apart on the equator."""
    positions = {node: (n / 1000, 0) for n, node in enumerate("abcdefghijklmnopqrstuvwxyz")}
    return Network([Street(a, b, 0, 0) for a, b in streets.split()], positions, True, frozenset(stops))


@pytest.mark.parametrize(
    ("streets", "stops", "trip", "nodes"),
    [
        ("bz zb ba", "", "az", "bz"),  # a dead end
        ("bz zb ab", "", "za", "zb"),  # no way in
        ("cy yz zc cb ab ba", "", "az", "cz"),  # a pocket behind a one-way street
        ("cy yz zc ab ba", "", "az", "cz"),  # an island
        ("xy yz zx ac ca", "", "ac", "ac"),  # another town
        ("cz zc cb bc ba ab", "b", "az", "bz"),  # a stop, and a node behind it
        ("am mz", "", "az", "az"),  # one-way streets only
    ],
)
def test_a_trip_is_snapped_to_nodes_that_a_vehicle_can_leave_and_come_back_to(streets, stops, trip, nodes):
    town = network(streets, stops)
    nearest = town.nearest_nodes([town.positions[end] for end in trip], 500)
    assert "".join(node for node, _ in nearest) == nodes
    assert [round(metres / 111.2) for _, metres in nearest] == [
        abs(ord(a) - ord(b)) for a, b in zip(trip, nodes, strict=True)
    ]


def test_a_trip_between_two_towns_is_far_from_the_larger():
    town = network("xy yz zx ac ca")
    (node, metres), _ = town.nearest_nodes([town.positions["a"], town.positions["z"]], 500)
    assert node == "x" and metres > 500


@given(
    st.sets(st.text("abcdefghij", min_size=2, max_size=2), min_size=1, max_size=14),
    st.sets(st.sampled_from("abc")),
)
@settings(max_examples=15)
def test_a_trip_can_be_driven_if_it_has_a_quickest_path(streets, stops):
    town = network(" ".join(sorted(streets)), stops)
    legs = town.legs_among(town.nodes)
    for (a, start), (b, end) in product(town.nodes.items(), repeat=2):
        assert town.can_drive(a, b) == (legs(start, end)[0] < NO_PATH)
