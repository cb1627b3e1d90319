"""The tables and distributions of the paper's numerical study, for any analysed game."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from ..games.game import Game
from ..games.groups import Group, Matching
from ..notions.builtin import RHE, TNE
from ..notions.conditions import mergeable_pairs, pruned_groups, unstable_pairs
from ..notions.notion import Notion
from ..protocols.shares import Shares
from ..support.tables import Records, Table
from .analysis import Analysis
from .study_tables import totals


def kept_groups(priced: Shares, notion: Notion) -> list[Group]:
    """The groups that the notion does not prune."""
    pruned = pruned_groups(priced, notion)
    return [group for group in priced.game.groups if group not in pruned]


def pruning_table(analysis: Analysis) -> Table:
    """The groups that each notion leaves, by size, and the pairs of them that exclude each other."""
    sizes = range(1, analysis.game.capacity + 1)

    def row(protocol: str, notion: str, groups: list[Group], exclusive: int | None = None) -> list[object]:
        counts = Counter(map(len, groups))
        mean = Fraction(sum(map(len, groups)), len(groups) or 1)
        return [protocol, notion, len(groups), *(counts[size] for size in sizes), exclusive, mean]

    def rows() -> Iterator[list[object]]:
        yield row("any", "no pruning", list(analysis.game.groups))
        for priced in analysis.priced:
            name, nash = priced.protocol.name, kept_groups(priced, TNE)
            kept = set(nash)
            unstable = {frozenset(pair) for pair in unstable_pairs(priced) if kept.issuperset(pair)}
            yield row(name, "TNE", nash)
            yield row(name, "RHE", kept_groups(priced, RHE))
            yield row(name, "RUE", nash, len(mergeable_pairs(priced)))
            yield row(name, "RSIE", nash, len(unstable))

    by_size = (f"of {size}" for size in sizes)
    return Records.of(
        ["protocol", "notion", "groups", *by_size, "exclusive pairs", "mean size"], rows()
    ).table()


def has_measure(game: Game, name: str, groups: tuple[Group, ...] | None = None) -> bool:
    """Whether each of these groups, or else each of the game's listed groups, has this measure."""
    if groups is None:
        groups = tuple(group for group in game.groups if not game.is_filled_in(group))
    return bool(groups) and all(getattr(game.ride_measures(group), name) is not None for group in groups)


def kpi_table(analysis: Analysis, case: str) -> Table:
    """For the `best` or the `worst` equilibria: hours where the game has them, groups, cost and price.

    If the game has filled-in groups, a column says how many of them each total rests on.
    """
    game = analysis.game
    priced = {one.protocol.name: one for one in analysis.priced}
    columns = {  # each title, and its field of `Totals`
        name.replace("_", "-"): name
        for name in ("passenger_hours", "vehicle_hours")
        if has_measure(game, name)
    }
    columns["groups"] = "rides"
    if game.has_filled_in:
        columns["filled in"] = "filled_in"

    price_title = "PoS" if case == "best" else "PoA"
    table = analysis.records()
    price_place = table.header.index(price_title.lower())
    rows = []
    for row, record in zip(analysis.rows, table.rows, strict=True):
        outcome = row.best if case == "best" else row.worst
        cells: list[object] = [None] * len(columns)
        if outcome.is_finished and outcome.matching is not None:
            total = totals(priced[row.protocol], outcome.matching)
            cells = [getattr(total, field) for field in columns.values()]
        verdict = row.verdict if outcome.cost is None else "exists"
        rows.append([row.protocol, row.notion, verdict, *cells, outcome.bounded, record[price_place]])
    return Records.of(["protocol", "notion", "verdict", *columns, "cost", price_title], rows).table()


def covered_part(priced: Shares, matching: Matching) -> Fraction | None:
    """The sum of the shares, over what the matching costs."""
    cost = priced.game.total(matching)
    return sum(sum(priced.paid[group]) for group in matching) / cost if cost > 0 else None


def coverage_table(analysis: Analysis, priced: Shares) -> Table:
    """For each notion, the part of the best equilibrium's cost that the shares cover."""
    game = analysis.game
    header = ["notion", "part of the cost covered"]
    if game.has_filled_in:
        header.append("filled in")
    rows = []
    for row in analysis.rows:
        if row.protocol == priced.protocol.name and row.best.is_finished and row.best.matching is not None:
            cells: list[object] = [row.notion, covered_part(priced, row.best.matching)]
            if game.has_filled_in:
                cells.append(sum(map(game.is_filled_in, row.best.matching)))
            rows.append(cells)
    return Records.of(header, rows).table()


def excess_over_cheapest(priced: Shares, matching: Matching) -> list[Fraction]:
    """What each traveller pays over her cheapest option, as a part of it, where that option costs above 0."""
    excess = []
    for group in matching:
        for member, share in zip(group, priced.paid[group], strict=True):
            cheapest = priced.of(member, next(iter(priced.ranks[member])))
            if cheapest > 0:
                excess.append(share / cheapest - 1)
    return sorted(excess)
