"""The plain 0-1 programme of a set of matchings: a column for each group, and a constraint for each condition.

It shares nothing with `ctgtheory.optimise`: no group is dropped, and no constraint is widened. Saved files are
compared with it, so a change here needs a new certificate version.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ctgtheory import Game, Group, Notion, Shares
from ctgtheory.games.groups import show_group
from ctgtheory.notions.conditions import Condition, conditions

LEAST, GREATEST = 1, -1
"""Which value is sought, as the sign that turns the search into one for the least."""

Amounts = Mapping[Group, Fraction]
"""What each group adds to the value of a matching: its cost, or its part of another objective."""

_LARGEST_FLOAT = Fraction(10) ** 300


class Constraint(NamedTuple):
    """The sum of these columns is equal to (E), at most (L) or at least (G) the bound."""

    columns: tuple[int, ...]  # counted from 1; a negative one is subtracted
    sense: str
    bound: int


@dataclass(frozen=True)
class Programme:
    """Column n says that `game.groups[n - 1]` rides."""

    game: Game
    constraints: tuple[Constraint, ...]

    @classmethod
    def of_matchings(cls, game: Game) -> Programme:
        """Each traveller rides in exactly one group."""
        own: dict[str, list[int]] = {traveller: [] for traveller in game.travellers}
        for column, group in enumerate(game.groups, 1):
            for member in group:
                own[member].append(column)
        return cls(game, tuple(Constraint(tuple(columns), "E", 1) for columns in own.values()))

    @classmethod
    def of_equilibria(cls, priced: Shares, notion: Notion) -> Programme:
        """Those of the matchings that no move of the notion blocks. The constraints come in a fixed order."""
        game = priced.game
        column = {group: number for number, group in enumerate(game.groups, 1)}
        options = {
            i: [(column[group], rank) for group, rank in own.items()] for i, own in priced.ranks.items()
        }

        def constraint(condition: Condition) -> Constraint:
            hosts = {column[host] for host in condition.hosts}
            asked = list(zip(condition.outsiders, condition.content, strict=True))
            if len(asked) > 1:  # if all the hosts ride, somebody is content
                content = {number for i, ranks in asked for number, rank in options[i] if rank in ranks}
                return Constraint((*sorted(content), *sorted(-host for host in hosts)), "G", 1 - len(hosts))
            left = {number for i, ranks in asked for number, rank in options[i] if rank not in ranks}
            return Constraint(tuple(sorted(hosts | left)), "L", len(hosts) + len(asked) - 1)

        found = set(map(constraint, conditions(priced, notion)))
        binding = (c for c in found if c.sense == "G" or len(c.columns) > c.bound)
        return cls(game, (*cls.of_matchings(game).constraints, *sorted(binding)))

    def mps(self, sign: int, amounts: Amounts) -> str:
        """In free MPS. It minimises `sign` times the matching's value, with each amount as the nearest double.

        CBC and GLPK have no way to say "maximise" in the file, and without FREE, CBC guesses at fixed columns.
        """
        return "\n".join(["NAME ctg FREE", *self._lines(sign, amounts)])

    def mps_of_version_1(self, sign: int, amounts: Amounts) -> str:
        """The same programme, as certificates of version 1 hold it."""
        return "\n".join(
            ["NAME ctg", "OBJSENSE", "    MIN" if sign == LEAST else "    MAX", *self._lines(1, amounts)]
        )

    @cached_property
    def _entries(self) -> list[str]:
        """Each column's lines."""
        entries: list[list[str]] = [[] for _ in self.game.groups]
        for number, (columns, _, _) in enumerate(self.constraints, 1):
            for column in columns:
                entries[abs(column) - 1].append(f" x{abs(column)} r{number} {1 if column > 0 else -1}")
        return list(map("\n".join, entries))

    def _lines(self, sign: int, amounts: Amounts) -> Iterator[str]:
        entries = self._entries
        yield "ROWS\n N cost"
        yield from (f" {c.sense} r{number}" for number, c in enumerate(self.constraints, 1))
        yield "COLUMNS\n M1 'MARKER' 'INTORG'"
        for column, (group, own) in enumerate(zip(self.game.groups, entries, strict=True), 1):
            amount = max(-_LARGEST_FLOAT, min(amounts[group], _LARGEST_FLOAT))
            yield f"* x{column}: {ascii(show_group(group))[1:-1]:.200} rides"
            yield f" x{column} cost {float(sign * amount)!r}"
            yield own
        yield " M2 'MARKER' 'INTEND'\nRHS"
        yield from (f" rhs r{number} {c.bound}" for number, c in enumerate(self.constraints, 1) if c.bound)
        yield "BOUNDS"
        yield from (f" BV bound x{column}" for column in range(1, len(entries) + 1))
        yield "ENDATA\n"
