"""`ctg analyse`: the optimum, and the best and the worst equilibrium of each protocol and notion."""

from __future__ import annotations

import re
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ctgtheory import Analysis, Game, InputError, Outcome, Row, Table, analyse, show_matching
from ctgtheory.optimise import study_tables
from ctgtheory.optimise.analysis import Waiting, as_gap
from ctgtheory.optimise.objectives import COST, OBJECTIVES
from ctgtheory.optimise.results import Interval, cost_text
from ctgtheory.support.errors import located
from ctgtheory.support.exact import counted, readable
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

Analyses = dict[str, Analysis]
"""By the name that each game has on the command line."""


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
    parser.add_argument(
        "--objective",
        choices=OBJECTIVES,
        help="what the best and the worst equilibrium are judged by (default: cost)",
    )
    add_gap(parser)
    parser.add_argument(
        "--by",
        choices=study_tables.BY,
        help="give a row for each traveller in each matching, or for each matching, in place of the usual table",
    )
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


def analysed(arguments: Namespace, game: Game | None = None, objective: str = COST.name) -> Analysis:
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
            objective=objective,
        )


def _news(bar: Bar, with_hint: bool) -> Waiting:
    """Once a run is slow, its open cell takes the bar's place."""
    start = time.monotonic()

    def tell(name: str, so_far: Outcome) -> None:
        nonlocal with_hint
        if time.monotonic() - start < SLOW_SECONDS:
            return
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
    found: Analyses = {}
    folders = {}
    for number, (name, game) in enumerate(games.items(), 1):
        with located(None if is_one else name):
            found[name] = analysed(arguments, game, arguments.objective or COST.name)
        own = Namespace(**vars(arguments))
        if arguments.certificate and not is_one:
            stem = re.sub(r"\W", "_", Path(name).stem)
            own.certificate = str(Path(arguments.certificate, f"{number}-{stem}"))
        folders[name] = write_certificate(own, found[name], has_evidence=found[name].optimum.is_settled)

    answer = _Answer(arguments, found, folders)
    status = Status.DONE if all(one.is_finished for one in found.values()) else Status.UNKNOWN
    return Reply(status, answer.text, answer.document, records=answer.records)


class _Answer:
    """The tables of one or several games, in each form that the command gives."""

    def __init__(self, arguments: Namespace, found: Analyses, folders: dict[str, str | None]) -> None:
        self._found = found
        self._folders = folders
        self._is_one = len(arguments.game) == 1
        self._by: str | None = arguments.by
        self._with_values = arguments.objective is not None
        self._with_matchings: bool = arguments.matchings
        self._goes_to_a_file = arguments.table is not None

    def records(self) -> Records:
        """What `-o` writes."""
        each = [one.records(by=self._by) for one in self._found.values()]
        return each[0] if self._is_one else Records.joined(each, game=self._found)

    def text(self) -> str:
        """What is printed."""
        heads, matchings, caveats = [], [], []
        for name, one in self._found.items():
            prefix, between = ("", "\n") if self._is_one else (f"{name}: ", ", ")
            heads.append(prefix + summary(one.game) + between + _optimum(one, self._with_matchings))
            if self._with_matchings:
                matchings += [prefix + line for line in _matchings(one)]
            caveats += [prefix + line for line in _caveats(one, self._by)]
        certificates = [f"certificate: {folder}" for folder in self._folders.values() if folder]
        notes = lines(*_notes(list(self._found.values())), *caveats)
        return paragraphs(lines(*heads), self._table(), lines(*matchings), notes, lines(*certificates))

    def _table(self) -> Table | None:
        if self._by:  # it may have thousands of rows
            return None if self._goes_to_a_file else self.records().table()
        tables = {name: one.table() for name, one in self._found.items()}
        first = next(iter(tables.values()))
        if self._is_one:
            return first
        rows = [[name, *row] for name, table in tables.items() for row in table.rows]
        return Table.of(["game", *first.header], rows)

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        each = {
            name: _document(one, self._folders[name], self._by, self._with_values)
            for name, one in self._found.items()
        }
        if self._is_one:
            return next(iter(each.values()))
        joined: dict[str, Any] = {"rows": []}
        if self._by:
            joined[f"{self._by}s"] = []
        for key, rows in joined.items():
            for name, one in each.items():
                rows += [{"game": name} | row for row in one.pop(key)]
        return {"games": [{"game": name} | one for name, one in each.items()]} | joined


def _optimum(found: Analysis, with_matchings: bool) -> str:
    text = f"optimum {cost_text(found.optimum)}"
    is_shown = with_matchings or len(found.game.travellers) <= _FEW_TRAVELLERS
    if is_shown and found.optimum.matching:
        text += f": {show_matching(found.optimum.matching)}"
    return text


def _matchings(found: Analysis) -> list[str]:
    listed = []
    for row in found.rows:
        for case, outcome in (("best", row.best), ("worst", row.worst)):
            if outcome.matching is not None:
                label = case if outcome.is_settled else f"{case} so far"
                listed.append(f"{row.protocol} {row.notion} {label}: {show_matching(outcome.matching)}")
    return listed


def _outcomes(found: Analysis) -> list[Outcome]:
    return [outcome for row in found.rows for outcome in (row.best, row.worst)]


def _notes(analyses: list[Analysis]) -> list[str]:
    """How to read the table. The games all have one objective and one gap."""
    objective, percent = OBJECTIVES[analyses[0].objective], readable(analyses[0].gap * 100)
    notes = []
    if objective is not COST:
        notes.append(
            f"Best and worst are by {objective.name}: {objective.meaning}. The optimum is still a cheapest matching. "
            "Another equilibrium with the same value may have another cost."
        )
    if any(outcome.is_within_gap for one in analyses for outcome in _outcomes(one)):
        if objective is COST:
            notes.append(f"Costs are proved to within {percent}% of the optimum: each lies in its interval.")
        else:
            notes.append(
                f"Values are proved to within {percent}% of the optimum's value: each lies in its interval."
            )
    if not all(one.is_finished for one in analyses):
        notes.append("The time limit was hit: an unknown cell gives the bounds found.")
    return notes


def _caveats(found: Analysis, by: str | None) -> list[str]:
    """What the numbers of one game rest on."""
    if by:
        return study_tables.caveats(found)
    matchings = [outcome.matching or () for outcome in (found.optimum, *_outcomes(found))]
    filled_in = set(filter(found.game.is_filled_in, set().union(*matchings)))
    resting = [matching for matching in matchings if not filled_in.isdisjoint(matching)]
    if not resting:
        return []
    return [
        f"Of these values, those of {counted(len(resting), 'matching')} rest on a filled-in ride, which is taken to "
        "have the cost and the route of a larger group. --by matching shows which."
    ]


def _document(found: Analysis, folder: str | None, by: str | None, with_values: bool) -> dict[str, Any]:
    """One game's JSON. It names the objective and its values only if one was asked for."""
    warnings = found.game.warnings() + _caveats(found, by)
    if found.game.ordinal:
        warnings.append(ORDINAL)
    document: dict[str, Any] = {
        # The optimum's value is its cost, which must not pass for another objective's value.
        "optimum": _outcome(found.optimum, with_values and found.objective == COST.name),
        "optimum_bounds": _bounds(found.optimum),
        "rows": [_row(row, bool(found.gap), with_values) for row in found.rows],
        "warnings": warnings,
        "certificate": folder,
    }
    if with_values:
        document["objective"] = found.objective
    if found.gap:
        document["gap"] = documents.number(found.gap)
    if by:
        document[f"{by}s"] = _objects(found.records(by=by))
    return document


def _objects(records: Records) -> list[dict[str, Any]]:
    """An object for each row, with amounts as exact text."""
    objects = []
    for row in records.rows:
        cells = [documents.number(cell) if isinstance(cell, Fraction) else cell for cell in row]
        objects.append(dict(zip(records.header, cells, strict=True)))
    return objects


def _row(row: Row, has_gap: bool, with_values: bool) -> dict[str, Any]:
    document = {
        "protocol": row.protocol,
        "notion": row.notion.name,
        "verdict": row.verdict,
        "best": _outcome(row.best, with_values),
        "worst": _outcome(row.worst, with_values),
        "pos": documents.ratio(row.pos),
        "poa": documents.ratio(row.poa),
        "best_bounds": _bounds(row.best),
        "worst_bounds": _bounds(row.worst),
    }
    if has_gap:
        document["pos_bounds"] = _price_bounds(row.pos_bounds)
        document["poa_bounds"] = _price_bounds(row.poa_bounds)
    return document


def _outcome(outcome: Outcome, with_value: bool) -> dict[str, Any] | None:
    if outcome.value is None:
        return None
    document = {"cost": documents.number(outcome.cost), "matching": documents.matching(outcome.matching)}
    if with_value:
        document["value"] = documents.number(outcome.value)
    return document


def _bounds(outcome: Outcome) -> dict[str, Any] | None:
    if outcome.is_settled:
        return None
    return {
        "lower": documents.number(outcome.lower),
        "upper": documents.number(outcome.upper),
        "matching": documents.matching(outcome.matching),
    }


def _price_bounds(bounds: Interval | None) -> dict[str, Any] | None:
    if bounds is None:
        return None
    return {"lower": documents.ratio(bounds[0]), "upper": documents.ratio(bounds[1])}
