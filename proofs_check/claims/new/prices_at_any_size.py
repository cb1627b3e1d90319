"""The price of anarchy for any number of travellers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import accumulate

import z3

from ctgtheory import RHE, RSIE, RUE, TNE, TSE, Game, Notion, optimal_matchings
from ctgtheory.games.groups import subgroups
from ctgtheory.protocols import BUILT_IN
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import real, total

from ...prices import grids
from ...prices.grids import harmonic_number as harmonic
from ...prices.witness import is_equilibrium
from ..checks import first
from ..claim import Claim, Conclusion, Proof, Verdict
from ..provers import both, by_enumeration, remembered, worst_prices
from .anarchy import TOPIC as TOPIC

_FOUR_NOTIONS = TNE + RHE + RUE + RSIE
_CAPACITIES = range(2, 6)
_GRIDS, _SMALL_K = "a grid game for each K", "For K from 2 to 5"
_PROGRAMME = "any number of travellers; a grid game for each K, which meets a bound that Z3 proves"
_RESIDUAL_UNIFORM = ["3/2", "11/6", "13/6", "5/2", "101/36", "295/96", "2389/720"]


def claims() -> list[Claim]:
    """The claims that the table of prices rests on."""
    place, programme = "paper_notes/prices.md", remembered(between_roots(range(2, 11)))
    return [
        Claim(
            "price-is-K",
            "Under every symmetric budget-balanced oblivious protocol, some game has a TNE, RHE, RUE and RSIE "
            "that costs K times the optimum.",
            place,
            proof=by_enumeration(
                _GRIDS, partial(symmetric_grid_fails, grids.two_rows, _FOUR_NOTIONS, Fraction), _SMALL_K
            ),
        ),
        Claim(
            "TSE-price-at-least-H",
            "Under every symmetric budget-balanced oblivious protocol, some game has a TSE that costs H(K) "
            "times the optimum.",
            place,
            proof=by_enumeration(
                _GRIDS, partial(symmetric_grid_fails, grids.harmonic_grid, TSE, harmonic), _SMALL_K
            ),
        ),
        Claim(
            "optimum-forces-K",
            "For K from 2 to 5, take a TNE, RHE, RUE or RSIE as the notion. If an oblivious protocol makes some "
            "optimum of each game an equilibrium, its price of anarchy is at least 99.9% of K, even without "
            "symmetry or budget balance.",
            place,
            proof=by_enumeration(_GRIDS, partial(two_rows_fail, _FOUR_NOTIONS)),
        ),
        *(
            Claim(
                f"{protocol}-TSE-PoA",
                f"For K = 2 and 3, under {protocol}, the price of anarchy for TSE is exactly H(K).",
                place,
                proof=harmonic_price(protocol, most),
            )
            for protocol, most in [("subgroup", 4), ("shapley", 5), ("residual", 4)]
        ),
        Claim(
            "residual-TSE-above-H",
            "Under residual, at capacity 7, some TSE costs more than H(7) times the optimum.",
            place,
            proof=by_enumeration("a game of 49 travellers", partial(residual_grid_fails, 7)),
        ),
        Claim(
            "residual-uniform-TSE-PoA",
            f"For K from 2 to 8, under residual-uniform, the price of anarchy for TSE is in turn "
            f"{', '.join(_RESIDUAL_UNIFORM)}.",
            place,
            proof=both(programme, by_enumeration(_PROGRAMME, partial(savings_grid_fails, _RESIDUAL_UNIFORM))),
        ),
        Claim(
            "residual-uniform-TSE-root",
            "For K from 2 to 10, the linear programme for the price of anarchy for TSE under residual-uniform "
            "has a solution that is best and fits a grid. "
            "Its value is from Kn/(K + n) to sqrt(2K), where n is that root rounded down.",
            place,
            proof=programme,
        ),
    ]


def harmonic_price(protocol: str, most: int) -> Proof:
    """That the price for TSE is H(K) up to capacity 3; or up to the one asked for, but never past `most`."""

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        stated = {k: harmonic(k) for k in range(2, max(3, min(asked or 3, most)) + 1)}
        found = worst_prices(protocol, ["TSE"], stated)(asked, deadline)
        return found._replace(follows_capacity=most > 3)

    return proof


def between_roots(capacities: Iterable[int], factor: int = 2) -> Proof:
    """The bounds on the programme for equal savings, for the root of `factor` times K."""

    def proof(_: int | None, deadline: Deadline) -> Conclusion:
        scope = "the programme for each K, on exact numbers"
        for k in capacities:
            value, n = sum(grids.equal_savings_row(k)[1], Fraction(0)), math.isqrt(factor * k)
            solos, paid = z3.RealVector("solo", k), z3.RealVector("paid", k)
            better = [*grids.equal_savings_terms(solos, paid, real(1)), *(solo <= 1 for solo in solos)]
            if solve([*better, total(paid) > real(value)], deadline).is_satisfiable is not False:
                return Conclusion(Verdict.UNKNOWN, scope, f"for K = {k} no grid was shown to be best")
            if value < Fraction(k * n, k + n) or value**2 > factor * k:
                return Conclusion(Verdict.REFUTED, scope, f"for K = {k} the value is {value}")
        return Conclusion(Verdict.PROVED, scope)

    return proof


def savings_grid_fails(prices: Iterable[str], protocol: str = "residual-uniform") -> str | None:
    """The grid of the programme's best solution must be a TSE, with these prices from capacity 2 on."""
    for capacity, price in enumerate(map(Fraction, prices), 2):
        game, columns, _ = candidate = grids.equal_savings_grid(capacity)
        if candidate.ratio != price:
            return f"at capacity {capacity} the ratio is {candidate.ratio}"
        if not is_equilibrium(game, columns, BUILT_IN[protocol], TSE):
            return f"at capacity {capacity} the columns are not a TSE"
    return None


def symmetric_grid_fails(
    grid: Callable[[int], grids.Candidate], notion: Notion, ratio: Callable[[int], Fraction]
) -> str | None:
    """Where each group's parts cost the same if they have the same size, such a protocol must split equally."""

    def fault(capacity: int) -> str | None:
        game, columns, rows = candidate = grid(capacity)
        by_size = ({(len(part), game.costs[part]) for part in subgroups(group)} for group in game.groups)
        if any(len(costs) != len(group) for costs, group in zip(by_size, game.groups, strict=True)):
            return "a group's members are not alike"
        if not is_equilibrium(game, columns, BUILT_IN["equal"], notion):
            return f"at capacity {capacity} the columns are not {notion.with_article}"
        cheapest = min(cost / len(group) for group, cost in game.costs.items())
        if game.total(rows) > cheapest * len(game.travellers):
            return "the rows may be no optimum"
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
    solos = [Fraction(9 if n == 1 else 10) for n in range(capacity)]
    paid = [10 * own / so_far for own, so_far in zip(solos, accumulate(solos), strict=True)]
    row = grids.capped_row(solos, Fraction(10))
    game, columns, _ = candidate = grids.copies_in_rows(row, paid, capacity)
    if not is_equilibrium(game, columns, BUILT_IN["residual"], TSE):
        return "the columns are not a TSE"
    return None if candidate.ratio > harmonic(capacity) else f"the ratio is only {candidate.ratio}"
