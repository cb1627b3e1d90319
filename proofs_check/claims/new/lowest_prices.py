"""The lowest price of anarchy that any oblivious protocol can have."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, permutations, product

import z3

from ctgtheory import RSIE, RUE, TSE, Game, Group, Notion
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order, singletons, subgroups
from ctgtheory.protocols import Protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, real, some, total
from ctgtheory.usercode.calling import Cost, Members, Split

from ...prices.grids import Candidate, all_alone, harmonic_number
from ..cases import MONOTONE_PAIRS, has_pairs_only, is_monotone, is_small
from ..checks import exceeds
from ..claim import Cases, Claim, Conclusion, Proof, Topic, Verdict
from ..drawing import monotone_games
from ..provers import both, remembered

TOPIC = Topic(
    "Beyond the paper: the lowest price of any protocol",
    "A protocol is oblivious if it sees only a group and the costs of its subgroups. Here it need not balance "
    "the budget, nor make an optimum an equilibrium. Costs are positive and monotone, and K is the capacity.",
)

_PLACE = "paper_notes/prices.md"
_TOLERANCE = 0.001
_GAMES = monotone_games(6, 3)

Sight = Callable[[Game, Group, str], Hashable]
"""All that a member's share in a group can depend on."""


def claims() -> list[Claim]:
    """The bounds for RUE and RSIE from both sides, and two lower bounds for TSE."""
    pairs = remembered(reached(TSE + RSIE, {2: Fraction(3, 2)}, lambda _: paths()))
    rue = {k: (1 + math.sqrt(2 * k * k - 2 * k + 1)) / 2 for k in (2, 3)}
    rsie = {k: max(k / math.sqrt(2), (k + 1) / 2) for k in (2, 3)}
    alphas = {k: Fraction(f"{(price - 1) / (k - 1):.4f}") for k, price in rue.items()}
    root_half = Fraction("0.7071")
    return [
        Claim(
            "below-K-without-optimum",
            "At capacity 2, charge each pair 3/2 of its cost, in proportion to the solo costs. Then every RUE "
            "costs at most 5/3 times the optimum, which is below K.",
            _PLACE,
            "pairs, monotone costs",
            Cases(
                MONOTONE_PAIRS,
                partial(_is_above, RUE, {2: Fraction(2, 3)}, {2: Fraction(5, 3)}),
                [has_pairs_only, is_monotone, is_small],
                lambda: [Game.from_costs({**dict.fromkeys([*"1234", "1 2", "3 4"], 3), "2 3": 4})],
                part=0.3,
                false_variants={
                    "The bound is 1.66.": partial(_is_above, RUE, {2: Fraction(2, 3)}, {2: Fraction("1.66")})
                },
            ),
            bounded(RUE, {2: Fraction(2, 3)}, {2: Fraction(5, 3)}),
        ),
        _lowest_price(
            RUE,
            "(1 + sqrt(2K^2 - 2K + 1))/2",
            alphas,
            rue,
            reached(RUE, _moved(rue, -1), lambda k: links(k, alphas[k], columns=k - 1)),
        ),
        _lowest_price(
            RSIE,
            "the larger of K/sqrt(2) and (K + 1)/2",
            dict.fromkeys(rsie, root_half),
            rsie,
            both(pairs, reached(RSIE, {3: _moved(rsie, -1)[3]}, lambda k: links(k, root_half, columns=k))),
        ),
        Claim(
            "pairs-price-at-least-3-halves",
            "Under every oblivious protocol, some game of pairs has a matching that is a TSE and an RSIE, and "
            "costs at least 3/2 times the optimum.",
            _PLACE,
            proof=pairs,
        ),
        Claim(
            "symmetric-TSE-price-at-least-H",
            "For K from 2 to 4, under every symmetric oblivious protocol, even without budget balance, some "
            "game has a TSE that costs at least 1 + 1/2 + ... + 1/K times the optimum.",
            _PLACE,
            proof=reached(TSE, {k: harmonic_number(k) for k in (2, 3, 4)}, split_columns, by_size),
        ),
    ]


def _moved(prices: dict[int, float], sign: int) -> dict[int, Fraction]:
    """A little less than the tolerance away, which leaves room for the floats' rounding."""
    return {k: Fraction(f"{price + sign * _TOLERANCE * 0.9:.4f}") for k, price in prices.items()}


def _lowest_price(
    notion: Notion, formula: str, alphas: dict[int, Fraction], prices: dict[int, float], lower: Proof
) -> Claim:
    def has_triples_at_most(game: Game) -> str | None:
        return "the game has groups of more than three" if game.capacity > 3 else None

    return Claim(
        f"lowest-price-{notion}",
        f"For K = 2 and 3, the lowest price of anarchy of an oblivious protocol under {notion} is within "
        f"{_TOLERANCE} of {formula}.",
        _PLACE,
        "monotone costs",
        Cases(
            _GAMES,
            partial(_is_above, notion, alphas, _moved(prices, 1)),
            [has_triples_at_most, is_monotone, is_small],
            lambda: [next(links(3, alphas[3], columns=0)).game],
            part=0.3,
            false_variants={
                "The protocol that attains it does better.": partial(
                    _is_above, notion, alphas, _moved(prices, -1)
                )
            },
        ),
        both(lower, bounded(notion, alphas, _moved(prices, 1))),
    )


@cache
def marked_up(alpha: Fraction) -> Protocol:
    """A shared ride is charged its cost over alpha, in proportion to the solo costs."""

    def rule(group: Members, cost: Cost) -> Split:
        charged = cost(group) / (alpha if len(group) > 1 else 1)
        return {i: charged * cost([i]) / sum(cost([j]) for j in group) for i in group}

    return Protocol("marked-up", rule)


def _is_above(
    notion: Notion, alphas: dict[int, Fraction], bounds: dict[int, Fraction], game: Game
) -> str | None:
    capacity = max(2, game.capacity)
    return exceeds(marked_up(alphas[capacity]), notion, lambda _: bounds[capacity], game)


def bounded(notion: Notion, alphas: dict[int, Fraction], bounds: dict[int, Fraction]) -> Proof:
    """That `marked_up` has at most these prices: no group of an optimum, of cost 1, counts for more."""

    def above(alpha: Term, bound: Term, size: int, alone: int) -> Iterator[Term]:
        """The first members ride alone in the equilibrium. The others count their part of their ride's cost."""
        solos, parts = z3.RealVector("solo", size), z3.RealVector("part", size)
        yield from (term for solo in solos for term in (solo > 0, solo <= 1))
        yield from (parts[j] <= alpha * solos[j] for j in range(alone, size))
        yield from (alpha * (one + other) <= 1 for one, other in combinations(solos[:alone], 2))
        if notion == RSIE:
            for i, j in product(range(alone), range(alone, size)):
                yield parts[j] * (solos[i] + solos[j]) <= solos[j]
        yield total([*solos[:alone], *parts[alone:]]) > bound

    def proof(_: int | None, deadline: Deadline) -> Conclusion:
        scope = (
            f"any number of travellers; capacity {' and '.join(map(str, bounds))}, positive monotone costs"
        )
        for capacity, bound in bounds.items():
            for size, alone in ((m, n) for m in range(1, capacity + 1) for n in range(m + 1)):
                terms = above(real(alphas[capacity]), real(bound), size, alone)
                if solve(terms, deadline).is_satisfiable is not False:
                    return Conclusion(Verdict.UNKNOWN, scope, f"a group of {size} may count over {bound}")
        return Conclusion(Verdict.PROVED, scope)

    return proof


def by_costs(game: Game, group: Group, member: str) -> Hashable:
    """What an oblivious protocol sees."""
    return member, group, tuple(game.costs[part] for part in subgroups(group))


def by_size(game: Game, group: Group, member: str) -> Hashable:
    """A symmetric one sees no names either. If every subgroup costs 1, only the size is left."""
    is_flat = all(game.costs[part] == 1 for part in subgroups(group))
    return len(group) if is_flat else by_costs(game, group, member)


def reached(
    notion: Notion,
    bounds: dict[int, Fraction],
    family: Callable[[int], Iterable[Candidate]],
    sees: Sight = by_costs,
) -> Proof:
    """That at each capacity, whatever the shares are, one of the family's dear matchings is an equilibrium."""

    def proof(_: int | None, deadline: Deadline) -> Conclusion:
        scope = f"any shares, on finitely many games of capacity {', '.join(map(str, bounds))}"
        for capacity, bound in bounds.items():
            shares = _UnknownShares(sees)
            dear = (one for one in family(capacity) if one.ratio >= bound and one.game.capacity <= capacity)
            if solve([shares.block(one, notion) for one in dear], deadline).is_satisfiable is not False:
                return Conclusion(Verdict.UNKNOWN, scope, f"these games do not force {bound}")
        return Conclusion(Verdict.PROVED, scope)

    return proof


class _UnknownShares:
    """One unknown for each thing that a protocol can see."""

    def __init__(self, sees: Sight) -> None:
        self._sees = sees
        self._unknowns: dict[Hashable, Term] = {}
        self._moves: dict[Hashable, Term] = {}  # most recur in many games

    def _unknown(self, seen: Hashable) -> Term:
        if seen not in self._unknowns:
            self._unknowns[seen] = z3.Real(f"share_{len(self._unknowns)}")
        return self._unknowns[seen]

    def block(self, candidate: Candidate, notion: Notion) -> Term:
        """Some move breaks the candidate's matching."""
        game, matching, _ = candidate
        sees = cache(partial(self._sees, game))
        home, terms = {i: group for group in matching for i in group}, {}
        for move in notion.moves(game.groups, set(matching)):
            seen = {i: (sees(home[i], i), sees(move.new_group(i), i)) for i in (*move.gain, *move.agree)}
            key = len(move.gain), *seen.values(), move.kind
            if key not in self._moves:
                before, after = ({i: self._unknown(pair[n]) for i, pair in seen.items()} for n in (0, 1))
                self._moves[key] = move.blocks(before.__getitem__, after.__getitem__, Z3_LOGIC)
            terms[key] = self._moves[key]
        return some(list(terms.values()))


def links(capacity: int, alpha: Fraction, columns: int) -> Iterator[Candidate]:
    """Among 3K - 2 travellers, K would not pair up, or K disjoint pairs would. So many `columns` are feasible."""
    people = numbered(3 * capacity - 2)
    for group in combinations(people, capacity):
        yield all_alone(Game.from_costs({g: 2 * alpha if len(g) > 1 else 1 for g in subgroups(group)}))
    for pairs in combinations(combinations(people, 2), capacity):
        if len({i for pair in pairs for i in pair}) == 2 * capacity:
            rows = tuple(map(in_order, zip(*pairs, strict=True)))
            costs = {part: Fraction(1) for row in rows for part in subgroups(row)}
            game = Game.from_costs(costs | dict.fromkeys(pairs[:columns], 2 * alpha))
            yield Candidate(
                game, (*pairs[:columns], *(i for p in pairs[columns:] for i in singletons(p))), rows
            )


def paths(travellers: int = 4) -> Iterator[Candidate]:
    """Every ride costs 1. Two ride alone; or on a path of four, only the middle two share."""
    people = numbered(travellers)
    for pair in combinations(people, 2):
        yield all_alone(Game.from_costs(dict.fromkeys(subgroups(pair), 1)))
    for a, b, c, d in (path for path in permutations(people, 4) if path[1] < path[2]):
        first, middle, last = in_order([a, b]), (b, c), in_order([c, d])
        game = Game.from_costs(dict.fromkeys([(a,), (b,), (c,), (d,), first, middle, last], 1))
        yield Candidate(game, ((a,), middle, (d,)), (first, last))


def split_columns(capacity: int) -> Iterator[Candidate]:
    """Every ride costs 1. Column j rides in groups of j, or of the size of the column before it."""
    count = math.lcm(*range(1, capacity + 1))
    people = numbered(count * capacity)
    rows = tuple(people[n : n + capacity] for n in range(0, len(people), capacity))
    for rises in product((False, True), repeat=capacity - 1):
        size, riding = 1, list[Group]()
        for j, is_new in enumerate((True, *rises)):
            size, column = j + 1 if is_new else size, people[j::capacity]
            riding += (column[n : n + size] for n in range(0, count, size))
        game = Game.from_costs({part: 1 for group in (*rows, *riding) for part in subgroups(group)})
        yield Candidate(game, tuple(riding), rows)
