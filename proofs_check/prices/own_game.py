"""The user's own game, from which a search for the worst case can start."""

from __future__ import annotations

from ctgtheory import Game, InputError, LimitError, analyse
from ctgtheory.games.domains import Domain, data_of, game_of, numbered
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import counted

from .results import ANY, WorstCase
from .witness import MOST_TO_ENUMERATE, Price, Witness, is_equilibrium, witness_for


def prepared(game: Game, asked: WorstCase, domain: Domain) -> Game:
    """The game's costs and the data that counts, with its travellers numbered in their order.

    Raises:
        InputError: If it is not one of the games that the question is about.
    """
    travellers = len(game.travellers)
    if game.capacity > asked.capacity:
        raise InputError(
            f"the game given has a group of {game.capacity}, but the capacity is {asked.capacity}"
        )
    if asked.travellers != ANY and travellers != asked.travellers:
        raise InputError(
            f"the game given has {counted(travellers, 'traveller')}, but the question is about {asked.travellers}"
        )
    if asked.price == Price.STABILITY and travellers > MOST_TO_ENUMERATE:
        raise LimitError(
            f"the game given has {travellers} travellers, which is past the limit of {MOST_TO_ENUMERATE} for "
            "the price of stability"
        )

    number = dict(zip(game.travellers, numbered(travellers), strict=True))
    costs = {tuple(number[i] for i in group): cost for group, cost in game.costs.items()}
    data = {}
    if asked.protocol.reads_data:
        for column, seats in data_of(game).items():
            data[column] = {
                (number[i], tuple(number[j] for j in group)): x for (i, group), x in seats.items()
            }
    if not costs or not domain.allows(costs, data):
        assumed = ", ".join([domain.text, *domain.assumptions])
        raise InputError(f"the game given is outside the question, which is about {assumed}")
    return game_of(costs, data)


def as_witness(game: Game, asked: WorstCase, domain: Domain, deadline: Deadline) -> Witness | None:
    """The game with its own price. None if it has no equilibrium, or the protocol is not defined on it."""
    if len(game.travellers) <= MOST_TO_ENUMERATE:
        return witness_for(game, asked.protocol, asked.notion, asked.price, domain)
    table = analyse(game, [asked.protocol], [asked.notion], jobs=1, timeout=deadline.left)
    deadline.check()
    worst, optimum = table.rows[0].worst.matching, table.optimum.matching
    if worst is None or optimum is None:
        return None
    if not is_equilibrium(game, worst, asked.protocol, asked.notion, domain):
        return None  # it is one only through rounding noise
    return Witness(game, worst, optimum)
