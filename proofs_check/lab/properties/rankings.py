"""Why an equilibrium exists in games of any size: by the notion's moves alone, or by a lemma about one group.

The arguments are in paper_notes/locality.md. Each needs a local notion, and reads what it needs off the moves.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import z3

from ctgtheory import Group, InputError, Notion
from ctgtheory.games.domains import Domain
from ctgtheory.games.groups import subgroups
from ctgtheory.notions.moves import Better, Move
from ctgtheory.stability.potentials import follows_a_ranking, harms_nobody
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Z3_LOGIC, Term, every, some

from ...symbolic.games import SymbolicGame
from ...symbolic.protocol import SymbolicProtocol, numbered, unknown_datum
from ..questions import Question, group_title

_COLUMN = " the column "


def always_exists(notion: Notion, capacity: int) -> bool:
    """Do the moves alone show that every game has an equilibrium, whatever its shares?"""
    if not notion.is_local:
        return False
    moves = [move for move in plain_moves(notion, capacity) if not _someone_gains_alone(move)]
    spares_everyone_alone = all(any(len(host) > 1 for host in move.hosts) for move in moves)
    return spares_everyone_alone or all(map(harms_nobody, moves))


def plain_moves(notion: Notion, capacity: int) -> list[Move]:
    """A local notion's moves. A `better` that asks for some saving only makes a move rarer, so `<` stands for it."""
    moves = notion.local_moves(capacity)
    return [move._replace(better=operator.lt) if _means_paying_less(move.better) else move for move in moves]


def _gainers(move: Move) -> set[str]:
    """Those who pay strictly less whenever one of the `plain_moves` blocks."""
    return set(move.gain) if move.better is operator.lt else set()


def _means_paying_less(better: Better) -> bool:
    """Not cached: the function may read a variable that has changed since the last audit."""
    if better is operator.lt:
        return True
    new, old = z3.Reals("new old")
    try:
        is_better = Move([("1",)], gain=["1"], better=better).blocks(lambda _: old, lambda _: new, Z3_LOGIC)
    except InputError:
        return False
    return solve([is_better, new >= old], Deadline(), effort=1).is_satisfiable is False


def _someone_gains_alone(move: Move) -> bool:
    return any((i,) in move.forms for i in _gainers(move))


def _a_whole_group_gains(move: Move) -> bool:
    return any(set(form) <= _gainers(move) for form in move.forms)


@dataclass(frozen=True)
class Ranking:
    """A statement about the members' levels in one group. A traveller's level rises with her share.

    If `is_common`, all members of a group have one level. If not, that is asked only of a group whose lowest
    level is below every level in its proper subgroups.
    """

    is_common: bool
    is_less_solo: bool = False  # the level starts from her share less her solo cost, and not from her share
    is_over_solo: bool = False
    column: str = ""  # it is divided by her number in this column

    @property
    def name(self) -> str:
        """Such as "greedy ranking by share". Certificates refer to the lemma by it."""
        level = "share less solo cost" if self.is_less_solo else "share"
        over = f"{',' * self.is_less_solo} over{_COLUMN}{self.column}" if self.column else ""
        over += " over solo cost" * self.is_over_solo
        return f"{'common' if self.is_common else 'greedy'} ranking by {level}{over}"

    def titles(self, capacity: int) -> Iterable[str]:
        """Those of its questions."""
        return map(group_title, range(1, capacity + 1))

    def questions(self, symbolic: SymbolicProtocol, capacity: int) -> Iterator[Question]:
        """For each size of group: can the statement fail there?"""
        for size in range(1, capacity + 1):
            group = numbered(size)
            game = SymbolicGame(symbolic, subgroups(group))
            gaps = (self._gap(game, (i, group), (group[0], group)) for i in group[1:])
            failure = [some([gap != 0 for gap in gaps])]
            if not self.is_common:
                below = [(j, part) for part in subgroups(group) if part != group for j in part]
                is_lowest = (every([self._gap(game, (i, group), seat) < 0 for seat in below]) for i in group)
                failure.append(some(list(is_lowest)))
            yield Question(group_title(size), size, game, [*failure, *game.is_defined()], game.is_game)

    def _gap(self, game: SymbolicGame, first: tuple[str, Group], second: tuple[str, Group]) -> Term:
        """It has the sign of the first traveller's level in her group, less the second's in hers."""
        (top, bottom), (other_top, other_bottom) = self._level(game, *first), self._level(game, *second)
        return top * other_bottom - other_top * bottom

    def _level(self, game: SymbolicGame, traveller: str, group: Group) -> tuple[Term, Term]:
        """A numerator, and a positive denominator that does not depend on the group."""
        share, solo = game.share(traveller, group), game.costs[traveller,]
        bottom = unknown_datum(traveller, self.column) if self.column else solo if self.is_over_solo else 1
        return share - solo if self.is_less_solo else share, bottom


def sufficient_lemmas(notion: Notion, capacity: int, domain: Domain, columns: Iterable[str]) -> list[Ranking]:
    """Any one of these, if it is true of a protocol, gives every game an equilibrium of this notion."""
    if not notion.is_local:
        return []
    moves = plain_moves(notion, capacity)
    is_common = not all(map(_a_whole_group_gains, moves))
    if is_common and not all(map(follows_a_ranking, moves)):
        return []
    return rankings(domain, columns, is_common=is_common)


def rankings(domain: Domain, columns: Iterable[str], *, is_common: bool) -> list[Ranking]:
    """The levels worth trying. A divisor must be positive, and the same in all of a traveller's groups."""
    fixed = [
        name for name in columns if domain.column(name).is_positive and not domain.column(name).is_per_ride
    ]
    found = [
        Ranking(is_common),
        Ranking(is_common, True),
        *[Ranking(is_common, False, True)] * (domain.least == 1),
    ]
    return found + [
        Ranking(is_common, is_less, column=name) for is_less, name in product([False, True], fixed)
    ]


def columns_named(lemmas: Iterable[str]) -> list[str]:
    """The columns in the names under which a certificate has filed its queries."""
    return [name.partition(_COLUMN)[2] for name in lemmas if _COLUMN in name]
