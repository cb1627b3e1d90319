"""`ctg report`: a page about one game."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ctgtheory import as_matching
from ctgtheory.files import ReadOptions
from ctgtheory.files.trips.networks import read_network
from ctgtheory.support.errors import located

from .. import file_options, options, protocol_options
from ..files import check_folders, check_output, write
from ..pictures.style import FORMATS, rendered
from ..reply import Reply, Status, lines
from ..report_page import page
from ..report_sections import sections
from .analyse import add_gap, analysed


def add_arguments(parser: ArgumentParser) -> None:
    """The game, what to analyse, and where the page and its parts go."""
    file_options.game(parser)
    parser.add_argument("-o", "--output", default="report.html", metavar="OUT", help="default: report.html")
    protocol_options.protocols(parser)
    options.notions(parser)
    parser.add_argument(
        "--matching", metavar="M", help="the matching to draw in a small game (default: an optimum)"
    )
    parser.add_argument("--network", metavar="FILE", help="streets to draw under the rides of a pooled game")
    parser.add_argument("--figures", metavar="DIR", help="also save each figure as SVG, PDF and PNG")
    parser.add_argument("--tables", metavar="DIR", help="also save each table as CSV and LaTeX")
    add_gap(parser)
    options.timeout(parser)
    options.jobs(parser)


def run(arguments: Namespace) -> Reply:
    """Analyse the game and write the page, saying what had to be left out."""
    check_output(arguments, arguments.output)
    check_folders(arguments.figures, arguments.tables)
    reading = ReadOptions(encoding=arguments.encoding, decimal=arguments.decimal)
    streets = None if arguments.network is None else read_network(arguments.network, reading, [])
    found = analysed(arguments)
    with located("--matching"):
        drawn = None if arguments.matching is None else as_matching(found.game, arguments.matching)
    parts = list(sections(found, drawn, streets))
    title = "/".join(Path(os.path.normpath(arguments.game)).parts[-2:]).lstrip("/")
    written = [write(arguments, arguments.output, page(title, parts))]
    for part in parts:
        for name, figure in part.figures.items() if arguments.figures else ():
            written += [
                write(arguments, Path(arguments.figures, f"{name}.{f}"), rendered(figure, f)) for f in FORMATS
            ]
        for name, (_, table) in part.tables.items() if arguments.tables else ():
            for suffix, text in (("csv", table.csv()), ("tex", table.latex())):
                written.append(write(arguments, Path(arguments.tables, f"{name}.{suffix}"), text))
    omitted = [line for part in parts for line in part.omitted]
    more = f" and {len(written) - 1} more files" if written[1:] else ""
    return Reply(
        Status.DONE if found.is_finished else Status.UNKNOWN,
        lambda: lines(f"wrote {written[0]}{more}", *(f"left out: {line}" for line in omitted)),
        lambda: {"output": written[0], "files": written, "omitted": omitted, "settled": found.is_settled},
    )
