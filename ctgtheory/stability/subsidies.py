"""How far a matching is from stable: its tolerance, and the least payments that stop every move."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, pairwise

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
from ..support.tables import Records, Table, Tabular, in_short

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
        rows = ([show_name(i), in_short(paid), self.stops[i]] for i, paid in self.payments.items())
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
    with deadline.as_timeout_error():
        with deadline.enforced():
            priced = shares(game, protocol)
            moves = [_defined(move, asked) for move in asked.moves(game.groups)]
        if any_matching:
            chosen = _least_tolerant(priced, asked, moves, deadline)
        elif chosen is None:
            cheapest = optimum(game, timeout=deadline.left)
            if not cheapest.is_settled:
                raise OutOfTime
            chosen = cheapest.matching or ()
        with deadline.enforced():
            blocking = list(_blocking(priced, moves, chosen))
        paid = _least_payments([saved for _, saved in blocking], deadline)
        with deadline.enforced():
            stops = _checked_stops(priced, chosen, blocking, paid)
            tolerance = _largest_gain(blocking)
    return Stabilisation(
        asked,
        priced.protocol.name,
        chosen,
        game.total(chosen),
        tolerance,
        sum(paid.values(), _ZERO),
        FrozenDict({i: paid[i] for i in game.travellers if i in paid}),
        FrozenDict(stops),
    )


def _checked_stops(
    priced: Shares, matching: Matching, blocking: Sequence[tuple[Move, Savings]], paid: Savings
) -> dict[str, Deviation]:
    """For each payment, a move that needs all of it. Raises ToolkitFault if one has none, or a move is not stopped."""
    home = {i: group for group in matching for i in group}
    stopped_by = {}
    for move, saved in blocking:
        stopping = [i for i in saved if saved[i] <= paid.get(i, 0)]
        if not stopping:
            raise ToolkitFault(f"the payments do not stop this move: {Deviation.of(move, priced, home)}")
        traveller = stopping[0]
        if len(stopping) == 1 and saved[traveller] == paid[traveller]:
            stopped_by[traveller] = move
    if stopped_by.keys() != paid.keys():
        raise ToolkitFault("a payment could be lower")
    return {i: Deviation.of(move, priced, home) for i, move in stopped_by.items()}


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


def _largest_gain(blocking: Iterable[tuple[Move, Savings]]) -> Fraction:
    return max((min(saved.values()) for _, saved in blocking), default=_ZERO)


def _least_payments(blocking: Sequence[Savings], deadline: Deadline) -> Savings:
    """A move with one traveller in `gain` forces her payment. The others make covering problems, solved apart."""
    paid: Savings = defaultdict(Fraction)
    unstopped = defaultdict(list)  # by those who must gain
    with deadline.enforced():
        for saved in blocking:
            if len(saved) == 1:
                ((traveller, saving),) = saved.items()
                paid[traveller] = max(paid[traveller], saving)
        for saved in blocking:
            if all(saving > paid[i] for i, saving in saved.items()):
                unstopped[tuple(saved)].append(saved)
        parts = linked_sets(list(dict.fromkeys(chain(*unstopped))), list(unstopped))
    with Solvers(1, deadline) as solvers:
        for part in parts:
            moves = [saved for gainers in part.groups for saved in unstopped[gainers]]
            paid.update(_cover(moves, paid, solvers))
    return {i: amount for i, amount in paid.items() if amount}


def _cover(moves: Sequence[Savings], forced: Savings, solvers: Solvers) -> Savings:
    """The least payments that stop these moves. Each is what is forced, or what she saves by one of the moves."""
    with solvers.deadline.enforced():
        amounts: dict[str, set[Fraction]] = defaultdict(set)
        for saved in moves:
            for traveller, saving in saved.items():
                amounts[traveller].add(saving)

        # A variable says that she gets at least some amount, and weighs the step up from the amount below. So a
        # move's row has one variable for each traveller, however many amounts would stop it.
        variables: dict[tuple[str, Fraction], int] = {}
        steps: list[Fraction] = []
        rows = []
        for traveller, own in amounts.items():
            for lower, amount in pairwise([forced[traveller], *sorted(own)]):
                variable = variables[traveller, amount] = len(steps)
                steps.append(amount - lower)
                if lower != forced[traveller]:
                    rows.append([~variable, variables[traveller, lower]])
        rows += [[variables[offer] for offer in saved.items()] for saved in moves]
        scale = math.lcm(*{step.denominator for step in steps})
        # The solver counts the rows of the first kind to know how many variables can be true at once.
        each_may_be_true = [[variable, ~variable] for variable in range(len(steps))]
        solve = Solve(Rows(each_may_be_true, [], rows), [int(step * scale) for step in steps])
    solvers.start(solve).result()
    if not solve.is_finished:
        raise OutOfTime
    chosen = set(solve.found.chosen or ())
    # Her amounts come in rising order, so the last one chosen stays.
    return {traveller: amount for (traveller, amount), variable in variables.items() if variable in chosen}


def _least_tolerant(priced: Shares, notion: Notion, moves: Sequence[Move], deadline: Deadline) -> Matching:
    """Bisect on the tolerance. The least one is reached when no matching has less than the best so far."""

    def tolerance(matching: Matching) -> Fraction:
        with deadline.enforced():
            return _largest_gain(_blocking(priced, moves, matching))

    def where_none_saves(compare: Better, amount: Fraction) -> Matching | None:
        relaxed = (move._replace(better=lambda new, old: compare(old - new, amount)) for move in moves)
        conditions = filter(None, (condition_of(priced, move) for move in relaxed))
        found = cheapest_meeting(priced, conditions, deadline)
        if found is not None and compare(tolerance(found), amount):
            raise ToolkitFault("a solver's matching has more than the tolerance asked for")
        return found

    equilibrium = cheapest_equilibrium(priced, notion, deadline)
    if equilibrium is not None:
        return confirmed(priced, equilibrium, notion)
    too_low = _ZERO
    best = cheapest_meeting(priced, [], deadline) or ()
    while (better := where_none_saves(operator.ge, tolerance(best))) is not None:
        middle = (too_low + tolerance(better)) / 2
        within_middle = where_none_saves(operator.gt, middle)
        if within_middle is None:
            too_low, best = middle, better
        else:
            best = within_middle
    return best
