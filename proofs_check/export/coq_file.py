"""An audit as one file for Coq: the rule, the statements, their proofs, and the theorems."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ctgtheory import __version__
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.function import one_snapshot

from ..coq import CoqReport
from ..coq.excerpts import PREAMBLE, Excerpts
from ..coq.single_file import check_text
from ..lab.results import Audit, Interval
from .claims import Claim, by_reason, claims_of
from .coq_proofs import Section
from .coq_rule import examples_text, parameter_names, rule_text
from .coq_syntax import comment, coq_groups, coq_list, coq_number, coq_table, domain_premises
from .formulas import NotExported, within_limits
from .rule import NoFormula, Rule, Values, domain_of, labels_of, values_in
from .search import ProofFinder

MOST_WORK = 20_000  # linear systems solved, for one part of a statement

# Unfolding arithmetic on unknowns never helps, and would make Coq slow to refuse a rule that was changed.
_KEEP_FOLDED = "Local Opaque Qplus Qminus Qmult Qopp Qle_bool Qeq_bool."


@dataclass(frozen=True)
class CoqProof:
    """The text of a file that plain `coqc` checks. It is true only if no result of the audit is left out.

    Attributes:
        text: The file.
        theorems: The names of its theorems, such as `proved_optimum_is_RUE`.
        not_exported: For each property that has no theorem, the reason.
    """

    text: str = field(repr=False)
    theorems: tuple[str, ...]
    not_exported: Mapping[str, str] = field(hash=False)

    def __bool__(self) -> bool:
        return not self.not_exported

    def __str__(self) -> str:
        return self.text

    def check(self, timeout: float | None = None) -> CoqReport:
        """Have Coq compile the text, and confirm that no theorem rests on an axiom.

        Args:
            timeout: Seconds after which to give up; by default 900.

        Returns:
            A report, which is true only if Coq accepted it. If Coq is not installed, the report says so.
        """
        return check_text(self.text, self.theorems, timeout)


@uses_z3
@one_snapshot()
def coq_proof(audit: Audit, *, timeout: float | None = None) -> CoqProof:
    """Write an audit's verdicts as Coq theorems, with their proofs. Coq itself is not needed for this.

    Args:
        audit: What `audit` returned. The theorems are about its capacity, domain and parameters.
        timeout: Seconds for finding the proofs. What is unfinished by then is not exported.

    Returns:
        The file's text, its theorems, and the reason for each result that is not among them.

    >>> from proofs_check import audit
    >>> coq_proof(audit("equal", ["budget-balanced", "optimum-is-TNE"], capacity=2, examples=0)).theorems
    ('proved_budget_balanced', 'refuted_optimum_is_TNE')
    """
    return _File(audit, Deadline(timeout)).written()


@dataclass(frozen=True)
class _Theorem:
    name: str
    meaning: str
    statement: str
    proof: str  # the name of the lemma that proves it


class _File:
    """Collects the theorems and their proofs, and then puts them in the order in which they are read."""

    def __init__(self, audit: Audit, deadline: Deadline) -> None:
        self.audit, self.deadline = audit, deadline
        self.claims, self.not_exported = claims_of(audit)
        self.rule: Rule | None = None
        self.theorems: list[_Theorem] = []
        self.refutations: list[str] = []
        self.sections: dict[tuple[Interval, ...], Section] = {}
        self.finders: dict[tuple[Interval, ...], ProofFinder] = {}

    def written(self) -> CoqProof:
        """The whole file."""
        obstacle = None
        try:
            with within_limits(self.deadline):
                self.rule = Rule(self.audit, self.deadline) if self.claims else None
        except NotExported as reason:
            obstacle = reason
        for claim in self.claims:
            try:
                with within_limits(self.deadline):
                    self._add(claim, obstacle)
            except NotExported as reason:
                self.not_exported[claim.title] = str(reason)
        return CoqProof(self._text(), tuple(theorem.name for theorem in self.theorems), self.not_exported)

    def _add(self, claim: Claim, obstacle: NotExported | None) -> None:
        if self.rule is not None:
            add = self._add_refutation if claim.is_refutation else self._add_proof
            self.theorems.append(add(claim, self.rule))
        elif isinstance(obstacle, NoFormula) and claim.is_refutation:
            theorem = self._counterexample_alone(claim)
            self.theorems.append(theorem)
            raise NotExported(f"{obstacle}. Only its counterexample is checked, as {theorem.name}")
        else:
            raise NotExported(str(obstacle))

    # Statements

    def _premises(self) -> list[str]:
        of_domain = domain_premises(domain_of(self.audit)).values()
        return ["well_formed g", f"capacity_at_most {self.audit.capacity} g", *of_domain]

    def _statement(self, claim: Claim) -> str:
        """That the property always holds."""
        parameters = parameter_names(self.audit.protocol)
        lines = []
        if parameters:
            ranges = [
                _range_text(name, allowed) for name, allowed in zip(parameters, claim.ranges, strict=True)
            ]
            lines.append(f"forall {' '.join(parameters)}, {' -> '.join(ranges)} ->")
        lines.append(f"forall g, {' -> '.join(self._premises())} ->")
        conclusion = claim.statement.coq.format(p=f"({' '.join(['rule', *parameters])} (cost g))")
        if claim.statement.is_about_optima:
            conclusion = f"forall M, optimum g M -> {conclusion}"
        return "\n  ".join([*lines, conclusion])

    # Proofs

    def _add_proof(self, claim: Claim, rule: Rule) -> _Theorem:
        ranges = claim.ranges
        if ranges not in self.finders:
            self.finders[ranges] = ProofFinder(
                rule.formulas, rule.domain, ranges, self.deadline, may_multiply=True
            )
        arguments = []
        for part in claim.statement.parts:
            arguments.append(self.finders[ranges].arguments(part.failures(self.audit.capacity), MOST_WORK))
        if ranges not in self.sections:
            self.sections[ranges] = Section(rule.formulas, rule.domain, ranges)
        name, meaning = _name("proved", claim), claim.statement.meaning
        if claim.interval:
            name += f"_in_range_{claim.interval}"
            meaning = f"For {ranges[0]}: {meaning}"
        self.sections[ranges].prove(name, claim.statement, arguments)
        module = _module_name(list(self.sections).index(ranges))
        return _Theorem(name, meaning, self._statement(claim), f"{module}.{name}")

    def _add_refutation(self, claim: Claim, rule: Rule) -> _Theorem:
        values, matching = self._counterexample(claim)
        rule.require_agreement(values)
        name, statement = _name("refuted", claim), f"~ ({self._statement(claim)})"
        parameters = [coq_number(value) for value in values.parameters]
        conclusion = claim.statement.coq.format(p=f"({' '.join(['rule', *parameters])} (cost g))")
        instance = ["Always", *parameters, *["_"] * len(parameters), "g", *["_"] * len(self._premises())]
        script = [f"pose (g := {_game_text(values)})."]
        if matching:
            script += [f"pose (M := {matching}).", f"assert (Optimum : optimum g M) by ({_IS_OPTIMUM})."]
            instance += ["M", "Optimum"]
        script += [
            f"assert (Fails : ~ ({conclusion})) by compute_it.",
            f"intros Always. refine (Fails ({' '.join(instance)})); compute_it.",
        ]
        self._add_lemma(name, statement, script)
        return _Theorem(name, f"This is false: {claim.statement.meaning}", statement, name)

    def _counterexample_alone(self, claim: Claim) -> _Theorem:
        """For a rule without a formula: the property fails in this game, with the shares that the function gave."""
        values, matching = self._counterexample(claim)
        name = _name("counterexample_to", claim)
        rows = ((group, coq_list(map(coq_number, paid))) for group, paid in values.shares.items())
        lines = [f"let g := {_game_text(values)} in", f"let p := shares_of\n    {coq_table(rows, '    ')} in"]
        facts = self._premises()
        script = "repeat (apply conj; [compute_it|]). compute_it."
        if matching:
            lines.append(f"let M := {matching} in")
            facts.append("optimum g M")
            script = f"repeat (apply conj; [compute_it || ({_IS_OPTIMUM})|]). compute_it."
        facts.append(f"~ ({claim.statement.coq.format(p='p')})")
        statement = "\n  ".join([*lines, " /\\ ".join(facts)])
        self._add_lemma(name, statement, ["cbv zeta.", script])
        meaning = f"In one game, with the shares that the function gave there, this is false: {claim.statement.meaning}"
        return _Theorem(name, meaning, statement, name)

    def _counterexample(self, claim: Claim) -> tuple[Values, str]:
        """Its numbers; and its optimum, if the statement is about one."""
        found = claim.result.counterexample
        assert found is not None
        values = values_in(self.audit, found.game, found.settings, self.deadline)
        if values is None:
            raise NotExported("the function now divides by zero in the game that refuted it")
        if not claim.statement.is_about_optima:
            return values, ""
        return values, coq_groups(labels_of(found.game, group) for group in found.matching or ())

    def _add_lemma(self, name: str, statement: str, script: Sequence[str]) -> None:
        self.refutations.append("\n  ".join([f"Lemma {name} :", f"{statement}.\nProof.", *script]) + "\nQed.")

    # The order of the file

    def _text(self) -> str:
        if not self.theorems:
            return self._summary() + "\n"
        library = Excerpts()
        parts = [self._summary(), PREAMBLE]
        if self.rule is not None:
            rule, examples = rule_text(self.rule, self.audit.protocol), examples_text(self.rule)
            parts += [
                _heading("The rule"),
                library.needed_by(rule),
                rule,
                library.needed_by(examples),
                examples,
            ]

        claims = []
        for theorem in self.theorems:
            definition = f"Definition statement_of_{theorem.name} : Prop :=\n  {theorem.statement}."
            claims.append(f"{comment(theorem.meaning)}\n{definition}")
        statements = "\n\n".join(claims)
        parts += [_heading("The definitions that the theorems use"), library.needed_by(statements)]
        parts += [_heading("What is proved"), statements]

        sections = [
            section.text(_module_name(number)) for number, section in enumerate(self.sections.values())
        ]
        proofs = "\n\n".join([*self.refutations, _KEEP_FOLDED, *sections])
        parts += [
            _heading("The proofs"),
            comment("A reader may skip this module. Nothing in it can change what a name means outside it."),
            "Module Proofs.",
            library.needed_by(proofs),
            proofs,
            "End Proofs.",
            _heading("The theorems"),
        ]
        for theorem in self.theorems:
            proof = f"Proof. exact (Proofs.{theorem.proof} : statement_of_{theorem.name}). Qed."
            parts.append(f"Theorem {theorem.name} : {theorem.statement}.\n{proof}")
        parts.append("\n".join(f"Print Assumptions {theorem.name}." for theorem in self.theorems))
        return "\n\n".join(filter(None, parts)) + "\n"

    def _summary(self) -> str:
        lines = [f"The rule {self.audit.protocol.name}: {self.audit.setting}.", ""]
        if self.theorems:
            lines += [f"- {theorem.name}. {theorem.meaning}" for theorem in self.theorems]
            lines += [
                "",
                f"Written by ctg {__version__}. To check it, run coqc on this file. It needs only Coq's standard "
                "library, and prints 'Closed under the global context' for each theorem, which means that it uses "
                "no axioms. Costs and shares are rational numbers. To see what was checked, read up to the heading "
                "'The proofs', and then the theorems at the end.",
            ]
        else:
            lines.append("This file has no theorem.")
        if self.not_exported:
            lines += ["", *by_reason("Not exported", self.not_exported)]
        return comment(*lines)


_IS_OPTIMUM = "apply optimum_is_cheapest_listed; compute_it"


def _name(verdict: str, claim: Claim) -> str:
    return f"{verdict}_{re.sub('[^A-Za-z0-9]', '_', claim.result.property)}"


def _module_name(number: int) -> str:
    return f"Setting{number + 1}"


def _heading(text: str) -> str:
    return f"(** * {text} *)"


def _range_text(name: str, allowed: Interval) -> str:
    above = "<=" if allowed.has_low else "<"
    below = "<=" if allowed.has_high else "<"
    return f"{coq_number(allowed.low)} {above} {name} /\\ {name} {below} {coq_number(allowed.high)}"


def _game_text(values: Values) -> str:
    costs = ((group, coq_number(cost)) for group, cost in values.costs.items())
    return f"game_of {values.travellers}\n    {coq_table(costs, '    ')}"
