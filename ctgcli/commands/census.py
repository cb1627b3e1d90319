"""`ctg census`: which games of pairs in a class have which equilibria."""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ctgtheory import InputError, Roommates
from ctgtheory.files.lists.graphs import read_graph
from ctgtheory.files.lists.roommates import lists_text
from ctgtheory.support.exact import counted
from ctgtheory.support.unused_options import warn_of_unused
from proofs_check.classes.results import ClassDecision, ClassResult, list_lines
from proofs_check.runs.census_of_pairs import Census, census

from .. import documents, options
from ..files import check_folders, warn, write, write_certificate
from ..long_runs import running
from ..reply import Reply, Status, lines, paragraphs

_MOST_DRAWN = 24  # games in one picture
_MOST_TRAVELLERS_SHOWN = 30  # of a counterexample, in the text or in a picture
_ABOUT_AMOUNTS = (
    "A notion's own `better` compares amounts. If a game's longest list has L partners, a first choice costs L + 2,\n"
    "each later place 1 more, and riding alone comes last. Other shares in the same order may give another verdict."
)


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg census`."""
    parser.add_argument(
        "--travellers", type=options.count, metavar="T", help="up to 6 to count, and up to 11 with --decide"
    )
    parser.add_argument(
        "--lists",
        action=options.Once,
        metavar="CLASS",
        help="complete, at-most-L, single-peaked, narcissistic or FILE.py:FUNCTION; or several joined by + "
        "(default: all lists)",
    )
    parser.add_argument(
        "--graph",
        action=options.Once,
        metavar="FILE",
        help="the acceptable pairs, with two names on each line; it needs no --travellers",
    )
    parser.add_argument(
        "--decide",
        action="store_true",
        help="count nothing: prove or refute that every game has an equilibrium",
    )
    options.notions(parser, f"with --decide: {options.NOTIONS} (default: RSIE and TSE)")
    options.certificate(parser)
    parser.add_argument(
        "--save", metavar="DIR", help="write the minimal games without an RSIE, or the counterexamples, there"
    )
    parser.add_argument(
        "--dynamics", action="store_true", help="also count where RSIE moves can cycle or are trapped"
    )
    options.table(parser)
    options.long_run(parser)


def run(arguments: Namespace) -> Reply:
    """Count the games or decide the class, and write what is asked for."""
    if arguments.certificate and not arguments.decide:
        raise InputError("a count has no certificate: --certificate needs --decide")
    check_folders(arguments.save, arguments.certificate)

    graph = None
    if arguments.graph is not None:
        graph = read_graph(arguments.graph)
        for note in graph.graph["notes"]:
            warn(note)

    start = time.monotonic()
    asked: dict[str, Any] = {
        "dynamics": arguments.dynamics,
        "decide": arguments.decide,
        "notions": arguments.notion,
    }
    with running(arguments, "chunks") as how:
        found = census(arguments.travellers, how, lists=arguments.lists, graph=graph, **asked)
    if isinstance(found, ClassDecision):
        return _decision_reply(arguments, found)
    return _count_reply(arguments, found, seconds=time.monotonic() - start)


def _write_games(arguments: Namespace, games: Mapping[str, Roommates]) -> str:
    """Save and draw these games, by their names, as far as that is asked for. Returns what was written."""
    written = []
    if arguments.save and games:
        for name, lists in games.items():
            write(arguments, Path(arguments.save, f"{name}.txt"), lists_text(lists))
        written.append(f"wrote {counted(len(games), 'game')} to {arguments.save}")
    elif arguments.save:
        warn_of_unused(["--save"], "there is no game without an equilibrium to write")
    if arguments.plot:
        small = [lists for lists in games.values() if len(lists.lists) <= _MOST_TRAVELLERS_SHOWN]
        if small:
            written.append(_plot(arguments, small[:_MOST_DRAWN]))
        else:
            warn(f"there is no game small enough to draw, so {arguments.plot} is left as it was")
    return lines(*written)


def _plot(arguments: Namespace, games: Sequence[Roommates]) -> str:
    from ..pictures.small_games import list_games
    from ..pictures.style import format_of, rendered

    picture = rendered(list_games(games), format_of(arguments.plot))
    return f"wrote {write(arguments, arguments.plot, picture)}, with the first {len(games)}"


def _count_reply(arguments: Namespace, found: Census, seconds: float) -> Reply:
    games = {f"minimal-{number:03}": lists for number, lists in enumerate(found.minimal, 1)}
    written = _write_games(arguments, games)
    # With a log, some of the games may have been counted by an earlier run, so no speed can be given.
    text = _count_text(found, None if arguments.log else seconds)
    return Reply(
        Status.DONE if found.is_complete else Status.UNKNOWN,
        lambda: paragraphs(text, written),
        lambda: _count_document(found),
        records=found.records,
    )


def _count_text(found: Census, seconds: float | None) -> str:
    if found.total == 0:
        return f"The class has no game: there are no {found.list_class}. So nothing is proved."

    head = f"All labelled games of pairs with {found.list_class}."
    if not found.is_complete:
        head = (
            f"unknown: the time limit was hit after {found.games:,} of {found.total:,} games. "
            "These counts are partial."
        )
        if seconds and found.games:
            speed = found.games / seconds
            head += f"\nThat is {speed:,.0f} games a second; dense graphs come last, and go far quicker."

    cycling = None
    if found.dynamics:
        cycling = f"RSIE moves can cycle in {found.games - found.dynamics['converges']} of the games."

    sizes: Counter[int] = Counter()
    for game in found.minimal:
        with_partners = [traveller for traveller, partners in game.lists.items() if partners]
        sizes[len(with_partners)] += 1
    minimal = ", ".join(f"{count} of {size} travellers" for size, count in sizes.items()) or "none"
    return paragraphs(head, found, cycling, f"Minimal games without an RSIE, up to isomorphism: {minimal}.")


def _count_document(found: Census) -> dict[str, Any]:
    return {
        "verdict": "done" if found.is_complete else "unknown",
        "travellers": found.travellers,
        "total": found.total,
        "games": found.games,
        "without": found.without,
        "dynamics": found.dynamics,
        "complete_lists": asdict(found.complete_lists),
        "minimal": [documents.game(lists.game()) for lists in found.minimal],
    }


def _decision_reply(arguments: Namespace, found: ClassDecision) -> Reply:
    counterexamples = {}
    for number, result in enumerate(found.results, 1):
        if result.counterexample is not None:
            # A user's notion is named by a path, which cannot be part of a file's name.
            label = result.notion.name if result.notion.is_built_in else f"notion-{number}"
            counterexamples[f"no-{label}"] = result.counterexample
    written = _write_games(arguments, counterexamples)

    verdicts = {result.verdict.value for result in found.results}
    folder = write_certificate(arguments, found, has_evidence=verdicts != {"unknown"})
    if folder:
        written = lines(written, f"certificate: {folder} (check it with: ctg recheck {folder})")

    if "refuted" in verdicts:
        verdict, status = "refuted", Status.REFUTED
    elif "unknown" in verdicts:
        verdict, status = "unknown", Status.UNKNOWN
    else:
        verdict, status = "proved", Status.DONE
    return Reply(
        status,
        lambda: paragraphs(_decision_text(found), written),
        lambda: {
            "verdict": verdict,
            "travellers": found.travellers,
            "lists": found.list_class.name,
            "is_empty": found.is_empty,
            "results": [_result_document(result) for result in found.results],
            "certificate": folder,
        },
        records=found.records,
    )


def _decision_text(found: ClassDecision) -> str:
    if found.is_empty:
        return f"unknown: the class has no game: there are no {found.list_class}. So nothing is proved."
    head = f"Does every game of pairs with {found.list_class} have an equilibrium?"
    if found.list_class.conditions:
        head = f"Does every game of pairs with {found.list_class}, have an equilibrium?"
    scope = _ABOUT_AMOUNTS if any(result.compares_amounts for result in found.results) else None
    return paragraphs(head, found, scope, *map(_counterexample_text, found.results))


def _counterexample_text(result: ClassResult) -> str | None:
    if result.counterexample is None:
        return None
    missing = f"no {result.notion}" if result.notion.parts else f"no equilibrium for {result.notion}"
    listed = list_lines(result.counterexample)
    if len(listed) > _MOST_TRAVELLERS_SHOWN:
        return f"The lists with {missing} are too long to show. Write them to a file with --save DIR."
    head = f"These lists have {missing}, as ctg exists confirms"
    if not result.has_fewest_pairs:
        head += " (there may be some with fewer pairs)"
    return lines(f"{head}:", *(f"  {line}" for line in listed))


def _result_document(result: ClassResult) -> dict[str, Any]:
    lists = result.counterexample
    return {
        "notion": result.notion.name,
        "verdict": result.verdict,
        "method": result.method,
        "reason": result.reason,
        "counterexample": None if lists is None else documents.game(lists.game()),
        "lists": None if lists is None else lists.ties_broken(),
        "has_fewest_pairs": None if lists is None else result.has_fewest_pairs,
        "compares_amounts": result.compares_amounts,
    }
