"""One recheck in progress: what it was given, what it has checked, and what it has to trust.

A certificate never makes code run. It names a user's protocol or notion only as a label, which a statement calls
"the saved protocol" or "the saved notion" unless the caller has given the function itself.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ctgtheory import Game, InputError, Matching, Notion, as_matching
from ctgtheory.files.documents import expect
from ctgtheory.games.domains import DOMAINS, Domain, as_domain
from ctgtheory.notions.notion import OwnNotion
from ctgtheory.notions.registry import BUILT_IN_NOTIONS, built_in_notion
from ctgtheory.protocols import BUILT_IN, Protocol
from ctgtheory.protocols.registry import columns_read
from ctgtheory.protocols.settings import split_name
from ctgtheory.protocols.shares import shares
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.errors import quoted
from ctgtheory.support.options import option

from ..lab.properties import Property
from .folder import GAME, Folder, Refused, entry
from .saved_notions import Setting, has_the_moves, saved_notion
from .smt_files import SmtFiles
from .solver_process import SolverProcess, Undecided


def protocol_entry(protocol: Protocol) -> dict[str, Any]:
    """The protocol's keys in a manifest."""
    # A built-in protocol may have settings, as `tariff` does. Its name holds them.
    bare, settings = _split(protocol.name)
    is_ours = bare in BUILT_IN and BUILT_IN[bare].rule is protocol.rule and bool(settings)
    return {"protocol": protocol.name, "built_in": protocol.is_built_in or is_ours}


def domain_entry(name: str, data: Mapping[str, str] | None) -> dict[str, Any]:
    """The keys in a manifest that `Review.domain` reads."""
    keys: dict[str, Any] = {"domain": name}
    if name not in DOMAINS:
        keys["own_domain"] = True
    if data is not None:
        keys["data"] = dict(data)
    return keys


@dataclass
class Review:
    """Methods that take `described` read that part of the manifest; by default, the whole."""

    folder: Folder
    deadline: Deadline
    smt: SmtFiles
    process: SolverProcess
    game: Game | None  # the game, the protocols and the notions that the caller says it is about
    named_protocols: Sequence[Protocol]
    named_notions: Sequence[Notion]
    named_axioms: Sequence[Property] = ()  # and conjectures
    named_domain: Domain | None = None
    statement: str = ""
    checked: list[str] = field(default_factory=list)
    trusted: list[str] = field(default_factory=list)
    _met: set[object] = field(default_factory=set)

    def __getitem__(self, key: str) -> str:
        text: str = entry(self.folder.manifest, key, str)
        return text

    def number(self, key: str) -> int:
        """A whole number of the manifest."""
        number: int = entry(self.folder.manifest, key, int)
        return number

    def matching(self, described: Any, game: Game, what: str) -> Matching:
        """The saved matching, which must be a partition into feasible groups."""
        listed = [expect(group, list, "a group") for group in entry(described, "matching", list)]
        try:
            return as_matching(game, listed)
        except InputError as error:
            raise Refused(f"{what} is wrong: {error}") from None

    def check_game(self, game: Game, protocol: Protocol | None = None) -> None:
        """If the caller named a game, it must be this one in all that the protocol can read."""
        if self.game is None:
            return
        if self.game.costs != game.costs or not _has_same_shares(self.game, game, protocol):
            raise Refused("it is about another game")
        self.checked.append(f"{GAME} is the game that you named")

    def protocol(self, described: Any = None) -> Protocol | None:
        """A built-in one, or the one that the caller named, with the saved settings if it has none of its own."""
        described = self.folder.manifest if described is None else described
        name = entry(described, "protocol", str)
        bare, settings = _split(name)
        if entry(described, "built_in", bool):
            if bare not in BUILT_IN:
                raise Refused(f"it is about the protocol {quoted(name)}, which is not built in")
            built_in = BUILT_IN[bare].with_settings(settings)
            self._met.update([BUILT_IN[bare], built_in])
            return built_in
        is_sole = described is self.folder.manifest  # then the function may have been renamed
        fitting = [named for named in self.named_protocols if named.name == name and not named.is_built_in]
        fitting += [
            named
            for named in self.named_protocols
            if (is_sole or (_function(_split(named.name)[0]) == _function(bare) and not named.is_built_in))
            and (named.settings == settings or (not named.settings and all(map(named.takes, settings))))
        ]
        if not fitting:
            return None
        self._met.add(named := fitting[0])
        return named if named.settings else named.with_settings(settings)

    def name_of_protocol(self, described: Any) -> str:
        """The protocol that was in fact checked, as a statement names it."""
        if (protocol := self.protocol(described)) is None:
            return f"the saved protocol {quoted(entry(described, 'protocol', str))}"
        return protocol.name if protocol.is_built_in else repr(protocol.name)

    @property
    def protocol_name(self) -> str:
        """`name_of_protocol`, for a certificate that has only one."""
        return self.name_of_protocol(self.folder.manifest)

    def domain(self, protocol: Protocol | None, stand_in: Domain | None = None) -> Domain:
        """The games that it is about.

        Args:
            protocol: The protocol, if it is at hand.
            stand_in: The costs to use if `lacks_domain`. Without it, the recheck then ends as undecided.
        """
        manifest = self.folder.manifest
        costs = stand_in if self.lacks_domain else self._costs()
        if costs is None:
            advice = f"name it with {option('domain')}"
            raise Undecided(
                f"it is about the domain {quoted(self['domain'])}, which is not built in: {advice}"
            )

        # Version 1 saved nothing of data, and gave each traveller one positive number.
        protocol_reads_data = protocol is not None and protocol.reads_data
        if "data" not in manifest and not protocol_reads_data:
            return costs
        written = expect(manifest.get("data", {}), dict, '"data"')
        domain = costs.with_data({key: entry(written, key, str) for key in written})
        if protocol is None:
            return domain
        # Version 2 saved a column's name without its brackets.
        return domain.with_columns_named(columns_read(protocol, self.number("capacity")))

    @property
    def lacks_domain(self) -> bool:
        """Whether it is about a user's own domain, whose function the caller did not give."""
        return bool(self.folder.manifest.get("own_domain")) and self.named_domain is None

    def _costs(self) -> Domain:
        """The saved domain if it is built in, and else the caller's. A domain that the caller named must fit."""
        manifest = self.folder.manifest
        saved = self["domain"] if "domain" in manifest or self["kind"] == "audit" else "monotone"
        named = self.named_domain
        if named is None:
            return as_domain(saved)
        # Her function may have been renamed. Whatever it is called, the proofs are built afresh for it.
        fits = not named.is_built_in if manifest.get("own_domain") else named.name == saved
        if not fits or _split(saved)[1] != _split(named.name)[1]:
            raise Refused(f"it is about the domain {quoted(saved)}, and not about {quoted(named.name)}")
        self._met.add(named.name)
        return named

    def axiom(self, name: str) -> Property | None:
        """The user's axiom or conjecture of a saved name, if the caller gave its function."""
        function = _function(_split(name)[0])
        fitting = [one for one in self.named_axioms if one.name == name]
        fitting += [one for one in self.named_axioms if _function(_split(one.name)[0]) == function]
        self._met.update(fitting[:1])
        return fitting[0] if fitting else None

    def trust_shares(self, file: str) -> None:
        """Note that a file's shares stood in for the protocol."""
        advice = f"name it with {option('protocol')} to check"
        self.trusted.append(f"that the shares in {file} are the protocol's ({advice})")

    def notion(self, name: str | None = None) -> Notion | None:
        """The notion of a saved name, by default the manifest's. None if the caller did not give its functions."""
        built_in, own_names = _parts(self["notion"] if name is None else name)
        own = [
            self._own_notion(own_name, is_sole=name is None and len(own_names) == 1) for own_name in own_names
        ]
        if None in own:
            return None
        notion = built_in + Notion((), tuple(filter(None, own)))
        self._met.add(notion)
        return notion

    def _own_notion(self, name: str, *, is_sole: bool) -> OwnNotion | None:
        given = [own for notion in self.named_notions for own in notion.own]
        fitting = [own for own in given if own.name == name]
        fitting += [own for own in given if is_sole or _function(own.name) == _function(name)]
        if fitting:
            self._met.add(Notion((), (fitting[0],)))
        return fitting[0] if fitting else None

    def notion_in(self, described: Any, setting: Setting) -> Notion:
        """The notion that `notion_entry` saved. If the caller gave the function, its moves must be those saved."""
        name = entry(described, "notion", str)
        notion = self.notion(None if described is self.folder.manifest else name)
        if "moves" not in described:
            return built_in_notion(name)
        file = entry(described, "moves", str)
        saved, (built_in, own_names) = self.folder.document(file), _parts(name)
        if notion is None:
            advice = f"name it with {option('notion')} to check"
            self.trusted.append(f"that the moves in {file} are the notion's ({advice})")
            return built_in + saved_notion(f"the saved notion {quoted('+'.join(own_names))}", saved, setting)
        if not has_the_moves(notion, saved, setting):
            raise Refused(f"it is about another notion: {file} does not hold the moves of {quoted(notion)}")
        self.checked.append(f"{file} holds the moves of the notion that you named")
        return notion

    def _saved_properties(self) -> list[str]:
        """The names of an audit's properties, or of the axioms that a synthesis requires."""
        if self["kind"] == "audit":
            return [result["property"] for result in self.folder.manifest["results"]]
        return list(self.folder.manifest["axioms"]) if self["kind"] == "synthesis" else []

    def check_all_were_met(self) -> None:
        """At the end: the certificate must have been about each protocol, notion and axiom that the caller named."""
        for axiom in (axiom for axiom in self.named_axioms if axiom.is_own and axiom not in self._met):
            raise Refused(f"it is not about the axiom {quoted(axiom.name)}")
        for asked in self.named_axioms:
            # A user's notion may have been saved under another path, so only built-in names are compared.
            is_built_in = not asked.is_own and (asked.notion is None or asked.notion.is_built_in)
            if is_built_in and asked.name not in self._saved_properties():
                raise Refused(f"it is not about the property {quoted(asked.name)}")
        if self.named_domain is not None and self.named_domain.name not in self._met:
            raise Refused(f"it is not about the domain {quoted(self.named_domain.name)}")
        named: list[Protocol | Notion] = [*self.named_protocols, *self.named_notions]
        for missed in (rule for rule in named if rule not in self._met):
            kind = "protocol" if isinstance(missed, Protocol) else "notion"
            saved = self.folder.manifest.get(kind)
            about = f"about the {kind} {quoted(saved)}, and " if isinstance(saved, str) else ""
            raise Refused(f"it is {about}not about the {kind} {quoted(missed.name)}")


def _has_same_shares(named: Game, saved: Game, protocol: Protocol | None) -> bool:
    """For two games with the same costs. Either may have columns that the protocol does not read."""
    if protocol is None:
        return True
    if protocol.rule is None:
        return named.given_shares == saved.given_shares
    if not protocol.reads_data or named == saved:
        return True
    try:
        return shares(named, protocol).paid == shares(saved, protocol).paid
    except InputError:  # one of them lacks a column that it reads
        return False


def _split(name: str) -> tuple[str, dict[str, Any]]:
    """A setting made from Python may be any object, and cannot always be read back from its text."""
    try:
        return split_name(name)
    except InputError:
        return name, {}


def _function(name: str) -> str:
    """Without its file, which may have moved since."""
    return name.rpartition(":")[2].removeprefix("own-").lower().replace("_", "-")


def _parts(name: str) -> tuple[Notion, list[str]]:
    """The built-in notions in a saved name, which come first, and the names of the user's functions."""
    built_in, pieces = Notion(()), name.split("+")
    while pieces and pieces[0].strip().upper() in BUILT_IN_NOTIONS:
        built_in += built_in_notion(pieces.pop(0))
    if not pieces:
        return built_in, []
    rest = "+".join(pieces)
    # A folder may have a + in its name, so only FILE:FUNCTION, or a bare name, ends at one.
    return built_in, re.findall(r"([\w<>-]+|.+?:\w+|.+)(?:\+|$)", rest, re.DOTALL) or [""]
