"""Testing a claim on one batch of cases, and adding the batches up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

from ctgtheory.support.deadline import Deadline

from .cases import Kind
from .checks import TooManyOptima, first
from .claim import Cases
from .drawing import BATCH, Batch, Sized, Source, drawn, shrunk
from .results import Drawn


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
    """A case that breaks the claim. `place` is its index in the batch, and None for a chosen case."""

    fault: str
    text: str
    place: int | None = None


@dataclass
class Report:
    """How one batch went, up to its first failure. It is plain data, as it may come from another process."""

    tried: list[Tried] = field(default_factory=list)
    refuted_variants: set[str] = field(default_factory=set)
    failure: Failure | None = None


def batches(cases: Cases[Any], examples: int, seed: int, travellers: int | None) -> list[Batch]:
    """The batches that a claim is tested on."""
    count = 0 if cases.strategy is None else max(1, round(examples * cases.part))
    most = min(travellers, cases.most_travellers) if travellers and _follows_size(cases) else None
    starts = enumerate(range(0, max(count, 1), BATCH))
    return [Batch(number, min(BATCH, count - start), seed, most) for number, start in starts]


def _follows_size(cases: Cases[Any]) -> bool:
    return isinstance(cases.strategy, Sized) and cases.strategy.usual > 0


def unmet_premise(cases: Cases[Any], case: Any) -> str | None:
    """Why the case is outside the claim, if it is."""
    return first(premise(case) for premise in cases.premises)


def judged(cases: Cases[Any], case: Any) -> tuple[Fate, str | None]:
    """With the fault of a checked case, or else why it was not checked."""
    if (unmet := unmet_premise(cases, case)) is not None:
        return Fate.MISSED_PREMISE, unmet
    try:
        return Fate.CHECKED, cases.fault(case)
    except TooManyOptima as error:
        return Fate.TOO_MANY_OPTIMA, str(error)


@lru_cache(maxsize=16)  # claims share sources
def _written(source: Source[Any], batch: Batch, kind: Kind[Any]) -> list[tuple[int, Any, str]]:
    return [(place, case, kind.text(case)) for place, case in enumerate(drawn(source, batch))]


def run_batch(cases: Cases[Any], batch: Batch, deadline: Deadline, *, keeps_text: bool) -> Report:
    """The chosen cases come first in every batch: they refute most near misses, which then cost no more."""
    report, seen = Report(), dict[str, Tried]()

    def in_order() -> Iterable[tuple[int | None, Any, str]]:
        yield from ((None, case, cases.kind.text(case)) for case in cases.known())
        if cases.strategy is not None:
            yield from _written(cases.strategy, batch, cases.kind)

    for place, case, text in in_order():
        deadline.check()
        if text not in seen:
            fate, fault = judged(cases, case)
            holds = fate is Fate.CHECKED and fault is None
            sides = tuple(side for side, has in cases.sides.items() if holds and has(case))
            digest = blake2b(text.encode(), digest_size=16).digest()
            seen[text] = Tried(digest, False, cases.kind.sizes(case), fate, sides, text * keeps_text)
            if fate is Fate.CHECKED and fault is not None:
                report.failure = Failure(fault, text, place)
            for variant, refutes in cases.false_variants.items():
                if holds and variant not in report.refuted_variants and refutes(case) is not None:
                    report.refuted_variants.add(variant)
        report.tried.append(seen[text]._replace(is_chosen=place is None))
        if report.failure:
            break
    return report


def smallest(cases: Cases[Any], batch: Batch, failure: Failure) -> Failure:
    """A random case is made small. A chosen one is so already."""
    if failure.place is None or cases.strategy is None:
        return failure

    def fault_of(case: Any) -> str | None:
        fate, fault = judged(cases, case)
        return fault if fate is Fate.CHECKED else None

    _, failing, _ = _written(cases.strategy, batch, cases.kind)[failure.place]
    small = shrunk(cases.strategy, batch, failing, lambda case: fault_of(case) is not None)
    fault = fault_of(small)
    return failure if fault is None else Failure(fault, cases.kind.text(small))


def added_up(cases: Cases[Any], reports: list[Report], seed: int, travellers: int | None) -> dict[str, Any]:
    """Fields of a `ClaimResult`. A case counts once, however often it came."""
    every = [tried for report in reports for tried in report.tried]
    distinct: dict[bytes, Tried] = {}
    for tried in every:
        distinct.setdefault(tried.digest, tried)
    at_random = [tried for tried in every if not tried.is_chosen]
    fates = Counter(tried.fate for tried in distinct.values() if not tried.is_chosen)
    checked = [tried for tried in distinct.values() if tried.fate is Fate.CHECKED]
    sizes = {name: [t.sizes[name] for t in at_random] for name in (at_random[0].sizes if at_random else ())}
    is_held_back = travellers and (not _follows_size(cases) or travellers > cases.most_travellers)
    summary = Drawn(
        seed,
        len(at_random),
        {name: (min(values), max(values)) for name, values in sizes.items()},
        repeats=len(at_random) - fates.total(),
        missed_premise=fates[Fate.MISSED_PREMISE],
        too_many_optima=fates[Fate.TOO_MANY_OPTIMA],
        chosen=len(distinct) - fates.total(),
        has_own_sizes=bool(is_held_back),
    )
    refuted = {variant for report in reports for variant in report.refuted_variants}
    return {
        "cases": len(distinct),
        "met_premise": len(checked),
        "sides": {side: sum(side in tried.sides for tried in checked) for side in cases.sides},
        "false_variants": {variant: variant in refuted for variant in cases.false_variants},
        "drawn": summary if at_random else None,
        "kept_cases": tuple(tried.text for tried in checked if tried.text),
        "suffix": cases.kind.suffix,
    }
