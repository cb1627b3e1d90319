"""How nearly stable an optimum is: the least factor by which a group can cut all its members' shares."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial

from ctgtheory import Game, Group, Move, as_notion, per_group, shares, show_matching
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import show_group, subgroups
from ctgtheory.support.deadline import Deadline

from ...lab.properties import as_property
from ..cases import MANY_TRAVELLERS, MONOTONE_GAMES, MONOTONE_PAIRS, has_pairs_only, is_monotone
from ..checks import first, optima
from ..claim import Cases, Claim, Conclusion, Objection, Proof, Topic
from ..provers import audited, by_enumeration

TOPIC = Topic(
    "Beyond the paper: how nearly stable an optimum is",
    "A matching is alpha-stable if no group could form and cut each of its members' shares by a factor of more than "
    "alpha. With alpha = 1 that is a TSE. K is the capacity. The near misses show that each alpha is the least.",
)

_PLACE = "paper_notes/near-stability.md"
_CAPACITIES = (2, 3, 4)
_SLIGHTLY_LESS = Fraction(99, 100)
_DEAR = 10**7
_HUGE_ALPHA = 10**6

Alpha = Callable[[int], Fraction]
"""The factor for each capacity."""


def claims() -> list[Claim]:
    """A claim for each protocol that has a least alpha above 1, and one for those that have none."""
    return [
        _least_alpha("residual", "K", Fraction, with_dear_partners),
        _least_alpha("subgroup", "K", Fraction, with_dear_partners),
        _least_alpha("residual-uniform", "(K - 1 + 1/K)", _alpha_of_equal_savings, with_full_rides),
        _least_alpha(
            "overcharging", "3/2", lambda _: Fraction(3, 2), lambda _: _path(end=1, middle=2, pair=2)
        ),
        Claim(
            "shapley-nearly-stable",
            "At capacity 2, under shapley every optimum is 3/2-stable.",
            _PLACE,
            "monotone costs",
            Cases(
                MONOTONE_PAIRS,
                partial(instability, "shapley", _alpha_of_equal_savings),
                [is_monotone, has_pairs_only],
                lambda: [with_full_rides(2)],
                false_variants=_near_misses("shapley", _alpha_of_equal_savings, capacities=(2,)),
                most_travellers=MANY_TRAVELLERS,
            ),
            _for_pairs("shapley", Fraction(3, 2), is_stated=True),
        ),
        Claim(
            "never-nearly-stable",
            "Under equal, by-distance and externality, and from capacity 3 on under shapley, no alpha makes every "
            "optimum alpha-stable.",
            _PLACE,
            proof=by_enumeration("one game for each protocol", _some_is_stable, "For alpha up to a million"),
        ),
    ]


def _least_alpha(protocol: str, in_words: str, alpha: Alpha, worst_game: Callable[[int], Game]) -> Claim:
    cases = Cases(
        MONOTONE_GAMES,
        partial(instability, protocol, alpha),
        [is_monotone],
        lambda: [worst_game(capacity) for capacity in _CAPACITIES],
        part=0.5,
        false_variants=_near_misses(protocol, alpha, {worst_game(size).capacity for size in _CAPACITIES}),
        most_travellers=MANY_TRAVELLERS,
    )
    statement = f"Under {protocol} every optimum is {in_words}-stable."
    return Claim(
        f"{protocol}-nearly-stable",
        statement,
        _PLACE,
        "monotone costs",
        cases,
        _for_pairs(protocol, alpha(2)),
    )


def _near_misses(protocol: str, alpha: Alpha, capacities: Iterable[int]) -> dict[str, Objection[Game]]:
    def fault_at(capacity: int, game: Game) -> str | None:
        if game.capacity != capacity:
            return None
        return instability(protocol, lambda size: alpha(size) * _SLIGHTLY_LESS, game)

    return {
        f"At capacity {capacity}, 99% of that factor is enough.": partial(fault_at, capacity)
        for capacity in sorted(capacities)
    }


def _alpha_of_equal_savings(capacity: int) -> Fraction:
    return capacity - 1 + Fraction(1, capacity)


def instability(protocol: str, alpha: Alpha, game: Game) -> str | None:
    """A group that would cut all its members' shares in some optimum by more than the factor."""
    factor = alpha(max(game.capacity, 1))
    paid = shares(game, protocol).paid
    for optimum in optima(game):
        now = {i: share for group in optimum for i, share in zip(group, paid[group], strict=True)}
        for group in game.groups:
            if all(factor * share < now[i] for i, share in zip(group, paid[group], strict=True)):
                return f"in the optimum {show_matching(optimum)}, {show_group(group)} gains more than {factor} times"
    return None


def _for_pairs(protocol: str, alpha: Fraction, *, is_stated: bool = False) -> Proof:
    """An audit at capacity 2, for any number of travellers."""

    @per_group
    def nearly_stable(group: Group) -> Iterator[Move]:
        yield Move([group], gain=group, better=lambda new, old: alpha * new < old)

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        stated = as_property("optimum-is-nearly-stable", read_notion=lambda _: as_notion(nearly_stable))
        return audited(protocol, [stated], usual=2, most=2, is_stated=is_stated)(asked, deadline)

    return proof


def with_dear_partners(capacity: int) -> Game:
    """Any of K travellers could ride together for 1. But each rides with a dear partner, who then pays no more."""
    cheap = numbered(capacity)
    costs: dict[Group, int] = dict.fromkeys(subgroups(cheap), 1)
    for traveller in cheap:
        partner = f"partner{traveller}"
        costs[partner,] = costs[traveller, partner] = _DEAR
    return Game.from_costs(costs)


def with_full_rides(capacity: int) -> Game:
    """Any of K travellers could ride together for K. But each rides in a full group of her own, which saves K - 1."""
    cheap = numbered(capacity)
    costs: dict[Group, int] = dict.fromkeys(subgroups(cheap), capacity)
    for traveller in cheap:
        ride = (traveller, *(f"partner{traveller}{seat}" for seat in numbered(capacity - 1)))
        costs |= {part: capacity * len(part) for part in subgroups(ride)}
        costs[ride] -= capacity - 1
    return Game.from_costs(costs)


def _path(*, end: int, middle: int, pair: int) -> Game:
    """Four travellers in a row. The two in the middle could ride together for the solo cost of one."""
    solos = {"1": end, "2": middle, "3": middle, "4": end}
    return Game.from_costs({**solos, "1 2": pair, "2 3": middle, "3 4": pair})


def _some_is_stable() -> str | None:
    cheap_with_dear = Game.from_costs({"1": 1, "2": _DEAR, "1 2": _DEAR})
    games = {
        "equal": cheap_with_dear,
        "by-distance": cheap_with_dear.with_data({"distance": {"1": 1, "2": 1}}),
        "externality": _path(end=5, middle=5, pair=6),
        "shapley": Game.from_costs(dict.fromkeys(subgroups(numbered(3)), _DEAR) | {("1",): 1, ("2",): 1}),
    }
    return first(
        f"under {protocol} its game's optima are stable for alpha = {_HUGE_ALPHA}"
        for protocol, game in games.items()
        if instability(protocol, lambda _: Fraction(_HUGE_ALPHA), game) is None
    )
