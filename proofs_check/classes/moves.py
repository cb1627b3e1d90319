"""The moves that a notion forbids in the games of a class."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

from ctgtheory import Group, LimitError, Move, Notion
from ctgtheory.notions.moves import RANK_ORDERS, Better

from .amounts import Gains, gains_of
from .list_class import Graph, ListClass

MOST_GRAPHS = 32_768  # all the graphs on six travellers


class ClassMove(NamedTuple):
    """A move, as plain data that can be saved. The first four fields are those of a `Move`.

    Attributes:
        gains_strictly: Its `better` is `operator.lt`, and not `operator.le` or a user's own.
        only_in: The graphs in which it is forbidden, by their places in `ListClass.graphs()`. This is empty in the
            usual case, that it is forbidden wherever the groups that it names are feasible.
        own_better: If its `better` is a user's own, the shares of the class for which that is true.
    """

    forms: tuple[Group, ...]
    hosts: tuple[Group, ...]
    gain: Group
    agree: Group
    gains_strictly: bool
    only_in: tuple[int, ...] = ()
    own_better: Gains | None = None

    def as_move(self) -> Move:
        """The move, as far as the order of the shares settles it. That is all of it, unless it has `own_better`."""
        if self.own_better is None:
            better = operator.lt if self.gains_strictly else operator.le
            return Move(self.forms, self.hosts, self.gain, self.agree, better)

        # Most such gains are gains in rank too. Saying so rules many moves out before the solver starts.
        for order in (operator.lt, operator.le):
            if all(order(new, old) for new, old in self.own_better):
                return Move(self.forms, self.hosts, self.gain, self.agree, order)
        return Move(self.forms, self.hosts, (), self.agree)


def has_own_better(move: Move) -> bool:
    """Whether somebody must gain by a `better` that the order of the shares does not settle."""
    return bool(move.gain) and move.better not in RANK_ORDERS


def compares_amounts(moves: Iterable[ClassMove]) -> bool:
    """Whether a verdict on these moves depends on the shares that lists stand for, beyond their order."""
    return any(move.own_better is not None for move in moves)


def feasible_groups(list_class: ListClass, graph: Graph) -> list[Group]:
    """The solo rides and the pairs of a graph, in the order in which a game has them."""
    groups: list[Group] = [(traveller,) for traveller in list_class.travellers]
    for traveller, neighbours in graph.items():
        later = [other for other in neighbours if list_class.number[other] > list_class.number[traveller]]
        groups += [(traveller, other) for other in later]
    return groups


def moves_in_class(notion: Notion, list_class: ListClass) -> list[ClassMove]:
    """The notion's moves, sorted, so that a formula does not depend on the order in which they were given.

    Raises:
        NotionError: If a `better` fails on the shares of the class, or draws random numbers.
        LimitError: If the notion must be asked about each graph, and there are too many.
    """
    table_of = cache(partial(gains_of, list_class=list_class))
    if notion.is_local:
        # Such a notion's moves in a smaller graph are simply those whose groups are still feasible.
        local_moves = _moves_in_graph(notion, list_class, list_class.possible_partners, table_of)
        return sorted(local_moves, key=_place_in_order)

    # A function of all the feasible groups could do anything with them, so it is asked about every graph.
    graphs = list(islice(list_class.graphs(), MOST_GRAPHS + 1))
    if len(graphs) > MOST_GRAPHS:
        raise LimitError(
            f"{notion} must be asked about each graph of acceptable pairs, and this class has more than the limit of "
            f"{MOST_GRAPHS:,}: write the notion with per_group, or take a smaller class"
        )
    forbidden_in: dict[ClassMove, list[int]] = defaultdict(list)
    feasible_in: dict[Group, set[int]] = defaultdict(set)
    for number, graph in enumerate(graphs):
        for group in feasible_groups(list_class, graph):
            feasible_in[group].add(number)
        for move in _moves_in_graph(notion, list_class, graph, table_of):
            forbidden_in[move].append(number)

    moves = []
    for move, numbers in forbidden_in.items():
        possible_in = set(range(len(graphs)))
        for group in (*move.forms, *move.hosts):
            possible_in &= feasible_in[group]
        is_usual = len(numbers) == len(possible_in)
        moves.append(move if is_usual else move._replace(only_in=tuple(numbers)))
    return sorted(moves, key=_place_in_order)


def _place_in_order(move: ClassMove) -> tuple[Any, ...]:
    """Sets have no total order, so a table is compared as a sorted list."""
    return move._replace(own_better=None), move.own_better is not None, sorted(move.own_better or ())


def _moves_in_graph(
    notion: Notion, list_class: ListClass, graph: Graph, table_of: Callable[[Better], Gains]
) -> set[ClassMove]:
    found = set()
    for move in notion.moves(feasible_groups(list_class, graph)):
        own_better = table_of(move.better) if has_own_better(move) else None
        forms, hosts = _sorted(move.forms), _sorted(move.hosts)
        gain, agree = tuple(sorted(move.gain)), tuple(sorted(move.agree))
        gains_strictly = move.better is operator.lt
        found.add(ClassMove(forms, hosts, gain, agree, gains_strictly, own_better=own_better))
    return found


def _sorted(groups: Iterable[Group]) -> tuple[Group, ...]:
    return tuple(sorted(groups))
