"""The highest price of anarchy, or of stability, that a protocol allows."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ctgtheory import InputError
from ctgtheory.games.domains import as_domain
from ctgtheory.notions.registry import NotionLike, as_notion
from ctgtheory.protocols import ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.errors import quoted, unknown_name
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.referee import one_snapshot
from ctgtheory.usercode.unknown import NotSymbolic

from ..lab.auditing import check_sizes, domain_for
from ..symbolic.protocol import SymbolicProtocol
from .any_size import AnySize
from .fixed_size import FixedSize
from .narrowing import Narrowing
from .results import ANY, Price, WorstCase
from .stability import StabilityAtAnySize

__all__ = ["WorstCase", "worst_case"]


@uses_z3
@one_snapshot()
def worst_case(
    protocol: ProtocolLike,
    notion: NotionLike,
    travellers: int | str | None,
    capacity: int,
    *,
    price: str = "anarchy",
    seed: int = 0,
    timeout: float | None = None,
    domain: str = "monotone",
    data: Mapping[str, Any] | None = None,
) -> WorstCase:
    """Find the highest price over the games of the domain that have an equilibrium.

    Args:
        protocol: A protocol that is a function, by name or as the function itself.
        notion: The notion of equilibrium.
        travellers: The number of travellers in each game. `"any"`, or None, asks about games of every size.
        capacity: The size of the largest group.
        price: `"anarchy"` or `"stability"`.
        seed: For the random games that raise the lower bound.
        timeout: Seconds, after which the interval known so far is returned.
        domain: The costs: `monotone` (and positive), `subadditive` or `submodular`.
        data: What columns of travellers' data can hold, as for `audit`.

    Returns:
        The exact supremum where a game or a family of games meets a proved bound, and otherwise an interval.

    Raises:
        InputError: If a name or a size is not valid, or the protocol or the notion is faulty.
        LimitError: If the capacity or the number of travellers is past the provers' limit.

    >>> worst_case("equal", "TSE", travellers=2, capacity=2).ratio
    Fraction(3, 2)
    >>> worst_case("equal", "RUE", travellers="any", capacity=3).ratio
    Fraction(3, 1)
    """
    if travellers not in (ANY, None) and not isinstance(travellers, int):
        raise InputError(f'travellers must be a whole number or "{ANY}", not {quoted(travellers)}')
    check_sizes(capacity, travellers if isinstance(travellers, int) else None)
    if price not in list(Price):
        raise unknown_name("price", price, list(Price))
    chosen, deadline = as_protocol(protocol), Deadline(timeout)
    if not (games := as_domain(domain, data or ({} if chosen.reads_data else None))).is_monotone:
        raise InputError(f"a worst case needs positive monotone costs, not {games.text}")
    with suppress(OutOfTime), deadline.enforced():
        games = domain_for(chosen, domain, data, capacity)
    symbolic = SymbolicProtocol(chosen, games, deadline)
    if symbolic.protocol.ranges:
        raise InputError(
            f"a worst case needs one value for {', '.join(symbolic.protocol.ranges)}, not a range"
        )
    asked = WorstCase(symbolic.protocol, as_notion(notion), Price(price), travellers or ANY, capacity)
    asked = replace(asked, domain=games.name, data=games.written_data)
    search, remarks = _search_for(symbolic, asked, seed), []
    if asked.travellers != ANY and not asked.notion.is_local:
        remarks.append(f"the notion could depend on names, and the travellers are named 1 to {travellers}")
    try:
        with symbolic.deadline.enforced():
            search.run()
            largest = min(capacity, travellers) if isinstance(travellers, int) else capacity
            if not all(map(symbolic.is_total, range(1, largest + 1))):
                remarks.append("games in which it divides by zero are left out")
    except OutOfTime:
        search.note(reason=symbolic.deadline.reason)
    except NotSymbolic as refusal:
        search.note(reason=f"only standard and random (seed {seed}) games were tried: {refusal}")
    if symbolic.obstacle and (search.known.upper is not None or search.known.family):
        search.note(reason=symbolic.obstacle)
    return replace(search.known, reason=". ".join(filter(None, [*remarks, search.known.reason])))


def _search_for(symbolic: SymbolicProtocol, asked: WorstCase, seed: int) -> Narrowing:
    if asked.travellers != ANY:
        return FixedSize(symbolic, asked, seed)
    return (AnySize if asked.price == Price.ANARCHY else StabilityAtAnySize)(symbolic, asked, seed)
