"""Strategies.v finds the Nash equilibria and the covers that Python finds."""

import math
import random
from fractions import Fraction
from itertools import combinations

from ctgtheory import all_matchings, shares
from proofs_check.claims.paper.game import _is_nash
from tests.proofs_check.coq.terms import compare, term
from tests.proofs_check.coq.test_definitions import numbered, seeded_game
from tests.proofs_check.coq.test_roommates import game_terms

HELPERS = """
Definition evenly (supports : list (list group)) (i : nat) (G : group) : Q :=
  let own := nth i supports [] in if in_dec group_eq_dec G own then 1 / inject_Z (Z.of_nat (length own)) else 0.
"""
GAMES = [game for _, game in map(seeded_game, range(16)) if len(game.travellers) <= 4]


def profiles(game):
    """Each matching as it is, with one traveller wavering, and with all of them wavering."""
    rng = random.Random(0)
    for matching in all_matchings(game):
        pure = {i: (group,) for group in matching for i in group}
        wavering = {i: tuple({*pure[i], rng.choice(own)}) for i, own in game.groups_of.items()}
        one = rng.choice(game.travellers)
        yield from (pure, pure | {one: wavering[one]}, wavering)


def equilibria():
    for game in GAMES:
        (g, p), tried = game_terms(game), list(profiles(game))
        listed = term([[numbered(supports[i]) for i in game.travellers] for supports in tried])
        yield (
            f"let g := {g} in map (fun s => decide (are_chances g (evenly s) /\\ mixed_nash g {p} (evenly s))) "
            + listed,
            [_is_nash(shares(game), math.inf, supports) for supports in tried].__eq__,
        )


def chances():
    for odds in [(1, 0), (Fraction(1, 3), Fraction(2, 3)), (1, 1), (2, -1)]:
        of_size = f"(fun _ G => nth (length G) {term([Fraction(odd) for odd in (0, *odds)])} 0)"
        pair = "(game_of 2 [([0]%nat, 1); ([1]%nat, 1); ([0; 1]%nat, 1)])"
        yield f"decide (are_chances {pair} {of_size})", (min(odds) >= 0 and sum(odds) == 1).__eq__


def covers():
    for game in GAMES[:5]:
        tried = [*combinations(game.groups, 2), [game.travellers], [*game.groups, ("9",)]]
        yield (
            f"map (fun C => decide (cover {game_terms(game)[0]} C)) {term(map(numbered, tried))}",
            [set(c) <= set(game.groups) and set().union(*c) == set(game.travellers) for c in tried].__eq__,
        )


PLANTED = [
    (equilibria, 4, "0 < chance i H -> is_safe i H", "1 <= chance i H -> is_safe i H"),
    (equilibria, 4, "(options g i) <= p G i", "(options g i) < p G i"),
    (chances, 4, "-> 0 <= chance i G)", "-> True)"),
    (covers, 2, "incl (travellers g) (concat C)", "Permutation (travellers g) (concat C)"),
]


def test_coq_computes_what_python_does_and_a_planted_change_does_not(coq):
    compare(coq, "Strategies", HELPERS, [equilibria, chances, covers], PLANTED)
