"""Checking and proving: the register of claims, the protocol lab, searches, certificates and long runs.

The names in `__all__` are the public ones, here and in `proofs_check.strategies`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ctgtheory import __version__ as __version__

from .certificates.checking import Recheck, RecheckVerdict, recheck, save_certificate
from .classes.results import ClassDecision, ClassResult
from .export.coq_file import CoqProof, coq_proof
from .export.explanation import Explanation, explain
from .lab.auditing import Audit, Result, assert_property, audit
from .lab.closed_forms import ClosedForm, closed_form
from .lab.properties import PROPERTIES
from .lab.results import Interval
from .lab.trials import Counterexample
from .prices.results import Price, Witness
from .prices.worst_cases import WorstCase, worst_case
from .runs.census_of_pairs import Census, census
from .runs.chunks import Running
from .runs.sweeps import Sweep, sweep
from .synthesis.synthesising import Synthesis, SynthesisVerdict, synthesise
from .verdicts import Verdict

if TYPE_CHECKING:
    from . import strategies
    from .claims.claim import Method
    from .claims.results import Drawn
    from .claims.verification import CLAIMS, ClaimResult, Verification, verify

__all__ = [
    "CLAIMS",
    "PROPERTIES",
    "Audit",
    "Census",
    "ClaimResult",
    "ClassDecision",
    "ClassResult",
    "ClosedForm",
    "CoqProof",
    "Counterexample",
    "Drawn",
    "Explanation",
    "Interval",
    "Method",
    "Price",
    "Recheck",
    "RecheckVerdict",
    "Result",
    "Running",
    "Sweep",
    "Synthesis",
    "SynthesisVerdict",
    "Verdict",
    "Verification",
    "Witness",
    "WorstCase",
    "assert_property",
    "audit",
    "census",
    "closed_form",
    "coq_proof",
    "explain",
    "recheck",
    "save_certificate",
    "strategies",
    "sweep",
    "synthesise",
    "verify",
    "worst_case",
]

# These need Hypothesis, whose import would slow every other command. So each is imported on its first use.
_MODULES_OF_LATE_NAMES = {
    "CLAIMS": ".claims.verification",
    "ClaimResult": ".claims.verification",
    "Drawn": ".claims.results",
    "Method": ".claims.claim",
    "Verification": ".claims.verification",
    "verify": ".claims.verification",
}


def __getattr__(name: str) -> Any:
    if name == "strategies":
        return import_module(".strategies", __name__)
    if name in _MODULES_OF_LATE_NAMES:
        return getattr(import_module(_MODULES_OF_LATE_NAMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
