"""The moves between the matchings of a small game."""

from __future__ import annotations

import math
from itertools import islice, pairwise
from typing import Any

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from ctgtheory import Dynamics, Game, Matching
from ctgtheory.stability.convergence import stuck
from ctgtheory.support.exact import readable

from .style import COLOURS, GREY, panels, short, styled

MOST_DRAWN = 52  # every matching of five travellers
_FILLS = {"an equilibrium": "#9fdcc8", "can reach one": "white", "cannot reach one": "#f9dfb0"}


def _label(game: Game, matching: Matching) -> str:
    gap = " " if any(len(name) > 1 for name in game.travellers) else ""
    name = short(" | ".join(map(gap.join, matching)), 40)
    return name if game.ordinal else f"{name}\ncost {short(readable(game.total(matching)), 12)}"


def _rows(graph: nx.DiGraph) -> list[list[list[int]]]:
    """Sets of matchings that reach each other, in rows such that every other move points down."""
    parts = nx.condensation(graph)
    return [[sorted(parts.nodes[n]["members"]) for n in row] for row in nx.topological_generations(parts)]


def _positions(graph: nx.DiGraph) -> dict[int, tuple[float, float]]:
    """In units of one label's room. The matchings of a set lie on a ring, in the order of a walk."""
    at, top = {}, 0.0
    for row in _rows(graph):
        radii = [0 if len(part) == 1 else max(0.7, len(part) / 5) for part in row]
        left, middle = -sum(radii) - len(row) / 2, top - max(radii) - 0.5
        for part, radius in zip(row, radii, strict=True):
            for place, node in enumerate(nx.dfs_preorder_nodes(graph.subgraph(part), part[0])):
                turn = 2 * math.pi * place / len(part)
                at[node] = left + 0.5 + radius * (1 + math.sin(turn)), middle + radius * math.cos(turn)
            left += 2 * radius + 1
        top -= 2 * max(radii) + 1
    return at


@styled()
def moves_figure(game: Game, found: Dynamics) -> Figure:
    """In a larger game, only the cycle, some equilibria and the matchings nearest to the start."""
    assert found.graph is not None
    node = {matching: n for n, matching in found.graph.nodes(data="matching")}
    ends = islice((matching for matching, n in node.items() if not found.graph[n]), MOST_DRAWN // 4)
    wanted = dict.fromkeys([found.start, *found.cycle, *ends, *found.reached, *node])
    shown = {node[matching]: matching for matching in islice(wanted, MOST_DRAWN)}
    graph, trapped = found.graph.subgraph(shown), stuck(found.graph)
    at, labels = _positions(graph), {n: _label(game, matching) for n, matching in shown.items()}
    (left, right), (low, high) = ((min(c) - 0.7, max(c) + 0.7) for c in zip(*at.values(), strict=True))
    room = 0.45 + 0.07 * max(len(line) for label in labels.values() for line in label.splitlines() or [""])
    figure, ((ax,),) = panels(1, 1, width=max(6, room * (right - left)), height=0.75 * (high - low) + 0.7)
    boxes = {}
    for n, label in labels.items():
        if n in trapped:
            kind = "cannot reach one"
        elif found.graph[n]:
            kind = "can reach one"
        else:
            kind = "an equilibrium"
        box = {
            "boxstyle": "round",
            "facecolor": _FILLS[kind],
            "linewidth": 2 if shown[n] == found.start else 0.6,
        }
        boxes[n] = ax.text(*at[n], label, ha="center", va="center", fontsize=8, bbox=box).get_bbox_patch()
    cycle = set(pairwise(node[matching] for matching in (*found.cycle, *found.cycle[:1])))
    for old, new in graph.edges:
        style: dict[str, Any] = {"color": GREY, "linewidth": 0.6}
        if (old, new) in cycle:
            style = {"color": COLOURS[5], "linewidth": 1.8, "zorder": 2}
        style |= {"arrowstyle": "-|>", "mutation_scale": 10, "connectionstyle": "arc3,rad=0.12"}
        ax.add_artist(FancyArrowPatch(at[old], at[new], patchA=boxes[old], patchB=boxes[new], **style))
    part = (
        f" ({len(shown)} of {len(node)} matchings, and the moves among them)"
        if len(shown) < len(node)
        else ""
    )
    title = f"{short(str(found.notion))} moves, {short(found.protocol)} shares: {found.verdict}{part}"
    ax.set(title=title, xlim=(left, right), ylim=(low, high))
    ax.set_axis_off()
    keys: list[Any] = [Patch(fc=fill, ec="black", lw=0.6, label=kind) for kind, fill in _FILLS.items()]
    keys += Patch(fc="none", ec="black", lw=2, label="the start"), Line2D([], [], c=GREY, label="a move")
    if cycle:
        keys.append(Line2D([], [], color=COLOURS[5], linewidth=1.8, label="a shortest cycle"))
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    figure.draw_without_rendering()  # an arrow ends at a label's box, whose size is known only once it is drawn
    return figure
