"""Existence at capacity 3 and more: one protocol that always has a TSE, and five problems that are hard."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import combinations

from ctgtheory import RHE, RSIE, RUE, TSE, Game, Notion, Roommates, equilibria, greedy_tse, shares
from ctgtheory.notions.check import first_deviation
from ctgtheory.notions.registry import as_notion
from reductions import THREE_SAT_TO_RHE_RUE, X3C, Formula
from reductions.three_sat import with_triples
from reductions.under_protocols import GADGETS, SUBGROUP_GADGET, Gadget
from reductions.x3c import exact_covers

from ..cases import (
    EXACT_COVERS,
    FORMULA_SIDES,
    FORMULAS,
    LISTS,
    MANY_TRAVELLERS,
    MONOTONE_GAMES,
    STRICT_LISTS,
    is_monotone,
    is_strict,
    tight_formulas,
)
from ..checks import answers_differ, first, lists_have, reduction_fault, stable_matchings, with_and_without
from ..claim import Cases, Claim, Topic
from ..drawing import exact_cover_instances, loose_formulas
from ..provers import audited, by_enumeration

TOPIC = Topic(
    "Beyond the paper: existence for groups of three and more",
    "Exact cover asks for listed triples that hold each element once. Like satisfiability it is NP-complete, and "
    "so is each problem that it is turned into here.",
)


def claims() -> list[Claim]:
    """The claims of this topic."""
    place = "paper_notes/hard-at-capacity-3.md"
    return [
        Claim(
            "subgroup-TSE",
            "Under subgroup a TSE always exists.",
            "paper_notes/pairs.md",
            "monotone costs",
            cases=Cases(
                MONOTONE_GAMES,
                partial(_greedy_is_not, TSE),
                [is_monotone],
                most_travellers=MANY_TRAVELLERS,
                known=lambda: [Game.from_costs(SUBGROUP_GADGET.costs)],
                false_variants={
                    "Taking groups by lowest average cost gives an RSIE.": partial(_greedy_is_not, RSIE)
                },
            ),
            proof=audited("subgroup", ["TSE-exists"], usual=3, most=4),
        ),
        Claim(
            "3sat-RHE-RUE",
            "A formula is satisfiable exactly when its game of capacity 3 has a matching that is both an RHE "
            "and a RUE. Each solution maps to one of the other kind.",
            place,
            cases=Cases(
                loose_formulas(3, 4),
                partial(reduction_fault, THREE_SAT_TO_RHE_RUE, 1),
                known=lambda: tight_formulas()[:2],
                kind=FORMULAS,
                part=0.06,
                false_variants={
                    "The last clause needs no gadget.": partial(
                        answers_differ, replace(THREE_SAT_TO_RHE_RUE, instance=_without_last_clause)
                    )
                },
                sides=FORMULA_SIDES,
            ),
        ),
        Claim(
            "triples-for-joins",
            "Strict lists without a triangle can be given triples, so that the matchings that are both an RHE "
            "and a RUE are exactly the RSIE of the lists.",
            place,
            "strict lists; a pair that would close a triangle is dropped",
            Cases(
                STRICT_LISTS,
                partial(_equilibria_differ, RHE + RUE),
                [is_strict],
                lambda: [_ring(5), _ring(6)],
                LISTS,
                part=0.3,
                false_variants={"The RUE alone are those matchings.": partial(_equilibria_differ, RUE)},
                sides=with_and_without(
                    "an RSIE", lambda lists: lists_have(RSIE, Roommates.of(_no_triangle(lists)))
                ),
            ),
        ),
        *(_exact_cover_claim(gadget, place) for gadget in GADGETS),
        Claim(
            "element-gadgets",
            "The four travellers of an element have no equilibrium, and the other three have one without her. "
            "No equilibrium holds a pair of elements, and an element pays no more in a listed triple than in her "
            "gadget.",
            place,
            proof=by_enumeration(
                "every matching of the four gadgets", lambda: first(map(gadget_fails, GADGETS))
            ),
        ),
    ]


def _exact_cover_claim(gadget: Gadget, place: str) -> Claim:
    of_pairs = replace(gadget, costs={g: cost for g, cost in gadget.costs.items() if len(g.split()) < 3})
    return Claim(
        f"x3c-{gadget.protocol}-{gadget.notion}",
        f"An exact cover exists exactly when its game of capacity 3 has {as_notion(gadget.notion).with_article} "
        f"under {gadget.protocol}.",
        place,
        cases=Cases(
            exact_cover_instances(3, 6, 6, 6),
            partial(reduction_fault, gadget.reduction(), 2),
            known=lambda: [X3C.of(["1 2 3"]), X3C.of(["1 2 3", "3 4 5", "1 5 6"])],
            kind=EXACT_COVERS,
            part=0.1,
            false_variants={
                "The gadget needs no group of three.": partial(answers_differ, of_pairs.reduction())
            },
            sides=with_and_without("a cover", lambda instance: any(True for _ in exact_covers(instance))),
        ),
    )


def gadget_fails(gadget: Gadget) -> str | None:
    """How the gadget lacks one of the properties that the reduction needs, if it does."""
    game, notion = gadget.local_game("x"), as_notion(gadget.notion)
    if stable_matchings(shares(game, gadget.protocol), notion):
        return f"the four travellers have {notion.with_article}"
    rest = tuple(gadget.named("x", roles) for roles in gadget.without_element)
    companions = shares(game.restricted(gadget.named("x", "a b d")), gadget.protocol)
    if (deviation := first_deviation(companions, rest, notion)) is not None:
        return f"without the element, {deviation}"
    whole = gadget.game(X3C.of(["x y z"]))
    priced, triple = shares(whole), tuple(gadget.named(element, "e")[0] for element in "xyz")
    if any(all(priced.of(i, pair) <= priced.of(i, (i,)) for i in pair) for pair in combinations(triple, 2)):
        return "nobody would leave a pair of elements"
    if any(priced.of(i, group) < priced.of(i, triple) for i in triple for group in whole.groups_of[i]):
        return "an element would rather not ride in her listed triple"
    return is_monotone(whole)


def _greedy_is_not(notion: Notion, game: Game) -> str | None:
    deviation = first_deviation(shares(game, "subgroup"), greedy_tse(game), notion)
    return None if deviation is None else f"in the greedy matching, {deviation}"


def _without_last_clause(formula: Formula) -> Game:
    return THREE_SAT_TO_RHE_RUE.instance(Formula(formula.variables, formula.clauses[:-1]))


def _ring(size: int) -> Roommates:
    return Roommates.of({n: [(n + 1) % size, (n - 1) % size] for n in range(size)})


def _no_triangle(lists: Roommates) -> dict[str, list[str]]:
    strict = lists.ties_broken()
    partners: dict[str, set[str]] = {x: set() for x in strict}
    for x, own in strict.items():
        for y in own:
            if x in strict[y] and partners[x].isdisjoint(partners[y]):
                partners[x].add(y)
                partners[y].add(x)
    return {x: [y for y in own if y in partners[x]] for x, own in strict.items()}


def _equilibria_differ(notion: Notion, lists: Roommates) -> str | None:
    kept = _no_triangle(lists)
    ours, theirs = (
        set(equilibria(Roommates.of(kept).game(), RSIE)),
        set(equilibria(with_triples(kept), notion)),
    )
    return (
        None if ours == theirs else f"the lists have {len(ours)} RSIE, and their game {len(theirs)} {notion}"
    )
