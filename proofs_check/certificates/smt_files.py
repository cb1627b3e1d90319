"""Putting a certificate's SMT queries to Z3, and to cvc5 where it is installed.

Anyone can write a file that is unsatisfiable, so a saved query shows little. Wherever the recheck can build the
queries again, those are the proof, and they are what the second solver gets.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import find_spec

import z3

from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import missing_extra, quoted
from ctgtheory.support.z3_queries import Query, solve
from ctgtheory.support.z3_terms import Term, some

from .folder import Refused
from .solver_process import SolverProcess, on_cvc5
from .solver_process import Undecided as Undecided

# A comment, an opening bracket with the word after it, a closing bracket, or the start of quoted text.
_TOKEN = re.compile(r';[^\n]*|\(\s*(?P<word>[^\s();"|]*)|[)"|]')
_DECLARATIONS = {"declare-const", "declare-fun"}
_ALLOWED_COMMANDS = {"set-logic", "assert", "check-sat", *_DECLARATIONS}
_SECOND_OPINION_SECONDS = 5


def _commands_in(name: str, text: str) -> set[str]:
    """The commands of a file. Any but a query's is refused, since `include` and others make a solver use files."""
    commands = set()
    depth = 0
    for token in _TOKEN.finditer(text):
        if token[0] in '"|':
            raise Refused(f"{name} holds quoted text, which no query does")
        if token["word"] is not None:
            if depth == 0:
                if token["word"] not in _ALLOWED_COMMANDS:
                    raise Refused(f"{name} holds the command {quoted(token['word'])}, which no query does")
                commands.add(token["word"])
            depth += 1
        elif token[0] == ")":
            depth -= 1
        if depth < 0:
            break
    if depth != 0:
        raise Refused(f"{name} is cut short, or its brackets do not match")
    return commands


def _has_unknowns(name: str, text: str) -> bool:
    return not _DECLARATIONS.isdisjoint(_commands_in(name, text))


def _assertions(name: str, text: str) -> list[Term]:
    _commands_in(name, text)
    try:
        return list(z3.parse_smt2_string(text))
    except z3.Z3Exception as error:
        raise Refused(f"Z3 cannot read {name}: {quoted(error)}") from None


@dataclass
class _Tally:
    """How many queries of one kind each solver has confirmed."""

    kind: str
    by_z3: int = 0
    by_cvc5: int = 0


class SmtFiles:
    """Runs a certificate's queries, and counts those that each solver confirms.

    Each method raises `Refused` if a solver gives the wrong answer, and `Undecided` if Z3 gives up.
    """

    def __init__(self, deadline: Deadline, process: SolverProcess, cvc5: bool | None) -> None:
        """By default cvc5 is used if it is installed."""
        is_installed = find_spec("cvc5") is not None
        if cvc5 and not is_installed:
            raise missing_extra("a recheck on cvc5", "cvc5")
        self.deadline = deadline
        self.uses_cvc5 = is_installed and cvc5 is not False
        self._process = process
        self._rebuilt = _Tally("built afresh")
        self._only_saved = _Tally("as saved, which could not be built afresh")
        self._saved_without_unknowns: list[str] = []
        self._is_any_rebuilt_without_unknowns = False

    def run_saved(self, name: str, text: str, *, is_rebuilt: bool, is_satisfiable: bool = False) -> None:
        """Run a file of the certificate.

        Args:
            name: The file's name.
            text: Its text.
            is_rebuilt: Whether the recheck also builds the proof afresh. Then this only looks for damage to the
                file, and counts for nothing.
            is_satisfiable: The answer that the certificate expects.
        """
        self._on_z3(name, text, is_satisfiable)
        if not is_rebuilt:
            self._second_opinion(name, text, is_satisfiable, self._only_saved)
        elif not _has_unknowns(name, text):
            self._saved_without_unknowns.append(name)

    def run_rebuilt(self, name: str, text: str, *, is_satisfiable: bool = False) -> None:
        """Put a query that the recheck has built afresh to both solvers."""
        self._on_z3(name, text, is_satisfiable)
        self._count_rebuilt(name, text, is_satisfiable)

    def confirm_rebuilt(self, queries: Iterable[Query]) -> None:
        """Put the steps of a proof to cvc5. The recheck has built them afresh, and Z3 has found each unsatisfiable."""
        for query in queries:
            self._count_rebuilt(f"the query for {query.title}", query.smtlib(), is_satisfiable=False)

    def _count_rebuilt(self, name: str, text: str, is_satisfiable: bool) -> None:
        if "(declare-" not in text:
            self._is_any_rebuilt_without_unknowns = True
        self._second_opinion(name, text, is_satisfiable, self._rebuilt)

    def refuse_empty_files(self) -> None:
        """At the end: a saved query without unknowns is no step of a proof whose every step has some."""
        if not self._rebuilt.by_z3 or self._is_any_rebuilt_without_unknowns:
            return
        if self._saved_without_unknowns:
            name = self._saved_without_unknowns[0]
            raise Refused(f"{name} has no unknowns, so it is none of the queries that were built afresh")

    def _on_z3(self, name: str, text: str, is_satisfiable: bool) -> None:
        answer = solve(_assertions(name, text), self.deadline).is_satisfiable
        if answer is None:
            # If cvc5 can show the query to be wrong, that is a better answer than "unknown".
            self._ask_cvc5(name, text, is_satisfiable)
            raise Undecided(f"Z3 gave up on {name}")
        _require_answer("Z3", name, answer, is_satisfiable)

    def _second_opinion(self, name: str, text: str, is_satisfiable: bool, tally: _Tally) -> None:
        """For a query that Z3 has confirmed."""
        tally.by_z3 += 1
        if self._ask_cvc5(name, text, is_satisfiable):
            tally.by_cvc5 += 1

    def _ask_cvc5(self, name: str, text: str, is_satisfiable: bool) -> bool:
        """Whether cvc5 confirms the query in its time."""
        if not self.uses_cvc5:
            return False
        answer: bool | str | None = self._process.ask(on_cvc5, name, text, _SECOND_OPINION_SECONDS)
        if answer is None:
            return False
        if isinstance(answer, str):
            raise Refused(f"cvc5 cannot read {name}: {quoted(answer)}")
        _require_answer("cvc5", name, answer, is_satisfiable)
        return True

    def say_the_same(self, name: str, saved: str, fresh: str) -> bool:
        """Whether two queries have equivalent assertions, one by one. The same moves can be written in many ways."""
        saved_terms = _assertions(name, saved)
        fresh_terms = _assertions(name, fresh)
        if len(saved_terms) != len(fresh_terms):
            # Either may repeat itself in other words.
            saved_terms = self._without_repeats(saved_terms)
            fresh_terms = self._without_repeats(fresh_terms)
        if len(saved_terms) != len(fresh_terms):
            return False
        differences = []
        for saved_term, fresh_term in zip(saved_terms, fresh_terms, strict=True):
            if not saved_term.eq(fresh_term):
                differences.append(saved_term != fresh_term)
        return self._is_impossible(some(differences))

    def _without_repeats(self, terms: list[Term]) -> list[Term]:
        kept: list[Term] = []
        for term in terms:
            if not any(self._is_impossible(term != earlier) for earlier in kept):
                kept.append(term)
        return kept

    def _is_impossible(self, term: Term) -> bool:
        return solve([term], self.deadline).is_satisfiable is False

    def checked(self) -> list[str]:
        """What the solvers confirmed, as lines for the recheck's report."""
        return [self._in_words(tally) for tally in (self._rebuilt, self._only_saved) if tally.by_z3]

    def trusted(self) -> list[str]:
        """Which solvers the verdict rests on, as a line for the report. There is none if no query was run."""
        by_z3 = self._rebuilt.by_z3 + self._only_saved.by_z3
        by_cvc5 = self._rebuilt.by_cvc5 + self._only_saved.by_cvc5
        if by_z3 == 0:
            return []
        return ["one of the two solvers" if by_cvc5 == by_z3 else "Z3"]

    def _in_words(self, tally: _Tally) -> str:
        noun = "query" if tally.by_z3 == 1 else "queries"
        on_z3 = f"Z3 confirms {tally.by_z3} {noun} {tally.kind}"
        if not self.uses_cvc5:
            return f"{on_z3}; cvc5 was not used (it is the extra [cvc5])"
        on_both = f"{on_z3}; cvc5 confirms {tally.by_cvc5}"
        undecided = tally.by_z3 - tally.by_cvc5
        if undecided:
            return f"{on_both}, and left {undecided} undecided after {_SECOND_OPINION_SECONDS} s each"
        return on_both


def _require_answer(solver: str, name: str, answer: bool, expected: bool) -> None:
    if answer != expected:
        found = "satisfiable" if answer else "unsatisfiable"
        raise Refused(f"{solver} finds {name} {found}")
