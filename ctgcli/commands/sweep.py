"""`ctg sweep`: how often random games have an equilibrium."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from itertools import chain
from typing import Any

from proofs_check import sweep

from .. import options, protocol_options
from ..files import write
from ..long_runs import running
from ..reply import Reply, Status, paragraphs

_CAPPED = (
    "A + marks effort that is capped: SAT was stopped in some games, and another engine settled them. "
    "--engine sat runs it to the end."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg sweep`."""
    grid: list[tuple[str, Any, str]] = [
        ("travellers", options.count, "6,10,14,20"),
        ("density", options.chance, "0.3"),
        ("ties", options.chance, "0"),
    ]
    for name, kind, default in grid:
        parser.add_argument(
            f"--{name}",
            type=options.several(kind),
            nargs="+",
            action="extend",
            metavar="A,B",
            help=f"default: {default}",
        )
        parser.set_defaults(**{f"usual_{name}": options.several(kind)(default)})
    options.notions(parser)
    parser.add_argument(
        "--samples", type=options.count, default=100, metavar="N", help="games at each point (default: 100)"
    )
    protocol_options.protocol(parser, "default: random roommate lists")
    parser.add_argument(
        "--engine",
        help="sat, to run it to the end; auto, to try the polynomial cases first (default: SAT, stopped if slow)",
    )
    parser.add_argument(
        "--capacity", type=options.count, default=2, metavar="K", help="with --protocol (default: 2)"
    )
    parser.add_argument(
        "--game-timeout",
        type=options.amount,
        default=60,
        metavar="SECONDS",
        help="for each game (default: 60)",
    )
    parser.add_argument(
        "--dynamics", action="store_true", help="also count where moves can cycle or are trapped"
    )
    options.seed(parser)
    options.table(parser)
    options.long_run(parser)


def run(arguments: Namespace) -> Reply:
    """Run the sweep, and draw it if asked."""
    sizes, densities, ties = (
        list(chain.from_iterable(getattr(arguments, name) or [getattr(arguments, f"usual_{name}")]))
        for name in ("travellers", "density", "ties")
    )
    chosen = {
        name: getattr(arguments, name)
        for name in ("samples", "protocol", "capacity", "engine", "seed", "game_timeout", "dynamics")
    }
    with running(arguments, "chunks") as how:
        found = sweep(sizes, densities, ties, arguments.notion, how=how, **chosen)
    if arguments.plot:
        from ..pictures.style import format_of, rendered
        from ..pictures.sweeps import sweep_figure

        write(arguments, arguments.plot, rendered(sweep_figure(found), format_of(arguments.plot)))
    cells = [
        vars(cell)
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
            _CAPPED if any(cell.capped for cell in found.cells) else None,
            arguments.plot and f"wrote {arguments.plot}",
        ),
        lambda: {"seed": found.seed, "samples": arguments.samples, "cells": cells},
        records=found.records,
    )
