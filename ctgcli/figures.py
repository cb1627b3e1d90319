"""The report's figures as matplotlib objects, to change or to save from Python."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from ctgtheory import Analysis, InputError
from ctgtheory.files import ReadOptions
from ctgtheory.files.trips.networks import read_network
from ctgtheory.support.deadline import Deadline

from .report_findings import simulations
from .report_sections import sections

__all__ = ["figures"]


def figures(analysis: Analysis, *, runs: int = 10, seed: int = 0, network: Any = None) -> dict[str, Figure]:
    """Draw the figures that `ctg report` shows.

    Args:
        analysis: What `ctgtheory.analyse` returned.
        runs: How many random runs of selfish moves the figure of prices shows, for each protocol and notion.
        seed: The seed of those runs.
        network: Streets along which to draw a pooled game's rides, in any form that `pool` takes.

    Returns:
        Each figure that the game has the data for, by the name of its file: `savings`, `prices`, `matching`,
        `map`, `cost-by-distance`, `cost-by-size`, `shareability` and `excess`. Their `savefig` writes PDFs
        without Type 3 fonts.

    Raises:
        InputError: If the analysis has another objective than the cost.
    """
    if analysis.objective != "cost":
        raise InputError(
            f"the figures show the cheapest and the dearest equilibria, and this analysis is by {analysis.objective}: "
            "analyse the game by cost"
        )
    streets = None if network is None else read_network(network, ReadOptions(), [])
    simulated = simulations(analysis, runs, seed, Deadline())
    found = {}
    for section in sections(analysis, simulated, None, streets):
        found.update(section.figures)
    return found
