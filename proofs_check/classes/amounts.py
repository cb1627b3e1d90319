"""The amounts that lists stand for, and what a notion's own `better` says of them.

A game of lists has the shares that `Roommates.game` makes up, as in every other command. They depend only on a
partner's place in a list, and on the length of the game's longest list. So a class has few different shares, and
any `better` is a small table.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import product
from typing import Any

from ctgtheory import NotionError
from ctgtheory.games.rankings import least_share
from ctgtheory.usercode.amounts import as_amount
from ctgtheory.usercode.attempts import Number, attempt
from ctgtheory.usercode.comparisons import Comparison
from ctgtheory.usercode.function import UserFunction
from ctgtheory.usercode.source import definition_of
from ctgtheory.usercode.steps import Tracing

from .list_class import ListClass

Gains = frozenset[tuple[int, int]]
"""The pairs of shares `(new, old)` for which a `better` is true."""

WITH_MADE_UP_SHARES = "with the shares that ctg makes up for lists"
"""The scope of every verdict that rests on them."""


def share_at(place: int, longest: int) -> int:
    """What a traveller pays with the partner at this place of her list, from 0. Riding alone follows the last.

    >>> [share_at(place, longest=2) for place in range(3)]
    [4, 5, 6]
    """
    capacity = 2 if longest else 1
    return least_share(capacity, longest) + place


def lengths_of_longest_list(list_class: ListClass) -> range:
    """Every length that the longest list has in some game of the class, and perhaps more."""
    lengths = [list_class.possible_lengths(traveller) for traveller in list_class.travellers]
    return range(max(own.start for own in lengths), max(own.stop for own in lengths))


def gains_of(better: Comparison, list_class: ListClass) -> Gains:
    """Ask `better` about every two shares that one traveller could have in one game of the class.

    Raises:
        NotionError: If it fails on some of them, or draws random numbers.
    """
    compared: set[tuple[int, int]] = set()
    for longest in lengths_of_longest_list(list_class):
        shares = [share_at(place, longest) for place in range(longest + 1)]
        compared.update(product(shares, shares))
    in_order = sorted(compared)

    _refuse_random_draws(better, in_order)
    return frozenset((new, old) for new, old in in_order if better(Fraction(new), Fraction(old)))


def _refuse_random_draws(better: Comparison, compared: list[tuple[int, int]]) -> None:
    """A table holds one answer for each two shares, so it cannot stand for a function that may give another."""

    def compare_all(function: Any, number: Number) -> bool:
        answers = [function(number(Fraction(new)), number(Fraction(old))) for new, old in compared]
        return all(answers)

    runner = UserFunction.of(better.function, "`better`", NotionError).runner()
    # A generator that is made anew in each call leaves no state behind, so only tracing shows it.
    function = runner.unused_copy()
    with Tracing(runner.subject.place.path) as tracing:
        attempt(runner.subject, compare_all, function, as_amount)
    if tracing.has_unseeded_generator or runner.repetition(compare_all).draws:
        cause = "`better` draws random numbers, and a verdict on a class would cover one draw only"
        raise NotionError(cause, *definition_of(better.function))
