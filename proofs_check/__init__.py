"""Checking and proving: the register of claims, the protocol lab, searches, certificates and long runs.

The names in `__all__` are the public ones, here and in `proofs_check.strategies`.
"""

from ctgtheory import __version__ as __version__

from . import strategies
from .certificates.checking import Recheck, RecheckVerdict, recheck, save_certificate
from .claims.claim import Method
from .claims.results import Drawn
from .claims.verification import CLAIMS, ClaimResult, Verification, verify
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
