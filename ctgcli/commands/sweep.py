"""`ctg sweep`: how often random games have an equilibrium."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from proofs_check import Sweep, sweep
from proofs_check.runs.sweep_results import Cell

from .. import options, protocol_options
from ..files import warn, write
from ..long_runs import running
from ..reply import Reply, Status, paragraphs

_USUAL_TRAVELLERS = [6, 10, 14, 20]
_USUAL_DENSITY = [0.3]
_CAPPED = (
    "A + marks effort that is capped: SAT was stopped in some games, and another engine settled them. "
    "--engine sat runs it to the end."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg sweep`."""
    _add_axis(parser, "--travellers", options.count, usual=_USUAL_TRAVELLERS)
    _add_axis(parser, "--density", options.chance, usual=_USUAL_DENSITY)
    _add_axis(parser, "--ties", options.chance, usual=[0])
    parser.add_argument(
        "--model",
        action=options.Once,
        metavar="FILE.py:FUNCTION",
        help="your own random games: a function of a seeded random.Random and the number of travellers",
    )
    options.notions(parser)
    parser.add_argument(
        "--samples", type=options.count, default=100, metavar="N", help="games at each point (default: 100)"
    )
    protocol_options.protocol(parser, "default: random roommate lists")
    parser.add_argument(
        "--engine",
        help="sat, to run it to the end; auto, to try the polynomial cases first (default: SAT, stopped if slow)",
    )
    parser.add_argument("--capacity", type=options.count, metavar="K", help="with --protocol (default: 2)")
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


def _add_axis(parser: ArgumentParser, flag: str, kind: Callable[[str], Any], usual: list[Any]) -> None:
    """An axis of the grid. Its values may be given with commas, with spaces, or by repeating the flag."""
    meaning = "default: " + ",".join(map(str, usual))
    parser.add_argument(
        flag, type=options.several(kind), nargs="+", action="extend", metavar="A,B", help=meaning
    )


def _values(words: list[list[Any]] | None) -> list[Any] | None:
    """All the values of an axis, or None if it was not given. Each word of the command line gave a list."""
    if words is None:
        return None
    return [value for word in words for value in word]


def run(arguments: Namespace) -> Reply:
    """Run the sweep, and draw it if asked."""
    density = _values(arguments.density)
    if density is None and arguments.model is None:
        density = _USUAL_DENSITY
    with running(arguments, "chunks") as how:
        found = sweep(
            _values(arguments.travellers) or _USUAL_TRAVELLERS,
            density,
            _values(arguments.ties),
            arguments.notion,
            model=arguments.model,
            samples=arguments.samples,
            protocol=arguments.protocol,
            capacity=arguments.capacity,
            engine=arguments.engine,
            seed=arguments.seed,
            game_timeout=arguments.game_timeout,
            how=how,
            dynamics=arguments.dynamics,
        )
    for note in found.notes:
        warn(note)
    if arguments.plot:
        from ..pictures.style import format_of, rendered
        from ..pictures.sweeps import sweep_figure

        write(arguments, arguments.plot, rendered(sweep_figure(found), format_of(arguments.plot)))
    return Reply(
        Status.DONE if found.is_settled else Status.UNKNOWN,
        lambda: paragraphs(_text(found), arguments.plot and f"wrote {arguments.plot}"),
        lambda: _document(found, arguments.samples),
        records=found.records,
    )


def _text(found: Sweep) -> str:
    source = f"Seed {found.seed}" if found.model is None else f"Model {found.model}, seed {found.seed}"
    is_capped = any(cell.capped for cell in found.cells)
    return paragraphs(
        found,
        f"{source}. Intervals are Wilson's, widened by any unknown games.",
        _CAPPED if is_capped else None,
    )


def _document(found: Sweep, samples: int) -> dict[str, Any]:
    document = {
        "seed": found.seed,
        "samples": samples,
        "cells": [_cell_document(cell) for cell in found.cells],
    }
    if found.model is not None:
        document["model"] = found.model
    return document


def _cell_document(cell: Cell) -> dict[str, Any]:
    """The cell's fields. As in all of ctg's JSON, a number that is not whole is text."""
    return vars(cell) | {
        "notion": cell.notion.name,
        "density": None if cell.density is None else str(cell.density),
        "ties": None if cell.ties is None else str(cell.ties),
        "interval": [f"{end:.6f}" for end in cell.interval],
        "mean_conflicts": None if cell.mean_conflicts is None else f"{cell.mean_conflicts:.3f}",
    }
