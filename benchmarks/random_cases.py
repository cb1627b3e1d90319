"""Testing the paper's theorems on many random games."""

from __future__ import annotations

from ctgtheory.support.cores import cores

from .inputs import Inputs, Rows
from .measure import ctg, speed_up


def theorems(_: Inputs) -> Rows:
    """The three theorems of section 4, on random games and with Z3's proofs."""
    yield ["games", "travellers", "not checked", "one core", f"{cores()} cores", "speed-up"]
    for examples, travellers in [(10_000, 6), (500, 40)]:
        asked = [
            "verify",
            "theorems",
            "--no-coq",
            "--examples",
            examples,
            "--travellers",
            travellers,
            "--json",
        ]
        alone, together = (ctg(*asked, "--jobs", jobs) for jobs in (1, cores()))
        drawn = [] if together.was_stopped else [claim["drawn"] for claim in together.answer["claims"]]
        sizes = " to ".join(map(str, drawn[0]["travellers"])) if drawn else ""
        unchecked = max((own["too_many_optima"] + own["missed_premise"] for own in drawn), default="")
        yield [f"{examples:,}", sizes, unchecked, alone, together, speed_up([together], [alone])]
