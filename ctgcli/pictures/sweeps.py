"""A sweep's chances of existence, and its solving effort."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from proofs_check import Sweep

from .style import DASHES, MARKERS, colour, panels, styled


@styled()
def sweep_figure(found: Sweep) -> Figure:
    """The axis is whichever of size, density and ties has the most values; the other two make the lines."""
    # A user's model has no density and no ties.
    varied = [name for name in ("travellers", "density", "ties") if getattr(found.cells[0], name) is not None]
    axis = max(varied, key=lambda name: len({getattr(cell, name) for cell in found.cells}))
    notions = list(dict.fromkeys(cell.notion for cell in found.cells))
    figure, axes = panels(
        2, len(notions), width=max(2.3, 6 / len(notions)), height=2.4, sharex=True, sharey="row"
    )
    for (above, below), notion in zip(axes.T, notions, strict=True):
        curves = defaultdict(list)
        for cell in sorted((c for c in found.cells if c.notion == notion), key=lambda c: getattr(c, axis)):
            curves[", ".join(f"{name} {getattr(cell, name):g}" for name in varied if name != axis)].append(
                cell
            )
        for number, (label, cells) in enumerate(curves.items()):
            style: dict[str, Any] = {
                "color": colour(number),
                "linestyle": DASHES[number % 4],
                "marker": MARKERS[number % 5],
                "markersize": 4,
            }
            xs, unknown = [getattr(cell, axis) for cell in cells], float("nan")
            above.plot(
                xs,
                [unknown if c.unknown else c.exists / (c.exists + c.none) for c in cells],
                label=label or "your model",
                **style,
            )
            above.fill_between(
                xs, *zip(*(cell.interval for cell in cells), strict=True), color=colour(number), alpha=0.15
            )
            below.plot(
                xs, [unknown if c.mean_conflicts is None else c.mean_conflicts for c in cells], **style
            )
        above.set(title=str(notion), ylim=(0, 1.03))
        below.set_yscale("symlog", linthresh=1)
        below.yaxis.set_major_formatter("{x:,.0f}")  # the usual one needs math text, which is off
        below.set_xlabel(axis)
        below.xaxis.set_major_locator(MaxNLocator(5, integer=axis == "travellers"))
    axes[0][0].set_ylabel("chance of an equilibrium\n(shaded: 95% interval)")
    most = max(cell.mean_conflicts or 0 for cell in found.cells)
    axes[1][0].set(ylabel="mean SAT conflicts", ylim=(-0.1, 2 * most + 1))
    figure.legend(*axes[0][0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
