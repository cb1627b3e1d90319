"""Roommates.v builds the lists, games and matchings that Python builds, and finds the same ones stable."""

import random
from fractions import Fraction
from itertools import combinations, groupby

from ctgtheory import Game, Roommates, all_matchings, shares
from reductions import GAME_TO_ROOMMATES
from reductions.roommates import copies, is_stable, opposite_pairs
from tests.proofs_check.coq.terms import compare, term
from tests.proofs_check.coq.test_definitions import numbered

HELPERS = """
Definition from_tiers (table : list (list group)) : roommates :=
  {| headcount := length table;
     lists a b := has (concat (nth a table [])) b;
     rating a b := Constructions.whole (first_index (fun tier => has tier b) (nth a table [])) |}.
Definition places (r : roommates) :=
  map (fun a => map (fun b => length (filter (fun c => decide (rating r a c < rating r a b)) (everyone r)))
                    (everyone r)) (everyone r).
"""


def seeded_lists(seed):
    """With ties, one-sided entries, and agents who name themselves."""
    rng = random.Random(seed)
    names = "01234"[: 3 + seed % 3]
    drawn = {a: sorted((rng.randint(0, 2), b) for b in names if rng.random() < 0.75) for a in names}
    return Roommates.of(
        {
            a: [[b for _, b in tier] for _, tier in groupby(own, lambda entry: entry[0])]
            for a, own in drawn.items()
        }
    )


def seeded_pairs(seed):
    """With ties, infeasible pairs, and pairs that only one member likes."""
    rng = random.Random(seed)
    names = "01234"[: 2 + seed % 4]
    paid = {(i,): [rng.randint(2, 3)] for i in names}
    paid |= {
        g: [Fraction(rng.randint(2, 6), 2) for _ in g] for g in combinations(names, 2) if rng.random() < 0.8
    }
    return Game.from_shares(paid)


LISTS = [Roommates.of({"0": ["1"], "1": []}), *map(seeded_lists, range(12))]
GAMES = [*map(seeded_pairs, range(12))]


def lists_term(lists):
    return f"(from_tiers {term([numbered(tiers) for tiers in lists.lists.values()])})"


def game_terms(game):
    costs, paid = (
        {tuple(map(int, g)): table[g] for g in game.groups} for table in (game.costs, shares(game).paid)
    )
    return f"(game_of {len(game.travellers)} {term(costs)})", f"(shares_of {term(paid)})"


def partners(names, pairs):
    partner = {a: b for pair in pairs for a, b in (pair, pair[::-1])}
    return [names.index(partner.get(a, a)) for a in names]


def places(names, lists):
    """For each two agents, how many the first likes better than the second. She counts as one of them."""
    ranks = ({b: n for n, tier in enumerate(lists.lists[a]) for b in tier} for a in names)
    rows = ([own.get(b, len(own)) for b in names] for own in ranks)
    return [[sum(other < rank for other in row) for rank in row] for row in rows]


def stability():
    for lists in LISTS:
        names = list(lists.lists)
        anyone = Game.from_costs(dict.fromkeys([*names, *combinations(names, 2)], 1))
        tried = [tuple(g for g in m if len(g) == 2) for m in all_matchings(anyone)]
        in_a_ring = [*range(1, len(names)), 0]
        listed = term([*(partners(names, pairs) for pairs in tried), in_a_ring])
        yield (
            f"map (fun l => decide (stable {lists_term(lists)} (fun a => nth a l a))) {listed}",
            [*(is_stable(lists, pairs) for pairs in tried), False].__eq__,
        )


def games_of_lists():
    """Python's shares meet the theorem's premise, and shares that are all alike do not."""
    for lists in LISTS:
        game, r = lists.game(), lists_term(lists)
        p = game_terms(game)[1]
        is_indifferent = all(
            len({shares(game).of(i, g) for g in own}) == 1 for i, own in game.groups_of.items()
        )
        expected = sorted(numbered(game.groups)), True, is_indifferent
        yield (
            f"(groups (game_of_lists {r} {p}), decide (follows_lists {r} {p}), "
            f"decide (follows_lists {r} (fun _ _ => 0)))",
            lambda got, expected=expected: (sorted(got[0]), *got[1:]) == expected,
        )


def with_copies(game):
    return [*game.travellers, *copies(game).values()]


def complete_lists():
    for game in GAMES:
        expected = places(with_copies(game), GAME_TO_ROOMMATES.instance(game))
        yield f"places (with_copies {' '.join(game_terms(game))})", expected.__eq__


def solutions():
    """Every matching is mapped forth and back, whether or not it is a TSE."""
    for game in GAMES[:8]:
        g, names, matchings = game_terms(game)[0], with_copies(game), list(all_matchings(game))
        forth = [GAME_TO_ROOMMATES.forwards(game, matching) for matching in matchings]
        expected = [
            (partners(names, pairs), sorted(numbered(GAME_TO_ROOMMATES.back(game, pairs)))) for pairs in forth
        ]
        yield (
            f"map (fun M => let f := partner_with_copies {g} M in (map f (seq 0 {len(names)}), "
            f"without_copies {g} f)) {term(map(numbered, matchings))}",
            lambda got, expected=expected: [(f, sorted(back)) for f, back in got] == expected,
        )


def circles():
    for size in (2, 4, 6):
        names = [str(n) for n in range(size)]
        lists = Roommates.of({agent: names[n + 1 :] + names[:n] for n, agent in enumerate(names)})
        yield (
            f"let r := circle {size} in (places r, map (opposite (everyone r)) (everyone r))",
            (places(names, lists), partners(names, opposite_pairs(names))).__eq__,
        )


PLANTED = [
    (stability, 7, "rating r b a < rating r b (partner b)", "rating r b a <= rating r b (partner b)"),
    (stability, 1, "/\\ acceptable r a (partner a) = true", ""),
    (games_of_lists, 1, "lists r a b && lists r b a", "lists r a b"),
    (complete_lists, 4, "&& Qle_bool (p (couple a b) b) (p [b] b)", ""),
    (solutions, 4, "opposite (filter (fun i => negb (is_solo i)) (seq 0 n))", "opposite (seq 0 n)"),
    (circles, 2, "then n else distance n a b", "then n else distance n b a"),
]


def test_coq_computes_what_python_does_and_a_planted_change_does_not(coq):
    compare(coq, "Roommates", HELPERS, [comparison for comparison, *_ in PLANTED], PLANTED)
