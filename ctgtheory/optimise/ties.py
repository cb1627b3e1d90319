"""Every optimum, not only the one that a solver returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, product

from ..games.game import Game, require_game
from ..games.groups import Group, Matching
from ..games.matchings import in_matching_order, partitions
from ..support.deadline import Deadline, OutOfTime
from .linked import Linked, linked_sets
from .solvers import Solvers
from .tiny_games import is_tiny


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
    used: Sequence[Group] = game.groups
    if not is_tiny(game):
        used = _groups_of_optima(game, deadline)
    optima_by_part = [_cheapest(game, part, deadline) for part in linked_sets(game.travellers, used)]
    for pieces in product(*optima_by_part):
        deadline.check()
        yield in_matching_order(game, chain.from_iterable(pieces))


def _groups_of_optima(game: Game, deadline: Deadline) -> list[Group]:
    """Favour the groups not yet seen, too slightly to outweigh any cost, until no new one comes."""
    # NumPy is slow to import, and tiny games do without it.
    from .arrays.choice import Choice
    from .arrays.numbering import Numbering
    from .arrays.weights import Weights
    from .search import Prepared, Search

    numbering = Numbering(game)
    prepared = Prepared(Choice.of_all(numbering))
    weights = Weights.of_costs(numbering).of_group * (len(game.travellers) + 1) - 1
    seen: set[int] = set()
    with Solvers(1, deadline) as solvers:
        while True:
            found = Search(prepared, weights).start(solvers).result()
            if not found.is_settled or found.groups is None:
                raise OutOfTime
            new = list(set(found.groups) - seen)
            if not new:
                return numbering.groups_numbered(sorted(seen))
            seen.update(new)
            weights[new] += 1


def _cheapest(game: Game, part: Linked, deadline: Deadline) -> list[Matching]:
    """The part's cheapest matchings, by trying all."""
    least = 0
    found: list[Matching] = []
    for matching in partitions(part.travellers, part.groups):
        deadline.check()
        cost = sum(map(game.whole_costs.__getitem__, matching))
        if not found or cost < least:
            least, found = cost, []
        if cost == least:
            found.append(matching)
    return found
