"""The result of a census: how many games there are, and how many of them have no equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ctgtheory import Roommates, Table
from ctgtheory.support.tables import Records, Tabular

from ..classes.list_class import ListClass


@dataclass(frozen=True)
class Count:
    """How many games there are, and for each notion how many have no such equilibrium."""

    games: int
    without: Mapping[str, int]
    dynamics: Mapping[str, int] | None = None


@dataclass(frozen=True)
class Census(Tabular):
    """The result of `census`: counts of labelled games.

    Attributes:
        travellers: The size of each game.
        is_complete: Otherwise the counts cover only the chunks that there was time for.
        total: The games that the class has.
        games: The games counted.
        without: For `RSIE` and for `TSE`, how many of them have none.
        complete_lists: The same counts, for the games in which every pair is feasible.
        minimal: Up to isomorphism, the games of at most this many travellers that have no RSIE, though every game
            among some of their travellers has one. For a class, they are games of the class in which the travellers
            who list somebody form such a game.
        dynamics: If asked for, how many games get each verdict of `dynamics` for RSIE.
        list_class: The class. Its text says which games were counted.
    """

    travellers: int
    is_complete: bool
    total: int
    games: int
    without: Mapping[str, int]
    complete_lists: Count
    minimal: tuple[Roommates, ...]
    dynamics: Mapping[str, int] | None = None
    list_class: ListClass | None = field(default=None, compare=False, repr=False)

    def table(self) -> Table:
        """The counts, for all games of the class and for those with complete lists."""
        # The verdict `none` would repeat the column "without RSIE".
        verdicts = [verdict for verdict in self.dynamics or () if verdict != "none"]
        return Table.of(["lists", "games", "without RSIE", "without TSE", *verdicts], self._rows(verdicts))

    def records(self) -> Records:
        """The same counts. They are partial unless `is_finished`."""
        verdicts = list(self.dynamics or ())
        header = ["lists", "games", "without_RSIE", "without_TSE"]
        header += [f"dynamics_{verdict}" for verdict in verdicts]
        context: dict[str, object] = {"travellers": self.travellers, "is_finished": self.is_complete}
        if self.list_class is not None and (self.list_class.conditions or self.list_class.graph):
            context["class"] = self.list_class
        return Records.of(header, self._rows(verdicts), **context)

    def _rows(self, verdicts: list[str]) -> list[list[object]]:
        counts = {"all": Count(self.games, self.without, self.dynamics), "complete": self.complete_lists}
        rows = []
        for name, count in counts.items():
            row: list[object] = [name, count.games, count.without["RSIE"], count.without["TSE"]]
            if count.dynamics is not None:
                row += [count.dynamics[verdict] for verdict in verdicts]
            rows.append(row)
        return rows
