"""Testing a claim on one batch of cases, and adding the batches up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

from ctgtheory.support.deadline import Deadline

from ..random_cases import SMALL_GAME
from .cases import Kind
from .checks import TooManyOptima, first
from .claim import Cases
from .drawing import BATCH, Batch, Drawer, Sized, Source, drawn, shrunk
from .results import Drawn

MOST_BY_HYPOTHESIS = 1000  # it is about ten times slower than the seeded generator
MOST_REMEMBERED = 10_000  # of a claim's cases, to spot repeats. More would make memory grow with the count


class Fate(Enum):
    """What became of a case."""

    CHECKED = auto()
    MISSED_PREMISE = auto()
    TOO_MANY_OPTIMA = auto()


class Tried(NamedTuple):
    """What is kept of a case. `text` is empty unless the cases are to be saved."""

    digest: bytes
    is_chosen: bool
    sizes: Mapping[str, int]
    fate: Fate
    sides: tuple[str, ...]
    text: str


class Failure(NamedTuple):
    """A case that breaks the claim. `place` is its index in the batch, counting the chosen cases too."""

    fault: str
    text: str
    place: int = 0
    is_chosen: bool = False


@dataclass
class Report:
    """How one batch went, up to its first failure. It is plain data, as it may come from another process."""

    tried: list[Tried] = field(default_factory=list)
    refuted_variants: set[str] = field(default_factory=set)
    failure: Failure | None = None


@dataclass(frozen=True)
class Plan:
    """The batches that one claim is tested on. Each is made when it is needed, since there may be millions.

    Attributes:
        cases: How the claim is tested.
        examples: How many random cases the user asked for.
        seed: The user's seed.
        travellers: The most travellers that the user asked for, if any.
        prefers_hypothesis: Whether Hypothesis draws the cases, wherever it is fast enough.
    """

    cases: Cases[Any]
    examples: int
    seed: int
    travellers: int | None
    prefers_hypothesis: bool

    @property
    def random_cases(self) -> int:
        """How many to draw in all."""
        if self.cases.strategy is None:
            return 0
        return max(1, round(self.examples * self.cases.part))

    @property
    def batch_count(self) -> int:
        """At least one, since the first batch also holds the chosen cases."""
        return max(1, (self.random_cases + BATCH - 1) // BATCH)

    @property
    def most_travellers(self) -> int | None:
        """The size of the largest game to draw, or None for the source's usual size."""
        source = self.cases.strategy
        follows_size = isinstance(source, Sized) and source.usual > 0
        if self.travellers is None or not follows_size:
            return None
        return min(self.travellers, self.cases.most_travellers)

    def batch(self, number: int) -> Batch:
        """The batch of this number, which counts from 0."""
        start = number * BATCH
        is_fast_enough = start < MOST_BY_HYPOTHESIS and (self.most_travellers or 0) <= SMALL_GAME
        needs_hypothesis = not isinstance(self.cases.strategy, Sized)
        if needs_hypothesis or (self.prefers_hypothesis and is_fast_enough):
            drawer = Drawer.HYPOTHESIS
        else:
            drawer = Drawer.SEEDED
        return Batch(number, min(BATCH, self.random_cases - start), self.seed, self.most_travellers, drawer)


def judged(cases: Cases[Any], case: Any) -> tuple[Fate, str | None]:
    """What became of the case, with its fault if it was checked, and otherwise with why it was not."""
    unmet_premise = first(premise(case) for premise in cases.premises)
    if unmet_premise is not None:
        return Fate.MISSED_PREMISE, unmet_premise
    try:
        return Fate.CHECKED, cases.fault(case)
    except TooManyOptima as error:
        return Fate.TOO_MANY_OPTIMA, str(error)


@lru_cache(maxsize=32)  # claims share sources
def _drawn_with_texts(source: Source[Any], batch: Batch, kind: Kind[Any]) -> list[tuple[Any, str]]:
    return [(case, kind.text(case)) for case in drawn(source, batch)]


def _cases_of(cases: Cases[Any], batch: Batch) -> Iterator[tuple[Any, str, bool]]:
    """Each case, with its text and whether it is a chosen one. Those come first."""
    if batch.number == 0:
        for case in cases.known():
            yield case, cases.kind.text(case), True
    if cases.strategy is not None:
        for case, text in _drawn_with_texts(cases.strategy, batch, cases.kind):
            yield case, text, False


def run_batch(
    cases: Cases[Any], batch: Batch, deadline: Deadline, *, already_refuted: Container[str], keeps_text: bool
) -> Report:
    """Check the claim on each case of the batch, and try there the near misses that are not yet refuted."""
    report = Report()
    open_variants = {
        variant: fault for variant, fault in cases.false_variants.items() if variant not in already_refuted
    }
    seen: dict[str, Tried] = {}
    for place, (case, text, is_chosen) in enumerate(_cases_of(cases, batch)):
        deadline.check()
        if text in seen:
            report.tried.append(seen[text]._replace(is_chosen=is_chosen))
            continue

        fate, fault = judged(cases, case)
        sides: tuple[str, ...] = ()
        if fate is Fate.CHECKED and fault is None:
            sides = tuple(side for side, has in cases.sides.items() if has(case))
            for variant, fault_of_variant in open_variants.items():
                if variant not in report.refuted_variants and fault_of_variant(case) is not None:
                    report.refuted_variants.add(variant)
        digest = blake2b(text.encode(), digest_size=12).digest()
        kept_text = text if keeps_text else ""
        seen[text] = Tried(digest, is_chosen, cases.kind.sizes(case), fate, sides, kept_text)
        report.tried.append(seen[text])

        if fate is Fate.CHECKED and fault is not None:
            report.failure = Failure(fault, text, place, is_chosen)
            break
    return report


def smallest(cases: Cases[Any], batch: Batch, failure: Failure) -> Failure:
    """The failure of a case that is as small as can be found."""
    if cases.strategy is None:
        return failure

    def fault_of(case: Any) -> str | None:
        fate, fault = judged(cases, case)
        return fault if fate is Fate.CHECKED else None

    failing, _, _ = list(_cases_of(cases, batch))[failure.place]
    small = shrunk(cases.strategy, batch, failing, lambda case: fault_of(case) is not None)
    fault = fault_of(small)
    return failure if fault is None else Failure(fault, cases.kind.text(small))


class Tally:
    """The running totals of one claim's batches. A case counts once, however often it came."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.cases = 0
        self.met_premise = 0
        self.sides = dict.fromkeys(plan.cases.sides, 0)
        self.refuted_variants: set[str] = set()
        self.kept_cases: list[str] = []
        self._digests: set[bytes] = set()
        self._drawn_by: Counter[Drawer] = Counter()
        self._fates_of_random: Counter[Fate] = Counter()
        self._sizes: dict[str, tuple[int, int]] = {}

    @property
    def are_distinct(self) -> bool:
        """Whether every repeat was spotted. Past `MOST_REMEMBERED`, only repeats of those cases are."""
        return self.cases - self._chosen <= MOST_REMEMBERED

    @property
    def _chosen(self) -> int:
        return self.cases - self._fates_of_random.total()

    def add(self, batch: Batch, report: Report) -> None:
        """Count the cases of the next batch."""
        self.refuted_variants |= report.refuted_variants
        for tried in report.tried:
            if not tried.is_chosen:
                self._drawn_by[batch.drawer] += 1
                for name, size in tried.sizes.items():
                    least, most = self._sizes.get(name, (size, size))
                    self._sizes[name] = min(least, size), max(most, size)
            if tried.digest not in self._digests:
                self._add_new(tried)

    def _add_new(self, tried: Tried) -> None:
        self.cases += 1
        if not tried.is_chosen:
            self._fates_of_random[tried.fate] += 1
        if self.are_distinct:
            self._digests.add(tried.digest)
        if tried.fate is Fate.CHECKED:
            self.met_premise += 1
            for side in tried.sides:
                self.sides[side] += 1
            if tried.text:
                self.kept_cases.append(tried.text)

    def drawn(self) -> Drawn | None:
        """An account of the random cases, if there were any."""
        count = self._drawn_by.total()
        if not count:
            return None
        return Drawn(
            self.plan.seed,
            count,
            self._sizes,
            repeats=count - self._fates_of_random.total(),
            missed_premise=self._fates_of_random[Fate.MISSED_PREMISE],
            too_many_optima=self._fates_of_random[Fate.TOO_MANY_OPTIMA],
            chosen=self._chosen,
            has_own_sizes=self.plan.most_travellers != self.plan.travellers,
            by_hypothesis=self._drawn_by[Drawer.HYPOTHESIS],
        )
