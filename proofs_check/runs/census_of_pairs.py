"""`census`: every game of pairs with strict, mutual lists on a few travellers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

from ctgtheory import RSIE, InputError, LimitError, Roommates, ToolkitFault, exists

from .census_chunks import Chunk, chunks_of, count_chunk, from_json
from .census_results import Census as Census
from .census_results import Count
from .chunks import Running, run_chunks
from .profiles import Lists

MOST_TRAVELLERS = 6  # seven have over 10**20 games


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

    # The smaller sizes add nothing to the counts. They are searched for their minimal games.
    chunks = [chunk.name for size in range(1, travellers + 1) for chunk in chunks_of(size)]
    parameters: dict[str, Any] = {"travellers": travellers}
    if dynamics:
        parameters["dynamics"] = True
    results = run_chunks("census", parameters, chunks, count_chunk, how or Running())

    sums: Counter[str] = Counter()
    sums_for_complete_lists: Counter[str] = Counter()
    for name, result in results.items():
        chunk = Chunk.named(name)
        if chunk.travellers == travellers:
            counts = {key: int(count) for key, count in result.items() if key != "minimal"}
            sums.update(counts)
            if chunk.has_complete_lists:
                sums_for_complete_lists.update(counts)

    is_complete = len(results) == len(chunks)
    total = _number_of_games(travellers)
    if is_complete and sums["games"] != total:
        raise ToolkitFault(f"the census counted {sums['games']} games of {total}")

    count = _count_from(sums, dynamics)
    return Census(
        travellers=travellers,
        is_complete=is_complete,
        total=total,
        games=count.games,
        without=count.without,
        complete_lists=_count_from(sums_for_complete_lists, dynamics),
        minimal=_minimal_games(results.values()),
        dynamics=count.dynamics,
    )


def _count_from(sums: Counter[str], with_dynamics: bool) -> Count:
    """The sums of the chunks' results, as a `Count`."""
    without = {"RSIE": sums["RSIE"], "TSE": sums["TSE"]}
    if not with_dynamics:
        return Count(sums["games"], without)

    # Each set lies inside the one before: all games, those with a cycle of moves, those with a matching that is
    # stuck (it reaches no RSIE), and those with no RSIE at all. The verdicts are the differences.
    verdicts = {
        "converges": sums["games"] - sums["cyclic"],
        "can-converge": sums["cyclic"] - sums["stuck"],
        "trapped": sums["stuck"] - sums["RSIE"],
        "none": sums["RSIE"],
    }
    return Count(sums["games"], without, verdicts)


def _number_of_games(travellers: int) -> int:
    """Counted graph by graph with no use of symmetry, as a check on the chunks' weights."""
    pairs = list(combinations(range(travellers), 2))
    total = 0
    for number_of_edges in range(len(pairs) + 1):
        for edges in combinations(pairs, number_of_edges):
            degrees = Counter(traveller for pair in edges for traveller in pair)
            total += math.prod(math.factorial(degree) for degree in degrees.values())
    return total


def _minimal_games(results: Iterable[Mapping[str, Any]]) -> tuple[Roommates, ...]:
    """The chunks' minimal games, smallest first. Each is checked by trying every matching."""
    distinct = {from_json(written) for result in results for written in result["minimal"]}
    games = []
    for lists in sorted(distinct, key=_smallest_first):
        roommates = _numbered_from_one(lists)
        if exists(roommates.game(), RSIE, engine="brute-force"):
            raise ToolkitFault(f"the census finds no RSIE for the lists {lists}, but there is one")
        games.append(roommates)
    return tuple(games)


def _smallest_first(lists: Lists) -> tuple[int, int, Lists]:
    entries = sum(len(order) for order in lists)
    return len(lists), entries, lists


def _numbered_from_one(lists: Lists) -> Roommates:
    numbered = {}
    for traveller, order in enumerate(lists):
        numbered[traveller + 1] = [partner + 1 for partner in order]
    return Roommates.of(numbered)
