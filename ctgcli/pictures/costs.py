"""The study's figures of what travellers pay."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ctgtheory import Analysis, Group
from ctgtheory.optimise import study

from .style import DASHES, GREY, MARKERS, colour, panels, plotted, short, styled

Paid = Mapping[Group, Sequence[Fraction]]

_WIDEST_EXCESS = 1.0


def _columns(found: Analysis) -> dict[str, Paid]:
    game, columns = found.game, dict[str, Paid]()
    direct = {group: m.direct_costs for group, m in game.measures.items() if m.direct_costs is not None}
    if direct:
        columns["own time only"] = direct
    return columns | {priced.protocol.name: priced.paid for priced in found.priced}


@styled()
def by_distance(found: Analysis) -> Figure:
    """Each share against its traveller's trip distance, in a panel for each protocol."""
    game, columns = found.game, _columns(found)
    distance = {i: plotted(game.measures[i,].distance or Fraction(0)) for i in game.travellers}
    figure, axes = panels(
        1, len(columns), width=max(2.4, 3.8 / len(columns)), height=2.9, sharex=True, sharey=True
    )
    for ax, (name, paid) in zip(axes[0], columns.items(), strict=True):
        for size in [*range(2, game.capacity + 1), 1]:
            points = [
                (distance[i], plotted(s))
                for g, own in paid.items()
                if len(g) == size
                for i, s in zip(g, own, strict=True)
            ]
            if points:
                marker, label = (
                    MARKERS[(size - 1) % len(MARKERS)],
                    "alone" if size == 1 else f"in a group of {size}",
                )
                ax.scatter(
                    *zip(*points, strict=True),
                    s=7,
                    c=colour(size - 1),
                    marker=marker,
                    alpha=0.6,
                    linewidths=0,
                    label=label,
                    rasterized=True,
                )
        ax.set(title=short(name), xlabel="trip distance (km)")
    axes[0][0].set_ylabel("what one traveller pays")
    handles, labels = axes[0][-1].get_legend_handles_labels()
    figure.legend(
        [handles[-1], *handles[:-1]],
        [labels[-1], *labels[:-1]],
        loc="outside lower center",
        ncols=2 * min(len(columns), 3),
        markerscale=2.2,
    )
    return figure


@styled()
def by_size(found: Analysis) -> Figure:
    """The spread of the shares in groups of each size, in a panel for each protocol."""
    columns, sizes = _columns(found), range(1, found.game.capacity + 1)
    figure, axes = panels(1, len(columns), width=max(2.4, 3.8 / len(columns)), height=2.7, sharey=True)
    for ax, (name, paid) in zip(axes[0], columns.items(), strict=True):
        values = [
            [plotted(s) for group, own in paid.items() if len(group) == size for s in own] for size in sizes
        ]
        lines = {
            "medianprops": {"color": "black"},
            "whiskerprops": {"color": GREY},
            "capprops": {"color": GREY},
        }
        boxes = ax.boxplot(
            values, whis=(0, 100), widths=0.6, patch_artist=True, boxprops={"facecolor": colour(4)}, **lines
        )
        ax.set(title=short(name), xlabel="travellers in the group")
    axes[0][0].set_ylabel("what one traveller pays")
    keys = boxes["medians"][0], Patch(facecolor=colour(4), edgecolor="black"), Line2D([], [], color=GREY)
    figure.legend(keys, ["median", "middle half", "whole range"], loc="outside lower center", ncols=3)
    return figure


@styled()
def excess(found: Analysis) -> Figure:
    """How many travellers pay at most so much over their cheapest option, in each best equilibrium."""
    notions = list(dict.fromkeys(row.notion for row in found.rows))
    figure, axes = panels(
        1, len(notions), width=max(2, 3.8 / len(notions)), height=2.7, sharex=True, sharey=True
    )
    widest, handles = 0.05, {}
    for ax, notion in zip(axes[0], notions, strict=True):
        missing = []
        for number, priced in enumerate(found.priced):
            name = priced.protocol.name
            best = found[name, notion].best
            if not best.is_finished or best.matching is None:
                missing.append(f"{short(name, 16)}: {'none' if best.is_settled else 'unknown'}")
            elif values := list(map(plotted, study.excess_over_cheapest(priced, best.matching or ()))):
                heights = [n / len(values) for n in range(len(values) + 1)]
                style = {"color": colour(number), "linestyle": DASHES[number % len(DASHES)], "where": "post"}
                (handles[short(name)],) = ax.step(
                    [0, *values, values[-1] + _WIDEST_EXCESS], [*heights, 1], **style
                )
                widest = max(widest, values[-1])
        ax.text(0.97, 0.04, "\n".join(missing), transform=ax.transAxes, ha="right", fontsize=8)
        ax.set(title=short(str(notion), 20), xlabel="extra over her\ncheapest group", ylim=(0, 1.02))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(PercentFormatter(1, decimals=0))
    right = min(widest * 1.05, _WIDEST_EXCESS)
    axes[0][0].set(ylabel="travellers with at most that extra", xlim=(-0.03 * right, right))
    if handles:
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=4)
    return figure
