"""The work grows with those who can move, and the covering problem with its moves."""

import tracemalloc
from fractions import Fraction
from itertools import combinations

import pytest

import ctgtheory
from ctgtheory import Game, Move, dynamics, per_group
from ctgtheory.stability import convergence, listing, subsidies


def few_pairs_among(travellers, pairs):
    costs = {str(n): 10 for n in range(travellers)}
    return Game.from_costs(costs | {f"{2 * n} {2 * n + 1}": 15 for n in range(pairs)})


@pytest.mark.parametrize("notion", ["RSIE", "TNE"])
def test_travellers_who_cannot_move_are_not_kept_for_each_matching(notion):
    game = few_pairs_among(2000, 10)
    dynamics(few_pairs_among(2, 1), "equal", notion)  # so that imports are not counted
    tracemalloc.start()
    found = dynamics(game, "equal", notion)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found.verdict == "converges" and len(found.graph) == 2**10
    assert peak < 2**10 * 2000 * 8 / 2  # half of a pointer for each traveller in each matching
    assert game.total(found.equilibria[0]) == 2000 * 10 - 10 * 5 and found.reached[0] == found.start


def test_compact_matchings_read_as_tuples(monkeypatch):
    game = ctgtheory.example("five-travellers")
    plain = dynamics(game, None, "RSIE")
    monkeypatch.setattr(listing, "_MOST_GROUPS_WRITTEN_OUT", 0)
    compact = dynamics(game, None, "RSIE")
    assert not isinstance(compact.reached[0], tuple)
    assert compact == plain and hash(compact.reached) == hash(plain.reached)
    assert compact.reached_equilibria == plain.reached_equilibria != ()
    assert [(len(m), m[-1], repr(m)) for m in compact.reached] == [
        (len(m), m[-1], repr(m)) for m in plain.reached
    ]
    assert compact.reached[0] != compact.reached[1]


def test_a_notion_may_forbid_riding_alone_even_for_those_who_cannot_share():
    @per_group
    def nobody_alone(group):
        if len(group) == 1:
            yield Move(forms=[], hosts=[group])

    assert len(dynamics(few_pairs_among(2, 1), "equal", nobody_alone).equilibria) == 1
    assert dynamics(few_pairs_among(3, 1), "equal", nobody_alone).verdict == "none"


def test_a_false_equilibrium_after_a_true_one_is_noticed():
    game = few_pairs_among(6, 2)
    listed = listing.Listing.of(game, 10)
    numbers = [listed.number_of([("0", "1"), ("2", "3")]), listed.number_of([("0", "1")])]
    priced = ctgtheory.shares(game, "equal")
    convergence._confirm(priced, ctgtheory.RSIE, listed, numbers[:1])
    with pytest.raises(ctgtheory.ToolkitFault):
        convergence._confirm(priced, ctgtheory.RSIE, listed, numbers)


def test_the_covering_problem_is_as_long_as_its_moves(monkeypatch):
    names = "ABCDEFGH"
    costs = dict.fromkeys(names, Fraction(100))
    groups = [group for size in (2, 3) for group in combinations(names, size)]
    costs |= {group: 100 + Fraction(n, 7) for n, group in enumerate(groups)}
    sizes = []

    class Measured(subsidies.Solve):
        def __init__(self, rows, weights):
            super().__init__(rows, weights)
            sizes.append(sum(map(len, rows.at_least_one)))

    monkeypatch.setattr(subsidies, "Solve", Measured)
    ctgtheory.stabilise(Game.from_costs(costs), "equal", "TSE", matching=[[name] for name in names])
    assert 0 < sum(sizes) <= 3 * sum(map(len, groups))


def test_past_the_limit_on_moves_the_verdict_needs_a_proof(monkeypatch):
    leaves = range(1, 71)  # more than a machine word of groups
    costs = {str(n): 100 for n in (0, *leaves)} | {f"0 {n}": 100 + n for n in leaves}
    star = Game.from_costs(costs)
    moves = 70 + 70 * 69 // 2  # the centre goes to any cheaper leaf
    monkeypatch.setattr(convergence, "MOST_MOVES", moves)
    assert dynamics(star, "equal", "TSE").graph.number_of_edges() == moves
    monkeypatch.setattr(convergence, "MOST_MOVES", moves - 1)
    found = dynamics(star, "equal", "TSE")
    assert (found.verdict, found.graph) == ("converges", None) and "common ranking" in found.reason

    monkeypatch.setattr(convergence, "MOST_MOVES", 2)
    found = dynamics(ctgtheory.example("three-travellers"), None, "RSIE")
    assert found.verdict == "unknown" and "over 2 moves" in found.reason
