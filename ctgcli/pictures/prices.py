"""The prices of stability and anarchy, and where random runs end between them."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ctgtheory import Analysis

from ..report_findings import Simulations, prices
from .style import COLOURS, GREY, panels, plotted, short, styled

_MARKS: dict[str, dict[str, Any]] = {
    "best equilibrium (price of stability)": {
        "linestyle": "",
        "marker": "o",
        "color": COLOURS[0],
        "markersize": 7,
        "zorder": 3,
    },
    "worst equilibrium (price of anarchy)": {
        "linestyle": "",
        "marker": "D",
        "color": COLOURS[5],
        "markersize": 7,
    },
}
_CLEAR = {"facecolor": "white", "linewidth": 0, "pad": 1}
_RUN: dict[str, Any] = {
    "linestyle": "",
    "marker": "|",
    "color": "black",
    "markersize": 13,
    "mew": 0.7,
    "alpha": 0.6,
}


@styled()
def prices_figure(found: Analysis, simulated: Simulations) -> Figure:
    """A line for each protocol and notion. It is narrow, so that it can be read on a phone."""
    lines = len(found.rows) + len({row.protocol for row in found.rows})
    figure, ((ax,),) = panels(1, 1, width=3.9, height=1.1 + 0.23 * lines)
    labels, beside, keys = list[str](), ax.get_yaxis_transform(), dict(_MARKS)
    least = found.optimum.cost
    for protocol, rows in groupby(found.rows, lambda row: row.protocol):
        ax.text(
            0.01, len(labels), short(protocol, 40), transform=beside, va="center", weight="bold", bbox=_CLEAR
        )
        labels.append("")
        for row in rows:
            y, both = len(labels), prices(row)
            labels.append(short(str(row.notion), 14))
            if both is None:
                why = "no equilibrium" if row.verdict == "none" else "unknown"
                ax.text(0.06, y, why, transform=beside, va="center", style="italic", color="#555555")
                continue
            ax.plot(
                [plotted(both[0][1]), plotted(both[1][0])], [y, y], color="#cccccc", linewidth=3, zorder=1
            )
            for (low, high), is_best, mark in zip(both, (True, False), _MARKS.values(), strict=True):
                ax.plot(plotted(high if is_best else low), y, **mark)
                if low < high:
                    keys["where the true price can lie"] = bounds = {"color": "black", "linestyle": ":"}
                    ax.plot([plotted(low), plotted(high)], [y, y], zorder=4, **bounds)
            runs = simulated[protocol, row.notion].runs if (protocol, row.notion) in simulated else ()
            if late := sum(not run.is_equilibrium for run in runs):
                note = f"{late} of {len(runs)} runs did not settle"
                ax.text(1, y - 0.2, note, transform=beside, ha="right", fontsize=7, style="italic")
            if ends := sorted({plotted(run.cost / least) for run in runs if run.is_equilibrium and least}):
                keys["where a random run from everyone alone ends"] = _RUN
                ax.plot(ends, [y] * len(ends), zorder=4, **_RUN)
    ax.axvline(1, color=GREY, linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(labels)), labels)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color="#eeeeee")
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=6)
    ax.set(xlabel="cost divided by the optimum's", ylim=(len(labels) - 0.4, -0.7), axisbelow=True)
    handles = [Line2D([], [], **style) for style in keys.values()]
    figure.legend(handles, keys, loc="outside lower center")
    return figure
