"""Every game of pairs with strict, mutual lists on a few travellers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

from ctgtheory import RSIE, TSE, InputError, LimitError, Roommates, Table, ToolkitFault, exists
from ctgtheory.support.tables import Records, Tabular

from .chunks import Running, run_chunks
from .profiles import Lists, graphs, profiles

MOST_TRAVELLERS = 6  # seven have over 10**20 games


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
        total: The games that there are.
        games: The games counted.
        without: For `RSIE` and for `TSE`, how many of them have none.
        complete_lists: The same counts, for the games in which every pair is feasible.
        minimal: Up to isomorphism, the games of at most this many travellers that have no RSIE, though every game
            among some of their travellers has one.
        dynamics: If asked for, how many games get each verdict of `dynamics` for RSIE.
    """

    travellers: int
    is_complete: bool
    total: int
    games: int
    without: Mapping[str, int]
    complete_lists: Count
    minimal: tuple[Roommates, ...]
    dynamics: Mapping[str, int] | None = None

    def table(self) -> Table:
        """The counts, for all lists and for complete ones."""
        counts = {"all": Count(self.games, self.without, self.dynamics), "complete": self.complete_lists}
        verdicts = [verdict for verdict in self.dynamics or () if verdict != "none"]
        rows = (
            [name, c.games, c.without["RSIE"], c.without["TSE"], *map((c.dynamics or {}).get, verdicts)]
            for name, c in counts.items()
        )
        return Table.of(["lists", "games", "without RSIE", "without TSE", *verdicts], rows)

    def records(self) -> Records:
        """The counts, for all lists and for complete ones. They are partial unless `is_finished`."""
        counts = {"all": Count(self.games, self.without, self.dynamics), "complete": self.complete_lists}
        verdicts = list(self.dynamics or ())
        rows = (
            [name, c.games, c.without["RSIE"], c.without["TSE"], *map((c.dynamics or {}).get, verdicts)]
            for name, c in counts.items()
        )
        header = ["lists", "games", "without_RSIE", "without_TSE", *map("dynamics_{}".format, verdicts)]
        return Records.of(header, rows, travellers=self.travellers, is_finished=self.is_complete)


def census(travellers: int, how: Running | None = None, *, dynamics: bool = False) -> Census:
    """Count the games of pairs with strict, mutual lists that have no RSIE, and those that have no TSE.

    Args:
        travellers: The size of the games, from 1 to 6.
        how: The workers, the log and the time limit.
        dynamics: Also count the games in which RSIE moves converge, can converge, or are trapped.

    Returns:
        The counts, and the minimal games without an RSIE.

    Raises:
        InputError: If the size is out of range, or the log is of another run.

    >>> found = census(3)
    >>> found.games, found.without["RSIE"], len(found.minimal)
    (18, 2, 1)
    """
    if travellers < 1:
        raise InputError("a census needs at least 1 traveller")
    if travellers > MOST_TRAVELLERS:
        raise LimitError(f"a census of {travellers} travellers is past the limit of {MOST_TRAVELLERS}")
    chunks = [chunk for size in range(1, travellers + 1) for chunk in _chunks(size)]
    parameters = {"travellers": travellers} | ({"dynamics": True} if dynamics else {})
    results = run_chunks("census", parameters, chunks, count_chunk, how or Running())
    every, complete, minimal = Counter[str](), Counter[str](), set[Lists]()
    for chunk, result in results.items():
        size, graph = map(int, chunk.split()[:2])
        minimal.update(tuple(map(tuple, lists)) for lists in result["minimal"])
        for counter in (
            [every, complete][: 1 + (graph == len(graphs(size)) - 1)] if size == travellers else ()
        ):
            counter.update({key: int(count) for key, count in result.items() if key != "minimal"})
    is_complete, total = len(results) == len(chunks), _labelled_games(travellers)
    if is_complete and every["games"] != total:
        raise ToolkitFault(f"the census counted {every['games']} games of {total}")
    ordered = sorted(minimal, key=lambda lists: (len(lists), sum(map(len, lists)), lists))
    count, minimal_games = _count(every, dynamics), tuple(map(_roommates, ordered))
    return Census(
        travellers,
        is_complete,
        total,
        count.games,
        count.without,
        _count(complete, dynamics),
        minimal_games,
        count.dynamics,
    )


def _count(summed: Counter[str], with_dynamics: bool) -> Count:
    """A game without an RSIE has matchings that reach none, and a game with such a matching has a cycle."""
    games, cyclic, stuck, none = (summed[key] for key in ("games", "cyclic", "stuck", "RSIE"))
    verdicts = {
        "converges": games - cyclic,
        "can-converge": cyclic - stuck,
        "trapped": stuck - none,
        "none": none,
    }
    return Count(games, {"RSIE": none, "TSE": summed["TSE"]}, verdicts if with_dynamics else None)


def _labelled_games(travellers: int) -> int:
    """Counted without symmetry, as a check on the chunks' weights."""
    pairs = list(combinations(range(travellers), 2))
    degrees = (
        Counter(v for pair in edges for v in pair)
        for n in range(len(pairs) + 1)
        for edges in combinations(pairs, n)
    )
    return sum(math.prod(map(math.factorial, degree.values())) for degree in degrees)


def _roommates(lists: Lists) -> Roommates:
    return Roommates.of({v + 1: [w + 1 for w in own] for v, own in enumerate(lists)})


def _chunks(size: int) -> Iterator[str]:
    """A chunk is a graph, the first traveller's list, and where that leaves much the second's too."""
    for graph in range(len(graphs(size))):
        space = profiles(size, graph)
        seconds = [f" {n}" for n in range(len(space.orders[1]))] if space.fixed > 2 else [""]
        firsts = [f" {n}" for n in space.first_lists] if space.fixed > 1 else [""]
        yield from (f"{size} {graph}{first}{second}" for first, second in product(firsts, seconds))


def count_chunk(parameters: Mapping[str, Any], chunk: str) -> dict[str, Any]:
    """One chunk's counts, weighted for symmetry, and its minimal games without an RSIE."""
    size, graph, *chosen = map(int, chunk.split())
    space, everyone = profiles(size, graph), tuple(range(size))
    ranges = [list(space.first_lists), *(range(len(orders)) for orders in space.orders[1 : space.fixed])]
    counts, minimal, seen = Counter(games=0, RSIE=0, TSE=0), [], set[Lists]()
    for choice in product(*zip(chosen), *ranges[len(chosen) :]):
        fixed, weight = tuple(space.orders[v][n] for v, n in enumerate(choice)), space.first_lists[choice[0]]
        no_tse, no_rsie = (space.without(notion, fixed, everyone, space.everything) for notion in (TSE, RSIE))
        counts.update(
            games=weight * space.bits, TSE=weight * no_tse.bit_count(), RSIE=weight * no_rsie.bit_count()
        )
        if parameters.get("dynamics"):
            cyclic, stuck = space.unsettled(fixed)
            counts.update(cyclic=weight * cyclic.bit_count(), stuck=weight * stuck.bit_count())
        for among in (
            (among for count in range(size) for among in combinations(everyone, count)) if no_rsie else ()
        ):
            no_rsie ^= space.without(RSIE, fixed, among, no_rsie)
        for lists in space.listed(fixed, no_rsie):
            if lists not in seen:
                seen.update(images := set(space.images(lists)))
                minimal.append(min(images))
                if exists(_roommates(lists).game(), RSIE, engine="brute-force"):
                    raise ToolkitFault(f"the census finds no RSIE for the lists {lists}, but there is one")
    return {key: str(count) for key, count in counts.items()} | {
        "minimal": [[*map(list, m)] for m in minimal]
    }
