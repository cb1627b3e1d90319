"""Join what the prover shows with what the sampled games show, into one result for each property."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ctgtheory.games.domains import Domain
from ctgtheory.protocols import Protocol
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress

from ..symbolic.protocol import SymbolicProtocol
from ..verdicts import Verdict
from .intervals import proved_intervals
from .properties import Property
from .prover import Prover
from .results import Interval, Result, refutation
from .sampler import Sampler
from .shrinking import has_small_numbers
from .trials import Case, Counterexample

_BY_SAMPLING = "found by sampling"

# A table calls the protocol about as often as the default sample does. A user who asks for few games is spared it.
_EXAMPLES_WORTH_A_TABLE = 100


class Auditor:
    """One audit of one protocol. The arguments are those of `audit`."""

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
        self.protocol = protocol
        self.deadline = deadline
        self.symbolic = SymbolicProtocol(protocol, domain, deadline)
        self.sampler = Sampler(protocol, domain, deadline, capacity, examples, seed)
        self.prover = Prover(self.symbolic, capacity, travellers, self._sampled_counterexample)
        self._results: dict[Property, Result] = {}

    def results(self, properties: Sequence[Property], progress: Progress | None) -> tuple[Result, ...]:
        """A result for each property, in their order. No two of them contradict each other."""
        results = self._results
        for asked in properties:
            results[asked] = self._result(asked)
            if progress:
                progress(len(results), len(properties))
        self._share_counterexamples()

        for asked in properties:
            results[asked] = self._with_tolerance_noted(asked, results[asked])
        self._share_counterexamples()  # again, since that step may have found new ones

        self._withdraw_doubtful_proofs()
        return tuple(self._with_intervals(asked, results[asked]) for asked in properties)

    def _sampled_counterexample(self, asked: Property) -> Counterexample | None:
        return self.sampler.first_tests(asked).counterexample

    def _result(self, asked: Property) -> Result:
        """The result for one property, taken by itself."""
        # A few games come first. They find most faults of the function itself, and they check the proof.
        sampled = self._sampled_counterexample(asked)
        if self._why_empty and sampled is None:
            reason = f"{self._why_empty}, so there is nothing to prove"
            return Result(asked.name, Verdict.UNKNOWN, self.prover.setting(asked), None, reason)
        result = self.prover.result(asked)
        if result.counterexample is not None:
            return self._with_simplest_counterexample(asked, result.counterexample, result.reason)
        if result.verdict == Verdict.PROVED and result.travellers is None:
            return result

        if self.sampler.examples >= _EXAMPLES_WORTH_A_TABLE:
            found = self.prover.from_a_table(asked)
            if found is not None:
                found = self.sampler.smallest(asked, self.sampler.shrunk(asked, found))
                is_least = len(found.game.travellers) == (result.travellers or 0) + 1
                reason = f"none has fewer travellers{asked.assumed_names}" if is_least else _BY_SAMPLING
                return self._refuted(asked, found, reason)

        found = self.sampler.all_tests(asked, covered=result.travellers or 0).counterexample
        if found is not None:
            return self._refuted(asked, found, _BY_SAMPLING)
        if result.verdict == Verdict.UNKNOWN:
            return self._tested(asked, result.reason, result.gave_up)
        return result

    @cached_property
    def _why_empty(self) -> str:
        """Why the domain has no game worth a verdict, if it has none."""
        with suppress(OutOfTime), self.deadline.enforced():
            return self.symbolic.domain.why_empty(self.prover.capacity)
        return ""  # out of time, nothing will be proved

    def _with_simplest_counterexample(self, asked: Property, found: Counterexample, why_least: str) -> Result:
        """`why_least` is empty unless the prover has shown that no counterexample has fewer travellers."""
        was_sampled = found is self._sampled_counterexample(asked)
        if not has_small_numbers(Case.of(found)):
            found = self.sampler.shrunk(asked, found)
        if why_least:
            return self._refuted(asked, found, why_least)
        reason = _BY_SAMPLING if was_sampled else ""
        return self._refuted(asked, self.sampler.smallest(asked, found), reason)

    def _refuted(self, asked: Property, found: Counterexample, reason: str) -> Result:
        return refutation(asked, found, self.prover.setting(asked), reason)

    def _tested(self, asked: Property, reason: str, gave_up: bool = False) -> Result:
        """The result where there is no proof, for this reason. If no game was tried either, it is `unknown`."""
        passed = self.sampler.all_tests(asked).passed
        if not passed.total():
            return Result(
                asked.name, Verdict.UNKNOWN, self.prover.setting(asked), None, reason, gave_up=gave_up
            )
        games = f"{passed['random']} random games"
        other_kinds = [f"{passed[kind]} {kind}" for kind in ("grid", "aimed") if passed[kind]]
        if other_kinds:
            games = f"{', '.join(other_kinds)} and {games}"
        scope = f"{games}, seed {self.sampler.seed}; {self.prover.setting(asked)}"
        return Result(asked.name, Verdict.TESTED, scope, None, reason, gave_up=gave_up)

    def _share_counterexamples(self) -> None:
        """Try each counterexample on every property that still stands. Each new one is tried in its turn."""
        pending = deque(self._known_counterexamples())
        with suppress(OutOfTime):
            while pending:
                source, counterexample = pending.popleft()
                case = Case.of(counterexample)
                for asked in self._results:
                    found = self._refute_with(asked, case, source)
                    if found is not None:
                        pending.append((asked.name, found))

    def _known_counterexamples(self) -> list[tuple[str, Counterexample]]:
        """Each with the name of the property that it refutes. The prover also has some that nobody asked for."""
        known = []
        for name, tried in self.prover.attempts.items():
            if tried.counterexample is not None:
                known.append((name, tried.counterexample))
        for result in self._results.values():
            if result.counterexample is not None:
                known.append((result.property, result.counterexample))
        return known

    def _refute_with(self, asked: Property, case: Case, source: str) -> Counterexample | None:
        """If a property still stands and fails in this case, change its result, and return the counterexample."""
        earlier = self._results[asked]
        if earlier.verdict == Verdict.REFUTED:
            return None
        found = self.sampler.replay(asked, case)
        if found is None:
            return None
        found = self.sampler.shrunk(asked, found)
        self._results[asked] = self._refuted(asked, found, f"found from the game that refutes {source}")
        if _contradicts(found, earlier):
            self._withdraw_proofs(
                f"a game contradicts the proof of {earlier.property}, "
                "so a function treats unknowns and numbers differently"
            )
        return found

    def _obstacle(self, asked: Property) -> str:
        """Why the formulas do not stand for one of the user's functions. That can come to light in any sampled game."""
        return self.symbolic.obstacle or self.symbolic.domain.obstacle or asked.obstacle

    def _withdraw_doubtful_proofs(self) -> None:
        for asked, result in self._results.items():
            if result.verdict == Verdict.PROVED and self._obstacle(asked):
                self._results[asked] = self._tested(asked, self._obstacle(asked))

    def _withdraw_proofs(self, reason: str) -> None:
        for asked, result in self._results.items():
            if result.verdict == Verdict.PROVED:
                self._results[asked] = self._tested(asked, reason)

    @cached_property
    def _without_tolerances(self) -> Auditor:
        """An auditor of the same function, but with a guard such as `abs(x) < 1e-9` read as `x == 0`."""
        return Auditor(
            self.protocol.without_tolerances(),
            self.symbolic.domain,
            self.deadline,
            self.sampler.capacity,
            self.prover.travellers,
            self.sampler.examples,
            self.sampler.seed,
        )

    def _with_tolerance_noted(self, asked: Property, result: Result) -> Result:
        """Prefer a counterexample that does not rest on the function's own tolerance, and say so if there is none."""
        if result.counterexample is None or not self.protocol.tolerances:
            return result
        with suppress(OutOfTime):
            strict = self._without_tolerances
            if strict.sampler.replay(asked, Case.of(result.counterexample)):
                return result  # it fails without the tolerance too

            strict_result = strict._result(asked)
            if strict_result.counterexample is not None:
                fails_both_ways = self.sampler.replay(asked, Case.of(strict_result.counterexample))
                if fails_both_ways is not None:
                    return self._refuted(asked, fails_both_ways, "")

            guard = f"inside the function's own tolerance guard, {' or '.join(self.protocol.tolerances)}"
            if strict_result:
                return replace(result, reason=f"ONLY {guard}: without the tolerance it is proved")
            return replace(result, reason=f"this game is {guard}, and none was found outside it")
        return result

    def _with_intervals(self, asked: Property, result: Result) -> Result:
        """Where one parameter has a range and there is no proof for all of it, add the values that have one."""
        ranges = {**self.protocol.ranges, **asked.ranges}
        is_fully_proved = bool(result)
        if is_fully_proved or len(ranges) != 1 or self._obstacle(asked) or self._why_empty:
            return result
        intervals, travellers = self._intervals(asked, result)
        if not intervals:
            return result
        reason = "proved for " + " and for ".join(str(interval) for interval in intervals)
        if travellers is not None:
            reason += f", but ONLY up to {travellers} travellers{asked.assumed_names}"
        elif result.verdict == Verdict.PROVED:
            reason += " in games of every size"
        if result.reason:
            reason = f"{result.reason}; {reason}"
        return replace(result, holds_for=intervals, holds_for_travellers=travellers, reason=reason)

    def _intervals(self, asked: Property, result: Result) -> tuple[tuple[Interval, ...], int | None]:
        """The intervals with a proof, and how many travellers those proofs cover. None is any number."""
        capacity = self.prover.capacity
        if asked.is_local or (asked.notion is not None and asked.notion.is_local):
            intervals = proved_intervals(self.symbolic, asked, capacity)
            if intervals:
                return intervals, None
        # For a conjecture, or for a constant of her own notion, a proof for small games is worth having too.
        wants_small_games = not asked.is_local and (asked.is_own or asked.ranges)
        if wants_small_games and result.verdict != Verdict.PROVED:
            travellers = self.prover.most_travellers
            return proved_intervals(self.symbolic, asked, capacity, travellers), travellers
        return (), None


def _contradicts(found: Counterexample, result: Result) -> bool:
    """Whether the result is a proof that covers games of the counterexample's size."""
    if result.verdict != Verdict.PROVED:
        return False
    return result.travellers is None or len(found.game.travellers) <= result.travellers
