"""The lightest choice of some rows, by CP-SAT, for weights of any size.

Each solve has one thread, and its limits count CP-SAT's own steps, so its answer does not depend on timing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..support.errors import ToolkitFault
from .rows import Rows
from .solvers import Model, Watcher
from .solvers import Solvers as Solvers

OBJECTIVE_BITS = 44  # CP-SAT compares objective and bound as doubles, which are exact below 2**53

# Most programmes are won by a lean linear relaxation with many zero-half cuts. For those, probing and the
# other cuts cost more than they give.
PARAMETERS = """
    num_workers:1 absolute_gap_limit:0 relative_gap_limit:0 catch_sigint_signal:false
    linearization_level:2 add_lp_constraints_lazily:true root_lp_iterations:100000
    max_presolve_iterations:1 cp_model_use_sat_presolve:false find_big_linear_overlap:false
    cp_model_probing_level:0 symmetry_level:0 use_sat_inprocessing:false
    add_mir_cuts:false add_rlt_cuts:false add_clique_cuts:false add_cg_cuts:false
    merge_at_most_one_work_limit:0 max_cut_rounds_at_level_zero:200 new_constraints_batch_size:1500
    max_num_cuts:100000 cut_cleanup_target:100000 max_consecutive_inactive_count:2
"""

# Narrowing has done most of what presolve would, so a lean search starts at once, with all its rows. Clauses
# still gain from presolve, though not from its slow search for dominated variables.
_LEAN = "add_lp_constraints_lazily:false cp_model_presolve:false"
_LEAN_WITH_CLAUSES = "add_lp_constraints_lazily:false keep_all_feasible_solutions_in_presolve:true"

# The lean search gets this much of CP-SAT's deterministic time for a model of one megabyte. That is a count of
# work, so the moment of giving up does not depend on the machine or its load.
LEAN_EFFORT = 1.0
_GROWTH = 1.5  # the linear relaxation's work grows as about this power of the model's size

# Where cuts alone did not win, the search must branch, and further rounds of cuts only slow each of its steps.
FULLER = """
    add_clique_cuts:true cp_model_probing_level:2 max_presolve_iterations:3 max_cut_rounds_at_level_zero:10
    max_consecutive_inactive_count:10 new_constraints_batch_size:100
"""

# Take the variables in a given order, and go back only on a conflict.
_GUIDED = "search_branching:FIXED_SEARCH linearization_level:0 cp_model_presolve:false"

# CP-SAT 9.15 can prove a wrong optimum when it presolves linear rows against at-most-one rows:
# https://github.com/google/or-tools/issues/5293. Only the later stages have linear rows.
_WITH_LINEAR_ROWS = "presolve_inclusion_work_limit:0"

NO_ROWS = Rows([], [], [])


class Solution(NamedTuple):
    """What is known of a solve. Settled without a choice means that there is none."""

    is_settled: bool
    chosen: list[int] | None = None
    bound: int | None = None  # no choice weighs less


class Solve:
    """The search for the lightest choice of variables that meets some rows.

    Attributes:
        slack: It may stop once its choice is proved to be within this of the least weight.
        found: What is known so far.
        glimpse: What a watched search has passed on while it runs. This never enters an answer.
    """

    def __init__(self, rows: Rows, weights: Sequence[int]) -> None:
        self.rows = rows
        self.weights = list(weights)
        self.slack = 0
        self.found = Solution(False)
        self.glimpse = Solution(False)

    def weight(self, chosen: list[int]) -> int:
        """The weight of a choice."""
        return sum(self.weights[variable] for variable in chosen)

    def better(self, last: Solution, first: Solution) -> Solution:
        """The lighter choice and the higher bound of two searches."""
        if last.is_settled:
            if last.chosen is None and first.chosen is not None:
                raise ToolkitFault("CP-SAT lost a solution between two searches")
            return last
        choices = [found.chosen for found in (last, first) if found.chosen is not None]
        bounds = [found.bound for found in (last, first) if found.bound is not None]
        return Solution(False, min(choices, key=self.weight, default=None), max(bounds, default=None))

    def note(self, solution: Solution) -> None:
        """Add what a further search has found."""
        self.found = self.better(solution, self.found)

    @property
    def is_finished(self) -> bool:
        """It is settled, or within the slack."""
        is_settled, chosen, bound = self.found
        if chosen is None or bound is None:
            return is_settled
        return is_settled or self.weight(chosen) - bound <= self.slack

    def goes_on(self, solvers: Solvers) -> bool:
        """There is more to find out, and time for it."""
        return not self.is_finished and solvers.may_work

    def run(self, solvers: Solvers) -> None:
        """A lean search, and if that does not finish soon, a fuller one."""
        if self.goes_on(solvers):
            settings = _LEAN_WITH_CLAUSES if self.rows.at_least_one else _LEAN
            self.minimise(solvers, f"{settings} {self._lean_limit()}")
        if self.goes_on(solvers):
            self.minimise(solvers, FULLER)
        self.rows = NO_ROWS  # a table keeps its solves to the end, and rows take much memory

    def first_in_order(self, solvers: Solvers, order: list[int]) -> list[int] | None:
        """Any choice that meets the rows, taking the variables greedily in this order. None if none is found soon."""
        strategy = f"search_strategy{{variables:{order} domain_reduction_strategy:SELECT_MAX_VALUE}}"
        model = Model(len(self.weights), self.rows, strategy)
        values = solvers.call(model, [PARAMETERS, self._lean_limit(), _GUIDED]).values
        return self._chosen_in(values) if values else None

    def minimise(self, solvers: Solvers, settings: str) -> None:
        """Search with these settings, in as many stages as the size of the weights needs."""
        most_chosen = len(self.rows.exactly_one)
        stage = _Stage(self.weights, most_chosen)
        while True:
            gap = stage.gap_for(self.slack)
            own_settings = [PARAMETERS, settings, f"absolute_gap_limit:{gap}", stage.settings]
            model = Model(len(self.weights), self.rows, stage.earlier_stages + stage.objective)
            watcher = self._watcher(stage) if solvers.is_watched else None
            status, values, bound = solvers.call(model, own_settings, watcher)
            if status == "INFEASIBLE":
                self.note(Solution(True))
            if not values:
                return

            chosen = self._chosen_in(values)
            reached = stage.objective_at(values)
            is_least = status == "OPTIMAL" and (
                not gap or bound >= reached
            )  # within a gap it says OPTIMAL too
            proved = reached if is_least else min(bound, reached)
            self.note(Solution(is_least and stage.is_last, chosen, stage.weight_for(proved)))
            if not is_least or self.is_finished:
                return

            has_many_stages_left = stage.shift > OBJECTIVE_BITS
            stage.advance(reached)
            if has_many_stages_left and self._is_only_choice(solvers, chosen, stage, settings):
                self.found = Solution(True, chosen)
                return

    def _is_only_choice(self, solvers: Solvers, chosen: list[int], stage: _Stage, settings: str) -> bool:
        """No other choice is left by the stages so far, so the remaining bits cannot matter."""
        another = f"constraints{{bool_or{{literals:{[~variable for variable in chosen]}}}}}"
        model = Model(len(self.weights), self.rows, stage.earlier_stages + another)
        return solvers.call(model, [PARAMETERS, settings, stage.settings]).status == "INFEASIBLE"

    def _chosen_in(self, values: list[int]) -> list[int]:
        return [variable for variable in range(len(self.weights)) if values[variable]]

    def _watcher(self, stage: _Stage) -> Watcher:
        def on_solution(values: list[int]) -> None:
            self.glimpse = self.better(Solution(False, self._chosen_in(values)), self.glimpse)

        def on_bound(bound: float) -> None:
            self.glimpse = self.better(
                Solution(False, None, stage.weight_for(math.floor(bound))), self.glimpse
            )

        return Watcher(on_solution, on_bound)

    def _lean_limit(self) -> str:
        """The limit on a lean search, by the size that the model would have as text."""
        rows = [*self.rows.exactly_one, *self.rows.at_most_one, *self.rows.at_least_one]
        variable_count = len(self.weights)
        bytes_of_a_literal = math.log10(variable_count + 1) + 1.2
        size = 23 * variable_count + 37 * len(rows) + bytes_of_a_literal * sum(map(len, rows))
        return f"max_deterministic_time:{LEAN_EFFORT * (size / 1e6) ** _GROWTH}"


class _Stage:
    """An objective that fits CP-SAT: the leading bits of weights that may not.

    The other bits add less than one unit for each chosen variable. So a lightest choice is within `most_chosen`
    units of this stage's minimum. The next stage keeps every such choice. Its excess over the minimum becomes a new
    variable, which is weighed together with the bits that are left.

    Attributes:
        shift: How many bits this stage leaves out.
        earlier_stages: Their variables and linear rows, in CP-SAT's text format.
    """

    def __init__(self, weights: list[int], most_chosen: int) -> None:
        self._most_chosen = most_chosen
        self._own_count = len(weights)
        self._divisor = math.gcd(*weights) or 1
        self._weights = [weight // self._divisor for weight in weights]
        self._floor = 0  # the part of every choice's weight that the earlier stages have fixed
        self.earlier_stages = ""
        self._take_leading_bits()

    def _take_leading_bits(self) -> None:
        own, excesses = self._weights[: self._own_count], self._weights[self._own_count :]
        greatest_sum = sum(map(abs, own)) + self._most_chosen * sum(excesses)
        self.shift = max(0, greatest_sum.bit_length() - OBJECTIVE_BITS)
        self._leading = [weight >> self.shift for weight in self._weights]
        self._variables = [variable for variable, weight in enumerate(self._leading) if weight]
        self._coefficients = [weight for weight in self._leading if weight]

    @property
    def is_last(self) -> bool:
        """No bits are left out."""
        return self.shift == 0

    @property
    def objective(self) -> str:
        """In CP-SAT's text format."""
        return f"objective{{vars:{self._variables} coeffs:{self._coefficients}}}"

    @property
    def settings(self) -> str:
        """What CP-SAT must be told for this stage."""
        return _WITH_LINEAR_ROWS if self.earlier_stages else ""

    def objective_at(self, values: list[int]) -> int:
        """The objective of a solution."""
        return sum(self._leading[variable] * values[variable] for variable in self._variables)

    def weight_for(self, bound: int) -> int:
        """The bound on the true weight that follows from a bound on the objective."""
        return (self._floor + (bound << self.shift)) * self._divisor

    def gap_for(self, slack: int) -> int:
        """How far from its minimum the objective may stop, if the true weight may be `slack` from its own."""
        gap = slack // self._divisor >> self.shift
        if not self.is_last:
            gap -= self._most_chosen
        return min(max(0, gap), 2**53)

    def advance(self, minimum: int) -> None:
        """Become the next stage, once this one's minimum is proved."""
        excess = len(self._weights)  # the new variable's number
        self.earlier_stages += f"variables{{domain:[0,{self._most_chosen}]}}"
        terms = f"vars:{[*self._variables, excess]} coeffs:{[*self._coefficients, -1]}"
        self.earlier_stages += f"constraints{{linear{{{terms} domain:[{minimum},{minimum}]}}}}"
        self._floor += minimum << self.shift

        unit = 1 << self.shift
        self._weights = [weight % unit for weight in self._weights] + [unit]
        self._take_leading_bits()
