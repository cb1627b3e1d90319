"""`ctg analyse`: the optimum, and the best and the worst equilibrium of each protocol and notion."""

from __future__ import annotations

import re
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ctgtheory import Analysis, Game, InputError, Outcome, Row, Table, analyse, show_matching
from ctgtheory.optimise.analysis import Waiting, as_gap, cost_text
from ctgtheory.support.errors import located
from ctgtheory.support.exact import readable
from ctgtheory.support.tables import Records

from .. import documents, file_options, options, protocol_options
from ..files import check_folders, read_game, summary, warn, write_certificate
from ..progress import Bar, progress_bar
from ..reply import Reply, Status, lines, paragraphs

ORDINAL = (
    "this game has rankings only: its costs are made up from them, so the costs and prices below say little"
)
SLOW_SECONDS = 5
_HINT = "Exact costs take a while here. --gap 0.5% stops at proved bounds."
_FEW_TRAVELLERS = 12


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg analyse`."""
    parser.add_argument(
        "game",
        nargs="+",
        metavar="GAME",
        help="a cost table, JSON, preference lists, ExMAS rides, or example:NAME; several give one table",
    )
    protocol_options.protocols(parser)
    options.notions(parser)
    add_gap(parser)
    parser.add_argument("--matchings", action="store_true", help="print the matchings too")
    options.table(parser)
    options.certificate(parser)
    options.timeout(parser, "for each game; what is unfinished by then is unknown")
    options.jobs(parser)
    file_options.reading(parser)


def add_gap(parser: ArgumentParser) -> None:
    """Add `--gap`. `report` shares it."""

    def part(text: str) -> Fraction:
        try:
            return as_gap(text)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    parser.add_argument(
        "--gap",
        type=part,
        default=0,
        metavar="PART",
        help="stop at proved bounds this close, as a part of the optimum: 0.5%% or 0.005 (default: exact)",
    )


def analysed(arguments: Namespace, game: Game | None = None) -> Analysis:
    """The table that the options ask for. `report` shares it."""
    game = read_game(arguments) if game is None else game
    if game.ordinal:
        warn(ORDINAL)
    with progress_bar("cells") as bar:
        return analyse(
            game,
            arguments.protocol,
            arguments.notion,
            timeout=arguments.timeout,
            jobs=arguments.jobs,
            progress=bar,
            gap=arguments.gap,
            waiting=_news(bar, with_hint=not arguments.gap) if bar else None,
        )


def _news(bar: Bar, with_hint: bool) -> Waiting:
    """Once a run is slow, its open cell takes the bar's place."""
    start = time.monotonic()

    def tell(name: str, so_far: Outcome) -> None:
        nonlocal with_hint
        if time.monotonic() - start >= SLOW_SECONDS:
            if with_hint and name != "the optimum":
                bar.say(_HINT)
                with_hint = False
            bar.tell(f"{name}: {cost_text(so_far) or 'none'}")

    return tell


def run(arguments: Namespace) -> Reply:
    """Work out the table, and write any certificates."""
    check_folders(arguments.certificate)
    games = {name: read_game(arguments, name) for name in arguments.game}  # a bad file wastes no solve
    is_one = len(arguments.game) == 1
    found, folders = {}, {}
    for number, (name, game) in enumerate(games.items(), 1):
        with located(None if is_one else name):
            found[name] = analysed(arguments, game)
        own = Namespace(**vars(arguments))
        if arguments.certificate and not is_one:
            stem = re.sub(r"\W", "_", Path(name).stem)
            own.certificate = str(Path(arguments.certificate, f"{number}-{stem}"))
        folders[name] = write_certificate(own, found[name], has_evidence=found[name].optimum.is_settled)

    def document() -> dict[str, Any]:
        each = {name: _document(one, folders[name]) for name, one in found.items()}
        if is_one:
            return each[arguments.game[0]]
        rows = [{"game": name} | row for name, one in each.items() for row in one.pop("rows")]
        return {"games": [{"game": name} | one for name, one in each.items()], "rows": rows}

    return Reply(
        Status.DONE if all(one.is_finished for one in found.values()) else Status.UNKNOWN,
        lambda: paragraphs(
            _text(found, is_one, arguments.matchings),
            lines(*(f"certificate: {folder}" for folder in folders.values() if folder)),
        ),
        document,
        records=lambda: Records.joined(
            (one.records() for one in found.values()), **{} if is_one else {"game": found}
        ),
    )


def _text(found: dict[str, Analysis], is_one: bool, with_matchings: bool) -> str:
    first = next(iter(found.values()))
    prefix = {name: "" if is_one else f"{name}: " for name in found}
    heads = (
        prefix[name] + ("\n" if is_one else ", ").join([summary(one.game), _optimum(one, with_matchings)])
        for name, one in found.items()
    )
    matchings = (
        f"{prefix[name]}{row.protocol} {row.notion} {case}{'' if outcome.is_settled else ' so far'}: "
        f"{show_matching(outcome.matching)}"
        for name, one in found.items()
        for row in one.rows
        for case, outcome in (("best", row.best), ("worst", row.worst))
        if with_matchings and outcome.matching is not None
    )
    outcomes = [outcome for one in found.values() for row in one.rows for outcome in (row.best, row.worst)]
    notes = lines(
        any(outcome.is_within_gap for outcome in outcomes)
        and f"Costs are proved to within {readable(first.gap * 100)}% of the optimum: each lies in its interval.",
        not all(one.is_finished for one in found.values())
        and "The time limit was hit: an unknown cell gives the bounds found.",
    )
    return paragraphs(lines(*heads), first if is_one else _one_table(found), lines(*matchings), notes)


def _optimum(found: Analysis, with_matchings: bool) -> str:
    matching = found.optimum.matching
    is_shown = with_matchings or len(found.game.travellers) <= _FEW_TRAVELLERS
    return f"optimum {cost_text(found.optimum)}" + (
        f": {show_matching(matching)}" if matching and is_shown else ""
    )


def _one_table(found: dict[str, Analysis]) -> Table:
    tables = {name: one.table() for name, one in found.items()}
    header = next(iter(tables.values())).header
    return Table.of(["game", *header], ([name, *row] for name, table in tables.items() for row in table.rows))


def _document(found: Analysis, folder: str | None) -> dict[str, Any]:
    return {
        "optimum": _outcome(found.optimum),
        "optimum_bounds": _bounds(found.optimum),
        "rows": [_row(row) | (_price_bounds(row) if found.gap else {}) for row in found.rows],
        "warnings": found.game.warnings() + [ORDINAL] * found.game.ordinal,
        "certificate": folder,
    } | ({"gap": documents.number(found.gap)} if found.gap else {})


def _price_bounds(row: Row) -> dict[str, Any]:
    return {
        key: bounds and {"lower": documents.ratio(bounds[0]), "upper": documents.ratio(bounds[1])}
        for key, bounds in (("pos_bounds", row.pos_bounds), ("poa_bounds", row.poa_bounds))
    }


def _outcome(outcome: Outcome) -> dict[str, Any] | None:
    if outcome.cost is None:
        return None
    return {"cost": documents.number(outcome.cost), "matching": documents.matching(outcome.matching)}


def _bounds(outcome: Outcome) -> dict[str, Any] | None:
    if outcome.is_settled:
        return None
    ends = {"lower": documents.number(outcome.lower), "upper": documents.number(outcome.upper)}
    return ends | {"matching": documents.matching(outcome.matching)}


def _row(row: Row) -> dict[str, Any]:
    return {
        "protocol": row.protocol,
        "notion": row.notion.name,
        "verdict": row.verdict,
        "best": _outcome(row.best),
        "worst": _outcome(row.worst),
        "pos": documents.ratio(row.pos),
        "poa": documents.ratio(row.poa),
        "best_bounds": _bounds(row.best),
        "worst_bounds": _bounds(row.worst),
    }
