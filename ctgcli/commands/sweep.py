from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from itertools import chain

from proofs_check import sweep

from ..files import write
from ..long_runs import running
from ..reply import Reply, Status, paragraphs


def run(arguments: Namespace) -> Reply:
    sizes, densities, ties = (
        list(chain.from_iterable(getattr(arguments, name) or [getattr(arguments, f"usual_{name}")]))
        for name in ("travellers", "density", "ties")
    )
    chosen = {
        name: getattr(arguments, name)
        for name in ("samples", "protocol", "capacity", "engine", "seed", "game_timeout")
    }
    with running(arguments, "chunks") as how:
        found = sweep(sizes, densities, ties, arguments.notion, how=how, **chosen)
    if arguments.plot:
        from ..pictures.style import format_of, rendered
        from ..pictures.sweeps import sweep_figure

        write(arguments, arguments.plot, rendered(sweep_figure(found), format_of(arguments.plot)))
    cells = [
        asdict(cell)
        | {"notion": cell.notion.name, "density": str(cell.density), "ties": str(cell.ties)}
        | {"interval": [f"{end:.6f}" for end in cell.interval]}
        | {"mean_conflicts": None if cell.mean_conflicts is None else f"{cell.mean_conflicts:.3f}"}
        for cell in found.cells
    ]
    return Reply(
        Status.DONE if found.is_settled else Status.UNKNOWN,
        lambda: paragraphs(
            found,
            f"Seed {found.seed}. Intervals are Wilson's, widened by any unknown games.",
            arguments.plot and f"wrote {arguments.plot}",
        ),
        lambda: {"seed": found.seed, "samples": arguments.samples, "cells": cells},
    )
