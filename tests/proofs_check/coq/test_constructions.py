"""Constructions.v builds the formulas and games that Python builds."""

import random
from fractions import Fraction
from itertools import combinations, product

from ctgtheory import Game, shares
from reductions import THREE_SAT_TO_RSIE, X3C
from reductions.cnf import Formula, short_clauses
from reductions.x3c import is_exact_cover, random_x3c, x3c_game
from tests import naive
from tests.proofs_check.coq.terms import compare, term

CLAUSE_ROLES = [*(f"{cycle}{p}" for cycle in "CGHa" for p in range(3)), "w", "y"]

HELPERS = """
Definition dimacs (l : literal) : Z := let (v, sign) := l in (if sign then 1 else -1) * Z.of_nat (S v).
Definition tabled (g : game) (p : shares) :=
  (travellers g, map (fun G => (G, ratio (cost g G), map (fun i => ratio (p G i)) G)) (groups g)).
Definition role_number (r : role) := position (Of 0 r) (map (Of 0) roles).
Definition code (x : agent) : Z * Z * nat :=
  match x with
  | K_of v => (0, Z.of_nat (S v), O) | I_of l => (1, dimacs l, O) | U_of l => (2, dimacs l, O)
  | Of c r => (3, Z.of_nat (S c), role_number r) | Private c place => (4, Z.of_nat (S c), place)
  end%Z.
"""


def name_of(kind, number, place):
    sign = "+" if number > 0 else "-"
    in_variable, in_clause = ["k", f"i{sign}", f"u{sign}"], [CLAUSE_ROLES[place], f"u{place}"]
    return f"x{abs(number)}.{in_variable[kind]}" if kind < 3 else f"c{number}.{in_clause[kind - 3]}"


def random_formula(seed, variables, clauses, longest):
    """Most clauses have distinct variables; the others may repeat or negate a literal."""
    chance = random.Random(seed)
    pool = range(1, variables + 1)
    sizes = [chance.randint(1, longest) for _ in range(clauses)]
    chosen = [chance.sample(pool, k) if chance.random() < 0.7 else chance.choices(pool, k=k) for k in sizes]
    return Formula.of([[v * chance.choice([1, 1, -1]) for v in clause] for clause in chosen], variables)


EDGE_FORMULAS = [
    Formula.of([], 1),
    Formula.of([[]]),
    Formula.of([[1], [-1]]),
    Formula.of([[2, 1, 2, 3, -4, 1], [1, -1], [1], [1, -3]], 5),
]
FORMULAS = [*EDGE_FORMULAS, *(random_formula(seed, 6, seed % 9, 6) for seed in range(40))]
SMALL_FORMULAS = [*EDGE_FORMULAS, *(random_formula(seed, 4, 3, 4) for seed in range(5))]
INSTANCES = [
    X3C.of([]),
    X3C.of([], "123"),
    X3C.of(["1 2 3"]),
    X3C.of(["a b z", "Z 1 b", "Z 1 y"]),  # the extra traveller's name falls among the elements'
    *(random_x3c(6 + seed % 2 * 3, 3 + seed, planted=seed > 1, seed=seed) for seed in range(4)),
]


def formula_term(formula):
    clauses = [[f"Lit {abs(lit) - 1} {term(lit > 0)}" for lit in clause] for clause in formula.clauses]
    return f"(Build_formula {formula.variables} {term(clauses)})"


def table_of(priced):
    game = priced.game
    return set(game.travellers), {
        frozenset(group): (game.costs[group], priced[group]) for group in game.groups
    }


def read_table(names, answer):
    travellers, groups = answer
    table = {
        frozenset(names[i] for i in group): (
            Fraction(*cost),
            {names[i]: Fraction(*share) for i, share in zip(group, paid, strict=True)},
        )
        for group, cost, paid in groups
    }
    assert len(table) == len(groups)
    return {names[i] for i in travellers}, table


# Each comparison yields a Coq term, and a test of its value.


def rewritings():
    for formula in FORMULAS:
        short = short_clauses(formula)
        expected = (short.variables, [list(clause) for clause in short.clauses])
        yield (
            f"let s := short_clauses {formula_term(formula)} in (variables s, map (map dimacs) (clauses s))",
            expected.__eq__,
        )


def models():
    for formula in SMALL_FORMULAS:
        values = list(product([False, True], repeat=formula.variables))
        signed = [tuple(v if true else -v for v, true in enumerate(value, 1)) for value in values]
        holds = f"decide (satisfies (fun v => nth v value false) (clauses {formula_term(formula)}))"
        yield f"map (fun value => {holds}) {term(values)}", list(map(formula.is_satisfied_by, signed)).__eq__


def games_of_pairs():
    for formula in SMALL_FORMULAS:
        f, expected = formula_term(formula), table_of(shares(THREE_SAT_TO_RSIE.instance(formula)))
        yield (
            f"(map code (agents (short_clauses {f})), tabled (three_sat_game {f}) (three_sat_shares {f}))",
            lambda got, expected=expected: read_table([name_of(*x) for x in got[0]], got[1]) == expected,
        )


def readings():
    """The values that are read from a matching depend on who is solo."""
    for formula in SMALL_FORMULAS:
        f = formula_term(formula)

        def agrees(got, formula=formula):
            solos = [(name_of(*x),) for x in got[0][::3]]
            return got[1] == [literal > 0 for literal in THREE_SAT_TO_RSIE.back(formula, solos)]

        every_third = f"map (fun k => [3 * k]%nat) (seq 0 (length (agents (short_clauses {f}))))"
        values = f"map (value_in {f} ({every_third})) (seq 0 {formula.variables})"
        yield f"(map code (agents (short_clauses {f})), {values})", agrees


def circle_of(instance):
    """The travellers in their circle's order, ending with the extra one."""
    circle = x3c_game(instance).travellers
    after = circle.index(instance.extra_traveller) + 1
    return circle[after:] + circle[:after]


def numbered(names, groups):
    return [sorted(map(names.index, group)) for group in groups]


def instance_term(instance):
    return f"(Build_x3c {len(instance.universe)} {term(numbered(circle_of(instance), instance.triples))})"


def games_of_triples():
    for instance in INSTANCES:
        x, names, expected = (
            instance_term(instance),
            circle_of(instance),
            table_of(shares(x3c_game(instance))),
        )
        yield (
            f"(decide (valid_x3c {x}), tabled (x3c_game {x}) (x3c_shares {x}))",
            lambda got, names=names, expected=expected: got[0] and read_table(names, got[1]) == expected,
        )


def covers():
    for instance in INSTANCES:
        unlisted = [instance.universe[n : n + 3] for n in range(0, len(instance.universe), 3)]
        tried = [unlisted, *(c for size in range(4) for c in combinations(instance.triples, size))]
        listed = term([numbered(circle_of(instance), cover) for cover in tried])
        yield (
            f"map (fun C => decide (exact_cover {instance_term(instance)} C)) {listed}",
            [is_exact_cover(instance, cover) for cover in tried].__eq__,
        )


def grids():
    """The grids of paper_notes/prices.md, written out afresh."""
    in_column = {"plain_grid": lambda k, j, m: m, "harmonic_grid": lambda k, j, m: min(Fraction(k, j + 1), m)}
    for (name, cost), k in product(in_column.items(), range(1, 5)):
        names = [str(i) for i in range(k * k)]
        costs = {part: cost(k, j, len(part)) for j in range(k) for part in naive.subsets(names[j::k])}
        costs |= {part: 1 for r in range(k) for part in naive.subsets(names[r * k : r * k + k])}
        expected = table_of(shares(Game.from_costs(costs), "equal"))
        yield (
            f"tabled ({name} {k}) (equal (cost ({name} {k})))",
            lambda got, names=names, expected=expected: read_table(names, got) == expected,
        )
    yield "map (fun k => ratio (harmonic k)) (seq 1 4)", [(1, 1), (3, 2), (11, 6), (25, 12)].__eq__


PLANTED = [
    (rewritings, 4, "if most <=? 2 then f", "if most <=? 3 then f"),
    (models, 4, "eqb (value v) sign", "orb (value v) sign"),
    (games_of_pairs, 2, "own [the_y; G_1; H_1]", "own [the_y; H_1; G_1]"),
    (readings, 3, "(U_of (Lit v true))] M", "(U_of (Lit v false))] M"),
    (games_of_triples, 2, "then j - i else j + n - i", "then j - i else i - j"),
    (covers, 2, "incl C (triples x) /\\ Permutation", "Permutation"),
    (grids, 6, "whole K / whole (S j)", "whole K / whole (S (S j))"),
]


def test_coq_computes_what_python_does_and_a_planted_change_does_not(coq):
    compare(coq, "Constructions", HELPERS, [comparison for comparison, *_ in PLANTED], PLANTED)
