"""`ctg report`: a page about one game."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctgtheory import InputError, as_matching
from ctgtheory.files import ReadOptions
from ctgtheory.files.suffixes import require_suffix
from ctgtheory.files.trips.networks import read_network
from ctgtheory.pooling.stops import position_columns
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import located
from ctgtheory.support.unused_options import warn_of_unused

from .. import file_options, options, protocol_options
from ..files import check_folders, check_output, rates_from, read_game, warn, write
from ..pictures.style import FORMATS, rendered
from ..reply import Reply, Status, lines
from ..report_findings import simulations
from ..report_page import page
from ..report_sections import MOST_TRAVELLERS_DRAWN, Section, sections
from .analyse import add_gap, analysed

_USUAL_RUNS = 10


def add_arguments(parser: ArgumentParser) -> None:
    """The game, what to analyse, and where the page and its parts go."""
    parser.add_argument("-o", "--output", default="report.html", metavar="OUT", help="default: report.html")
    protocol_options.protocols(parser)
    options.notions(parser)
    parser.add_argument(
        "--matching", metavar="M", help="the matching to draw in a small game (default: an optimum)"
    )
    parser.add_argument(
        "--network", metavar="FILE", help="streets along which to draw the rides of a pooled game"
    )
    parser.add_argument("--figures", metavar="DIR", help="also save each figure as SVG, PDF and PNG")
    parser.add_argument("--tables", metavar="DIR", help="also save each table as CSV and LaTeX")
    parser.add_argument(
        "--runs",
        type=options.count_or_zero,
        metavar="R",
        help="random runs of selfish moves for each protocol and notion (default: 10)",
    )
    options.seed(parser)
    add_gap(parser)
    options.timeout(parser)
    options.jobs(parser)
    file_options.game(parser)


def run(arguments: Namespace) -> Reply:
    """Analyse the game and write the page, saying what had to be left out."""
    if arguments.output.lower().endswith((".csv", ".tex")):
        raise InputError("-o names the page. For tables, give --tables DIR, or use ctg analyse -o")
    check_output(arguments, arguments.output)
    require_suffix(arguments.output, [".html", ".htm"])
    check_folders(arguments.figures, arguments.tables)
    reading = ReadOptions(encoding=arguments.encoding, decimal=arguments.decimal, rates=rates_from(arguments))
    streets = None if arguments.network is None else read_network(arguments.network, reading, [])
    game = read_game(arguments)
    with located("--matching"):
        drawn = None if arguments.matching is None else as_matching(game, arguments.matching)
    if drawn is not None and len(game.travellers) > MOST_TRAVELLERS_DRAWN:
        warn(f"--matching has no effect: a matching is drawn for at most {MOST_TRAVELLERS_DRAWN} travellers")
    if game.ordinal:
        chosen = {"--runs": arguments.runs is not None, "--seed": arguments.seed != 0}
        warn_of_unused([flag for flag in chosen if chosen[flag]], "a game of rankings gets no random runs")
    if streets is not None and position_columns(game) is None:
        warn_of_unused(["--network"], "the game has no positions for its trips, so there is no map")
    runs = _USUAL_RUNS if arguments.runs is None else arguments.runs

    deadline = Deadline(arguments.timeout)
    found = analysed(arguments, game)
    simulated = simulations(found, runs, arguments.seed, deadline)
    parts = list(sections(found, simulated, drawn, streets))
    title = "/".join(Path(os.path.normpath(arguments.game)).parts[-2:]).lstrip("/")
    written = [write(arguments, arguments.output, page(title, parts))]
    if arguments.figures:
        written += _write_figures(arguments, parts)
    if arguments.tables:
        written += _write_tables(arguments, parts)
    omitted = [line for part in parts for line in part.omitted]
    more = f" and {len(written) - 1} more files" if written[1:] else ""
    return Reply(
        Status.DONE if found.is_finished else Status.UNKNOWN,
        lambda: lines(f"wrote {written[0]}{more}", *(f"left out: {line}" for line in omitted)),
        lambda: {
            "output": written[0],
            "files": written,
            "omitted": omitted,
            "settled": found.is_settled,
            "findings": [text for part in parts if part.is_finding for text in part.texts],
        },
    )


def _write_figures(arguments: Namespace, parts: list[Section]) -> list[str]:
    written = []
    for part in parts:
        for name, figure in part.figures.items():
            for suffix in FORMATS:
                path = Path(arguments.figures, f"{name}.{suffix}")
                written.append(write(arguments, path, rendered(figure, suffix)))
    return written


def _write_tables(arguments: Namespace, parts: list[Section]) -> list[str]:
    written = []
    for part in parts:
        for name, (_, table) in part.tables.items():
            for suffix, text in (("csv", table.csv()), ("tex", table.latex())):
                written.append(write(arguments, Path(arguments.tables, f"{name}.{suffix}"), text))
    return written
