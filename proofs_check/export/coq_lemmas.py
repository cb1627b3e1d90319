"""The lemmas about one feasible group that Coq's proofs apply: the domain's conditions, and the rule's cases."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction

from . import premises
from .arguments import Case, Ground, GroupLemma
from .coq_syntax import CoqNotation, coq_list, place_patterns
from .formulas import FirstLeast, Formula, Leaf, Node, Test, nodes_under
from .terms import Atom, Kind, Labels, Operation, Term, first_labels, subgroups

_WHEN = {"<": "when_below", "<=": "when_at_most", "==": "when_equal"}
_CASES = {"least": "least_cases", "greatest": "greatest_cases", "floor": "floor_cases", "/": "quotient_cases"}


def member(label: int) -> str:
    """The variable for a traveller."""
    return f"i{label + 1}"


def members(group: Labels) -> str:
    """Their variables, as a function's arguments."""
    return " ".join(map(member, group))


def listed(group: Labels) -> str:
    """The group, as a list of variables."""
    return coq_list(map(member, group))


def is_feasible(group: Labels) -> str:
    """The proposition that it is."""
    return f"In {listed(group)} (groups g)"


class ProofNotation(CoqNotation):
    """Terms inside a proof, where `c` and `p` are the game's costs and shares, and each step has a definition."""

    def atom(self, atom: Atom, place: int) -> str:
        """As `lra` is to see it: as one unknown."""
        if atom.kind is Kind.PARAMETER:
            return f"v{atom.number + 1}"
        if atom.kind is Kind.COST:
            return self.applied("c", [listed(atom.group)], place)
        if atom.kind is Kind.SHARE:
            return self.applied("p", [listed(atom.group), member(atom.number)], place)
        return self.applied(f"step_{len(atom.group)}_{atom.number}", [members(atom.group)], place)

    def term(self, term: Term, place: int = CoqNotation.SUM) -> str:
        """`lra` cannot divide. Coq sees by computing that `x / 3` is `x * (1 # 3)`."""
        if isinstance(term, Operation) and term.symbol == "/" and isinstance(term.right, Fraction):
            term = Operation("*", term.left, 1 / term.right)
        return super().term(term, place)


NOTATION = ProofNotation()


class Lemmas:
    """Writes each lemma when a proof first asks for its name, and so after those that it uses.

    Attributes:
        texts: The definitions and lemmas so far, in order.
    """

    def __init__(self, formulas: Mapping[int, Formula]) -> None:
        self.formulas = formulas
        self.texts: list[str] = []
        self.names: dict[Hashable, str] = {}
        self._node_names: dict[Node, str] = {}
        for formula in formulas.values():
            self._define(formula)

    def add(self, key: Hashable, stem: str, statement: str, script: str) -> str:
        """Write a lemma, and give the name that it gets."""
        self.names[key] = name = f"{stem}_{len(self.names) + 1}"
        self.texts.append(f"Lemma {name} {statement}.\nProof.\n{script}\nQed.")
        return name

    def _add_for_group(self, key: Hashable, stem: str, size: int, statement: str, script: str) -> str:
        group = first_labels(size)
        binders = f"{{{members(group)} : nat}} (F : {is_feasible(group)})"
        return self.add(key, stem, f"{binders} :\n  {statement}", f"  {script}")

    # The rule again, with a name for each of its parts, so that no lemma has to repeat a large one

    def _define(self, formula: Formula) -> None:
        size, group = formula.size, first_labels(formula.size)
        binders = f"({members(group)} : nat)"
        for number, step in enumerate(formula.steps):
            self.texts.append(f"Definition step_{size}_{number} {binders} : Q := {NOTATION.step(step)}.")
        for number, node in enumerate(nodes_under(formula.root)):
            self._node_names[node] = name = f"node_{size}_{number}"
            self.texts.append(f"Definition {name} {binders} : list Q := {self._body(node, group)}.")

        self.texts.append(f"Definition paid_{size} {binders} : list Q := {self._node(formula.root, group)}.")

        root = f"paid_{size} {members(group)}"
        shares = [f"p {listed(group)} {member(i)} == nth {i} paid 0" for i in group]
        script = (
            "intros paid <-.\n"
            f"  change (p {listed(group)}) with (fun i => nth (seat {listed(group)} i) ({root}) 0).\n"
            "  cbv beta. compare_members (members_differ g _ WellFormed F). repeat apply conj; apply Qeq_refl."
        )
        statement = f"forall paid, {root} = paid -> " + " /\\ ".join(shares)
        self._add_for_group(("shares", size), "shares", size, statement, script)

    def _body(self, node: Node, group: Labels) -> str:
        if isinstance(node, Leaf):
            return coq_list(NOTATION.term(term) for term in node.terms)
        children = [self._node(child, group) for child in node.children]
        if isinstance(node, Test):
            return f"if {NOTATION.question(node)} then {children[0]} else {children[1]}"
        arms = zip(place_patterns(len(children)), children, strict=True)
        return f"match {NOTATION.question(node)} with {' '.join(f'| {place} => {child}' for place, child in arms)} end"

    def _node(self, node: Node, group: Labels) -> str:
        return f"{self._node_names[node]} {members(group)}"

    def _reaches(self, node: Node, group: Labels) -> str:
        """The proposition that this node gives the group's shares."""
        return f"paid_{len(group)} {members(group)} = {self._node(node, group)}"

    def at_root(self, group: Labels) -> str:
        """The proof that the root gives the group's shares."""
        return f"(eq_refl (paid_{len(group)} {members(group)}))"

    # Cases

    def for_cases(self, size: int, part: Node | int) -> str:
        """The lemma that lists the cases of a step or a node. That for a node needs the node to be reached."""
        if (size, part) not in self.names:
            if isinstance(part, int):
                self._add_step(self.formulas[size], part)
            else:
                self._add_node(size, part)
        return self.names[size, part]

    def _cases(self, cases: tuple[Case, ...], group: Labels) -> str:
        alternatives = []
        for case in cases:
            conjuncts = [NOTATION.comparison(fact.comparison) for fact in case.facts]
            if case.node is not None:
                conjuncts.append(self._reaches(case.node, group))
            alternatives.append("(" + " /\\ ".join(conjuncts) + ")")
        return " \\/\n  ".join(alternatives)

    def _add_step(self, formula: Formula, number: int) -> None:
        size, group = formula.size, first_labels(formula.size)
        split = premises.split_at_step(formula, number, group)
        function = formula.steps[number].function
        finish = _CASES.get(function) or f"({_WHEN[function]} (Qeq _)), Qeq_refl"
        script = f"unfold step_{size}_{number}. apply {finish}."
        self._add_for_group((size, number), "cases", size, self._cases(split.cases, group), script)

    def _add_node(self, size: int, node: Node) -> None:
        group = first_labels(size)
        cases = self._cases(premises.split_at_node(node, group).cases, group)
        if isinstance(node, Test):
            sides = [NOTATION.term(term, NOTATION.ARGUMENT) for term in node.terms]
            children = [f"({self._node(child, group)})" for child in node.children]
            script = f"exact ({_WHEN[node.comparison.relation]} (eq _) {' '.join([*sides, *children])})."
        elif isinstance(node, FirstLeast):
            keys = coq_list(NOTATION.term(term) for term in node.terms)
            places = "[|" * len(node.terms) + "later" + "]" * len(node.terms)
            script = (
                f"intros ->. unfold {self._node_names[node]}.\n"
                f"  generalize (first_least {keys} ltac:(discriminate)). cbv zeta.\n"
                f"  destruct (place_of_least _) as {places}; cbn [each fold_right firstn skipn nth length];\n"
                "    [tauto..|intros [Short _]; lia]."
            )
        else:
            script = f"exact ({self.names['shares', size]} F ({self._node(node, group)}))."
        self._add_for_group(
            (size, node), "cases", size, f"{self._reaches(node, group)} ->\n  {cases}", script
        )

    # Facts

    def for_subgroup(self, group: Labels, part: Labels) -> str:
        """The lemma that this part of a feasible group is feasible."""
        size, seats = len(group), tuple(group.index(i) for i in part)
        if ("part", size, seats) not in self.names:
            script = f"exact (feasible_subgroup g WellFormed _ _ F {_among_subgroups(size, seats)})."
            self._add_for_group(("part", size, seats), "part", size, is_feasible(seats), script)
        return self.names["part", size, seats]

    def for_fact(self, lemma: GroupLemma, script: str = "") -> str:
        """The lemma that states this fact. One that is proved by an argument must come with its script."""
        if lemma not in self.names:
            statement = NOTATION.comparison(lemma.comparison)
            self._add_for_group(lemma, "fact", lemma.size, statement, script or self._script(lemma))
        return self.names[lemma]

    def _script(self, lemma: GroupLemma) -> str:
        size, ground = lemma.size, lemma.ground
        if ground is Ground.POSITIVE:
            return "exact (Positive _ F)."
        if ground is Ground.NON_NEGATIVE:
            return "exact (NonNegative _ F)."
        if ground is Ground.MONOTONE:
            return f"exact (Monotone _ F _ {_among_subgroups(size, lemma.about)})."
        if ground is Ground.BOUND:
            number, side = lemma.about
            function = self.formulas[size].steps[number].function
            operands = " ".join(
                NOTATION.term(one, NOTATION.ARGUMENT) for one in self.formulas[size].steps[number].operands
            )
            return f"exact (proj{side + 1} ({function}_bounds {operands}))."
        work_out = "compare_members (members_differ g _ WellFormed F)."
        finish = "pose proof (empty_costs_nothing g WellFormed). lra."
        if ground is Ground.SUBADDITIVE:
            return (
                f"generalize (Subadditive _ F _ {_among_subgroups(size, lemma.about)}). {work_out} {finish}"
            )
        group = listed(first_labels(size))
        first, second = (f"_ (at_place {group} {i} {member(i)} eq_refl)" for i in lemma.about)
        return (
            f"generalize (Submodular _ F {first} {second}). {work_out}\n"
            f"  intros Bound. specialize (Bound ltac:(assumption)). {finish}"
        )


def _among_subgroups(size: int, part: Labels) -> str:
    group = first_labels(size)
    return f"(at_place (subgroups {listed(group)}) {subgroups(group).index(part)} {listed(part)} eq_refl)"
