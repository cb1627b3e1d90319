"""`ctg dynamics`: whether selfish moves settle, and where."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from statistics import mean
from typing import Any

from ctgtheory import (
    Dynamics,
    Game,
    InputError,
    Matching,
    Run,
    Simulation,
    Table,
    as_matching,
    dynamics,
    show_matching,
    simulate,
)
from ctgtheory.protocols.shares import under
from ctgtheory.support.errors import located
from ctgtheory.support.exact import counted, exact, rounded, show
from ctgtheory.support.tables import Printed, in_short

from .. import documents, file_options, options, protocol_options
from ..files import check_output, read_game, warn, write
from ..reply import Reply, Status, lines, paragraphs

_MOST_LISTED = 10
_MEANINGS = {
    "converges": "every sequence of {} moves ends",
    "can-converge": "some sequence of {} moves cycles, but an equilibrium can be reached from every matching",
    "trapped": "there is an equilibrium, but from some matching no sequence of {} moves reaches one",
    "none": "there is no equilibrium, so no sequence of {} moves ends",
    "unknown": "{} moves may or may not end",
}
_STATUS = {"converges": Status.DONE, "unknown": Status.UNKNOWN}


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg dynamics`."""
    protocol_options.protocol(parser)
    options.notion(parser)
    parser.add_argument(
        "--from", dest="start", metavar="M", help='such as "1 2 | 3" (default: everyone alone)'
    )
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--plot", metavar="FILE", help="draw the moves between matchings: .svg, .pdf or .png")
    either.add_argument("--runs", type=options.count, metavar="R", help="simulate R random sequences instead")
    parser.add_argument(
        "--steps",
        type=options.count_or_zero,
        metavar="N",
        help="the most moves in a run (default: 1,000, or five for each traveller if that is more)",
    )
    options.seed(parser)
    options.table(parser)
    options.timeout(parser)
    file_options.game(parser)


def run(arguments: Namespace) -> Reply:
    """Give the exact verdict, or simulate."""
    if arguments.steps is not None and not arguments.runs:
        raise InputError("--steps limits a simulation: give --runs too")
    if arguments.plot:
        from ..pictures.style import format_of

        format_of(arguments.plot)
        check_output(arguments, arguments.plot, "plot")
    game = read_game(arguments)
    with located("--from"):
        start = None if arguments.start is None else as_matching(game, arguments.start)
    asked = game, arguments.protocol, arguments.notion
    if arguments.runs:
        chosen = {name: getattr(arguments, name) for name in ("runs", "steps", "seed", "timeout")}
        return _simulated(game, simulate(*asked, start=start, **chosen), arguments.runs)
    found = dynamics(*asked, start=start, timeout=arguments.timeout)
    plot = _plot(arguments, game, found) if arguments.plot else None
    return Reply(
        _STATUS.get(found.verdict, Status.REFUTED),
        lambda: paragraphs(_text(game, found), plot and f"wrote {plot}"),
        lambda: _document(game, found) | {"plot": plot},
        records=found.records,
    )


def _plot(arguments: Namespace, game: Game, found: Dynamics) -> str | None:
    from ..pictures.moves import moves_figure
    from ..pictures.style import format_of, rendered

    if found.graph is None:
        warn(f"the matchings were not listed, so {arguments.plot} is not written")
        return None
    return write(arguments, arguments.plot, rendered(moves_figure(game, found), format_of(arguments.plot)))


def _text(game: Game, found: Dynamics) -> str:
    head = f"{found.verdict}: {under(found.protocol)}, {_MEANINGS[found.verdict].format(found.notion)}"
    if found.graph is None:
        return lines(head, f"reason: {found.reason}", "To see where random moves lead, give --runs.")

    def named(matching: Matching) -> str:
        return show_matching(matching) + ("" if game.ordinal else f" (cost {show(game.total(matching))})")

    ends, count = found.reached_equilibria, len(found.equilibria)
    cycle = Table.of(["matching", "move"], zip(map(show_matching, found.cycle), found.moves, strict=True))
    start = "everyone alone" if len(found.start) == len(game.travellers) else show_matching(found.start)
    missed = [] if ends else found.equilibria[:1]
    return paragraphs(
        lines(head, f"matchings: {len(found.graph)}, of which equilibria: {count}"),
        found.cycle and f"A shortest cycle has {counted(len(found.cycle), 'move')}:\n{cycle}" or None,
        lines(
            f"From {start}, {counted(len(found.reached), 'matching')} can be reached, counting that one.",
            f"Equilibria among them: {len(ends)} of {count}",
            *(f"  {named(matching)}" for matching in ends[:_MOST_LISTED]),
            ends[_MOST_LISTED:] and f"  and {len(ends) - _MOST_LISTED} more, which --json lists",
            *(f"One that cannot be reached: {named(matching)}" for matching in missed),
            ends and found.trap and f"None can be reached from {show_matching(found.trap)}.",
        ),
    )


def _document(game: Game, found: Dynamics) -> dict[str, Any]:
    document: dict[str, Any] = {name: getattr(found, name) for name in ("verdict", "protocol", "reason")}
    ends = [
        {"matching": documents.matching(m), "cost": show(game.total(m))} for m in found.reached_equilibria
    ]
    return document | {
        "notion": found.notion.name,
        "matchings": None if found.graph is None else len(found.graph),
        "equilibria": None if found.graph is None else len(found.equilibria),
        "cycle": list(map(documents.matching, found.cycle)) or None,
        "moves": list(map(documents.deviation, found.moves)) or None,
        "trap": documents.matching(found.trap),
        "from": documents.matching(found.start),
        "reached": None if found.graph is None else {"matchings": len(found.reached), "equilibria": ends},
    }


def _summary_of_runs(game: Game, ended: list[Run]) -> Table:
    measures = {"moves": [exact(run.steps) for run in ended]}
    if not game.ordinal:
        measures["cost"] = [run.cost for run in ended]
    rows = []
    for name, values in measures.items():
        average = mean(values)
        rows.append(
            [name, in_short(min(values)), Printed(rounded(average, 2), average), in_short(max(values))]
        )
    return Table.of(["runs that ended", "least", "mean", "most"], rows)


def _simulated(game: Game, found: Simulation, asked: int) -> Reply:
    ended = [run for run in found.runs if run.is_equilibrium]
    stopped, late = len(found.runs) - len(ended), asked - len(found.runs)

    def text() -> str:
        return paragraphs(
            lines(
                f"{len(ended)} of {counted(asked, 'run')} ended in {found.notion.with_article} "
                f"{under(found.protocol)} (seed {found.seed})",
                stopped and f"{stopped} still moved after {counted(found.most_steps, 'step')} (see --steps)",
                late and f"{late} did not finish within the time limit",
            ),
            _summary_of_runs(game, ended) if ended else None,
        )

    runs = (
        vars(run) | {"cost": show(run.cost), "matching": documents.matching(run.matching)}
        for run in found.runs
    )
    return Reply(
        Status.UNKNOWN if stopped or late else Status.DONE,
        text,
        lambda: vars(found) | {"notion": found.notion.name, "runs": list(runs)},
        records=found.records,
    )
