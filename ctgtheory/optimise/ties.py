"""Every optimum, not only the one that a solver returns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, product

from ..games.game import Game, require_game
from ..games.groups import Group, Matching
from ..games.matchings import in_matching_order
from ..support.deadline import Deadline, OutOfTime
from .cpsat import Solvers
from .extreme_matching import Search, every_matching, extra_costs
from .parts import Part, split_into_parts

_FEW_TRAVELLERS = 7  # at most 877 matchings


def optimal_matchings(game: Game) -> Iterator[Matching]:
    """List every cheapest matching, lazily.

    Args:
        game: The game.

    Returns:
        Each optimum once.

    >>> len(list(optimal_matchings(Game.from_costs({"1": 2, "2": 2, "1 2": 4}))))
    2
    """
    require_game(game)
    return every_optimum(game, Deadline())


def every_optimum(game: Game, deadline: Deadline) -> Iterator[Matching]:
    """Each cheapest matching once."""
    used = game.groups if len(game.travellers) <= _FEW_TRAVELLERS else _groups_of_optima(game, deadline)
    parts = split_into_parts(game.travellers, used, [], {})
    for pieces in product(*(_cheapest(game, part, deadline) for part in parts)):
        deadline.check()
        yield in_matching_order(game, chain.from_iterable(pieces))


def _groups_of_optima(game: Game, deadline: Deadline) -> list[Group]:
    """Favour the groups not yet seen, too slightly to outweigh any cost, until no new one comes."""
    choice, weights = every_matching(game), extra_costs(game)
    seen: set[Group] = set()
    with Solvers(1, deadline) as solvers:
        while True:
            favoured = {g: w * (len(game.travellers) + 1) - (g not in seen) for g, w in weights.items()}
            is_settled, chosen, _ = Search(choice, favoured).start(solvers).result()
            if not is_settled or chosen is None:
                raise OutOfTime
            if seen.issuperset(chosen):
                return [group for group in game.groups if group in seen]
            seen.update(chosen)


def _cheapest(game: Game, part: Part, deadline: Deadline) -> list[Matching]:
    least, found = 0, list[Matching]()
    for matching in part.matchings():
        deadline.check()
        cost = sum(map(game.whole_costs.__getitem__, matching))
        if not found or cost < least:
            least, found = cost, []
        if cost == least:
            found.append(matching)
    return found
