"""Which theorems settle which claims of `ctg verify`."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

from ctgtheory.support.frozen import FrozenDict


@dataclass(frozen=True)
class Coverage:
    """How Coq settles one claim.

    Attributes:
        statement: The claim's statement, word for word. All of it follows from the theorems.
        theorems: Their names in the files of statements.
        scope: What they range over.
        verdict: "proved", or "refuted" where they show that the claim is false.
    """

    statement: str
    theorems: tuple[str, ...]
    scope: str
    verdict: str = "proved"


_ANY_SHARES = "every capacity, any number of travellers, any rational shares"
_ANY_COSTS = "every capacity, any number of travellers, any rational costs"
_MONOTONE_COSTS = "every capacity, any number of travellers, non-negative monotone rational costs"
_ANY_FORMULA = "every formula in CNF; the output's size is bounded, and running time is not formalised"
_ANY_INSTANCE = "every instance; the output's size is bounded, and running time is not formalised"
_ANY_SYMMETRIC = "every capacity K, every such protocol with rational shares, by a game of K * K travellers"
_POSITIVE_SOLOS = "any number of travellers, any rational costs that are positive for solo rides"
_ANY_PAIRS = "any number of travellers, any rational shares"
_PAPERS = {"TNE": "a TNE", "TSE": "a TSE", "RHE": "an RHE", "RUE": "a RUE", "RSIE": "an RSIE"}
_NOTIONS = _PAPERS | {"NS": "an NS", "CIS": "a CIS", "SC": "an SC"}
_IMPLIED = {
    "TSE": "TNE RHE",
    "RHE": "TNE",
    "RUE": "TNE",
    "RSIE": "TNE CIS",
    "NS": "TNE RSIE CIS",
    "SC": "TNE TSE RHE RUE RSIE CIS",
}


def _implication(stronger: str, weaker: str) -> Coverage:
    statement = f"Every {stronger} is {_NOTIONS[weaker]}."
    theorem = "implications" if {stronger, weaker} <= set(_PAPERS) else "all_implications"
    if weaker in _IMPLIED.get(stronger, "").split():
        return Coverage(statement, (theorem,), _ANY_SHARES)
    return Coverage(statement, (theorem,), "by some game with rational shares", "refuted")


def _of_every_optimum(
    protocol: str, notion: str, *theorems: str, scope: str = _ANY_COSTS
) -> dict[str, Coverage]:
    statement = f"Under {protocol} every optimum is {_NOTIONS[notion]}."
    return {f"{protocol}-{notion}": Coverage(statement, theorems, scope)}


def _from_exact_cover(protocol: str, notion: str) -> dict[str, Coverage]:
    statement = (
        f"An exact cover exists exactly when its game of capacity 3 has {_NOTIONS[notion]} under {protocol}."
    )
    return {f"x3c-{protocol}-{notion}": Coverage(statement, (f"{protocol}_{notion}_is_hard",), _ANY_INSTANCE)}


COVERAGE: FrozenDict[str, Coverage] = FrozenDict(
    {
        **{f"{a}-implies-{b}": _implication(a, b) for a, b in permutations(_NOTIONS, 2)},
        "cover-is-partition": Coverage(
            "Once every subgroup of a feasible group is feasible, letting groups overlap makes the optimum "
            "no cheaper.",
            ("cover_is_partition",),
            _MONOTONE_COSTS,
        ),
        "nash-is-pure": Coverage(
            "In a Nash equilibrium nobody chooses her group at random.",
            ("nash_is_pure",),
            f"{_ANY_SHARES} and chances",
        ),
        "adding-D": Coverage(
            "Adding one large amount to every share changes no equilibrium, and leaves no group paying "
            "less than one of its subgroups.",
            ("adding_D_keeps_equilibria", "adding_D_makes_monotone"),
            f"{_ANY_SHARES}, the paper's five notions",
        ),
        "pairs-to-roommates": Coverage(
            "A game of pairs has a TSE exactly when its roommate lists, with a copy of each traveller, have "
            "a stable matching. Each maps to the other.",
            ("TSE_iff_roommates", "TSE_gives_stable", "stable_gives_TSE"),
            f"{_ANY_PAIRS}; stability is weak where there are ties",
        ),
        "roommates-to-pairs": Coverage(
            "The stable matchings of roommate lists are exactly the TSE of their game of pairs.",
            ("stable_matchings_are_TSE", "ratings_follow_lists"),
            "any number of agents, any lists; stability is weak where there are ties",
        ),
        "even-circle": Coverage(
            "If an even number of roommates sit in a circle, and each prefers whoever comes sooner "
            "clockwise, then pairing opposite ones is stable.",
            ("even_circle",),
            "every even number of agents",
        ),
        "nash-is-TNE": Coverage(
            "The Nash equilibria in pure strategies leave nobody without a ride, and they are exactly the TNE.",
            ("nash_is_TNE",),
            _ANY_SHARES,
        ),
        "alone-is-TNE-and-RHE": Coverage(
            "The matching in which everyone rides alone is a TNE and an RHE.",
            ("alone_is_TNE_and_RHE",),
            _ANY_SHARES,
        ),
        "merging-ends-in-RUE": Coverage(
            "Start with everyone alone, and let groups that gain by it merge, in any order. This ends in a "
            "RUE, so every game has one.",
            ("merging_ends_in_RUE", "RUE_exists"),
            _ANY_SHARES,
        ),
        "optimum-is-unmergeable": Coverage(
            "If the shares sum to each group's cost (budget balance), no two groups of an optimum gain by "
            "merging.",
            ("optimum_is_unmergeable",),
            _ANY_COSTS,
        ),
        "externality-RSIE": Coverage(
            "If each traveller pays what she adds to her group's cost (externality), then in an optimum "
            "nobody gains by riding alone, or by joining a group that accepts her (RSIE).",
            ("externality_RSIE",),
            _ANY_COSTS,
        ),
        "overcharging-RSIE": Coverage(
            "If everyone pays the dearest group's cost on top of her externality, the shares cover each "
            "group's cost, and every optimum is still an RSIE.",
            ("overcharging_covers_costs", "overcharging_RSIE"),
            _MONOTONE_COSTS,
        ),
        "residual-RUE": Coverage(
            "If each pays her solo cost, less a part of her group's saving or plus a part of its loss "
            "(residual), then in an optimum nobody gains by riding alone, and no two groups gain by merging"
            " (RUE).",
            ("residual_RUE",),
            _ANY_COSTS,
        ),
        "subgroup-hermetic": Coverage(
            "Under subgroup, no members gain by splitting off from a group that costs no more than its "
            "cheapest subgroups together.",
            ("subgroup_hermetic", "first_cheapest_picks_cheapest"),
            f"{_ANY_COSTS}, ties broken in any way",
        ),
        "subgroup-RHE-RUE": Coverage(
            "If shares follow the cheapest subgroups (subgroup), they sum to each group's cost, and in an "
            "optimum no members gain by splitting off (RHE), and no two groups gain by merging (RUE).",
            ("subgroup_budget_balanced", "subgroup_RHE_RUE", "first_cheapest_picks_cheapest"),
            f"{_ANY_COSTS}, ties broken in any way",
        ),
        "short-clauses": Coverage(
            "A formula can be rewritten so that each clause has at most three literals and each literal "
            "occurs at most twice. It is then satisfiable exactly when it was before.",
            ("short_clauses_correct",),
            _ANY_FORMULA,
        ),
        "3sat-RSIE": Coverage(
            "A formula is satisfiable exactly when its game of pairs has an RSIE. Each solution maps to one "
            "of the other kind.",
            ("satisfiable_iff_RSIE", "model_gives_RSIE", "RSIE_gives_model", "three_sat_output"),
            _ANY_FORMULA,
        ),
        "x3c-TSE": Coverage(
            "The TSE of the exact-cover game are exactly the covers, one for one.",
            ("TSE_are_covers", "x3c_output"),
            _ANY_INSTANCE,
        ),
        "x3c-RSIE": Coverage(
            "The RSIE of the exact-cover game are exactly the covers, one for one.",
            ("RSIE_are_covers", "x3c_output"),
            _ANY_INSTANCE,
        ),
        "x3c-equilibria-are-covers": Coverage(
            "In a TSE of the exact-cover game the extra traveller rides alone, and every other group is a "
            "listed triple.",
            ("TSE_are_covers",),
            _ANY_INSTANCE,
        ),
        "x3c-forbidden-situations": Coverage(
            "No TSE or RSIE of the exact-cover game holds two solo travellers, two pairs, or a solo "
            "traveller and an unlisted triple.",
            ("no_forbidden_situation",),
            _ANY_INSTANCE,
        ),
        "no-balanced-RSIE": Coverage(
            "From capacity 3 on, every budget-balanced oblivious protocol has a game in which no optimum is "
            "an RSIE.",
            ("no_balanced_RSIE",),
            "every capacity from 3, every protocol with rational shares",
        ),
        "greedy-TSE": Coverage(
            "Under equal shares, taking the group of lowest average cost again and again gives a TSE. At "
            "capacity K it costs at most 1 + 1/2 + ... + 1/K times the optimum.",
            ("greedy_TSE", "equal_TSE_within_harmonic"),
            _MONOTONE_COSTS,
        ),
        "balanced-PoA-at-most-K": Coverage(
            "If the shares sum to each group's cost, every TNE costs at most K times the optimum. So does "
            "every TSE, RHE, RUE and RSIE.",
            ("TNE_within_capacity", "implications"),
            _MONOTONE_COSTS,
        ),
        "balanced-PoA-reaches-K": Coverage(
            "Under equal shares, for K = 2 and 3, the worst TNE and RHE cost K times the optimum.",
            (
                "plain_grid_reaches_capacity",
                "TNE_within_capacity",
                "implications",
                "symmetric_treats_alike",
                "equal_is_symmetric_and_balanced",
            ),
            "every capacity K, by a game of K * K travellers",
        ),
        "equal-TSE-PoA": Coverage(
            "Under equal shares every TSE costs at most H(K) times the optimum, and some game reaches that.",
            (
                "equal_TSE_within_harmonic",
                "harmonic_grid_reaches_harmonic",
                "symmetric_treats_alike",
                "equal_is_symmetric_and_balanced",
            ),
            _MONOTONE_COSTS,
        ),
        "price-is-K": Coverage(
            "Under every symmetric budget-balanced oblivious protocol, some game has a TNE, RHE, RUE and "
            "RSIE that costs K times the optimum.",
            ("plain_grid_reaches_capacity", "symmetric_treats_alike"),
            _ANY_SYMMETRIC,
        ),
        "TSE-price-at-least-H": Coverage(
            "Under every symmetric budget-balanced oblivious protocol, some game has a TSE that costs H(K) "
            "times the optimum.",
            ("harmonic_grid_reaches_harmonic", "symmetric_treats_alike"),
            _ANY_SYMMETRIC,
        ),
        "balanced-CIS": Coverage(
            "If the shares sum to each group's cost, every optimum is a CIS.", ("balanced_CIS",), _ANY_COSTS
        ),
        **_of_every_optimum("equal", "CIS", "balanced_CIS", "equal_is_symmetric_and_balanced"),
        **_of_every_optimum("residual", "CIS", "balanced_CIS", "residual_is_residual", scope=_MONOTONE_COSTS),
        **_of_every_optimum("residual-uniform", "CIS", "balanced_CIS", "residual_uniform_is_residual"),
        **_of_every_optimum(
            "subgroup", "CIS", "balanced_CIS", "subgroup_budget_balanced", "first_cheapest_picks_cheapest"
        ),
        **_of_every_optimum("externality", "NS", "externality_moves_save"),
        **_of_every_optimum("externality", "CIS", "externality_moves_save"),
        **_of_every_optimum("overcharging", "NS", "externality_moves_save"),
        **_of_every_optimum("overcharging", "CIS", "externality_moves_save"),
        "subgroup-TSE": Coverage(
            "Under subgroup a TSE always exists.",
            ("subgroup_greedy_TSE", "first_cheapest_picks_cheapest"),
            _ANY_COSTS,
        ),
        "common-ranking": Coverage(
            "Under equal, residual and residual-uniform, travellers never disagree on which of two groups is "
            "better. At any capacity, some matching meets all five of the paper's notions at once.",
            ("three_common_rankings", "greedy_meets_all_five"),
            f"every capacity, {_POSITIVE_SOLOS}",
        ),
        "greedy-RSIE": Coverage(
            "Under equal, residual and residual-uniform, taking the free group of lowest key, the largest on "
            "ties, again and again gives a matching that meets all five of the paper's notions.",
            ("three_common_rankings", "greedy_meets_all_five"),
            f"every capacity, {_POSITIVE_SOLOS}",
        ),
        "graph-always-RSIE": Coverage(
            "If no two spare travellers are neighbours, there is an RSIE, whatever the lists.",
            ("spare_apart_RSIE",),
            f"groups of at most two, {_ANY_PAIRS}",
        ),
        "graph-without-RSIE": Coverage(
            "If two spare travellers are neighbours, some strict lists on the same graph have no RSIE.",
            ("spare_neighbours_no_RSIE", "built_lists_have_no_RSIE"),
            "every graph of acceptable pairs",
        ),
        "pairs-perfect-matching": Coverage(
            "Every matching that puts everyone in an acceptable pair is an RSIE.",
            ("perfect_matching_RSIE",),
            f"groups of at most two, {_ANY_PAIRS}",
        ),
        "pairs-bipartite": Coverage(
            "If every acceptable pair has one traveller from each of two sides, there is an RSIE.",
            ("bipartite_is_stable",),
            f"groups of at most two, {_ANY_PAIRS}",
        ),
        "pairs-RSIE-implies-RUE": Coverage("For pairs every RSIE is a RUE.", ("pairs_RSIE_RUE",), _ANY_PAIRS),
        "pairs-strict-TSE-implies-RSIE": Coverage(
            "For pairs with no ties every TSE is an RSIE.",
            ("strict_TSE_RSIE",),
            f"{_ANY_PAIRS} in which no pair ties with riding alone",
        ),
        "pairs-under-protocols": Coverage(
            "For pairs, one greedy pass gives a matching that is a TSE, a RUE and an RSIE, under externality, "
            "overcharging, residual, residual-uniform, subgroup, equal, leader and shapley.",
            ("greedy_pairs_are_stable",),
            _POSITIVE_SOLOS,
        ),
        "pairs-short-lists": Coverage(
            "If no list has more than two partners, one walk along each path and cycle finds an RSIE exactly "
            "when there is one.",
            ("short_lists_form_lines", "walking_decides_RSIE"),
            f"groups of at most two, {_ANY_PAIRS}; running time is not formalised",
        ),
        "pairs-few-solos": Coverage(
            "A search by perfect matchings finds an RSIE with at most two solo travellers exactly when there "
            "is one.",
            ("search_finds_each_RSIE",),
            f"groups of at most two, {_ANY_PAIRS}; finding a perfect matching is not formalised",
        ),
        "moves-end-for-any-shares": Coverage(
            "Whatever the shares, the moves of TNE, of RHE and of CIS always end.",
            ("any_shares_converge",),
            _ANY_SHARES,
        ),
        "moves-end-by-ranking": Coverage(
            "Under equal, residual and residual-uniform, the moves of all five notions together always end.",
            ("three_common_rankings", "mixed_moves_converge"),
            f"every capacity, {_POSITIVE_SOLOS}",
        ),
        "moves-end-by-potential": Coverage(
            "Under externality and shapley, the moves of RSIE always end.",
            ("externality_moves_save", "shapley_converges"),
            _ANY_COSTS,
        ),
        "moves-end-under-leader": Coverage(
            "Under leader, the moves of TSE always end, and so do those of RUE.",
            ("leader_converges",),
            _ANY_COSTS,
        ),
        "moves-end-for-pairs": Coverage(
            "For pairs, under externality, shapley, subgroup and leader, the moves of TSE, of RUE and of RSIE "
            "always end.",
            ("pairs_converge",),
            "any number of travellers, any rational costs",
        ),
        **_from_exact_cover("externality", "TSE"),
        **_from_exact_cover("subgroup", "RSIE"),
        **_from_exact_cover("leader", "RSIE"),
        **_from_exact_cover("shapley", "TSE"),
        "triples-for-joins": Coverage(
            "Strict lists without a triangle can be given triples, so that the matchings that are both an RHE "
            "and a RUE are exactly the RSIE of the lists.",
            ("triples_for_joins",),
            "any number of agents, whose lists name only partners who list them in return",
        ),
        "3sat-RHE-RUE": Coverage(
            "A formula is satisfiable exactly when its game of capacity 3 has a matching that is both an RHE and "
            "a RUE. Each solution maps to one of the other kind.",
            ("satisfiable_iff_RHE_RUE", "model_gives_RHE_RUE", "RHE_RUE_gives_model", "pentagon_output"),
            _ANY_FORMULA,
        ),
    }
)
"""For each claim that Coq checks, by its name: which theorems do so, and how far they reach."""
