"""The study's figures of travellers' shares: what they are, what they save, and how far they are from the best."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter, PercentFormatter

from ctgtheory import Analysis, Game, Group, Notion
from ctgtheory.optimise import study

from .style import DASHES, GREY, MARKERS, colour, panels, plotted, short, styled, title_lines

Amounts = Mapping[Group, Sequence[Fraction]]
"""For each group, a number for each member."""

Excesses = Mapping[tuple[str, Notion], Sequence[Fraction]]
"""For each protocol and notion with a best equilibrium, its `excess_over_cheapest`."""

FAR_EXCESS = 1  # a traveller beyond this bears over twice her least share, and is drawn on her own
_WIDEST_ON_A_PLAIN_AXIS = 10


def _line_style(number: int) -> dict[str, Any]:
    return {"color": colour(number), "linestyle": DASHES[number % len(DASHES)]}


@styled()
def savings(by_protocol: Mapping[str, Sequence[Fraction]]) -> Figure:
    """What each traveller saves against riding alone, from the least to the most, with a line for each protocol."""
    figure, ((ax,),) = panels(1, 1, width=3.9, height=2.5 + 0.2 * len(by_protocol))
    for number, (protocol, saved) in enumerate(by_protocol.items()):
        heights = sorted(plotted(saving) for saving in saved)
        edges = [place / len(heights) for place in range(len(heights) + 1)]
        ax.stairs(
            heights, edges, baseline=None, linewidth=1.5, label=short(protocol, 44), **_line_style(number)
        )
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=0)
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set(xlabel="travellers, from the least saving to the most", ylabel="saving in the optimum")
    figure.legend(loc="outside lower center")
    return figure


def _own_costs(game: Game) -> Amounts:
    return {
        group: known.direct_costs for group, known in game.measures.items() if known.direct_costs is not None
    }


def _panels_of_shares(
    found: Analysis, height: float, **sharing: Any
) -> tuple[Figure, list[tuple[Any, Amounts]]]:
    """A panel for each protocol's shares, after one for travellers' own time if the game knows it."""
    amounts: dict[str, Amounts] = {}
    label = "one traveller's share"
    if own_costs := _own_costs(found.game):
        amounts["own time only"] = own_costs
        label = "one traveller's share\n(own time and fare)"
    amounts |= {priced.protocol.name: priced.paid for priced in found.priced}

    width = max(2.4, 3.8 / len(amounts))
    figure, (axes,) = panels(1, len(amounts), width=width, height=height, **sharing)
    for ax, name in zip(axes, amounts, strict=True):
        ax.set_title(title_lines(name))
    axes[0].set_ylabel(label)
    return figure, list(zip(axes, amounts.values(), strict=True))


@styled()
def by_distance(found: Analysis) -> Figure:
    """Each share against its traveller's trip distance, in a panel for each protocol."""
    game = found.game
    distance = {i: plotted(game.measures[i,].distance or Fraction(0)) for i in game.travellers}
    figure, drawn = _panels_of_shares(found, height=3.1, sharex=True, sharey=True)
    keys = {}
    for ax, amounts in drawn:
        ax.set_xlabel("trip distance (km)")
        for size in [*range(2, game.capacity + 1), 1]:  # solo rides last, so that they lie on top
            groups = [group for group in amounts if len(group) == size]
            keys[size] = ax.scatter(
                [distance[member] for group in groups for member in group],
                [plotted(amount) for group in groups for amount in amounts[group]],
                s=7,
                c=colour(size - 1),
                marker=MARKERS[(size - 1) % len(MARKERS)],
                alpha=0.6,
                linewidths=0,
                label="alone" if size == 1 else f"in a group of {size}",
                rasterized=True,
            )
    handles = [keys[size] for size in sorted(keys)]
    figure.legend(handles=handles, loc="outside lower center", ncols=2 * min(len(drawn), 3), markerscale=2.2)
    return figure


@styled()
def by_size(found: Analysis) -> Figure:
    """The spread of the shares in groups of each size, in a panel for each protocol."""
    figure, drawn = _panels_of_shares(found, height=3.1, sharey=True)
    for ax, amounts in drawn:
        of_size: list[list[float]] = [[] for _ in range(found.game.capacity)]
        for group, of_members in amounts.items():
            of_size[len(group) - 1] += [plotted(amount) for amount in of_members]
        ax.boxplot(
            of_size,
            whis=(0, 100),
            widths=0.6,
            patch_artist=True,
            boxprops={"facecolor": colour(4)},
            medianprops={"color": "black"},
            whiskerprops={"color": GREY},
            capprops={"color": GREY},
        )
        ax.set_xlabel("travellers in the group")
    keys = {
        "median": Line2D([], [], color="black"),
        "middle half": Patch(facecolor=colour(4), edgecolor="black"),
        "whole range": Line2D([], [], color=GREY),
    }
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure


def excesses(found: Analysis) -> Excesses:
    """In each best equilibrium, what each traveller bears over her cheapest group."""
    priced = {one.protocol.name: one for one in found.priced}
    return {
        (row.protocol, row.notion): study.excess_over_cheapest(priced[row.protocol], row.best.matching)
        for row in found.rows
        if row.best.is_finished and row.best.matching is not None
    }


@styled()
def excess(found: Analysis, by_case: Excesses) -> Figure:
    """A column for each notion. The distribution up to +100% is above, and each traveller beyond that is below."""
    notions = list(dict.fromkeys(row.notion for row in found.rows))
    protocols = [priced.protocol.name for priced in found.priced]
    widest = max((plotted(values[-1]) for values in by_case.values() if values), default=0)
    has_far = widest > FAR_EXCESS
    figure, axes = panels(
        2 if has_far else 1,
        len(notions),
        width=max(2, 3.8 / len(notions)),
        height=2.3 if has_far else 2.7,
        sharex="row",
        sharey="row",
    )
    for column, notion in enumerate(notions):
        values = {protocol: by_case.get((protocol, notion)) for protocol in protocols}
        _draw_distribution(axes[0][column], values)
        _name_missing(axes[0][column], found, notion, values)
        axes[0][column].set_title(short(str(notion), 20))
        if has_far:
            _draw_far(axes[1][column], values, widest)

    right = min(max(widest, 0.05) * 1.05, FAR_EXCESS)
    axes[0][0].set(ylabel="travellers with at\nmost that extra", xlim=(-0.03 * right, right))
    if has_far:
        axes[1][0].set_ylabel("each traveller\nbeyond +100%")
    keys = [Line2D([], [], label=short(name, 44), **_line_style(n)) for n, name in enumerate(protocols)]
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(notions), 3))
    return figure


def _draw_distribution(ax: Any, by_protocol: Mapping[str, Sequence[Fraction] | None]) -> None:
    for number, values in enumerate(by_protocol.values()):
        if values:
            steps = [plotted(value) for value in values]
            heights = [count / len(steps) for count in range(len(steps) + 1)]
            # The last step runs on past the right edge.
            ax.step([0, *steps, steps[-1] + FAR_EXCESS], [*heights, 1], where="post", **_line_style(number))
    ax.set(xlabel="extra over her\ncheapest group", ylim=(0, 1.02))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))


def _name_missing(ax: Any, found: Analysis, notion: Notion, by_protocol: Mapping[str, object]) -> None:
    """Say which protocols have no line, and why."""
    lines = []
    for protocol, values in by_protocol.items():
        if values is None:
            why = "none" if found[protocol, notion].best.is_settled else "unknown"
            lines.append(f"{short(protocol, 16)}: {why}")
    ax.text(0.97, 0.04, "\n".join(lines), transform=ax.transAxes, ha="right", fontsize=8)


def _draw_far(ax: Any, by_protocol: Mapping[str, Sequence[Fraction] | None], widest: float) -> None:
    """For each protocol, how many travellers are far out, and a mark for each of them."""
    for number, (protocol, values) in enumerate(by_protocol.items()):
        if values is None:
            continue
        far = [plotted(value) for value in values if value > FAR_EXCESS]
        ax.plot(far, [number] * len(far), "|", color=colour(number), markersize=9, markeredgewidth=0.6)
        label = f"{short(protocol, 18)}: {len(far) or 'nobody'}"
        ax.text(0.03, number - 0.22, label, transform=ax.get_yaxis_transform(), fontsize=8)
    ax.set(yticks=[], ylim=(len(by_protocol) - 0.5, -0.7), xlabel="her extra")
    if widest > _WIDEST_ON_A_PLAIN_AXIS:
        ax.set(xscale="log", xlabel="her extra (log scale)")
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.locator_params(axis="x", numticks=3)
    else:
        ax.locator_params(axis="x", nbins=3)
    ax.set_xlim(0.95 * FAR_EXCESS, 1.1 * widest)
    ax.xaxis.set_major_formatter(lambda part, _: f"{100 * part:g}%")
