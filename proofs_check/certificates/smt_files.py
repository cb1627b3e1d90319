"""Running a certificate's SMT-LIB files again: on Z3, and on cvc5 where it is installed."""

from __future__ import annotations

import re
from importlib.util import find_spec

import z3

from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import missing_extra, quoted
from ctgtheory.support.exact import counted
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term, some

from .folder import Refused
from .solver_process import SolverProcess, on_cvc5
from .solver_process import Undecided as Undecided

_TOKEN = re.compile(r';[^\n]*|\(\s*([^\s();"|]*)|[)"|]')
_COMMANDS = {"set-logic", "declare-const", "declare-fun", "assert", "check-sat"}
_SECOND_OPINION_SECONDS = 5


def _check_commands(name: str, text: str) -> None:
    """Others, such as `include` and `set-option`, could make a solver read or write files."""
    depth = 0
    for token in _TOKEN.finditer(text):
        if token[0] in '"|':
            raise Refused(f"{name} holds quoted text, which no query does")
        if token[1] is not None and not depth and token[1] not in _COMMANDS:
            raise Refused(f"{name} holds the command {quoted(token[1])}, which no query does")
        depth += (token[1] is not None) - (token[0] == ")")
        if depth < 0:
            break
    if depth:
        raise Refused(f"{name} is cut short, or its brackets do not match")


def _assertions(name: str, text: str) -> list[Term]:
    _check_commands(name, text)
    try:
        return list(z3.parse_smt2_string(text))
    except z3.Z3Exception as error:
        raise Refused(f"Z3 cannot read {name}: {quoted(error)}") from None


class SmtFiles:
    """Runs a certificate's queries, and counts those that each solver confirms."""

    def __init__(self, deadline: Deadline, process: SolverProcess, cvc5: bool | None) -> None:
        """By default cvc5 is used if it is installed."""
        is_installed = find_spec("cvc5") is not None
        if cvc5 and not is_installed:
            raise missing_extra("a recheck on cvc5", "cvc5")
        self.deadline, self.uses_cvc5 = deadline, is_installed and cvc5 is not False
        self._process = process
        self.count = self.confirmed_twice = 0

    def run(self, name: str, text: str, *, is_satisfiable: bool = False) -> None:
        """Refuse the file if a solver gives the other answer. If Z3 gives up, raise `Undecided`."""
        answers = {"Z3": solve(_assertions(name, text), self.deadline).is_satisfiable}
        if self.uses_cvc5:
            answers["cvc5"] = self._on_cvc5(name, text)
        for solver, answer in answers.items():
            if answer is not None and answer != is_satisfiable:
                raise Refused(f"{solver} finds {name} {'satisfiable' if answer else 'unsatisfiable'}")
        if answers["Z3"] is None:
            raise Undecided(f"Z3 gave up on {name}")
        self.count += 1
        self.confirmed_twice += answers.get("cvc5") is not None

    def say_the_same(self, name: str, saved: str, fresh: str) -> bool:
        """Are their assertions equivalent, one by one? The same moves can be written in many orders."""
        theirs, ours = _assertions(name, saved), _assertions(name, fresh)
        if len(theirs) != len(ours):  # either may repeat itself in other words
            theirs, ours = map(self._without_repeats, (theirs, ours))
        if len(theirs) != len(ours):
            return False
        differences = [one != other for one, other in zip(theirs, ours, strict=True) if not one.eq(other)]
        return solve([some(differences)], self.deadline).is_satisfiable is False

    def _without_repeats(self, terms: list[Term]) -> list[Term]:
        kept: list[Term] = []
        for term in terms:
            kept += [term] * all(
                solve([term != other], self.deadline).is_satisfiable is not False for other in kept
            )
        return kept

    def _on_cvc5(self, name: str, text: str) -> bool | None:
        answer: bool | str | None = self._process.ask(on_cvc5, name, text, _SECOND_OPINION_SECONDS)
        if isinstance(answer, str):
            raise Refused(f"cvc5 cannot read {name}: {quoted(answer)}")
        return answer

    def summary(self) -> str:
        """What the solvers confirmed, in words."""
        if not self.uses_cvc5:
            return f"Z3 confirms {counted(self.count, 'SMT-LIB file')}; cvc5 was not used (it is the extra [cvc5])"
        undecided = self.count - self.confirmed_twice
        rest = f", and left {undecided} undecided after {_SECOND_OPINION_SECONDS} s each" if undecided else ""
        return (
            f"Z3 confirms {counted(self.count, 'SMT-LIB file')}; cvc5 confirms {self.confirmed_twice}{rest}"
        )
