"""Do selfish moves settle? The exact verdict, from the graph of moves between all matchings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from random import Random
from typing import TYPE_CHECKING

from ..existence.decide import exists
from ..games.game import Game, require_game
from ..games.groups import Matching, show_matching
from ..games.matchings import MatchingLike, as_matching, everyone_alone, with_the_rest_alone
from ..notions.check import Deviation, Standing
from ..notions.moves import Move
from ..notions.notion import Notion
from ..notions.registry import NotionLike, as_notion
from ..protocols import ProtocolLike, as_protocol
from ..protocols.shares import Shares, shares
from ..support.deadline import Deadline, OutOfTime
from ..support.errors import ToolkitFault
from ..support.tables import Records, Table, Tabular
from ..support.verdicts import ExistenceVerdict, TextEnum
from .blocking import Blocking, after
from .listing import Listing, Rides

if TYPE_CHECKING:
    import networkx as nx

MOST_MATCHINGS = 25_000  # nine travellers have at most 21,147
MOST_MOVES = 11_000_000  # between matchings. Nine travellers have at most 21,147 times 511 TSE moves
_BITS_OF_A_WEIGHT = 80
_SECONDS_FOR_EXISTENCE = 2


class DynamicsVerdict(TextEnum):
    """Where sequences of blocking moves lead.

    Attributes:
        CONVERGES: Every sequence ends.
        CAN_CONVERGE: Some sequence cycles, but an equilibrium can be reached from every matching.
        TRAPPED: There is an equilibrium, but from some matching none can be reached.
        NONE: There is no equilibrium.
        UNKNOWN: The game has too many matchings or moves and no proof applies, or time ran out.
    """

    CONVERGES = "converges"
    CAN_CONVERGE = "can-converge"
    TRAPPED = "trapped"
    NONE = "none"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Dynamics(Tabular):
    """The result of `dynamics`. Where the matchings were not listed, only `verdict` and `reason` are known.

    Attributes:
        verdict: `converges`, `can-converge`, `trapped`, `none` or `unknown`.
        notion: The notion.
        protocol: The protocol's name.
        start: The matching from which `reached` is counted.
        reason: How the verdict was found, or which limit was hit.
        cycle: The matchings of a shortest cycle, if there is one. The last leads back to the first.
        moves: The move that leaves each of them.
        trap: For `trapped`, a matching from which no equilibrium can be reached: `start`, if it is one.
        equilibria: Every equilibrium, cheapest first.
        reached: The matchings that can be reached from `start`, nearest first.
        graph: A networkx graph of the moves. Its nodes are numbers, each with its `matching`.

    In a game of thousands of travellers, the matchings in the last three are sequences that equal their tuples,
    and list those who ride alone only when they are read.
    """

    verdict: DynamicsVerdict
    notion: Notion
    protocol: str
    start: Matching
    reason: str = ""
    cycle: tuple[Matching, ...] = ()
    moves: tuple[Deviation, ...] = ()
    trap: Matching | None = None
    equilibria: tuple[Matching, ...] = field(default=(), repr=False)
    reached: tuple[Matching, ...] = field(default=(), repr=False)
    graph: nx.DiGraph | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        if self.verdict == DynamicsVerdict.UNKNOWN:
            raise ValueError(f"the answer is unknown, neither true nor false: {self.reason}")
        return self.verdict == DynamicsVerdict.CONVERGES

    @property
    def reached_equilibria(self) -> tuple[Matching, ...]:
        """The equilibria that can be reached from `start`, cheapest first."""
        # Both hold the same objects, and hashing thousands of long matchings would be slow.
        reached = set(map(id, self.reached))
        return tuple(matching for matching in self.equilibria if id(matching) in reached)

    def table(self) -> Table:
        """The answer in one row."""
        cycle = ", ".join(map(show_matching, self.cycle)) or None
        row = [self.protocol, self.notion, self.verdict, cycle]
        return Table.of(["protocol", "notion", "verdict", "shortest cycle"], [row])

    def records(self) -> Records:
        """A row for each move of the shortest cycle. Without a cycle, one row."""
        moves = list(zip(map(show_matching, self.cycle), map(str, self.moves), strict=True)) or [("", "")]
        about = {"protocol": self.protocol, "notion": self.notion, "reason": self.reason}
        return Records.of(["verdict", "matching", "move"], ([self.verdict, *move] for move in moves), **about)


def dynamics(
    game: Game,
    protocol: ProtocolLike | None,
    notion: NotionLike,
    *,
    start: MatchingLike | None = None,
    timeout: float | None = None,
) -> Dynamics:
    """Do the notion's blocking moves lead to an equilibrium?

    After a move its groups ride, and those left behind from each old group stay together.

    Args:
        game: The game. Past 25,000 matchings, or 11,000,000 moves between them, the verdict needs a proof.
        protocol: How costs are split; None for the game's own shares.
        notion: The notion.
        start: A matching, to tell what can be reached from it; by default everyone alone.
        timeout: Seconds after which the verdict is `unknown`.

    Returns:
        The verdict, with a shortest cycle if there is one. It is true if every sequence of moves ends.

    Raises:
        InputError: If `start` is no matching, or the protocol or the notion is faulty.

    >>> from ctgtheory import example
    >>> found = dynamics(example("three-travellers"), None, "RSIE")
    >>> found.verdict, len(found.cycle)
    ('trapped', 3)
    """
    require_game(game)
    chosen, deadline = as_protocol("given" if protocol is None else protocol), Deadline(timeout)
    first = as_matching(game, everyone_alone(game) if start is None else start)
    answer = Dynamics(DynamicsVerdict.UNKNOWN, as_notion(notion), chosen.name, first)
    try:
        with deadline.enforced():
            priced, listing = shares(game, chosen), Listing.of(game, MOST_MATCHINGS)
            if listing is None:
                return _by_proof(answer, priced, deadline, f"{MOST_MATCHINGS:,} matchings")
            graph = _graph(priced, answer.notion, listing, deadline)
            if graph is None:
                return _by_proof(answer, priced, deadline, f"{MOST_MOVES:,} moves between its matchings")
            return _by_graph(answer, priced, listing, graph, deadline)
    except OutOfTime:
        if deadline.remaining:  # it is a caller's deadline that has passed
            raise
        return replace(answer, reason=deadline.reason)


def _by_proof(answer: Dynamics, priced: Shares, deadline: Deadline, limit: str) -> Dynamics:
    """The verdict for a game that is past this `limit`, so that it has no graph."""
    from .potentials import why_moves_end

    if reason := why_moves_end(priced, answer.notion):
        return replace(answer, verdict=DynamicsVerdict.CONVERGES, reason=reason)
    seconds = deadline.sooner(_SECONDS_FOR_EXISTENCE).left
    found = exists(priced.game, answer.notion, priced.protocol, timeout=seconds)
    if found.verdict == ExistenceVerdict.NONE:
        return replace(answer, verdict=DynamicsVerdict.NONE, reason=f"shown by the engine {found.engine}")
    return replace(answer, reason=f"the game has over {limit}, and no proof applies")


def _graph(priced: Shares, notion: Notion, listing: Listing, deadline: Deadline) -> nx.DiGraph | None:
    """The moves between the matchings, by their numbers; or None if there are over `MOST_MOVES`.

    For speed, a group is a mask of its members here, and a matching is a key: the sum of its shared rides' weights.
    """
    import networkx as nx

    mask_of = {group: listing.mask(group) for group in listing.shared_groups}
    masks = [[mask_of[ride] for ride in rides] for rides in listing.rides]
    # Random weights keep the keys short, however many groups there are. A solo ride has none.
    draw = Random(0)
    weight = {mask: draw.getrandbits(_BITS_OF_A_WEIGHT) for mask in mask_of.values()}
    number_of_key = {sum(weight[ride] for ride in rides): number for number, rides in enumerate(masks)}
    if len(number_of_key) < len(masks):
        raise ToolkitFault("two matchings have the same key")

    state = Blocking(priced, notion, everyone_alone(priced.game))
    # For each move: the key of the rides that it forms, and the mask of those who stay where they are.
    effects = []
    for move in state.moves:
        formed = sum(weight.get(listing.mask(group), 0) for group in move.forms)
        effects.append((formed, ~listing.mask(move.target)))

    # Plain lists take a twentieth of the graph's memory, so the moves are counted in those first.
    ends_of: list[list[int]] = []
    move_count = 0
    previous: Rides = ()
    for number, rides in enumerate(listing.rides):
        deadline.check()
        now_alone = set().union(*previous).difference(*rides)
        state.go_to([*rides, *((traveller,) for traveller in now_alone)])
        previous = rides
        ends = set()
        for blocking in state.numbers:
            formed, staying = effects[blocking]
            left_behind = sum([weight.get(ride & staying, 0) for ride in masks[number]])
            ends.add(number_of_key[formed + left_behind])
        ends_of.append(sorted(ends))
        move_count += len(ends)
        if move_count > MOST_MOVES:
            return None

    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(masks)))
    for number, sorted_ends in enumerate(ends_of):
        deadline.check()
        graph.add_edges_from((number, end) for end in sorted_ends)
    return graph


def stuck(graph: nx.DiGraph) -> set[int]:
    """The nodes of a graph of moves from which no equilibrium can be reached."""
    import networkx as nx

    ends = [node for node, moves in graph.out_degree if not moves]
    return set(graph).difference(*nx.bfs_layers(graph.reverse(copy=False), ends))


def _verdict(graph: nx.DiGraph) -> DynamicsVerdict:
    import networkx as nx

    if nx.is_directed_acyclic_graph(graph):
        return DynamicsVerdict.CONVERGES
    if not (count := len(stuck(graph))):
        return DynamicsVerdict.CAN_CONVERGE
    return DynamicsVerdict.TRAPPED if count < len(graph) else DynamicsVerdict.NONE


def verdict_of(priced: Shares, notion: Notion, deadline: Deadline) -> DynamicsVerdict:
    """The verdict alone, for those who ask about many games."""
    from .potentials import why_moves_end

    if why_moves_end(priced, notion):
        return DynamicsVerdict.CONVERGES
    listing = Listing.of(priced.game, MOST_MATCHINGS)
    graph = None if listing is None else _graph(priced, notion, listing, deadline)
    return DynamicsVerdict.UNKNOWN if graph is None else _verdict(graph)


def cycle_in(priced: Shares, notion: Notion, deadline: Deadline) -> tuple[Matching, ...]:
    """A shortest cycle; or nothing, if there is none or the game has too many matchings or moves."""
    listing = Listing.of(priced.game, MOST_MATCHINGS)
    if listing is None:
        return ()
    graph = _graph(priced, notion, listing, deadline)
    if graph is None:
        return ()
    return tuple(map(listing.matching, _shortest_cycle(graph, deadline)))


def _by_graph(
    answer: Dynamics, priced: Shares, listing: Listing, graph: nx.DiGraph, deadline: Deadline
) -> Dynamics:
    import networkx as nx

    matchings = listing.matchings
    nx.set_node_attributes(graph, dict(enumerate(matchings)), "matching")
    verdict, start = _verdict(graph), listing.number_of(answer.start)
    ends = [number for number, moves in graph.out_degree if not moves]
    _confirm(priced, answer.notion, listing, ends)

    trap = None
    if verdict == DynamicsVerdict.TRAPPED:
        traps = stuck(graph)
        trap = listing.matching(start if start in traps else min(traps))
    cycle = tuple(map(listing.matching, _shortest_cycle(graph, deadline)))
    return replace(
        answer,
        verdict=verdict,
        reason="by listing every matching",
        cycle=cycle,
        moves=replayed(priced, answer.notion, cycle),
        trap=trap,
        equilibria=tuple(matchings[number] for number in sorted(ends, key=listing.saving, reverse=True)),
        reached=tuple(matchings[number] for layer in nx.bfs_layers(graph, start) for number in layer),
        graph=graph,
    )


def _confirm(priced: Shares, notion: Notion, listing: Listing, equilibria: Sequence[int]) -> None:
    """Put each of these matchings to the plain check, which raises ToolkitFault if a move blocks it."""
    if not equilibria:
        return
    Standing(priced, listing.matching(equilibria[0])).confirm(notion)
    # A move that is written per group names only that group's members. So somebody who can never share is in no
    # other's move, and the first check has covered her own.
    is_per_group = all(family.is_per_group for family in notion.families)
    if is_per_group and 0 < len(listing.sharers) < len(listing.game.travellers):
        priced = shares(priced.as_game().restricted(listing.sharers), None)
    for number in equilibria[1:]:
        matching = with_the_rest_alone(priced.game, listing.rides[number])
        Standing(priced, matching).confirm(notion)


def _shortest_cycle(graph: nx.DiGraph, deadline: Deadline) -> list[int]:
    """A search from each node in turn, among the later nodes of its component, for a shorter cycle than so far."""
    import networkx as nx

    best: list[int] = []
    for left in list(nx.strongly_connected_components(graph)):
        for first in sorted(left):
            deadline.check()
            left.remove(first)
            paths, seen = [[first]], set[int]()
            while paths and not (best and len(paths[0]) >= len(best)):
                if closed := next((path for path in paths if graph.has_edge(path[-1], first)), None):
                    best = closed
                if best and len(paths[0]) + 1 >= len(best):
                    break
                longer = {
                    n: [*path, n] for path in paths for n in graph[path[-1]] if n in left and n not in seen
                }
                seen.update(longer)
                paths = list(longer.values())
    return best


def replayed(priced: Shares, notion: Notion, cycle: Sequence[Matching]) -> tuple[Deviation, ...]:
    """The move from each matching of a cycle to the next, by the plain check. Raises ToolkitFault if one lacks."""
    moves = []
    for old, new in pairwise([*cycle, *cycle[:1]]):
        made = Standing(priced, old).deviations(notion)
        if (move := next((d for d in made if after(old, Move(d.forms)) == set(new)), None)) is None:
            raise ToolkitFault(f"no move leads from {show_matching(old)} to {show_matching(new)}")
        moves.append(move)
    return tuple(moves)
