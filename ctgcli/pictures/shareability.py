"""The shareability graph, before and after pruning."""

from __future__ import annotations

from itertools import combinations, islice

import networkx as nx
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ctgtheory import RHE, TNE, Analysis, study, to_networkx

from .style import GREY, colour, panels, short, styled

MOST_DRAWN = 499  # networkx needs SciPy to lay out more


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
    return {node: (x, y) for node, (x, y) in nx.spring_layout(shown, seed=1, iterations=150).items()}


@styled()
def graphs_figure(found: Analysis) -> tuple[Figure, int]:
    """Also how many travellers it shows."""
    at = _positions(to_networkx(found.game))
    figure, axes = panels(len(found.priced), 3, width=3.5, height=3.0)
    for number, (row, priced) in enumerate(zip(axes, found.priced, strict=True)):
        kept = {"all": list(found.game.groups)} | {
            f"{short(priced.protocol.name)}, {n}": study.kept_groups(priced, n) for n in (TNE, RHE)
        }
        for ax, (name, groups) in zip(row, kept.items(), strict=True):
            ax.set_axis_off()
            if name == "all" and number:
                continue
            links = dict.fromkeys(
                pair for group in groups for pair in combinations(group, 2) if all(i in at for i in pair)
            )
            degree = dict(nx.Graph(list(links)).degree)
            ax.add_collection(
                LineCollection(
                    [(at[a], at[b]) for a, b in links],
                    colors=GREY,
                    linewidths=0.3 if len(at) > 30 else 1,
                    zorder=1,
                    rasterized=len(links) > 300,
                )
            )
            scale = 1 if len(at) > 30 else 12
            ax.scatter(
                *zip(*at.values(), strict=True),
                s=[scale * (1.5 + 0.8 * min(degree.get(i, 0), 40)) for i in at],
                c=colour(0),
                linewidths=0,
                alpha=0.8,
            )
            ax.set_title(f"{name}: {len(groups)} groups")
    return figure, len(at)
