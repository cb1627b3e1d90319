"""The lemmas of paper_notes/np-completeness.md, each over every state of a gadget's neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from ctgtheory import RSIE, Game, Group, Matching, Roommates, shares, show_matching
from ctgtheory.games.groups import as_group
from ctgtheory.games.matchings import partitions, with_the_rest_alone
from ctgtheory.notions.check import deviations
from reductions import THREE_SAT_TO_RSIE, Formula, short_clauses
from reductions.cnf import SHORT_CLAUSES
from reductions.three_sat import CLAUSE_GADGET, CLAUSE_PAIRS, VARIABLE_GADGET, VARIABLE_PAIRS, gadget_lists

from ..cases import FORMULA_SIDES, FORMULAS, HARD_FORMULAS, tight_formulas
from ..checks import answers_differ, first, reduction_fault
from ..claim import Cases, Claim, Topic
from ..drawing import loose_formulas
from ..provers import by_enumeration

TOPIC = Topic(
    "Beyond the paper: RSIE is NP-complete even for pairs",
    "The paper leaves this open. A formula becomes a game of pairs, with a gadget, a small set of travellers, "
    "for each variable and each clause. One traveller stands for each literal.",
)


def claims() -> list[Claim]:
    """The reduction as a whole, and then its lemmas."""
    place, states = "paper_notes/np-completeness.md", "every state of the gadget and its neighbours"
    return [
        Claim(
            "3sat-RSIE",
            "A formula is satisfiable exactly when its game of pairs has an RSIE. Each solution maps to one "
            "of the other kind.",
            place,
            cases=Cases(
                loose_formulas(5, 8) | HARD_FORMULAS,
                partial(reduction_fault, THREE_SAT_TO_RSIE, 3),
                known=tight_formulas,
                kind=FORMULAS,
                part=0.15,
                false_variants={
                    "The last clause needs no gadget.": partial(
                        answers_differ, replace(THREE_SAT_TO_RSIE, instance=_game_without_last_clause)
                    )
                },
                sides=FORMULA_SIDES,
            ),
        ),
        Claim(
            "short-clauses",
            "A formula can be rewritten so that each clause has at most three literals and each literal "
            "occurs at most twice. It is then satisfiable exactly when it was before.",
            place,
            cases=Cases(
                loose_formulas(4, 7) | HARD_FORMULAS,
                lambda formula: _is_not_short(2, formula) or reduction_fault(SHORT_CLAUSES, 10, formula),
                known=tight_formulas,
                kind=FORMULAS,
                part=0.5,
                false_variants={
                    "Each literal then occurs at most once.": partial(_is_not_short, 1),
                    "The rewritten formula's last clause is not needed.": partial(
                        answers_differ, replace(SHORT_CLAUSES, instance=_without_last_clause)
                    ),
                },
                sides=FORMULA_SIDES,
            ),
        ),
        Claim(
            "clause-gadget-sound",
            "In an RSIE no literal rides with a clause's gadget, and some literal of each clause is paired.",
            place,
            proof=by_enumeration(states, clause_is_unsound),
        ),
        Claim(
            "clause-gadget-complete",
            "If a literal of a clause has her first choice, the clause's gadget can be paired off so that "
            "nobody in it moves.",
            place,
            proof=by_enumeration(states, clause_is_incomplete),
        ),
        Claim(
            "variable-gadget-sound",
            "In an RSIE the two literals of a variable do not both have their first choice.",
            place,
            proof=by_enumeration(states, variable_is_unsound),
        ),
        Claim(
            "variable-gadget-complete",
            "Either literal of a variable can have her first choice, so that nobody in its gadget moves.",
            place,
            proof=by_enumeration(states, variable_is_incomplete),
        ),
    ]


_US = ("u0", "u1", "u2")  # the travellers who stand for a clause's literals


class _Neighbourhood:
    """A gadget, with stand-ins for whomever its outermost travellers may be paired with elsewhere.

    Moves to pair with a stand-in belong to another gadget, so they do not count here.
    """

    def __init__(self, lists: Mapping[str, str], stand_ins: Mapping[str, Sequence[str]]) -> None:
        self.stand_ins = stand_ins
        outer = {other: [own] for own, others in stand_ins.items() for other in others}
        self.priced = shares(Roommates.of({i: own.split() for i, own in lists.items()} | outer).game())
        self.inner = [i for i in self.priced.game.travellers if i not in outer]

    def blocked_pairs(self, groups: Iterable[Group]) -> Iterator[Group]:
        found = deviations(self.priced, with_the_rest_alone(self.priced.game, groups), RSIE)
        return (move.target for move in found if set(move.target) <= set(self.inner))

    def unblocked(self) -> Iterator[dict[str, str]]:
        """The partners in each matching that no move within the gadget blocks."""
        groups = [group for group in self.priced.game.groups if set(group) <= set(self.inner)]
        for matching in partitions(self.inner, groups):
            pairs = [group for group in matching if len(group) == 2]
            if not any(
                map(set(self.stand_ins).isdisjoint, self.blocked_pairs(pairs))
            ):  # blocked in every state
                free = [i for i in self.stand_ins if (i,) in matching]
                for others in product(*([i, *self.stand_ins[i]] for i in free)):
                    state = pairs + [
                        as_group(pair) for pair in zip(free, others, strict=True) if len(set(pair)) == 2
                    ]
                    if not any(self.blocked_pairs(state)):
                        yield {a: b for pair in state for a, b in (pair, pair[::-1])}


def _clause(gadget: Mapping[str, str]) -> _Neighbourhood:
    """Each u may be solo, or with the gadget's a, or with somebody whom she likes more, or less."""
    lists = {**gadget, **{u: f"{u}.more a{u[1]} {u}.less" for u in _US}}
    return _Neighbourhood(lists, {u: [f"{u}.more", f"{u}.less"] for u in _US})


def _variable(gadget: Mapping[str, str]) -> _Neighbourhood:
    lists = {**gadget, **{u: f"{gadget[u]} {u}.a" for u in ("u+", "u-")}}
    return _Neighbourhood(lists, {u: [f"{u}.a"] for u in ("u+", "u-")})


def clause_is_unsound(gadget: Mapping[str, str] = CLAUSE_GADGET) -> str | None:
    """An unblocked state in which a literal rides with the gadget, or all three literals are solo."""
    states = list(_clause(gadget).unblocked())
    for partner in states:
        if any(partner.get(u) == f"a{u[1]}" for u in _US) or not any(u in partner for u in _US):
            return f"no move blocks the partners {partner}"
    return None if states else "every state is blocked, so the lemma is empty"


def clause_is_incomplete(pairs: Sequence[Sequence[str]] = CLAUSE_PAIRS) -> str | None:
    """A state in which a literal is served, but the gadget's stated pairs are blocked."""
    clause = _clause(CLAUSE_GADGET)
    for place, paired in product(range(3), product((False, True), repeat=3)):
        outside = [f"{u} {u}.more" for u, is_paired in zip(_US, paired, strict=True) if is_paired]
        state: Matching = tuple(map(as_group, [*pairs[place], *outside]))
        if paired[place] and (
            any(clause.blocked_pairs(state)) or 2 * len(pairs[place]) != len(CLAUSE_GADGET)
        ):
            return f"{show_matching(state)} is blocked, or leaves one of the gadget solo"
    return None


def variable_is_unsound(gadget: Mapping[str, str] = VARIABLE_GADGET) -> str | None:
    """An unblocked state in which both literals have their first choice."""
    states = list(_variable(gadget).unblocked())
    both = (partner for partner in states if (partner.get("u+"), partner.get("u-")) == ("i+", "i-"))
    return first(f"no move blocks the partners {p}" for p in both) if states else "every state is blocked"


def variable_is_incomplete(pairs: Mapping[bool, Sequence[str]] = VARIABLE_PAIRS) -> str | None:
    """A truth value whose stated pairs are blocked, or do not serve its literal."""
    for value, u in ((True, "u+"), (False, "u-")):
        state = tuple(map(as_group, pairs[value]))
        if any(_variable(VARIABLE_GADGET).blocked_pairs(state)) or as_group([u, "i" + u[1]]) not in state:
            return f"{show_matching(state)} is blocked, or leaves {u} without her first choice"
    return None


def _is_not_short(most_uses: int, formula: Formula) -> str | None:
    short = short_clauses(formula)
    uses = Counter(literal for clause in short.clauses for literal in clause)
    if not all(len(set(map(abs, clause))) == len(clause) <= 3 for clause in short.clauses):
        return "a clause is too long, or repeats a variable"
    if max(uses.values(), default=0) > most_uses:
        return f"a literal occurs more than {most_uses} times"
    return first(f"{i} lists more than three" for i, own in gadget_lists(short).items() if len(own) > 3)


def _without_last_clause(formula: Formula) -> Formula:
    short = short_clauses(formula)
    return replace(short, clauses=short.clauses[:-1])


def _game_without_last_clause(formula: Formula) -> Game:
    return Roommates.of(gadget_lists(_without_last_clause(formula))).game()
