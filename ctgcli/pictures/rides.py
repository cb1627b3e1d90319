"""A matching's rides on the map."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ctgtheory import Game, Group, Matching
from ctgtheory.pooling.stops import IN_DEGREES, stops_of
from ctgtheory.pooling.streets import Network, Position
from ctgtheory.support.exact import counted

from .style import COLOURS, GREY, panels, styled

_MOST_IN_DETAIL = 30  # rides; more are drawn thinner, and without arrows
_SHARED_COLOURS = COLOURS[:-1]

_Leg = tuple[Position, Position]


@styled()
def map_figure(
    game: Game, matching: Matching, columns: tuple[str, ...], streets: Network | None
) -> tuple[Figure, int]:
    """One panel for each size of ride, so that few rides cross. `columns` are the data that hold the positions.

    Also how many legs had to be drawn as straight lines.
    """
    routes = {group: _routes(game, group, columns) for group in matching}
    legs = dict.fromkeys(leg for own in routes.values() for stops in own for leg in pairwise(stops))
    driven = {} if streets is None else _along_streets(streets, legs)
    sizes = sorted({min(len(group), 4) for group in matching})
    across = min(len(sizes), 2)
    figure, axes = panels(
        math.ceil(len(sizes) / across), across, width=4.6, height=3.5, sharex=True, sharey=True
    )
    every = [point for leg in legs for point in driven.get(leg, leg)]
    for ax, size in zip(axes.flat, sizes, strict=False):
        if streets is not None:
            at = streets.positions
            lines = [(at[s.start], at[s.end]) for s in streets.streets if s.start in at and s.end in at]
            ax.add_collection(
                LineCollection(lines, colors="#dddddd", linewidths=1, rasterized=len(lines) > 2000)
            )
        groups = [group for group in matching if min(len(group), 4) == size]
        for number, group in enumerate(groups):
            shade = "#555555" if size == 1 else _SHARED_COLOURS[number % len(_SHARED_COLOURS)]
            for stops in routes[group]:
                path = [point for leg in pairwise(stops) for point in driven.get(leg, leg)]
                _draw_route(ax, stops, path, shade, is_detailed=len(groups) <= _MOST_IN_DETAIL)
        kind = "alone" if size == 1 else f"of {size}"
        if any(len(group) > size for group in groups):
            kind += " or more"
        ax.set_title(f"{counted(len(groups), 'ride')} {kind}")
    for ax in axes.flat[len(sizes) :]:
        ax.set_axis_off()
    for ax in axes.flat:
        _frame(ax, every, columns == IN_DEGREES)
    keys = [
        Line2D([], [], color=GREY, marker=m, mfc=face, linestyle="")
        for m, face in (("o", "white"), ("s", GREY))
    ]
    keys.append(Line2D([], [], color=COLOURS[0]))
    if streets is not None:
        keys.append(Line2D([], [], color="#dddddd"))
    names = ["pick-up", "drop-off", "a ride", "a street"]
    figure.legend(keys, names[: len(keys)], loc="outside lower center", ncols=4)
    return figure, sum(leg not in driven and leg[0] != leg[1] for leg in legs)


def _routes(game: Game, group: Group, columns: tuple[str, ...]) -> list[list[Position]]:
    """The ride's stops; or each member's own two, where their order is not known."""
    whole = stops_of(game, group, columns)
    return [whole] if whole else [stops_of(game, (i,), columns) or [] for i in group]


def _along_streets(streets: Network, legs: Iterable[_Leg]) -> dict[_Leg, list[Position]]:
    """A pooled game keeps the position of each stop's node, to seven decimals."""
    node = {
        (round(x, 7), round(y, 7)): name
        for name, (x, y) in streets.positions.items()
        if name in streets.nodes
    }
    paths = ((leg, streets.path(node[leg[0]], node[leg[1]])) for leg in legs if node.keys() >= set(leg))
    return {
        leg: [streets.positions[n] for n in path if n in streets.positions] for leg, path in paths if path
    }


def _draw_route(
    ax: Any, stops: list[Position], path: list[Position], shade: str, *, is_detailed: bool
) -> None:
    xs, ys = zip(*stops, strict=True)
    half, width, size = len(stops) // 2, 1.3 if is_detailed else 0.7, 5 if is_detailed else 2
    ax.plot(*zip(*path, strict=True), color=shade, linewidth=width, alpha=0.85)
    ax.plot(xs[:half], ys[:half], "o", color=shade, mfc="white", markersize=size, mew=width, zorder=3)
    ax.plot(xs[half:], ys[half:], "s", color=shade, markersize=0.8 * size, zorder=3)
    (x, y), (u, v) = max(pairwise(path), key=lambda leg: math.dist(*leg))
    if is_detailed and (x, y) != (u, v):
        tip, tail = ((x + part * (u - x), y + part * (v - y)) for part in (0.55, 0.5))
        arrow = {
            "arrowstyle": "-|>",
            "color": shade,
            "linewidth": 0,
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": 12,
        }
        ax.annotate("", tip, tail, arrowprops=arrow)


def _frame(ax: Any, stops: list[Position], is_in_degrees: bool) -> None:
    """Around the trips, with a km as long from west to east as from south to north."""
    xs, ys = zip(*stops, strict=True)
    margin = 0.08 * max(max(xs) - min(xs), max(ys) - min(ys)) or 0.01
    ax.set(xlim=(min(xs) - margin, max(xs) + margin), ylim=(min(ys) - margin, max(ys) + margin))
    ax.set_aspect(1 / max(math.cos(math.radians(ys[0])), 0.1) if is_in_degrees else 1)
    ax.set(
        xlabel="longitude" if is_in_degrees else "position x",
        ylabel="latitude" if is_in_degrees else "position y",
    )
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(nbins=5)
    ax.label_outer()
