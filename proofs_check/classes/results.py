"""The answer to whether every game of a class has an equilibrium."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from ctgtheory import Notion, Roommates
from ctgtheory.existence.sat import Refutation
from ctgtheory.games.groups import show_name
from ctgtheory.notions.registry import NotionLike, notion_among
from ctgtheory.support.tables import Records, Table, Tabular

from ..verdicts import Verdict
from .graph_theorems import Witness
from .list_class import ListClass
from .moves import ClassMove


@dataclass(frozen=True)
class ClassResult:
    """Whether every game of a class has an equilibrium of one notion. It is true only if that is proved.

    Attributes:
        notion: The notion.
        verdict: `proved`, `refuted`, or `unknown` if time ran out or the class has no game.
        reason: What the verdict rests on, or why it is unknown.
        method: `sat`, or `theorem` for a theorem on graphs. None if the verdict is `unknown`.
        counterexample: If refuted, a game of the class with no such equilibrium. `exists` has confirmed that.
        has_fewest_pairs: No game of the class with fewer acceptable pairs is a counterexample.
        refutation: If proved by SAT, the formula and its replayed DRAT proof.
        own_moves: If proved by SAT, the moves of the user's functions in the notion.
        witness: If proved by a theorem, what shows that the graph meets its condition.
        compares_amounts: The notion has a `better` of its own. So the verdict is about the shares that
            `Roommates.game` makes up, and other shares in the same order could give another.
    """

    notion: Notion
    verdict: Verdict
    reason: str
    method: str | None = None
    counterexample: Roommates | None = None
    has_fewest_pairs: bool = False
    refutation: Refutation | None = field(default=None, repr=False, compare=False)
    own_moves: tuple[ClassMove, ...] = field(default=(), repr=False)
    witness: Witness | None = field(default=None, repr=False)
    compares_amounts: bool = False

    def __bool__(self) -> bool:
        return self.verdict == Verdict.PROVED


@dataclass(frozen=True)
class ClassDecision(Tabular):
    """The result of `census` with `decide`. Look up one notion as `found["RSIE"]`. It is true only if all are proved.

    Attributes:
        list_class: The class. Its text says which games the verdicts are about.
        results: One for each notion.
        is_empty: The class has no game. Then every verdict is `unknown`, since nothing was shown of any game.
    """

    list_class: ListClass
    results: tuple[ClassResult, ...]
    is_empty: bool = False

    @property
    def travellers(self) -> int:
        """The size of the games. Nothing is claimed of other sizes."""
        return len(self.list_class.travellers)

    def __bool__(self) -> bool:
        return all(self.results)

    def __iter__(self) -> Iterator[ClassResult]:
        return iter(self.results)

    def __getitem__(self, notion: NotionLike) -> ClassResult:
        by_notion = {result.notion: result for result in self.results}
        return by_notion[notion_among(by_notion, notion)]

    def table(self) -> Table:
        """One row for each notion."""
        rows = [[result.notion, result.verdict, result.reason] for result in self.results]
        return Table.of(["notion", "always exists", "because"], rows)

    def records(self) -> Records:
        """One row for each notion. A counterexample is written as its lists, with a bar between them."""
        rows = []
        for result in self.results:
            lists = "" if result.counterexample is None else " | ".join(list_lines(result.counterexample))
            rows.append([result.notion, result.verdict, result.reason, lists])
        header = ["notion", "verdict", "reason", "counterexample"]
        return Records.of(header, rows, travellers=self.travellers, lists=self.list_class.name)


def list_lines(game: Roommates) -> list[str]:
    """Each traveller's strict list, as a line such as `A: B C`."""
    lines = []
    for traveller, partners in game.ties_broken().items():
        lines.append(" ".join([f"{show_name(traveller)}:", *map(show_name, partners)]))
    return lines
