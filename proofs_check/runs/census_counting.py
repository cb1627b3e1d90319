"""Counting the games of a class: plan the chunks, run them, and add up their results."""

from __future__ import annotations

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ctgtheory import RSIE, Roommates, ToolkitFault, exists
from ctgtheory.support.deadline import Deadline

from ..classes.list_class import ListClass
from .census_chunks import Chunk, chunks_of, count_chunk, from_json
from .census_namings import AllowedLists, allowed_lists
from .census_results import Census, Count
from .chunks import Running, run_chunks
from .profiles import Lists


def count_class(list_class: ListClass, how: Running, with_dynamics: bool) -> Census:
    """The census of a class of at most six travellers.

    Raises:
        TimeoutError: If the time limit comes before the chunks are planned.
    """
    travellers = len(list_class.travellers)
    deadline = Deadline(how.timeout)
    if list_class.own_rules:  # a user's function may take any time
        with deadline.as_timeout_error(), deadline.enforced():
            allowed = allowed_lists(list_class)
    else:
        allowed = allowed_lists(list_class)

    parameters: dict[str, Any] = {"travellers": travellers}
    if with_dynamics:
        parameters["dynamics"] = True
    if allowed is None:
        # The smaller sizes add nothing to the counts. They are searched for their minimal games.
        sizes = list(range(1, travellers + 1))
    else:
        sizes = [travellers]
        parameters["lists"] = _digest(allowed)
    chunks = [chunk.name for size in sizes for chunk in chunks_of(size, allowed)]
    work = partial(count_chunk, allowed)
    results = run_chunks("census", parameters, chunks, work, replace(how, timeout=deadline.left))

    sums: Counter[str] = Counter()
    sums_for_complete_lists: Counter[str] = Counter()
    for name, result in results.items():
        chunk = Chunk.named(name)
        if chunk.travellers == travellers:
            counts = {key: int(count) for key, count in result.items() if key not in ("minimal", "examples")}
            sums.update(counts)
            if chunk.has_complete_lists:
                sums_for_complete_lists.update(counts)

    is_complete = len(results) == len(chunks)
    total = _number_of_games(list_class)
    if is_complete and sums["games"] != total:
        raise ToolkitFault(f"the census counted {sums['games']} games of {total}")

    count = _count_from(sums, with_dynamics)
    return Census(
        travellers=travellers,
        is_complete=is_complete,
        total=total,
        games=count.games,
        without=count.without,
        complete_lists=_count_from(sums_for_complete_lists, with_dynamics),
        minimal=_minimal_games(results.values(), list_class),
        dynamics=count.dynamics,
        list_class=list_class,
    )


def _digest(allowed: AllowedLists) -> str:
    """A log is tied to the lists themselves, so any edit of a user's function that changes them is noticed."""
    text = str([sorted(own) for own in allowed])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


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


def _number_of_games(list_class: ListClass) -> int:
    """Counted graph by graph with no use of symmetry, as a check on the chunks' weights."""
    lists_by_partners = {}
    for traveller in list_class.travellers:
        lists_by_partners[traveller] = Counter(
            frozenset(order) for order in list_class.allowed_lists(traveller)
        )

    total = 0
    for graph in list_class.graphs():
        choices = [lists_by_partners[traveller][frozenset(partners)] for traveller, partners in graph.items()]
        total += math.prod(choices)
    return total


def _minimal_games(results: Iterable[Mapping[str, Any]], list_class: ListClass) -> tuple[Roommates, ...]:
    """The chunks' minimal games, smallest first. Each is checked by trying every matching."""
    example_of: dict[Lists, Lists] = {}
    for result in results:
        examples = result.get("examples", result["minimal"])
        for written, example in zip(result["minimal"], examples, strict=True):
            example_of.setdefault(from_json(written), from_json(example))

    games = []
    for lists in sorted(example_of, key=_smallest_first):
        roommates = _with_names(example_of[lists], list_class)
        if exists(roommates.game(), RSIE, engine="brute-force"):
            raise ToolkitFault(f"the census finds no RSIE for the lists {lists}, but there is one")
        games.append(roommates)
    return tuple(games)


def _smallest_first(lists: Lists) -> tuple[int, int, Lists]:
    with_partners = sum(1 for order in lists if order)
    entries = sum(len(order) for order in lists)
    return with_partners, entries, lists


def _with_names(lists: Lists, list_class: ListClass) -> Roommates:
    names = list_class.travellers
    named = {}
    for traveller, order in enumerate(lists):
        named[names[traveller]] = [names[partner] for partner in order]
    return Roommates.of(named)
