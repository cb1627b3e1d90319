"""`ctg reduce`: turn a formula, an exact-cover instance or a game into the problem that it reduces to."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

import reductions
from ctgtheory import InputError, Roommates, ToolkitFault, as_matching, check, shares, show_matching
from ctgtheory.notions.registry import as_notion
from ctgtheory.support.errors import located
from reductions import Reduction, read_dimacs, read_x3c

from .. import documents, file_options, protocol_options
from ..files import check_game_output, deliver, deliver_game, deliver_lists, read_game, read_matching
from ..reply import Reply, Status
from ..unused_options import warn_of_reading_options

AnyReduction = Reduction[Any, Any, Any, Any]

# For each kind of file, by notion and protocol. The first that fits the options is taken.
_REDUCTIONS: dict[str, dict[tuple[str, str], AnyReduction]] = {
    "x3c": {
        ("RSIE", "given"): reductions.X3C_TO_RSIE,
        ("TSE", "given"): reductions.X3C_TO_TSE,
        ("TSE", "externality"): reductions.X3C_TO_EXTERNALITY_TSE,
        ("RSIE", "subgroup"): reductions.X3C_TO_SUBGROUP_RSIE,
        ("RSIE", "leader"): reductions.X3C_TO_LEADER_RSIE,
        ("TSE", "shapley"): reductions.X3C_TO_SHAPLEY_TSE,
    },
    "3sat": {
        ("RSIE", "given"): reductions.THREE_SAT_TO_RSIE,
        ("RHE+RUE", "given"): reductions.THREE_SAT_TO_RHE_RUE,
    },
    "roommates": {("TSE", "given"): reductions.GAME_TO_ROOMMATES},
}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument(
        "kind", choices=list(_REDUCTIONS), help="roommates goes from a game to complete lists"
    )
    parser.add_argument("file", metavar="FILE", help="triples, DIMACS CNF, or a game of pairs")
    file_options.output(parser)
    parser.add_argument(
        "--back", metavar="ANSWER", help="map a matching, as ctg exists --json gives it, back to FILE"
    )
    parser.add_argument(
        "--notion", metavar="N", help="for 3sat, RSIE or RHE+RUE; for x3c, RSIE or TSE; default: RSIE"
    )
    protocol_options.protocol(
        parser,
        "for roommates, any; for x3c, externality, subgroup, leader or shapley; default: the game's own shares",
    )
    file_options.reading(parser)


def run(arguments: Namespace) -> Reply:
    """Write the reduced instance, or map an equilibrium of it back."""
    check_game_output(arguments, is_game=arguments.back is None)
    notion, reduction = _chosen(arguments)
    source: Any
    if arguments.kind == "roommates":
        source = shares(read_game(arguments, arguments.file), arguments.protocol).as_game()
    else:
        warn_of_reading_options(arguments, used=["encoding"])
        source = (read_x3c if arguments.kind == "x3c" else read_dimacs)(arguments.file, arguments.encoding)
    with located(arguments.file):
        target = reduction.instance(source)
    if arguments.back is not None:
        game = target.game() if isinstance(target, Roommates) else target
        return _back(arguments, notion, reduction, source, game)
    if not isinstance(target, Roommates):
        return deliver_game(arguments, target, "json")
    return deliver_lists(arguments, target)


def _chosen(arguments: Namespace) -> tuple[str, AnyReduction]:
    """The reduction that the options ask for, and the notion that its game is about."""
    offered = _REDUCTIONS[arguments.kind]
    asked = None if arguments.notion is None else as_notion(arguments.notion).name
    # For roommates the protocol prices the game that is read, and so chooses no reduction.
    wanted = "given" if arguments.kind == "roommates" else (arguments.protocol or "given").lower()
    for (notion, protocol), reduction in offered.items():
        if asked in (None, notion) and protocol == wanted:
            return notion, reduction
    choices = (
        notion if protocol == "given" else f"{notion} under {protocol}" for notion, protocol in offered
    )
    raise InputError(f"there is no such reduction: for {arguments.kind} the choices are {', '.join(choices)}")


def _back(arguments: Namespace, notion: str, reduction: AnyReduction, source: Any, target: Any) -> Reply:
    with located(arguments.back):
        matching = as_matching(target, read_matching(arguments.back))
        (verdict,) = check(target, matching, "given", notion).verdicts
        if not verdict:
            raise InputError(f"this is no {verdict.notion} of the reduced instance: {verdict.deviation}")
    solution = reduction.back(source, matching)
    if not reduction.source.accepts(source, solution):
        raise ToolkitFault("an equilibrium maps back to no solution")
    document: dict[str, Any]
    if arguments.kind == "3sat":
        text, document = f"v {' '.join(map(str, [*solution, 0]))}", {"assignment": list(solution)}
    else:
        key = "cover" if arguments.kind == "x3c" else "matching"
        text, document = show_matching(solution), {key: documents.matching(solution)}
    if arguments.output is not None:
        return deliver(arguments, text + "\n", "the solution")
    return Reply(Status.DONE, lambda: text, lambda: document)
