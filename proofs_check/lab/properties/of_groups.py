"""Two properties of one group at a time: that the protocol gives shares, and that it is symmetric."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import z3

from ctgtheory import Group
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import show_group, show_name, subgroups
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import Term, every, some

from ...symbolic.games import SymbolicGame
from ...symbolic.protocol import SymbolicProtocol
from ..questions import Question, group_title
from ..trials import Counterexample, Trial, where_defined
from .base import Property


class WellDefined(Property):
    """The protocol gives shares for all costs in the domain. No other property is proved unless this one is."""

    name = "well-defined"
    meaning = "The function never divides by zero, or gives NaN or infinity."
    needs_function = True

    def counterexample(self, trial: Trial) -> Counterexample | None:
        """The group in which the protocol divides by zero, if there is one."""
        if trial.is_defined:
            return None
        return trial.failure(str(trial.undefined))

    def question(self, symbolic: SymbolicProtocol, size: int) -> Question:
        """Can the protocol divide by zero in a group of this size?"""
        group = numbered(size)
        game = SymbolicGame(symbolic, subgroups(group))
        is_undefined = z3.Not(game.shares(group).is_defined)
        return Question(group_title(size), size, game, [is_undefined], game.is_game)


class _Swap(NamedTuple):
    """Two members who are neighbours in a group's order, and that order with the two exchanged."""

    first: str
    second: str
    new_order: Group


def _swaps(group: Group) -> Iterator[_Swap]:
    for position, (first, second) in enumerate(pairwise(group)):
        new_order = (*group[:position], second, first, *group[position + 2 :])
        yield _Swap(first, second, new_order)


class Symmetric(Property):
    """A protocol sees names only as the order of a group. So it is symmetric if no share depends on that order.

    Every order can be reached by swapping neighbours, so only such swaps are tried. A traveller's data goes with her.
    """

    name = "symmetric"
    meaning = "Renaming the travellers renames the shares."
    needs_function = True

    def breach(self, trial: Trial) -> Counterexample | None:
        """A swap that changes somebody's share."""
        for group in trial.groups_to_try(self):
            for swap in _swaps(group):
                with where_defined():
                    story = _changed_share(trial, group, swap)
                    if story:
                        return trial.failure(story)
        return None

    def question(self, symbolic: SymbolicProtocol, size: int) -> Question:
        """Can a swap change somebody's share in a group of this size?"""
        group = numbered(size)
        game = SymbolicGame(symbolic, subgroups(group))
        swap_matters = []
        for swap in _swaps(group):
            is_defined = game.shares(swap.new_order).is_defined
            changes = [game.share(member, swap.new_order) != game.share(member, group) for member in group]
            swap_matters.append(every([is_defined, some(changes)]))
        failure = [some(swap_matters), *game.is_defined()]

        def premise() -> list[Term]:
            # Swaps reach every order only within a domain that allows every order.
            return symbolic.domain.to_explore(size).conditions(game.costs)

        return Question(group_title(size), size, game, failure, premise)


def _changed_share(trial: Trial, group: Group, swap: _Swap) -> str:
    """How the swap changes some member's share, in words. This is empty if it changes none."""
    before = trial.paid(group)
    after = trial.paid(swap.new_order)
    noise = Fraction(0)
    if before.is_numerical or after.is_numerical:
        noise = trial.noise_among([*before.shares, *after.shares])
    for member, old_share in zip(group, before.shares, strict=True):
        new_share = after.shares[swap.new_order.index(member)]
        if new_share != old_share and abs(new_share - old_share) > noise:
            return (
                f"In {show_group(group)}, {show_name(member)} pays {show(old_share)}. "
                f"If {show_name(swap.first)} and {show_name(swap.second)} swap names, and nothing else changes, "
                f"she pays {show(new_share)}"
            )
    return ""
