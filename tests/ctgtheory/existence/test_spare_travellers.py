import random

import networkx as nx
import pytest

import ctgtheory as ctg
from ctgtheory.existence.largest_matching import can_pair_up, largest_matching
from ctgtheory.existence.pairs import PairGame
from ctgtheory.existence.spare_travellers import lists_without_rsie, spare_neighbours
from tests import naive


def neighbours_of(graph, chance):
    """In a random order, since the search follows it."""
    travellers = chance.sample(list(graph), len(graph))
    return {str(i): [str(j) for j in chance.sample(list(graph[i]), len(graph[i]))] for i in travellers}


def most_pairs(graph):
    return len(nx.max_weight_matching(graph, maxcardinality=True))


def with_random_ties(neighbours, chance):
    """Riding alone may tie with the last partners."""
    lists = {}
    for traveller, own in neighbours.items():
        tiers = [[]]
        for entry in [*own, traveller]:
            if tiers[-1] and chance.random() < 0.7:
                tiers.append([])
            tiers[-1].append(entry)
        lists[traveller] = tiers
    return ctg.Roommates.of(lists)


def test_the_largest_matching_and_the_spare_travellers_agree_with_networkx():
    chance = random.Random(0)
    for seed in range(80):
        size = chance.randint(1, 24)
        neighbours = neighbours_of(nx.gnm_random_graph(size, chance.randint(size, 2 * size), seed), chance)
        graph, found = nx.Graph(neighbours), largest_matching(neighbours)
        assert all(found.partner[j] == i and j in graph[i] for i, j in found.partner.items())
        most = most_pairs(graph)
        assert len(found.partner) == 2 * most
        assert found.spare == {
            i for i in graph if most_pairs(graph.subgraph(set(graph) - {i}).copy()) == most
        }


def test_who_can_be_paired_agrees_with_a_weighted_matching():
    chance, answers = random.Random(1), set()
    for seed in range(150):
        neighbours = neighbours_of(nx.gnm_random_graph(11, 14, seed), chance)
        wanted, graph = set(chance.sample(sorted(neighbours), 8)), nx.Graph(neighbours)
        nx.set_edge_attributes(
            graph, {edge: len(wanted.intersection(edge)) for edge in graph.edges}, "weight"
        )
        paired = {i for pair in nx.max_weight_matching(graph) for i in pair}
        assert can_pair_up(wanted, neighbours) == (wanted <= paired)
        answers.add(wanted <= paired)
    assert answers == {True, False}


def test_both_directions_on_every_graph_of_up_to_seven_travellers():
    chance, always = random.Random(2), 0
    for graph in nx.graph_atlas_g()[1:]:
        neighbours = neighbours_of(graph, chance)
        spare = spare_neighbours(neighbours, largest_matching(neighbours))
        if spare is None:
            always += 1
            game = with_random_ties(neighbours, chance).game()
            pairs = PairGame(ctg.shares(game)).from_largest_matching()
            solos = {(i,) for i in game.travellers if not any(i in pair for pair in pairs)}
            pays = {(i, group): naive.share(game, "given", i, group) for group in game.groups for i in group}
            assert naive.is_equilibrium(game, pays, frozenset(pairs) | solos, "RSIE")
        else:
            lists = lists_without_rsie(neighbours, *spare)
            assert {i: sorted(own) for i, own in lists.items()} == {i: sorted(neighbours[i]) for i in lists}
            assert not naive.equilibria(ctg.Roommates.of(lists).game(), "given", "RSIE")
    assert always == 552


def test_first_choices_never_rule_out_an_rsie_that_exists():
    ruled_out = 0
    for seed in range(300):
        game = ctg.random_roommates(3 + seed % 5, 0.7, (0, 0.3)[seed % 2], seed).game()
        if not PairGame(ctg.shares(game)).can_pair_all_first_choices():
            ruled_out += 1
            assert not naive.equilibria(game, "given", "RSIE")
    assert ruled_out


@pytest.mark.parametrize(
    ("graph", "engine"),
    [
        (nx.complete_bipartite_graph(3, 5), "bipartite"),
        (nx.complete_graph(6), "perfect-matching"),
        (nx.complete_multipartite_graph(1, 1, 5), "largest-matching"),
    ],
)
def test_the_engine_is_named_for_the_graph(graph, engine):
    answer = ctg.exists(ctg.Roommates.of(neighbours_of(graph, random.Random(0))), "RSIE")
    assert (answer.verdict, answer.engine) == ("exists", engine)


def test_exists_sees_at_once_that_large_lists_as_built_have_no_rsie():
    neighbours = neighbours_of(nx.random_regular_graph(8, 401, seed=0), random.Random(0))
    lists = lists_without_rsie(neighbours, *spare_neighbours(neighbours, largest_matching(neighbours)))
    answer = ctg.exists(ctg.Roommates.of(lists), "RSIE")
    assert (answer.verdict, answer.engine) == ("none", "first-choices")
