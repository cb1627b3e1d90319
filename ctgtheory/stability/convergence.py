"""Do selfish moves settle? The exact verdict, from the graph of moves between all matchings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from ..existence.decide import exists
from ..games.game import Game, require_game
from ..games.groups import Group, Matching, show_matching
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

if TYPE_CHECKING:
    import networkx as nx

MOST_MATCHINGS = 25_000  # nine travellers have at most 21,147
_SECONDS_FOR_EXISTENCE = 2


class DynamicsVerdict(TextEnum):
    """Where sequences of blocking moves lead.

    Attributes:
        CONVERGES: Every sequence ends.
        CAN_CONVERGE: Some sequence cycles, but an equilibrium can be reached from every matching.
        TRAPPED: There is an equilibrium, but from some matching none can be reached.
        NONE: There is no equilibrium.
        UNKNOWN: The game has too many matchings and no proof applies, or time ran out.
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
        return tuple(filter(set(self.reached).__contains__, self.equilibria))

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
        game: The game. Past 25,000 matchings they are not listed, and the verdict needs a proof.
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
            priced, listed = shares(game, chosen), _shared_rides(game)
            if listed is None:
                return _by_proof(answer, priced, deadline)
            return _by_graph(answer, priced, _graph(priced, answer.notion, listed, deadline), deadline)
    except OutOfTime:
        if deadline.remaining:  # it is a caller's deadline that has passed
            raise
        return replace(answer, reason=deadline.reason)


def _shared_rides(game: Game) -> list[tuple[Group, ...]] | None:
    """Each matching without its solo rides, or None past the limit. A city passes it within a few groups."""
    found: list[tuple[int, tuple[Group, ...]]] = [(0, ())]
    for group in game.groups[len(game.travellers) :]:
        members = _mask(game, group)
        found += [(taken | members, (*rides, group)) for taken, rides in found if not taken & members]
        if len(found) > MOST_MATCHINGS:
            return None
    return [rides for _, rides in found]


def _by_proof(answer: Dynamics, priced: Shares, deadline: Deadline) -> Dynamics:
    from .potentials import why_moves_end

    if reason := why_moves_end(priced, answer.notion):
        return replace(answer, verdict=DynamicsVerdict.CONVERGES, reason=reason)
    seconds = deadline.sooner(_SECONDS_FOR_EXISTENCE).left
    found = exists(priced.game, answer.notion, priced.protocol, timeout=seconds)
    if found.verdict == ExistenceVerdict.NONE:
        return replace(answer, verdict=DynamicsVerdict.NONE, reason=f"shown by the engine {found.engine}")
    return replace(answer, reason=f"the game has over {MOST_MATCHINGS:,} matchings, and no proof applies")


def _graph(
    priced: Shares, notion: Notion, listed: Sequence[Sequence[Group]], deadline: Deadline
) -> nx.DiGraph:
    """For speed, a group is a mask of its members here, and a matching is a mask of its shared rides."""
    import networkx as nx

    game, graph = priced.game, nx.DiGraph()
    bit = defaultdict(
        int, {_mask(game, g): 1 << n for n, g in enumerate(game.groups[len(game.travellers) :])}
    )
    masks = [[_mask(game, group) for group in rides] for rides in listed]
    nodes = {sum(map(bit.__getitem__, rides)): node for node, rides in enumerate(masks)}
    graph.add_nodes_from(
        (n, {"matching": with_the_rest_alone(game, rides)}) for n, rides in enumerate(listed)
    )
    state = Blocking(priced, notion, everyone_alone(game))
    effects = [
        (sum(bit[_mask(game, group)] for group in move.forms), ~_mask(game, move.target))
        for move in state.moves
    ]
    for node, rides in enumerate(masks):
        deadline.check()
        state.go_to(graph.nodes[node]["matching"])
        made = map(effects.__getitem__, state.numbers)
        ends = {nodes[formed + sum([bit[ride & staying] for ride in rides])] for formed, staying in made}
        graph.add_edges_from((node, end) for end in sorted(ends))
    return graph


def _mask(game: Game, group: Group) -> int:
    return sum(1 << game.position[i] for i in group)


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
    listed = _shared_rides(priced.game)
    return DynamicsVerdict.UNKNOWN if listed is None else _verdict(_graph(priced, notion, listed, deadline))


def cycle_in(priced: Shares, notion: Notion, deadline: Deadline) -> tuple[Matching, ...]:
    """A shortest cycle; or nothing, if there is none or the game has too many matchings."""
    if (listed := _shared_rides(priced.game)) is None:
        return ()
    graph = _graph(priced, notion, listed, deadline)
    return tuple(graph.nodes[node]["matching"] for node in _shortest_cycle(graph, deadline))


def _by_graph(answer: Dynamics, priced: Shares, graph: nx.DiGraph, deadline: Deadline) -> Dynamics:
    import networkx as nx

    matchings: dict[int, Matching] = dict(graph.nodes(data="matching"))
    verdict, ends = _verdict(graph), [node for node, moves in graph.out_degree if not moves]
    first = next(node for node, matching in matchings.items() if matching == answer.start)
    traps = stuck(graph) if verdict == DynamicsVerdict.TRAPPED else set()
    trap = matchings[first if first in traps else min(traps)] if traps else None
    cycle = tuple(map(matchings.__getitem__, _shortest_cycle(graph, deadline)))
    for node in ends:
        Standing(priced, matchings[node]).confirm(answer.notion)
    return replace(
        answer,
        verdict=verdict,
        reason="by listing every matching",
        cycle=cycle,
        moves=replayed(priced, answer.notion, cycle),
        trap=trap,
        equilibria=tuple(sorted(map(matchings.__getitem__, ends), key=priced.game.total)),
        reached=tuple(matchings[node] for layer in nx.bfs_layers(graph, first) for node in layer),
        graph=graph,
    )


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
