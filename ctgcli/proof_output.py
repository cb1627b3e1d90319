"""The proofs that `ctg audit` hands over: a file for Coq with `-o proof.v`, and words with `--explain`."""

from __future__ import annotations

import os
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import counted
from proofs_check import Audit, coq_proof, explain
from proofs_check.coq import CoqStatus
from proofs_check.export.claims import by_reason

from .files import check_output, is_latex, write
from .reply import Reply, Status, lines, paragraphs


def add_arguments(parser: ArgumentParser) -> None:
    """Add `--explain` and `-o`. The file's name ends up in `table` or in `proof`, by what it is to hold."""
    parser.add_argument(
        "--explain",
        action=_ChoosesOutput,
        nargs=0,
        default=False,
        help="also give each linear proof in words",
    )
    parser.add_argument(
        "-o",
        "--output",
        dest="table",
        action=_ChoosesOutput,
        type=_output_file,
        metavar="FILE",
        help="also write the table to FILE.csv or FILE.tex, or theorems for Coq to FILE.v. "
        "With --explain, FILE.tex gets the proofs in words",
    )
    parser.set_defaults(proof=None)


def _output_file(path: str) -> str:
    if not (path.lower().endswith((".csv", ".tex")) or path.endswith(".v")):
        raise ArgumentTypeError(f"expected FILE.csv, FILE.tex or FILE.v, not {path[-60:]!r}")
    module = os.path.basename(path).removesuffix(".v")
    if path.endswith(".v") and not module.isidentifier():
        raise ArgumentTypeError(
            f"Coq would refuse the name {module[:40]!r}: use letters, digits and _, and begin with a letter"
        )
    return path


class _ChoosesOutput(Action):
    """`--explain` changes what `-o FILE.tex` means, and the two may come in either order."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, value: Any, flag: str | None = None
    ) -> None:
        path = namespace.table or namespace.proof
        if self.dest == "explain":
            namespace.explain = True
        elif path is not None:
            parser.error(f"this command takes {flag} once")
        else:
            path = value
        is_proof = path is not None and (path.endswith(".v") or (namespace.explain and is_latex(path)))
        namespace.proof, namespace.table = (path, None) if is_proof else (None, path)


def check_arguments(arguments: Namespace) -> None:
    """Refuse a file that could not be written, before the audit takes its time."""
    path = arguments.proof
    if path is None:
        return
    check_output(arguments, path)


def with_proofs(reply: Reply, arguments: Namespace, found: Audit, deadline: Deadline) -> Reply:
    """The audit's reply, with the proofs that were asked for."""
    if arguments.explain:
        reply = _with_explanation(reply, arguments, found, deadline)
    if arguments.proof is not None and not is_latex(arguments.proof):
        reply = _with_coq_file(reply, arguments, found, deadline)
    return reply


def _with_explanation(reply: Reply, arguments: Namespace, found: Audit, deadline: Deadline) -> Reply:
    explanation = explain(found, timeout=deadline.left)
    text = explanation.text
    document: dict[str, Any] = {
        "explanation": {
            "text": text,
            "explained": list(explanation.explained),
            "not_explained": dict(explanation.not_explained),
        }
    }
    if is_latex(arguments.proof):
        document["output"] = write(arguments, arguments.proof, explanation.latex)
        text = paragraphs(text, f"wrote {arguments.proof}")
    return _extended(reply, text, document)


def _with_coq_file(reply: Reply, arguments: Namespace, found: Audit, deadline: Deadline) -> Reply:
    proof = coq_proof(found, timeout=deadline.left)
    path = write(arguments, arguments.proof, proof.text)
    report = proof.check(deadline.left) if proof.theorems else None
    text = lines(
        f"wrote {path}: {counted(len(proof.theorems), 'theorem')}",
        *(f"  {name}" for name in proof.theorems),
        report.summary if report is not None else "",
        *by_reason("Not exported", proof.not_exported),
    )
    summary = {
        "theorems": list(proof.theorems),
        "not_exported": dict(proof.not_exported),
        "coq": None if report is None else {"status": report.status, "version": report.version},
    }
    if report is not None and report.status is CoqStatus.FAILED:
        reply = reply._replace(status=Status.FAULT)
    return _extended(reply, text, {"proof": summary, "output": path})


def _extended(reply: Reply, text: str, document: dict[str, Any]) -> Reply:
    return reply._replace(
        text=lambda: paragraphs(reply.text(), text), document=lambda: reply.document() | document
    )
