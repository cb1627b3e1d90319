"""A conjecture as a property: a user's function that says whether something holds of one whole game."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ctgtheory import Group, InputError, Matching, Notion
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import in_order
from ctgtheory.games.matchings import partitions
from ctgtheory.notions.registry import NotionLike, as_notion
from ctgtheory.protocols.settings import Range
from ctgtheory.support.options import option
from ctgtheory.support.z3_terms import Term
from ctgtheory.usercode.amounts import as_amount, using_reader
from ctgtheory.usercode.attempts import attempt
from ctgtheory.usercode.diagnostics import NoteTaker
from ctgtheory.usercode.function import UserFunction

from ...symbolic.games import SymbolicGame
from ...symbolic.parameters import Constants, constants_of
from ...symbolic.protocol import SymbolicProtocol
from ..conjectures.known_facts import Numbers
from ..conjectures.reading import CallOnNumbers, ConjectureReader
from ..conjectures.view import Kind
from ..questions import Question
from ..trials import Counterexample, Trial
from .base import Property, Replay
from .of_notions import OfGames, clear_deviation

_MOST_TOLD = 12  # of the facts that it used; the last ones say most


def fits_an_axiom(user: UserFunction) -> bool:
    """Whether a function takes a group, the costs and the rule, as far as its signature shows."""
    try:
        signature = inspect.signature(user.original)
    except (TypeError, ValueError):
        return True
    try:
        signature.bind_partial("group", "cost", "rule")
    except TypeError:
        return False
    return True


def is_conjecture(user: UserFunction, names_set: Collection[str]) -> bool:
    """Whether a function is a conjecture, and not an axiom. `names_set` are the parameters that the user sets."""
    try:
        signature = inspect.signature(user.original)
    except (TypeError, ValueError):
        return False
    names = list(signature.parameters)
    if names[:1] != ["game"]:
        return False

    # An axiom may call its group `game`. It then takes the costs and the rule next, and neither is a constant.
    if not fits_an_axiom(user):
        return True
    for name in names[1:3]:
        default = signature.parameters[name].default
        if name in names_set or not (default is inspect.Parameter.empty or default is None):
            return True
    return False


class Conjecture(OfGames):
    """The one function serves sampled games and proofs. A proof covers a bounded number of travellers.

    Args:
        name: As the user wrote it.
        constants: The function, with the values of its parameters.
    """

    is_own = True

    def __init__(self, name: str, constants: Constants) -> None:
        self.name = name
        self.meaning = inspect.getdoc(constants.user.original) or ""
        self._constants = constants
        self._notions: dict[Any, tuple[NotionLike, Notion]] = {}  # those that it has named so far
        self._questions: dict[tuple[SymbolicProtocol, int, int], list[Question]] = {}
        self._readers: dict[SymbolicGame, ConjectureReader] = {}

    def is_of(self, function: object) -> bool:
        """Whether it was made from this function."""
        return function is self._constants.user.original

    def takes(self, name: str) -> bool:
        """Whether the function has this parameter."""
        return self._constants.takes(name)

    def with_settings(self, settings: Mapping[str, Any]) -> Property:
        """With values or ranges for some of the function's parameters."""
        return Conjecture(self.name, self._constants.with_settings(settings))

    @property
    def settings(self) -> Mapping[str, Any]:
        """The values and ranges that the user has set."""
        return self._constants.settings

    @property
    def constants(self) -> Mapping[str, Any]:
        """Every value in use, also in the notions that the function has named."""
        values = self._constants.values
        for _, notion in self._notions.values():
            for name, value in constants_of(notion).items():
                values[f"{name} of {notion}"] = value
        return values

    @property
    def ranges(self) -> dict[str, Range]:
        """The settings that are ranges."""
        return self._constants.ranges

    @property
    def obstacle(self) -> str:
        """Why its formulas cannot be trusted, if a sampled game has shown that."""
        obstacles = [
            self._constants.runner().obstacle,
            *(notion.obstacle for _, notion in self._notions.values()),
        ]
        return next(filter(None, obstacles), "")

    def require_values(self) -> None:
        """Raise `InputError` if a parameter has neither a default nor a setting."""
        place = self._constants.user.place
        for name in self._constants.unset:
            if name == "data":
                raise InputError("a conjecture is a function of the game, and gets no data", *place)
            advice = option("settings", {name: "VALUE"}, flag="--set")
            raise InputError(
                f"the conjecture's parameter {name} has no value: give it one with {advice}", *place
            )

    def breach(self, trial: Trial) -> Counterexample | None:
        """What the function was told of the game, if it says no."""
        values = {name: trial.settings[name] for name in self.ranges}
        call = CallOnNumbers(self._constants, self._read_notion, _TrialNumbers(trial), values)
        runner = self._constants.runner()
        try:
            if runner.decide(call):
                return None
        except InputError as error:
            error.cause += f" (seen with {call.numbers})"
            raise
        if self._holds_up_to_noise(trial, call):
            return None
        return trial.failure(_story(call.told))

    def _holds_up_to_noise(self, trial: Trial, call: CallOnNumbers) -> bool:
        """Where floats went into the shares or into her own arithmetic, a tiny violation refutes nothing."""
        runner = self._constants.runner()
        reader = NoteTaker(runner.subject.function, runner.notes, drops_tolerances=False)
        with runner.snapshot.with_its_helpers(), using_reader(reader):
            attempt(runner.subject, call, runner.unused_copy(), as_amount)
            if not (reader.is_numerical or trial.noise):
                return False
            reader.noise = trial.noise or trial.noise_among([])
            return attempt(runner.subject, call, runner.unused_copy(), as_amount) is True

    def questions_of_size(
        self, symbolic: SymbolicProtocol, capacity: int, travellers: int
    ) -> Iterable[Question]:
        """They are kept, because a search for a best constant asks them many times."""
        key = symbolic, capacity, travellers
        if key not in self._questions:
            self._questions[key] = list(super().questions_of_size(symbolic, capacity, travellers))
        return self._questions[key]

    def failure(self, game: SymbolicGame, case: Matching) -> list[Term]:
        """The function says no, or gives no answer."""
        reader = ConjectureReader(self._constants, self._read_notion, game)
        for smaller_game, earlier in self._readers.items():
            if earlier.has_many_branches and len(smaller_game.travellers) < len(game.travellers):
                reader.has_many_branches = True
        self._readers[game] = reader
        return reader.failure()

    def name_matters(self, game: SymbolicGame) -> Term:
        """The function can read the travellers' names and their order, so Z3 is asked whether it does."""
        return self._readers[game].name_matters()

    def replay(self, found: Counterexample) -> Replay:
        """The command that shows the optimum, and the best and worst equilibria of the notions that it names."""
        names = dict.fromkeys(notion.name for _, notion in self._notions.values())
        if not names:
            return super().replay(found)
        return Replay("analyse", {"notion": ",".join(names)})

    def _read_notion(self, given: NotionLike) -> Notion:
        """Each is read once, since a name may run a file."""
        key = given if isinstance(given, str) else id(given)
        if key not in self._notions:
            self._notions[key] = given, as_notion(given)  # `given` is kept, so that its id stays its own
        return self._notions[key][1]


def _story(told: Sequence[str]) -> str:
    if not told:
        return "The conjecture says no."
    lines = ["The conjecture says no. It saw that", *told[-_MOST_TOLD:]]
    if len(told) > _MOST_TOLD:
        lines[0] += f", after {len(told) - _MOST_TOLD} other facts,"
    return "\n  ".join(lines)


class _TrialNumbers(Numbers):
    """The numbers of a trial, with its travellers renamed "1", "2" and so on, as a proof has them."""

    def __init__(self, trial: Trial) -> None:
        self._trial = trial
        travellers = trial.game.travellers
        self._travellers = numbered(len(travellers))
        self._own_name = dict(zip(self._travellers, travellers, strict=True))
        new_name = dict(zip(travellers, self._travellers, strict=True))
        costs = {in_order(map(new_name.__getitem__, group)): cost for group, cost in trial.game.costs.items()}
        # A proof lists the groups in this order, and so the matchings too.
        self._costs = {group: costs[group] for group in sorted(costs, key=lambda group: (len(group), group))}
        self._matchings: dict[Kind, list[Matching]] = {}

    @property
    def costs(self) -> Mapping[Group, Fraction]:
        return self._costs

    def share(self, traveller: str, group: Group) -> Fraction:
        return self._trial.priced.of(self._own_name[traveller], self._own_group(group))

    def matchings(self, kind: Kind) -> Sequence[Matching]:
        if kind not in self._matchings:
            every_one = partitions(self._travellers, self._costs)
            self._matchings[kind] = [matching for matching in every_one if self._is_of_kind(matching, kind)]
        return self._matchings[kind]

    def _is_of_kind(self, matching: Matching, kind: Kind) -> bool:
        own_matching = tuple(self._own_group(group) for group in matching)
        if kind is None:
            return own_matching in self._trial.optima
        return clear_deviation(self._trial, own_matching, kind) is None

    def _own_group(self, group: Group) -> Group:
        return tuple(self._own_name[member] for member in group)
