"""How far a matching is from stable: its tolerance, and the least payments that stop every move."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

from ..games.game import Game
from ..games.groups import Matching, show_name
from ..games.matchings import MatchingLike, as_matching
from ..notions.check import Deviation, confirmed
from ..notions.conditions import condition_of
from ..notions.moves import Better, Move
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notion
from ..optimise.analysis import optimum
from ..optimise.cpsat import Solve, Solvers
from ..optimise.linked import linked_sets
from ..optimise.one_search import cheapest_equilibrium, cheapest_meeting
from ..optimise.rows import Rows
from ..protocols import ProtocolLike
from ..protocols.shares import Shares, shares
from ..support.deadline import Deadline, OutOfTime
from ..support.errors import InputError, NotionError, ToolkitFault
from ..support.exact import readable
from ..support.frozen import FrozenDict
from ..support.tables import Records, Table, Tabular

Savings = dict[str, Fraction]
"""For one blocking move, what each traveller in its `gain` saves."""

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Stabilisation(Tabular):
    """The result of `stabilise`.

    Attributes:
        notion: The notion.
        protocol: The protocol's name.
        matching: The matching.
        cost: Its cost.
        tolerance: The largest gain of a blocking move, or 0. A move's gain is the least saving among those who
            must gain by it.
        subsidy: The least total of payments that stop every blocking move. A traveller's payment stops a move
            by which she must gain, if she saves no more than that.
        payments: Who is paid, and how much.
        stops: For each of them, a move that only her payment stops, and that any less would not.
    """

    notion: Notion
    protocol: str
    matching: Matching
    cost: Fraction
    tolerance: Fraction
    subsidy: Fraction
    payments: Mapping[str, Fraction]
    stops: Mapping[str, Deviation]

    def table(self) -> Table:
        """One row for each payment."""
        rows = ([show_name(i), readable(paid), self.stops[i]] for i, paid in self.payments.items())
        return Table.of(["traveller", "payment", "stops"], rows)

    def records(self) -> Records:
        """One row for each traveller, paid or not."""
        rows = (
            [i, self.payments.get(i, _ZERO), self.stops.get(i, "")] for group in self.matching for i in group
        )
        about = {name: getattr(self, name) for name in ("protocol", "notion", "cost", "tolerance", "subsidy")}
        return Records.of(["traveller", "payment", "stops"], rows, **about)

    def __str__(self) -> str:
        head = f"tolerance {readable(self.tolerance)}, subsidy {readable(self.subsidy)}"
        return f"{head}\n{self.table()}" if self.payments else head


def stabilise(
    game: Game,
    protocol: ProtocolLike | None,
    notion: NotionLike,
    *,
    matching: MatchingLike | None = None,
    any_matching: bool = False,
    timeout: float | None = None,
) -> Stabilisation:
    """What would it take to make a matching an equilibrium?

    Args:
        game: The game.
        protocol: How costs are split; None for the game's own shares.
        notion: The notion. Each of its moves must have somebody in `gain`, and no `better` of its own.
        matching: By default the matching of `optimum`. Another optimum may need more, or less.
        any_matching: Take a matching of least tolerance instead, and the cheapest such.
        timeout: Seconds for the whole search.

    Returns:
        The tolerance and the least subsidy, exactly, with who is paid.

    Raises:
        InputError: If they are not defined for this notion, or the matching, protocol or notion is faulty.
        TimeoutError: If the time limit comes first.

    >>> from ctgtheory import example
    >>> stabilise(example("three-travellers"), None, "RSIE").subsidy
    Fraction(3, 100)
    """
    if any_matching and matching is not None:
        raise InputError("name a matching, or ask for any matching, but not both")
    asked, deadline = as_notion(notion), Deadline(timeout)
    chosen = None if matching is None else as_matching(game, matching)
    with deadline.as_timeout_error(), Solvers(1, deadline) as solvers:
        with deadline.enforced():
            priced = shares(game, protocol)
            moves = [_defined(move, asked) for move in asked.moves(game.groups)]
        if any_matching:
            chosen = _least_tolerant(priced, asked, moves, solvers)
        elif chosen is None:
            cheapest = optimum(game, timeout=deadline.left)
            if not cheapest.is_settled:
                raise OutOfTime
            chosen = cheapest.matching or ()
        blocking = list(_blocking(priced, moves, chosen))
        paid = _least_payments([saved for _, saved in blocking], solvers)
    home, stops = {i: group for group in chosen for i in group}, {}
    for move, saved in blocking:
        if not (stopping := [i for i in saved if saved[i] <= paid.get(i, 0)]):
            raise ToolkitFault(f"the payments do not stop this move: {Deviation.of(move, priced, home)}")
        if not stopping[1:] and saved[i := stopping[0]] == paid[i]:
            stops[i] = Deviation.of(move, priced, home)
    if stops.keys() != paid.keys():
        raise ToolkitFault("a payment could be lower")
    return Stabilisation(
        asked,
        priced.protocol.name,
        chosen,
        game.total(chosen),
        _tolerance(priced, moves, chosen),
        sum(paid.values(), _ZERO),
        FrozenDict({i: paid[i] for i in game.travellers if i in paid}),
        FrozenDict(stops),
    )


def _defined(move: Move, notion: Notion) -> Move:
    if move.better is not operator.lt:
        cause = "has a `better` of its own, and they measure plain savings. Leave `better` out"
    elif not move.gain:
        cause = "has a move with nobody in `gain`, which no payment stops"
    else:
        return move
    raise NotionError(f"the tolerance and the subsidy are not defined for {notion}: it {cause}")


def _blocking(priced: Shares, moves: Sequence[Move], matching: Matching) -> Iterator[tuple[Move, Savings]]:
    riding, now = set(matching), {i: priced.of(i, group) for group in matching for i in group}
    for move in moves:
        if riding.issuperset(move.hosts):
            new = {i: priced.of(i, group) for group in move.forms for i in group}
            if move.blocks(now.__getitem__, new.__getitem__):
                yield move, {i: now[i] - new[i] for i in move.gain}


def _tolerance(priced: Shares, moves: Sequence[Move], matching: Matching) -> Fraction:
    return max((min(saved.values()) for _, saved in _blocking(priced, moves, matching)), default=_ZERO)


def _least_payments(blocking: Sequence[Savings], solvers: Solvers) -> Savings:
    """A move with one traveller in `gain` forces her payment. The others make covering problems, solved apart."""
    paid: Savings = defaultdict(Fraction)
    for i, saving in (next(iter(saved.items())) for saved in blocking if len(saved) == 1):
        paid[i] = max(paid[i], saving)
    unstopped = defaultdict(list)
    for saved in blocking:
        if all(saving > paid[i] for i, saving in saved.items()):
            unstopped[tuple(saved)].append(saved)
    for part in linked_sets(list(dict.fromkeys(chain(*unstopped))), list(unstopped)):
        paid.update(_cover([saved for gain in part.groups for saved in unstopped[gain]], paid, solvers))
    return {i: amount for i, amount in paid.items() if amount}


def _cover(moves: Sequence[Savings], forced: Savings, solvers: Solvers) -> Savings:
    """Each traveller gets one of these amounts: what is forced, or what she saves by one of the moves."""
    offers = [*dict.fromkeys((i, s) for saved in moves for i in saved for s in (forced[i], saved[i]))]
    own: dict[str, list[int]] = defaultdict(list)
    for number, (i, _) in enumerate(offers):
        own[i].append(number)
    stopped = [[n for i in saved for n in own[i] if offers[n][1] >= saved[i]] for saved in moves]
    scale = math.lcm(*(amount.denominator for _, amount in offers))
    weights = [int(amount * scale) for _, amount in offers]
    solve = Solve(Rows(list(own.values()), [], stopped), weights)
    solvers.start(solve).result()
    if not solve.is_finished:
        raise OutOfTime
    return dict(offers[n] for n in solve.found.chosen or ())


def _least_tolerant(priced: Shares, notion: Notion, moves: Sequence[Move], solvers: Solvers) -> Matching:
    """Bisect on the tolerance. The least one is reached when no matching has less than the best so far."""
    deadline = solvers.deadline

    def where_none_saves(compare: Better, amount: Fraction) -> Matching | None:
        relaxed = (move._replace(better=lambda new, old: compare(old - new, amount)) for move in moves)
        conditions = filter(None, (condition_of(priced, move) for move in relaxed))
        found = cheapest_meeting(priced, conditions, deadline)
        if found is not None and compare(_tolerance(priced, moves, found), amount):
            raise ToolkitFault("a solver's matching has more than the tolerance asked for")
        return found

    if (best := cheapest_equilibrium(priced, notion, deadline)) is not None:
        return confirmed(priced, best, notion)
    low, best = _ZERO, cheapest_meeting(priced, [], deadline) or ()
    while (found := where_none_saves(operator.ge, _tolerance(priced, moves, best))) is not None:
        middle = (low + _tolerance(priced, moves, found)) / 2
        if (best := where_none_saves(operator.gt, middle)) is None:
            low, best = middle, found
    return best
