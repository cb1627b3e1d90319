"""Are there shares that meet a demand on these games? One query in linear arithmetic."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

import z3

from ctgtheory import ToolkitFault
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_terms import Term, decide, value_in

from .formulas import LinearFormula, script
from .requirements import Costs, Demand, Requirements, SubGame


class System:
    """The requirements of some games, each of which can be switched off."""

    def __init__(self, demand: Demand, games: Sequence[Costs], deadline: Deadline) -> None:
        self.requirements, self.games, self.deadline = Requirements(demand), games, deadline
        first: dict[LinearFormula, int] = {}
        owners: list[int] = []
        for number, costs in enumerate(games):
            deadline.check()
            first.setdefault(self.requirements.of_game(costs), number)
            owners += [number] * (len(self.requirements.unknowns) - len(owners))
        # The first game with each sub-game.
        owner = dict(zip(self.requirements.unknowns, owners, strict=True))
        of_axioms = self.requirements.of_axioms()
        axioms, self._owners = (
            [formula for _, _, formula in of_axioms],
            [owner[sub] for _, sub, _ in of_axioms],
        )
        parsed = list(z3.parse_smt2_string(script([*first, *axioms])))
        self._of_games, self._of_axioms = (
            dict(zip(first.values(), parsed, strict=False)),
            parsed[len(first) :],
        )

    def _decide(self, solver: z3.Solver, *assumptions: z3.BoolRef) -> bool:
        if (found := decide(solver, self.deadline, *assumptions)) is None:
            raise ToolkitFault(f"Z3 gave up on linear arithmetic: {solver.reason_unknown()}")
        return found

    def shares(self) -> dict[SubGame, tuple[Fraction, ...]] | None:
        """Shares that meet the demand on all the games, or None if there are none."""
        solver = z3.SimpleSolver()
        solver.add(*self._of_games.values(), *self._of_axioms)
        if not self._decide(solver):
            return None
        model = solver.model()
        return {
            sub: tuple(value_in(model, z3.Real(f"s{n}")) for n in ns)
            for sub, ns in self.requirements.unknowns.items()
        }

    def core(self) -> list[Costs]:
        """Where there are none: some of the games that already rule them out."""
        found = self._core(self._of_games.items(), self._of_axioms)
        if System(self.requirements.demand, found, self.deadline).shares() is None:
            return found
        # The axioms were needed for groups of other games too.
        return self._core([*self._of_games.items(), *zip(self._owners, self._of_axioms, strict=True)], [])

    def _core(self, by_game: Iterable[tuple[int, Term]], always: Sequence[Term]) -> list[Costs]:
        solver, listed = z3.SimpleSolver(), list(by_game)
        switches = {f"game{number}": number for number, _ in listed}
        solver.add(*(z3.Implies(z3.Bool(f"game{number}"), term) for number, term in listed), *always)
        if self._decide(solver, *map(z3.Bool, switches)):
            raise ToolkitFault("Z3 finds shares where it found none")
        return [self.games[n] for n in sorted(switches[str(switch)] for switch in solver.unsat_core())]
