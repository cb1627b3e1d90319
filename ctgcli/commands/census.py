"""`ctg census`: which small games of pairs have which equilibria."""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import asdict
from pathlib import Path

from ctgtheory.files.lists.roommates import lists_text
from ctgtheory.support.exact import counted
from proofs_check import Census, census

from .. import documents, options
from ..files import check_folders, write
from ..long_runs import running
from ..reply import Reply, Status, lines, paragraphs

_MOST_DRAWN = 24


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg census`."""
    parser.add_argument("--travellers", type=options.count, required=True, metavar="T")
    parser.add_argument("--save", metavar="DIR", help="write the minimal games without an RSIE there")
    parser.add_argument(
        "--dynamics", action="store_true", help="also count where RSIE moves can cycle or are trapped"
    )
    options.table(parser)
    options.long_run(parser)


def run(arguments: Namespace) -> Reply:
    """Count the games, and write the minimal ones if asked."""
    check_folders(arguments.save)
    start = time.monotonic()
    with running(arguments, "chunks") as how:
        found = census(arguments.travellers, how, dynamics=arguments.dynamics)
    seconds, written = time.monotonic() - start, []
    if arguments.save and found.minimal:
        for number, lists in enumerate(found.minimal, 1):
            write(arguments, Path(arguments.save, f"minimal-{number:03}.txt"), lists_text(lists))
        written.append(f"{counted(len(found.minimal), 'game')} to {arguments.save}")
    if arguments.plot and found.minimal:
        from ..pictures.small_games import list_games
        from ..pictures.style import format_of, rendered

        picture = rendered(list_games(found.minimal[:_MOST_DRAWN]), format_of(arguments.plot))
        written.append(
            f"{write(arguments, arguments.plot, picture)}, with the first {min(len(found.minimal), _MOST_DRAWN)}"
        )
    return Reply(
        Status.DONE if found.is_complete else Status.UNKNOWN,
        lambda: paragraphs(
            _text(found, None if arguments.log else seconds), lines(*(f"wrote {what}" for what in written))
        ),
        lambda: {
            "verdict": "done" if found.is_complete else "unknown",
            **{
                name: getattr(found, name) for name in ("travellers", "total", "games", "without", "dynamics")
            },
            "complete_lists": asdict(found.complete_lists),
            "minimal": [documents.game(lists.game()) for lists in found.minimal],
        },
        records=found.records,
    )


def _text(found: Census, seconds: float | None) -> str:
    sizes = Counter(len(lists.lists) for lists in found.minimal)
    minimal = ", ".join(f"{count} of {size} travellers" for size, count in sizes.items()) or "none"
    head = f"All labelled games of pairs with strict, mutual lists on {found.travellers} travellers."
    if not found.is_complete:
        head = (
            f"unknown: the time limit was hit after {found.games:,} of {found.total:,} games. These "
            "counts are partial."
        )
        if seconds and found.games:
            head += (
                f"\nThat is {found.games / seconds:,.0f} games a second; dense graphs come last, and go "
                "far quicker."
            )
    cycling = (
        found.dynamics
        and f"RSIE moves can cycle in {found.games - found.dynamics['converges']} of the games."
    )
    return paragraphs(head, found, cycling, f"Minimal games without an RSIE, up to isomorphism: {minimal}.")
