"""The highest price of anarchy, or of stability, that a protocol allows."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ctgtheory import Game, InputError
from ctgtheory.notions.registry import NotionLike, as_notion
from ctgtheory.protocols import ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.errors import quoted, unknown_name
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.function import one_snapshot
from ctgtheory.usercode.unknown import NotSymbolic

from ..lab.auditing import check_sizes, domain_for
from ..symbolic.own_domains import DomainLike, read_domain
from ..symbolic.protocol import SymbolicProtocol
from . import own_game
from .any_size import AnySize
from .climbing import climb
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
    domain: DomainLike = "monotone",
    data: Mapping[str, Any] | None = None,
    game: Game | None = None,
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
        domain: The costs: `monotone` (and positive), `subadditive` or `submodular`. Or a function of your own that
            every feasible group must meet, also as `FILE.py:FUNCTION`.
        data: What columns of travellers' data can hold, as for `audit`.
        game: A bad game of your own, from which the search starts. Its travellers are numbered in their order.

    Returns:
        The exact supremum where a game or a family of games meets a proved bound, and otherwise an interval.

    Raises:
        InputError: If a name or a size is not valid, the protocol or the notion is faulty, or `game` is not one
            of the games asked about.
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
    chosen = as_protocol(protocol)
    chosen_notion = as_notion(notion)
    ranges = {**chosen.ranges, **chosen_notion.ranges}
    if ranges:
        raise InputError(f"a worst case needs one value for {', '.join(ranges)}, not a range")

    deadline = Deadline(timeout)
    costs = read_domain(domain)
    if not costs.is_monotone:
        raise InputError(f"a worst case needs positive monotone costs, not {costs.text}")
    games = costs.with_data(data or {}) if data or chosen.reads_data else costs
    with suppress(OutOfTime), deadline.enforced():
        games = domain_for(chosen, costs, data, capacity)
    symbolic = SymbolicProtocol(chosen, games, deadline)
    asked = WorstCase(
        symbolic.protocol,
        chosen_notion,
        Price(price),
        travellers or ANY,
        capacity,
        domain=games.name,
        data=games.written_data,
        own_domain=None if games.is_built_in else games,
    )

    search = _search_for(symbolic, asked, seed)
    remarks = []
    if asked.travellers != ANY and not asked.notion.is_local:
        remarks.append(f"the notion could depend on names, and the travellers are named 1 to {travellers}")
    try:
        with deadline.enforced():
            if why_empty := games.why_empty(capacity):
                return replace(asked, reason=why_empty)
            if game is not None:
                remarks += _start_from(search, own_game.prepared(game, asked, games))
            remarks += _run(search)
    except OutOfTime:
        search.note(reason=deadline.reason)
    if search.question.obstacle and (search.known.upper is not None or search.known.family):
        search.note(reason=search.question.obstacle)
    return replace(search.known, reason=". ".join(filter(None, [*remarks, search.known.reason])))


def _search_for(symbolic: SymbolicProtocol, asked: WorstCase, seed: int) -> Narrowing:
    if asked.travellers != ANY:
        return FixedSize(symbolic, asked, seed)
    if asked.price == Price.ANARCHY:
        return AnySize(symbolic, asked, seed)
    return StabilityAtAnySize(symbolic, asked, seed)


def _start_from(search: Narrowing, game: Game) -> list[str]:
    """Give the search the user's game. Returns a remark if it is of no use."""
    asked = search.known
    search.start = own_game.as_witness(search.with_data(game), asked, search.symbolic.domain, search.deadline)
    if search.start is None:
        return [
            f"the game given has no {asked.notion} under this protocol, so it has no price and was not used"
        ]
    search.offer(search.start)
    search.note(start_ratio=search.start.ratio)
    return []


def _run(search: Narrowing) -> list[str]:
    """Run the search. Returns a remark on any games that it leaves out."""
    asked = search.known
    try:
        search.run()
        largest = asked.capacity if asked.travellers == ANY else min(asked.capacity, int(asked.travellers))
        is_total = all(search.symbolic.is_total(size) for size in range(1, largest + 1))
    except NotSymbolic as refusal:
        best = search.known.witness
        for start in filter(None, [search.start, None if best is search.start else best]):
            climb(search, start)
        tried = (
            f"only standard and random (seed {search.seed}) games, and small changes to the worst, were tried"
        )
        search.note(reason=f"{tried}: {refusal}")
        return []
    return [] if is_total else ["games in which it divides by zero are left out"]
