"""Games small enough to draw traveller by traveller."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from ctgtheory import Check, Game, Group, Roommates

from .style import COLOURS, GREY, panels, short, styled

Point = tuple[float, float]


def _on_circle(names: Sequence[str]) -> dict[str, Point]:
    turns = (2 * math.pi * n / len(names) for n in range(len(names)))
    return {name: (math.sin(turn), math.cos(turn)) for name, turn in zip(names, turns, strict=True)}


def _travellers(ax: Any, at: Mapping[str, Point], margin: float) -> None:
    for name, point in at.items():
        box = {
            "boxstyle": "circle" if len(name) < 3 else "round",
            "facecolor": "white",
            "edgecolor": "black",
            "linewidth": 0.8,
        }
        ax.text(*point, short(name, 12), ha="center", va="center", bbox=box, zorder=5)
    xs, ys = zip(*at.values(), strict=True)
    ax.set(
        xlim=(min(xs) - margin, max(xs) + margin), ylim=(min(ys) - margin, max(ys) + margin), aspect="equal"
    )
    ax.set_axis_off()


def _outline(group: Group, at: Mapping[str, Point], radius: float) -> list[Point]:
    """The convex hull of discs around the members."""
    outline = []
    for step in range(180):
        dx, dy = math.cos(step * math.pi / 90), math.sin(step * math.pi / 90)
        _, (x, y) = max((at[i][0] * dx + at[i][1] * dy, at[i]) for i in group)
        outline.append((x + radius * dx, y + radius * dy))
    return outline


@styled()
def matching_figure(game: Game, checks: Sequence[Check]) -> Figure:
    """One row for each protocol, and one column for each notion."""
    matching = checks[0].matching
    at = _on_circle([member for group in matching for member in group])
    figure, axes = panels(len(checks), len(checks[0].verdicts), width=2.15, height=2.35 + 0.35 / len(checks))
    for row, one in zip(axes, checks, strict=True):
        for ax, verdict in zip(row, one.verdicts, strict=True):
            for first, second in (group for group in game.groups if len(group) == 2):
                ax.plot(*zip(at[first], at[second], strict=True), color=GREY, linewidth=0.6, zorder=2)
            for group in matching:
                ax.add_patch(
                    Polygon(_outline(group, at, 0.22), facecolor=COLOURS[4], alpha=0.45, linewidth=0)
                )
            if verdict.deviation is not None:
                for group in verdict.deviation.forms:
                    outline = _outline(group, at, 0.32)
                    ax.add_patch(
                        Polygon(outline, fill=False, edgecolor=COLOURS[5], linestyle="--", linewidth=1.6)
                    )
            _travellers(ax, at, 0.45)
            ax.set_title(
                f"{short(one.protocol, 20)}\n{short(str(verdict.notion), 18)}: {'met' if verdict else 'not met'}"
            )
    keys = [
        Patch(facecolor=COLOURS[4], alpha=0.45, label="a group of the matching"),
        Patch(
            fill=False, edgecolor=COLOURS[5], linestyle="--", linewidth=1.6, label="a group that would form"
        ),
        Line2D([], [], color=GREY, linewidth=0.6, label="two who can share a ride"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(axes[0]), 3))
    return figure


def draw_lists(ax: Any, roommates: Roommates, at: Mapping[str, Point], reach: float = 0.36) -> None:
    """The number at a traveller's end of a line is the place of that partner in her list."""
    for agent, tiers in roommates.lists.items():
        for place, tier in enumerate(tiers, 1):
            for other in (other for other in tier if other != agent):
                (x, y), (u, v) = at[agent], at[other]
                ax.plot([x, u], [y, v], color=GREY, linewidth=0.8, zorder=1)
                part, box = (
                    reach / math.dist((x, y), (u, v)),
                    {"facecolor": "white", "linewidth": 0, "pad": 0.3},
                )
                ax.text(
                    x + (u - x) * part,
                    y + (v - y) * part,
                    str(place),
                    ha="center",
                    va="center",
                    fontsize=8,
                    color=COLOURS[0],
                    bbox=box,
                )
    _travellers(ax, at, 0.3)


@styled()
def list_games(games: Sequence[Roommates]) -> Figure:
    """A panel for each game of preference lists."""
    columns = min(len(games), 4)
    figure, axes = panels(math.ceil(len(games) / columns), columns, width=2.7, height=2.7)
    for ax in axes.flat:
        ax.set_axis_off()
    for number, (ax, lists) in enumerate(zip(axes.flat, games, strict=False), 1):
        draw_lists(ax, lists, _on_circle(list(lists.lists)))
        ax.set_title(f"minimal game {number}")
    figure.supxlabel("Blue: the partner's place in that traveller's list", fontsize=8)
    return figure
