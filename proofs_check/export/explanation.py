"""An audit's linear proofs for a reader: the cases, and in each the inequalities that add up to a contradiction."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ctgtheory.support.deadline import Deadline
from ctgtheory.support.options import is_command_line, option
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.function import one_snapshot

from ..lab import auditing
from ..lab.results import Audit, Interval
from ..verdicts import Verdict
from .arguments import (
    Argument,
    ByCases,
    ByLemma,
    Case,
    Contradiction,
    Fact,
    Failure,
    InRange,
    Proof,
    Regrouping,
    Shape,
    Supposed,
    contradictions,
)
from .claims import Claim, by_reason, claims_of
from .failures import OfOptima
from .formulas import NotExported, within_limits
from .rule import Rule
from .search import NotLinear, ProofFinder, TooLong
from .styles import Latex, Line, Words
from .sums import absurd_sum, multipliers
from .terms import Comparison, cost, share

MOST_SUMS = 40  # for one property
_MOST_WORK = 400  # linear systems solved, for one failure

_SYMMETRIC = "The rule is symmetric, as Z3 has proved, so cases that differ only in order are shown once."
_NO_STEP_USES_ORDER = (
    "Where a case uses none of the rule's formulas, it is shown for one order of the members."
)
_WHY_NOT_STABLE = {
    "TNE": "somebody gains by riding alone",
    "TSE": "some travellers can form a group in which all of them gain",
    "RHE": "some members of one of its groups can split off, so that all of them gain",
    "RUE": "somebody gains by riding alone, or two groups can merge so that somebody gains and all agree",
    "RSIE": "somebody gains by riding alone, or by joining a group whose members agree",
}


@dataclass(frozen=True, repr=False)
class Explanation:
    r"""Proofs in words, which `print` shows. It is true only if each proved property is explained.

    Attributes:
        text: The proofs as plain text.
        latex: The same as a LaTeX file, which compiles by itself and can also be read in with `\input`.
        explained: The properties whose proofs it has.
        not_explained: For each other property that the audit proved, the reason.
    """

    text: str
    latex: str
    explained: tuple[str, ...]
    not_explained: Mapping[str, str] = field(hash=False)

    def __bool__(self) -> bool:
        return not self.not_explained

    def __repr__(self) -> str:
        return self.text


@uses_z3
@one_snapshot()
def explain(audit: Audit, *, timeout: float | None = None) -> Explanation:
    """Give the audit's proofs in words, where they are linear and short. Each sum is checked on exact numbers.

    Args:
        audit: What `audit` returned. A refuted property needs no more than its counterexample, so it is left out.
        timeout: Seconds for finding the proofs. What is unfinished by then is not explained.

    Returns:
        The proofs as text and in LaTeX, and the reason for each that is missing.

    >>> from proofs_check import audit
    >>> explain(audit("residual-uniform", "optimum-is-RUE", examples=0)).explained
    ('optimum-is-RUE',)
    """
    claims, left_out = claims_of(audit)
    proved = [result.property for result in audit.results if result.verdict == Verdict.PROVED]
    not_explained = {name: reason for name, reason in left_out.items() if name in proved}
    finder = _Finder(audit, Deadline(timeout))
    proofs = []
    for claim in claims:
        if claim.is_refutation:
            continue
        try:
            with within_limits(finder.deadline):
                proofs.append(finder.proof_of(claim))
        except (NotLinear, TooLong) as reason:
            not_explained[claim.title] = f"{reason}; try the proof for Coq, {_for_coq()}"
        except NotExported as reason:
            not_explained[claim.title] = str(reason)

    formulas = finder.rule.formulas if proofs else {}
    documents = []
    for style in (Words(formulas, list(audit.protocol.ranges)), Latex(formulas, list(audit.protocol.ranges))):
        writer = _Writer(style, finder.sums)
        documents.append(style.document(list(writer.blocks(audit, proofs, not_explained))))
    text, latex = documents
    return Explanation(text, latex, tuple(proof.claim.title for proof in proofs), not_explained)


def _for_coq() -> str:
    return f"with {option('output', 'proof.v', flag='-o')}" if is_command_line() else "from coq_proof"


class _Sum(NamedTuple):
    """The facts that close a case, with their weights, and what they add up to."""

    weighted: list[tuple[int, Fact]]
    total: Comparison


class _ClaimProof(NamedTuple):
    """The arguments that a reader needs for one claim.

    Attributes:
        claim: What is proved.
        lemmas: Those on the sum of a group's shares, which the others use.
        arguments: One for each failure, but for those that differ from an earlier one only in order.
        why_one_order: The sentence that says why those were left out. It is empty if there are none.
    """

    claim: Claim
    lemmas: list[Argument]
    arguments: list[Argument]
    why_one_order: str


class _Finder:
    """Finds linear arguments, and the weights of their sums."""

    def __init__(self, audit: Audit, deadline: Deadline) -> None:
        self.audit, self.deadline = audit, deadline
        self.sums: dict[Contradiction, _Sum] = {}
        self._finders: dict[tuple[Interval, ...], ProofFinder] = {}

    @cached_property
    def rule(self) -> Rule:
        """The protocol's formulas."""
        return Rule(self.audit, self.deadline)

    @cached_property
    def _is_symmetric(self) -> bool:
        asked = self.audit
        found = auditing.audit(
            asked.protocol,
            "symmetric",
            capacity=asked.capacity,
            domain=asked.domain,
            examples=0,
            timeout=self.deadline.left,
        )
        return bool(found)

    def proof_of(self, claim: Claim) -> _ClaimProof:
        """Its arguments.

        Raises:
            NotExported: It has no linear proof that is short enough to read.
        """
        if claim.ranges not in self._finders:
            rule = self.rule
            finder = ProofFinder(rule.formulas, rule.domain, claim.ranges, self.deadline, may_multiply=False)
            self._finders[claim.ranges] = finder
        parts = claim.statement.parts
        failures = dict.fromkeys(failure for part in parts for failure in part.failures(self.audit.capacity))
        first_of_kind: dict[Hashable, Argument] = {}
        arguments, why_one_order = [], ""
        for failure in failures:
            first = first_of_kind.get(failure.kind)
            if first is not None and _ignores_order(first):
                why_one_order = why_one_order or _NO_STEP_USES_ORDER
                continue
            if first is not None and self._is_symmetric:
                why_one_order = _SYMMETRIC
                continue
            (argument,) = self._finders[claim.ranges].arguments([failure], _MOST_WORK)
            first_of_kind.setdefault(failure.kind, argument)
            arguments.append(argument)
            self._weigh([*_lemmas_of(arguments), *arguments])
        return _ClaimProof(claim, _lemmas_of(arguments), arguments, why_one_order)

    def _weigh(self, arguments: Sequence[Argument]) -> None:
        closings = [one for argument in arguments for one in contradictions(argument.proof)]
        if len(closings) > MOST_SUMS:
            raise TooLong(f"its proof is too long to read, with over {MOST_SUMS} sums")
        for closing in closings:
            if closing not in self.sums:
                weights = multipliers(closing, self.deadline)
                weighted = [
                    (weight, fact) for weight, fact in zip(weights, closing.facts, strict=True) if weight
                ]
                self.sums[closing] = _Sum(weighted, absurd_sum(closing.facts, weights))


def _ignores_order(argument: Argument) -> bool:
    """A proof that never looks at the rule's formulas serves for the members in any order."""
    return isinstance(argument.proof, Contradiction)


def _lemmas_of(arguments: Sequence[Argument]) -> list[Argument]:
    lemmas = []
    for argument in arguments:
        for closing in contradictions(argument.proof):
            for fact in closing.facts:
                if isinstance(fact.source, ByLemma) and fact.source.lemma.argument is not None:
                    lemmas.append(fact.source.lemma.argument)
    return sorted(dict.fromkeys(lemmas), key=lambda lemma: len(lemma.failure.groups[0]))


class _Writer:
    """Puts the arguments into sentences, in one style."""

    def __init__(self, style: Words, sums: Mapping[Contradiction, _Sum]) -> None:
        self.style, self.sums = style, sums

    def blocks(
        self, audit: Audit, proofs: Sequence[_ClaimProof], missing: Mapping[str, str]
    ) -> Iterator[str]:
        """Headings, paragraphs and sums."""
        style = self.style
        if proofs:
            cost_of_pair, her_share = (
                style.formula(style.term(one)) for one in (cost((0, 1)), share(0, (0, 1)))
            )
            yield style.paragraph(
                f"These proofs are for {style.text(audit.protocol.name)}, with {style.text(audit.setting)}, and any "
                f"number of travellers. The group {style.group((0, 1))} costs {cost_of_pair}, and traveller 1 pays "
                f"{her_share} in it. Each group lists its members in the order in which the rule sees them."
            )
        for proof in proofs:
            yield from self._proof(proof)
        for sentence in by_reason("Not explained", missing):
            yield style.paragraph(style.text(sentence))
        if not proofs and not missing:
            yield style.paragraph("The audit proved nothing, so there is no proof to explain.")

    def _proof(self, proof: _ClaimProof) -> Iterator[str]:
        style, statement = self.style, proof.claim.statement
        yield style.heading(style.text(f"{proof.claim.title}: {statement.meaning}"))
        for lemma in proof.lemmas:
            ((supposed, _),) = lemma.failure.suppositions
            claim = style.formula(style.comparison(supposed.opposite()))
            opening = f"First, {claim} in every group {style.group(lemma.failure.groups[0])}. Suppose not."
            yield from self._cases(opening, lemma.proof)
        yield style.paragraph(self._plan(proof))
        for number, argument in enumerate(proof.arguments, 1):
            yield from self._cases(f"Case {number}. {self._failure(argument.failure)}", argument.proof)

    def _plan(self, proof: _ClaimProof) -> str:
        sentences = ["Suppose that this fails in some group. These are the ways in which it could."]
        notions = [part.notion for part in proof.claim.statement.parts if isinstance(part, OfOptima)]
        if notions:
            moves = "; or ".join(_WHY_NOT_STABLE[notion] for notion in notions)
            sentences = [
                f"Suppose that this is false for some optimum. Then {moves}.",
                "A traveller gains if she pays less, and agrees if she pays no more.",
                "Only the groups that the movers leave matter, and no regrouping of their members is cheaper.",
            ]
        if not proof.arguments:
            sentences.append("At this capacity there is no such case.")
        elif proof.why_one_order:
            sentences.append(proof.why_one_order)
        return " ".join(sentences)

    def _failure(self, failure: Failure) -> str:
        if failure.shape is not None:
            return self._move(failure.shape)
        supposed = self._all_of([comparison for comparison, _ in failure.suppositions])
        return f"In the group {self.style.group(failure.groups[0])}, {supposed}."

    def _move(self, shape: Shape) -> str:
        opening = f"The optimum has {_joined([self.style.group(host) for host in shape.hosts])}, and"
        gainers = _joined([str(i + 1) for i in shape.gainers])
        if len(shape.formed) == 1:
            return f"{opening} {gainers} gains by riding alone."
        formed = self.style.group(shape.formed)
        if shape.gainers == shape.formed:
            return f"{opening} {gainers} gain by forming {formed}."
        return f"{opening} {gainers} gains in {formed}, to which the rest of that group agree."

    def _all_of(self, comparisons: Sequence[Comparison]) -> str:
        return _joined([self.style.formula(self.style.comparison(one)) for one in comparisons])

    def _cases(self, opening: str, proof: Proof) -> Iterator[str]:
        """The opening, and each sum with the conditions that lead to it."""
        for number, (conditions, closing) in enumerate(_ways_through(proof)):
            sentences = [opening] if number == 0 else []
            if conditions:
                sentences.append(f"If {self._all_of(conditions)}:")
            yield self.style.paragraph(" ".join(sentences))
            weighted, total = self.sums[closing]
            yield self.style.sum([self._line(weight, fact) for weight, fact in weighted], total)

    def _line(self, weight: int, fact: Fact) -> Line:
        comparison = fact.comparison
        if weight < 0:  # an equation, used the other way round
            comparison = Comparison(comparison.right, "==", comparison.left)
        return Line(abs(weight), comparison, _reason(fact))


def _ways_through(proof: Proof) -> Iterator[tuple[tuple[Comparison, ...], Contradiction]]:
    if not isinstance(proof, ByCases):
        yield (), proof
        return
    for case, branch in zip(proof.split.cases, proof.proofs, strict=True):
        for conditions, closing in _ways_through(branch):
            yield (*case.conditions, *conditions), closing


def _reason(fact: Fact) -> str:
    source = fact.source
    if isinstance(source, Supposed):
        return source.why.format(source.member + 1)
    if isinstance(source, Case):
        return "in this case" if fact.comparison in source.conditions else "the rule"
    if isinstance(source, ByLemma):
        return source.lemma.ground.value
    if isinstance(source, Regrouping):
        return "the optimum is cheapest"
    assert isinstance(source, InRange)  # a linear proof has no products
    return "its range"


def _joined(parts: Sequence[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
