"""The certificate of an audit: the queries behind each proof, and each counterexample."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ctgtheory import Game, InputError, Notion
from ctgtheory.files import game_text
from ctgtheory.files.documents import expect
from ctgtheory.games.domains import MONOTONE, data_of
from ctgtheory.protocols import BUILT_IN, Protocol
from ctgtheory.protocols.settings import name_with, split_name
from ctgtheory.support.deadline import OutOfTime
from ctgtheory.support.errors import quoted
from ctgtheory.support.exact import counted, exact, show
from ctgtheory.support.options import option
from ctgtheory.support.z3_queries import Query
from ctgtheory.usercode.calling import MissingColumn

from ..lab.asking import GIVEN_BALANCE, GIVEN_SYMMETRY, NAMES_DO_NOT_MATTER
from ..lab.auditing import audit, check_sizes, exact_data
from ..lab.properties import Property, as_property
from ..lab.properties.of_conjectures import Conjecture
from ..lab.properties.of_notions import OfGames
from ..lab.properties.rankings import columns_named
from ..lab.properties.registry import SYMMETRIC
from ..lab.prover import BALANCED
from ..lab.results import Audit, Result, assumptions
from ..lab.trials import Case, Counterexample, NeedsFunction, Trial
from ..symbolic.parameters import are_in_range, in_words
from ..verdicts import Verdict
from .folder import Draft, Refused, entry
from .rechecker import Review, domain_entry, protocol_entry
from .smt_files import Undecided

_ABOUT = "; about "
_LONGEST_NAME = 100  # of a property in a file's name; a notion's name may hold a long path
_UNCHECKED = "ONLY IF the files describe {}, which was not checked"


def draft(result: Audit) -> Draft:
    """The files of an audit's certificate: each query and each counterexample."""
    head = {
        "kind": "audit",
        **protocol_entry(result.protocol),
        "capacity": result.capacity,
        **domain_entry(result.domain, result.data),
    }
    made = Draft(head)
    properties = {one.name: one for one in result.properties}
    results: list[dict[str, Any]] = []
    proofs: dict[str, tuple[Query, ...]] = {}
    for found in result.results:
        described = {"property": found.property, "verdict": str(found.verdict)}
        if found.property in properties:
            described |= _property_entry(properties[found.property])
        if found.counterexample is not None:
            results.append(
                described | _save_game(made, found.property, found.counterexample, result.protocol)
            )
        elif found.verdict == Verdict.PROVED:
            results.append({**described, "travellers": found.travellers})
            proofs.update(found.queries)
    if not results:
        raise InputError("there is nothing to certify: no property was proved or refuted")
    made.manifest |= {"results": results}

    queries = []
    for name, steps in proofs.items():
        for number, query in enumerate(steps, 1):
            file = _free_name(made, name, f"-{number:04}.smt2")
            saved = made.add_query(file, query.smtlib() + _about(made.manifest, name))
            queries.append({"property": name, "title": query.title, "case": query.case} | saved)
    made.manifest |= {"queries": queries}
    return made


def _property_entry(asked: Property) -> dict[str, Any]:
    """The keys that a property needs beside its name. A built-in one needs none."""
    keys: dict[str, Any] = {}
    if asked.is_own:
        keys["own"] = True
    if isinstance(asked, Conjecture):
        keys["conjecture"] = True
    if asked.settings:
        keys["set"] = name_with("", asked.settings)  # such as "[alpha=3/2]"
    if asked.constants:
        keys["constants"] = ", ".join(in_words(asked.constants))  # with the defaults, for the statement
    return keys


def _save_game(made: Draft, name: str, found: Counterexample, protocol: Protocol) -> dict[str, Any]:
    """Add the counterexample's file, and return its keys in the manifest."""
    game = Trial(found.game, protocol, settings=found.settings).with_shares()
    keys: dict[str, Any] = {"game": made.add(_free_name(made, name, ".json"), game_text(game))}
    for key, numbers in ("settings", found.settings), ("values", found.values):
        if numbers:
            keys[key] = {parameter: show(value) for parameter, value in numbers.items()}
    return keys


def _free_name(made: Draft, name: str, ending: str) -> str:
    stem = re.sub(r"[^\w.+-]", "_", name)[-_LONGEST_NAME:].lstrip(".+-")
    while stem + ending in made.files:
        stem += "_"
    return stem + ending


def _about(manifest: dict[str, Any], name: str) -> str:
    """A query's last line. It shows up a manifest that was changed, even where the function is not at hand."""
    facts = [name, manifest.get("protocol"), manifest.get("capacity"), manifest.get("domain")]
    if "data" in manifest:
        facts.append(manifest["data"])
    for result in entry(manifest, "results", list):
        if isinstance(result, dict) and "constants" in result:
            facts.append([result["constants"], result.get("set")])
    return f"{_ABOUT}{json.dumps(facts)}\n"


def recheck(review: Review) -> None:
    """With the functions at hand every result is derived again, so the statement does not rest on the files."""
    check_sizes(review.number("capacity"), None)
    check = _Check(review)
    shown = [check.result(result) for result in entry(review.folder.manifest, "results", list)]
    if not shown:
        raise Refused("it holds no result")
    check.prove_afresh()
    if check.misfiled:
        raise Refused(f"{check.misfiled[0]} is a query about something other than what the manifest says")

    setting = f"at capacity {check.capacity}, with {', '.join(assumptions(check.protocol, check.domain))}"
    review.statement = f"for {review.protocol_name} {setting}: {'; '.join(shown)}"
    if check.protocol is None:
        review.statement += "; " + _UNCHECKED.format("that protocol in that setting")
        review.trusted.append(
            f"that the files describe this protocol (name it with {option('protocol')} to check)"
        )
    if review.lacks_domain:
        review.statement += "; " + _UNCHECKED.format("that domain")
        review.trusted.append(
            f"that the files describe this domain (name it with {option('domain')} to check)"
        )


class _Saved(Property):
    """A user's function, of which only the name is at hand."""

    needs_function = True
    is_own = True


class _SavedAxiom(_Saved):
    def __init__(self, name: str) -> None:
        self.name = f"the saved axiom {quoted(name)}"


class _SavedConjecture(_Saved, OfGames):
    def __init__(self, name: str) -> None:
        self.name = f"the saved conjecture {quoted(name)}"


class _Check:
    """One recheck of an audit's certificate.

    Attributes:
        protocol: None if it is a user's, and the caller did not give its function.
        misfiled: The files whose queries say that they are about something else.
    """

    def __init__(self, review: Review) -> None:
        self.review = review
        self.protocol = review.protocol()
        self.capacity = review.number("capacity")
        # Every domain of a user's lies within the positive monotone costs.
        label = f"{MONOTONE.text} in the saved domain {quoted(review['domain'])}"
        self.domain = review.domain(self.protocol, stand_in=replace(MONOTONE, text=label))
        self.misfiled: list[str] = []
        self._proved: dict[int | None, list[Property]] = defaultdict(list)  # by the most travellers
        # For each name that queries are filed under, and each title: the cases that have a query.
        self._cases: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for query in entry(review.folder.manifest, "queries", list):
            self._run(query)

    def _can_rebuild(self, name: str) -> bool:
        """Whether the functions are at hand from which the queries filed under this name can be built afresh."""
        results = entry(self.review.folder.manifest, "results", list)
        is_own = any(entry(result, "property", str) == name and result.get("own") for result in results)
        if is_own and self.review.axiom(name) is None:
            return False
        return self.protocol is not None and not self.review.lacks_domain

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
        """Check one result, and say what it shows."""
        name, verdict = entry(result, "property", str), entry(result, "verdict", str)
        if verdict not in (Verdict.PROVED, Verdict.REFUTED):
            raise Refused(f"{quoted(verdict)} is no verdict that a certificate can show")
        asked = self._property(name, result)
        is_saved = isinstance(asked, _Saved)
        unchecked = " " + _UNCHECKED.format("it") if is_saved else ""
        if verdict == Verdict.REFUTED:
            where = self._replay(asked, result)
            return f"{asked.name}{_constants_of(asked, result)} fails{where}{unchecked}"

        most = None if result.get("travellers") is None else expect(result["travellers"], int, '"travellers"')
        check_sizes(self.capacity, most)
        self._check_coverage(asked, most, name)
        proved_so_far = self._proved[most]
        if not is_saved:
            proved_so_far.append(asked)
        statement = f"{asked.name}{_constants_of(asked, result)} holds{unchecked}"
        if asked.qualifier:
            statement += f" {asked.qualifier}"
        if most is not None:
            statement += f" up to {most} travellers{asked.assumed_names}"
        return statement

    def _property(self, name: str, result: Any) -> Property:
        """The property of a saved result, with the saved values for its parameters. No file is run for it."""

        def own_property(own_name: str) -> Property:
            given = self.review.axiom(own_name)
            if given is not None:
                return given
            advice = f"name it with {option('axiom', flag='--property')} to check"
            self.review.trusted.append(f"that the files describe {quoted(own_name)} ({advice})")
            return _SavedConjecture(own_name) if result.get("conjecture") else _SavedAxiom(own_name)

        asked = own_property(name) if result.get("own") else as_property(name, self._notion, own_property)
        if isinstance(asked, _Saved):
            return asked
        _, saved = split_name(expect(result.get("set", ""), str, '"set"'))
        for parameter, value in asked.settings.items():
            if saved.get(parameter) != value:
                raise Refused(f"it is about {quoted(name)} with another value for {parameter}")
        if not all(asked.takes(parameter) for parameter in saved):
            raise Refused(f"it sets a parameter that {asked.name} does not have")
        if saved:
            asked = asked.with_settings(saved)
        asked.require_values()
        return asked

    def _notion(self, name: str) -> Notion:
        notion = self.review.notion(name)
        if notion is None:
            advice = f"name it with {option('notion')}"
            raise Undecided(f"it is about the notion {quoted(name)}, which is not built in: {advice}")
        return notion

    def _replay(self, asked: Property, result: Any) -> str:
        """Replay a counterexample. Returns the values of the parameters there, for the statement."""
        name = entry(result, "game", str)
        game = self.review.folder.game(name)
        settings = _numbers(result, "settings")
        values = _numbers(result, "values")
        data = data_of(game)
        is_in_domain = self.domain.with_columns_named(data).allows(game.costs, data)
        if (
            game.capacity > self.capacity
            or not is_in_domain
            or not all(value > 0 for value in values.values())
        ):
            raise Refused(f"{name} is outside the capacity or the domain")
        try:
            if isinstance(asked, _Saved) or (self.protocol is None and asked.needs_function):
                raise NeedsFunction
            found = asked.counterexample(self._trial(asked, game, settings, values))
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
            f" at {_unquoted(key)} = {show(value)}" for key, value in [*settings.items(), *values.items()]
        )

    def _trial(
        self, asked: Property, game: Game, settings: Mapping[str, Fraction], values: Mapping[str, Fraction]
    ) -> Trial:
        deadline = self.review.deadline
        if self.protocol is None:  # the game's own shares stand in for it
            own_settings = {name: value for name, value in settings.items() if name in asked.ranges}
            if not are_in_range(own_settings, asked.ranges):
                raise Refused(
                    f"a counterexample is not about {asked.name}, with its parameters in their ranges"
                )
            return Trial(game, BUILT_IN["given"], deadline, own_settings, values=values)
        if self.protocol.rule is None or not are_in_range(settings, {**self.protocol.ranges, **asked.ranges}):
            raise Refused("a counterexample is not about this protocol, with its parameters in their ranges")
        without_shares = Case.of_game(game).game()
        return Trial(without_shares, self.protocol, deadline, settings, values=values)

    def _check_coverage(self, asked: Property, most: int | None, saved_name: str) -> None:
        """Some argument for the property must have a query for each of its questions."""
        gaps = []
        for name, titles in self._arguments(asked, most, saved_name):
            missing = next((title for title in titles if not self._is_covered(name, title)), None)
            if missing is None:
                return
            gaps.append((name, missing))
        if not gaps:
            why = "a conjecture has no such proof" if asked.is_own else "the notion is not local"
            raise Refused(f"no argument shows {asked.name} for any number of travellers: {why}")
        # Blame the argument that the certificate has some queries for.
        name, missing = next((gap for gap in gaps if gap[0] in self._cases), gaps[0])
        raise Refused(f"{name} lacks a query for {missing}")

    def _arguments(
        self, asked: Property, most: int | None, saved_name: str
    ) -> Iterator[tuple[str, Iterable[str]]]:
        """Each way to prove it: the name that its queries are filed under, and their titles."""
        if asked.by_moves_alone(self.capacity):
            yield asked.name, []
        if asked.is_local or most is not None:
            # The caller may know her own function by another name than the saved one.
            yield saved_name if asked.is_own else asked.name, asked.titles(self.capacity, most)
        stronger = asked.stronger
        if stronger is not None and (stronger.is_local or most is not None):
            yield stronger.name, stronger.titles(self.capacity, most)
        columns = columns_named(self._cases)
        for lemma in asked.lemmas(self.capacity, self.domain.with_columns_named(columns), columns):
            yield lemma.name, lemma.titles(self.capacity)

    def _is_covered(self, name: str, title: str) -> bool:
        """Whether a question has its one query, or a query for each of its branches."""
        cases = self._cases.get(name, {}).get(title, set())
        if GIVEN_BALANCE in cases and name != BALANCED.name:
            self._check_coverage(BALANCED, None, BALANCED.name)
            return True
        if cases == {GIVEN_SYMMETRY, NAMES_DO_NOT_MATTER} and name not in (SYMMETRIC.name, BALANCED.name):
            self._check_coverage(SYMMETRIC, None, SYMMETRIC.name)
            return True
        all_branches = {f"branch {number} of {len(cases)}" for number in range(1, len(cases) + 1)}
        return bool(cases) and cases in ({""}, all_branches)

    def prove_afresh(self) -> None:
        """Audit each proved property again, where its functions are at hand."""
        review = self.review
        if self._proved:
            review.checked.append("there is a query for every shape, size and branch")
            review.trusted += [
                "the locality lemma",
                "ctg's symbolic run of the function, and its definitions",
            ]
        if self.protocol is None or review.lacks_domain:
            return
        for most, properties in self._proved.items():
            if properties:
                self._prove(self.protocol, properties, most)

    def _prove(self, protocol: Protocol, properties: list[Property], most: int | None) -> None:
        reads_data = protocol.reads_data or any(one.reads_data for one in properties)
        again = audit(
            protocol,
            properties,
            capacity=self.capacity,
            domain=replace(self.domain, data=None),
            travellers=most,
            data=exact_data(self.domain) if reads_data else None,
            examples=0,
            timeout=self.review.deadline.left,
        )
        steps: dict[str, tuple[Query, ...]] = {}  # a lemma that several proofs use is confirmed once
        for found in again.results:
            self._require_proof(found, most)
            steps.update(found.queries)
        for queries in steps.values():
            self.review.smt.confirm_rebuilt(queries)
        self.review.checked.append(
            f"{counted(len(properties), 'proof')} went through again, built afresh from the protocol"
        )

    def _require_proof(self, found: Result, most: int | None) -> None:
        if found.verdict == Verdict.PROVED and found.travellers in (None, most):
            return
        if not self.review.deadline.remaining:
            raise OutOfTime
        fault = Undecided if found.gave_up else Refused
        raise fault(f"built afresh from the protocol, {found.property} is {found.verdict}: {found.scope}")


def _numbers(result: Any, key: str) -> dict[str, Fraction]:
    written = expect(result.get(key, {}), dict, f'"{key}"')
    return {name: exact(entry(written, name, str)) for name in written}


def _constants_of(asked: Property, result: Any) -> str:
    """The values of a property's parameters, to follow its name. They are the saved ones only if it is not at hand."""
    if isinstance(asked, _Saved):
        constants = _unquoted(expect(result.get("constants", ""), str, '"constants"'))
    else:
        constants = ", ".join(in_words(asked.constants))
    return f" ({constants})" if constants else ""


def _unquoted(text: str) -> str:
    """Text from a file, made safe to print."""
    return quoted(text)[1:-1]
