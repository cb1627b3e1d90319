"""The moves that a notion forbids in the games of a class."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ctgtheory import Group, LimitError, Move, Notion, NotionError
from ctgtheory.notions.moves import RANK_ORDERS

from .list_class import Graph, ListClass

MOST_GRAPHS = 32_768  # all the graphs on six travellers


class ClassMove(NamedTuple):
    """A move, as plain data that can be sorted and saved. The first four fields are those of a `Move`.

    Attributes:
        gains_strictly: Its `better` is `operator.lt`, and not `operator.le`.
        only_in: The graphs in which it is forbidden, by their places in `ListClass.graphs()`. This is empty in the
            usual case, that it is forbidden wherever the groups that it names are feasible.
    """

    forms: tuple[Group, ...]
    hosts: tuple[Group, ...]
    gain: Group
    agree: Group
    gains_strictly: bool
    only_in: tuple[int, ...] = ()

    def as_move(self) -> Move:
        """The move itself."""
        better = operator.lt if self.gains_strictly else operator.le
        return Move(self.forms, self.hosts, self.gain, self.agree, better)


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
        NotionError: If a move depends on amounts, which lists do not have.
        LimitError: If the notion must be asked about each graph, and there are too many.
    """
    if notion.is_local:
        # Such a notion's moves in a smaller graph are simply those whose groups are still feasible.
        return sorted(_moves_in_graph(notion, list_class, list_class.possible_partners))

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
        for move in _moves_in_graph(notion, list_class, graph):
            forbidden_in[move].append(number)

    moves = []
    for move, numbers in forbidden_in.items():
        possible_in = set(range(len(graphs)))
        for group in (*move.forms, *move.hosts):
            possible_in &= feasible_in[group]
        is_usual = len(numbers) == len(possible_in)
        moves.append(move if is_usual else move._replace(only_in=tuple(numbers)))
    return sorted(moves)


def _moves_in_graph(notion: Notion, list_class: ListClass, graph: Graph) -> set[ClassMove]:
    found = set()
    for move in notion.moves(feasible_groups(list_class, graph)):
        if move.better not in RANK_ORDERS:
            raise NotionError(
                f"{notion} has a `better` of its own, which compares amounts, and lists have none: "
                "a class can be decided only with operator.lt, the default, or operator.le"
            )
        forms, hosts = _sorted(move.forms), _sorted(move.hosts)
        gain, agree = tuple(sorted(move.gain)), tuple(sorted(move.agree))
        found.add(ClassMove(forms, hosts, gain, agree, gains_strictly=move.better is operator.lt))
    return found


def _sorted(groups: Iterable[Group]) -> tuple[Group, ...]:
    return tuple(sorted(groups))
