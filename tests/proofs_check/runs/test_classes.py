"""Classes of lists, counted and decided, against a naive enumeration that shares no code with either."""

import operator
import random
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx
import pytest

import ctgtheory as ctg
from proofs_check import Running, census
from proofs_check.classes import deciding, moves
from proofs_check.classes.formula import Formula
from proofs_check.classes.reading import as_class
from proofs_check.runs import census_namings, profiles
from tests import naive


def all_lists(me, travellers):
    others = [other for other in range(1, travellers + 1) if other != me]
    return [order for length in range(travellers) for order in permutations(others, length)]


def games_of(allows, travellers):
    everyone = range(1, travellers + 1)
    own = {
        me: [order for order in all_lists(me, travellers) if allows(me, order, travellers)] for me in everyone
    }
    pairs = list(combinations(everyone, 2))
    for is_edge in product([False, True], repeat=len(pairs)):
        edges = [pair for pair, chosen in zip(pairs, is_edge, strict=True) if chosen]
        neighbours = {me: {i for pair in edges if me in pair for i in pair} - {me} for me in everyone}
        yield from product(*([order for order in own[me] if set(order) == neighbours[me]] for me in everyone))


def as_game(lists):
    return ctg.Roommates.of(dict(enumerate(lists, 1))).game()


@cache
def lacks(notion, lists):
    game = as_game(lists)
    pays = {key: int(share) for key, share in naive.share_table(game, "given").items()}
    return not any(naive.is_equilibrium(game, pays, matching, notion) for matching in naive.matchings(game))


def as_numbers(roommates):
    return tuple(tuple(map(int, own)) for own in roommates.ties_broken().values())


def random_class(seed):
    """A few lists for each traveller. Some are taken from whole games, so that the class is seldom empty."""
    chance = random.Random(seed)
    travellers = (3, 4, 5, 5)[seed % 4]
    allowed = {me: set(chance.sample(all_lists(me, travellers), 3)) for me in range(1, travellers + 1)}
    for _ in range(seed % 3):
        graph = nx.gnp_random_graph(travellers, 0.7, chance)
        for node, _ in product(graph, range(2)):
            allowed[node + 1].add(
                tuple(chance.sample([other + 1 for other in graph[node]], len(graph[node])))
            )
    return travellers, lambda me, partners, _: partners in allowed[me]


def is_top_of(orders, partners):
    return any(order[: len(partners)] == partners for order in orders)


def has_no_valley(order):
    place = [order.index(point) for point in sorted(order)]
    return not any(left < middle > right for left, middle, right in combinations(place, 3))


@cache
def single_peaked(me, partners, travellers):
    complete = permutations(set(range(1, travellers + 1)) - {me})
    return is_top_of(filter(has_no_valley, complete), partners)


@cache
def narcissistic(me, partners, travellers):
    return is_top_of(filter(has_no_valley, permutations(range(1, travellers + 1))), (me, *partners))


def check_decision(result, games, failing):
    """`failing` are those games of the class that have no equilibrium."""
    if failing:
        found = as_numbers(result.counterexample)
        assert result.verdict == "refuted" and found in failing and result.has_fewest_pairs
        assert sum(map(len, found)) == min(sum(map(len, game)) for game in failing)
    else:
        assert result.verdict == ("proved" if games else "unknown")


def check_against_enumeration(travellers, lists, allows, notions=("RSIE", "TSE")):
    games = list(games_of(allows, travellers))
    counted = census(travellers, lists=lists)
    assert counted.games == len(games)
    assert counted.without == {
        notion: sum(lacks(notion, game) for game in games) for notion in ("RSIE", "TSE")
    }
    assert counted.complete_lists.games == sum(
        all(len(own) == travellers - 1 for own in game) for game in games
    )
    assert all(as_numbers(game) in games and lacks("RSIE", as_numbers(game)) for game in counted.minimal)

    decided = census(travellers, lists=lists, decide=True, notions=notions)
    assert decided.is_empty == (not games)
    for notion in notions:
        failing = [game for game in games if lacks(notion, game)]
        check_decision(decided[notion], games, failing)
    return {(result.notion.name, result.verdict) for result in decided}


def test_counts_and_decisions_agree_with_enumeration_on_random_classes():
    seen = set()
    for seed in range(24):
        travellers, allows = random_class(seed)
        other_notion = naive.COMBINED[seed % len(naive.COMBINED)]
        seen |= check_against_enumeration(travellers, allows, allows, ("RSIE", "TSE", other_notion))
    assert set(product(["RSIE", "TSE"], ["proved", "refuted", "unknown"])) <= seen


@pytest.mark.parametrize(
    ("travellers", "name", "allows"),
    [
        (1, "complete", lambda *_: True),
        (2, "at-most-0", lambda me, partners, _: not partners),
        (3, "complete", lambda me, partners, _: len(partners) == 2),
        (4, "at-most-2", lambda me, partners, _: len(partners) <= 2),
        (4, "complete+at-most-2", lambda *_: False),
        (4, "single-peaked", single_peaked),
        (5, "narcissistic", narcissistic),
        (5, "Single-Peaked + at-most-2", lambda me, own, n: len(own) <= 2 and single_peaked(me, own, n)),
    ],
)
def test_the_built_in_classes_are_what_their_names_say(travellers, name, allows):
    check_against_enumeration(travellers, name, allows)


def test_a_built_in_class_combines_with_a_function():
    def not_next(me, partners, travellers):
        return partners[:1] != (me + 1,)

    check_against_enumeration(
        4, ["single-peaked", not_next], lambda *own: not_next(*own) and single_peaked(*own)
    )


@pytest.mark.parametrize("travellers", [3, 4, 7, 10, 15])
def test_the_complete_single_peaked_lists_of_the_note_fail_at_every_size(travellers):
    everyone = range(1, travellers + 1)
    next_first = {me: [*range(me + 1, travellers + 1), *range(me - 1, 0, -1)] for me in everyone}
    next_first[travellers].reverse()
    three_in_a_ring = {me: [other for other in everyone if other != me] for me in everyone}
    three_in_a_ring[2][:2] = [3, 1]
    for lists, notion, exists in [(next_first, "RSIE", travellers % 2 == 0), (three_in_a_ring, "TSE", False)]:
        game = ctg.Roommates.of(lists)
        assert as_class(travellers, "complete+single-peaked").contains(game)
        assert bool(ctg.exists(game, notion)) == exists


def test_the_class_of_all_lists_gives_the_whole_census():
    assert census(4, lists=lambda *_: True, dynamics=True) == census(4, lists="all", dynamics=True)
    assert census(4, lists="at-most-3") == census(4)


def test_two_halves_add_up_however_they_are_cut_into_chunks(monkeypatch):
    def half(is_ascending):
        return lambda me, own, _: me != 2 or (list(own) == sorted(own)) == is_ascending

    whole = census(4, dynamics=True)
    monkeypatch.setattr(profiles, "_MOST_BITS", 6)
    try:
        first, second = (census(4, lists=half(is_ascending), dynamics=True) for is_ascending in (True, False))
    finally:
        census_namings.namings.cache_clear()
    for counts in ("without", "dynamics"):
        for key, count in getattr(whole, counts).items():
            assert getattr(first, counts)[key] + getattr(second, counts)[key] == count


def test_a_log_is_tied_to_the_lists_of_its_class(tmp_path):
    how = Running(log=tmp_path / "log")
    found = census(4, how, lists=lambda me, own, _: me + 1 not in own[:1])
    assert found == census(4, how, lists=lambda me, own, _: own[:1] != (me + 1,))
    for other in (None, lambda me, own, _: me + 2 not in own[:1]):
        with pytest.raises(ctg.InputError, match="this log has lists"):
            census(4, how, lists=other)


def test_workers_count_a_class_without_its_function():
    def not_next(me, partners, travellers):
        return me + 1 not in partners[:1]

    assert census(4, Running(jobs=2), lists=not_next) == census(4, lists=not_next)


def test_the_theorems_on_graphs_agree_with_sat_and_with_counts():
    seen = set()
    for graph in nx.graph_atlas_g()[1:53]:  # those of up to five travellers
        by_theorem = census(graph=graph, decide=True)
        by_sat = census(graph=graph, lists="at-most-9", decide=True)
        for first, second in zip(by_theorem, by_sat, strict=True):
            assert (first.method, second.method, first.verdict) == ("theorem", "sat", second.verdict)
            seen.add((first.notion.name, first.verdict))
    assert len(seen) == 4
    assert census(graph=nx.cycle_graph("ABCDE")).without == {"RSIE": 2, "TSE": 2}


def test_a_large_graph_is_decided():
    assert census(graph=nx.grid_2d_graph(21, 21), decide=True)
    odd = nx.random_regular_graph(6, 501, seed=0)
    for result in census(graph=odd, decide=True):
        lists = result.counterexample.ties_broken()
        assert result.verdict == "refuted" and nx.utils.edges_equal(
            nx.relabel_nodes(nx.Graph(lists), int).edges, odd.edges
        )


def joins(groups):
    for group in groups:
        for mover, host in permutations(group, 2):
            yield ctg.Move(forms=[group], hosts=[(host,)], gain=[mover], agree=[host])


def joins_in_sparse_games(groups):
    return joins(groups) if sum(len(group) == 2 for group in groups) <= 2 else []


def joins_in_dense_games(groups):
    return joins(groups) if sum(len(group) == 2 for group in groups) == 5 else []


def test_a_notion_that_looks_at_the_whole_game_is_asked_about_each_graph():
    found = census(
        5, lists="at-most-2", decide=True, notions=[joins, joins_in_sparse_games, joins_in_dense_games]
    )
    assert [result.verdict for result in found] == ["refuted", "proved", "refuted"]
    pairs = [len(found[notion].counterexample.game().groups) - 5 for notion in (joins, joins_in_dense_games)]
    assert pairs == [3, 5]


def test_a_weak_gain_blocks_even_where_nothing_changes():
    @ctg.per_group
    def restless(group):
        yield ctg.Move(forms=[group], gain=group, better=operator.le)

    (result,) = census(3, lists="at-most-1", decide=True, notions=restless)
    assert result.verdict == "refuted" and not any(result.counterexample.lists.values())


def test_what_cannot_be_decided_is_refused(monkeypatch):
    monkeypatch.setattr(moves, "MOST_GRAPHS", 10)
    with pytest.raises(ctg.LimitError, match="per_group"):
        census(4, decide=True, notions=joins)
    for travellers, lists in [(12, None), (1000, "complete"), (10, lambda *_: 1 / 0)]:
        with pytest.raises(ctg.LimitError):
            census(travellers, lists=lists, decide=True)
    with pytest.raises(ctg.LimitError, match="decide=True"):
        census(7, lists=lambda *_: 1 / 0)


def test_a_notion_that_draws_random_numbers_is_not_proved():
    def seldom(groups):
        return joins(groups) if random.random() < 1e-12 else []

    (result,) = census(3, decide=True, notions=seldom)
    assert result.verdict == "unknown" and "random" in result.reason


def test_a_time_out_is_unknown():
    found = census(5, Running(timeout=0), lists="narcissistic", decide=True)
    assert {result.verdict for result in found} == {"unknown"} and not found and not found.is_empty


def test_a_wrong_formula_gives_a_fault_and_no_verdict(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Formula, "block_every_matching", lambda *_: None)
        with pytest.raises(ctg.ToolkitFault, match="it has an RSIE"):
            census(3, lists="narcissistic", decide=True)
    monkeypatch.setattr(Formula, "_require_the_right_peak", lambda *_: None)
    monkeypatch.setattr(deciding, "has_a_game", lambda *_: True)
    with pytest.raises(ctg.ToolkitFault, match="not a game of the class"):
        census(3, lists="narcissistic", decide=True)
