"""Raising a lower bound without Z3, by small changes to a game. It serves protocols that have no formula."""

from __future__ import annotations

from fractions import Fraction
from random import Random

from ctgtheory import Game
from ctgtheory.games.domains import data_of, game_of

from .narrowing import Narrowing
from .witness import Witness

_STEPS = 400
_MOST_GROUPS = 40  # every step prices the whole game again
_FINENESS = 1200  # the dearest cost is at least this many steps


def climb(search: Narrowing, start: Witness) -> None:
    """Change some costs at a time, and keep each change that does not lower the price."""
    if len(start.game.groups) > _MOST_GROUPS:
        return
    chance = Random(search.seed)
    best = start
    for _ in range(_STEPS):
        if search.is_proved:
            return
        search.deadline.check()
        witness = search.replayed(_changed(best, chance), best.equilibrium)
        if witness is not None and witness.ratio >= best.ratio:
            best = witness
            search.offer(witness)


def _changed(witness: Witness, chance: Random) -> Game:
    """With one cost moved, or made equal to another, and the others made monotone again."""
    costs = dict(witness.game.costs)
    group = chance.choice(list(costs))
    if chance.random() < 0.25:
        cost = chance.choice(list(costs.values()))  # worst cases are rich in ties
    else:
        step = _unit(max(costs.values())) * chance.choice([1, 10, 100, 300])
        cost = costs[group] + chance.choice([-step, step])
    for other in costs:
        if set(other) <= set(group):
            costs[other] = cost if other == group else min(costs[other], cost)
        elif set(group) <= set(other):
            costs[other] = max(costs[other], cost)
    return game_of(costs, data_of(witness.game))


def _unit(dearest: Fraction) -> Fraction:
    """A power of ten that is a small part of the dearest cost, so that costs keep few digits."""
    unit = Fraction(1)
    while unit * _FINENESS > dearest:
        unit /= 10
    while unit * _FINENESS * 10 <= dearest:
        unit *= 10
    return unit
