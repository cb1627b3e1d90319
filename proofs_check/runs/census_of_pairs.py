"""`census`: every game of pairs with strict, mutual lists in a class, counted or decided."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, overload

from ctgtheory import RSIE, TSE, InputError, LimitError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.notions.registry import NotionLike, as_notions
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.options import option
from ctgtheory.support.unused_options import warn_of_unused

from ..classes.deciding import decide_class
from ..classes.reading import ClassLike, as_class
from ..classes.results import ClassDecision
from .census_counting import count_class
from .census_results import Census as Census
from .chunks import Running

if TYPE_CHECKING:
    import networkx as nx

MOST_TRAVELLERS = 6  # to count; seven have over 10**20 games


@overload
def census(
    travellers: int | None = ...,
    how: Running | None = ...,
    *,
    dynamics: bool = ...,
    lists: ClassLike | None = ...,
    graph: nx.Graph | PathLike | None = ...,
    decide: Literal[False] = ...,
) -> Census: ...


@overload
def census(
    travellers: int | None = ...,
    how: Running | None = ...,
    *,
    lists: ClassLike | None = ...,
    graph: nx.Graph | PathLike | None = ...,
    decide: Literal[True],
    notions: NotionLike | Iterable[NotionLike] | None = ...,
) -> ClassDecision: ...


def census(
    travellers: int | None = None,
    how: Running | None = None,
    *,
    dynamics: bool = False,
    lists: ClassLike | None = None,
    graph: nx.Graph | PathLike | None = None,
    decide: bool = False,
    notions: NotionLike | Iterable[NotionLike] | None = None,
) -> Census | ClassDecision:
    """Count the games of pairs in a class that have no RSIE or no TSE, or decide whether there are any.

    A class says which lists each traveller may have. Its games are those with strict, mutual lists in which every
    list is allowed.

    Args:
        travellers: The size of the games: up to 6 to count, and in general up to 11 to decide.
        how: The workers, the log and the time limit. A decision uses only the time limit.
        dynamics: Also count the games in which RSIE moves converge, can converge, or are trapped.
        lists: The class, by default all lists. It is `complete`, `at-most-L`, `single-peaked`, `narcissistic`,
            `FILE.py:FUNCTION`, or a function `f(me, partners, travellers)` that says whether the traveller numbered
            `me` may have the tuple `partners` as her list. To combine classes, join them by `+` or give a list.
        graph: A NetworkX graph, or the path of a file with two names on each line. The acceptable pairs must be
            exactly its edges. Its nodes are the travellers, so `travellers` is not needed.
        decide: Count nothing, and prove or refute that every game of the class has an equilibrium. On a `graph` of
            any size, theorems do this for RSIE and TSE.
        notions: The notions to decide; by default RSIE and TSE.

    Returns:
        A `Census`, with the counts and the minimal games without an RSIE. With `decide`, a `ClassDecision`.

    Raises:
        InputError: If the size is out of range, the class is faulty, or the log is of another run.

    >>> found = census(3)
    >>> found.games, found.without["RSIE"], len(found.minimal)
    (18, 2, 1)
    >>> census(5, lists="narcissistic", decide=True)["RSIE"].verdict
    'proved'
    """
    how = how or Running()
    if decide:
        for_counting = {"dynamics": dynamics, "log": how.log, "scheduler": how.scheduler}
        for name, value in for_counting.items():
            if value:
                raise InputError(
                    f"{option(name)} is for counting, and does not go with {option('decide', True)}"
                )
        if how.jobs > 1:
            warn_of_unused([option("jobs")], f"{option('decide', True)} uses one core")
    elif notions is not None:
        raise InputError(
            f"a count covers RSIE and TSE: {option('notions', flag='--notion')} needs {option('decide', True)}"
        )

    list_class = as_class(travellers, lists, graph)
    if decide:
        return decide_class(list_class, as_notions(notions or [RSIE, TSE]), Deadline(how.timeout))

    size = len(list_class.travellers)
    if size > MOST_TRAVELLERS:
        raise LimitError(
            f"a census of {size} travellers is past the limit of {MOST_TRAVELLERS}: "
            f"{option('decide', True)} goes further, and says whether every game has an equilibrium"
        )
    return count_class(list_class, how, dynamics)
