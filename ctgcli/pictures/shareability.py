"""The shareability graph, before and after pruning."""

from __future__ import annotations

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from itertools import combinations, islice
from typing import Any

import networkx as nx
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ctgtheory import RHE, TNE, Analysis, Group, to_networkx
from ctgtheory.optimise import study

from .style import COLOURS, panels, short, styled

MOST_DRAWN = 499  # networkx needs SciPy to lay out more
_LINKS: dict[str, dict[str, Any]] = {
    "a link that is kept": {"color": "#cfcfcf"},
    "pruned by RHE only": {"color": COLOURS[0], "linestyle": "--"},
    "pruned by TNE and RHE": {"color": COLOURS[5]},
}


def _positions(graph: nx.Graph) -> dict[str, tuple[float, float]]:
    """The largest components first, so that a cut leaves whole neighbourhoods."""
    components = sorted((c for c in nx.connected_components(graph) if len(c) > 1), key=len, reverse=True)
    order = (node for c in components for node in nx.bfs_tree(graph, next(v for v in graph if v in c)))
    shown = nx.Graph()
    shown.add_nodes_from(islice(order, MOST_DRAWN))
    shown.add_edges_from(((a, b) for a, b in graph.edges if a in shown and b in shown), weight=1)
    # A faint pull to one hub keeps the small components from flying off.
    hub, *others = shown
    shown.add_edges_from([(hub, node) for node in others if not shown.has_edge(hub, node)], weight=0.012)
    laid_out = {
        node: complex(x, y) for node, (x, y) in nx.spring_layout(shown, seed=1, iterations=150).items()
    }
    centre = sum(laid_out.values()) / len(laid_out)
    # Spread evenly over a disc, in the same order from the centre, so that the core is no blot.
    outwards = sorted(laid_out, key=lambda node: abs(laid_out[node] - centre))
    points = (
        cmath.rect(math.sqrt(n), cmath.phase(laid_out[node] - centre)) for n, node in enumerate(outwards, 1)
    )
    return {node: (point.real, point.imag) for node, point in zip(outwards, points, strict=True)}


@styled()
def graphs_figure(found: Analysis) -> tuple[Figure, int]:
    """Also how many travellers it shows."""
    at = _positions(to_networkx(found.game))
    every = _links(found.game.groups, at)
    is_large = len(at) > 30
    alike = defaultdict(list)  # protocols that prune the same links share a panel
    for priced in found.priced:
        kept = tuple(frozenset(_links(study.kept_groups(priced, notion), at)) for notion in (TNE, RHE))
        alike[kept].append(short(priced.protocol.name, 40))
    figure, axes = panels(1, len(alike), width=max(3.5, 4.5 / len(alike)), height=3.7)
    for ax, (kept, names) in zip(axes[0], alike.items(), strict=True):
        nash, hermetic = (dict.fromkeys(filter(own.__contains__, every)) for own in kept)
        by_rhe, by_tne = (
            [link for link in old if link not in new] for old, new in ((nash, hermetic), (every, nash))
        )
        for links, style in zip((hermetic, by_rhe, by_tne), _LINKS.values(), strict=True):
            lines = [(at[a], at[b]) for a, b in links]
            ax.add_collection(LineCollection(lines, linewidths=0.5 if is_large else 1.2, zorder=1, **style))
        degree = Counter(i for link in nash for i in link)
        areas = [(1 if is_large else 12) * (1.5 + 0.6 * min(degree[i], 40)) for i in at]
        ax.scatter(*zip(*at.values(), strict=True), s=areas, c="#555555", linewidths=0, alpha=0.8)
        ax.set_title("\n".join([*names, f"{len(every) - len(hermetic)} of {len(every)} links pruned"]))
        ax.set_axis_off()
    keys = [Line2D([], [], label=label, **style) for label, style in _LINKS.items()]
    keys.append(Line2D([], [], color="#555555", marker="o", linestyle="", label="a traveller"))
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure, len(at)


def _links(groups: Iterable[Group], shown: Container[str]) -> dict[tuple[str, str], None]:
    return {(a, b): None for group in groups for a, b in combinations(group, 2) if a in shown and b in shown}
