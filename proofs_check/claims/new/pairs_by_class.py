"""Which graphs of acceptable pairs, and which classes of lists, always have an equilibrium."""

from __future__ import annotations

from functools import partial
from random import Random

import networkx as nx

from ctgtheory import RSIE, TNE, TSE, Notion, Roommates, shares, show_matching
from ctgtheory.existence.pairs import PairGame
from ctgtheory.games.matchings import with_the_rest_alone

from ...classes.graph_theorems import THEOREMS
from ...classes.list_class import Graph, ListClass
from ...classes.reading import as_graph
from ..cases import LISTS, are_few, triangle, triangle_with_tail
from ..checks import breaks_implication, lists_have, own_equilibria, with_and_without
from ..claim import Cases, Claim, Topic
from ..drawing import Sized, lists_of_partners

TOPIC = Topic(
    "Beyond the paper: graphs and classes of pairs",
    "The acceptable pairs form a graph. A traveller is spare if some largest matching of it leaves her out.",
    name="classes",
)


def claims() -> list[Claim]:
    """The two directions of the theorem on graphs, its companion for TSE, and narcissistic lists."""
    place = "paper_notes/pairs.md"
    return [
        Claim(
            "graph-always-RSIE",
            "If no two spare travellers are neighbours, there is an RSIE, whatever the lists.",
            place,
            "ties allowed",
            Cases(
                lists_of_partners(7).map(_without_spare_pairs),
                _algorithm_fails,
                [are_few, _has_no_spare_pair],
                lambda: [triangle_with_tail(), _path_of_three()],
                LISTS,
                false_variants={
                    "There is a TSE.": partial(_has_none, TSE),
                    "Every largest matching is an RSIE.": _largest_matching_is_no_rsie,
                },
            ),
        ),
        Claim(
            "graph-without-RSIE",
            "If two spare travellers are neighbours, some strict lists on the same graph have no RSIE.",
            place,
            "none",
            Cases(
                lists_of_partners(7).map(_cut_until_spare_pair),
                partial(_built_lists_fail, RSIE, RSIE),
                [are_few, _has_a_spare_pair],
                lambda: [triangle(), _triangle_with_long_tail()],
                LISTS,
                false_variants={
                    "No lists on that graph have an RSIE.": partial(_has_one, RSIE),
                    "Only the lists on the odd cycle matter.": _only_the_cycle_fails,
                },
            ),
        ),
        Claim(
            "graph-always-TSE",
            "Every choice of lists on a graph has a TSE exactly if the graph is bipartite.",
            place,
            "ties allowed",
            Cases(
                lists_of_partners(7),
                partial(_misjudges_bipartite, TSE),
                [are_few],
                lambda: [triangle_with_tail(), _path_of_three()],
                LISTS,
                false_variants={"The same holds for RSIE.": partial(_misjudges_bipartite, RSIE)},
                sides=with_and_without("two sides", lambda lists: nx.is_bipartite(_network(lists))),
            ),
        ),
        Claim(
            "narcissistic-lists",
            "Narcissistic lists, complete or cut short, have a matching that is both a TSE and an RSIE.",
            place,
            "strict, mutual lists",
            Cases(
                Sized(_random_narcissistic_lists, 7),
                partial(_has_none, TSE + RSIE),
                [are_few, _are_narcissistic],
                lambda: [Roommates.of({1: [2], 2: [3, 1], 3: [2, 4], 4: [3]})],
                LISTS,
                false_variants={
                    "Every RSIE of such lists is a TSE.": lambda lists: breaks_implication(
                        RSIE, TSE, lists.game()
                    )
                },
            ),
        ),
    ]


def _path_of_three() -> Roommates:
    return Roommates.of({"A": ["B"], "B": ["C", "A"], "C": ["B"]})


def _triangle_with_long_tail() -> Roommates:
    """D would rather have A than E, so there is an RSIE, in which E rides alone."""
    return Roommates.of({"A": [*"BCD"], "B": [*"CA"], "C": [*"AB"], "D": [*"AE"], "E": ["D"]})


def _network(lists: Roommates) -> nx.Graph:
    """The graph of acceptable pairs."""
    return PairGame(shares(lists.game())).graph


def _spare_pairs(network: nx.Graph) -> list[tuple[str, str]]:
    """The edges between spare travellers. This follows the definition, and shares no code with the algorithm."""

    def most_pairs(among: set[str]) -> int:
        return len(nx.max_weight_matching(network.subgraph(among).copy(), maxcardinality=True))

    everyone = set(network)
    most = most_pairs(everyone)
    spare = {traveller for traveller in everyone if most_pairs(everyone - {traveller}) == most}
    return [(one, other) for one, other in network.edges if one in spare and other in spare]


def _has_no_spare_pair(lists: Roommates) -> str | None:
    return "two spare travellers are neighbours" if _spare_pairs(_network(lists)) else None


def _has_a_spare_pair(lists: Roommates) -> str | None:
    return None if _spare_pairs(_network(lists)) else "no two spare travellers are neighbours"


def _without_spare_pairs(lists: Roommates) -> Roommates:
    """Pairs of spare travellers are struck off, one at a time, until none is left."""
    network = _network(lists)
    while spare_pairs := _spare_pairs(network):
        network.remove_edge(*spare_pairs[0])
    return _within(network, lists)


def _cut_until_spare_pair(lists: Roommates) -> Roommates:
    """Travellers leave, one at a time, until two spare ones are neighbours or only three are left."""
    network = _network(lists)
    while len(network) > 3 and not _spare_pairs(network):
        network.remove_node(min(network, key=network.degree))
    return _within(network, lists)


def _within(network: nx.Graph, lists: Roommates) -> Roommates:
    """The lists of the network's travellers, with only its pairs. A traveller's own name still marks riding alone."""
    kept = {}
    for traveller in network:
        staying = {traveller, *network[traveller]}
        tiers = [[other for other in tier if other in staying] for tier in lists.lists[traveller]]
        kept[traveller] = [tier for tier in tiers if tier]
    return Roommates.of(kept)


def _has_none(notion: Notion, lists: Roommates) -> str | None:
    return None if lists_have(notion, lists) else f"there is no {notion}"


def _has_one(notion: Notion, lists: Roommates) -> str | None:
    return f"there is {notion.with_article}" if lists_have(notion, lists) else None


def _algorithm_fails(lists: Roommates) -> str | None:
    game = lists.game()
    pairs = PairGame(shares(game)).from_largest_matching()
    if pairs is None:
        return "the algorithm finds nothing"
    if with_the_rest_alone(game, pairs) not in own_equilibria(game, RSIE):
        return f"the algorithm finds {show_matching(pairs)}, which is no RSIE"
    return None


def _largest_matching_is_no_rsie(lists: Roommates) -> str | None:
    game = lists.game()
    matchings = own_equilibria(game, TNE)  # those of the graph
    fewest_rides = min(map(len, matchings))
    for matching in matchings:
        if len(matching) == fewest_rides and matching not in own_equilibria(game, RSIE):
            return f"{show_matching(matching)} is no RSIE"
    return None


def _graph(lists: Roommates) -> Graph:
    return as_graph(_network(lists))


def _built_lists_fail(built_for: Notion, notion: Notion, lists: Roommates) -> str | None:
    """The lists that the theorem for one notion builds on this graph should have no equilibrium of the other."""
    graph = _graph(lists)
    built = THEOREMS[built_for.name].apply(graph)
    if not isinstance(built, Roommates) or not ListClass(tuple(graph), graph=graph).contains(built):
        return "no strict lists on this graph were built"
    return _has_one(notion, built)


def _only_the_cycle_fails(lists: Roommates) -> str | None:
    """The lists as built, but reversed for those off the cycle, who are the first choice of their first choice."""
    built = THEOREMS["RSIE"].apply(_graph(lists))
    assert isinstance(built, Roommates)
    orders = built.ties_broken()
    changed = dict(orders)
    for traveller, order in orders.items():
        if order and orders[order[0]][0] == traveller:
            changed[traveller] = order[::-1]
    return _has_one(RSIE, Roommates.of(changed))


def _misjudges_bipartite(notion: Notion, lists: Roommates) -> str | None:
    if nx.is_bipartite(_network(lists)):
        return _has_none(notion, lists)
    return _built_lists_fail(TSE, notion, lists)


def _are_narcissistic(lists: Roommates) -> str | None:
    narcissistic = ListClass(tuple(lists.lists), is_narcissistic=True)
    return None if narcissistic.contains(lists) else "the lists are not narcissistic"


def _random_narcissistic_lists(chance: Random, travellers: int) -> Roommates:
    """Each traveller accepts everybody on her right up to some reach. Reaches never fall, so lists have no gaps."""
    reach = sorted(chance.randint(me, travellers) for me in range(1, travellers + 1))
    lists = {}
    for me in range(1, travellers + 1):
        left = [other for other in range(me - 1, 0, -1) if reach[other - 1] >= me]
        right = list(range(me + 1, reach[me - 1] + 1))
        # Take the nearest who is left on a random side, again and again.
        sides = [left] * len(left) + [right] * len(right)
        chance.shuffle(sides)
        lists[me] = [side.pop(0) for side in sides]
    return Roommates.of(lists)
