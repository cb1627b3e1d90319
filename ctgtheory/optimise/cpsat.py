"""CP-SAT on weights of any size. Each solve has one thread, so its answer does not depend on timing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import compress
from threading import Semaphore
from typing import Any, NamedTuple

from ..support.deadline import Deadline
from ..support.errors import ToolkitFault
from .rows import Rows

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

# The lean search gets this much of CP-SAT's deterministic time for a model of one megabyte. That is a count of
# work, so the moment of giving up does not depend on the machine or its load.
LEAN_EFFORT = 1.0
_GROWTH = 1.5  # the linear relaxation's work grows as about this power of the model's size

_FULLER = """
    add_clique_cuts:true cp_model_probing_level:2 max_presolve_iterations:3
    max_consecutive_inactive_count:10 new_constraints_batch_size:100
"""

# Take the groups in a given order, and go back only on a conflict.
_GUIDED = "search_branching:FIXED_SEARCH linearization_level:0 cp_model_presolve:false"

# Each attempt from the relaxation: its further rounds, and the arguments of `Relaxation.around`.
_ATTEMPTS = (2, 0.8, 0.15), (2, 0.7, math.inf), (4, 0.9, math.inf)
_NEAR_EFFORT = 1 / 30_000  # the deterministic time of an attempt, for each group of the part

# CP-SAT 9.15 can prove a wrong optimum when it presolves linear rows against at-most-one rows:
# https://github.com/google/or-tools/issues/5293. Only the later stages have linear rows.
_WITH_LINEAR_ROWS = " presolve_inclusion_work_limit:0 "


class Solution(NamedTuple):
    """Settled without a choice means that there is none."""

    is_settled: bool
    chosen: list[int] | None = None
    bound: int | None = None  # no choice weighs less


class Solve:
    """The search for one part's lightest choice. It may stop within `slack` of the least weight.

    Given `stronger`, it starts from the relaxation of its rows, and asks for those others only if that falls short.
    """

    def __init__(
        self, rows: Rows, weights: Sequence[int], stronger: Callable[[], Rows] | None = None
    ) -> None:
        self.rows, self.weights, self.stronger = rows, list(weights), stronger
        self.slack = 0
        self.found = Solution(False)
        self.glimpse = Solution(False)  # from inside a watched search; it never enters an answer

    def weight(self, chosen: list[int]) -> int:
        """Of a choice."""
        return sum(map(self.weights.__getitem__, chosen))

    def better(self, last: Solution, first: Solution) -> Solution:
        """The lighter choice and the higher bound of two searches."""
        if last.is_settled:
            if last.chosen is None and first.chosen is not None:
                raise ToolkitFault("CP-SAT lost a solution between two searches")
            return last
        choices = [found.chosen for found in (last, first) if found.chosen is not None]
        bounds = [found.bound for found in (last, first) if found.bound is not None]
        return Solution(False, min(choices, key=self.weight, default=None), max(bounds, default=None))

    @property
    def is_finished(self) -> bool:
        """It is settled, or within the slack."""
        is_settled, chosen, bound = self.found
        if chosen is None or bound is None:
            return is_settled
        return is_settled or self.weight(chosen) - bound <= self.slack


class Solvers:
    """Threads for CP-SAT, which releases Python's lock. Leaving the block stops them all."""

    def __init__(self, jobs: int, deadline: Deadline, *, is_watched: bool = False) -> None:
        self.jobs, self.deadline, self._is_watched = jobs, deadline, is_watched
        self._pool = ThreadPoolExecutor(jobs)
        self._futures: list[Future[None]] = []
        self._running: list[Any] = []
        self._stopped = False
        self._free_cores = Semaphore(max(1, jobs - 1))  # the caller keeps one while it prepares the solves

    def use_every_core(self) -> None:
        """The caller has prepared all its solves, and now only waits."""
        self._free_cores.release()

    def __enter__(self) -> Solvers:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        while not all(future.done() for future in self._futures):
            for solver in list(self._running):
                solver.stop_search()
            with suppress(KeyboardInterrupt):
                wait(self._futures, 0.05)
        self._pool.shutdown()

    def start(self, solve: Solve) -> Future[None]:
        """Run it when a core is free."""
        self._futures.append(self._pool.submit(self._in_turn, solve))
        return self._futures[-1]

    def _in_turn(self, solve: Solve) -> None:
        """A lean search, and if that does not finish soon, a fuller one."""
        with self._free_cores:
            if solve.stronger:
                self._by_relaxation(solve)
                if self._goes_on(solve):
                    solve.rows = solve.stronger()
            for settings in (_lean(solve), _FULLER):
                if self._goes_on(solve):
                    self._in_stages(solve, settings)
        solve.rows, solve.stronger = Rows([], [], []), None

    def _goes_on(self, solve: Solve) -> bool:
        return not (solve.is_finished or self._stopped) and self.deadline.remaining > 0

    def _by_relaxation(self, solve: Solve) -> None:
        """The relaxation gives a bound and a first choice. Where those two disagree, a small search does better."""
        if solve.rows.at_least_one or not self._goes_on(solve):
            return
        from .relaxation import Relaxation  # NumPy and SciPy are slow to import

        relaxation = Relaxation(solve.rows, solve.weights)
        for rounds, sure, most_loss in _ATTEMPTS:
            for _ in range(rounds):
                if not self._goes_on(solve):
                    return
                relaxation.improve()
            solve.found = solve.better(Solution(False, None, relaxation.bound()), solve.found)
            if solve.found.chosen is None:
                order = f"search_strategy{{variables:{relaxation.order()} domain_reduction_strategy:SELECT_MAX_VALUE}}"
                values = self._solve(solve, order, f"{_lean(solve)} {_GUIDED}")[1]
                if not values:
                    return
                solve.found = solve.found._replace(chosen=list(compress(range(len(values)), values)))
            if self._goes_on(solve):
                kept, rows = relaxation.around(solve.found.chosen or [], sure, most_loss)
                near = Solve(rows, [solve.weights[n] for n in kept])
                near.slack = solve.slack // 4
                effort = _NEAR_EFFORT * len(solve.weights)
                self._in_stages(near, f"max_deterministic_time:{effort} max_cut_rounds_at_level_zero:3")
                if near.found.chosen is None or not near.is_finished:
                    return  # the relaxation is weak here, so its bound will not do either
                solve.found = solve.better(Solution(False, [kept[n] for n in near.found.chosen]), solve.found)

    def _in_stages(self, solve: Solve, settings: str) -> None:
        """Minimise the weights' leading bits, keep every choice that the other bits could still favour, repeat.

        Those bits add less than one unit for each chosen group, so an optimum is within `most_chosen` units
        of the stage's minimum. That excess becomes a variable of the next stage's objective.
        """
        model, most_chosen = "", len(solve.rows.exactly_one)
        unit, count = math.gcd(*solve.weights) or 1, len(solve.weights)
        weights, floor = [weight // unit for weight in solve.weights], 0
        while True:
            size = sum(map(abs, weights[:count])) + most_chosen * sum(weights[count:])
            shift = max(0, size.bit_length() - OBJECTIVE_BITS)
            leading = [weight >> shift for weight in weights]
            used = [n for n, weight in enumerate(leading) if weight]
            coefficients = [leading[n] for n in used]
            gap = min(max(0, (solve.slack // unit >> shift) - most_chosen * bool(shift)), 2**53)
            status, values, bound = self._solve(
                solve,
                f"{model} objective{{vars:{used} coeffs:{coefficients}}}",
                f"{settings} absolute_gap_limit:{gap}",
                _glimpses(solve, floor * unit, unit << shift) if self._is_watched else None,
            )
            if status == "INFEASIBLE":
                solve.found = solve.better(Solution(True), solve.found)
            if not values:
                return
            chosen = [n for n in range(count) if values[n]]
            least = sum(leading[n] * values[n] for n in used)
            is_least = status == "OPTIMAL" and (not gap or bound >= least)  # within a gap it says OPTIMAL too
            floor += (least if is_least else min(bound, least)) << shift
            solve.found = solve.better(Solution(is_least and not shift, chosen, floor * unit), solve.found)
            if not is_least or solve.is_finished:
                return
            model += f"variables{{domain:[0,{most_chosen}]}}"
            model += f"constraints{{linear{{vars:{[*used, len(weights)]} coeffs:{[*coefficients, -1]} "
            model += f"domain:[{least},{least}]}}}}"
            weights = [weight - (top << shift) for weight, top in zip(weights, leading, strict=True)] + [
                1 << shift
            ]
            another = f"constraints{{bool_or{{literals:{[-n - 1 for n in chosen]}}}}}"
            if shift > OBJECTIVE_BITS and self._solve(solve, model + another, settings)[0] == "INFEASIBLE":
                solve.found = Solution(True, chosen)
                return

    def _solve(
        self, solve: Solve, text: str, settings: str, watch: Callable[[Any, Any], object] | None = None
    ) -> tuple[str, list[int], int]:
        """On the rows of `solve`, and what `text` adds in CP-SAT's own format."""
        if self._stopped or not self.deadline.remaining:
            return "UNKNOWN", [], 0
        # The documented `cp_model` wraps this binding, and spends half a second importing pandas.
        from ortools.sat.python import cp_model_helper as binding

        model = _model(binding, solve)
        parameters, solver = binding.SatParameters(), binding.SolveWrapper()
        settings += f" max_time_in_seconds:{self.deadline.remaining}"
        if "linear" in text:
            settings += _WITH_LINEAR_ROWS
        is_read = parameters.parse_text_format(PARAMETERS) and parameters.merge_text_format(settings)
        if not (is_read and model.merge_text_format(text)):
            raise ToolkitFault("CP-SAT could not read its model")
        solver.set_parameters(parameters)
        _callback = watch and watch(binding, solver)  # the solver does not keep it alive
        self._running.append(solver)
        try:
            response = solver.solve(model)
        finally:
            self._running.remove(solver)
        if response.status.name == "MODEL_INVALID":
            raise ToolkitFault(f"CP-SAT refused its model: {response.solution_info[:200]}")
        return response.status.name, list(response.solution), response.inner_objective_lower_bound


def _glimpses(solve: Solve, floor: int, unit: int) -> Callable[[Any, Any], object]:
    """What makes a solver pass on each choice and bound as it finds them. Its objective counts `unit`s over `floor`."""

    def note(chosen: list[int] | None, bound: int | None) -> None:
        solve.glimpse = solve.better(Solution(False, chosen, bound), solve.glimpse)

    def watch(binding: Any, solver: Any) -> object:
        class Callback(binding.SolutionCallback):  # type: ignore[misc]
            def OnSolutionCallback(self) -> None:
                note(list(compress(range(len(solve.weights)), self.Response().solution)), None)

        solver.add_solution_callback(callback := Callback())
        solver.add_best_bound_callback(lambda bound: note(None, floor + math.floor(bound) * unit))
        return callback

    return watch


def _model(binding: Any, solve: Solve) -> Any:
    model, rows = binding.CpModelProto(), solve.rows
    model.parse_text_format("variables{domain:[0,1]}" * len(solve.weights))
    kinds = {"exactly_one": rows.exactly_one, "at_most_one": rows.at_most_one, "bool_or": rows.at_least_one}
    add = model.constraints.add
    for kind, listed in kinds.items():
        for row in listed:
            getattr(add(), kind).literals.extend(row)
    return model


def _lean(solve: Solve) -> str:
    """The limit on a lean search, by the size that the model would have as text."""
    count, listed = (
        len(solve.weights),
        [*solve.rows.exactly_one, *solve.rows.at_most_one, *solve.rows.at_least_one],
    )
    size = 23 * count + 37 * len(listed) + (math.log10(count + 1) + 1.2) * sum(map(len, listed))
    return f"max_deterministic_time:{LEAN_EFFORT * (size / 1e6) ** _GROWTH}"
