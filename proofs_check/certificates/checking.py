"""Saving a certificate of any kind, and rechecking one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ctgtheory import Analysis, Existence, Game, InputError
from ctgtheory.files.cells.text import PathLike
from ctgtheory.notions.registry import NotionLike, as_notions
from ctgtheory.protocols import ProtocolLike
from ctgtheory.protocols.registry import as_protocols
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.errors import located, unknown_name
from ctgtheory.support.options import option
from ctgtheory.support.tables import Recorded, Records
from ctgtheory.support.unused_options import warn_of_unused
from ctgtheory.support.verdicts import TextEnum
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.function import one_snapshot
from ctgtheory.usercode.unknown import NotSymbolic

from ..classes.reading import ClassLike
from ..classes.results import ClassDecision
from ..lab.auditing import Audit
from ..lab.properties.registry import PropertyLike, as_properties
from ..prices.worst_cases import WorstCase
from ..symbolic.own_domains import DomainLike, read_domain
from ..synthesis.synthesising import Synthesis
from . import of_analysis, of_audit, of_class, of_existence, of_synthesis, of_worst_case
from .folder import MANIFEST, Folder, Refused
from .rechecker import Review
from .smt_files import SmtFiles
from .solver_process import SolverProcess, Undecided

Certifiable = Existence | Analysis | Audit | Synthesis | WorstCase | ClassDecision

_KINDS = {
    "existence": (Existence, of_existence),
    "analysis": (Analysis, of_analysis),
    "audit": (Audit, of_audit),
    "synthesis": (Synthesis, of_synthesis),
    "worst-case": (WorstCase, of_worst_case),
    "class": (ClassDecision, of_class),
}


@uses_z3
@one_snapshot()
def save_certificate(result: Certifiable, folder: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
    """Write a result's evidence as plain files, for `recheck` or for other solvers.

    Args:
        result: What `exists`, `analyse`, `audit`, `synthesise`, `worst_case` or a deciding `census` returned.
        folder: Where to write. An earlier certificate there is replaced, and no other file.
        inputs: Files that must not be overwritten.

    Raises:
        InputError: If the result holds no evidence, or a file is in the way.
        TypeError: If it is no such result.
    """
    for kind, module in _KINDS.values():
        if isinstance(result, kind):
            module.draft(result).write(folder, inputs)
            return
    raise TypeError(
        "expected a result of exists, analyse, audit, synthesise or worst_case, or of census with decide=True, "
        f"not {type(result).__name__}"
    )


class RecheckVerdict(TextEnum):
    """What a recheck came to. Each equals its name in lower case.

    Attributes:
        VALID: The certificate shows its statement, given what is listed as trusted.
        INVALID: It does not. The statement may still be true.
        UNKNOWN: Time ran out, or a solver gave up.
    """

    VALID = "valid"
    INVALID = "invalid"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Recheck(Recorded):
    """The result of `recheck`. As a truth value it is true only if valid.

    Attributes:
        verdict: `valid`, `invalid` or `unknown`.
        statement: What the certificate says.
        reason: Why it is not valid.
        checked: Each step that was checked.
        trusted: What the verdict still rests on.
    """

    verdict: RecheckVerdict
    statement: str
    reason: str = ""
    checked: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == RecheckVerdict.VALID

    def records(self) -> Records:
        """One row."""
        about = {"statement": self.statement, "reason": self.reason, "trusted": "; ".join(self.trusted)}
        return Records.of(["verdict"], [[self.verdict]], **about)

    def __str__(self) -> str:
        lines = [f"checked: {line}" for line in self.checked] + [f"trusted: {line}" for line in self.trusted]
        return "\n".join([f"{self.verdict}: {self.reason or self.statement}", *lines])


@uses_z3
@one_snapshot()
def recheck(
    folder: PathLike,
    game: Game | None = None,
    protocol: ProtocolLike | Iterable[ProtocolLike] | None = None,
    *,
    notion: NotionLike | Iterable[NotionLike] | None = None,
    cvc5: bool | None = None,
    timeout: float | None = None,
    axiom: PropertyLike | Iterable[PropertyLike] = (),
    lists: ClassLike | None = None,
    domain: DomainLike | None = None,
) -> Recheck:
    """Does a certificate show what it says? It never makes code run: only what you name here does.

    Args:
        folder: The certificate's folder.
        game: The game that it must be about.
        protocol: The protocol that it must be about; for a table, one or several. Name your own function here, or
            the recheck trusts that the files describe it.
        notion: The same, for notions.
        cvc5: Whether to run SMT-LIB files on cvc5 as well as on Z3. By default, if it is installed.
        timeout: Seconds, after which the verdict is `unknown`.
        axiom: The same as `protocol`, for axioms and conjectures of your own.
        lists: The same as `protocol`, for the class of a census.
        domain: The same as `protocol`, for the set of costs.

    Returns:
        The verdict, the statement, and what was checked and trusted.

    Raises:
        InputError: If the folder holds no certificate that this ctg can read.
    """
    protocols = () if protocol is None else as_protocols(protocol)
    deadline, notions = Deadline(timeout), as_notions(notion) if notion else ()
    costs = None if domain is None else read_domain(domain)
    with SolverProcess(deadline) as process:
        smt = SmtFiles(deadline, process, cvc5)
        review = Review(
            Folder(folder), deadline, smt, process, game, protocols, notions, as_properties(axiom), costs
        )
        try:
            with located(str(review.folder.root / MANIFEST)), deadline.enforced():
                _recheck_by_kind(review, lists)
        except (Refused, NotSymbolic) as refusal:
            return Recheck(RecheckVerdict.INVALID, review.statement, str(refusal))
        except (OutOfTime, Undecided) as obstacle:
            return Recheck(RecheckVerdict.UNKNOWN, review.statement, str(obstacle) or deadline.reason)
    if cvc5 and not smt.checked():
        warn_of_unused([option("cvc5", True)], "this certificate has no query for an SMT solver")
    # A step that was taken several times is listed once.
    checked = tuple(dict.fromkeys([*review.checked, *smt.checked()]))
    trusted = tuple(dict.fromkeys([*review.trusted, *smt.trusted()]))
    return Recheck(RecheckVerdict.VALID, review.statement, "", checked, trusted)


def _recheck_by_kind(review: Review, lists: ClassLike | None) -> None:
    if (kind := review["kind"]) not in _KINDS:
        raise unknown_name("kind of certificate", kind, _KINDS)
    if review.game is not None and kind not in ("existence", "analysis"):
        raise InputError("this kind of certificate is about no single game")
    if review.named_protocols and kind in ("synthesis", "class"):
        raise InputError("this kind of certificate is about no single protocol")
    if kind == "class":
        of_class.recheck(review, lists)
    elif lists is not None:
        raise InputError("this kind of certificate is about no class of lists")
    else:
        _KINDS[kind][1].recheck(review)
    review.smt.refuse_empty_files()
    review.check_all_were_met()
