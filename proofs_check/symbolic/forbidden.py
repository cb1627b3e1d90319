"""Which moves a notion forbids, in a game whose feasible groups the solver has yet to choose.

A *family* is the set of a game's feasible groups. A local notion forbids a move whenever the groups that the move
names are feasible. Any other notion may look at the whole family, so it has to be run on each family in turn.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice

import z3

from ctgtheory import Group, LimitError, Notion
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import one_fewer
from ctgtheory.notions.moves import Move
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_terms import Term, every, some

MOST_FAMILIES = 10_000  # enough for 5 travellers at any capacity


def all_groups(travellers: int, capacity: int) -> list[Group]:
    """Every group of the travellers 1, 2, ... up to this capacity, smallest first."""
    groups: list[Group] = []
    for size in range(1, capacity + 1):
        groups.extend(combinations(numbered(travellers), size))
    return groups


def feasible_families(groups: Sequence[Group]) -> Iterator[tuple[Group, ...]]:
    """Each choice among these groups that has everyone's solo ride and is closed under subgroups.

    >>> len(list(feasible_families(all_groups(3, 3))))
    9
    """
    smallest_first = sorted(groups, key=len)
    solos = tuple(group for group in smallest_first if len(group) == 1)
    # Each entry has the position of the next group to decide on, and the groups that are chosen so far.
    pending: list[tuple[int, tuple[Group, ...]]] = [(len(solos), solos)]
    while pending:
        position, chosen = pending.pop()
        if position == len(smallest_first):
            yield chosen
            continue
        group = smallest_first[position]
        if all(part in chosen for part in one_fewer(group)):
            pending.append((position + 1, (*chosen, group)))
        pending.append((position + 1, chosen))


def check_families(notion: Notion, groups: Sequence[Group]) -> None:
    """Raise `LimitError` if the notion would have to be run on too many families of these groups."""
    if notion.is_local:
        return
    past_the_limit = islice(feasible_families(groups), MOST_FAMILIES, None)
    if next(past_the_limit, None) is not None:
        travellers = sum(len(group) == 1 for group in groups)
        raise LimitError(
            f"{notion} must be run on every family of feasible groups, and {travellers} "
            f"travellers have over {MOST_FAMILIES:,}: ask for fewer, or write the notion with per_group"
        )


def forbidden_moves(
    notion: Notion, groups: Sequence[Group], is_feasible: Mapping[Group, Term], deadline: Deadline
) -> dict[Move, Term]:
    """The moves that a notion may forbid.

    Args:
        notion: The notion.
        groups: All the groups that may be feasible.
        is_feasible: An unknown truth value for each shared group. If it is empty, all the groups are feasible.
        deadline: The user's time limit.

    Returns:
        For each move, the condition on `is_feasible` under which the notion forbids it.
    """
    if notion.is_local or not is_feasible:
        return {move: _named_groups_are_feasible(move, is_feasible) for move in notion.moves(groups)}
    check_families(notion, groups)
    return _moves_family_by_family(notion, groups, is_feasible, deadline)


def _named_groups(move: Move) -> list[Group]:
    return [*move.forms, *move.hosts]


def _named_groups_are_feasible(move: Move, is_feasible: Mapping[Group, Term]) -> Term:
    return every([is_feasible[group] for group in _named_groups(move) if group in is_feasible])


def _moves_family_by_family(
    notion: Notion, groups: Sequence[Group], is_feasible: Mapping[Group, Term], deadline: Deadline
) -> dict[Move, Term]:
    """Run the notion on each family, and note for each move the families in which it is forbidden."""
    families = _Families(groups, is_feasible)
    forbidden_in: dict[Move, set[int]] = defaultdict(set)
    for number, family in enumerate(families.listed):
        deadline.check()
        for move in notion.moves(family):
            forbidden_in[move].add(number)

    conditions = {}
    for move, numbers in forbidden_in.items():
        if numbers == families.that_hold(_named_groups(move)):
            # The move is forbidden wherever it is possible, which has a much shorter formula.
            conditions[move] = _named_groups_are_feasible(move, is_feasible)
        else:
            conditions[move] = some([families.is_chosen(number) for number in sorted(numbers)])
    return conditions


class _Families:
    """All families of some groups. A family's number is its position in `listed`."""

    def __init__(self, groups: Sequence[Group], is_feasible: Mapping[Group, Term]) -> None:
        self.listed = list(feasible_families(groups))
        self._is_feasible = is_feasible
        self._formulas: dict[int, Term] = {}
        self._holding: dict[Group, set[int]] = defaultdict(set)
        for number, family in enumerate(self.listed):
            for group in family:
                self._holding[group].add(number)

    def that_hold(self, groups: Sequence[Group]) -> set[int]:
        """The numbers of the families in which all these groups are feasible."""
        numbers = set(range(len(self.listed)))
        for group in groups:
            numbers &= self._holding[group]
        return numbers

    def is_chosen(self, number: int) -> Term:
        """The condition that the solver has chosen exactly this family."""
        if number not in self._formulas:
            family = self.listed[number]
            choices = []
            for group, is_feasible in self._is_feasible.items():
                choices.append(is_feasible if group in family else z3.Not(is_feasible))
            self._formulas[number] = every(choices)
        return self._formulas[number]
