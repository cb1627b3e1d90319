"""Why an equilibrium exists in games of any size: by the notion's moves alone, or by a lemma about one group.

The arguments are in paper_notes/locality.md. Each needs a local notion, and reads what it needs off the moves.

The lemmas use *levels*. A traveller's level is her share on a scale of her own, such as her share over her solo
cost. It rises with her share, so she prefers the group in which her level is lower. If all members of each group
have one level there, they rank the groups alike.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import z3

from ctgtheory import Group, InputError, Notion
from ctgtheory.games.domains import Domain, Seat, numbered
from ctgtheory.games.groups import subgroups
from ctgtheory.notions.moves import Better, Move
from ctgtheory.stability.potentials import follows_a_ranking, harms_nobody
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, some

from ...symbolic.games import SymbolicGame
from ...symbolic.parameters import Ranges, within
from ...symbolic.protocol import SymbolicProtocol, unknown_datum
from ..questions import Question, group_title
from .base import Lemma
from .levels import CompanionLevel

_BEFORE_A_COLUMN = " the column "
_LEVEL_RISES = "a level that does not rise with the share"

_Gap = Callable[[SymbolicGame, Seat, Seat], Term]
"""Gives a term with the sign of the first traveller's level in her group, less the second's in hers."""


def always_exists(notion: Notion, capacity: int) -> bool:
    """Do the moves alone show that every game has an equilibrium, whatever its shares?"""
    if not notion.is_local:
        return False
    # The proof starts with everyone alone, and nobody ever pays more than that. So nobody gains by riding alone.
    moves = [move for move in plain_moves(notion, capacity) if not _someone_gains_alone(move)]
    # If each move needs a shared ride, then the matching with none is an equilibrium.
    if all(_has_a_shared_host(move) for move in moves):
        return True
    # If no move harms anybody, then each lowers the sum of all shares, so they come to an end.
    return all(harms_nobody(move) for move in moves)


def plain_moves(notion: Notion, capacity: int) -> list[Move]:
    """A local notion's moves. A `better` that asks for some saving only makes a move rarer, so `<` stands for it."""
    moves = []
    for move in notion.local_moves(capacity):
        if _means_paying_less(move.better, notion.ranges):
            move = move._replace(better=operator.lt)
        moves.append(move)
    return moves


def _means_paying_less(better: Better, ranges: Ranges) -> bool:
    """Whether Z3 shows that a better share is always a lower one, at every value in the notion's ranges.

    This is not cached, because the function may read a variable that has changed since the last audit.
    """
    if better is operator.lt:
        return True
    new, old = z3.Reals("new old")
    one_traveller_moves = Move([("1",)], gain=["1"], better=better)
    try:
        is_better = one_traveller_moves.blocks(lambda _: old, lambda _: new, Z3_LOGIC)
    except InputError:  # it has no formula
        return False
    return solve([is_better, new >= old, *within(ranges)], Deadline(), effort=1).is_satisfiable is False


def _gainers(move: Move) -> set[str]:
    """Those who pay strictly less whenever one of the `plain_moves` blocks."""
    return set(move.gain) if move.better is operator.lt else set()


def _someone_gains_alone(move: Move) -> bool:
    return any((gainer,) in move.forms for gainer in _gainers(move))


def _has_a_shared_host(move: Move) -> bool:
    return any(len(host) > 1 for host in move.hosts)


def _a_whole_group_gains(move: Move) -> bool:
    return any(set(form) <= _gainers(move) for form in move.forms)


@dataclass(frozen=True)
class Ranking:
    """The lemma that the members of a group have one level, for a level of a fixed form.

    Attributes:
        is_common: Whether that is asked of every group. If not, it is asked only of a *leading* group: one whose
            lowest level is below every level in its proper subgroups.
        is_less_solo: Whether the level starts from her share less her solo cost, and not from her share.
        is_over_solo: Whether it is then divided by her solo cost.
        column: If this is given, it is divided by her number in this column.
    """

    is_common: bool
    is_less_solo: bool = False
    is_over_solo: bool = False
    column: str = ""

    @property
    def name(self) -> str:
        """Such as "greedy ranking by share". Certificates refer to the lemma by it."""
        return _ranking_name(self.is_common, self._level_in_words())

    def _level_in_words(self) -> str:
        words = "share less solo cost" if self.is_less_solo else "share"
        if self.column:
            comma = "," if self.is_less_solo else ""
            return f"{words}{comma} over{_BEFORE_A_COLUMN}{self.column}"
        if self.is_over_solo:
            return f"{words} over solo cost"
        return words

    def titles(self, capacity: int) -> Iterable[str]:
        """The titles of its questions."""
        return [group_title(size) for size in range(1, capacity + 1)]

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterator[Question]:
        """For each size of group: can two members have different levels there?"""
        for size in range(1, capacity + 1):
            yield _levels_differ(symbolic, size, self._gap, self.is_common)

    def _gap(self, game: SymbolicGame, first: Seat, second: Seat) -> Term:
        """A `_Gap`. It is multiplied out, to spare Z3 a division."""
        first_top, first_bottom = self._level(game, *first)
        second_top, second_bottom = self._level(game, *second)
        return first_top * second_bottom - second_top * first_bottom

    def _level(self, game: SymbolicGame, traveller: str, group: Group) -> tuple[Term, Term]:
        """Her level as a numerator, and a positive denominator that does not depend on the group."""
        solo_cost = game.costs[traveller,]
        top = game.share(traveller, group)
        if self.is_less_solo:
            top = top - solo_cost
        if self.column:
            return top, unknown_datum(traveller, self.column)
        if self.is_over_solo:
            return top, solo_cost
        return top, 1


@dataclass(frozen=True)
class CompanionRanking:
    """The lemma of a `Ranking`, for the level that `levels.py` reads off the protocol's own shares in a pair."""

    is_common: bool

    @property
    def name(self) -> str:
        """Certificates refer to the lemma by it."""
        return _ranking_name(self.is_common, "what a standard companion would pay")

    def titles(self, capacity: int) -> Iterable[str]:
        """The titles of its questions."""
        return [_LEVEL_RISES, *(group_title(size) for size in range(1, capacity + 1))]

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterator[Question]:
        """Can a traveller's level fail to rise with her share? And can two members have different levels?"""
        level = CompanionLevel(symbolic)

        alone = SymbolicGame(symbolic, [("1",)])
        lower, higher = z3.Reals("lower_share higher_share")
        does_not_rise = [lower < higher, level.at("1", lower) >= level.at("1", higher)]
        yield Question(_LEVEL_RISES, 1, alone, [*does_not_rise, *symbolic.assumptions(("1",))], alone.is_game)

        def gap(game: SymbolicGame, first: Seat, second: Seat) -> Term:
            first_level = level.at(first[0], game.share(*first))
            second_level = level.at(second[0], game.share(*second))
            return first_level - second_level

        for size in range(1, capacity + 1):
            yield _levels_differ(symbolic, size, gap, self.is_common)


def _ranking_name(is_common: bool, level: str) -> str:
    kind = "common" if is_common else "greedy"
    return f"{kind} ranking by {level}"


def _levels_differ(symbolic: SymbolicProtocol, size: int, gap: _Gap, is_common: bool) -> Question:
    """Can two members of a group of this size have different levels? Unless `is_common`, the group must be leading."""
    group = numbered(size)
    game = SymbolicGame(symbolic, subgroups(group))
    first, *others = group
    failure = [some([gap(game, (other, group), (first, group)) != 0 for other in others])]
    if not is_common:
        failure.append(_is_leading(game, group, gap))
    return Question(group_title(size), size, game, [*failure, *game.is_defined()], game.is_game)


def _is_leading(game: SymbolicGame, group: Group, gap: _Gap) -> Term:
    """The condition that some member's level is below every level in the group's proper subgroups."""
    smaller_groups = [part for part in subgroups(group) if part != group]
    other_seats = [(member, part) for part in smaller_groups for member in part]
    is_lowest = []
    for member in group:
        is_lowest.append(every([gap(game, (member, group), seat) < 0 for seat in other_seats]))
    return some(is_lowest)


def sufficient_lemmas(notion: Notion, capacity: int, domain: Domain, columns: Iterable[str]) -> list[Lemma]:
    """Lemmas of which any one, if it is true of a protocol, gives every game an equilibrium of this notion."""
    if not notion.is_local:
        return []
    moves = plain_moves(notion, capacity)
    if all(_a_whole_group_gains(move) for move in moves):
        return rankings(domain, columns, is_common=False)
    if all(follows_a_ranking(move) for move in moves):
        return rankings(domain, columns, is_common=True)
    return []


def rankings(domain: Domain, columns: Iterable[str], *, is_common: bool) -> list[Lemma]:
    """A ranking for each level that is worth trying, for a protocol that reads these columns."""
    found: list[Lemma] = [Ranking(is_common), Ranking(is_common, is_less_solo=True)]

    # A divisor must be positive, and the same in all of a traveller's groups.
    costs_are_positive = domain.least == 1
    if costs_are_positive:
        found.append(Ranking(is_common, is_over_solo=True))
    divisors = []
    for name in columns:
        column = domain.column(name)
        if column.is_positive and not column.is_per_ride:
            divisors.append(name)
    found.extend(Ranking(is_common, column=name) for name in divisors)
    found.extend(Ranking(is_common, is_less_solo=True, column=name) for name in divisors)

    # This one is the most general, but the others say more and are quicker to check.
    found.append(CompanionRanking(is_common))
    return found


def columns_named(lemmas: Iterable[str]) -> list[str]:
    """The columns in the names under which a certificate has filed its queries."""
    return [name.partition(_BEFORE_A_COLUMN)[2] for name in lemmas if _BEFORE_A_COLUMN in name]
