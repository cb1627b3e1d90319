"""`ctg worst-case`: the highest price of anarchy, or of stability, that a protocol allows."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from itertools import product
from typing import Any

from ctgtheory import Game, InputError, Table, show_matching
from ctgtheory.files.games import format_for, game_text
from ctgtheory.games.domains import DOMAINS
from ctgtheory.notions.registry import as_notions
from ctgtheory.protocols import BUILT_IN
from ctgtheory.protocols.registry import as_protocols
from ctgtheory.support.exact import readable, show
from ctgtheory.support.tables import Records
from ctgtheory.support.unused_options import warn_of_unused
from proofs_check import Counterexample, WorstCase, worst_case
from proofs_check.prices.families import FIRST_T, Family
from proofs_check.prices.results import ANY, Price, size_text
from proofs_check.prices.witness import Witness
from proofs_check.symbolic.parameters import in_words
from proofs_check.verdicts import Verdict

from .. import documents, file_options, options, protocol_options
from ..files import check_folders, check_output, read_game, write, write_certificate
from ..progress import progress_bar
from ..reply import Reply, Status, lines, paragraphs
from ..unused_options import warn_of_reading_options

_MOST_GROUPS_SHOWN = 40


def _travellers(text: str) -> int | str:
    try:
        return ANY if text.lower() == ANY else options.count(text)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"expected {ANY} or a whole number from 1 up, not {text[:40]!r}") from None


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's options."""
    protocol_options.protocols(parser, "a table of all")
    options.notions(parser)
    parser.add_argument(
        "--travellers",
        type=_travellers,
        metavar="T",
        help=f"a number, or {ANY} for every number (with --game, {ANY} by default)",
    )
    parser.add_argument(
        "--capacity",
        type=options.count,
        metavar="K",
        help="the largest group (with --game, the game's by default)",
    )
    parser.add_argument("--price", choices=["anarchy", "stability"], default="anarchy")
    parser.add_argument("--game", metavar="FILE", help="a bad game of your own, from which the search starts")
    protocol_options.domain(parser, [name for name, domain in DOMAINS.items() if domain.is_monotone])
    parser.add_argument("--save", metavar="FILE", help="write the game there")
    options.table(parser)
    options.certificate(parser)
    options.seed(parser)
    options.timeout(parser, "for each protocol and notion; by then it gives the interval known")
    file_options.reading(parser)


def run(arguments: Namespace) -> Reply:
    """Find one worst case with its evidence, or a table of them."""
    named = arguments.protocol or [name for name, one in BUILT_IN.items() if one.rule and not one.reads_data]
    protocols, notions = as_protocols(named), as_notions(arguments.notion)
    asked = list(product(protocols, notions))
    if len(asked) > 1 and (arguments.certificate or arguments.save):
        raise InputError("--certificate and --save need one protocol and one notion")
    check_folders(arguments.certificate)
    check_output(arguments, arguments.save, "save")
    if arguments.save is not None:
        format_for(arguments.save)  # it refuses a suffix such as .xlsx, before the search
    game = None
    if arguments.game is None:
        warn_of_reading_options(arguments)
    else:
        game = read_game(arguments)
    travellers, capacity = _sizes(arguments, game)

    data = protocol_options.data_in(arguments)
    is_read = any(protocol.reads_data for protocol in protocols)  # if not, the first cell says so
    chosen = {name: getattr(arguments, name) for name in ("price", "seed", "timeout", "domain")}
    cells = []
    with progress_bar("cells") as progress:
        for protocol, notion in asked:
            own_data = data if protocol.reads_data or not is_read else None
            cells.append(
                worst_case(protocol, notion, travellers, capacity, data=own_data, game=game, **chosen)
            )
            if progress:
                progress(len(cells), len(asked))

    status = Status.DONE if all(cell.verdict == Verdict.PROVED for cell in cells) else Status.UNKNOWN
    if len(cells) > 1:
        return Reply(
            status,
            lambda: paragraphs(_heading(cells[0]), _table(cells, len(notions)), _footnotes(cells, game)),
            lambda: {"cells": [*map(_document, cells)]},
            records=lambda: Records.joined(cell.records() for cell in cells),
        )
    (found,) = cells
    written = _save(arguments, found)
    return Reply(
        status,
        lambda: paragraphs(_text(found), lines(*(f"wrote {path}" for path in written))),
        lambda: _document(found),
        records=found.records,
    )


def _sizes(arguments: Namespace, game: Game | None) -> tuple[int | str, int]:
    """The number of travellers and the capacity. Only a game to start from gives them defaults."""
    if game is not None:
        return arguments.travellers or ANY, arguments.capacity or max(game.capacity, 1)
    missing = [f"--{name}" for name in ("travellers", "capacity") if getattr(arguments, name) is None]
    if missing:
        raise InputError(f"give {' and '.join(missing)}, or a game to start from with --game")
    return arguments.travellers, arguments.capacity


def _save(arguments: Namespace, found: WorstCase) -> list[str]:
    written = []
    if arguments.save and found.witness:
        text = game_text(found.witness.game, format_for(arguments.save))
        written.append(write(arguments, arguments.save, text))
    elif arguments.save:
        warn_of_unused(["--save"], "no game was found")
    if folder := write_certificate(arguments, found, has_evidence=found.witness is not None):
        written.append(folder)
    return written


def _table(cells: list[WorstCase], notions: int) -> Table:
    """A row for each protocol, and a column for each notion."""
    rows = [cells[start : start + notions] for start in range(0, len(cells), notions)]
    header = ["protocol", *(str(cell.notion) for cell in rows[0])]
    return Table.of(header, ([row[0].protocol.name, *(cell.ratio_text() for cell in row)] for row in rows))


def _footnotes(cells: list[WorstCase], game: Game | None) -> str:
    notes = []
    if any(cell.is_approached for cell in cells):
        notes.append("* a supremum, which games approach.")
    notes.append("Games without an equilibrium are left out.")
    for cell in cells:
        if cell.notion.values:
            notes.append(f"For {cell.notion}: {_values(cell)}.")
        if cell.data is not None:
            notes.append(f"For {cell.protocol.name}: {_data(cell)}.")
        if game is not None and cell.start_ratio is None:
            notes.append(f"No price was found for your game, for {cell.notion} under {cell.protocol.name}.")
    if cells[0].travellers != ANY:
        notes.append(f"Larger games can be worse: see --travellers {ANY}.")
    return lines(*dict.fromkeys(notes))


def _heading(found: WorstCase) -> str:
    return (
        f"The worst price of {found.price} with {size_text(found.travellers)}, capacity "
        f"{found.capacity} and {found.games.text}"
    )


def _values(found: WorstCase) -> str:
    return " and ".join(in_words(found.notion.values))


def _data(found: WorstCase) -> str:
    return ", ".join(found.games.assumptions)


def _text(found: WorstCase) -> str:
    value = f"{found.ratio}, as a supremum" if found.is_approached else found.ratio_text()
    head = [
        f"{found.verdict}: {value}",
        f"{_heading(found)}, for {found.notion} under {found.protocol.name}.",
    ]
    if found.notion.values:
        head.append(f"The notion has {_values(found)}.")
    if found.data is not None:
        head.append(f"It assumes {_data(found)}.")
    head.append(
        f"Games without {found.notion.with_article}, if there are any, have no price and are left out."
    )
    if found.local_bound:
        head.append(f"Z3 proves that {found.local_bound}.")
    elif found.upper is not None:
        head.append(f"Z3 finds no game above {found.upper}.")
    if found.start_ratio is not None:
        head.append(f"Your game has the price {readable(found.start_ratio)}.")
    return paragraphs(
        lines(*head, found.reason),
        found.witness and _game_text(found, found.witness),
        found.family and _family_text(found.family),
    )


def _game_text(found: WorstCase, witness: Witness) -> str:
    game = witness.game
    # For any number of travellers, a game's equilibrium is checked, but its other matchings are not tried.
    may_be_worse = found.travellers == ANY and found.price == Price.ANARCHY and witness.ratio != found.upper
    has = "a price of at least" if may_be_worse else "the price"
    story = (
        f"This game has {has} {readable(witness.ratio)}: "
        f"the {found.notion} {show_matching(witness.equilibrium)} costs {show(game.total(witness.equilibrium))}, "
        f"and the optimum {show_matching(witness.optimum)} costs {show(game.total(witness.optimum))}."
    )
    if len(game.groups) > _MOST_GROUPS_SHOWN:
        return lines(story, f"It has {len(game.groups)} groups; --save FILE writes it.")
    return lines(story, game, *Counterexample(game, "").particulars())


def _family_text(family: Family) -> str:
    story = (
        f"For every t from {FIRST_T} on, by Z3, the price is at least the cost of "
        f"{show_matching(family.equilibrium)} over that of {show_matching(family.rival)}:"
    )
    return lines(story, "--json lists the costs." if len(family.base) > _MOST_GROUPS_SHOWN else str(family))


def _document(found: WorstCase) -> dict[str, Any]:
    witness, family = found.witness, found.family
    return {
        **{
            name: getattr(found, name)
            for name in ("verdict", "price", "travellers", "capacity", "reason", "domain", "data", "setting")
        },
        **{
            name: documents.ratio(getattr(found, name)) for name in ("ratio", "lower", "upper", "start_ratio")
        },
        "argument": found.local_bound and found.local_bound.argument,
        "protocol": found.protocol.name,
        "notion": found.notion.name,
        "game": witness and documents.game(witness.game),
        "game_ratio": witness and documents.ratio(witness.ratio),
        "equilibrium": witness and documents.matching(witness.equilibrium),
        "optimum": witness and documents.matching(witness.optimum),
        "family": family
        and [
            {"members": list(g), "base": show(c), "slope": show(family.slope[g])}
            for g, c in family.base.items()
        ],
    }
