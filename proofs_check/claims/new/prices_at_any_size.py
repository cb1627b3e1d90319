"""The price of anarchy for any number of travellers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import accumulate

from ctgtheory import RHE, RSIE, RUE, TNE, TSE, Game, Notion, optimal_matchings
from ctgtheory.games.groups import subgroups
from ctgtheory.protocols import BUILT_IN, as_protocol
from ctgtheory.protocols.builtin import Cost, Members, Split
from ctgtheory.support.deadline import Deadline

from ...prices import grids
from ...prices.replay import is_equilibrium, witness_for
from ...prices.results import Price
from ...prices.worst_cases import worst_case
from ...symbolic.protocol import numbered
from ..cases import MONOTONE_PAIRS, has_pairs_only, is_monotone, is_small
from ..checks import first, harmonic
from ..claim import Cases, Claim, Conclusion, Proof, Verdict
from ..provers import by_enumeration
from .anarchy import TOPIC as TOPIC

_FOUR_NOTIONS = TNE + RHE + RUE + RSIE
_CAPACITIES = range(2, 6)
_GRIDS = "by the grid game for each K from 2 to 5"
_RESIDUAL_UNIFORM = {2: Fraction(3, 2), 3: Fraction(11, 6), 4: Fraction(13, 6)}


def claims() -> list[Claim]:
    """The claims that the table of prices rests on."""
    place = "paper_notes/prices.md"
    return [
        Claim(
            "price-is-K",
            "Under every symmetric budget-balanced oblivious protocol, some game has a TNE, RHE, RUE and RSIE "
            "that costs K times the optimum. So for monotone costs the bound K is exact under these four.",
            place,
            proof=by_enumeration(
                _GRIDS, partial(symmetric_grid_fails, grids.two_rows, _FOUR_NOTIONS, Fraction)
            ),
        ),
        Claim(
            "TSE-price-at-least-H",
            "Under every symmetric budget-balanced oblivious protocol, some game has a TSE that costs H(K) "
            "times the optimum.",
            place,
            proof=by_enumeration(_GRIDS, partial(symmetric_grid_fails, grids.harmonic_grid, TSE, harmonic)),
        ),
        Claim(
            "optimum-forces-K",
            "Take a TNE, RHE, RUE or RSIE as the notion. If an oblivious protocol makes some optimum of each "
            "game an equilibrium, its price of anarchy is at least K, even without symmetry or budget balance.",
            place,
            proof=by_enumeration(
                "to within 0.1% of K, for each K from 2 to 5", partial(two_rows_fail, _FOUR_NOTIONS)
            ),
        ),
        Claim(
            "below-K-without-optimum",
            "At capacity 2, charge each pair 3/2 of its cost, in proportion to the solo costs. Then every RUE "
            "costs at most 5/3 times the optimum, which is below K.",
            place,
            "pairs, monotone costs",
            Cases(
                MONOTONE_PAIRS,
                partial(_worst_rue_is_above, Fraction(5, 3)),
                [has_pairs_only, is_monotone, is_small],
                lambda: [Game.from_costs({**dict.fromkeys([*"1234", "1 2", "3 4"], 3), "2 3": 4})],
                false_variants={"The bound is 1.66.": partial(_worst_rue_is_above, Fraction("1.66"))},
            ),
        ),
        *(
            Claim(
                f"{protocol}-TSE-PoA",
                f"Under {protocol} the price of anarchy for TSE is exactly H(K){limit}.",
                place,
                proof=price_at_any_size(protocol, harmonic, most),
            )
            for protocol, limit, most in [
                ("subgroup", "", 4),
                ("shapley", "", 5),
                ("residual", ", up to K = 6", 4),
            ]
        ),
        Claim(
            "residual-TSE-above-H",
            "Under residual, at capacity 7, some TSE costs more than H(7) times the optimum.",
            place,
            proof=by_enumeration("by a game of 49 travellers", partial(residual_grid_fails, 7)),
        ),
        Claim(
            "residual-uniform-TSE-PoA",
            "Under residual-uniform the price of anarchy for TSE is 3/2, 11/6 and 13/6 for K = 2, 3 and 4. The "
            "last is above H(4).",
            place,
            proof=price_at_any_size("residual-uniform", _RESIDUAL_UNIFORM.__getitem__, most=4, usual=4),
        ),
    ]


def price_at_any_size(protocol: str, stated: Callable[[int], Fraction], most: int, usual: int = 3) -> Proof:
    """That this is the price for TSE, at each capacity up to the one asked for, but never past `most`."""

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        largest = max(2, min(asked or usual, most))
        scope = f"any number of travellers; ONLY up to capacity {largest}, positive monotone costs"
        for capacity in range(2, largest + 1):
            found = worst_case(protocol, TSE, "any", capacity, timeout=deadline.left)
            if found.ratio != stated(capacity):
                verdict = Verdict.REFUTED if found.verdict == Verdict.PROVED else Verdict.UNKNOWN
                return Conclusion(verdict, scope, f"at capacity {capacity} it is {found.ratio_text()}")
        return Conclusion(Verdict.PROVED, scope)

    return proof


def symmetric_grid_fails(
    grid: Callable[[int], grids.Candidate], notion: Notion, ratio: Callable[[int], Fraction]
) -> str | None:
    """Where each group's parts cost the same if they have the same size, such a protocol must split equally."""

    def fault(capacity: int) -> str | None:
        game, columns, _ = candidate = grid(capacity)
        by_size = ({(len(part), game.costs[part]) for part in subgroups(group)} for group in game.groups)
        if any(len(costs) != len(group) for costs, group in zip(by_size, game.groups, strict=True)):
            return "a group's members are not alike"
        if not is_equilibrium(game, columns, BUILT_IN["equal"], notion):
            return f"at capacity {capacity} the columns are not {notion.with_article}"
        return None if candidate.ratio == ratio(capacity) else f"the ratio is {candidate.ratio}"

    return first(map(fault, _CAPACITIES))


def two_rows_fail(notion: Notion, capacities: Iterable[int] = _CAPACITIES) -> str | None:
    """Each column is the only optimum of its own game, and no move that is possible involves anything more."""
    pair = Game.from_costs({"1": 1000, "2": 1000, "1 2": 1999})
    if list(optimal_matchings(pair)) != [(("1", "2"),)]:
        return "the pair is not the only optimum of its own game"
    for capacity in capacities:
        game, columns, _ = candidate = grids.copies_in_columns(pair, capacity)
        for move in notion.moves(game.groups, set(columns)):
            if not any(set(move.travellers) <= set(column) for column in columns):
                return f"a move of {' '.join(move.travellers)} involves two columns"
        if candidate.ratio < capacity * Fraction(999, 1000):
            return f"the ratio is {candidate.ratio}"
    return None


def residual_grid_fails(capacity: int) -> str | None:
    """A row costs the sum of its solo costs, but at most 10. The second member is a little cheaper than the rest."""
    solo = dict.fromkeys(numbered(capacity), 10) | {"2": 9}
    row = Game.from_costs(
        {part: min(10, sum(map(solo.__getitem__, part))) for part in subgroups(tuple(solo))}
    )
    paid = [
        Fraction(10 * own, so_far)
        for own, so_far in zip(solo.values(), accumulate(solo.values()), strict=True)
    ]
    game, columns, _ = candidate = grids.copies_in_rows(row, paid, capacity)
    if not is_equilibrium(game, columns, BUILT_IN["residual"], TSE):
        return "the columns are not a TSE"
    return None if candidate.ratio > harmonic(capacity) else f"the ratio is only {candidate.ratio}"


def only_large_savings(group: Members, cost: Cost) -> Split:
    """Shares are proportional to the solo costs, and a shared ride is charged at one and a half times its cost."""
    charged = cost(group) * (Fraction(3, 2) if len(group) > 1 else 1)
    return {i: charged * cost([i]) / sum(cost([j]) for j in group) for i in group}


def _worst_rue_is_above(bound: Fraction, game: Game) -> str | None:
    worst = witness_for(game, as_protocol(only_large_savings), RUE, Price.ANARCHY)
    return f"a RUE costs {worst.ratio} times the optimum" if worst and worst.ratio > bound else None
