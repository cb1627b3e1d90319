"""`ctg worst-case`: the highest price of anarchy, or of stability, that a protocol allows."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from itertools import product
from typing import Any

from ctgtheory import InputError, Table, show_matching
from ctgtheory.files.games import format_for, game_text
from ctgtheory.games.domains import DOMAINS, as_domain
from ctgtheory.notions.registry import as_notions
from ctgtheory.protocols import BUILT_IN
from ctgtheory.protocols.registry import as_protocols
from ctgtheory.support.exact import readable, show
from ctgtheory.support.tables import Records
from proofs_check import Counterexample, WorstCase, worst_case
from proofs_check.prices.families import FIRST_T
from proofs_check.prices.results import ANY, Price, size_text
from proofs_check.verdicts import Verdict

from .. import documents, options, protocol_options
from ..files import check_folders, check_output, write, write_certificate
from ..progress import progress_bar
from ..reply import Reply, Status, lines, paragraphs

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
        required=True,
        metavar="T",
        help=f"a number, or {ANY} for every number",
    )
    parser.add_argument(
        "--capacity", type=options.count, required=True, metavar="K", help="the largest group"
    )
    parser.add_argument("--price", choices=["anarchy", "stability"], default="anarchy")
    protocol_options.domain(parser, [name for name, domain in DOMAINS.items() if domain.is_monotone])
    parser.add_argument("--save", metavar="FILE", help="write the game there")
    options.table(parser)
    options.certificate(parser)
    options.seed(parser)
    options.timeout(parser, "for each protocol and notion; by then it gives the interval known")


def run(arguments: Namespace) -> Reply:
    """Find one worst case with its evidence, or a table of them."""
    named = arguments.protocol or [name for name, one in BUILT_IN.items() if one.rule and not one.reads_data]
    protocols, notions = as_protocols(named), as_notions(arguments.notion)
    asked = list(product(protocols, notions))
    if len(asked) > 1 and (arguments.certificate or arguments.save):
        raise InputError("--certificate and --save need one protocol and one notion")
    check_folders(arguments.certificate)
    check_output(arguments, arguments.save)
    if arguments.save is not None:
        format_for(arguments.save)  # it refuses a suffix such as .xlsx, before the search
    cells, data = [], protocol_options.data_in(arguments)
    is_read = any(protocol.reads_data for protocol in protocols)  # if not, the first cell says so
    with progress_bar("cells") as progress:
        for protocol, notion in asked:
            chosen = {name: getattr(arguments, name) for name in ("price", "seed", "timeout", "domain")}
            chosen["data"] = data if protocol.reads_data or not is_read else None
            cells.append(worst_case(protocol, notion, arguments.travellers, arguments.capacity, **chosen))
            if progress:
                progress(len(cells), len(asked))
    status = Status.DONE if all(cell.verdict == Verdict.PROVED for cell in cells) else Status.UNKNOWN
    if len(cells) > 1:
        texts = iter(cell.ratio_text() for cell in cells)
        table = Table.of(
            ["protocol", *map(str, notions)], ([p.name, *(next(texts) for _ in notions)] for p in protocols)
        )
        return Reply(
            status,
            lambda: paragraphs(
                _heading(cells[0]),
                table,
                lines(
                    any("*" in cell.ratio_text() for cell in cells) and "* a supremum, which games approach.",
                    "Games without an equilibrium are left out.",
                    *dict.fromkeys(
                        f"For {c.protocol.name}: {_data(c)}." for c in cells if c.data is not None
                    ),
                    arguments.travellers != ANY and f"Larger games can be worse: see --travellers {ANY}.",
                ),
            ),
            lambda: {"cells": [*map(_document, cells)]},
            records=lambda: Records.joined(cell.records() for cell in cells),
        )
    (found,), written = cells, []
    if arguments.save and found.witness:
        written.append(
            write(arguments, arguments.save, game_text(found.witness.game, format_for(arguments.save)))
        )
    if folder := write_certificate(arguments, found, has_evidence=found.witness is not None):
        written.append(folder)
    return Reply(
        status,
        lambda: paragraphs(_text(found), lines(*(f"wrote {path}" for path in written))),
        lambda: _document(found),
        records=found.records,
    )


def _heading(found: WorstCase) -> str:
    return (
        f"The worst price of {found.price} with {size_text(found.travellers)}, capacity "
        f"{found.capacity} and {as_domain(found.domain).text}"
    )


def _data(found: WorstCase) -> str:
    return ", ".join(as_domain(found.domain, found.data).assumptions)


def _bound(found: WorstCase) -> str:
    return (
        f"Z3 proves that {found.local_bound}."
        if found.local_bound
        else f"Z3 finds no game above {found.upper}."
    )


def _text(found: WorstCase) -> str:
    witness, family = found.witness, found.family
    head = lines(
        f"{found.verdict}: {found.ratio_text().replace('*', ', as a supremum')}",
        f"{_heading(found)}, for {found.notion} under {found.protocol.name}.",
        found.data is not None and f"It assumes {_data(found)}.",
        f"Games without {found.notion.with_article}, if there are any, have no price and are left out.",
        found.upper is not None and _bound(found),
        found.reason,
    )
    is_large = witness is not None and len(witness.game.groups) > _MOST_GROUPS_SHOWN
    may_be_worse = (
        witness and found.travellers == ANY and found.price == Price.ANARCHY and witness.ratio != found.upper
    )
    game = witness and lines(
        f"This game has {'a price of at least' if may_be_worse else 'the price'} {readable(witness.ratio)}: "
        f"the {found.notion} "
        f"{show_matching(witness.equilibrium)} costs "
        f"{show(witness.game.total(witness.equilibrium))}, and the optimum "
        f"{show_matching(witness.optimum)} costs {show(witness.game.total(witness.optimum))}.",
        f"It has {len(witness.game.groups)} groups; --save FILE writes it."
        if is_large
        else lines(witness.game, *Counterexample(witness.game, "").particulars()),
    )
    growth = family and lines(
        f"For every t from {FIRST_T} on, by Z3, the price is at least the cost of {show_matching(family.equilibrium)} "
        f"over that of {show_matching(family.rival)}:",
        "--json lists the costs." if is_large else str(family),
    )
    return paragraphs(head, game, growth)


def _document(found: WorstCase) -> dict[str, Any]:
    witness, family = found.witness, found.family
    return {
        **{
            name: getattr(found, name)
            for name in ("verdict", "price", "travellers", "capacity", "reason", "domain", "data", "setting")
        },
        **{name: documents.ratio(getattr(found, name)) for name in ("ratio", "lower", "upper")},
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
