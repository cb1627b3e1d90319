"""What `verify` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ctgtheory import Table
from ctgtheory.support.tables import Records, Tabular

from ..coq import CoqReport
from .cases import GAMES
from .claim import Claim, Method, Verdict


@dataclass(frozen=True)
class Drawn:
    """The random cases that a claim was tested on. It prints as a sentence.

    Attributes:
        seed: Their seed.
        cases: How many were drawn.
        sizes: The least and the greatest of each measure, such as `travellers` and `capacity`.
        repeats: How many had come before, and were not counted again.
        missed_premise: How many others were left out as outside the claim.
        too_many_optima: How many were left out since not every optimum could be checked.
        chosen: How many cases were tried besides, whatever the seed.
        has_own_sizes: The check cannot follow the number of travellers that was asked for.
    """

    seed: int
    cases: int
    sizes: Mapping[str, tuple[int, int]] = field(hash=False)
    repeats: int = 0
    missed_premise: int = 0
    too_many_optima: int = 0
    chosen: int = 0
    has_own_sizes: bool = False

    @property
    def travellers(self) -> tuple[int, int] | None:
        """The fewest and the most. None where the cases are no games, but formulas, say."""
        return self.sizes.get("travellers")

    def __str__(self) -> str:
        spans = {
            name: f"{low} to {high}" if low < high else str(low) for name, (low, high) in self.sizes.items()
        }
        sizes = (f"{name} {span}" for name, span in spans.items())
        parts = [
            ", ".join([f"{self.cases:,} with seed {self.seed}", *sizes]),
            f"{self.repeats:,} repeated, {self.missed_premise:,} missed the premise",
            self.too_many_optima and f"{self.too_many_optima:,} were NOT checked, for too many optima",
            self.chosen and f"{self.chosen} chosen besides",
            self.has_own_sizes and "this check keeps to its own sizes",
        ]
        return "; ".join(part for part in parts if isinstance(part, str))


@dataclass(frozen=True)
class ClaimResult:
    """How one claim came out. It is true if that was as expected, so also for a refuted erratum.

    Attributes:
        claim: The claim, with its `id` and `statement`.
        verdict: `proved`, `refuted`, `tested` or `unknown`.
        expected: The verdict that it should get. None where nothing is expected of the user's own game.
        scope: What the verdict covers, or the fault that was found.
        reason: Why it is refuted, or why it is not proved.
        cases: How many distinct cases were tried.
        met_premise: How many of those met the premise, and were checked.
        counterexample: The text of a file that `verify(..., game=file)` replays.
        suffix: The suffix for that file.
        evidence: For each method that bore out the verdict, what it covered.
        sides: For an "if and only if", how many cases fell on each side.
        false_variants: For each near miss of the claim, whether the same cases refuted it.
        limit: Where the proof covers less than the claim says, what it covers, such as "Up to capacity 4".
        drawn: The random cases, if there were any.
        kept_cases: With `keep_cases`, the text of a file for each case that was checked.
    """

    claim: Claim
    verdict: Verdict
    expected: Verdict | None
    scope: str = ""
    reason: str = ""
    cases: int = 0
    met_premise: int = 0
    counterexample: str | None = None
    suffix: str = GAMES.suffix
    evidence: Mapping[Method, str] = field(default_factory=dict, hash=False)
    sides: Mapping[str, int] = field(default_factory=dict, hash=False)
    false_variants: Mapping[str, bool] = field(default_factory=dict, hash=False)
    limit: str = ""
    drawn: Drawn | None = None
    kept_cases: tuple[str, ...] = field(default=(), repr=False)

    def __bool__(self) -> bool:
        return self.is_as_expected

    @property
    def statement(self) -> str:
        """What the verdict is about: the claim's statement, after the limit of its proof if it has one."""
        text = self.claim.statement
        if not self.limit:
            return text
        return f"{self.limit}: {text if text[1:2].isupper() else text[:1].lower() + text[1:]}"

    @property
    def is_as_expected(self) -> bool:
        """Whether the verdict is the expected one."""
        return self.expected in (None, self.verdict)

    @property
    def is_contradicted(self) -> bool:
        """Whether it came out the opposite way to what was expected, and not merely unsettled."""
        is_settled = self.expected is not None and self.verdict != Verdict.UNKNOWN
        return is_settled and (self.verdict == Verdict.REFUTED) != (self.expected == Verdict.REFUTED)

    @property
    def checked_by(self) -> list[Method]:
        """The methods that bore out the verdict on this machine, strongest first."""
        return [method for method in Method if method in self.evidence]


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """The results of `verify`. It is true if every claim came out as expected.

    `verification["greedy-TSE"]` is one claim's result.

    Attributes:
        results: One result for each claim, in the order asked.
        seed: The seed of the random cases.
        coq: How the check of the Coq proofs went, or None if it was not tried.
        needs_coq: Coq was insisted on, so this is true only if Coq accepted the proofs.
    """

    results: tuple[ClaimResult, ...]
    seed: int
    coq: CoqReport | None = None
    needs_coq: bool = False

    def __bool__(self) -> bool:
        return all(self.results) and (bool(self.coq) or not self.needs_coq)

    def __getitem__(self, id: str) -> ClaimResult:
        return {result.claim.id.lower(): result for result in self.results}[id.lower()]

    def table(self) -> Table:
        """One row for each claim, with its verdict and scope."""

        def verdict(result: ClaimResult) -> str:
            if not result.is_as_expected:
                return f"{result.verdict.upper()}, not {result.expected}"
            return "refuted, as expected" if result.expected == Verdict.REFUTED else result.verdict

        return Table.of(
            ["claim", "verdict", "scope"], ([r.claim.id, verdict(r), r.scope] for r in self.results)
        )

    def records(self) -> Records:
        """One row for each claim."""
        rows = (
            [r.claim.id, r.verdict, r.expected or "", r.scope, r.limit, " ".join(r.checked_by), r.met_premise]
            for r in self.results
        )
        header = ["claim", "verdict", "expected", "scope", "limit", "checked_by", "met_premise"]
        return Records.of(header, rows, seed=self.seed)

    def __repr__(self) -> str:
        return str(self)
