"""The rule as a reader sees it at the top of the file, and the examples that tie it to the user's function."""

from __future__ import annotations

import inspect
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ctgtheory.protocols import Protocol
from ctgtheory.usercode.source import function_behind

from ..coq.excerpts import library_names
from .coq_syntax import (
    MEMBERS,
    WIDTH,
    CoqNotation,
    comment,
    coq_list,
    coq_number,
    coq_table,
    fresh_name,
    place_patterns,
)
from .formulas import Formula, Leaf, Node, Test, nodes_under
from .rule import Rule, Values, apply
from .terms import Atom, Kind, Operation, Term, first_labels

_MOST_EXAMPLES = 3  # for each size of group
_SHORT_ENOUGH_TO_REPEAT = 24  # letters


def parameter_names(protocol: Protocol) -> list[str]:
    """What the file calls the parameters that have a range."""
    names: list[str] = []
    for name in protocol.ranges:
        # A parameter is in scope in the theorems too, so it must not hide any of their words.
        taken = {*names, *library_names(), "g", "rule", "cost", "map"}
        names.append(fresh_name(name, taken, "parameter"))
    return names


def rule_text(rule: Rule, protocol: Protocol) -> str:
    """The definition of `rule`, under a comment with the function's own text."""
    parameters = parameter_names(protocol)
    binders = "".join(f"({name} : Q) " for name in parameters)
    lines = [f"Definition rule {binders}(c : group -> Q) : shares := by_seats (fun G =>", "  match G with"]
    for size, formula in rule.formulas.items():
        lines.append(f"  | {coq_list(MEMBERS[:size])} =>")
        lines += _indented(_Printer(formula, parameters, {}).node(formula.root), 6)
    lines += ["  | _ => []", "  end)."]

    notes = [
        "[c G] is the cost of the group [G], and each list gives the members' shares in their order. "
        f"The formulas are for groups of up to {len(rule.formulas)}, and for {rule.domain.text}: "
        "a test that has only one outcome on such costs is left out."
    ]
    if parameters:
        notes.append(
            f"The arguments before [c] are the function's parameters, in this order: {', '.join(protocol.ranges)}. "
            "The formulas are for values within the ranges that were audited."
        )
    nodes = [node for formula in rule.formulas.values() for node in nodes_under(formula.root)]
    if any(isinstance(node, Leaf) and not node.terms for node in nodes):
        notes.append("An empty list stands where the function divides by zero, or where no such costs lead.")
    source = _source_of(protocol)
    if source:
        notes += ["They were printed from this function:", ""]
    return "\n".join([comment(*notes, code=source), *lines])


def _source_of(protocol: Protocol) -> str:
    function = function_behind(protocol.function)
    try:
        return textwrap.dedent(inspect.getsource(function)) if function else ""
    except OSError:  # it was typed at a prompt
        return ""


def _indented(lines: Iterable[str], spaces: int) -> list[str]:
    return [" " * spaces + line for line in lines]


class _Printer(CoqNotation):
    """Prints one node of a formula. `bound` has the terms to which a `let` around the node has given a name."""

    def __init__(self, formula: Formula, parameters: Sequence[str], bound: dict[Term, str]) -> None:
        self.formula, self.parameters, self.bound = formula, parameters, bound

    def term(self, term: Term, place: int = CoqNotation.SUM) -> str:
        """Its name, if it has one."""
        return self.bound.get(term) or super().term(term, place)

    def atom(self, atom: Atom, place: int) -> str:
        """A step is written out."""
        if atom.kind is Kind.PARAMETER:
            return self.parameters[atom.number]
        if atom.kind is Kind.STEP:
            return self.step(self.formula.steps[atom.number], place)
        return self.applied("c", [coq_list(MEMBERS[i] for i in atom.group)], place)

    def node(self, node: Node) -> list[str]:
        """Its lines, beginning with a `let` for each term that is worth a name."""
        lines = []
        for term, uses in self._first_needed_at(node).items():
            if self._deserves_a_name(term, uses, node):
                lines.append(self._bind(term))
        if isinstance(node, Leaf):
            return lines + self._shares(node)
        children = []
        for child in node.children:
            printer = _Printer(self.formula, self.parameters, dict(self.bound))
            children.append(_indented(printer.node(child), 2))
        if isinstance(node, Test):
            return [*lines, f"if {self.question(node)} then", *children[0], "else", *children[1]]
        lines.append(f"match {self.question(node)} with")
        for pattern, child_lines in zip(place_patterns(len(children)), children, strict=True):
            lines += [f"| {pattern} =>", *child_lines]
        return [*lines, "end"]

    def _shares(self, leaf: Leaf) -> list[str]:
        shares = [self.term(term) for term in leaf.terms]
        if len(coq_list(shares)) < WIDTH / 2:
            return [coq_list(shares)]
        return ("[" + ";\n ".join(shares) + "]").splitlines()

    def _parts(self, term: Term) -> Sequence[Term]:
        if isinstance(term, Operation):
            return term.left, term.right
        if isinstance(term, Atom) and term.kind is Kind.STEP:
            return self.formula.steps[term.number].operands
        return ()

    def _uses(self, terms: Iterable[Term]) -> Counter[Term]:
        """For each compound term without a name yet, in how many places it stands. Parts come before wholes."""
        uses: Counter[Term] = Counter()

        def visit(term: Term) -> None:
            if term in self.bound or not self._parts(term):
                return
            if term not in uses:
                for part in self._parts(term):
                    visit(part)
            uses[term] += 1

        for term in terms:
            visit(term)
        return uses

    def _uses_under(self, node: Node) -> Counter[Term]:
        return self._uses(term for below in nodes_under(node) for term in below.terms)

    def _first_needed_at(self, node: Node) -> dict[Term, int]:
        """The terms that the node itself uses, or several of its children, with how often each is used."""
        own = self._uses(node.terms)
        in_children = Counter(term for child in node.children for term in self._uses_under(child))
        everywhere = self._uses_under(node)
        return {term: uses for term, uses in everywhere.items() if term in own or in_children[term] > 1}

    def _deserves_a_name(self, term: Term, uses: int, node: Node) -> bool:
        is_repeated = uses > 1
        if term in self.formula.names:
            is_a_share = isinstance(node, Leaf) and term in node.terms
            return is_repeated or not is_a_share
        return is_repeated and len(self.term(term)) > _SHORT_ENOUGH_TO_REPEAT

    def _bind(self, term: Term) -> str:
        wish = ""
        if term in self.formula.names:
            wish, member = self.formula.names[term]
            if member is not None and 0 <= member < self.formula.size:
                wish += f"_{MEMBERS[member]}"
        name = fresh_name(wish, [*self.parameters, *self.bound.values()], "x")
        line = f"let {name} := {self.term(term)} in"
        self.bound[term] = name
        return line


def examples_text(rule: Rule) -> str:
    """For each size of shared ride, a few examples that reach different leaves of its formula."""
    chosen: list[Values] = []
    for size, formula in rule.formulas.items():
        by_leaf: dict[Leaf, Values] = {}
        games = [values for values in rule.examples if values.travellers == size]
        for values in sorted(games, key=_ties):
            leaf, _ = apply(formula, values, first_labels(size))
            by_leaf.setdefault(leaf, values)
        chosen += list(by_leaf.values())[:_MOST_EXAMPLES]
    examples = [_example(number, values) for number, values in enumerate(chosen, 1)]
    return "\n\n".join(
        [comment("The shares on the right came from calls of the function itself."), *examples]
    )


def _ties(values: Values) -> int:
    """An example with many equal numbers shows little."""
    numbers: list[Fraction] = [*values.costs.values(), *values.shares[first_labels(values.travellers)]]
    return len(numbers) - len(set(numbers)) + sum(value in (0, 1) for value in values.parameters)


def _example(number: int, values: Values) -> str:
    group = first_labels(values.travellers)
    costs = coq_table(((part, coq_number(cost)) for part, cost in values.costs.items()), " " * 19)
    rule = " ".join(["rule", *map(coq_number, values.parameters), "c"])
    shares = coq_list(map(coq_number, values.shares[group]))
    return (
        f"Example example_{number} :\n"
        f"  let c := look_up {costs} 0 in\n"
        f"  let G := {coq_list(group)}%nat in\n"
        f"  map Qred (map ({rule} G) G) = {shares}.\n"
        "Proof. vm_compute. reflexivity. Qed."
    )
