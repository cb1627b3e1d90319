"""The certificate of an audit: the queries behind each proof, and each counterexample."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ctgtheory import Game, InputError, Notion
from ctgtheory.files import game_text
from ctgtheory.files.documents import expect
from ctgtheory.games.domains import data_of
from ctgtheory.protocols import BUILT_IN, Protocol
from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.errors import quoted
from ctgtheory.support.exact import counted, exact, show
from ctgtheory.support.z3_queries import Query
from ctgtheory.usercode.calling import MissingColumn

from ..lab.asking import GIVEN_BALANCE
from ..lab.auditing import audit, check_sizes, exact_data
from ..lab.properties import Property, as_property
from ..lab.properties.rankings import columns_named
from ..lab.prover import BALANCED
from ..lab.results import Audit, Result, assumptions
from ..lab.trials import Case, Counterexample, NeedsFunction, Trial, are_in_range
from ..verdicts import Verdict
from .folder import Draft, Refused, entry
from .rechecker import Review, domain_entry, protocol_entry
from .smt_files import Undecided

_ABOUT = "; about "
_LONGEST_NAME = 100  # of a property in a file's name; a notion's name may hold a long path


def draft(result: Audit) -> Draft:
    """The files of an audit's certificate: each query and each counterexample."""
    head = {
        "kind": "audit",
        **protocol_entry(result.protocol),
        "capacity": result.capacity,
        **domain_entry(result.domain, result.data),
    }
    made = Draft(head)
    results: list[dict[str, Any]] = []
    proofs: dict[str, tuple[Query, ...]] = {}
    own = {one.name for one in result.properties if one.is_own}
    for found in result.results:
        said = {"property": found.property, "verdict": str(found.verdict)} | (
            {"own": True} if found.property in own else {}
        )
        if found.counterexample is not None:
            results.append(said | _saved(made, found.property, found.counterexample, result.protocol))
        elif found.verdict == Verdict.PROVED:
            results.append({**said, "travellers": found.travellers})
            proofs.update(found.queries)
    if not results:
        raise InputError("there is nothing to certify: no property was proved or refuted")
    queries = [
        {"property": name, "title": query.title, "case": query.case}
        | made.add_query(_free_name(made, name, f"-{n:04}.smt2"), query.smtlib() + _about(head, name))
        for name, steps in proofs.items()
        for n, query in enumerate(steps, 1)
    ]
    made.manifest |= {"results": results, "queries": queries}
    return made


def _saved(made: Draft, name: str, found: Counterexample, protocol: Protocol) -> dict[str, Any]:
    game = Trial(found.game, protocol, settings=found.settings).with_shares()
    numbers = {"settings": found.settings, "values": found.values}
    return {"game": made.add(_free_name(made, name, ".json"), game_text(game))} | {
        key: {parameter: show(value) for parameter, value in own.items()}
        for key, own in numbers.items()
        if own
    }


def _free_name(made: Draft, name: str, ending: str) -> str:
    stem = re.sub(r"[^\w.+-]", "_", name)[-_LONGEST_NAME:].lstrip(".+-")
    while stem + ending in made.files:
        stem += "_"
    return stem + ending


def _about(manifest: dict[str, Any], name: str) -> str:
    """A query's last line. It shows up a manifest that was changed, even where the function is not at hand."""
    keys = ["protocol", "capacity", "domain", *["data"] * ("data" in manifest)]
    return f"{_ABOUT}{json.dumps([name, *map(manifest.get, keys)])}\n"


def recheck(review: Review) -> None:
    """With the functions at hand every result is derived again, so the statement does not rest on the files."""
    check_sizes(review.number("capacity"), None)
    check = _Check(review)
    said = [check.result(result) for result in entry(review.folder.manifest, "results", list)]
    if not said:
        raise Refused("it holds no result")
    check.prove_afresh()
    if check.misfiled:
        raise Refused(f"{check.misfiled[0]} is a query about something other than what the manifest says")
    setting = f"at capacity {check.capacity}, with {', '.join(assumptions(check.protocol, check.domain))}"
    review.statement = f"for {review.protocol_name} {setting}: {'; '.join(said)}"
    if check.protocol is None:
        review.statement += (
            "; ONLY IF the files describe that protocol in that setting, which was not checked"
        )
        review.trusted.append("that the files describe this protocol (name it with --protocol to check)")


class _SavedAxiom(Property):
    """A user's axiom, of which only the name is at hand."""

    needs_function = is_own = True

    def __init__(self, name: str) -> None:
        self.name = f"the saved axiom {quoted(name)}"


class _Check:
    def __init__(self, review: Review) -> None:
        self.review, self.protocol = review, review.protocol()
        self.capacity, self.domain = review.number("capacity"), review.domain(self.protocol)
        self.misfiled: list[str] = []
        self._proved: dict[int | None, list[Property]] = defaultdict(list)  # by the most travellers
        # By property, title.
        self._cases: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for query in entry(review.folder.manifest, "queries", list):
            self._run(query)

    def _can_rebuild(self, name: str) -> bool:
        """Whether the functions are at hand from which the queries filed under this name can be built afresh."""
        results = entry(self.review.folder.manifest, "results", list)
        is_own = any(entry(result, "property", str) == name and result.get("own") for result in results)
        if is_own and self.review.axiom(name) is None:
            return False
        return self.protocol is not None

    def _run(self, query: Any) -> None:
        name, title, case = (entry(query, key, str) for key in ("property", "title", "case"))
        file, text = self.review.folder.query(query)
        self.review.smt.run_saved(file, text, is_rebuilt=self._can_rebuild(name))
        heading = "".join(f"; {line}\n" for line in (title, case, "expected: unsat") if line)
        is_about = _ABOUT not in text or text.endswith(_about(self.review.folder.manifest, name))
        if not (text.startswith(heading) and is_about):
            self.misfiled.append(file)
        self._cases[name][title].add(case)

    def result(self, result: Any) -> str:
        """Checks one result, and says what it shows."""
        name, verdict = entry(result, "property", str), entry(result, "verdict", str)
        if verdict not in (Verdict.PROVED, Verdict.REFUTED):
            raise Refused(f"{quoted(verdict)} is no verdict that a certificate can show")
        asked = self._axiom(name) if result.get("own") else as_property(name, self._notion, self._axiom)
        is_saved = isinstance(asked, _SavedAxiom)
        unchecked = " ONLY IF the files describe it, which was not checked" * is_saved
        if verdict == Verdict.REFUTED:
            return f"{asked.name} fails{self._replay(asked, result)}{unchecked}"
        most = None if result.get("travellers") is None else expect(result["travellers"], int, '"travellers"')
        check_sizes(self.capacity, most)
        self._check_coverage(asked, most, name if asked.is_own else None)
        self._proved[most] += [] if is_saved else [asked]
        return f"{asked.name} holds{unchecked}{asked.qualifier and f' {asked.qualifier}'}" + (
            "" if most is None else f" up to {most} travellers{asked.assumed_names}"
        )

    def _axiom(self, name: str) -> Property:
        if (axiom := self.review.axiom(name)) is None:
            self.review.trusted.append(
                f"that the files describe {quoted(name)} (name it with --property to check)"
            )
        return axiom or _SavedAxiom(name)

    def _notion(self, name: str) -> Notion:
        if (notion := self.review.notion(name)) is None:
            raise Undecided(
                f"it is about the notion {quoted(name)}, which is not built in: name it with --notion"
            )
        return notion

    def _replay(self, asked: Property, result: Any) -> str:
        """Returns the values of the parameters, for the statement."""
        name = entry(result, "game", str)
        game = self.review.folder.game(name)
        settings, values = (
            {key: exact(entry(written, key, str)) for key in written}
            for written in (
                expect(result.get(kind, {}), dict, f'"{kind}"') for kind in ("settings", "values")
            )
        )
        is_allowed = self.domain.allows(game.costs, data_of(game)) and all(
            value > 0 for value in values.values()
        )
        if game.capacity > self.capacity or not is_allowed:
            raise Refused(f"{name} is outside the capacity or the domain")
        try:
            if isinstance(asked, _SavedAxiom) or (self.protocol is None and asked.needs_function):
                raise NeedsFunction
            found = asked.counterexample(self._trial(game, settings, values))
        except NeedsFunction:
            self.review.trusted.append(
                f"the counterexample {name}, which only the function itself can replay"
            )
        except MissingColumn as missing:
            raise Refused(f"a counterexample lacks the column {quoted(missing.column)}") from None
        else:
            if found is None:
                raise Refused(f"{name} is no counterexample to {asked.name}")
            self.review.checked.append(f"{name} replays on exact numbers")
            values = dict(found.values)
        return "".join(
            f" at {quoted(key)[1:-1]} = {show(value)}" for key, value in [*settings.items(), *values.items()]
        )

    def _trial(self, game: Game, settings: dict[str, Fraction], values: dict[str, Fraction]) -> Trial:
        if self.protocol is None:
            return Trial(game, BUILT_IN["given"], self.review.deadline, values=values)
        if self.protocol.rule is None or not are_in_range(settings, self.protocol):
            raise Refused("a counterexample is not about this protocol, with its parameters in their ranges")
        return Trial(Case.of_game(game).game(), self.protocol, self.review.deadline, settings, values=values)

    def _check_coverage(self, asked: Property, most: int | None, filed_as: str | None = None) -> None:
        """Some argument for the property must have a query for each of its questions."""
        lacking = []
        for name, titles in (
            [(filed_as, asked.titles(self.capacity))] if filed_as else self._arguments(asked, most)
        ):
            if (title := next((t for t in titles if not self._is_covered(name, t)), None)) is None:
                return
            lacking.append((name not in self._cases, f"{name} lacks a query for {title}"))
        if not lacking:
            raise Refused(
                f"no argument shows {asked.name} for any number of travellers: the notion is not local"
            )
        raise Refused(min(lacking, key=lambda pair: pair[0])[1])

    def _arguments(self, asked: Property, most: int | None) -> Iterable[tuple[str, Iterable[str]]]:
        """Each way to prove it: the name that its queries are filed under, and their titles."""
        if asked.by_moves_alone(self.capacity):
            yield asked.name, []
        for one in filter(None, [asked, asked.stronger]):
            if one.is_local or most is not None:
                yield one.name, one.titles(self.capacity, most)
        for lemma in asked.lemmas(self.capacity, self.domain, columns_named(self._cases)):
            yield lemma.name, lemma.titles(self.capacity)

    def _is_covered(self, name: str, title: str) -> bool:
        cases = self._cases.get(name, {}).get(title, set())
        if GIVEN_BALANCE in cases and name != BALANCED.name:
            self._check_coverage(BALANCED, None)
            return True
        numbers = (re.fullmatch(rf"branch ([1-9][0-9]{{0,8}}) of {len(cases)}", case) for case in cases)
        return cases == {""} or (bool(cases) and all(n and int(n[1]) <= len(cases) for n in numbers))

    def prove_afresh(self) -> None:
        review = self.review
        if self._proved:
            review.checked.append("there is a query for every shape, size and branch")
            review.trusted += [
                "the locality lemma",
                "ctg's symbolic run of the function, and its definitions",
            ]
        for most, properties in self._proved.items():
            if self.protocol is None or not properties:
                continue
            again = audit(
                self.protocol,
                properties,
                capacity=self.capacity,
                domain=self.domain.name,
                travellers=most,
                data=exact_data(self.domain)
                if self.protocol.reads_data or any(p.reads_data for p in properties)
                else None,
                examples=0,
                timeout=review.deadline.left,
            )
            steps: dict[str, tuple[Query, ...]] = {}  # a lemma that several proofs use is confirmed once
            for found in again.results:
                self._require_proof(found, most)
                steps.update(found.queries)
            for queries in steps.values():
                review.smt.confirm_rebuilt(queries)
            review.checked.append(
                f"{counted(len(properties), 'proof')} went through again, built afresh from the protocol"
            )

    def _require_proof(self, found: Result, most: int | None) -> None:
        if found.verdict == Verdict.PROVED and found.travellers in (None, most):
            return
        if not self.review.deadline.remaining:
            raise OutOfTime
        fault = Undecided if found.gave_up else Refused
        raise fault(f"built afresh from the protocol, {found.property} is {found.verdict}: {found.scope}")
