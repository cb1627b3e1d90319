"""What `verify` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ctgtheory import Table
from ctgtheory.support.tables import Records, Tabular

from ..coq import CoqReport
from .cases import GAMES
from .claim import Claim, Method, Verdict
from .drawing import Drawer


def in_mid_sentence(text: str) -> str:
    """The text with a small first letter, unless it starts with an abbreviation such as TSE."""
    if text[1:2].isupper():
        return text
    return text[:1].lower() + text[1:]


@dataclass(frozen=True)
class Drawn:
    """The random cases that a claim was tested on. It prints as a sentence.

    Attributes:
        seed: Their seed.
        cases: How many were drawn.
        sizes: The least and the greatest of each measure, such as `travellers` and `capacity`.
        repeats: How many had come before, and were not counted again. Each case is compared with the first
            10,000.
        missed_premise: How many others were left out as outside the claim.
        too_many_optima: How many were left out since not every optimum could be checked.
        chosen: How many cases were tried besides, whatever the seed.
        has_own_sizes: The check cannot follow the number of travellers that was asked for.
        by_hypothesis: How many of the cases Hypothesis drew. A plain seeded generator drew the others.
    """

    seed: int
    cases: int
    sizes: Mapping[str, tuple[int, int]] = field(hash=False)
    repeats: int = 0
    missed_premise: int = 0
    too_many_optima: int = 0
    chosen: int = 0
    has_own_sizes: bool = False
    by_hypothesis: int = 0

    @property
    def travellers(self) -> tuple[int, int] | None:
        """The fewest and the most. None where the cases are no games, but formulas, say."""
        return self.sizes.get("travellers")

    @property
    def by(self) -> dict[str, int]:
        """How many cases each drew: `hypothesis`, and the plain `seeded` generator."""
        return {Drawer.HYPOTHESIS: self.by_hypothesis, Drawer.SEEDED: self.cases - self.by_hypothesis}

    @property
    def drawers(self) -> str:
        """Who drew the cases, in words."""
        if self.by_hypothesis == self.cases:
            return "Hypothesis"
        if self.by_hypothesis == 0:
            return "a seeded generator"
        return f"Hypothesis (the first {self.by_hypothesis:,}) and a seeded generator"

    def __str__(self) -> str:
        what = [f"{self.cases:,} with seed {self.seed}", f"by {self.drawers}"]
        for name, (least, most) in self.sizes.items():
            what.append(f"{name} {least} to {most}" if least < most else f"{name} {least}")
        parts = [", ".join(what), f"{self.repeats:,} repeated, {self.missed_premise:,} missed the premise"]
        if self.too_many_optima:
            parts.append(f"{self.too_many_optima:,} were NOT checked, for too many optima")
        if self.chosen:
            parts.append(f"{self.chosen} chosen besides")
        if self.has_own_sizes:
            parts.append("this check keeps to its own sizes")
        return "; ".join(parts)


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
        has_weak_test: At least the usual number of examples did not refute a near miss, so the test may be unable
            to fail. It then counts for nothing, and the result is false even if a proof stands.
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
    has_weak_test: bool = False

    def __bool__(self) -> bool:
        return self.is_as_expected

    @property
    def statement(self) -> str:
        """What the verdict is about: the claim's statement, after the limit of its proof if it has one."""
        text = self.claim.statement
        if not self.limit:
            return text
        return f"{self.limit}: {in_mid_sentence(text)}"

    @property
    def unrefuted_variants(self) -> list[str]:
        """The near misses that no case refuted."""
        return [variant for variant, is_refuted in self.false_variants.items() if not is_refuted]

    @property
    def is_as_expected(self) -> bool:
        """Whether the verdict is the expected one, and the test behind it could have failed."""
        return self.expected in (None, self.verdict) and not self.has_weak_test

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
            if result.expected not in (None, result.verdict):
                return f"{result.verdict.upper()}, not {result.expected}"
            if result.has_weak_test:
                return f"{result.verdict}, but its test is WEAK"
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
