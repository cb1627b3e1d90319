"""Arguments as Coq's scripts, and the proof of a whole statement from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count

from ctgtheory.games.domains import Domain

from ..lab.results import Interval
from .arguments import (
    Argument,
    ByLemma,
    Case,
    Contradiction,
    Fact,
    InRange,
    Product,
    Proof,
    Regrouping,
    SignOf,
    Split,
    Supposed,
)
from .claims import Statement
from .coq_lemmas import NOTATION, Lemmas, is_feasible, listed, member, members
from .coq_syntax import coq_groups, coq_list, domain_premises
from .failures import OfGroups, OfOptima
from .formulas import Formula
from .search import range_conditions
from .terms import Comparison, Labels, added, cost, first_labels


class Section:
    """The proofs about one game `g` of the domain, with the rule's parameters in these ranges."""

    def __init__(self, formulas: Mapping[int, Formula], domain: Domain, ranges: Sequence[Interval]) -> None:
        self.lemmas, self.capacity = Lemmas(formulas), len(formulas)
        self.domain, self.ranges = domain, ranges

    def text(self, name: str) -> str:
        """A module with all that was proved so far."""
        parameters = [f"v{number + 1}" for number in range(len(self.ranges))]
        context = [f"Variable {parameter} : Q." for parameter in parameters]
        for number, allowed in enumerate(self.ranges):
            low, high = map(NOTATION.comparison, range_conditions(allowed, number))
            context.append(f"Hypothesis Range{number + 1} : {low} /\\ {high}.")
        context.append("Variable g : game.")
        premises = {"WellFormed": "well_formed g", "Capacity": f"capacity_at_most {self.capacity} g"}
        for label, premise in (premises | domain_premises(self.domain)).items():
            context.append(f"Hypothesis {label} : {premise}.")
        context += ["Notation c := (cost g).", f"Notation p := ({' '.join(['rule', *parameters])} (cost g))."]
        opening = "\n".join([f"Module {name}.", "Section Game.", *context])
        return "\n\n".join([opening, *self.lemmas.texts, f"End Game.\nEnd {name}."])

    def prove(self, name: str, statement: Statement, arguments: Sequence[Sequence[Argument]]) -> None:
        """Write the lemma of this name, from the arguments for each part of the statement.

        Outside the section it takes every premise, needed or not, so it says just what the theorem does.
        """
        claim, script = statement.coq.format(p="p"), []
        if statement.is_about_optima:
            claim, script = f"forall M, optimum g M -> {claim}", ["intros M Optimum."]
        for part, of_part in zip(statement.parts, arguments, strict=True):
            if isinstance(part, OfOptima):
                steps = [f"exact ({self._of_optima(part, of_part)} M Optimum)."]
            else:
                steps = self._of_groups(part, of_part)
            is_last = part is statement.parts[-1]
            script += steps if is_last else ["apply conj.", *_in_braces(steps)]
        self.lemmas.texts.append(f"Lemma {name} : {claim}.\nProof using All.\n{_indented(script)}\nQed.")

    def _of_optima(self, part: OfOptima, arguments: Sequence[Argument]) -> str:
        """The lemma that every optimum meets the notion, by the library's theorem on shapes."""
        if part not in self.lemmas.names:
            treated = ";\n   ".join(map(self._treated, arguments))
            name, notion = f"treated_for_{part.notion}", part.notion.lower()
            self.lemmas.texts.append(f"Definition {name} : list (treated g p) :=\n  [{treated}].")
            script = [
                f"apply (shapes_suffice g p {notion} {self.capacity} WellFormed Capacity).",
                f"apply (all_shapes g p {notion} {self.capacity} {name}). vm_compute. reflexivity.",
            ]
            statement = f": forall M, optimum g M -> meets g p {notion} M"
            self.lemmas.add(part, f"every_optimum_is_{part.notion}", statement, _indented(script))
        return self.lemmas.names[part]

    def _treated(self, argument: Argument) -> str:
        shape = argument.failure.shape
        assert shape is not None
        labels = f"{coq_groups(shape.hosts)} {coq_list(shape.formed)}%nat {coq_list(shape.gainers)}%nat"
        travellers = " ".join(f"(who {i}%nat)" for i in _everyone(argument))
        return (
            f"Build_treated g p (Build_shape {labels}) (fun who => @{self.lemma_for(argument)} {travellers})"
        )

    def _of_groups(self, part: OfGroups, arguments: Sequence[Argument]) -> list[str]:
        """Take each size of group in turn, and each inequality that the statement has for that size."""
        too_many = first_labels(self.capacity + 1)
        sizes = "".join(f"[|{member(i)} " for i in too_many) + "others" + "]" * len(too_many)
        script = [
            f"intros G F. {part.first_step}".strip(),
            "pose proof (feasible_nonempty g WellFormed G F) as Somebody. pose proof (Capacity G F) as Short.",
            f"destruct G as {sizes}.",
            "- now destruct Somebody.",
        ]
        for size in range(1, self.capacity + 1):
            of_size = [argument for argument in arguments if len(argument.failure.groups[0]) == size]
            attempts = [f"generalize ({self.lemma_for(argument)} F); add_them_up" for argument in of_size]
            script.append(f"- for_each_item; solve [{' | '.join(attempts) or 'idtac'}].")
        return [*script, "- cbn [length] in Short. lia."]

    def lemma_for(self, argument: Argument) -> str:
        """The lemma that derives `False` from the failure. For a shape, its premises are those of `ruled_out`."""
        if argument not in self.lemmas.names:
            failure = argument.failure
            binders = [f"(F{n} : {is_feasible(group)})" for n, group in enumerate(failure.groups)]
            if failure.shape is not None:
                binders.append(f"(Optimal : cheapest g {coq_list(map(listed, failure.shape.hosts))})")
            for number, (supposed, _) in enumerate(failure.suppositions):
                binders.append(f"(S{number} : {NOTATION.comparison(supposed)})")
            statement = "\n  ".join([f"{{{members(_everyone(argument))} : nat}}", *binders]) + " : False"
            script = _Script(self, argument).lines(argument.proof)
            self.lemmas.add(argument, "impossible", statement, _indented(script))
        return self.lemmas.names[argument]


def _indented(lines: Sequence[str]) -> str:
    return "\n".join(f"  {line}" for line in lines)


def _in_braces(script: Sequence[str]) -> list[str]:
    """The script for the first goal alone."""
    lines = [f"{{ {script[0]}", *(f"  {line}" for line in script[1:])]
    lines[-1] += " }"
    return lines


def _everyone(argument: Argument) -> Labels:
    return tuple(sorted({i for group in argument.failure.groups for i in group}))


class _Script:
    """The script of one argument. It names the hypotheses that each case brings."""

    def __init__(self, section: Section, argument: Argument) -> None:
        self.section, self.lemmas, self.argument = section, section.lemmas, argument
        self.names: dict[Fact | Case, str] = {}
        self._numbers = count(1)

    def lines(self, proof: Proof) -> list[str]:
        """The tactics that close the current case."""
        if isinstance(proof, Contradiction):
            return [f"generalize {' '.join(map(self._evidence, proof.facts))}; add_them_up."]
        lines = [self._split(proof.split)]
        if len(proof.proofs) == 1:
            return lines + self.lines(proof.proofs[0])
        for branch in proof.proofs:
            lines += _in_braces(self.lines(branch))
        return lines

    def _split(self, split: Split) -> str:
        """The tactic that opens the cases."""
        *earlier, pattern = map(self._pattern, split.cases)
        for other in reversed(earlier):
            pattern = f"[{other}|{pattern}]"
        return f"pose proof ({self._cases(split)}) as {pattern}."

    def _cases(self, split: Split) -> str:
        """The proof that they cover all costs."""
        if isinstance(split.part, SignOf):
            return f"sign_cases ({NOTATION.term(split.part.term)})"
        lemma = f"{self.lemmas.for_cases(len(split.group), split.part)} {self._feasible(split.group)}"
        if isinstance(split.part, int):
            return lemma
        if split.after is None:
            return f"{lemma} {self.lemmas.at_root(split.group)}"
        return f"{lemma} {self.names[split.after]}"

    def _pattern(self, case: Case) -> str:
        """A name for each fact of the case, and one for the fact that its node is reached."""
        named: list[Fact | Case] = [*case.facts]
        if case.node is not None:
            named.append(case)
        for one in named:
            self.names[one] = f"H{next(self._numbers)}"
        pattern = " & ".join(self.names[one] for one in named)
        return f"({pattern})" if len(named) > 1 else pattern

    def _feasible(self, group: Labels) -> str:
        given = self.argument.failure.groups
        if group in given:
            return f"F{given.index(group)}"
        whole = next(whole for whole in given if set(group) <= set(whole))
        return f"({self.lemmas.for_subgroup(whole, group)} F{given.index(whole)})"

    def _evidence(self, fact: Fact) -> str:
        """A term whose type is the fact."""
        source = fact.source
        if isinstance(source, Supposed):
            return f"S{self.argument.failure.suppositions.index((fact.comparison, source))}"
        if isinstance(source, Case):
            return self.names[fact]
        if isinstance(source, InRange):
            return f"(proj{1 if source.is_lower_end else 2} Range{source.parameter + 1})"
        if isinstance(source, ByLemma):
            return self._by_lemma(source)
        if isinstance(source, Regrouping):
            return self._regrouping(source)
        return self._product(source)

    def _by_lemma(self, source: ByLemma) -> str:
        script = ""
        if source.lemma.argument is not None:
            script = f"apply Qnot_lt_le. exact ({self.section.lemma_for(source.lemma.argument)} F)."
        return f"({self.lemmas.for_fact(source.lemma, script)} {self._feasible(source.group)})"

    def _regrouping(self, source: Regrouping) -> str:
        shape = self.argument.failure.shape
        assert shape is not None
        feasible = "I"
        for group in reversed(source.rival):
            feasible = f"(conj {self._feasible(group)} {feasible})"
        everyone = listed(_everyone(self.argument))
        labels = f"{coq_groups(shape.hosts)} {coq_groups(source.rival)}"
        whole = Comparison(added(map(cost, shape.hosts)), "<=", added(map(cost, source.rival)))
        return f"(regroup g {everyone} {labels} Optimal eq_refl {feasible} : {NOTATION.comparison(whole)})"

    def _product(self, source: Product) -> str:
        if not isinstance(source.factor, Fact):
            return f"(equal_product {self._evidence(source.fact)} ({NOTATION.term(source.factor)}))"
        factors = source.fact, source.factor
        if all(factor.comparison.relation == "<" for factor in factors):
            return f"(strict_product {' '.join(map(self._evidence, factors))})"
        weak = []
        for factor in factors:
            is_strict = factor.comparison.relation == "<"
            weak.append(
                f"(Qlt_le_weak _ _ {self._evidence(factor)})" if is_strict else self._evidence(factor)
            )
        return f"(weak_product {' '.join(weak)})"
