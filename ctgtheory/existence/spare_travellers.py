"""The theorem on graphs: all lists on a graph have an RSIE exactly if no two spare travellers are neighbours.

A traveller is *spare* if some largest matching leaves her out. The proof is in paper_notes/pairs.md.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .largest_matching import LargestMatching, Neighbours, largest_matching


def spare_neighbours(neighbours: Neighbours[str], largest: LargestMatching[str]) -> tuple[str, str] | None:
    """Two spare travellers who are neighbours, or None if there are no such two."""
    for traveller, own in neighbours.items():
        if traveller in largest.spare:
            for other in own:
                if other in largest.spare:
                    return traveller, other
    return None


def settled_matching(
    neighbours: Neighbours[str], largest: LargestMatching[str], prefers: Callable[[str, str, str], bool]
) -> dict[str, str]:
    """An RSIE, on a graph where no two spare travellers are neighbours.

    Args:
        neighbours: The graph of acceptable pairs.
        largest: A largest matching of it.
        prefers: `prefers(traveller, one, other)` says whether she strictly prefers `one` to `other`.

    Returns:
        The partner of each traveller who has one.
    """
    partner = dict(largest.partner)
    solos = [traveller for traveller in neighbours if traveller not in partner]
    # The neighbours of a spare traveller only ever gain. So one who has declined her is never asked again.
    not_yet_asked = {traveller: iter(neighbours[traveller]) for traveller in largest.spare}
    while solos:
        solo = solos.pop()
        for mover in not_yet_asked[solo]:
            left = partner[mover]  # she is not spare, so she has a partner
            if prefers(mover, solo, left):
                partner[mover] = solo
                partner[solo] = mover
                del partner[left]
                solos.append(left)
                break
    return partner


def lists_without_rsie(neighbours: Neighbours[str], one: str, other: str) -> dict[str, list[str]]:
    """Strict lists on the graph that have no RSIE, given two spare travellers who are neighbours.

    Whoever is somebody's first choice cannot ride alone in an RSIE. In these lists, that is one traveller more than
    any matching can pair.

    >>> lists_without_rsie({"A": "BC", "B": "AC", "C": "AB"}, "A", "B")
    {'A': ['C', 'B'], 'B': ['A', 'C'], 'C': ['B', 'A']}
    """
    without_one = _largest_without(neighbours, one)
    without_other = _largest_without(neighbours, other)

    # From `one`, take pairs of the two matchings in turn. The theorem shows that this ends at `other`.
    cycle = [one]
    while cycle[-1] != other:
        step = without_other[cycle[-1]]
        cycle += [step, without_one[step]]

    # Off the cycle, partners rank each other first. On it, each ranks the next one first.
    first_choice = dict(without_other)
    first_choice.update(zip(cycle, [*cycle[1:], one], strict=True))
    lists = {}
    for traveller, own in neighbours.items():
        favourites = [first_choice[traveller]] if traveller in first_choice else []
        lists[traveller] = with_these_first(favourites, list(own))
    return lists


def with_these_first(favourites: Sequence[str], partners: Sequence[str]) -> list[str]:
    """A list of the partners that starts with the favourites, and has the rest in the order given."""
    return [*favourites, *(partner for partner in partners if partner not in favourites)]


def _largest_without(neighbours: Neighbours[str], absent: str) -> dict[str, str]:
    rest = {}
    for traveller, own in neighbours.items():
        if traveller != absent:
            rest[traveller] = [other for other in own if other != absent]
    return largest_matching(rest).partner
