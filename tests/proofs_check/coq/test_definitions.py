"""Definitions.v is run on games rich in ties, and must give Python's answers."""

import random
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product

from ctgtheory import (
    NOTIONS,
    RUE,
    Game,
    all_matchings,
    check,
    greedy_tse,
    merge_algorithm,
    optimal_matchings,
    shares,
)
from ctgtheory.notions.check import deviations
from proofs_check.coq.checking import SOURCES
from tests import naive
from tests.proofs_check.coq.terms import run, term

PROTOCOLS = {
    "equal": "equal (cost g)",
    "externality": "externality (cost g)",
    "overcharging": "overcharging (cost g) (cost g (argmin (fun G => - cost g G) (groups g)))",
    "residual": "residual (cost g)",
    "residual-uniform": "residual_uniform (cost g)",
    "subgroup": "subgroup (cost g) (first_cheapest (cost g))",
}

# Each is a Coq term in the game g, its given shares p, its matchings Ms, the same with some near misses
# (candidates), and the matchings that Python's merge algorithm goes through (steps).
QUESTIONS = {
    "well_formed": "decide (well_formed g)",
    "domain": "[decide (non_negative g); decide (monotone g); decide (capacity_at_most 3 g)]",
    "matching": "(length (all_matchings g), map (fun M => decide (matching g M)) candidates)",
    "optimum": "map (fun M => decide (cheapest_listed g M)) Ms",
    "nash": "map (fun M => decide (nash g p (home M))) Ms",
    "TNE": "map (fun M => decide (TNE p M)) Ms",
    "TSE": "map (fun M => decide (TSE g p M)) Ms",
    "RHE": "map (fun M => decide (RHE p M)) Ms",
    "RUE": "map (fun M => decide (RUE g p M)) Ms",
    "RSIE": "map (fun M => decide (RSIE g p M)) Ms",
    **{
        f"blocks {notion}": f"map (fun M => filter (fun U => decide (blocks p {notion.lower()} M U)) (groups g)) Ms"
        for notion in naive.NOTIONS
    },
    **{
        name: f"map (fun G => map (fun i => ratio (({rule}) G i)) G) (groups g)"
        for name, rule in PROTOCOLS.items()
    },
    "axioms": "map (fun q => [decide (budget_balanced g q); decide (covers_costs g q); decide (is_residual g q)]) "
    "[p; equal (cost g); externality (cost g); residual_uniform (cost g)]",
    "greedy": "let M := greedy g in filter (fun G => decide (In G M)) (groups g)",
    "merging": "(decide (Permutation (hd [] steps) (everyone_alone g)), "
    "map (fun M => map (fun N => decide (merge_step g p M N)) Ms) steps)",
}


def seeded_game(seed):
    """Up to five travellers; few distinct costs and shares; some groups infeasible."""
    rng = random.Random(seed)
    names = [str(i) for i in range(rng.choice([2, 3, 3, 3, 4, 4, 4, 4, 4, 5]))]
    rides = [rng.sample(names, rng.randint(2, len(names))) for _ in range(rng.randint(1, 3))]
    groups = [g for g in naive.subsets(names) if len(g) == 1 or any(set(g) <= set(r) for r in rides)]
    draw = [
        lambda group: Fraction(rng.randint(0, 2)),
        lambda group: Fraction(len(group) + rng.randint(0, 1)),
        lambda group: Fraction(rng.randint(2, 5) * len(group), 2) - (len(group) > 2),
        lambda group: Fraction(rng.randint(1, 9) if len(group) == 1 else rng.randint(3, 5) * len(group)),
    ][seed % 4]
    paid = {g: [Fraction(rng.randint(1, 3) + (len(g) == 1)) for _ in g] for g in groups}
    return Game.from_costs({g: draw(g) for g in groups}), Game.from_shares(paid)


def numbered(groups):
    return [[int(i) for i in group] for group in groups]


def merge_steps(given):
    steps = [[(i,) for i in given.travellers]]
    for move in merge_algorithm(given).trace:
        steps.append([move.target, *(g for g in steps[-1] if not set(g) <= set(move.target))])
    assert set(steps[-1]) == set(merge_algorithm(given).matching)
    return steps


def after_one_merge(priced, matching):
    found = deviations(priced, tuple(sorted(matching)), RUE)
    return [{m.target, *set(matching) - set(m.origins)} for m in found if m.kind == "merge"]


def axioms_of(game, paid):
    def signs(group):
        differences = (share - game.costs[i,] for i, share in zip(group, paid[group], strict=True))
        return {difference > 0 for difference in differences if difference}

    is_balanced = all(sum(paid[group]) == cost for group, cost in game.costs.items())
    covers = all(sum(paid[group]) >= cost for group, cost in game.costs.items())
    return [is_balanced, covers, is_balanced and all(len(signs(group)) < 2 for group in game.costs)]


def case(seed):
    """The Coq text of one case, and Python's answer to each question."""
    game, given = seeded_game(seed)
    priced, every, optima = shares(given), list(all_matchings(game)), set(optimal_matchings(game))
    matchings = every[:: 1 + len(every) // 16]  # all of them, up to four travellers
    near_misses = [matchings[0][1:], [*matchings[-1], ("0",)], [game.travellers]]
    candidates, steps = [*matchings, *near_misses], merge_steps(given)
    tables = {name: shares(game, name).paid for name in PROTOCOLS}
    answers = {
        "well_formed": True,
        "domain": [
            min(game.costs.values()) >= 0,
            all(game.costs[h] <= game.costs[g] for h, g in combinations(game.groups, 2) if set(h) < set(g)),
            game.capacity <= 3,
        ],
        "matching": (len(every), [tuple(m) in every for m in candidates]),
        "optimum": [m in optima for m in matchings],
        "axioms": [
            axioms_of(game, paid)
            for paid in [priced.paid, *map(tables.get, ["equal", "externality", "residual-uniform"])]
        ],
        "greedy": numbered(g for g in game.groups if g in greedy_tse(game)),
        "merging": (True, [[set(n) in after_one_merge(priced, m) for n in matchings] for m in steps]),
    }
    for name, paid in tables.items():
        answers[name] = [[(share.numerator, share.denominator) for share in paid[g]] for g in game.groups]
    for notion in NOTIONS:
        answers[notion.name] = [bool(check(given, m, notions=notion)) for m in matchings]
        targets = ({move.target for move in deviations(priced, m, notion)} for m in matchings)
        answers[f"blocks {notion.name}"] = [numbered(g for g in game.groups if g in t) for t in targets]
    answers["nash"] = answers["TNE"]
    costs, paid = ({tuple(map(int, g)): table[g] for g in game.groups} for table in (game.costs, priced.paid))
    lists = (term([numbered(m) for m in listed]) for listed in (matchings, candidates, steps))
    return (
        f"(game_of {len(game.travellers)} {term(costs)}, shares_of {term(paid)}, {', '.join(lists)})",
        answers,
    )


def cases():
    texts, answers = zip(*map(case, range(48)), strict=True)
    by_question = defaultdict(list)
    for found, name in product(answers, QUESTIONS):
        by_question[name].append(found[name])
    return f"Definition cases := {term(texts)}.\n", by_question


def asking(name, cases="cases"):
    return f"Eval vm_compute in map (fun '(g, p, Ms, candidates, steps) => {QUESTIONS[name]}) {cases}.\n"


FEW = 12  # cases, which are enough to notice each planted change

# The question that must notice, the text of Definitions.v, and what is planted in its place.
PLANTED = [
    ("TNE", "p G i <= p [i] i", "p G i < p [i] i"),
    ("nash", "j <> i -> chosen j = G", "chosen j = chosen j"),
    ("TSE", "p (home M i) i <= p G i.", "p (home M i) i < p G i."),
    ("RHE", "exists i, In i H /\\ p G i <= p H i", "forall i, In i H -> p G i <= p H i"),
    ("RUE", "TNE M /\\ unmergeable M", "TNE M /\\ unmergeable []"),
    ("RUE", "In i H -> p (union G H) i <= p H i", "In i H -> p (union G H) i < p H i"),
    ("RSIE", "In H ([] :: M) -> G <> H", "In H M -> G <> H"),
    ("RSIE", "p (insert i H) j <= p H j", "p (insert i H) j < p H j"),
    ("blocks RUE", "p U i <= p (home M i) i", "p U i < p (home M i) i"),
    ("matching", "incl M (groups g) /\\ Permutation", "True /\\ Permutation"),
    ("domain", "cost g H <= cost g G", "cost g G <= cost g H"),
    ("axioms", "\\/ (forall i, In i G -> cost g [i] <= p G i)", "\\/ True"),
    ("externality", "c G - c (without G [i])", "c G - c [i]"),
    ("residual", "* c [i] / solo_costs G", "/ size G"),
    ("subgroup", "if Qle_bool (f G) (f H) then G else H", "if Qle_bool (f H) (f G) then H else G"),
    ("subgroup", "then average G else z k", "then z k else z k"),
    ("subgroup", "z k + excess G / size G", "z k"),
    ("greedy", "argmin (average c) free", "argmin c free"),
    ("merging", "G <> H /\\ mergeable g p G H /\\", "G <> H /\\"),
]


def with_planted(name, old, new):
    """A module with all the definitions again, but for the record of a game, which the cases need as it is."""
    text = (SOURCES / "Definitions.v").read_text()
    assert text.count(old) == 1, old
    kept = [line for line in text.splitlines() if not line.startswith(("Record game", "From Coq", "Export"))]
    return "\n".join(kept).replace(old, new) + "\n" + asking(name, f"(firstn {FEW} cases)")


def test_coq_gives_the_answers_of_python_and_a_planted_change_does_not(coq):
    written, expected = cases()
    variants = [*PLANTED, ("RSIE", "Section Notions.", "Section Notions.")]
    modules = (f"Module M{n}.\n{with_planted(*v)}End M{n}.\n" for n, v in enumerate(variants))
    values = run(coq, written + "".join(map(asking, QUESTIONS)) + "".join(modules))
    computed = dict(zip([*QUESTIONS, *PLANTED, "nothing planted"], values, strict=True))
    differing = [
        (name, seed)
        for name in QUESTIONS
        for seed, (ours, theirs) in enumerate(zip(expected[name], computed[name], strict=True))
        if ours != theirs
    ]
    assert differing == []
    assert computed["nothing planted"] == expected["RSIE"][:FEW]
    assert [planted for planted in PLANTED if computed[planted] == expected[planted[0]][:FEW]] == []
