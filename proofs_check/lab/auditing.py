"""The audit: each property proved, refuted, or tested with the reason why it is no more than that."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from ctgtheory import InputError, LimitError
from ctgtheory.games.columns import column_name
from ctgtheory.games.domains import PER_RIDE, POSITIVE, Domain, as_domain
from ctgtheory.notions.registry import NotionLike, as_notions, notion_among
from ctgtheory.protocols import Protocol, ProtocolLike, as_protocol
from ctgtheory.protocols.registry import columns_read
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.referee import one_snapshot
from ctgtheory.usercode.source import definition_of

from ..symbolic.forbidden import all_groups, check_families
from ..symbolic.games import MOST_TRAVELLERS
from ..symbolic.protocol import SymbolicProtocol
from ..verdicts import Verdict
from .intervals import proved_intervals
from .properties import Property
from .properties.registry import PropertyLike, as_properties, default_properties
from .prover import Prover
from .results import Audit as Audit
from .results import Result as Result
from .results import refutation
from .sampler import Sampler
from .shrinking import has_small_numbers
from .trials import Case, Counterexample

MOST_CAPACITY = 8


def check_sizes(capacity: int, travellers: int | None) -> None:
    """Refuse a capacity or a number of travellers that is past the provers' limits."""
    if capacity < 1 or (travellers is not None and travellers < 1):
        raise InputError("the capacity and the number of travellers must be at least 1")
    if capacity > MOST_CAPACITY:
        raise LimitError(f"a capacity of {capacity} is past the provers' limit of {MOST_CAPACITY}")
    if travellers is not None and travellers > MOST_TRAVELLERS:
        raise LimitError(
            f"{travellers} travellers are past the limit of {MOST_TRAVELLERS} for a search of all games"
        )


def domain_for(
    protocol: Protocol, name: str, data: Mapping[str, Any] | None, capacity: int, *, is_read: bool = False
) -> Domain:
    """The games that a statement is about. With `is_read`, something other than the protocol reads data."""
    if not (protocol.reads_data or is_read):
        if data:
            raise InputError(
                f"--data is for a function with a parameter called data, and {protocol.name} has none"
            )
        return as_domain(name)
    read = columns_read(protocol, capacity)
    for column in (
        one for one in data or () if not is_read and column_name(one) not in map(column_name, read)
    ):
        text = f"--data gives {column!r}, but the protocol was seen to read {', '.join(read) or 'no column'}"
        protocol.notes.warn("unread data", definition_of(protocol.function), text)
    own = [column for column in read if column_name(column) == "direct_costs"]
    return as_domain(name, {**dict.fromkeys(own, PER_RIDE), **(data or {})})


def exact_data(domain: Domain) -> dict[str, str] | None:
    """The `data` that gives this very domain again, and leaves nothing to a default."""
    return None if domain.written_data is None else {"direct_costs": POSITIVE} | domain.written_data


@uses_z3
@one_snapshot()
def audit(
    protocol: ProtocolLike,
    properties: PropertyLike | Iterable[PropertyLike] | None = None,
    *,
    capacity: int = 3,
    domain: str = "monotone",
    travellers: int | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    settings: Mapping[str, Any] | None = None,
    examples: int = 200,
    seed: int = 0,
    timeout: float | None = None,
    progress: Progress | None = None,
    data: Mapping[str, Any] | None = None,
) -> Audit:
    """Prove or refute properties of a protocol.

    Args:
        protocol: A name, `FILE.py:FUNCTION`, or a function.
        properties: Names such as `budget-balanced` or `optimum-is-mine.py:nash`, and axioms of your own, as
            functions or as `FILE.py:FUNCTION`. By default, `PROPERTIES`, for these `notions`.
        capacity: The size of the largest group.
        domain: The costs: `monotone` (and positive), `subadditive`, `submodular`, `positive`, `non-negative` or `any`.
        travellers: How far to go where no proof covers every number. By default 4, or as far as is quick.
        notions: By default the paper's five. A property may refer to a function given here by its name, as in
            `optimum-is-nash`.
        settings: The protocol's keyword arguments. A range, such as `"0..1"`, asks about every value in it.
        examples: The number of random games. The grid and the aimed games grow with it, and 0 samples nothing.
        seed: Fixes the sampled games.
        timeout: Seconds for the whole audit. What is left open then is `tested` or `unknown`.
        progress: Called with the number of properties done, and the number in all.
        data: What columns of travellers' data can hold, as in `{"student": [0, 1], "age": "18..99", "minutes":
            "per-ride"}`. By default each traveller has one positive number in each.

    Returns:
        A result for each property.

    Raises:
        InputError: A name is unknown, a size is past its limit, or the protocol or a notion is faulty.

    >>> audit("residual", "optimum-is-RUE", examples=10).results[0].verdict
    'proved'
    """
    check_sizes(capacity, travellers)
    known = as_notions(notions)
    asked = as_properties(properties or (), partial(notion_among, known)) or default_properties(known)
    for one in asked:
        if one.notion is not None and travellers is not None:
            check_families(one.notion, all_groups(travellers, capacity))
    chosen = as_protocol(protocol).with_settings(settings or {})
    deadline, is_read = Deadline(timeout), any(one.reads_data for one in asked)
    games = as_domain(domain, data or ({} if chosen.reads_data or is_read else None))
    with suppress(OutOfTime), deadline.enforced():  # out of time, nothing is proved under either reading
        games = domain_for(chosen, domain, data, capacity, is_read=is_read)
    results = _Auditor(chosen, games, deadline, capacity, travellers, examples, seed).results(asked, progress)
    return Audit(chosen, capacity, games.name, results, games.written_data, tuple(asked))


def assert_property(
    protocol: ProtocolLike,
    name: PropertyLike,
    *,
    capacity: int = 3,
    domain: str = "monotone",
    travellers: int | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    settings: Mapping[str, Any] | None = None,
    accept_tested: bool = False,
    timeout: float | None = None,
    data: Mapping[str, Any] | None = None,
) -> Result:
    """For pytest: fails with the counterexample, and also if the property is merely not refuted.

    Args:
        protocol: A name, `FILE.py:FUNCTION`, or a function.
        name: The property, or an axiom of your own.
        capacity: The size of the largest group.
        domain: The costs, as for `audit`.
        travellers: A proof for a bounded number of travellers passes only if you ask for that number.
        notions: Functions that the property may refer to by name.
        settings: The protocol's keyword arguments, or ranges of them.
        accept_tested: Pass a property that was only tested, or proved for a bounded number.
        timeout: Seconds.
        data: What columns of data can hold, as for `audit`.

    Returns:
        The result, if it passes.

    Raises:
        AssertionError: If it does not.
        InputError: As for `audit`.
    """
    __tracebackhide__ = True
    (result,) = audit(
        protocol,
        name,
        capacity=capacity,
        domain=domain,
        travellers=travellers,
        notions=notions,
        settings=settings,
        timeout=timeout,
        data=data,
    ).results
    is_proved = result.verdict == Verdict.PROVED and result.travellers in (None, travellers)
    if not is_proved and not (accept_tested and result.verdict in (Verdict.PROVED, Verdict.TESTED)):
        only = "" if result.verdict in (Verdict.REFUTED, Verdict.UNKNOWN) else "only "
        details = result.counterexample or result.reason
        raise AssertionError(f"{result.property} is {only}{result.verdict} ({result.scope})\n{details}")
    return result


class _Auditor:
    """Joins what the prover shows with what the sampled games show."""

    def __init__(
        self,
        protocol: Protocol,
        domain: Domain,
        deadline: Deadline,
        capacity: int,
        travellers: int | None,
        examples: int,
        seed: int,
    ) -> None:
        self.protocol, self.deadline = protocol, deadline
        self.symbolic = SymbolicProtocol(protocol, domain, deadline)
        self.sampler = sampler = Sampler(protocol, self.symbolic.domain, deadline, capacity, examples, seed)
        self.prover = Prover(
            self.symbolic, capacity, travellers, lambda asked: sampler.first_tests(asked).counterexample
        )

    def results(self, properties: list[Property], progress: Progress | None) -> tuple[Result, ...]:
        found: dict[Property, Result] = {}
        for asked in properties:
            found[asked] = self._result(asked)
            if progress:
                progress(len(found), len(properties))
        self._share_counterexamples(found)
        found = {asked: self._with_guard_noted(asked, result) for asked, result in found.items()}
        self._share_counterexamples(found)  # those that were found outside a guard
        if self.symbolic.obstacle:
            self._withdraw_proofs(found, self.symbolic.obstacle)
        return tuple(map(self._with_intervals, found, found.values()))

    def _result(self, asked: Property) -> Result:
        """A few games come first: they find most faults of the function itself, and they check the proof."""
        self.sampler.first_tests(asked)
        result = self.prover.result(asked)
        if (found := result.counterexample) is not None:
            if not has_small_numbers(Case.of(found)):
                found = self.sampler.shrunk(asked, found)
            if result.reason:  # it says that none is smaller
                return self._refuted(asked, found, result.reason)
            is_sampled = result.counterexample is self.sampler.first_tests(asked).counterexample
            return self._refuted(
                asked, self.sampler.smallest(asked, found), "found by sampling" if is_sampled else ""
            )
        if result:
            return result
        found, passed = self.sampler.all_tests(asked, covered=result.travellers or 0)
        if found is not None:
            return self._refuted(asked, found, "found by sampling")
        return (
            self._tested(asked, result.reason, result.gave_up)
            if result.verdict == Verdict.UNKNOWN
            else result
        )

    def _refuted(self, asked: Property, found: Counterexample, reason: str) -> Result:
        return refutation(asked, found, self.prover.setting, reason)

    def _tested(self, asked: Property, reason: str, gave_up: bool = False) -> Result:
        passed = self.sampler.all_tests(asked).passed
        if not passed.total():
            return Result(asked.name, Verdict.UNKNOWN, self.prover.setting, None, reason, gave_up=gave_up)
        kinds = ", ".join(f"{passed[kind]} {kind}" for kind in ("grid", "aimed") if passed[kind])
        games = " and ".join(filter(None, [kinds, f"{passed['random']} random games"]))
        scope = f"{games}, seed {self.sampler.seed}; {self.prover.setting}"
        return Result(asked.name, Verdict.TESTED, scope, None, reason, gave_up=gave_up)

    def _share_counterexamples(self, found: dict[Property, Result]) -> None:
        """Try each counterexample on every property that still stands, so that no two results contradict."""
        pending = [(name, tried.counterexample) for name, tried in self.prover.attempts.items()]
        pending += [(result.property, result.counterexample) for result in found.values()]
        cases = [(name, Case.of(counterexample)) for name, counterexample in pending if counterexample]
        with suppress(OutOfTime):
            for source, case in cases:  # which grows on the way
                for asked, result in list(found.items()):
                    if result.verdict != Verdict.REFUTED and (shared := self.sampler.replay(asked, case)):
                        shared = self.sampler.shrunk(asked, shared)
                        found[asked] = self._refuted(
                            asked, shared, f"found from the game that refutes {source}"
                        )
                        cases.append((asked.name, Case.of(shared)))
                        self._withdraw_proofs_if_contradicted(found, result, shared)

    def _withdraw_proofs_if_contradicted(
        self, found: dict[Property, Result], earlier: Result, counterexample: Counterexample
    ) -> None:
        size = len(counterexample.game.travellers)
        if earlier.verdict != Verdict.PROVED or size > (earlier.travellers or size):
            return
        reason = (
            f"a game contradicts the proof of {earlier.property}, "
            "so a function treats unknowns and numbers differently"
        )
        self._withdraw_proofs(found, reason)

    def _withdraw_proofs(self, found: dict[Property, Result], reason: str) -> None:
        for asked, result in found.items():
            if result.verdict == Verdict.PROVED:
                found[asked] = self._tested(asked, reason)

    @cached_property
    def _without_guards(self) -> _Auditor:
        """Of the same function, but with a guard such as `abs(x) < 1e-9` read as `x == 0`."""
        sampler = self.sampler
        sizes = sampler.capacity, self.prover.travellers, sampler.examples, sampler.seed
        return _Auditor(self.protocol.without_tolerances(), self.symbolic.domain, self.deadline, *sizes)

    def _with_guard_noted(self, asked: Property, result: Result) -> Result:
        """Prefer a counterexample that does not rest on the function's own tolerance, and say so if there is none."""
        if result.counterexample is None or not self.protocol.tolerances:
            return result
        with suppress(OutOfTime):
            if self._without_guards.sampler.replay(asked, Case.of(result.counterexample)):
                return result
            exact = self._without_guards._result(asked)
            if exact.counterexample and (
                outside := self.sampler.replay(asked, Case.of(exact.counterexample))
            ):
                return self._refuted(asked, outside, "")
            guard = f"inside the function's own tolerance guard, {' or '.join(self.protocol.tolerances)}"
            if exact:
                return replace(result, reason=f"ONLY {guard}: without the tolerance it is proved")
            return replace(result, reason=f"this game is {guard}, and none was found outside it")
        return result

    def _with_intervals(self, asked: Property, result: Result) -> Result:
        if (
            result
            or self.symbolic.obstacle
            or len(self.protocol.ranges) != 1
            or not (asked.notion is None or asked.notion.is_local)
        ):
            return result
        if not (intervals := proved_intervals(self.symbolic, asked, self.prover.capacity)):
            return result
        proved = "proved for " + " and for ".join(map(str, intervals))
        if result.verdict == Verdict.PROVED:
            proved += " in games of every size"
        return replace(result, holds_for=intervals, reason="; ".join(filter(None, [result.reason, proved])))
