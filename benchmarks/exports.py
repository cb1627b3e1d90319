"""Every cell of the manual's first table of rules that can become a Coq theorem."""

from __future__ import annotations

import os
import time

from .inputs import Inputs, Rows
from .measure import ROOT

_BUILT_IN = ["externality", "residual", "subgroup", "equal", "shapley", "by-distance"]
_EXAMPLES = ["flat_discount", "serial", "tau_value", "nucleolus"]
_NOTIONS = ["TNE", "TSE", "RHE", "RUE", "RSIE"]
_PROPERTIES = ["budget-balanced", "non-negative", *(f"optimum-is-{notion}" for notion in _NOTIONS)]


def exports(_: Inputs) -> Rows:
    """Exported proofs of the standard rules, at capacity 3. The times are processor seconds."""
    # Imported here, since the peak memory of every other section's processes counts their parent's.
    from proofs_check import Verdict, audit, coq_proof

    yield ["rule", "yes or no", "theorems", "audit", "export", "coqc", "against the audit", "kB", "Coq says"]
    rules = {name: name for name in _BUILT_IN}
    rules |= {name: f"{ROOT / 'examples' / 'protocols.py'}:{name}" for name in _EXAMPLES}
    for name, protocol in rules.items():
        start = time.process_time()
        found = audit(protocol, _PROPERTIES)
        audited = time.process_time()
        proof = coq_proof(found)
        exported = time.process_time()
        before = _seconds_of_children()
        answer = proof.check().summary if proof.theorems else "nothing"
        compiling = _seconds_of_children() - before

        settled = [result for result in found if result.verdict in (Verdict.PROVED, Verdict.REFUTED)]
        missing = [result.property for result in settled if result.property in proof.not_exported]
        if missing:
            answer += f" Not exported: {', '.join(missing)}, because {proof.not_exported[missing[0]]}."
        seconds = [audited - start, exported - audited, compiling]
        ratio = (exported - audited + compiling) / (audited - start)
        counts = [len(settled), len(settled) - len(missing)]
        yield [
            name,
            *counts,
            *(f"{one:.1f}" for one in seconds),
            f"{ratio:.1f}",
            len(proof.text) // 1000,
            answer,
        ]


def _seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system
