"""`ctg audit`: which properties a protocol has."""

from __future__ import annotations

import re
import shlex
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ctgtheory import InputError
from ctgtheory.files import game_text
from ctgtheory.games.domains import DOMAINS
from ctgtheory.games.groups import show_group
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import show
from ctgtheory.support.unused_options import warn_of_unused
from proofs_check import Audit, ClosedForm, Result, audit, closed_form
from proofs_check.lab.properties import Property
from proofs_check.lab.properties.registry import meanings
from proofs_check.lab.trials import Counterexample, Trial
from proofs_check.verdicts import Verdict

from .. import documents, options, proof_output, protocol_options
from ..files import check_folders, warn, write, write_certificate
from ..progress import progress_bar
from ..reply import Reply, Status, lines, paragraphs


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg audit`."""
    parser.add_argument(
        "protocol",
        nargs="?",
        action=options.Once,
        type=options.one_name,
        metavar="PROTOCOL",
        help=protocol_options.PROTOCOLS.replace("given, ", ""),
    )
    parser.add_argument(
        "--protocol",
        action=options.Once,
        type=options.one_name,
        metavar="P",
        help="the same",
    )
    parser.add_argument(
        "--capacity", type=options.count, default=3, metavar="K", help="the largest group (default: 3)"
    )
    parser.add_argument(
        "--property",
        action="append",
        metavar="NAME",
        help=f"{', '.join(meanings())}; or your own axiom or conjecture, as FILE.py:FUNCTION. "
        "N is a notion. Repeatable (default: the usual ones)",
    )
    options.notions(parser, "without --property, the notions to audit for (default: the paper's five)")
    protocol_options.domain(parser, DOMAINS)
    parser.add_argument(
        "--travellers",
        type=options.count,
        metavar="T",
        help="how far to go where no proof covers any number (default: 4)",
    )
    parser.add_argument(
        "--examples",
        type=options.count_or_zero,
        default=200,
        metavar="N",
        help="random games; the grid and the aimed games grow with it (default: 200)",
    )
    parser.add_argument(
        "--closed-form", action="store_true", help="also print the shares as formulas, and their identities"
    )
    parser.add_argument("--save", metavar="DIR", help="write the counterexamples there, for ctg check")
    proof_output.add_arguments(parser)
    options.certificate(parser)
    options.seed(parser)
    options.timeout(parser)
    # An audit hands each --set to the protocol, the notions and the properties alike.
    parser.set_defaults(reads_settings_itself=True)


def run(arguments: Namespace) -> Reply:
    """Audit the protocol, and save what was asked for."""
    if not arguments.protocol:
        raise InputError("name a protocol, as in ctg audit residual or ctg audit FILE.py:FUNCTION")
    if arguments.notion and arguments.property:
        raise InputError("give --notion or --property, not both: a property names its own notion")
    check_folders(arguments.certificate, arguments.save)
    proof_output.check_arguments(arguments)
    deadline = Deadline(arguments.timeout)
    with progress_bar("properties") as progress:
        found = audit(
            arguments.protocol,
            arguments.property,
            capacity=arguments.capacity,
            domain=arguments.domain,
            travellers=arguments.travellers,
            notions=arguments.notion,
            settings=protocol_options.settings_in(arguments),
            examples=arguments.examples,
            seed=arguments.seed,
            timeout=arguments.timeout,
            progress=progress,
            data=protocol_options.data_in(arguments),
        )
    saved = {}
    for asked, result in zip(found.properties, found.results, strict=True):
        if arguments.save and result.counterexample:
            saved[result.property] = _save(arguments, found, asked, result.counterexample)
    if arguments.save and not saved:
        warn_of_unused(["--save"], "there is no counterexample")
    form = None
    if arguments.closed_form:
        try:
            form = closed_form(found.protocol, found.capacity, found.games, timeout=deadline.left)
        except (InputError, TimeoutError) as error:
            warn(f"no closed form: {error}")
    has_evidence = any(result.verdict in (Verdict.PROVED, Verdict.REFUTED) for result in found.results)
    folder = write_certificate(arguments, found, has_evidence=has_evidence)
    reply = Reply(
        _status(found, is_about_named_properties=bool(arguments.property)),
        lambda: paragraphs(
            _text(found, saved), form and _form_text(form), folder and f"certificate: {folder}"
        ),
        lambda: {
            "protocol": found.protocol.name,
            "capacity": found.capacity,
            "domain": found.domain,
            "data": found.data,
            "results": list(map(_result, found.results)),
            "closed_form": form and _form_document(form),
            "certificate": folder,
        },
        records=found.records,
    )
    return proof_output.with_proofs(reply, arguments, found, deadline)


def _status(found: Audit, *, is_about_named_properties: bool) -> Status:
    """Nearly every protocol fails one of the default properties, so only a named one counts as a refutation."""
    if is_about_named_properties and any(result.verdict == Verdict.REFUTED for result in found.results):
        return Status.REFUTED
    return Status.DONE if found.is_settled else Status.UNKNOWN


def _save(arguments: Namespace, found: Audit, asked: Property, failure: Counterexample) -> str:
    """Returns the command that replays it. That names the protocol, so it also tries a repair."""
    trial = Trial(failure.game, found.protocol, settings=failure.settings)
    name = re.sub(r"[^\w.+-]", "_", asked.name)[-200:]
    path = write(arguments, Path(arguments.save, f"{name}.json"), game_text(trial.with_shares()))
    replay = asked.replay(failure)
    words = ["ctg", replay.command, path, "--protocol", trial.protocol.name]
    for option, value in replay.options.items():
        words += [f"--{option}", value]
    return shlex.join(words)


def _text(found: Audit, saved: dict[str, str]) -> str:
    def scope(result: Result) -> str:
        own = result.scope.removesuffix(found.setting).rstrip("; ")
        return "; ".join(filter(None, [own, "" if result.verdict == Verdict.TESTED else result.reason]))

    table = found.table()
    rows = ([r.property, r.verdict, scope(r)] for r in found.results)
    reasons = (f"Only tested, because {r.reason}." for r in found.results if r.verdict == Verdict.TESTED)
    stories = (
        _story(r.property, r.counterexample, saved.get(r.property)) for r in found.results if r.counterexample
    )
    return paragraphs(
        f"{found.protocol.name}: {found.setting}",
        table.of(table.header, rows),
        lines(*dict.fromkeys(reasons)),
        *stories,
    )


def _story(name: str, failure: Counterexample, replay: str | None) -> str:
    costs = ", ".join(f"{show_group(group)} {show(cost)}" for group, cost in failure.game.costs.items())
    return lines(
        "; ".join([f"{name} fails with the costs {costs}", *failure.particulars()]),
        f"  {failure.story}",
        replay and f"  replay: {replay}",
    )


def _result(result: Result) -> dict[str, Any]:
    found = result.counterexample
    return {
        name: getattr(result, name) for name in ("property", "verdict", "scope", "travellers", "reason")
    } | {
        "counterexample": found and documents.game(found.game),
        "story": found and found.story,
        "matching": found and documents.matching(found.matching),
        "settings": found and {name: show(value) for name, value in found.settings.items()},
        "values": found and {name: show(value) for name, value in found.values.items()},
        "holds_for": [
            asdict(one) | {"low": show(one.low), "high": show(one.high)} for one in result.holds_for
        ],
        "holds_for_travellers": result.holds_for_travellers,
    }


def _form_text(form: ClosedForm) -> str:
    identities = {
        "The shares sum to the cost": form.is_budget_balanced,
        "A mover gains what the system gains": form.mover_gains_what_system_gains,
    }
    return lines(
        "Closed form (c_1_2 is the cost of the first two members):",
        str(form),
        *(
            f"{text}: {'proved by SymPy' if is_shown else 'not shown'}."
            for text, is_shown in identities.items()
        ),
    )


def _form_document(form: ClosedForm) -> dict[str, Any]:
    return {
        "pieces": [
            {"where": str(piece.condition), "shares": list(map(str, piece.shares))} for piece in form.pieces
        ],
        "budget_balanced": form.is_budget_balanced,
        "mover_gains_what_system_gains": form.mover_gains_what_system_gains,
    }
