"""The certificate of a worst case: a game from below, queries from above, and any family that closes the gap."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ctgtheory import Game, Group, InputError, Matching, Notion, as_matching
from ctgtheory.files import game_text
from ctgtheory.files.documents import expect
from ctgtheory.protocols import BUILT_IN, Protocol
from ctgtheory.support.errors import quoted
from ctgtheory.support.exact import counted, exact, show
from ctgtheory.support.options import option
from ctgtheory.support.tables import bounds_text
from ctgtheory.support.z3_queries import Query, solve

from ..lab.auditing import check_sizes
from ..lab.results import assumptions
from ..lab.trials import Trial
from ..prices.bounds import Argument, Excess, LocalProver, optima_are_equilibria
from ..prices.families import Family
from ..prices.results import ANY, Price, WorstCase, size_text
from ..prices.statements import AllGames, PriceQuestion
from ..prices.witness import MOST_TO_ENUMERATE, is_equilibrium, witness_for
from ..symbolic.parameters import in_words
from ..symbolic.protocol import SymbolicProtocol, numbered
from ..verdicts import Verdict
from .folder import Draft, Refused, entry, texts
from .rechecker import Review, domain_entry, protocol_entry
from .solver_process import Undecided

GAME = "game.json"


def draft(result: WorstCase) -> Draft:
    """The files and the manifest for this result."""
    if (witness := result.witness) is None:
        raise InputError("there is nothing to certify: no game was found in time")
    asked = {
        "notion": result.notion.name,
        "price": result.price,
        "travellers": result.travellers,
        "capacity": result.capacity,
    }
    made = Draft({"kind": "worst-case", **protocol_entry(result.protocol), **asked})
    made.manifest |= domain_entry(result.domain, result.data)
    made.add(GAME, game_text(Trial(witness.game, result.protocol).with_shares()))
    made.manifest["reached"] = show(witness.ratio)
    if result.travellers == ANY and result.price == Price.ANARCHY:
        made.manifest["matchings"] = _matchings_entry(witness.equilibrium, witness.optimum)
    if (local := result.local_bound) is not None:
        queries = [made.add_query(f"local-{n:04}.smt2", q.smtlib()) for n, q in enumerate(local.queries, 1)]
        made.manifest["upper"] = {
            "ratio": show(local.ratio),
            "argument": local.argument,
            "queries": queries,
        }
    elif result.bound is not None and result.upper is not None:
        query = made.add_query("upper-bound.smt2", result.bound.smtlib())
        made.manifest["upper"] = {"ratio": show(result.upper), **query}
    if (family := result.family) is not None and family.proof is not None:
        made.manifest["family"] = {
            "base": [show(family.base[group]) for group in witness.game.groups],
            "slope": [show(family.slope[group]) for group in witness.game.groups],
            **_matchings_entry(family.equilibrium, family.rival),
            **made.add_query("family.smt2", family.proof.smtlib()),
        }
        if result.verdict != Verdict.PROVED:
            made.manifest["family"]["limit"] = show(result.lower)
    return made


def _matchings_entry(equilibrium: Matching, rival: Matching) -> dict[str, list[str]]:
    return {"equilibrium": [*map(" ".join, equilibrium)], "rival": [*map(" ".join, rival)]}


def _matchings_in(game: Game, described: Any) -> tuple[Matching, Matching]:
    return as_matching(game, texts(described, "equilibrium")), as_matching(game, texts(described, "rival"))


def _price_text(reached: Fraction, lower: Fraction | None, upper: Fraction | None) -> str:
    """`lower` is None for a family whose price grows past every bound."""
    if lower != upper:
        text = bounds_text(lower, upper, write=str)
        return text if upper is None else f"from {text}"
    if upper is None:
        return "unbounded"
    return f"{upper}, as a supremum" if upper > reached else str(upper)


def recheck(review: Review) -> None:
    """Check the certificate, and state what it shows. Raises `Refused` if it does not hold."""
    _Recheck(review).run()


class _Recheck:
    """Nothing that the manifest says is believed: each query is also built afresh from the protocol."""

    def __init__(self, review: Review) -> None:
        self.review, self.manifest, self.game = review, review.folder.manifest, review.folder.game(GAME)
        self.protocol: Protocol | None = review.protocol()
        if (notion := review.notion()) is None:
            name = quoted(review["notion"])
            raise Undecided(f"it is about the notion {name}: name its file with {option('notion')}")
        self.notion: Notion = notion
        if review["price"] not in list(Price):
            raise Refused("the price is unknown")
        self.price, self.capacity = Price(review["price"]), review.number("capacity")
        self.travellers = None if self.manifest.get("travellers") == ANY else review.number("travellers")
        check_sizes(self.capacity, self.travellers)
        self.domain = review.domain(self.protocol)
        if not self.domain.is_monotone:
            raise Refused("a worst case needs positive monotone costs")
        self.question = self.protocol and PriceQuestion(
            SymbolicProtocol(self.protocol, self.domain, review.deadline), self.notion, self.price
        )

    def run(self) -> None:
        reached, upper = self._reached(), self._upper()
        lower: Fraction | None = reached
        if (family := self.manifest.get("family")) is not None:
            lower = (
                exact(entry(family, "limit", str)) if "limit" in expect(family, dict, '"family"') else upper
            )
            self._check_family(family, lower)
        if upper is not None and upper < max(reached, lower or 0):
            raise Refused("its games have a price above its bound")
        if self.question and self.question.obstacle and (upper is not None or family is not None):
            raise Refused(self.question.obstacle)
        self._state(reached, _price_text(reached, lower, upper))

    def _state(self, reached: Fraction, found: str) -> None:
        review, notion = self.review, self.notion
        if self.protocol is None:
            review.statement = (
                f"under its own shares, {GAME} has a price of {self.price} of at least {reached} for {notion}. "
                f"Name the protocol with {option('protocol')} to check "
                f"what the certificate says of {review.protocol_name}"
            )
            return
        assumed = [*assumptions(self.protocol, self.domain), *in_words(notion.values)]
        names = "" if notion.is_local or self.travellers is None else f", named 1 to {self.travellers},"
        review.statement = (
            f"the worst price of {self.price} of {review.protocol_name} for {notion}, with "
            f"{size_text(self.travellers or ANY)}{names} at capacity {self.capacity}, is {found}, over the games "
            f"that have {notion.with_article}, with {', '.join(assumed)}"
        )
        review.trusted.append("ctg's symbolic run of the function, and its definitions")

    def _reached(self) -> Fraction:
        """The price that the game shows."""
        game, protocol = self.game, self.protocol or BUILT_IN["given"]
        has_the_size = self.travellers is None or game.travellers == numbered(self.travellers)
        if not has_the_size or game.capacity > self.capacity:
            raise Refused(f"{GAME} is not a game of the size stated")
        if self.travellers is None and self.price == Price.ANARCHY:
            equilibrium, rival = _matchings_in(game, entry(self.manifest, "matchings", dict))
            is_witness = is_equilibrium(game, equilibrium, protocol, self.notion, self.domain)
            ratio = game.total(equilibrium) / game.total(rival) if is_witness else None
            how = f"a price of at least {ratio}, by checking its equilibrium and costing a cheaper matching"
        else:
            if len(game.travellers) > MOST_TO_ENUMERATE:
                raise Refused(f"{GAME} has too many travellers to try every matching")
            witness = witness_for(game, protocol, self.notion, self.price, self.domain)
            ratio = None if witness is None else witness.ratio
            how = f"the price {ratio}, by trying every matching"
        if ratio is None or ratio != exact(self.review["reached"]):
            raise Refused(f"{GAME} does not have the price stated")
        self.review.checked.append(f"{GAME} has {how}")
        return ratio

    def _upper(self) -> Fraction | None:
        if "upper" not in self.manifest:
            return None
        if "argument" in entry(self.manifest, "upper", dict):
            return self._local_bound(self.manifest["upper"])
        if self.travellers is None:
            raise Refused("a query about one number of travellers gives no bound for any number")
        upper = exact(entry(self.manifest["upper"], "ratio", str))
        self._run_saved(self.manifest["upper"])
        if self.question:
            self._prove_afresh(AllGames(self.question, self.travellers, self.capacity).bound(upper))
        return upper

    def _local_bound(self, described: Any) -> Fraction:
        ratio, argument = exact(entry(described, "ratio", str)), entry(described, "argument", str)
        if argument not in list(Argument) or (argument == Argument.OPTIMA and self.price != Price.STABILITY):
            raise Refused("the argument for the bound is unknown, or is about another price")
        for query in entry(described, "queries", list):
            self._run_saved(query)
        if self.question:
            self._prove_locally(self.question.symbolic, Argument(argument), ratio)
        return ratio

    def _prove_locally(self, symbolic: SymbolicProtocol, argument: Argument, ratio: Fraction) -> None:
        capacity = min(self.capacity, self.travellers or self.capacity)
        prover = LocalProver(symbolic, self.notion, capacity)
        if argument == Argument.OPTIMA:
            bound = optima_are_equilibria(symbolic, self.notion, capacity)
        elif isinstance(bound_or_excess := prover.attempt(argument, ratio), Excess):
            raise Refused(f"built afresh from the protocol, the local problem has a solution above {ratio}")
        else:
            bound = bound_or_excess
        if bound is None or bound.ratio != ratio:
            obstacle = Undecided if prover.gave_up else Refused
            raise obstacle(f"built afresh from the protocol, the argument '{argument}' is not proved")
        self.review.smt.confirm_rebuilt(bound.queries)
        steps = counted(len(bound.queries), "step")
        self.review.checked.append(f"built afresh from the protocol, in {steps} on Z3: {bound}")
        self.review.trusted.append("the written proof that a local problem bounds the price, in paper_notes/")

    def _check_family(self, described: Any, limit: Fraction | None) -> None:
        base, slope = (self._per_group(texts(described, key)) for key in ("base", "slope"))
        family = Family(base, slope, *_matchings_in(self.game, described), data=self.game.data)
        if not family.approaches(limit):
            raise Refused("the family's price does not approach the bound")
        self._run_saved(described)
        if self.question:
            self._prove_afresh(family.exceptions(self.question))

    def _per_group(self, numbers: list[str]) -> Mapping[Group, Fraction]:
        if len(numbers) != len(self.game.groups):
            raise Refused("the family needs one number for each group of the game")
        return dict(zip(self.game.groups, map(exact, numbers), strict=True))

    def _run_saved(self, described: Any) -> None:
        name, text = self.review.folder.query(described)
        self.review.smt.run_saved(name, text, is_rebuilt=self.protocol is not None)

    def _prove_afresh(self, query: Query) -> None:
        if (found := solve(query.assertions, self.review.deadline).is_satisfiable) is not False:
            obstacle = Refused if found else Undecided
            raise obstacle(f"built afresh from the protocol, Z3 does not rule out {query.title}")
        self.review.smt.confirm_rebuilt([query])
        self.review.checked.append(f"built afresh from the protocol, Z3 rules out {query.title}")
