"""Run: python -m benchmarks [--only SECTION]... [--streets FOLDER]... [GAME]..."""

from __future__ import annotations

import argparse
import platform
import tempfile
from itertools import chain
from pathlib import Path

from ctgtheory.support.cores import cores

from . import classes, dynamics, existence, exports, proofs, random_cases, sizes, tables
from .inputs import Inputs, compile_packages
from .measure import ROOT

LAST_RELEASE = "949a688"
SECTIONS = {
    section.__name__: section
    for section in (
        *(tables.exact, tables.gap, tables.cities, tables.small, tables.table, tables.notions),
        *(sizes.reading, sizes.linear, sizes.pooling, sizes.crowds, sizes.strained),
        *(existence.roommates, existence.reductions, existence.sweep),
        *(classes.classes, classes.graphs, classes.counting),
        dynamics.dynamics,
        *(proofs.capacities, proofs.commands, exports.exports, random_cases.theorems),
    )
}


def _existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).resolve()


def main() -> None:
    """Print each section as a Markdown table."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("files", nargs="*", metavar="GAME", type=_existing)
    parser.add_argument("--only", action="append", choices=SECTIONS)
    parser.add_argument(
        "--streets",
        action="append",
        metavar="FOLDER",
        type=_existing,
        help="it holds trips.csv, and edges.csv or a GraphML file (default: examples/town)",
    )
    parser.add_argument("--against", metavar="COMMIT", default=LAST_RELEASE, help="the ctg to compare with")
    parser.add_argument("--tuning", action="store_true", help="the cities on which settings may be chosen")
    arguments = parser.parse_args()
    compile_packages(ROOT)
    print(f"{platform.machine()}, {cores()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        streets = arguments.streets or [ROOT / "examples" / "town"]
        inputs = Inputs(Path(folder), arguments.files, streets, arguments.against, arguments.tuning)
        for section in map(SECTIONS.__getitem__, arguments.only or SECTIONS):
            rows = section(inputs)
            header = next(rows)
            print(f"\n## {section.__doc__}\n")
            for row in chain([header, ["---"] * len(header)], rows):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)


if __name__ == "__main__":
    main()
