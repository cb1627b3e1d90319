"""The certificate that no oblivious protocol meets a demand: a few games, and the query that they make."""

from __future__ import annotations

from ctgtheory import InputError
from ctgtheory.files import game_text
from ctgtheory.games.domains import MONOTONE
from ctgtheory.support.errors import quoted
from ctgtheory.support.exact import counted
from ctgtheory.support.options import option

from ..lab.auditing import check_sizes
from ..lab.properties import Property
from ..synthesis.requirements import EVERY, SOME, Demand, query_text
from ..synthesis.synthesising import Synthesis
from .folder import Draft, Refused, texts
from .rechecker import Review
from .saved_notions import notion_entry
from .solver_process import Undecided

QUERY = "query.smt2"


def draft(result: Synthesis) -> Draft:
    """The games, their query, and the argument in words."""
    if result.verdict != "impossible":
        raise InputError(f"there is nothing to certify: the verdict is {result.verdict}")
    demand = result.demand
    made = Draft({"kind": "synthesis"})
    made.manifest |= notion_entry(made, demand.notion, result.games)
    made.manifest |= {"axioms": list(demand.axioms), "optima": demand.optima}
    made.manifest |= {"own_axioms": [one.name for one in demand.own]} if demand.own else {}
    made.manifest["games"] = [
        made.add(f"game-{n:02}.json", game_text(game)) for n, game in enumerate(result.games, 1)
    ]
    made.add(QUERY, query_text(demand, [game.costs for game in result.games]))
    made.add("argument.txt", "\n".join([*result.argument, ""]))
    return made


def recheck(review: Review) -> None:
    """Build the query afresh from the games, and run it."""
    folder = review.folder
    games = [folder.game(name) for name in texts(folder.manifest, "games")]
    for game in games:
        check_sizes(game.capacity, len(game.travellers))
    if review["optima"] not in (EVERY, SOME):
        raise InputError(f'"optima" must be "{EVERY}" or "{SOME}"')
    notion = review.notion_in(folder.manifest, games)
    own = _own_axioms(review)
    names = []
    for saved_name in texts(folder.manifest, "axioms"):
        names.append(own[saved_name].name if saved_name in own else saved_name)
    demand = Demand(notion, tuple(names), review["optima"], tuple(own.values()))
    costs = "positive monotone" if all(all(MONOTONE.conditions(game.costs)) for game in games) else "any"
    query = query_text(demand, [game.costs for game in games])
    capacity = max((game.capacity for game in games), default=0)
    review.statement = (
        f"no oblivious protocol ({', '.join(demand.axioms) or 'no axioms'}) makes {demand.optima} "
        f"{notion.with_article} in all games of capacity {capacity} with {costs} costs"
    )
    if not review.smt.say_the_same(QUERY, folder.text(QUERY), query):
        raise Refused(f"{QUERY} is not the query of these games and axioms")
    review.smt.run_rebuilt(QUERY, query)
    review.checked.append(f"{QUERY} is the query built afresh from the {counted(len(games), 'game')}")
    review.trusted.append("ctg's definitions of the notion and the axioms")


def _own_axioms(review: Review) -> dict[str, Property]:
    """The user's axioms by their saved names. The query cannot be built unless the caller has named each."""
    if "own_axioms" not in review.folder.manifest:
        return {}
    own = {}
    for name in texts(review.folder.manifest, "own_axioms"):
        axiom = review.axiom(name)
        if axiom is None:
            advice = f"name it with {option('axiom', flag='--property')}"
            raise Undecided(f"it is about the axiom {quoted(name)}, which is not built in: {advice}")
        own[name] = axiom
    return own
