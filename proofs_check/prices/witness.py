"""The two prices, and a game that shows how high one can be. No lower bound counts until it is replayed here."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from ctgtheory import Game, Matching, Notion, Shares, all_matchings
from ctgtheory.games.domains import MONOTONE, Domain, data_of
from ctgtheory.notions.check import first_deviation
from ctgtheory.protocols import Protocol
from ctgtheory.support.verdicts import TextEnum

from ..lab.trials import Trial

MOST_TO_ENUMERATE = 10
"""The most travellers in a game whose matchings are all tried."""


class Price(TextEnum):
    """Which equilibrium's cost is divided by the optimum's: the dearest one's, or the cheapest one's."""

    ANARCHY = "anarchy"
    STABILITY = "stability"


@dataclass(frozen=True)
class Witness:
    """A game that shows how high a price can be.

    Attributes:
        game: The game.
        equilibrium: The equilibrium that sets its price. In a grid game there may be a dearer one.
        optimum: A cheapest matching.
    """

    game: Game
    equilibrium: Matching
    optimum: Matching

    @property
    def ratio(self) -> Fraction:
        """The equilibrium's cost over the optimum's."""
        return self.game.total(self.equilibrium) / self.game.total(self.optimum)


def _readings(game: Game, protocol: Protocol, domain: Domain) -> list[Shares]:
    """The shares; if they may hold rounding noise, also as they may have been meant. Empty outside the domain."""
    is_covered = game.groups and domain.allows(game.costs, data_of(game) if protocol.reads_data else {})
    if not (is_covered and (trial := Trial(game, protocol)).is_defined):
        return []
    priced = trial.priced
    return [priced, _with_ties_restored(priced, trial.noise)] if trial.noise else [priced]


def _with_ties_restored(priced: Shares, noise: Fraction) -> Shares:
    """Shares of one traveller that differ by no more than the noise become equal."""
    paid = {group: list(own) for group, own in priced.gmp.items()}
    for traveller, best_first in priced.ranks.items():
        last = None
        for group in best_first:
            own, seat = paid[group], group.index(traveller)
            if last is not None and own[seat] - last <= noise:
                own[seat] = last
            last = own[seat]
    return replace(priced, quick={group: tuple(own) for group, own in paid.items()})


def witness_for(
    game: Game, protocol: Protocol, notion: Notion, price: Price, domain: Domain = MONOTONE
) -> Witness | None:
    """By trying every matching. None if the game has no equilibrium, or is outside the domain."""
    if not (readings := _readings(game, protocol, domain)):
        return None
    matchings = sorted(all_matchings(game), key=game.total)
    # Where noise decides whether a matching is an equilibrium, take the answer that gives the lower price.
    ordered, in_readings = (matchings[::-1], all) if price == Price.ANARCHY else (matchings, any)
    stable = (m for m in ordered if in_readings(first_deviation(one, m, notion) is None for one in readings))
    return next((Witness(game, matching, matchings[0]) for matching in stable), None)


def is_equilibrium(
    game: Game, matching: Matching, protocol: Protocol, notion: Notion, domain: Domain = MONOTONE
) -> bool:
    """The game is in the domain, and the matching is an equilibrium of it, with or without rounding noise."""
    readings = _readings(game, protocol, domain)
    return bool(readings) and all(first_deviation(one, matching, notion) is None for one in readings)
